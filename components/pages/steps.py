"""One outage in three steps, as What if and Contingencies both show it."""

from typing import Any

from dash import html

from components.canvas.flows import flow_overlay
from components.canvas.overlay import Overlay
from components.canvas.states import mark_moves, state_overlay
from components.pages.page import Timeline
from components.panels import widgets
from engine.errors import counted
from engine.results import amount
from engine.solver.power_flow.outage import Outage

AT_ONCE, TRIPS, REDISPATCH = "at once", "trips", "redispatch"
_STEPS = {
    AT_ONCE: ("At once", "The file's dispatch, before anyone acts"),
    TRIPS: ("If they trip", "Branches far over their rating trip, round by round"),
    REDISPATCH: ("Redispatch", "Operators move units, and shed the least load that they must"),
}


_PROPERTY = {AT_ONCE: "at_once", TRIPS: "rounds", REDISPATCH: "redispatch"}  # of an `Outage`


def step_in(focus: dict[str, Any], usual: str = REDISPATCH) -> str:
    return str(focus["step"]) if focus.get("step") in _STEPS else usual


def strip(outage: Outage, current: str) -> html.Div:
    """A button per step, with its outcome. AC flow is slow, so it is solved only when chosen."""
    buttons = []
    for number, (step, (label, hint)) in enumerate(_STEPS.items(), 1):
        is_at_hand = outage.flow != "ac" or step == current or outage.has_solved(_PROPERTY[step])
        outcome = _outcome(outage, step) if is_at_hand else "Click to solve"
        content = [html.Span(f"{number}. {label}"), html.B(outcome)]
        buttons.append(
            widgets.button(
                content, "set_step", step, look="tool", hint=hint, pressed=step == current,
                **widgets.attributes(data_step=step),
            )
        )  # fmt: skip
    named = widgets.attributes(aria_label="Steps of the outage")
    return html.Div(buttons, className="segments steps", role="group", **named)


def _outcome(outage: Outage, step: str) -> str:
    if step == REDISPATCH:
        shot = outage.redispatch.shot
        return "No solution" if shot.is_stand_in else f"{amount(shot.total_mw, 'MW')} lost"
    flow = outage.at_once if step == AT_ONCE else outage.rounds[-1]
    if flow.diverged:
        return "No solution"
    if step == AT_ONCE:
        return counted(int(flow.overloaded.sum()), "overload")
    return f"{amount(flow.lost_mw.sum(), 'MW')} lost"


def overlay(outage: Outage, step: str, focus: dict[str, Any]) -> Overlay:
    if step == REDISPATCH:
        shot, dispatch, _ = outage.redispatch
        overlay = state_overlay(shot)
        if shot.flow != "capacity":
            mark_moves(overlay, dispatch.output_mw - outage.unmoved.output_mw)
        return overlay
    if not (slider := timeline(outage, step, focus)):
        return flow_overlay([outage.at_once])
    overlay = flow_overlay(outage.rounds[: slider.position + 1], outage.tripped[: slider.position])
    overlay.moment = f"If overloads trip. {slider.label}"
    return overlay


def timeline(outage: Outage, step: str, focus: dict[str, Any]) -> Timeline | None:
    """Through the rounds of trips. It starts at their end."""
    if step != TRIPS or not (last := len(outage.rounds) - 1):
        return None
    position = min(max(int(focus.get("time", last)), 0), last)
    flow = outage.rounds[position]
    when = f"After round {position} of {last}" if position else "At once"
    overloads = counted(int(flow.overloaded.sum()), "overload")
    label = f"{when}: {overloads}, {amount(flow.lost_mw.sum(), 'MW')} lost"
    return Timeline(last, position, f"{when}: no AC solution" if flow.diverged else label)
