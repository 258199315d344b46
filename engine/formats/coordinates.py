"""A table of bus, latitude and longitude."""

import numpy as np

from engine.errors import InputError, listing, located
from engine.formats.tables import read_sheet
from engine.grid.network import Network

BUS = ("bus id", "bus number", "bus no", "bus_i", "id", "node", "number")
PLACE = {
    "latitude": ("lat", "lat deg", "latitude deg"),
    "longitude": ("lon", "long", "lng", "lon deg", "longitude deg"),
}


def read_coordinates(
    data: bytes, file_name: str, network: Network
) -> dict[int, tuple[float, float]]:
    """Buses that are not listed must have coordinates already, or share a transformer with one that is."""
    with located(file_name):
        sheet = read_sheet(data, {"bus": BUS, **PLACE}, ["bus", "latitude", "longitude"])
        places: dict[int, tuple[float, float]] = {}
        columns = (sheet.numbers(name).tolist() for name in ("bus", "latitude", "longitude"))
        for row, (bus, latitude, longitude) in enumerate(zip(*columns, strict=True)):
            if bus not in network.bus_row:
                raise sheet.fault(row, f"{network.name} has no bus {bus:g}")
            if abs(latitude) > 90 or abs(longitude) > 360:
                raise sheet.fault(
                    row, f"({latitude:g}, {longitude:g}) is not a latitude and longitude in degrees"
                )
            if places.setdefault(int(bus), (latitude, longitude)) != (latitude, longitude):
                raise sheet.fault(row, f"bus {bus:g} is listed twice, at different places")
        ids, branches = network.buses.id, network.branches
        lacking = set(ids[np.isnan(network.buses.latitude)].tolist())
        ends = np.column_stack([ids[branches.from_bus], ids[branches.to_bus]])[
            branches.in_substation
        ].tolist()
        for known, other in [*ends, *(pair[::-1] for pair in ends)] * 2:
            if known in places and other in lacking:
                places.setdefault(other, places[known])
        if missing := sorted(lacking - set(places)):
            raise InputError(f"there are no coordinates for bus {listing(missing)}")
        return places
