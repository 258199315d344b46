"""Yearly risk and the plan by net benefit, against figures worked by hand and against brute force."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from components.figures.planning.risk import by_asset, stress_tests
from engine.errors import InputError, InputWarning
from engine.measures.catalogue import parse_measure
from engine.project.configuring import configured
from engine.project.running import run_project, run_study
from engine.project.typed_settings import with_typed
from engine.sampling.estimates import difference, mean, summed
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.studies.catalogue import settings_type
from engine.studies.planning.money import Discounting
from engine.studies.planning.study import with_plan
from engine.studies.risk.rated_hazards import counted_hazards
from tests.engine.hazards.drawn.networks import AT_LOAD, AT_PLANT, MIDWAY, pair
from tests.grids import STEADY, grid
from tests.projects import project_of, risk_settings

pytestmark = pytest.mark.slow

ANNUITY = sum(1.06**-year for year in range(1, 31))
# Certain to flood, for 48 h, with 72 h of repair that costs 15 % of two positions at 138 kV.
FLOOD = AT_LOAD | {"name": "River", "intensity": 8.7, "return_years": 50, "whole_curve": False}
FLOOD_MWH, FLOOD_REPAIR = 100 * 120, 0.15 * 2 * 2.3
FLOOD_YEAR = (FLOOD_MWH * 0.035 + FLOOD_REPAIR) / 50  # at the flat value that these tests use


def run(study, scenario, *footprints, runner=None, **values):
    first, *others = footprints
    work = project_of(scenario, {"hazard": [STEADY | first, *others]})
    return run_project(
        study,
        configured(
            work, study, **{"hazards": "hazard", "effort": 0.04, "value_per_mwh": 35_000} | values
        ),
        runner,
    )


def values_of(result):
    return {key: one.value for key, one in result.metrics.items()}


@pytest.mark.parametrize(("metres", "effort", "is_chance"), [(1.2, 1, False), (0.85, 0.06, True)])
def test_an_assets_share_has_an_interval_and_a_note_if_it_is_chance(metres, effort, is_chance):
    result = run("risk", pair(), FLOOD | {"intensity": metres}, effort=effort)
    first, whole = result.tables["assets"].iloc[0], result.metrics["cost_per_year"]
    # The one asset causes all of the loss.
    assert (first["cost_per_year"], first["high"]) == approx((whole.value, whole.high), rel=0.02)
    assert ("order of the assets" in " ".join(result.notes)) == is_chance
    assert "error_x" in by_asset(result).figure["data"][0]


def test_a_year_by_hand():
    result = run("risk", pair(), FLOOD)
    found = values_of(result)
    assert (found["eens_mwh_per_year"], found["cost_per_year"]) == approx((240, FLOOD_YEAR))
    assert found["repair_cost_per_year"] == approx(FLOOD_REPAIR / 50)
    assert result.tables["hazards"][["hazard", "per_year"]].to_numpy().tolist() == [["River", 0.02]]
    assert result.tables["assets"][["asset", "cost_per_year"]].iloc[0].tolist() == [
        "bus:2",
        approx(FLOOD_YEAR),
    ]
    assert result.tables["areas"]["eens_mwh_per_year"].sum() == approx(240)
    periods = dict(
        result.tables["return_periods"][["return_period_years", "event_cost"]].to_numpy()
    )
    assert (periods[25], periods[50], periods[1000]) == approx(
        (0, 50 * FLOOD_YEAR, 50 * FLOOD_YEAR)
    )
    assert any(words.startswith("80 % of the cost of lost load") for words in result.notes)


def test_each_class_of_load_has_its_value():
    found = values_of(
        run("risk", pair(critical=[2], weights={2: 2}), FLOOD, critical_value_per_mwh=1e5)
    )
    assert (found["critical_cost_per_year"], found["eens_mwh_per_year"]) == approx((2 * 24, 240))


def test_two_hazards_add_up_and_so_do_their_rates_of_exceedance():
    fire = MIDWAY | {"kind": "fire", "hours": 10, "per_year": 0.1}
    result = run("risk", pair(), FLOOD, fire, effort=1)
    table = result.tables["hazards"]
    assert table["eens_mwh_per_year"].sum() == approx(result.metrics["eens_mwh_per_year"].value)
    assert result.tables["exceedance"]["per_year"].max() == approx(0.12)
    assert table["cost_share"].sum() == approx(1)


def test_a_hazard_without_a_rate_is_a_stress_test_until_it_is_given_one():
    unrated = {key: value for key, value in FLOOD.items() if key != "return_years"}
    result = run("risk", pair(), unrated)
    assert np.isnan(result.metrics["cost_per_year"].value)
    assert result.tables["stress_tests"].iloc[0][["hazard", "event_loss"]].tolist() == [
        "River",
        approx(FLOOD_MWH),
    ]
    assert run("risk", pair(), unrated, rates="river:0.02").metrics[
        "cost_per_year"
    ].value == approx(FLOOD_YEAR)
    assert run("risk", pair(), FLOOD, rates="River:0").to_plain()["metrics"]["cost_per_year"] == {
        "value": None
    }
    plan = run("plan", pair(), unrated)
    assert plan.proposed == ()
    assert plan.summary.startswith("No hazard has a yearly rate")


@pytest.mark.parametrize("are_run", [True, False])
def test_stress_tests_that_were_not_run_show_no_empty_column(are_run):
    table = stress_tests(run("risk", pair(), AT_LOAD | {"intensity": 9}, stress_tests=are_run))
    assert ("event_loss" in table.hidden, "not run" in table.title) == (not are_run, not are_run)


def test_a_very_large_network_runs_only_the_stress_tests_that_were_set_up(monkeypatch):
    monkeypatch.setattr("engine.studies.risk.study.is_very_large", lambda grid: True)
    result = run("risk", pair(), AT_LOAD | {"intensity": 9}, hazards="all")
    losses = result.tables["stress_tests"].set_index("hazard")["event_loss"]
    assert losses.count() == 1 < len(losses)
    assert any("stress_tests=true" in note and losses.index[0] in note for note in result.notes)
    named = run("risk", pair(), AT_LOAD | {"intensity": 9}, hazards="hilp")
    assert named.tables["stress_tests"]["event_loss"].count() == 1


def test_a_borrowed_climate_is_not_counted():
    values = {"hazards": "typhoon-risk", "climate": "coast", "effort": 0.02}
    result = run_study("risk", pair(), values)
    assert result.metrics["rated_hazards"].value == 0
    assert "not counted" in " ".join(result.warnings)


def test_nothing_is_counted_twice(rts24):
    values = {
        "hazards": "typhoon,typhoon-risk,typhoon-risk",
        "rates": "typhoon:0.1",
        "effort": 0.02,
    }
    result = run_study("risk", rts24, values)
    assert list(result.tables["hazards"]["hazard"]) == ["All typhoons"]
    assert "already covers it" in " ".join(result.warnings)
    twice = run("risk", pair(), FLOOD, FLOOD | {"name": "Rarer", "return_years": 500})
    assert list(twice.tables["hazards"]["hazard"]) == ["River"]
    assert twice.metrics["cost_per_year"].value == approx(FLOOD_YEAR, rel=0.05)


def test_outages_without_time_last_the_set_hours(rts24):
    values = {"hazards": "hilp", "rates": "hilp:0.5", "outage_hours": 10, "samples": 4000}
    values |= STEADY
    yearly = run_study("risk", rts24, values).metrics["eens_mwh_per_year"]
    assert yearly.low < 0.5 * 10 * run_study("hilp", rts24).metrics["elc_mw"].value < yearly.high


def test_the_best_plan_by_hand():
    result = run("plan", pair(), FLOOD)
    found, avoided, upkeep = values_of(result), FLOOD_YEAR * ANNUITY, 0.01 * 18 * ANNUITY
    assert result.proposed == ("barrier:2:9",)
    assert (found["cost"], found["benefit"], found["upkeep_cost"]) == approx((18, avoided, upkeep))
    assert found["net_benefit"] == approx(avoided - upkeep - 18)
    assert result.tables["measures"]["benefit_cost_ratio"].tolist() == approx(
        [avoided / (18 + upkeep)]
    )
    assert result.tables["projects"]["always_pays"].iloc[0]


def test_at_each_break_even_value_the_net_benefit_is_zero():
    even = dict(
        run("plan", pair(), FLOOD).tables["sensitivity"][["input", "break_even"]].to_numpy()
    )
    for changes in (
        {"value_per_mwh": even["Value of lost load"]},
        {"rates": {"River": 0.02 * even["Hazard rate"]}},
        {"options": {"barrier": {"unit_cost": 2 * even["Cost"], "size": 2}}},
        {"discount": even["Discount rate"]},
    ):
        judged = run("plan", pair(), FLOOD, given=["barrier:2:9"], **changes)
        assert judged.metrics["net_benefit"].value == approx(0, abs=1e-6), changes


def test_half_the_failures_halve_the_benefit_of_a_lone_barrier():
    result = run("plan", pair(), FLOOD, effort=4, given=["barrier:2:9"])
    worse = result.tables["sensitivity"].set_index("input")["net_benefit_worse"]
    assert worse["Fragility"] == approx(worse["Hazard rate"], abs=0.03 * FLOOD_YEAR * ANNUITY)


def test_a_plan_that_does_not_pay_is_empty_and_says_so():
    result = run("plan", pair(), FLOOD | {"return_years": 1000})
    assert (result.proposed, result.metrics["net_benefit"].value) == ((), 0)
    assert "the plan is empty" in result.summary
    # A spare saves 48 h of the 100 MW, for 5 M and its upkeep.
    ratio = ANNUITY * 4800 * 0.035 / 1000 / (5 * (1 + 0.02 * ANNUITY))
    assert f"returns {ratio:.2f} for each 1 spent" in result.summary


@pytest.mark.parametrize(
    ("choice", "values", "reason"),
    [("free", {"budget": 5, "against": "all"}, "is over the budget"), ("out", {}, "is forced out")],
)
def test_an_empty_plan_says_why_a_project_that_pays_is_not_in_it(choice, values, reason):
    wall = {"name": "Wall", "measures": ["barrier:2:10"], "cost": 10, "choice": choice}
    result = run("plan", pair(), FLOOD, projects=[wall], propose=False, **values)
    assert result.summary.startswith("The plan is empty")
    assert reason in result.summary
    assert result.tables["projects"]["always_pays"].isna().all()


def test_each_project_has_its_verdict():
    own = {
        "Wall": ("barrier:2:9", 10, "free"), "Dearer wall": ("barrier:2:10", 12, "free"),
        "Idle": ("barrier:1:2", 5, "free"), "Barred": ("der:2:5", 1, "out"), "Pet": ("der:1:5", 1, "in"),
    }  # fmt: skip
    projects = [
        {"name": name, "measures": [one], "cost": cost, "choice": choice}
        for name, (one, cost, choice) in own.items()
    ]
    table = run("plan", pair(), FLOOD, projects=projects, propose=False).tables["projects"]
    assert {row.project: (row.verdict, row.plan_status) for row in table.itertuples()} == {
        "Wall": ("pays", "In the plan: holds in every case"),
        "Pet": ("does not pay", "Forced in"),
        "Dearer wall": ("pays", "Left out: the plan has an alternative"),
        "Idle": ("does not pay", "Left out"),
        "Barred": ("does not pay", "Forced out"),
    }


def test_a_bundle_renews_each_measure_after_its_own_life():
    measures = ["barrier:2:9", "storage:1:10:4"]
    bundle = {"name": "Both", "measures": measures, "choice": "in"}
    result = run("plan", pair(), FLOOD, projects=[bundle], propose=False)
    upkeep, renewal = (0.01 * 18 + 0.025 * 15.01) * ANNUITY, 15.01 / 1.06**15
    assert result.metrics["upkeep_cost"].value == approx(upkeep + renewal)
    assert result.tables["measures"]["cost"].tolist() == approx([18, 15.01])


def test_a_budget_under_the_deepest_map_buys_a_lower_barrier():
    flood = AT_LOAD | {"name": "River", "by_period": {10: 0.5, 100: 2, 10_000: 12}}
    result = run("plan", pair(), flood, budget=3.5, effort=0.5)
    assert result.proposed == ("barrier:2:1.5",)
    assert result.metrics["net_benefit"].value > 0


def test_alternatives_and_load_that_is_taken_away_are_named():
    own = {"A": "der:2:50", "B": "der:2:40", "Leave": "scale:1:0.5"}
    projects = [{"name": name, "measures": [one], "cost": 1} for name, one in own.items()]
    fire = MIDWAY | {"kind": "fire", "hours": 10, "per_year": 1}
    result = run("plan", pair(), fire, projects=projects, propose=False)
    assert any(words.startswith("“B” is an alternative to “A”") for words in result.notes)
    assert [one[:7] for one in result.warnings if "lowers the load" in one] == ["“Leave”"]


def test_a_loss_too_rare_to_be_sampled_is_not_ruled_out():
    result = run("risk", pair(), FLOOD | {"intensity": 0.3})
    assert result.metrics["cost_per_year"].value == 0
    assert any("does not rule out a rarer loss" in words for words in result.warnings)


@pytest.mark.parametrize(("years", "shed_mw"), [(99, 100), (100, 100), (101, 0)])
def test_once_in_100_years_is_the_same_event_in_both_studies(years, shed_mw):
    flood = FLOOD | {"return_years": years}
    own, yearly = run_study("hazard", pair(), flood | {"samples": 20}), run("risk", pair(), flood)
    assert own.metrics["century_shed_mw"].value == shed_mw
    assert bool(yearly.metrics["century_cost"].value) == bool(shed_mw)
    for result in (own, yearly):
        said = " ".join(result.notes + result.warnings)
        assert ("about once in 101 years" in said) == (not shed_mw)


def test_a_nearly_certain_loss_is_not_taken_for_certain():
    flood = STEADY | FLOOD | {"intensity": 2.4, "precision": 1, "samples": 600}
    results = [run_study("hazard", pair(), flood | {"seed": seed}) for seed in range(8)]
    chance = results[0].tables["assets"]["failure_probability"].max()
    assert 0.98 < chance < 0.995
    found = [one.metrics["ens_mwh"] for one in results]
    assert sum(one.low <= chance * FLOOD_MWH <= one.high for one in found) >= 7
    few = run_study("hazard", pair(), flood | {"intensity": 3.2, "samples": 50}).metrics["ens_mwh"]
    assert few.low < few.value == approx(FLOOD_MWH)


def test_a_der_is_as_large_as_the_load_that_it_saves():
    assert run("plan", pair(), FLOOD | AT_PLANT | {"intensity": 30, "return_years": 5}, options={
        "barrier": {"allowed": False, "unit_cost": 2, "size": 2}
    }).proposed == ("der:2:100",)  # fmt: skip


def test_barriers_that_help_only_together_are_found():
    both = {"circle": "0:10.5", "radius_km": 200, "intensity": 4.7, "per_year": 0.02}
    assert set(run("plan", pair(), both).proposed) == {"barrier:1:5", "barrier:2:5"}


def chain():
    """Plant, two substations on the way, and loads at the last two."""
    lines = [(bus, bus + 1, 0.1, 0) for bus in (1, 2, 3)]
    places = {"latitude": [0] * 4, "longitude": [10, 11, 12, 13], "kv": [138] * 4}
    return Scenario(network=grid([0, 0, 40, 60], lines, {1: 150}, **places))


AT_1, AT_2 = (
    {
        "name": f"At {k}",
        "circle": f"0:{9 + k}",
        "radius_km": 5,
        "intensity": 8.7,
        "return_years": 50,
        "whole_curve": False,
    }
    for k in (1, 2)
)
PRICES = {
    "barrier:1:9": 80, "barrier:2:9": 85, "der:4:100": 130, "der:4:60": 90, "der:3:40": 60,
    "der:3:20": 35, "barrier:3:9": 1, "parallel:1-2": 5,
}  # fmt: skip
OWN = [
    {"name": text, "measures": [text], "cost": cost, "upkeep": 0, "years": 30}
    for text, cost in PRICES.items()
]


def test_the_best_joint_plan_is_not_each_hazards_own():
    plans = [
        run("plan", chain(), *floods, projects=OWN, propose=False).proposed
        for floods in ([AT_1], [AT_2], [AT_1, AT_2])
    ]
    assert plans == [("barrier:1:9",), ("barrier:2:9",), ("der:4:100",)]


def test_a_forced_project_is_not_bought_again_on_a_scenario_that_has_it():
    own = {
        "projects": [{"name": "Unit", "measures": ["der:2:10"], "choice": "in"}],
        "propose": False,
    }
    first = run("plan", pair(), FLOOD, **own)
    again = run("plan", with_plan(pair(), first), FLOOD, **own)
    assert (first.proposed, again.proposed, again.metrics["cost"].value) == (("der:2:10",), (), 0)
    assert "has “Unit” already" in again.notes[0]


def test_projects_are_forced_in_and_out_and_each_is_judged():
    forced = {"der:4:100": "out", "barrier:3:9": "in"}
    projects = [one | {"choice": forced.get(one["name"], "free")} for one in OWN]
    result = run("plan", chain(), AT_1, AT_2, projects=projects, propose=False)
    assert "barrier:3:9" in result.proposed
    assert "der:4:100" not in result.proposed
    table = result.tables["projects"].set_index("project")
    assert set(table.index) == set(PRICES)
    assert table.loc["barrier:3:9", "net_benefit"] == approx(-1)
    with pytest.raises(InputError, match="over the budget"):
        run("plan", chain(), AT_1, projects=projects, budget=0.5)


@pytest.mark.parametrize("model", ["paper", "field"])
@pytest.mark.parametrize(
    "measures",
    [
        ["harden:7-8:10", "bury:11-13"],
        ["parallel:7-8", "harden:7-8:10", "der:14:80"],
        ["line:7:9:200", "harden:7-9:15", "crews:2", "uprate:14-16:100", "pv:8:20"],
    ],
)
def test_solving_only_what_can_change_equals_solving_all(rts24, model, measures):
    storms = {"model": model, "crews": 2, "pressure_mu": 3.8, "safe_wind_ms": 20}
    values = risk_settings(rts24, {"hazards": "typhoon-risk"} | storms)
    (threat,) = counted_hazards(rts24, values.model_copy(update={"samples": 14})).rated
    runner, built = Runner(workers=1), tuple(map(parse_measure, measures))
    table = threat.solved(runner).table
    options = [built[:1], built[:2], built]
    for option, quick in zip(options, table.with_each(options, runner, ""), strict=True):
        plain = table.on(rts24.with_added(option), Runner(workers=1))
        assert quick.energy_mwh == approx(plain.energy_mwh)
        assert quick.repair_cost == approx(plain.repair_cost)
    assert quick.energy_mwh.sum() != approx(table.energy_mwh.sum())


@settings(max_examples=8)
@given(st.floats(5, 2000), st.floats(1.1, 5))
def test_a_likelier_flood_never_makes_a_worse_case_for_the_plan(years, factor):
    rare, often = (
        run("plan", pair(), FLOOD | {"return_years": one}) for one in (years * factor, years)
    )
    assert 0 <= rare.metrics["net_benefit"].value <= often.metrics["net_benefit"].value


def test_renewals_equal_buying_it_again():
    assert Discounting(30, 0.06).running_share(2, 10) == approx(
        1.06**-10 + 1.06**-20 + 0.02 * ANNUITY
    )
    assert Discounting(30, 0.06).running_share(0, 50) == 0


def test_costs_follow_voltage_length_and_size():
    def price(text, kv=138):
        scenario = pair()
        network = scenario.network.replace(buses=scenario.network.buses.replace(kv=np.full(2, kv)))
        return settings_type("plan").checked({}).priced([parse_measure(text)], network).cost

    miles = 111.195 / 1.609344
    assert price("parallel:1-2") == approx(2.05 * miles + 2 * 2.3, rel=0.003)
    assert price("line:1:2:100", kv=500) == approx(4.5 * miles + 2 * 7.3, rel=0.003)
    assert price("harden:1-2:10", kv=69) == approx(1.5 * miles, rel=0.003)
    assert (price("storage:2:10:2"), price("storage:2:10:4")) == approx((9.07, 15.01))


def test_a_sum_over_hazards_has_the_variance_of_its_parts():
    parts = [
        np.random.default_rng(0).normal(size=size) * spread
        for size, spread in ((4000, 3), (1000, 1))
    ]
    total = summed(parts, least=-np.inf)
    assert (total.high - total.low) / 2 == approx(1.96 * np.sqrt(9 / 4000 + 1 / 1000), rel=0.05)


def test_a_hazard_that_is_well_known_does_not_narrow_anothers_long_tail():
    rare = np.random.default_rng(1).pareto(1.2, 100)
    alone, total = mean(rare), summed([rare, 50 + np.linspace(-1, 1, 2000)])
    assert total.high - 50 == approx(alone.high, rel=0.01)
    saved = difference(total, summed([0 * rare, 50 + np.linspace(-1, 1, 2000)]))
    assert (saved.low, saved.high) == approx((alone.low, alone.high))


def test_money_is_set_once_for_every_study():
    work = configured(
        project_of(pair(), {"hazard": STEADY | FLOOD}),
        "risk",
        value_per_mwh=70_000,
        hazards="hazard",
        effort=0.02,
    )
    assert run_project("risk", work).metrics["lost_load_cost_per_year"].value == approx(240 * 0.07)
    work = configured(
        work.added(pair(measures=["barrier:2:9"]), "Walled"),
        "compare",
        against="hazard",
        effort=0.1,
    )
    yearly = run_project("compare", work).tables["yearly"]
    assert yearly["change"].tolist() == approx([0, -240 * 0.07 - FLOOD_REPAIR / 50])


def test_a_blackout_is_no_benefit():
    with pytest.raises(InputError, match="sheds 100 MW with no event"):
        run(
            "plan", pair(), FLOOD, projects=[{"name": "Close", "measures": ["retire:1"], "cost": 2}]
        )


def test_within_a_budget_walls_that_pay_only_together_are_found(monkeypatch):
    """Three in a row to a large load, beside walls for small loads that each just pay."""
    monkeypatch.setattr("engine.studies.planning.search.search._MOST_COMBINATIONS", 1)
    lines = [
        (start, end, 0.1, 0)
        for start, end in ((1, 2), (2, 3), (3, 4), *((1, bus) for bus in range(5, 10)))
    ]
    places = {"latitude": [5, *[0] * 8], "longitude": 11 + 0.01 * np.arange(9)}
    scenario = Scenario(network=grid([0, 0, 0, 100, *[10] * 5], lines, {1: 200}, **places))
    walls = [
        {"name": str(bus), "measures": [f"barrier:{bus}:9"], "cost": 20 if bus < 5 else 9}
        for bus in range(2, 10)
    ]
    result = run(
        "plan",
        scenario,
        FLOOD | {"radius_km": 50},
        projects=walls,
        propose=False,
        against="all",
        budget=60,
    )
    assert set(result.proposed) == {"barrier:2:9", "barrier:3:9", "barrier:4:9"}


def test_slips_get_a_warning():
    assert "no whole shape" in " ".join(run("risk", pair(), {"return_years": 50}).warnings)
    assert "return period?" in " ".join(run("risk", pair(), FLOOD, rates="River:50").warnings)
    assert "0.07 is not 7 %" in " ".join(run("plan", pair(), FLOOD, discount=0.07).warnings)


def test_the_scenarios_own_measures_are_judged_against_the_grid_without_them():
    protected = pair(measures=["barrier:2:10", "pv:1:5"])
    result = run("plan", protected, FLOOD, own_measures=True)
    found = values_of(result)
    # 10 m at 2 M a metre, with 1 % of upkeep, stop the whole flood.
    assert (found["cost"], found["net_benefit"]) == approx((20, (FLOOD_YEAR - 0.2) * ANNUITY - 20))
    assert "With no price, these are taken as built: pv:1:5." in result.warnings
    assert with_plan(protected, result) is protected
    too_low = run("plan", pair(measures=["barrier:2:1"]), FLOOD, own_measures=True)
    assert "So it does not pay." in too_low.summary
    assert too_low.tables["projects"]["plan_status"].tolist() == ["Judged as given"]
    with pytest.raises(InputError, match="no measure with a price"):
        run("plan", pair(), FLOOD, own_measures=True)


def test_risk_and_the_plan_tell_of_the_same_year():
    uncertain = FLOOD | {"intensity": 1}
    risk, plan = (run(study, pair(), uncertain) for study in ("risk", "plan"))
    assert risk.metrics["cost_per_year"].low < risk.metrics["cost_per_year"].value
    assert plan.metrics["yearly_cost_before"] == risk.metrics["cost_per_year"]


def test_a_century_that_costs_nothing_says_why():
    result = run("risk", pair(), FLOOD | {"return_years": 104})
    assert result.metrics["century_cost"].value == 0
    assert "once in 104 years. Once in 250 years it costs 42" in result.notes[0]
    periods = result.tables["return_periods"].set_index("return_period_years")["event_cost"]
    assert periods[250] == approx(50 * FLOOD_YEAR)
    assert not any("100 years" in one for one in run("risk", pair(), FLOOD).notes)


def test_a_budget_that_is_too_small_is_named():
    assert "budget" in run("plan", pair(), FLOOD, against="all", budget=0.01).summary


def test_a_typed_key_says_which_footprint_it_changes_and_use_chooses_another():
    work = project_of(pair(), {"hazard": [FLOOD, FLOOD | {"name": "Coast"}]})

    def periods(**typed):
        changed, notes = with_typed(work, "risk", typed, None)
        return {one.title: one.settings.return_years for one in changed.hazards.entries}, notes

    found, (note,) = periods(return_years=5)
    assert found == {"River": 5, "Coast": 50}
    assert (
        isinstance(note, InputWarning) and "Only the footprint “River” takes return_years" in note
    )
    assert periods(return_years=5, use="coast") == ({"River": 50, "Coast": 5}, [])


@pytest.mark.parametrize(
    ("measures", "said"),
    [
        (["barrier:2:9"], []),
        (
            ["barrier:2:2"],
            [
                "At its deepest the water overtops the barrier at Bus 2 (8.7 m against 2 m). "
                "A barrier needs 0.3 m of freeboard."
            ],
        ),
        (
            ["barrier:2:9", "barrier:2:1"],
            ["Barriers do not add up: at Bus 2 only the highest counts, and each is paid for."],
        ),
    ],
)
def test_a_barrier_that_does_less_than_it_seems_is_named(measures, said):
    result = run_study("hazard", pair(measures=measures), FLOOD | {"samples": 2})
    assert [one for one in result.warnings if "arrier" in one] == said


def test_a_footprints_name_does_not_change_its_yearly_cost():
    uncertain = FLOOD | {"intensity": 1.2, "start": "season"}
    first, second = (run("risk", pair(), uncertain | {"name": name}) for name in ("River", "Creek"))
    assert first.metrics["cost_per_year"].value == second.metrics["cost_per_year"].value > 0


def test_the_answer_names_the_curve_and_no_return_period_costs_more_than_any_event_can():
    result = run("risk", pair(), FLOOD | {"intensity": 3, "whole_curve": True}, effort=0.2)
    assert "up to 3 m at an asset" in result.tables["checks"]["about"][0]
    assert "“River” includes its milder and harder events" in result.summary
    assert result.metrics["century_cost"].high <= FLOOD_MWH * 0.035 + FLOOD_REPAIR + 1e-6
