"""Where a plan's costs are from, and what they had to assume."""

from collections.abc import Sequence

from engine.errors import listing
from engine.grid.titles import title_listing
from engine.measures.measure import Measure
from engine.measures.prices import ASSUMED, CURRENCY, YEAR
from engine.scenario import Scenario
from engine.studies.planning.settings import Settings

ASSUMED_COSTS = "Assumed until you set your own: "  # how that warning begins


def source_of(kind: type[Measure], settings: Settings) -> str:
    return f"{kind.source}, in {CURRENCY} of {YEAR}" if settings.has_usual_cost(kind) else "Yours"


def cost_warnings(scenario: Scenario, settings: Settings, measures: Sequence[Measure]) -> list[str]:
    """What had to be assumed about measures that are priced by their unit costs."""
    kinds = dict.fromkeys(type(one) for one in measures)
    found = []
    if assumed := [
        f"“{kind.title}”"
        for kind in kinds
        if kind.source == ASSUMED and settings.has_usual_cost(kind)
    ]:
        found.append(f"{ASSUMED_COSTS}the unit cost of {listing(assumed, 12)}.")
    grid, places = scenario.with_added(measures).grid, dict[str, dict[str, None]]()
    for measure in measures:
        if assumption := measure.cost_assumption(grid):
            places.setdefault(assumption, {})[str(measure.target)] = None
    return found + [
        f"{words}: {title_listing(grid, list(where))}." for words, where in places.items()
    ]
