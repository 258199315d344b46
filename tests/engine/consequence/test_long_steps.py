"""Sampling an event's hours, beside solving each of them."""

import numpy as np
import pytest
from pytest import approx

from engine.consequence.damage import Damage, Event
from engine.consequence.restoration.restorer import Restoration
from engine.consequence.settings import RestorationSettings
from engine.project.running import run_study
from engine.scenario import Scenario
from tests.grids import STEADY, grid

# Forty loads of 10 MW, each on a line of its own. One returns every 3 hours.
STAR = Scenario(network=grid([0, *[10] * 40], [(1, bus, 0.1, 0) for bus in range(2, 42)], {1: 500}))
ALL_FAIL = Event(tuple(Damage((line,), 5, 3 * (line + 1), "Line") for line in range(40)))
MOMENTS = (np.arange(60) + 0.5) / 60


def energies_mwh(scenario, event, **values):
    """With the long steps read at moments that are spread evenly, as their random draws are."""
    restoration = Restoration(scenario, RestorationSettings(**values))
    drawn, repairs = restoration.timeline.circumstances(event, 0), restoration.repairs(event)
    each = (restoration.follow(repairs, None, drawn._replace(moment=one)) for one in MOMENTS)
    return np.array([trajectory.energy_mwh[0] for trajectory in each])


@pytest.mark.parametrize("most_steps", [4, 20])
def test_the_sampled_energy_is_right_on_average(most_steps):
    sampled_mwh = energies_mwh(STAR, ALL_FAIL, most_steps=most_steps, **STEADY)
    assert sampled_mwh.mean() == approx(10 * 3 * 40 * 41 / 2, rel=0.005)
    assert sampled_mwh.std() > 0


def test_it_is_so_with_load_that_follows_the_year_too():
    exact_mwh = Restoration(STAR, RestorationSettings()).restore(ALL_FAIL).energy_mwh[0]
    assert energies_mwh(STAR, ALL_FAIL, most_steps=20).mean() == approx(exact_mwh, rel=0.005)


def test_a_few_outages_keep_their_exact_hours():
    event = Event((Damage((0,), 7, 300, "Line"), Damage((1,), 11.5, 40, "Line")))
    trajectory = Restoration(STAR, RestorationSettings(most_steps=20)).restore(event)
    loads_out = trajectory.total_mw / (10 * trajectory.load_share)
    assert len(loads_out) < 20
    assert trajectory.steps.hours @ loads_out == approx(340)


def test_a_source_is_judged_at_the_same_moments_as_the_grid_without_it():
    """So sampling adds no noise to what it saves: 4 MW at the load that is out for 120 hours."""
    settings = RestorationSettings(
        most_steps=20, added_availability=1, island_restart_hours=0, start="steady"
    )
    without, built = (
        Restoration(one, settings).restore(ALL_FAIL, number=3).energy_mwh[0]
        for one in (STAR, STAR.changed(measures=["der:41:4"]))
    )
    assert without - built == approx(4 * 120)


@pytest.mark.parametrize("out", ["one line", "both lines"])
def test_a_battery_saves_as_much_as_hour_by_hour(out):
    """Behind one weak line it recharges every night, for three weeks. Cut off, it runs only once."""
    lines = [(1, 2, 0.1, 100), (1, 2, 0.1, 70)]
    bare = Scenario(network=grid([0, 100], lines, {1: 500}))
    event = Event((Damage((0,) if out == "one line" else (0, 1), 30, 500, "Line"),))
    values = {"start": "summer-day", "added_availability": 1}

    def saved_mwh(energy_mwh):
        return energy_mwh(bare) - energy_mwh(bare.changed(measures=["storage:2:5:4"]))

    exact = saved_mwh(
        lambda one: Restoration(one, RestorationSettings(**values)).restore(event).energy_mwh[0]
    )
    sampled = saved_mwh(lambda one: energies_mwh(one, event, most_steps=48, **values).mean())
    assert exact > 200 if out == "one line" else exact == approx(20)
    assert sampled == approx(exact, rel=0.1)


def test_a_study_that_samples_hours_says_so_and_comes_close(rts24):
    values = {"samples": 20, "routes": False, "wind_scale": 1.2}
    whole, sampled = (run_study("windstorm", rts24, values | v) for v in ({}, {"most_steps": 48}))
    assert sampled.metrics["ens_mwh"].value == approx(whole.metrics["ens_mwh"].value, rel=0.05)
    assert sampled.metrics["ens_mwh"].value != whole.metrics["ens_mwh"].value
    assert any("random sample of its hours" in note for note in sampled.notes)
