"""A trial: a fixed set of events that any scenario on the same network can be put through."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from engine.arrays import Bools, Floats, Ints
from engine.flow.shed import Flow
from engine.sampling.runner import Runner
from engine.sampling.weighted import Losses
from engine.scenario import Scenario
from engine.sizing import is_small


class Outcomes(NamedTuple):
    total: Losses
    critical: Losses
    # Per event through time: hours, and the shed from each on.
    courses: tuple[tuple[Floats, Floats], ...] = ()


class Shortfalls(NamedTuple):
    """The states in which events shed load, on the scenario's grid. An event's loss is Σ hours × shed."""

    states: Bools
    load_scale: Floats
    capacity_mw: Floats
    hours: Floats
    event: Ints
    chances: Floats  # per event


class Trial:
    """`size` multiplies the usual number of events. AC flow is too slow here, so DC takes its place."""

    unit = "MW"
    measures: tuple[str, ...] = ("der", "parallel")
    usual_samples = 0, 0  # on a small network, and on a large one
    model: Any

    def __init__(
        self, scenario: Scenario, values: Mapping[str, Any], seed: int, size: float, runner: Runner
    ) -> None:
        self.scenario, self.runner = scenario, runner
        self.samples = max(2, round(size * self.usual_samples[not is_small(scenario.grid)]))
        self.settings = self.model.checked(
            {**values, "seed": seed, "samples": self.samples}
        ).without_ac()
        self.flow: Flow = getattr(self.settings, "flow", "dc")

    def outcomes(self, scenario: Scenario) -> Outcomes:
        raise NotImplementedError

    def shortfalls(self, scenario: Scenario) -> Shortfalls:
        raise NotImplementedError
