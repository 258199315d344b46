"""Small networks for the tests: written out by hand, or drawn at random."""

import numpy as np
from hypothesis import strategies as st

from engine.grid.network import Branches, Buses, Generators, Links, Network
from engine.hazards.catalogue import HAZARDS
from engine.solver.load_shed.states import distinct_rows

# For sums by hand: load stays as it is, no island goes dark, and what is added always runs.
STEADY = {"start": "steady", "island_restart_hours": 0, "added_availability": 1}


def grid(loads, lines, plants, links=(), **bus_columns):
    """Buses count from 1. `lines`: (from, to, reactance, rating[, shift]). `plants`: {bus: MW}."""
    lines = np.array([(*line, 0)[:5] for line in lines], dtype=float).reshape(-1, 5)
    links = np.array(links, dtype=float).reshape(-1, 4)
    return Network(
        name="test",
        buses=Buses(id=np.arange(1, len(loads) + 1), load_mw=loads, **bus_columns),
        branches=Branches(
            from_bus=lines[:, 0] - 1,
            to_bus=lines[:, 1] - 1,
            reactance_pu=lines[:, 2],
            rating_mw=lines[:, 3],
            shift_deg=lines[:, 4],
        ),
        generators=Generators(bus=[bus - 1 for bus in plants], capacity_mw=list(plants.values())),
        links=Links(
            from_bus=links[:, 0] - 1, to_bus=links[:, 1] - 1, min_mw=links[:, 2], max_mw=links[:, 3]
        ),
    )


def random_grid(seed, awkward=True, priorities=False):
    """With `awkward`: negative load and reactance, zero reactance, phase shifts and HVDC."""
    random = np.random.default_rng(seed)
    count = int(random.integers(2, 13))
    pairs = [(bus, random.integers(1, bus)) for bus in range(2, count + 1)]
    pairs += [random.choice(count, 2, replace=False) + 1 for _ in range(random.integers(count + 1))]
    lines = []
    for start, end in pairs:
        reactance, shift = random.uniform(0.05, 0.5), 0
        if awkward:
            reactance *= random.choice([1, -0.1, 0], p=[0.86, 0.07, 0.07])
            shift = random.choice([0, 3, -8], p=[0.86, 0.07, 0.07])
        lines.append((start, end, reactance, random.choice([0, 15, 40, 90]), shift))
    links = [(*(random.choice(count, 2, replace=False) + 1), -20, 35)] * (awkward and seed % 3 == 0)
    ranks = {"critical": random.random(count) < 0.3, "weight": random.choice([1, 2, 5], count)}
    return grid(
        loads=random.choice([0, 10, 25, 60, -15 * awkward], count),
        lines=lines,
        plants={int(bus) + 1: random.choice([0, 40, 150]) for bus in random.choice(count, 3)},
        links=links,
        **(ranks if priorities else {}),
    )


def random_states(network, seed, count, chance=0.15):
    random = np.random.default_rng(seed)
    states = random.random((count, network.slots.size)) < chance
    states[:, network.slots.buses] &= random.random((count, len(network.buses))) < 0.2
    return states


seeds = st.integers(0, 10**6)


def branches_out(network, count, out):
    random = np.random.default_rng(0)
    states = network.intact(count)
    for state in states:
        state[random.choice(len(network.branches), out, replace=False)] = True
    return states[np.sort(distinct_rows(states)[0])]


def hazard_on(scenario, name, **values):
    """The events of a hazard with these settings."""
    kind = HAZARDS[name]
    return kind(scenario, kind.settings_type.checked(values).for_model(scenario))
