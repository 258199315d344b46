"""Any study's result on the drawing: where its load is lost, what is to blame, and what it proposes."""

from contextlib import suppress

import pandas as pd

from components.canvas.overlay import Callout, Overlay, plain_overlay
from components.canvas.rankings import first_ranked, mark_ranking
from components.figures.catalogue import figures_of
from components.figures.lost_load import lost_load
from components.figures.theme import GREEN, MUTED
from components.words.naming import COMPONENT_KEYS
from engine.errors import InputError
from engine.measures.catalogue import parse_measure
from engine.results import Result
from engine.scenario import Scenario

_NAMED_MEASURES = 4


def result_overlay(scenario: Scenario, result: Result) -> Overlay:
    """The overlay of any study's result. For a comparison it shows the first scenario."""
    overlay = plain_overlay(scenario).show_lost(lost_load(result))
    if ranking := _ranking_of(result):
        return mark_ranking(overlay, *ranking)
    built = [one for one in map(parse_measure, result.proposed or ()) if one in scenario.measures]
    callouts = (Callout(one.component, one.title, GREEN) for one in built if one.component)
    overlay.callouts += list(dict.fromkeys(callouts))[:_NAMED_MEASURES]
    return overlay


def mark_earlier_ranks(overlay: Overlay, result: Result) -> Overlay:
    """All that is drawn of a result that is out of date."""
    ranking = _ranking_of(result)
    for rank, component in enumerate(first_ranked(*ranking) if ranking else (), 1):
        with suppress(InputError):  # it may be a line that is no longer built
            overlay.mark(overlay.symbols(component)[0], label=f"was #{rank}")
            overlay.callouts.append(Callout(component, f"Was #{rank}", MUTED))
    return overlay


def _ranking_of(result: Result) -> tuple[pd.DataFrame, str] | None:
    """The table that ranks the drawing, and the column by which it is sorted."""
    for name, column in figures_of(result).blame:
        table = result.tables.get(name)
        if table is not None and table.columns[0] in COMPONENT_KEYS:
            return table, column
    return None
