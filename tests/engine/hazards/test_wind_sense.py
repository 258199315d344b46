"""Storms whose effects are obvious, and were once wrong."""

import numpy as np
import pytest
from pytest import approx

from engine.formats.bundled import bundled_json, bundled_network
from engine.formats.tracks.reader import read_tracks
from engine.grid.network import Buses
from engine.hazards.typhoon.climate import archive
from engine.hazards.typhoon.climate.climate import Climate
from engine.hazards.typhoon.climate.distributions import Distributions
from engine.project.running import run_study
from engine.scenario import Scenario
from tests.engine.hazards.typhoon.paper_networks import SMALL, one_line
from tests.grids import grid

pytestmark = pytest.mark.slow

ONE_LINE = Scenario(network=grid([0, 10], [(1, 2, 0.1, 0)], {1: 50}))
SURE_WIND = {"wind": {1: [70, 0]}, "towers": False, "failures_per_year": 0}


def value(result, name):
    return result.metrics[name].value


def radial(load_mw, rating_mw):
    return Scenario(network=grid([0, load_mw], [(1, 2, 0.1, rating_mw)], {1: 200}))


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
    monkeypatch.setattr("engine.hazards.typhoon.sampling.guide._SHARE_BY_POWER", {0: 1})
    unguided = run_study(
        "typhoon-risk", SMALL, values | {"model": "paper", "seed": 99, "samples": 12_000}
    ).metrics
    for name in ("expected_shed_mw", "century_shed_mw"):
        best = np.mean([run[name].value for run in runs[-2:]])
        assert sum(run[name].low <= best <= run[name].high for run in runs) >= 12
        assert unguided[name].low <= best <= unguided[name].high


def test_storms_beyond_those_that_are_kept_are_the_same_storms(monkeypatch):
    values = {"samples": 36, "options": 0, "pressure_mu": 4}
    scenario = SMALL.changed(measures=["harden:1-2:5"])
    kept = run_study("typhoon-risk", scenario, values).metrics["expected_shed_mw"]
    monkeypatch.setattr("engine.hazards.typhoon.all_storms._MOST_KEPT_RATES", 7 * 15)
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


def test_wind_does_not_bring_down_a_bus_tie():
    network = radial(100, 0).network
    tied = network.replace(branches=network.branches.replace(switch=[True]))
    line, tie = (
        run_study("windstorm", Scenario(network=one), SURE_WIND) for one in (network, tied)
    )
    assert (value(line, "ens_mwh") > 1000, value(tie, "ens_mwh")) == (True, 0)
    assert "no overhead lines" in tie.warnings[0]
