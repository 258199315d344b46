"""One state on the drawing: its flows, its islands, its shed, and what is to blame."""

import numpy as np

from components.canvas.paint import Callout, Paint, outage_paint
from components.figures.lost_load import LostLoad
from components.figures.theme import RED
from engine.flow.shed import ANY_SHED_MW
from engine.flow.snapshot import Snapshot
from engine.grid.names import describe, exact_names, find
from engine.grid.neighbourhood import buses_of
from engine.studies.outages.outage import island_name

_HEAVY, _FULL = 0.9, 0.9995
_LEVELS = {"binding": "Limit curtails load", "full": "At its limit", "heavy": "Over 90 %"}
_REACTIVE = "Voltage or Mvar limit curtails load"
_NAMED_OUTAGES, _NAMED_LIMITS, _MOST_WEIGHED = 6, 3, 300


def state_paint(shot: Snapshot) -> Paint:
    paint = outage_paint(shot.grid, shot.up)
    _name_outages(paint, shot)
    if shot.flow != "capacity":
        _mark_flows(paint, shot)
    _mark_islands(paint, shot)
    _mark_voltages(paint, shot)
    rows = np.flatnonzero(shot.shed_mw > ANY_SHED_MW)
    by_bus = dict(zip(shot.grid.buses.id[rows].tolist(), shot.shed_mw[rows].tolist(), strict=True))
    return paint.show_lost(LostLoad(by_bus, "MW", "Load shed", exact=True))


def _name_outages(paint: Paint, shot: Snapshot) -> None:
    """First those that touch most shed. What only went with its bus is not named."""
    grid = shot.grid
    buses_only = np.ones_like(shot.up)
    buses_only[grid.slots.buses] = shot.up[grid.slots.buses]
    own = grid.working(buses_only)
    own[grid.slots.buses] = True
    names = describe(grid, grid.in_service & ~shot.up & own)[:_MOST_WEIGHED]
    if len(names) > _NAMED_OUTAGES:
        names.sort(key=lambda name: -shot.shed_mw[buses_of(grid, find(grid, name))].sum())
    paint.callouts += [Callout(name, "✕", RED) for name in names[:_NAMED_OUTAGES]]


def _mark_flows(paint: Paint, shot: Snapshot) -> None:
    grid, names = shot.grid, exact_names(shot.grid)
    slots = np.r_[grid.slots.branches, grid.slots.links]
    paint.flow_mw, paint.loading = shot.flow_mw, shot.loading
    paint.legend["flow"] = "Flow"
    loading, binding = paint.loading, shot.binding[slots]
    rows = np.flatnonzero(shot.up[slots] & (binding | (loading >= _HEAVY)))
    for row in rows.tolist():
        percent = "" if np.isnan(loading[row]) else f"{100 * loading[row]:.0f} %"
        level = "binding" if binding[row] else "full" if loading[row] >= _FULL else "heavy"
        paint.mark(names[slots[row]], level, f"! {percent}" if binding[row] else percent)
        paint.legend[level] = _LEVELS[level]
    limits = [Callout(name, "Limit:", RED) for name in shot.limits(slots)]
    paint.callouts[2:2] = limits[:1]  # a small map has room for only the first few
    paint.callouts += limits[1:_NAMED_LIMITS]


def _mark_islands(paint: Paint, shot: Snapshot) -> None:
    grid = shot.grid
    for row in np.flatnonzero(shot.up[grid.slots.buses] & (shot.dark | (shot.island > 1))).tolist():
        bus = grid.buses.id[row]
        if shot.dark[row]:
            paint.mark(f"bus:{bus}", "dark", tip="No supply")
            paint.legend["dark"] = "No supply"
        else:
            letter, look = island_name(shot.island[row]), f"island island-{shot.island[row] % 3}"
            paint.mark(f"bus:{bus}", look, f"{bus} {letter}", f"In island {letter}")
            paint.legend["island"] = "Island B, C, …"


def _mark_voltages(paint: Paint, shot: Snapshot) -> None:
    grid, slots = shot.grid, shot.grid.slots
    if shot.ac:
        for row in np.flatnonzero(shot.ac.voltage_pu).tolist():
            bus, volts = grid.buses.id[row], f"{shot.ac.voltage_pu[row]:.2f}"
            paint.mark(f"bus:{bus}", "volts", f"{bus}\n{volts}", f"{volts} per unit")
            if shot.binding[slots.buses][row]:
                paint.mark(f"bus:{bus}", "weak")
                paint.legend[RED] = _REACTIVE
    limited = shot.binding[slots.generators] & (grid.generators.kind == "unit")
    for bus in grid.buses.id[grid.generators.bus[limited]].tolist():
        paint.mark(f"gen:{bus}", "weak", tip="At its reactive limit")
        paint.legend[RED] = _REACTIVE
