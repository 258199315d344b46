"""One quantity has one value, wherever it is shown; and only a change of the events solves any."""

import pytest
from pytest import approx

from engine.project.configuring import configured
from engine.project.footprints import with_footprint_in_hand
from engine.project.running import run_project
from engine.rounding import estimated
from engine.sampling.estimates import scaled
from engine.sampling.runner import Runner
from engine.solver.load_shed.shed import ShedSolver
from tests.hazard_cases import random_scenario
from tests.projects import project_of

EVERYWHERE = {"circle": "22.25:112.1", "radius_km": 90}
STORMS = {"pressure_mu": 3.8, "coast": "21.7:111.8,22:113", "storms_per_year": 2}
QUICK = {"sensitivity": False, "options": 0}
FLOOD = EVERYWHERE | {"kind": "flood", "intensity": 1.0, "name": "River"}
RARER_FLOOD = FLOOD | {"intensity": 1.6, "name": "Rare river", "return_years": 500}
# Per case: a hazard's study, and its settings with a rate.
RATED = {
    "hurricanes": ("typhoon-risk", STORMS | QUICK),
    "the paper's typhoons": ("typhoon-risk", STORMS | QUICK | {"model": "paper", "recovery": True}),
    "one storm": ("typhoon", QUICK | {"pressure_drop_hpa": 70, "events_per_year": 0.1}),
    "windstorm": ("windstorm", {"wind_scale": 1.2, "events_per_year": 0.2}),
    "cascade": (
        "cascade",
        {"size_exponent": 1.5, "longest_repair_hours": 12, "events_per_year": 9},
    ),
    "flood with a rate": ("hazard", FLOOD | {"per_year": 0.02, "repair_order": "most-load-first"}),
    "flood on a curve": ("hazard", FLOOD | {"return_years": 100}),
    "two return periods": ("hazard", [FLOOD | {"return_years": 100}, RARER_FLOOD]),
}
SHARED = {"effort": 0.03, "seed": 7}


def project(case, measures=(), **shared):
    study, values = RATED[case]
    scenario = random_scenario(3).changed(measures=measures)
    found = project_of(scenario, {study: values})
    found = configured(found, "risk", **SHARED | shared, hazards=study, stress_tests=False)
    found = configured(found, "compare", against=study)
    return configured(found, "plan", hazards=study, given=["harden:1-2:5"]), study


def same(estimate):
    return approx((estimate.value, estimate.low, estimate.high), rel=1e-6)


def ends(estimate):
    return estimate.value, estimate.low, estimate.high


@pytest.mark.slow
@pytest.mark.parametrize("case", RATED)
def test_the_yearly_loss_is_the_same_on_the_page_in_risk_in_compare_and_in_the_plan(case):
    """Each study runs with an empty cache, so they agree without having seen each other."""
    work, study = project(case)
    page, risk, compare, plan = (
        run_project(one, work) for one in (study, "risk", "compare", "plan")
    )
    energy, cost = risk.metrics["eens_mwh_per_year"], risk.metrics["cost_per_year"]
    assert energy.value > 0
    assert ends(page.metrics["eens_mwh_per_year"]) == same(energy)
    assert ends(plan.metrics["before"]) == same(energy)
    assert ends(plan.metrics["yearly_cost_before"]) == same(cost)
    (year,) = compare.tables["yearly"].itertuples()
    assert (year.cost_per_year, year.low, year.high) == same(cost)
    in_one_event = compare.tables["scorecard"].set_index("hazard")["loss"]
    per_event = page.metrics["ens_mwh"]
    if "The yearly energy is Risk's" in page.summary:  # the page has other rules than the money
        per_event = scaled(energy, 1 / risk.tables["hazards"]["per_year"].item())
        assert f"counts {estimated(per_event, 'MWh')} for each event" in page.summary
    assert per_event.value in map(approx, in_one_event)
    events = risk.tables["events"]
    assert events["per_year"] @ events["ens_mwh"] == approx(energy.value)
    assert events["per_year"] @ events["cost"] == approx(cost.value)


def test_either_of_two_return_periods_shows_the_yearly_loss_of_both():
    work, _ = project("two return periods")
    first, second = (
        run_project("hazard", with_footprint_in_hand(work, stream)) for stream in (0, 1)
    )
    assert first.metrics["ens_mwh"].value < second.metrics["ens_mwh"].value
    assert first.metrics["eens_mwh_per_year"] == second.metrics["eens_mwh_per_year"]


@pytest.mark.slow
@pytest.mark.parametrize("shared", [{}, {"precision": 50, "samples": 50}])
def test_so_is_the_loss_with_a_measure_and_that_without_it(shared):
    bare, study = project("hurricanes", **shared)
    built, _ = project("hurricanes", ["harden:1-2:5"], **shared)
    runner = Runner(workers=1)
    page, risk = (run_project(one, built, runner) for one in (study, "risk"))
    plan = run_project("plan", bare, Runner(workers=1))
    for result in (page, risk):
        assert ends(result.metrics["eens_mwh_per_year"]) == same(plan.metrics["after"])
        without = result.without_measures.metrics["eens_mwh_per_year"]
        assert ends(without) == same(plan.metrics["before"])
    assert risk.change["eens_mwh_per_year"].value < 0 and risk.change["cost_per_year"].high < 0


def test_a_stress_test_is_the_main_figure_of_its_page():
    own = {"hilp": {"threshold": 0}, "windstorm": {"wind_scale": 1.2}, "hazard": FLOOD}
    work = configured(project_of(random_scenario(3), own), "risk", **SHARED, hazards=list(own))
    found = run_project("risk", work).tables["stress_tests"]["event_loss"].tolist()
    pages = [run_project(study, work).metrics for study in own]
    wanted = [(page.get("ens_mwh") or page["elc_mw"]).value for page in pages]
    assert found == approx(wanted) and min(wanted) > 0


@pytest.fixture
def damaged_states(monkeypatch):
    """How many states with anything out go to the solver."""
    counts, solve = [], ShedSolver._solve

    def counting(self, states, *more, **named):
        counts.append(int(states.out.any(axis=1).sum()))
        return solve(self, states, *more, **named)

    monkeypatch.setattr(ShedSolver, "_solve", counting)
    return counts


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "own"),
    [
        ("hurricanes", {"storms_per_year": 5, "rate_scale": 2}),
        ("windstorm", {"events_per_year": 3}),
        ("flood with a rate", {"per_year": 0.5, "name": "Delta"}),
        ("flood on a curve", {"events_per_year": 0.05, "name": "Delta"}),
    ],
)
def test_a_change_of_prices_rates_or_names_solves_no_state(case, own, damaged_states):
    (work, study), runner = project(case), Runner(workers=1)
    studies = study, "risk", "compare", "plan"
    before = [run_project(one, work, runner) for one in studies]
    assert sum(damaged_states)
    damaged_states.clear()
    work = configured(work.changed(name="Renamed"), study, **own)
    work = configured(work, "plan", value_per_mwh=1e6, currency="EUR", discount=3)
    after = [run_project(one, work, runner) for one in studies]
    assert not sum(damaged_states)
    assert after[1].metrics["cost_per_year"].value > 2 * before[1].metrics["cost_per_year"].value


def test_risk_solves_no_event_that_the_hazards_page_has(restorations):
    (work, study), runner = project("hurricanes"), Runner(workers=1)
    run_project(study, work, runner)
    restorations.clear()
    assert run_project("risk", work, runner).metrics["eens_mwh_per_year"].value > 0
    assert not restorations
