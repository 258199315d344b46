"""What can be shown of a typhoon at once, without solving a single state."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from engine.arrays import Floats
from engine.formats.gis.coastlines import on_land
from engine.grid.geography import destination, from_plane_km, unit_vectors
from engine.grid.layout import positions
from engine.grid.names import labels
from engine.grid.network import Network
from engine.hazards.fragility.structures import structure_words
from engine.hazards.fragility.wind import structures_of
from engine.hazards.typhoon.exposure import Exposure
from engine.hazards.typhoon.settings import ExposureSettings
from engine.hazards.typhoon.storms import Storm
from engine.hazards.typhoon.winds import Wind, land_factors, wind_of
from engine.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Preview:
    exposure: Exposure
    storm: Storm

    @cached_property
    def wind(self) -> Wind:
        return wind_of(self.storm, self.exposure.settings)

    @cached_property
    def probability(self) -> Floats:
        """(corridors, steps): the chance that a circuit has failed by the end of each step."""
        rates = self.exposure.per_circuit(self.exposure.rates_by_step(self.wind).sum(axis=0))
        return -np.expm1(-np.cumsum(rates, axis=1))

    @cached_property
    def bus_wind_ms(self) -> Floats:
        """The strongest wind at each bus."""
        return self.wind.at_buses(self.exposure.scenario.grid.buses)

    def history(self, corridor: int) -> pd.DataFrame:
        """The most wind anywhere along a corridor, and its failure probability, through time."""
        exposure = self.exposure
        buses, legs = exposure.scenario.grid.buses, exposure.legs
        own = legs.branch == np.argmax(exposure.corridor_of_line == corridor)
        start, end = (unit_vectors(*ends[own].T) for ends in (legs.start, legs.end))
        points = np.linspace(start, end, max(2, 25 // len(start))).reshape(-1, 3)
        factor = land_factors(buses, self.wind.land_factor)[exposure.corridors.ends[corridor]].min()
        wind_ms = factor * self.wind.series_ms(points).max(axis=0)
        return pd.DataFrame(
            {
                "hours": self.storm.hours,
                "wind_ms": wind_ms,
                "failure_probability": self.probability[corridor],
            }
        )


def wind_field(
    storm: Storm,
    settings: ExposureSettings,
    latitudes: Floats,
    longitudes: Floats,
    step: int | None,
) -> Floats:
    """(latitudes, longitudes): the wind in one step, or without one the strongest of all."""
    north, east = np.meshgrid(latitudes, longitudes, indexing="ij")
    return (
        wind_of(storm, settings).at_places(north.ravel(), east.ravel(), step).reshape(north.shape)
    )


def structure_table(scenario: Scenario, settings: ExposureSettings) -> pd.DataFrame:
    """The `line_table`, with each line's type of structure."""
    table, own = line_table(scenario), scenario.network.branches
    structures = structures_of(scenario.grid, settings)
    table.insert(
        2,
        "structure",
        [structure_words(structures[row]) for row in np.flatnonzero(~own.in_substation)],
    )
    return table


def line_table(scenario: Scenario, transformers: bool = False) -> pd.DataFrame:
    """The network's own lines. An empty design wind is that of the line's voltage class."""
    grid = scenario.grid
    own = scenario.network.branches
    rows = np.flatnonzero(~own.in_substation | (own.transformer & transformers))
    branches = grid.branches.take(rows)
    return pd.DataFrame({
        "branch": np.array(labels(scenario.network))[rows],
        "kv": grid.buses.kv[branches.from_bus],
        "length_km": grid.length_km[rows],
        "cable": branches.cable,
        "tower_design_ms": branches.tower_design_ms,
        "span_design_ms": branches.span_design_ms,
    })  # fmt: skip


def track_to_the_load(grid: Network) -> list[tuple[float, float]]:
    """Waypoints of a made-up storm, which crosses the densest load from the side with most sea."""
    buses = grid.buses
    cell = np.floor(buses.latitude) + 1j * np.floor(buses.longitude)
    _, of_bus = np.unique(cell, return_inverse=True)
    densest = of_bus == np.bincount(of_bus, grid.demand_mw).argmax()
    centre = buses.latitude[densest].mean(), buses.longitude[densest].mean()
    bearings = np.arange(0, 360, 30)
    north, east = destination(*centre, bearings[:, None], np.linspace(25, 250, 10))
    ashore = on_land(north.ravel(), east.ravel()).reshape(north.shape).sum(axis=1)
    north, east = destination(*centre, bearings[ashore.argmin()], np.array([150, -150]))
    return list(zip(north.round(2).tolist(), east.round(2).tolist(), strict=True))


def placed(
    scenario: Scenario, latitude: float, longitude: float, width_km: float
) -> dict[int, tuple[float, float]]:
    """Coordinates that lay the one-line drawing on the map, centred on a point."""
    points = positions(scenario.network) * [1, -1]
    points = (
        (points - (points.min(axis=0) + points.max(axis=0)) / 2)
        * width_km
        / max(np.ptp(points, axis=0).max(), 1e-9)
    )
    places = np.column_stack(from_plane_km(points, latitude, longitude)).round(4).tolist()
    return {
        bus: (north, east)
        for bus, (north, east) in zip(scenario.network.buses.id.tolist(), places, strict=True)
    }
