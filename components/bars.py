"""The bars around a page: where to go, which file and scenario, and its job."""

from typing import Any

from dash import html

from components import stage
from components.pages.catalogue import PAGES
from components.pages.page import Page
from components.panels import projects, room, scene_bar, widgets
from components.session import Session
from components.view import View
from components.words.settings import regional
from engine.formats.bundled import catalogue, is_bundled
from engine.grid.network import Network


def navigation(current: Page, grid: Network) -> list[Any]:
    first = {page.section: page for page in reversed(PAGES.values())}
    return [
        widgets.button(
            [widgets.icon(section.split()[0].lower()), html.Span(regional(section, grid))], "visit",
            first[section].path, look="destination", hint=regional(first[section].question, grid),
            pressed=section == current.section,
        )
        for section in dict.fromkeys(page.section for page in PAGES.values())
    ]  # fmt: skip


def drawing_bar(session: Session, page: Page) -> list[Any]:
    """The drawing's looks and its size, and Select."""
    looks = {
        stage.MAP: ("Map", "The network on its geography"),
        stage.ONE_LINE: ("One-line", "The whole network as a one-line drawing"),
        stage.NEIGHBOURHOOD: ("Neighbourhood", "The buses around what you last clicked or found"),
    }
    if not (page.needs_map or session.scenario.grid.is_placed):
        del looks[stage.MAP]
    current, selecting = stage.look_of(session, page), "selection" in stage.drawing_focus(session)
    buttons = [
        widgets.button(label, "set_look", look, hint=hint, pressed=look == current)
        for look, (label, hint) in looks.items()
    ]
    sizes = [
        html.Button(words, className="button", **widgets.attributes(data_zoom=factor))
        for words, factor in (("Zoom in", "2"), ("Zoom out", "0.5"))
    ]
    sizes.append(widgets.button("Large drawing", "set_room", room.DRAWING))
    hint = "Select many assets: by drawing round them, or by area and voltage"
    return [
        widgets.menu(f"View: {looks[current][0]}", [*buttons, html.Hr(), *sizes], "tool in-hand"),
        widgets.button(
            "Select", "start_selecting", not selecting, look="tool", hint=hint, pressed=selecting
        ),
    ]


def question(current: Page, grid: Network) -> list[Any]:
    siblings = [
        widgets.button(
            regional(page.title, grid), "visit", page.path, look="tool", pressed=page is current
        )
        for page in PAGES.values()
        if page.section == current.section and page.title
    ]
    return [
        html.H1(regional(current.question, grid)),
        html.Div(siblings, className="segments") if siblings else None,
    ]


def file_bar(session: Session, page: Page) -> list[Any]:
    network, state = session.scenario.network, session.state
    scenarios = {
        str(position): scenario.name for position, scenario in enumerate(session.work.scenarios)
    }
    options = {name: entry["title"] for name, entry in catalogue().items()}
    current = network.name if is_bundled(network) else "uploaded"
    if current == "uploaded":
        options[current] = network.name
    question = regional(page.question, session.scenario.grid)
    can_undo = state.scene.tried if state.scene else state.undo
    hint = (
        "Go through the scenes"
        if session.own_work.scenes
        else "Hide the controls, and enlarge the text"
    )
    return [
        scene_bar.subject(session) if state.presenting else None,
        *projects.in_the_bar(session),
        widgets.choice(
            "choose_network", "network", current, options, "Network", className="network"
        ),
        widgets.review_button([widgets.icon("upload"), "Upload network"], "network", look="quiet"),
        widgets.choice(
            "choose_scenario",
            "scenario",
            str(session.work.position),
            scenarios,
            "Scenario",
            listed=True,
            className="scenarios",
        )
        if len(scenarios) > 1
        else None,
        widgets.button(
            widgets.icon("undo"), "undo", look="quiet", hint="Undo", disabled=not can_undo
        ),
        widgets.button(widgets.icon("redo"), "redo", look="quiet", hint="Redo")
        if state.redo and not state.scene
        else None,
        html.Span(projects.unsaved_warning(state), className="spacer"),
        None
        if state.project
        else widgets.menu("Examples", scene_bar.example_buttons(), "inviting"),
        widgets.menu(
            "Help",
            [
                html.Button("Take the tour", id="tour-again", className="button"),
                widgets.button(
                    "Network template",
                    "save_template",
                    hint="An Excel workbook to type a network into",
                ),
                *([html.Hr(), *scene_bar.example_buttons()] if state.project else []),
            ],
            "quiet",
        ),
        *(scene_bar.saving_buttons(session, question) if page.study else []),
        widgets.button(
            "Stop presenting" if state.presenting else "Present",
            "present",
            look="present",
            hint=hint,
        ),
    ]


def job_bar(page: Page, view: View) -> list[Any]:
    """It is always in sight, so it also says whether the result is out of date."""
    job = view.job
    stale = html.Div("The result shown is out of date.", className="stale-note")
    if job and job.active:
        meter = html.Div(
            [html.Div(id="progress-fill"), html.Span("Starting", id="progress-text")],
            className="progress",
            role="status",
        )
        return [
            stale if view.stale else None,
            meter,
            widgets.button("Stop", "cancel", hint="The answer so far stays"),
        ]
    ended = job.message if job and job.state in ("failed", "cancelled") else ""
    return [
        stale if view.stale else None,
        html.Div(ended, className=f"job-message {job.state}", role="alert")
        if job and ended
        else None,
        widgets.button(
            "Go on" if view.can_go_on else page.run_words(view), "run", look="primary wide"
        ),
    ]
