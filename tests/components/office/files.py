"""Templates, logos and an outline for the tests of Word and PowerPoint."""

import io
import re
import zipfile
from functools import cache

import pandas as pd
import pptx
from PIL import Image
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls

from components.figures import charts
from components.figures.items import Tile
from components.figures.ranking import ranking
from components.report.deck import report_pptx, slide_picture_jobs
from components.report.logo import as_logo
from components.report.parts import Outline, Part
from engine.project.report import Pin

FORMULA = '=1+1 <b>&"x"'
SENTENCE = "Hurricanes cost the coast most of its load, and the crews take weeks to restore it. "
WIDE_HEADINGS = [f"Uninterruptible{letter}" for letter in "ABCDEFGHIJKLMN"]
LONG_WORDS = [f"Weatherford{row}Interconnection" for row in range(30)]


def png(size=(64, 40), colour="navy"):
    Image.new("RGBA", size, colour).save(file := io.BytesIO(), "PNG")
    return file.getvalue()


def rezipped(content, changes):
    """With parts changed by a function, replaced by bytes, or removed by None."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, own in (parts | changes).items():
            if own is not None:
                archive.writestr(name, own(parts[name]) if callable(own) else own)
    return file.getvalue()


def saved(presentation):
    presentation.save(file := io.BytesIO())
    return file.getvalue()


@cache
def dark_template():
    """A 4:3 .potx in white on navy, with a sample slide that a section and a layout point at."""
    deck = pptx.Presentation()
    slide = deck.slides.add_slide(deck.slide_layouts[1])
    slide.shapes.title.text = "Our sample slide"
    deck.slide_master.element.xpath("p:clrMap")[0].attrib.update(
        {"bg1": "dk2", "tx1": "lt1", "bg2": "dk1", "tx2": "lt2"}
    )
    layout = deck.slide_layouts[2]
    layout.placeholders[0].click_action.target_slide = slide
    deck.element.append(
        parse_xml(
            f'<p:extLst {nsdecls("p")}><p:ext uri="{{521415D9-36F7-43E2-AB2F-B90AF26B5E84}}">'
            '<s:sectionLst xmlns:s="http://schemas.microsoft.com/office/powerpoint/2010/main">'
            f'<s:section name="Samples"><s:sldIdLst><s:sldId id="{slide.slide_id}"/></s:sldIdLst>'
            "</s:section></s:sectionLst></p:ext></p:extLst>"
        )
    )

    def themed(xml):
        xml = xml.replace(b"1F497D", b"0B1F3A").replace(b"4F81BD", b"10284A")  # it would not show
        return re.sub(rb'latin typeface="Calibri"', b'latin typeface="DejaVu Serif"', xml)

    as_potx = lambda xml: xml.replace(b"presentation.main", b"template.main")  # noqa: E731
    return rezipped(saved(deck), {"[Content_Types].xml": as_potx, "ppt/theme/theme1.xml": themed})


def pin(title="What it shows", **content):
    return Pin(title=title, study="", source={}, **content)


def ranked():
    table = pd.DataFrame(
        {"area": [FORMULA, "Coast"], "mw": [9.0, 4], "low": [7.0, 3], "high": [12.0, 6]}
    )
    figure = ranking({"": table}, "area", "mw", unit="MW")
    for note, name in zip(figure["layout"]["annotations"][::2], table["area"], strict=True):
        note["text"] = charts.plain(name)
    figure["data"][-1]["hovertext"] = [f"{charts.plain(name)}<br>9 MW" for name in table["area"]]
    return figure


def curves():
    curve = pd.DataFrame(
        {"shed_mw": [10.0, 100, 900], "probability": [0.5, 0.1, 0.002], "low": [0.4, 0.05, 0], "high": [0.6, 0.2, 0.01]}
    )  # fmt: skip
    return charts.exceedance({FORMULA: curve, "Without it": curve * 1.2})


def tornado():
    bars = [
        {"type": "bar", "orientation": "h", "name": name, "base": 40, "y": ["Rate", "Cost"], "x": x,
         "text": ["Half", "Double"], "textposition": "outside"}
        for name, x in (("Worse", [-55, -10]), ("Better", [30, None]))
    ]  # fmt: skip
    zero = {"type": "line", "x0": 0, "x1": 0, "yref": "paper", "y0": 0, "y1": 1}
    return charts.figure(
        bars, "Net", {"autorange": "reversed"}, barmode="overlay", shapes=[zero], showlegend=False
    )


def spending():
    bars = [
        {"type": "bar", "name": name, "x": years, "y": y, "marker": {"pattern": {"shape": shape}}}
        for name, years, y, shape in (
            ("Poles", [2030, 2032], [3, 4], ""),
            ("Walls", [2032], [5], "/"),
        )
    ]
    budget = charts.line(
        [2029.5, 2030.5, 2031.5, 2032.5, 2033.5], [6, 7, 9, 8, 8], "Budget", shape="hv"
    )
    years = {"tickvals": [2030], "ticktext": ["2030"]}
    return charts.figure([*bars, budget], years, "M USD", barmode="stack")


def outline(template=b"", logo=(600, 30)):
    """One part of each kind, with more text and wider tables than fit."""
    tiles = [Tile("", f"Figure {at}", "1,234,000", "M USD", "95 %: 1–2") for at in range(4)]
    wide = {
        "columns": ["Name", *WIDE_HEADINGS],
        "data": [[word, *[1234567.0] * 14] for word in LONG_WORDS[:3]],
    }
    long = {"columns": ["Name", "Remark"], "data": [[word, SENTENCE] for word in LONG_WORDS]}
    drawing = '<svg xmlns="http://www.w3.org/2000/svg" width="64" height="40"/>'
    parts = [
        Part(
            "a",
            "Summary",
            "Storms cost the most of all perils that we counted, by a wide margin, in every year",
            [SENTENCE],
            tiles,
        ),
        Part(
            "b",
            "Risk",
            "The coast is weakest",
            [SENTENCE * 30 + "The last word."],
            warnings=[SENTENCE] * 9,
            pin=pin(figure=ranked()),
        ),
        Part("c", "Risk", "Large losses are rare", [SENTENCE], pin=pin(figure=curves())),
        Part("d", "Plan", "It pays unless the rate halves", pin=pin(figure=tornado())),
        Part("e", "Plan", "It is built by 2032", tiles=tiles, pin=pin(figure=spending())),
        Part("f", "Scenes", "The storm comes ashore", pin=pin(svg=drawing), caption=SENTENCE),
        Part("g", "Plan", "It needs no new line", [SENTENCE]),
        Part("h", "Tables", "Many columns", pin=pin(table=wide), in_appendix=True),
        Part("i", "Tables", "Many rows", pin=pin(table=long), in_appendix=True),
        Part(
            "j",
            "Assumptions",
            text=[f"{SENTENCE * 2}Number {at}." for at in range(20)],
            in_appendix=True,
        ),
    ]
    return Outline(
        "Resilience of the coast",
        "A subtitle",
        "Planning",
        as_logo(png(logo)),
        parts,
        "Five buses",
        "Base case",
        template,
    )


@cache
def deck_file(is_dark):
    shown = outline(dark_template(), logo=(30, 600)) if is_dark else outline()
    return report_pptx(shown, drawn(slide_picture_jobs(shown)))


def drawn(jobs):
    """Stand-ins for the browser's pictures, in their shapes."""
    return {f"{job['name']}.png": png((job["width"], job["height"])) for job in jobs}
