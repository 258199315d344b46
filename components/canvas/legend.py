"""The canvas's legend, as SVG, so that exports can carry it too."""

from html import escape

from components.canvas.drawing import satellites, voltage_levels
from components.canvas.paint import Paint
from components.canvas.style import ISLAND_COLOURS, WIRE
from components.figures.items import svg_address
from components.figures.theme import FONT, GREEN, HEAT, INK, MUTED, ORANGE, PURPLE, RED

_WIDTH, _ROW = 850, 19


def _stroke(colour: str, width: float, dashes: str = "none") -> str:
    return (
        f"<path d='M0 9h22' stroke='{colour}' stroke-width='{width}' stroke-dasharray='{dashes}'/>"
    )


def _pill(fill: str, more: str = "") -> str:
    return f"<rect x='4' y='3' width='17' height='12' rx='3' fill='{fill}' {more}/>"


_SYMBOLS = {
    "gen": f"<g fill='none' stroke='{INK}' stroke-width='1.2'>"
    "<circle cx='14' cy='9' r='7'/><path d='M10 9q2-4 4 0t4 0'/></g>",
    "load": f"<path d='M9 4h11l-5.5 10z' fill='{MUTED}'/>",
    "critical": f"<path d='m14 1 2.2 5.3 5.6.4-4.3 3.7 1.4 5.6-4.9-3-4.9 3 1.4-5.6-4.3-3.7 5.6-.4z' "
    f"fill='{INK}'/>",
    "der": f"<path d='m14 2 7 7-7 7-7-7z' fill='{GREEN}'/>",
    "storage": f"<path d='M11 3h9v13h-9z' fill='{GREEN}'/>",
    "pv": f"<path d='M5 4h11l5 10H10z' fill='{GREEN}'/>",
    "transformer": f"<g fill='none' stroke='{WIRE}' stroke-width='1.4'>"
    "<path d='M0 9h7m8 0h7'/><circle cx='11' cy='9' r='4'/></g>",
    "switch": _stroke(WIRE, 1.4, "22 0") + f"<path d='M8 6h6v6H8z' fill='{WIRE}'/>",
    "hvdc": _stroke(PURPLE, 2, "8 2 2 2"),
    "added": _stroke(GREEN, 2.5),
    "flow": _stroke(WIRE, 2, "16 9") + f"<path d='m14 5 8 4-8 4z' fill='{WIRE}'/>",
    "heavy": _stroke(ORANGE, 3),
    "full": _stroke(ORANGE, 4.5),
    "binding": _stroke(RED, 5),
    "out": _stroke(RED, 1.8, "4 3"),
    "dark": _pill("#e3e7ee", f"stroke='{INK}' stroke-dasharray='1.5 1.5'"),
    "island": _pill(INK, f"stroke='{ISLAND_COLOURS[2]}' stroke-opacity='.5' stroke-width='5'"),
    "shed": f"<path d='M9 4h11l-5.5 10z' fill='{RED}'/>",
    "heat": "".join(f"<path d='M{5.5 * k} 9h5.5' stroke='{c}' stroke-width='{2.5 + 1.5 * k}'/>"
                    for k, c in enumerate(HEAT)),
}  # fmt: skip


def legend_image(paint: Paint) -> str:
    """A data URL. It lists only what this drawing shows."""
    grid = paint.grid
    kinds = {kind for kind, _ in satellites(grid)}
    kinds |= {kind for kind, there in {
        "critical": grid.buses.critical.any(), "transformer": grid.branches.transformer.any() and "load" in kinds,
        "switch": grid.branches.switch.any() and "load" in kinds, "hvdc": len(grid.links),
    }.items() if there}  # fmt: skip
    words = {
        "gen": "Generator, MW", "load": "Load, MW", "critical": "Critical load", "der": "DER",
        "storage": "Storage", "pv": "PV", "transformer": "Transformer", "switch": "Switch",
        "hvdc": "HVDC",
    }  # fmt: skip
    entries = [(_pill(colour), label) for _, label, colour in voltage_levels(grid)]
    entries += [(_SYMBOLS[kind], label) for kind, label in words.items() if kind in kinds]
    symbols = (
        _SYMBOLS
        if "load" in kinds
        else _SYMBOLS | {"shed": f"<circle cx='14' cy='9' r='7' fill='{RED}' opacity='.5'/>"}
    )
    entries += [
        (symbols.get(kind) or _pill(kind, "opacity='.45'"), label)
        for kind, label in paint.legend.items()
    ]

    parts, x, y = [], 0.0, 0
    for symbol, label in entries:
        width = 42 + sum(8.6 if letter.isupper() else 5.6 for letter in label)
        if x + width > _WIDTH:
            x, y = 0, y + _ROW
        parts.append(
            f"<g transform='translate({x:.0f} {y})'>{symbol}<text x='26' y='13'>{escape(label)}</text></g>"
        )
        x += width
    svg = (
        f"<svg xmlns='http://www.w3.org/2000/svg' width='{_WIDTH}' height='{max(y, _ROW) + _ROW}' "
        f"font-family='{FONT}' font-size='12' fill='{MUTED}'>{''.join(parts)}</svg>"
    )
    return svg_address(svg)
