"""A figure for print: no text smaller than the rest, and series that can be told apart in grey."""

import textwrap
from typing import Any

from components.figures.charts import Trace, least_height
from components.figures.items import Figure
from components.figures.text_size import text_width
from components.figures.theme import BLUE, DASHES, lightness

_USUAL_FONT_PX = 12
_NARROW = 38  # times the font's size. A narrower figure has no room for a legend beside or on it
_ROW_NAME_LETTERS = 24  # on one line, in a narrow figure
_CLEARLY_LIGHTER = 15  # in CIE lightness, which runs from 0 to 100
_PATTERNS = ("", "/", ".", "\\", "x", "-", "|", "+")
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross", "x", "triangle-down", "star")


def is_map(figure: Figure) -> bool:
    axis = figure["layout"].get("yaxis")
    return isinstance(axis, dict) and "scaleanchor" in axis and axis.get("visible") is False


def for_print(figure: Figure, width: int, height: int, font_px: float) -> tuple[Figure, int]:
    """The figure with text of that size, and the height in pixels that it then needs."""
    scale = font_px / _USUAL_FONT_PX
    figure = _with_fonts(told_apart(figure), scale)
    layout = figure["layout"] | {"font": {"size": font_px}}
    if rows_px := round(scale * least_height(figure)):  # a few rows are not stretched far
        height = min(max(height, rows_px), max(round(1.5 * rows_px), height // 2))
    if width < _NARROW * font_px and (rows := _long_row_names(figure)):
        lines = [textwrap.wrap(name, _ROW_NAME_LETTERS, break_long_words=False) for name in rows]
        ticks = {"tickvals": rows, "ticktext": ["<br>".join(own) for own in lines]}
        layout["yaxis"] = ticks | layout["yaxis"]
        height = max(height, round(font_px * (5 + len(rows) * (0.3 + 1.2 * max(map(len, lines))))))
    legend, names = layout.get("legend"), _legend_names(figure)
    if width < _NARROW * font_px and names and isinstance(legend, dict):
        if legend.get("orientation") == "v":
            legend = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"}
            layout["legend"] = legend
        widest = max(text_width(name, font_px) for name in names) + 50
        legend_rows = -(-len(names) // max(int(width // widest), 1))
        height += round(legend_rows * (1.3 * font_px + 4))
    return figure | {"layout": layout}, height


def _long_row_names(figure: Figure) -> list[str]:
    """Of bars that lie, if a name is so long that it would leave the bars little room."""
    axis = figure["layout"].get("yaxis")
    if not isinstance(axis, dict) or "ticktext" in axis:
        return []
    places = [one.get("y") for one in figure["data"] if one.get("orientation") == "h"]
    names = [
        name for own in places if isinstance(own, list) for name in own if isinstance(name, str)
    ]
    return list(dict.fromkeys(names)) if max(map(len, names), default=0) > _ROW_NAME_LETTERS else []


def _legend_names(figure: Figure) -> list[str]:
    named = (one for one in figure["data"] if one.get("name") and one.get("showlegend", True))
    return [str(one["name"]) for one in named] if figure["layout"].get("showlegend") else []


def _with_fonts(value: Any, scale: float, key: str = "") -> Any:
    """Every font that has a size of its own is scaled, and is at least as large as the usual one."""
    if isinstance(value, list) and key in ("data", "annotations"):
        return [_with_fonts(one, scale) for one in value]
    if not isinstance(value, dict):
        return value
    if key.endswith("font") and isinstance(size := value.get("size"), int | float):
        return value | {"size": scale * max(size, _USUAL_FONT_PX)}
    return {name: _with_fonts(one, scale, name) for name, one in value.items()}


def told_apart(figure: Figure) -> Figure:
    """A named series that would look like an earlier one in grey gets a pattern, a dash or a symbol."""
    seen: dict[str, list[tuple[Any, float]]] = {}  # by kind of cue: each series' cue and lightness
    traces = []
    for trace in figure["data"]:
        if trace.get("name") and (found := _cue_of(trace)):
            part, key, cues = found
            style = trace.get(part, {})
            cue = style.get(key, cues[0])
            cue = cue.get("shape", "") if isinstance(cue, dict) else cue
            grey, earlier = lightness(style.get("color", BLUE)), seen.setdefault(key, [])
            if any(cue == own and abs(grey - other) < _CLEARLY_LIGHTER for own, other in earlier):
                used = [own for own, _ in earlier]
                cue = min(cues, key=used.count)
                hatched = {"shape": cue, "fillmode": "overlay", "fgcolor": "white", "size": 6}
                trace = trace | {part: style | {key: hatched if key == "pattern" else cue}}
            earlier.append((cue, grey))
        traces.append(trace)
    return figure | {"data": traces}


def _cue_of(trace: Trace) -> tuple[str, str, tuple[str, ...]] | None:
    """Where the trace has its cue other than colour, and the values which that may take."""
    if not all(isinstance(trace.get(part, {}), dict) for part in ("line", "marker")):
        return None
    if trace.get("type") == "bar":
        return "marker", "pattern", _PATTERNS
    mode, x = trace.get("mode"), trace.get("x")
    is_only_in_legend = isinstance(x, dict) and len(str(x.get("bdata"))) <= 8
    if mode == "lines" or (mode == "lines+markers" and "symbol" not in trace.get("marker", {})):
        return "line", "dash", DASHES
    return ("marker", "symbol", _SYMBOLS) if mode == "markers" and not is_only_in_legend else None
