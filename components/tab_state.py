"""What a browser tab holds between requests. It sends this with each, and gets it back."""

from typing import Any

from pydantic import BaseModel

from components.preview import Preview
from components.shown_scene import ShownScene


class Run(BaseModel):
    key: str = ""  # of its result
    work: str = ""  # its token
    ticket: str = ""
    automatic: bool = False  # started by a visit to its page
    beside: bool = False  # of the cautious assumptions, to stand beside the work's own result
    repriced: bool = False  # it brings a result up to date, on as many events as that had


class ProjectsDialog(BaseModel):
    renaming: str = ""  # the project whose name is being typed
    made: str = ""  # a link that was just made
    made_for: str = ""  # the name of the project that it gives a copy of
    offered: str = ""  # a link that was followed, and waits to be accepted
    confirming: str = ""  # an action that cannot be undone, and waits for a second click
    about: str = ""  # the project that it is for


class Preparation(BaseModel):
    """The studies that the scenes need, which are run one after another. See pages/preparing.py."""

    waiting: list[str] = []  # the keys of their results
    run: Run | None = None
    failed: dict[str, str] = {}  # by the key of a result, why there is none


class TabState(BaseModel):
    answered: int = 0  # the number of the last action applied
    page: str = "/"
    presenting: bool = False
    guest: bool = False  # whether it was last answered as a guest's
    project: str = ""  # its id. Work has none until it is changed or named
    name: str = ""  # the project's
    saved: str = ""  # the token that this tab last saved or opened
    unsaved: bool = False  # the disk has refused the work on screen
    notice: str = ""  # the last word of damage that this tab was given
    dialog: ProjectsDialog | None = None
    work: str = ""  # tokens of the store
    undo: list[str] = []
    redo: list[str] = []
    runs: dict[str, Run] = {}  # per study, the last one asked for
    preview: Preview | None = None
    scene: ShownScene | None = None
    preparation: Preparation = Preparation()
    focus: dict[str, dict[str, Any]] = {}  # per page: its tab, tool and selection
    review: str = ""  # the token of an upload that waits to be used or cancelled
    review_table: int = 0  # which of its tables is shown
    shown: dict[str, str] = {}  # per region of the screen, a digest of what it shows
