"""Scale a network's load, and make it N-1 secure, as the cascade paper does."""

import time

import numpy as np

from engine.errors import InputError, listing
from engine.grid.names import labels
from engine.grid.network import Network
from engine.grid.reference import ROW, Reference
from engine.grid.titles import slot_title
from engine.measures.catalogue import build
from engine.measures.lines import AddCircuit
from engine.solver.load_shed.shed import ANY_SHED_MW, ShedSolver

_MOST_SECONDS = 90


def stressed(network: Network, factor: float) -> Network:
    """Load and generation × `factor`. Then radial branches are doubled, and ratings raised until no
    single outage sheds. The notes list each change."""
    if not 0.1 <= factor <= 10:
        raise InputError(f"the load can be scaled by 0.1 to 10, not by {factor:g}")
    buses, units = network.buses, network.generators
    scaled = network.replace(
        buses=buses.replace(load_mw=factor * buses.load_mw, load_mvar=factor * buses.load_mvar),
        generators=units.replace(
            **{
                name: factor * getattr(units, name)
                for name in (
                    "capacity_mw",
                    "min_mvar",
                    "max_mvar",
                    "ramp_mw_per_hour",
                    "scheduled_mw",
                )
            }
        ),
    )
    count = len(scaled.branches)
    short_mw = np.concatenate(
        [
            ShedSolver(scaled, "capacity").solve(_single_outages(scaled, first)).total_mw
            for first in range(-1, count, 500)
        ]
    )
    if short_mw[0] > ANY_SHED_MW:
        raise InputError(
            f"the intact network is {short_mw[0]:,.0f} MW short of capacity, which no rating can mend"
        )
    radial = np.flatnonzero(short_mw[1 : count + 1] > ANY_SHED_MW)
    grid = build(scaled, [AddCircuit(Reference(ROW, (int(row) + 1,))) for row in radial]).grid
    rating_mw = _secure_ratings(grid)
    old_mw = grid.branches.rating_mw
    raised = [
        f"{slot_title(grid, int(k))} from {old_mw[k]:g} to {rating_mw[k]:g}"
        for k in np.flatnonzero(rating_mw != old_mw)
    ]
    notes = [f"Load and generation were scaled by {factor:g}, and the network made N-1 secure."]
    if len(radial):
        added = [slot_title(scaled, row) for row in radial.tolist()]
        notes.append(f"A circuit was added to: {listing(added, 500)}.")
    notes += [f"Ratings raised, in MW: {listing(raised, 500)}."] * bool(raised)
    name = f"{network.name.removesuffix('-stressed')}-stressed"
    rise = np.divide(rating_mw, old_mw, out=np.ones(len(old_mw)), where=old_mw > 0)
    return grid.replace(
        name=name,
        branches=grid.branches.replace(
            rating_mw=rating_mw,
            rating_b_mw=(rise * grid.branches.rating_b_mw).round(3),
            rating_c_mw=(rise * grid.branches.rating_c_mw).round(3),
        ),
        notes=(*notes, *network.notes),
    )


def _single_outages(network: Network, first: int, count: int = 500) -> np.ndarray:
    """Up to `count` states, each with one branch out, from the branch in row `first` on. Row -1
    stands for the intact network."""
    rows = np.arange(first, min(first + count, len(network.branches)))
    return rows[:, None] == np.arange(network.slots.size)


def _secure_ratings(grid: Network) -> np.ndarray:
    """Ratings with which no single outage sheds load.

    For each outage in turn, the limit that causes most shed is raised by at most 5 % at a time.
    Raising a rating never makes another outage worse.
    """
    solver = ShedSolver(grid)
    rating_mw = grid.branches.rating_mw.copy()
    began = time.monotonic()
    has_no_reactance = grid.branches.reactance_pu == 0
    for branch in range(-1, len(rating_mw)):
        state = _single_outages(grid, branch, 1)
        while (shed := solver.solve(state, flows=True)).total_mw[0] > ANY_SHED_MW:
            worth = shed.binding[0, grid.slots.branches] * (rating_mw > 0)
            if not worth.any():
                raise InputError(f"no branch rating can mend the outage of {labels(grid)[branch]}")
            if time.monotonic() - began > _MOST_SECONDS:
                raise InputError(f"this takes over {_MOST_SECONDS} s; scale the load by less")
            k = int(np.argmax(worth >= worth.max() - 1e-9))  # the first of any that are tied
            rating_mw[k] += (
                np.ceil(min(shed.total_mw[0] / worth[k], 0.05 * rating_mw[k]) - 1e-6) or 1
            )
            if has_no_reactance[k]:
                solver = ShedSolver(
                    grid.replace(branches=grid.branches.replace(rating_mw=rating_mw))
                )
            else:
                solver.model.limit_mw[k] = rating_mw[k]
    return rating_mw
