"""One palette and one Plotly template. The hues are Okabe and Ito's, safe for colour blindness."""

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
