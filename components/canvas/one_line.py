"""The one-line drawing, as Cytoscape elements with their labels. It shows the whole of a small
network, or a few buses of a large one."""

from typing import Any

import numpy as np

from components.canvas.overlay import Overlay
from components.canvas.voltages import LEVEL_COLOURS, level_of_buses
from engine.arrays import Bools, Floats, Ints
from engine.grid.names import exact_names, references
from engine.grid.network import Network
from engine.grid.reference import BUS, LOAD, UNIT, Reference, source_kind, spoken_kind
from engine.grid.titles import bus_names, slot_title
from engine.results import amount
from engine.scenario import Scenario

Element = dict[str, Any]
_DIRECTIONS = np.exp(2j * np.pi * np.arange(16) / 16)
_SIDES = ("right", "below", "left", "above")
# For each size of drawing: how far across and down a satellite is from its bus, and half the bus's
# width.
_REACH = {"small": (41, 33, 12), "medium": (40, 32, 12), "named": (108, 42, 70)}
_LONGEST_NAME = 20
_LEAST_SHARE_MARKED = 0.1  # a sampled loss is marked if it is at least this share of the largest


def satellites(grid: Network, rows: Ints) -> list[tuple[str, int]]:
    """The symbols that are drawn beside these buses, as (kind, bus row): loads, plants and added
    sources."""
    loads = rows[grid.buses.load_mw[rows] != 0].tolist()
    there = np.isin(grid.generators.bus, rows)
    sources = zip(grid.generators.kind[there], grid.generators.bus[there].tolist(), strict=True)
    kinds = dict.fromkeys((source_kind(kind), bus) for kind, bus in sources)
    return [(LOAD, bus) for bus in loads] + list(kinds)


def elements(scenario: Scenario, rows: Ints, points: Floats, named: bool) -> list[Element]:
    """The nodes and edges that draw the buses in these rows at these points. If `named`, each bus
    is wide enough for its name, and cannot be dragged."""
    grid = scenario.grid
    size = "named" if named else "small" if len(rows) <= 40 else "medium"
    place = np.zeros(len(grid.buses), dtype=complex)
    place[rows] = points @ np.array([1, 1j])
    level, exact = level_of_buses(grid), exact_names(grid)
    ids = exact[grid.slots.buses]

    def node(at: complex, grabbable: bool, **data: Any) -> Element:
        position = {"x": round(at.real, 1), "y": round(at.imag, 1)}
        return {"data": data | {"size": size}, "position": position, "grabbable": grabbable}

    def edge(**data: Any) -> Element:
        return {"data": data | {"size": size}}

    drawn = []
    for row in rows.tolist():
        tip, colour = bus_tip(grid, row), LEVEL_COLOURS[level[row]]
        drawn.append(node(place[row], not named, id=ids[row], kind="bus", colour=colour, tip=tip))

    starts, ends = grid.ends
    within = np.flatnonzero(np.isin(starts, rows) & np.isin(ends, rows))
    slots, kinds = np.r_[grid.slots.branches, grid.slots.links], branch_kinds(grid)
    for row in within.tolist():
        drawn.append(
            edge(
                id=exact[slots[row]],
                source=ids[starts[row]],
                target=ids[ends[row]],
                kind=kinds[row],
                row=row,
                added=len(scenario.network.branches) <= row < len(grid.branches),
                bowed=row < len(grid.branches) and _has_new_route(scenario, row),
                tip=f"{slot_title(grid, slots[row])}\n{branch_facts(grid, row, kinds[row])}",
            )
        )

    hanging = satellites(grid, rows)
    offsets = _offsets(place, rows, starts[within], ends[within], hanging, size)
    for (kind, bus), offset in zip(hanging, offsets, strict=True):
        name = str(Reference.at_bus(grid.buses.id[bus], kind))
        side = _SIDES[round(np.angle(offset) / (np.pi / 2)) % 4]
        tip = f"{spoken_kind(kind)} at {slot_title(grid, grid.slots.buses.start + bus)}"
        at = place[bus] + offset
        drawn.append(node(at, False, id=name, kind=kind, bus=ids[bus], side=side, tip=tip))
        drawn.append(edge(id=f"stem-{name}", source=ids[bus], target=name, kind="stem"))
    return drawn


def _has_new_route(scenario: Scenario, row: int) -> bool:
    """Whether a measure added this line where no other runs. It is then drawn as a curve, since a
    straight line could pass through other buses."""
    return row >= len(scenario.network.branches) and references(scenario.grid)[row].which == 1


def branch_kinds(grid: Network) -> list[str]:
    """For each branch and then each HVDC link: "line", "transformer", "switch" or "hvdc"."""
    branches = grid.branches
    kinds = np.select([branches.transformer, branches.switch], ["transformer", "switch"], "line")
    return [*kinds.tolist(), *["hvdc"] * len(grid.links)]


def branch_facts(grid: Network, row: int, kind: str) -> str:
    """Such as: 230 kV line, rated 500 MW."""
    if kind == "hvdc":
        return "HVDC link"
    kv, rating_mw = grid.buses.kv[grid.branches.from_bus[row]], grid.branches.rating_mw[row]
    words = f"{kv:g} kV line" if kv and kind == "line" else kind.capitalize()
    return f"{words}, rated {amount(rating_mw, 'MW')}" if rating_mw else words


def bus_tip(grid: Network, row: int) -> str:
    title, kv = slot_title(grid, grid.slots.buses.start + row), grid.buses.kv[row]
    return f"{title} · {kv:g} kV" if kv else str(title)


def _offsets(
    place: Any, rows: Ints, starts: Ints, ends: Ints, hanging: list[tuple[str, int]], size: str
) -> list[complex]:
    """Where each of the `hanging` symbols goes, from its bus: in the direction in which it and its
    label have most room."""
    across, down, half_width = _REACH[size]
    along = place[starts, None] + (place[ends] - place[starts])[:, None] * np.linspace(0.1, 0.9, 17)
    outline = place[rows, None] + np.array([-half_width, half_width, 8j, -8j])
    taken = np.r_[along.ravel(), outline.ravel()]
    offsets = []
    for _, bus in hanging:
        symbol = place[bus] + _DIRECTIONS.real * across + 1j * _DIRECTIONS.imag * down
        side = 1j ** np.round(np.angle(symbol - place[bus]) / (np.pi / 2))
        label = symbol + side.real * 28 + 1j * side.imag * 18
        spots = np.column_stack([symbol, label - 12, label + 12])[:, : 1 if size == "medium" else 3]
        near = taken[np.abs(taken - place[bus]) < across + 90]
        crowding = np.exp(-np.abs(spots[:, :, None] - near) / 6).sum(axis=(1, 2))
        best = int(np.argmin(crowding + 1e-3 * np.abs(_DIRECTIONS.imag)))
        offsets.append(complex(symbol[best] - place[bus]))
        taken = np.r_[taken, np.repeat(np.r_[spots[best], (symbol[best] + place[bus]) / 2], 6)]
    return offsets


def one_line_marks(overlay: Overlay, rows: Ints, named: bool) -> dict[str, list[str]]:
    """The marks of a one-line drawing: the labels that every symbol of these buses always has, with
    the overlay's marks on top."""
    grid, buses = overlay.grid, overlay.grid.buses
    drawing = Overlay(grid, overlay.up)
    for row in rows.tolist():
        drawing.mark(Reference.at_bus(buses.id[row]), label=str(buses.id[row]))
    capacity_mw = plant_capacity_mw(grid)
    for kind, row in satellites(grid, rows):
        if kind == LOAD:
            _mark_load(drawing, row, overlay)
        elif kind == UNIT:
            size = amount(capacity_mw[row])
            drawing.mark(
                Reference.at_bus(buses.id[row], UNIT), label=size, tip=f"{size} MW available"
            )
    for symbol, mark in overlay.marks.items():
        drawing.mark(symbol, mark.classes, mark.label, mark.tip)
    faded = [] if overlay.inside is None else _outside(grid, overlay.inside, rows)
    for symbol in faded:
        drawing.mark(symbol, "outside")
    if named:
        _add_names(drawing, rows)
    stems = {f"stem-{symbol}": ["outside", "", ""] for symbol in faded if symbol.bus is not None}
    return drawing.marks_for_browser() | stems


def plant_capacity_mw(grid: Network) -> Floats:
    """Per bus, the capacity of the file's own units that are in service."""
    units = grid.generators
    counted = grid.in_service[grid.slots.generators] & (units.kind == "unit")
    return np.bincount(units.bus, units.capacity_mw * counted, len(grid.buses)).astype(float)


def _mark_load(drawing: Overlay, row: int, overlay: Overlay) -> None:
    buses, bus = overlay.grid.buses, int(overlay.grid.buses.id[row])
    symbol = Reference.at_bus(bus, LOAD)
    look = "critical" if buses.critical[row] else ""
    weight = "" if buses.weight[row] == 1 else f" ×{buses.weight[row]:g}"
    load = amount(buses.load_mw[row])
    tip = " ".join(filter(None, [f"{load} MW of", look, f"load{weight}"]))
    drawing.mark(symbol, look, load + weight, tip)
    if overlay.lost and (lost := overlay.lost.by_bus.get(bus)):
        tip += f"\n{overlay.lost.words}: {overlay.lost.text(lost)}"
        drawing.mark(symbol, tip=tip)
        if overlay.lost.exact or lost >= _LEAST_SHARE_MARKED * max(overlay.lost.by_bus.values()):
            drawing.mark(symbol, "shed", overlay.lost.text(-lost, with_unit=False))


def _outside(grid: Network, inside: Bools, rows: Ints) -> list[Reference]:
    """The symbols of these buses, and of their branches, that are not wholly inside."""
    starts, ends = grid.branches.from_bus, grid.branches.to_bus
    branches = np.flatnonzero(np.isin(starts, rows) & ~(inside[starts] & inside[ends]))
    outside = rows[~inside[rows]]
    at_buses = [*((BUS, row) for row in outside), *satellites(grid, outside)]
    return [
        *(references(grid)[row] for row in branches.tolist()),
        *(Reference.at_bus(grid.buses.id[row], kind) for kind, row in at_buses),
    ]


def _add_names(drawing: Overlay, rows: Ints) -> None:
    """Put each bus's name above its number. Beside the number go its voltage, and how many of its
    branches lead out of the drawing."""
    grid = drawing.grid
    starts, ends = grid.ends
    leaving = np.r_[starts[~np.isin(ends, rows)], ends[~np.isin(starts, rows)]]
    for row in rows.tolist():
        mark = drawing.marks[Reference.at_bus(grid.buses.id[row])]
        name, kv = bus_names(grid)[row], grid.buses.kv[row]
        if len(name) > _LONGEST_NAME:
            name = name[: _LONGEST_NAME - 1] + "…"
        number, _, volts = mark.label.partition("\n")
        facts = [number, f"{volts} pu" if volts else f"{kv:g} kV" if kv else ""]
        if more := int((leaving == row).sum()):
            facts.append(f"+{more}")
        mark.label = "\n".join(filter(None, [name, " · ".join(filter(None, facts))]))
