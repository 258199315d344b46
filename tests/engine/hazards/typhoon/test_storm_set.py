"""The stochastic set that All typhoons makes from the world's record."""

import pickle
from functools import cache

import numpy as np
import pytest
from pytest import approx

from engine.errors import InputError
from engine.formats.bundled import bundled_network
from engine.formats.tracks.track import MS_PER_KNOT
from engine.grid.geography import unit_vectors
from engine.hazards.perils import NegligibleHereError, NoDataHereError, Peril, Status
from engine.hazards.typhoon import storms
from engine.hazards.typhoon.climate import storm_set, world_record
from engine.hazards.typhoon.climate.site_winds import site_winds
from engine.hazards.typhoon.nearness import km_to_nearest
from engine.hazards.typhoon.risk_settings import Settings
from engine.hazards.typhoon.winds import wind_of
from engine.project.running import run_study
from engine.scenario import Scenario
from tests.engine.hazards.typhoon.field_networks import QUICK, passing
from tests.grids import grid, hazard_on

PUERTO_RICO, FIJI, QUEENSLAND = (18.2, -66.5), (-16.8, 179.95), (-19.4, 146.6)


@cache
def line_at(north, east):
    ends = {"latitude": [north, north], "longitude": [east, (east + 180.1) % 360 - 180]}
    return Scenario(network=grid([0, 10], [(1, 2, 0.1, 0)], {1: 50}, **ends))


def storms_at(place, **values):
    return hazard_on(line_at(*place), "typhoon-risk", **QUICK | values)


@pytest.mark.parametrize("place", [PUERTO_RICO, FIJI, QUEENSLAND])
def test_storms_come_about_as_often_as_in_the_record_and_some_are_stronger(place):
    hazard, world, here = storms_at(place), world_record.record(), unit_vectors(*place)
    km = km_to_nearest(world.places, here, 300)
    recorded = np.unique(world.storm_of_point[(km <= 300) & (world.wind_ms >= 34 * MS_PER_KNOT)])
    assert hazard.per_year == approx(len(recorded) / 45, rel=0.2)
    hours = hazard.storm_set.end_to_end
    close = km_to_nearest(hours.eye().place, here, 100) <= 100
    assert hours.peak_ms[close].max() > 0.88 * world.wind_ms[km <= 100].max()
    assert hazard.coverage[Peril.CYCLONE].status is Status.COUNTED


def test_a_variant_that_is_not_varied_has_its_originals_wind_at_sea(monkeypatch):
    monkeypatch.setattr(storm_set, "SHIFT_KM", 0)
    monkeypatch.setattr(storm_set, "_RANK_CORRELATION", 1)
    made = storm_set.storm_set_at.__wrapped__(
        unit_vectors(*PUERTO_RICO).tobytes(), (2017, *range(1990, 2000))
    )
    number = next(k for k in range(len(made)) if made.title(k).startswith("Maria 2017"))
    ours = made.track(number).fixes
    theirs = {fix.hours: fix for fix in world_record.record().track(made.original[number]).fixes}
    pairs = [(fix, theirs[fix.hours]) for fix in ours if fix.hours in theirs]
    assert len(pairs) > 6  # before Puerto Rico, and after it
    for fix, recorded in pairs:
        assert fix[1:3] == approx(recorded[1:3])
        if abs(fix.longitude + 66.5) > 0.8:
            assert fix.wind_ms == approx(0.88 * recorded.wind_ms, rel=0.15)


def test_a_storm_decays_over_land_as_kaplan_and_demaria_found_and_recovers_at_sea():
    ashore = np.r_[np.zeros(5), np.ones(12), np.zeros(200)].astype(bool)
    both = np.r_[np.zeros(3, bool), ashore]  # after a short storm that stays at sea
    wind_ms = storm_set.over_land_and_sea(np.full(len(both), 50.0), both, np.array([0, 3]))
    knots = wind_ms[3:] / 0.88 / MS_PER_KNOT
    assert wind_ms[:8] == approx(50)
    assert knots[5:17] == approx(
        26.7 + (0.9 * knots[0] - 26.7) * np.exp(-0.095 * np.arange(0.5, 12))
    )
    assert (np.diff(knots[16:]) > 0).all()
    assert knots[17] < 0.6 * knots[0] and knots[-1] == approx(knots[0], rel=0.01)


@pytest.mark.parametrize("place", [PUERTO_RICO, FIJI])
def test_the_quick_winds_are_those_of_the_storms_that_events_and_one_typhoon_meet(place):
    hazard = storms_at(place)
    made, settings = hazard.storm_set, hazard.settings
    winds = site_winds(made, hazard.scenario.network, settings)
    some = np.flatnonzero(winds.over_water_ms[:, 0] > 25)[::40]
    in_events, replayed = np.transpose(
        [
            [
                wind_of(storm, settings).strongest_ms(winds.places)[0]
                for storm in (made.storm(number, 15), storms.recorded(made.track(number)))
            ]
            for number in some
        ]
    )
    for other_ms in (winds.over_water_ms[some, 0], replayed):
        assert np.mean(other_ms / in_events) == approx(1, abs=0.02)
        assert np.quantile(np.abs(other_ms / in_events - 1), 0.9) < 0.07


def test_the_weighted_draws_have_the_sets_own_mean_and_prefer_harmful_storms():
    hazard = storms_at(PUERTO_RICO)
    winds = site_winds(hazard.storm_set, hazard.scenario.network, hazard.settings)
    wind_ms, (rows, weights) = winds.over_water_ms[:, 0], hazard.sampler.draw(np.arange(100_000))
    drawn_ms = wind_ms[rows[:, 0].astype(int)]
    assert weights.max() <= 20 and np.median(drawn_ms) > 40
    assert np.mean(weights * drawn_ms**4) == approx(
        np.average(wind_ms**4, weights=winds.per_year), rel=0.02
    )
    century_ms = hazard.site_intensities([100]).values[0].min() / 0.8
    assert hazard.per_year * np.mean(weights * (drawn_ms >= century_ms)) == approx(0.01, rel=0.1)


def test_a_storm_depends_on_the_seed_and_its_number_alone():
    hazard = storms_at(PUERTO_RICO)
    rows = hazard.sampler.draw(np.arange(30))[0]
    built = Scenario(network=hazard.scenario.network, measures=["harden:1-2:10", "der:2:5"])
    sent = pickle.loads(pickle.dumps(hazard_on(built, "typhoon-risk", **QUICK)))
    assert (sent.sampler.draw(np.arange(20, 30))[0] == rows[20:]).all()
    assert (storms_at(PUERTO_RICO, seed=1).sampler.draw(np.arange(30))[0] != rows).mean() > 0.8


def test_the_study_gives_each_buss_wind_and_a_warmer_climate_raises_it():
    few = {"samples": 20, "recovery": False}
    result = run_study("typhoon-risk", line_at(*PUERTO_RICO), QUICK | few)
    sites = result.tables["sites"]
    assert list(sites) == ["bus", "wind_100_ms"] and list(sites["bus"]) == [1, 2]
    assert "hurricanes" in result.summary
    usual = storms_at(PUERTO_RICO).site_intensities([10, 100, 200]).values
    assert usual[1] == approx(sites["wind_100_ms"]) and (np.diff(usual, axis=0) > 0).all()
    assert storms_at(PUERTO_RICO, rate_scale=2).site_intensities([100]).values[0] == approx(
        usual[2]
    )
    stronger = storms_at(PUERTO_RICO, wind_scale=1.1).site_intensities([100]).values[0]
    assert stronger == approx(1.1 * usual[1], rel=0.01)


@pytest.mark.parametrize(
    ("place", "why"),
    [((51, 10), "no hurricane"), ((-33.4, -70.7), "no cyclone"), ((32.8, -117), "weak remains")],
)
def test_storms_are_negligible_in_germany_chile_and_california(place, why):
    with pytest.raises(NegligibleHereError, match=why):
        storms_at(place)


def test_the_edge_of_a_basin_is_unknown_and_not_negligible():
    with pytest.raises(NoDataHereError, match="edge of the cyclones' reach"):
        storms_at((-27.5, 153))


def test_nothing_is_known_without_coordinates():
    with pytest.raises(NoDataHereError, match="no coordinates"):
        hazard_on(Scenario(network=bundled_network("ieee14")), "typhoon-risk")


@pytest.mark.parametrize(
    ("values", "source"),
    [
        ({}, "record"),
        ({"wind_scale": 1.1, "rate_scale": 2, "samples": 9}, "record"),
        ({"climate": "record", "pressure_mu": 3}, "record"),
        ({"tracks": [passing()], "track_years": 10}, "tracks"),
        *(
            ({key: value}, "coast")
            for key, value in {
                "climate": "coast", "model": "paper", "coast": "21:110,23:117", "bins": 3,
                "storms_per_year": 1, "heading_mean_1": 0, "deepest_hpa": 100,
            }.items()
        ),
    ],
)  # fmt: skip
def test_anything_of_the_papers_method_chooses_it(values, source):
    assert Settings.checked(values).storms_from == source


def test_a_coast_that_is_chosen_by_its_rate_alone_shares_no_losses_with_the_record():
    keys = [storms_at(PUERTO_RICO, storms_per_year=rate).key() for rate in (None, 1, 2)]
    assert keys[0] != keys[1] == keys[2]


def test_the_record_gives_way_to_a_later_coast_and_refuses_the_papers_model():
    assert Settings(climate="record").changed({"model": "paper"}).storms_from == "coast"
    with pytest.raises(InputError, match="need storms from a coast"):
        Settings.checked({"climate": "record", "bins": 2})
