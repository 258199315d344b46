"""Charts and tables under the drawing, each with its exports."""

import math
import zlib
from collections.abc import Sequence
from functools import partial
from typing import Any

import dash_ag_grid as dag
import pandas as pd
from dash import dcc, html

from components.figures.items import MOST_ROWS, Chart, Item, Table, Tabs
from components.figures.theme import CONFIG
from components.panels import widgets
from components.words.terms import said, term
from engine.results import records

_MOST_EDITABLE_ROWS = 5000
_GRID_THEME = (
    "themeQuartz.withParams({fontFamily: 'inherit', fontSize: 13, headerFontSize: 12, spacing: 5,"
    " headerFontWeight: 600, headerTextColor: '#55627a', headerBackgroundColor: '#f6f8fb',"
    " foregroundColor: '#16233a', accentColor: '#0072b2', wrapperBorder: false, cellHorizontalPadding: 8})"
)


def chosen(tabs: Tabs, focus: dict[str, Any]) -> str:
    return str(focus["tab"]) if focus.get("tab") in tabs else next(iter(tabs), "")


def bar(tabs: Tabs, current: str) -> list[Any]:
    return [
        widgets.button(name, "set_focus", "tab", name, look="tab", pressed=name == current)
        for name in tabs
    ]


def body(items: Sequence[Item], presenting: bool) -> list[Any]:
    return [_card(position, item, presenting) for position, item in enumerate(items)]


def _card(position: int, item: Item, presenting: bool) -> html.Section:
    title = item.title
    tools: Any = None
    content: Any
    if isinstance(item, Chart):
        tools = widgets.export_buttons("chart", item.title)
        content = dcc.Graph(
            id={"chart": item.title},
            figure=item.figure
            | {"layout": item.figure["layout"] | ({"font": {"size": 15}} if presenting else {})},
            config=CONFIG,
            responsive=True,
            className="chart",
        )
    elif isinstance(item, Table):
        most = _MOST_EDITABLE_ROWS if item.edit else MOST_ROWS
        if len(item.frame) > most:
            title += f" (the first {most:,} of {len(item.frame):,}; the CSV has all)"
        tools = widgets.button(
            "CSV", "save_table", position, look="quiet small", hint="Save as CSV"
        )
        content = (
            _grid(item, item.frame.head(most))
            if len(item.frame)
            else html.P(item.empty, className="empty")
        )
    else:
        content = html.Ul([html.Li(line) for line in item.lines], className="lines", tabIndex=0)
    pin = widgets.button(
        widgets.icon("pin"), "pin_item", position, look="quiet small", hint="Pin to the report"
    )
    name: Any = html.H3(title, title=title)
    if isinstance(item, Table) and item.switch:
        name = html.Div(
            [_switch(item), html.Span(title.removeprefix(item.title), className="note")],
            className="switch",
        )
    heading = html.Div(
        [name, html.Span([tools, pin], className="exports")],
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


def _grid(table: Table, frame: pd.DataFrame) -> dag.AgGrid:
    options: dict[str, Any] = {
        "theme": {"function": _GRID_THEME},
        "rowHeight": 27,
        "headerHeight": 30,
        "tooltipShowDelay": 300,
        "suppressFieldDotNotation": True,
        "singleClickEdit": True,
        "stopEditingWhenCellsLoseFocus": True,
    }
    if table.click:
        options["rowSelection"] = {
            "mode": "singleRow",
            "checkboxes": False,
            "enableClickSelection": True,
        }
    # A row keeps its own names for the actions, beside the words that are shown.
    texts = [key for key in frame.select_dtypes("object") if key not in table.editable]
    shown = {key: frame[key].map(partial(said, key)) for key in texts}
    shown = {key: words for key, words in shown.items() if not words.equals(frame[key])}
    return dag.AgGrid(
        id={
            "table": f"{zlib.crc32(str(list(frame)).encode())}",
            "click": table.click,
            "edit": table.edit,
        },
        rowData=records(frame.assign(**{f"said {key}": words for key, words in shown.items()})),
        columnDefs=[
            _column(str(key), shown.get(key, frame[key]), key in table.editable, key in shown)
            for key in frame
            if key not in table.hidden
        ],
        dashGridOptions=options,
        className="grid clickable" if table.click else "grid",
        style={"height": "100%"},
    )


def _column(key: str, cells: pd.Series, editable: bool, reworded: bool) -> dict[str, Any]:
    words = term(key)
    width = 22 + 6.6 * len(words.heading)
    column: dict[str, Any] = {
        "colId": key,
        "field": f"said {key}" if reworded else key,
        "headerName": words.heading,
        "headerTooltip": words.explanation,
    }
    if cells.dtype.kind == "f":
        shown = f"amount(params.value, {100 if words.unit == '%' else 1})"
        if words.unit == "°":
            shown = "params.value.toFixed(1).replace('-', '−')"
        column |= {
            "type": "rightAligned",
            "cellDataType": "number",
            "valueFormatter": {"function": shown},
        }
    elif cells.dtype.kind == "b" and not editable:
        column |= {
            "cellDataType": False,
            "valueFormatter": {"function": "params.value ? 'Yes' : ''"},
        }
    elif cells.dtype.kind == "i":
        column["type"] = "rightAligned"
    elif cells.dtype.kind != "b":
        width = max(width, 22 + 7 * min(cells.astype(str).str.len().quantile(0.97), 45))
        column["tooltipField"] = "meaning" if key == "metric" else column["field"]
    if editable:
        column |= {
            "editable": True,
            "cellClass": "editable" + " ag-right-aligned-cell" * ("type" in column),
        }
    width = math.ceil(max(width, 62))
    return column | {"flex": width, "minWidth": min(width, 220)}
