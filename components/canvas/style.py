"""The one-line drawing's stylesheet. It never changes, since swapping it is slow."""

from typing import Any
from urllib.parse import quote

from components.figures.theme import (
    BLUE,
    FAINT,
    FONT,
    GREEN,
    HEAT,
    INK,
    MUTED,
    ORANGE,
    PURPLE,
    RED,
    SERIES,
    SKY,
)

ISLAND_COLOURS = (PURPLE, GREEN, SKY)
WIRE, STORM = "#8794a8", "#3b2a8c"
_SOURCES = "node[kind='der'], node[kind='storage'], node[kind='pv']"
_WAVE = (
    "<svg xmlns='http://www.w3.org/2000/svg' width='80' height='80' viewBox='0 0 20 20'>"
    f"<path d='M5 10q2.5-5 5 0t5 0' fill='none' stroke='{INK}' stroke-width='1.5'/></svg>"
)


def _rule(selector: str, **style: Any) -> dict[str, Any]:
    return {
        "selector": selector,
        "style": {key.replace("_", "-"): value for key, value in style.items()},
    }


def _size(selector: str, width: float, height: float | None = None, **style: Any) -> dict[str, Any]:
    return _rule(selector, width=width, height=height or width, **style)


def _wire(selector: str, colour: str, **style: Any) -> dict[str, Any]:
    ends = ("source", "target", "mid_source", "mid_target")
    return _rule(
        selector, line_color=colour, **{f"{end}_arrow_color": colour for end in ends}, **style
    )


_BACKED = {
    "text_background_color": "white",
    "text_background_opacity": 0.9,
    "text_background_padding": 1.5,
}

STYLESHEET = [
    _rule("node, edge", font_family=FONT, font_size=13, color=MUTED, overlay_opacity=0),
    _rule("[label]", label="data(label)"),
    # Buses
    _size("node[kind='bus']", 32, 22, shape="round-rectangle", background_color="data(colour)", color="white",
          font_size=14, font_weight="bold", text_valign="center", z_index=5),
    _size("node[kind='bus'][size='medium']", 44, 28, font_size=19),
    _rule("node.island", underlay_opacity=0.35, underlay_padding=6, underlay_shape="round-rectangle"),
    _rule("node.island[size='small'], node[kind='bus'].out[size='small']", width=44),
    _rule("node.island[size='medium'], node[kind='bus'].out[size='medium']", width=60),
    *(_rule(f"node.island-{k}", underlay_color=colour) for k, colour in enumerate(ISLAND_COLOURS)),
    _rule("node.region", underlay_opacity=0.28, underlay_padding=13, underlay_shape="round-rectangle"),
    *(_rule(f"node.region-{k}", underlay_color=colour) for k, colour in enumerate(SERIES)),
    _rule("node.volts", text_wrap="wrap"),
    _size("node.volts[size='small']", 36, 32, font_size=12),
    _size("node.volts[size='medium']", 46, 40, font_size=16),
    _rule("node.dark", background_color="#e3e7ee", color=INK, border_width=2, border_style="dotted", border_color=INK),
    # Loads, plants and added sources.
    _rule("node[bus]", **_BACKED, z_index=4),
    _rule("node[side='right']", text_halign="right", text_valign="center", text_margin_x=3),
    _rule("node[side='left']", text_halign="left", text_valign="center", text_margin_x=-3),
    _rule("node[side='above']", text_halign="center", text_valign="top", text_margin_y=-2),
    _rule("node[side='below']", text_halign="center", text_valign="bottom", text_margin_y=3),
    _size("node[kind='load']", 14, 13, shape="polygon", shape_polygon_points="-1 -1 1 -1 0 1", background_color=MUTED),
    _size("node[kind='load'].critical", 21, shape="star", background_color=INK),
    _size("node[kind='gen']", 20, background_color="white", border_width=1.6, border_color=INK,
          background_image="data:image/svg+xml;utf8," + quote(_WAVE), background_fit="contain",
          background_clip="none", background_image_containment="over"),  # SVG export cannot clip
    _size(_SOURCES, 22, shape="diamond", background_color=GREEN, color=GREEN, font_weight="bold"),
    _size("node[kind='storage']", 14, 19, shape="rectangle"),
    _size("node[kind='pv']", 22, 14, shape="rhomboid"),
    _rule("node[kind='load'][size='medium'], node[kind='gen'][size='medium']", min_zoomed_font_size=14),
    _rule("node[kind='load'].shed", background_color=RED, color=RED, font_weight="bold", font_size=15, z_index=8),
    _rule("node[kind='load'][size='medium'].shed", font_size=20, min_zoomed_font_size=0),
    # Branches
    _wire("edge", WIRE, width=1.8, curve_style="bezier", control_point_step_size=26, arrow_scale=0.95,
          font_weight="bold", overlay_padding=6, **_BACKED),
    _rule("edge[size='medium']", width=2.6, font_size=19),
    _rule("edge.busy", width=3.2),
    _rule("edge[kind='stem']", width=1.2, line_color=FAINT, curve_style="straight", events="no"),
    _rule("edge[kind='transformer']", mid_target_arrow_shape="circle",
          mid_target_arrow_fill="hollow", arrow_scale=1.25, text_margin_y=-17),
    _rule("edge[kind='switch']", mid_target_arrow_shape="square", text_margin_y=-17),
    _wire("edge[kind='hvdc']", PURPLE, line_style="dashed", line_dash_pattern=[12, 3, 2, 3]),
    _wire("edge[?added]", GREEN),
    _rule("edge[?bowed]", curve_style="unbundled-bezier", control_point_distances=60, control_point_weights=0.5),
    _rule("node.protected", underlay_color=GREEN, underlay_opacity=0.35, underlay_padding=6),
    *(_rule(f"node.heat-{k}", border_color=colour, border_width=4) for k, colour in enumerate(HEAT)),
    _rule("edge.hardened", underlay_color=GREEN, underlay_opacity=0.35, underlay_padding=6),
    _rule("edge.forward", target_arrow_shape="triangle"),
    _rule("edge.backward", source_arrow_shape="triangle"),
    _wire("edge.heavy, edge.full", ORANGE, color="#8a5a00", z_index=2),
    _rule("edge.full", width=4.4),
    _wire("edge.binding", RED, color=RED, width=5, z_index=3, arrow_scale=0.9),
    *(_wire(f"edge.heat-{k}", colour, width=2.6 + 1.3 * k, color=INK, z_index=2) for k, colour in enumerate(HEAT)),
    # Out of service
    _wire("edge.out", RED, line_style="dashed", line_dash_pattern=[5, 5], width=1.6, color=RED, font_size=17,
          text_background_opacity=0, text_outline_color="white", text_outline_width=2, text_margin_y=0),
    _rule("node.out", background_color="white", border_width=2, border_style="dashed", border_color=RED, color=RED),
    _rule(".idle", opacity=0.3),
    _rule(".outside", opacity=0.2),
    _rule("node.reduced", color=RED),
    _rule("node.moved", color=BLUE, border_color=BLUE, font_weight="bold"),
    _rule(".weak", underlay_color=RED, underlay_opacity=0.45, underlay_padding=8),
    # A neighbourhood, whose buses bear their names
    _size("node[kind='bus'][size='named']", 168, 38, font_size=13, text_wrap="wrap", line_height=1.2),
    _rule("node[bus][size='named'], edge[size='named']", font_size=15),
    _rule("#stamp", display="none"),  # tells the browser which drawing it holds
    # What was picked from a table or a search, and what is selected.
    _rule(".picked, .selected", underlay_color=BLUE, underlay_opacity=0.35, underlay_padding=9),
]  # fmt: skip
