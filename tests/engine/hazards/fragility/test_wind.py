"""The same gust does the same damage, whether it is a hurricane's or that of a drawn footprint."""

import numpy as np
import pytest
from pytest import approx

from engine.hazards.drawn.hazard import DrawnHazard
from engine.hazards.drawn.settings import Settings as DrawnSettings
from engine.hazards.typhoon import one_storm
from engine.hazards.typhoon.exposure import Exposure
from engine.hazards.typhoon.field.damage import FieldDamage
from engine.hazards.typhoon.storms import Storm
from engine.hazards.typhoon.winds import wind_of
from engine.scenario import Scenario
from tests.grids import grid

HOURS = 6


def steady_gust(kv, wind_ms, measures=(), **values):
    """A line at sea that runs round the eye of a storm that stands still, so that all of it meets
    one gust for `HOURS`. Returns that storm's damage, and the fragilities of a footprint with the
    same gust: of the line, and of the substations."""
    network = grid(
        [0, 10], [(1, 2, 0.1, 0)], {1: 50}, latitude=[20.3, 20.3], longitude=[-130.01, -129.99],
        kv=[kv, kv],
    )  # fmt: skip
    scenario = Scenario(network=network, measures=measures, lines={"1-2": {"length_km": 40}})
    settings = one_storm.Settings(**values).on(scenario)
    storm = Storm("Still", 1.0, *np.outer([20, -130, 60, wind_ms, 33.4], np.ones(HOURS)))
    wind = wind_of(storm, settings)
    gust_ms = float(wind.at_buses(network.buses)[0]) * settings.gust_per_mean
    shape = {"kind": "wind", "circle": "20.3:-130", "radius_km": 50, "hours": HOURS}
    drawn = DrawnHazard(scenario, DrawnSettings.checked(shape | {"intensity": gust_ms} | values))
    return FieldDamage(Exposure.of(scenario, settings), wind, settings), *drawn.rarest


@pytest.mark.parametrize(
    ("kv", "wind_ms", "measures", "values"),
    [
        (138, 35, (), {}),
        (138, 41, ("harden:1-2:7",), {}),
        (230, 33, (), {"structure_scale": 3, "trip_scale": 0.5, "structures_per_fall": 2}),
        (345, 38, (), {"substation_median_ms": 70, "trip_from_ms": 30}),
        (138, 40, ("bury:1-2",), {}),
    ],
)
def test_the_chances_of_damage_are_the_same(kv, wind_ms, measures, values):
    hurricane, line, substations = steady_gust(kv, wind_ms, measures, **values)
    falls, trips = hurricane.exposure.parts.total_rates(hurricane.wind)
    line_out, *substations_out = -np.expm1(-falls - trips)
    # A hurricane's falls are a Poisson count and a footprint's a binomial one, which differ a little.
    assert [line_out, -np.expm1(-falls[0])] == approx(line.chances[:, 0], rel=0.02)
    assert substations_out == approx(substations.chance, rel=0.02)
    assert (0.05 < line_out < 0.95) == ("bury:1-2" not in measures)


def test_repairs_take_as_long_and_cost_as_much_on_average():
    repair = {"line_repair_hours": 14, "tower_repair_hours": 80, "substation_repair_hours": 60}
    hurricane, line, substations = steady_gust(138, 38, **repair)
    damage = [hit for number in range(1500) for hit in hurricane.event(number).damage]
    states = [(one, at) for one in (line, substations) for at in range(len(one.states))]
    assert [one.states[at].name for one, at in states] == ["Trip", "Structures", "Substation"]
    for fragility, at in states:
        own = [hit for hit in damage if hit.kind == fragility.states[at].name]
        hours, cost = np.mean([(hit.work_hours, hit.cost) for hit in own], axis=0)
        assert hours == approx(fragility.work_hours[at].mean(), rel=0.07)
        assert cost == approx(fragility.costs[at].mean(), rel=0.05)
