"""Each kind of footprint against its closed form, on a plant and a load at the ends of one line."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad
from scipy.stats import norm

from engine.errors import InputError
from engine.grid.routes import pack_routes
from engine.project.configuring import configured
from engine.project.running import run_project, run_study
from engine.scenario import Scenario
from engine.solver.load_shed.shed import ShedSolver
from engine.solver.load_shed.states import States
from tests.engine.hazards.drawn.networks import (
    AT_LOAD,
    AT_PLANT,
    EVERYWHERE,
    LINE_KM,
    MIDWAY,
    holds,
    pair,
    run,
)
from tests.grids import STEADY, grid, random_grid, random_states
from tests.projects import project_of

FEW = {"samples": 30}  # where the figure that is checked is exact, and not sampled


def chances(result):
    return dict(result.tables["assets"][["asset", "failure_probability"]].to_numpy())


@pytest.mark.slow
def test_a_flood_takes_out_a_substation_by_its_depth_and_is_repaired_once_the_water_has_gone():
    result = run(pair(), "flood", AT_LOAD, intensity=1.524, hours=10, per_year=0.02)
    chance = norm.cdf(math.log(1.524 / 1.2) / 0.3)
    assert chances(result) == {"bus:2": approx(chance)}
    assert holds(result.metrics["expected_shed_mw"], 100 * chance)
    assert holds(result.metrics["ens_mwh"], 100 * chance * (10 + 72))
    assert holds(result.metrics["eens_mwh_per_year"], 0.02 * 100 * chance * 82)
    # 8 % at 5 ft, of two positions at 2.3 million.
    assert result.metrics["repair_cost"].value == approx(chance * 0.08 * 2 * 2.3)


@pytest.mark.parametrize(("metres", "shed_mw"), [(3, 100), (3.29, 100), (3.3, 0)])
def test_a_barrier_holds_until_the_water_reaches_its_freeboard(metres, shed_mw):
    walled = pair(measures=[f"barrier:2:{metres}"])
    result = run(walled, "flood", AT_LOAD, intensity=3, flood_spread=0.1, **FEW)
    assert result.metrics["expected_shed_mw"].value == shed_mw
    assert result.without_measures.metrics["expected_shed_mw"].value == 100


def test_a_bus_stands_for_its_whole_substation(rts24):
    at_nine = {"circle": "22.5448:112.3212", "radius_km": 1, "samples": 20}
    assert run(rts24, "flood", at_nine, intensity=9).metrics["expected_shed_mw"].value == 175 + 195
    walled = run(rts24.changed(measures=["barrier:12:10"]), "flood", at_nine, intensity=9)
    assert walled.metrics["expected_shed_mw"].value == 0


@pytest.mark.slow
def test_a_fire_across_the_middle_of_a_line_takes_it_out_and_a_flood_there_does_not():
    fire, flood = (
        run(pair(), "fire", MIDWAY, hours=20),
        run(pair(), "flood", MIDWAY, intensity=9, **FEW),
    )
    assert (chances(fire), fire.metrics["expected_shed_mw"].value) == ({"1-2": 1}, 100)
    assert holds(fire.metrics["ens_mwh"], 100 * (20 + 0.1 * 96))
    assert (chances(flood), flood.metrics["ens_mwh"].value) == ({}, 0)
    assert "The footprint reaches no substation of the grid." in flood.warnings
    assert run(pair(measures=["bury:1-2"]), "fire", MIDWAY, **FEW).metrics["ens_mwh"].value == 0


def test_crews_take_one_repair_at_a_time():
    sure = {"intensity": 50, "hours": 5, "samples": 5}
    one, two = (run(pair(), "flood", EVERYWHERE, crews=crews, **sure) for crews in (1, 2))
    assert (one.metrics["ens_mwh"].value, two.metrics["ens_mwh"].value) == (
        100 * (5 + 144),
        100 * (5 + 72),
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("mm", "added_ms", "chance"), [(12.7, 0, 0), (19.05, 0, 0.5), (26, 0, 1), (38.1, 35, 0.5)]
)
def test_ice_rises_from_the_design_thickness_to_twice_that(mm, added_ms, chance):
    few = {0: FEW, 1: {"samples": 300}}.get(chance, {})
    result = run(pair(measures=[f"harden:1-2:{added_ms}"]), "ice", MIDWAY, intensity=mm, **few)
    assert chances(result) == {"1-2": approx(chance)}
    assert holds(result.metrics["ens_mwh"], chance * 100 * (24 + 48))


@pytest.mark.slow
def test_wind_acts_on_the_structures_that_stand_in_its_path():
    across = {"path": "-1:10.5,1:10.5", "width_km": 23}
    each = 2e-7 * math.exp(0.0834 * 60 / 0.44704)
    trips = 1.746e-6 * 23 * (60 - 20) ** 2
    chance = 1 - (1 - each) ** (100 / 4) * math.exp(-trips)
    result = run(pair(), "wind", across, intensity=60)
    assert chances(result) == {"1-2": approx(chance, rel=1e-3)}
    assert holds(result.metrics["expected_shed_mw"], 100 * chance)
    # However narrow a tornado is, it is not taken for a fraction of a pole.
    assert chances(run(pair(), "wind", across | {"width_km": 0.05}, intensity=90, **FEW)) == {
        "1-2": approx(1)
    }


@pytest.mark.slow
def test_an_earthquake_follows_hazus_and_anchoring_helps_only_what_is_unanchored():
    def exceeds(*curves):
        return [norm.cdf(math.log(0.35 / median) / spread) for median, spread in curves]

    moderate, extensive, complete = exceeds((0.29, 0.55), (0.45, 0.45), (0.9, 0.45))
    result = run(pair(), "earthquake", AT_LOAD, intensity=0.35, samples=4000)
    days = 3 * (moderate - extensive) + 7 * (extensive - complete) + 30 * complete
    assert chances(result) == {"bus:2": approx(moderate)}
    assert holds(result.metrics["ens_mwh"], 100 * 24 * days)
    loose = run(pair(), "earthquake", AT_PLANT, intensity=0.35, unanchored="1", **FEW)
    assert chances(loose) == approx(
        dict(zip(["bus:1", "gen:1"], exceeds((0.26, 0.5), (0.17, 0.5)), strict=True))
    )
    anchored = pair(measures=["anchor:2"])
    assert chances(
        run(anchored, "earthquake", AT_LOAD, intensity=0.35, unanchored="all", **FEW)
    ) == chances(result)
    assert (
        "Anchoring does nothing at bus 2"
        in run(anchored, "earthquake", AT_LOAD, **FEW).warnings[-1]
    )


@pytest.mark.slow
def test_cold_takes_out_units_by_fuel_and_winterising_takes_the_shift_away():
    steady = {"intensity": -5, "hours": 10, "daily_swing_c": 0, "samples": 6000}
    bare = run(pair(fuel="NG"), "temperature", EVERYWHERE, **steady)
    assert chances(bare) == {"gen:1": approx(0.149)}  # as at −15 °C
    assert holds(bare.metrics["ens_mwh"], 0.149 * 105 * 10)
    ready = run(
        pair(fuel="NG", measures=["weatherise:1"]),
        "temperature",
        EVERYWHERE,
        **steady | {"samples": 9},
    )
    assert chances(ready) == {"gen:1": approx(0.048)}


def test_heat_raises_load_and_lowers_ratings_through_the_hours():
    sunny = {"rating_mw": 100, "fuel": "solar", "island_rule": "all", "renewables": "nameplate"}
    values = {
        "intensity": 45,
        "hours": 24,
        "daily_swing_c": 8,
        "samples": 3,
        "case_temperature_c": 35,
    }
    result = run(pair(**sunny), "temperature", EVERYWHERE, **values)
    above_c = 10 - 4 * (1 - np.cos(np.radians(np.arange(-180, 180, 45))))
    assert result.metrics["expected_shed_mw"].value == approx(110 - 92)
    assert result.metrics["ens_mwh"].value == approx(3 * (1.0 + 0.8) * above_c.sum())
    for dispatch in ("as-needed", "look-ahead"):  # a battery of 10 MWh makes up for just that much
        helped = pair(**sunny, measures=["storage:2:20:0.5"])
        left = run(helped, "temperature", EVERYWHERE, storage_dispatch=dispatch, **values).metrics[
            "ens_mwh"
        ]
        assert left.value == approx(result.metrics["ens_mwh"].value - 10, abs=0.01)
    ac = run(pair(**sunny), "temperature", EVERYWHERE, flow="ac", **values)
    assert 18 <= ac.metrics["expected_shed_mw"].value + ac.metrics["standing_shed_mw"].value < 19


@pytest.mark.parametrize("seed", range(8))
def test_states_with_their_own_ratings_equal_grids_with_those_ratings(seed):
    network = random_grid(seed, awkward=False)
    shares = np.random.default_rng(seed).uniform(0.2, 1, (2, len(network.branches)))[
        [0, 1, 0, 1, 1]
    ]
    out = random_states(network, seed, 5)
    found = ShedSolver(network).solve(
        States.of(out).filled(network)._replace(rating_share=shares), buses=True
    )
    for row, share in enumerate(shares):
        derated = network.replace(
            branches=network.branches.replace(rating_mw=share * network.branches.rating_mw)
        )
        assert found.bus_mw[row] == approx(
            ShedSolver(derated).solve(out[[row]], buses=True).bus_mw[0], abs=1e-4
        )


@pytest.mark.slow
def test_several_return_periods_make_one_hazard():
    def out_at(years):
        depth_m = np.interp(math.log(years), np.log([10, 100, 500]), [0.5, 1.5, 3])
        return norm.cdf(math.log(depth_m / 1.2) / 0.3)

    yearly = quad(lambda rate: out_at(1 / rate), 1e-9, 0.1, points=[0.002, 0.01])[0]
    result = run(
        pair(),
        "flood",
        AT_LOAD,
        by_period="10:0.5,100:1.5,500:3",
        whole_curve=False,
        hours=28,
        samples=3000,
    )
    assert 0.1 * chances(result)["bus:2"] == approx(yearly, rel=0.005)
    assert holds(result.metrics["eens_mwh_per_year"], yearly * 100 * 100)


@pytest.mark.parametrize("metres", [1.3, 1.55, 1.6, 1.85, 1.9, 2.6])
def test_a_barrier_between_two_maps_is_overtopped_as_often_as_their_curve_says(metres):
    def out_at(years):
        depth_m = np.interp(math.log(years), np.log([10, 1000]), [0.5, 3])
        return norm.cdf(math.log(depth_m / 1.2) / 0.3)

    overtopped = 0.1 / 100 ** ((metres - 0.3 - 0.5) / 2.5)
    yearly = quad(lambda rate: out_at(1 / rate), 1e-9, overtopped, points=[0.001])[0]
    walled = pair(measures=[f"barrier:2:{metres}"])
    result = run(walled, "flood", AT_LOAD, by_period="10:0.5,1000:3", samples=10)
    assert 0.1 * chances(result)["bus:2"] == approx(yearly, rel=0.05)


@pytest.mark.parametrize(("celsius", "is_idle"), [(45, False), (-10, True)])
def test_burying_counts_in_heat_alone(celsius, is_idle):
    scenario = pair(rating_mw=100, measures=["bury:1-2"])
    result = run(scenario, "temperature", EVERYWHERE, intensity=celsius, samples=10)
    assert ("no effect" in " ".join(result.warnings)) == is_idle


def test_a_place_with_its_longitude_first_is_refused_in_words():
    with pytest.raises(InputError, match="latitude comes first"):
        run(pair(), "flood", {"circle": "-95:30"})


def test_every_hazard_reads_along_the_route():
    north = pack_routes({0: np.array([[0, 10], [1, 10], [1, 11], [0, 11]])})
    straight, routed, up_north = pair(), pair(routes=north), {"circle": "1:10.5", "radius_km": 5}
    assert routed.grid.length_km == approx([3 * LINE_KM], rel=1e-3)
    found = [
        chances(run(one, "fire", where, samples=2))
        for one in (straight, routed)
        for where in (MIDWAY, up_north)
    ]
    assert found == [{"1-2": 1}, {}, {}, {"1-2": 1}]
    assert chances(run(routed.changed(measures=["parallel:1-2"]), "fire", MIDWAY, samples=2)) == {}


@pytest.mark.parametrize("model", ["field", "paper"])
def test_a_typhoon_on_a_route_equals_one_on_its_legs_as_lines(model):
    corners = np.array([[21.9, 112], [22.6, 112.1], [22.5, 112.9]])
    places = {"latitude": corners[:, 0], "longitude": corners[:, 1]}
    legs = Scenario(network=grid([0, 0, 100], [(1, 2, 0.1, 0), (2, 3, 0.1, 0)], {1: 150}, **places))
    whole = Scenario(network=grid([0, 0, 100], [(1, 3, 0.1, 0)], {1: 150}, **places))
    values = {
        "model": model,
        "pressure_drop_hpa": 50,
        "recovery": False,
        "sensitivity": False,
        "samples": 10,
    }
    apart, routed, straight = (
        run_study("typhoon", one, values).tables["corridors"]["failure_probability"]
        for one in (legs, whole.changed(routes=pack_routes({0: corners})), whole)
    )
    assert routed[0] == approx(1 - np.prod(1 - apart), rel=1e-4)
    assert routed[0] != approx(straight[0], rel=0.02)


@pytest.mark.slow
def test_a_surge_floods_substations_with_the_typhoon_and_a_barrier_keeps_it_out():
    calm = {
        "waypoints": "-1:11,1:11",
        "trip_scale": 0,
        "structure_scale": 0,
        "pressure_drop_hpa": 1,
        "sensitivity": False,
        "recovery_samples": 900,
    }
    work = project_of(
        pair(),
        {
            "typhoon": STEADY | calm,
            "hazard": AT_LOAD | {"intensity": 1.2, "hours": 28, "surge": True},
        },
    )
    result = run_project("typhoon", work)
    assert result.metrics["expected_shed_mw"].value == approx(50, rel=1e-3)
    assert holds(result.metrics["ens_mwh"], 50 * 100)
    assert (
        run_project("typhoon", work.changed(measures=["barrier:2:2"]))
        .metrics["expected_shed_mw"]
        .value
        < 1e-3
    )
    far = configured(work, "typhoon", waypoints="20:40,21:41")
    assert run_project("typhoon", far).metrics["expected_shed_mw"].value == 0
    with pytest.raises(InputError, match="surge needs the field model"):
        run_project("typhoon", configured(work, "typhoon", model="paper"))


@pytest.mark.slow
def test_plan_and_compare_know_footprints_and_their_measures():
    flood = AT_LOAD | {"intensity": 1.8, "name": "River"}
    work = project_of(
        pair(),
        {
            "hazard": [flood, MIDWAY | {"kind": "fire"}],
            "plan": {"against": "hazard", "budget": 5},
            "compare": {"against": "hazard"},
        },
    )
    assert run_project("plan", work).proposed == ("barrier:2:2.5",)
    card = run_project("compare", work.added(pair(measures=["bury:1-2"]), "Cable")).tables[
        "scorecard"
    ]
    assert card[card["loss"] == 0][["hazard", "scenario"]].values.tolist() == [["Fire", "Cable"]]
    assert set(card["hazard"]) == {"Fire", "River"}


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"path": "0:10,0:11", "area": "0:10,1:10,1:11"}, "only one of path and area"),
        ({"area": "0:10,1:10"}, "at least 3 points"),
        (AT_LOAD | {"per_year": 1, "return_years": 5}, "only one of per_year and return_years"),
        (AT_LOAD | {"kind": "earthquake", "intensity": 35}, "35 g is not from 0 to 4 g"),
        (AT_LOAD | {"kind": "ice", "surge": True}, "surge is a flood"),
        (AT_LOAD | {"use": "Other"}, "no footprint 'Other'; there are Flood"),
    ],
)
def test_a_footprint_that_makes_no_sense_is_refused(values, cause):
    with pytest.raises(InputError, match=cause):
        run_study("hazard", pair(), values)


@pytest.mark.slow
def test_equal_maps_for_two_periods_give_what_one_does():
    result = run(
        pair(), "flood", AT_LOAD, by_period={10: 9, 100: 9}, whole_curve=False, samples=500
    )
    assert result.metrics["expected_shed_mw"].value == approx(100, rel=0.005)
    assert result.metrics["eens_mwh_per_year"].value == approx(1200, rel=0.005)


def test_a_rarer_map_is_never_milder():
    result = run(pair(), "flood", AT_LOAD, by_period={10: 9, 100: 0.1}, samples=200)
    assert result.tables["assets"][["intensity", "failure_probability"]].iloc[0].tolist() == approx(
        [9, 1]
    )
    assert any("a rarer map is milder" in words for words in result.notes)


@pytest.mark.slow
def test_a_plan_builds_its_barrier_as_high_as_the_water_and_its_freeboard():
    flood = AT_LOAD | {"intensity": 4.2}
    plan = run_study(
        "plan",
        pair(),
        {"against": "hazard", "budget": 20} | flood,
    )
    assert plan.proposed == ("barrier:2:4.5",)


def test_a_unit_beside_a_drawn_shape_is_refused():
    with pytest.raises(InputError, match="intensity in m"):
        run(pair(), "flood", AT_LOAD, intensity=3, unit="ft")


@pytest.mark.slow
@pytest.mark.parametrize("values", [{}, {"precision": 20}])
def test_a_measure_that_does_nothing_changes_nothing_at_the_usual_numbers_of_samples(values):
    values = values | {"kind": "earthquake", "intensity": 0.3} | AT_LOAD
    result = run_study("hazard", pair(measures=["anchor:2"]), values)
    assert result.metrics["ens_mwh"].value > 0
    assert {one.value for one in result.change.values()} == {0}
