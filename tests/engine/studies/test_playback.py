"""What is played of a sample is its row of the event loss table, without the measures and with them."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from engine.project.configuring import configured
from engine.project.inputs import inputs_of
from engine.project.running import run_project
from engine.scenario import Scenario
from engine.studies.one_hazard.playback import MOMENTS, Playback, typical_pair
from tests.engine.hazards.typhoon.field_networks import QUICK
from tests.engine.hazards.typhoon.test_surge import project, westward
from tests.grids import grid
from tests.projects import project_of


def three_towns(measures=(), **settings):
    """Each has a line of its own from the plant. The storm wrecks their substations, and one crew repairs them."""
    places = {"latitude": [19.8, 20, 20, 20], "longitude": [-130, -130.1, -130, -129.9]}
    lines = [(1, bus, 0.1, 0) for bus in (2, 3, 4)]
    network = grid([0, 20, 25, 30], lines, {1: 150}, kv=[138] * 4, **places)
    storm = {"track": westward(120, 19.7), "trip_scale": 0, "structure_scale": 0}
    damage = {"substation_median_ms": 66, "crews": 1, "aid_crews": 0, "recovery_samples": 6}
    return project_of(
        Scenario(network=network, measures=measures), {"typhoon": QUICK | storm | damage | settings}
    )


def played(work, study="typhoon"):
    result = run_project(study, work)
    return Playback.of(inputs_of(work, study).year, result), result


def check_against_the_table(playback, result):
    """Returns what each side loses. The area is summed from the MW that is shown at each hour."""
    rows = [one.by_sample["ens_mwh"][playback.number] for one in (result.without_measures, result)]
    for side, row in zip(playback.sides, rows, strict=True):
        hours = side.start_hours
        shown_mw = [side.at(hour).lost_mw for hour in (hours[1:] + hours[:-1]) / 2]
        assert np.diff(hours) @ shown_mw == approx(row)
        assert side.in_all.lost_mwh == side.at(playback.hours[-1]).lost_mwh == approx(row)
        assert side.in_all.lost_by_bus.sum() == approx(row)
        assert side.at(playback.hours[-1]).lost_mw == side.at(playback.hours[0]).lost_mwh == 0
    assert len(playback.hours) == MOMENTS and (np.diff(playback.hours) >= 0).all()
    return rows


@pytest.mark.parametrize(
    "measures", [["aid:5"], ["spares:3"], ["crews:2"], ["brace:2", "brace:3", "brace:4"]]
)
def test_each_kind_of_measure_shows_what_the_table_has(measures):
    without, with_them = check_against_the_table(*played(three_towns(measures)))
    assert with_them < 0.95 * without


def test_a_barrier_keeps_out_a_flood_that_is_worked_by_hand():
    work = project(b"bus,cat4_m\n2,4\n", {"track": westward(120, 19.5)}, measures=["barrier:2:5"])
    playback, result = played(configured(work, "typhoon", recovery_samples=4))
    # The water stands for 24 h, and the repair takes 72.
    assert check_against_the_table(playback, result) == approx([100 * (24 + 72), 0])
    flooded, dry = (side.at(playback.sides[0].back_hour - 48) for side in playback.sides)
    assert (flooded.lost_mw, flooded.components_out, flooded.lost_mwh) == approx((100, 1, 4800))
    assert flooded.customers_out == approx(result.without_measures.metrics["customers_out"].value)
    assert dry[:4] == (0, 0, 0, 0)


@pytest.mark.parametrize(
    ("study", "settings"),
    [
        ("windstorm", {"samples": 4, "most_steps": 12}),
        ("cascade", {"samples": 40, "repair_mu": 11.5, "repair_sigma": 0.01}),  # weeks are left out
    ],
)
def test_other_hazards_and_shortened_time_give_their_rows_too(study, settings):
    work = configured(three_towns(["der:2:10"]), study, **settings)
    playback, result = played(work, study)
    row = result.without_measures.by_sample["ens_mwh"][playback.number]
    assert playback.sides[0].in_all.lost_mwh == approx(row) and row > 0
    assert playback.sides[1].in_all.lost_mwh == approx(result.by_sample["ens_mwh"][playback.number])


def test_with_no_measure_that_acts_all_sides_are_the_same():
    (alone,), (without, idle) = (played(three_towns(one))[0].sides for one in ([], ["anchor:2"]))
    assert alone.in_all.lost_mwh > 0
    for side in (without, idle):
        assert side.event.damage == alone.event.damage
        assert side.lost_mw == approx(alone.lost_mw)


def test_the_sample_is_typical_in_its_saving_too():
    def table(*lost_mwh, weight=1.0):
        return pd.DataFrame({"weight": weight, "ens_mwh": lost_mwh})

    # The third has the median loss and the mean, but by luck all of it is saved.
    assert typical_pair(table(80, 90, 100, 110, 120), table(70, 45, 0, 100, 60)) == 1
    assert typical_pair(table(0, 0, 0, 50, 60, 70), table(0, 0, 0, 25, 30, 35)) == 4
    # The mean saving of 40 would be four fifths of the loss of the first, and is a tenth of the mean loss.
    assert typical_pair(table(50, 200, 950), table(10, 180, 890)) == 1
    rare_ones = table(10, 20, 500, 900, weight=[1, 2, 1e-3, 1e-3])
    assert typical_pair(rare_ones, table(5, 10, 250, 450)) == 1
    assert typical_pair(table(0, 0), table(0, 0)) == 0
