"""An average year: where its cost comes from, how bad a rare event is, where the grid is weak, and
what is not counted."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from components.figures.items import Point
from components.figures.lost_load import lost_load
from components.figures.people import facilities
from components.figures.planning import risk
from components.figures.points import estimate_in, is_clearly_first, weakest
from components.figures.tiles import summary_of
from components.map import still
from components.report.chapters.grid import where_lost
from components.report.chapters.sources import Sources, sentences
from components.report.contents import report_key
from components.report.parts import Part
from components.words.terms import term
from engine.errors import listing
from engine.hazards.perils import Status
from engine.results import Result, amount
from engine.rounding import estimated, two_digits
from engine.studies.risk.by_facility import FACILITIES

CHAPTER, HOW_SURE = "Yearly risk", "How sure we are"
_LIMITS = (
    "Only the transmission grid is studied, not distribution. The intervals cover the chance in "
    "sampling, but not the doubt in the models of damage."
)


def parts(sources: Sources) -> list[Part]:
    if not (year := sources.year):
        return []
    scenario, hazards = sources.contents.origin(year).scenario, year.tables["hazards"]
    if not hazards["cost_per_year"].any():
        return []
    money = term("cost", year).unit
    points = [_by_hazard(year), _rare_events(year)]
    if year is not sources.plan:
        under = sources.footprint(hazards["hazard"].iloc[0], year) if len(hazards) == 1 else None
        lost = lost_load(year)
        points.append(where_lost(still.loss_map(year, scenario, under), lost, scenario))
    assets = year.tables["assets"]
    points.append(
        weakest(risk.by_asset(year), assets, "cost_per_year", money, scenario.grid, " a year")
    )
    if year is not sources.plan:
        points.append(_facilities(year))
    found = sources.told(CHAPTER, year, points)
    if found and (whose := sources.whose(year)):
        found[0] = replace(found[0], text=[f"{whose}the risk before any plan.", *found[0].text])
    return found


def _by_hazard(year: Result) -> Point | None:
    table = year.tables["hazards"]
    if len(table) < 2:
        return None
    first, second = table.head(2).to_dict("records")
    title = (
        f"“{first['hazard']}” and “{second['hazard']}” cost most, but their order is not certain"
    )
    if is_clearly_first(table, "cost_per_year"):
        share = min(round(100 * first["cost_share"]), 99)
        title = f"The largest share of the yearly cost, {share} %, is from “{first['hazard']}”"
    lines = [f"{row['hazard']}: {how_often(row, year)}" for row in (first, second)]
    return Point(title, risk.by_hazard(year), lines)


def how_often(row: Mapping[Any, Any], year: Result) -> str:
    """Of a row of the table `hazards`."""
    rate, cost = row["per_year"], estimate_in(row, "cost_per_year")
    often = (
        f"one event in {amount(1 / rate)} years"
        if rate < 0.5
        else f"{amount(two_digits(rate))} event{'s' * (two_digits(rate) != 1)} a year"
    )
    money = estimated(cost, term("cost", year).unit)
    return f"The study counts {often}, large or small. An average year costs {money}."


def about(hazard: str, year: Result) -> str:
    """What the hazard with this title is, or where its events are from."""
    return str(year.tables["checks"].set_index("hazard")["about"].get(hazard, ""))


def _rare_events(year: Result) -> Point | None:
    """It leads with the event of once in 100 years, or else with the commonest that costs anything."""
    money, table = term("cost", year).unit, year.tables["return_periods"]
    costs = {
        int(row["return_period_years"]): estimated(estimate_in(row, "event_cost"), money)
        for row in table.to_dict("records")
        if row["event_cost"] > 0
    }
    if not costs:
        rarest = table["return_period_years"].max()
        return Point(
            f"A costly event is rarer than once in {rarest:,} years", risk.loss_curve(year)
        )
    lead = min((years for years in costs if years >= 100), default=max(costs))
    beside = [years for years in (25, 500) if years in costs and costs[years] != costs[lead]]
    others = listing([f"{costs[years]} once in {years} years" for years in beside])
    return Point(
        f"Once in {lead:,} years, a single event costs {costs[lead]} or more",
        risk.loss_curve(year),
        [
            f"The chance of at least one {lead:,}-year event in the next 30 years is "
            f"{100 * (1 - math.exp(-30 / lead)):.0f} %.",
            f"A single event costs at least {others}." * bool(others),
        ],
    )


def _facilities(year: Result) -> Point | None:
    if (table := year.tables[FACILITIES]).empty:
        return None
    worst = table.loc[table["hours_per_year"].idxmax()].to_dict()
    title = "No critical facility loses supply in any sampled event"
    if worst["hours_per_year"]:
        hours = estimated(estimate_in(worst, "hours_per_year"), "hours")
        title = f"Critical facilities are without supply for up to {hours} a year"
    return Point(title, facilities(year))


def not_counted(sources: Sources) -> list[Part]:
    if not (year := sources.risk) or "perils" not in year.tables:
        return []
    table = risk.perils(year)
    status, names = table.frame["status"], table.frame["peril"]
    title = "Every peril that matters here is counted"
    if missing := int((status == Status.NOT_COUNTED).sum()):
        are = "is" if missing == 1 else "are"
        title = f"{missing} of {len(status)} perils {are} not counted, and could add to the cost"
        if missing == len(status):
            title = f"None of the {missing} perils is counted"
    elif (status == Status.PARTLY_COUNTED).any():
        title = "Some perils are counted only in part"
    summaries = [summary_of(one) for one in (year, sources.plan) if one]
    value = [one for one in sentences(" ".join(summaries)) if one.startswith("Lost load counts")]
    lists = [
        f"{one}: {', '.join(name[:1].lower() + name[1:] for name in names[status == one])}."
        for one in Status
        if (status == one).any()
    ]
    key = f"{report_key(year)}/{table.title}"
    return [Part(key, HOW_SURE, title, [*lists, _LIMITS, *value[:1]], is_early=year.is_early)]
