"""Small cases whose answers are obvious, and were once wrong."""

import numpy as np
import pytest
from pytest import approx

from components.panels import answer
from components.report.contents import Contents
from components.report.document import report_html
from engine.errors import InputError
from engine.grid.network import Branches
from engine.project.running import run_project, run_study
from engine.scenario import Scenario
from engine.studies.planning.candidates.candidate import measures_of
from engine.studies.planning.money import annuity_factor
from engine.studies.planning.settings import Settings as PlanSettings
from tests.engine.hazards.typhoon.paper_networks import one_line
from tests.engine.studies.planning.test_plan import only, search_of
from tests.grids import grid
from tests.projects import project_of

pytestmark = pytest.mark.slow

ONE_LINE = Scenario(network=grid([0, 10], [(1, 2, 0.1, 0)], {1: 50}))
SURE_WIND = {"wind": {1: [70, 0]}, "towers": False, "failures_per_year": 0}


def value(result, name):
    return result.metrics[name].value


# AC flow


@pytest.mark.parametrize("shift_deg", [150, -210, 180, 330])
def test_a_transformers_vector_group_does_not_change_the_ac_shed(shift_deg):
    def shed_mw(shift):
        network = grid([0, 0, 30], [(1, 2, 0.1, 25, shift), (2, 3, 0.1, 0)], {1: 100})
        return value(run_study("outage", Scenario(network=network), {"flow": "ac"}), "shed_mw")

    assert shed_mw(shift_deg) == approx(shed_mw(0), abs=0.01)
    assert shed_mw(0) > 5


def test_the_ac_check_works_through_time():
    """The line's losses matter only because the plant is exactly as large as the load."""
    lines = Branches(
        from_bus=[0, 0],
        to_bus=[1, 1],
        reactance_pu=[0.1] * 2,
        resistance_pu=[0.05] * 2,
        cable=[0, 1],
    )
    scenario = Scenario(network=grid([0, 50], [], {1: 50}).replace(branches=lines))
    gap_mw = np.diff(
        [
            value(run_study("outage", scenario, {"flow": "ac", "out": out}), "shed_mw")
            for out in ("", "#1")
        ]
    )
    result = run_study("windstorm", scenario, SURE_WIND | {"ac_samples": 10})
    assert (value(result, "ens_mwh"), gap_mw.item() > 0.3) == (0, True)
    assert value(result, "ac_corrected_mwh") == approx(gap_mw.item() * 56.9, rel=0.03)


# Plans and comparisons


def test_nothing_is_bought_for_a_line_to_an_empty_bus_where_load_is_shed_anyway():
    network = grid([0, 80, 0], [(1, 2, 0.1, 50), (1, 3, 0.1, 0)], {1: 150})
    scenario = Scenario(network=network, lines={"1-2": {"cable": True}})
    values = {"against": "windstorm", "budget": 500, "wind_scale": 1.3}
    result = run_study("plan", scenario, values)
    assert (result.proposed, value(result, "before"), value(result, "standing_shed_mw")) == (
        (),
        0,
        30,
    )


def test_nothing_is_bought_against_a_storm_that_misses_and_the_warning_follows():
    work = project_of(
        one_line((30, 120), (32, 120)),
        {"plan": {"against": "typhoon", "budget": 100}, "compare": {"against": "typhoon"}},
    )
    plan, comparison = run_project("plan", work), run_project("compare", work)
    assert (plan.proposed, value(plan, "cost")) == ((), 0)
    for result in (plan, comparison):
        assert "misses the grid" in result.to_plain()["notes"][0]
        assert "misses the grid" in str(answer.panel(result))
        assert (
            "misses the grid" in report_html(Contents(work, [result])).partition("<h2>Results")[0]
        )


def test_a_plan_stops_spending_when_nothing_is_left_to_save():
    result = run_study(
        "plan",
        Scenario(network=grid([500, 10], [(1, 2, 0.1, 0)], {1: 600})),
        {"against": "hilp", "der_budget_mw": 400},
    )
    assert (result.proposed, value(result, "after")) == (("der:2:10",), 0)


@pytest.mark.parametrize("heavy", [2, 3])
def test_a_plan_follows_the_loads_weights(heavy):
    network = grid([0, 10, 10], [(1, 2, 0.1, 0), (1, 3, 0.1, 0)], {1: 50})
    result = run_study(
        "plan",
        Scenario(network=network, weights={heavy: 10}),
        {"against": "hilp", "der_budget_mw": 10, "effort": 0.2},
    )
    assert result.proposed == (f"der:{heavy}:10",)
    assert [value(result, name) for name in ("before", "after", "unweighted_after")] == approx(
        [55, 5, 5], rel=0.05
    )
    assert "weighted expected loss" in result.summary


def test_ders_are_sited_under_the_critical_first_rule_that_judges_them(rts24):
    """No way of sharing 200 MW between three buses beats the plan, on the events that chose it."""
    search, loss_with = search_of(rts24, 200, options=only("der", sites="4,14,19"))
    shares = [
        loss_with([f"der:4:{a}", f"der:14:{b}", f"der:19:{200 - a - b}"])
        for a in range(0, 201, 50)
        for b in range(0, 201 - a, 50)
    ]
    found = search.best()
    assert loss_with(measures_of(found.plan)) <= 1.002 * min(shares)
    assert "no bound is proved" in found.method


@pytest.mark.parametrize("seed", range(3))
def test_a_target_that_the_first_events_do_not_show_is_solved_again(seed):
    """The 40 events that choose the plan each cut off one of 30 loads, and so miss some."""
    network = grid([0, *[10] * 30], [(1, bus, 0.1, 0) for bus in range(2, 32)], {1: 300})
    values = {
        "target": 0,
        "effort": 0.01,
        "seed": seed,
        "options": only("der"),
        "against": "hilp",
        "max_corridors": 1,
        "hilp.samples": 400,
    }
    result = run_study("plan", Scenario(network=network), values)
    assert sorted(result.proposed) == sorted(f"der:{bus}:10" for bus in range(2, 32))
    assert "The target is met" in result.summary


def test_costs_and_benefits_by_hand():
    """Every event cuts off 10 MW for 24 hours, worth 1.2 million, and one comes every other year."""
    values = {
        "against": "hilp",
        "start": "steady",
        "added_availability": 1,
        "island_restart_hours": 0,
        "der_budget_mw": 4,
        "value_per_mwh": 5000,
        "events_per_year": 0.5,
        "goal": "expected",
        "years": 2,
        "discount": 10,
    }
    result = run_study(
        "plan", ONE_LINE, values | {"options": only("der", unit_cost=0.25), "effort": 0.01}
    )
    benefit = 0.4 * 1.2 * 0.5 * (1 / 1.1 + 1 / 1.21)
    upkeep = 0.025 * (1 / 1.1 + 1 / 1.21)
    assert [value(result, name) for name in ("cost", "benefit", "benefit_cost_ratio")] == approx(
        [1, benefit, benefit / (1 + upkeep)]
    )
    assert (annuity_factor(30, 0.06), annuity_factor(7, 0)) == approx((13.7648, 7), abs=1e-4)


def test_a_step_of_two_circuits_costs_two_and_an_unknown_length_is_stated():
    values = {"against": "windstorm", "budget": 100, "effort": 0.5, "wind_scale": 1.1}
    result = run_study(
        "plan",
        ONE_LINE,
        values | {"options": only("parallel", size=2, unit_cost=1.2, scaled=False)},
    )
    assert (result.proposed, value(result, "cost")) == (("parallel:1-2",) * 2, approx(2 * 1.2 * 30))
    assert "A line of unknown length is priced as 30 km: 1-2." in result.warnings
    known = run_study(
        "plan",
        ONE_LINE.changed(lines={"1-2": {"length_km": 12}}),
        values | {"options": only("harden")},
    )
    assert value(known, "cost") == approx(1.18 * 12)
    assert not any("unknown length" in words for words in known.warnings)
    with pytest.raises(InputError, match="size of parallel: the size must be a whole number"):
        run_study("plan", ONE_LINE, values | {"options": only("parallel", size=1.5)})


def radial(load_mw, rating_mw):
    return Scenario(network=grid([0, load_mw], [(1, 2, 0.1, rating_mw)], {1: 200}))


@pytest.mark.parametrize(
    ("values", "built_mw", "left_mw"), [({"der_budget_mw": 50}, 50, 51), ({"target": 20}, 81, 20)]
)
def test_a_small_standing_shed_does_not_hide_what_ders_save(values, built_mw, left_mw):
    values = values | {"hilp.samples": 2000}
    result = run_study(
        "plan",
        radial(101, 100),
        values | {"against": "hilp", "effort": 0.05, "options": only("der")},
    )
    assert [float(one.split(":")[2]) for one in result.proposed] == approx([built_mw], abs=0.3)
    assert value(result, "after") == approx(left_mw, abs=0.3)


def test_no_der_goes_to_an_island_that_is_dark_anyway():
    network = grid([0, 100, 30], [(1, 2, 0.1, 200)], {1: 200})
    options = only("der", sites=["2", "3"])
    result = run_study(
        "plan",
        Scenario(network=network),
        {"against": "hilp", "target": 20, "effort": 0.05, "options": options},
    )
    assert [one.split(":")[1] for one in result.proposed] == ["2"]
    assert float(result.proposed[0].split(":")[2]) == approx(80, abs=0.3)


def test_a_scenario_that_cuts_its_load_off_does_not_win_a_comparison():
    base = radial(100, 200)
    others = (
        base.changed(name="cut", out=("1-2",)),
        base.with_added(["der:2:90"]).changed(name="der"),
    )
    work = project_of(base, {"compare": {"against": "hilp", "effort": 0.05}}, others=others)
    summary = run_project("compare", work).summary
    assert "“der” loses least" in summary
    assert summary.endswith("shedding more before any event: “cut”.")


@pytest.mark.parametrize("study", ["hilp", "windstorm"])
def test_a_battery_does_not_cover_a_standing_shed(study):
    scenario = radial(80, 50).with_added(["storage:2:30:0.01"])
    assert value(run_study(study, scenario, {"samples": 10}), "standing_shed_mw") == approx(30)


def test_a_battery_on_a_dark_island_saves_nothing_elsewhere():
    scenario = Scenario(network=grid([0, 100, 30], [(1, 2, 0.1, 200)], {1: 200}))
    result = run_study("hilp", scenario.with_added(["storage:3:30:4"]), {"samples": 10})
    assert value(result, "elc_mw") == approx(100)


def test_energy_is_unbounded_where_load_is_known_to_be_at_risk_and_no_sample_loses_any():
    values = {"model": "paper", "recovery": True, "pressure_drop_hpa": 30, "samples": 3}
    result = run_study("typhoon", one_line((22, 112), (22.2, 112.4)), values)
    assert value(result, "expected_shed_mw") > 0
    assert (value(result, "ens_mwh"), result.metrics["ens_mwh"].high) == (0, np.inf)
    assert "not ruled out" in result.warnings[0]


def test_a_precision_that_is_not_reached_is_said(rts24):
    def said(precision):
        return " ".join(run_study("hilp", rts24, {"samples": 600, "precision": precision}).warnings)

    assert ("not reached in 600" in said(0.1), "not reached" in said(50)) == (True, False)


def test_the_lower_of_two_targets_for_critical_load_holds():
    assert PlanSettings(goal="critical", target=1, critical_target=10).targets == {"critical": 1}
