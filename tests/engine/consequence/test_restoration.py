"""The one restoration engine, on events written out by hand."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from pytest import approx

from engine.consequence.damage import Conditions, Damage, Event
from engine.consequence.restoration.crews import Repair, first_come, schedule
from engine.consequence.restoration.profile import ALL_YEAR, profile_of
from engine.consequence.restoration.restorer import Restoration
from engine.consequence.restoration.timeline import Circumstances
from engine.consequence.settings import RestorationSettings
from engine.formats.bundled import bundled_json, bundled_network
from engine.formats.tracks.track import hours_at
from engine.grid.names import find
from engine.hazards.cascade.settings import Settings as CascadeSettings
from engine.hazards.fragility.wind_repair import WaitForCalm
from engine.scenario import Scenario
from engine.settings import File
from engine.solver.load_shed.compiled.model import CRITICAL, TOTAL, WEIGHTED
from tests.grids import STEADY, grid, random_grid, seeds

ONE_LINE = Scenario(network=grid([0, 10], [(1, 2, 0.1, 0)], {1: 20}), island_rule="all")
DISPATCHES = ["as-needed", "look-ahead"]


def event(scenario, *outages, **more):
    """Each outage: a component's name, the hour at which it fails, and its hours of work."""
    damage = (Damage(tuple(find(scenario.grid, name)), *when, "Any") for name, *when in outages)
    return Event(tuple(damage), **more)


def steady(**values):
    return RestorationSettings(**STEADY | values)


def restored(scenario, *outages, conditions=None, **values):
    happens = event(scenario, *outages, conditions=conditions)
    return Restoration(scenario, steady(**values)).restore(happens)


@pytest.mark.parametrize("form", [*DISPATCHES, "plain"])
@pytest.mark.parametrize(
    ("measures", "values", "out", "ens_mwh"),
    [
        ([], {}, "1-2", 45),
        ([], {}, "bus:2", 45),
        (["der:2:4"], {}, "1-2", 27),
        (["der:2:4"], {}, "bus:2", 45),  # it stands at the bus that is out
        (["storage:2:10:2"], {}, "1-2", 25),  # carries the island for exactly its energy
        (["storage:2:10:5"], {}, "1-2", 0),
        (["storage:2:4:3", "storage:2:3:100"], {}, "1-2", 45 - 12 - 13.5),
        (["storage:1:20:3"], {}, "1-2", 45),
        (["pv:2:8"], {}, "1-2", 27),
        (["repair:0.5"], {"repair_scale": 4}, "1-2", 90),
        ([], {"restart_hours": 2}, "gen:1", 65),
        ([], {"ramp_per_hour": 0.2}, "gen:1", 45 + 0.5 * 8 + 4),  # 2 MW by hour 5, 6 MW by hour 6
    ],
)
def test_cases_solved_by_hand(form, measures, values, out, ens_mwh):
    scenario = ONE_LINE.changed(measures=measures)
    values = values | {"load_profile": [(1, 0.5)]}
    if form == "plain":
        restoration = Restoration(scenario, steady(**values))
        steps, shed_mw = restoration.shed_plainly(event(scenario, (out, 0, 4.5)))
        assert steps.hours @ shed_mw[:, TOTAL] == approx(ens_mwh, abs=1e-3)
    else:
        found = restored(scenario, (out, 0, 4.5), storage_dispatch=form, **values)
        assert found.energy_mwh[TOTAL] == approx(ens_mwh, abs=1e-3)


def test_a_link_can_be_damaged():
    linked = Scenario(network=grid([0, 10], [], {1: 20}, links=[(1, 2, 0, 50)]))
    assert restored(linked, ("hvdc:1-2", 3, 2)).energy_mwh[TOTAL] == approx(20)


@pytest.mark.parametrize("dispatch", DISPATCHES)
@pytest.mark.parametrize(("spare_mw", "recharged_mwh"), [(0, 0), (4, 8), (50, 20)])
def test_a_battery_recharges_with_what_is_to_spare(dispatch, spare_mw, recharged_mwh):
    network = grid([0, 10], [(1, 2, 0.1, 10 + spare_mw)], {1: 100})
    scenario = Scenario(network=network, measures=["storage:2:10:3"])
    found = restored(scenario, ("1-2", 0, 5), ("1-2", 7, 5), storage_dispatch=dispatch)
    assert found.energy_mwh[TOTAL] == approx(100 - 30 - recharged_mwh, abs=1e-2)


@pytest.mark.slow
@given(seeds)
def test_one_battery_run_as_needed_equals_the_program_with_foresight(seed):
    """With one battery and equal loads, waiting gains nothing, so the two must agree."""
    network = random_grid(seed, awkward=False)
    network = network.replace(branches=network.branches.replace(rating_mw=0 * network.branches.tap))
    scenario = Scenario(network=network, measures=["storage:2:20:2"])
    random = np.random.default_rng(seed)
    rows = random.integers(len(network.branches), size=4) + 1
    outages = [(f"#{row}", *random.uniform(0, 6, 2)) for row in rows]
    greedy, planned = (
        Restoration(scenario, steady(storage_dispatch=dispatch)) for dispatch in DISPATCHES
    )
    course = planned.timeline.course(planned.repairs(event(scenario, *outages)), None)
    given = planned.timeline.steps(course, Circumstances()), course, Circumstances()
    totals = [
        found.steps.hours @ found.shed_mw[:, TOTAL]
        for found in (greedy._dispatch(*given), planned._dispatch(*given))
    ]
    assert totals[0] == approx(totals[1], rel=1e-3, abs=0.01)


def test_an_event_carries_load_and_capacity_by_the_hour():
    conditions = Conditions(np.array([[1], [3], [2.5]]), np.array([[0.4], [1], [1]]))
    found = restored(ONE_LINE, conditions=conditions)
    assert found.total_mw.tolist() == approx([2, 10, 5, 0])
    worst = Event((), conditions=conditions).worst_state(ONE_LINE.grid)
    assert (worst.load_scale.item(), worst.capacity_mw.item()) == (3, 20)
    by_bus = Conditions(np.array([[9, 2.2]]), np.ones((1, 1)))
    assert restored(ONE_LINE, ("1-2", 0.5, 1), conditions=by_bus).energy_mwh[TOTAL] == approx(
        1 + 11 + 5
    )


@pytest.mark.parametrize("dispatch", DISPATCHES)
@pytest.mark.parametrize("measures", [[], ["storage:2:10:2"]])
@pytest.mark.parametrize("values", [{}, {"start": "summer-day"}])
def test_the_standing_shed_is_no_part_of_the_loss(dispatch, measures, values):
    network = grid([0, 80, 10, 0], [(1, 2, 0.1, 50), (1, 3, 0.1, 0), (1, 4, 0.1, 0)], {1: 150})
    scenario = Scenario(network=network, measures=measures)
    values = values | {"storage_dispatch": dispatch}
    assert not restored(scenario, ("1-4", 1, 30), **values).loss_mw.any()
    profile = profile_of(steady(**values), network, ALL_YEAR)
    load_mwh = 10 * (profile.load_scale[1:6].sum() if profile else 5)
    assert restored(scenario, ("1-3", 1, 5), **values).energy_mwh[TOTAL] == approx(
        load_mwh, abs=1e-3
    )


def test_critical_and_weighted_energy():
    network = grid([0, 10, 30], [(1, 2, 0.1, 0), (2, 3, 0.1, 0)], {1: 50})
    scenario = Scenario(network=network, critical=[2], weights={3: 2})
    energy_mwh = restored(scenario, ("1-2", 0, 2)).energy_mwh
    assert energy_mwh[[TOTAL, CRITICAL, WEIGHTED]] == approx([80, 20, 140])


def test_a_repair_of_months_counts_every_hour_of_the_cascade_papers_week():
    restoration = Restoration(ONE_LINE, CascadeSettings())
    found = restoration.restore(event(ONE_LINE, ("1-2", 0, 3000.25)))
    week = np.array(bundled_json("profile"))[18 : 18 + 168, 0]
    load = np.resize(week / week.max(), 3001)
    assert found.energy_mwh[TOTAL] == approx(10 * (load[:-1].sum() + load[-1] / 4))
    assert found.duration_hours == approx(3000.25)
    assert len(found.total_mw) < 700
    assert found.total_mw[found.step_at(np.arange(3001) + 0.1)] == approx(10 * load)


def test_crews_queue_and_wait_for_calm():
    damage = [
        Damage((0,), 0, 4, ""),
        Damage((1,), 1, 2, ""),
        Damage((0,), 2, 9, ""),
        Damage((0,), 5, 1, ""),
    ]

    def spans(crews):
        return [(r.start, r.end) for r in schedule(damage, crews, first_come)]

    assert spans(None) == [(0, 11), (1, 3)]
    assert spans(1) == [(0, 11), (11, 13)]
    calm = WaitForCalm(np.array([[50, 30, 10, 40.0]]), 1.0, 20)
    assert schedule(damage[:1], None, first_come, calm)[0].start == 2


@pytest.mark.slow
@pytest.mark.parametrize(("order", "within"), [("most-load-first", 0.02), ("look-ahead", 0.05)])
def test_the_repair_order_is_near_the_best_of_all(order, within):
    scenario = Scenario(network=bundled_network("ieee14"))
    restoration = Restoration(scenario, steady(crews=1, repair_order=order))
    random, totals = np.random.default_rng(0), []

    def energy_mwh(order):
        ends = np.cumsum([hit.work_hours for hit in order])
        return restoration.follow(
            list(map(Repair, order, 0 * ends, ends)), None, Circumstances()
        ).energy_mwh[TOTAL]

    while len(totals) < 40:
        branches = random.choice(20, 5, replace=False)
        damage = [Damage((int(b),), 0.0, random.uniform(5, 50), "Line") for b in branches]
        if energy_mwh(damage) > 0:
            ours = restoration.restore(Event(damage)).energy_mwh[TOTAL]
            totals.append([ours, energy_mwh(damage), min(map(energy_mwh, permutations(damage)))])
    ours, in_order_of_failure, best = np.sum(totals, axis=0)
    assert -1e-9 <= ours / best - 1 < within
    assert in_order_of_failure / best - 1 > 0.5


def test_the_mean_loss_is_the_triangles_area_over_its_length():
    trajectory = restored(ONE_LINE.changed(measures=["storage:2:4:5"]), ("1-2", 5, 10))
    figures = trajectory.curve.trapezoid(trajectory.energy_mwh[0])
    assert (figures["outage_hours"], figures["mean_loss_mw"]) == approx((10, (6 * 5 + 10 * 5) / 10))


def profile_from(first, hours, zone=""):
    """Its load is 100 plus the hour of the day, and its PV the month over 12."""
    times = np.datetime64(first, "m") + np.arange(hours) * np.timedelta64(1, "h")
    rows = [f"{t:%Y-%m-%d %H:%M}{zone},{100 + t.hour},{t.month / 12}" for t in times.tolist()]
    file = File("\n".join(["time,load,pv", *rows]).encode(), "profile.csv")
    values = RestorationSettings.from_files({"load_profile": file}, {}, ONE_LINE)
    return {key: value for key, value in values.items() if key != "notes"}


@pytest.mark.slow
@pytest.mark.parametrize("zone", ["", "-06:00"])
@pytest.mark.parametrize("first", ["2030-01-01T00:00", "2030-01-01T12:00", "2029-04-17T05:00"])
def test_seasons_go_by_the_timestamps(first, zone):
    values = profile_from(first, 8771, zone)
    south = ONE_LINE.changed(coordinates={1: (-30, 150), 2: (-31, 150)}).grid
    for start, where, hour, month in (
        ("winter-night", ONE_LINE.grid, 18, 1),
        ("summer-day", ONE_LINE.grid, 8, 6),
        ("winter-night", south, 18, 7),
    ):
        profile = profile_of(RestorationSettings(start=start, **values), where, ALL_YEAR)
        assert 123 * profile.load_scale[:96] == approx(100 + (hour + np.arange(96)) % 24)
        assert (12 * profile.solar[0], profile.warnings) == (approx(month), ())


def test_a_profile_without_the_season_is_warned_of():
    values = profile_from("2030-01-01T12:00", 100)
    assert values["profile_first_hour"] == hours_at(2030, 1, 1, 12)
    profile = profile_of(RestorationSettings(start="summer-day", **values), ONE_LINE.grid, ALL_YEAR)
    assert 123 * profile.load_scale[:96] == approx(100 + (8 + np.arange(96)) % 24)
    assert "no summer" in profile.warnings[0]
