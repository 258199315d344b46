"""The deck of Texas' risk and plan: from the dashboard's button, and as the command line writes it."""

import contextlib
import tempfile
import threading
import time
from pathlib import Path

import psutil

from benchmarks.measure import duration
from components.cli.writing import draw_pictures, write_result
from components.report.bundle import office_file, office_jobs
from components.report.contents import Contents
from engine.formats.bundled import bundled_network
from engine.project.project import Project
from engine.project.running import run_project
from engine.scenario import Scenario
from tests.browser.planner import planner_on_a_new_server

HEADINGS = ("What", "On the clock", "Processor time, the browser's too", "Aim")


def timed(act):
    """Its time on the clock, and the processor time of this process and of all that it has started."""
    me, used, done = psutil.Process(), {}, threading.Event()

    def look():
        for process in (me, *me.children(recursive=True)):
            with contextlib.suppress(psutil.Error):
                used[process.pid] = sum(process.cpu_times()[:2])

    def watch():  # a browser's processes end before we could ask them
        while not done.wait(0.25):
            look()

    look()
    before, began, watcher = sum(used.values()), time.perf_counter(), threading.Thread(target=watch)
    watcher.start()
    try:
        act()
    finally:
        done.set()
    seconds = time.perf_counter() - began
    watcher.join()
    look()
    return duration(seconds), duration(sum(used.values()) - before)


def without_the_dashboard(work, results):
    def deck():
        contents = Contents(work, results)
        office_file("pptx", contents, draw_pictures(office_jobs("pptx", contents), []))

    yield "The deck, with a browser started for its maps", *timed(deck), "15 s"
    with tempfile.TemporaryDirectory() as folder:
        everything = timed(lambda: write_result(Path(folder), results[-1], work))
    yield "All that `--out` writes of the plan, the deck among it", *everything, ""


def rows():
    work = Project(Scenario(network=bundled_network("texas2000")))
    yield from without_the_dashboard(work, [run_project(one, work) for one in ("risk", "plan")])
    with planner_on_a_new_server() as planner:
        planner.open().finish().choose("Network", "Synthetic Texas").finish()
        planner.visit("/risk").finish(900).visit("/plan").finish(900).go("Report")
        yield (
            "The button PowerPoint, to the file",
            *timed(lambda: planner.download("PowerPoint")),
            "15 s",
        )
