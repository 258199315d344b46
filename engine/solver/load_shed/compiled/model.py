"""A network reduced to the plain arrays that the compiled solver reads."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.grid.fuels import is_wind_or_solar
from engine.grid.network import Network
from engine.solver.load_shed.compiled.factor import Indices, Pattern, analyse

# The shed is added up in four ways: the columns of `Model.tally`, and of every array of losses.
TOTAL, CRITICAL, WEIGHTED, WEIGHTED_CRITICAL = TALLIES = range(4)


# Above this, the program is kept as small as it can be, which takes more rounds but less time.
VERY_LARGE_BUSES = 5000


class Model(NamedTuple):
    """The unknowns ("columns") are supply per bus, then shed per bus, then transfers.

    A transfer is an HVDC link or a branch of zero reactance. Such a branch is also given an
    ordinary susceptance and a limit of 0 MW, which holds its two ends at one angle.
    """

    pattern: Pattern
    in_service: Bools  # per component of a state
    first_generator: int  # where generators, and buses, begin in a state
    first_bus: int
    from_bus: Ints
    to_bus: Ints
    susceptance: Floats  # MW per radian
    shift_mw: Floats  # the flow when both ends are at one angle
    limit_mw: Floats
    demand_mw: Floats  # per bus
    critical: Bools
    weight: Floats
    tally: Floats  # (buses, tallies): what one MW shed at each bus counts for
    negative_load_mw: Floats
    generator_column: Ints
    capacity_mw: Floats
    first_shed: int
    first_transfer: int
    column_bus: Ints  # where each column injects
    column_place: Indices  # and that bus's turn in the elimination
    transfer_from: Ints
    transfer_slot: Ints
    transfer_min_mw: Floats
    transfer_max_mw: Floats
    lean: bool  # no columns for units without capacity, and limits enter a few at a time


@lru_cache(maxsize=8)
def _pattern(buses: int, from_bus: bytes, to_bus: bytes) -> Pattern:
    return analyse(buses, np.frombuffer(from_bus, np.int64), np.frombuffer(to_bus, np.int64))


def build_model(grid: Network) -> Model:
    branches, generators, links, buses = grid.tables()
    stiff = branches.reactance_pu == 0
    susceptance = grid.base_mva / np.where(stiff, 0.01, branches.reactance_pu * branches.tap)
    negative_load_mw = np.maximum(-buses.load_mw, 0.0)
    can_give = (
        (generators.capacity_mw > 0) | (generators.kind != "unit") | is_wind_or_solar(generators)
    )
    lean = len(buses) > VERY_LARGE_BUSES and bool(can_give.any())
    giving = generators.bus[can_give] if lean else generators.bus
    supply_buses = np.union1d(giving, np.flatnonzero(negative_load_mw))
    load_buses = np.flatnonzero(grid.demand_mw)
    unlimited_mw = 10 * grid.load_mw + 1e5
    stiff_mw = np.where(branches.rating_mw > 0, branches.rating_mw, unlimited_mw)[stiff]
    pattern = _pattern(len(buses), branches.from_bus.tobytes(), branches.to_bus.tobytes())
    column_bus = np.concatenate([supply_buses, load_buses, links.to_bus, branches.to_bus[stiff]])
    # Copies, because numba compiles separately for arrays that are read-only.
    return Model(
        pattern=pattern,
        in_service=grid.in_service.copy(),
        first_generator=grid.slots.generators.start,
        first_bus=grid.slots.buses.start,
        from_bus=branches.from_bus.copy(),
        to_bus=branches.to_bus.copy(),
        susceptance=susceptance,
        shift_mw=-susceptance * np.radians(branches.shift_deg),
        limit_mw=np.where(stiff, 0.0, np.where(branches.rating_mw > 0, branches.rating_mw, np.inf)),
        demand_mw=grid.demand_mw.copy(),
        critical=buses.critical.copy(),
        weight=buses.weight.copy(),
        tally=np.column_stack(
            [np.ones(len(buses)), buses.critical, buses.weight, buses.weight * buses.critical]
        ),
        negative_load_mw=negative_load_mw,
        # A unit without a column adds its 0 MW to another's.
        generator_column=np.searchsorted(supply_buses, generators.bus).clip(
            max=len(supply_buses) - 1
        ),
        capacity_mw=generators.capacity_mw.copy(),
        first_shed=len(supply_buses),
        first_transfer=len(supply_buses) + len(load_buses),
        column_bus=column_bus,
        column_place=pattern.place[column_bus].astype(np.uint32),
        transfer_from=np.concatenate([links.from_bus, branches.from_bus[stiff]]),
        transfer_slot=np.concatenate(
            [grid.slots.links.start + np.arange(len(links)), np.flatnonzero(stiff)]
        ),
        transfer_min_mw=np.concatenate([np.clip(links.min_mw, -unlimited_mw, 0), -stiff_mw]),
        transfer_max_mw=np.concatenate([np.clip(links.max_mw, 0, unlimited_mw), stiff_mw]),
        lean=lean,
    )


def with_conditions(model: Model, load_mw: Floats, capacity_mw: Floats) -> Model:
    """The model with other loads and capacities. A load must keep its sign."""
    return model._replace(
        demand_mw=np.maximum(load_mw, 0),
        negative_load_mw=np.maximum(-load_mw, 0),
        capacity_mw=capacity_mw.copy(),
    )
