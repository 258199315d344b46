"""What every kind of footprint says: the damage that its assets can suffer, and how likely each is."""

from collections.abc import Sequence
from typing import ClassVar, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from engine.arrays import Bools, Floats
from engine.consequence.damage import Conditions, Damage
from engine.consequence.restoration.profile import ALL_YEAR, Season
from engine.errors import located
from engine.grid.names import find_bus
from engine.hazards.drawn.exposure import PLANT, Exposure, Parts
from engine.hazards.drawn.settings import ALL, Settings
from engine.hazards.fragility.flood import substation_values
from engine.measures.measure import Measure
from engine.sampling.draws import paired_uniforms
from engine.scenario import Scenario
from engine.solver.load_shed.substations import substations


class State(NamedTuple):
    """One degree of damage. Each number is one for all parts, or has a value per part."""

    name: str
    chance: ArrayLike  # of this state or a worse one
    work_hours: ArrayLike
    cost: ArrayLike = 0.0  # in millions
    hour: float = 0.0
    needs_crew: bool = True


class Fragility:
    """Parts, and their states from the mildest to the worst.

    One random number per part decides its state. So a part that is made stronger suffers no worse.
    """

    def __init__(self, parts: Parts, states: Sequence[State]) -> None:
        self.parts, self.states = parts, states
        chances, self.work_hours, self.costs = (
            np.array(
                [np.broadcast_to(state[field], len(parts.rows)) for state in states], dtype=float
            )
            for field in (1, 2, 3)
        )
        self.chances = np.minimum.accumulate(chances)  # published curves can cross

    @property
    def chance(self) -> Floats:
        """Per part, of going out at all."""
        return np.asarray(self.chances[0])

    @property
    def expected_cost(self) -> Floats:
        """Per part."""
        return np.asarray((-np.diff(self.chances, axis=0, append=0) * self.costs).sum(axis=0))

    def damage(self, seed: int, event: int) -> list[Damage]:
        reached = (paired_uniforms(seed, "footprint", event, self.parts.keys) < self.chances).sum(
            axis=0
        )
        found = []
        for part in np.flatnonzero(reached).tolist():
            worst = reached[part] - 1
            state, hours, cost = (
                self.states[worst],
                self.work_hours[worst, part],
                self.costs[worst, part],
            )
            found.append(
                Damage(
                    self.parts.slots[part],
                    state.hour,
                    float(hours),
                    state.name,
                    state.needs_crew,
                    float(cost),
                    own_staff=self.parts.what == PLANT,
                )
            )
        return found


class Kind:
    """One kind of footprint on one scenario."""

    curve_title: ClassVar[str]
    limits: ClassVar[str]  # what the model leaves out, as a note
    usual_season: ClassVar[Season] = ALL_YEAR  # assumed

    def __init__(self, scenario: Scenario, settings: Settings) -> None:
        self.scenario, self.settings, self.grid = scenario, settings, scenario.grid

    def fragilities(self, exposure: Exposure) -> list[Fragility]:
        raise NotImplementedError

    def season(self, exposure: Exposure) -> Season:
        return self.usual_season

    def conditions(self, exposure: Exposure) -> Conditions | None:
        return None

    def warnings(self, exposure: Exposure) -> list[str]:
        return []

    def sizes_for(
        self, kind: type[Measure], site: str, exposures: Sequence[Exposure]
    ) -> list[float]:
        """See `Hazard.sizes_for`."""
        return []

    def curves(self) -> pd.DataFrame:
        """The intensity, and then each curve's chances."""
        raise NotImplementedError

    def listed(self, setting: str) -> Bools:
        """Per substation, whether one of its buses is in the list that this setting holds."""
        sites, names = substations(self.grid), getattr(self.settings, setting)
        if [name.lower() for name in names] == [ALL]:
            return np.ones(len(sites.head), dtype=bool)
        with located(setting):
            rows = [find_bus(self.grid, name.removeprefix("bus:")) for name in names]
        return np.isin(np.arange(len(sites.head)), sites.of_bus[rows])

    def substation_values(self, parts: Parts) -> Floats:
        """What each of these substations costs, in millions."""
        return substation_values(self.scenario)[parts.rows]
