"""Measures in the words of the network's file: with the names of their buses and lines."""

from collections.abc import Sequence

from engine.errors import InputError, counted, excerpt, located
from engine.grid.names import find, find_bus, find_substation, short_references
from engine.grid.network import Network
from engine.grid.reference import UNIT
from engine.grid.substations import substation_reference, substations
from engine.grid.titles import site_names, titler
from engine.measures.catalogue import MEASURES
from engine.measures.measure import Measure
from engine.measures.sites import SiteMeasure


def measure_label(measure: Measure, network: Network) -> str:
    """'DER at North (bus 7)', or the measure's own label where the file has no name."""
    if not (place := _named_place(measure, network)):
        return measure.label
    return " ".join(filter(None, [measure.title, _preposition(measure), place]))


def group_label(measures: Sequence[Measure]) -> str:
    """Of one kind of measure in several places, such as "Wind bracing at 102 substations"."""
    first, count = measures[0], len({one.target for one in measures})
    if first.site() == "FROM":
        return counted(count, first.title.lower())
    places = {"BUS": "buses", "BRANCH": "branches", "AREA": "areas", "UNIT": "generators"}
    what = "substations" if isinstance(first, SiteMeasure) else places[first.site()]
    return " ".join(filter(None, [first.title, _preposition(first), f"{count:,} {what}"]))


def _preposition(measure: Measure) -> str:
    return measure.place_words.removesuffix("bus").removesuffix("area").strip()


def _named_place(measure: Measure, network: Network) -> str:
    """Such as "North (bus 7)". Empty if the file has no name for the measure's target."""
    if measure.site() == "AREA":
        (area,) = measure.target.numbers
        names = network.buses.area_name[network.buses.area == area]
        return f"{names[0]} (area {area})" if len(names) and names[0] else ""
    if measure.site() == "FROM":
        names = [site_names(network)[find_bus(network, bus)] for bus in measure.target.numbers]
        return f"{' – '.join(names)} ({measure.target})" if all(names) else ""
    place = measure.target
    if isinstance(measure, SiteMeasure):
        place = substation_reference(network, substations(network).of_bus[find_bus(network, place)])
    title = titler(network)(place)
    return str(title) if title.words or measure.site() == "UNIT" else ""


def measure_words(measure: Measure, network: Network) -> str:
    """Its label and its size, such as "DER at North (bus 7): 100 MW"."""
    return measure_label(measure, network) + measure.words.removeprefix(measure.label)


def with_bus_number(text: str, network: Network) -> str:
    """`der:North:50` as `der:7:50`. Any other spelling is left for `parse_measure` to judge."""
    name, *parts = text.split(":")
    kind = MEASURES.get(name.strip().lower())
    if kind is None or kind.site() not in ("BUS", "FROM", "UNIT"):
        return text
    after = len(kind.numbers()) + (bool(parts) and parts[-1].strip().lower() in kind.options)
    places, rest = parts[: max(len(parts) - after, 0)], parts[max(len(parts) - after, 0) :]
    if not any(map(str.isalpha, "".join(places))):
        return text
    with located(f"measure {excerpt(text)}"):
        if kind.site() == "UNIT":
            return f"{name}:{_unit_number(':'.join(places), network)}"
        buses = [":".join(places)] if kind.site() == "BUS" else places  # a name may hold a colon
        rows = [_bus_for(kind, bus.strip(), network) for bus in buses]
    return ":".join([name, *map(str, network.buses.id[rows]), *rest])


def _bus_for(kind: type[Measure], name: str, network: Network) -> int:
    """The row of the bus with that name. What protects a whole substation may go by its name."""
    if issubclass(kind, SiteMeasure):
        return int(substations(network).head[find_substation(network, name)])
    return find_bus(network, name)


def _unit_number(name: str, network: Network) -> str:
    """A unit as a measure spells it, `7/2`. It can be given as `gen:7/2`, by its own name or by its
    bus's name."""
    try:
        slots = find(network, name)
    except InputError:
        if name.strip().lower().startswith("gen:"):
            raise
        slots = find(network, f"gen:{name}")
    first = short_references(network)[slots[0]]
    if first.kind != UNIT:
        raise InputError(f"{excerpt(name)} is not a generator")
    return (first if len(slots) == 1 else first.whole).without_kind
