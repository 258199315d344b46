"""How much work suits a network. Sizes follow the network alone, never the machine."""

from engine.grid.network import Network
from engine.solver.load_shed.compiled.model import VERY_LARGE_BUSES

_TINY_BUSES, _SMALL_BUSES = 40, 300
SHARPER = 5  # a second estimate is allowed this many times the work of the first


def is_tiny(network: Network) -> bool:
    """Even a whole plan takes only seconds."""
    return len(network.buses) <= _TINY_BUSES


def is_small(network: Network) -> bool:
    """Small networks are solved in microseconds, so studies can afford to be exhaustive."""
    return len(network.buses) <= _SMALL_BUSES


def is_very_large(network: Network) -> bool:
    """One damaged state of such a network can take a tenth of a second or more."""
    return len(network.buses) > VERY_LARGE_BUSES


def is_quick(network: Network, flow: str) -> bool:
    """An AC state costs as much as a DC state of a large network."""
    return is_small(network) and flow != "ac"


def state_seconds(network: Network, flow: str = "dc") -> float:
    """Roughly what a state with much damage takes on one core.

    Fitted to RTS-24, Texas (2,000 buses) and the California Test System (8,870).
    """
    buses = len(network.buses)
    dc_seconds = 0.0025 * max(buses / 2000, (buses / 2000) ** 2.7)
    if flow == "ac":
        return float(dc_seconds + 0.0005 * buses * max(1, buses / _SMALL_BUSES) ** 0.5)
    return float(dc_seconds)


def light_state_seconds(network: Network, flow: str = "dc") -> float:
    """The same with one or two components out, which DC flow solves far sooner."""
    share = 1 if flow == "ac" else 0.35 if is_very_large(network) else 0.18
    return share * state_seconds(network, flow)


def first_estimate_seconds(network: Network) -> float:
    """The work allowed for a first estimate, counted as `state_seconds` counts it."""
    return 9.0 if is_very_large(network) else 3.0 if is_small(network) else 1.8


def is_brief(network: Network, seconds: float) -> bool:
    """Whether a whole study of this length may start without being asked for.

    Small networks get more room, because `state_seconds` overrates their states.
    """
    if is_small(network):
        return seconds <= (20 if is_tiny(network) else 10)
    return seconds <= (13.5 if is_very_large(network) else 4.5)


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


def study_seconds(network: Network, states: float) -> float:
    """Of a study that solves about so many states. On a very large network most are far quicker than the usual."""
    return states * state_seconds(network) / (6 if is_very_large(network) else 1)
