"""The report as a PowerPoint deck: one part to a slide, in our own look or the utility's template."""

import io
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

import pptx

from components.figures.on_paper import for_print, is_map
from components.report.contents import drawable
from components.report.logo import on_white
from components.report.outline import NO_PICTURE
from components.report.parts import Outline, Part, alt_text, printed, set_properties
from components.report.slides.arrangement import (
    Arrangement,
    Paragraph,
    Words,
    arrangement_of,
    flowed,
    warnings_of,
)
from components.report.slides.chart_reading import native_chart
from components.report.slides.chart_writing import ChartFile
from components.report.slides.frame import (
    add_cover,
    add_notes,
    add_slide,
    drop_empty_placeholders,
)
from components.report.slides.look import BODIES, Look, placeholders
from components.report.slides.own_template import own_template
from components.report.slides.shapes import add_picture, add_tiles, add_words, describe, one_line
from components.report.slides.tables import add_table, table_pages
from components.report.slides.template import as_template
from engine.errors import listing, located

_APPENDIX = "Appendix"
_PICTURE_TYPE, _PICTURE_PIXELS = 14, 1800  # the size of a picture's text on its slide; its width
_FONT_PX = 12


def slide_picture_jobs(outline: Outline) -> list[dict]:
    """The pictures that a browser must draw, each in the shape of its space. A native chart needs none."""
    look, jobs = _look_of(outline), []
    for number, part in enumerate(outline.parts):
        if not (part.in_deck and part.pin and part.is_picture):
            continue
        if part.pin.figure and native_chart(drawable(part.pin)):
            continue
        box = arrangement_of(part, look).figure
        assert box is not None
        width, height = (round(one * _FONT_PX / _PICTURE_TYPE) for one in (box.width, box.height))
        job: dict[str, Any] = {"svg": part.pin.svg}
        if part.pin.figure:
            figure, needed = for_print(drawable(part.pin), width, height, _FONT_PX)
            if needed > height and not is_map(figure):  # many rows: drawn larger, shown smaller
                width, height = round(width * needed / height), needed
            job = {"figure": figure}
        size = {"width": width, "height": height, "scale": _PICTURE_PIXELS / width}
        jobs.append(job | size | {"name": _picture_name(number), "kinds": ["png"]})
    return jobs


def report_pptx(outline: Outline, images: Mapping[str, bytes]) -> bytes:
    deck = _Deck(outline)
    shown = [(number, part) for number, part in enumerate(outline.parts) if part.in_deck]
    for is_prose, run in groupby(shown, lambda one: _is_prose(one[1])):
        if is_prose:
            deck.add_prose([part for _, part in run])
        else:
            for number, part in run:
                deck.add_part(part, images.get(f"{_picture_name(number)}.png"))
    deck.look.presentation.save(file := io.BytesIO())
    return file.getvalue()


def _picture_name(number: int) -> str:
    return f"slides/{number}"


def _look_of(outline: Outline) -> Look:
    with located("the project's PowerPoint template"):  # a scenario file may hold anything
        template = as_template(outline.template) if outline.template else own_template()
    return Look(pptx.Presentation(io.BytesIO(template)))


def _is_prose(part: Part) -> bool:
    """Such a part flows on from slide to slide, after any other that stands before it."""
    return (part.in_appendix or not (part.text or part.caption)) and not (part.pin or part.tiles)


class _Deck:
    def __init__(self, outline: Outline) -> None:
        outline = outline._replace(logo=outline.logo and on_white(outline.logo))
        self.outline, self.look = outline, _look_of(outline)
        set_properties(self.look.presentation.core_properties, outline)
        add_cover(outline, self.look)

    def _slide(self, title: str, part: Part) -> Any:
        section = _APPENDIX if part.in_appendix else part.chapter
        footer = f"{self.outline.footer(part)} · {section}"
        return add_slide(title, footer, self.outline.logo, self.look)

    def _add_text(self, slide: Any, words: Words) -> None:
        is_body = len(bodies := placeholders(slide, BODIES)) == 1
        add_words(slide, words, self.look, bodies[0] if is_body else None)

    def add_prose(self, parts: Sequence[Part]) -> None:
        paragraphs, headings = [], []  # for each paragraph, the heading that it stands under
        for part in parts:
            heading = part.title or part.chapter
            own = [Paragraph(heading, 0, "accent", bold=True)] * (len(parts) > 1)
            own += [Paragraph(words, 0) for words in (*part.text, part.caption) if words]
            own += warnings_of(part)
            paragraphs += own
            headings += [heading] * len(own)
        titles: list[str] = []
        for page in flowed(paragraphs, self.look) if paragraphs else ():
            first, *others = dict.fromkeys(headings[: len(page)])
            title = listing([first, *(one[:1].lower() + one[1:] for one in others)])
            is_in_title = page[0].bold and not others and len(page) > 1
            shown = page[1:] if is_in_title else page
            slide = self._slide(f"{title}, continued" if title in titles else title, parts[0])
            self._add_text(slide, Words(shown, self.look.room, on_panel=True))
            whole = paragraphs[: len(page)]
            if whole[-1].text != page[-1].text:
                add_notes(slide, [one.text for one in whole], self.look)
            drop_empty_placeholders(slide)
            titles.append(title)
            del paragraphs[: len(page)], headings[: len(page)]

    def add_part(self, part: Part, picture: bytes | None) -> None:
        places, title = arrangement_of(part, self.look), part.title or part.chapter
        if part.pin and places.figure and not part.is_picture:
            pages = table_pages(printed(part.pin), places.figure, self.look, part.in_appendix)
            for at, page in enumerate(pages):
                slide = self._with_words(f"{title}, continued" if at else title, part, places)
                table = add_table(slide, page, places.figure, self.look)
                describe(table, "Table", alt_text(part))
            return
        slide = self._with_words(title, part, places)
        if not (part.pin and (box := places.figure)):
            return
        if part.pin.figure and (chart := native_chart(drawable(part.pin))):
            file = ChartFile(chart, one_line(part.pin.title), self.look, box)
            describe(
                slide.shapes.add_chart(None, *self.look.in_emu(box), file), "Chart", alt_text(part)
            )
        elif picture:
            describe(add_picture(slide, picture, box, self.look), "Figure", alt_text(part))
        else:
            add_words(slide, Words([Paragraph(NO_PICTURE, 16, "muted")], box, True), self.look)

    def _with_words(self, title: str, part: Part, places: Arrangement) -> Any:
        """A new slide with all but the figure. Its notes hold all of the part's text."""
        slide = self._slide(title, part)
        if places.text:
            self._add_text(slide, places.text)
        if places.tiles:
            add_tiles(slide, part.tiles, places.tiles, self.look)
        for words in filter(None, (places.heading, places.small_print)):
            add_words(slide, words, self.look)
        warnings = (one.text for one in warnings_of(part))
        add_notes(slide, list(filter(None, (*part.text, part.caption, *warnings))), self.look)
        drop_empty_placeholders(slide)
        return slide
