"""A year at each critical facility: its expected hours without supply."""

from functools import partial

import numpy as np
import pandas as pd

from engine.arrays import Floats
from engine.consequence.losses.event_loss_table import EventLossTable
from engine.errors import excerpt, listing
from engine.grid.facilities import Facility
from engine.results import descending
from engine.sampling.estimates import Estimate, difference, with_ends
from engine.scenario import Scenario
from engine.studies.risk.year import Year

FACILITIES = "facilities"  # the table's name
_RULE = (
    "A critical facility is without supply while its bus has lost half of its load or more. "
    "Its own generators, and faults in distribution, are not counted."
)


def facility_notes(scenario: Scenario) -> list[str]:
    notes = [_RULE] if scenario.facilities else []
    if outside := [excerpt(one.name) for one in scenario.facilities if not _counts(one, scenario)]:
        notes.append(f"Facilities outside the territory are not counted: {listing(outside, 8)}.")
    return notes


def _counts(facility: Facility, scenario: Scenario) -> bool:
    return bool(scenario.counted_buses[scenario.network.bus_row[facility.bus]])


def facility_table(
    year: Year, scenario: Scenario, without_plan: Year | None = None
) -> pd.DataFrame:
    """A row for each facility, the longest without supply first. It has none without a yearly rate."""
    figures = {"hours_per_year": _hours(year, scenario)}
    if without_plan:
        before = figures["hours_without_plan"] = _hours(without_plan, scenario)
        figures["hours_saved"] = {
            bus: difference(before[bus], after) for bus, after in figures["hours_per_year"].items()
        }
    rows = [
        {"name": one.name, "bus": one.bus}
        | with_ends(**{name: by_bus[one.bus] for name, by_bus in figures.items()})
        for one in (scenario.facilities if year.hazards else ())
        if _counts(one, scenario)
    ]
    columns = [f"{name}{end}" for name in figures for end in ("", "_low", "_high")]
    table = pd.DataFrame(rows, columns=["name", "bus", *columns])
    order = "hours_without_plan" if without_plan else "hours_per_year"
    return descending(table, order)


def _hours(year: Year, scenario: Scenario) -> dict[int, Estimate]:
    """By bus, since all the facilities at one have the same."""
    columns = {one.bus: column for column, one in enumerate(scenario.facilities)}
    return {bus: year.total(partial(_of_one, column)) for bus, column in columns.items()}


def _of_one(facility: int, table: EventLossTable) -> Floats:
    return np.asarray(table.facility_hours[:, [facility]].toarray()[:, 0])
