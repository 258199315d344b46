"""A power flow on the drawing, before anyone acts: overloads, voltages, and what has tripped."""

from collections.abc import Sequence

import numpy as np

from components.canvas.overlay import Callout, Overlay, outage_overlay
from components.canvas.states import HEAVY, mark_voltages, name_outages, show_shed
from components.figures.theme import RED
from engine.arrays import Bools
from engine.grid.names import references, short_references
from engine.grid.reference import Reference
from engine.solver.power_flow.solution import PowerFlow, loading_words

_NAMED = 3


def flow_overlay(rounds: list[PowerFlow], tripped: Sequence[Bools] = ()) -> Overlay:
    """The overlay of the last of these power flows. The first is the flow right after the outage,
    and each later one follows a round of trips.

    `tripped` flags the branches that trip in each round.
    """
    flow, grid = rounds[-1], rounds[-1].grid
    up = flow.topology.up.copy()
    up[grid.slots.buses] = rounds[0].topology.up[grid.slots.buses]  # the others are only dark
    overlay = outage_overlay(grid, up)
    name_outages(overlay, rounds[0].topology.up, flow.lost_mw)
    limits = _mark_loadings(overlay, flow)
    if len(rounds) > 1:
        overlay.legend["out"] = "Out, or tripped"
        for number, (before, gone) in enumerate(zip(rounds, tripped, strict=False), 1):
            for row in np.flatnonzero(gone).tolist():
                tip = f"Tripped in round {number}, at {loading_words(before.loading[row])}"
                overlay.mark(references(grid)[row], label=f"✕{number}", tip=tip)
        last = _most_loaded(rounds[-2], tripped[-1])
        limits = limits or [Callout(name, "Tripped:", RED) for name, _ in last]
    overlay.callouts[1:1] = limits[:_NAMED]
    for bus in grid.buses.id[flow.topology.dark & up[grid.slots.buses]].tolist():
        overlay.mark(Reference.at_bus(bus), "dark", tip="No supply")
        overlay.legend["dark"] = "No supply"
    if flow.ac:
        mark_voltages(
            overlay, flow.ac.voltage_pu, flow.voltage_violated, "Voltage beyond its limits"
        )
    return overlay if flow.diverged else show_shed(overlay, flow.lost_mw, "Load lost")


def _most_loaded(flow: PowerFlow, among: Bools) -> list[tuple[Reference, float]]:
    """The few most heavily loaded of these branches, with their loadings."""
    rows = np.flatnonzero(among)
    rows = rows[np.argsort(-flow.loading[rows], kind="stable")][:_NAMED]
    return [(short_references(flow.grid)[row], flow.loading[row]) for row in rows]


def _mark_loadings(overlay: Overlay, flow: PowerFlow) -> list[Callout]:
    """Mark the branches that are heavily loaded, and return callouts for the worst overloads."""
    names, overloaded = references(flow.grid), flow.overloaded
    overlay.flow_mw = np.r_[flow.flow_mw, flow.dispatch.link_mw]
    overlay.loading = np.r_[flow.loading, np.full(len(flow.grid.links), np.nan)]
    overlay.legend["flow"] = "Flow"
    for row in np.flatnonzero(flow.loading >= HEAVY).tolist():
        percent = loading_words(flow.loading[row])
        level, words = ("binding", "Overloaded") if overloaded[row] else ("heavy", "Over 90 %")
        overlay.mark(names[row], level, f"! {percent}" if overloaded[row] else percent)
        overlay.legend[level] = words
    return [
        Callout(name, f"{loading_words(share)}:", RED)
        for name, share in _most_loaded(flow, overloaded)
    ]
