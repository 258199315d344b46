"""A plan: its projects, and what each further step of spending buys."""

from dataclasses import replace

import pandas as pd

from components.figures import charts
from components.figures.items import Chart, Figures, Item, Table, Tabs, details
from components.figures.people import customers_by_project, facilities_tab
from components.figures.planning import programme, risk
from components.figures.planning.budgets import (
    budget_curve,
    cost_words,
    curves_with_and_without,
    is_other_budget,
)
from components.figures.planning.sensitivity import break_even, tornado
from components.figures.ranking import ranking
from components.figures.readable import INTERVAL, with_interval
from components.words.terms import term
from engine.results import Result, descending
from engine.rounding import two_digits
from engine.studies.planning.goals import NET_BENEFIT

_COLUMNS = ("project", "cost")
_FOR_NET_BENEFIT = (
    "upkeep_cost", "net_benefit", INTERVAL, "benefit_cost_ratio", "verdict", "plan_status",
)  # fmt: skip


def seeks_net_benefit(result: Result) -> bool:
    return bool(result.settings["goal"] == NET_BENEFIT)


def has_benefit(result: Result) -> bool:
    """Whether it is a plan against hazards that have a yearly rate, and so counts money."""
    return "savings" in result.tables


def tabs(result: Result) -> Tabs:
    found: Tabs = {}
    if has_curve(result):
        found["Budgets"] = lambda: [budget_curve(result), _projects_of_budget(result)]
    if not is_other_budget(result):
        found["The plan"] = lambda: [projects(result)]
    if "plan_exceedance" in result.tables:
        found["Curves"] = lambda: curves_with_and_without(result)
    if is_other_budget(result):  # all the rest is worked out for the plan alone
        return found | facilities_tab(result)
    if len(result.tables["sensitivity"]):
        found["Sensitivity"] = lambda: [tornado(result), break_even(result, "worse_case")]
    if result.proposed:
        found["Worth"] = lambda: _worth(result)
        found["Programme"] = lambda: programme.programme(result)
    if has_benefit(result) and len(result.tables["projects"]):
        found["Customers"] = lambda: [customers_by_project(result)]
    found |= facilities_tab(result)
    if len(result.tables["screened"]):
        found["Screened"] = lambda: [screened(result)]
    return found | {"Details": lambda: details(result)}


def has_curve(result: Result) -> bool:
    """An early answer has only the plan's point, and a given plan no other budget."""
    return len(result.tables["frontier"]) > 1 and result.settings["given"] is None


def _projects_of_budget(result: Result) -> Table:
    table = result.tables["projects"]
    return Table(
        f"Projects for {cost_words(result)}",
        table if is_other_budget(result) else table[table["in_plan"].astype(bool)],
        "pick_project",
        empty="Nothing to build.",
        hidden=tuple(column for column in table if column not in _COLUMNS),
        units={"cost": term("cost", result).unit},
    )


def _worth(result: Result) -> list[Item]:
    if seeks_net_benefit(result):
        return [cost_against_spending(result), risk.by_hazard(result)]
    by_worth = {"": descending(result.tables["measures"], "contribution")}
    bars = ranking(
        by_worth, "measure", "contribution", unit=result.settings["unit"], click="pick_measure"
    )
    avoided = Chart("Loss that comes back without each measure", bars, 2)
    return [avoided, cost_against_spending(result)] if has_benefit(result) else [avoided]


def projects(result: Result) -> Table:
    """The columns that bear on the goal are shown, and the others are left to the CSV."""
    table, money = result.tables["projects"], term("cost", result).unit
    is_all_in, shown = bool(table["in_plan"].all()), [*_COLUMNS]
    if len(table) and has_benefit(result):
        table = with_interval(table, "net_benefit", "net_benefit_low", "net_benefit_high")
        # What saves next to nothing has no ratio worth reading, and no price at which it would pay.
        is_useless = table["benefit_cost_ratio"].abs() < 0.005
        table.loc[is_useless, ["benefit_cost_ratio", "break_even_per_mwh"]] = 0.0, float("nan")
    if seeks_net_benefit(result):
        shown += _FOR_NET_BENEFIT
        shown[-1:] = ["plan_status" if result.proposed else "break_even_per_mwh"]
    else:
        shown += [
            "contribution",
            *(("net_benefit", INTERVAL, "verdict") if has_benefit(result) else ()),
        ]
        shown += [] if is_all_in else ["plan_status"]
    if programme.is_scheduled(result):
        shown = ["year", *(key for key in shown if key != "upkeep_cost")]
        table = table.assign(
            year=table["year"].astype(str).where(table["in_plan"].astype(bool), "")
        )
    which = ": those in the plan, then others" if result.proposed else ": none is in the plan"
    return Table(
        "Projects" + ("" if is_all_in else which),
        _to_two_digits(table, "break_even_per_mwh"),
        "pick_project",
        width=1.5,
        empty="Nothing to build.",
        hidden=tuple(column for column in table if column not in shown),
        units=dict.fromkeys(("cost", "upkeep_cost", "benefit", "net_benefit"), money)
        | {
            "contribution": result.settings["unit"],
            "break_even_per_mwh": f"{result.settings['currency']}/MWh",
        },
    )


def screened(result: Result) -> Table:
    table, money = result.tables["screened"], term("cost", result).unit
    in_money = seeks_net_benefit(result)
    return Table(
        "Every candidate by a rough estimate, the most promising first",
        _to_two_digits(table, "screened_saving", "screened_ratio", "simulated_ratio"),
        "pick_measure",
        hidden=("measure", "cost", *(() if in_money else ("screened_ratio", "simulated_ratio"))),
        units={
            "lifetime_cost": money,
            "screened_saving": money if in_money else result.settings["unit"],
        },
    )


def _to_two_digits(table: pd.DataFrame, *columns: str) -> pd.DataFrame:
    """For figures that are sampled, and have no interval."""
    rounded = {
        key: table[key].map(two_digits, na_action="ignore") for key in columns if key in table
    }
    return table.assign(**rounded)


def cost_against_spending(result: Result) -> Chart:
    curve, money = result.tables["frontier"], term("cost", result).unit
    line = charts.line(curve["cost"], curve["cost_per_year"]) | {"mode": "lines+markers"}
    y_axis = {"title": money, "rangemode": "tozero"}
    return Chart(
        "Yearly losses against spending",
        charts.figure([line], f"Cost to build ({money})", y_axis),
        1.3,
    )


FIGURES = Figures("plan", ("net_benefit", "cost", "benefit_cost_ratio", "yearly_cost_after"), tabs)
_WITH_PROJECTS = replace(
    FIGURES, headline=("net_benefit", "cost", "upkeep_cost", "benefit_cost_ratio")
)
_FOR_LEAST_LOSS = replace(FIGURES, headline=("after", "before", "cost", "benefit_cost_ratio"))


def figures_for(result: Result) -> Figures:
    """The headline follows the goal."""
    if not seeks_net_benefit(result):
        return _FOR_LEAST_LOSS
    return _WITH_PROJECTS if result.proposed else FIGURES
