"""Which buses stand in one substation."""

from engine.arrays import Ints
from engine.flow.islands import label_islands
from engine.grid.network import Network


def substations_of(network: Network) -> Ints:
    """Per bus: the file's substation, or else the group that transformers and switches join."""
    site, branches = network.buses.substation, network.branches
    if (site >= 0).all():
        return site
    return label_islands(
        len(site), branches.from_bus.copy(), branches.to_bus.copy(), branches.in_substation
    )
