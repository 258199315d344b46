"""First guesses at what supply, ratings and protection are worth, from the sampled losses."""

import copy
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from engine.arrays import Floats
from engine.consequence.instants import Instants
from engine.consequence.standing import net_of
from engine.measures.measure import Measure
from engine.sizing import is_small
from engine.solver.load_shed.compiled.model import TOTAL
from engine.solver.load_shed.shed import ShedSolver
from engine.solver.load_shed.states import States
from engine.studies.risk.rated_hazards import RatedHazard
from engine.studies.risk.year import Year

_MOST_CELLS = 4_000_000  # instants × buses


class Worth:
    """Of one hazard, in millions of present value. Each guess is meant to err on the high side."""

    def __init__(self, year: Year, hazard: RatedHazard, annuity: float) -> None:
        self.hazard, self.grid, table = hazard, hazard.events.scenario.grid, hazard.table
        self._rows, self._saved_cost = (
            list(table.rows.values()),
            table.savings(year.mean_prices(table)),
        )
        instants = [row.instants for row in self._rows if row.instants]
        per_event = annuity * hazard.yearly_weights / len(table)
        self._event_costs, self._per_event = per_event * year.event_costs(table), per_event
        self._value = year.mean_value(table)
        self._annuity, parts = annuity, self._some(instants)
        solver = hazard.events.restoration.solver
        sheds = [solver.solve(one.states, flows=True, prices=True, pro_rata=False) for one in parts]
        events = np.searchsorted(table.numbers, np.concatenate([one.event for one in parts]))
        # Per instant: what one MW is worth there, and how long its event is short.
        per_mwh = per_event * year.mean_prices(table)
        self.per_mw = np.concatenate([one.hours for one in parts]) * per_mwh[events]
        self.per_mw *= len(instants) / len(parts)
        self._events, self._states = events, States.joined([one.states for one in parts], self.grid)
        self._shed_mw = np.concatenate([shed.total_mw for shed in sheds])
        self.loss_mw = np.concatenate([net_of(one.shed.total_mw, one.standing_mw) for one in parts])
        self.short_hours = table.energy_mwh[events, TOTAL] / self.loss_mw.clip(min=1e-9)
        self.price = np.vstack([shed.price for shed in sheds]).clip(0, self.grid.buses.weight.max())
        self.price /= self.grid.buses.weight.max()
        self.bus_mw = np.vstack([shed.bus_mw for shed in sheds])
        self.binding = np.vstack([shed.binding[:, self.grid.slots.branches] for shed in sheds])

    def _some(self, instants: Sequence[Instants]) -> Sequence[Instants]:
        cells = np.cumsum([len(one.event) * len(self.grid.buses) for one in instants])
        return instants[: max(1, int(np.searchsorted(cells, _MOST_CELLS)))]

    @property
    def whole(self) -> float:
        """Of all that the hazard costs."""
        return float(self._event_costs.sum())

    @cached_property
    def by_component(self) -> tuple[Floats, Floats]:
        """Per component: its repairs, and an equal share in the cost of each event that damages it."""
        repairs, shares = np.zeros((2, self.grid.slots.size))
        for weight, cost, row in zip(self._per_event, self._event_costs, self._rows, strict=True):
            for hit in row.event.damage:
                repairs[hit.components[0]] += weight * hit.cost
                shares[hit.components[0]] += cost / len(row.event.damage)
        return repairs, shares

    def if_safe(self, slots: Sequence[int]) -> float:
        """Of the load that is saved if these components never fail.

        A substation may stand behind another that has failed, so its own load counts in any case.
        """
        hazard, first_bus, gains = self.hazard, self.grid.slots.buses.start, self._saved_cost
        assets = np.unique(hazard.events.assets.of_component[slots])
        error = np.sqrt(gains.variance / gains.count) * (not is_small(self.grid))
        saved = (gains.mean - error / 2)[assets[assets >= 0]].sum()
        own_mwh = hazard.table.by_bus[
            [slot - first_bus for slot in slots if slot >= first_bus]
        ].sum()
        return float(self._annuity * hazard.per_year * max(saved, self._value * own_mwh))

    def of_building(self, measures: Sequence[Measure]) -> float:
        """Of the load that is saved at the sampled instants, less one standard error.
        What is built is taken never to fail."""
        hazard = self.hazard.events
        scenario = hazard.scenario.with_added(measures)
        solver = ShedSolver(scenario.grid, hazard.settings.flow, scenario.state)
        shed_mw = solver.solve(self._states.with_more(self.grid, scenario.grid)).total_mw
        saved = self.per_mw * np.minimum(self._shed_mw - shed_mw, self.loss_mw)
        each = np.bincount(self._events, saved, len(self._rows))
        return float(each.sum() - each.std() * np.sqrt(len(each)))

    def survival(self, sources: Sequence[Measure]) -> Floats:
        """(instants, sources): 0 where the instant's event would damage that source, and else 1."""
        earlier, numbers = self.hazard.events, self.hazard.table.numbers.tolist()
        hazard = earlier.on(earlier.scenario.with_added(sources))
        end = hazard.scenario.grid.slots.generators.stop
        whole = np.ones((len(numbers), hazard.scenario.grid.slots.size), bool)
        for row in np.unique(self._events).tolist():
            for hit in hazard.event_again(numbers[row], earlier, self._rows[row].event).damage:
                whole[row, list(hit.components)] = False
        return 1.0 * whole[:, end - len(sources) : end][self._events]

    def of_limits(self, rows: Sequence[int], added_mw: float) -> float:
        """Of more rating on these branches."""
        saved_mw = np.minimum(self.binding[:, rows].sum(axis=1) * added_mw, self.loss_mw)
        return float(self.per_mw @ saved_mw)


class SupplyWorth:
    """Of supply at each bus, against all hazards together."""

    def __init__(self, worths: Sequence[Worth]) -> None:
        self.per_mw = np.vstack(
            [one.per_mw[:, None] * one.price for one in worths]
        )  # (instants, buses)
        self.own_mw = np.vstack([one.bus_mw for one in worths])
        self.loss_mw = np.concatenate([one.loss_mw for one in worths])
        self.short_hours = np.concatenate([one.short_hours for one in worths])

    @property
    def first_mw(self) -> Floats:
        """Per bus, of the first MW there."""
        return np.asarray(self.per_mw.sum(axis=0))

    def surviving(self, buses: Sequence[int], survival: Floats) -> "SupplyWorth":
        """Of sources at these buses that give only this share of their size at each instant."""
        found = copy.copy(self)
        found.per_mw = self.per_mw.copy()
        found.per_mw[:, buses] *= survival
        return found

    def need_mw(self, bus: int, wide: bool) -> Floats:
        """Per instant, how much can be used at this bus: its own shed, or `wide` all the loss."""
        return self.loss_mw if wide else np.minimum(self.own_mw[:, bus], self.loss_mw)

    def best_size_mw(self, bus: int, wide: bool, cost_per_mw: float) -> float:
        """The size at which one more MW is needed just often enough to pay. If none does, the smallest need."""
        need_mw, worth = self.need_mw(bus, wide), self.per_mw[:, bus]
        order = np.flatnonzero(need_mw * worth > 0)
        order = order[np.argsort(-need_mw[order], kind="stable")]
        enough = np.searchsorted(
            np.cumsum(worth[order]), min(cost_per_mw, 0.8 * worth[order].sum())
        )
        return float(need_mw[order[enough]]) if len(order) else 0.0

    def of(self, bus: int, size_mw: float, wide: bool, hours: float = np.inf) -> float:
        lasts = np.minimum(hours / self.short_hours.clip(min=1e-9), 1)
        return float(self.per_mw[:, bus] @ (lasts * np.minimum(self.need_mw(bus, wide), size_mw)))
