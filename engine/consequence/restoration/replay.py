"""Single events, restored for looking at: hour by hour, even where a table only samples their hours."""

from dataclasses import replace
from functools import lru_cache
from typing import Any, Generic, TypeVar

import numpy as np
import pandas as pd

from engine.consequence.events import EventSet
from engine.consequence.restoration.trajectory import Trajectory
from engine.grid.names import exact_names
from engine.scenario import Scenario
from engine.sizing import is_very_large
from engine.solver.load_shed.snapshot import Snapshot, snapshot

_MOST_LEVELLED_STEPS = 100
_MOST_STEPS, _MOST_STEPS_IF_VERY_LARGE = 100_000, 200


Events = TypeVar("Events", bound=EventSet[Any])


class Replay(Generic[Events]):
    def __init__(self, events: Events) -> None:
        self.events = events
        own = events.restoration
        most = _MOST_STEPS_IF_VERY_LARGE if is_very_large(own.scenario.grid) else _MOST_STEPS
        finer = own.settings.model_copy(update={"most_steps": own.settings.most_steps or most})
        self.restoration = replace(own, settings=finer)
        self.trajectory = lru_cache(maxsize=4)(self._restored)

    def _restored(self, number: int) -> Trajectory:
        """With the batteries' charge followed to the end, unless the event is too long for that."""
        event = self.events.event(number)
        trajectory = self.restoration.restore(event, number)
        if trajectory.stored_mwh.any() and len(trajectory.stored_mwh) < _MOST_LEVELLED_STEPS:
            return self.restoration.restore(event, number, levels=True)
        return trajectory

    def repairs(self, number: int) -> pd.DataFrame:
        return self.restoration.repair_table(self.trajectory(number).repairs)

    def snapshot(self, number: int, step: int, shown: Scenario) -> Snapshot:
        """One step, on the grid of the scenario that is shown. Sources that only the study adds,
        such as PV at every load, lower the load at their buses."""
        own, grid = self.events.scenario.grid, shown.grid
        states = self.trajectory(number).steps.states.take(np.array([step])).filled(own)
        out, load_scale, capacity_mw = states.out[0], states.load_scale[0], states.capacity_mw[0]
        slot_of = {name: slot for slot, name in enumerate(exact_names(own))}
        slots = np.array([slot_of[name] for name in exact_names(grid)])
        units = slots[grid.slots.generators] - own.slots.generators.start
        unseen_mw = capacity_mw.copy()
        unseen_mw[units] = 0
        load_mw = grid.buses.load_mw * load_scale
        load_mw -= np.bincount(own.generators.bus, unseen_mw, len(grid.buses))
        then = grid.replace(
            buses=grid.buses.replace(load_mw=load_mw),
            generators=grid.generators.replace(capacity_mw=capacity_mw[units]),
        )
        return snapshot(then, shown.state | out[slots])
