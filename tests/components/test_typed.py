"""Numbers as people type them."""

import numpy as np
import pytest

from components.words.typed import read_typed, typed_text
from engine.errors import InputError


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("85,5", 85.5), ("85.5", 85.5), ("1e3", 1000), ("1,5E-2", 0.015), ("1.000,5", 1000.5),
        ("1,000.5", 1000.5), ("1 000", 1000), ("1'000", 1000), ("1.000.000", 10**6), ("−5", -5),
        ("–5", -5), ("85 %", 85), ("85,5%", 85.5), (" 0,125\t", 0.125), (",5", 0.5), ("５０", 50),
        ("1234,567", 1234.567), ("", None),
    ],
)  # fmt: skip
def test_the_number_meant(text, number):
    assert read_typed(text, "%") == number


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("1,000", "Type 1000 or 1$"), ("1.000", "Type 1000 or 1$"), ("-2.125 MW", "-2125 or -2.1250"),
        ("85 %", "a number in MW"), ("5 kW", "a number in MW"), ("5k", "a number in MW"),
        ("1e", "a number in MW"), ("1,2,3", "not a number"), ("8 5", "not a number"),
        ("1.00,5", "not a number"), ("5-3", "not a number"), ("1/2", "not a number"),
        ("nan", "not a number"), ("-", "not a number"), ("inf", "not a number"),
        ("1e999", "not a number"), ("1_0", "not a number"),
    ],
)  # fmt: skip
def test_a_refusal_says_why(text, why):
    with pytest.raises(InputError, match=why):
        read_typed(text, "MW")


def test_an_angle_has_no_thousands():
    assert (read_typed("22.345", "°"), read_typed("−112,345°", "°")) == (22.345, -112.345)


def test_what_a_field_shows_reads_back():
    random = np.random.default_rng(0)
    numbers = [0, 1e-9, 1.125, -999.001, 10_000, 123456789.125, 2**32, 0.1 + 0.2]
    for digits in range(8):
        numbers += (
            (random.normal(size=200) * 10.0 ** random.integers(-5, 9, 200)).round(digits).tolist()
        )
    assert [read_typed(typed_text(number)) for number in numbers] == numbers
