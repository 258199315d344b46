"""The frame that every page shares. `screen` fills its regions."""

from typing import Any

import dash_cytoscape as cyto
import dash_mantine_components as dmc
from dash import dcc, html

from components.canvas.style import STYLESHEET
from components.panels import widgets
from components.shown_scene import SCENES_CHANNEL
from engine.studies.catalogue import studies

# Each is "component id.property".
REGIONS = (
    "film.children", "film-bar.children",
    "navigation.children", "file-bar.children", "question.children", "examples.children",
    "tools.children", "hint.children", "answer.children", "scenario.children", "controls.children",
    "job.children", "tab-bar.children", "tab-body.children", "workspace.className",
    "canvas.elements", "legend.src", "looks.children", "under-stage.children",
    "review.children", "where.children", "projects.children", "preview.children",
    "scene-bar.children",
)  # fmt: skip
_BLUES = [
    "#e8f4fb",
    "#cfe6f5",
    "#a3cfea",
    "#74b6de",
    "#4aa0d3",
    "#1f87c2",
    "#0072b2",
    "#00639b",
    "#005383",
    "#00436a",
]
_THEME: Any = {
    "fontFamily": "Inter, 'Segoe UI', Helvetica, Arial, sans-serif",
    "primaryColor": "brand",
    "colors": {"brand": _BLUES},
    "defaultRadius": 6,
    "fontSizes": {"xs": "13px"},
}


def job_channels() -> list[str]:
    """A tab has one job at a time for each study, and one more for its scenes."""
    return [*studies(), SCENES_CHANNEL]


def layout() -> Any:
    brand = html.Div([html.Span(className="logo"), html.Span("Ridethrough")], className="brand")
    workspace = html.Div(
        [
            html.Nav([brand, html.Div(id="navigation")], className="rail"),
            html.Header(id="file-bar"),
            html.Div(id="scene-bar"),
            html.Main([_stage(), _split(), _results()]),
            _side(),
        ],
        id="workspace",
    )
    plumbing = [
        *(dcc.Store(id=name) for name in ("request", "reply")),
        *(
            dcc.Store(id=f"{when}-{study}")
            for when in ("launch", "ended")
            for study in job_channels()
        ),
        html.Div(id="projects"),
        html.Div(id="review"),
        html.Div(id="reading"),
        html.Div(id="toasts", role="status"),
        html.Div(id="tooltip"),
        html.Div(id="chooser"),
    ]
    return dmc.MantineProvider([workspace, *plumbing], theme=_THEME, forceColorScheme="light")


def _stage() -> html.Section:
    search = dmc.Select(
        id="search",
        searchable=True,
        clearable=True,
        size="xs",
        placeholder="Find a substation, bus or line",
        nothingFoundMessage="Nothing has that name",
        filter={"function": "keepAll"},
        selectFirstOptionOnChange=True,
        comboboxProps={"width": 420, "position": "bottom-end"},
        clearButtonProps={"aria-label": "Clear the search"},
        **widgets.attributes(aria_label="Find a substation, bus or line"),
    )
    apply = html.Button(
        "Apply",
        id="apply",
        className="button",
        title="Use the tool in hand on what was found, or picked in a table",
        disabled=True,
    )
    canvas = cyto.Cytoscape(
        id="canvas",
        elements=[],
        stylesheet=STYLESHEET,
        layout={"name": "preset", "fit": False},
        autoRefreshLayout=False,
        autounselectify=True,
        style={"width": "100%", "height": "100%"},
    )
    corner = [
        html.Div(id="looks"),
        html.Button(
            "Fit",
            className="button quiet small",
            title="Show the whole network",
            **widgets.attributes(data_fit="true"),
        ),
        widgets.menu(
            "Export",
            [
                *widgets.export_buttons("stage", "network"),
                html.Button("Pin to the report", id="pin-drawing", className="button"),
            ],
        ),
    ]
    return html.Section(
        [
            html.Div(id="preview", role="status"),
            html.Div(
                [html.Div(id="tools"), html.Span(className="spacer"), search, apply],
                className="toolbar",
            ),
            html.Div(
                [
                    html.Div(
                        [html.Canvas(id="map"), canvas],
                        className="canvas",
                        role="img",
                        **widgets.attributes(aria_label="Drawing of the network"),
                    ),
                    html.Img(id="legend", alt="Legend of the drawing"),
                    html.Div(corner, className="corner"),
                    html.Span(id="hint"),
                ],
                className="drawing",
            ),
            html.Div(id="film"),
            html.Div(
                [
                    html.Button(id="play", className="button small"),
                    html.Div(id="slider"),
                    html.Span(id="clock"),
                    html.Div(id="under-stage"),
                    html.Div(id="film-bar"),
                ],
                className="timeline",
            ),
        ],
        className="stage",
    )


def _split() -> html.Div:
    """The divider between the drawing and the tabs. assets/split.js lets it be dragged."""
    return html.Div(
        id="split",
        role="separator",
        tabIndex=0,
        title="Drag to share the room between the drawing and the charts",
        **widgets.attributes(aria_label="Share of the charts", aria_valuenow="32"),
    )


def _results() -> html.Section:
    return html.Section([html.Div(id="tab-bar"), html.Div(id="tab-body")], className="results")


def _side() -> html.Aside:
    """The answer has a limited height, so that the first settings are always in sight below it."""
    answer = [
        html.Div(id="answer", **widgets.attributes(aria_live="polite")),
        html.Div(id="where"),
    ]
    finding = [
        html.Div(id="question"),
        html.Div(answer, className="answer", tabIndex=0),
        html.Div(id="examples", className="chips"),
    ]
    scrolling = [
        html.Div(finding, className="finding"),
        html.Div(id="controls", role="group", **widgets.attributes(aria_label="Settings")),
    ]
    return html.Aside(
        [html.Div(scrolling, className="scrolling"), html.Div(id="job"), html.Div(id="scenario")]
    )
