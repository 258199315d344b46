"""The field model of a typhoon: against closed forms, against the record, and the right way."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from components.pages.hazards.typhoon import Typhoon
from components.pages.hazards.typhoon_risk import TyphoonRisk
from components.pages.hazards.windstorm import Windstorm
from components.session import new_work
from engine.consequence.restoration.timeline import Circumstances
from engine.errors import InputError
from engine.formats.bundled import bundled_network
from engine.grid.geography import unit_vectors
from engine.hazards.catalogue import HAZARDS
from engine.hazards.typhoon import storms
from engine.hazards.typhoon.exposure import Exposure
from engine.hazards.typhoon.field import fit, record
from engine.hazards.typhoon.field import storms as field_storms
from engine.hazards.typhoon.field.damage import FieldDamage
from engine.hazards.typhoon.field.settings import PastStorm
from engine.hazards.typhoon.one_storm import OneTyphoon, Settings, storm_of
from engine.hazards.typhoon.winds import wind_of
from engine.project.inputs import settings_in
from engine.project.running import run_study
from engine.scenario import Scenario
from engine.solver.load_shed.compiled.dispatch import PROVED
from engine.solver.load_shed.shed import ShedSolver
from engine.studies.hazard_events import warnings_of
from tests import oracles
from tests.engine.hazards.typhoon.field_networks import QUICK, RADIAL, TEXAS, passing
from tests.grids import STEADY

pytestmark = pytest.mark.slow

FIELD = Settings(model="field")
TEXAS_EXPOSURE = Exposure.of(TEXAS, FIELD)


def counts(scenario=RADIAL, **values):
    settings = Settings(**{"track": passing()} | values)
    exposure = Exposure.of(scenario, settings)
    return exposure.counts(
        exposure.rates_by_step(wind_of(storm_of(scenario, settings), settings)).sum(axis=2)
    )


def test_each_model_has_its_own_rules_of_repair():
    field = Settings().on(TEXAS)
    assert (field.model, field.recovery, field.repair_order) == ("field", True, "look-ahead")
    assert field.crews == field.aid_crews > 1
    assert Settings(model="paper").on(TEXAS).crews is None


@pytest.mark.parametrize("north", [1, -1])
def test_the_strong_side_is_on_the_right_in_the_north_and_on_the_left_in_the_south(north):
    wind = wind_of(storms.recorded(passing(latitude=20 * north)), FIELD)
    poleward, equatorward = wind.strongest_ms(
        unit_vectors(north * np.array([20.315, 19.685]), np.full(2, -130))
    )
    assert poleward == approx(45, rel=0.02)  # the recorded wind is the strongest anywhere
    assert poleward - equatorward == approx(20 / 3.6, rel=0.05)  # twice half of the motion


def test_a_storm_comes_in_from_the_sea_and_decays_as_kaplan_and_demaria_say():
    storm = field_storms.landfalling(storms.Landfall(29, -95, 60, 20, 0, 90))
    first_ashore = storm.ashore.argmax()
    assert storm.latitude[0] < 26 and np.ptp(storm.peak_ms[:first_ashore]) == 0
    knots = storm.peak_ms / 0.88 / 0.514444
    later = first_ashore + round(12 / storm.step_hours)
    assert knots[later] == approx(26.7 + (0.9 * knots[0] - 26.7) * np.exp(-0.095 * 12), rel=0.01)


def test_structures_fall_by_quantas_curve_at_the_strongest_gust():
    places = unit_vectors(np.array([20.3]), np.array([-129.9]))
    gust_mph = (
        wind_of(storms.recorded(passing()), FIELD).strongest_ms(places)[0] * 1.49 / 0.88 / 0.44704
    )
    poles = 1000 * RADIAL.grid.length_km[0] / 230
    expected = poles * 2e-7 * np.exp(0.0834 * gust_mph)
    circuits, structures = counts(trip_scale=0, structure_by_line={"1-2": "wood-pole"})
    assert structures == approx(expected, rel=0.02)
    assert circuits == approx(1 - np.exp(-structures / 4))


@given(st.floats(25, 40), st.floats(0.5, 10))
def test_more_wind_breaks_more_and_hardening_less(wind_ms, more_ms):
    track = passing(wind_ms)
    before = np.array(counts(track=track))
    assert (counts(track=passing(wind_ms + more_ms))[1] > before[1]).all()
    hardened = RADIAL.changed(measures=[f"harden:1-2:{more_ms}"])
    assert (counts(hardened, track=track) <= before).all() and counts(hardened, track=track)[
        1
    ] < before[1]
    assert counts(track=track, tower_design_ms=35 + more_ms)[1] < before[1]


@settings(max_examples=12)
@given(
    st.builds(
        storms.Landfall, st.floats(26, 30), st.floats(-98, -93), st.floats(5, 120),
        st.floats(3, 80), st.floats(-90, 45), st.just(60),
    ),
    st.sampled_from(["holland", "batts"]),
    st.sampled_from([15, 50, 180]),
)  # fmt: skip
def test_ruling_out_the_parts_that_are_safe_changes_no_event(landfall, profile, step_minutes):
    own = TEXAS_EXPOSURE.settings.model_copy(update={"profile": profile})
    wind = wind_of(field_storms.landfalling(landfall, step_minutes), own)
    parts, damage = TEXAS_EXPOSURE.parts, FieldDamage(TEXAS_EXPOSURE, wind, own)
    assert (wind.rate_ceilings(parts.pieces) >= (1 - 1e-9) * parts.total_rates(wind)).all()
    assert damage.only_event(0) == damage.event(0)


def test_a_radial_line_sheds_its_load_as_often_as_it_or_a_substation_fails():
    result = run_study("typhoon", RADIAL, QUICK | {"track": passing(38), "recovery": False})
    gust_ms = result.tables["buses"]["peak_wind_ms"] * 1.49 / 0.88
    stands = stats.norm.sf(np.log(gust_ms / 66) / 0.135)
    holds = (1 - result.metrics["expected_failures"].value) * stands.prod()
    assert 0.05 < holds < 0.95
    assert result.metrics["expected_shed_mw"].value == approx(10 * (1 - holds), rel=0.01)
    assert result.metrics["substations_lost"].value == approx((1 - stands).sum(), rel=0.01)


def test_a_trip_costs_the_wait_for_calm_and_one_repair():
    only_trips = {"structure_scale": 0, "substations": False, "trip_scale": 1e4, "track": passing()}
    values = QUICK | only_trips | {"recovery_samples": 400, "line_repair_hours": 40}
    result, never_waits = (
        run_study("typhoon", RADIAL, values | own) for own in ({}, {"safe_wind_ms": 99})
    )
    assert never_waits.metrics["ens_mwh"].value == approx(10 * 40, rel=0.08)
    wind_ms = wind_of(storm := storms.recorded(passing()), FIELD).series_ms(
        unit_vectors(np.array([20.3]), np.array([-129.9]))
    )
    waited_mwh = result.metrics["ens_mwh"].value - never_waits.metrics["ens_mwh"].value
    assert waited_mwh / 10 == approx((wind_ms > 15).sum() * storm.step_hours, abs=5)
    course = result.tables["course"]
    assert course["circuits_out"].max() == approx(1) and course["shed_mw"].max() == approx(10)
    assert course["ens_mwh"].iloc[-1] == approx(result.metrics["ens_mwh"].value)
    assert course["circuits_out"].iloc[[0, -1]].tolist() == [0, 0]


def test_a_wind_farm_stops_in_the_storm_and_starts_again_without_a_crew():
    network = RADIAL.network
    farm = Scenario(
        network=network.replace(
            generators=network.generators.replace(fuel=np.array(["wind"], dtype=object))
        ),
        island_rule="all",
        renewables="nameplate",
    )
    values = QUICK | {
        "structure_scale": 0,
        "substations": False,
        "trip_scale": 0,
        "track": passing(),
    }
    result = run_study("typhoon", farm, values | {"recovery_samples": 3})
    storm = storms.recorded(passing())
    hub_ms = 1.35 * wind_of(storm, FIELD).series_ms(
        unit_vectors(np.array([20.3]), np.array([-130.0]))
    )
    assert result.metrics["ens_mwh"].value == approx(
        10 * (hub_ms > 25).sum() * storm.step_hours, abs=20
    )
    assert result.metrics["expected_shed_mw"].value == approx(10)
    assert result.metrics["faults"].value == 0


def test_ikes_wind_on_land_is_near_the_analysis():
    bias_ms, error_ms = record.wind_errors(record.wind_table(FIELD))
    assert abs(bias_ms) <= 1.5 and error_ms <= 3
    assert record.wind_errors(record.wind_table(Settings(model="paper")))[0] > 4


def test_the_damage_is_of_the_order_observed_and_the_trip_rate_is_its_fit():
    table = record.damage_table(FIELD)
    for modelled, what, factor in (
        ("model", "circuits", 2),
        ("left_out", "circuits", 3.3),
        ("model", "structures", 10),
    ):
        assert np.abs(
            np.log(table[f"{modelled}_{what}"] / table[f"observed_{what}"])
        ).max() < np.log(factor)
    again = fit.fitted(*record.on_texas(FIELD), record.observed_storms())
    assert again.factors["trip_scale"].value == approx(1, abs=0.01)


def test_a_fit_recovers_the_factors_that_made_the_counts():
    truth, random = {"structure_scale": 3.0, "trip_scale": 0.5}, np.random.default_rng(1)
    tracks = [one.track for one in record.observed_storms()]
    means = [counts(TEXAS, track=track, **truth) for track in tracks]
    exact = [
        PastStorm(track=t, circuits=c, structures=s)
        for t, (c, s) in zip(tracks, means, strict=True)
    ]
    assert fit.fitted(TEXAS, FIELD, exact).changes == approx(
        truth, rel=0.1
    )  # the prior pulls toward 1
    assert fit.fitted(TEXAS, FIELD, exact, np.inf).changes == approx(truth, rel=0.01)
    noisy = [
        one.model_copy(
            update={
                "circuits": random.poisson(one.circuits),
                "structures": 4 * random.poisson(one.structures / 4),
            }
        )
        for one in exact
    ]
    for name, factor in fit.fitted(TEXAS, FIELD, noisy).factors.items():
        assert factor.low < truth[name] < factor.high


def test_a_count_that_is_left_out_does_not_predict_itself():
    past = [
        PastStorm(track=passing(33), circuits=1),
        PastStorm(track=passing(36, year=1), structures=9),
    ]
    used = FIELD.model_copy(update=fit.fitted(RADIAL, FIELD, past).changes)
    table = fit.fitted(RADIAL, used, past).table
    assert np.isnan([table["left_out_circuits"][0], table["left_out_structures"][1]]).all()


def test_a_likely_count_of_zero_leaves_the_fragility_much_as_it_is():
    assert counts(track=passing(26))[1] < 0.3
    found = fit.fitted(RADIAL, FIELD, [PastStorm(track=passing(26), structures=0)])
    assert 0.5 < found.changes["structure_scale"] < 1
    assert "The counts hardly tell the factor on structures that fall." in found.warnings


@settings(max_examples=20)
@given(st.floats(36, 50))
def test_no_more_is_shed_than_all_the_load(wind_ms):
    values = QUICK | {"track": passing(wind_ms), "recovery": False, "samples": 20, "order": 1}
    assert run_study("typhoon", RADIAL, values).metrics["expected_shed_mw"].high <= 10


def test_a_fit_refuses_counts_that_the_grid_cannot_have():
    with pytest.raises(InputError, match="has 5 circuits out, but the grid has 1"):
        fit.fitted(RADIAL, FIELD, [PastStorm(track=passing(), circuits=5)])
    with pytest.raises(InputError, match="no damaging wind"):
        fit.fitted(RADIAL, FIELD, [PastStorm(track=passing(latitude=40), circuits=1)])


def test_looking_ahead_beats_first_come_on_harvey():
    harvey = OneTyphoon(TEXAS, Settings(storm="Harvey", recovery=True, crews=5, **STEADY))
    restoration, lost_mwh = harvey.restoration, np.zeros(2)
    for event in map(harvey.event, range(6)):
        for plain in (False, True):
            repairs = restoration.repairs(event, in_order_of_failure=plain)
            lost_mwh[int(plain)] += restoration.follow(repairs, None, Circumstances()).energy_mwh[0]
    assert lost_mwh[0] < 0.7 * lost_mwh[1]


def test_ikes_states_are_proved_without_the_plain_solver():
    """In these, most moves cost nothing, which can stall a dual simplex."""
    states = OneTyphoon(TEXAS, Settings(storm="Ike")).states(np.array([23, 158, 287, 296])).states
    shed = ShedSolver(TEXAS.grid).solve(states)
    assert (shed.status == PROVED).all()
    assert shed.total_mw[0] == approx(oracles.least_shed(TEXAS.grid, states.out[0]), abs=0.01)


def test_the_range_of_the_model_is_that_of_separate_runs():
    values = {"track": passing(35), "options": 0, "recovery": False}
    result = run_study("typhoon", RADIAL, values)
    table = result.tables["sensitivity"].set_index("case")["expected_shed_mw"]
    for case, scale in (("10 % less wind", 0.9), ("10 % more wind", 1.1)):
        alone = run_study("typhoon", RADIAL, values | QUICK | {"wind_scale": scale})
        assert table[case] == approx(alone.metrics["expected_shed_mw"].value, rel=0.01)
    assert table["10 % less wind"] < table["As set"] < table["10 % more wind"]
    assert result.to_plain()["spans"]["expected_shed_mw"] == {
        "low": table.min(),
        "high": table.max(),
    }
    assert result.tables["top_corridors"][["branch", "stays"]].to_numpy().tolist() == [
        ["1-2", True]
    ]


def test_a_forecasts_chance_is_the_mean_over_its_tracks():
    spread = {"track": passing(38), "track_error_km": 100, "wind_error": 0, "recovery_samples": 5}
    result = run_study("typhoon", RADIAL, QUICK | spread)
    shifts = stats.norm.ppf((np.arange(200) + 0.5) / 200) * 100 / 111.2
    mean = np.mean([counts(track=passing(38, 20 + shift))[0] for shift in shifts])
    assert result.tables["corridors"]["failure_probability"][0] == approx(mean, rel=0.05)
    assert (result.metrics["p10_shed_mw"].value, result.metrics["p90_shed_mw"].value) == (0, 10)


def test_a_track_sets_yearly_loss_is_the_sum_of_its_storms_over_its_years():
    tracks = [passing(30), passing(40, year=3)]
    each = [
        run_study("typhoon", RADIAL, QUICK | {"track": track, "recovery_samples": 600}).metrics
        for track in tracks
    ]
    values = QUICK | {"tracks": tracks, "track_years": 20, "recovery_samples": 600}
    result = run_study("typhoon-risk", RADIAL, values)
    assert result.metrics["yearly_shed_mw"].value == approx(
        sum(one["expected_shed_mw"].value for one in each) / 20, rel=0.02
    )
    assert result.metrics["eens_mwh_per_year"].value == approx(
        sum(one["ens_mwh"].value for one in each) / 20, rel=0.2
    )
    assert result.tables["return_periods"]["return_period_years"].max() <= 20
    assert any("leave out" in warning for warning in result.warnings)
    warmer = run_study("typhoon-risk", RADIAL, values | {"rate_scale": 2, "recovery": False})
    assert warmer.metrics["yearly_shed_mw"].value == approx(
        2 * result.metrics["yearly_shed_mw"].value
    )


def test_a_setting_of_the_other_model_is_named():
    result = run_study(
        "typhoon",
        RADIAL,
        QUICK | {"track": passing(), "span_slope": 5, "speed_kmh": 9, "recovery": False},
    )
    assert "These settings play no part in the field model: span_slope." in result.warnings
    assert "Not used with this kind of storm: speed_kmh." in result.notes


@pytest.mark.parametrize("page", [Typhoon(), TyphoonRisk()], ids=lambda page: page.study)
@pytest.mark.parametrize("case", ["rts24", "texas2000"])
def test_the_field_model_is_the_default_and_the_papers_is_one_click_away(page, case):
    work = new_work(bundled_network(case))

    def model_in(work):
        return settings_in(work, page.study).on(work.scenario).model

    (example,) = (one for name, one in page.examples(work).items() if "Liu" in name)
    paper = example(work)
    back = page.examples(paper)["The field model"](paper)
    assert [model_in(one) for one in (work, paper, back)] == ["field", "paper", "field"]


@pytest.mark.parametrize("page", [Typhoon(), TyphoonRisk(), Windstorm()], ids=lambda one: one.study)
@pytest.mark.parametrize("case", ["rts24", "texas2000"])
def test_a_bundled_storm_warns_only_that_it_is_made_up(page, case):
    opening = new_work(bundled_network(case))
    for work in (example(opening) for example in page.examples(opening).values()):
        own = settings_in(work, page.study).on(work.scenario).model_copy(update={"samples": 2})
        found = warnings_of(HAZARDS[page.study](work.scenario, own))
        assert ["made up" in one for one in found] == [True] * (page.study == "windstorm")
