"""The assets that a footprint reaches, each with the intensity that it meets."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.formats.gis.lookup import Intensities
from engine.formats.gis.maps import OUTSIDE
from engine.formats.gis.scales import Scale
from engine.grid.names import references
from engine.hazards.exposure.keys import added_key, branch_keys
from engine.scenario import Scenario
from engine.solver.load_shed.substations import substations

LINE, SUBSTATION, PLANT = "Line", "Substation", "Plant"
_KEYS_APART = 10_000_000  # above any row


class Parts(NamedTuple):
    """Things of one sort that each fail as one."""

    what: str
    rows: Ints  # of branches, substations or generators
    intensity: Floats
    assets: list[str]  # the name of the asset that each belongs to
    slots: Sequence[tuple[int, ...]]  # the components that each takes out
    keys: Ints  # of their random draws, which no measure changes


@dataclass(frozen=True, eq=False)
class Exposure:
    """An asset meets the worst that any of its buses, or any stretch of its route, does."""

    scenario: Scenario
    read: Intensities
    scale: Scale
    together: bool = False  # whether a corridor's circuits fail as one

    def _worst(self, groups: Ints, values: Floats, count: int) -> Floats:
        """Per group. `OUTSIDE` if none of its values is a number."""
        known = np.flatnonzero(np.isfinite(values))
        order = known[np.argsort(self.scale.severity(values[known]), kind="stable")]
        worst = np.full(count, OUTSIDE)
        worst[groups[order]] = values[order]
        return worst

    @cached_property
    def at_substations(self) -> Floats:
        sites = substations(self.scenario.grid)
        return self._worst(sites.of_bus, self.read.at_bus, len(sites.head))

    @cached_property
    def at_buses(self) -> Floats:
        return self.at_substations[substations(self.scenario.grid).of_bus]

    @property
    def is_cold(self) -> bool:
        """Whether the buses that it reaches are on average below the harmless intensity."""
        return bool((self.at_buses[np.isfinite(self.at_buses)] - self.scale.mild).sum() < 0)

    @cached_property
    def on_branches(self) -> Floats:
        return self._worst(self.read.branch, self.read.value, len(self.scenario.grid.branches))

    @cached_property
    def built_overhead(self) -> Bools:
        """Per branch: whether it is in service, and overhead unless a measure has buried it."""
        grid = self.scenario.grid
        buried = np.isin(np.arange(len(grid.branches)), self.scenario.system.buried)
        return (grid.branches.overhead | buried) & grid.in_service[grid.slots.branches]

    @cached_property
    def lines(self) -> Parts:
        grid, own = self.scenario.grid, len(self.scenario.network.branches)
        rows = np.flatnonzero(self.built_overhead & np.isfinite(self.on_branches))
        keys, exact = branch_keys(self.scenario)[rows], references(grid)
        if self.together:  # a circuit that a measure adds has towers of its own
            first = {row: circuits[0] for circuits in grid.circuits.values() for row in circuits}
            keys[rows < own] = [first[row] for row in rows[rows < own].tolist()]
        names = [str(exact[row].whole) for row in rows]
        return Parts(
            LINE, rows, self.on_branches[rows], names, [(row,) for row in rows.tolist()], keys
        )

    @cached_property
    def substations(self) -> Parts:
        grid = self.scenario.grid
        sites, first = substations(grid), grid.slots.buses.start
        rows = np.flatnonzero(np.isfinite(self.at_substations) & sites.can_fail)
        names = [f"bus:{bus}" for bus in grid.buses.id[sites.head[rows]]]
        slots = [tuple(first + bus for bus in sites.buses[row]) for row in rows]
        return Parts(SUBSTATION, rows, self.at_substations[rows], names, slots, _KEYS_APART + rows)

    @cached_property
    def units(self) -> Parts:
        """The file's own, and those that measures add. Added units of one kind at one bus share a
        draw, so it does not matter in how many steps they were bought."""
        grid, units = self.scenario.grid, self.scenario.system.grid.generators
        intensity, start = self.at_buses[units.bus], grid.slots.generators.start
        able = grid.in_service[grid.slots.generators] & (units.capacity_mw > 0)
        rows = np.flatnonzero(able & np.isfinite(intensity))
        names = [str(references(grid)[start + row].whole) for row in rows]
        slots = [(start + row,) for row in rows.tolist()]
        keys = 2 * _KEYS_APART + rows
        added = np.flatnonzero(units.kind[rows] != "unit")
        keys[added] = [added_key(names[at]) for at in added]
        return Parts(PLANT, rows, intensity[rows], names, slots, keys)

    @cached_property
    def plants(self) -> Parts:
        """The file's units at a bus are one plant, and each kind of added source there is another.
        Each goes by the row of its first unit."""
        units, generators = self.units, self.scenario.grid.generators
        members: dict[str, list[int]] = {}
        for position, name in enumerate(units.assets):
            members.setdefault(name, []).append(position)
        first = np.array([own[0] for own in members.values()], dtype=np.int64)
        slots = [tuple(units.slots[at][0] for at in own) for own in members.values()]
        rows = units.rows[first]
        keys = np.where(
            generators.kind[rows] == "unit",
            3 * _KEYS_APART + generators.bus[rows],
            units.keys[first],
        )
        return Parts(PLANT, rows, units.intensity[first], list(members), slots, keys)

    def only(self, buses: Bools, stretches: Bools) -> "Exposure":
        """With all else outside. It is this one itself if nothing is left out."""
        if buses.all() and stretches.all():
            return self
        read = self.read.with_stretches(stretches)
        return replace(self, read=read._replace(at_bus=np.where(buses, read.at_bus, OUTSIDE)))

    def unassessed(self) -> tuple[int, int]:
        """How many substations the map has no data for, and how many lines for some of their way."""
        grid, read = self.scenario.grid, self.read
        sites = substations(grid)
        blank = np.isnan(sites.highest(read.at_bus)) & sites.can_fail
        return int(blank.sum()), int(
            self.built_overhead[np.unique(read.branch[np.isnan(read.value)])].sum()
        )


def scaled(exposure: Exposure, factor: float) -> Exposure:
    """With every intensity this many times as far from the harmless one, within what is possible."""
    scale, read = exposure.scale, exposure.read

    def moved(values: Floats) -> Floats:
        values, known = values.copy(), np.isfinite(values)
        own = scale.mild + factor * (values[known] - scale.mild)
        values[known] = own.clip(scale.least, scale.most)
        return values

    return replace(exposure, read=read._replace(at_bus=moved(read.at_bus), value=moved(read.value)))


def between(milder: Exposure, harder: Exposure, share: float) -> Exposure:
    """This share of the way from one return period's map to the next's."""
    scale = milder.scale

    def mixed(first: Floats, second: Floats) -> Floats:
        inside = np.isfinite(first) | np.isfinite(second)
        first, second = (np.where(np.isfinite(own), own, scale.mild) for own in (first, second))
        return np.where(inside, (1 - share) * first + share * second, OUTSIDE)

    # A line keeps the stretches of the harder map, each moved toward the milder by as much as its
    # worst is. One that only the milder map reaches keeps that map's.
    worst = mixed(milder.on_branches, harder.on_branches)
    stretches = []
    for one, wanted in ((harder, True), (milder, False)):
        branch, part, value, middle = one.read[1:]
        kept = np.isfinite(value) & (np.isfinite(harder.on_branches[branch]) == wanted)
        branch, own = branch[kept], one.on_branches[branch[kept]] - scale.mild
        ratio = (worst[branch] - scale.mild) / np.where(own == 0, 1, own)
        moved = scale.mild + ratio * (value[kept] - scale.mild)
        stretches.append((branch, part[kept], moved, middle[kept]))
    at_bus = mixed(milder.at_buses, harder.at_buses)
    read = Intensities(at_bus, *map(np.concatenate, zip(*stretches, strict=True)))
    return Exposure(milder.scenario, read, scale, milder.together)


def at_least(frequent: Exposure, rare: Exposure) -> Exposure:
    """The rare map, with each asset meeting no less than on the frequent one. Zones are often
    published without those inside them. It is `rare` itself if nothing had to be raised."""
    scale = rare.scale

    def is_worse(first: Floats, second: Floats) -> Bools:
        first, second = (
            np.where(np.isfinite(own), scale.severity(own), -1) for own in (first, second)
        )
        return np.asarray(first > second)

    at_buses = is_worse(frequent.at_buses, rare.at_buses)
    on_branches = is_worse(frequent.on_branches, rare.on_branches)
    if not (at_buses.any() or on_branches.any()):
        return rare
    taken, kept = on_branches[frequent.read.branch], ~on_branches[rare.read.branch]
    stretches = (
        np.r_[a[taken], b[kept]] for a, b in zip(frequent.read[1:], rare.read[1:], strict=True)
    )
    read = Intensities(np.where(at_buses, frequent.at_buses, rare.read.at_bus), *stretches)
    return Exposure(rare.scenario, read, scale, rare.together)
