"""Sampled numbers are shown with the digits that their intervals support."""

import math

import numpy as np
import pytest

from engine.results import amount
from engine.rounding import displayed, from_to, rounded
from engine.sampling.estimates import Estimate


@pytest.mark.parametrize(
    ("estimate", "unit", "expected"),
    [
        (Estimate(135_914, 124_100, 147_700), "MWh", "136 GWh (95 %: 124–148)"),
        (Estimate(135_914, 91_000, 181_000), "MWh", "140 GWh (95 %: 90–180)"),
        (Estimate(3841.2, 3500, 4190), "MWh", "3,800 MWh (95 %: 3,500–4,200)"),
        (Estimate(313.4, 308.2, 318.6), "MW", "313 MW (95 %: 308–319)"),
        (Estimate(14.2, 0.4, 52), "MW", "14 MW (95 %: 0.4–52)"),
        (Estimate(-3.21, -40, 33.3), "MW", "−3 MW (95 %: −40 to 33)"),
        (Estimate(0.4321, 0.38, 0.49), "%", "43 % (95 %: 38–49)"),
        (Estimate(5432, 4321, math.inf), "MW", "5,400 MW (95 %: from 4,300)"),
        (Estimate(0, 0, 3.14), "MW", "0 MW (95 %: 0–3.1)"),
        (Estimate(0.99973), "%", "99.97 %"),
        (Estimate(67_109.4), "MW", "67,109 MW"),
        (Estimate(math.nan), "MW", "? MW"),
    ],
)
def test_digits_follow_the_interval(estimate, unit, expected):
    assert displayed(estimate, unit).with_interval == expected


def test_rounding_moves_a_number_by_far_less_than_its_margin():
    random = np.random.default_rng(1)
    for value, margin in 10 ** random.uniform(-3, 7, (2000, 2)):
        shown = rounded(Estimate(value, value - margin, value + margin))
        assert abs(shown.value - value) <= margin / 4
        assert shown.low <= shown.value <= shown.high
        assert shown.value > 0


def test_two_amounts_in_one_sentence_keep_their_units():
    assert from_to(Estimate(12_000), Estimate(800), "MWh") == "from 12 GWh to 800 MWh"
    assert amount(135_914, "MWh") == "136 GWh"
