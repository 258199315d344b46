"""A Word document's pages and styles, its cover, its header and its footer."""

import io
from typing import Any

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Cm, Pt, RGBColor

from components.figures.text_size import shortened
from components.figures.theme import BLUE, INK, MUTED, ORANGE
from components.report.logo import logo_size
from components.report.parts import Outline, set_properties
from engine.printable import printable

TEXT_WIDTH = Cm(17).pt
FIGURE, WARNING, TABLE_TEXT = "Figure", "Warning", "Table Text"
_STYLES = {  # the type's size and colour, and the space before and after, in points
    "Normal": (10.5, INK, 0, 6), "Title": (32, INK, 150, 16), "Subtitle": (13, MUTED, 0, 6),
    "Heading 1": (18, BLUE, 22, 6), "Heading 2": (12.5, INK, 14, 4), "Caption": (9, MUTED, 3, 6),
    "Header": (8.5, MUTED, 0, 0), "Footer": (8.5, MUTED, 0, 0),
    FIGURE: (9, MUTED, 4, 0), WARNING: (9.5, "#6b4700", 2, 6), TABLE_TEXT: (9, INK, 3, 3),
}  # fmt: skip
_COVER_LOGO, _HEADER_LOGO = (260, 90), (130, 26)  # the most width and height, in points


def element(tag: str, *children: Any, **attributes: object) -> Any:
    made = OxmlElement(f"w:{tag}", {qn(f"w:{key}"): str(one) for key, one in attributes.items()})
    made.extend(children)
    return made


def add_field(paragraph: Any, instruction: str, shown: str) -> None:
    """A number that Word keeps up to date."""
    paragraph.add_run()._r.append(element("fldChar", fldCharType="begin"))
    paragraph.add_run()._r.append(code := element("instrText"))
    code.text = instruction
    paragraph.add_run()._r.append(element("fldChar", fldCharType="separate"))
    paragraph.add_run(shown)
    paragraph.add_run()._r.append(element("fldChar", fldCharType="end"))


def describe(picture: Any, alt_text: str) -> None:
    """Gives a picture its alt text, and takes away the margin that LibreOffice would assume."""
    picture._inline.docPr.set("descr", printable(alt_text))
    picture._inline.attrib.update({f"dist{side}": "0" for side in "TBLR"})


def with_cover(outline: Outline) -> Document:
    document = docx.Document()
    set_properties(document.core_properties, outline)
    _set_styles(document)
    _set_settings(document)
    section = document.sections[0]
    section.page_width, section.page_height = Cm(21), Cm(29.7)
    section.left_margin = section.right_margin = section.bottom_margin = Cm(2)
    section.top_margin, section.header_distance, section.footer_distance = Cm(2.4), Cm(1), Cm(1)
    section.different_first_page_header_footer = True
    header, footer = section.header.paragraphs[0], section.footer.paragraphs[0]
    header.add_run(shortened(printable(outline.title), 8.5, TEXT_WIDTH - _HEADER_LOGO[0] - 20))
    footer.add_run(shortened(printable(outline.footer()), 8.5, TEXT_WIDTH - 50) + "\t")
    add_field(footer, "PAGE", "2")
    if outline.logo:
        _add_logo(header.add_run("\t"), outline.logo, _HEADER_LOGO)
        _add_logo(document.add_paragraph().add_run(), outline.logo, _COVER_LOGO)
    document.add_heading(printable(outline.title), 0)
    for words in filter(None, (outline.author, outline.subtitle)):
        document.add_paragraph(printable(words), "Subtitle")
    return document


def _add_logo(run: Any, logo: bytes, most: tuple[int, int]) -> None:
    shape = run.add_picture(io.BytesIO(logo), *map(Pt, logo_size(logo, *most)))
    describe(shape, "Logo")


def _set_styles(document: Document) -> None:
    styles: Any = document.styles
    for name in (FIGURE, WARNING, TABLE_TEXT):
        styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
    for name, (points, colour, before, after) in _STYLES.items():
        style = styles[name]
        for old in style.element.xpath(".//w:rFonts | .//w:pBdr | .//w:tabs | w:rPr/w:spacing"):
            old.getparent().remove(old)
        style.font.name, style.font.size, style.font.italic = "Arial", Pt(points), False
        style.font.bold = name.startswith(("Title", "Heading"))
        style.font.color.rgb = RGBColor.from_string(colour[1:])
        spacing = style.paragraph_format
        spacing.space_before, spacing.space_after = Pt(before), Pt(after)
        spacing.line_spacing = 1.15 if name == "Normal" else 1.0
    for name in ("Header", "Footer"):
        styles[name].paragraph_format.tab_stops.add_tab_stop(Pt(TEXT_WIDTH), WD_TAB_ALIGNMENT.RIGHT)
    figure = styles[FIGURE].paragraph_format
    figure.alignment, figure.keep_with_next = WD_ALIGN_PARAGRAPH.CENTER, True
    styles[WARNING].paragraph_format.left_indent = Pt(9)
    for name, side, colour, gap in (("Title", "bottom", BLUE, 14), (WARNING, "left", ORANGE, 6)):
        rule = element(side, val="single", sz=18, space=gap, color=colour[1:])
        styles[name].element.pPr.find(qn("w:spacing")).addprevious(element("pBdr", rule))


def _set_settings(document: Document) -> None:
    """python-docx starts from a file of Word 2011, which today's Word opens in compatibility mode."""
    settings = document.settings.element
    for one in settings.xpath(".//w:compatSetting[@w:name='compatibilityMode']"):
        one.set(qn("w:val"), "15")
    for one in settings.xpath("w:zoom"):
        settings.remove(one)
    for links in (document.part.rels, document.part.package.rels):
        for key, link in list(links.items()):
            if link.reltype.endswith(("/stylesWithEffects", "/thumbnail")):
                del links[key]
