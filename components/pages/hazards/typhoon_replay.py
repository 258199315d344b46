"""A typical sample of one typhoon, followed by the slider through the storm and the restoration."""

from typing import NamedTuple

import numpy as np

from components.canvas.overlay import Overlay
from components.canvas.states import state_overlay
from components.view import View, by_work
from engine.consequence.restoration.replay import Replay
from engine.hazards.typhoon.one_storm import OneTyphoon
from engine.hazards.typhoon.storms import Storm
from engine.results import amount

STEPS = 120
_STORM_STEPS = 80  # the others are for the restoration after it


class Moment(NamedTuple):
    hour: float
    storm: Storm  # the one that this sample meets
    storm_step: int | None  # None once it is over
    state: str  # in words
    sample: int
    step: int  # of the sample's trajectory


@by_work("typhoon")
def _replay(view: View) -> Replay[OneTyphoon]:
    return Replay(OneTyphoon(view.scenario, view.settings("typhoon")))


def is_replayed(view: View) -> bool:
    """Whether a run has followed this very storm through its restoration."""
    return view.result is not None and not view.stale and "course" in view.result.tables


def moment_at(view: View, position: int) -> Moment:
    assert view.result
    replay, sample = _replay(view), view.result.settings["typical_sample"] - 1
    storm = replay.events.storm_in(sample)
    trajectory, storm_hours = replay.trajectory(sample), storm.hours[-1]
    last_hour = max(trajectory.end_hours[-1], storm_hours)
    hour = float(np.interp(position, [0, _STORM_STEPS, STEPS - 1], [0, storm_hours, last_hour]))
    step = int(trajectory.step_at(np.array(hour)))
    out = trajectory.steps.states.out[step, view.scenario.grid.slots.branches].sum()
    state = f"{out:,} out · {amount(trajectory.total_mw[step], 'MW')} off"
    storm_step = storm.step_at(hour) if position <= _STORM_STEPS else None
    return Moment(hour, storm, storm_step, state, sample, step)


def overlay_at(view: View, moment: Moment) -> Overlay:
    return state_overlay(_replay(view).snapshot(moment.sample, moment.step, view.scenario))
