"""Measures by the names of their places."""

from engine.errors import excerpt, located
from engine.grid.names import find_bus
from engine.grid.network import Network
from engine.grid.titles import titler
from engine.measures.catalogue import MEASURES
from engine.measures.measure import Measure


def measure_label(measure: Measure, network: Network) -> str:
    """'DER at North (bus 7)', or the measure's own label where the file has no name."""
    if not measure.target:
        return measure.label
    place = titler(network)(measure.component)
    if not place.words:
        return measure.label
    preposition = measure.place_words.removesuffix("bus").strip()
    return " ".join(filter(None, [measure.title, preposition, str(place)]))


def measure_words(measure: Measure, network: Network) -> str:
    """Its label and its size."""
    return measure_label(measure, network) + measure.words.removeprefix(measure.label)


def with_bus_number(text: str, network: Network) -> str:
    """`der:North:50` as `der:7:50`. Any other spelling is left for `parse_measure` to judge."""
    name, _, rest = text.partition(":")
    kind = MEASURES.get(name.strip().lower())
    if kind is None or kind.site() != "BUS":
        return text
    bus, *numbers = rest.rsplit(":", len(kind.numbers()))
    if len(numbers) < len(kind.numbers()) or not any(map(str.isalpha, bus)):
        return text
    with located(f"measure {excerpt(text)}"):
        number = network.buses.id[find_bus(network, bus.strip())]
    return ":".join([name, str(number), *numbers])
