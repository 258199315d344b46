"""The changing part of the canvas: each symbol's classes, label and tooltip."""

from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from components.canvas.drawing import satellites
from components.figures.theme import GREEN, RED, SERIES
from components.words.terms import term
from engine.arrays import Bools, Ints
from engine.flow.shed import ANY_SHED_MW
from engine.flow.snapshot import Snapshot
from engine.grid.layout import SMALL, positions
from engine.grid.names import exact_names, find
from engine.grid.network import Network
from engine.results import amount
from engine.scenario import Scenario
from engine.studies.outages.outage import island_name

_HEAVY, _FULL = 0.9, 0.9995
_LABELLED_RANKS, _MOST_RELAYED = 5, 2000
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


@dataclass
class Paint:
    grid: Network
    marks: dict[str, list[str]] = field(default_factory=dict)  # id: [classes, label, tooltip]
    legend: dict[str, str] = field(default_factory=dict)  # symbol: words
    view: str = ""  # when this changes, the canvas is fitted to what is marked "inside"

    def mark(
        self, name: str, classes: str = "", label: str | None = None, tip: str | None = None
    ) -> None:
        mark = self.marks.setdefault(name, ["", "", ""])
        mark[0] = " ".join(dict.fromkeys([*mark[0].split(), *classes.split()]))
        mark[1], mark[2] = mark[1] if label is None else label, mark[2] if tip is None else tip

    def load_symbol(self, bus: int) -> str:
        """Large networks show a load on its bus."""
        return f"{'load' if len(self.grid.buses) <= SMALL else 'bus'}:{self.grid.buses.id[bus]}"

    def symbols(self, name: str) -> list[str]:
        """The symbols that stand for a named component."""
        names = [exact_names(self.grid)[slot] for slot in find(self.grid, name)]
        return [found.partition("/")[0] if found.startswith("gen") else found for found in names]


def plain_paint(scenario: Scenario) -> Paint:
    paint = _base(scenario.grid, scenario.grid.in_service & ~scenario.state)
    if len(scenario.grid.branches) > len(scenario.network.branches):
        paint.legend["added"] = "New circuit"
    return paint


def _base(grid: Network, up: Bools) -> Paint:
    """Sizes, critical loads, and what is out."""
    paint = Paint(grid)
    buses = grid.buses
    generators = grid.generators
    names, small = exact_names(grid), len(buses) <= SMALL
    for row, bus in enumerate(buses.id.tolist()):
        paint.mark(f"bus:{bus}", label=str(bus))
        if buses.load_mw[row]:
            weight = f" ×{buses.weight[row]:g}" * bool(buses.weight[row] != 1)
            tip = f"{amount(buses.load_mw[row], 'MW')} of {'critical ' * bool(buses.critical[row])}load{weight}"
            label = amount(buses.load_mw[row]) + weight if small else None
            paint.mark(paint.load_symbol(row), "critical" * bool(buses.critical[row]), label, tip)
    for slot in np.flatnonzero(~up).tolist():
        if slot not in range(grid.slots.size)[grid.slots.generators]:
            is_bus = slot >= grid.slots.buses.start
            paint.mark(
                names[slot],
                "out" if grid.in_service[slot] else "idle",
                f"✕ {names[slot][4:]}" if is_bus else "✕",
                "Out of service",
            )

    kinds = np.where(generators.kind == "unit", "gen", generators.kind)
    for kind, bus in satellites(grid):
        if kind != "load":
            units = np.flatnonzero(generators.bus == bus)
            units = units[kinds[units] == kind]
            running = up[grid.slots.generators][units]
            able = grid.in_service[grid.slots.generators][units]
            left, whole = (
                amount(generators.capacity_mw[units] @ flags) for flags in (running, able)
            )
            classes = "idle" if not able.any() else "" if running.any() else "out"
            label = (
                f"✕ {whole}"
                if classes == "out"
                else whole
                if left == whole
                else f"{left} of {whole}"
            )
            paint.mark(f"{kind}:{buses.id[bus]}", classes, label, f"{left} MW available")
    for row in np.flatnonzero(grid.branches.hardened_ms).tolist():
        paint.mark(
            names[row], "hardened", tip=f"Hardened by {grid.branches.hardened_ms[row]:g} m/s"
        )
        paint.legend[GREEN] = "Hardened"
    if (grid.in_service & ~up).any():
        paint.legend["out"] = "Out"
    return paint


def state_paint(shot: Snapshot) -> Paint:
    grid, paint = shot.grid, _base(shot.grid, shot.up)
    names, loading = exact_names(grid), shot.loading.tolist()
    slots = np.r_[grid.slots.branches, grid.slots.links].tolist()
    if shot.flow != "capacity":
        paint.legend["flow"] = "Flow"
    for slot, flow_mw, share in zip(slots, shot.flow_mw.tolist(), loading, strict=True):
        if shot.flow == "capacity" or not shot.up[slot]:
            continue
        direction = "" if abs(flow_mw) < ANY_SHED_MW else "forward" if flow_mw > 0 else "backward"
        level = (
            "binding"
            if shot.binding[slot]
            else "full"
            if share >= _FULL
            else "heavy"
            if share >= _HEAVY
            else ""
        )
        percent = "" if np.isnan(share) else f"{100 * share:.0f} %"
        busy = " busy" if share >= 0.5 else ""
        tip = f"{amount(abs(flow_mw), 'MW')} {percent and f'({percent})'}"
        paint.mark(
            names[slot],
            f"{direction}{busy} {level}",
            f"! {percent}" if level == "binding" else percent * bool(level),
            tip,
        )
        if level:
            paint.legend[level] = {
                "binding": "Limit forces shed",
                "full": "At its limit",
                "heavy": "Over 90 %",
            }[level]

    bus_up = shot.up[grid.slots.buses]
    for row in np.flatnonzero(bus_up & (shot.dark | (shot.island > 1))).tolist():
        bus = grid.buses.id[row]
        if shot.dark[row]:
            paint.mark(f"bus:{bus}", "dark", tip="No supply")
            paint.legend["dark"] = "Dark bus"
        else:
            letter = island_name(shot.island[row])
            paint.mark(
                f"bus:{bus}",
                f"island island-{shot.island[row] % 3}",
                f"{bus} {letter}",
                f"In island {letter}",
            )
            paint.legend["island"] = "Island B, C, …"
    for row in np.flatnonzero(shot.ac.voltage_pu).tolist() if shot.ac else ():
        bus = grid.buses.id[row]
        volts = f"{shot.ac.voltage_pu[row]:.2f}" if shot.ac else ""
        limited = shot.binding[grid.slots.buses][row]
        paint.mark(
            f"bus:{bus}", "volts" + " weak" * bool(limited), f"{bus}\n{volts}", f"{volts} per unit"
        )
        paint.legend |= {RED: "Voltage or Mvar limit forces shed"} if limited else {}
    for unit in np.flatnonzero(
        shot.binding[grid.slots.generators] & (grid.generators.kind == "unit")
    ).tolist():
        paint.mark(
            f"gen:{grid.buses.id[grid.generators.bus[unit]]}", "weak", tip="At its reactive limit"
        )
        paint.legend[RED] = "Voltage or Mvar limit forces shed"
    for row in np.flatnonzero(shot.shed_mw > ANY_SHED_MW).tolist():
        tip = f"{amount(shot.shed_mw[row])} of {amount(grid.demand_mw[row], 'MW')} shed"
        paint.mark(paint.load_symbol(row), "shed", amount(-shot.shed_mw[row]), tip)
        paint.legend["shed"] = "MW shed"
    return paint


def ranking_paint(
    scenario: Scenario, ranking: pd.DataFrame, column: str, buses: pd.DataFrame | None = None
) -> Paint:
    """Corridors by their share of the largest value, the first few with their rank."""
    paint, words = plain_paint(scenario), term(column)
    top = ranking[column].max()
    alike = len(ranking) > 1 and np.allclose(ranking[column], top, rtol=1e-6, atol=0)
    rows = ranking[ranking[column] > 0.05 * top].head(0 if alike else 60)
    for rank, (name, value) in enumerate(zip(rows["branch"], rows[column], strict=True), 1):
        for circuit, symbol in enumerate(paint.symbols(name)):
            label = f"#{rank}" if rank <= _LABELLED_RANKS and not circuit else None
            paint.mark(
                symbol,
                f"heat heat-{min(int(4 * value / top), 3)}",
                label,
                f"{words.label}: {words.text(value)}",
            )
        paint.legend["heat"] = f"{words.label}, up to {words.text(top)}"
    if buses is not None and buses["expected_shed_mw"].any():
        for bus, shed_mw in (
            buses[["bus", "expected_shed_mw"]].head(_LABELLED_RANKS).itertuples(index=False)
        ):
            if shed_mw > ANY_SHED_MW:
                tip = f"Expected shed: {amount(shed_mw, 'MW')}"
                paint.mark(
                    paint.load_symbol(scenario.grid.bus_row[bus]), "shed", amount(-shed_mw), tip
                )
        paint.legend["shed"] = "Most expected shed, MW"
    return paint


def region_paint(paint: Paint, regions: Ints) -> Paint:
    """Each bus on its region's colour, with the region's number as a subscript."""
    present = np.unique(regions).tolist()
    for bus, region in zip(paint.grid.buses.id.tolist(), regions.tolist(), strict=True):
        label = f"{bus}{str(region).translate(_SUBSCRIPTS)}"
        paint.mark(
            f"bus:{bus}",
            f"region region-{present.index(region) % len(SERIES)}",
            label,
            f"Region {region}",
        )
    paint.legend |= {
        colour: f"Region {region}" for region, colour in zip(present, SERIES, strict=False)
    }
    return paint


def scope_paint(paint: Paint, inside: Bools) -> None:
    """Fade all but these buses, and the branches between them."""
    grid, names = paint.grid, exact_names(paint.grid)
    narrowed = not inside.all()
    within = inside[grid.branches.from_bus] & inside[grid.branches.to_bus]
    for slot, chosen in zip(
        np.r_[grid.slots.branches, grid.slots.buses], np.r_[within, inside], strict=True
    ):
        paint.mark(names[slot], "inside" * narrowed if chosen else "outside")
    for kind, bus in satellites(grid):
        for symbol in (
            ()
            if inside[bus]
            else (f"{kind}:{grid.buses.id[bus]}", f"stem-{kind}:{grid.buses.id[bus]}")
        ):
            paint.mark(symbol, "outside")
    paint.view = str(np.flatnonzero(inside)[[0, -1]]) + str(inside.sum()) if narrowed else ""


def keep_drawn(paint: Paint, network: Network, shown: Bools, symbols: Collection[str]) -> None:
    """Drop the marks of what is not drawn. Trouble at a hidden bus shows at the nearest one that is."""
    place = positions(network) @ np.array([1, 1j])
    ids = network.buses.id
    troubled = [
        row
        for row in np.flatnonzero(~shown)
        if {"shed", "out", "picked"} & set(paint.marks[f"bus:{ids[row]}"][0].split())
    ]
    for row in troubled[:_MOST_RELAYED]:
        classes = "picked" if "picked" in paint.marks[f"bus:{ids[row]}"][0] else "shed"
        nearest = ids[shown][np.abs(place[shown] - place[row]).argmin()]
        paint.mark(
            f"bus:{nearest}",
            classes,
            tip=f"Near bus {ids[row]}, which is not drawn: {paint.marks[f'bus:{ids[row]}'][2]}",
        )
    paint.marks = {name: mark for name, mark in paint.marks.items() if name in symbols}
