"""One planner: a limit only limits, every goal equals brute force, and one quantity has one value."""

import json
from itertools import combinations

import numpy as np
import pytest
from pytest import approx

from engine.project.inputs import settings_in
from engine.project.project import Project
from engine.project.running import run_study
from engine.project.saving import read_project, write_project
from engine.project.typed_settings import with_typed
from engine.sampling.runner import Runner
from engine.studies.planning.outcomes import CHECKING, CHOOSING, REPORTING, outcome_for
from tests.engine.hazards.drawn.networks import AT_PLANT, pair
from tests.engine.studies.planning.test_business_case import (
    ANNUITY,
    AT_1,
    AT_2,
    FLOOD,
    OWN,
    PRICES,
    chain,
    run,
)
from tests.engine.studies.planning.test_plan import only


def plan_settings(scenario, **typed):
    return settings_in(with_typed(Project(scenario), "plan", typed)[0], "plan")


@pytest.mark.parametrize(
    "limit", [{}, {"budget": 5}, {"target": 5}, {"critical_target": 5}, {"der_budget_mw": 5}]
)
@pytest.mark.parametrize(
    ("typed", "question"),
    [
        ({}, ("all", "net-benefit")),
        ({"samples": 50, "max_corridors": 3}, ("all", "net-benefit")),
        ({"goal": "critical"}, ("all", "critical")),
        ({"against": "windstorm"}, ("windstorm", "expected")),
        ({"against": "windstorm", "events_per_year": 0.1}, ("windstorm", "net-benefit")),
        ({"against": "typhoon-risk"}, ("typhoon-risk", "net-benefit")),  # the coast has a climate
    ],
)
def test_no_limit_changes_the_question(rts24, typed, question, limit):
    settings = plan_settings(rts24, **typed, **limit)
    assert (settings.against, settings.goal) == question


@pytest.mark.parametrize(
    ("stored", "question"),
    [
        ({}, ("all", "net-benefit")),
        ({"budget": 5}, ("hilp", "expected")),
        ({"goal": "cvar"}, ("hilp", "cvar")),
        ({"against": "all", "budget": 5}, ("all", "net-benefit")),
        ({"hazards": ["windstorm"], "budget": 5}, ("all", "net-benefit")),
        ({"against": "windstorm", "events_per_year": 0.1}, ("windstorm", "expected")),
        ({"against": "hazard", "goal": "net-benefit"}, ("all", "net-benefit")),
    ],
)
def test_a_stored_plan_keeps_its_question(stored, question):
    today = json.loads(write_project(Project(pair())))
    earlier = {key: today[key] for key in ("format", "network", "scenario")} | {"version": 4}
    work = read_project(
        json.dumps(earlier | {"settings": {"plan": stored}}).encode(), "earlier.json"
    )
    settings = settings_in(work, "plan")
    assert (settings.against, settings.goal) == question


TOWNS = chain().changed(critical=[3])
ALTERNATIVES = [{"der:4:100", "der:4:60"}, {"der:3:40", "der:3:20"}]


@pytest.fixture(scope="module")
def years():
    """Risk's figures with each set of the planner's projects, each from a study of its own."""
    plans = [plan for count in range(4) for plan in combinations(PRICES, count)]
    return {
        frozenset(plan): run("risk", TOWNS.changed(measures=plan), AT_1, AT_2, samples=2).metrics
        for plan in plans
        if not any(both <= set(plan) for both in ALTERNATIVES)
    }


@pytest.fixture(scope="module")
def runner():
    """The searches try the same plans on the same events, which its cache then solves once."""
    return Runner(workers=1)


@pytest.mark.slow
@pytest.mark.parametrize("most", [1300, 0])
@pytest.mark.parametrize(
    "values",
    [
        {},
        {"budget": 70},
        {"budget": 100},
        {"budget": 129},
        {"der_budget_mw": 60},
        {"value_per_mwh": 5000, "target": 300},
        {"value_per_mwh": 5000, "critical_target": 10, "budget": 80},
        {"goal": "expected", "budget": 100},
        {"goal": "expected", "budget": 129},
        {"goal": "expected", "target": 200},
        {"goal": "critical", "budget": 50},
    ],
    ids=str,
)
def test_the_search_equals_brute_force(years, runner, values, most, monkeypatch):
    monkeypatch.setattr("engine.studies.planning.search.search._MOST_COMBINATIONS", most)

    def cost(plan):
        return sum(map(PRICES.get, plan))

    def net_benefit(plan):
        lost_load = years[plan]["eens_mwh_per_year"].value * values.get("value_per_mwh", 35e3) / 1e6
        return -ANNUITY * (lost_load + years[plan]["repair_cost_per_year"].value) - cost(plan)

    def is_allowed(plan):
        der_mw = sum(float(one.split(":")[2]) for one in plan if one.startswith("der"))
        used = {
            "budget": cost(plan),
            "der_budget_mw": der_mw,
            "target": years[plan]["eens_mwh_per_year"].value,
            "critical_target": years[plan]["critical_eens_mwh_per_year"].value,
        }
        return all(used[limit] <= values.get(limit, np.inf) for limit in used)

    def rank(plan):
        if "goal" not in values:
            return (-net_benefit(plan),)
        loss = "critical_eens_mwh_per_year" if values["goal"] == "critical" else "eens_mwh_per_year"
        return 0 if "target" in values else round(years[plan][loss].value, 6), cost(plan)

    result = run("plan", TOWNS, AT_1, AT_2, runner=runner, projects=OWN, propose=False, **values)
    best = min(filter(is_allowed, years), key=rank)
    assert frozenset(result.proposed) == best
    assert result.metrics["net_benefit"].value == approx(
        net_benefit(best) - net_benefit(frozenset())
    )


def test_a_target_buys_what_does_not_pay_and_says_so():
    """Once in 1,000 years the plant is lost. A DER must serve half of the load."""
    rare, ders = FLOOD | AT_PLANT | {"intensity": 30, "return_years": 1000}, only("der")
    free = run("plan", pair(), rare, options=ders)
    held = run("plan", pair(), rare, options=ders, target=free.metrics["before"].value / 2)
    assert free.proposed == ()
    assert [float(one.split(":")[2]) for one in held.proposed] == approx([50], rel=0.01)
    assert held.metrics["net_benefit"].value < 0
    assert "The target is met" in held.summary
    assert "For the sake of the target it holds 1 project at a loss." in held.summary


@pytest.mark.parametrize("limit", [{"budget": 40}, {"der_budget_mw": 40}])
def test_a_limit_caps_the_der_that_pays(limit):
    often = FLOOD | AT_PLANT | {"intensity": 30, "return_years": 5}
    assert run("plan", pair(), often, options=only("der"), **limit).proposed == ("der:2:40",)


@pytest.mark.parametrize(
    "question",
    [{}, {"goal": "expected"}, {"against": "hazard"}, {"against": "hazard", "goal": "cvar"}],
    ids=str,
)
def test_a_benefit_is_the_fall_in_risks_cost_under_every_goal(question):
    uncertain, measures = (
        FLOOD | {"intensity": 1.2, "whole_curve": True},
        ["der:2:30", "barrier:2:3"],
    )
    without, built = (run("risk", pair(measures=one), uncertain).metrics for one in ([], measures))
    plan = run("plan", pair(), uncertain, given=measures, **question).metrics
    fall = without["cost_per_year"].value - built["cost_per_year"].value
    assert plan["yearly_cost_before"] == without["cost_per_year"]
    assert plan["yearly_energy_before"] == without["eens_mwh_per_year"]
    assert 0 < plan["benefit"].value == approx(ANNUITY * fall)
    # 30 M of DER with 2.5 % of upkeep, renewed for the last 5 of the 30 years; 6 M of barrier with 1 %.
    renewal = ANNUITY / sum(1.06**-year for year in range(1, 26)) - 1
    upkeep = (0.025 * 30 + 0.01 * 6) * ANNUITY + 30 * renewal
    assert plan["net_benefit"].value == approx(ANNUITY * fall - 36 - upkeep)


def test_with_no_rate_the_loss_is_that_of_the_hazards_page_and_there_is_no_benefit(rts24):
    plan = run_study(
        "plan", rts24, {"against": "hilp", "given": ["der:19:100"], "hilp.samples": 500}
    )
    page = run_study("hilp", rts24.changed(measures=["der:19:100"]), {"samples": 500})
    assert plan.metrics["before"].value == approx(page.without_measures.metrics["elc_mw"].value)
    assert plan.metrics["after"].value == approx(page.metrics["elc_mw"].value)
    assert plan.to_plain()["metrics"]["benefit"] == {"value": None}
    assert plan.tables["projects"]["verdict"].isna().all()
    assert "Set its events per year" in plan.summary


@pytest.mark.parametrize("rate", [0, 1])
def test_no_two_purposes_share_their_events(rts24, rate):
    settings = plan_settings(rts24, against="hilp", events_per_year=rate, effort=0.02)
    losses = {
        outcome_for(purpose, rts24, settings, Runner(workers=1))
        .loss("expected")
        .terms[:3]
        .tobytes()
        for purpose in (CHOOSING, CHECKING, REPORTING)
    }
    assert len(losses) == 3
