"""What goes into a report: results, and the figures and tables that were pinned."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from components.figures.items import Chart
from components.figures.tabs import tabs_of
from components.figures.theme import TEMPLATE
from components.map.still import loss_map
from components.report.pins import (
    JobWork,
    PinStatus,
    marked_out_of_date,
    pin_keys,
    pin_of,
    status_of,
    warnings_of,
)
from components.words.settings import result_title
from engine.hazards.catalogue import HAZARDS
from engine.project.project import Project
from engine.project.report import Pin
from engine.results import Result


def report_key(result: Result) -> str:
    """Tells a report's results apart: by their study, and for footprints also by which one."""
    return key_for(result.study, result.settings.get("stream", 0))


def key_for(study: str, stream: int) -> str:
    return f"{study}/{stream}" if stream else study


@dataclass(frozen=True)
class Contents:
    work: Project
    results: Sequence[Result]
    every_chart: bool = False
    # By `report_key`, what a result was run on, if that has another scenario or footprint in hand.
    origins: Mapping[str, Project] = field(default_factory=dict)
    # For a report of the whole project: the studies that it lacks. By `report_key`, the title of
    # each whose result is out of date; and the names of those that were never run.
    out_of_date: Mapping[str, str] = field(default_factory=dict)
    not_run: tuple[str, ...] = ()
    job_works: Mapping[str, JobWork] = field(default_factory=dict)  # by study, that of its page

    def origin(self, result: Result) -> Project:
        return self.origins.get(report_key(result), self.work)

    @cached_property
    def pin_statuses(self) -> dict[str, PinStatus]:
        """By each pin's key, in their order."""
        return {
            key: status_of(pin, self.work, self.job_works)
            for key, pin in zip(pin_keys(self.work.pins), self.work.pins, strict=True)
        }

    @cached_property
    def pinned(self) -> dict[str, tuple[Pin, list[str]]]:
        """By its key, each pin as every form of the report shows it, and the warnings about it."""
        found = {}
        for (key, status), pin in zip(self.pin_statuses.items(), self.work.pins, strict=True):
            if why := status.why_out_of_date:
                found[key] = marked_out_of_date(pin), [why, *warnings_of(pin)]
            else:
                found[key] = pin, warnings_of(pin)
        return found

    @cached_property
    def all_charts(self) -> list[Pin]:
        """Each result's charts, and then its map. Programs may rely on this order."""
        pins = []
        for result in self.results:
            work = self.origin(result)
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
                found[result_title(result)] = (
                    result.study,
                    " ".join(result.checks),
                )
        return found


def charts_of(result: Result) -> list[Chart]:
    return [item for tab in tabs_of(result).values() for item in tab() if isinstance(item, Chart)]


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
