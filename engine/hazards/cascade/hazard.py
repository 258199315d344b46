"""Cascades: the energy not supplied, and what storage and PV are worth against it.

After "Using Utility Outage Statistics to Quantify Improvements in Bulk Power System Resilience".
"""

import dataclasses
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
import pandas as pd

from engine.consequence.assets import Assets
from engine.consequence.damage import Damage, Event
from engine.consequence.events import Observed
from engine.consequence.losses.event_loss import Detail
from engine.consequence.losses.event_loss_table import EventLossTable
from engine.consequence.losses.recovery import observed_figure, observed_values
from engine.consequence.restoration.trajectory import Trajectory
from engine.grid.reference import Reference
from engine.hazards.cascade.comparison import comparison, comparison_sentence, squares_by_case
from engine.hazards.cascade.draws import Draws
from engine.hazards.cascade.new_lines import NewLines
from engine.hazards.cascade.settings import Settings
from engine.hazards.cascade.squares import even_cutoffs, risk_squares
from engine.hazards.hazard import Assessment, Hazard, Stages
from engine.measures.sources import Pv, Storage
from engine.results import Result, percent
from engine.rounding import estimated
from engine.sampling.runner import Runner
from engine.sampling.sequential import Sampling
from engine.scenario import Scenario
from engine.sizing import is_small
from engine.solver.load_shed.compiled.model import CRITICAL, TOTAL
from engine.solver.load_shed.shed import ANY_SHED_MW

LINE, UNIT = "Line", "Unit"  # the kinds of damage
_ALL_LISTED = 100_000


class Cascades(Hazard[Settings]):
    """Its scenario is the one given, with the settings' storage and PV added at every load."""

    name, title, settings_type = "cascade", "Cascades", Settings
    at_peak = False
    renamed = {"energy_ranking": "components"}
    references = (
        "Kelly-Gorham, Hines, Zhou and Dobson. Using Utility Outage Statistics to Quantify Improvements in "
        "Bulk Power System Resilience",
    )

    def __init__(self, scenario: Scenario, settings: Settings, draws: Draws | None = None) -> None:
        super().__init__(_with_shares(scenario, settings), settings)
        self._given, self.draws = scenario, draws or Draws(scenario.network, settings)
        grid = self.scenario.grid
        self._first_unit = grid.slots.generators.start
        self._new_lines = NewLines(self.draws, grid)
        exposed = np.r_[
            self.draws.spread.lines, self._new_lines.rows, self._first_unit + self.draws.units
        ]
        self.assets = Assets.each_of(grid, exposed)

    @property
    def given(self) -> Scenario:
        return self._given

    def on(self, scenario: Scenario) -> Self:
        return type(self)(scenario, self.settings, self.draws)

    def event(self, number: int) -> Event:
        branches, units, repair_hours, weight, course = self.draws.cascade(number)
        new_lines, their_hours = self._new_lines.taken_by(number, course)
        slots = np.r_[branches, self._first_unit + units, new_lines].tolist()
        damage = (
            Damage((slot,), 0.0, hours, LINE)
            if slot < self._first_unit
            else Damage((slot,), 0.0, hours, UNIT, own_staff=True)
            for slot, hours in zip(
                slots, [*repair_hours.tolist(), *their_hours.tolist()], strict=True
            )
        )
        return Event(tuple(damage), weight)

    def energy_sampling(self) -> Sampling:
        small, settings = is_small(self.scenario.grid), self.settings
        samples = _samples(self.scenario, settings)
        return Sampling(samples, 50 if small else 5, settings.precision, ranked=samples)

    @classmethod
    def planning_samples(cls, settings: Settings) -> tuple[int, int]:
        return 500, 100

    def stages(self) -> Stages:
        return Stages(0, 0, 0.06 if self.settings.compare else 1)

    def observe(self, trajectories: Sequence[Trajectory]) -> Observed:
        kinds = [[repair.damage.kind for repair in one.repairs] for one in trajectories]
        figures = {
            "initial_shed_mw": [one.total_mw[0] for one in trajectories],
            "duration_hours": [one.duration_hours for one in trajectories],
            "lines_out": [each.count(LINE) for each in kinds],
            "units_out": [each.count(UNIT) for each in kinds],
        }
        return Observed({name: np.array(values) for name, values in figures.items()}, {})

    def complete(self, result: Result, assessment: Assessment, runner: Runner) -> None:
        energy, settings, metrics, tables = (
            assessment.energy,
            self.settings,
            result.metrics,
            result.tables,
        )
        assert energy
        events, count = _event_table(energy), energy.drawn
        cutoffs = settings.large_mw, settings.long_hours
        if settings.even_squares:
            cutoffs = even_cutoffs(events)
        tables["events"] = events if count <= _ALL_LISTED else events[events["ens_mwh"] > 0]
        tables["components"] = tables["components"].query("index_mwh != 0")
        tables["squares"] = risk_squares(events, count, *cutoffs)
        tables["ens_mwh_exceedance"] = energy.losses().exceedance("ens_mwh", ANY_SHED_MW, 1e-7)
        for name in ("initial_shed_mw", "duration_hours"):
            metrics[name] = observed_figure(energy, name).mean()
            tables[f"{name}_exceedance"] = observed_figure(energy, name).exceedance(
                name, ANY_SHED_MW, 1e-7
            )
        if settings.compare and not runner.this_pass.puts_off("the comparison of shares"):
            sampling = dataclasses.replace(self.energy_sampling(), samples=count, precision=None)

            def events_with(changes: dict[str, Any]) -> pd.DataFrame:
                other = Cascades(self.given, settings.model_copy(update=changes), self.draws)
                return _event_table(
                    EventLossTable.of(other, sampling, runner, Detail(observed=True))
                )

            tables |= comparison(events_with, runner)
            tables["comparison_squares"] = squares_by_case(tables, count, *cutoffs)
        if np.isnan(self.scenario.network.generators.ramp_mw_per_hour).all():
            result.notes.append(
                "This network has no ramp rates or restart times; those under Repair apply."
            )
        mean_mwh = metrics["ens_mwh"].value
        if (worst_mwh := (events["ens_mwh"] * events["weight"]).max() / count) > 0.25 * mean_mwh:
            remedy = "Tail sampling steadies it" if settings.sampling == "plain" else "Draw more"
            result.warnings.append(
                f"One event makes {percent(worst_mwh / mean_mwh)} of the mean, so it is rough. {remedy}."
            )
        result.summary = (
            f"{estimated(metrics['shedding_share'], '%')} of cascades shed load. Over all of them "
            f"{estimated(metrics['ens_mwh'], 'MWh')} is not supplied, on average."
        )
        if "comparison" in tables:
            result.summary += f" {comparison_sentence(tables['comparison'])}"
        result.settings |= {"large_mw": cutoffs[0], "long_hours": cutoffs[1]}


def _samples(scenario: Scenario, settings: Settings) -> int:
    return settings.samples or (2000 if is_small(scenario.grid) else 300)


def _with_shares(scenario: Scenario, settings: Settings) -> Scenario:
    grid, added = scenario.grid, list[Storage | Pv]()
    for bus, load_mw in zip(
        map(Reference.at_bus, grid.buses.id), grid.demand_mw.tolist(), strict=True
    ):
        if load_mw and settings.storage_share:
            added.append(Storage(bus, settings.storage_share * load_mw, settings.storage_hours))
        if load_mw and settings.pv_share:
            added.append(Pv(bus, settings.pv_share * load_mw))
    return scenario.with_added(added) if added else scenario


def _event_table(energy: EventLossTable) -> pd.DataFrame:
    own = ("initial_shed_mw", "duration_hours", "lines_out", "units_out")
    return pd.DataFrame({
        "event": energy.numbers + 1,
        "ens_mwh": energy.energy_mwh[:, TOTAL],
        "critical_ens_mwh": energy.energy_mwh[:, CRITICAL],
        **{name: observed_values(energy, name) for name in own},
        "weight": energy.weights,
    })  # fmt: skip
