"""However a table comes by its rows, they are those of a fresh run."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from engine.consequence.losses.event_loss import LOCATED_AND_RANKED
from engine.consequence.losses.event_loss_table import EventLossTable
from engine.consequence.losses.peak_loss_table import PeakLossTable
from engine.consequence.restoration.repair_rates import RepairRater
from engine.hazards.fixed_duration import FixedDuration
from engine.measures.catalogue import parse_measure
from engine.sampling.runner import Runner
from engine.sampling.sequential import Sampling
from tests.grids import seeds
from tests.hazard_cases import (
    CASES,
    HELPFUL,
    assert_same,
    events_of,
    fresh,
    lasting,
    random_scenario,
    with_an_island,
)

pytestmark = pytest.mark.usefixtures("own_kinds")
PEAK = ["hilp", "typhoon", "typhoon-risk", "bins"]
THROUGH_TIME = [case for case in CASES if case not in PEAK[1:]] + ["storms", "sturdier"]
MEASURES = [*HELPFUL, "parallel:1-2", "line:1:3:50", "wall:2:1", "barrier:3:2", "load:3:20"]


@pytest.mark.parametrize("case", THROUGH_TIME)
def test_an_extended_table_equals_a_fresh_one_and_solves_only_its_new_rows(case, restorations):
    scenario = random_scenario(3)
    short = fresh(lasting(case, scenario, samples=5), 5)
    restorations.clear()
    longer = short.extended(12, Runner(workers=1))
    assert restorations == [number for number in longer.numbers if number >= 5]
    assert all(longer.rows[number] is row for number, row in short.rows.items())
    assert_same(longer, fresh(lasting(case, scenario, samples=12), 12))
    assert longer.energy_mwh.any()


@pytest.mark.parametrize("case", PEAK)
def test_so_does_a_table_of_peak_losses(case):
    scenario, runner = random_scenario(3), Runner(workers=1)

    def table(samples, runner):
        events = events_of(case, scenario, samples=samples)
        return PeakLossTable.of(events, Sampling(samples, 20), runner, LOCATED_AND_RANKED)

    longer = table(30, runner).extended(70, runner)
    assert_same(longer, table(70, Runner(workers=1)))
    assert longer.losses().mean().value > 0


@pytest.mark.slow
@pytest.mark.parametrize("case", THROUGH_TIME)
@settings(max_examples=4)
@given(seeds, st.permutations(MEASURES))
def test_with_measures_equals_a_fresh_run(case, seed, texts):
    """The second set of measures finds rows of the first in the cache."""
    scenario, runner = random_scenario(seed), Runner(workers=1)
    table = EventLossTable(lasting(case, scenario, seed), LOCATED_AND_RANKED).extended(6, runner)
    for count in (1, 3):
        measures = list(map(parse_measure, texts[:count]))
        wanted = fresh(lasting(case, scenario.with_added(measures), seed), 6)
        assert_same(table.with_measures(measures, runner), wanted)


def test_an_added_source_keeps_the_crews_plans_and_equals_a_fresh_run(monkeypatch):
    scenario, runner = random_scenario(4), Runner(workers=1)
    events = lasting("windstorm", scenario, repair_order="look-ahead")
    table, source = EventLossTable(events, LOCATED_AND_RANKED).extended(8, runner), "der:3:15"
    wanted = fresh(events.with_measures([parse_measure(source)]), 8)
    monkeypatch.delattr(RepairRater, "reconnecting")
    assert_same(table.with_measures([parse_measure(source)], runner), wanted)
    assert any(row.repair_times is not None for row in table.rows.values())
    assert wanted.energy_mwh.sum() < table.energy_mwh.sum()


def test_a_protection_solves_only_the_events_that_damage_its_site(restorations):
    scenario, runner = random_scenario(4), Runner(workers=1)
    events = lasting("tornado", scenario, intensity=45)
    table = EventLossTable(events, LOCATED_AND_RANKED).extended(30, runner)
    damaged = [
        number
        for number, row in table.rows.items()
        if any(hit.components == (2,) for hit in row.event.damage)
    ]
    restorations.clear()
    hardened = EventLossTable(events.on(scenario.changed(measures=["harden:#3:9"])), table.detail)
    found = hardened.extended(30, runner)  # which finds the rows without it in the cache
    assert restorations == damaged
    assert 0 < len(damaged) < 30
    assert_same(found, fresh(hardened.events, 30))


@pytest.mark.slow
@pytest.mark.parametrize("threads", [True, False])
def test_workers_change_no_row_of_a_large_network(threads):
    small = random_scenario(2)
    scenario = small.changed(network=with_an_island(small.network, None))
    events, measures = lasting("hurricane", scenario), [parse_measure("harden:1-2:6")]
    with Runner(workers=2) as runner:
        runner.threads_suit = threads
        table = EventLossTable(events, LOCATED_AND_RANKED).extended(5, runner).extended(9, runner)
        built = table.with_measures(measures, runner)
    assert_same(table, fresh(events, 9))
    assert_same(built, fresh(events.with_measures(measures), 9))
    assert built.energy_mwh.sum() < table.energy_mwh.sum()


def test_precision_stops_at_the_same_row_whatever_the_cache_holds():
    events, runner = lasting("tornado", random_scenario(3)), Runner(workers=1)
    sampling = Sampling(400, 10, precision=15)
    first = EventLossTable.of(events, sampling, Runner(workers=1))
    EventLossTable(events).extended(first.drawn + 25, runner)
    assert EventLossTable.of(events, sampling, runner).drawn == first.drawn < 400
    mean = first.losses().mean()
    assert (mean.high - mean.low) / 2 <= 0.15 * mean.value


def test_draws_that_make_no_event_count_in_no_mean():
    """Outages of a fixed length, at a steady load, lose their shed times that length."""
    events = events_of("hilp", random_scenario(3), threshold=1)
    peak = PeakLossTable.of(events, Sampling(40, 40), Runner(workers=1))
    steady = FixedDuration(events, 5).under({"start": "steady", "island_restart_hours": 0})
    table = fresh(steady, 40)
    assert len(table) == len(peak) < 40
    assert np.array_equal(table.numbers, peak.rows.numbers)
    assert table.losses().mean().value == approx(5 * peak.losses().mean().value)
