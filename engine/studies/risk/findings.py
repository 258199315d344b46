"""The tables and words of a yearly risk, for its own study and for a plan."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from engine.arrays import Floats
from engine.consequence.by_bus import LOST_LOAD, lost_load_table, sharing_notes
from engine.consequence.durations import MIXED, has_own_mix
from engine.consequence.losses.event_loss_table import EventLossTable
from engine.consequence.losses.recovery import served_curve
from engine.consequence.restoration.notes import restoration_notes
from engine.consequence.valuation import (
    CUSTOMER_NAMES,
    FLAT_VALUE,
    FLAT_VALUE_SOURCE,
    SURVEY,
    Valuation,
)
from engine.errors import listing
from engine.grid.network import Network
from engine.measures.prices import CURRENCY
from engine.results import amount, is_ranked_by_chance, percent
from engine.rounding import estimated, two_digits
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.solver.load_shed.shed import solver_notes
from engine.studies.customers import year_sentence
from engine.studies.hazard_events import checks_of, precision_notes, precision_warnings
from engine.studies.priority import priority_warnings_on_rows
from engine.studies.risk.by_facility import facility_notes
from engine.studies.risk.perils import perils_sentence
from engine.studies.risk.rated_hazards import RatedHazard
from engine.studies.risk.year import RETURN_YEARS, Year
from engine.studies.shared_settings import Money

NO_RATE = "No hazard has a yearly rate"
_ASSETS_PER_HAZARD, _TELLING_SHARE, _FEWEST_LOSSES = 20, 0.2, 10


def millions(values: Money) -> str:
    return f"M {values.currency}"


def risk_tables(
    year: Year, scenario: Scenario, planned: Year | None = None
) -> dict[str, pd.DataFrame]:
    """With `planned`, each hazard's curves are also given with a plan."""
    grid = scenario.grid
    tables = {
        "hazards": year.by_hazard(),
        "events": year.by_event(),
        "assets": year.by_asset(),
        "areas": year.by_area(grid),
        "exceedance": year.exceedance(),
        "return_periods": year.return_periods(),
        LOST_LOAD: year.lost_load(grid),
    }
    parts = [
        _of_one_hazard(year, hazard, planned.hazards[at] if planned else None)
        for at, hazard in enumerate(year.hazards)
    ]
    for name in parts[0] if parts else ():
        each = [
            part[name].assign(hazard=one.title)
            for part, one in zip(parts, year.hazards, strict=True)
        ]
        tables[name] = pd.concat([one for one in each if len(one)] or each[:1], ignore_index=True)
    return tables


def hours_of_recovery(table: EventLossTable) -> Floats:
    """Those at which to draw a resilience curve: until nearly every event's load is back."""
    losing = [row.curve for row in table.rows.values() if row.curve.loss_mw.any()]
    last_hours = [curve.start_hours[np.flatnonzero(curve.loss_mw)[-1] + 1] for curve in losing]
    return np.linspace(0, 1.05 * np.quantile(last_hours or [1.0], 0.95), 150)


def _of_one_hazard(
    year: Year, hazard: RatedHazard, planned: RatedHazard | None
) -> dict[str, pd.DataFrame]:
    energy, grid = hazard.table, hazard.events.scenario.grid
    hours = hours_of_recovery(energy)
    cases = {False: energy} | ({True: planned.table} if planned else {})
    return {
        "hazard_lost_load": lost_load_table(grid, {"ens_mwh": energy.by_bus}),
        "hazard_assets": year.assets_of(hazard).head(_ASSETS_PER_HAZARD),
        "hazard_energy": pd.concat(
            one.losses().exceedance("ens_mwh", rarest=1e-6, points=80).assign(with_plan=built)
            for built, one in cases.items()
        ),
        "hazard_recovery": pd.concat(
            served_curve(one, hours).assign(with_plan=built) for built, one in cases.items()
        ),
    }


def risk_sentence(year: Year, perils: pd.DataFrame) -> str:
    if not year.hazards:
        return (
            f"{NO_RATE} here, so there is no yearly figure. That does not mean that there is no "
            "risk: the table of perils says which file would add each one."
        )
    table = year.by_hazard()
    words = (
        f"An average year has {estimated(year.energy(), 'MWh')} not supplied, and costs "
        f"{estimated(year.cost(), millions(year.values))} in lost load and repairs."
    )
    first, share = table["hazard"].iloc[0], table["cost_share"].iloc[0]
    if len(table) == 1:
        words += f" Only “{first}” is counted."
    elif share:
        words += f" “{first}” makes {100 * share:.0f} % of that."
    scenario = year.hazards[0].events.scenario
    words += year_sentence(year.customers_out(), year.customer_hours(), scenario)
    largest = next(one for one in year.hazards if one.title == first)
    more = perils_sentence(perils), largest.hazard.also_counted, value_sentence(year)
    return " ".join(filter(None, [words, *more]))


def value_sentence(year: Year) -> str:
    """What the money rests on: the value of lost load, and models whose error no interval holds."""
    values, energy_mwh = year.values, year.by_duration_mwh()
    if not energy_mwh.any():
        return ""
    mean = 1e6 * float(values.cost_of(energy_mwh) / energy_mwh.sum())
    is_flat = values.value_per_mwh is not None and math.isclose(mean, values.value_per_mwh)
    worth = amount(mean if is_flat else two_digits(mean), f"{values.currency}/MWh")
    return (
        f"Lost load counts for {worth}{'' if is_flat else ' on average'}. "
        "Intervals cover sampling, but not the doubt in the models of damage."
    )


def risk_warnings(year: Year, runner: Runner) -> list[str]:
    """What the money rests on."""
    values, found = year.values, []
    for hazard in year.hazards:
        found += [
            f"{hazard.title}: {words}"
            for words in precision_warnings(hazard.table, hazard.sampling)
        ]
        losing, sampling = int(hazard.table.energy_mwh.any(axis=1).sum()), hazard.sampling
        # A table that loses nothing stops at its fewest events.
        if hazard.table.drawn < (
            sampling.samples if losing else sampling.fewest or sampling.samples
        ):
            continue  # it is precise enough, or an early answer
        if losing == len(hazard.table) < _FEWEST_LOSSES:
            found.append(
                f"{hazard.title}: only {losing} events were sampled, so the figure is rough. "
                "More effort samples more."
            )
        elif losing < _FEWEST_LOSSES:
            so = "so the figure is rough" if losing else "which does not rule out a rarer loss"
            found.append(
                f"{hazard.title}: {losing or 'none'} of {len(hazard.table):,} sampled events "
                f"{'loses' if losing < 2 else 'lose'} load, {so}. More effort samples more."
            )
    hours = year.total(
        lambda table: np.array(
            [row.curve.length_hours @ (row.curve.loss_mw > 0) for row in table.rows.values()]
        )
    )
    if hours.value > _TELLING_SHARE * 8760:
        found.append(
            f"At these rates load is lost for {amount(hours.value / 24)} days a year, so events would overlap. "
            "Is a rate a return period?"
        )
    if year.hazards and values.currency not in (CURRENCY, "$", "US$"):
        found.append(
            f"Repairs, and any value or cost that you have not set, are in {CURRENCY}: nothing is converted."
        )
    for hazard in sorted(year.hazards, key=lambda one: -year.of_only(one).cost().value)[:1]:
        found += priority_warnings_on_rows(hazard.table, runner)
    return found


def ranking_notes(assets: pd.DataFrame) -> list[str]:
    if not is_ranked_by_chance(assets, "cost_per_year"):
        return []
    return [
        "The order of the assets is mostly chance: see their intervals. More effort samples more."
    ]


def century_notes(year: Year) -> list[str]:
    """Says why, if every event that does harm is rarer than once in 100 years."""
    if year.once_in(100).value or not len(curve := year.exceedance()):
        return []
    words = (
        "The cost of once in 100 years is 0, since an event does harm only about once in "
        f"{amount(round(curve['return_period_years'].min()))} years."
    )
    for years in RETURN_YEARS:
        if (cost := year.once_in(years)).value:
            return [
                f"{words} Once in {years:,} years it costs {estimated(cost, millions(year.values))}."
            ]
    return [words]


def valuation_notes(values: Money, grid: Network) -> list[str]:
    """What lost load is taken to cost."""
    money, flat = f"{values.currency} per MWh", values.value_per_mwh
    if flat is None:
        usual = (
            Valuation().surveyed_prices(name) == values.surveyed_prices(name)
            for name in CUSTOMER_NAMES
        )
        source = f"from {SURVEY}" if all(usual) else "as you have set it"
        where = " where a bus does not give its own share" if has_own_mix(grid) else ""
        day = values.cost_of_a_mw(24)[0, MIXED] / 24
        day, later = (
            amount(float(f"{1e6 * one:.3g}")) for one in (day, values.prices[0, MIXED, -1])
        )
        notes = [
            f"Lost load is valued by class of customer and duration, {source}. With "
            f"{percent(values.residential_share)} of load residential{where}, the first day costs {day} {money}, "
            f"and each later MWh {later}."
        ]
    else:
        is_usual = (flat, values.currency) == (FLAT_VALUE, CURRENCY)
        source = f", as by the {FLAT_VALUE_SOURCE}" if is_usual else ""
        notes = [f"Lost load is valued at a flat {amount(flat)} {money}{source}."]
    if values.critical_value_per_mwh is not None:
        notes.append(
            f"Critical load is valued at a flat {amount(values.critical_value_per_mwh)} {money}."
        )
    if (grid.buses.weight[grid.demand_mw > 0] != 1).any():
        notes.append("Each load's value is multiplied by its weight.")
    return notes


def risk_notes(year: Year, scenario: Scenario) -> list[str]:
    values, hazards = year.values, year.hazards
    if not hazards:
        return []
    notes = valuation_notes(values, scenario.grid) + facility_notes(scenario)
    notes += filter(None, (one.hazard.also_counted for one in hazards))
    for one in hazards:
        notes += [f"{one.title}: {words}" for words in precision_notes(one.table, one.sampling)]
        if 0 < (ranked := one.table.detail.ranked) < one.table.drawn:
            notes.append(f"{one.title}: The assets' savings rest on the first {ranked:,} events.")
    if late := round(year.late_share, 2):
        notes.append(f"{percent(late)} of the cost of lost load comes after an outage's first day.")
    notes += [
        "No two events overlap: each one meets a fully repaired grid.",
        "An asset's cost is what would be saved if it alone never failed, so the assets do not add up to the total.",
    ]
    if unpriced := [
        one.title
        for one in hazards
        if not one.table.repair_cost.any()
        and any(row.event.damage for row in one.table.rows.values())
    ]:
        notes.append(f"No repairs are priced for {listing(unpriced, 9)}.")
    notes += solver_notes(np.concatenate([one.table.status for one in hazards]))
    for hazard in hazards:
        notes += restoration_notes(hazard.events.restoration)
    return list(dict.fromkeys(notes + sharing_notes(scenario.grid)))


def checks_table(hazards: Sequence[RatedHazard], runner: Runner) -> pd.DataFrame:
    """How each hazard's model has compared with observed events."""
    rows = [
        (one.title, one.hazard.name, " ".join(checks_of(one.hazard, runner)), one.hazard.in_words)
        for one in hazards
    ]
    return pd.DataFrame(rows, columns=["hazard", "study", "check", "about"])
