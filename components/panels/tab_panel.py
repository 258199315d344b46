"""Charts and tables under the drawing, each with its exports."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from dash import dcc, html

from components.figures.arranging import Arrangement, arranged
from components.figures.charts import least_height
from components.figures.items import MOST_ROWS, Chart, Figure, Item, Table, Tabs
from components.figures.mentions import named_chart
from components.figures.theme import CONFIG
from components.panels import widgets
from components.panels.grid import grid
from components.panels.room import enlarged_position
from components.report.outage_lists import states_column
from engine.grid.network import Network

_MOST_TABS = 7
_FILTER_FROM_ROWS = 12
_MORE_ROOM_ALONE = 20  # characters for a name, in a chart that has the whole width
_FONT, _LARGE_FONT, _PRESENTING_FONT = 12, 14, 15
# In pixels. A card that would be narrower than it needs goes below its neighbours.
_LEAST_CHART, _MOST_FOR_NAMES, _AROUND_A_TABLE = 200, 360, 34


class _Content(NamedTuple):
    """What a card holds."""

    body: Any
    least_width: int = _LEAST_CHART
    exports: Sequence[Any] = ()
    controls: Sequence[Any] = ()  # in its heading


def chosen(tabs: Tabs, focus: dict[str, Any]) -> str:
    return str(focus["tab"]) if focus.get("tab") in tabs else next(iter(tabs), "")


def bar(tabs: Tabs, current: str) -> list[Any]:
    """The row of tabs. If there are many, the last ones go into a menu."""
    buttons = [
        widgets.button(name, "set_focus", "tab", name, look="tab", pressed=name == current)
        for name in tabs
    ]
    if len(tabs) <= _MOST_TABS:
        return buttons
    shown = _MOST_TABS - 1
    label, look = (current, "tab in-hand") if current in list(tabs)[shown:] else ("More", "tab")
    return [*buttons[:shown], widgets.menu(label, buttons[shown:], look)]


def arrangement_of(focus: dict[str, Any], table: str) -> Arrangement:
    return Arrangement(*focus.get("tables", {}).get(table, ()))


def body(
    tab: str,
    items: Sequence[Item],
    focus: dict[str, Any],
    network: Network,
    is_large: bool,
    presenting: bool,
) -> list[Any]:
    """The charts and tables of a tab. Components in them are given their names from `network`."""
    enlarged = enlarged_position(focus, tab)
    shown = [at for at in range(len(items)) if at == enlarged] or range(len(items))
    font = _PRESENTING_FONT if presenting else _LARGE_FONT if is_large else _FONT
    cards = []
    for position in shown:
        item = items[position]
        if isinstance(item, Chart):
            item = named_chart(item, network, _MORE_ROOM_ALONE if len(shown) == 1 else 0)
            content = _chart(item, position, font, is_alone=len(shown) == 1)
        elif isinstance(item, Table):
            content = _table(item, position, network, arrangement_of(focus, item.name))
        else:
            lines = [html.Li(line) for line in item.lines]
            content = _Content(html.Ul(lines, className="lines", tabIndex=0))
        if position == enlarged:
            sizing = widgets.button("Shrink", "enlarge", tab, None, look="quiet small")
        elif is_large and len(items) == 1:
            sizing = None
        else:
            hint = "Give this the whole stage"
            sizing = widgets.button(
                "Enlarge", "enlarge", tab, position, look="quiet small", hint=hint
            )
        cards.append(_card(item, position, content, sizing))
    return cards


def graph(figure: Figure, font: int = _FONT, **more: Any) -> html.Div:
    """A chart that fills its card. One with more rows than there is room for scrolls, and one with
    few rows is not stretched."""
    height = round(least_height(figure) * font / _FONT)
    limits = {"minHeight": height, "maxHeight": max(2 * height, 190)} if height else {}
    drawn = dcc.Graph(
        figure=figure | {"layout": figure["layout"] | {"font": {"size": font}}},
        responsive=True,
        className="chart",
        style={"height": "100%"} | limits,
        **{"config": CONFIG} | more,
    )
    if not height:
        return html.Div(drawn)
    return html.Div(drawn, className="chart-rows", tabIndex=0)


def _chart(chart: Chart, position: int, font: int, is_alone: bool) -> _Content:
    exports = widgets.export_buttons("chart", chart.title)
    if chart.figure["data"]:
        hint = "Save its numbers as CSV"
        exports.append(widgets.button("CSV", "save_table", position, hint=hint))
    layout, least_width = chart.figure["layout"], _LEAST_CHART
    if least_height(chart.figure):  # its rows have names, which are cut to suit the usual font
        longest = max((len(one["text"]) for one in layout.get("annotations", ())), default=50)
        least_width = min(120 + 7 * longest, _MOST_FOR_NAMES)
        font = font if is_alone or least_width < _MOST_FOR_NAMES else _FONT
    axes = {  # Plotly would write their titles a fifth larger than all else
        key: layout[key] | {"title": layout[key]["title"] | {"font": {"size": font}}}
        for key in ("xaxis", "yaxis")
    }
    drawn = graph(chart.figure | {"layout": layout | axes}, font, id={"chart": chart.title})
    return _Content(drawn, least_width, exports)


def _table(table: Table, position: int, network: Network, arrangement: Arrangement) -> _Content:
    """One page of the table's rows, after all of them have been filtered and sorted."""
    exports = [widgets.button("CSV", "save_table", position, hint="Save every row as CSV")]
    if states_column(table.frame):
        hint = "Save every row as a PSS/E contingency"
        exports.append(widgets.button("CON", "save_states", position, hint=hint))
    kept = arranged(table, network, arrangement).frame
    page = min(arrangement.page, max(len(kept) - 1, 0) // MOST_ROWS)
    controls = [_pages(table, page, len(kept))]
    if len(table.frame) >= _FILTER_FROM_ROWS or arrangement.words:
        label = f"Filter: {table.name}"
        controls.append(
            widgets.text(
                "filter_table", table.name, arrangement.words, label,
                placeholder="Filter", className="filter",
            )
        )  # fmt: skip
    if not len(kept):
        words = f"No row holds “{arrangement.words}”." if len(table.frame) else table.empty
        return _Content(html.P(words, className="empty"), _LEAST_CHART, exports, controls)
    shown = grid(
        replace(table, frame=kept.iloc[page * MOST_ROWS :]), network, MOST_ROWS, arrangement
    )
    least_width = _AROUND_A_TABLE + sum(column["minWidth"] for column in shown.columnDefs)
    return _Content(shown, least_width, exports, controls)


def _pages(table: Table, page: int, rows: int) -> html.Span | None:
    """Which of the `rows` that passed the filter are shown, with buttons for the others."""
    if rows <= MOST_ROWS:
        is_whole = rows == len(table.frame)
        return (
            None if is_whole else html.Span(f"{rows:,} of {len(table.frame):,}", className="pages")
        )
    first, last = page * MOST_ROWS + 1, min((page + 1) * MOST_ROWS, rows)
    back, on = (
        widgets.button(
            sign, "turn_page", table.name, page + step, look="quiet small", hint=hint, disabled=ends
        )
        for sign, step, hint, ends in (
            ("‹", -1, "Earlier rows", first == 1),
            ("›", 1, "Later rows", last == rows),
        )
    )
    return html.Span([back, f"{first:,}–{last:,} of {rows:,}", on], className="pages")


def _card(item: Item, position: int, content: _Content, sizing: Any) -> html.Section:
    name = _switch(item) if isinstance(item, Table) and item.switch else html.H3(item.title)
    pin = widgets.button("Pin to the report", "pin_item", position)
    export = html.Span(widgets.menu("Export", [*content.exports, pin]), className="exports")
    tools = html.Div([*content.controls, sizing, export], className="card-tools")
    return html.Section(
        [
            html.Div([name, tools], className="heading"),
            html.Div(content.body, className="card-body"),
        ],
        className="card",
        style={"flexGrow": 10 * item.width, "minWidth": f"min({content.least_width}px, 100%)"},
    )


def _switch(table: Table) -> html.Div:
    buttons = [
        widgets.button(name, "set_focus", "listed", name, look="tool", pressed=name == table.title)
        for name in table.switch
    ]
    return html.Div(buttons, className="segments switch")
