"""What can be done on the Cascades page."""

from typing import Any

from components.actions import moving
from components.screen import current_view
from components.session import Session, action
from engine.errors import InputError
from engine.hazards.cascade.squares import even_cutoffs
from engine.solver.load_shed.security import stressed


@action
def edit_hops(session: Session, row: dict[str, Any], _: str, value: Any) -> None:
    counts = list(session.settings("cascade").hop_counts)
    counts[row["hops"] - 1] = value or 0
    session.configure("cascade", hop_counts=counts)


@action
def set_cutoff(session: Session, key: str, value: Any) -> None:
    if not isinstance(value, int | float) or value < 0:
        raise InputError("type a number from 0")
    session.focus[key] = value


@action
def even_squares(session: Session) -> None:
    if result := current_view(session).result:
        session.focus["large_mw"], session.focus["long_hours"] = even_cutoffs(
            result.tables["events"]
        )


@action
def open_event(session: Session, row: dict[str, Any]) -> None:
    session.focus.update(event=int(row["event"]), tab="One event", time=0)


@action
def stress(session: Session) -> None:
    network = stressed(session.scenario.network, session.focus.get("factor", 2))
    work = session.work
    others = tuple(other.changed(network=network) for other in work.others)
    session.work = work.changed(network=network).replace(others=others)
    session.say(f"{network.notes[0]} What if, Network lists each change.")
    moving.try_out(session)
