"""Unless told otherwise, a year's events are sampled until their cost is within 10 %."""

import numpy as np
from pytest import approx

from engine.project.running import run_study
from tests.engine.hazards.drawn.networks import AT_LOAD, pair
from tests.grids import STEADY, hazard_on

FLOOD = STEADY | AT_LOAD | {"kind": "flood", "intensity": 1.3}


def risk(**values):
    return run_study("risk", pair(), FLOOD | {"hazards": "hazard", "per_year": 0.01} | values)


def per_cent(estimate):
    return 50 * (estimate.high - estimate.low) / estimate.value


def test_sampling_goes_on_until_the_cost_is_precise_and_more_effort_goes_further():
    usual, more = (risk(intensity=1.05, effort=one).metrics["cost_per_year"] for one in (1, 2))
    assert 500 < usual.samples < 2000
    assert 9 < per_cent(usual) <= 10.01
    assert more.samples == approx(2 * usual.samples, rel=0.25)


def test_a_hard_case_stops_and_says_what_it_has_reached():
    result = risk(intensity=0.72)
    cost = result.metrics["cost_per_year"]
    assert cost.samples == 2000
    assert per_cent(cost) > 10
    assert any(f"± {per_cent(cost):.0f} %" in note for note in result.notes)
    assert not any("precision" in warning for warning in result.warnings)


def test_a_number_of_events_or_a_quick_look_is_taken_as_it_is():
    assert risk(intensity=0.72, samples=70).metrics["cost_per_year"].samples == 70
    assert risk(intensity=0.72, effort=0.1).metrics["cost_per_year"].samples == 50


def test_no_measure_or_slope_changes_which_return_periods_are_drawn():
    def weights(scenario, **values):
        flood = hazard_on(scenario, "hazard", **FLOOD, return_years=100, yearly=True, **values)
        return [event.weight for event in flood.events(range(400)).values()]

    usual = weights(pair())
    assert np.mean(usual) == approx(1, abs=0.05)
    assert weights(pair(measures=["barrier:2:2"])) == weights(pair(), slope=0.1) == usual
