"""The curve of budgets, and the curves that show what one budget changes."""

from collections import Counter
from dataclasses import replace

import pandas as pd

from components.figures import charts
from components.figures.hazards import recovery
from components.figures.items import Chart, Item
from components.figures.planning.risk import WITH_PLAN, WITHOUT_PLAN, return_period_chart
from components.figures.theme import BLUE, MUTED
from components.words.terms import term
from engine.results import Result, amount
from engine.rounding import displayed
from engine.sampling.estimates import Estimate
from engine.scenario import Scenario
from engine.studies.planning.goals import NET_BENEFIT

# The tables of a plan that hold for every budget.
_SHARED = ("frontier", "screened", "hazards", "return_periods")


def place_of_plan(result: Result) -> int:
    """In the table `frontier`: the row of the recommended plan."""
    return int(result.tables["frontier"]["is_plan"].argmax())


def place_shown(result: Result) -> int:
    """The row that this result is of."""
    return int(result.settings.get("budget_row", place_of_plan(result)))


def is_other_budget(result: Result) -> bool:
    return "budget_row" in result.settings


def at_budget(result: Result, row: int) -> Result:
    """The answer at this row of a plan's frontier. Nothing is computed."""
    if not (own := result.at_budgets[row]):
        return result
    return replace(
        result,
        summary=own.summary,
        metrics=own.metrics,
        tables={name: result.tables[name] for name in _SHARED if name in result.tables}
        | own.tables,
        proposed=own.proposed,
        settings=result.settings | {"budget_row": row},
        notes=[],
        cautious=None,
    )


def cost_words(result: Result) -> str:
    return amount(result.metrics["cost"].value, term("cost", result).unit)


def built_in(scenario: Scenario, result: Result, solved: Scenario) -> Result | None:
    """The answer at the budget whose portfolio turns `solved` into this scenario, if any does."""
    added = Counter(map(str, scenario.measures))
    added.subtract(map(str, solved.measures))
    answers = (at_budget(result, row) for row in range(len(result.at_budgets)))
    return next((one for one in answers if one.proposed and Counter(one.proposed) == added), None)


def budget_curve(result: Result) -> Chart:
    """What the goal gets from each budget. The net benefit's peak is marked, and the budget shown."""
    curve, money = result.tables["frontier"], term("cost", result).unit
    if in_money := result.settings["goal"] == NET_BENEFIT:
        title, unit = "Net benefit for each budget", money
        columns = ["net_benefit", "net_benefit_low", "net_benefit_high"]
    else:
        title, unit = "Risk against spending", result.settings["unit"]
        columns = ["risk", "low", "high"]
    costs, values = curve["cost"], curve[columns[0]].astype(float)
    low, high = (curve[end].astype(float).fillna(values) for end in columns[1:])
    tips = pd.Series(
        f"{amount(cost, money)}: {displayed(Estimate(*figures), unit).with_interval}"
        for cost, *figures in zip(costs, values, low, high, strict=True)
    )

    def points(rows: pd.Series) -> charts.Trace:
        return charts.line(costs[rows], values[rows]) | {
            "mode": "lines+markers",
            "hovertext": tips[rows].tolist(),
            "hovertemplate": "%{hovertext}<extra></extra>",
        }

    at_once, words = curve["built_at_once"], {place_of_plan(result): "The plan"}
    traces = [*charts.band(costs[at_once], low[at_once], high[at_once]), points(at_once)]
    if not at_once.all():
        title += ", built at once"
        traces.append(points(~at_once) | {"marker": {"symbol": "diamond", "size": 10}})
        words[place_of_plan(result)] = "The plan, as scheduled"
    if in_money:
        peak = int(values.argmax())
        words[peak] = "The plan, at the peak" if peak in words else "Peak"
    labels = [
        {"x": costs[row], "y": values[row], "text": text, "arrowcolor": MUTED, "arrowwidth": 1,
         "xanchor": "left", "ax": 20, "ay": -24 if row == place_of_plan(result) else -42,
         "bgcolor": "white"}
        for row, text in words.items()
    ]  # fmt: skip
    shown = costs[place_shown(result)]
    marker = {"type": "line", "x0": shown, "x1": shown, "yref": "paper", "y0": 0, "y1": 1,
              "line": {"color": BLUE, "width": 1.5, "dash": "dot"}}  # fmt: skip
    figure = charts.figure(
        traces,
        f"Cost to build ({money})",
        {"title": unit, "rangemode": "tozero", "zeroline": True, "zerolinecolor": MUTED},
        annotations=labels,
        shapes=[marker],
    )
    return Chart(title, figure)


def curves_with_and_without(result: Result) -> list[Item]:
    """The exceedance curve, and the resilience curve if the events are followed through time."""
    built = f"With {cost_words(result)}" if is_other_budget(result) else WITH_PLAN
    unbuilt = "Without it" if is_other_budget(result) else WITHOUT_PLAN

    def cases(name: str) -> dict[str, pd.DataFrame]:
        table = result.tables[name]
        without = {unbuilt: table[~table["with_plan"]]}
        return {built: table[table["with_plan"]]} | without if result.proposed else without

    found: list[Item] = [
        return_period_chart(cases("plan_exceedance"), result)
        if "return_period_years" in result.tables["plan_exceedance"]
        else Chart(
            "Chance that one event exceeds a loss", charts.exceedance(cases("plan_exceedance"))
        )
    ]
    if "plan_recovery" in result.tables:
        hazard = result.tables["plan_recovery"]["hazard"].iloc[0]
        title = f"{hazard or 'One event'}: mean load served"
        found.append(Chart(title, recovery.served(cases("plan_recovery"))))
    return found
