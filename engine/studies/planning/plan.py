"""Which investment helps most: a plan for a budget or a target, judged on fresh events."""

import numpy as np
import pandas as pd

from engine.errors import counted, listing
from engine.measures.catalogue import parse_measure
from engine.results import Result, amount
from engine.sampling.estimates import Estimate, difference, scaled
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.sizing import is_small
from engine.studies.planning import hazard_trials
from engine.studies.planning.hazard_trials import trial_of
from engine.studies.planning.search import Plan, PlanSearch, risk_of
from engine.studies.planning.settings import Settings
from engine.studies.planning.trial import Outcomes, Trial
from engine.studies.typhoon import all_storms

MEASURES = ("der", "pv", "storage", "parallel", "harden", "crews", "repair")
COMPARED, warm_up = False, hazard_trials.warm_up
_EVENTS_PER_YEAR = {"hilp": 0.1, "typhoon": 0.1, "windstorm": 0.2, "cascade": 20.0}
_RISK_WORDS = {
    "expected": "expected loss",
    "critical": "expected critical loss",
    "cvar": "loss in the worst 5 % of events",
}
_FRESH_SEEDS = 2**52


def budget_of(scenario: Scenario, settings: Settings) -> float:
    """With nothing set: what DERs for a tenth of the load would cost."""
    if settings.budget is not None:
        return settings.budget
    if settings.targets or settings.ders_only:
        return np.inf
    return float(f"{0.1 * scenario.grid.load_mw * settings.option('der').unit_cost:.1g}")


def run(scenario: Scenario, settings: Settings, runner: Runner) -> Result:
    def events(fresh: int, size: float) -> Trial:
        seed = (settings.seed + fresh * (_FRESH_SEEDS + 1)) % 2**53
        return trial_of(
            settings.against, scenario, settings.hazard, seed, size * settings.effort, runner
        )

    budget, goal = budget_of(scenario, settings), settings.goal
    size = 10 if settings.against == "hilp" and is_small(scenario.grid) else 3
    with runner.part(0, 0.7), runner.quietly(0, "Sampling events"):
        search = PlanSearch(scenario, settings, events(0, 1), budget)
        plan = search.best()
        if settings.targets and plan.ders:
            plan = _with_margin(plan, search, events(2, size))
    with runner.part(0.7, 1), runner.quietly(0, "Judging it on fresh events"):
        fresh = events(1, size)
        before = fresh.outcomes(scenario)
        after = fresh.outcomes(plan.on(scenario))
        was, now = risk_of(before, goal), risk_of(after, goal)
        parts = []
        for done, part in enumerate(plan.parts):
            runner.announce(done / (len(plan.parts) + 3), "Weighing each measure")
            without = Plan(plan.parts[:done] + plan.parts[done + 1 :])
            loss = difference(risk_of(fresh.outcomes(without.on(scenario)), goal), now)
            parts.append(
                (
                    part.measure,
                    parse_measure(part.measure).words,
                    part.cost,
                    loss.value,
                    loss.low,
                    loss.high,
                )
            )
        path = [one for one in search.path[1:] if 0 < one.cost < plan.cost]
        risks = [was, *(risk_of(fresh.outcomes(one.on(scenario)), goal) for one in path), now]

    rate = settings.events_per_year
    if rate is None:
        rate = (
            _EVENTS_PER_YEAR.get(settings.against)
            or all_storms.climate_of(scenario, fresh.settings).storms_per_year
        )
    years = float(((1 + settings.discount / 100) ** -np.arange(1.0, settings.years + 1)).sum())
    per_unit = (
        settings.value_per_mwh
        * (settings.outage_hours if fresh.unit == "MW" else 1)
        * rate
        * years
        / 1e6
    )
    benefit = scaled(difference(before.total.mean(), after.total.mean()), per_unit)
    metrics = {
        "before": was, "after": now, "reduction": difference(was, now), "cost": Estimate(plan.cost), "benefit": benefit,
        "critical_before": before.critical.mean(), "critical_after": after.critical.mean(),
    } | ({"benefit_cost_ratio": scaled(benefit, 1 / plan.cost)} if plan.cost else {})  # fmt: skip
    frontier = [
        (one.cost, risk.value, risk.low, risk.high)
        for one, risk in zip([Plan(), *path, plan], risks, strict=True)
    ]
    tables = {
        "measures": pd.DataFrame(
            parts, columns=["measure", "build", "cost", "contribution", "low", "high"]
        ),
        "frontier": pd.DataFrame(frontier, columns=["cost", "risk", "low", "high"]),
    }
    summary = (
        f"No measure that is allowed and affordable lowers the {_RISK_WORDS[goal]} of "
        f"{amount(was.value, fresh.unit)}."
    )
    if plan.parts:
        summary = (
            f"{counted(len(plan.parts), 'measure')} for {amount(plan.cost, 'M')} "
            f"take{'s' * (len(plan.parts) == 1)} the "
            f"{_RISK_WORDS[goal]} from {amount(was.value)} to {amount(now.value, fresh.unit)}, on fresh events."
        )
        if benefit.value < plan.cost:
            summary += " At the costs and values given, the load saved does not pay for that."
    notes = [
        search.method,
        "Costs and the value of lost load are placeholders until you set your own.",
    ]
    notes += ["The plan uses DC flow."] * (settings.hazard.get("flow") == "ac")
    used = {
        "unit": fresh.unit,
        "events_per_year": rate,
        "budget": budget if np.isfinite(budget) else None,
    }
    return Result(summary + _verdict(settings, after, fresh.unit), metrics, tables, notes, used)


def _verdict(settings: Settings, after: Outcomes, unit: str) -> str:
    risks = {name: risk_of(after, name) for name in settings.targets}
    if missed := [
        name for name, limit in settings.targets.items() if (risks[name].low or 0) > limit + 1e-6
    ]:
        best = listing(
            [f"{amount(risks[name].value, unit)} of {_RISK_WORDS[name]}" for name in missed]
        )
        return f" The target is out of reach with what is allowed: the best found leaves {best}."
    close = any(risks[name].value > limit + 1e-6 for name, limit in settings.targets.items())
    return " The target lies within the interval." if close else " The target is met." * bool(risks)


def _with_margin(plan: Plan, search: PlanSearch, check: Trial) -> Plan:
    """A plan is tuned to its own events. Its DERs are scaled until a second set of events meets the
    targets with the whole of its interval, so that a third is likely to."""
    ids = search.scenario.grid.buses.id[search.sites].tolist()
    sizes_mw = np.zeros(len(ids))
    for measure in (parse_measure(der.measure) for der in plan.ders):
        sizes_mw[ids.index(int(measure.target))] = measure.amount

    def times(factor: float) -> Plan:
        return search.with_ders(plan.picks, np.minimum(factor * sizes_mw, search.der.size))

    def meets(factor: float) -> bool:
        outcomes = check.outcomes(times(factor).on(search.scenario))
        return all(
            (risk_of(outcomes, name).high or 0) <= limit + 1e-6
            for name, limit in search.targets.items()
        )

    low = 0.7
    high = min(2.0, search.room_mw(plan.picks) / sizes_mw.sum())
    if meets(high):
        for _ in range(6):
            low, high = (
                (low, (low + high) / 2) if meets((low + high) / 2) else ((low + high) / 2, high)
            )
    return times(high)
