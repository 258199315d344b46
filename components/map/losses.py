"""Sentences that name the towns where load is lost."""

from components.figures.lost_load import LostLoad
from components.figures.where import lost_by_site, lost_by_town
from components.sites import sites_of
from engine.errors import listing
from engine.scenario import Scenario

_NAMED_TOWNS, _LEAST_SHARE_NAMED = 3, 0.05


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
