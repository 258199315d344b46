"""A grid as the field model finds it: lines on their structures, substations, and farms."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.grid.fuels import is_solar, is_wind_or_solar
from engine.grid.geography import unit_vectors
from engine.grid.names import exact_names
from engine.grid.network import Network
from engine.hazards.exposure.keys import added_key
from engine.hazards.fragility.wind import USUAL_DESIGN_MS, structures_of
from engine.hazards.typhoon.compiled.field_fragility import EXPONENTIAL, LOGNORMAL, THRESHOLD, Parts
from engine.hazards.typhoon.compiled.paper_fragility import Lines
from engine.hazards.typhoon.settings import ExposureSettings
from engine.hazards.typhoon.winds import roughness
from engine.solver.load_shed.substations import substations

SUBSTATION, WIND_FARM, SOLAR_FARM = "Substation", "Wind farm stops", "Solar farm stops"
_AT_THE_HUB = 1.35  # assumed: 90 m, by the power law of one seventh
_FIRST_KEY = 10_000_000  # above any branch's row


class Sites(NamedTuple):
    """What fails or stops at one place."""

    kind: list[str]
    slots: list[tuple[int, ...]]
    bus: Ints
    keys: Ints  # of their random draws, which no measure changes
    original: Bools  # whether it is there without any measure


NO_SITES = Sites([], [], np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0, bool))


def sites_of(grid: Network, settings: ExposureSettings) -> Sites:
    rows, sites, slots = [], substations(grid), grid.slots
    failing = np.flatnonzero(sites.can_fail & settings.substations)
    for buses in sorted(sites.buses[site] for site in failing):
        out = tuple(slots.buses.start + bus for bus in buses)
        rows.append((SUBSTATION, out, buses[0], _FIRST_KEY + buses[0], True))
    units, solar = grid.generators, is_solar(grid.generators)
    for unit in np.flatnonzero(is_wind_or_solar(units)).tolist():
        kind = SOLAR_FARM if solar[unit] else WIND_FARM
        slot, is_own = slots.generators.start + unit, units.kind[unit] == "unit"
        key = 2 * _FIRST_KEY + unit if is_own else added_key(exact_names(grid)[slot])
        rows.append((kind, (slot,), units.bus[unit], key, is_own))
    if not rows:
        return NO_SITES
    kinds, out_slots, *columns = zip(*rows, strict=True)
    return Sites(list(kinds), list(out_slots), *map(np.array, columns))


def field_parts(
    grid: Network, settings: ExposureSettings, lines: Lines, branches: Ints, sites: Sites
) -> Parts:
    """The lines, which are these branches, and then the sites.

    A design wind stretches its curves: at twice the usual one, it takes twice the gust.
    """
    structures, named = structures_of(grid, settings), settings.structure_curves
    curves = [named[structures[row]] for row in branches.tolist()]
    rough = roughness(grid.buses, settings)
    # A line that has an end on land runs over land.
    ends = [grid.branches.from_bus[branches], grid.branches.to_bus[branches]]
    spacing_m = np.array([settings.tower_spacing_m or curve.spacing_m for curve in curves])
    given = grid.branches.towers[branches] * (lines.length_km > 0)
    count = np.where(np.isnan(given), 1000 * lines.length_km / spacing_m, given)
    on_lines = Parts(
        lines.start,
        lines.end,
        gust_factor=settings.gust_per_mean * rough[ends].min(axis=0),
        structures=settings.structure_scale * count / settings.structures_per_fall,
        shape=np.array(
            [EXPONENTIAL if one.shape == "exponential" else LOGNORMAL for one in curves]
        ),
        median_ms=[curve.median_ms for curve in curves] * lines.tower_design_ms / USUAL_DESIGN_MS,
        spread=np.array([curve.spread for curve in curves]),
        trip_km=lines.length_km,
        trip_strength=lines.span_design_ms / USUAL_DESIGN_MS,
    )
    at_sites = _site_parts(grid, settings, sites, rough)
    return Parts._make(np.concatenate(both) for both in zip(on_lines, at_sites, strict=True))


def stopping_ms(kind: str, settings: ExposureSettings) -> float:
    """The mean wind at 10 m above which a farm gives nothing."""
    return settings.cut_out_ms / _AT_THE_HUB if kind == WIND_FARM else settings.overcast_ms


def _site_parts(grid: Network, settings: ExposureSettings, sites: Sites, rough: Floats) -> Parts:
    places = unit_vectors(grid.buses.latitude[sites.bus], grid.buses.longitude[sites.bus])
    is_farm, ones = np.array(sites.kind, dtype=object) != SUBSTATION, np.ones(len(sites.bus))
    stops_ms = settings.gust_per_mean * np.array(
        [stopping_ms(kind, settings) for kind in sites.kind]
    )
    return Parts(
        places,
        places,
        gust_factor=settings.gust_per_mean * rough[sites.bus],
        structures=ones,
        shape=np.where(is_farm, THRESHOLD, LOGNORMAL),
        median_ms=np.where(is_farm, stops_ms, settings.substation_median_ms),
        spread=settings.substation_spread * ones,
        trip_km=0 * ones,
        trip_strength=ones,
    )
