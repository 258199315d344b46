"""A plan that lowers one hazard's loss, for a budget or to a target, judged out of sample."""

from dataclasses import replace

import numpy as np
import pandas as pd

from engine.consequence.by_bus import LOST_LOAD, lost_load_table, sharing_notes
from engine.consequence.durations import customer_weights, has_own_mix, tallies_by_customer
from engine.consequence.losses.any_table import LossTable
from engine.consequence.losses.event_loss_table import EventLossTable
from engine.consequence.standing import standing_shed_mw
from engine.errors import InputError, counted
from engine.measures.catalogue import parse_measure
from engine.measures.measure import Measure
from engine.results import Result, amount
from engine.rounding import displayed, estimated, from_to
from engine.sampling.estimates import Estimate, difference, scaled, shifted
from engine.sampling.losses import Losses
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.sizing import is_small
from engine.solver.load_shed.compiled.model import CRITICAL
from engine.solver.load_shed.shed import ANY_SHED_MW
from engine.studies.assess import standing_sentence
from engine.studies.common_events import CommonEvents
from engine.studies.hazard_events import warnings_of
from engine.studies.planning import targets
from engine.studies.planning.goals import GOAL_WORDS, NET_BENEFIT, risk_of
from engine.studies.planning.money import PAYS, verdict_on, verdict_sentence
from engine.studies.planning.pricing import cost_warnings
from engine.studies.planning.projects import MEASURE_COLUMNS, Candidate
from engine.studies.planning.search import Choice, Portfolio, Search
from engine.studies.planning.settings import Settings, plannable
from engine.studies.planning.siting import CLOSE
from engine.studies.priority import priority_warnings_on_events
from engine.studies.risk.findings import valuation_notes


def budget_of(scenario: Scenario, settings: Settings) -> float:
    """With nothing set: what DERs for a tenth of the load would cost."""
    if settings.budget is not None:
        return settings.budget
    if settings.targets or settings.ders_only:
        return np.inf
    per_mw = next(settings.offer(kind).unit_cost for kind in plannable() if kind.any_size)
    return float(f"{0.1 * scenario.grid.load_mw * per_mw:.1g}")


def run(scenario: Scenario, settings: Settings, runner: Runner) -> Result:
    (setup,) = settings.hazard_setups

    def events(purpose: str, effort: float) -> CommonEvents:
        effort *= settings.effort
        return CommonEvents.drawn(
            setup, scenario, purpose, settings.seed, effort, runner, in_money=True
        )

    budget = budget_of(scenario, settings)
    more = setup.hazard_type.judging_effort if is_small(scenario.grid) else 3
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
    result.summary += f" It is made against {judging.hazard.title.lower()} alone."
    result.summary += standing_sentence(standing_mw)
    if not result.metrics["after"].value:
        result.warnings.append(
            "No event that judged the plan loses load. A rarer loss is not ruled out; "
            "more effort samples more events."
        )
    if standing_mw > ANY_SHED_MW:
        result.notes.append("The plan gives no credit for serving the load that is shed anyway.")
    planned = judging.hazard.on(scenario.with_added(choice.portfolio.measures))
    result.warnings += priority_warnings_on_events(planned, judging.sampling.samples)
    result.notes += [choice.method] if choice.method else []
    has_curve = judging.hazard.settings.for_a_year() is not judging.hazard.settings
    others = ", and in milder and harder ones" if has_curve else ""
    result.notes.append(
        f"The benefit is that of lost load alone, in {amount(result.settings['events_per_year'])} events a year"
        f"{others}. The goal {NET_BENEFIT} counts repairs and upkeep too."
    )
    result.notes += valuation_notes(settings, scenario.grid) + sharing_notes(scenario.grid)
    if settings.projects:
        result.warnings.append(f"Your own projects are candidates only for the goal {NET_BENEFIT}.")
    if setup.settings.flow == "ac":
        result.notes.append("The plan uses DC flow.")
    result.settings["hazard"] = setup.settings.to_plain()
    result.settings["budget"] = budget if np.isfinite(budget) else None
    return result


def _given(scenario: Scenario, settings: Settings, texts: tuple[str, ...]) -> Choice:
    measures = tuple(map(parse_measure, texts))
    if unpriced := [str(one) for one in measures if not one.offer]:
        raise InputError(f"given: a plan has no price for {unpriced[0]}")
    cost = settings.priced(measures, scenario.with_added(measures).grid).cost
    return Choice(
        Portfolio((Candidate(measures, cost),)), "The plan was given, and only judged.", []
    )


def _judged(
    scenario: Scenario, settings: Settings, choice: Choice, events: CommonEvents
) -> tuple[Result, LossTable]:
    """Every figure of the plan, on events that had no part in choosing it."""
    portfolio, goal, hazard = choice.portfolio, settings.loss_goal, events.hazard
    measures = portfolio.measures

    def outcome(added: list[Measure], located: bool = False) -> LossTable:
        return events.outcome(scenario.with_added(added), located)

    before = outcome([], located=True)
    after = outcome(measures, located=True) if measures else before
    was, now = risk_of(before, goal), risk_of(after, goal)
    yearly = events
    if (
        hazard.settings.for_a_year() is not hazard.settings
    ):  # the money is counted on all that a year holds
        yearly = replace(events, hazard=type(hazard)(scenario, hazard.settings.for_a_year()))
    is_stress_test = hazard.settings.events_per_year == 0
    per_year = yearly.hazard.per_year or (0.0 if is_stress_test else hazard.placeholder_per_year)
    needs_buses = isinstance(after, EventLossTable) or has_own_mix(scenario.grid)

    def event_cost(added: list[Measure], known: LossTable) -> Estimate:
        if yearly.hazard is not events.hazard:
            known = yearly.outcome(scenario.with_added(added), needs_buses)
        return _event_cost(known, settings)

    worth, cost_after = per_year * settings.appraisal.annuity, event_cost(measures, after)

    def benefit_over(added: list[Measure], known: LossTable) -> Estimate:
        return scaled(difference(event_cost(added, known), cost_after), worth)

    rows = []
    for done, measure in enumerate(measures):
        events.runner.announce(done / (len(measures) + 3), "Weighing each measure")
        others = measures[:done] + measures[done + 1 :]
        without = outcome(others, located=needs_buses) if others else before
        avoids, own = difference(risk_of(without, goal), now), benefit_over(others, without)
        cost = measure.price(scenario.grid, settings.offer(type(measure)))
        ratio = own.value / cost if cost else np.nan
        rows.append((
            str(measure), measure.words, cost, avoids.value, avoids.low, avoids.high, own.value, ratio,
            verdict_on(shifted(own, -cost)),
        ))  # fmt: skip
    path = [one for one in choice.path if 0 < one.cost < 0.97 * portfolio.cost]
    risks = [was, *(risk_of(outcome(one.measures), goal) for one in path), now]
    frontier = [
        (one.cost, risk.value, risk.low, risk.high)
        for one, risk in zip([Portfolio(), *path, portfolio], risks, strict=True)
    ]
    benefit = benefit_over([], before)
    metrics = {
        "before": was,
        "after": now,
        "reduction": difference(was, now),
        "cost": Estimate(portfolio.cost),
        "benefit": benefit,
        "net_benefit": shifted(benefit, -portfolio.cost),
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
        if verdict_on(net := metrics["net_benefit"]) != PAYS:
            said = displayed(net, f"M {settings.currency}").with_interval
            summary += f" Its net benefit is {said}. {verdict_sentence(net)}"
    elif settings.targets or was.value < 1e-4:
        summary = f"The {words} is {estimated(was, events.unit)}, and nothing is built."
    loss = "ens_mwh" if events.unit == "MWh" else "expected_shed_mw"
    tables = {
        "measures": pd.DataFrame(rows, columns=MEASURE_COLUMNS),
        "frontier": pd.DataFrame(frontier, columns=["cost", "risk", "low", "high"]),
        LOST_LOAD: lost_load_table(grid, {loss: after.by_bus, "without_plan": before.by_bus}),
    }
    return Result(
        summary,
        metrics,
        tables,
        settings={"unit": events.unit, "events_per_year": hazard.stated_per_year or per_year},
        warnings=[
            *warnings_of(hazard),
            *_assumed(scenario, settings, measures, events),
        ],
        proposed=tuple(map(str, measures)),
    ), after


def _event_cost(outcome: LossTable, settings: Settings) -> Estimate:
    """Of the load that one event loses, in millions. A loss without time lasts `outage_hours`."""
    if isinstance(outcome, EventLossTable):
        costs, chance = (
            settings.cost_of(outcome.by_duration_mwh),
            outcome.events.unusual_through_time.damage,
        )
        return Losses(costs, outcome.weights, unusual_chance=chance).mean()
    grid, per_mw = outcome.events.scenario.grid, settings.cost_of_a_mw(settings.outage_hours)
    if has_own_mix(grid):
        loss = outcome.losses().mean()
        cost = float(outcome.by_bus @ np.tensordot(customer_weights(grid), per_mw))
        return scaled(loss, cost / loss.value) if cost else loss
    sampled, listed = (
        np.tensordot(tallies_by_customer(mw), per_mw)
        for mw in (outcome.rows.loss_mw, outcome.listed.loss_mw)
    )
    return Losses(sampled, outcome.rows.weights, listed, outcome.listed.chances).mean()


def _assumed(
    scenario: Scenario, settings: Settings, measures: list[Measure], events: CommonEvents
) -> list[str]:
    """What the money rests on that the planner has not given."""
    given = settings.model_fields_set
    placeholders = {
        "the events per year": settings.events_per_year is None and not events.hazard.per_year,
        "the length of an outage": events.unit == "MW" and "outage_hours" not in given,
    }
    names = [name for name, assumed in placeholders.items() if assumed and measures]
    return cost_warnings(scenario, settings, measures, names)
