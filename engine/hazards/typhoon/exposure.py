"""A grid's overhead lines as a typhoon finds them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.errors import InputError
from engine.grid.corridors import Corridors, corridors_of
from engine.grid.geography import unit_vectors
from engine.hazards.typhoon import fragility
from engine.hazards.typhoon.settings import ExposureSettings
from engine.hazards.typhoon.storms import Storm, landfalling
from engine.hazards.typhoon.wind import strongest_wind_ms
from engine.limits import MOST_LINE_STEPS
from engine.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Exposure:
    """A unit is what fails as one: a circuit, or with `together` a corridor's original circuits."""

    scenario: Scenario
    settings: ExposureSettings
    corridors: Corridors
    units: Corridors
    first_branch: Ints  # per unit; it also keys the unit's random draws
    lines_as_built: fragility.Lines
    hardened_ms: Floats  # per unit
    buried: Bools  # per unit. It stays among the lines as built, so that no other's draws change

    @classmethod
    def of(cls, scenario: Scenario, settings: ExposureSettings) -> "Exposure":
        grid, branches = scenario.grid, scenario.grid.branches
        if not grid.is_placed:
            raise InputError(
                f"{grid.name} has no coordinates. Place it on the map, or give a table of them (--coords)"
            )
        rows = np.arange(len(branches))
        buried = np.isin(rows, scenario.system.buried)
        corridors = corridors_of(grid, branches.overhead | buried)
        if not len(corridors):
            raise InputError(
                "the network has no overhead lines, and cables, transformers and switches do not fail"
            )
        partly_buried = np.isin(corridors.of_branch, corridors.of_branch[branches.overhead])
        shared = settings.together & (rows < len(scenario.network.branches))
        shared &= ~(buried & partly_buried)
        group = np.where(shared, corridors.of_branch, len(corridors) + rows)[
            corridors.of_branch >= 0
        ]
        _, first, inverse = np.unique(group, return_index=True, return_inverse=True)
        of_branch = np.full(len(branches), -1)
        of_branch[corridors.of_branch >= 0] = inverse
        first = rows[corridors.of_branch >= 0][first]
        owner = corridors.of_branch[first]
        units = Corridors(
            tuple(corridors.names[k] for k in owner), corridors.ends[owner], of_branch
        )

        kv = grid.buses.kv[branches.from_bus[first]]
        places = unit_vectors(grid.buses.latitude, grid.buses.longitude)

        def design_ms(own: Floats, by_kv: dict[float, float], otherwise: float) -> Floats:
            usual = np.array([by_kv.get(level, otherwise) for level in kv.tolist()])
            return np.where(np.isnan(own[first]), usual, own[first])

        if unknown := {*settings.tower_design_by_kv, *settings.span_design_by_kv} - set(
            grid.buses.kv.tolist()
        ):
            raise InputError(
                f"a design wind is set for {min(unknown):g} kV, but no bus has that voltage"
            )
        towers_ms = design_ms(
            branches.tower_design_ms, settings.tower_design_by_kv, settings.tower_design_ms
        )
        spans_ms = design_ms(
            branches.span_design_ms, settings.span_design_by_kv, settings.span_design_ms
        )
        ends = places[branches.from_bus[first]], places[branches.to_bus[first]]
        lines = fragility.Lines(
            *ends, grid.length_km[first], towers_ms, spans_ms, np.minimum(towers_ms, spans_ms)
        )
        measures = branches.hardened_ms[first], buried[first]
        return cls(scenario, settings, corridors, units, first, lines, *measures)

    @property
    def is_hardened(self) -> bool:
        return bool(self.hardened_ms.any() or self.buried.any())

    @cached_property
    def lines(self) -> fragility.Lines:
        built = self.lines_as_built
        return built._replace(
            length_km=built.length_km * ~self.buried,
            tower_design_ms=built.tower_design_ms + self.hardened_ms,
            span_design_ms=built.span_design_ms + self.hardened_ms,
        )

    @property
    def corridor_of_unit(self) -> Ints:
        return self.corridors.of_branch[self.first_branch]

    def by_step(self, storm: Storm) -> Floats:
        """(2, units, steps): the failure rate of towers, then of spans, in each step."""
        if len(storm) * len(self.units) > MOST_LINE_STEPS:
            raise InputError("there are too many lines for so many steps; lengthen the time step")
        settings = self.settings
        return fragility.failure_rates(
            self.lines,
            storm.eye(settings.profile),
            settings.curves,
            float(settings.spacing_km),
            True,
        )

    def per_circuit(self, values: Floats) -> Floats:
        """From a value per unit to that of each corridor's first circuit."""
        return values[np.unique(self.corridor_of_unit, return_index=True)[1]]


def total_rates(
    lines: fragility.Lines, storms: Sequence[Storm], settings: ExposureSettings
) -> Floats:
    """(storms, lines): the cumulative failure rates."""
    totals = [
        fragility.failure_rates(
            lines, storm.eye(settings.profile), settings.curves, float(settings.spacing_km), False
        ).sum(axis=(0, 2))
        for storm in storms
    ]
    return np.minimum(totals, fragility.CERTAIN)


def warm_up() -> None:
    storm, one = landfalling(0, 0, 1, 1, 0, 90), np.ones(1)
    eye = storm.eye()
    total_rates(
        fragility.Lines(eye.place[:1], eye.place[:1], one, one, one, one),
        [storm],
        ExposureSettings(),
    )
    strongest_wind_ms(eye.place, eye, 0, 1)
