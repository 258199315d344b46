"""The paper's two outages of RTS-24, and helpers that solve one state."""

import pandapower.networks
import pandapower.topology

from engine.formats.networks.reader import read_network
from engine.grid.names import split_list, state_of
from engine.solver.load_shed.snapshot import snapshot

A, B = "2-6,3-9,7-8,11-13,16-17,20-23", "2-6,7-8,11-13,15-21,16-17,20-23"


def shot(network, out="", flow="dc"):
    return snapshot(network, state_of(network, split_list(out)), flow)


def from_pandapower(net):
    return read_network(pandapower.to_json(net).encode(), "net.json")
