"""What goes into a report: results, and the figures and tables that were pinned."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

import pandas as pd
from plotly.io.json import to_json_plotly

from components.figures.items import Chart, Item, Table
from components.figures.tabs import tabs_of
from components.figures.theme import TEMPLATE
from engine.formats.scenario_file import Pin, Work, work_to_plain
from engine.results import Result

_MOST_ROWS = 2000


def source_of(work: Work) -> dict:
    """All that is needed to compute something again, less the network."""
    plain = work_to_plain(work.replace(pins=()), "")
    return {key: plain[key] for key in ("scenario", "others", "position", "settings")}


def pin_of(item: Item, study: str, work: Work) -> Pin:
    content: dict
    if isinstance(item, Chart):
        content = {"figure": json.loads(to_json_plotly(item.figure))}
    else:
        frame = (
            item.frame.drop(columns=list(item.hidden))
            if isinstance(item, Table)
            else pd.DataFrame({"note": item.lines})
        )
        content = {
            "table": json.loads(
                frame.head(_MOST_ROWS).to_json(orient="split", index=False, double_precision=15)
            )
        }
    return Pin(title=item.name, study=study, source=source_of(work), **content)


@dataclass(frozen=True)
class Contents:
    work: Work
    results: Sequence[Result]
    every_chart: bool = False
    origins: Mapping[str, Work] = field(default_factory=dict)  # per study run on another scenario

    @cached_property
    def pins(self) -> list[Pin]:
        """With nothing pinned, each result's first tab that has charts, or all its charts."""
        if self.work.pins and not self.every_chart:
            return list(self.work.pins)
        pins = []
        for result in self.results:
            work = self.origins.get(result.study, self.work)
            tabs = (
                [item for item in tab() if isinstance(item, Chart)]
                for tab in tabs_of(result).values()
            )
            for charts in islice(filter(None, tabs), None if self.every_chart else 1):
                pins += [pin_of(chart, result.study, work) for chart in charts]
        return pins


def frame_of(pin: Pin) -> pd.DataFrame:
    return pd.DataFrame(pin.table.data, columns=pin.table.columns) if pin.table else pd.DataFrame()


def drawable(pin: Pin) -> dict:
    """A pin may come from someone else's file, so only our own kinds of trace are kept, and no images."""
    figure = pin.figure
    assert figure is not None
    traces = [
        trace
        for trace in figure.data
        if trace.get("type", "scatter") in ("scatter", "bar", "box", "contour")
    ]
    return {
        "data": traces,
        "layout": {key: value for key, value in figure.layout.items() if key != "images"}
        | {"template": TEMPLATE},
    }
