"""The tools above the drawing, and the list that does the same from the keyboard."""

from functools import lru_cache
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from dash import html

from components.panels import widgets
from engine.grid.names import exact_names, labels, spoken
from engine.grid.network import Network
from engine.measures.catalogue import MEASURES


class Tool(NamedTuple):
    label: str
    hint: str
    amount: float | None = None
    unit: str = ""


_RESIZING = "Click it again to add more, shift-click for less; click its symbol to remove it."
# Every page shows its tools in this order. The first that it lists is in hand at the start.
TOOLS = {
    "inspect": Tool(
        "Inspect", "Click a line to follow it through the storm. Drag to pan, scroll to zoom."
    ),
    "draw": Tool(
        "Draw track",
        "Click to add waypoints, from the sea inward. Drag one to move it; click it to remove it.",
    ),
    "coast": Tool(
        "Draw coast", "Click to extend the coast. Drag a point to move it; click it to remove it."
    ),
    "place": Tool("Place", "Click to lay the one-line drawing on the map, this wide.", 200, "km"),
    "feeders": Tool(
        "Trace", "Click a load to see which generators feed it, and by how many routes."
    ),
    "region": Tool(
        "Region", "Click buses to put them in the weather region with this number.", 1, "№"
    ),
    "out": Tool(
        "Take out", "Click a line, generator or bus to take it out, and again to put it back."
    ),
    "der": Tool("DER", f"Click a bus to add a DER. {_RESIZING}", 100, "MW"),
    "storage": Tool("Storage", f"Click a bus to add 3 hours of storage. {_RESIZING}", 50, "MW"),
    "pv": Tool("PV", f"Click a bus to add PV. {_RESIZING}", 50, "MW"),
    "harden": Tool(
        "Harden",
        "Click a line to raise its design wind by this much, and again to undo that.",
        5,
        "m/s",
    ),
    "parallel": Tool(
        "Add circuit", "Click a line to build a circuit beside it, and again to remove that."
    ),
    "critical": Tool("Critical", "Click a load to mark it as critical, so that it is shed last."),
    "weight": Tool(
        "Weight", "Click a load to give it this weight. Heavier loads are shed later.", 2, "×"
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


@lru_cache(maxsize=4)
def _entries(grid: Network) -> list[tuple[str, str]]:
    exact = exact_names(grid)
    short = labels(grid)
    slots = grid.slots
    buses = [
        f"Bus {bus} {name}".strip()
        for bus, name in zip(grid.buses.id, grid.buses.name, strict=True)
    ]
    entries = list(zip(exact[slots.buses], buses, strict=True))
    branches = grid.branches
    kinds = np.select([branches.transformer, branches.switch], ["Transformer", "Switch"], "Line")
    entries += [(exact[row], f"{kind} {short[row]}") for row, kind in enumerate(kinds)]
    for slot, unit in enumerate(range(len(grid.generators)), slots.generators.start):
        if grid.generators.kind[unit] == "unit":
            entries.append(
                (exact[slot], f"{spoken(short[slot])}, {grid.generators.capacity_mw[unit]:g} MW")
            )
    return entries + [(exact[slot], spoken(short[slot])) for slot in range(slots.size)[slots.links]]


def search(grid: Network, text: str, chosen: str | None) -> list[dict[str, str]]:
    """Components whose description holds every word typed, whole words first."""
    words, entries = text.lower().split(), _entries(grid)
    if (
        len(words) == 1
        and words[0].count("-") == 1
        and all(part.isdigit() for part in words[0].split("-"))
    ):
        words = ["-".join(sorted(words[0].split("-"), key=int))]
    found = [entry for entry in entries if all(word in entry[1].lower() for word in words)]
    found.sort(key=lambda entry: not set(words) <= set(entry[1].lower().replace("/", " ").split()))
    listed = dict(islice(found, 40)) | {name: label for name, label in entries if name == chosen}
    return [{"value": name, "label": label} for name, label in listed.items()]
