"""What can be done to a footprint: drawing it, choosing among those kept, and editing its curves."""

from typing import Any

import numpy as np

from components.actions.editing import set_setting, stored
from components.pages.hazards import footprint as page
from components.session import Session, action
from engine.errors import InputError
from engine.grid.geography import distance_km, near_longitude, to_plane_km
from engine.hazards.drawn.examples import first_example
from engine.hazards.drawn.kinds.published import OUTAGE_RATES, QUAKE_CURVES
from engine.hazards.drawn.settings import Settings
from engine.hazards.footprint import FEWEST_POINTS, STUDY, USUAL, Footprint
from engine.hazards.scales import KindName
from engine.hazards.setups import free_name
from engine.project.configuring import configured, each_hazard_configured
from engine.project.footprints import (
    footprint_in_hand,
    other_footprints,
    with_footprint_in_hand,
    without_footprint_in_hand,
)
from engine.project.project import Project
from engine.scenario import Place

GRIP = -1  # in place of a handle's position


def _changed(work: Project, changes: dict[str, Any]) -> Project:
    """An example that is changed becomes part of the project."""
    held = footprint_in_hand(work).non_defaults()
    example = {key: value for key, value in page.in_hand(work).items() if key not in held}
    return configured(work, STUDY, **example | changes)


def _change(session: Session, **changes: Any) -> None:
    session.work = _changed(session.work, changes)


def _set_points(session: Session, points: list[Place]) -> None:
    rounded = [(round(north, 4), round(east, 4)) for north, east in points]
    _change(session, **{session.settings(STUDY).shape: rounded})


def look_at_it(session: Session) -> None:
    session.focus.pop("look", None)
    session.focus.pop("tab", None)


def add_point(session: Session, place: Place) -> None:
    """A click beside an example begins a footprint of one's own. A corner joins the nearest edge."""
    settings: Settings = session.settings(STUDY)
    if settings.made_up:
        own = {
            "kind": settings.kind,
            "intensity": settings.intensity,
            "width_km": settings.width_km,
            "radius_km": settings.radius_km,
        }
        _begin(session, own | {str(settings.shape): []})
        settings = session.settings(STUDY)
    points = [] if settings.shape == "circle" else list(settings.points)
    position = len(points)
    if settings.shape == "area" and len(points) >= 3:
        *corners, new = to_plane_km(*np.transpose([*points, place]))
        ends = np.array(corners), np.roll(corners, -1, axis=0)
        detour = sum(np.linalg.norm(end - new, axis=1) for end in ends) - np.linalg.norm(
            ends[0] - ends[1], axis=1
        )
        position = int(detour.argmin()) + 1
    points.insert(position, place)
    _set_points(session, points)


def move_point(session: Session, position: int, place: Place) -> None:
    settings: Settings = session.settings(STUDY)
    points = list(settings.points)
    if position == GRIP and (grip := page.grip_of(settings)):
        north, east = place[0] - grip[0], float(near_longitude(np.array(place[1] - grip[1]), 0))
        _set_points(session, [(a + north, b + east) for a, b in points])
    elif settings.shape == "circle":
        _change(session, radius_km=max(float(f"{distance_km(*points[0], *place):.3g}"), 0.01))
    else:
        _set_points(session, [*points[:position], place, *points[position + 1 :]])


def remove_point(session: Session, position: int) -> None:
    settings: Settings = session.settings(STUDY)
    if position != GRIP and settings.shape != "circle":
        _set_points(session, [*settings.points[:position], *settings.points[position + 1 :]])


def _begin(session: Session, values: dict[str, Any]) -> None:
    session.work = page.with_another(
        {key: one for key, one in values.items() if one is not None}, session.work
    )
    session.focus["tool"] = "shape"


@action
def new_footprint(session: Session) -> None:
    settings = session.settings(STUDY)
    _begin(session, {"kind": settings.kind, settings.usual.shape: []})


def _name_as(settings: Settings, others: list[Settings], kind: KindName) -> str | None:
    """A name that was typed stays. One such as “Fire 2” follows the kind."""
    usual = {one.title for one in USUAL.values()} | {"Cold", "Heat"}
    if settings.title.rstrip(" 0123456789") not in usual:
        return settings.name
    title = Footprint(kind=kind).title
    name = free_name(title, [one.title for one in others])
    return None if name == title else name


@action
def set_kind(session: Session, _: str, kind: KindName) -> None:
    """A shape that was drawn stays. A file's numbers are of its own kind, so it is kept apart."""
    settings: Settings = session.settings(STUDY)
    if settings.maps:
        _begin(session, {"kind": kind, USUAL[kind].shape: []})
    elif settings.made_up:
        session.work = page.with_another(first_example(session.scenario, kind), session.work)
        look_at_it(session)
    else:
        empty: dict[Any, Any] = (
            {} if settings.points else dict.fromkeys(FEWEST_POINTS) | {USUAL[kind].shape: []}
        )
        _change(
            session,
            kind=kind,
            name=_name_as(settings, other_footprints(session.work), kind),
            **dict.fromkeys(("intensity", "hours", "by_period", "surge", "slope", "event_km"))
            | empty,
        )
        if not session.scenario.grid.is_placed:
            session.configure(STUDY, **dict.fromkeys(FEWEST_POINTS))


@action
def set_shape(session: Session, _: str, shape: str) -> None:
    """The points carry over. A circle has only its centre, and gives the others back if it has not moved."""
    settings: Settings = session.settings(STUDY)
    points = [list(point) for point in settings.points]
    if shape == "circle" and points:
        session.focus["before_circle"] = [
            points := [list(page.grip_of(settings) or points[0])],
            list(settings.points),
        ]
    elif settings.shape == "circle":
        centre, earlier = session.focus.pop("before_circle", ([], []))
        points = earlier if centre == points else points
    _change(session, **dict.fromkeys(FEWEST_POINTS) | {shape: points})
    session.focus["tool"] = "shape"


@action
def choose_footprint(session: Session, _: str, stream: str) -> None:
    work = session.work
    if int(stream) != footprint_in_hand(work).stream:
        work = work if page.is_worth_keeping(work) else without_footprint_in_hand(work)
        session.work = with_footprint_in_hand(work, int(stream))
        look_at_it(session)


@action
def rename_footprint(session: Session, _: str, name: str) -> None:
    if name.strip().casefold() in [one.title.casefold() for one in other_footprints(session.work)]:
        raise InputError("another footprint has that name")
    _change(session, name=name.strip() or None)


@action
def delete_footprint(session: Session) -> None:
    title = session.settings(STUDY).title
    session.work = without_footprint_in_hand(session.work)
    session.say(f"Deleted “{title}”. Undo brings it back.")


@action
def set_periods(session: Session, _: str, text: str) -> None:
    _change(session, by_period=text, per_year=None, return_years=None)


@action
def set_footprint(session: Session, key: str, value: Any) -> None:
    """One of the footprint's own settings. Only one flood is the surge."""
    changes: dict[str, Any] = {"per_year": None} if key.endswith("return_years") else {}
    work = session.work
    if key.endswith("surge"):
        work = each_hazard_configured(
            work, lambda setup: {"surge": None} if setup.footprint else {}
        )
    name = key.partition("/")[2]
    session.work = _changed(work, changes | {name: stored(STUDY, name, value)})


@action
def edit_figure(session: Session, row: dict[str, Any], _: str, value: Any) -> None:
    """An emptied cell goes back to the usual figure."""
    name, _, position = row["key"].partition("/")
    if not position:
        set_setting(session, f"{STUDY}/{name}", "" if value is None else value)
        return
    days = list(getattr(session.settings(STUDY), name))
    days[int(position)] = getattr(Settings(), name)[int(position)] if value is None else value
    session.configure(STUDY, **{name: days})


@action
def edit_published_curve(session: Session, row: dict[str, Any], column: str, value: Any) -> None:
    key, usual = (
        ("outage_rates", OUTAGE_RATES)
        if column == "outage_rate"
        else ("quake_curves", QUAKE_CURVES)
    )
    name, at, own = (
        row["curve"],
        row["position"] + (column == "beta"),
        dict(getattr(session.settings(STUDY), key)),
    )
    numbers = list(own.pop(name, usual[name]))
    numbers[at] = usual[name][at] if value is None else value
    session.configure(
        STUDY, **{key: own if tuple(numbers) == usual[name] else own | {name: numbers}}
    )


@action
def remove_routes(session: Session) -> None:
    session.work = session.work.all_changed(routes=None)
    session.say("The lines run straight again.")
