"""Typical electrical data for a line that is not built yet."""

from typing import NamedTuple

import numpy as np

from engine.grid.network import Branches, Network

# Per kV: resistance and reactance in Ω/km, and charging in µS/km. From 230 kV they are assumed.
# Below: conductor 243-AL1/39-ST1A, as pandapower lists it.
_PER_KM = {
    110: (0.1188, 0.39, 2.83),
    230: (0.050, 0.488, 3.371),
    345: (0.037, 0.367, 4.518),
    500: (0.028, 0.325, 5.200),
    765: (0.012, 0.329, 4.978),
}
# Assumed.
_SHORTEST_KM = 1.0
_TRANSFORMER_PU = 0.1  # on its own rating
_SAME_LEVEL = 0.1


class TypicalLine(NamedTuple):
    branch: Branches  # of one row
    assumed: str  # what was assumed, as words that follow the line's name


def typical_line(grid: Network, start: int, end: int, rating_mw: float) -> TypicalLine:
    """An overhead line between the buses in these rows, at the higher of their voltages."""
    low_kv, kv = sorted(grid.buses.kv[[start, end]].tolist())
    km = route_km(grid, start, end)
    if kv and not np.isnan(km):
        resistance, reactance, charging = _PER_KM[min(_PER_KM, key=lambda k: abs(np.log(k / kv)))]
        base_ohm = kv**2 / grid.base_mva
        r_pu, x_pu = resistance * km / base_ohm, reactance * km / base_ohm
        b_pu = 1e-6 * charging * km * base_ohm
        assumed = f"is taken as {km:,.0f} km at {kv:g} kV and {reactance:g} Ω/km"
    else:
        r_pu, x_pu, b_pu = _median_line(grid, kv)
        assumed = f"has no known {'length' if kv else 'voltage'}, so it is like the median line"
    if low_kv and kv - low_kv > _SAME_LEVEL * kv:
        x_pu += _TRANSFORMER_PU * grid.base_mva / rating_mw
        assumed += f", with a transformer to {low_kv:g} kV"
    values = {
        "from_bus": start, "to_bus": end, "resistance_pu": r_pu, "reactance_pu": x_pu,
        "charging_pu": b_pu, "rating_mw": rating_mw, "length_km": km,
    }  # fmt: skip
    for column in ("rating_b_mw", "rating_c_mw"):  # to other tools, 0 means unlimited
        values[column] = rating_mw * getattr(grid.branches, column).any()
    branch = Branches(**{name: np.array([value]) for name, value in values.items()})
    return TypicalLine(branch, f"{assumed}: its reactance is {x_pu:.3g} per unit")


def route_km(grid: Network, start: int, end: int) -> float:
    """The length of a new line between the buses in these rows: that of a line which is there
    already, or else the straight distance. NaN if neither is known."""
    beside = grid.circuits.get((min(start, end), max(start, end)), [])
    known_km = [km for km in grid.branches.length_km[beside].tolist() if km > 0]
    straight_km = grid.buses.apart_km(np.array([start]), np.array([end]))[0]
    return float(np.maximum(known_km[0] if known_km else straight_km, _SHORTEST_KM))


def _median_line(grid: Network, kv: float) -> tuple[float, ...]:
    """Resistance, reactance and charging: of the lines at this voltage, or else of any branch."""
    branches = grid.branches
    real = branches.reactance_pu > 0
    lines = real & ~branches.in_substation
    for chosen in (lines & (grid.buses.kv[branches.from_bus] == kv), lines, real):
        if chosen.any():
            columns = (branches.resistance_pu, branches.reactance_pu, branches.charging_pu)
            return tuple(float(np.median(values[chosen])) for values in columns)
    return 0.0, 0.1, 0.0
