"""Load, sun, wind, batteries and islands while an event lasts, against sums by hand."""

from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from engine.consequence.damage import Damage, Event
from engine.consequence.restoration.easy_hours import hourly_shed
from engine.consequence.restoration.profile import Season
from engine.consequence.restoration.restorer import Restoration
from engine.consequence.settings import RestorationSettings
from engine.formats.bundled import bundled_json
from engine.formats.tracks.track import hours_at
from engine.grid.names import find
from engine.hazards.cascade.settings import Settings as CascadeSettings
from engine.project.running import run_project, run_study
from engine.scenario import Scenario
from engine.solver.load_shed.compiled.model import TOTAL
from engine.solver.load_shed.shed import ShedSolver
from engine.solver.load_shed.states import States
from tests.grids import STEADY, grid, random_grid, random_states, seeds
from tests.projects import project_of

LOAD, SUN, WIND = np.array(bundled_json("profile")).T
LOAD = LOAD / LOAD.max()
FIRE = {
    "kind": "fire",
    "circle": "35:-99.75",
    "radius_km": 5,
    "hours": 120,
    "fire_damaged_share": 0,
}


def town(fuel=None, mw=0, hours=np.nan, **changes):
    """A gas plant of 300 MW feeds a town of 100 MW by one line. The town may have a source too."""
    plants = {1: 300} | ({2: mw} if fuel else {})
    network = grid([0, 100], [(1, 2, 0.05, 0)], plants, latitude=[35, 35], longitude=[-100, -99.5])
    count = len(plants)
    units = network.generators.replace(
        fuel=["gas", fuel][:count],
        scheduled_mw=[100, 0][:count],
        storage_hours=[np.nan, hours][:count],
    )
    return Scenario(network=network.replace(generators=units), **changes)


def lost_mwh(scenario, *outages, number=0, began=None, **values):
    """Each outage: a component's name, the hour at which it fails, and how long it is out."""
    damage = tuple(Damage(tuple(find(scenario.grid, name)), *when, "") for name, *when in outages)
    restoration = Restoration(scenario, RestorationSettings(**values))
    return restoration.restore(Event(damage, began=began), number).energy_mwh[TOTAL]


def test_load_follows_the_year_with_the_cases_load_as_its_peak():
    assert lost_mwh(town(), ("1-2", 0, 500), start=8500) == approx(
        100 * (LOAD[8500:].sum() + LOAD[:216].sum())
    )
    assert lost_mwh(town(), ("1-2", 0, 1), start=int(LOAD.argmax())) == approx(100)


@pytest.mark.slow
def test_a_fire_meets_the_load_of_its_season_and_its_worst_moment_the_cases():
    result = run_study("hazard", town(), FIRE | {"samples": 400})
    likelihood = np.exp(-0.5 * (((np.arange(8784) // 24 - 225 + 183) % 366 - 183) / 45) ** 2)
    five_days = sum(np.roll(LOAD, -hour) for hour in range(120))
    found = result.metrics["ens_mwh"]
    assert found.low < 100 * np.average(five_days, weights=likelihood) < found.high
    assert found.high - found.low < 0.04 * found.value
    assert result.metrics["expected_shed_mw"].value == 100
    # All of each hour's load is off, whatever that load is.
    assert result.tables["recovery"]["served"].iloc[:200].max() == approx(0, abs=1e-6)


@pytest.mark.parametrize(("latitude", "day"), [(35, 256), (-35, 73)])
def test_a_recorded_event_starts_at_its_own_hour_on_the_local_clock(latitude, day):
    """13 September 2008 at 07:00 UTC is just after midnight at 100° west."""
    scenario = town(coordinates={1: (latitude, -100), 2: (latitude, -99.5)})
    found = lost_mwh(scenario, ("1-2", 0, 5), began=hours_at(2008, 9, 13, 7))
    assert found == approx(100 * LOAD[24 * day : 24 * day + 5].sum())


@pytest.mark.parametrize("start", [None, "winter-night", "summer-day", 777])
def test_weather_that_drives_the_load_is_worst_at_a_days_peak(start):
    restoration = Restoration(
        town(), RestorationSettings(start=start), Season(20, 20, hours_to_peak=12)
    )
    for number in range(5):
        found = restoration.restore(Event((Damage((0,), 0.0, 48.0, ""),)), number)
        assert found.total_mw[12] == approx(100) == found.total_mw.max()


@pytest.mark.parametrize(("fuel", "shares"), [("solar", SUN), ("wind", WIND)])
def test_sun_and_wind_follow_the_profile_whatever_the_schedule(fuel, shares):
    found = lost_mwh(town(fuel, 120, island_rule="all"), ("1-2", 0, 120), start=4000)
    assert found == approx((100 * LOAD - 120 * shares)[4000:4120].clip(min=0).sum())


def test_added_pv_follows_the_sun_beside_a_source_that_forms_the_grid():
    values = STEADY | {"start": 4000}
    short_mw = (100 * LOAD - 10 - 120 * SUN)[4000:4120].clip(min=0)
    with_der = town(measures=["der:2:10", "pv:2:120"])
    assert lost_mwh(with_der, ("1-2", 0, 120), **values) == approx(short_mw.sum())
    alone = lost_mwh(town(measures=["pv:2:120"]), ("1-2", 0, 120), **values)
    assert alone == approx(100 * LOAD[4000:4120].sum())


def test_a_profile_without_pv_takes_the_bundled_sun():
    scenario, flat = town("solar", 50, island_rule="all"), [(1, None)] * 48
    found = lost_mwh(scenario, ("1-2", 0, 24), start=0, load_profile=flat)
    assert found == approx(2400 - 50 * SUN[:24].sum())


@settings(max_examples=25)
@given(st.integers(0, 364), st.floats(20, 400))
def test_a_night_without_sun_loses_more_than_a_day(day, mw):
    scenario, flat = town("solar", mw, island_rule="all"), [(1, None)] * 8784
    night, noon = (
        lost_mwh(scenario, ("1-2", 0, 6), start=24 * day + hour, load_profile=flat)
        for hour in (21, 9)
    )
    assert noon < night == approx(600)


@pytest.mark.parametrize(("hours", "stored_mwh"), [(2.5, 250), (np.nan, 400)])
def test_a_files_battery_empties(hours, stored_mwh):
    scenario = town("battery", 100, hours, island_rule="all")
    result = run_study("hazard", scenario, FIRE | STEADY | {"samples": 4})
    assert result.metrics["ens_mwh"].value == approx(12_000 - stored_mwh)
    assert any("4 hours at full power" in note for note in result.notes) == np.isnan(hours)


@settings(max_examples=25)
@given(seeds, st.floats(1, 150), st.floats(0.5, 6))
def test_an_hour_of_battery_saves_at_most_its_energy(number, mw, hours):
    """With nothing in the island to charge it again."""
    less, more = (
        lost_mwh(town(measures=[f"storage:2:{mw}:{own}"]), ("1-2", 0, 30), number=number)
        for own in (hours, hours + 1)
    )
    assert -1e-4 <= less - more <= mw + 1e-4


def test_the_sun_charges_an_empty_battery_that_forms_the_grid():
    """Twelve hours of night and twelve of sun, twice. The battery covers four hours of each night."""
    days = [(1, 0)] * 12 + [(1, 1)] * 12
    scenario = town("solar", 300, measures=["storage:2:100:4"])
    found = lost_mwh(scenario, ("1-2", 0, 48), **STEADY, load_profile=days)
    assert found == approx(2 * 8 * 100)


@pytest.mark.parametrize(
    ("outages", "dark_hours"),
    [
        ([("1-2", 3, 50)], 8),
        ([("1-2", 3, 5)], 5),  # it is joined again before it can be restarted
        ([("1-2", 0, 20), ("1-2", 30, 20)], 16),
        ([("bus:1", 0, 50)], 8),  # what is left is less than half of the grid
        ([("gen:1", 0, 50)], 0),  # nothing is cut off
    ],
)
def test_an_island_is_dark_until_it_is_restarted(outages, dark_hours):
    assert lost_mwh(town("gas", 150), *outages, start="steady") == approx(100 * dark_hours)


def test_an_island_needs_a_grid_forming_source_and_the_delay_is_a_setting():
    outage, values = ("1-2", 0, 50), {"start": "steady"}
    assert lost_mwh(town("solar", 500), outage, start=4000) == approx(100 * LOAD[4000:4050].sum())
    assert lost_mwh(town("gas", 150), outage, **values, island_restart_hours=1.5) == approx(150)
    assert lost_mwh(town("gas", 150, island_rule="all"), outage, **values) == 0
    assert lost_mwh(town("gas", 150, island_rule="largest"), outage, **values) == 0


def test_an_added_source_does_not_run_in_one_event_of_twenty():
    scenario = town(measures=["der:2:100"])
    timeline = Restoration(scenario, RestorationSettings()).timeline
    idle = [bool(timeline.circumstances(Event(()), n).unavailable) for n in range(5000)]
    assert np.mean(idle) == approx(0.05, abs=0.01)
    for is_idle, dark_hours in ((False, 8), (True, 120)):
        found = lost_mwh(scenario, ("1-2", 0, 120), number=idle.index(is_idle), start="steady")
        assert found == approx(100 * dark_hours)


def test_money_is_never_counted_under_a_papers_rules():
    """Extreme outages cut the town off for 24 hours. On their own page its gas unit rides through."""
    scenario, values = town("gas", 150), {"threshold": 0, "samples": 20, "start": "steady"}
    assert run_study("hilp", scenario, values).metrics["elc_mw"].value == 0
    risk = {"hazards": "hilp", "rates": {"hilp": 0.5}, "effort": 0.02}
    result = run_project("risk", project_of(scenario, {"hilp": values, "risk": risk}))
    assert result.metrics["eens_mwh_per_year"].value == approx(0.5 * 8 * 100)


@pytest.mark.parametrize(
    ("celsius", "case_c", "load_mw"),
    [(40, 40, 100), (45, 40, 100 * 1.1 / 1.05), (40, 30, 105), (-15, 40, 100 * 1.15 / 1.05)],
)
def test_load_responds_from_the_cases_own_temperature(celsius, case_c, load_mw):
    """The plant never fails, and has just the case's load."""
    network = town().network
    scenario = Scenario(
        network=network.replace(generators=network.generators.replace(capacity_mw=[100]))
    )
    values = {
        "kind": "temperature", "circle": "35:-99.5", "radius_km": 5, "intensity": celsius,
        "case_temperature_c": case_c, "samples": 4,
    }  # fmt: skip
    metrics = run_study("hazard", scenario, values).metrics
    assert metrics["expected_shed_mw"].value == approx(load_mw - 100, abs=1e-4)
    assert metrics["deepest_mw"].value == approx(load_mw - 100, abs=1e-4)


@pytest.mark.slow
@given(seeds, st.sampled_from(["all", "grid-forming", "largest"]), st.sampled_from([1, 40, 120]))
def test_screened_hours_equal_a_solve_of_each(seed, rule, steady_hours):
    network, random = (
        random_grid(seed, awkward=seed % 2, priorities=True),
        np.random.default_rng(seed),
    )
    units = network.generators
    fuels = random.choice(["gas", "wind"], len(units))
    network = network.replace(generators=units.replace(fuel=fuels), island_rule=rule)
    out = np.repeat(random_states(network, seed, 2), 60, axis=0)
    shares = np.where(fuels == "wind", random.uniform(-0.2, 1, (120, 1)).clip(min=0), 1)
    shares = shares[::steady_hours].repeat(steady_hours, axis=0)
    states = States(out, random.uniform(0.2, 1.05, (120, 1)), shares * units.capacity_mw)
    solver = ShedSolver(network)
    with patch("engine.consequence.restoration.easy_hours._FEWEST_SCREENED", 0):
        screened, each = hourly_shed(solver, states, located=True), solver.locate(states)
    assert np.abs(screened.mw - each.mw).max() < 1e-3
    assert np.abs(screened.bus_mw - each.bus_mw).max() < 1e-2


@pytest.mark.parametrize("rules", [RestorationSettings(start=4000), CascadeSettings()])
def test_a_shortened_curve_loses_the_same_at_every_hour(rules):
    """The town's own plant falls short only at the peaks. The paper's rules leave out weeks."""
    scenario = town("gas", 80, island_rule="all")
    damage = [("1-2", 5.5, 1500), ("gen:1", 1600, 1500), ("gen:2", 2000, 3), ("gen:2", 3200, 900)]
    event = Event(tuple(Damage(tuple(find(scenario.grid, at)), *when, "") for at, *when in damage))
    curve = Restoration(scenario, rules).restore(event).curve
    short, hours = curve.shortened(), np.arange(0, 4200, 0.4)
    assert 2 < len(short.loss_mw) < 0.7 * len(curve.loss_mw)
    assert (short.lost_share(hours, 100) == curve.lost_share(hours, 100)).all()
    assert short.trapezoid(1) == approx(curve.trapezoid(1))
    assert short.start_hours[-1] == curve.start_hours[-1]


def test_heat_takes_out_only_the_units_that_the_case_does_not_already_lack():
    """Murphy and others have 4.1 % of combined cycles out at 30 °C, and 7.2 % at 35 °C."""
    heat = {"kind": "temperature", "circle": "35:-100", "radius_km": 90, "samples": 2}

    def chance(celsius, case_c):
        result = run_study(
            "hazard", town(), heat | {"intensity": celsius, "case_temperature_c": case_c}
        )
        return result.tables["assets"]["failure_probability"].max()

    assert chance(35, 30) == approx((0.072 - 0.041) / (1 - 0.041))
    assert chance(40, 40) == chance(35, 40) == 0


def test_an_island_that_is_only_dark_until_its_restart_is_in_the_answer():
    values = FIRE | {"fire_damaged_share": 0.5, "samples": 30}
    result = run_study("hazard", town("gas", 150), values)
    metrics = result.metrics
    assert (metrics["expected_shed_mw"].value, metrics["shedding_share"].value) == (0, 1)
    assert not any("No load is lost" in note for note in result.notes)
    assert "is off, as islands wait 8 h to be restarted." in result.summary
    assert (metrics["outage_hours"].low, metrics["outage_hours"].high) == approx((8, 8))


def test_cold_can_shed_more_than_the_cases_load():
    cold = {"kind": "temperature", "circle": "35:-99.75", "radius_km": 90, "intensity": -40}
    result = run_study("hazard", town(), cold | {"samples": 200, "recovery_samples": 2})
    chance, shed = (
        result.tables["assets"]["failure_probability"][0],
        result.metrics["expected_shed_mw"],
    )
    assert 100 < shed.low < chance * 100 * 1.4 / 1.05 < shed.high
