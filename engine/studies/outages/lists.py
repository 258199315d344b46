"""Which outages the contingency study tries: all sets of branches, a category, or a file's."""

import itertools
from math import comb
from typing import Any, Literal, NamedTuple

import numpy as np

from engine.arrays import Ints
from engine.errors import InputError, counted, located
from engine.formats.archives import Member
from engine.formats.inputs.contingency_cases import unmatched_notes
from engine.formats.inputs.state_list import read_states
from engine.grid.categories import Categories, Category, Contingency
from engine.grid.names import find, labels, split_list
from engine.grid.substations import substation_reference, substations
from engine.scenario import Scenario
from engine.settings import File, flow_setting, setting
from engine.solver.load_shed.shed import Flow
from engine.studies.outages.flow_settings import FlowSettings
from engine.studies.structure.scope import buses_in

MOST_STATES, MOST_WITH_FLOWS = 6_000_000, 500_000
_NOT_UNDER_AC = "it changes reactive power, which cannot be applied under AC flow; DC flow tries it"
Rank = Literal["overload", "cascade", "shed"]


class Settings(FlowSettings):
    order: int = setting(
        1, "Branches out", "Every set of this many branches is tried.", place="", ge=1, le=20
    )
    states: tuple[str, ...] | None = setting(
        None,
        "States",
        "Your own list of outages, which is tried instead of every set of branches.",
        place="",
    )
    state_names: tuple[str, ...] = setting((), "Names", "A label for each state.", place="")
    unmatched: tuple[tuple[str, str], ...] = setting(
        (), "Left out", "The entries of the file that cannot be applied, and why.", place=""
    )
    dc_only: tuple[str, ...] = setting(
        (),
        "Not under AC",
        "The names of the outages that also change reactive power, and so are tried only under DC flow.",
        place="",
    )
    category: Category | None = setting(
        None,
        "Category",
        "A category of contingency. Every contingency of that category is tried, instead of every "
        "set of branches.",
        place="",
    )
    area: int | None = setting(None, "Area", "The area's number.", place="", unset="All")
    min_kv: float | None = setting(
        None,
        "From voltage",
        "Only components at this voltage or higher are taken out. A unit counts as being at the "
        "highest voltage of its substation.",
        unit="kV",
        place="scope",
        unset="All",
        ge=0,
    )
    rank: Rank | None = setting(
        None,
        "Rank by",
        "What the outages are ranked by: the loading right after the outage, the load lost if "
        "overloaded branches trip, or the least shed after redispatch.",
        place="",
    )
    flow: Flow = flow_setting("more")
    most_outages: int | None = setting(
        None,
        "Most outages",
        "Try only this many outages, choosing those that carry the most power.",
        place="",
        ge=1,
    )

    FILES = ("states", "subsystems")
    COMPANIONS = {"subsystems": ("states", ".sub")}

    @classmethod
    def from_files(
        cls, files: dict[str, File], values: dict[str, Any], scenario: Scenario
    ) -> dict[str, Any]:
        if values.get("category"):
            raise InputError("give either states or a category")
        if "states" not in files:
            raise InputError("subsystems needs the .con file too, as states")
        if values.get("area") is not None or values.get("min_kv"):
            notes = ["The file's outages are all tried, whatever their area and voltage."]
        else:
            notes = []
        file, sub = files["states"], files.get("subsystems")
        read = read_states(file.content, file.name, scenario.grid, sub and Member(*sub[:2]))
        return {
            "states": read.states,
            "state_names": read.names,
            "unmatched": read.unmatched,
            "dc_only": read.dc_only,
            "category": None,
            "notes": [*unmatched_notes(read.unmatched), *read.notes, *notes],
        }

    @property
    def is_own_list(self) -> bool:
        return self.states is not None and not self.category

    @property
    def left_out(self) -> tuple[tuple[str, str], ...]:
        """The entries of the planner's list that get no figure, and why."""
        if not self.is_own_list:
            return ()
        under_ac = self.dc_only if self.flow == "ac" else ()
        return (*self.unmatched, *((name, _NOT_UNDER_AC) for name in under_ac))

    @property
    def with_flows(self) -> bool:
        """Plain lists and N-k can be millions long, so they get only their shed unless ranked."""
        return bool(self.rank or self.category or (self.is_own_list and self.state_names))

    def own_list(self) -> dict[str, Any]:
        """The settings that hold the planner's list. Empty if there is none."""
        keys = ("states", "state_names", "unmatched", "dc_only")
        return {key: value for key, value in self.non_defaults().items() if key in keys}

    def idle_groups(self) -> tuple[str, ...]:
        return ("scope",) if self.is_own_list else ()

    def without_measures(self, scenario: Scenario) -> "Settings":
        states = self.states and tuple(
            ",".join(scenario.existing(split_list(s))) for s in self.states
        )
        return self.model_copy(update={"states": states})


class Listed(NamedTuple):
    outages: Ints  # (states, components out), padded with -1
    out: list[str]
    names: list[str]
    firsts: list[tuple[int, ...]] | None = None  # per state, what goes out earlier

    def contingencies(self) -> list[Contingency]:
        firsts = self.firsts or [()] * len(self.out)
        rows = zip(self.names, self.outages.tolist(), firsts, strict=True)
        return [
            Contingency(name, tuple(s for s in row if s >= 0), first) for name, row, first in rows
        ]

    def take(self, rows: list[int]) -> "Listed":
        out, names = ([texts[row] for row in rows] for texts in (self.out, self.names))
        return Listed(
            self.outages[rows], out, names, self.firsts and [self.firsts[row] for row in rows]
        )


def listed(scenario: Scenario, settings: Settings) -> Listed:
    count, most = (
        count_of(scenario, settings),
        MOST_WITH_FLOWS if settings.with_flows else MOST_STATES,
    )
    if settings.states is not None and not settings.category:
        own = _own(scenario, settings.states, settings.state_names)
        if settings.flow != "ac" or not (dc_only := set(settings.dc_only)):
            return own
        if rows := [row for row, name in enumerate(own.names) if name not in dc_only]:
            return own.take(rows)
        raise InputError("every contingency changes reactive power, so only DC flow can try them")
    names = np.array(labels(scenario.grid), dtype=object)
    if settings.category:
        if settings.order > 1:
            raise InputError("give either an order or a category")
        if not count:
            raise InputError(f"there is no contingency of the category {settings.category} there")
        if count > most:
            raise InputError(
                f"that makes {count:,} contingencies, over the limit of {most:,}. Choose an area, "
                "or a higher voltage"
            )
        found = _categories(scenario, settings).listed(settings.category)
        if settings.category == "substation":
            grid = scenario.grid
            sites = substations(grid).of_bus[
                [one.slots[0] - grid.slots.buses.start for one in found]
            ]
            out = [str(substation_reference(grid, site)) for site in sites]
        else:
            out = [", ".join(names[list(one.slots)]) for one in found]
        outages = _padded([list(one.slots) for one in found])
        return Listed(outages, out, [one.name for one in found], [one.first for one in found])

    branches, order = _branches(scenario, settings), settings.order
    if not count:
        raise InputError(
            f"order is {order}, but there are only {len(branches)} branches to take out"
        )
    if count > most:
        raise InputError(
            f"N-{order} of {len(branches):,} branches is {count:,} states, over the limit of "
            f"{most:,}. Lower the order, or list the outages in a `states` file"
        )
    sets = itertools.chain.from_iterable(itertools.combinations(branches, order))
    outages = np.fromiter(sets, np.int64, count * order).reshape(count, order)
    out = [", ".join(row) for row in names[outages]]
    return Listed(outages, out, out)


def count_of(scenario: Scenario, settings: Settings) -> int:
    if settings.category:
        return _categories(scenario, settings).count(settings.category)
    if settings.states is not None:
        return len(settings.states)
    return comb(len(_branches(scenario, settings)), settings.order)


def branches_in(scenario: Scenario) -> list[int]:
    standing = scenario.grid.in_service & ~scenario.state
    return list(np.flatnonzero(standing[scenario.grid.slots.branches]).tolist())


def _branches(scenario: Scenario, settings: Settings) -> list[int]:
    """Those with an end in the area, and the voltage at both."""
    grid, rows = scenario.grid, np.array(branches_in(scenario), dtype=np.int64)
    ends = [grid.branches.from_bus[rows], grid.branches.to_bus[rows]]
    in_area = buses_in(grid, settings.area, settings.min_kv or 0)[ends].any(axis=0)
    return list(
        rows[in_area & (grid.buses.kv[ends] >= (settings.min_kv or 0)).all(axis=0)].tolist()
    )


def _categories(scenario: Scenario, settings: Settings) -> Categories:
    grid, min_kv = scenario.grid, settings.min_kv or 0
    buses_in(grid, settings.area, min_kv)  # refuses an area or a voltage that has no bus
    up = grid.working(grid.in_service & ~scenario.state)
    return Categories(grid, up, settings.area, min_kv)


def _own(scenario: Scenario, lines: tuple[str, ...], called: tuple[str, ...]) -> Listed:
    if not lines:
        raise InputError("states: the list is empty")
    if called and len(called) != len(lines):
        raise InputError(
            f"state_names has {len(called):,} names for {counted(len(lines), 'state')}"
        )
    slots_of: dict[str, list[int]] = {}
    rows = []
    for number, line in enumerate(lines, 1):
        names = split_list(line)
        if unseen := [name for name in names if name not in slots_of]:
            with located(f"states, line {number}"):
                slots_of |= {name: find(scenario.grid, name) for name in unseen}
        rows.append([slot for name in names for slot in slots_of[name]])
    return Listed(_padded(rows), list(lines), list(called or lines))


def _padded(rows: list[list[int]]) -> Ints:
    width = max(1, *map(len, rows))
    return np.array([row + [-1] * (width - len(row)) for row in rows], dtype=np.int64)
