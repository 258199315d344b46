"""What must hold for every hazard and every measure, on random small grids and the same events.

The grids have no ratings, or no loops. With both, a line that is in service can force power onto
a weaker path, so that more lines can truly serve less load (Braess's paradox).
"""

import numpy as np
import pytest
from hypothesis import given, settings
from pytest import approx

from engine.grid.network import Buses, Generators
from engine.hazards.catalogue import HAZARDS
from engine.measures.catalogue import MEASURES
from engine.project.running import run_study
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.solver.load_shed.shed import ShedSolver
from engine.studies.common_events import CommonEvents
from tests.grids import grid, seeds

PAPER = {"model": "paper"}
# Crews enough; and no substation fails, so that some events can be harmless.
FIELD = {"recovery": True, "crews": 99, "substations": False, "sensitivity": False}
# With crews for all, since a heuristic's order of repairs can change for the worse with any measure.
CREWS = {"crews": 1000}
EVERYWHERE = CREWS | {"circle": "22.25:112.1", "radius_km": 90}
# Per case: the hazard, settings under which it does harm, and how many times its usual events.
CASES = {
    "hilp": ("hilp", {"max_corridors": 3, "threshold": 0}, 0.05),
    "typhoon": ("typhoon", PAPER | {"pressure_drop_hpa": 62}, 0.1),
    "typhoon in time": (
        "typhoon",
        PAPER | {"pressure_drop_hpa": 70, "recovery": True, "safe_wind_ms": 30},
        0.06,
    ),
    "typhoon-risk": (
        "typhoon-risk",
        PAPER | {"pressure_mu": 3.8, "coast": "21.7:111.8,22:113"},
        0.04,
    ),
    "bins": (
        "typhoon-risk",
        PAPER | {"pressure_mu": 3.8, "coast": "21.7:111.8,22:113", "bins": 2},
        0.05,
    ),
    "hurricane": ("typhoon", FIELD | {"pressure_drop_hpa": 70}, 0.06),
    "windstorm": ("windstorm", {"wind_scale": 1.2}, 0.2),
    "cascade": ("cascade", {"size_exponent": 1.5, "longest_repair_hours": 12}, 0.04),
    "flood": ("hazard", EVERYWHERE | {"kind": "flood", "by_period": {10: 0.5, 100: 1.4}}, 0.2),
    "tornado": ("hazard", EVERYWHERE | {"kind": "wind", "intensity": 58}, 0.06),
    "ice": ("hazard", EVERYWHERE | {"kind": "ice", "intensity": 20}, 0.06),
    "fire": (
        "hazard",
        CREWS | {"kind": "fire", "area": "22:111.7,22.6:111.7,22.6:112.3,22:112.3"},
        0.06,
    ),
    "earthquake": (
        "hazard",
        EVERYWHERE | {"kind": "earthquake", "intensity": 0.2, "unanchored": "all"},
        0.06,
    ),
    "cold": ("hazard", EVERYWHERE | {"kind": "temperature", "intensity": -14, "hours": 30}, 0.06),
    "landslide": ("landslide", {"substation": 2, "plant": 1}, 0.06),
}
HELPFUL = [
    "der:3:15",
    "pv:3:30",
    "storage:3:15:2",
    "harden:1-2:4",
    "harden:#3:9",
    "bury:1-2",
    "repair:0.6",
    "crews:2",
    "barrier:1:2",
    "anchor:1",
    "weatherise:1",
]
HARMFUL = ["load:3:20", "retire:1", "scale:AREA:1.5"]
IDLE = ["load:3:0", "der:3:0", "pv:3:0", "storage:3:0:4", "harden:1-2:0", "repair:1", "crews:0"]
pytestmark = pytest.mark.usefixtures("own_kinds")
every_case = pytest.mark.parametrize("case", CASES)
few = settings(max_examples=4)


def random_scenario(seed, short=False):
    """Its last bus is empty, at the end of a spur. With `short`, it sheds load even when intact."""
    random = np.random.default_rng(seed)
    count, radial = int(random.integers(4, 8)), seed % 2
    loads = np.r_[0, random.choice([10, 25, 40], count - 1), 0]
    pairs = [(random.integers(1, bus), bus) for bus in range(2, count + 2)]
    pairs += (
        [] if radial else [np.sort(random.choice(count, 2, replace=False) + 1) for _ in range(2)]
    )
    network = grid(
        loads,
        [(start, end, random.uniform(0.05, 0.3), radial * loads.sum()) for start, end in pairs],
        {1: (0.5 if short else 1) * loads.sum(), count: 5},
        area=random.integers(1, 4, count + 1),
        latitude=random.uniform(22, 22.5, count + 1),
        longitude=random.uniform(111.8, 112.4, count + 1),
    )
    return Scenario(network=network, pv_output=0.5)


def events_of(case, scenario, seed=0, more=1, **changes):
    name, values, effort = CASES[case]
    return CommonEvents.drawn(
        name, scenario, values | changes, "test", seed, more * effort, Runner(workers=1)
    )


def losses(events, scenario, *measures):
    """Each event's weighted loss, and then that of the states which are listed exactly."""
    found = events.table().on(scenario.changed(measures=measures), events.runner).losses()
    return np.r_[found.weights * found.sampled, found.exact @ found.probabilities]


def test_the_cases_leave_out_no_hazard_and_no_measure():
    assert {name for name, _, _ in CASES.values()} == set(HAZARDS)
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
    states = events.hazard.states(np.arange(8)).states.out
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
        events.table().on(scenario.changed(measures=added), events.runner).losses().mean()
        for added in ([], ["line:1:3:900" if seed % 4 == 0 else "parallel:1-2"])
    )
    # A typhoon's sampled states are drawn among all circuits, the added one too.
    assert after.value <= (
        before.high if events.unit == "MW" and "hilp" not in case else before.value + 1e-4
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
    for measure in ("crews:1", "repair:0.6", "der:3:15"):
        assert losses(events, scenario, measure).sum() < losses(events, scenario).sum(), measure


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
@few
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


def with_an_island(network, _):
    """Far away, with a load and its own source, and enough empty buses to make a large network."""
    count, first = 400, len(network.buses)
    buses = Buses(
        id=1000 + np.arange(count),
        load_mw=np.r_[20, np.zeros(count - 1)],
        latitude=np.full(count, 40),
        longitude=np.full(count, 100),
    )
    source = Generators(bus=[first], capacity_mw=[30], kind=["der"])  # which no cascade trips
    return network.replace(
        buses=network.buses.extended(buses), generators=network.generators.extended(source)
    )


@every_case
@pytest.mark.parametrize("change", [renumbered, with_an_island])
@settings(max_examples=2)
@given(seeds)
def test_what_is_unrelated_leaves_the_answer_within_its_interval(case, change, seed):
    scenario = random_scenario(seed)
    other = scenario.changed(network=change(scenario.network, np.random.default_rng(seed)))
    name, values, _ = CASES[case]
    samples = events_of(case, scenario, more=6).sampling.samples
    values = (
        values | {"samples": samples, "seed": seed} | ({"options": 0} if "typhoon" in name else {})
    )
    first, second = (
        next(
            result.metrics[key]
            for key in ("ens_mwh", "elc_mw", "expected_shed_mw")
            if key in result.metrics
        )
        for result in (run_study(name, one, values) for one in (scenario, other))
    )
    assert first.value > 0
    assert first.low <= second.high + 1e-6 and second.low <= first.high + 1e-6
