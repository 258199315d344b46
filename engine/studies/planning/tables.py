"""The tables of a plan of greatest net benefit."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from engine.consequence.by_bus import LOST_LOAD, lost_load_table
from engine.sampling.estimates import Estimate
from engine.scenario import Scenario
from engine.studies.planning.appraised import Appraised
from engine.studies.planning.judging import Judged
from engine.studies.planning.projects import MEASURE_COLUMNS
from engine.studies.planning.settings import Settings
from engine.studies.risk import findings


def plan_tables(judged: Judged, scenario: Scenario, settings: Settings) -> dict[str, pd.DataFrame]:
    before, after, plan = judged[:3]
    grid = scenario.grid
    frontier = [
        (cost, (one := year.energy()).value, one.low, one.high, year.cost().value)
        for cost, year in judged.steps
    ]
    by_bus = {"eens_mwh_per_year": after.by_bus(grid), "without_plan": before.by_bus(grid)}
    return {
        "measures": _measures(judged.chosen, scenario),
        "projects": _projects(judged, scenario, settings),
        "frontier": pd.DataFrame(
            frontier, columns=["cost", "risk", "low", "high", "cost_per_year"]
        ),
        "sensitivity": plan.sensitivity(settings.value_per_mwh, settings.currency).head(
            5 if judged.chosen else 0
        ),
        "savings": pd.DataFrame([_savings(plan)]),
        **findings.risk_tables(before, scenario, after if judged.chosen else None),
        LOST_LOAD: lost_load_table(grid, by_bus),
    }


def _with_ends(**estimates: Estimate) -> dict[str, float | None]:
    return {
        f"{name}{end}": value
        for name, one in estimates.items()
        for end, value in (("", one.value), ("_low", one.low), ("_high", one.high))
    }


def _savings(one: Appraised) -> dict[str, float]:
    """In a year."""
    return {
        "saved_mwh": one.by_class_mwh[0],
        "saved_critical_mwh": one.by_class_mwh[1],
        "saved_repairs": one.repairs,
    }


def _verdict_on_chosen(one: Appraised) -> str:
    net, cases = one.net_benefit, one.adverse_cases()
    lead = "Forced in" if one.projects[0].choice == "in" else "In the plan"
    if net.value <= 0:
        return f"{lead}: does not pay"
    if one.always_pays:
        return f"{lead}: pays in every case"
    if (net.low or 0) < 0:
        return f"{lead}: its gain could be chance"
    return f"{lead}: depends on the {min(cases, key=cases.__getitem__).lower()}"


def _verdict_on_other(one: Appraised, judged: Judged, settings: Settings) -> str:
    (project,), net = one.projects, one.net_benefit
    if project.choice == "out":
        return "Forced out"
    if net.value <= 0:
        return "Left out: does not pay"
    if any(not project.places.isdisjoint(own.projects[0].places) for own in judged.chosen):
        return "Left out: the plan has an alternative"
    if judged.plan.cost + one.cost > settings.most_cost:
        return "Left out: over the budget"
    if (net.low or 0) < 0:
        return "Left out: its gain could be chance"
    return "Left out, but pays: raise the effort"


def _projects(judged: Judged, scenario: Scenario, settings: Settings) -> pd.DataFrame:
    rows = []
    others = sorted(judged.others, key=lambda one: -one.benefit.value / max(one.cost, 1e-9))
    for rank, one in enumerate([*judged.chosen, *others], 1):
        (project,), in_plan = one.projects, rank <= len(judged.chosen)
        rows.append({
            "project_rank": rank, "project": project.title(scenario.network), "in_plan": in_plan, "cost": one.cost,
            **_with_ends(benefit=one.benefit, net_benefit=one.net_benefit, benefit_cost_ratio=one.ratio),
            "always_pays": one.always_pays if in_plan else None, "choice": project.choice,
            "verdict": _verdict_on_chosen(one) if in_plan else _verdict_on_other(one, judged, settings),
            "measures": "; ".join(map(str, project.measures)), "upkeep": project.upkeep,
            "years": project.lifetimes[0].years if len(project.lifetimes) == 1 else np.nan,
            "lifetimes": ", ".join(f"{years}:{share:.9g}" for years, share in project.lifetimes),
            **_savings(one),
        })  # fmt: skip
    return pd.DataFrame(
        rows, columns=None if rows else ["project_rank", "project", "in_plan", "cost", "benefit"]
    )


def _measures(chosen: Sequence[Appraised], scenario: Scenario) -> pd.DataFrame:
    """The measures of one project share its figures as they share its cost."""
    rows = []
    for one in chosen:
        (project,), saved = one.projects, one.saved_mwh
        whole = np.array([one.cost, saved.value, saved.low, saved.high, one.benefit.value], float)
        shares = project.shares or [1 / len(project.measures)] * len(project.measures)
        title = project.title(scenario.network)
        rows += [
            (str(own), own.words, *(share * whole).tolist(), one.ratio.value, title)
            for own, share in zip(project.measures, shares, strict=True)
        ]
    return pd.DataFrame(rows, columns=[*MEASURE_COLUMNS, "project"])
