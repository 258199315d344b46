"""The template of a deck for which the planner has none: white, 16:9, in the dashboard's colours."""

import io
import re
from functools import cache
from typing import Any

import pptx
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls
from pptx.util import Pt

from components.figures.theme import BLUE, INK, MUTED, SERIES
from components.report.slides.colours import fill, fixed, of_theme
from components.report.slides.template import drop_previews

_KEPT_LAYOUTS = ("Title Slide", "Title and Content", "Title Only")
_THEME = {
    "dk1": INK, "lt1": "#ffffff", "dk2": MUTED, "lt2": "#f1f4f8",
    **{f"accent{number}": code for number, code in enumerate(SERIES[:6], 1)},
    "hlink": BLUE, "folHlink": MUTED,
}  # fmt: skip


@cache
def own_template() -> bytes:
    presentation: Any = pptx.Presentation()
    presentation.slide_width, presentation.slide_height = Pt(960), Pt(540)
    del presentation.element.sldSz.attrib["type"]
    drop_previews(presentation)
    for layout in list(presentation.slide_layouts):
        if layout.name not in _KEPT_LAYOUTS:
            presentation.slide_layouts.remove(layout)
    master, cover = presentation.slide_master, presentation.slide_layouts[0]
    _set_theme(master.part.part_related_by(RELATIONSHIP_TYPE.THEME))
    title, body, date, footer, number = master.placeholders
    _style(title, (44, 22, 872, 68), 24, "tx1", bold=True)
    _style(body, (44, 98, 872, 404), 20, "tx1", anchor="t")
    _style(footer, (44, 510, 700, 22), 11, "tx2")
    _style(date, (750, 510, 100, 22), 11, "tx2")
    _style(number, (856, 510, 60, 22), 11, "tx2", align="r")
    _add_block(master, 100, (0, 34, 14, 44), "accent1")
    cover.element.set("showMasterSp", "0")
    _add_block(cover, 101, (72, 372, 120, 5), "accent2")
    _add_block(cover, 100, (0, 140, 960, 400), "tx1")
    title, subtitle, *_ = cover.placeholders
    _style(title, (72, 180, 816, 176), 44, "bg1", bold=True, anchor="b")
    _style(subtitle, (72, 394, 816, 100), 20, "bg2", anchor="t")
    presentation.save(file := io.BytesIO())
    return file.getvalue()


def _set_theme(theme: Any) -> None:
    colours = "".join(f"<a:{name}>{fixed(code)}</a:{name}>" for name, code in _THEME.items())
    scheme = f'<a:clrScheme name="Ridethrough">{colours}</a:clrScheme>'
    text = re.sub("<a:clrScheme.*?</a:clrScheme>", scheme, theme.blob.decode(), flags=re.DOTALL)
    theme.blob = text.replace('latin typeface="Calibri"', 'latin typeface="Arial"').encode()


def _style(
    placeholder: Any,
    box: tuple[int, int, int, int],
    points: int,
    colour: str,
    bold: bool = False,
    anchor: str = "ctr",
    align: str = "l",
) -> None:
    placeholder.left, placeholder.top, placeholder.width, placeholder.height = map(Pt, box)
    frame, styles, *_ = placeholder.element.txBody
    frame.attrib.update({"lIns": "0", "rIns": "0", "anchor": anchor})
    styles[:] = [
        parse_xml(
            f'<a:lvl1pPr {nsdecls("a")} marL="0" indent="0" algn="{align}"><a:buNone/>'
            f'<a:defRPr sz="{100 * points}" b="{bold:d}">{fill(of_theme(colour))}</a:defRPr></a:lvl1pPr>'
        )
    ]


def _add_block(holder: Any, number: int, box: tuple[int, int, int, int], colour: str) -> None:
    """A rectangle behind all else."""
    left, top, width, height = map(Pt, box)
    block = parse_xml(
        f'<p:sp {nsdecls("p", "a")}><p:nvSpPr><p:cNvPr id="{number}" name="Band {number}"/><p:cNvSpPr/>'
        f'<p:nvPr userDrawn="1"/></p:nvSpPr><p:spPr><a:xfrm><a:off x="{left}" y="{top}"/>'
        f'<a:ext cx="{width}" cy="{height}"/></a:xfrm><a:prstGeom prst="rect"><a:avLst/></a:prstGeom>'
        f"{fill(of_theme(colour))}</p:spPr></p:sp>"
    )
    holder.element.cSld.spTree.insert(2, block)
