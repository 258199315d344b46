"""An average year: energy and money over several hazards, and their shares."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from engine.arrays import Floats
from engine.consequence.by_bus import lost_load_table
from engine.consequence.durations import SHAPE
from engine.consequence.losses.event_loss import PLAIN, Detail
from engine.consequence.losses.event_loss_table import EventLossTable
from engine.consequence.losses.reach import Measures
from engine.grid.network import Network
from engine.results import descending
from engine.sampling.estimates import Estimate, summed
from engine.sampling.losses import Z_95, Losses
from engine.sampling.return_curve import ReturnCurve, once_in, yearly_rates
from engine.sampling.runner import Runner
from engine.solver.load_shed.compiled.model import CRITICAL, TOTAL
from engine.studies.risk.rated_hazards import RatedHazard
from engine.studies.shared_settings import Money

RETURN_YEARS = (10, 25, 50, 100, 250, 500, 1000)
_HAZARD_COLUMNS = [
    "hazard", "per_year", "losing_per_year", "eens_mwh_per_year", "eens_mwh_per_year_low", "eens_mwh_per_year_high",
    "customer_hours_per_year", "customer_hours_per_year_low", "customer_hours_per_year_high",
    "cost_per_year", "cost_per_year_low", "cost_per_year_high", "repair_cost_per_year", "cost_share",
    "rate_source", "events",
]  # fmt: skip
_LEAST_COST, _RAREST_PER_YEAR, _POINTS, _MOST_ASSETS = 1e-4, 1e-5, 120, 200


@dataclass(frozen=True, eq=False)
class Year:
    """The tables of all hazards that have a rate, at some prices. Money is in millions."""

    hazards: Sequence[RatedHazard]
    values: Money

    @classmethod
    def solved(
        cls, hazards: Sequence[RatedHazard], values: Money, runner: Runner, detail: Detail = PLAIN
    ) -> "Year":
        """With each hazard's table filled."""
        found = []
        for done, hazard in enumerate(hazards):
            with runner.part(done / len(hazards), (done + 1) / len(hazards)):
                found.append(hazard.solved(runner, detail))
        return cls(found, values)

    def with_each(
        self,
        options: Sequence[Measures],
        runner: Runner,
        doing: str,
        skip_lossless_events: bool = False,
    ) -> list["Year"]:
        """For each set of measures, the year with it built. See `EventLossTable.with_each`."""
        each: list[list[RatedHazard]] = [[] for _ in options]
        for done, hazard in enumerate(self.hazards):
            with runner.part(done / len(self.hazards), (done + 1) / len(self.hazards)):
                tables = hazard.table.with_each(options, runner, doing, skip_lossless_events)
            for hazards, table in zip(each, tables, strict=True):
                hazards.append(replace(hazard, table=table))
        return [Year(hazards, self.values) for hazards in each]

    def of_only(self, *hazards: RatedHazard) -> "Year":
        return Year(hazards, self.values)

    def total(self, column: Callable[[EventLossTable], Floats]) -> Estimate:
        """The expected sum over a year of a figure that each event has."""
        return summed(
            [one.yearly_weights * column(one.table) for one in self.hazards],
            unusual_chances=[one.events.unusual_through_time.damage for one in self.hazards],
        )

    def energy(self, tally: int = TOTAL) -> Estimate:
        return self.total(lambda table: table.energy_mwh[:, tally])

    def customers_out(self) -> Estimate:
        """Each event's most customers out at one time, summed over a year."""
        return self.total(lambda table: table.customers_out)

    def customer_hours(self) -> Estimate:
        return self.total(lambda table: table.customer_hours)

    def facility_hours(self) -> Estimate:
        """Without supply, summed over the critical facilities."""
        return self.total(lambda table: table.all_facility_hours)

    def lost_load_costs(self, table: EventLossTable) -> Floats:
        """Per event."""
        return self.values.cost_of(table.by_duration_mwh)

    def event_costs(self, table: EventLossTable) -> Floats:
        """Per event: its lost load and its repairs."""
        return self.lost_load_costs(table) + table.repair_cost

    def mean_prices(self, table: EventLossTable) -> Floats:
        """Per event: what one of its lost MWh costs on average."""
        return self.lost_load_costs(table) / table.energy_mwh[:, TOTAL].clip(min=1e-9)

    def by_duration_mwh(self) -> Floats:
        """The year's `energy_by_duration`."""
        each = (
            np.tensordot(one.yearly_weights, one.table.by_duration_mwh, 1) / len(one.table)
            for one in self.hazards
        )
        return sum(each, np.zeros(SHAPE))

    def cost(self) -> Estimate:
        return self.total(self.event_costs)

    def metrics(self) -> dict[str, Estimate]:
        critical_prices = self.values.prices[1]
        return {
            "eens_mwh_per_year": self.energy(),
            "cost_per_year": self.cost(),
            "lost_load_cost_per_year": self.total(self.lost_load_costs),
            "critical_cost_per_year": self.total(
                lambda table: np.tensordot(table.by_duration_mwh[:, 1], critical_prices)
            ),
            "repair_cost_per_year": self.total(lambda table: table.repair_cost),
            "critical_eens_mwh_per_year": self.energy(CRITICAL),
            "customers_out_per_year": self.customers_out(),
            "customer_hours_per_year": self.customer_hours(),
        }

    @property
    def late_share(self) -> float:
        """Of the cost of lost load, the part that comes after an outage's first day."""
        costs = self.by_duration_mwh() * self.values.prices
        return float(costs[..., -1].sum() / max(costs.sum(), 1e-300))

    def by_event(self) -> pd.DataFrame:
        """The whole event loss table. The sum of `per_year` × a loss is that loss in a year."""
        parts = [
            pd.DataFrame(
                {
                    "hazard": one.title,
                    "event": one.table.numbers + 1,
                    "name": one.hazard.event_names(one.table.numbers),
                    "per_year": one.yearly_weights / len(one.table),
                    "ens_mwh": one.table.energy_mwh[:, TOTAL],
                    "customers_out": one.table.customers_out,
                    "customer_hours": one.table.customer_hours,
                    "cost": self.event_costs(one.table),
                    "repair_cost": one.table.repair_cost,
                }
            ).assign(cost_per_year=lambda table: table["per_year"] * table["cost"])
            for one in self.hazards
        ]
        columns = [
            "hazard",
            "event",
            "name",
            "per_year",
            "ens_mwh",
            "customers_out",
            "customer_hours",
            "cost",
            "repair_cost",
            "cost_per_year",
        ]
        return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=columns)

    def by_hazard(self) -> pd.DataFrame:
        rows, whole = [], max(self.cost().value, 1e-300)
        for one in self.hazards:
            alone = self.of_only(one)
            energy, cost, hours = alone.energy(), alone.cost(), alone.customer_hours()
            rows.append(
                {
                    "hazard": one.title,
                    "per_year": one.hazard.stated_per_year,
                    "losing_per_year": alone.total(_loses_load).value,
                    "eens_mwh_per_year": energy.value,
                    "eens_mwh_per_year_low": energy.low,
                    "eens_mwh_per_year_high": energy.high,
                    "customer_hours_per_year": hours.value,
                    "customer_hours_per_year_low": hours.low,
                    "customer_hours_per_year_high": hours.high,
                    "cost_per_year": cost.value,
                    "cost_per_year_low": cost.low,
                    "cost_per_year_high": cost.high,
                    "repair_cost_per_year": alone.total(lambda table: table.repair_cost).value,
                    "cost_share": cost.value / whole,
                    "rate_source": one.hazard.rate_source,
                    "events": len(one.table),
                }
            )
        return descending(pd.DataFrame(rows, columns=_HAZARD_COLUMNS), "cost_per_year")

    def by_bus(self, grid: Network) -> Floats:
        """MWh a year."""
        each = (one.per_year * one.table.by_bus for one in self.hazards)
        return sum(each, np.zeros(len(grid.buses)))

    def lost_load(self, grid: Network) -> pd.DataFrame:
        return lost_load_table(grid, {"eens_mwh_per_year": self.by_bus(grid)})

    def by_area(self, grid: Network) -> pd.DataFrame:
        buses, energy_mwh = grid.buses, self.by_bus(grid)
        lost_mwh = np.zeros((len(buses), *SHAPE[1:]))
        for hazard in self.hazards:
            rates = hazard.yearly_weights / len(hazard.table)
            for per_year, row in zip(rates, hazard.table.rows.values(), strict=True):
                assert row.by_bus
                lost_mwh[row.by_bus.buses] += per_year * row.by_bus.by_duration_mwh
        cost = (lost_mwh * self.values.prices[1 * buses.critical]).sum(axis=(1, 2))
        each = pd.DataFrame(
            {
                "area": buses.area,
                "name": buses.area_name,
                "eens_mwh_per_year": energy_mwh,
                "lost_load_cost_per_year": cost,
            }
        )
        table = each.groupby("area", as_index=False).agg(
            {"name": "first", "eens_mwh_per_year": "sum", "lost_load_cost_per_year": "sum"}
        )
        table = table[table["eens_mwh_per_year"] > 0]
        return descending(
            table.assign(energy_share=table["eens_mwh_per_year"] / energy_mwh.sum()), "energy_share"
        )

    def assets_of(self, hazard: RatedHazard) -> pd.DataFrame:
        """What a year would not lose if an asset never failed. A saved MWh has its event's mean price."""
        assets, count = hazard.events.assets, len(hazard.table)
        saved_mwh = hazard.table.savings()
        saved_cost = hazard.table.savings(self.mean_prices(hazard.table))
        # Of repairs and of their squares. The last column is for damage that is of no asset.
        sums = np.zeros((2, len(assets) + 1))
        for yearly, row in zip(hazard.yearly_weights, hazard.table.rows.values(), strict=True):
            costs = defaultdict[int, float](float)
            for hit in row.counted_damage:
                costs[assets.of_component[hit.components[0]]] += yearly * hit.cost
            for asset, cost in costs.items():
                sums[:, asset] += cost, cost**2
        repairs, squares = sums[:, :-1] / count
        repair_margin = Z_95 * np.sqrt((squares - repairs**2).clip(min=0) / max(count - 1, 1))
        per_year = hazard.per_year
        cost = per_year * saved_cost.mean + repairs
        below, above = (
            np.hypot(per_year * margin, repair_margin) for margin in saved_cost.margins()
        )
        table = pd.DataFrame({
            "asset": pd.Series(assets.names, dtype=object),
            "cost_per_year": cost, "low": (cost - below).clip(min=0), "high": cost + above,
            "eens_mwh_per_year": per_year * saved_mwh.mean,
            "repair_cost_per_year": repairs,
        })  # fmt: skip
        return descending(table[table["cost_per_year"] > 0], "cost_per_year")

    def by_asset(self) -> pd.DataFrame:
        """Over all hazards, with the one that costs most at each."""
        figures = ["cost_per_year", "low", "high", "eens_mwh_per_year", "repair_cost_per_year"]
        parts = [self.assets_of(one).assign(hazard=one.title) for one in self.hazards]
        if not any(map(len, parts)):
            return pd.DataFrame(columns=["asset", *figures, "hazard"])
        each = descending(pd.concat(filter(len, parts)), "cost_per_year")
        for end in ("low", "high"):  # the hazards' margins add as variances do
            each[end] = (each[end] - each["cost_per_year"]) ** 2
        sums = dict.fromkeys(figures, "sum") | {"hazard": "first"}
        table = each.groupby("asset", sort=False, as_index=False).agg(sums)
        table["low"] = (table["cost_per_year"] - np.sqrt(table["low"])).clip(lower=0)
        table["high"] = table["cost_per_year"] + np.sqrt(table["high"])
        return descending(table, "cost_per_year").head(_MOST_ASSETS)

    @cached_property
    def _curves(self) -> list[ReturnCurve]:
        return [
            ReturnCurve(
                Losses(self.event_costs(one.table), one.table.weights),
                one.events.occurrences(one.table.numbers),
                one.per_year,
            )
            for one in self.hazards
        ]

    def exceedance(self) -> pd.DataFrame:
        """The loss exceedance curve: how often one event of any hazard costs at least so much."""
        levels = np.unique(np.concatenate([[0.0], *(one.levels() for one in self._curves)]))
        levels = levels[levels > _LEAST_COST]
        if len(levels) > _POINTS:
            marks = np.r_[
                np.geomspace(levels[0], levels[-1], _POINTS // 2),
                levels[-_POINTS // 2 :],
                [self.once_in(years).value for years in RETURN_YEARS],
            ]
            levels = np.unique(levels[np.searchsorted(levels, marks).clip(max=len(levels) - 1)])
        table = pd.DataFrame(
            dict(
                zip(
                    ("event_cost", "per_year", "low", "high"),
                    (levels, *yearly_rates(self._curves, levels)),
                    strict=True,
                )
            )
        )
        table = table[table["per_year"] >= _RAREST_PER_YEAR]
        return table.assign(return_period_years=1 / table["per_year"])

    def once_in(self, years: float) -> Estimate:
        """The most that one event costs at least this often, on average."""
        return once_in(self._curves, years)

    def tail_mean(self, column: Callable[[EventLossTable], Floats], per_year: float) -> Estimate:
        """The mean of a figure over the worst events, which together come so often in a year.

        It is the CVaR in Rockafellar and Uryasev's form (2000), with rates for chances. If all
        events together are rarer than that, the rest counts as no loss.
        """
        if not self.hazards:
            return Estimate(0.0)
        values = np.concatenate([column(one.table) for one in self.hazards])
        rates = np.concatenate([one.yearly_weights / len(one.table) for one in self.hazards])
        order = np.argsort(-values)
        level = values[order][np.cumsum(rates[order]) > per_year].max(initial=0)
        return summed(
            [
                level / len(self.hazards)
                + one.yearly_weights * (column(one.table) - level).clip(min=0) / per_year
                for one in self.hazards
            ],
            unusual_chances=[one.events.unusual_through_time.damage for one in self.hazards],
        )

    def return_periods(self) -> pd.DataFrame:
        rows = [
            (years, (one := self.once_in(years)).value, one.low, one.high) for years in RETURN_YEARS
        ]
        return pd.DataFrame(rows, columns=["return_period_years", "event_cost", "low", "high"])


def _loses_load(table: EventLossTable) -> Floats:
    return np.asarray(table.energy_mwh.any(axis=1), float)
