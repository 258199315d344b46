"""Changes that are not investments but are spelled as measures: more load, and retired units."""

from engine.errors import InputError, listing
from engine.grid.names import find, find_bus
from engine.measures.measure import Measure, System

_MVAR_PER_MW = 0.33  # assumed: a power factor of 0.95
_LARGEST_FACTOR = 10


class AddLoad(Measure):
    """A large load, such as a data centre. No load level or factor scales it."""

    spelling, title, unit = "load:BUS:MW", "New load", "MW"

    def apply(self, system: System) -> System:
        grid = system.grid
        row = find_bus(grid, self.target)
        if not grid.buses.in_service[row]:
            raise InputError(f"bus {self.target.bus} is out of service")
        load_mw, load_mvar = grid.buses.load_mw.copy(), grid.buses.load_mvar.copy()
        load_mw[row] += self.amount
        load_mvar[row] += _MVAR_PER_MW * self.amount
        buses = grid.buses.replace(load_mw=load_mw, load_mvar=load_mvar)
        return system.with_grid(grid.replace(buses=buses))


class ScaleArea(Measure):
    """A factor on every load of an area. A negative load is a source, and stays as it is."""

    spelling, title, place_words, unit = "scale:AREA:FACTOR", "Load", "of area", "×"

    def apply(self, system: System) -> System:
        grid, buses = system.grid, system.grid.buses
        (area,) = self.target.numbers
        inside = buses.area == area
        if not inside.any():
            areas = listing(sorted(set(buses.area.tolist())), 12)
            raise InputError(f"there is no area {area}; there are {areas}")
        factor = 1 + (self.amount - 1) * (inside & (buses.load_mw >= 0))
        buses = buses.replace(load_mw=factor * buses.load_mw, load_mvar=factor * buses.load_mvar)
        return system.with_grid(grid.replace(buses=buses))

    @classmethod
    def read_number(cls, name: str, text: str) -> float:
        value = super().read_number(name, text)
        if value > _LARGEST_FACTOR:
            raise InputError(f"{name} is at most {_LARGEST_FACTOR}; for 10 % more load, write 1.1")
        return value


class Retire(Measure):
    """A unit goes out of service for good: `7/2` is the second at bus 7, and `7` all of them."""

    spelling, title, place_words = "retire:UNIT", "Retire", ""

    def apply(self, system: System) -> System:
        grid = system.grid
        rows = [slot - grid.slots.generators.start for slot in find(grid, self.target)]
        in_service = grid.generators.in_service.copy()
        in_service[rows] = False
        return system.with_grid(
            grid.replace(generators=grid.generators.replace(in_service=in_service))
        )
