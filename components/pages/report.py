"""Report: what was pinned, and the ways to hand it over."""

import base64
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from dash import html

from components.figures.items import svg_address
from components.figures.theme import CONFIG
from components.pages.page import Page
from components.panels import tab_panel, widgets
from components.report.contents import Contents, drawable, key_for, report_key
from components.report.outline import outline_of
from components.report.parts import Part, printed
from components.server.last_results import LastResults
from components.server.store import Store, result_key
from components.session import Session
from components.view import View, answered_versions, known_result, last_results, view_of
from components.words.settings import study_title
from engine.errors import counted
from engine.hazards.catalogue import HAZARDS, regional_titles
from engine.project.configuring import configured
from engine.project.footprints import with_each_in_hand
from engine.project.project import Project
from engine.project.report import Pin
from engine.project.running import run_project
from engine.results import Result

_OF_ALL_SCENARIOS = ("plan", "compare")
_SUMMARISED = ("risk", "plan")  # they give the finding and the recommendation


class Report(Page):
    path, section, title, study = "/report", "Report", "Hand over", ""
    question = "What do you want to hand over?"
    run_label = "Run the other studies"

    def __init__(self, pages: Sequence[Page]) -> None:
        self._pages = [page for page in pages if page.study == page.shown_study]
        self.job_works = {page.study: page.job_work for page in pages}

    def _reported(self, work: Project) -> list[Page]:
        return [page for page in self._pages if page.is_reported(work)]

    def stale_views(self, session: Session) -> list[tuple[Page, View]]:
        """The pages whose last result is not for the work as it is now."""
        studies = {*last_results(session).studies, *session.state.runs}
        used = [page for page in self._reported(session.work) if page.study in studies]
        views = [
            (page, view_of(session, page.study, page.job_work, page.reports_any_scenario))
            for page in used
        ]
        return [(page, view) for page, view in views if view.stale]

    def contents(self, store: Store, work: Project, last: LastResults | None = None) -> Contents:
        """Every result that the work has, and from `last`, those that it had and has no more.

        Each footprint has its own. The plan may be another scenario's, and then says so.
        """
        results, origins, stale = [], {}, {}
        for page in self._reported(work):
            for own in with_each_in_hand(work, page.study):
                key, title = _key_and_title(page.study, own)
                if last and not _is_asked_here(store, last, page, own):
                    continue
                if found := _known(store, page, own):
                    results.append(found[0])
                    origins[key] = found[1]
                elif last and _has_had_answer(store, last, page, own):
                    stale[key] = title
        what_if = []
        if work.scenario.out:
            flow = "ac" if work.settings_of("outage").flow == "ac" else "dc"
            tripping = configured(work, "powerflow", flow=flow, trips=True)
            what_if = [run_project("outage", work), run_project("powerflow", tripping)]
        return Contents(
            work,
            what_if + results,
            origins=origins,
            out_of_date=stale,
            not_run=tuple(study for study in _SUMMARISED if study not in (*origins, *stale)),
            job_works=self.job_works,
        )

    def missing(self, contents: Contents) -> list[Page]:
        """The pages that have no full result, for the footprint that is in hand."""
        done, work = (
            {report_key(one) for one in contents.results if not one.is_early},
            contents.work,
        )
        return [
            page
            for page in self._reported(work)
            if _key_and_title(page.study, work)[0] not in done and page.can_run(work)
        ]

    def answer(self, view: View) -> Any:
        pinned = (
            f", and {counted(len(view.work.pins), 'item')} that you pinned"
            if view.work.pins
            else ""
        )
        words = (
            f"The report tells of every study that has a result for “{view.scenario.name}”{pinned}."
        )
        return html.Div(
            f"{words} Any chart, table or map can be pinned to it, under Export.",
            className="summary",
        )

    def controls(self, view: View) -> Any:
        layout = view.work.report
        hint = "With the scenario's measures and load level"
        others = [
            widgets.button("Word", "ask_for_figures", "docx", hint="With headings and tables that you can edit"),
            widgets.button("PDF", "print_report", hint="Opens the browser's dialog: choose Save as PDF"),
            widgets.button("HTML", "save_report", hint="One file that works offline"),
            widgets.button(
                "Everything (zip)", "ask_for_figures", "zip",
                hint="The report in each form, figures as SVG and PNG, an Excel workbook, and the scenario",
            ),
            html.Hr(),
            widgets.button("Network as MATPOWER", "save_matpower", hint=hint),
            widgets.button("Network as pandapower JSON", "save_pandapower", hint=hint),
        ]  # fmt: skip
        in_template = f", in the template {layout.template_name}" if layout.template else ""
        exports = [
            widgets.button(
                "PowerPoint",
                "ask_for_figures",
                "pptx",
                look="primary",
                hint=f"A deck with charts that you can edit{in_template}",
            ),
            widgets.menu("Word, PDF and more", others, look=""),
        ]
        is_editing = bool(view.focus.get("editing"))
        edit = widgets.button(
            "Done editing" if is_editing else "Edit the report", "set_focus", "editing", not is_editing,
            hint="Move, drop or caption its parts, and set a title, an author, a logo and a PowerPoint template",
        )  # fmt: skip
        always = [html.Div(exports, className="actions"), html.Div(edit, className="actions")]
        if not is_editing:
            return always
        cover = [
            widgets.field(
                label,
                hint,
                widgets.text("set_cover", key, text, f"Report {key}", placeholder=unset),
            )
            for key, label, hint, text, unset in (
                ("title", "Title", "On the first page.", layout.title, "Automatic"),
                ("author", "Author", "Under the title.", layout.author, "None"),
            )
        ]
        logo = [
            widgets.upload_button("Upload logo", "set_logo", hint="A PNG or JPEG"),
            widgets.button("Remove logo", "set_logo") if layout.logo else None,
        ]
        template = [
            widgets.upload_button(
                "Upload template",
                "set_template",
                hint="Your own PowerPoint template: a .pptx or a .potx",
            ),
            widgets.button("Remove template", "set_template") if layout.template else None,
        ]
        restore = widgets.button(
            "Restore all parts, in order", "restore_parts", look="quiet small link"
        )
        return [
            *always,
            *cover,
            html.Div(logo, className="actions"),
            html.Div(template, className="actions"),
            html.P(f"The deck uses {layout.template_name or 'your template'}.", className="muted")
            if layout.template
            else None,
            restore if layout.dropped or layout.order else None,
        ]

    def body(self, view: View) -> Any:
        contents = self.contents(view.store, view.work, view.last)
        outline = outline_of(contents)
        missing = [
            widgets.button(
                study_title(page.study, regional_titles(view.scenario.grid)), "visit", page.path
            )
            for page in self.missing(contents)
        ]
        logo = f"data:image/png;base64,{base64.b64encode(outline.logo).decode()}"
        head = [
            html.H2([html.Img(src=logo, alt="Logo") if outline.logo else None, outline.title]),
            widgets.menu(
                f"Not yet run in full: {counted(len(missing), 'study', 'studies')}",
                missing,
                "chip example",
            )
            if missing
            else None,
        ]
        cards = [
            _card(
                part, at, len(outline.parts), bool(view.focus.get("editing")),
                self._update_button(view, contents, part.key),
            )
            for at, part in enumerate(outline.parts)
        ]  # fmt: skip
        return html.Div(
            [html.Section(head, className="overview"), *cards], className="pins", tabIndex=0
        )

    def _update_button(self, view: View, contents: Contents, key: str) -> html.Button | None:
        """For a pin that is out of date, the next step that brings it up to date."""
        status = contents.pin_statuses.get(key)
        if not (status and status.why_out_of_date and status.work):
            return None
        pin, label = contents.pinned[key][0], "Bring up to date"
        if pin.svg:
            label = "Open it, to pin it again"
        elif (job_work := self.job_works.get(pin.study)) and not view.store.result(
            result_key(pin.study, job_work(status.work))
        ):
            label = "Run its study again"
        return widgets.button(label, "update_pin", key, look="small")


def _key_and_title(study: str, work: Project) -> tuple[str, str]:
    """Of the study's result in a report."""
    setup = work.hazards.in_hand(study) if study in HAZARDS else None
    if setup and setup.footprint and setup.is_whole:
        return key_for(study, setup.stream), setup.title
    return key_for(study, setup.stream if setup else 0), study_title(
        study, regional_titles(work.scenario.grid)
    )


def _is_asked_here(store: Store, last: LastResults, page: Page, work: Project) -> bool:
    """Another project on the same network may have the result, but it belongs in this report only
    once this project has opened or run its study."""
    works = (page.job_work(one) for one in page.works_reported(work))
    return page.study in last.studies or any(
        store.has_own_result(result_key(page.study, one)) for one in works
    )


def _has_had_answer(store: Store, last: LastResults, page: Page, work: Project) -> bool:
    """Whether a report of this scenario once had the page's result."""
    works = (
        map(work.switched, range(len(work.scenarios)))
        if page.study in _OF_ALL_SCENARIOS
        else [work]
    )
    earlier = (one for own in works for one in answered_versions(store, last, page.study, own))
    return any(map(page.is_reported, earlier))


def _known(store: Store, page: Page, work: Project) -> tuple[Result, Project] | None:
    """The page's result for the report, and the work that it is of."""
    works = page.works_reported(work)
    found = [
        (result, one)
        for one in works
        if (result := known_result(store, page.study, page.job_work(one)))
    ]
    if not found:
        return None
    result, one = next((own for own in found if page.has_led_to(work, *own)), found[0])
    if one is not work:
        result = replace(result, summary=f"For “{one.scenario.name}”: {result.summary}")
    solved = page.job_work(one)
    return result, solved if len(solved.others) > len(work.others) else one


def _content(pin: Pin) -> Any:
    if pin.figure:
        return tab_panel.graph(drawable(pin), config=CONFIG | {"staticPlot": True})
    if pin.svg:
        return html.Img(src=svg_address(pin.svg), alt=pin.title)
    table = printed(pin)
    rows = [html.Tr([html.Td(cell) for cell in row]) for row in table.rows]
    return html.Table(
        [html.Thead(html.Tr([html.Th(heading) for heading in table.headings])), html.Tbody(rows)]
    )


def _card(
    part: Part, position: int, count: int, is_editing: bool, update: html.Button | None
) -> html.Section:
    tools = [
        widgets.button(
            "↑",
            "move_part",
            part.key,
            -1,
            look="quiet small",
            hint="Move up",
            disabled=not position,
        ),
        widgets.button(
            "↓",
            "move_part",
            part.key,
            1,
            look="quiet small",
            hint="Move down",
            disabled=position == count - 1,
        ),
        widgets.button(
            "×", "drop_part", part.key, look="quiet small", hint="Remove from the report"
        ),
    ]
    place = " · ".join(["Appendix"] * part.in_appendix + [part.chapter] * bool(part.title))
    title: list[Any] = [html.Small(place), f"{position + 1}. {part.title or part.chapter}"]
    figures = [
        html.Span([f"{tile.label} ", html.B(f"{tile.value} {tile.unit}"), f" {tile.small}"])
        for tile in part.tiles
    ]
    words = [
        *(html.P(text) for text in part.text if not part.is_picture),
        html.P(figures, className="figures") if figures else None,
        _content(part.pin) if part.pin else None,
    ]
    warnings = [html.Div(text, className="warning") for text in part.warnings]
    said = html.P(" ".join(part.text), className="muted said") if part.text else None
    body = [said, html.Div(words[-1], className="card-body"), *warnings]
    if not part.is_picture:
        body = [html.Div([*words, *warnings], className="card-body words", tabIndex=0)]
    if not is_editing:
        below = html.P(part.caption, className="muted") if part.caption else None
        return html.Section(
            [html.Div([html.H3(title), update], className="heading"), *body, below],
            className="card",
        )
    caption = widgets.text(
        "set_caption",
        part.key,
        part.caption,
        f"Caption {position + 1}",
        placeholder="Add a caption",
    )
    heading = html.Div(
        [html.H3(title), update, html.Span(tools, className="exports")], className="heading"
    )
    return html.Section([heading, *body, caption], className="card")
