"""A grid's overhead lines as a typhoon finds them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.consequence.damage import Event
from engine.errors import InputError
from engine.grid.corridors import Corridors, corridors_of
from engine.grid.geography import NOT_PLACED, unit_vectors
from engine.grid.routes import Legs, legs_of
from engine.hazards.exposure.keys import branch_keys
from engine.hazards.fragility.flood import substation_values
from engine.hazards.fragility.wind import SUBSTATION_SHARE, structure_costs, structures_of
from engine.hazards.typhoon.compiled import field_fragility
from engine.hazards.typhoon.compiled import paper_fragility as fragility
from engine.hazards.typhoon.compiled.field_fragility import Parts
from engine.hazards.typhoon.field.parts import NO_SITES, SUBSTATION, Sites, field_parts, sites_of
from engine.hazards.typhoon.settings import ExposureSettings
from engine.hazards.typhoon.storms import Storm, landfalling
from engine.hazards.typhoon.winds import Wind
from engine.limits import MOST_LINE_STEPS
from engine.scenario import Scenario
from engine.solver.load_shed.substations import substations

Rows = fragility.Lines | Parts  # as the paper's model takes them, or the field model
_FIELD_SPACING = 5  # times that of the settings: its curves have no jump, and so need fewer samples


_ROUTE_TOLERANCE_KM = 0.5  # a storm's wind hardly differs over less


class Exposed(NamedTuple):
    """The parts, and the same with each line in the straight pieces of its route."""

    whole: Rows
    pieces: Rows
    first_piece: Ints  # per part

    @classmethod
    def straight(cls, rows: Rows) -> "Exposed":
        return cls(rows, rows, np.arange(len(rows.start)))

    def take(self, parts: Ints) -> "Exposed":
        whole = type(self.whole)(*(values[parts] for values in self.whole))
        if self.pieces is self.whole:
            return Exposed.straight(whole)
        counts = np.diff(self.first_piece, append=len(self.pieces.start))[parts]
        first = np.cumsum(counts) - counts
        rows = np.repeat(self.first_piece[parts] - first, counts) + np.arange(counts.sum())
        return Exposed(whole, type(whole)(*(values[rows] for values in self.pieces)), first)

    def summed(self, rates: Floats, axis: int) -> Floats:
        """From the pieces' rates to the parts'."""
        if self.pieces is self.whole or not len(self.first_piece):
            return rates
        return np.add.reduceat(rates, self.first_piece, axis=axis)


def _in_pieces(whole: Rows, legs: Legs) -> Exposed:
    """`legs` are those of the first rows. Each takes its share of its line's length and structures."""
    lines = int(legs.branch.max(initial=-1)) + 1
    part = np.r_[legs.branch, np.arange(lines, len(whole.start))]
    columns = {name: values[part] for name, values in whole._asdict().items()}
    for name, places in (("start", legs.start), ("end", legs.end)):
        columns[name][: len(places)] = unit_vectors(*places.T)
    for name in columns.keys() & {"length_km", "structures", "trip_km"}:
        columns[name][: len(legs.share)] *= legs.share
    return Exposed(whole, type(whole)(**columns), np.flatnonzero(np.diff(part, prepend=-1)))


@dataclass(frozen=True, eq=False)
class Exposure:
    """A unit is what fails as one: a circuit, or with `together` a corridor's original circuits.

    The parts are the units and then, in the field model, the sites.
    """

    scenario: Scenario
    settings: ExposureSettings
    corridors: Corridors
    units: Corridors
    first_branch: Ints  # per unit
    lines_as_built: fragility.Lines
    hardened_ms: Floats  # per unit
    buried: Bools  # per unit. It stays among the lines as built, so that no other's draws change

    @classmethod
    def of(cls, scenario: Scenario, settings: ExposureSettings) -> "Exposure":
        grid, branches, settings = (
            scenario.grid,
            scenario.grid.branches,
            settings.for_model(scenario),
        )
        if not grid.is_placed:
            raise InputError(NOT_PLACED)
        rows = np.arange(len(branches))
        buried = np.isin(rows, scenario.system.buried)
        corridors = corridors_of(grid, branches.overhead | buried)
        if not len(corridors) and not (settings.is_field and settings.substations):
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

    @cached_property
    def sites(self) -> Sites:
        return sites_of(self.scenario.grid, self.settings) if self.settings.is_field else NO_SITES

    @cached_property
    def legs(self) -> Legs:
        """Of the units, by their numbers."""
        scenario = self.scenario
        return legs_of(scenario.grid, scenario.routes, _ROUTE_TOLERANCE_KM).of(self.first_branch)

    def _exposed(self, lines: fragility.Lines) -> Exposed:
        rows: Rows = lines
        if self.settings.is_field:
            rows = field_parts(
                self.scenario.grid, self.settings, lines, self.first_branch, self.sites
            )
        return _in_pieces(rows, self.legs) if self.scenario.routes else Exposed.straight(rows)

    @cached_property
    def parts_as_built(self) -> Exposed:
        return self._exposed(self.lines_as_built)

    @cached_property
    def parts(self) -> Exposed:
        """With the scenario's hardening and burying."""
        return self._exposed(self.lines) if self.is_hardened else self.parts_as_built

    @cached_property
    def keys(self) -> Ints:
        """Per part, what keys its random draws."""
        return np.r_[branch_keys(self.scenario)[self.first_branch], self.sites.keys]

    @property
    def original(self) -> Bools:
        """Per part, whether it is there without any measure."""
        return np.r_[self.first_branch < len(self.scenario.network.branches), self.sites.original]

    @cached_property
    def slots(self) -> list[tuple[int, ...]]:
        """Per part, the components that it takes out."""
        branches: list[tuple[int, ...]] = [()] * len(self.units)
        for branch, unit in enumerate(self.units.of_branch.tolist()):
            if unit >= 0:
                branches[unit] += (branch,)
        return branches + self.sites.slots

    @cached_property
    def circuits(self) -> Ints:
        """Per part, how many circuits it is."""
        return np.bincount(self.units.of_branch + 1, minlength=len(self.keys) + 1)[1:]

    @cached_property
    def is_substation(self) -> Bools:
        """Per part."""
        return np.array(
            [False] * len(self.units) + [kind == SUBSTATION for kind in self.sites.kind], bool
        )

    @cached_property
    def _part_of_slot(self) -> Ints:
        part = np.full(self.scenario.grid.slots.size, -1)
        for number, slots in enumerate(self.slots):
            part[list(slots)] = number
        return part

    def out(self, failed: Bools) -> Bools:
        """From flags (states, parts) to flags (states, components)."""
        return np.hstack([failed, np.zeros((len(failed), 1), dtype=bool)])[:, self._part_of_slot]

    def parts_in(self, event: Event) -> Ints:
        """Those that it damages."""
        return self._part_of_slot[[hit.components[0] for hit in event.damage]]

    @property
    def corridor_of_unit(self) -> Ints:
        return self.corridors.of_branch[self.first_branch]

    def by_step(self, storm: Storm, parts: Ints | None = None) -> Floats:
        """(2, parts, steps): the failure rate of structures, then of spans or trips, in each step."""
        if len(storm) * len(self.parts.pieces.start) > MOST_LINE_STEPS:
            raise InputError("there are too many lines for so many steps; lengthen the time step")
        chosen = self.parts if parts is None else self.parts.take(parts)
        return _rates(chosen, storm, self.settings, by_step=True)

    @cached_property
    def structure_costs(self) -> Floats:
        """Per part, in millions: one of a line's structures, or the repair of a substation."""
        grid, sites = self.scenario.grid, self.sites
        value = substation_values(self.scenario)[substations(grid).of_bus[sites.bus]]
        return np.r_[
            structure_costs(grid, self.settings)[self.first_branch], SUBSTATION_SHARE * value
        ]

    @cached_property
    def repair_shares(self) -> Floats:
        """Per part, the work on one of its structures as a share of that on a tower."""
        named, curves = (
            structures_of(self.scenario.grid, self.settings),
            self.settings.structure_curves,
        )
        shares = [curves[named[row]].repair_share for row in self.first_branch]
        return np.r_[shares, np.zeros(len(self.sites.kind))]

    @cached_property
    def kinds(self) -> np.ndarray:
        """Per part, the kind of a site; nothing for a line."""
        return np.array([""] * len(self.units) + self.sites.kind)

    def counts(self, rates: Floats) -> tuple[float, float]:
        """From one storm's rates (2, parts): the circuits that go out and the structures that
        fall, on average."""
        return float(-np.expm1(-rates.sum(axis=0)) @ self.circuits), float(self.fallen(rates[0]))

    def fallen(self, rates: Floats) -> Floats:
        """From the structures' rates (..., parts), how many fall along the lines."""
        rates = rates[..., : len(self.units)]
        if self.settings.is_field:
            return np.asarray(self.settings.structures_per_fall * rates.sum(axis=-1))
        towers = np.maximum(self.lines.length_km * self.settings.curves.towers_per_km, 1e-9)
        return np.asarray(-np.expm1(-rates / towers) @ towers)

    def per_circuit(self, values: Floats) -> Floats:
        """From a value per unit or part to that of each corridor's first circuit."""
        return values[np.unique(self.corridor_of_unit, return_index=True)[1]]


def _rates(parts: Exposed, storm: Storm, settings: ExposureSettings, by_step: bool) -> Floats:
    return parts.summed(_rates_of_rows(parts.pieces, storm, settings, by_step), axis=1)


def _rates_of_rows(parts: Rows, storm: Storm, settings: ExposureSettings, by_step: bool) -> Floats:
    wind, spacing_km = Wind(storm, settings), float(settings.spacing_km)
    if isinstance(parts, Parts):
        reach_km, spacing_km = float(settings.reach_km), _FIELD_SPACING * spacing_km
        return field_fragility.damage_rates(
            parts, wind.moving_eye, settings.trips, reach_km, spacing_km, by_step
        )
    return fragility.failure_rates(parts, wind.eye, settings.curves, spacing_km, by_step)


def total_rates(parts: Exposed, storms: Sequence[Storm], settings: ExposureSettings) -> Floats:
    """(storms, 2, parts): the cumulative failure rates."""
    return np.array([_rates(parts, storm, settings, by_step=False)[:, :, 0] for storm in storms])


def warm_up() -> None:
    storm, one = landfalling(0, 0, 1, 1, 0, 90), np.ones(1)
    place = storm.eye().place[:1]
    for model, parts in (
        ("paper", fragility.Lines(place, place, one, one, one, one)),
        ("field", Parts(place, place, one, one, one, one, one, one, one)),
    ):
        settings = ExposureSettings.checked({"model": model})
        storm = replace(storm, ashore=np.zeros(len(storm), dtype=bool))
        total_rates(Exposed.straight(parts), [storm], settings)
        wind = Wind(storm.during(slice(0, 2)), settings)
        _ = wind.strongest_ms(place), wind.series_ms(place)
