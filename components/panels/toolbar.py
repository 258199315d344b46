"""The tools above the drawing."""

from typing import Any, NamedTuple

from dash import html

from components.panels import widgets
from engine.measures.catalogue import MEASURES


class Tool(NamedTuple):
    label: str
    hint: str
    takes: str  # what a click on the map looks for: "any", "bus", "line" or "place"
    amount: float | None = None
    unit: str = ""


_RESIZING = "Again adds more, and Shift less. A click on its symbol removes it."
# Every page shows its tools in this order. The first that it lists is in hand at the start.
TOOLS = {
    "inspect": Tool(
        "Inspect",
        "Click a line to follow it through the storm. Drag to pan, scroll to zoom.",
        "line",
    ),
    "draw": Tool(
        "Draw track",
        "Click to add waypoints, from the sea inward. Drag one to move it; click it to remove it.",
        "place",
    ),
    "coast": Tool(
        "Draw coast",
        "Click to extend the coast. Drag a point to move it; click it to remove it.",
        "place",
    ),
    "place": Tool(
        "Place", "Click to lay the one-line drawing on the map, this wide.", "place", 200, "km"
    ),
    "feeders": Tool(
        "Trace", "Click a load to see which generators feed it, and by how many routes.", "bus"
    ),
    "region": Tool(
        "Region", "Click buses to put them in the weather region with this number.", "bus", 1, "№"
    ),
    "out": Tool(
        "Take out",
        "Click a line, generator or bus to take it out, and again to put it back.",
        "any",
    ),
    "der": Tool("DER", f"Click a bus to add a DER. {_RESIZING}", "bus", 100, "MW"),
    "storage": Tool(
        "Storage", f"Click a bus to add 3 hours of storage. {_RESIZING}", "bus", 50, "MW"
    ),
    "pv": Tool("PV", f"Click a bus to add PV. {_RESIZING}", "bus", 50, "MW"),
    "harden": Tool(
        "Harden",
        "Click a line to raise its design wind by this much, and again to undo that.",
        "line",
        5,
        "m/s",
    ),
    "parallel": Tool(
        "Add circuit",
        "Click a line to build a circuit beside it, and again to remove that.",
        "line",
    ),
    "critical": Tool(
        "Critical", "Click a load to mark it as critical, so that it is shed last.", "bus"
    ),
    "weight": Tool(
        "Weight",
        "Click a load to give it this weight. Heavier loads are shed later.",
        "bus",
        2,
        "×",
    ),
}


def current_tool(offered: tuple[str, ...], focus: dict[str, Any]) -> tuple[str, Any]:
    """The tool in hand, and its amount."""
    name = focus["tool"] if focus.get("tool") in offered else offered[0]
    return name, focus.get(f"amount-{name}", TOOLS[name].amount)


def bus_in(symbol: str) -> str | None:
    """The id of the bus that a clicked symbol stands at. None for a branch or a link."""
    kind, _, rest = symbol.partition(":")
    return rest.partition("/")[0] if kind in ("bus", "gen", "load", *MEASURES) else None


def tools(offered: tuple[str, ...], focus: dict[str, Any]) -> list[Any]:
    current, amount = current_tool(offered, focus)
    buttons = [
        widgets.button(
            TOOLS[name].label,
            "set_focus",
            "tool",
            name,
            look="tool",
            hint=TOOLS[name].hint,
            pressed=name == current,
        )
        for name in TOOLS
        if name in offered
    ]
    parts: list[Any] = [
        html.Div(
            buttons, className="segments", role="group", **widgets.attributes(aria_label="Tools")
        )
    ]
    if amount is not None:
        label = f"{TOOLS[current].label} amount"
        parts.append(
            widgets.number(
                "set_amount", current, amount, label, TOOLS[current].unit, className="amount"
            )
        )
    return parts
