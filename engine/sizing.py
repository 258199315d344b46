"""How much work suits a network. Sizes follow the network alone, never the machine."""

from engine.grid.network import Network

_SMALL_BUSES, _VERY_LARGE_BUSES = 300, 5000


def is_small(network: Network) -> bool:
    """Small networks are solved in microseconds, so studies can afford to be exhaustive."""
    return len(network.buses) <= _SMALL_BUSES


def is_very_large(network: Network) -> bool:
    """One damaged state of such a network can take a tenth of a second or more."""
    return len(network.buses) > _VERY_LARGE_BUSES


def is_quick(network: Network, flow: str) -> bool:
    """An AC state costs as much as a DC state of a large network."""
    return is_small(network) and flow != "ac"


def batch_size(network: Network, flow: str = "dc") -> int:
    """States per batch: about a tenth of a second of work."""
    return (
        max(1, 240 // len(network.buses))
        if flow == "ac"
        else max(4, min(2000, 100_000 // len(network.buses)))
    )
