"""What a planner waits for on Texas: each page's first answer, a moving progress bar, and Stop."""

import time
from itertools import pairwise

from benchmarks.measure import duration
from engine.results import amount
from tests.browser.planner import planner_on_a_new_server

PATHS = (
    "/extreme-outages", "/typhoon", "/typhoon-risk", "/hazard", "/windstorm", "/cascades", "/delivery", "/risk",
    "/plan",
)  # fmt: skip
_ANSWERED = """() => document.querySelector("#answer .tile-value")
    && document.querySelector("#tab-body :is(.main-svg, .ag-cell)")"""
_WATCH = """() => {
    const changes = window.changes_ms = [];
    new MutationObserver(() => changes.push(performance.now()))
        .observe(document.getElementById("job"), {characterData: true, subtree: true});
}"""


def seconds_of(act):
    began = time.perf_counter()
    act()
    return time.perf_counter() - began


def rows():
    with planner_on_a_new_server() as planner:
        page = planner.open().finish().choose("Network", "Synthetic Texas").finish().page
        seconds = {}
        for path in PATHS:
            seconds[path] = seconds_of(
                lambda p=path: planner.visit(p).page.wait_for_function(_ANSWERED)
            )
            planner.cancel()
            against = f"{amount(seconds[path] / seconds[PATHS[0]])} × the first"
            yield f"Visit to first answer, {path}", duration(seconds[path]), against, "2 s"

        page.evaluate(_WATCH)
        planner.run()
        gap = max(b - a for a, b in pairwise(page.evaluate("window.changes_ms"))) / 1000
        yield "Longest standstill of a plan's progress", duration(gap), "", "2 s"
        planner.visit("/typhoon-risk").page.locator("#job .primary").click()
        page.wait_for_timeout(3000)
        yield "Stop", duration(seconds_of(lambda: planner.cancel().finish())), "", "2 s"
