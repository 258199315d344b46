"""What a template gives a deck: its layouts, the room on them, and its colours.

Lengths and sizes of type are in points of a slide that is 540 high, which is PowerPoint's usual
7.5 inches. So the same numbers serve a template of any size.
"""

from typing import Any, NamedTuple

from pptx.enum.shapes import PP_PLACEHOLDER
from pptx.oxml.ns import qn

from components.report.slides.colours import colours_of, theme_of
from engine.errors import InputError

TITLES = (PP_PLACEHOLDER.TITLE, PP_PLACEHOLDER.CENTER_TITLE)
BODIES = (PP_PLACEHOLDER.OBJECT, PP_PLACEHOLDER.BODY)
FOOTERS = (PP_PLACEHOLDER.FOOTER, PP_PLACEHOLDER.SLIDE_NUMBER, PP_PLACEHOLDER.DATE)
FOOTER_HEIGHT = 30
_EMU_PER_POINT = 12_700
_NO_WIDER_THAN_ARIAL = ("Arial", "Helvetica", "Calibri", "Aptos", "Times", "Liberation", "Cambria")


class Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def bottom(self) -> float:
        return self.top + self.height

    def cut_top(self, height: float, gap: float = 0) -> tuple["Box", "Box"]:
        """A strip at the top, and what is left below it."""
        rest = self._replace(top=self.top + height + gap, height=self.height - height - gap)
        return self._replace(height=height), rest

    def cut_left(self, width: float, gap: float = 0) -> tuple["Box", "Box"]:
        rest = self._replace(left=self.left + width + gap, width=self.width - width - gap)
        return self._replace(width=width), rest

    def holding(self, width: float, height: float) -> "Box":
        """The largest box of that shape within this one, in its middle."""
        scale = min(self.width / width, self.height / height)
        wide, high = scale * width, scale * height
        left, top = self.left + (self.width - wide) / 2, self.top + (self.height - high) / 2
        return Box(left, top, wide, high)


def placeholders(holder: Any, kinds: tuple[Any, ...]) -> list[Any]:
    """Of a slide or a layout: those of these kinds that have a place, the largest first."""
    found = [
        one
        for one in holder.placeholders
        if one.placeholder_format.type in kinds and one.width and one.height
    ]
    return sorted(found, key=lambda one: -one.width * one.height)


class Look:
    def __init__(self, presentation: Any) -> None:
        self.presentation = presentation
        wide, high = presentation.slide_width, presentation.slide_height
        self._emu = min(wide / 720, high / 540)
        self.slide = Box(0, 0, wide / self._emu, high / self._emu)
        layouts = [
            layout
            for master in presentation.slide_masters
            for layout in master.slide_layouts
            if placeholders(layout, TITLES)
        ]
        roomy = [one for one in layouts if self._is_roomy(one)]
        if not roomy:
            raise InputError(
                "the template has no layout with a title at the top and room below it. Add one in "
                "PowerPoint under View, Slide Master, such as “Title and Content”"
            )
        self.content_layout = min(roomy, key=_unfitness)
        self.cover_layout = next((one for one in layouts if _is_cover(one)), self.content_layout)
        self.room = self._room_on(self.content_layout)
        self.colours = colours_of(self.content_layout)
        fonts = theme_of(self.content_layout.slide_master).find(f".//{qn('a:fontScheme')}")
        faces = [one.get("typeface", "") for one in fonts.iter(qn("a:latin"))]
        # How much wider than Arial's its letters may be. Verdana's are among the widest.
        self.letter_width = (
            1 if all(one.startswith(_NO_WIDER_THAN_ARIAL) for one in faces) else 1.16
        )

    def emu(self, length: float) -> int:
        return round(length * self._emu)

    def in_emu(self, box: Box) -> list[int]:
        return [self.emu(length) for length in box]

    def font_size(self, size: float) -> int:
        """As the file has it, in hundredths of a point. It is a whole number of half points."""
        return max(50 * int(2 * size * self._emu / _EMU_PER_POINT + 0.01), 100)

    def box_of(self, shape: Any) -> Box:
        lengths = shape.left, shape.top, shape.width, shape.height
        return Box(*((length or 0) / self._emu for length in lengths))

    def type_of(self, placeholder: Any, layout: Any) -> tuple[float, bool]:
        """The size of type that a slide's placeholder inherits, and whether it is in capitals."""
        kind, master = placeholder.placeholder_format.type, layout.slide_master
        is_title = kind in TITLES
        sources = [
            one for one in layout.placeholders if one.element.ph_idx == placeholder.element.ph_idx
        ]
        sources += placeholders(master, TITLES if is_title else (kind,))
        styles = [
            style for one in sources for style in one.element.xpath(".//a:lvl1pPr/a:defRPr")
        ] + master.element.xpath(
            f"p:txStyles/p:{'title' if is_title else 'body'}Style/a:lvl1pPr/a:defRPr"
        )
        size, capitals = (
            next(filter(None, (style.get(key) for style in styles)), usual)
            for key, usual in (("sz", "1800"), ("cap", "none"))
        )
        return int(size) / 100 * _EMU_PER_POINT / self._emu, capitals != "none"

    def _is_roomy(self, layout: Any) -> bool:
        room = self._room_on(layout)
        return room.width > 0.55 * self.slide.width and room.height > 0.45 * self.slide.height

    def _room_on(self, layout: Any) -> Box:
        """That of the layout's one body, or else all between its title and its footer."""
        title = self.box_of(placeholders(layout, TITLES)[0])
        footers = [self.box_of(one).top for one in placeholders(layout, FOOTERS)]
        lowest = self.slide.height - FOOTER_HEIGHT
        floor = min([lowest, *(top for top in footers if top > 0.75 * self.slide.height)]) - 4
        room = Box(title.left, title.bottom + 8, title.width, self.slide.height)
        if len(bodies := placeholders(layout, BODIES)) == 1:
            body = self.box_of(bodies[0])
            room = body if body.height > 0.45 * self.slide.height else room
        top, left = max(room.top, title.bottom), max(room.left, 0)
        return Box(
            left, top, min(room.right, self.slide.width) - left, min(room.bottom, floor) - top
        )


def _is_cover(layout: Any) -> bool:
    kinds = PP_PLACEHOLDER.CENTER_TITLE, PP_PLACEHOLDER.SUBTITLE
    return layout.element.get("type") == "title" or bool(placeholders(layout, kinds))


def _unfitness(layout: Any) -> tuple[bool, bool, int]:
    """Least for “Title and Content”, whatever it is called, and then for “Title Only”."""
    others = [
        one for one in layout.placeholders if one.placeholder_format.type not in TITLES + FOOTERS
    ]
    return (
        _is_cover(layout),
        layout.element.get("type") != "obj",
        abs(2 * len(others) - 2) + len(others),
    )
