"""Each hazard as a trial."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from engine.arrays import Bools, Floats
from engine.errors import InputError
from engine.flow.shed import ShedSolver
from engine.sampling.batching import batches, pieces
from engine.sampling.runner import Runner
from engine.sampling.sequential import Plan
from engine.sampling.weighted import Losses
from engine.scenario import Scenario
from engine.sizing import batch_size, is_small
from engine.studies.cascade.events import Events as CascadeEvents
from engine.studies.cascade.settings import Settings as CascadeSettings
from engine.studies.cascade.simulation import Simulation as CascadeSimulation
from engine.studies.outages import hilp
from engine.studies.planning.trial import Outcomes, Shortfalls, Trial
from engine.studies.recovery.crews import Recovery
from engine.studies.typhoon import all_storms, one_storm
from engine.studies.typhoon.damage import assess, events_of
from engine.studies.typhoon.exposure import Exposure
from engine.studies.typhoon.through_time import TyphoonFaults
from engine.studies.windstorm.settings import Settings as WindstormSettings
from engine.studies.windstorm.simulation import Simulation as WindstormSimulation


def _timeless(scenario: Scenario, states: Bools, chances: Floats) -> Shortfalls:
    ones = np.ones(len(states))
    return Shortfalls(
        states,
        ones,
        np.outer(ones, scenario.grid.generators.capacity_mw),
        ones,
        np.arange(len(states)),
        chances,
    )


def _totals(solver: ShedSolver, states: Bools) -> Floats:
    shed = solver.solve(states)
    return np.array([shed.total_mw, shed.critical_mw])


class _Extreme(Trial):
    usual_samples = (4000, 300)
    model = hilp.Settings

    @cached_property
    def _failed(self) -> Bools:
        events = hilp.Events.of(self.scenario, self.settings)
        failed = events.draw(np.arange(self.samples))
        failed = failed[(failed & events.near).sum(axis=1) >= events.threshold]
        if not len(failed):
            raise InputError("no event reaches the proximity threshold; lower it, or draw more")
        return failed

    def _states(self, scenario: Scenario) -> Bools:
        events = hilp.Events.of(scenario, self.settings)
        states = scenario.grid.intact(len(self._failed))
        states[:, scenario.grid.slots.branches] = events.corridors.branches_of(self._failed)
        return states

    def outcomes(self, scenario: Scenario) -> Outcomes:
        states = self._states(scenario)
        task = partial(_totals, ShedSolver(scenario.grid, self.settings.flow, scenario.state))
        work = pieces(states, batch_size(scenario.grid))
        total, critical = np.hstack(list(self.runner.answers(task, work)))
        return Outcomes(Losses(total, np.ones(len(total))), Losses(critical, np.ones(len(total))))

    def shortfalls(self, scenario: Scenario) -> Shortfalls:
        states = self._states(scenario)
        return _timeless(scenario, states, np.full(len(states), 1 / len(states)))


class _Typhoon(Trial):
    usual_samples = (2000, 100)
    measures = ("der", "parallel", "harden")
    model: Any = one_storm.Settings

    @cached_property
    def ensemble(self) -> Any:
        return one_storm.ensemble_of(one_storm.storm_of(self.scenario, self.settings))

    def _events(self, scenario: Scenario) -> Any:
        return events_of(Exposure.of(scenario, self.settings), self.ensemble, self.runner)

    def outcomes(self, scenario: Scenario) -> Outcomes:
        damage = assess(
            self._events(scenario), Plan(self.samples, batch_size(scenario.grid)), self.runner
        )
        return Outcomes(damage.shed, damage.critical)

    def shortfalls(self, scenario: Scenario) -> Shortfalls:
        events = self._events(scenario)
        _, states, weight = events.draw(np.arange(self.samples))
        chances = np.r_[weight / self.samples, events.listed_chances]
        likely = chances > 1e-9 * chances.max()
        return _timeless(
            scenario,
            np.vstack([states, events.states(events.listed.failed())])[likely],
            chances[likely],
        )


class _AllTyphoons(_Typhoon):
    usual_samples = (4000, 200)
    model = all_storms.Settings

    @cached_property
    def ensemble(self) -> Any:
        return all_storms.ensemble_of(self.scenario, self.settings)[0]


@dataclass(frozen=True, eq=False)
class _Follow:
    """A storm's events through time, with no more than a plan needs of them."""

    recovery: Recovery
    storm: Any  # it has `faults` and `wind_ms`
    step_hours: float

    def __call__(self, batch: range) -> list[Any]:
        return [
            self.recovery.follow(
                self.recovery.repairs(self.storm.faults(k), self.storm.wind_ms, self.step_hours)
            )
            for k in batch
        ]


class _Windstorm(Trial):
    usual_samples = (60, 8)
    unit = "MWh"
    measures: tuple[str, ...] = ("der", "storage", "parallel", "harden", "crews")
    model: Any = WindstormSettings

    def _follow(self, scenario: Scenario) -> _Follow:
        simulation = WindstormSimulation(scenario, self.settings)
        return _Follow(simulation.recovery, simulation.weather, 1.0)

    def _courses(self, scenario: Scenario) -> Iterator[Any]:
        for courses in self.runner.answers(
            self._follow(scenario), batches(self.samples, 30 if is_small(scenario.grid) else 2)
        ):
            yield from courses

    def outcomes(self, scenario: Scenario) -> Outcomes:
        courses = list(self._courses(scenario))
        ones = np.ones(self.samples)
        total = np.array([course.energy_mwh.sum() for course in courses])
        critical = np.array([course.total_critical_mwh for course in courses])
        return Outcomes(
            Losses(total, ones),
            Losses(critical, ones),
            tuple((course.hours, course.shed_mw) for course in courses),
        )

    def shortfalls(self, scenario: Scenario) -> Shortfalls:
        grid, parts = scenario.grid, []
        for event, course in enumerate(self._courses(scenario)):
            shedding = np.flatnonzero(course.energy_mwh > 0)
            parts.append(
                (
                    course.states[shedding][:, grid.slots.branches],
                    np.diff(course.hours)[shedding],
                    np.full(len(shedding), event),
                )
            )
        branches, hours, events = map(np.concatenate, zip(*parts, strict=True))
        states = grid.intact(len(hours))
        states[:, grid.slots.branches] = branches
        moments = _timeless(scenario, states, np.full(self.samples, 1 / self.samples))
        return moments._replace(
            hours=hours,
            event=events,
            capacity_mw=moments.capacity_mw * (grid.generators.kind != "storage"),
        )


class _TyphoonRecovery(_Windstorm):
    usual_samples = (200, 8)
    model = one_storm.Settings

    def _follow(self, scenario: Scenario) -> _Follow:
        exposure = Exposure.of(scenario, self.settings)
        storm = one_storm.storm_of(scenario, self.settings)
        recovery = Recovery(scenario, self.settings, exposure.corridors)
        return _Follow(recovery, TyphoonFaults(exposure, storm, recovery), storm.step_hours)


def _restored(simulation: CascadeSimulation, events: list[Any]) -> list[tuple[float, float]]:
    outcomes = map(simulation.restoration.restore, events)
    return [(outcome.energy_mwh(), outcome.energy_mwh(critical=True)) for outcome in outcomes]


class _Cascades(Trial):
    usual_samples = (500, 100)
    unit = "MWh"
    measures = ("der", "storage", "parallel")
    model = CascadeSettings

    @cached_property
    def _events(self) -> list[Any]:
        events = CascadeEvents(self.scenario.network, self.settings)
        return [events[number] for number in range(self.samples)]

    def outcomes(self, scenario: Scenario) -> Outcomes:
        task = partial(_restored, CascadeSimulation.of(scenario, self.settings))
        work = pieces(self._events, 50)
        total, critical = np.vstack(list(self.runner.answers(task, work))).T
        weights = np.array([event.weight for event in self._events])
        return Outcomes(Losses(total, weights), Losses(critical, weights))

    def shortfalls(self, scenario: Scenario) -> Shortfalls:
        """Storage and the study's own PV are left out of these; the plan is judged with them."""
        grid, parts = scenario.grid, []
        restoration = CascadeSimulation.of(
            scenario, self.settings.model_copy(update={"storage_share": 0, "pv_share": 0})
        ).restoration
        for number, event in enumerate(self._events):
            outcome = restoration.restore(event)
            steps = outcome.steps.take(outcome.shed_mw > 0)
            hours = steps.length_hours * outcome.repeats[outcome.shed_mw > 0]
            parts.append(
                (
                    steps.states,
                    steps.load_scale,
                    steps.capacity_mw * (grid.generators.kind != "storage"),
                    hours,
                    np.full(len(hours), number),
                )
            )
        columns: Any = map(np.concatenate, zip(*parts, strict=True))
        return Shortfalls._make(
            [*columns, np.array([event.weight for event in self._events]) / self.samples]
        )


HAZARDS: dict[str, type[Trial]] = {
    "hilp": _Extreme,
    "typhoon": _Typhoon,
    "typhoon-risk": _AllTyphoons,
    "windstorm": _Windstorm,
    "cascade": _Cascades,
}


def trial_of(
    hazard: str,
    scenario: Scenario,
    values: Mapping[str, Any],
    seed: int,
    size: float,
    runner: Runner,
) -> Trial:
    through_time = hazard == "typhoon" and one_storm.Settings.checked(values).recovery
    return (_TyphoonRecovery if through_time else HAZARDS[hazard])(
        scenario, values, seed, size, runner
    )


def warm_up() -> None:
    one_storm.warm_up()
