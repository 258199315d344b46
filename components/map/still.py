"""A result's map for a report. It is a chart like any other, so it needs no dashboard."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from components.canvas.findings import result_overlay
from components.canvas.overlay import Callout, Overlay, plain_overlay
from components.figures import charts
from components.figures.charts import Trace
from components.figures.items import Chart, Figure
from components.figures.lost_load import LostLoad
from components.figures.points import name_of
from components.figures.theme import BLUE, FAINT, INK, ORANGE, PURPLE, RED, translucent
from components.figures.where import lost_by_site, lost_by_town
from components.map.footprint import footprint_traces
from components.map.frame import Frame, map_figure, marks
from components.sites import Sites, sites_of
from engine.arrays import Floats, Ints
from engine.formats.gis.towns import towns
from engine.grid.facilities import places_of
from engine.grid.geography import near_longitude
from engine.grid.layout import positions
from engine.grid.names import find, references_in
from engine.grid.neighbourhood import buses_of
from engine.grid.reference import Reference
from engine.hazards.footprint import Footprint
from engine.results import Result
from engine.scenario import Scenario
from engine.sizing import is_small

_NAMED = 3  # towns, and components
_LOOKS = ((INK, "circle"), (BLUE, "square"), (PURPLE, "diamond"))
_BY_VOLTAGE = ((INK, 1.5), (BLUE, 1.1), (ORANGE, 0.8), (FAINT, 0.6))
_TERRITORY = "#cfe8dc"
_LONGEST_NAME = 34
_MOST_LINES = 3000


def loss_map(result: Result, scenario: Scenario, under: Footprint | None = None) -> Chart | None:
    """A map of where the result loses load. None if the network has no coordinates, or nothing is
    lost."""
    if not scenario.grid.is_placed:
        return None
    return _losses(result_overlay(scenario, result), scenario, under)


def hazard_map(
    scenario: Scenario, lost: LostLoad, weakest: Sequence[str], under: Footprint | None
) -> Chart | None:
    overlay = plain_overlay(scenario).show_lost(lost)
    overlay.callouts += [
        Callout(Reference.parse(name), f"#{rank}", RED)
        for rank, name in enumerate(weakest[:_NAMED], 1)
    ]
    return _losses(overlay, scenario, under) if scenario.grid.is_placed else None


def grid_map(scenario: Scenario) -> Chart:
    """The network's lines, coloured by voltage, and any territory. Without coordinates they are
    laid out as in the one-line drawing."""
    grid, traces = scenario.grid, []
    y, x = (grid.buses.latitude, grid.buses.longitude)
    if grid.is_placed:
        sites = sites_of(scenario)
        y, x = sites.latitude[sites.of_bus], sites.longitude[sites.of_bus]
    else:
        x, y = (positions(scenario.network) * (1, -1)).T
    if scenario.has_territory:  # a wash of colour, under the lines
        inside = scenario.counted_buses
        wash = {"color": _TERRITORY, "size": 26 if is_small(grid) else 12}
        name = charts.plain(f"Counted: {scenario.territory_name}")
        traces.append(marks(x[inside], y[inside], "markers", marker=wash, name=name))
    ends = np.column_stack(grid.ends)
    kv = grid.buses.kv[ends].min(axis=1)
    levels = np.unique(kv[(x[ends[:, 0]] != x[ends[:, 1]]) | (y[ends[:, 0]] != y[ends[:, 1]])])[
        ::-1
    ]
    for at, level in reversed(list(enumerate(levels[: len(_BY_VOLTAGE)]))):
        is_rest = at == len(_BY_VOLTAGE) - 1 < len(levels) - 1
        own = ends[kv <= level if is_rest else kv == level][: 2 * _MOST_LINES]
        name = f"{level:g} kV{' and less' if is_rest else ''}" if level else "Branch"
        colour, width = _BY_VOLTAGE[at]
        traces.append(
            marks(
                _gapped(x[own]), _gapped(y[own]), line={"color": colour, "width": width}, name=name
            )
        )
    if is_small(grid):
        traces.append(marks(x, y, "markers", marker={"color": INK, "size": 5}))
    if grid.is_placed and scenario.facilities:
        north, east = places_of(scenario.facilities, grid)
        cross = {"color": PURPLE, "size": 8, "symbol": "cross"}
        east = near_longitude(east, x[0])
        traces.append(marks(east, north, "markers", marker=cross, name="Critical facility"))
    if grid.is_placed:
        return Chart(
            "The grid on its map",
            report_map(Frame.around(y, x, margin=0.08), traces, sites),
        )
    return Chart(
        "The grid",
        charts.figure(traces, {"visible": False}, {"visible": False, "scaleanchor": "x"}),
    )


def report_map(
    frame: Frame,
    traces: Sequence[Trace],
    sites: Sites,
    first: Sequence[int] = (),
    labels: Sequence[dict[str, Any]] = (),
) -> Figure:
    """With its legend above it, where that hides nothing. It names the towns of the `first` sites,
    and then those that have most people and most of the grid's sites."""
    counts, people = Counter(sites.town_row), towns().population
    largest = sorted(counts, key=lambda row: -counts[row] * int(people[row]))
    rows = [row for row in (*(sites.town_row[site] for site in first), *largest) if row >= 0]
    figure = map_figure(frame, traces, labels, rows)
    figure["layout"]["legend"] |= {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"}
    return figure


def _gapped(pairs: Floats) -> Floats:
    """The coordinates of lines' ends in one array, with NaN after each line so that Plotly does not
    join them."""
    return np.column_stack([pairs, np.full(len(pairs), np.nan)]).ravel()


def _losses(overlay: Overlay, scenario: Scenario, under: Footprint | None) -> Chart | None:
    if overlay.lost is None or not overlay.lost.by_bus:
        return None
    grid, sites, lost = overlay.grid, sites_of(scenario), overlay.lost
    by_site = lost_by_site(lost, grid, sites.of_bus.tolist())
    losing = lost_by_town(by_site, sites)
    rows = np.array(list(by_site))
    size = 3 + 22 * np.sqrt(np.array(list(by_site.values())) / max(by_site.values()))
    bubbles = {"color": translucent(RED, 0.3), "line": {"color": RED, "width": 0.8}}
    traces = [
        marks(sites.longitude[rows], sites.latitude[rows], "markers", marker=bubbles | {"size": charts.values(size)})
    ]  # fmt: skip
    seen = []
    for name, value, own in losing[:_NAMED]:
        seen += own
        words = charts.plain(f"{name}: {lost.text(value, beside=losing[0].lost)}")
        traces.append(
            marks([np.nan], [np.nan], "markers", marker=bubbles | {"size": 11}, name=words)
        )
    outages = [Callout(one, "Out", RED) for one in references_in(grid, scenario.state)]
    for position, callout in enumerate((overlay.callouts or outages)[:_NAMED]):
        seen += (ends := sites.of_bus[buses_of(grid, find(grid, callout.component))]).tolist()
        traces.append(_named(overlay, sites, callout, ends, position))
    frame = Frame.around(sites.latitude[seen], sites.longitude[seen], margin=0.4)
    below = [
        *(footprint_traces(under, frame.centre[1]) if under else ()),
        faint_lines(overlay, sites, frame),
    ]
    first = [town.sites[0] for town in losing[:_NAMED]]
    return Chart(f"{lost.words}, on the map", report_map(frame, [*below, *traces], sites, first))


def faint_lines(overlay: Overlay, sites: Sites, frame: Frame) -> Trace:
    """A faint trace of the lines of the highest voltages, in and around the frame."""
    starts, ends = overlay.grid.ends
    (latitude, longitude), reach = frame.centre, frame.east - frame.west
    near = np.hypot(sites.latitude - latitude, sites.longitude - longitude) < reach
    pairs = sites.of_bus[np.column_stack([starts, ends])]
    rows = np.flatnonzero(near[pairs].any(axis=1) & (pairs[:, 0] != pairs[:, 1]))
    rows = rows[np.argsort(-overlay.grid.buses.kv[starts[rows]], kind="stable")][:_MOST_LINES]
    x, y = (_gapped(axis[pairs[rows]]) for axis in (sites.longitude, sites.latitude))
    return marks(x, y, line={"color": FAINT, "width": 0.8})


def _named(overlay: Overlay, sites: Sites, callout: Callout, ends: Ints, position: int) -> Trace:
    """The component in a colour and a symbol of its own, with its name in the legend."""
    words = name_of("component", str(callout.component), overlay.grid)
    lead = "Weak" if callout.lead.startswith("#") else callout.lead
    if len(words) > _LONGEST_NAME:
        words = words[: _LONGEST_NAME - 1] + "…"
    colour, symbol = _LOOKS[position]
    return marks(
        sites.longitude[ends],
        sites.latitude[ends],
        "lines+markers",
        name=charts.plain(f"{lead.rstrip(':')}: {words}"),
        line={"color": colour, "width": 3},
        marker={"color": colour, "size": 7, "symbol": symbol},
    )
