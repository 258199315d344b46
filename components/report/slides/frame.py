"""What every slide has, in the template's own placeholders: title, footer, number, logo and notes."""

from collections.abc import Sequence
from typing import Any

from pptx.enum.shapes import PP_PLACEHOLDER
from pptx.enum.text import PP_ALIGN
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls, qn
from pptx.util import Centipoints

from components.figures.text_size import LINE_HEIGHT, line_count, shortened
from components.report.logo import logo_size
from components.report.parts import Outline
from components.report.slides.arrangement import GAP, Paragraph, Words
from components.report.slides.look import BODIES, FOOTER_HEIGHT, TITLES, Box, Look, placeholders
from components.report.slides.shapes import add_picture, add_words, describe, one_line, place

_LARGEST_TITLE, _FOOTER_SIZE = 30, 11
_COVER_LOGO, _CORNER_LOGO = (300, 80), (120, 46)  # the most width and height
_INSETS = 15, 8  # PowerPoint's usual ones, across and down
_NUMBER_FIELD = "{B6F15528-21DE-4FAA-801E-634DDDAF4B2B}"


def add_cover(outline: Outline, look: Look) -> None:
    layout = look.cover_layout
    slide = look.presentation.slides.add_slide(layout)
    title = placeholders(slide, TITLES)[0]
    _fill(title, [outline.title], layout, look, 54)
    lines, box = list(filter(None, (outline.author, outline.subtitle))), look.box_of(title)
    if below := placeholders(slide, (PP_PLACEHOLDER.SUBTITLE,)) or placeholders(slide, BODIES):
        _fill(below[0], lines, layout, look, 22)
    else:
        top = min(box.bottom + GAP, look.slide.height - 70)
        words = [Paragraph(shortened(line, 16, box.width), 16, "muted") for line in lines]
        add_words(slide, Words(words, box._replace(top=top, height=60)), look)
    if outline.logo:
        highest = min(look.box_of(one).top for one in (title, *below[:1]))
        width, height = logo_size(outline.logo, *_COVER_LOGO)
        top = 70 - height / 2
        if highest < top + height:  # no room above the title
            width, height = logo_size(outline.logo, *_CORNER_LOGO)
            top = look.slide.height - height - GAP
        _add_logo(slide, outline.logo, Box(box.left, top, width, height), look)
    drop_empty_placeholders(slide)


def add_slide(title: str, footer: str, logo: bytes, look: Look) -> Any:
    layout = look.content_layout
    slide = look.presentation.slides.add_slide(layout)
    heading = placeholders(slide, TITLES)[0]
    if logo:
        box = look.box_of(heading)
        width, height = logo_size(logo, _CORNER_LOGO[0], min(_CORNER_LOGO[1], box.height))
        box, corner = box.cut_left(box.width - width - 2 * GAP, 2 * GAP)
        place(heading, box, look)
        _add_logo(slide, logo, corner.holding(width, height), look)
    _fill(heading, [title], layout, look, _LARGEST_TITLE)
    _add_footer(slide, footer, look)
    return slide


def drop_empty_placeholders(slide: Any) -> None:
    for one in list(slide.placeholders):
        if not (one.has_text_frame and one.text_frame.text):
            one.element.getparent().remove(one.element)


def add_notes(slide: Any, lines: Sequence[str], look: Look) -> None:
    if not (lines and (frame := slide.notes_slide.notes_text_frame)):
        return
    frame.text = "\n".join(map(one_line, lines))
    presentation = look.presentation
    if not presentation.element.xpath("p:notesMasterIdLst"):  # python-pptx does not list its own
        master = presentation.part.notes_master_part
        key = presentation.part.relate_to(master, RELATIONSHIP_TYPE.NOTES_MASTER)
        listed = f'<p:notesMasterIdLst {nsdecls("p", "r")}><p:notesMasterId r:id="{key}"/></p:notesMasterIdLst>'
        presentation.element.sldMasterIdLst.addnext(parse_xml(listed))


def _fill(placeholder: Any, lines: Sequence[str], layout: Any, look: Look, largest: int) -> None:
    """In the template's own type, which is made smaller only if the text would not fit."""
    inherited, is_capitals = look.type_of(placeholder, layout)
    box, size = look.box_of(placeholder), min(inherited, largest)
    width = (box.width - _INSETS[0]) / look.letter_width
    measured = [line.upper() if is_capitals else line for line in lines]

    def height() -> float:
        count = sum(line_count(line, size, width, bold=True) for line in measured)
        return size * (LINE_HEIGHT * count + 0.4 * (len(lines) - 1))

    while size > 9 and height() > box.height - _INSETS[1] / 2:
        size -= 1
    placeholder.text_frame.text = "\n".join(map(one_line, lines))
    for paragraph in placeholder.text_frame.paragraphs if size < inherited else ():
        for run in paragraph.runs:
            run.font.size = Centipoints(look.font_size(size))


def _add_logo(slide: Any, logo: bytes, box: Box, look: Look) -> None:
    describe(add_picture(slide, logo, box, look), "Logo", "Logo")


def _add_footer(slide: Any, text: str, look: Look) -> None:
    """Where the layout has no place for the footer or the number, they go in the bottom margin."""
    strip = Box(look.room.left, look.slide.height - FOOTER_HEIGHT + 6, look.room.width, 16)
    kinds = PP_PLACEHOLDER.FOOTER, PP_PLACEHOLDER.SLIDE_NUMBER
    footer, number = (_copy_placeholder(slide, kind, look) for kind in kinds)
    left, right = strip.cut_left(strip.width - 50, GAP)
    if number is None:
        number = add_words(slide, Words([Paragraph("0", _FOOTER_SIZE, "muted")], right), look)
        number.name, number.text_frame.paragraphs[0].alignment = "Slide number", PP_ALIGN.RIGHT
    else:
        number.text_frame.text, taken = "0", look.box_of(number)
        if taken.bottom > strip.top and taken.left < left.right:
            is_on_left = taken.right < look.slide.width / 2
            before, _ = strip.cut_left(taken.left - strip.left - GAP)
            left = strip.cut_left(taken.right - strip.left, GAP)[1] if is_on_left else before
    (run,) = number.text_frame.paragraphs[0].runs
    run.text = str(len(look.presentation.slides))
    run._r.tag = qn("a:fld")
    run._r.attrib.update({"id": _NUMBER_FIELD, "type": "slidenum"})
    if footer is None:
        text = shortened(text, _FOOTER_SIZE, left.width / look.letter_width)
        add_words(
            slide, Words([Paragraph(text, _FOOTER_SIZE, "muted")], left), look
        ).name = "Footer"
    else:
        box = look.box_of(footer)
        lines = max(box.height // (LINE_HEIGHT * 9 + 2), 1)
        text = shortened(text, 9, 0.8 * lines * (box.width - _INSETS[0]) / look.letter_width)
        _fill(footer, [text], look.content_layout, look, 12)


def _copy_placeholder(slide: Any, kind: Any, look: Look) -> Any:
    """python-pptx leaves a layout's footer and number off a new slide."""
    if not (found := placeholders(look.content_layout, (kind,))):
        return None
    slide.shapes.clone_placeholder(found[0])
    shape = slide.shapes[-1]
    shape.element.get_or_add_txBody()
    place(shape, look.box_of(found[0]), look)  # LibreOffice would else ignore the layout's type
    return shape
