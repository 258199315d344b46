"""Cascades drawn and restored, a batch at a time."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.arrays import Floats
from engine.sampling.estimates import Moments
from engine.sampling.runner import Runner
from engine.sampling.sequential import Plan, sample
from engine.sampling.weighted import Losses
from engine.scenario import Scenario
from engine.sizing import is_small
from engine.studies.cascade.events import Event, Events
from engine.studies.cascade.restoration import Outcome, Restoration
from engine.studies.cascade.settings import Settings

_COLUMNS = [
    "event",
    "ens_mwh",
    "critical_ens_mwh",
    "initial_shed_mw",
    "duration_hours",
    "lines_out",
    "units_out",
    "weight",
]


@dataclass(frozen=True, eq=False)
class Simulation:
    events: Events
    restoration: Restoration

    @classmethod
    def of(cls, scenario: Scenario, settings: Settings) -> "Simulation":
        return cls(Events(scenario.network, settings), Restoration(scenario, settings))

    def __call__(self, batch: range) -> tuple[Floats, Moments]:
        rows = []
        blame_mwh = np.zeros((len(batch), self.restoration.given.grid.slots.generators.stop))
        for row, number in enumerate(batch):
            event = self.events[number]
            outcome = self.restoration.restore(event)
            energy_mwh = outcome.energy_mwh()
            rows.append(
                (
                    number + 1,
                    energy_mwh,
                    outcome.energy_mwh(critical=True),
                    outcome.shed_mw[0],
                    outcome.duration_hours,
                    len(event.branches),
                    len(event.units),
                    event.weight,
                )
            )
            if energy_mwh > 0:
                blame_mwh[row, self.restoration.slots(event)] = (
                    event.weight * energy_mwh * self._blame(event, outcome)
                )
        return np.array(rows), Moments.of(blame_mwh)

    def _blame(self, event: Event, outcome: Outcome) -> Floats:
        """The share of the shed that each component's return would end, in the step that loses most."""
        slots = self.restoration.slots(event)
        worst = int((outcome.shed_mw * outcome.steps.length_hours * outcome.repeats).argmax())
        steps = outcome.steps.take(np.full(len(slots) + 1, worst))
        steps.states[1 + np.arange(len(slots)), slots] = False
        steps.capacity_mw[1 + len(event.branches) + np.arange(len(event.units)), event.units] = (
            self.restoration.grid.generators.capacity_mw[event.units]
        )
        shed_mw = self.restoration.without_storage(steps).total_mw
        return np.asarray(1 - shed_mw[1:] / max(shed_mw[0], 1e-9)) * (shed_mw[0] > 0)


def simulate(
    scenario: Scenario, settings: Settings, runner: Runner
) -> tuple[pd.DataFrame, Moments]:
    small = is_small(scenario.grid)
    plan = Plan(
        settings.samples or (2000 if small else 300), 50 if small else 5, settings.precision
    )
    parts, blame = [], None
    for rows, moments in sample(
        runner,
        Simulation.of(scenario, settings),
        plan,
        lambda batch: batch[0][:, 1] * batch[0][:, -1],
        "MWh",
    ):
        parts.append(rows)
        blame = moments if blame is None else blame + moments
    assert blame is not None
    events = pd.DataFrame(np.vstack(parts), columns=_COLUMNS)
    return events.astype(dict.fromkeys(("event", "lines_out", "units_out"), int)), blame


def losses(events: pd.DataFrame, column: str = "ens_mwh") -> Losses:
    return Losses(events[column].to_numpy(), events["weight"].to_numpy())
