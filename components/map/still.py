"""A result's map for a report. It is a chart like any other, so it needs no dashboard."""

import numpy as np

from components.canvas.findings import result_paint
from components.canvas.paint import Callout, Paint
from components.figures import charts
from components.figures.charts import Trace
from components.figures.items import Chart
from components.figures.theme import BLUE, FAINT, INK, PURPLE, RED, translucent
from components.map.frame import Frame, map_figure, marks
from components.map.losses import lost_by_site, lost_by_town
from components.map.sites import Sites, sites_of
from engine.arrays import Ints
from engine.grid.names import describe, find
from engine.grid.neighbourhood import buses_of
from engine.grid.titles import title
from engine.results import Result
from engine.scenario import Scenario

_NAMED = 3  # towns, and components
_LOOKS = ((INK, "circle"), (BLUE, "square"), (PURPLE, "diamond"))
_LONGEST_NAME = 34
_MOST_LINES = 3000


def loss_map(result: Result, scenario: Scenario) -> Chart | None:
    """None if the network has no coordinates, or the result no loss to place."""
    if not scenario.grid.is_placed or (paint := result_paint(scenario, result)).lost is None:
        return None
    grid, sites, lost = paint.grid, sites_of(scenario), paint.lost
    by_site = lost_by_site(lost, grid, sites.of_bus.tolist())
    towns = lost_by_town(by_site, sites)
    rows = np.array(list(by_site))
    size = 3 + 22 * np.sqrt(np.array(list(by_site.values())) / max(by_site.values()))
    bubbles = {"color": translucent(RED, 0.3), "line": {"color": RED, "width": 0.8}}
    traces = [
        marks(sites.longitude[rows], sites.latitude[rows], "markers", marker=bubbles | {"size": charts.values(size)})
    ]  # fmt: skip
    seen = []
    for name, value, own in towns[:_NAMED]:
        seen += own
        words = charts.plain(f"{name}: {lost.text(value)}")
        traces.append(
            marks([np.nan], [np.nan], "markers", marker=bubbles | {"size": 11}, name=words)
        )
    outages = [Callout(name, "✕", RED) for name in describe(grid, scenario.state)]
    for position, callout in enumerate((paint.callouts or outages)[:_NAMED]):
        seen += (ends := sites.of_bus[buses_of(grid, find(grid, callout.name))]).tolist()
        traces.append(_named(paint, sites, callout, ends, position))
    frame = Frame.around(sites.latitude[seen], sites.longitude[seen], margin=0.4, spare_west=0.9)
    return Chart(
        f"{lost.words}, on the map", map_figure(frame, [_lines(paint, sites, frame), *traces])
    )


def _lines(paint: Paint, sites: Sites, frame: Frame) -> Trace:
    """Those of the highest voltages, in and around the frame."""
    starts, ends = paint.grid.ends
    (latitude, longitude), reach = frame.centre, frame.east - frame.west
    near = np.hypot(sites.latitude - latitude, sites.longitude - longitude) < reach
    pairs = sites.of_bus[np.column_stack([starts, ends])]
    rows = np.flatnonzero(near[pairs].any(axis=1) & (pairs[:, 0] != pairs[:, 1]))
    rows = rows[np.argsort(-paint.grid.buses.kv[starts[rows]], kind="stable")][:_MOST_LINES]
    x, y = (
        np.column_stack([axis[pairs[rows]], np.full(len(rows), np.nan)]).ravel()
        for axis in (sites.longitude, sites.latitude)
    )
    return marks(x, y, line={"color": FAINT, "width": 0.8})


def _named(paint: Paint, sites: Sites, callout: Callout, ends: Ints, position: int) -> Trace:
    """The component in a colour and a symbol of its own, with its name in the legend."""
    words = title(paint.grid, callout.name).short
    if len(words) > _LONGEST_NAME:
        words = words[: _LONGEST_NAME - 1] + "…"
    colour, symbol = _LOOKS[position]
    return marks(
        sites.longitude[ends],
        sites.latitude[ends],
        "lines+markers",
        name=charts.plain(f"{callout.lead} {words}"),
        line={"color": colour, "width": 3},
        marker={"color": colour, "size": 7, "symbol": symbol},
    )
