"""The damage that parts can suffer in one event, and the draw of what they do suffer."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Floats
from engine.consequence.damage import Damage
from engine.hazards.exposure.parts import PLANT, Parts
from engine.sampling.draws import paired_uniforms


class DamageState(NamedTuple):
    """One degree of damage. Its chance, work and cost are each one number, or one for each part."""

    name: str
    chance: ArrayLike  # of this state or a worse one
    work_hours: ArrayLike  # of one crew's repair
    cost: ArrayLike = 0.0  # of the repair, in millions
    hour: float = 0.0  # at which it happens, from the event's start
    needs_crew: bool = True  # or else it is over by itself after its `work_hours`


class Fragility:
    """Parts, and their damage states from the mildest to the worst.

    `chances`, `work_hours` and `costs` have the shape (states, parts).
    """

    def __init__(self, parts: Parts, states: Sequence[DamageState]) -> None:
        def table(values: list[ArrayLike]) -> Floats:
            return np.array([np.broadcast_to(one, len(parts.rows)) for one in values], dtype=float)

        self.parts, self.states = parts, states
        # Published curves can cross, but a worse state cannot be likelier than a milder one.
        self.chances = np.minimum.accumulate(table([state.chance for state in states]))
        self.work_hours = table([state.work_hours for state in states])
        self.costs = table([state.cost for state in states])

    @property
    def chance(self) -> Floats:
        """Per part, the chance that it goes out at all."""
        return np.asarray(self.chances[0])

    @property
    def expected_cost(self) -> Floats:
        """Per part, the mean cost of its repair, in millions."""
        return self._expected(self.costs)

    @property
    def expected_work_hours(self) -> Floats:
        """Per part."""
        return self._expected(self.work_hours)

    def _expected(self, by_state: Floats) -> Floats:
        return np.asarray((-np.diff(self.chances, axis=0, append=0) * by_state).sum(axis=0))

    def drawn_damage(self, seed: int, purpose: str, event: int) -> dict[int, Damage]:
        """The damage in one event, by the position of each part that suffers any.

        One random number per part decides its state, so a part that is made stronger suffers no worse.
        """
        draws = paired_uniforms(seed, purpose, event, self.parts.keys)
        states_reached = (draws < self.chances).sum(axis=0)
        found = {}
        for part in np.flatnonzero(states_reached).tolist():
            worst = states_reached[part] - 1
            state = self.states[worst]
            found[part] = Damage(
                self.parts.slots[part],
                state.hour,
                float(self.work_hours[worst, part]),
                state.name,
                state.needs_crew,
                float(self.costs[worst, part]),
                own_staff=self.parts.what == PLANT,
            )
        return found
