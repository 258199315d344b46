"""An exact result has no interval, a sampled one keeps its own, and rounding keeps the order."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.stats import norm

from components.cli import printing
from components.figures.items import Table, metrics_table
from components.figures.readable import readable
from components.figures.tiles import span_of, tile_of
from engine.results import Result
from engine.rounding import displayed, rounded
from engine.sampling.estimates import Estimate, mean, summed
from engine.sampling.losses import Losses
from tests.engine.hazards.drawn.networks import AT_LOAD, MIDWAY, pair, run

_SIZES = {"GWh": 1e3, "TWh": 1e6, "%": 0.01}
_NUMBER = r"−?[\d,]+\.?\d*(?:e-\d+)?"
SIZE = st.builds(lambda digits, power: digits * 10.0**power, st.floats(1, 10), st.integers(-4, 7))


@st.composite
def estimates(draw):
    """Of either sign, and as lopsided as losses are."""
    value = draw(SIZE) * draw(st.sampled_from([1, 1, -1, 0]))
    below, above = (
        draw(st.one_of(SIZE, st.floats(0, 3).map(lambda share: share * abs(value))))
        for _ in range(2)
    )
    return Estimate(value, value - below, value + above, 100)


def numbers_in(text):
    found = re.findall(_NUMBER, text.replace("95 %", ""))
    return [float(one.replace(",", "").replace("−", "-")) for one in found]


def test_the_interval_holds_the_value_before_it_is_rounded_too():
    assert displayed(Estimate(372, 360, 2800), "MW").with_interval == "370 MW (95 %: 360–2,800)"
    assert displayed(Estimate(-372, -2800, -360)).with_interval == "−400 (95 %: −2,800 to −300)"


@settings(max_examples=400)
@given(estimates(), st.sampled_from(["MW", "MWh", "%"]))
def test_a_reading_lies_in_its_interval(estimate, unit):
    shown = rounded(estimate)
    assert shown.low - 1e-8 <= min(estimate.value, shown.value)
    assert max(estimate.value, shown.value) <= shown.high + 1e-8
    assert np.sign(shown.low) == np.sign(estimate.low) or abs(estimate.low) < 1e-9
    own = displayed(estimate, unit)
    if own.interval:
        (value,), (low, high) = numbers_in(own.number), numbers_in(own.interval)
        assert low <= value <= high


@given(estimate=estimates())
def test_a_tile_a_table_and_the_command_line_give_the_same_numbers(estimate, capsys):
    result = Result("", {"ens_mwh": estimate}, study="windstorm")
    tile, row = tile_of(result, "ens_mwh"), metrics_table(result).frame.iloc[0]
    printing.result(result, as_json=False)
    printed = capsys.readouterr().out.replace(" -", " −")
    wanted = numbers_in(f"{tile.value} {tile.small}")
    assert numbers_in(printed) == numbers_in(f"{row['value']} {row['95 % interval']}") == wanted
    columns = {"ens_mwh": estimate.value, "low": estimate.low, "high": estimate.high}
    cells = readable(Table("", pd.DataFrame([columns])), None, 1).iloc[0]
    assert cells["low"] <= cells["ens_mwh"] <= cells["high"]
    assert cells["ens_mwh"] / _SIZES.get(tile.unit, 1) == approx(wanted[0], rel=0.006)


def test_the_models_range_holds_the_value():
    result = Result("", {"ens_mwh": Estimate(45.4, 45.2, 45.6)}, spans={"ens_mwh": (10.2, 45.4)})
    assert span_of(result, "ens_mwh") == "10 to 45.4"


def intervals_of(result):
    return {key: displayed(one).interval for key, one in result.metrics.items()}


def test_a_flood_that_is_sure_to_take_the_load_has_no_interval():
    """100 MW is off for the flood's 24 hours and the repair's 72."""
    result = run(pair(), "flood", AT_LOAD, intensity=8, hours=24, samples=50, start="steady")
    for key, value in {"outage_hours": 96, "ens_mwh": 9600, "cvar99_mwh": 9600}.items():
        assert (result.metrics[key].low, result.metrics[key].high) == approx((value, value))
    assert set(intervals_of(result).values()) == {""}


def test_a_fire_is_sure_to_switch_a_line_off_but_not_to_burn_it():
    result = run(pair(measures=["der:2:40"]), "fire", MIDWAY, samples=50, start="steady")
    found = intervals_of(result.without_measures)
    assert found["expected_shed_mw"] == found["shedding_share"] == found["deepest_mw"] == ""
    assert found["outage_hours"] and found["ens_mwh"]
    change = result.change["expected_shed_mw"]
    assert change.low == change.high < 0


@pytest.mark.parametrize("depth_m", [2.4, 3.0])
def test_samples_that_agree_by_chance_keep_an_interval_that_holds_the_truth(depth_m):
    stays_dry = norm.sf(np.log(depth_m / 1.2) / 0.3)
    shed = run(pair(), "flood", AT_LOAD, intensity=depth_m, samples=10).metrics["expected_shed_mw"]
    assert (shed.value, shed.low) == approx((100, 100 * (1 - stays_dry)))


def test_a_sample_that_lost_nothing_is_not_certain():
    """At 0.5 m the substation floods twice in 1,000 times."""
    result = run(pair(), "flood", AT_LOAD, intensity=0.5, samples=20)
    assert result.metrics["expected_shed_mw"].value == 0
    assert result.metrics["shedding_share"].high == approx(norm.cdf(np.log(0.5 / 1.2) / 0.3))
    assert tile_of(result, "expected_shed_mw").small == "None in 20 samples"
    assert "A rarer loss is not ruled out" in " ".join(result.notes)


def test_only_a_known_chance_narrows_an_interval_and_only_of_samples_that_are_alike():
    alike, varied = np.full(50, 96.0), np.array([90.0, 100, 110])
    assert Losses(alike, np.ones(50)).mean().low == approx(96 * 0.025 ** (1 / 50))
    assert Losses(varied, np.ones(3), unusual_chance=0).mean() == Losses(varied, np.ones(3)).mean()
    both = summed([alike, varied], unusual_chances=[0, 1])
    assert both.high - both.value == approx(mean(varied).high - 100)


def test_a_der_that_ran_in_every_sample_is_not_sure_to_run():
    values = {"intensity": 40, "samples": 5, "start": "steady", "added_availability": 0.999}
    lost = run(pair(measures=["der:2:40"]), "ice", MIDWAY, **values).metrics["ens_mwh"]
    assert lost.high == approx(1.001 * lost.value)
