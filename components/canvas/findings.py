"""Any study's result on the drawing: where its load is lost, what is to blame, and what it proposes."""

from components.canvas.overlay import Callout, Overlay, plain_overlay
from components.canvas.rankings import mark_ranking
from components.figures.catalogue import figures_of
from components.figures.lost_load import lost_load
from components.figures.theme import GREEN
from components.words.naming import COMPONENT_KEYS
from engine.measures.catalogue import parse_measure
from engine.results import Result
from engine.scenario import Scenario

_NAMED_MEASURES = 4


def result_overlay(scenario: Scenario, result: Result, position: int = 0) -> Overlay:
    """The overlay of any study's result. For a comparison it shows the scenario at `position`."""
    overlay = plain_overlay(scenario).show_lost(lost_load(result, position))
    for name, column in figures_of(result).blame:
        table = result.tables.get(name)
        if table is not None and table.columns[0] in COMPONENT_KEYS:
            return mark_ranking(overlay, table, column)
    built = [one for one in map(parse_measure, result.proposed or ()) if one in scenario.measures]
    callouts = (Callout(one.component, one.title, GREEN) for one in built if one.component)
    overlay.callouts += list(dict.fromkeys(callouts))[:_NAMED_MEASURES]
    return overlay
