"""A page's typical event, played without the scenario's measures and with them.

It takes the place of the drawing and the charts while the page's focus has "side_by_side". The
focus's "time" is the frame that is shown.
"""

import base64
import hashlib
from functools import lru_cache
from typing import Any

from dash import html

from components.map.film import film, words
from components.pages.page import Page, Timeline
from components.panels import widgets
from components.session import Session
from components.view import View
from engine.studies.one_hazard.playback import can_be_played

KEY = "side_by_side"


def film_in(page: Page, view: View) -> film.Film | None:
    """None unless the page has a current result that can be played."""
    return film.film_of(view.work, view.result) if view.result and _can_play(page, view) else None


def _can_play(page: Page, view: View) -> bool:
    result = view.without_stale_result.result
    return page.study in film.STUDIES and result is not None and can_be_played(result)


def is_open(page: Page, view: View) -> bool:
    """It stays open while its result is on the way, and closes once there is nothing to compare."""
    if view.focus.get(KEY) and not (
        page.study in film.STUDIES
        and view.scenario.measures
        and page.can_run(view.work)
        and view.settings(page.study).followed
    ):
        del view.focus[KEY]
        view.focus.pop("time", None)
    return bool(view.focus.get(KEY))


def only_time_moved(session: Session, view: View) -> bool:
    """Whether the slider is all that has changed since the tab was last drawn. The picture alone
    need then be drawn, which is quicker than the whole page. This notes what is drawn now."""
    state, shown = session.state, session.state.shown
    before = shown.pop("around the film", None), shown.pop("film time", None)
    if not (view.focus.get(KEY) and view.in_full) or state.review or state.dialog:
        return False
    rest = state.model_dump_json(
        exclude={"answered": True, "shown": True, "focus": {state.page: {"time"}}}
    )
    shown["around the film"] = hashlib.sha256(rest.encode()).hexdigest()[:16]
    shown["film time"] = str(_position(view))
    return before[0] == shown["around the film"] and before[1] != shown["film time"]


def _position(view: View) -> int:
    position = view.focus.get("time", film.WHOLE)
    return int(position) if position in range(film.WHOLE) else film.WHOLE


def timeline(page: Page, view: View) -> Timeline | None:
    """The slider of the page: the film's while that is open, and else the page's own."""
    if not is_open(page, view):
        return page.timeline(view)
    shown = film_in(page, view)
    return Timeline(film.WHOLE, _position(view), shown.clock(_position(view))) if shown else None


@lru_cache(maxsize=4)
def _frame(shown: film.Film, position: int) -> str:
    """A JPEG in base 64."""
    return base64.b64encode(shown.jpeg(position)).decode()


def picture(page: Page, view: View) -> list[Any]:
    if not is_open(page, view):
        return []
    if shown := film_in(page, view):
        content = _frame(shown, _position(view))
        return [
            html.Img(src=f"data:image/jpeg;base64,{content}", alt=shown.in_words(_position(view)))
        ]
    both = f"with and without {words.what_is_built(view.work)}"
    if view.job and view.job.active:
        return [html.P(f"Sampling the event {both}…", className="empty")]
    run = widgets.button(page.run_words(view), "run", look="primary")
    return [
        html.P(f"The study must run before the event can be played {both}.", className="empty"),
        run,
    ]


def buttons(page: Page, view: View) -> list[Any]:
    """Those beside the slider."""
    hint = "An animated GIF of a typical sample, for a slide"
    save = widgets.button("Save animation", "save_animation", look="small exports", hint=hint)
    if is_open(page, view):
        close = widgets.button("Close", "play_side_by_side", False, look="small")
        return [save, close] if _can_play(page, view) else [close]
    if not _can_play(page, view):
        return []
    if not view.scenario.measures:
        return [save]
    label = f"With and without {words.what_is_built(view.work)}"
    hint = "Play a typical sample on two maps, side by side"
    return [widgets.button(label, "play_side_by_side", True, look="small watch", hint=hint)]
