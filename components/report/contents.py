"""What goes into a report: results, and the figures and tables that were pinned."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

import pandas as pd
from plotly.io.json import to_json_plotly

from components.figures.catalogue import figures_of
from components.figures.items import Chart, Item, Table
from components.figures.mentions import named_chart
from components.figures.readable import column_term, readable
from components.figures.tabs import tabs_of
from components.figures.theme import TEMPLATE
from components.map.losses import where_and_why
from components.map.still import loss_map
from components.words.settings import study_title
from engine.formats.saved.migrations import upgraded
from engine.grid.network import Network
from engine.hazards.catalogue import HAZARDS
from engine.project.project import Project
from engine.project.report import Pin
from engine.project.saving import project_to_plain
from engine.results import Result

_MOST_ROWS = 2000
_WARNINGS = "warnings"  # in a pin's source
_NOT_IN_A_SOURCE = (
    "format",
    "network",
    "moved",
    "pins",
    "report",
    "former_defaults",
)  # parts of a scenario file


def source_of(work: Project, warnings: Sequence[str] = ()) -> dict:
    """All that is needed to compute something again, less the network; and any warnings about it."""
    plain = project_to_plain(work.replace(pins=()), "")
    source = {key: part for key, part in plain.items() if key not in _NOT_IN_A_SOURCE}
    return source | {_WARNINGS: list(warnings)} if warnings else source


def pin_of(item: Item, study: str, work: Project, warnings: Sequence[str] = ()) -> Pin:
    """The item as it is shown, with the warnings of the result that it shows."""
    network = work.scenario.network
    content: dict
    if isinstance(item, Chart):
        item = named_chart(item, network)
        content = {"figure": json.loads(to_json_plotly(item.figure))}
    else:
        frame = (
            standing_alone(item, network)
            if isinstance(item, Table)
            else pd.DataFrame({"note": item.lines}).head(_MOST_ROWS)
        )
        content = {
            "table": json.loads(frame.to_json(orient="split", index=False, double_precision=15))
        }
    return Pin(title=item.name[:500], study=study, source=source_of(work, warnings), **content)


def standing_alone(table: Table, network: Network) -> pd.DataFrame:
    """The table as it is read, with any unit that only it knows in the column's heading."""
    headings = {key: column_term(table, key).heading for key in (*table.units, *table.labels)}
    return readable(table, network, _MOST_ROWS).rename(columns=headings)


def warnings_of(pin: Pin) -> list[str]:
    warnings = pin.source.get(_WARNINGS)
    return [str(words) for words in warnings] if isinstance(warnings, list) else []


def outdated(pin: Pin, work: Project) -> list[str]:
    """A warning, if the scenario that a pin was made on is no longer as it was."""
    then = pin.source.get("scenario", {})
    namesakes = [one for one in work.scenarios if one.name == then.get("name")]
    now = [one.model_dump(mode="json", exclude_none=True) for one in namesakes]
    changed = any(value != one.get(key) for one in now for key, value in then.items())
    return ["This was pinned before the scenario was last changed."] if changed else []


def work_of(pin: Pin) -> dict:
    """What `source_of` gave when the pin was made, as today's version of a scenario file has it.

    The pin itself stays as it is, since the report's layout knows it by a digest. One that does not
    say its version is of version 4 or before.
    """
    source = {key: part for key, part in pin.source.items() if key != _WARNINGS}
    return source if "version" in source else upgraded({"version": 4, **source})


@dataclass(frozen=True)
class Contents:
    work: Project
    results: Sequence[Result]
    every_chart: bool = False
    origins: Mapping[str, Project] = field(
        default_factory=dict
    )  # per study run on another scenario
    # For a report of the whole project: the studies that it lacks, by name.
    out_of_date: tuple[str, ...] = ()
    not_run: tuple[str, ...] = ()

    def where(self, result: Result) -> str:
        return where_and_why(result, self.origins.get(result.study, self.work).scenario)

    @cached_property
    def all_charts(self) -> list[Pin]:
        """Each result's charts, and then its map. Programs may rely on this order."""
        pins = []
        for result in self.results:
            work = self.origins.get(result.study, self.work)
            charts = filter(None, [*charts_of(result), loss_map(result, work.scenario)])
            pins += [pin_of(chart, result.study, work, result.warnings) for chart in charts]
        return pins

    @cached_property
    def checks(self) -> dict[str, tuple[str, str]]:
        """By the title of each hazard that a result rests on: its study, and how it has been checked."""
        found: dict[str, tuple[str, str]] = {}
        for result in self.results:
            if (table := result.tables.get("checks")) is not None:
                found |= {
                    title: (study, words) for title, study, words, _ in table.to_numpy().tolist()
                }
            elif result.study in HAZARDS:
                found[result.settings.get("name") or study_title(result.study)] = (
                    result.study,
                    " ".join(result.checks),
                )
        return found


def charts_of(result: Result, first_tab: bool = False) -> list[Chart]:
    """All of them, or those of the first of its own tabs that has any."""
    tabs = figures_of(result).tabs(result) if first_tab else tabs_of(result)
    each = ([item for item in tab() if isinstance(item, Chart)] for tab in tabs.values())
    return [chart for tab in islice(filter(None, each), 1 if first_tab else None) for chart in tab]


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
