"""Which investment helps most: a plan for a budget or a target, judged out of sample."""

import numpy as np
import pandas as pd

from engine.consequence.by_bus import LOST_LOAD, lost_load_table, sharing_notes
from engine.consequence.standing import standing_shed_mw
from engine.errors import InputError, counted, listing
from engine.flow.model import CRITICAL
from engine.flow.shed import ANY_SHED_MW
from engine.grid.titles import title_listing
from engine.hazards.catalogue import HAZARDS
from engine.measures.catalogue import parse_measure
from engine.measures.measure import Measure
from engine.results import Result, amount
from engine.rounding import estimated, from_to
from engine.sampling.estimates import Estimate, difference, scaled
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.sizing import is_small
from engine.studies import common_events
from engine.studies.assess import standing_sentence
from engine.studies.caution import caution_on_events
from engine.studies.common_events import CommonEvents, Outcome
from engine.studies.planning import targets
from engine.studies.planning.candidates import Project
from engine.studies.planning.first_plan import first_estimate
from engine.studies.planning.goals import GOAL_WORDS, risk_of
from engine.studies.planning.money import present_value_per_unit
from engine.studies.planning.search import Choice, Portfolio, Search
from engine.studies.planning.settings import Settings, plannable
from engine.studies.planning.siting import CLOSE
from engine.studies.study import Study


def budget_of(scenario: Scenario, settings: Settings) -> float:
    """With nothing set: what DERs for a tenth of the load would cost."""
    if settings.budget is not None:
        return settings.budget
    if settings.targets or settings.ders_only:
        return np.inf
    per_mw = next(settings.offer(kind).unit_cost for kind in plannable() if kind.any_size)
    return float(f"{0.1 * scenario.grid.load_mw * per_mw:.1g}")


def run(scenario: Scenario, settings: Settings, runner: Runner) -> Result:
    def events(purpose: str, effort: float) -> CommonEvents:
        effort *= settings.effort
        against, values = settings.against, settings.hazard
        return CommonEvents.drawn(against, scenario, values, purpose, settings.seed, effort, runner)

    budget = budget_of(scenario, settings)
    more = HAZARDS[settings.against].judging_effort if is_small(scenario.grid) else 3
    with runner.part(0, 0.7), runner.quietly(0, "Sampling events"):
        if settings.given is None:
            search = Search(scenario, settings, events("choosing a plan", 1), budget)
            choice = search.best()
            reachable = not search.score(choice.portfolio, 2 * CLOSE)
            if settings.targets and reachable:
                choice = targets.confirmed(search, choice, events("checking a plan", more))
        else:
            choice, reachable = _given(scenario, settings, settings.given), True
    with runner.part(0.7, 1), runner.quietly(0, "Judging it out of sample"):
        judging = events("judging a plan", more)
        result, after = _judged(scenario, settings, choice, judging)
    standing_mw = standing_shed_mw(scenario, judging.hazard.settings.flow)
    result.metrics["standing_shed_mw"] = Estimate(standing_mw)
    result.summary += targets.verdict(settings.targets, after, judging.unit, reachable)
    result.summary += standing_sentence(standing_mw)
    if not result.metrics["after"].value:
        result.warnings.append(
            "No event that judged the plan loses load. A rarer loss is not ruled out; "
            "more effort samples more events."
        )
    if standing_mw > ANY_SHED_MW:
        result.warnings.append("The plan gives no credit for serving the load that is shed anyway.")
    planned = judging.hazard.on(scenario.with_added(choice.portfolio.measures))
    result.warnings += caution_on_events(planned, judging.sampling.samples)
    result.notes += [choice.method] if choice.method else []
    result.notes += sharing_notes(scenario.grid)
    if settings.hazard.get("flow") == "ac":
        result.warnings.append("The plan uses DC flow.")
    result.settings["budget"] = budget if np.isfinite(budget) else None
    return result


def _given(scenario: Scenario, settings: Settings, texts: tuple[str, ...]) -> Choice:
    measures = tuple(map(parse_measure, texts))
    if unpriced := [str(one) for one in measures if not one.offer]:
        raise InputError(f"given: a plan has no price for {unpriced[0]}")
    cost = sum(one.cost(scenario.grid, settings.offer(type(one)).unit_cost) for one in measures)
    return Choice(Portfolio((Project(measures, cost),)), "The plan was given, and only judged.", [])


def _judged(
    scenario: Scenario, settings: Settings, choice: Choice, events: CommonEvents
) -> tuple[Result, Outcome]:
    """Every figure of the plan, on events that had no part in choosing it."""
    portfolio, goal, hazard = choice.portfolio, settings.goal, events.hazard
    measures = portfolio.measures

    def outcome(added: list[Measure], located: bool = False) -> Outcome:
        return events.outcome(scenario.with_added(added), located)

    before = outcome([], located=True)
    after = outcome(measures, located=True) if measures else before
    was, now = risk_of(before, goal), risk_of(after, goal)
    rows = []
    for done, measure in enumerate(measures):
        events.runner.announce(done / (len(measures) + 3), "Weighing each measure")
        others = measures[:done] + measures[done + 1 :]
        avoids = difference(risk_of(outcome(others) if others else before, goal), now)
        cost = measure.cost(scenario.grid, settings.offer(type(measure)).unit_cost)
        rows.append((str(measure), measure.words, cost, avoids.value, avoids.low, avoids.high))
    path = [one for one in choice.path if 0 < one.cost < 0.97 * portfolio.cost]
    risks = [was, *(risk_of(outcome(one.measures), goal) for one in path), now]
    frontier = [
        (one.cost, risk.value, risk.low, risk.high)
        for one, risk in zip([Portfolio(), *path, portfolio], risks, strict=True)
    ]

    per_year = settings.events_per_year
    if per_year is None:
        per_year = hazard.per_year or hazard.placeholder_per_year
    saved = difference(before.losses().mean(), after.losses().mean())
    benefit = scaled(saved, present_value_per_unit(settings, per_year, events.unit))
    metrics = {
        "before": was,
        "after": now,
        "reduction": difference(was, now),
        "cost": Estimate(portfolio.cost),
        "benefit": benefit,
        "critical_before": before.losses(CRITICAL).mean(),
        "critical_after": after.losses(CRITICAL).mean(),
    }
    if portfolio.cost:
        metrics["benefit_cost_ratio"] = scaled(benefit, 1 / portfolio.cost)
    words, grid = GOAL_WORDS[goal], scenario.grid
    if (grid.buses.weight[grid.demand_mw > 0] != 1).any():
        words = f"weighted {words}"
        metrics["unweighted_before"] = before.losses().mean()
        metrics["unweighted_after"] = after.losses().mean()
    summary = (
        "No measure that is allowed and affordable was found to lower the "
        f"{words} of {estimated(was, events.unit)}."
    )
    if measures:
        change = from_to(was, now, events.unit)
        verb = "take" if change.startswith("from") else "leave"
        summary = (
            f"{counted(len(measures), 'measure')} for {amount(portfolio.cost)} M {settings.currency} "
            f"{f'{verb}s' if len(measures) == 1 else verb} the {words} {change}, out of sample."
        )
        if benefit.value < portfolio.cost:
            summary += " At the costs and values given, the load saved does not pay for that."
    elif settings.targets or was.value < 1e-4:
        summary = f"The {words} is {estimated(was, events.unit)}, and nothing is built."
    columns = ["measure", "build", "cost", "contribution", "low", "high"]
    loss = "ens_mwh" if events.unit == "MWh" else "expected_shed_mw"
    tables = {
        "measures": pd.DataFrame(rows, columns=columns),
        "frontier": pd.DataFrame(frontier, columns=["cost", "risk", "low", "high"]),
        LOST_LOAD: lost_load_table(grid, {loss: after.by_bus, "without_plan": before.by_bus}),
    }
    return Result(
        summary,
        metrics,
        tables,
        settings={"unit": events.unit, "events_per_year": per_year},
        warnings=[
            *common_events.warnings_of(hazard),
            *_assumed(scenario, settings, measures, events),
        ],
        proposed=tuple(map(str, measures)),
    ), after


def _assumed(
    scenario: Scenario, settings: Settings, measures: list[Measure], events: CommonEvents
) -> list[str]:
    """What the money rests on that the planner has not given."""
    given = settings.model_fields_set
    placeholders = {
        "the unit costs": any(one.kind() not in settings.options for one in measures),
        "the value of lost load": "value_per_mwh" not in given,
        "the events per year": settings.events_per_year is None and not events.hazard.per_year,
        "the length of an outage": events.unit == "MW" and "outage_hours" not in given,
    }
    found = []
    if measures and (names := [name for name, assumed in placeholders.items() if assumed]):
        found.append(f"These are placeholders until you set your own: {listing(names)}.")
    places: dict[str, dict[str, None]] = {}
    for measure in measures:
        if assumption := measure.cost_assumption(scenario.grid):
            places.setdefault(assumption, {})[measure.target] = None
    return found + [
        f"{words}: {title_listing(scenario.network, list(where))}."
        for words, where in places.items()
    ]


STUDY = Study(
    "plan",
    "Plan",
    Settings,
    run,
    compared=False,
    warm_up=common_events.warm_up,
    cautious_settings=lambda result: {"given": result.proposed},
    first_estimate=first_estimate,
    first_estimate_words="from few events and with DERs only",
)
