"""A still map of what a plan builds, with its sites named."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from components.canvas.overlay import plain_overlay
from components.figures import charts
from components.figures.charts import Trace
from components.figures.items import Chart
from components.figures.mentions import shortened
from components.figures.points import capitalised, name_of
from components.figures.theme import BLUE, GREEN, INK, MUTED, ORANGE, PURPLE
from components.map.frame import Frame, marks
from components.map.still import faint_lines, report_map
from components.sites import Sites, sites_of
from engine.arrays import Floats
from engine.formats.bundled import has_made_up_place
from engine.grid.names import find
from engine.grid.neighbourhood import buses_of
from engine.grid.titles import site_names
from engine.measures.catalogue import parse_measure
from engine.results import Result
from engine.scenario import Scenario
from engine.studies.planning.study import with_plan

MOST_LABELS = 12
_LONGEST_LABEL = 24
_LOOKS = (
    (GREEN, "square"),
    (BLUE, "circle"),
    (PURPLE, "diamond"),
    (ORANGE, "triangle-up"),
    (INK, "cross"),
)
# The labels stand in a column on either side of the sites. As shares of the width that the sites
# take: the room for a column. And of the height: its ends, clear of the scale bar.
_COLUMN, _LOWEST, _HIGHEST = 0.6, 0.14, 0.96
_WIDEST = 1.6  # a picture's width over its height


class PlanSite(NamedTuple):
    """A substation, or the ends of a line, where the plan builds something."""

    name: str
    town: str  # empty if none is near, or the network's place is made up
    ends: tuple[int, ...]  # among the scenario's `Sites`
    kinds: list[str]  # of its measures
    cost: float


def plan_sites(result: Result, scenario: Scenario) -> list[PlanSite]:
    """The costliest first. There are none without coordinates."""
    if not (result.proposed and scenario.grid.is_placed):
        return []
    built = with_plan(scenario, result)
    grid, sites, is_real = built.grid, sites_of(built), not has_made_up_place(scenario.grid)
    found: dict[tuple[int, ...], PlanSite] = {}
    for spelling, cost in result.tables["measures"][["measure", "cost"]].itertuples(index=False):
        if not (component := (measure := parse_measure(spelling)).component):
            continue
        buses = buses_of(grid, find(grid, measure.target))
        ends = tuple(sorted(set(sites.of_bus[buses].tolist())))
        name = name_of("component", str(component), grid)
        if len(ends) == 1 and site_names(grid)[buses[0]]:
            name = site_names(grid)[buses[0]]
        site = found.get(ends) or PlanSite(name, sites.town[ends[0]] * is_real, ends, [], 0)
        found[ends] = site._replace(kinds=[*site.kinds, measure.title], cost=site.cost + cost)
    return sorted(found.values(), key=lambda site: -site.cost)


def plan_map(result: Result, scenario: Scenario) -> Chart | None:
    """None without coordinates, or if no measure has a place."""
    if not (places := plan_sites(result, scenario)):
        return None
    sites = sites_of(with_plan(scenario, result))
    seen = [end for place in places for end in place.ends]
    inner, frame = _frames(sites.latitude[seen], sites.longitude[seen])
    leaders, labels = _labels(places[:MOST_LABELS], sites, inner)
    grid_lines = faint_lines(plain_overlay(scenario), sites, frame)
    figure = report_map(frame, [grid_lines, leaders, *_by_kind(places, sites)], sites, (), labels)
    return Chart("The plan on the map", figure)


def _frames(latitude: Floats, longitude: Floats) -> tuple[Frame, Frame]:
    """The sites' own frame, and one with a column for labels on either side of it. Both are high
    enough to fill a picture, so that the labels have all of its height to spread over."""
    close = Frame.around(latitude, longitude, margin=0.2)
    gap = 0.05 * (close.east - close.west)
    west, east = longitude.min() - gap, longitude.max() + gap
    # Sites in a narrow strip leave more room than a column needs.
    width = max((1 + 2 * _COLUMN) * (east - west), close.east - close.west)
    room = (width - (east - west)) / 2
    half = max(close.north - close.south, width * close.squeeze / _WIDEST) / 2
    inner = Frame(west, east, close.centre[0] - half, close.centre[0] + half)
    return inner, replace(inner, west=west - room, east=east + room)


def _by_kind(places: list[PlanSite], sites: Sites) -> list[Trace]:
    kinds = list(dict.fromkeys(kind for place in places for kind in place.kinds))
    lines, points = [], []
    for at, kind in enumerate(kinds):
        own = [place for place in places if kind in place.kinds]
        x, y = (
            np.concatenate([np.r_[axis[list(place.ends)], np.nan] for place in own])
            for axis in (sites.longitude, sites.latitude)
        )
        (colour, symbol), name = _LOOKS[at % len(_LOOKS)], f"{kind}: {len(own)}"
        if any(len(place.ends) > 1 for place in own):
            line, ends = {"color": colour, "width": 3.5}, {"color": colour, "size": 7}
            # With its ends marked, since a short line would not show.
            lines.append(marks(x, y, "lines+markers", name=name, line=line, marker=ends))
            continue
        # Large enough to show around those that are drawn over it.
        covering = sum(any(later in place.kinds for place in own) for later in kinds[at + 1 :])
        edge = {"color": "white", "width": 1}
        marker = {"color": colour, "size": 10 + 7 * covering, "symbol": symbol, "line": edge}
        points.append(marks(x, y, "markers", name=name, marker=marker))
    return [*lines, *points]


def _labels(places: list[PlanSite], sites: Sites, inner: Frame) -> tuple[Trace, list[dict]]:
    """The western sites are named on the left and the eastern on the right, evenly spaced, so that
    no two names overlap at any size. A thin line leads from each name to its site."""
    spots = sorted(
        (sites.longitude[list(one.ends)].mean(), sites.latitude[list(one.ends)].mean(), one.name)
        for one in places
    )
    half, x, y, labels = len(spots) // 2, list[float](), list[float](), []
    for side, edge, anchor in (
        (spots[:half], inner.west, "right"),
        (spots[half:], inner.east, "left"),
    ):
        shares = np.linspace(_LOWEST, _HIGHEST, 2 * len(side) + 1)[1::2]
        heights = inner.south + shares * (inner.north - inner.south)
        for (east, north, name), height in zip(
            sorted(side, key=lambda one: one[1]), heights, strict=True
        ):
            x += [edge, east, np.nan]
            y += [height, north, np.nan]
            text = charts.plain(shortened(capitalised(name), _LONGEST_LABEL))
            labels.append(
                {"text": text, "x": float(edge), "y": float(height), "xanchor": anchor,
                 "showarrow": False, "bgcolor": "white", "bordercolor": MUTED, "borderpad": 2}
            )  # fmt: skip
    return marks(x, y, line={"color": MUTED, "width": 0.8}), labels
