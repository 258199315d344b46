"""What a measure adds meets a storm like any asset of its kind, on draws of its own."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from engine.grid.names import exact_names
from engine.hazards.typhoon import all_storms, one_storm, risk_settings
from engine.hazards.windstorm import hazard as windstorm
from engine.measures.catalogue import parse_measure
from engine.project.running import run_study
from engine.scenario import Scenario
from tests.engine.hazards.typhoon.field_networks import QUICK, RADIAL, passing
from tests.grids import grid

RING = Scenario(
    network=grid(
        [0, 40, 30, 25],
        [(1, 2, 0.1, 0), (2, 3, 0.1, 0), (3, 4, 0.1, 0), (1, 4, 0.1, 0)],
        {1: 200},
        latitude=[22.3, 22.2, 22.5, 22.4],
        longitude=[112.4, 112.0, 112.3, 111.9],
    )
)
DEEP = {"coast": "21.7:111.8,22:113", "pressure_mu": 4.4, "pressure_sigma": 0.1, "samples": 6}
MEASURES = [
    "parallel:1-2", "parallel:3-4", "line:1:3:100", "line:1:2:100", "pv:2:10", "pv:3:10", "der:2:10",
    "storage:3:10:4", "harden:1-2:10", "bury:2-3",
]  # fmt: skip


def named(hazard, event):
    """Each damage, with its components' names and the hour from which a crew may work on it."""
    names = exact_names(hazard.scenario.grid)
    return sorted(
        (
            [names[slot] for slot in hit.components],
            *hit[1:],
            event.safe_from(hit, 0.0) if event.safe_from and hit.needs_crew else 0,
        )
        for hit in event.damage
    )


@pytest.mark.parametrize("measure", ["der:2:10", "storage:2:10:100"])
def test_an_added_source_goes_out_with_its_substation(measure):
    """It could serve all 10 MW, so load is shed only if bus 2 itself goes out."""
    values = QUICK | {"track": passing(45), "recovery": False, "order": 3, "samples": 2}
    metrics = run_study("typhoon", RADIAL.changed(measures=[measure]), values).metrics
    each = metrics["substations_lost"].value / 2  # the storm passes both alike
    assert 0.1 < each < 0.9
    assert metrics["expected_shed_mw"].value == approx(10 * each, rel=0.03)


def test_added_pv_stops_under_the_cloud_for_as_long_as_a_solar_farm_beside_it():
    units = RADIAL.network.generators
    farm = units.replace(bus=np.array([1]), fuel=np.array(["solar"], dtype=object))
    network = RADIAL.network.replace(generators=units.extended(farm))
    scenario = Scenario(network=network, measures=("pv:2:10",))
    storm = one_storm.OneTyphoon(scenario, one_storm.Settings(track=passing(38)))
    stops = {name: rest for (name,), *rest in named(storm, storm.event(0))}
    assert stops["pv:2/1"] == stops["gen:2/1"]
    assert stops["pv:2/1"][1] > 5  # hours


@pytest.mark.parametrize(
    "hazard",
    [
        one_storm.OneTyphoon(RING, one_storm.Settings(pressure_drop_hpa=80)),
        one_storm.OneTyphoon(RING, one_storm.Settings(pressure_drop_hpa=80, model="paper")),
        windstorm.Windstorm(RING, windstorm.Settings(wind={1: [42] * 2})),
    ],
    ids=["field", "paper", "windstorm"],
)
def test_an_added_circuit_fails_in_the_same_events_whatever_else_is_added(hazard):
    def failures(*measures):
        built = hazard.on(RING.changed(measures=measures))
        hits = [named(built, built.event(number)) for number in range(30)]
        return [[hit for hit in each if hit[0] == ["1-2/2"]] for each in hits]

    alone = failures("parallel:1-2")
    assert any(alone)
    assert failures("line:1:3:100", "parallel:3-4", "parallel:1-2") == alone


@pytest.fixture(scope="module", params=["field", "paper"])
def storms(request):
    own = risk_settings.Settings.checked(DEEP | {"model": request.param, "recovery": True})
    return all_storms.AllTyphoons(RING, own)


@settings(max_examples=25)
@given(st.lists(st.sampled_from(MEASURES), min_size=2, max_size=5, unique=True), st.data())
def test_an_event_drawn_again_equals_a_fresh_one(storms, measures, data):
    """However the new measures move the rows of those that were there."""
    first = data.draw(st.integers(0, len(measures) - 1))
    earlier = storms.on(RING.changed(measures=measures[:first]))
    later = storms.on(earlier.scenario.with_added(list(map(parse_measure, measures[first:]))))
    for number in range(4):
        again = later.event_again(number, earlier, earlier.event(number))
        fresh = later.event(number)
        assert (named(later, again), again.weight) == (named(later, fresh), fresh.weight)
