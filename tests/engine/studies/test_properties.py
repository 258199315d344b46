"""What must hold for every hazard and every measure, on random small grids and the same events.

The grids have no ratings, or no loops. With both, a line that is in service can force power onto
a weaker path, so that more lines can truly serve less load (Braess's paradox).
"""

import numpy as np
import pytest
from hypothesis import given, settings
from pytest import approx

from engine.consequence.losses.any_table import loss_table
from engine.grid.network import Generators
from engine.hazards.catalogue import HAZARDS
from engine.measures.catalogue import MEASURES
from engine.project.running import run_study
from engine.sampling.runner import Runner
from engine.sampling.sequential import Sampling
from engine.scenario import Scenario
from engine.solver.load_shed.shed import ShedSolver
from tests.grids import seeds
from tests.hazard_cases import CASES, HELPFUL, events_of, random_scenario, with_an_island

HARMFUL = ["load:3:20", "retire:1", "scale:AREA:1.5"]
IDLE = ["load:3:0", "der:3:0", "pv:3:0", "storage:3:0:4", "harden:1-2:0", "repair:1", "crews:0"]
pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("own_kinds")]
every_case = pytest.mark.parametrize("case", CASES)
few = settings(max_examples=3)


def table_of(events, scenario, *measures):
    on = events.on(scenario.changed(measures=measures))
    return loss_table(on, Sampling(events.settings.samples, 50), Runner(workers=1))


def losses(events, scenario, *measures):
    """Each event's weighted loss, and then that of the states which are listed exactly."""
    found = table_of(events, scenario, *measures).losses()
    return np.r_[found.weights * found.sampled, found.exact @ found.probabilities]


def test_the_cases_leave_out_no_hazard_and_no_measure():
    """These grids lie in Guangdong. All earthquakes has the same tests on a grid in California."""
    assert {name for name, _, _ in CASES.values()} | {"earthquake-risk"} == set(HAZARDS)
    tried = {measure.partition(":")[0] for measure in HELPFUL} | {"parallel", "wall", "reconductor"}
    tried |= {"line", "uprate"} | {measure.partition(":")[0] for measure in HARMFUL}
    assert tried == set(MEASURES)


@every_case
@few
@given(seeds)
def test_no_measure_raises_the_loss_of_any_event(case, seed):
    """With crews enough. A limited number work in an order that less damage can change for the worse."""
    scenario = random_scenario(seed)
    events = events_of(case, scenario, seed)
    before = losses(events, scenario)
    assert before.sum() > 0
    rated = ["reconductor:#2:500", "uprate:#2:50"] if seed % 2 else []
    for measure in [*HELPFUL, "wall:2:1", *rated]:
        assert (losses(events, scenario, measure) <= before + 1e-4).all(), measure
    assert losses(events, scenario, *HELPFUL).sum() < before.sum()


@every_case
@few
@given(seeds)
def test_more_load_or_fewer_units_never_lower_all_that_is_shed(case, seed):
    scenario = random_scenario(seed)
    events, area = events_of(case, scenario, seed), scenario.network.buses.area[2]
    states = events.states(np.arange(8)).states.out
    before_mw = ShedSolver(scenario.grid).solve(states).total_mw
    for measure in HARMFUL:
        changed = scenario.changed(measures=[measure.replace("AREA", str(area))])
        assert (ShedSolver(changed.grid).solve(states).total_mw >= before_mw - 1e-4).all(), measure


@every_case
@few
@given(seeds)
def test_an_added_circuit_does_not_raise_the_expected_loss(case, seed):
    scenario = random_scenario(seed)
    events = events_of(case, scenario, seed, more=4)
    before, after = (
        table_of(events, scenario, *added).losses().mean()
        for added in ([], ["line:1:3:900" if seed % 4 == 0 else "parallel:1-2"])
    )
    # A typhoon's sampled states are drawn among all circuits, the added one too.
    assert after.value <= (
        before.high
        if not events.restoration_settings and "hilp" not in case
        else before.value + 1e-4
    )


@pytest.mark.parametrize(
    ("case", "key", "weak", "strong"),
    [
        ("typhoon in time", "span_design_ms", 25, 35),
        ("typhoon in time", "tower_design_ms", 30, 40),
        ("hurricane", "span_design_ms", 25, 35),
        ("hurricane", "tower_design_ms", 30, 40),
        ("windstorm", "line_start_ms", 25, 38),
        ("windstorm", "tower_start_ms", 35, 50),
    ],
)
@few
@given(seeds)
def test_a_stronger_design_does_not_raise_the_loss(case, key, weak, strong, seed):
    scenario = random_scenario(seed)
    before, after = (
        losses(events_of(case, scenario, seed, **{key: ms}), scenario) for ms in (weak, strong)
    )
    assert (after <= before + 1e-4).all()


@pytest.mark.parametrize("case", ["typhoon in time", "hurricane", "windstorm", "cascade"])
def test_with_few_crews_measures_still_help_on_average(case):
    scenario = random_scenario(5)
    events = events_of(case, scenario, more=4, crews=1)
    before = losses(events, scenario).sum()
    for measure in ("crews:1", "repair:0.6", "der:3:15"):
        assert losses(events, scenario, measure).sum() < before, measure


@every_case
@few
@given(seeds)
def test_a_measure_that_touches_nothing_changes_nothing(case, seed):
    scenario = random_scenario(seed, short=seed % 3 == 0)
    events, spur = events_of(case, scenario, seed), len(scenario.network.buses) - 1
    before = losses(events, scenario)
    assert losses(events, scenario, *IDLE, f"harden:#{spur}:8", "wall:3:2") == approx(
        before, abs=1e-4
    )


@every_case
@settings(max_examples=2)
@given(seeds)
def test_a_harmless_event_loses_nothing_where_load_is_already_shed(case, seed):
    """All the load is at the first bus, whose supply falls short and cannot fail."""
    network = random_scenario(seed).network
    load_mw = np.r_[50, np.zeros(len(network.buses) - 1)]
    network = network.replace(
        buses=network.buses.replace(load_mw=load_mw),
        generators=Generators(bus=[0], capacity_mw=[0]),
    )
    scenario = Scenario(network=network, measures=["der:1:10", "storage:1:5:2"])
    name, values, _ = CASES[case]
    if name == "hazard":  # which can take out the first bus itself, unless it misses that
        values = {**values, "area": None, "circle": "25:112.1"}
    result = run_study(name, scenario, values | {"samples": 20, "seed": seed})
    assert result.metrics["standing_shed_mw"].value == approx(40)
    lost = {key: one.value for key, one in result.metrics.items() if key.endswith(("_mw", "_mwh"))}
    assert {key for key, value in lost.items() if value} == {"standing_shed_mw"}
    assert "sheds 40 MW before any event" in result.summary


def renumbered(network, random):
    """Other bus numbers, and buses and branches in another order. Buses 1 and 2 keep their numbers."""
    order = random.permutation(len(network.buses))
    row = np.argsort(order)
    ids = np.where(order < 2, order + 1, 100 + random.permutation(len(order)))
    branches = network.branches.take(random.permutation(len(network.branches)))
    return network.replace(
        buses=network.buses.take(order).replace(id=ids),
        branches=branches.replace(from_bus=row[branches.from_bus], to_bus=row[branches.to_bus]),
        generators=network.generators.replace(bus=row[network.generators.bus]),
    )


@every_case
@settings(max_examples=2)
@given(seeds)
def test_what_is_unrelated_leaves_the_answer_within_its_interval(case, seed):
    scenario = random_scenario(seed)
    others = [
        scenario.changed(network=change(scenario.network, np.random.default_rng(seed)))
        for change in (renumbered, with_an_island)
    ]
    name, values, _ = CASES[case]
    samples = events_of(case, scenario, more=6).settings.samples
    values = (
        values | {"samples": samples, "seed": seed} | ({"options": 0} if "typhoon" in name else {})
    )
    first, *changed = (
        next(
            result.metrics[key]
            for key in ("ens_mwh", "elc_mw", "expected_shed_mw")
            if key in result.metrics
        )
        for result in (run_study(name, one, values) for one in (scenario, *others))
    )
    assert first.value > 0
    for second in changed:
        assert first.low <= second.high + 1e-6 and second.low <= first.high + 1e-6
