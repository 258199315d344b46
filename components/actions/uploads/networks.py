"""Uploads of a network, and of its buses' coordinates."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from components.actions.uploads.upload import Upload
from components.figures.summary import Alarm, Listing, Summary, Total
from components.map.previews import network_chart
from components.pages import opening
from components.pages.catalogue import PAGES
from components.pages.hazards.typhoon import with_first_storm
from components.session import Session, new_work
from engine.errors import InputError, InputWarning, counted
from engine.formats.inputs.coordinates import BusTable, read_coordinates
from engine.formats.networks.powerworld.contingencies import has_contingencies
from engine.formats.networks.reader import auxiliary_case, read_network
from engine.grid.geography import distance_km
from engine.grid.network import Network
from engine.grid.substations import substations
from engine.project.configuring import configured
from engine.project.project import Project
from engine.results import amount, percent
from engine.scenario import Scenario
from engine.settings import File
from engine.solver.power_flow.outage import Outage
from engine.studies.outages import lists
from engine.studies.outages.inspection import IntactShed, intact_shed, long_branches, oddities
from engine.studies.outages.powerflow import overloaded_already

_MOST_PLACES, _MOST_GROUPS = 8, 100


class _UploadedNetwork(NamedTuple):
    network: Network
    contingencies: dict[str, Any]  # the settings of that study, if the file has a list of its own


def _read_network(work: Project, file: File) -> tuple[_UploadedNetwork, Summary]:
    network = read_network(*file)
    shed = intact_shed(network)  # a network that cannot be solved is refused here
    scenario = Scenario(network=network)
    solved = Outage(scenario, scenario.state)
    overloads = overloaded_already(solved.intact, solved.trip_loading)
    contingencies, of_list = _own_contingencies(file, scenario)
    return _UploadedNetwork(network, contingencies), Summary(
        _totals(network),
        network_chart(network, shed),
        [*map(InputWarning, oddities(network) + overloads), *of_list, *network.notes],
        "Starts a new project on this network. Your other projects stay as they are.",
        _breakdowns(network),
        _alarm(network, shed) if shed else None,
    )


def _own_contingencies(file: File, scenario: Scenario) -> tuple[dict[str, Any], list[str]]:
    """Those that an auxiliary file holds beside its case, and what is said of them."""
    case = auxiliary_case(file.content, file.name)
    if case is None or not has_contingencies(case.data.decode("latin-1")):
        return {}, []
    try:
        changes = lists.Settings.from_files({"states": File(*case)}, {}, scenario)
        notes = [note for note in changes.pop("notes") if isinstance(note, InputWarning)]
        lists.Settings.checked(changes)
    except InputError as error:
        return {}, [InputWarning(f"Its contingencies are left out: {error}.")]
    count = counted(len(changes["states"]), "contingency", "contingencies")
    return changes, [f"The page Contingencies gets the file's own list: {count}.", *notes]


def _use_network(session: Session, case: _UploadedNetwork, file_name: str) -> None:
    network, work = case.network, with_first_storm(new_work(case.network))
    if case.contingencies:
        work = configured(work, "contingencies", **case.contingencies)
    session.start_on(work)
    session.state.page = "/"
    session.focus["tab"] = "Network"
    session.say(f"Read {file_name}: {counted(len(network.buses), 'bus', 'buses')}.")


def _totals(network: Network) -> list[Total]:
    """Counts are of all that the file holds; megawatts are of what is in service."""
    buses, branches, units = network.buses, network.branches, network.generators
    slots, up = network.slots, network.in_service

    def count(label: str, among: np.ndarray, *more: str) -> Total:
        out = [f"{(~among).sum():,} out of service"] if not among.all() else []
        return Total(label, f"{len(among):,}", detail=", ".join([*more, *out]))

    def some(number: int, one: str, many: str | None = None) -> list[str]:
        return [counted(int(number), one, many)] if number else []

    branch_up = up[slots.branches]
    negative_mw = -np.minimum(buses.load_mw, 0) @ buses.in_service
    load = [f"{buses.load_mvar @ buses.in_service:,.1f} Mvar"]
    if negative_mw:
        load.append(f"{negative_mw:,.1f} MW more is negative")
    scheduled_mw = units.scheduled_mw[up[slots.generators]]
    scheduled = f"{np.nansum(scheduled_mw):,.1f} MW scheduled"
    return [
        Total("Load", f"{network.load_mw:,.1f}", "MW", ", ".join(load)),
        Total(
            "Capacity",
            f"{network.capacity_mw:,.1f}",
            "MW",
            scheduled if np.isfinite(scheduled_mw).any() else "",
        ),
        count("Buses", buses.in_service),
        count("Generators", up[slots.generators]),
        count(
            "Lines",
            branch_up[~branches.in_substation],
            *some((branches.cable & ~branches.in_substation).sum(), "cable"),
            *(f"and {links}" for links in some(len(network.links), "HVDC link")),
        ),
        count(
            "Transformers",
            branch_up[branches.transformer],
            *(f"and {ties}" for ties in some(branches.switch.sum(), "switch", "switches")),
        ),
        *_bus_facts(network),
    ]


def _bus_facts(network: Network) -> list[Total]:
    """Junctions and customers, as far as the network has them."""
    buses, totals = network.buses, []
    if buses.junction.any():
        detail = f"and {counted(int(buses.junction.sum()), 'junction')}"
        totals.append(
            Total("Substations", f"{substations(network).can_fail.sum():,}", detail=detail)
        )
    if (known := np.isfinite(buses.customers)).any():
        detail = f"at {counted(int(known.sum()), 'bus', 'buses')}"
        totals.append(Total("Customers", f"{buses.customers[known].sum():,.0f}", detail=detail))
    if load_mw := network.demand_mw[known := np.isfinite(buses.residential_share)].sum():
        share = buses.residential_share[known] @ network.demand_mw[known] / load_mw
        totals.append(Total("Residential", percent(share), detail=f"of {amount(load_mw, 'MW')}"))
    return totals


def _alarm(network: Network, shed: IntactShed) -> Alarm:
    buses = [(row.bus, amount(row.shed_mw), amount(row.load_mw), row.cause) for row in shed.buses]
    limits = [(row.branch, row.ends, amount(row.rating_mw)) for row in shed.limits]
    listings = [
        _listing("Where", ("Bus", "Shed (MW)", "Load (MW)", "Why"), buses, (1, 2)),
        _listing("Ratings that bind", ("Branch", "Name", "Rating (MW)"), limits, (2,)),
    ]
    return Alarm(
        f"With nothing out, {amount(shed.total_mw, 'MW')} is shed "
        f"({percent(shed.total_mw / network.load_mw)} of the load)",
        shed.causes,
        [listing for listing in listings if listing.rows],
    )


def _listing(
    title: str,
    headings: tuple[str, ...],
    rows: Sequence[Sequence[str]],
    numbers: tuple[int, ...],
    most: int = _MOST_PLACES,
) -> Listing:
    if len(rows) > most:
        title += f" (the first {most} of {len(rows):,})"
    return Listing(title, headings, rows[:most], numbers)


def _breakdowns(network: Network) -> list[Listing]:
    """Totals by area, fuel and voltage, where the file has more than one."""
    buses, branches, units = network.buses, network.branches, network.generators
    capacity_mw = units.capacity_mw * network.in_service[network.slots.generators]
    lines = ~branches.in_substation
    areas = pd.DataFrame({
        "Area": [f"{area} {name}".strip() for area, name in zip(buses.area, buses.area_name, strict=True)],
        "Buses": 1,
        "Load (MW)": network.demand_mw,
        "Capacity (MW)": np.bincount(units.bus, capacity_mw, len(buses)).astype(float),
    })  # fmt: skip
    fuels = pd.DataFrame(
        {
            "Fuel": [fuel or "Not given" for fuel in units.fuel],
            "Units": 1,
            "Capacity (MW)": capacity_mw,
        }
    )
    levels = pd.DataFrame({
        "Voltage": [f"{kv:g} kV" if kv else "Not given" for kv in buses.kv[branches.from_bus[lines]]],
        "Lines": 1,
        "Without a rating": (branches.rating_mw[lines] == 0).astype(int),
    })  # fmt: skip
    listings = []
    for table, order in ((areas, "Load (MW)"), (fuels, "Capacity (MW)"), (levels, "Lines")):
        sums = table.groupby(table.columns[0]).sum().sort_values(order, ascending=False)
        rows = [
            (
                name,
                *(f"{value:,.1f}" if isinstance(value, float) else f"{value:,}" for value in row),
            )
            for name, *row in sums.itertuples()
        ]
        if len(rows) > 1:
            title = f"By {table.columns[0].lower()}"
            listings.append(_listing(title, tuple(table.columns), rows, (1, 2, 3), _MOST_GROUPS))
    return listings


def _read_coordinates(work: Project, file: File) -> tuple[BusTable, Summary]:
    table = read_coordinates(file.content, file.name, work.scenario.grid, file.reading)
    places, grid = table.places, work.with_buses(table).scenario.grid
    described = "Sets the buses' types and customers in every scenario." if table.facts else ""
    if not places:
        return table, Summary(_bus_facts(grid), network_chart(grid), table.notes, described)
    starts, ends = grid.ends
    north, east = grid.buses.latitude, grid.buses.longitude
    length_km = distance_km(north[starts], east[starts], north[ends], east[ends])
    totals = [
        Total("Buses placed", f"{len(places):,}", detail=f"of {len(grid.buses):,}"),
        Total("Sites", f"{len(set(places.values())):,}"),
        Total("All branches", amount(np.nansum(length_km)), "km", "As the crow flies"),
        Total("Longest", amount(np.nanmax(length_km, initial=0)), "km", "As the crow flies"),
    ]
    return table, Summary(
        [*totals, *_bus_facts(grid)],
        network_chart(grid),
        [*table.notes, *map(InputWarning, long_branches(grid))],
        f"Moves these buses on the map. {described}".strip(),
    )


def _use_coordinates(session: Session, table: BusTable, file_name: str) -> None:
    session.work = with_first_storm(session.work.with_buses(table))
    placed = counted(len(table.places), "bus", "buses")
    session.say(f"Placed {placed}." if table.places else f"Read {file_name}.")
    opening.start(session, PAGES[session.state.page])


NETWORK = Upload("the network", _read_network, _use_network)
COORDINATES = Upload("the coordinates", _read_coordinates, _use_coordinates)
