"""What a measure adds meets a footprint like any asset of its kind, and so do the file's plants."""

import math

import pytest
from pytest import approx
from scipy.stats import norm

from engine.grid.names import describe
from engine.hazards.drawn.hazard import DrawnHazard
from engine.hazards.drawn.settings import Settings
from engine.scenario import Scenario
from tests.engine.hazards.drawn.networks import AT_LOAD, AT_PLANT, EVERYWHERE, pair
from tests.grids import grid


def hazard(scenario, kind, shape, **values):
    return DrawnHazard(scenario, Settings.checked({"kind": kind} | shape | values))


def column(one, name):
    return dict(one.exposed[["asset", name]].to_numpy())


def out_in(one, number):
    network = one.scenario.grid
    return set(describe(network, one.event(number).worst_state(network).out[0]))


def test_in_the_cold_a_der_fails_as_a_gas_turbine_and_panels_and_batteries_do_not():
    scenario = pair(measures=["der:2:60", "der:2:70:following", "pv:2:50", "storage:2:50:4"])
    cold = hazard(scenario, "temperature", EVERYWHERE, intensity=-5, daily_swing_c=0)
    assert column(cold, "failure_probability") == approx(
        {"gen:1": 0.133, "der:2": 0.199, "pv:2": 0, "storage:2": 0}  # as at −15 °C
    )


def test_an_earthquake_damages_added_sources_as_small_plants_and_they_cost_their_repair():
    states = ((0.21, 0.55), (0.48, 0.5), (0.78, 0.5))
    moderate, extensive, complete = (norm.cdf(math.log(0.4 / g) / beta) for g, beta in states)
    share = 0.35 * (moderate - extensive) + 0.72 * (extensive - complete) + complete
    scenario = pair(measures=["der:1:120", "pv:1:50", "storage:1:10:4"])
    quake = hazard(scenario, "earthquake", AT_PLANT, intensity=0.4)
    millions = {"gen:1": 150, "der:1": 120, "pv:1": 50, "storage:1": 15.01}
    for name, value in millions.items():  # together they would be a large plant
        assert column(quake, "failure_probability")[name] == approx(moderate)
        assert column(quake, "repair_cost")[name] == approx(share * value)


def test_a_plant_has_its_own_repair_days():
    quake = hazard(pair(), "earthquake", AT_PLANT, intensity=0.5)
    damage = [hit for number in range(200) for hit in quake.event(number).damage]
    for own_staff, days in ((True, [3.6, 22, 65]), (False, [3, 7, 30])):
        assert sorted({h.work_hours / 24 for h in damage if h.own_staff == own_staff}) == approx(
            days
        )


@pytest.mark.parametrize(("kv", "median_g"), [(150, 0.29), (161, 0.25)])
def test_150_kv_is_low_voltage(kv, median_g):
    network = pair().network
    scenario = Scenario(network=network.replace(buses=network.buses.replace(kv=[kv, kv])))
    quake = hazard(scenario, "earthquake", AT_LOAD, intensity=median_g)
    assert column(quake, "failure_probability") == {"bus:2": approx(0.5)}


def test_a_flood_costs_the_repair_of_the_plants_and_of_added_positions():
    # At 5 ft: 8 % of each position at 2.3 million, and 12 % of each MW at a million.
    values = {"intensity": 1.524, "flood_median_m": 0.1}
    plain = hazard(pair(), "flood", AT_PLANT, **values)
    assert column(plain, "repair_cost") == {"bus:1": approx(0.08 * 2.3 + 0.12 * 150)}
    built = hazard(pair(measures=["der:1:50", "parallel:1-2"]), "flood", AT_PLANT, **values)
    assert column(built, "repair_cost") == {"bus:1": approx(0.08 * 4.6 + 0.12 * 200)}


@pytest.mark.parametrize(
    ("kind", "intensity", "measure", "other", "name"),
    [
        ("earthquake", 0.25, "storage:3:20:4", "der:2:10", "storage:3"),
        ("temperature", -12, "der:3:20", "der:2:10", "der:3"),
        ("ice", 19, "parallel:2-3", "line:1:3:100", "2-3/2"),
    ],
)
def test_another_measure_changes_no_draw(kind, intensity, measure, other, name):
    places = {"latitude": [0, 0, 0], "longitude": [10, 10.5, 11], "kv": [138] * 3}
    network = grid([0, 50, 50], [(1, 2, 0.1, 0), (2, 3, 0.1, 0)], {1: 150}, **places)
    alone, beside = (
        hazard(Scenario(network=network, measures=own), kind, EVERYWHERE, intensity=intensity)
        for own in ([measure], [other, measure])
    )
    assert any(name in out_in(alone, number) for number in range(40))
    for number in range(40):
        assert out_in(alone, number) == out_in(beside, number) - {"der:2", "1-3"}
