"""Pinning an item to the report, and bringing a pin up to date."""

import re

from components import stage
from components.actions import moving
from components.figures.items import Chart, Item
from components.figures.tabs import tabs_of
from components.pages.catalogue import PAGES, REPORT
from components.pages.page import Page
from components.panels import tab_panel
from components.report.pins import focus_of, pin_keys, pin_of, source_of, status_of, with_focus
from components.screen import current_view
from components.session import Session, action
from components.view import View, known_result
from engine.errors import InputError
from engine.project.project import Project
from engine.project.report import MOST_PINS, Pin
from engine.validation import validating

_REPLACES = "replaces_pin"  # in a page's focus: the key of the drawing that its next one replaces


@action
def pin_item(session: Session, position: int) -> None:
    page, view = PAGES[session.state.page], current_view(session)
    tabs = page.tabs(view)
    tab = tab_panel.chosen(tabs, session.focus)
    _add(session, pin_in_tab(page, view, tab, tabs[tab]()[position]))


def pin_in_tab(page: Page, view: View, tab: str, item: Item) -> Pin:
    """With the work that the item was computed on, and the warnings about it."""
    if view.result and tab in tabs_of(view.result):
        pin = pin_of(item, page.study, _solved(view), view.result.warnings)
    else:
        shown = page.shown_result(view) if page.shown_study != page.study else None
        pin = pin_of(item, page.shown_study, view.work, shown.warnings if shown else ())
    return with_focus(pin, view.focus | {"tab": tab})


def _solved(view: View) -> Project:
    """The work, unless the result is of an earlier one, or has a scenario that the work lacks."""
    solved = view.solved or view.work
    return solved if view.stale or len(solved.others) > len(view.work.others) else view.work


@action
def pin_drawing(session: Session, svg: str) -> None:
    """The browser sends it as it is on the screen, with the page's answer as its heading."""
    pin = drawing_pin(session, svg)
    if (key := session.focus.pop(_REPLACES, None)) in pin_keys(session.work.pins):
        _replace(session, key, pin)
    else:
        _add(session, pin)


def drawing_pin(session: Session, svg: str) -> Pin:
    page, view = PAGES[session.state.page], current_view(session)
    title = "The map" if stage.look_of(session, page) == stage.MAP else "The network"
    work = _solved(view) if page.shown_study == page.study else view.work
    shown = page.shown_result(view)
    with validating(Pin):
        source = source_of(work, shown.warnings if shown else ())
        return Pin(title=title, study=page.shown_study, source=source, svg=svg)


def _add(session: Session, pin: Pin) -> None:
    if len(session.work.pins) >= MOST_PINS:
        raise InputError(f"a report holds at most {MOST_PINS} pinned items")
    session.work = session.work.replace(pins=(*session.work.pins, pin))
    unless = " It is of a preview: press Keep, or the report marks it as out of date."
    if session.scene:
        unless = " It is of a scene that differs from your project, so the report marks it as out of date."
    is_previewed = status_of(pin, session.own_work, REPORT.job_works).why_out_of_date
    session.say(
        "Pinned to the report." + (unless if is_previewed and not session.is_own_work_shown else "")
    )


def _replace(session: Session, key: str, pin: Pin) -> None:
    """The new pin takes the old one's caption, and its place in the report."""
    work, keys = session.work, pin_keys(session.work.pins)
    pins = tuple(pin if own == key else old for own, old in zip(keys, work.pins, strict=True))
    now, layout = dict(zip(keys, pin_keys(pins), strict=True)), work.report
    captions = {key: caption} if (caption := work.pins[keys.index(key)].caption) else {}
    layout = layout.model_copy(
        update={
            "order": tuple(now.get(own, own) for own in layout.order),
            "captions": {
                now.get(own, own): words for own, words in (captions | layout.captions).items()
            },
        }
    )
    session.work = work.replace(pins=pins, report=layout)
    session.say("The pin is up to date.")


@action
def update_pin(session: Session, key: str) -> None:
    """Make a chart or a table again from its study's result, or start the study if it has none.
    Only the browser can make a drawing, so that is opened on its page."""
    pins = dict(zip(pin_keys(session.work.pins), session.work.pins, strict=True))
    if (pin := pins.get(key)) is None:  # the second click of a double click
        return
    page = next((one for one in PAGES.values() if pin.study in (one.study, one.shown_study)), None)
    work = status_of(pin, session.work, REPORT.job_works).work
    if page is None or work is None:
        raise InputError("what this pin shows is no longer in the project")
    if pin.svg:
        session.work = work
        moving.visit(session, page.path)
        session.focus[_REPLACES] = key
        moving.try_out(session)
        session.say("Pin this drawing once it shows what you want. It replaces the old one.")
        return
    asked = page.job_work(work)
    result = known_result(session.store, page.study, asked)
    if result is None and pin.study == page.study:
        session.run(page.study, asked)
        session.say("Its study is running. Once it has an answer, bring the pin up to date.")
        return
    view = View(session.store, work, focus_of(pin), result, asked)
    _replace(session, key, pin_in_tab(page, view, *_item_like(pin, page, view)))


def _item_like(pin: Pin, page: Page, view: View) -> tuple[str, Item]:
    """The tab and the item with the pin's title, or else with that title up to its first figure."""

    def stem(title: str) -> str:
        return re.split(r"[:,\d]", title)[0]

    tabs = page.tabs(view)
    alike = [
        (tab, item)
        for tab in ([view.focus["tab"]] if view.focus.get("tab") in tabs else tabs)
        for item in tabs[tab]()
        if isinstance(item, Chart) == bool(pin.figure) and stem(item.name) == stem(pin.title)
    ]
    if not alike:
        raise InputError(f"the study no longer has “{pin.title}”; remove the pin, or pin another")
    return max(alike, key=lambda found: found[1].name == pin.title)
