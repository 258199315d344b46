"""The fixed part of the canvas: which symbols there are, and where. `paint` adds their state."""

import hashlib
from functools import lru_cache
from typing import Any

import numpy as np

from components.figures.theme import INK
from components.keyed import Keyed
from engine.arrays import Bools, Floats
from engine.formats.scenario_file import Work
from engine.grid.layout import SMALL, positions
from engine.grid.names import exact_names, labels, spoken
from engine.grid.network import Network
from engine.results import amount

Element = dict[str, Any]
MOST_DRAWN = 2500
_LEVEL_COLOURS = (INK, "#1f6fa8", "#2a7f78", "#6b7690")
_DIRECTIONS = np.exp(2j * np.pi * np.arange(16) / 16)
_SIDES = ("right", "below", "left", "above")


def voltage_levels(network: Network) -> list[tuple[float, str, str]]:
    """From the highest down: the least kV, the words and the colour of up to four levels."""
    kvs = np.unique(network.buses.kv.round(1))[::-1].tolist()
    levels = [
        (kv, f"{kv:g} kV" if kv else "Bus", colour)
        for kv, colour in zip(kvs, _LEVEL_COLOURS, strict=False)
    ]
    if len(kvs) > len(levels):
        levels[-1] = (0.0, f"≤ {levels[-1][1]}", levels[-1][2])
    return levels


def usual_min_kv(network: Network) -> float:
    """The lowest voltage that keeps the drawing to a size that a browser can move."""
    kv = np.sort(network.buses.kv)[::-1]
    return float(kv[kv > kv[MOST_DRAWN]].min(initial=kv[0])) if len(kv) > MOST_DRAWN else 0.0


def drawn_buses(network: Network, min_kv: float | None) -> Bools:
    return np.asarray(
        network.buses.kv
        >= min(usual_min_kv(network) if min_kv is None else min_kv, network.buses.kv.max())
    )


def satellites(grid: Network) -> list[tuple[str, int]]:
    """The symbols that hang on buses, as (kind, bus row): loads, plants, and added sources."""
    loads = np.flatnonzero(grid.buses.load_mw).tolist() if len(grid.buses) <= SMALL else []
    sources = zip(grid.generators.kind, grid.generators.bus.tolist(), strict=True)
    kinds = dict.fromkeys(("gen" if kind == "unit" else kind, bus) for kind, bus in sources)
    return [("load", bus) for bus in loads] + list(kinds)


def elements(work: Work, min_kv: float | None) -> tuple[list[Element], str]:
    """The drawing, and a digest that changes when it does."""
    network, grid = work.scenario.network, work.scenario.grid
    added = tuple(
        zip(
            grid.branches.from_bus[len(network.branches) :].tolist(),
            grid.branches.to_bus[len(network.branches) :].tolist(),
            strict=True,
        )
    )
    key = Keyed(
        (network.fingerprint, added, tuple(satellites(grid)), tuple(work.moved.items()), min_kv),
        (work, min_kv),
    )
    return _elements(key), hashlib.sha256(repr(key.key).encode()).hexdigest()[:16]


@lru_cache(maxsize=8)
def _elements(key: Keyed) -> list[Element]:
    work, min_kv = key.subject
    scenario = work.scenario
    grid, buses = scenario.grid, scenario.grid.buses
    place = positions(scenario.network) @ np.array([1, 1j])
    for bus, (x, y) in work.moved.items():
        place[grid.bus_row[bus]] = complex(x, y)
    size = "small" if len(buses) <= 40 else "medium" if len(buses) <= SMALL else "large"
    levels = voltage_levels(grid)
    level = np.searchsorted([-kv for kv, _, _ in levels], -buses.kv.round(1)).tolist()
    ids = [f"bus:{bus}" for bus in buses.id]

    def node(at: complex, **data: Any) -> Element:
        return {
            "data": data | {"size": size},
            "position": {"x": round(at.real, 1), "y": round(at.imag, 1)},
        }

    drawn = []
    for row, name in enumerate(ids):
        tip = " · ".join(
            filter(
                None, [spoken(name), buses.name[row], f"{buses.kv[row]:g} kV" * bool(buses.kv[row])]
            )
        )
        drawn.append(
            node(
                place[row],
                id=name,
                kind="bus",
                level=level[row],
                colour=levels[level[row]][2],
                tip=tip,
            )
        )

    exact, short = exact_names(grid), labels(grid)
    starts, ends = grid.ends
    kinds = np.select(
        [grid.branches.transformer, grid.branches.switch], ["transformer", "switch"], "line"
    ).tolist() + ["hvdc"] * len(grid.links)
    for slot, kind, start, end in zip(
        np.r_[grid.slots.branches, grid.slots.links], kinds, starts, ends, strict=True
    ):
        tip = spoken(short[slot]) if kind == "hvdc" else f"{kind.capitalize()} {short[slot]}"
        if kind != "hvdc" and grid.branches.rating_mw[slot]:
            tip += f" · rated {amount(grid.branches.rating_mw[slot], 'MW')}"
        edge_level = max(level[start], level[end])
        drawn.append({"data": {
            "id": exact[slot], "source": ids[start], "target": ids[end], "kind": kind, "size": size,
            "vast": len(buses) > MOST_DRAWN, "level": edge_level, "colour": levels[edge_level][2], "tip": tip,
            "added": len(scenario.network.branches) <= slot < len(grid.branches),
        }})  # fmt: skip

    hanging = satellites(grid)
    for (kind, bus), offset in zip(
        hanging, _offsets(place, starts, ends, hanging, size), strict=True
    ):
        name = f"{kind}:{buses.id[bus]}"
        side = _SIDES[round(np.angle(offset) / (np.pi / 2)) % 4]
        tip = spoken(name).replace(" ", " at bus ")
        drawn.append(
            node(place[bus] + offset, id=name, kind=kind, bus=ids[bus], side=side, tip=tip)
            | {"grabbable": False}
        )
        drawn.append(
            {
                "data": {
                    "id": f"stem-{name}",
                    "source": ids[bus],
                    "target": name,
                    "kind": "stem",
                    "size": size,
                }
            }
        )
    hidden = set(np.array(ids)[~drawn_buses(grid, min_kv)])
    return [
        one
        for one in drawn
        if hidden.isdisjoint(map(one["data"].get, ("id", "bus", "source", "target")))
    ]


def _offsets(
    place: Floats, starts: Any, ends: Any, hanging: list[tuple[str, int]], size: str
) -> list[complex]:
    """Hang each symbol, with its label, in the direction where it has most room."""
    if size == "large":
        turns = {"gen": 14, "der": 10, "storage": 6, "pv": 2}
        return [
            complex(_DIRECTIONS[turns[kind]] * (16 if kind == "gen" else 60)) for kind, _ in hanging
        ]
    reach = 37 if size == "small" else 36
    along = place[starts, None] + (place[ends] - place[starts])[:, None] * np.linspace(0.1, 0.9, 17)
    taken = np.r_[along.ravel(), place - 12, place + 12, place + 8j, place - 8j]
    offsets = []
    for _, bus in hanging:
        symbol = place[bus] + _DIRECTIONS.real * (reach + 4) + 1j * _DIRECTIONS.imag * (reach - 4)
        side = 1j ** np.round(np.angle(symbol - place[bus]) / (np.pi / 2))
        label = symbol + side.real * 28 + 1j * side.imag * 18
        spots = np.column_stack([symbol, label - 12, label + 12])[:, : 3 if size == "small" else 1]
        near = taken[np.abs(taken - place[bus]) < 130]
        crowding = np.exp(-np.abs(spots[:, :, None] - near) / 6).sum(axis=(1, 2))
        best = int(np.argmin(crowding + 1e-3 * np.abs(_DIRECTIONS.imag)))
        offsets.append(complex(symbol[best] - place[bus]))
        taken = np.r_[taken, np.repeat(np.r_[spots[best], (symbol[best] + place[bus]) / 2], 6)]
    return offsets
