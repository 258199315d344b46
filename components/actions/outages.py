"""One outage's steps, and lists of outages."""

from typing import Any

from components.actions.moving import try_out
from components.pages import steps
from components.pages.catalogue import PAGES
from components.pages.contingencies import BRANCHES, OWN_LIST
from components.pages.structure import with_area
from components.panels.areas import area_chosen
from components.report.bundle import file_stem
from components.session import Session, action
from engine.errors import InputError
from engine.formats.networks.psse.contingency_export import write_contingencies
from engine.grid.names import describe

_TAB_OF = {steps.AT_ONCE: "Branches", steps.TRIPS: "Trips", steps.REDISPATCH: "Units"}


@action
def set_step(session: Session, step: str) -> None:
    session.focus["step"] = step
    session.focus.pop("time", None)
    if PAGES[session.state.page].answers_at_once:
        session.focus["tab"] = _TAB_OF[step]


@action
def choose_list(session: Session, _: str, name: str) -> None:
    category = None if name in (OWN_LIST, BRANCHES) else name
    session.configure("contingencies", category=category, order=None)
    try_out(session)


@action
def choose_area(session: Session, _: str, area: str) -> None:
    session.configure("contingencies", area=area_chosen(area))
    try_out(session)


@action
def choose_structure_area(session: Session, _: str, area: str) -> None:
    session.work = with_area(session.work, area_chosen(area))


@action
def remove_list(session: Session) -> None:
    session.configure("contingencies", states=None, state_names=None, unmatched=None, dc_only=None)
    try_out(session)


@action
def rank_by(session: Session, _: str, rank: str) -> None:
    session.configure("contingencies", rank=rank)
    for key in ("contingency", "step", "time"):
        session.focus.pop(key, None)
    session.effect("frame")


@action
def show_contingency(session: Session, row: dict[str, Any]) -> None:
    """A row of the table has both a name and what is out, and a bar of the chart one of them."""
    key = "name" if "name" in row and ("out" not in row or row.get("first_out")) else "out"
    session.focus["contingency"] = {"key": key, "value": row[key]}
    session.focus.pop("time", None)
    session.effect("frame")


@action
def save_outage(session: Session) -> None:
    scenario = session.scenario
    if not (out := describe(scenario.grid, scenario.state)):
        raise InputError("nothing is out yet")
    text = write_contingencies([",".join(out)], [scenario.name], scenario.grid)
    session.download(f"{file_stem(scenario.name)}.con", text.encode())
