"""Customers and critical facilities in a result's tables."""

import pandas as pd

from components.figures.items import Table, Tabs
from components.figures.readable import INTERVAL, with_interval
from components.words.glossary import OF_CUSTOMERS
from components.words.terms import term
from engine.results import Result
from engine.studies.customers import BASIS
from engine.studies.risk.by_facility import FACILITIES


def customer_labels(result: Result) -> dict[str, str]:
    """For a table's columns of customers, which say so if those are estimated."""
    return {key: term(key, result).label for key in OF_CUSTOMERS}


def whole_customers(projects: pd.DataFrame) -> pd.DataFrame:
    """Customers come whole, and a rise in those out that may be chance is none."""
    keys = [f"saved_customers_out{end}" for end in ("", "_low", "_high")]
    value, low, high = (projects[key].astype(float).round() + 0.0 for key in keys)
    value = value.mask((value < 0) & (high >= 0), 0.0)
    return projects.assign(**dict(zip(keys, (value, low, high), strict=True)))


def customers_by_project(result: Result) -> Table:
    table, hours = result.tables["projects"], "saved_customer_hours"
    shown = ["project", "in_plan", "saved_energy_mwh", "saved_customers_out", hours, INTERVAL]
    shown += ["saved_facility_hours"] if len(result.tables[FACILITIES]) else []
    if len(table):
        table = with_interval(whole_customers(table), hours, f"{hours}_low", f"{hours}_high")
    basis = result.settings[BASIS]
    return Table(
        f"What each project saves in an average year. The customers are {basis}",
        table,
        "pick_project",
        hidden=tuple(key for key in table if key not in shown),
        labels={hours: "Customer-hours", "saved_facility_hours": "At facilities"},
    )


def facilities(result: Result) -> Table:
    table = result.tables[FACILITIES].rename(columns={"name": "facility"})  # it is no bus's name
    has_plan = "hours_saved" in table
    sampled = "hours_saved" if has_plan else "hours_per_year"
    if has_plan:
        first = ["facility", "bus", "hours_without_plan"]
        table = table[[*first, *table.columns.drop(first)]]
    return Table(
        "Critical facilities: hours without supply in an average year",
        with_interval(table, sampled, f"{sampled}_low", f"{sampled}_high"),
        "pick",
        hidden=tuple(key for key in table if key.endswith(("_low", "_high"))),
        labels={"hours_per_year": "With the plan"} if has_plan else {},
    )


def facilities_tab(result: Result) -> Tabs:
    """There is none without facilities."""
    has_any = len(result.tables.get(FACILITIES, ()))
    return {"Facilities": lambda: [facilities(result)]} if has_any else {}
