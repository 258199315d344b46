"""Sentences that name the towns where load is lost."""

from components.canvas.findings import result_overlay
from components.figures.lost_load import LostLoad
from components.figures.where import lost_by_site, lost_by_town
from components.sites import sites_of
from engine.errors import listing
from engine.formats.bundled import has_made_up_place
from engine.grid.names import find
from engine.grid.neighbourhood import buses_of
from engine.grid.titles import title
from engine.results import Result
from engine.scenario import Scenario

_NAMED_TOWNS, _LEAST_SHARE_NAMED = 3, 0.05


def where_and_why(result: Result, scenario: Scenario) -> str:
    """For a report: the towns that lose most, and what the study ranks first."""
    if not scenario.grid.is_placed or has_made_up_place(scenario.grid):
        return ""
    overlay = result_overlay(scenario, result)
    words = where_it_is_lost(overlay.lost, scenario)
    if words and "rank" in overlay.legend:
        top, grid = overlay.callouts[0].component, scenario.grid
        first = sites_of(scenario).located(title(grid, top), buses_of(grid, find(grid, top))[0])
        words += f" {first} ranks first {overlay.legend['rank'].removeprefix('Rank ')}."
    return words


def where_it_is_lost(lost: LostLoad | None, scenario: Scenario) -> str:
    """A sentence that names the towns which lose most. Empty without coordinates or loss."""
    if not (lost and lost.by_bus and scenario.grid.is_placed):
        return ""
    sites = sites_of(scenario)
    by_town = lost_by_town(lost_by_site(lost, scenario.grid, sites.of_bus.tolist()), sites)
    total = sum(town.lost for town in by_town)
    if len(by_town) == 1 and not lost.is_early:
        return f"All of the loss{lost.whose} is near {by_town[0].name}."
    named = [
        by_town[0],
        *(one for one in by_town[1:_NAMED_TOWNS] if one.lost >= _LEAST_SHARE_NAMED * total),
    ]
    shares = [f"{name} ({100 * value / total:.0f}\N{NO-BREAK SPACE}%)" for name, value, _ in named]
    if lost.is_early:  # a few events say little of the shares
        return f"So far, the loss{lost.whose} is largest near {by_town[0].name}."
    return f"The loss{lost.whose} is largest near {listing(shares)}."
