"""Numbers in tables and tiles, and what a comparison claims."""

import numpy as np
import pandas as pd

from components.figures.items import Table, metrics_table
from components.figures.readable import readable
from components.figures.tiles import tile_of, tiles_of
from components.pages.plan import Compare
from components.panels import answer
from components.words.settings import settings_used
from engine.project.configuring import configured
from engine.project.project import Project
from engine.project.running import run_project, run_study
from engine.results import Result
from engine.sampling.estimates import Estimate, mean
from engine.studies.compare.scorecard import ranks_of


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
    result = run_study(
        "plan", rts24, {"against": "hilp", "effort": 0.02, "der_budget_mw": 100, "currency": "EUR"}
    )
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
    assert ranks_of(losses, standing) == expected


def compared(work):
    work = configured(work, "compare", against="hilp", effort=0.1)
    return run_project("compare", Compare().job_work(work))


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


def test_rounding_does_not_put_a_rarer_loss_below_a_more_frequent_one():
    tail = {"cvar95_mw": Estimate(931, 929, 934), "cvar99_mw": Estimate(931.2, 900, 2850)}
    assert metrics_table(Result("", tail)).frame["value"].tolist() == ["931", "931"]


def test_a_change_below_the_last_digit_is_not_from_the_same_number():
    before, after = (Result("", {"cost_per_year": Estimate(x, 30, 70)}) for x in (45.7, 46.3))
    after.study = "risk"
    after.compare_with(before)
    assert tile_of(after, "cost_per_year").change == "▲ 0.6 with the measures"


def test_settings_keep_a_name_as_typed_and_leave_out_the_stream():
    settings = {"name": "Made-up McCoy flood", "stream": 1, "kind": "flood"}
    said = settings_used(Result("", {}, settings=settings, study="hazard"))
    assert said == "Name: Made-up McCoy flood; Kind: Flood"
