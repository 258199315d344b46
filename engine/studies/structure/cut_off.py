"""Which load is at the far side when a graph comes apart. No power flow is solved for this."""

import numpy as np
import pandas as pd

from engine.arrays import Bools, Floats, Ints
from engine.consequence.by_bus import lost_load_table
from engine.grid.graph import outward_from
from engine.grid.network import Network
from engine.grid.substations import substations
from engine.sampling.draws import uniforms
from engine.solver.load_shed.compiled.islands import label_islands
from engine.studies.structure.graph import Graph

_DRAWS = 1_500_000  # samples times corridors


def cut_off_table(grid: Network, graph: Graph, chances: Floats) -> pd.DataFrame:
    """Each load times its chance of being cut off, given that of each of the graph's buses.

    A load below the graph's voltage goes with the highest bus of its substation, if that has one.
    """
    site = substations(grid).of_bus
    by_voltage = np.argsort(grid.buses.kv[graph.bus_rows], kind="stable")
    of_site = dict(zip(site[graph.bus_rows][by_voltage].tolist(), chances[by_voltage], strict=True))
    of_bus = np.array([of_site.get(one, 0.0) for one in site.tolist()])
    of_bus[graph.bus_rows] = chances
    return lost_load_table(grid, {"cut_off_mw": of_bus * grid.demand_mw})


def cut_off_chances(graph: Graph, is_bridge: Bools, chance: float, seed: int) -> Floats:
    """Per bus, the chance that it is parted from the main piece when each corridor may fail.

    The core is the largest part that no single corridor splits, and the main piece is the one
    that holds most of it. Bridges on the way to the core are counted exactly, and the other cuts
    are sampled.
    """
    starts, ends = graph.edges.T.copy()
    block = label_islands(graph.vertices, starts, ends, ~is_bridge)
    corridors_at = np.bincount(block[graph.edges].ravel(), minlength=graph.vertices)
    buses_in = np.bincount(block, minlength=graph.vertices)
    core = np.lexsort((-corridors_at, -buses_in))[0]

    samples = max(_DRAWS // len(starts), 1)
    closed = (uniforms(seed, "cut off", range(samples), len(starts)) >= chance) | is_bridge
    split = closed[graph.pieces(closed) > 1]
    parted = _parted(graph, split, block == core).sum(axis=0) / samples
    bridges = _bridges_from(core, block[graph.edges[is_bridge]], graph.vertices)[block]
    return np.asarray(1 - (1 - parted) * (1 - chance) ** bridges)


def _parted(graph: Graph, closed: Bools, in_core: Bools) -> Bools:
    """(samples, buses): those outside the main piece. The samples are labelled as one graph."""
    samples, buses = len(closed), graph.vertices
    first = buses * np.arange(samples)[:, None]
    starts, ends = ((first + column).ravel() for column in graph.edges.T)
    piece = label_islands(samples * buses, starts, ends, closed.ravel()).reshape(samples, buses)
    core_buses = np.bincount(piece[:, in_core].ravel(), minlength=piece.size).reshape(piece.shape)
    return np.asarray(piece != first + core_buses.argmax(axis=1)[:, None])


def _bridges_from(core: int, bridges: Ints, blocks: int) -> Ints:
    """Per block, how many of the bridges lie between it and the core."""
    count = np.zeros(blocks, dtype=np.int64)
    for before, block in outward_from([int(core)], bridges.tolist()):
        count[block] = count[before] + 1
    return count
