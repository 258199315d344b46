"""One palette and one Plotly template. The hues are Okabe and Ito's, safe for colour blindness."""

import re
from typing import Any

INK, MUTED, FAINT, GRID = "#16233a", "#55627a", "#9aa6b8", "#e7ebf1"
BLUE = "#0072b2"
SKY = "#56b4e9"
GREEN = "#00805e"
ORANGE = "#e69f00"
RED = "#c74a00"
PURPLE = "#a8508a"
SERIES = (BLUE, ORANGE, GREEN, PURPLE, SKY, RED, MUTED, "#8a6d00")
DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")
HEAT = ("#e9c46a", ORANGE, RED, "#7a1f00")  # from little to much
FONT = "Helvetica, Arial, sans-serif"  # installed everywhere, so exports look like the page

_AXIS = {
    "gridcolor": GRID,
    "linecolor": FAINT,
    "zeroline": False,
    "automargin": True,
    "title": {"standoff": 6, "font": {"color": MUTED}},
    "tickfont": {"color": MUTED},
    "separatethousands": True,
    "exponentformat": "power",
    "minexponent": 6,
    "hoverformat": ",.3~r",
    "ticklabelstandoff": 3,
}
TEMPLATE = {
    "layout": {
        "font": {"family": FONT, "size": 12, "color": INK},
        "colorway": SERIES,
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "margin": {"l": 8, "r": 20, "t": 8, "b": 8},
        "xaxis": _AXIS | {"showline": True},
        "yaxis": _AXIS,
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1,
            "yanchor": "bottom",
            "bgcolor": "rgba(0,0,0,0)",
            "traceorder": "normal",
        },
        "hoverlabel": {"bgcolor": INK, "bordercolor": INK, "font": {"color": "white"}},
        "bargap": 0.25,
    }
}
CONFIG: Any = {
    "displayModeBar": False,
    "showSendToCloud": False,
    "responsive": True,
    "showTips": False,
}


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def red_green_blue(colour: object) -> tuple[int, int, int] | None:
    """From 0 to 255, of a colour written as `#0072b2`, `rgba(0,114,178,0.3)` or `white`."""
    text = "#ffffff" if colour == "white" else str(colour)
    if re.fullmatch(r"#[0-9a-fA-F]{6}", text):
        red, green, blue = bytes.fromhex(text[1:])
    elif found := re.match(r"rgba?\((\d{1,3}), ?(\d{1,3}), ?(\d{1,3})", text):
        red, green, blue = (min(int(part), 255) for part in found.groups())
    else:
        return None
    return red, green, blue


def lightness(colour: object) -> float:
    """CIE L*, which is what is left of a colour in grey: 0 for black and 100 for white."""
    red, green, blue = ((part / 255) ** 2.2 for part in red_green_blue(colour) or (0, 0, 0))
    return float(max(116 * (0.2126 * red + 0.7152 * green + 0.0722 * blue) ** (1 / 3) - 16, 0))
