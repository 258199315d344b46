"""The report: one HTML file that needs nothing else, and prints cleanly."""

from datetime import date
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from components.figures import effect
from components.figures.catalogue import figures_of
from components.figures.charts import least_height
from components.figures.items import metrics_table, svg_address
from components.figures.theme import CONFIG
from components.figures.tiles import summary_of, tiles_of
from components.report.contents import (
    Contents,
    drawable,
    frame_of,
    outdated,
    standing_alone,
    warnings_of,
)
from components.words.settings import settings_used, study_title
from components.words.terms import said, term
from engine import VERSION
from engine.formats.bundled import title_of
from engine.grid.names import describe
from engine.grid.titles import title_listing
from engine.measures.naming import measure_words
from engine.results import amount

_ROWS_PRINTED = 25
_MOST_OUT = 100


def printed(frame: pd.DataFrame) -> dict[str, Any]:
    """A table's first rows, as text."""

    def text(key: str, value: Any) -> str:
        if isinstance(value, bool):
            return "Yes" if value else ""
        return (
            ""
            if pd.isna(value)
            else term(key).number(value)
            if isinstance(value, float)
            else str(said(key, value))
        )

    keys = [str(key) for key in frame]
    return {
        "headings": [term(key).heading for key in keys],
        "numeric": [frame[key].dtype.kind in "if" for key in frame],
        "rows": [
            [text(key, value) for key, value in zip(keys, row, strict=True)]
            for row in frame.head(_ROWS_PRINTED).itertuples(index=False)
        ],
        "more": max(len(frame) - _ROWS_PRINTED, 0),
    }


def report_html(contents: Contents) -> str:
    scenario, pins = contents.work.scenario, contents.pins
    figures = {number: drawable(pin) for number, pin in enumerate(pins) if pin.figure}
    template = jinja2.Environment(autoescape=True, trim_blocks=True).from_string(
        (Path(__file__).parent / "report.html").read_text("utf-8")
    )
    return template.render(
        scenario=scenario,
        network=scenario.network,
        title=title_of(scenario.network),
        out=title_listing(scenario.network, describe(scenario.grid, scenario.state), _MOST_OUT),
        measures=[measure_words(one, scenario.network) for one in scenario.parsed_measures],
        heights={number: least_height(figure) for number, figure in figures.items()},
        results=contents.results,
        where=contents.where,
        outdated=lambda pin: outdated(pin, contents.work),
        pins=pins,
        figures=figures,
        plotly=Markup(get_plotlyjs() if figures else ""),
        config=CONFIG | {"responsive": False, "staticPlot": True},
        today=f"{date.today():%d %B %Y}",
        version=VERSION,
        effect_of=effect.sentence,
        **{
            helper.__name__: helper
            for helper in (
                amount,
                frame_of,
                standing_alone,
                summary_of,
                tiles_of,
                warnings_of,
                metrics_table,
                printed,
                figures_of,
                study_title,
                settings_used,
                svg_address,
            )
        },
    )
