"""Selecting many assets at once: by drawing round them, by area, or by voltage."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from components.canvas.overlay import Overlay
from components.figures.theme import BLUE
from engine.arrays import Ints
from engine.grid.names import exact_names, references
from engine.grid.network import Network


class Selection(NamedTuple):
    buses: Ints  # rows
    lines: Ints  # rows of branches, less transformers and switches


def selected(grid: Network, asked: Mapping[str, Any]) -> Selection:
    """The buses and lines in service that meet every condition in `asked`: "drawn" (a list of
    names), "area" and "kv".

    A line is in an area if either of its ends is. If there are no conditions, nothing is selected.
    """
    buses, branches, slots = grid.buses, grid.branches, grid.slots
    chosen = grid.in_service & any(asked.get(key) for key in ("drawn", "area", "kv"))
    if drawn := set(asked.get("drawn") or ()):
        chosen &= np.array([name in drawn for name in exact_names(grid)])
    fits = np.ones(len(buses), dtype=bool)
    if asked.get("area"):
        fits &= buses.area == int(asked["area"])
    if asked.get("kv"):
        fits &= buses.kv.round(1) == float(asked["kv"])
    lines = chosen[slots.branches] & (fits[branches.from_bus] | fits[branches.to_bus])
    return Selection(
        np.flatnonzero(chosen[slots.buses] & fits), np.flatnonzero(lines & ~branches.in_substation)
    )


def mark_selection(overlay: Overlay, selection: Selection) -> None:
    names = references(overlay.grid)
    for slot in np.r_[selection.lines, overlay.grid.slots.buses.start + selection.buses].tolist():
        overlay.mark(names[slot], "selected")
        overlay.legend[BLUE] = "Selected"
