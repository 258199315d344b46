"""How much work suits a network. Sizes follow the network alone, never the machine."""

from engine.grid.network import Network
from engine.solver.load_shed.compiled.model import VERY_LARGE_BUSES

_SMALL_BUSES = 300
_MOST_SIZE_UNASKED = 30_000_000  # outages × buses


def is_small(network: Network) -> bool:
    """Small networks are solved in microseconds, so studies can afford to be exhaustive."""
    return len(network.buses) <= _SMALL_BUSES


def is_very_large(network: Network) -> bool:
    """One damaged state of such a network can take a tenth of a second or more."""
    return len(network.buses) > VERY_LARGE_BUSES


def is_quick(network: Network, flow: str) -> bool:
    """An AC state costs as much as a DC state of a large network."""
    return is_small(network) and flow != "ac"


def is_short_list(network: Network, outages: int, flow: str) -> bool:
    """Whether so many outages are solved in some seconds. One under AC flow counts for 1,000."""
    return outages * len(network.buses) * (1000 if flow == "ac" else 1) <= _MOST_SIZE_UNASKED


def batch_size(network: Network, flow: str = "dc") -> int:
    """States per batch: about a tenth of a second of work."""
    return (
        max(1, 240 // len(network.buses))
        if flow == "ac"
        else max(4, min(2000, 100_000 // len(network.buses)))
    )


def restorations_per_batch(network: Network) -> int:
    """How many events, followed through time, make one piece of work."""
    return 50 if is_small(network) else 2
