"""What a page says about each component. The map and the one-line drawing both show it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from components.figures.lost_load import LostLoad
from components.figures.theme import GREEN
from engine.arrays import Bools, Floats
from engine.grid.names import find, references
from engine.grid.network import Network
from engine.grid.reference import Reference, source_kind
from engine.results import amount
from engine.scenario import Scenario

Place = tuple[float, float]  # latitude, longitude


class Callout(NamedTuple):
    """A component that matters to the answer, and so is named on the map at any zoom."""

    component: Reference
    lead: str  # stands before its title, such as a rank
    colour: str


class Ramp(NamedTuple):
    """A scale of colours in the legend, with the value at which each begins."""

    title: str
    colours: Sequence[str]
    ticks: Sequence[str]


@dataclass
class Mark:
    """How one symbol differs from its usual look."""

    classes: str = ""  # of the style sheet, with spaces between them
    label: str = ""
    tip: str = ""


@dataclass
class Overlay:
    """All that a page shows on top of the network: marks, callouts, a legend and lost load.

    Only components that stand out have a mark, so that a click costs little on a large network.
    """

    grid: Network
    up: Bools  # per component
    marks: dict[Reference, Mark] = field(default_factory=dict)  # by symbol
    # The words for each symbol of legend.py, or for a colour.
    legend: dict[str, str] = field(default_factory=dict)
    ramps: list[Ramp] = field(default_factory=list)
    callouts: list[Callout] = field(default_factory=list)  # the most important first
    lost: LostLoad | None = None
    flow_mw: Floats | None = None  # per branch, then per HVDC link
    loading: Floats | None = None
    # What the time slider shows, such as "Cascade 3". An export has it as its heading.
    moment: str = ""
    inside: Bools | None = None  # per bus, whether a study looks at it; the others are faded

    # Only the map shows these.
    layers: list[dict[str, Any]] = field(default_factory=list)  # see components/map/layers.py
    handles: Sequence[Place] = ()  # numbered points that can be dragged
    grip: Place | None = None  # a point that drags all the handles at once
    look_at: Sequence[Place] = ()  # what the first view takes in, if not the whole network

    def mark(self, symbol: Reference, classes: str = "", label: str = "", tip: str = "") -> None:
        """Add classes to a symbol. A label or a tooltip replaces the one that it had."""
        mark = self.marks.setdefault(symbol, Mark())
        mark.classes = f"{mark.classes} {classes}".strip()
        mark.label, mark.tip = label or mark.label, tip or mark.tip

    def add_to_tip(self, symbol: Reference, line: str) -> None:
        mark = self.marks.setdefault(symbol, Mark())
        mark.tip = f"{mark.tip}\n{line}" if mark.tip else line

    def marks_for_browser(self) -> dict[str, list[str]]:
        """By the id of each symbol: its classes, its label and its tooltip."""
        return {str(key): [one.classes, one.label, one.tip] for key, one in self.marks.items()}

    def symbols(self, component: Reference) -> list[Reference]:
        """The symbols that stand for it. Each circuit has its own, and a plant's units share one."""
        parts = (references(self.grid)[slot] for slot in find(self.grid, component))
        return [part if part.bus is None else part.whole for part in parts]

    def show_lost(self, lost: LostLoad | None) -> "Overlay":
        if lost and lost.by_bus:
            self.lost = lost
            self.legend["shed"] = lost.words
        return self


def plain_overlay(scenario: Scenario) -> Overlay:
    """The overlay of a scenario without any result."""
    return outage_overlay(scenario.grid, scenario.grid.in_service & ~scenario.state)


def outage_overlay(grid: Network, up: Bools) -> Overlay:
    """An overlay that marks what is out, the sources that measures added, and hardened lines."""
    overlay, names, slots = Overlay(grid, up), references(grid), grid.slots
    for slot in np.flatnonzero(~up).tolist():
        look = "out" if grid.in_service[slot] else "idle"
        if slot >= slots.buses.start:
            overlay.mark(names[slot], look, f"✕ {names[slot].bus}", "Out of service")
        elif not slots.generators.start <= slot < slots.generators.stop:
            overlay.mark(names[slot], look, "✕", "Out of service")
    _mark_sources(overlay)
    for row in np.flatnonzero(grid.branches.hardened_ms).tolist():
        added_ms = grid.branches.hardened_ms[row]
        overlay.mark(names[row], "hardened", tip=f"Hardened by {added_ms:g} m/s")
        overlay.legend[GREEN] = "Hardened"
    if (grid.in_service & ~up).any():
        overlay.legend["out"] = "Out"
    return overlay


def _mark_sources(overlay: Overlay) -> None:
    """Mark each plant that has a unit down, and every source that a measure added."""
    grid, units = overlay.grid, overlay.grid.generators
    running, able = overlay.up[grid.slots.generators], grid.in_service[grid.slots.generators]
    for kind in dict.fromkeys(units.kind):
        own = units.kind == kind
        marked = np.unique(units.bus[own & ~running] if kind == "unit" else units.bus[own])
        left_mw, whole_mw, units_running, units_able = (
            np.bincount(units.bus, own * values, len(grid.buses))
            for values in (units.capacity_mw * running, units.capacity_mw * able, running, able)
        )
        for bus in marked.tolist():
            left, whole = amount(left_mw[bus]), amount(whole_mw[bus])
            if not units_able[bus]:
                look, label = "idle", whole
            elif not units_running[bus]:
                look, label = "out", f"✕ {whole}"
            elif units_running[bus] < units_able[bus]:
                look, label = "reduced", f"{left} of {whole}"
            else:
                look, label = "", whole
            symbol = Reference.at_bus(grid.buses.id[bus], source_kind(kind))
            overlay.mark(symbol, look, label, f"{left} MW available")
