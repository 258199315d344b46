"""Line, transformer or switch: deciding from a branch's data where its file does not say.

The kind decides what can fail. Wind brings down lines, but nothing inside a substation.
"""

import numpy as np

from engine.arrays import Bools, Floats
from engine.errors import InputWarning, counted, listing
from engine.grid.network import Branches, Buses

_JUMPER_PU = 1.0001e-4  # on 100 MVA: PSS/E's default threshold for a zero-impedance line, THRSHZ
_KM_PER_RADIAN = 800.0  # of a wave on an overhead line: the speed of light over 2π × 60 Hz
# Assumed.
_SAME_LEVEL = 0.1  # voltages this close, such as 220 and 230 kV, are one level
_JUMPER_KM, _SUBSTATION_KM = 0.2, 2.0  # the longest jumper, and the widest substation
_GRID_KV = 60.0  # from here up, a transformer's X/R is above `_LINE_X_OVER_R`
_LINE_X_OVER_R, _TRANSFORMER_X_OVER_R = 5.0, 20.0  # between these it could be either


def with_kinds(
    branches: Branches,
    buses: Buses,
    base_mva: float,
    notes: list[str],
    *,
    may_be_transformer: Bools | bool = True,
    may_be_switch: Bools | bool = True,
) -> Branches:
    """The branches with `transformer` and `switch` filled in. What was decided is added to `notes`.

    The file's word always wins. A branch that is already a transformer, a cable or a switch stays
    one. Pass False, for all branches or per branch, where the file says that it is not of a kind.
    """
    undecided = ~(branches.transformer | branches.cable | branches.switch)
    from_kv, to_kv = buses.kv[branches.from_bus], buses.kv[branches.to_bus]
    low_kv = np.minimum(from_kv, to_kv)
    with np.errstate(all="ignore"):  # the checks name whatever is not a number afterwards
        steps_voltage = (low_kv > 0) & (np.abs(from_kv - to_kv) > _SAME_LEVEL * from_kv)
        route_km = _route_km(branches, buses)
        charged_km = _KM_PER_RADIAN * np.sqrt(
            np.abs(branches.reactance_pu) * np.maximum(branches.charging_pu, 0)
        )
        x_over_r = np.abs(branches.reactance_pu / branches.resistance_pu)
        largest_pu = np.maximum(np.abs(branches.reactance_pu), np.abs(branches.resistance_pu))
        negligible = largest_pu * 100 <= _JUMPER_PU * base_mva

    like_a_line = np.where(
        np.isnan(route_km),
        (charged_km > _SUBSTATION_KM) | ((x_over_r < _LINE_X_OVER_R) & (low_kv >= _GRID_KV)),
        route_km > _SUBSTATION_KM,
    )
    could_be = undecided & may_be_transformer
    has_tap_or_shift = could_be & ((branches.tap != 1) | (branches.shift_deg != 0))
    by_voltage = could_be & ~has_tap_or_shift & steps_voltage & ~like_a_line
    transformer = has_tap_or_shift | by_voltage
    short = ~(np.fmax(route_km, charged_km) > _JUMPER_KM)
    switch = undecided & may_be_switch & ~transformer & negligible & short

    def names(chosen: Bools) -> str:
        start, end = buses.id[branches.from_bus[chosen]], buses.id[branches.to_bus[chosen]]
        pairs = [f"{a}-{b}" for a, b in zip(start.tolist(), end.tolist(), strict=True)]
        return f"{counted(len(pairs), 'branch', 'branches')} ({listing(pairs)})"

    has_resistance = branches.resistance_pu != 0
    evident = ~np.isnan(route_km) | (low_kv < _GRID_KV)
    evident |= has_resistance & (x_over_r >= _TRANSFORMER_X_OVER_R)
    if (unsure := by_voltage & ~evident).any():
        notes.append(
            InputWarning(
                "Taken as transformers, which wind does not bring down, only because their buses "
                f"differ in kV: {names(unsure)}. If they are lines, give their charging or length."
            )
        )
    if (sure := by_voltage & evident).any():
        notes.append(
            "Taken as transformers, since their buses differ in kV and nothing marks them as "
            f"lines: {names(sure)}."
        )
    if (lines := could_be & steps_voltage & ~transformer & ~switch).any():
        notes.append(
            InputWarning(
                "Taken as lines, by their length, charging or resistance, although their buses "
                f"differ in kV: {names(lines)}."
            )
        )
    if switch.any():
        notes.append(
            "Taken as breakers, bus ties or jumpers, which no hazard brings down, since they have "
            f"next to no impedance or length: {names(switch)}."
        )
    return branches.replace(
        transformer=branches.transformer | transformer, switch=branches.switch | switch
    )


def _route_km(branches: Branches, buses: Buses) -> Floats:
    """The length as given, or else between the buses. Files write 0 for a length they lack."""
    start, end = branches.from_bus, branches.to_bus
    straight_km = buses.apart_km(start, end)
    return np.where(branches.length_km > 0, branches.length_km, straight_km)
