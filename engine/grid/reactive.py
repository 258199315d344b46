"""What each unit does with its reactive power in a power flow."""

import numpy as np

from engine.arrays import Bools, Floats
from engine.grid.network import Generators


def holds_voltage(units: Generators) -> Bools:
    """Per unit, whether it controls its bus's voltage, which it does if it has a set point. If no
    unit has one, all the file's own units hold 1 per unit."""
    has_set_point = units.voltage_pu > 0
    return np.asarray(has_set_point if has_set_point.any() else units.kind == "unit")


def fixed_mvar(units: Generators) -> Floats:
    """Per unit, the reactive power that it gives if it does not control a voltage.

    If its two limits are equal, it gives that. If one limit is 0, it gives the other. Otherwise it
    gives none.
    """
    low, high = (
        np.nan_to_num(mvar, posinf=1, neginf=-1) for mvar in (units.min_mvar, units.max_mvar)
    )
    is_finite = np.isfinite(units.min_mvar) & np.isfinite(units.max_mvar)
    return np.where(low == high, low, np.where(low * high == 0, low + high, 0)) * is_finite
