"""How a page shares the stage between its drawing and its charts. A page's focus keeps the choice."""

from typing import Any

from components.panels import widgets

BOTH, CHARTS, DRAWING = "both", "charts", "drawing"


def room_of(focus: dict[str, Any], opens_on_charts: bool, drawing_is_in_use: bool) -> str:
    """Which has the stage. A page that opens on its charts shows the drawing from the moment that
    there is something to follow on it, unless the planner has asked for large charts."""
    if "room" not in focus and opens_on_charts and drawing_is_in_use:
        focus["room"] = BOTH
    return str(focus.get("room", CHARTS if opens_on_charts else BOTH))


def show_drawing(focus: dict[str, Any]) -> None:
    focus.pop("enlarged", None)
    if focus.get("room") != DRAWING:
        focus["room"] = BOTH


def enlarged_position(focus: dict[str, Any], tab: str) -> int | None:
    """Which chart or table of this tab has the stage to itself, if any has."""
    of_tab, position = focus.get("enlarged") or ("", None)
    return position if of_tab == tab else None


def button(room: str) -> Any:
    """The one click that leads from this way of sharing the stage to the other."""
    label, icon, other = {
        BOTH: ("Large charts", "expand", CHARTS),
        CHARTS: ("Show drawing", "structure", BOTH),
        DRAWING: ("Show charts", "risk", BOTH),
    }[room]
    return widgets.button([widgets.icon(icon), label], "set_room", other, look="room")
