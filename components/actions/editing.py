"""Changes to the scenario and to the settings: by tool, by form, or from a row of a table."""

from typing import Any

import numpy as np

from components.actions import building
from components.actions.drawing import remember, toggle_slots
from components.actions.typed import number_in
from components.pages.catalogue import PAGES
from components.panels.toolbar import TOOLS, current_tool
from components.session import Session, action
from components.words.settings import stored_number
from engine.errors import InputError
from engine.grid.names import find, find_bus
from engine.grid.reference import BUS, LOAD, SUBSTATION, Reference
from engine.measures.catalogue import MEASURES
from engine.solver.load_shed.ac import require_ipopt
from engine.studies.catalogue import settings_type


@action
def tap(session: Session, name: str, shift: bool = False) -> None:
    """Use the tool in hand on the symbol or component with that name."""
    page = PAGES[session.state.page]
    tool, amount = current_tool(page.tools_in(session.work), session.focus)
    clicked = Reference.parse(name)
    bus = clicked.bus
    remember(session, name)
    if clicked.kind == SUBSTATION and TOOLS[tool].takes == "bus":
        _refuse_several_buses(session, clicked)
    if bus is not None and clicked.kind in session.scenario.grid.generators.kind:
        building.remove_at(session, clicked.kind, Reference.at_bus(bus))  # a source that was added
    elif page.use_tool(session, tool, name, amount):
        return
    elif tool == "out":
        _toggle_out(session, Reference(BUS, clicked.numbers) if clicked.kind == LOAD else clicked)
    elif tool in MEASURES:
        building.build(session, MEASURES[tool], clicked, (amount or 0) * (-1 if shift else 1))
    elif bus is None:
        raise InputError("click a bus for this tool")
    else:
        _rank_load(session, tool, bus, amount)


def _refuse_several_buses(session: Session, substation: Reference) -> None:
    if (count := len(find(session.scenario.grid, substation))) > 1:
        raise InputError(f"this substation has {count} buses; choose one of them for this tool")


@action
def toggle_out(session: Session, name: str) -> None:
    _toggle_out(session, Reference.parse(name))


def _toggle_out(session: Session, component: Reference) -> None:
    scenario = session.scenario
    slots = [slot for slot in find(scenario.grid, component) if scenario.grid.in_service[slot]]
    if not slots:
        raise InputError("this is out of service in the network's file, and stays so")
    toggle_slots(session, np.array(slots))


def _rank_load(session: Session, tool: str, bus: int, weight: float) -> None:
    scenario = session.scenario
    buses, row = scenario.grid.buses, find_bus(scenario.grid, bus)
    if max(scenario.network.demand_mw[row], scenario.grid.demand_mw[row]) <= 0:
        raise InputError(f"bus {bus} has no load")
    if tool == "critical":
        session.change(critical=sorted(set(buses.id[buses.critical].tolist()) ^ {bus}))
    else:
        others = {other: value for other, value in scenario.weights.items() if other != bus}
        session.change(
            weights=others if scenario.weights.get(bus) == weight else others | {bus: weight}
        )


@action
def clear(session: Session, part: str) -> None:
    """All outages, or all measures. If those are only previewed, the preview ends."""
    if (preview := session.preview) and ("scenario", part) in preview.paths:
        session.leave_preview()
        return
    scenario = session.scenario
    session.work = session.work.replace(
        scenario=scenario.changed(out=()) if part == "out" else scenario.without_measures()
    )


@action
def set_percent(session: Session, key: str, value: Any) -> None:
    most = {"load_scale": 1000, "pv_output": 100}[key]
    if not 0 <= number_in(value) <= most:
        raise InputError(f"type a percentage from 0 to {most:,}")
    session.change(**{key: number_in(value) / 100})


@action
def set_setting(session: Session, key: str, value: Any) -> None:
    study, name = key.split("/")
    if (name, value) == ("flow", "ac"):
        require_ipopt()
    session.configure(study, **{name: stored(study, name, value)})


def stored(study: str, name: str, value: Any) -> Any:
    """From what a form sends to what the setting holds."""
    info = settings_type(study).model_fields.get(name)
    if info and isinstance(value, int | float):
        return stored_number(info, value)
    return None if value == "" or (info and info.default is None and value == "none") else value


@action
def move_bus(session: Session, name: str, x: float, y: float) -> None:
    grid = session.scenario.grid
    bus = int(grid.buses.id[find_bus(grid, Reference.parse(name))])
    session.work = session.work.replace(
        moved={**session.work.moved, bus: (round(x, 1), round(y, 1))}
    )


@action
def pick(session: Session, row: dict[str, Any]) -> None:
    """Light up the component of a row, or of a bar."""
    name = (
        row.get("branch")
        or row.get("component")
        or row.get("asset")
        or row.get("out")
        or (str(Reference.at_bus(row["bus"])) if "bus" in row else "")
    )
    session.focus["picked"] = name
    remember(session, name)
    session.effect("locate")
