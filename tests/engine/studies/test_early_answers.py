"""An early answer is the first rows of the real run, and passes leave the result as it is."""

import pytest

from engine.project.project import Project
from engine.project.running import run_project, run_study
from engine.project.typed_settings import with_typed
from engine.sampling.runner import Runner
from tests.hazard_cases import SHORT_PLANS

pytestmark = pytest.mark.usefixtures("small_passes")
NO_RESTORATION = {"recovery": False, "options": 1, "sensitivity": False}


def watched(study, scenario, values, runner=None):
    """The early answers, and the result."""
    early, work = [], with_typed(Project(scenario), study, values)[0]
    return early, run_project(study, work, runner or Runner(workers=1), early.append)


def all_but_time(result):
    return result.to_plain() | {"seconds": 0}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("study", "values", "first", "words"),
    [
        ("hilp", {"samples": 100}, {"samples": 20}, "20 of 100 events at their worst"),
        ("cascade", {"samples": 30}, {"samples": 5}, "5 of 30 events followed"),
        ("typhoon-risk", {"samples": 30, **NO_RESTORATION}, {"samples": 20, "options": 0}, "options"),
        ("risk", {"samples": 8, "hazards": "typhoon-risk"}, {"samples": 5}, "5 of 8 events"),
        ("delivery", {"samples": 60, "search": False}, {"samples": 50}, "50 of 60 random sets"),
        ("connectivity", {"max_k": 3, "seconds": 0.05}, {"max_k": 2}, "2 of 3 levels"),
    ],
)  # fmt: skip
def test_each_answer_equals_a_fresh_run_of_as_many_samples(rts24, study, values, first, words):
    scenario = rts24.changed(measures=["der:19:100"])
    (early, *_), result = watched(study, scenario, values)
    assert all_but_time(result) == all_but_time(run_study(study, scenario, values))
    assert (early.is_early, result.is_early, words in early.warnings[0]) == (True, False, True)
    fresh = run_study(study, scenario, values | first)
    for one in (early, fresh):
        one.tables.pop("intensities", None)  # which an early answer puts off
    for part in ("metrics", "tables", "change"):
        assert early.to_plain().get(part) == fresh.to_plain().get(part)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("study", "values"), [*(("plan", one) for one in SHORT_PLANS), ("compare", {"effort": 0.02})]
)
def test_a_plan_and_a_comparison_end_as_they_do_without_passes(rts24, study, values):
    early, result = watched(study, rts24, values)
    assert 1 <= len(early) <= 2
    assert study == "compare" or result.proposed
    assert all_but_time(result) == all_but_time(run_study(study, rts24, values))


class StoppedError(Exception):
    pass


def test_an_early_plan_has_the_yearly_cost_at_which_risk_was_stopped(rts24):
    values = {"hazards": "cascade", "rates": "cascade:0.001", "effort": 0.1}
    work, runner, shown = with_typed(Project(rts24), "plan", values)[0], Runner(workers=1), []
    work = with_typed(work, "risk", values)[0]

    def stop_at_the_second_and_third(result):
        shown.append(result)
        if len(shown) > 1:
            raise StoppedError

    for study in ("risk", "plan"):
        with pytest.raises(StoppedError):
            run_project(study, work, runner, stop_at_the_second_and_third)
    _, risk, plan = shown
    assert plan.metrics["yearly_cost_before"] == risk.metrics["cost_per_year"]
    assert "20 of 50 events followed" in risk.warnings[0]
    assert "5 of 25 events that choose the plan and 20 of 50 events followed" in plan.warnings[0]
    assert plan.summary.startswith("So far, nothing has been found that pays.")
