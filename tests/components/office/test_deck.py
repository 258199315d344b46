"""Everything has its place on a slide, in our own look and in a template."""

import io
from itertools import combinations

import docx
import pptx
import pytest
from PIL import Image, ImageDraw
from pytest import approx

from components.report.deck import slide_picture_jobs
from components.report.logo import as_logo, logo_size
from components.report.parts import Part
from components.report.word import report_docx
from engine.project.report import Pin
from tests.components.office.files import LONG_WORDS, deck_file, outline, png


@pytest.fixture(scope="module", params=["own", "dark"])
def deck(request):
    return pptx.Presentation(io.BytesIO(deck_file(request.param == "dark")))


def edges(shape):
    return shape.left, shape.top, shape.left + shape.width, shape.top + shape.height


def shown_text(slide):
    return " ".join(one.text for one in slide.shapes if one.has_text_frame)


def test_nothing_overlaps_or_leaves_its_slide_and_no_slide_is_half_empty(deck):
    for at, slide in enumerate(deck.slides):
        boxes = [edges(one) for one in slide.shapes]
        for left, top, right, bottom in boxes:
            assert 0 <= left < right <= deck.slide_width and 0 <= top < bottom <= deck.slide_height
        for one, other in combinations(boxes, 2):
            across, down = (min(one[k + 2], other[k + 2]) - max(one[k], other[k]) for k in (0, 1))
            assert min(across, down) <= 1, slide.shapes.title.text
        used = sum(one.width * one.height for one in slide.shapes)
        assert not at or used > 0.6 * deck.slide_width * deck.slide_height


def test_each_slide_has_its_title_footer_number_and_alt_text(deck):
    titles = [slide.shapes.title.text for slide in deck.slides]
    assert titles[:8] == [outline().title, *(part.title for part in outline().parts[:7])]
    for number, slide in list(enumerate(deck.slides, 1))[1:]:
        assert "Five buses · Scenario: Base case" in shown_text(slide)
        assert slide.element.xpath(".//a:fld[@type='slidenum']/a:t/text()") == [str(number)]
        assert all(one.text for one in slide.placeholders)
        figures = slide.element.xpath(".//p:pic//p:cNvPr | .//p:graphicFrame//p:cNvPr")
        assert all(one.get("descr") for one in figures)


def test_a_pin_of_another_scenario_names_that_one():
    pinned = Pin(title="", study="", source={"scenario": {"name": "Hardened"}}, svg="<svg/>")
    assert outline().footer(Part("", "", pin=pinned)) == "Five buses · Scenario: Hardened"


def test_long_text_goes_to_the_notes_or_flows_on_in_the_appendix(deck):
    slide = deck.slides[2]
    assert "More in the notes." in shown_text(slide)
    assert "The last word." not in shown_text(slide)
    assert "The last word." in slide.notes_slide.notes_text_frame.text
    text = " ".join(map(shown_text, deck.slides))
    assert all(f"Number {at}." in text for at in range(20))
    tables = [one.table for slide in deck.slides for one in slide.shapes if one.has_table]
    assert set(LONG_WORDS) <= {cell.text for table in tables for cell in table.iter_cells()}


def test_only_what_is_no_native_chart_is_drawn(deck):
    assert [job["name"] for job in slide_picture_jobs(outline())] == ["slides/5"]
    assert sum(one.has_chart for slide in deck.slides for one in slide.shapes) == 4


@pytest.mark.parametrize("size", [(3000, 40), (40, 3000), (8, 8)])
def test_any_logo_keeps_its_shape_within_its_space(size):
    logo = as_logo(png(size))
    width, height = logo_size(logo, 120, 46)
    assert width <= 120 and height <= 46 and width <= 1.5 * size[0]
    assert width / height == approx(size[0] / size[1], rel=0.01)
    document = docx.Document(io.BytesIO(report_docx(outline()._replace(logo=logo, parts=()), {})))
    (cover,) = document.inline_shapes
    assert cover.width.cm < 10 and cover.height.cm < 3.5
    assert document.sections[0].header._element.xpath(".//wp:docPr/@descr") == ["Logo"]


def test_a_white_logo_loses_its_margins_and_shows_on_paper():
    image = Image.new("RGBA", (400, 400), (0, 0, 0, 0))
    ImageDraw.Draw(image).ellipse((100, 180, 300, 220), fill="white")
    image.save(file := io.BytesIO(), "PNG")
    logo = Image.open(io.BytesIO(as_logo(file.getvalue())))
    assert logo.width > 3 * logo.height
    assert logo.getchannel("A").getextrema() == (255, 255)
    assert logo.convert("L").getextrema()[0] < 60
