"""Numbers that are typed, numbers that are shown, and what a comparison claims."""

import math

import numpy as np
import pandas as pd
import pytest

from components.figures.items import Table
from components.figures.readable import readable
from components.figures.tiles import tiles_of
from components.pages.plan import Compare
from components.panels import answer
from components.words.typed import read_typed, typed_text
from engine.errors import InputError
from engine.project.configuring import configured
from engine.project.project import Project
from engine.project.running import run_study, run_work
from engine.results import Result, amount
from engine.rounding import displayed, from_to, rounded
from engine.sampling.estimates import Estimate, mean
from engine.studies.compare.scorecard import _ranks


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


def test_a_table_rounds_by_each_rows_own_interval():
    frame = pd.DataFrame({
        "index_mw": [1234.5, 1234.5], "cost": [7.77, 7.77], "low": [900.0, 1230], "high": [1600.0, 1239],
    })  # fmt: skip
    shown = readable(Table("", frame, hidden=("low", "high")), None, 10)
    assert shown.to_dict("list") == {"index_mw": [1200, 1234], "cost": [7.77, 7.77]}


def test_a_warning_stands_under_the_tiles_whatever_words_the_page_gives():
    result = Result("Little is shed.", {"shed_mw": Estimate(1)}, study="outage")
    result.qualify(["The solver gave up."])
    for words in (None, "Other words."):
        _, tiles, warning, summary, *_ = answer.panel(result, words=words)
        assert (tiles.className, warning.children) == ("tiles", "The solver gave up.")
        assert "gave up" not in summary.children


def test_money_has_the_planners_currency(rts24):
    result = run_study("plan", rts24, {"effort": 0.02, "der_budget_mw": 100, "currency": "EUR"})
    assert "100 M EUR" in result.summary
    assert [tile.unit for tile in tiles_of(result) if tile.key == "cost"] == ["M EUR"]


def test_only_a_clear_paired_difference_beats_a_scenario():
    base = np.random.default_rng(2).exponential(100, 200)
    wobble = np.resize([5.0, -5.0], 200)
    losses = {
        name: mean(terms)
        for name, terms in {
            "base": base,
            "a": base - 2,
            "b": base - 2.1 + wobble,
            "cut": 0 * base,
        }.items()
    }
    standing = {"base": 0, "a": 0, "b": 0, "cut": 50}
    expected = {"base": "beaten", "a": "unbeaten", "b": "unbeaten", "cut": "not ranked"}
    assert _ranks(losses, standing) == expected


def compared(work):
    work = configured(work, "compare", against="hilp", effort=0.1)
    return run_work("compare", Compare().job_work(work))


def test_a_lone_scenario_is_compared_with_an_example_or_without_its_measures(rts24):
    verdict, change = tiles_of(compared(Project(rts24)))
    assert verdict.value == "Example: 100 MW at 2, 7 and 19"
    assert (change.unit, change.verdict) == ("MW less", "better")
    result = compared(Project(rts24.changed(measures=["der:19:100"])))
    assert list(result.tables["scorecard"]["scenario"]) == ["Without measures", "Base case"]
    assert tiles_of(result)[0].value == "Base case"


def test_the_first_scenario_can_win_and_a_copy_cannot(rts24):
    verdict, change = tiles_of(
        compared(Project(rts24).added(rts24.changed(load_scale=1.1), "More"))
    )
    assert (verdict.value, change.unit, change.verdict) == ("Base case", "MW more", "worse")
    same = tiles_of(compared(Project(rts24).added(rts24, "Copy")))
    assert [tile.value for tile in same] == ["No clear difference"] * 2
