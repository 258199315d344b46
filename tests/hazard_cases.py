"""Every hazard under settings that do harm, and random small grids for it to strike."""

import numpy as np
from pytest import approx

from engine.consequence.losses.event_loss import LOCATED_AND_RANKED
from engine.consequence.losses.event_loss_table import EventLossTable
from engine.consequence.losses.peak_loss_table import PeakLossTable
from engine.grid.network import Buses, Generators
from engine.hazards.fewer_failures import FewerFailures
from engine.hazards.fixed_duration import FixedDuration
from engine.sampling.draws import stream
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from tests.grids import grid, hazard_on

PAPER = {"model": "paper"}
# Crews enough; and no substation fails, so that some events can be harmless.
FIELD = {"recovery": True, "crews": 99, "substations": False, "sensitivity": False}
# With crews for all, since a heuristic's order of repairs can change for the worse with any measure.
CREWS = {"crews": 1000}
EVERYWHERE = CREWS | {"circle": "22.25:112.1", "radius_km": 90}
# Per case: the hazard, settings under which it does harm, and how many events are drawn.
CASES = {
    "hilp": ("hilp", {"max_corridors": 3, "threshold": 0}, 200),
    "typhoon": ("typhoon", PAPER | {"pressure_drop_hpa": 62}, 200),
    "typhoon in time": (
        "typhoon",
        PAPER | {"pressure_drop_hpa": 70, "recovery": True, "safe_wind_ms": 30},
        12,
    ),
    "typhoon-risk": (
        "typhoon-risk",
        PAPER | {"pressure_mu": 3.8, "coast": "21.7:111.8,22:113"},
        40,
    ),
    "bins": (
        "typhoon-risk",
        PAPER | {"pressure_mu": 3.8, "coast": "21.7:111.8,22:113", "bins": 2},
        200,
    ),
    "hurricane": ("typhoon", FIELD | {"pressure_drop_hpa": 70}, 12),
    "windstorm": ("windstorm", {"wind_scale": 1.2}, 12),
    "cascade": ("cascade", {"size_exponent": 1.5, "longest_repair_hours": 12}, 20),
    "flood": ("hazard", EVERYWHERE | {"kind": "flood", "by_period": {10: 0.5, 100: 1.4}}, 24),
    "tornado": ("hazard", EVERYWHERE | {"kind": "wind", "intensity": 58}, 12),
    "ice": ("hazard", EVERYWHERE | {"kind": "ice", "intensity": 20}, 12),
    "fire": (
        "hazard",
        CREWS | {"kind": "fire", "area": "22:111.7,22.6:111.7,22.6:112.3,22:112.3"},
        12,
    ),
    "earthquake": (
        "hazard",
        EVERYWHERE | {"kind": "earthquake", "intensity": 0.2, "unanchored": "all"},
        12,
    ),
    "cold": ("hazard", EVERYWHERE | {"kind": "temperature", "intensity": -14, "hours": 30}, 12),
    "landslide": ("landslide", {"substation": 2, "plant": 1}, 12),
}
# Plans for RTS-24 whose search is short: among listed projects against hurricanes, and among
# proposed ones against a flood.
SHORT_PLANS = [
    {
        "effort": 0.02, "propose": False,
        "projects": [{"name": one, "measures": [one], "cost": 0.1} for one in ("brace:2", "aid:5")],
    },
    {
        "effort": 0.05, "hazards": "hazard", "kind": "flood", "circle": "22.31:113.2",
        "radius_km": 10, "intensity": 2, "return_years": 50,
    },
]  # fmt: skip
HELPFUL = [
    "der:3:15",
    "pv:3:30",
    "storage:3:15:2",
    "harden:1-2:4",
    "harden:#3:9",
    "stretch:2-1:6",
    "vegetation:1-2:40",
    "bury:1-2",
    "repair:0.6",
    "crews:2",
    "aid:2",
    "spares:1",
    "brace:1",
    "barrier:1:2",
    "anchor:1",
    "weatherise:1",
]


def placed_at(*places):
    """A plant at the first place, with a line from it to a load of 50 MW at each of the others."""
    count, (latitude, longitude) = len(places), np.transpose(places)
    lines = [(1, bus, 0.1, 0) for bus in range(2, count + 1)]
    loads = [0] + [50] * (count - 1)
    return Scenario(
        network=grid(
            loads, lines, {1: 100 * count}, latitude=latitude, longitude=longitude, kv=[230] * count
        )
    )


LOS_ANGELES = placed_at((34.4, -118.6), (34.05, -118.25), (34.1, -117.3))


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


def events_of(case, scenario, seed=0, more=1, **changes):
    name, values, count = CASES[case]
    drawn = {"seed": stream(seed, "test"), "samples": more * count}
    return hazard_on(scenario, name, **(values | drawn | changes))


def lasting(case, scenario, seed=0, **changes):
    """The case's events through time, with so few crews that their order matters."""
    if case == "hilp":
        return FixedDuration(events_of(case, scenario, seed, **changes, threshold=1), 5)
    if case == "sturdier":
        return FewerFailures(lasting("hurricane", scenario, seed, **changes), 0.5)
    if case == "storms":
        return events_of("typhoon-risk", scenario, seed, **changes, model="field", recovery=True)
    return events_of(case, scenario, seed, **changes, crews=2)


def fresh(events, draws):
    return EventLossTable(events, LOCATED_AND_RANKED).extended(draws, Runner(workers=1))


def assert_same(table, wanted):
    assert table.drawn == wanted.drawn
    assert table.losses().mean().high == approx(wanted.losses().mean().high, abs=1e-4)
    assert table.by_bus == approx(wanted.by_bus, abs=1e-4)
    assert table.savings().mean == approx(wanted.savings().mean, abs=1e-3)
    if isinstance(table, PeakLossTable):
        assert table.rows.loss_mw == approx(wanted.rows.loss_mw, abs=1e-4)
        return
    for column in ("numbers", "weights", "energy_mwh", "by_duration_mwh", "repair_cost"):
        assert getattr(table, column) == approx(getattr(wanted, column), abs=1e-4), column
