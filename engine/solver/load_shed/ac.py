"""Least load shed under AC power flow, by IPOPT. The program is built once, with outages as parameters."""

import threading
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from engine.arrays import Bools, Floats
from engine.errors import InputError
from engine.grid.checks import check_for_ac
from engine.grid.graph import outward_from
from engine.grid.network import Network
from engine.solver.load_shed.compiled.islands import label_islands

_CRITICAL, _EVENNESS = 100.0, 1e-4
_SMALLEST_IMPEDANCE_PU, _TELLING = 1e-5, 0.02
_STARTS = ((0.8, 1.0), (0.1, 0.96), (0.5, 1.04))  # the share served and the voltage, tried in turn
_OPTIONS = {
    "print_level": 0,
    "sb": "yes",
    "tol": 1e-7,
    "constr_viol_tol": 1e-7,
    "acceptable_constr_viol_tol": 1e-6,  # IPOPT would accept 0.01 per unit
    "option_file_name": "",  # nor is it to read an ipopt.opt that lies about
    "max_iter": 200,
    "mu_strategy": "adaptive",
    "honor_original_bounds": "yes",
}


class AcPoint(NamedTuple):
    shed_mw: Floats  # per bus
    supply_mw: Floats
    supply_mvar: Floats
    voltage_pu: Floats  # 0 at a dark bus
    angle_deg: Floats
    served: Floats  # the share of each bus's load
    shunt_mvar: Floats  # what each bus's shunts, as they are switched, inject at 1 per unit
    flow_mw: Floats  # per branch at its from end, then per HVDC link
    flow_mva: Floats  # per branch, at its fuller end
    worth: Floats  # per component, the price of its limit: a branch's MVA, a bus's voltage, a unit's Mvar


def require_ipopt() -> Any:
    try:
        import casadi
    except ImportError as error:
        raise InputError("AC flow needs IPOPT, which is an extra: pip install casadi") from error
    return casadi


def _no_load_angles(grid: Network, closed: Bools, is_reference: Bools) -> Floats:
    """Each bus's angle in radians with no current flowing, which is where the solver must start:
    behind a transformer of vector group 5 that is 150° from the reference bus."""
    branches, angles = grid.branches, np.zeros(len(grid.buses))
    if not branches.shift_deg[closed].any():
        return angles
    step_deg: dict[tuple[int, int], float] = {}  # from one bus to the next, by the first circuit
    for row in np.flatnonzero(closed):
        start, end = int(branches.from_bus[row]), int(branches.to_bus[row])
        step_deg.setdefault((start, end), -branches.shift_deg[row])
        step_deg.setdefault((end, start), branches.shift_deg[row])
    for before, bus in outward_from(np.flatnonzero(is_reference).tolist(), step_deg):
        angles[bus] = angles[before] + np.radians(step_deg[before, bus])
    return angles


@lru_cache(maxsize=4)
def ac_program(grid: Network) -> "AcProgram":
    return AcProgram(grid)


class AcProgram:
    """The nonlinear program of one grid.

    Its unknowns are, per bus: the voltage, the angle, the active and reactive power supplied, the
    share of load served and the share of its shunt that stays connected. After those come the
    transfers on the HVDC links, and the susceptance at each bus that has a switched shunt.
    """

    def __init__(self, grid: Network) -> None:
        casadi = require_ipopt()
        check_for_ac(grid)
        self.grid, self._lock = grid, threading.Lock()
        self._last: tuple[bytes, AcPoint | None] = b"", None
        branches, _, links, buses = grid.tables()
        count, base = len(buses), grid.base_mva
        self._switched = np.flatnonzero(buses.switched_max_mvar > buses.switched_min_mvar)
        self._fixed_mvar = buses.shunt_mvar.copy()
        self._fixed_mvar[self._switched] = 0
        self._links = slice(6 * count, 6 * count + len(links))
        x = casadi.SX.sym("x", self._links.stop + len(self._switched))
        closed = casadi.SX.sym("closed", len(branches))
        voltage, angle, active, reactive, served, shunt, transfer, switched = casadi.vertsplit(
            x, [*range(0, 6 * count + 1, count), self._links.stop, x.numel()]
        )

        def gather(rows: np.ndarray) -> Any:
            return casadi.DM(
                sparse.csc_matrix(
                    (np.ones(len(rows)), (rows, np.arange(len(rows)))), (count, len(rows))
                )
            )

        impedance = branches.resistance_pu + 1j * branches.reactance_pu
        series = 1 / np.where(
            np.abs(impedance) < _SMALLEST_IMPEDANCE_PU, 1j * _SMALLEST_IMPEDANCE_PU, impedance
        )
        g, b, own_b = series.real, series.imag, series.imag + branches.charging_pu / 2
        starts = gather(branches.from_bus)
        ends = gather(branches.to_bus)
        near, far = starts.T @ voltage / branches.tap, ends.T @ voltage
        turn = (starts - ends).T @ angle - np.radians(branches.shift_deg)
        cos = near * far * casadi.cos(turn)
        sin = near * far * casadi.sin(turn)
        p_from = closed * (near**2 * g - cos * g - sin * b)
        q_from = closed * (cos * b - sin * g - near**2 * own_b)
        p_to = closed * (far**2 * g - cos * g + sin * b)
        q_to = closed * (cos * b + sin * g - far**2 * own_b)
        p_left = (
            active
            - (served * buses.load_mw + shunt * voltage**2 * buses.shunt_mw) / base
            - starts @ p_from
            - ends @ p_to
        )
        q_left = (
            reactive
            - (served * buses.load_mvar - shunt * voltage**2 * self._fixed_mvar) / base
            - starts @ q_from
            - ends @ q_to
        )
        if len(links):
            p_left += (gather(links.to_bus) - gather(links.from_bus)) @ transfer
        if len(self._switched):
            q_left += voltage**2 * (gather(self._switched) @ switched)
        self._rated = np.flatnonzero(branches.rating_mw > 0)
        full = [
            (p**2 + q**2)[self._rated.tolist()]
            for p, q in ((p_from, q_from), (p_to, q_to))
            if len(self._rated)
        ]
        worth = (
            grid.demand_mw
            / base
            * buses.weight
            / buses.weight.min()
            * np.where(buses.critical, _CRITICAL, 1)
        )
        cost = casadi.dot(casadi.DM(worth), 1 - served) + _EVENNESS * casadi.dot(
            casadi.DM(grid.demand_mw / base), (1 - served) ** 2
        )
        program = {"x": x, "p": closed, "f": cost, "g": casadi.vertcat(p_left, q_left, *full)}
        self._solver = casadi.nlpsol(
            "shed", "ipopt", program, {"ipopt": _OPTIONS, "print_time": False, "calc_lam_p": False}
        )
        self._flows = casadi.Function(
            "flows", [x, closed], [p_from, casadi.fmax(p_from**2 + q_from**2, p_to**2 + q_to**2)]
        )

    def solve(
        self,
        up: Bools,
        conditions: tuple[Floats, Floats] | None = None,
        rating_share: Floats | None = None,
    ) -> AcPoint | None:
        """`up` flags what is in service. None if IPOPT does not converge.

        `conditions` are multiples of the load, and each generator's MW, in place of the grid's.
        """
        load_scale, capacity_mw = conditions or (np.ones(1), self.grid.generators.capacity_mw)
        rating_mw = self.grid.branches.rating_mw * (1 if rating_share is None else rating_share)
        key = b"".join(part.tobytes() for part in (up, load_scale, capacity_mw, rating_mw))
        if (last := self._last)[0] != key:
            last = self._last = key, self._solve(up, load_scale, capacity_mw, rating_mw)
        return last[1]

    def _solve(
        self, up: Bools, load_scale: Floats, capacity_mw: Floats, rating_mw: Floats
    ) -> AcPoint | None:
        grid, base = self.grid, self.grid.base_mva
        branches, units, links, buses = grid.tables()
        count, up = len(buses), grid.working(up)
        closed, running = up[grid.slots.branches], up[grid.slots.generators]
        linked, bus_up = up[grid.slots.links], up[grid.slots.buses]
        most_mw, least_mvar, most_mvar = (
            np.bincount(units.bus[running], values[running], count)
            for values in (capacity_mw, units.min_mvar, units.max_mvar)
        )
        group = label_islands(
            count,
            *grid.ends,
            np.r_[closed, linked],
        )
        sources, loads = (
            np.bincount(group, mw * bus_up, count)[group] > 0
            for mw in (most_mw + np.maximum(-buses.load_mw, 0), grid.demand_mw)
        )
        live = sources & loads  # an island with no load is switched off, as is one with no supply
        closed, linked = closed & live[branches.from_bus], linked & live[links.from_bus]
        is_reference = np.arange(count) == label_islands(
            count, branches.from_bus.copy(), branches.to_bus.copy(), closed
        )
        swings = np.where(is_reference, 0, np.inf)
        angles = _no_load_angles(grid, closed, is_reference)

        zero = np.zeros(count)
        shunted = (buses.shunt_mw != 0) | (self._fixed_mvar != 0)
        low = [buses.min_voltage_pu, -swings, zero, least_mvar / base, zero, zero]
        high = [
            buses.max_voltage_pu,
            swings,
            most_mw / base,
            np.maximum(most_mvar, least_mvar) / base,
            load_scale * ((buses.load_mw != 0) | (buses.load_mvar != 0)),
            shunted,
        ]
        # Any shunt can be switched off, so the range of a switched one reaches 0 too.
        low_x, high_x = (
            np.r_[
                np.where(live, per_bus, 0).ravel(),
                with_zero(link_mw, 0) * linked / base,
                (with_zero(buses.shunt_mvar + range_mvar, 0) * live)[self._switched] / base,
            ]
            for per_bus, with_zero, link_mw, range_mvar in (
                (low, np.minimum, links.min_mw, buses.switched_min_mvar),
                (high, np.maximum, links.max_mw, buses.switched_max_mvar),
            )
        )
        slack = np.tile(np.where(live, 0, np.inf), 2)
        limits = np.tile((rating_mw[self._rated] / base) ** 2, 2)
        bounds = {
            "lbx": low_x,
            "ubx": high_x,
            "lbg": np.r_[-slack, np.full(len(limits), -np.inf)],
            "ubg": np.r_[slack, limits],
            "p": closed * 1.0,
        }
        with self._lock:
            for share, volts in _STARTS:
                start = np.r_[
                    np.full(count, volts),
                    angles,
                    share * most_mw / base,
                    zero,
                    np.full(count, share),
                    np.ones(count),
                    np.zeros(len(links)),
                    buses.shunt_mvar[self._switched] / base,
                ]
                answer = self._solver(x0=np.clip(start, low_x, high_x), **bounds)
                if self._solver.stats()["return_status"] in (
                    "Solve_Succeeded",
                    "Solved_To_Acceptable_Level",
                ):
                    return self._point(answer, closed, live, running, load_scale)
        return None

    def _point(
        self, answer: dict[str, Any], closed: Bools, live: Bools, running: Bools, load_scale: Floats
    ) -> AcPoint:
        grid = self.grid
        base = self.grid.base_mva
        count = len(self.grid.buses)
        x, on_x, on_g = (np.array(answer[key]).ravel() for key in ("x", "lam_x", "lam_g"))
        voltage, angle, active, reactive, served, shunt = x[: 6 * count].reshape(6, count)
        p_from, squared = (np.array(values).ravel() for values in self._flows(x, closed * 1.0))
        worth = np.zeros(grid.slots.size)
        bounds = np.abs(on_x[: 6 * count]).reshape(6, count) * live
        worth[self._rated] = (
            np.abs(on_g[2 * count :]).reshape(2, -1).sum(axis=0) * 2 * np.sqrt(squared[self._rated])
        )
        worth[grid.slots.generators] = bounds[3, grid.generators.bus] * running
        worth[grid.slots.links] = np.abs(on_x[self._links]) * (x[self._links] != 0)
        worth[grid.slots.buses] = 0.1 * bounds[0]  # per cent of voltage, beside tens of MVA
        shed_mw = grid.demand_mw * (load_scale - served)
        shunt_mvar = shunt * self._fixed_mvar
        shunt_mvar[self._switched] = base * x[self._links.stop :]
        return AcPoint(
            np.where(shed_mw > 1e-3, shed_mw, 0),
            base * active,
            base * reactive,
            voltage,
            np.degrees(angle),
            served,
            shunt_mvar,
            base * np.r_[p_from, x[self._links]],
            base * np.sqrt(squared),
            np.where(worth > _TELLING, worth, 0),
        )
