"""What stands in place of the tools while many assets are being selected."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from dash import html

from components.canvas.selection import selected
from components.panels import widgets
from engine.errors import counted
from engine.grid.network import Network

HINT = "Drag round lines and buses; hold Shift to add more. Or choose an area and a voltage."


def bar(grid: Network, asked: Mapping[str, Any]) -> list[Any]:
    buses, selection = grid.buses, selected(grid, asked)
    named = dict(zip(buses.area.tolist(), buses.area_name, strict=True))
    areas = {str(area): named[area] or f"Area {area}" for area in sorted(named)}
    voltages = {f"{kv:g}": f"{kv:g} kV" for kv in np.unique(buses.kv.round(1))[::-1] if kv}
    return [
        _narrowing("area", asked, {"all": "Any area"} | areas, "Area selected", 124),
        _narrowing("kv", asked, {"all": "Any kV"} | voltages, "Voltage selected", 92),
        _offer(
            counted(len(selection.lines), "line"),
            len(selection.lines),
            {"lines out": ("Take out", "Take the lines out"), "harden": ("Harden", "Harden the lines")},
        ),
        _offer(
            counted(len(selection.buses), "bus", "buses"),
            len(selection.buses),
            {"buses out": ("Take out", "Take the buses out"), "critical": ("Critical", "Mark their loads as critical")},
        ),
        widgets.button("Done", "start_selecting", False),
    ]  # fmt: skip


def _narrowing(
    key: str, asked: Mapping[str, Any], options: dict[str, str], label: str, width: int
) -> Any:
    value = asked.get(key) or "all"
    popup = {"width": "max-content", "position": "bottom-start"}
    return widgets.choice(
        "narrow_selection", key, value, options, label, listed=True, w=width, comboboxProps=popup
    )


def _offer(count: str, enabled: int, uses: dict[str, tuple[str, str]]) -> html.Div:
    buttons = [
        widgets.button(
            label, "use_selection", use, look="tool", disabled=not enabled,
            hint=f"{hint}. If that is done already, undo it",
        )
        for use, (label, hint) in uses.items()
    ]  # fmt: skip
    return html.Div(
        [html.B(count), *buttons],
        className="segments selection",
        role="group",
        **widgets.attributes(aria_label=count),
    )
