"""What every kind of upload declares."""

from collections.abc import Callable
from typing import Any, NamedTuple

from components.figures.summary import Summary
from components.session import Session
from engine.project.project import Project
from engine.settings import File


class Upload(NamedTuple):
    title: str  # follows "Review"
    # Gives a value that can be pickled, and its summary. It runs in another process.
    read: Callable[[Project, File], tuple[Any, Summary]]
    # Puts that value into the work. Its last argument is the file's name.
    apply: Callable[[Session, Any, str], None]


def use_settings(
    study: str, tab: str, session: Session, changes: dict[str, Any], file_name: str
) -> None:
    """Apply a file that only changes a study's settings, and open the tab that shows them."""
    session.configure(study, **changes)
    session.focus["tab"] = tab
    session.say(f"Read {file_name}.")
