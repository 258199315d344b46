"""Drawing with Pillow. It does not smooth edges, so all is drawn twice as large as it is shown."""

from functools import cache, lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image, ImageColor, ImageDraw, ImageFont

from components.figures.theme import INK

FINE = 2  # pixels that are drawn for each one of the layout
BOLD = 650
Colour = str | tuple[int, ...]

_OWN_FONT = Path(__file__).resolve().parents[3] / "assets" / "fonts" / "inter.woff2"
# Ours has the letters of western Europe. For others, these are looked for on the computer.
_OTHER_FONTS = ("arial.ttf", "Arial Unicode.ttf", "DejaVuSans.ttf", "msyh.ttc", "NotoSansCJK-Regular.ttc")  # fmt: skip


def see_through(colour: str, opacity: float) -> Colour:
    return (*ImageColor.getrgb(colour), round(255 * opacity))


class Pen:
    """Draws on one image. Places and sizes are in the layout's pixels, from the top left.

    On an RGB image, a colour that is `see_through` lets what is under it show.
    """

    def __init__(self, image: Image.Image) -> None:
        self.image, self._draw = image, ImageDraw.Draw(image, "RGBA")

    @classmethod
    def on_new(cls, width: int, height: int, colour: Colour, mode: str = "RGB") -> "Pen":
        return cls(Image.new(mode, (FINE * width, FINE * height), colour))

    def on_a_copy(self) -> "Pen":
        return Pen(self.image.copy())

    def paste(self, image: Image.Image, left: int = 0, top: int = 0) -> None:
        self.image.paste(image, (FINE * left, FINE * top), image if image.mode == "RGBA" else None)

    def line(self, points: ArrayLike, colour: Colour, width: float = 1) -> None:
        self._draw.line(_fine(points), colour, max(round(FINE * width), 1))

    def area(self, points: ArrayLike, colour: Colour) -> None:
        self._draw.polygon(_fine(points), colour)

    def box(self, corners: ArrayLike, colour: Colour, radius: float = 0) -> None:
        """`corners` are its left, top, right and bottom."""
        self._draw.rounded_rectangle(_fine(corners), FINE * radius, colour)

    def disc(
        self, x: float, y: float, radius: float, fill: Colour | None, rim: Colour, width: float = 1
    ) -> None:
        corners = _fine([x - radius, y - radius, x + radius, y + radius])
        self._draw.ellipse(corners, fill, rim, round(FINE * width))

    def cross(self, x: float, y: float, colour: Colour, reach: float = 3.5) -> None:
        for ink, width, far in (("white", 4, reach + 1), (colour, 2, reach)):
            self.line([x - far, y - far, x + far, y + far], ink, width)
            self.line([x - far, y + far, x + far, y - far], ink, width)

    def text(
        self,
        x: float,
        y: float,
        words: str,
        size: int,
        colour: Colour = INK,
        weight: int = 400,
        align: str = "l",
        halo: bool = False,
        room: float = np.inf,
    ) -> float:
        """On the baseline `y`, aligned "l", "m" or "r", and cut short to fit its `room`. Returns
        its width."""
        words = words[:200]
        while (width := width_of(words, size, weight)) > room and len(words) > 1:
            words = words[:-2].rstrip() + "…"
        self._draw.text(
            (FINE * x, FINE * y), words, colour, _font_for(words, size, weight), f"{align}s",
            stroke_width=2 * FINE * halo, stroke_fill="white",
        )  # fmt: skip
        return width

    def label(self, left: float, top: float, words: str, size: int, colour: Colour) -> None:
        """In bold, on a white ground."""
        self.box([left, top, left + width_of(words, size, BOLD) + 20, top + size + 13], "white", 6)
        self.text(left + 10, top + size + 4, words, size, colour, BOLD)

    def paragraph(
        self,
        x: float,
        y: float,
        words: str,
        room: float,
        size: int,
        colour: Colour,
        weight: int = 400,
    ) -> float:
        """Broken into lines that fit the `room`. Returns the baseline of the line after its last."""
        lines = [""]
        for word in words.split(" "):
            if lines[-1] and width_of(lines[-1] + word, size, weight) > room:
                lines.append("")
            lines[-1] += f"{word} "
        for row, line in enumerate(lines):
            self.text(x, y + 1.3 * size * row, line, size, colour, weight)
        return y + 1.3 * size * len(lines)


def _fine(points: ArrayLike) -> list[float]:
    return list((FINE * np.ravel(points)).tolist())


def width_of(words: str, size: int, weight: int = 400) -> float:
    return _font_for(words, size, weight).getlength(words) / FINE


def _font_for(words: str, size: int, weight: int) -> ImageFont.FreeTypeFont:
    name = _font_with("".join(letter for letter in words if not letter.isascii()))
    return _font(name, size, weight)


@lru_cache(maxsize=256)
def _font_with(letters: str) -> Path | str:
    """The first font that has all these letters, or else our own."""
    for name in (_OWN_FONT, *_OTHER_FONTS):
        try:
            font = _font(name, 10, 400)
        except OSError:  # it is not installed
            continue
        missing = np.array(font.getmask("\uffff")).tolist()
        if all(one.isspace() or np.array(font.getmask(one)).tolist() != missing for one in letters):
            return name
    return _OWN_FONT


@cache
def _font(name: Path | str, size: int, weight: int) -> ImageFont.FreeTypeFont:
    font = ImageFont.truetype(name, FINE * size)
    if name == _OWN_FONT:
        font.set_variation_by_axes([weight])
    return font
