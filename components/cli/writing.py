"""`--out`: a result as files."""

import asyncio
import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from components.report.bundle import bundle_files, figure_jobs
from components.report.contents import Contents
from engine.errors import InputError
from engine.formats.network_export import write_matpower, write_pandapower
from engine.formats.scenario_file import Work
from engine.formats.spreadsheet import to_csv
from engine.results import Result


def write_result(folder: Path, result: Result, work: Work) -> None:
    contents = Contents(work, [result], every_chart=True)
    images = _images(figure_jobs(contents), result.notes)
    files = bundle_files(contents, images) | {
        f"{name}.csv": to_csv(table) for name, table in result.tables.items()
    }
    files["result.json"] = json.dumps(result.to_plain()).encode()
    if result.proposed is not None:
        grid = work.changed(measures=[*work.scenario.measures, *result.proposed]).scenario.grid
        files |= {
            "planned_network.m": write_matpower(grid).encode(),
            "planned_network.json": write_pandapower(grid).encode(),
        }
    try:
        for name, content in files.items():
            (folder / name).parent.mkdir(exist_ok=True)
            partial = folder / f"{name}.partial"  # so that a full disk leaves an earlier copy whole
            try:
                partial.write_bytes(content)
                partial.replace(folder / name)
            finally:
                partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from error


def _images(jobs: list[dict], notes: list[str]) -> dict[str, bytes]:
    """Plotly draws only in a browser, so this needs Chrome, Chromium or Edge."""
    import kaleido

    async def draw() -> dict[str, bytes]:
        images = {}
        async with kaleido.Kaleido(mathjax=False) as browser:
            for job in jobs:
                for kind, scale in (("svg", 1), ("png", job["scale"])):
                    options = {
                        "format": kind,
                        "width": job["width"],
                        "height": job["height"],
                        "scale": scale,
                    }
                    images[f"{job['name']}.{kind}"] = await browser.calc_fig(
                        job["figure"], opts=options
                    )
        return images

    try:
        with ThreadPoolExecutor(1) as thread:  # this one may be running an event loop already
            return thread.submit(lambda: asyncio.run(draw())).result() if jobs else {}
    except Exception as error:  # kaleido passes on whatever goes wrong with the browser
        notes.append(
            f"The figures are in report.html only: SVG and PNG files need Chrome or Chromium ({type(error).__name__})."
        )
        return {}
