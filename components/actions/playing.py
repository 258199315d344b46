"""Playing an event with and without the measures, and saving that as an animation."""

from components.actions.moving import try_out
from components.pages import side_by_side
from components.pages.catalogue import PAGES
from components.pages.plan import planned, with_plan_added
from components.report.bundle import file_stem
from components.screen import current_view
from components.session import Session, action
from engine.errors import InputError
from engine.project.configuring import configured
from engine.project.inputs import settings_in

_TYPHOON, _WINDSTORM = PAGES["/typhoon"], PAGES["/windstorm"]


@action
def play_side_by_side(session: Session, is_wanted: bool) -> None:
    """It opens on its last frame, which sums up the event. The page's own slider has other steps."""
    session.focus.pop("time", None)
    session.focus[side_by_side.KEY] = bool(is_wanted)


@action
def watch_plan(session: Session) -> None:
    """A preview of the plan in hand as a scenario, in the project's own storm. That is its
    windstorm if it has no typhoon, or if the plan is against the windstorm."""
    view = current_view(session)
    if not (scenario := planned(view).scenario).measures:
        raise InputError("find a plan first")
    work = view.work if scenario is view.scenario else with_plan_added(view)
    is_against_wind = view.settings("plan").against == _WINDSTORM.study
    page = _TYPHOON if _TYPHOON.can_run(work) and not is_against_wind else _WINDSTORM
    if not settings_in(work, page.study).followed:
        work = configured(work, page.study, recovery=True)
    session.show_preview(work, "A storm with and without the plan", page.path)
    play_side_by_side(session, True)
    try_out(session)


@action
def save_animation(session: Session) -> None:
    film = side_by_side.film_in(PAGES[session.state.page], current_view(session))
    if film is None:
        raise InputError("run the study first")
    name = file_stem(f"{film.title} {session.scenario.network.name} {session.scenario.name}")
    session.download(f"{name}.gif", film.gif())
    session.say("The animation is saved. In PowerPoint, insert it as a picture.")
