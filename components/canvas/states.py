"""One state on the drawing: its flows, its islands, its shed, and what is to blame."""

import numpy as np

from components.canvas.overlay import Callout, Overlay, outage_overlay
from components.figures.lost_load import LostLoad
from components.figures.theme import BLUE, RED
from engine.arrays import Bools, Floats
from engine.grid.names import find, references, references_in
from engine.grid.neighbourhood import buses_of
from engine.grid.reference import UNIT, Reference
from engine.results import amount
from engine.solver.load_shed.shed import ANY_SHED_MW
from engine.solver.load_shed.snapshot import Snapshot
from engine.studies.outages.outage import island_name

HEAVY, _FULL = 0.9, 0.9995
_LEVELS = {"binding": "Limit curtails load", "full": "At its limit", "heavy": "Over 90 %"}
_REACTIVE = "Voltage or Mvar limit curtails load"
_NAMED_OUTAGES, _NAMED_LIMITS, _MOST_WEIGHED = 6, 3, 300
_LEAST_MOVE_MW = 0.5


def state_overlay(shot: Snapshot) -> Overlay:
    overlay = outage_overlay(shot.grid, shot.up)
    name_outages(overlay, shot.up, shot.shed_mw)
    if shot.flow != "capacity":
        _mark_flows(overlay, shot)
    _mark_islands(overlay, shot)
    if shot.ac:
        mark_voltages(overlay, shot.ac.voltage_pu, shot.binding[shot.grid.slots.buses], _REACTIVE)
    _mark_reactive_limits(overlay, shot)
    return show_shed(overlay, shot.shed_mw, "Load shed")


def show_shed(overlay: Overlay, shed_mw: Floats, words: str) -> Overlay:
    rows = np.flatnonzero(shed_mw > ANY_SHED_MW)
    by_bus = dict(zip(overlay.grid.buses.id[rows].tolist(), shed_mw[rows].tolist(), strict=True))
    return overlay.show_lost(LostLoad(by_bus, "MW", words, exact=True))


def name_outages(overlay: Overlay, up: Bools, shed_mw: Floats) -> None:
    """Add a callout for the first few outages, starting with those next to the most shed. A branch
    or unit that is out only because its bus is out gets none."""
    grid = overlay.grid
    buses_only = np.ones_like(up)
    buses_only[grid.slots.buses] = up[grid.slots.buses]
    own = grid.working(buses_only)
    own[grid.slots.buses] = True
    names = references_in(grid, grid.in_service & ~up & own)[:_MOST_WEIGHED]
    if len(names) > _NAMED_OUTAGES:
        names.sort(key=lambda name: -shed_mw[buses_of(grid, find(grid, name))].sum())
    overlay.callouts += [Callout(name, "✕", RED) for name in names[:_NAMED_OUTAGES]]


def mark_moves(overlay: Overlay, change_mw: Floats) -> None:
    """Mark each plant that is redispatched. The largest rise and the largest fall also get callouts."""
    grid, units = overlay.grid, overlay.grid.generators
    by_bus = np.bincount(units.bus, change_mw * (units.kind == "unit"), len(grid.buses))
    for row in np.flatnonzero(np.abs(by_bus) >= _LEAST_MOVE_MW).tolist():
        plant, move = Reference.at_bus(grid.buses.id[row], UNIT), amount(abs(by_bus[row]))
        sign, way = ("▲", "up") if by_bus[row] > 0 else ("▼", "down")
        overlay.mark(plant, "moved", f"{sign} {move}")
        overlay.add_to_tip(plant, f"Redispatched {move} MW {way}")
        overlay.legend["moved"] = "Redispatch, MW"
        if row in (by_bus.argmax(), by_bus.argmin()):
            overlay.callouts.append(Callout(plant, f"{sign} {move} MW:", BLUE))


def _mark_flows(overlay: Overlay, shot: Snapshot) -> None:
    grid, names = shot.grid, references(shot.grid)
    slots = np.r_[grid.slots.branches, grid.slots.links]
    overlay.flow_mw, overlay.loading = shot.flow_mw, shot.loading
    overlay.legend["flow"] = "Flow"
    loading, binding = overlay.loading, shot.binding[slots]
    rows = np.flatnonzero(shot.up[slots] & (binding | (loading >= HEAVY)))
    for row in rows.tolist():
        percent = "" if np.isnan(loading[row]) else f"{100 * loading[row]:.0f} %"
        level = "binding" if binding[row] else "full" if loading[row] >= _FULL else "heavy"
        overlay.mark(names[slots[row]], level, f"! {percent}" if binding[row] else percent)
        overlay.legend[level] = _LEVELS[level]
    limits = [Callout(name, "Limit:", RED) for name in shot.limits(slots)]
    overlay.callouts[2:2] = limits[:1]  # a small map has room for only the first few
    overlay.callouts += limits[1:_NAMED_LIMITS]


def _mark_islands(overlay: Overlay, shot: Snapshot) -> None:
    grid = shot.grid
    for row in np.flatnonzero(shot.up[grid.slots.buses] & (shot.dark | (shot.island > 1))).tolist():
        bus = grid.buses.id[row]
        if shot.dark[row]:
            overlay.mark(Reference.at_bus(bus), "dark", tip="No supply")
            overlay.legend["dark"] = "No supply"
        else:
            letter, look = island_name(shot.island[row]), f"island island-{shot.island[row] % 3}"
            overlay.mark(Reference.at_bus(bus), look, f"{bus} {letter}", f"In island {letter}")
            overlay.legend["island"] = "Island B, C, …"


def mark_voltages(overlay: Overlay, voltage_pu: Floats, flagged: Bools, words: str) -> None:
    """Label each live bus with its voltage. `words` say in the legend why some buses are flagged."""
    for row in np.flatnonzero(voltage_pu > 0).tolist():
        bus, volts = overlay.grid.buses.id[row], f"{voltage_pu[row]:.2f}"
        overlay.mark(Reference.at_bus(bus), "volts", f"{bus}\n{volts}", f"{volts} per unit")
        if flagged[row]:
            overlay.mark(Reference.at_bus(bus), "weak")
            overlay.legend[RED] = words


def _mark_reactive_limits(overlay: Overlay, shot: Snapshot) -> None:
    grid, slots = shot.grid, shot.grid.slots
    limited = shot.binding[slots.generators] & (grid.generators.kind == "unit")
    for bus in grid.buses.id[grid.generators.bus[limited]].tolist():
        overlay.mark(Reference.at_bus(bus, UNIT), "weak", tip="At its reactive limit")
        overlay.legend[RED] = _REACTIVE
