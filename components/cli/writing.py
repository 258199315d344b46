"""`--out` and `--animation`: a result as files."""

import asyncio
import base64
import json
import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

from components.figures.lost_load import lost_load
from components.figures.where import loss_by_town
from components.map.film.film import film_of
from components.report.bundle import bundle_files, figure_jobs
from components.report.contents import Contents
from components.report.outage_lists import as_contingencies, states_column
from engine.errors import located
from engine.formats.networks.export import write_matpower, write_pandapower
from engine.formats.spreadsheet import to_csv
from engine.formats.text import read_bytes
from engine.project.project import Project
from engine.results import Result
from engine.solver.power_flow.schedule import for_export
from engine.studies.planning.study import with_plan

_MOST_CONTINGENCIES = 100_000  # in a .con file; a longer table is written as CSV only
_EXPORT_SCRIPT = Path(__file__).parents[2] / "assets" / "export.js"
_MOST_SECONDS = 90  # for one picture


def with_template(work: Project, path: str | os.PathLike[str]) -> Project:
    """The work, with that .pptx or .potx as the template of its deck."""
    from components.report.slides.template import as_template

    content, name = read_bytes(Path(path)), Path(path).name
    with located(name):
        return work.replace(report=work.report.with_template(as_template(content), name))


def write_result(folder: Path, result: Result, work: Project) -> list[str]:
    """Write every file that can be written. Returns what went wrong with each of the others."""
    contents = Contents(work, [result], every_chart=True)
    images = draw_pictures(figure_jobs(contents), result.notes)
    files = bundle_files(contents, images) | {
        f"{name}.csv": to_csv(table) for name, table in result.for_programs().tables.items()
    }
    if work.scenario.grid.is_placed and (lost := lost_load(result)):
        towns = loss_by_town(lost, work.scenario).assign(unit=lost.unit, of=lost.words + lost.whose)
        files["towns.csv"] = to_csv(towns)
    files["result.json"] = json.dumps(result.to_plain()).encode()
    for name, table in result.tables.items():
        if states_column(table) and len(table) <= _MOST_CONTINGENCIES:
            files[f"{name}.con"] = as_contingencies(table, result.study, work.scenario)
    if result.proposed is not None or work.scenario.measures:
        grid = for_export(with_plan(work.scenario, result))
        files |= {
            "planned_network.m": write_matpower(grid).encode(),
            "planned_network.json": write_pandapower(grid).encode(),
        }
    failures = (_write(folder / name, content) for name, content in files.items())
    return list(filter(None, failures))


def write_animation(path: Path, result: Result, work: Project) -> list[str]:
    """Returns what went wrong, if anything."""
    return list(filter(None, [_write(path, film_of(work, result).gif())]))


def _write(path: Path, content: bytes) -> str:
    """Returns what went wrong, or nothing."""
    partial = path.with_name(f"{path.name}.partial")  # a full disk leaves an earlier copy whole
    try:
        path.parent.mkdir(exist_ok=True)
        partial.write_bytes(content)
        try:
            partial.replace(path)
        except OSError as error:  # as on Windows, while the file is open in Excel
            spare = partial.replace(_free_name_beside(path))
            return f"cannot replace {path} ({error.strerror}), so the new one is {spare.name}"
    except OSError as error:
        return f"cannot write {path} ({error.strerror})"
    finally:
        with suppress(OSError):
            partial.unlink()
    return ""


def _free_name_beside(path: Path) -> Path:
    """`tables-2.xlsx` for `tables.xlsx`, or the next number that is free."""
    names = (path.with_stem(f"{path.stem}-{number}") for number in count(2))
    return next(name for name in names if not name.exists())


def draw_pictures(jobs: list[dict], notes: list[str]) -> dict[str, bytes]:
    """Plotly draws only in a browser, so this needs Chrome, Chromium or Edge."""
    import kaleido

    async def draw() -> dict[str, bytes]:
        images: dict[str, str] = {}
        async with kaleido.Kaleido(mathjax=False) as browser:
            # Its own way to draw loads Plotly afresh for each file, which takes most of the time.
            tab = (await browser.tabs_ready.get()).tab

            async def value_of(script: str) -> Any:
                asked = {"expression": script, "awaitPromise": True, "returnByValue": True}
                answer = tab.send_command("Runtime.evaluate", params=asked)
                return (await asyncio.wait_for(answer, _MOST_SECONDS))["result"]["result"]["value"]

            await value_of(f"{_EXPORT_SCRIPT.read_text('utf-8')}; true")
            for job in jobs:
                images |= await value_of(f"ridethrough.drawPictures([{json.dumps(job)}])")
        return {name: base64.b64decode(content) for name, content in images.items()}

    try:
        with ThreadPoolExecutor(1) as thread:  # this one may be running an event loop already
            return thread.submit(lambda: asyncio.run(draw())).result() if jobs else {}
    except Exception as error:  # kaleido passes on whatever goes wrong with the browser
        notes.append(
            f"The figures are in report.html only: other files need Chrome or Chromium ({type(error).__name__})."
        )
        return {}
