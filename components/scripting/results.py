"""A study's result, for a script or a notebook."""

import html
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from components.figures.items import metrics_table
from components.figures.tiles import summary_of
from components.scripting.hazards import REGISTERED
from components.words.naming import with_names
from engine import results
from engine.errors import InputError
from engine.project.project import Project
from engine.project.saving import write_project
from engine.sampling.estimates import Estimate

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


class Result:
    """The names of its metrics and tables are those of the command line's JSON."""

    def __init__(self, result: results.Result, work: Project) -> None:
        self._result, self._work = result, work
        self.summary: str = result.summary
        self.metrics: dict[str, Estimate] = result.metrics
        self.tables: dict[str, pd.DataFrame] = with_names(
            result.for_programs(), work.scenario.network
        ).tables
        self.warnings: list[str] = result.warnings  # these change how the numbers must be read
        self.notes: list[str] = result.notes
        self.settings: dict[str, Any] = result.settings
        # With measures: the metrics without them, and the difference, on the same events.
        self.without_measures: dict[str, Estimate] = (
            result.without_measures.metrics if result.without_measures else {}
        )
        self.change: dict[str, Estimate] = result.change

    @cached_property
    def figures(self) -> dict[str, "Figure"]:
        """The dashboard's charts and its map, by their titles less any figures that end them."""
        from plotly.graph_objects import Figure

        from components.report.contents import Contents, drawable

        pins = Contents(self._work, [self._result]).all_charts
        return {re.sub(r": [^:]*\d[^:]*$", "", pin.title): Figure(drawable(pin)) for pin in pins}

    def save(self, path: str | os.PathLike[str]) -> None:
        """As a project with these settings, which the dashboard imports."""
        save_project(self._work, path)

    def export(
        self, folder: str | os.PathLike[str], template: str | os.PathLike[str] | None = None
    ) -> None:
        """Write the tables, figures and reports, as `--out` does. `template` is your own .pptx or
        .potx, for the deck."""
        from components.cli.writing import with_template, write_result

        work = self._work if template is None else with_template(self._work, template)
        with _writing_to(folder):
            Path(folder).mkdir(parents=True, exist_ok=True)
        if failures := write_result(
            Path(folder), with_names(self._result, work.scenario.network), work
        ):
            raise InputError("; ".join(failures))

    def save_animation(self, path: str | os.PathLike[str]) -> None:
        """A typical storm as an animated GIF, with and without any measures, as `--animation` does."""
        from components.map.film.film import film_of

        content = film_of(self._work, self._result).gif()
        with _writing_to(path):
            Path(path).write_bytes(content)

    def __repr__(self) -> str:
        return "\n".join(
            [summary_of(self._result), *(f"Warning: {words}" for words in self.warnings)]
        )

    def _repr_html_(self) -> str:
        table = metrics_table(self._result).frame.drop(columns="meaning")
        table.insert(0, "key", list(self.metrics))
        summary, *warnings = map(html.escape, repr(self).split("\n"))
        words = "".join(
            f'<p style="border-left: 3px solid #e69f00; padding-left: 8px">{one}</p>'
            for one in warnings
        )
        return f"<p><b>{summary}</b></p>{words}{table.to_html(index=False, border=0)}"


def save_project(work: Project, path: str | os.PathLike[str]) -> None:
    named = {one.kind for one in work.hazards.entries}
    for values in map(vars, work.studies.values()):
        named |= {str(values.get("against")), *values.get("hazards", ())}
    if own := sorted(named & REGISTERED):
        raise InputError(
            f"the dashboard does not know your hazard {own[0]}, and so could not open this project"
        )
    with _writing_to(path):
        Path(path).write_text(write_project(work), encoding="utf-8")


@contextmanager
def _writing_to(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write to {path}: {error.strerror}") from error
