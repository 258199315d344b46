"""What load delivery takes out, and the shed with any set of it out."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from engine.arrays import Floats
from engine.consequence.by_bus import loss_by_bus, shed_by_bus
from engine.errors import InputError
from engine.grid.corridors import corridors_of
from engine.grid.names import buses_and_substations
from engine.grid.substations import substations
from engine.sampling.batching import pieces
from engine.sampling.draws import uniforms
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.sizing import batch_size, is_small
from engine.solver.load_shed.shed import ShedSolver
from engine.solver.load_shed.states import States
from engine.studies.structure.delivery_settings import Settings, buses_studied
from engine.studies.structure.scope import buses_in
from engine.studies.structure.set_search import Search, Set, starving_cuts

Answer = TypeVar("Answer")
CANDIDATES = 100


@dataclass(frozen=True, eq=False)
class Elements:
    """What can be taken out: whole substations, only their high-voltage buses, or corridors."""

    solver: ShedSolver
    names: list[str]  # as components, so that a set can be opened in What if
    slots: list[np.ndarray]  # per element, the components that go out with it
    load_mw: float  # of the whole area, at any voltage
    key: str  # in the cache: equal where each set sheds the same

    @classmethod
    def of(cls, scenario: Scenario, settings: Settings) -> "Elements":
        grid, branches = scenario.grid, scenario.grid.branches
        inside = buses_studied(scenario, settings)
        if settings.elements == "lines":
            corridors = corridors_of(
                grid, inside[branches.from_bus] & inside[branches.to_bus] & ~branches.in_substation
            )
            names = list(corridors.names)
            slots = [np.flatnonzero(corridors.of_branch == k) for k in range(len(corridors))]
        else:
            sites = substations(grid)
            site, inside = sites.of_bus, inside & sites.can_fail[sites.of_bus]
            members = [np.flatnonzero(inside & (site == one)) for one in np.unique(site[inside])]
            slots = [grid.slots.buses.start + rows for rows in members]
            names = [
                ", ".join(map(str, buses_and_substations(grid, rows.tolist()))) for rows in members
            ]
        load_mw = float(grid.demand_mw @ buses_in(grid, settings.area, 0))
        if not names or load_mw <= 0:
            lacking = "lines" if settings.elements == "lines" else "substations"
            raise InputError(f"this part of the network has no {'load' if names else lacking}")
        content = "/".join([scenario.fingerprint, settings.flow, *names])
        key = f"delivery/{hashlib.sha256(content.encode()).hexdigest()}"
        return cls(ShedSolver(grid, settings.flow, scenario.state), names, slots, load_mw, key)

    def __call__(self, sets: Sequence[Set]) -> Floats:
        """The MW shed with each of these sets out."""
        return self.solver.on_a_trail().solve(self._states(sets)).total_mw

    def _states(self, sets: Sequence[Set]) -> States:
        states = self.solver.grid.intact(len(sets))
        for state, one in zip(states, sets, strict=True):
            state[np.concatenate([np.zeros(0, int), *(self.slots[element] for element in one)])] = (
                True
            )
        return States.of(states)

    def _batches(self, sets: Sequence[Set]) -> Sequence[Sequence[Set]]:
        return pieces(
            sets, max(batch_size(grid := self.solver.grid) // (6 if is_small(grid) else 3), 4)
        )

    def _cached(
        self,
        task: Callable[[Sequence[Set]], Answer],
        name: str,
        sets: Sequence[Set],
        runner: Runner,
    ) -> list[Answer]:
        """The answers for the batches of these sets, which all have one size."""
        work, key = self._batches(sets), f"{self.key}/{len(sets[0])}/{name}"
        return list(runner.cached_answers(key, task, work, list(map(tuple, work))))

    def sampled(self, sets: Sequence[Set], runner: Runner) -> dict[Set, float]:
        """The shed with each of these sets out."""
        distinct = list(dict.fromkeys(sets))
        shed_mw = np.concatenate(self._cached(self, "shed", distinct, runner)).tolist()
        return dict(zip(distinct, shed_mw, strict=True))

    def located(self, sets: Sequence[Set], runner: Runner) -> tuple[list[float], Floats]:
        """The shed with each of these sets out, and each bus's part of its mean."""
        totals_mw, sums_mw = zip(*self._cached(self._locate, "located", sets, runner), strict=True)
        return np.concatenate(totals_mw).tolist(), np.sum(sums_mw, axis=0) / len(sets)

    def _locate(self, sets: Sequence[Set]) -> tuple[Floats, Floats]:
        shed = shed_by_bus(self.solver, self._states(sets))
        by_bus = loss_by_bus(self.solver.grid, shed.total_mw, shed.bus_mw, 0.0)
        return shed.total_mw, by_bus.sum(axis=0)

    def search(self, runner: Runner) -> Search:
        def evaluate(sets: Sequence[Set]) -> list[float]:
            return list(np.concatenate(list(runner.answers(self, self._batches(sets)))).tolist())

        return Search(len(self.names), evaluate)

    def random(self, size: int, samples: int, seed: int) -> list[Set]:
        return [
            frozenset(row)
            for row in np.argsort(uniforms(seed, f"{size} out", range(samples), len(self.names)))[
                :, :size
            ].tolist()
        ]

    def cuts(self) -> list[Set]:
        """The corridors around one bus, two neighbours or three, and whole regions: seeds for the worst sets."""
        branches = self.solver.grid.branches
        around = defaultdict[int, set[int]](set)
        ends = [
            (branches.from_bus[s[0]], branches.to_bus[s[0]])
            for s in self.slots
            if s[0] < len(branches)
        ]
        for element, pair in enumerate(ends):
            for bus in pair:
                around[bus].add(element)
        pairs = [(around[a] ^ around[b], {a, b}) for a, b in ends[:CANDIDATES]]
        triples = [
            cut ^ around[bus] for cut, inside in pairs for e in cut for bus in set(ends[e]) - inside
        ]
        grid, starving = self.solver.grid, []
        if ends and is_small(grid):
            units = grid.generators
            supply_mw = np.bincount(
                units.bus, units.capacity_mw * units.in_service, len(grid.buses)
            )
            fixed = np.delete(
                np.c_[branches.from_bus, branches.to_bus],
                np.concatenate(self.slots[: len(ends)]),
                axis=0,
            )
            starving = starving_cuts(grid.demand_mw - supply_mw, np.array(ends), fixed)
        return list(
            map(frozenset, [*around.values(), *(cut for cut, _ in pairs), *triples, *starving])
        )

    def out(self, one: Set) -> str:
        return ", ".join(self.names[element] for element in sorted(one))
