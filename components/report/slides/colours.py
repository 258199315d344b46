"""A deck's colours. Each is DrawingML that names a colour of the theme, so it follows the template."""

from dataclasses import dataclass
from typing import Any

from lxml import etree
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.oxml import parse_xml
from pptx.oxml.ns import qn

from components.figures.theme import FAINT, INK, MUTED, SERIES, lightness

_READABLE, _VISIBLE = 40, 18  # differences in lightness from the ground, for text and for a bar


@dataclass(frozen=True)
class Colours:
    ink: str
    ground: str
    muted: str
    faint: str
    accents: tuple[str, ...]  # those of the theme that show on the ground
    accent: str  # for text that stands out
    warning: str
    is_dark: bool

    def of_series(self, code: str, as_it_is: bool = False) -> str:
        """The theme's colour in place of one of ours."""
        greys = {INK: self.ink, MUTED: self.muted, FAINT: self.faint}
        own = {} if as_it_is else dict(zip(SERIES, self.accents, strict=False)) | greys
        return own.get(code) or fixed(code)


def fixed(code: str) -> str:
    return f'<a:srgbClr val="{code[1:].upper()}"></a:srgbClr>'


def of_theme(name: str, changes: str = "") -> str:
    return f'<a:schemeClr val="{name}">{changes}</a:schemeClr>'


def fill(colour: str, opacity: float = 1) -> str:
    if 0 <= opacity < 1:
        start, _, end = colour.rpartition("</")
        colour = f'{start}<a:alpha val="{round(100_000 * opacity)}"/></{end}'
    return f"<a:solidFill>{colour}</a:solidFill>"


def theme_of(master: Any) -> Any:
    return parse_xml(master.part.part_related_by(RELATIONSHIP_TYPE.THEME).blob)


def colours_of(layout: Any) -> Colours:
    master = layout.slide_master.element
    codes = _theme_codes(layout)

    def lightness_of(elements: list[Any]) -> float | None:
        """Of the first of these colours, if there is one."""
        if not elements:
            return None
        value, shade = elements[0].get("val"), elements[0].find(qn("a:lumMod"))
        is_darkened = shade is not None and elements[0].find(qn("a:lumOff")) is None
        share = int(shade.get("val")) / 100_000 if is_darkened else 1
        return share * lightness(codes.get(value, f"#{value}"))

    colour = "*[self::a:srgbClr or self::a:schemeClr]"
    backgrounds = [*layout.element.xpath("p:cSld/p:bg"), *master.xpath("p:cSld/p:bg")]
    ground = lightness(codes["bg1"])
    if backgrounds:
        found = backgrounds[0].iter(qn("a:srgbClr"), qn("a:schemeClr"))
        ground = own if (own := lightness_of(list(found))) is not None else ground
        # We cannot tell a picture's colour, but the template's own text shows on it.
        text = lightness_of(master.xpath(f"p:txStyles/p:bodyStyle/a:lvl1pPr//a:solidFill/{colour}"))
        if own is None and text is not None:
            ground = 100 if text < 50 else 10

    def contrast(name: str) -> float:
        return abs(lightness(codes[name]) - ground)

    is_dark = ground < 50
    ink = "tx1" if contrast("tx1") >= _READABLE else max(("bg1", "tx2", "bg2"), key=contrast)

    def paler(share: int) -> str:
        """The ink, with `share` per cent of its strength."""
        lift = "" if is_dark else f'<a:lumOff val="{100 - share}000"/>'
        return of_theme(ink, f'<a:satMod val="40000"/><a:lumMod val="{share}000"/>{lift}')

    accents = [f"accent{number}" for number in range(1, 7)]
    shown = [name for name in accents if contrast(name) >= _VISIBLE] or [ink]
    return Colours(
        ink=of_theme(ink),
        ground=of_theme(min(("bg1", "tx1", "bg2", "tx2"), key=contrast)),
        muted=paler(80 if is_dark else 72),
        faint=paler(55 if is_dark else 40),
        accents=tuple(map(of_theme, shown)),
        accent=of_theme(next((one for one in accents[:2] if contrast(one) >= _READABLE), ink)),
        warning=fixed("#ffd27a" if is_dark else "#7a5000"),
        is_dark=is_dark,
    )


def _theme_codes(layout: Any) -> dict[str, str]:
    """By each name that a slide may use, such as tx1 or accent2."""
    scheme = theme_of(layout.slide_master).find(f".//{qn('a:clrScheme')}")
    codes = {
        etree.QName(one).localname: f"#{one[0].get('lastClr') or one[0].get('val')}"
        for one in scheme
        if len(one)
    }
    own_mapping = layout.element.xpath("p:clrMapOvr/a:overrideClrMapping")
    mapping = (own_mapping or layout.slide_master.element.xpath("p:clrMap"))[0]
    return codes | {name: codes[own] for name, own in mapping.attrib.items()}
