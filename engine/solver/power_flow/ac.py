"""AC power flow for a given dispatch, by pandapower's Newton-Raphson.

Taps, phase shifts and switched shunts stay at the file's settings. HVDC gives no reactive power.
"""

import dataclasses
import itertools
from typing import Any, NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, sums
from engine.grid.checks import check_for_ac
from engine.grid.network import Branches, Network
from engine.grid.reactive import fixed_mvar, holds_voltage
from engine.solver.power_flow.balance import Dispatch, Topology
from engine.solver.power_flow.dc import LEAST_PU, DcSolver
from engine.solver.power_flow.rules import FlowRules
from engine.solver.power_flow.schedule import outside_range, range_mw, slack_buses
from engine.solver.power_flow.solution import AcPart, PowerFlow

_NO_LIMIT_MVAR = 1e9
_ANY_KV = 100.0  # all is given per unit
_LOSSES_WITHIN_MW, _MOST_SHARINGS = 1e-3, 6
_WITHIN_MVAR, _MOST_RELEASES = 0.01, 10


class _Solved(NamedTuple):
    flow_mw: Floats
    ac: AcPart
    extra_mw: Floats  # per bus: what a slack gives beyond its dispatch


class AcSolver:
    """AC power flows of one grid.

    `slack` flags the buses that take their island's losses. In an island without such a bus, all
    the units share the losses.
    """

    def __init__(self, grid: Network, slack: Bools, rules: FlowRules) -> None:
        check_for_ac(grid)
        self.grid, self.slack, self.rules = grid, slack, rules
        self.dc = DcSolver(grid)

    def solve(self, state: Bools, before: Dispatch) -> PowerFlow:
        grid, dc = self.grid, self.dc.solve(state, before)
        topology, units, count = dc.topology, grid.generators, len(grid.buses)
        slack, running = self._reference_buses(topology), topology.live[grid.slots.generators]
        sharing, start = slack & ~self.slack, dc.dispatch
        heat_mw = grid.branches.resistance_pu * dc.flow_mw**2 / grid.base_mva
        by_island = sums(topology.island[grid.branches.from_bus], heat_mw, count)
        losses_mw = by_island[topology.island] * sharing
        sharings = 0
        while True:
            sharings += 1
            dispatch = self.dc.balancer.balanced(start, topology, losses_mw)
            found = self._solved(topology, dispatch, slack, losses_mw)
            if found is None:
                return dataclasses.replace(dc, diverged=True)
            # A slack that leaves its range is held at its limit, and its island shares from then on.
            held = slack & ~sharing & self.rules.slack_limits
            held &= outside_range(units, running, found.ac.output_mw, count)
            is_shared = np.abs(found.extra_mw * sharing).max() < _LOSSES_WITHIN_MW
            if (is_shared and not held.any()) or sharings == _MOST_SHARINGS:
                lossless = dc.dispatch._replace(served=dispatch.served)
                return PowerFlow(grid, topology, lossless, found.flow_mw, found.ac)
            within_mw = np.clip(found.ac.output_mw, *range_mw(units))
            start = start._replace(output_mw=np.where(held[units.bus], within_mw, start.output_mw))
            sharing = sharing | held
            losses_mw = losses_mw + found.extra_mw * sharing

    def _reference_buses(self, topology: Topology) -> Bools:
        """Flags one reference bus in each island that has supply: that of a unit, or else that of
        an HVDC link."""
        grid, island = self.grid, topology.island
        slack = slack_buses(grid, island, topology.live[grid.slots.generators], self.slack)
        others = np.r_[grid.links.to_bus, grid.links.from_bus, np.argsort(grid.buses.load_mw)]
        others = others[~topology.dark[others] & ~np.isin(island[others], island[slack])]
        slack[others[np.unique(island[others], return_index=True)[1]]] = True
        return slack

    def _solved(
        self, topology: Topology, dispatch: Dispatch, slack: Bools, losses_mw: Floats
    ) -> _Solved | None:
        import pandapower as pp  # slow to import; and only ever given our own data

        grid, units, count = self.grid, self.grid.generators, len(self.grid.buses)
        closed = topology.live[grid.slots.branches]
        running = topology.live[grid.slots.generators]
        flow_mw, carried_mva = np.zeros((2, len(closed)))
        if not slack.any():
            dark = AcPart(np.full(count, np.nan), carried_mva, dispatch.output_mw, 0.0, slack)
            return _Solved(flow_mw, dark, np.zeros(count))
        net = pp.create_empty_network(sn_mva=grid.base_mva, add_stdtypes=False)
        pp.create_buses(net, count, _ANY_KV, in_service=~topology.dark)
        planned_mw = _add_injections(pp, net, grid, dispatch, running, slack)
        if closed.any():
            _add_branches(pp, net, grid.branches.take(np.flatnonzero(closed)))
        lossless_mw = self.dc.balancer.injection_mw(dispatch) - losses_mw
        angles = self.dc.equations(topology).angles(lossless_mw)
        angles -= sums(topology.island, angles * slack, count)[topology.island]
        if not any(_converges(pp, net, np.degrees(start)) for start in (angles, 0 * angles)):
            return None
        if self.rules.reactive_limits and not _holds_limits(pp, net):
            return None

        held = net.gen["bus"].to_numpy(dtype=int)
        extra_mw, beyond = np.zeros(count), np.zeros(count, dtype=bool)
        extra_mw[held] = (net.res_gen["p_mw"].to_numpy() - planned_mw[held]) * slack[held]
        beyond[held] = (_passed_limits(net) != 0) & net.gen["in_service"]
        size_mw = np.maximum(units.capacity_mw, 1e-9) * running
        share = size_mw / np.maximum(sums(units.bus, size_mw, count)[units.bus], 1e-12)
        ends = net.res_impedance
        flow_mw[closed] = ends["p_from_mw"]
        carried_mva[closed] = np.maximum(
            np.hypot(ends["p_from_mw"], ends["q_from_mvar"]),
            np.hypot(ends["p_to_mw"], ends["q_to_mvar"]),
        )
        part = AcPart(
            voltage_pu=net.res_bus["vm_pu"].to_numpy(dtype=float),
            carried_mva=carried_mva,
            output_mw=dispatch.output_mw + share * extra_mw[units.bus],
            losses_mw=float((ends["p_from_mw"] + ends["p_to_mw"]).sum()),
            beyond_mvar=beyond,
        )
        return _Solved(flow_mw, part, extra_mw)


def _converges(pp: Any, net: Any, degrees: Floats, voltage_pu: Floats | float = 1.0) -> bool:
    try:
        with np.errstate(all="ignore"):
            pp.runpp(
                net, init_va_degree=degrees, init_vm_pu=voltage_pu, max_iteration=25,
                tolerance_mva=1e-7, numba=False, lightsim2grid=False,
            )  # fmt: skip
    except pp.LoadflowNotConverged:
        return False
    return True


def _passed_limits(net: Any) -> Floats:
    """Per plant: 1 above its reactive limits, −1 below them, and else 0."""
    mvar, plants = net.res_gen["q_mvar"], net.gen
    above = mvar > plants["max_q_mvar"] + _WITHIN_MVAR
    return np.asarray(1.0 * above - 1.0 * (mvar < plants["min_q_mvar"] - _WITHIN_MVAR))


def _holds_limits(pp: Any, net: Any) -> bool:
    """Solve again until no plant but a slack passes a limit. False if there is no solution.

    A plant at its limit holds its voltage again once that passes its set point. pandapower's own
    option never lets it, which leaves large networks several per cent too low.
    """
    plants, pinned = net.gen, np.zeros(len(net.gen))
    buses, loads = plants["bus"].to_numpy(dtype=int), net.load[["p_mw", "q_mvar"]].to_numpy()
    for turn in itertools.count():
        off_pu = net.res_bus["vm_pu"].to_numpy()[buses] - plants["vm_pu"].to_numpy()
        released = (pinned * off_pu > 1e-6) & (turn < _MOST_RELEASES)  # or they may hunt for ever
        now = np.where(pinned == 0, _passed_limits(net) * ~plants["slack"], pinned * ~released)
        if (now == pinned).all():
            break
        pinned, given = now, np.zeros_like(loads)
        limit_mvar = np.where(pinned > 0, plants["max_q_mvar"], plants["min_q_mvar"])
        given[buses] = np.column_stack([plants["p_mw"], limit_mvar]) * (pinned != 0)[:, None]
        net.load[["p_mw", "q_mvar"]], plants["in_service"] = loads - given, pinned == 0
        start = net.res_bus[["va_degree", "vm_pu"]].fillna(1).to_numpy().T
        if not _converges(pp, net, *start):
            return False
    return True


def _add_injections(
    pp: Any, net: Any, grid: Network, dispatch: Dispatch, running: Bools, slack: Bools
) -> Floats:
    """Add the units, loads and shunts to pandapower's network. All the units that control one bus's
    voltage become one generator. Returns the MW of those generators, per bus."""
    buses, units, links, count = grid.buses, grid.generators, grid.links, len(grid.buses)
    has_set_point = units.voltage_pu > 0
    holds = running & (holds_voltage(units) | slack[units.bus])
    voltage_pu = np.ones(count)
    first_last = np.flatnonzero(holds & has_set_point)[::-1]
    voltage_pu[units.bus[first_last]] = units.voltage_pu[first_last]
    low, high = (
        mvar.clip(-_NO_LIMIT_MVAR, _NO_LIMIT_MVAR) for mvar in (units.min_mvar, units.max_mvar)
    )

    def per_bus(values: Floats, chosen: Bools) -> Floats:
        return sums(units.bus, values * chosen, count).astype(float)

    held = np.flatnonzero(slack | (per_bus(np.ones(len(units)), holds) > 0))
    held_mw = per_bus(dispatch.output_mw, holds)
    pp.create_gens(
        net, held, held_mw[held], voltage_pu[held], slack=slack[held],
        min_q_mvar=per_bus(low, holds)[held], max_q_mvar=per_bus(high, holds)[held],
    )  # fmt: skip
    load_mw = dispatch.served * buses.load_mw - per_bus(dispatch.output_mw, running & ~holds)
    np.add.at(load_mw, links.from_bus, dispatch.link_mw)
    np.subtract.at(load_mw, links.to_bus, dispatch.link_mw)
    load_mvar = dispatch.served * buses.load_mvar - per_bus(fixed_mvar(units), running & ~holds)
    pp.create_loads(net, np.arange(count), load_mw, load_mvar)
    pp.create_shunts(net, np.arange(count), -buses.shunt_mvar, dispatch.served * buses.shunt_mw)
    return held_mw


def _add_branches(pp: Any, net: Any, branches: Branches) -> None:
    """Each as pandapower's general two-port, which holds a tap, a shift and charging exactly."""
    series = branches.resistance_pu + 1j * branches.reactance_pu
    series = np.where(series == 0, 1j * LEAST_PU, series)
    tap = branches.tap * np.exp(1j * np.radians(branches.shift_deg))
    own = 1 / series + 0.5j * branches.charging_pu
    forward, backward = series * tap.conj(), series * tap
    at_start, at_end = own / np.abs(tap) ** 2 - 1 / forward, own - 1 / backward
    pp.create_impedances(
        net, branches.from_bus, branches.to_bus, forward.real, forward.imag, net.sn_mva,
        rtf_pu=backward.real, xtf_pu=backward.imag, gf_pu=at_start.real, bf_pu=at_start.imag,
        gt_pu=at_end.real, bt_pu=at_end.imag,
    )  # fmt: skip
