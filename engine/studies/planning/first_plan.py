"""A first estimate of a plan: the one kind of measure that is sized by optimisation, on few events."""

from engine.scenario import Scenario
from engine.settings import Changes
from engine.sizing import first_estimate_seconds, is_small, is_tiny
from engine.studies.common_events import Drawing
from engine.studies.planning.goals import NET_BENEFIT
from engine.studies.planning.settings import Settings, plannable
from engine.studies.risk.rated_hazards import first_yearly

# On a small network and on a large one: the rounds of each optimisation, and roughly how often
# each event is then solved, in choosing the plan and in judging it.
_ROUNDS_AND_PASSES = (15, 200), (5, 80)
_FEWEST_EVENTS = 4


def first_estimate(scenario: Scenario, settings: Settings, sharpness: float) -> Changes | None:
    """None where a target is to be met, or only projects are allowed: those searches have no bound."""
    grid = scenario.grid
    if settings.goal == NET_BENEFIT:
        if changes := first_yearly(grid, settings, sharpness):
            return changes
        return {"effort": min(0.3, settings.effort), "rough": True} if sharpness == 1 else {}
    drawing = Drawing.trimmed(settings.hazard_name, scenario, settings.hazard, in_money=True)
    if is_tiny(grid) and not drawing.followed and settings.effort <= 1 and settings.shortlist <= 10:
        return {}
    if settings.targets or not any(
        kind.any_size and settings.offer(kind).allowed for kind in plannable()
    ):
        return None
    rounds, passes = _ROUNDS_AND_PASSES[0 if is_small(grid) else 1]
    events = sharpness * first_estimate_seconds(grid) / (passes * drawing.event_seconds)
    if events < _FEWEST_EVENTS:
        return None
    options = {name: offer.model_dump() for name, offer in settings.options.items()}
    for kind in plannable():
        if not kind.any_size:
            options[kind.kind()] = settings.offer(kind).model_dump() | {"allowed": False}
    return {
        "effort": min(max(round(events / drawing.events, 3), 0.01), settings.effort),
        "rounds": min(settings.rounds or rounds, rounds),
        "options": options,
        "hazard": settings.hazard | drawing.shortcuts,
    }
