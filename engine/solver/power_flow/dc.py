"""DC power flow for a given dispatch."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from engine.arrays import Bools, Floats, sums
from engine.errors import SolverError
from engine.grid.network import Network
from engine.solver.load_shed.compiled.circuit import Circuit, factorise_susceptance
from engine.solver.load_shed.compiled.factor import substitute
from engine.solver.load_shed.compiled.model import build_model
from engine.solver.load_shed.plain import branch_incidence
from engine.solver.power_flow.balance import Balancer, Dispatch, Topology
from engine.solver.power_flow.solution import PowerFlow

LEAST_PU = 1e-6  # stands in for a reactance of 0
_MISMATCH_MW = 1e-3


class DcSolver:
    """DC power flows of one grid. It holds the grid's model, which is built once."""

    def __init__(self, grid: Network) -> None:
        branches = grid.branches
        reactance_pu = np.where(branches.reactance_pu == 0, LEAST_PU, branches.reactance_pu)
        susceptance = grid.base_mva / (reactance_pu * branches.tap)
        self.grid, self.balancer = grid, Balancer(grid)
        self.model = build_model(grid)._replace(
            susceptance=susceptance, shift_mw=-susceptance * np.radians(branches.shift_deg)
        )

    def __reduce__(self) -> tuple[type, tuple[Network]]:
        return DcSolver, (self.grid,)

    def solve(self, state: Bools, before: Dispatch) -> PowerFlow:
        topology = self.balancer.topology(state)
        dispatch = self.balancer.balanced(before, topology)
        flow_mw = self.equations(topology).flow_mw(self.balancer.injection_mw(dispatch))
        return PowerFlow(self.grid, topology, dispatch, flow_mw)

    def equations(self, topology: Topology) -> "Equations":
        return Equations(self, topology)


class Equations:
    """The DC equations of one state, factorised."""

    def __init__(self, solver: DcSolver, topology: Topology) -> None:
        self.model, self._island = solver.model, topology.island
        closed = topology.live[solver.grid.slots.branches]
        self.circuit: Circuit = factorise_susceptance(self.model, closed, topology.island, True)
        self.shift_mw = self.model.shift_mw * closed

    def flow_mw(self, injection_mw: Floats) -> Floats:
        """The flow on each branch, for injections that add up to zero in each island."""
        return self.shift_mw + self._driven_mw(self.angles(injection_mw))

    def angles(self, injection_mw: Floats) -> Floats:
        """Per bus in radians, against some bus of its island."""
        return self._solved(injection_mw - self._leaving_mw(self.shift_mw))

    def distribution_factors(self, branch: int) -> Floats:
        """Per bus, the share of one more MW there that the branch carries (its PTDF)."""
        pull = np.zeros(len(self.shift_mw))
        pull[branch] = 1
        return np.asarray(self.circuit.susceptance[branch] * self._solved(self._leaving_mw(pull)))

    def _driven_mw(self, angles: Floats) -> Floats:
        return self.circuit.susceptance * (angles[self.model.from_bus] - angles[self.model.to_bus])

    def _leaving_mw(self, flow_mw: Floats) -> Floats:
        count = len(self._island)
        leaving = sums(self.model.from_bus, flow_mw, count)
        return np.asarray(leaving - sums(self.model.to_bus, flow_mw, count), dtype=float)

    def _solved(self, injection_mw: Floats) -> Floats:
        pattern, circuit = self.model.pattern, self.circuit
        in_turn = np.empty(len(injection_mw))
        in_turn[pattern.place] = injection_mw
        substitute(pattern.row, pattern.column, circuit.lower, circuit.inverse_pivot, in_turn)
        angles = in_turn[pattern.place]
        with np.errstate(invalid="ignore"):
            mismatch_mw = np.abs(self._leaving_mw(self._driven_mw(angles)) - injection_mw)
        return angles if mismatch_mw.max() < _MISMATCH_MW else self._with_pivoting(injection_mw)

    def _with_pivoting(self, injection_mw: Floats) -> Floats:
        """The angles by a slower factorisation. It is needed where a series capacitor cancels its
        line's reactance, which gives the usual one a pivot of 0."""
        free = self._island != np.arange(len(self._island))
        incidence = branch_incidence(self.model)[free]
        matrix = incidence @ sparse.diags_array(self.circuit.susceptance) @ incidence.T
        angles = np.zeros(len(free))
        try:
            angles[free] = splu(matrix.tocsc()).solve(injection_mw[free])
        except RuntimeError as error:
            raise SolverError(
                "DC flow has no solution: the reactances of a loop add up to 0"
            ) from error
        return angles
