"""What each unit does with its reactive power in a power flow."""

import numpy as np

from engine.arrays import Bools, Floats
from engine.grid.network import Generators


def holds_voltage(units: Generators) -> Bools:
    """Those with a set point. If none has one, all the file's own units hold 1 per unit."""
    has_set_point = units.voltage_pu > 0
    return np.asarray(has_set_point if has_set_point.any() else units.kind == "unit")


def fixed_mvar(units: Generators) -> Floats:
    """What a unit gives that holds no voltage: its range runs from 0 to that, or else it is 0."""
    low, high = (
        np.nan_to_num(mvar, posinf=1, neginf=-1) for mvar in (units.min_mvar, units.max_mvar)
    )
    is_finite = np.isfinite(units.min_mvar) & np.isfinite(units.max_mvar)
    return np.where(low == high, low, np.where(low * high == 0, low + high, 0)) * is_finite
