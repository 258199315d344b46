"""The tables of a plan of greatest net benefit."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from engine.consequence.by_bus import LOST_LOAD, lost_load_table
from engine.consequence.durations import BAND_EDGES_HOURS
from engine.consequence.valuation import CUSTOMER_NAMES
from engine.sampling.estimates import Estimate
from engine.scenario import Scenario
from engine.studies.planning.appraised import Appraised
from engine.studies.planning.judging import Judged
from engine.studies.planning.money import PAYS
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
        "sensitivity": _sensitivity(judged, settings),
        "savings": pd.DataFrame(
            [_savings(plan) | {"verdict": plan.verdict if judged.chosen else None}]
        ),
        "saved_load": _saved_load(judged, settings),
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
        "saved_mwh": float(one.by_duration_mwh[0].sum()),
        "saved_critical_mwh": float(one.by_duration_mwh[1].sum()),
        "saved_repairs": one.repairs,
    }


def _sensitivity(judged: Judged, settings: Settings) -> pd.DataFrame:
    """Of the plan, or if that is empty of its nearest miss, which is not tried on a sturdier grid."""
    if judged.chosen:
        return judged.plan.sensitivity(settings)
    if not (judged.others and judged.others[0].saved.value > 0):
        return judged.plan.sensitivity(settings).head(0)
    table = judged.others[0].sensitivity(settings)
    return table[table["input"] != "Fragility"].reset_index(drop=True)


def _saved_load(judged: Judged, settings: Settings) -> pd.DataFrame:
    """What each project saves in a year, in the parts that have a price each. Rank 0 is the plan."""
    rows = [
        (rank, bool(critical), CUSTOMER_NAMES[customers], BAND_EDGES_HOURS[band], saved_mwh)
        for rank, one in enumerate([judged.plan, *judged.chosen, *judged.others])
        for (critical, customers, band), saved_mwh in np.ndenumerate(
            settings.unmixed(one.by_duration_mwh)
        )
    ]
    columns = ["project_rank", "critical", "customer_class", "after_hours", "weighted_mwh"]
    return pd.DataFrame(rows, columns=columns)


def _status_of_chosen(one: Appraised, settings: Settings) -> str:
    is_forced = one.projects[0].choice == "in" or settings.given is not None
    status, cases = "Forced in" if is_forced else "In the plan", one.adverse_cases()
    if one.verdict != PAYS:
        return status
    if one.always_pays:
        return f"{status}: holds in every case"
    return f"{status}: sensitive to “{min(cases, key=cases.__getitem__)}”"


def _status_of_other(one: Appraised, judged: Judged, settings: Settings) -> str:
    (project,) = one.projects
    if project.choice == "out":
        return "Forced out"
    if one.net_benefit.value <= 0:
        return "Left out"
    if any(not project.places.isdisjoint(own.projects[0].places) for own in judged.chosen):
        return "Left out: the plan has an alternative"
    if judged.plan.cost + one.cost > settings.most_cost:
        return "Left out: over the budget"
    return "Left out: raise the effort" if one.verdict == PAYS else "Left out"


def _projects(judged: Judged, scenario: Scenario, settings: Settings) -> pd.DataFrame:
    rows = []
    for rank, one in enumerate([*judged.chosen, *judged.others], 1):
        (project,), in_plan = one.projects, rank <= len(judged.chosen)
        rows.append({
            "project_rank": rank, "project": project.title(scenario.network), "in_plan": in_plan, "cost": one.cost,
            **_with_ends(benefit=one.benefit, net_benefit=one.net_benefit, benefit_cost_ratio=one.ratio),
            "always_pays": one.always_pays if in_plan else None, "choice": project.choice,
            "verdict": one.verdict,
            "plan_status": _status_of_chosen(one, settings) if in_plan else _status_of_other(one, judged, settings),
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
            (str(own), own.words, *(share * whole).tolist(), one.ratio.value, one.verdict, title)
            for own, share in zip(project.measures, shares, strict=True)
        ]
    return pd.DataFrame(rows, columns=[*MEASURE_COLUMNS, "project"])
