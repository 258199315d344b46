"""How often a footprint strikes: its curve of return periods, its places, and its crews."""

import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import quad
from scipy.stats import norm

from engine.hazards.drawn.examples import examples
from engine.hazards.drawn.hazard import DrawnHazard
from engine.hazards.drawn.settings import Settings
from engine.project.configuring import configured
from engine.project.footprints import other_footprints
from engine.project.inputs import settings_in
from engine.project.project import Project
from engine.project.running import run_project, run_study
from engine.project.saving import read_project, write_project
from engine.scenario import Scenario
from engine.studies.risk.rated_hazards import counted_hazards
from tests.engine.formats.footprint_files import read
from tests.engine.hazards.drawn.networks import (
    AT_LOAD,
    AT_PLANT,
    EVERYWHERE,
    LINE_KM,
    MIDWAY,
    holds,
    pair,
)
from tests.gis import box, geojson
from tests.grids import grid
from tests.projects import project_of

FLOOD = AT_LOAD | {"kind": "flood", "intensity": 2, "return_years": 100}
STEADY = {"start": "steady"}


def yearly(scenario, values):
    return DrawnHazard(scenario, Settings.checked(values).for_a_year())


def outages_per_year(hazard, asset):
    return hazard.per_year * hazard.exposed.set_index("asset")["failure_probability"][asset]


def floodings_per_year(depths_m, years, held_m=0):
    """The integral over the rate, with the depth straight in the logarithm of the return period."""

    def out(log_years):
        depth_m = np.interp(log_years, np.log(years), depths_m)
        chance = norm.cdf(math.log(depth_m / 1.2) / 0.3) if depth_m > held_m else 0
        return chance * math.exp(-log_years)

    return quad(out, math.log(years[0]), 25, points=np.log(years[1:]), limit=200)[0]


def test_one_return_period_is_a_point_on_a_curve():
    by_hand = floodings_per_year([0, 4], [1, 10_000])  # a metre more for each tenfold
    assert outages_per_year(yearly(pair(), FLOOD), "bus:2") == approx(by_hand, rel=0.005)
    flatter = floodings_per_year([0, 1.5, 3], [1, 10, 10_000])
    own = yearly(pair(), FLOOD | {"slope": 0.25})
    assert outages_per_year(own, "bus:2") == approx(flatter, rel=0.005)


@pytest.mark.parametrize(
    "values", [{"return_years": None, "per_year": 0.01}, {"whole_curve": False}]
)
def test_a_yearly_rate_is_exactly_that_event(values):
    hazard = yearly(pair(), FLOOD | values)
    assert outages_per_year(hazard, "bus:2") == approx(0.01 * norm.cdf(math.log(2 / 1.2) / 0.3))
    assert not any("slope" in changes for changes in hazard.settings.uncertain().values())


def test_the_curve_goes_on_beyond_several_maps():
    hazard = yearly(pair(measures=["barrier:2:3.6"]), AT_LOAD | {"by_period": "100:2,500:3"})
    by_hand = floodings_per_year([0, 2, 3, 6], [1, 100, 500, 50_000], held_m=3.3)
    assert outages_per_year(hazard, "bus:2") == approx(by_hand, rel=0.05)


@pytest.mark.parametrize(
    ("kind", "given", "tenfold"),
    [("wind", 50, 60), ("ice", 10, 17), ("earthquake", 0.2, 0.43), ("temperature", -10, -12)],
)
def test_every_kind_with_an_intensity_has_a_curve(kind, given, tenfold):
    hazard = yearly(pair(), EVERYWHERE | {"kind": kind, "intensity": given, "return_years": 100})
    at_years = {years: exposure.at_buses[0] for years, exposure in hazard.curve}
    assert (at_years[100], at_years[1000]) == approx((given, tenfold))
    assert at_years[1] == hazard.settings.scale.mild


def test_a_fire_has_none():
    assert yearly(pair(), MIDWAY | {"kind": "fire", "return_years": 10}).per_year == 0.1


def test_sensitivity_tries_other_slopes_on_the_same_events():
    hazard = yearly(pair(), FLOOD)
    others = [
        yearly(pair(), FLOOD | changes)
        for changes in hazard.settings.uncertain().values()
        if "slope" in changes
    ]
    assert [one.settings.slope for one in others] == approx([1 / 3, 0.75])
    for one in others:
        assert [one.event(n).weight for n in range(9)] == [hazard.event(n).weight for n in range(9)]


@pytest.mark.slow
def test_the_hazards_page_shows_the_event_and_the_yearly_figure_of_risk():
    walled = pair(measures=["barrier:2:2.5"])
    work = project_of(walled, {"hazard": FLOOD, "risk": {"hazards": ["hazard"], "effort": 0.1}})
    page, risk = run_project("hazard", work), run_project("risk", work)
    assert page.metrics["ens_mwh"].value == 0
    for own, other in ((page, risk), (page.without_measures, risk.without_measures)):
        figures = [one.metrics["eens_mwh_per_year"].value for one in (own, other)]
        assert figures[0] == approx(figures[1]) and figures[0] > 0
    assert risk.tables["hazards"]["per_year"].tolist() == approx([0.01])


@pytest.mark.slow
def test_the_yearly_energy_is_that_of_the_whole_curve():
    result = run_study("hazard", pair(), FLOOD | STEADY | {"hours": 28, "samples": 1500})
    by_hand = floodings_per_year([0, 4], [1, 10_000])
    assert holds(result.metrics["eens_mwh_per_year"], by_hand * 100 * (28 + 72))


@pytest.mark.slow
def test_a_plan_against_one_flood_counts_its_money_on_the_whole_curve():
    plan = {
        "against": "hazard",
        "goal": "expected",
        "given": ["barrier:2:9"],
        "value_per_mwh": 1000,
    }
    benefits = [
        run_study("plan", pair(), plan | FLOOD | STEADY | {"whole_curve": whole})
        .metrics["benefit"]
        .value
        for whole in (True, False)
    ]
    by_hand = floodings_per_year([0, 4], [1, 10_000]) / (0.01 * norm.cdf(math.log(2 / 1.2) / 0.3))
    assert benefits[0] / benefits[1] == approx(by_hand, rel=0.2)


def threats(scenario, drawn, **values):
    work = project_of(scenario, {"hazard": drawn, "risk": {"hazards": ["hazard"]} | values})
    own = settings_in(work, "risk")
    return counted_hazards(scenario, own)


def test_a_rate_set_under_risk_is_that_of_the_event_that_was_drawn():
    (usual,), (twice,) = (threats(pair(), FLOOD, rates=own).rated for own in ({}, {"Flood": 0.02}))
    assert (twice.hazard.stated_per_year, twice.per_year) == approx((0.02, 2 * usual.per_year))


RARER = FLOOD | {"name": "Rarer", "intensity": 2.5, "return_years": 500, "radius_km": 9}


def test_two_return_periods_of_one_hazard_are_joined():
    found = threats(pair(), [RARER, FLOOD])
    (threat,) = found.rated
    by_hand = floodings_per_year([0, 2, 2.5, 5], [1, 100, 500, 50_000])
    assert (threat.title, threat.per_year, threat.hazard.stated_per_year) == (
        "Flood",
        1,
        approx(0.01),
    )
    assert outages_per_year(threat.hazard.on(pair()), "bus:2") == approx(by_hand, rel=0.005)
    assert found.warnings == [] and "“Rarer” is counted with “Flood”" in found.notes[0]


@pytest.mark.parametrize(
    ("other", "is_asked"),
    [(AT_PLANT, False), ({"separate": True}, False), ({"return_years": 100}, True)],
)
def test_other_footprints_stay_apart_and_the_planner_is_asked_about_a_twin(other, is_asked):
    found = threats(pair(), [RARER | other, FLOOD])
    assert len(found.rated) == 2
    assert any("both are counted" in words for words in found.warnings) == is_asked


def two_plants(apart_km, **values):
    """Either can serve the city. A map of once in 100 years floods both for certain."""
    places = {"latitude": [0, 1, 0], "longitude": [10, 10, 10 + apart_km / LINE_KM]}
    network = grid([0, 100, 0], [(1, 2, 0.1, 0), (3, 2, 0.1, 0)], {1: 300, 3: 300}, **places)
    table = b"bus,depth (m)\n1,30\n3,30\n"
    return read(table, Scenario(network=network), "rp100.csv", whole_curve=False, **values)[0]


def struck_per_year(hazard, events=300):
    """The first of two places, the second, and both."""
    rates = np.zeros(3)
    for number in range(events):
        exposure, weight = hazard.regions.struck(0, number, hazard.exposures[0])
        first, second = np.isfinite(exposure.at_buses[[0, 2]])
        rates += hazard.per_year * weight / events * np.array([first, second, first and second])
    return rates


@pytest.mark.slow
@settings(max_examples=8, deadline=None, derandomize=True)
@given(st.floats(0, 200), st.floats(0, 200))
def test_moving_two_plants_apart_does_not_raise_the_risk_and_each_keeps_its_rate(km, further_km):
    near, far = struck_per_year(two_plants(km)), struck_per_year(two_plants(km + further_km))
    assert far[2] <= near[2] + 1e-12
    assert [*near[:2], *far[:2]] == approx([0.01] * 4, rel=0.15)


def test_near_places_are_struck_together_as_often_as_their_discs_overlap():
    overlap = 2 / math.pi * (math.acos(0.5) - 0.5 * math.sqrt(0.75))  # half a width apart
    assert struck_per_year(two_plants(75), 2000)[2] == approx(0.01 * overlap, rel=0.08)


@pytest.mark.slow
def test_far_plants_fail_together_only_in_one_event():
    def lost(**values):
        hazard = two_plants(750, **values)
        own = hazard.settings.model_dump(exclude_defaults=True) | STEADY | {"samples": 60}
        return run_study("hazard", hazard.scenario, own).metrics["eens_mwh_per_year"].value

    assert lost() == 0
    assert lost(one_event=True) == approx(0.01 * 100 * (48 + 72))
    assert 0 < lost(event_km=1500) < lost(one_event=True)


@pytest.mark.slow
def test_a_new_line_far_from_any_bus_keeps_the_maps_rate():
    places = {"latitude": [0, 0, 6], "longitude": [10, 16, 16]}
    network = grid([0, 0, 100], [(1, 2, 0.1, 0), (2, 3, 0.1, 0)], {1: 300}, **places)
    content = geojson((box(12.9, 2.9, 13.1, 3.1), {"ice": 50}))
    hazard, _ = read(content, Scenario(network=network), "rp50.json", kind="ice")
    built = hazard.on(hazard.scenario.changed(measures=["line:1:3:100"]))
    events = [built.event(number) for number in range(2000)]
    rate = built.per_year * np.mean([event.weight * len(event.damage) for event in events])
    assert rate == approx(0.02, rel=0.22)  # three standard errors


def test_a_map_without_coordinates_asks_for_them():
    network = grid([0, 100], [(1, 2, 0.1, 0)], {1: 150})
    hazard, _ = read(b"bus,depth (m)\n2,3\n", Scenario(network=network), "rp100.csv")
    assert hazard.per_year == 0.01 and "Give coordinates" in hazard.warnings[0]


def test_two_crews_and_two_from_aid_repair_a_small_grid():
    places = {"latitude": [0] * 6, "longitude": [10, 11, 11, 11, 11, 11]}
    network = grid([0] + [10] * 5, [(1, bus, 0.1, 0) for bus in range(2, 7)], {1: 99}, **places)

    def hours_out(**values):
        own = AT_LOAD | STEADY | {"intensity": 50, "hours": 5, "samples": 2} | values
        return run_study("hazard", Scenario(network=network), own).metrics["ens_mwh"].value / 10

    assert hours_out() == approx(2 * (5 + 72) + 2 * (48 + 72) + (5 + 144))
    assert hours_out(crews=5) == approx(5 * (5 + 72))


def test_each_footprint_has_its_own_crews_and_stored_ones_keep_those_they_shared():
    drawn = FLOOD | {"crews": 7, "aid_hours": 12, "others": [MIDWAY | {"kind": "fire"}]}
    saved = json.loads(write_project(Project(pair()))) | {"settings": {"hazard": drawn}}

    def fire_crews(version):
        work = read_project(json.dumps(saved | {"version": version}).encode(), "saved.json")
        own = other_footprints(work)[0]
        used = DrawnHazard(work.scenario, own).settings
        return used.crews, used.aid_hours

    assert (fire_crews(4), fire_crews(3)) == ((2, 48), (7, 12))


def test_a_bundled_example_only_says_that_it_is_made_up(rts24):
    for values in examples(rts24).values():
        (warning,) = DrawnHazard(rts24, Settings.checked(values)).warnings
        assert "made up" in warning


@pytest.mark.parametrize(
    ("first", "then", "rate"),
    [
        ({"return_years": 50}, {"per_year": 0.1}, 0.1),
        ({"per_year": 0.1}, {"return_years": 50}, 0.02),
        ({"per_year": 0.1}, {"by_period": "20:2,100:3"}, 0.05),
        ({"by_period": "20:2,100:3", "intensity": 1}, {"per_year": 0.1}, 0.1),
    ],
)
def test_the_rate_that_was_given_last_holds(first, then, rate):
    changed = Settings.checked(AT_LOAD | {"intensity": 2} | first).changed(then)
    assert (changed.rate, changed.level) == (rate, 2)


def test_the_shape_that_was_given_last_holds():
    assert Settings.checked(AT_LOAD).changed({"path": "0:10,0:11"}).shape == "path"


def test_a_precision_is_of_the_energy_and_a_miss_is_a_warning():
    work = project_of(pair(), {"hazard": AT_LOAD | {"intensity": 1.3, "precision": 25}})
    work = configured(work, "risk", effort=0.02)
    energy = run_project("hazard", work).metrics["ens_mwh"]
    assert energy.high - energy.low <= 2.02 * 0.25 * energy.value
    missed = run_project("hazard", configured(work, "hazard", recovery_samples=10)).warnings
    assert any("energy not supplied" in one and "in 10 samples" in one for one in missed)
