"""Charts and tables under the drawing, each with its exports."""

from collections.abc import Sequence
from typing import Any

from dash import dcc, html

from components.figures.charts import least_height
from components.figures.items import MOST_ROWS, Chart, Figure, Item, Table, Tabs
from components.figures.mentions import named_chart
from components.figures.theme import CONFIG
from components.panels import widgets
from components.panels.grid import grid
from components.report.outage_lists import states_column
from engine.grid.network import Network

_MOST_EDITABLE_ROWS, _MOST_TABS = 5000, 7
_FONT, _PRESENTING_FONT = 12, 15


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


def body(items: Sequence[Item], presenting: bool, network: Network | None = None) -> list[Any]:
    """The charts and tables of a tab. Components in them are given their names from `network`."""
    return [_card(position, item, presenting, network) for position, item in enumerate(items)]


def graph(figure: Figure, font: int = _FONT, **more: Any) -> html.Div:
    """A chart that fills its card. One with more rows than there is room for scrolls."""
    height = round(least_height(figure) * font / _FONT)
    drawn = dcc.Graph(
        figure=figure | {"layout": figure["layout"] | {"font": {"size": font}}},
        responsive=True,
        className="chart",
        style={"height": "100%", "minHeight": height},
        **{"config": CONFIG} | more,
    )
    if not height:
        return html.Div(drawn)
    return html.Div(drawn, className="chart-rows", tabIndex=0)


def _card(position: int, item: Item, presenting: bool, network: Network | None) -> html.Section:
    if isinstance(item, Chart) and network is not None:
        item = named_chart(item, network)
    title = item.title
    tools: list[Any] = []
    content: Any
    if isinstance(item, Chart):
        tools = widgets.export_buttons("chart", item.title)
        is_ranking = least_height(item.figure)  # whose names need all of its width
        font = _PRESENTING_FONT if presenting and not is_ranking else _FONT
        content = graph(item.figure, font, id={"chart": item.title})
    elif isinstance(item, Table):
        most = _MOST_EDITABLE_ROWS if item.edit else MOST_ROWS
        if len(item.frame) > most:
            title += f" ({most:,} of {len(item.frame):,})"
        hint = "Save every row as CSV"
        tools = [widgets.button("CSV", "save_table", position, hint=hint)]
        if states_column(item.frame):
            hint = "Save every row as a PSS/E contingency"
            tools.append(widgets.button("CON", "save_states", position, hint=hint))
        content = (
            grid(item, network, most) if len(item.frame) else html.P(item.empty, className="empty")
        )
    else:
        content = html.Ul([html.Li(line) for line in item.lines], className="lines", tabIndex=0)
    pin = widgets.button("Pin to the report", "pin_item", position)
    name: Any = html.H3(title, title=title)
    if isinstance(item, Table) and item.switch:
        name = html.Div(
            [_switch(item), html.Span(title.removeprefix(item.title), className="note")],
            className="switch",
        )
    heading = html.Div(
        [name, html.Span(widgets.menu("Export", [*tools, pin]), className="exports")],
        className="heading",
    )
    return html.Section(
        [heading, html.Div(content, className="card-body")],
        className="card",
        style={"flex": item.width},
    )


def _switch(table: Table) -> html.Div:
    buttons = [
        widgets.button(name, "set_focus", "listed", name, look="tool", pressed=name == table.title)
        for name in table.switch
    ]
    return html.Div(buttons, className="segments")
