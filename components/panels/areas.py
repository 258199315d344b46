"""The field that chooses one area of the network."""

from typing import Any

from components.panels import widgets
from engine.grid.network import Network
from engine.grid.titles import area_names
from engine.results import amount

_ALL = "all"


def area_field(grid: Network, area: int | None, action: str, explanation: str) -> Any:
    """Each area by its name, with its load. `area_chosen` reads what the action is sent."""
    options = {_ALL: f"All, {amount(grid.load_mw, 'MW')}"}
    for number, name in area_names(grid).items():
        load_mw = grid.demand_mw[grid.buses.area == number].sum()
        options[str(number)] = f"{name or f'Area {number}'}, {amount(load_mw, 'MW')}"
    chosen = _ALL if area is None else str(area)
    popup = {"width": "max-content", "position": "bottom-end"}
    control = widgets.choice(
        action, "area", chosen, options, "Area", listed=True, comboboxProps=popup
    )
    return widgets.field("Area", explanation, control)


def area_chosen(option: str) -> str | None:
    """The value for a study's setting `area`."""
    return None if option == _ALL else option
