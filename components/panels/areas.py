"""The field that chooses one area of the network."""

from typing import Any

from components.panels import widgets
from engine.grid.network import Network
from engine.grid.titles import area_names
from engine.results import amount

_ALL = "all"


def area_field(grid: Network, area: int | None, action: str, explanation: str) -> Any:
    """The areas by name, beside the chosen one's load. `area_chosen` reads what `action` is sent."""
    options = {_ALL: "All"} | {
        str(number): name or f"Area {number}" for number, name in area_names(grid).items()
    }
    chosen = _ALL if area is None else str(area)
    load_mw = grid.load_mw if area is None else grid.demand_mw[grid.buses.area == area].sum()
    control = widgets.choice(action, "area", chosen, options, "Area", listed=True)
    return widgets.field(f"Area ({amount(load_mw, 'MW')})", explanation, control)


def area_chosen(option: str) -> str | None:
    """The value for a study's setting `area`."""
    return None if option == _ALL else option
