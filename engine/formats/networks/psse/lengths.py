"""The unit of PSS/E's line lengths. The format leaves it to the user, so the lines must tell."""

import numpy as np

from engine.arrays import Floats
from engine.errors import InputWarning, listing
from engine.formats.networks.units import OpenLengthUnit
from engine.grid.geography import KM_PER_MILE
from engine.grid.network import Branches, Buses

_UNITS = {"km": 1.0, "miles": KM_PER_MILE}
_LIGHT_KM_PER_S = 299_792.0  # a wave on an overhead line is within a few per cent of it
# Assumed.
_DETOUR = 1.2  # a route's length over the straight distance
_OHM_PER_KM = 0.4  # an overhead line's reactance: 0.3 with bundled conductors, 0.5 without
_CABLE_SURGE_OHM = 100.0  # cables have a surge impedance below this, overhead lines above 200
_SHORTEST_KM = 2.0  # coordinates say little about a shorter line
_EITHER = (1.15, 1.4)  # an estimate of the unit, in km, that lies between a km and a mile
_AGREES, _FAR_OFF, _PLACEHOLDER = 1.2, 3.0, 10.0  # ratios between a length and its estimate


def lengths_km(
    branches: Branches, buses: Buses, base_mva: float, hertz: float, notes: list[str]
) -> Floats:
    """`branches.length_km`, which is still as the file wrote it, in km. NaN where it is unknown.

    If the lines cannot tell the unit, it stays as written, and a note has the planner asked.
    """
    written = np.where(
        (branches.length_km > 0) & ~branches.in_substation, branches.length_km, np.nan
    )
    if np.isnan(written).all():
        return written
    estimates = _estimates_km(branches, buses, base_mva, hertz)
    counts = {by: int((km / written > 0).sum()) for by, km in estimates.items()}
    if not any(counts.values()):
        notes.append(OpenLengthUnit.because())
        return written
    # The best evidence that covers a fair share of the lines.
    evidence = next(by for by, count in counts.items() if 3 * count >= max(counts.values()))
    ratios = estimates[evidence] / written
    km_per_unit = float(np.median(ratios[ratios > 0]))
    misfit = {unit: max(km / km_per_unit, km_per_unit / km) for unit, km in _UNITS.items()}
    unit = min(misfit, key=lambda name: misfit[name])
    finding = f"by the lines' {evidence}, one unit is about {km_per_unit:.2g} km"
    if misfit[unit] > _FAR_OFF:
        notes.append(
            InputWarning(f"The file's lengths were left out, as neither km nor miles: {finding}.")
        )
        return np.full(len(branches), np.nan)
    if _EITHER[0] < km_per_unit < _EITHER[1]:
        notes.append(OpenLengthUnit.because(finding))
        return written
    note = f"The file gives lengths without a unit. They were taken as {unit}: {finding}."
    notes.append(note if misfit[unit] < _AGREES else InputWarning(f"{note} Check the lengths."))
    km = written * _UNITS[unit]
    implied_km = np.minimum(estimates["reactance and charging"], estimates["reactance"])
    placeholder = implied_km > _PLACEHOLDER * np.maximum(km, 1)
    if placeholder.any():
        ends = buses.id[[branches.from_bus[placeholder], branches.to_bus[placeholder]]].T
        notes.append(
            InputWarning(
                "Lengths under a tenth of what the line's reactance and charging imply were left "
                f"out: {listing([f'{start}-{end}' for start, end in ends])}."
            )
        )
    return np.where(placeholder, np.nan, km)


def _estimates_km(
    branches: Branches, buses: Buses, base_mva: float, hertz: float
) -> dict[str, Floats]:
    """Each line's length by three kinds of evidence, the best first. 0 or NaN where it is silent."""
    start, end = branches.from_bus, branches.to_bus
    straight_km = buses.apart_km(start, end)
    reactance_pu = np.maximum(branches.reactance_pu, 0)
    radians = np.sqrt(reactance_pu * np.maximum(branches.charging_pu, 0))  # electrical length
    base_ohm = buses.kv[start] ** 2 / base_mva
    surge_ohm = base_ohm * reactance_pu / radians
    radians[(surge_ohm > 0) & (surge_ohm < _CABLE_SURGE_OHM)] = np.nan  # a cable's wave is slower
    return {
        "coordinates": np.where(straight_km > _SHORTEST_KM, straight_km * _DETOUR, np.nan),
        "reactance and charging": radians * _LIGHT_KM_PER_S / (2 * np.pi * hertz),
        "reactance": reactance_pu * base_ohm / _OHM_PER_KM,
    }
