"""Where PSS/E's buses are: their substations, areas and zones."""

from collections import defaultdict

from engine.errors import InputError
from engine.formats.networks.draft import Row
from engine.formats.networks.psse.case import PsseDraft
from engine.formats.networks.psse.records import Record, Tables, number_in


def read_substations(case: PsseDraft, tables: Tables) -> None:
    """Give each bus that has a node in a substation that substation's name and coordinates."""
    sites: dict[int, Row] = {}

    def read_site(case: PsseDraft, record: Record) -> None:
        number = record.whole("isub")
        sites[number] = {"substation": number, "substation_name": record.text("name")}
        latitude, longitude = record.number("lati", 0), record.number("long", 0)
        if abs(latitude) > 90 or abs(longitude) > 360:
            raise InputError(f"{latitude:g}, {longitude:g} is not a latitude and longitude")
        if latitude or longitude:  # 0, 0 is the default
            sites[number].update(latitude=latitude, longitude=longitude)

    def read_node(case: PsseDraft, record: Record) -> None:
        if (number := record.whole("isub")) not in sites:
            raise InputError(f"there is no substation {number}")
        case.buses[case.bus(record)].update(sites[number])

    case.read(tables["sub"], read_site, needed=False)
    case.read(tables["subnode"], read_node, needed=False)
    for record in (*tables["subswd"], *tables["subnode"]):
        name = f"substation {record.text('isub')}"
        if number_in(record.text("stat")) == 0:
            case.warn("Each bus is one piece, although its substation has open breakers", name)
        elif record.text("jnode"):
            case.remark("Breakers inside substations are not modelled", name)


def share_coordinates(case: PsseDraft) -> None:
    """A bus without coordinates takes those at the other end of a transformer or a switch."""
    neighbours = defaultdict(list)
    for branch in case.branches:
        if branch.get("transformer") or branch.get("switch"):
            neighbours[branch["from_bus"]].append(branch["to_bus"])
            neighbours[branch["to_bus"]].append(branch["from_bus"])
    placed = [row for row, bus in enumerate(case.buses) if "latitude" in bus]
    for row in placed:
        here = {column: case.buses[row][column] for column in ("latitude", "longitude")}
        for other in neighbours[row]:
            if "latitude" not in case.buses[other]:
                case.buses[other].update(here)
                placed.append(other)
    for row, bus in enumerate(case.buses):
        if placed and "latitude" not in bus:
            case.warn("The substations give no coordinates for some buses", case.at(row))


def name_areas_and_zones(case: PsseDraft, tables: Tables) -> None:
    """Give each bus the names of its area and its zone."""
    for kind, name_field in (("area", "arname"), ("zone", "zoname")):
        names = {}
        for record in tables[kind]:
            if (number := number_in(record.text(f"i{kind}"))) is None:
                case.remark(f"Names of {kind}s without a number were left out", record.place)
            else:
                names[number] = record.text(name_field)
        for bus in case.buses:
            bus[f"{kind}_name"] = names.get(bus.get(kind, 1), "")
