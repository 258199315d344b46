"""The paper's model of a typhoon. The field model is in test_hurricanes.py."""

from itertools import product

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from engine.errors import InputError
from engine.formats.bundled import bundled_json
from engine.formats.gis.coastlines import on_land
from engine.formats.tracks.track import Fix, Track
from engine.grid.geography import destination, distance_km
from engine.hazards.typhoon import storms
from engine.hazards.typhoon.climate import archive, climate
from engine.hazards.typhoon.exposure import Exposure
from engine.hazards.typhoon.one_storm import storm_of
from engine.hazards.typhoon.paper import storms as paper_storms
from engine.hazards.typhoon.preview import wind_field
from engine.hazards.typhoon.sampling.enumeration import chance_of_at_least, draw_at_least
from engine.hazards.typhoon.winds import wind_of
from engine.project import running
from engine.scenario import Scenario
from tests import oracles
from tests.engine.hazards.typhoon.paper_networks import LINES, SMALL, Settings, chances, one_line


def run_study(name, scenario, values=None):
    return running.run_study(name, scenario, {"model": "paper"} | (values or {}))


@pytest.fixture(scope="module")
def every_state():
    failed = np.array(list(product([False, True], repeat=len(LINES))))
    states = SMALL.grid.intact(len(failed))
    states[:, : len(LINES)] = failed
    return failed, np.array([oracles.least_shed(SMALL.grid, state) for state in states])


def brute_force(every_state, by_corridor, safe=(), most=99):
    failed, shed_mw = every_state
    chance = np.where(np.isin(np.arange(7), safe), 0, by_corridor[[0, 1, 2, 3, 4, 5, 5]])
    return np.where(failed, chance, 1 - chance).prod(axis=1) @ (
        shed_mw * (failed.sum(axis=1) <= most)
    )


def test_mangkhut_at_landfall():
    storm = paper_storms.landfalling(
        storms.Landfall(21.9, 112.5, 58, 30, -67.5, 70), step_minutes=1
    )
    assert (storm.peak_ms[0], storm.radius_km[0], storm.hours[-1]) == approx(
        (43.9, 27.8, 51.1), abs=0.06
    )
    assert paper_storms.landfalling(storms.Landfall(21.9, 112.5, 58, 30, 160, 70)).hours[
        -1
    ] == approx(120)
    assert paper_storms.landfalling(storms.Landfall(-21.9, 112.5, 58, 30, -67.5, 70), 1).radius_km[
        0
    ] == approx(27.8, abs=0.06)


def test_reference_failure_probabilities():
    near = one_line((22.2, 112.0), (22.5, 112.3))
    far = one_line((22.6, 112.0), (22.9, 112.3))
    assert chances(near) == approx(0.334, rel=0.01)
    assert chances(near, tower_design_ms=40, span_design_ms=40) == approx(0.058, rel=0.01)
    assert chances(near.changed(measures=["harden:1-2:5"])) == approx(0.058, rel=0.01)
    assert chances(
        near.changed(lines={"1-2": {"tower_design_ms": 40}}), span_design_by_kv="0:40"
    ) == approx(0.058, rel=0.01)
    assert chances(far) == approx(0.0066, rel=0.02)


@pytest.mark.parametrize("values", [{}, {"storm": "Mangkhut"}, {"profile": "holland"}])
def test_finer_sampling_barely_moves_a_result(rts24, values):
    usual = chances(rts24, **values)
    for finer in ({"step_minutes": 7.5}, {"spacing_km": 0.5}):
        assert chances(rts24, **values, **finer) == approx(usual, rel=0.03, abs=2.5e-3)


def test_thinned_sampling_matches_every_tower_at_every_step(rts24):
    settings = Settings(reach_km=20_000)
    exposure = Exposure.of(rts24, settings)
    storm = storm_of(rts24, Settings(step_minutes=2))
    buses, expected = rts24.grid.buses, []
    for ends, km in zip(
        exposure.corridors.ends[exposure.corridor_of_line], exposure.lines.length_km, strict=True
    ):
        towers = round(km / 0.5)
        latitude, longitude = (
            np.interp((np.arange(towers) + 0.5) / towers, [0, 1], axis[ends])[:, None]
            for axis in (buses.latitude, buses.longitude)
        )
        ratio = distance_km(latitude, longitude, storm.latitude, storm.longitude) / storm.radius_km
        wind = storm.peak_ms * np.where(ratio <= 1, ratio, ratio**-0.6)
        fragility = np.where(wind < 35, 0, np.exp(0.2 * (wind - 70)))
        expected.append(
            (fragility / (1 - fragility) + np.exp(11 * wind / 35 - 18) * 0.5).sum()
            * storm.step_hours
        )
    assert exposure.rates_by_step(wind_of(storm_of(rts24, settings), settings)).sum(
        axis=(0, 2)
    ) == approx(expected, rel=0.03)


def test_holland_peaks_at_the_radius_and_follows_its_formula():
    storm = paper_storms.landfalling(storms.Landfall(22, 112, 58, 30, 0, 90))
    latitudes = destination(storm.latitude[0], 112, 180, np.array([1, 8]) * storm.radius_km[0])[0]
    batts, holland = (
        wind_field(storm, Settings(profile=profile), latitudes, np.array([112.0]), 0)[:, 0]
        for profile in ("batts", "holland")
    )
    assert batts == approx(storm.peak_ms[0] * np.array([1, 8**-0.6]), rel=1e-3)
    assert holland[0] == approx(batts[0], rel=0.02)
    ratio = 8 ** -(
        1.15 * np.e * (storm.peak_ms[0] / 0.865) ** 2 / (100 * storm.pressure_drop_hpa[0])
    )
    turn = 8000 * storm.radius_km[0] * 7.292e-5 * np.sin(np.radians(22))
    assert holland[1] == approx(
        np.sqrt(storm.peak_ms[0] ** 2 * ratio * np.exp(1 - ratio) + turn**2) - turn, rel=1e-3
    )


def test_enumeration_against_brute_force(every_state):
    chance = chances(SMALL)
    full = run_study("typhoon", SMALL, {"order": 7, "samples": 10}).metrics
    for name in ("iise_shed_mw", "enumerated_shed_mw", "expected_shed_mw"):
        assert full[name].value == approx(brute_force(every_state, chance), abs=1e-5)
    second = run_study("typhoon", SMALL, {"samples": 10}).metrics
    assert second["enumerated_shed_mw"].value == approx(
        brute_force(every_state, chance, most=2), abs=1e-5
    )


@pytest.mark.slow
@pytest.mark.parametrize("pressure_drop_hpa", [35, 75])
def test_the_interval_covers_brute_force(every_state, pressure_drop_hpa):
    truth = brute_force(every_state, chances(SMALL, pressure_drop_hpa=pressure_drop_hpa))
    values = {
        "pressure_drop_hpa": pressure_drop_hpa,
        "samples": 400,
        "options": 0,
        "step_minutes": 15,
    }
    runs = [run_study("typhoon", SMALL, values | {"seed": seed}).metrics for seed in range(150)]
    found = [metrics["expected_shed_mw"] for metrics in runs]
    assert 0.9 <= np.mean([estimate.low <= truth <= estimate.high for estimate in found]) <= 0.99
    plain = np.array([metrics["monte_carlo_shed_mw"].value for metrics in runs])
    assert plain.mean() == approx(truth, abs=3 * stats.sem(plain))


def test_the_index_is_a_rerun_with_that_corridor_safe(every_state):
    chance = chances(SMALL)
    result = run_study("typhoon", SMALL, {"order": 7, "samples": 10})
    index_mw = result.tables["corridors"].set_index("branch")["index_mw"]
    whole = brute_force(every_state, chance)
    assert index_mw[["1-2", "4-5"]].tolist() == approx(
        [whole - brute_force(every_state, chance, safe) for safe in ([0], [5, 6])], abs=1e-4
    )
    sampled = run_study("typhoon", SMALL, {"samples": 6000}).tables["corridors"].set_index("branch")
    assert sampled["index_mw"][index_mw.index].tolist() == approx(
        index_mw.tolist(), rel=0.1, abs=0.2
    )
    option = result.tables["options"].iloc[0]
    for kind, measure in (("upgrade", "harden:{}:5"), ("expansion", "parallel:{}")):
        rerun = run_study(
            "typhoon",
            SMALL.changed(measures=[measure.format(option["branch"])]),
            {"order": 8, "samples": 10},
        )
        assert option[f"{kind}_mw"] == approx(-rerun.change["expected_shed_mw"].value, rel=0.02)


def test_circuits_fail_alone_or_together():
    double = one_line((22.2, 112.0), (22.5, 112.3))
    double = Scenario(network=double.changed(measures=["parallel:1-2"]).grid)
    (chance,) = chances(double)
    for scenario, together, expected in (
        (double, False, chance**2),
        (double, True, chance),
        (double.changed(measures=["parallel:1-2"]), True, chance**2),
    ):
        assert run_study("typhoon", scenario, {"together": together, "samples": 10}).metrics[
            "expected_shed_mw"
        ].value == approx(expected)


def test_conditional_draws_follow_the_exact_distribution():
    hazard = np.array([[0.02, 0.1, 0.3, 0.05, 0.01]])
    sizes = np.array([1, 1, 1, 1, 3])
    states = np.array(list(product([0, 1], repeat=5)))
    exact = np.where(states, 1 - np.exp(-hazard), np.exp(-hazard)).prod(axis=1) * (
        states @ sizes >= 3
    )
    assert chance_of_at_least(hazard, sizes, 3) == approx(exact.sum())
    failed, weight = draw_at_least(
        np.repeat(hazard, 40_000, axis=0), sizes, 3, np.random.default_rng(0).random((40_000, 5))
    )
    assert np.bincount(failed @ 2 ** np.arange(4, -1, -1), weight, 32) / 40_000 == approx(
        exact, abs=1e-4
    )


def test_rts24_is_on_land_at_its_true_lengths(rts24):
    buses, branches = rts24.grid.buses, rts24.grid.branches
    assert on_land(buses.latitude, buses.longitude).all()
    places = [
        axis[end]
        for end in (branches.from_bus, branches.to_bus)
        for axis in (buses.latitude, buses.longitude)
    ]
    assert distance_km(*places) == approx(branches.length_km, abs=0.5)
    assert on_land(
        np.array([18, -17.8, -19, 66.5]), np.array([115, 178, 179.9, -178.0])
    ).tolist() == [False, True, False, True]


def test_a_drawn_storm_fills_over_land_only():
    storm = paper_storms.drawn([(19, 113), (24, 113)], 58, 30)
    assert storm.pressure_drop_hpa[storm.latitude < 21.5] == approx(58)
    assert np.diff(storm.pressure_drop_hpa[storm.latitude > 23]) / storm.step_hours == approx(
        -1.354
    )
    with pytest.raises(InputError, match="two different waypoints"):
        paper_storms.drawn([(19, 113)], 58, 30)


def test_a_track_across_the_dateline_hits_a_grid_there():
    def crossing(start, end, line):
        fixes = [Fix(0, -17, start, 50, 940), Fix(12, -17, end, 50, 940)]
        return chances(
            one_line((-17.2, line), (-17.3, line + 0.2)), track=Track(id="1", name="", fixes=fixes)
        )

    assert crossing(178.5, -178.5, 179.9) == approx(crossing(18.5, 21.5, 19.9), rel=1e-6)
    assert crossing(202.5, -154.5, -156.1) == approx(crossing(18.5, 21.5, 19.9), rel=1e-6)
    assert crossing(18.5, 21.5, 19.9) > 0.3


def test_recorded_winds_are_converted_and_gaps_estimated():
    fixes = [Fix(0, 20, 120, 50, None, None, 1), Fix(48, 20, 120, None, 952, None, 1)]
    storm = storms.recorded(Track(id="1", name="", fixes=fixes), 1)
    assert storm.peak_ms[[0, -1]] == approx([44, 6.029 * (0.75 * 58) ** 0.5], abs=0.01)
    assert "The wind is estimated at 1 of 2 points" in " ".join(storm.notes)
    with pytest.raises(InputError, match="at least two points"):
        storms.recorded(Track(id="1", name="", fixes=fixes[:1]))


def test_a_miss_is_a_result(rts24):
    result = run_study("typhoon", rts24, {"storm": "Harvey", "samples": 200, "target_mw": 1})
    assert result.metrics["expected_shed_mw"].high == 0
    assert "misses the grid" in result.warnings[0]
    assert "is met" in result.summary


def test_enumerated_storms_follow_the_papers_distributions():
    table = climate.Climate(**bundled_json("climates")["Guangdong"]).enumerated(10)
    assert (len(table), table["probability"].sum()) == (10_000, approx(1))
    pressure = stats.lognorm(0.6274, scale=np.exp(2.9001))
    edges = np.linspace(*pressure.ppf([0.001, 0.999]), 11)
    marginal = table.groupby("pressure_drop_hpa")["probability"].sum()
    assert marginal.index.tolist() == approx((edges[:-1] + edges[1:]) / 2)
    assert marginal.tolist() == approx(np.diff(pressure.cdf(edges)) / 0.998)
    assert table["coast_deg"][0] == approx(70, abs=1)


def test_risk_is_the_weighted_sum_over_single_storms(every_state):
    values = {"bins": 2, "coast": "21.7:111.8,22:113", "pressure_mu": 3.9, "pressure_sigma": 0.2}
    result = run_study("typhoon-risk", SMALL, values | {"samples": 30_000, "options": 0})
    table, expected = result.tables["storms"], result.metrics["expected_shed_mw"]
    parameters = table.drop(columns=["probability", "expected_shed_mw", "risk_share"]).to_dict(
        "records"
    )
    each_mw = [brute_force(every_state, chances(SMALL, **storm)) for storm in parameters]
    assert expected.value == approx(
        table["probability"] @ each_mw, abs=1.6 * (expected.high - expected.value)
    )
    assert (len(table), table["risk_share"].sum(), table["expected_shed_mw"][0]) == (
        16,
        approx(1),
        approx(each_mw[0], rel=0.05),
    )


def test_fitting_an_archive_recovers_its_parameters():
    random, tracks = np.random.default_rng(0), []
    for k in range(300):
        heading = random.normal(-30, 15)
        speed = random.lognormal(3, 0.3)
        drop = random.lognormal(3.4, 0.4)
        places = np.transpose(destination(22.35, 113.7, heading, speed * np.array([-5, 6.0])))
        fixes = [
            Fix(8766 * (k // 3) + 4000 + hours, *place, 30, 1010 - drop)
            for hours, place in zip((0, 11), places, strict=True)
        ]
        tracks.append(Track(id=str(k), name="", fixes=fixes))
    fit, _ = archive.fitted(
        tracks, [(23.5, 117.0), (21.2, 110.4)]
    )  # drawn with the land on its right
    assert (
        fit.storms_per_year,
        fit.pressure_mu,
        fit.pressure_sigma,
        fit.speed_mu,
        fit.speed_sigma,
    ) == approx((3, 3.4, 0.4, 3, 0.3), abs=0.06)
    assert fit.heading_cdf(np.array([-45, -30, -15.0])) == approx([0.16, 0.5, 0.84], abs=0.06)


def test_command_line_with_coordinates_and_a_track(command, refusal, tmp_path):
    (tmp_path / "places.csv").write_text(
        "Bus;Lat;Lon\n" + "".join(f"{bus};22,{bus:02};112,{bus % 4}\n" for bus in range(1, 15))
    )
    (tmp_path / "track.csv").write_text(
        "name,hours,lat,lon,wind_ms\nA,0,21,113,45\nA,9,23,111,40\nB,0,5,5,20\nB,6,6,6,20\n"
    )
    words = [
        "run",
        "typhoon",
        "--case",
        "ieee14",
        "--set",
        f"track={tmp_path / 'track.csv'}",
        "--set",
        "samples=500",
        *("--set", "recovery=false", "--set", "sensitivity=false", "--set", "options=0"),
    ]
    assert "choose one of the 2 storms" in refusal(*words)
    assert "no coordinates" in refusal(*words, "--set", "storm=a")
    result = command(*words, "--set", "storm=a", "--coords", tmp_path / "places.csv")
    assert result["metrics"]["expected_shed_mw"]["low"] > 1
    assert {"branch", "failure_probability", "index_mw"} <= set(result["tables"]["corridors"][0])
