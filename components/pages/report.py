"""Report: what was pinned, and the ways to hand it over."""

from collections.abc import Sequence
from typing import Any

from dash import html

from components.figures import effect
from components.figures.items import svg_address
from components.figures.theme import CONFIG
from components.figures.tiles import summary_of
from components.pages.page import Page
from components.panels import tab_panel, widgets
from components.report.contents import Contents, drawable, frame_of, outdated, warnings_of
from components.report.document import printed
from components.server.store import Store
from components.view import View, is_first_estimate, known_result
from components.words.settings import study_title
from engine.errors import counted
from engine.formats.bundled import title_of
from engine.formats.scenario_file import Pin, Work
from engine.studies.catalogue import run_study, run_work


class Report(Page):
    path, section, study = "/report", "Report", ""
    question = "What do you want to hand over?"
    run_label = "Run the other studies"

    def __init__(self, pages: Sequence[Page]) -> None:
        self._pages = [page for page in pages if page.study == page.shown_study]

    def contents(self, store: Store, work: Work) -> Contents:
        """Every result that the work has. The plan may be another scenario's, and then says so."""
        results, origins = [], {}
        for page in self._pages:
            others = (
                map(work.switched, range(len(work.scenarios))) if page.reports_any_scenario else ()
            )
            for one in (work, *others):
                solved = page.job_work(one)
                if result := known_result(store, page.study, solved):
                    if one is not work or len(solved.others) > len(work.others):
                        origins[page.study] = solved
                    if one is not work:
                        result.summary = f"For “{one.scenario.name}”: {result.summary}"
                    results.append(result)
                    break
        what_if = [run_work("outage", work)] if work.scenario.out or not results else []
        if work.scenario.out:
            flow = "ac" if work.settings.get("outage", {}).get("flow") == "ac" else "dc"
            settings = {**work.settings.get("powerflow", {}), "flow": flow, "trips": True}
            what_if.append(run_study("powerflow", work.scenario, settings))
        return Contents(work, what_if + results, origins=origins)

    def missing(self, contents: Contents) -> list[Page]:
        done = {result.study for result in contents.results if not is_first_estimate(result)}
        return [
            page for page in self._pages if page.study not in done and page.can_run(contents.work)
        ]

    def answer(self, view: View) -> Any:
        return html.Div(
            f"The report sums up every study that has a result for “{view.scenario.name}”, and shows "
            + (
                f"the {counted(len(view.work.pins), 'item')} that you pinned."
                if view.work.pins
                else "the first charts of each."
            ),
            className="summary",
        )

    def controls(self, view: View) -> Any:
        exports = (
            ("Report (HTML)", "save_report", "One file that works offline, and prints to PDF"),
            (
                "Everything (zip)",
                "ask_for_figures",
                "The report, figures as SVG and PNG, an Excel workbook, and the scenario",
            ),
            ("Network as MATPOWER", "save_matpower", "With the scenario's measures and load level"),
            (
                "Network as pandapower JSON",
                "save_pandapower",
                "With the scenario's measures and load level",
            ),
        )
        return html.Div(
            [
                widgets.button(
                    label, name, hint=hint, look="wide" + " primary" * (name == "save_report")
                )
                for label, name, hint in exports
            ],
            className="actions",
        )

    def body(self, view: View) -> Any:
        contents = self.contents(view.store, view.work)
        missing = [
            widgets.button(study_title(page.study), "visit", page.path, look="chip example")
            for page in self.missing(contents)
        ]
        summary: list[Any] = [
            html.H2(f"{title_of(view.scenario.network)}: resilience report"),
            *(
                html.P(
                    [
                        html.B(study_title(result.study)),
                        html.Span(
                            [
                                f"{summary_of(result)} {effect.sentence(result)} ",
                                contents.where(result),
                                *(
                                    html.Span(words, className="warning")
                                    for words in result.warnings
                                ),
                            ]
                        ),
                    ]
                )
                for result in contents.results
            ),
            html.P([html.B("Not yet run in full"), html.Span(missing, className="chips")])
            if missing
            else None,
        ]
        if not view.work.pins:
            summary.append(
                html.Div(
                    "To choose its figures, press the pin at any chart, table, drawing or map.",
                    className="note",
                )
            )
        cards = [_card(position, pin, view.work) for position, pin in enumerate(contents.pins)]
        return html.Div(
            [html.Section(summary, className="overview"), *cards], className="pins", tabIndex=0
        )


def _card(position: int, pin: Pin, work: Work) -> html.Section:
    pinned, warnings = bool(work.pins), [*warnings_of(pin), *outdated(pin, work)]
    content: Any
    if pin.figure:
        content = tab_panel.graph(drawable(pin), config=CONFIG | {"staticPlot": True})
    elif pin.svg:
        content = html.Img(src=svg_address(pin.svg), alt=pin.title)
    else:
        table = printed(frame_of(pin).head(8))
        rows = [html.Tr([html.Td(cell) for cell in row]) for row in table["rows"]]
        content = html.Table(
            [
                html.Thead(html.Tr([html.Th(heading) for heading in table["headings"]])),
                html.Tbody(rows),
            ]
        )
    tools = [
        widgets.button(
            "↑", "raise_pin", position, look="quiet small", hint="Move up", disabled=not position
        ),
        widgets.button("×", "unpin", position, look="quiet small", hint="Remove from the report"),
    ]
    title = f"{position + 1}. {pin.title} · {study_title(pin.study)}"
    caption = widgets.text(
        "set_caption",
        str(position),
        pin.caption,
        f"Caption {position + 1}",
        placeholder="Add a caption",
    )
    return html.Section(
        [
            html.Div(
                [html.H3(title), html.Span(tools if pinned else [], className="exports")],
                className="heading",
            ),
            html.Div(content, className="card-body"),
            *(html.Div(words, className="warning") for words in warnings if pinned),
            caption if pinned else None,
        ],
        className="card",
    )
