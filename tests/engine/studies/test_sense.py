"""Small cases whose answers are obvious, and were once wrong."""

import numpy as np
import pytest
from pytest import approx

from components.panels import answer
from components.report.contents import Contents
from components.report.document import report_html
from engine.errors import InputError
from engine.formats.bundled import bundled_json, bundled_network
from engine.formats.tracks.reader import read_tracks
from engine.grid.network import Branches, Buses
from engine.hazards.typhoon.climate import archive
from engine.hazards.typhoon.climate.climate import Climate
from engine.hazards.typhoon.climate.landfalls import Distributions
from engine.project.running import run_study, run_work
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.studies.common_events import CommonEvents
from engine.studies.planning.money import annuity_factor
from engine.studies.planning.settings import Settings as PlanSettings
from tests.engine.hazards.typhoon.test_typhoon import SMALL, one_line
from tests.engine.studies.planning.test_plan import only, search_of
from tests.grids import grid
from tests.projects import project_of

ONE_LINE = Scenario(network=grid([0, 10], [(1, 2, 0.1, 0)], {1: 50}))
SURE_WIND = {"wind": {1: [70, 0]}, "towers": False, "failures_per_year": 0}


def value(result, name):
    return result.metrics[name].value


# Storms


def test_a_broken_conductor_does_not_hide_the_towers_that_fall_after_it():
    line = one_line((22.2, 112.0), (22.5, 112.3))
    values = {"recovery": True, "samples": 200, "pressure_drop_hpa": 100, "options": 0}
    runs = [
        run_study("typhoon", line, values | {"model": "paper", "span_design_ms": ms})
        for ms in (25, 35, 45, 150)
    ]
    energy_mwh = [value(run, "ens_mwh") for run in runs]
    assert energy_mwh == sorted(energy_mwh, reverse=True)
    assert energy_mwh[-1] > 2 * 70  # by the towers alone, twice what any conductor's repair takes
    assert set(runs[0].tables["repairs"]["damage"]) == {"Line", "Tower"}


def test_hardening_a_line_against_a_rising_wind_does_not_prolong_its_outage():
    line = ONE_LINE.changed(measures=["harden:1-2:3"])
    values = {"wind": {1: [*np.linspace(30, 50, 12), 0]}, "towers": False}
    assert run_study("windstorm", line, values).change["ens_mwh"].high < 0


@pytest.mark.parametrize("values", [{}, {"recovery": True}, {"span_design_ms": 10}])
def test_a_distant_storm_breaks_nothing(values):
    result = run_study("typhoon", one_line((30, 120), (32, 120)), values | {"samples": 20})
    assert (result.metrics["expected_shed_mw"].high, value(result, "expected_failures")) == (0, 0)
    assert not result.metrics.get("ens_mwh", result.metrics["iise_shed_mw"]).value


def test_the_command_line_has_the_dashboards_storms_unless_it_is_given_another(command):
    def settings(study, *words):
        few = [
            "--set=samples=2",
            *(
                ["--set=options=0", "--set=sensitivity=false"]
                if study == "typhoon"
                else ["--set=routes=false"]
            ),
        ]
        return command("run", study, "--case", "texas2000", *few, *words)["settings"]

    assert settings("typhoon")["storm"] == "HARVEY"
    assert settings("typhoon", "--set=latitude=0")["storm"] is None
    assert settings("windstorm")["wind_scale"] == 0.72
    assert settings("windstorm", "--set=steady_wind_ms=5")["wind_scale"] == 1


def test_the_size_of_a_network_does_not_change_its_wind():
    spare = Buses(id=np.arange(3, 400))
    large = ONE_LINE.changed(
        network=ONE_LINE.network.replace(buses=ONE_LINE.network.buses.extended(spare))
    )
    small_mwh, large_mwh = (
        value(run_study("windstorm", one, {"samples": 30}), "ens_mwh") for one in (ONE_LINE, large)
    )
    assert small_mwh == large_mwh > 10


def test_a_region_without_wind_of_its_own_is_calm_and_said_to_be():
    network = grid([0, 10, 10], [(1, 2, 0.1, 0), (1, 3, 0.1, 0)], {1: 50}, area=[1, 2, 3])
    result = run_study(
        "windstorm", Scenario(network=network), {"wind": {1: [0] * 72}, "failures_per_year": 0}
    )
    assert value(result, "ens_mwh") == 0
    assert result.warnings == ["No wind is given for these regions, so they are calm: 2 and 3."]


def test_an_added_circuit_does_not_lower_the_resilience_index():
    scenario = Scenario(network=bundled_network("ieee14"), measures=["parallel:5-6"])
    assert run_study("windstorm", scenario, {"samples": 40}).change["index_area"].low > 0


# All typhoons


@pytest.mark.parametrize("name", ["Guangdong", "Texas"])
def test_drawn_storms_are_possible_and_head_inland(name):
    climate = Climate(**bundled_json("climates")[name])
    storms = Distributions(climate, 120).at_quantiles(*np.random.default_rng(0).random((4, 50_000)))
    drop_hpa, _, heading, coast = storms[:, 2:].T
    assert 110 < drop_hpa.max() <= 120
    assert np.sin(np.radians(coast - heading)).min() >= 0
    natural = np.random.default_rng(1).lognormal(
        climate.pressure_mu, climate.pressure_sigma, 200_000
    )
    shares = [0.1, 0.5, 0.9, 0.99]
    assert np.quantile(drop_hpa, shares) == approx(
        np.quantile(natural[natural < 120], shares), rel=0.02
    )


def test_all_typhoons_agrees_across_seeds_and_sample_sizes_and_with_plain_draws(monkeypatch):
    values = {
        "coast": "21.7:111.8,22:113",
        "pressure_mu": 3.5,
        "options": 0,
        "step_minutes": 60,
        "spacing_km": 4,
    }
    runs = [
        run_study(
            "typhoon-risk", SMALL, values | {"model": "paper", "seed": seed, "samples": samples}
        ).metrics
        for seed, samples in enumerate([300] * 12 + [3000] * 2)
    ]
    monkeypatch.setattr("engine.hazards.typhoon.climate.landfalls._PLAIN_SHARE", 1.0)
    unguided = run_study(
        "typhoon-risk", SMALL, values | {"model": "paper", "seed": 99, "samples": 12_000}
    ).metrics
    for name in ("expected_shed_mw", "century_shed_mw"):
        best = np.mean([run[name].value for run in runs[-2:]])
        assert sum(run[name].low <= best <= run[name].high for run in runs) >= 12
        assert unguided[name].low <= best <= unguided[name].high


def test_storms_beyond_those_that_are_kept_are_the_same_storms(monkeypatch):
    values = {"samples": 120, "options": 0, "pressure_mu": 4}
    scenario = SMALL.changed(measures=["harden:1-2:5"])
    kept = run_study("typhoon-risk", scenario, values).metrics["expected_shed_mw"]
    monkeypatch.setattr("engine.hazards.typhoon.all_storms._MOST_KEPT_RATES", 7 * 50)
    assert run_study("typhoon-risk", scenario, values).metrics["expected_shed_mw"].terms == approx(
        kept.terms
    )


def test_the_papers_bins_come_with_a_warning(rts24):
    result = run_study(
        "typhoon-risk", rts24, {"bins": 2, "samples": 20, "options": 0, "model": "paper"}
    )
    assert "bins have an error of their own" in result.warnings[0]


def ibtracs(*storms):
    """Each storm: its year, its wind in knots or nothing, and its type of track."""
    rows = ["SID,SEASON,NAME,ISO_TIME,LAT,LON,WMO_WIND,WMO_PRES,TRACK_TYPE"]
    for k, (year, knots, kind) in enumerate(storms):
        rows += [
            f"{k},{year},X,{year}-08-01 {6 * step:02}:00:00,{21 + step},{113 + k / 100},{knots},,{kind}"
            for step in range(3)
        ]
    return read_tracks("\n".join(rows).encode(), "ibtracs.csv")[0]


def test_the_yearly_rate_counts_neither_unobserved_years_nor_spur_tracks():
    coast = bundled_json("climates")["Guangdong"]["coast"]
    observed = [(year, 80, "main") for year in range(1990, 2000)]
    unobserved = [(year, "", "main") for year in (1970, 1975, 1989)]
    spurs = [(year, 80, "spur-other") for year in (1991, 1995)]
    climate, note = archive.fitted(ibtracs(*unobserved, *observed, *spurs), coast)
    assert climate.storms_per_year == 1
    assert "3 years" in note and "2 spur tracks" in note
    quiet_years = archive.fitted(ibtracs(*observed, (2009, 80, "main")), coast)[0]
    assert quiet_years.storms_per_year == approx(11 / 20)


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
    plan, comparison = run_work("plan", work), run_work("compare", work)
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
        {"der_budget_mw": 400},
    )
    assert (result.proposed, value(result, "after")) == (("der:2:10",), 0)


@pytest.mark.parametrize("heavy", [2, 3])
def test_a_plan_follows_the_loads_weights(heavy):
    network = grid([0, 10, 10], [(1, 2, 0.1, 0), (1, 3, 0.1, 0)], {1: 50})
    result = run_study(
        "plan", Scenario(network=network, weights={heavy: 10}), {"der_budget_mw": 10, "effort": 0.2}
    )
    assert result.proposed == (f"der:{heavy}:10",)
    assert [value(result, name) for name in ("before", "after", "unweighted_after")] == approx(
        [55, 5, 5], rel=0.05
    )
    assert "weighted expected loss" in result.summary


def test_ders_are_sited_under_the_critical_first_rule_that_judges_them(rts24):
    """No way of sharing 200 MW between three buses beats the plan, on the events that chose it."""
    search = search_of(rts24, 200, options=only("der", sites="4,14,19"))
    shares = [
        np.array([a, b, 200.0 - a - b]) for a in range(0, 201, 50) for b in range(0, 201 - a, 50)
    ]
    choice = search.best()
    assert search.score(choice.portfolio) <= 1.002 * min(
        search.score(search.with_ders((), mw)) for mw in shares
    )
    assert "no bound is proved" in choice.method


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
    }
    result = run_study("plan", Scenario(network=network), values)
    assert sorted(result.proposed) == sorted(f"der:{bus}:10" for bus in range(2, 32))
    assert "The target is met" in result.summary


def test_no_two_purposes_share_their_events(rts24, monkeypatch):
    seeds, drawn = [], CommonEvents.drawn

    def recording(*arguments, **more):
        events = drawn(*arguments, **more)
        seeds.append(events.hazard.settings.seed)
        return events

    monkeypatch.setattr(CommonEvents, "drawn", recording)
    run_study(
        "plan", rts24, {"target": 250, "effort": 0.05, "options": only("der")}, Runner(workers=1)
    )
    run_study("compare", rts24, {"against": "hilp", "effort": 0.05})
    assert len({0, *seeds}) == 1 + len(seeds) == 5  # 0 is the seed of the hazard's own study


def test_costs_and_benefits_by_hand():
    """Every event cuts off 10 MW for 24 hours, worth 1.2 million, and one comes every other year."""
    values = {
        "der_budget_mw": 4,
        "value_per_mwh": 5000,
        "events_per_year": 0.5,
        "years": 2,
        "discount": 10,
    }
    result = run_study(
        "plan", ONE_LINE, values | {"options": only("der", unit_cost=0.25), "effort": 0.01}
    )
    benefit = 0.4 * 1.2 * 0.5 * (1 / 1.1 + 1 / 1.21)
    assert [value(result, name) for name in ("cost", "benefit", "benefit_cost_ratio")] == approx(
        [1, benefit, benefit]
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
    result = run_study("plan", radial(101, 100), values | {"effort": 0.05, "options": only("der")})
    assert [float(one.split(":")[2]) for one in result.proposed] == approx([built_mw], abs=0.3)
    assert value(result, "after") == approx(left_mw, abs=0.3)


def test_no_der_goes_to_an_island_that_is_dark_anyway():
    network = grid([0, 100, 30], [(1, 2, 0.1, 200)], {1: 200})
    options = only("der", sites=["2", "3"])
    result = run_study(
        "plan", Scenario(network=network), {"target": 20, "effort": 0.05, "options": options}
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
    summary = run_work("compare", work).summary
    assert summary.startswith("“der” loses least")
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
    def notes(precision):
        return " ".join(run_study("hilp", rts24, {"samples": 600, "precision": precision}).notes)

    assert ("not reached" in notes(0.1), "not reached" in notes(50)) == (True, False)


def test_the_lower_of_two_targets_for_critical_load_holds():
    assert PlanSettings(goal="critical", target=1, critical_target=10).targets == {"critical": 1}


def test_wind_does_not_bring_down_a_bus_tie():
    network = radial(100, 0).network
    tied = network.replace(branches=network.branches.replace(switch=[True]))
    line, tie = (
        run_study("windstorm", Scenario(network=one), SURE_WIND) for one in (network, tied)
    )
    assert (value(line, "ens_mwh") > 1000, value(tie, "ens_mwh")) == (True, 0)
    assert "no overhead lines" in tie.warnings[0]
