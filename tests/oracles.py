"""Answers from other solvers and formulations, which share no code with the engine."""

import networkx as nx
import numpy as np
from pypower.makeBdc import makeBdc
from scipy import sparse
from scipy.optimize import linprog


def pypower_matrices(network, live):
    """PYPOWER's own DC equations for the live branches, in MW."""
    branches = network.branches
    bus = np.zeros((len(network.buses), 13))
    bus[:, 0] = np.arange(len(bus))
    table = np.zeros((live.sum(), 13))
    columns = (
        branches.from_bus,
        branches.to_bus,
        branches.reactance_pu,
        branches.tap,
        branches.shift_deg,
    )
    table[:, [0, 1, 3, 8, 9]] = np.column_stack(columns)[live]
    table[:, 10] = 1
    return [part * network.base_mva for part in makeBdc(network.base_mva, bus, table)]


def pypower_case(network, state):
    """With the branches of `state` out. An HVDC link must be scheduled at 0."""
    branches, units, _, buses = network.tables()
    kind = np.where(np.isin(np.arange(len(buses)), units.bus[units.in_service]), 2, 1)
    columns = {
        "bus": [
            buses.id, np.where(buses.slack, 3, kind), buses.load_mw, buses.load_mvar, buses.shunt_mw,
            buses.shunt_mvar, 1, 1, 0, 100, 1, 1.1, 0.9,
        ],
        "gen": [
            buses.id[units.bus], units.scheduled_mw, 0, 999, -999, units.voltage_pu, 100,
            units.in_service, units.capacity_mw, *[0] * 12,
        ],
        "branch": [
            buses.id[branches.from_bus], buses.id[branches.to_bus], branches.resistance_pu,
            branches.reactance_pu, branches.charging_pu, branches.rating_mw, 0, 0, branches.tap,
            branches.shift_deg, branches.in_service & ~state[: len(branches)], -360, 360,
        ],
    }  # fmt: skip
    case = {name: np.column_stack(np.broadcast_arrays(*table)) for name, table in columns.items()}
    return case | {"version": "2", "baseMVA": network.base_mva}


def what_is_up(network, state):
    up = network.in_service & ~state
    buses = up[network.slots.buses]
    branches, generators, links, _ = network.tables()
    return (
        up[network.slots.branches] & buses[branches.from_bus] & buses[branches.to_bus],
        up[network.slots.generators] & buses[generators.bus],
        up[network.slots.links] & buses[links.from_bus] & buses[links.to_bus],
        buses,
    )


def least_shed(network, state):
    """The DC model in angles, on PYPOWER's matrices. None if phase shifts leave no solution."""
    live, running, linked, bus_up = what_is_up(network, state)
    count, links = len(network.buses), network.links
    if live.any():
        b_bus, b_flow, bus_shift, flow_shift = pypower_matrices(network, live)
    else:
        b_bus = sparse.csr_array((count, count))
        b_flow = sparse.csr_array((0, count))
        bus_shift, flow_shift = np.zeros(count), np.zeros(0)
    load = np.maximum(network.buses.load_mw, 0) * network.buses.in_service
    supply = np.bincount(network.generators.bus, network.generators.capacity_mw * running, count)
    supply = supply + np.maximum(-network.buses.load_mw, 0) * bus_up
    one = sparse.eye_array(count).tocsc()
    rating = network.branches.rating_mw[live]
    flows = sparse.hstack(
        [b_flow, sparse.csr_array((len(rating), 2 * count + len(links)))]
    ).tocsr()[rating > 0]
    answer = linprog(
        np.r_[np.zeros(2 * count), np.ones(count), np.zeros(len(links))],
        A_ub=sparse.vstack([flows, -flows]),
        b_ub=np.r_[(rating - flow_shift)[rating > 0], (rating + flow_shift)[rating > 0]],
        A_eq=sparse.hstack([-b_bus, one, one, one[:, links.to_bus] - one[:, links.from_bus]]),
        b_eq=load + bus_shift,
        bounds=[(None, None)] * count
        + [(0, most) for most in np.r_[supply, load]]
        + list(
            zip(
                np.minimum(links.min_mw, 0) * linked,
                np.maximum(links.max_mw, 0) * linked,
                strict=True,
            )
        ),
    )
    return answer.fun if answer.status == 0 else None


def capacity_shed(network, state):
    """The shed and the number of islands, by networkx."""
    live, running, linked, bus_up = what_is_up(network, state)
    graph = nx.empty_graph(len(network.buses))
    for table, closed in ((network.branches, live), (network.links, linked)):
        graph.add_edges_from(zip(table.from_bus[closed], table.to_bus[closed], strict=True))
    load = network.buses.load_mw * network.buses.in_service
    short = np.where(bus_up, load, np.maximum(load, 0))
    short = short - np.bincount(
        network.generators.bus, network.generators.capacity_mw * running, len(load)
    )
    islands = [list(island) for island in nx.connected_components(graph)]
    return sum(max(short[island].sum(), 0) for island in islands), sum(
        bus_up[i[0]] for i in islands
    )


def pandapower_dc_shed(net, lines_out=(), trafos_out=()):
    """pandapower's own DC OPF, with loads that can be shed. The grid must stay in one piece."""
    import pandapower

    net.line["in_service"] = ~net.line.index.isin(lines_out)
    net.trafo["in_service"] = ~net.trafo.index.isin(trafos_out)
    pandapower.rundcopp(net)
    return net.load.max_p_mw.sum() - net.res_load.p_mw.sum()


def sheddable(net):
    """Set a pandapower network up so that its OPF maximises the load served."""
    import pandapower

    net.poly_cost = net.poly_cost.iloc[:0]
    for table in (net.gen, net.sgen, net.ext_grid):
        table["min_p_mw"], table["controllable"] = 0.0, True
    load = net.load
    load["controllable"], load["min_p_mw"], load["max_p_mw"] = True, 0.0, load.p_mw
    load["min_q_mvar"], load["max_q_mvar"] = np.minimum(load.q_mvar, 0), np.maximum(load.q_mvar, 0)
    pandapower.create_poly_costs(net, load.index, "load", cp1_eur_per_mw=-1)
    return net
