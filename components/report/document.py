"""The report as one HTML file that needs nothing else, and prints cleanly."""

import base64
from pathlib import Path

import jinja2
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from components.figures.charts import least_height
from components.figures.items import svg_address
from components.figures.on_paper import told_apart
from components.figures.theme import CONFIG
from components.report.contents import Contents, drawable
from components.report.outline import outline_of
from components.report.parts import printed
from components.report.story import SUMMARY


def report_html(contents: Contents) -> str:
    outline = outline_of(contents)
    figures = {
        at: told_apart(drawable(part.pin))
        for at, part in enumerate(outline.parts)
        if part.pin and part.pin.figure
    }
    template = jinja2.Environment(autoescape=True, trim_blocks=True).from_string(
        (Path(__file__).parent / "report.html").read_text("utf-8")
    )
    return template.render(
        outline=outline,
        logo=base64.b64encode(outline.logo).decode(),
        first_page=SUMMARY,
        figures=figures,
        heights={number: least_height(figure) for number, figure in figures.items()},
        plotly=Markup(get_plotlyjs() if figures else ""),
        config=CONFIG | {"responsive": False, "staticPlot": True},
        printed=printed,
        svg_address=svg_address,
    )
