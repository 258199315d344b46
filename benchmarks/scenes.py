"""The example projects: how long their results take, and then each change of scene."""

import statistics
import time

from benchmarks.measure import duration
from components.example_projects import example_titles
from tests.browser.planner import planner_on_a_new_server

HEADINGS = ("What", "Measured", "Slowest", "Aim")
_TALKING_MS = 2500  # between one scene and the next
# From the key to the frame in which the server's answer, the drawing and every chart are in place.
_CHANGE = """key => new Promise((resolve) => {
    const began = performance.now();
    document.body.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
    const isLate = () => document.body.dataset.busy !== "false" || ridethrough.overlayIsLate()
        || [...document.querySelectorAll(".chart")].some((one) => one.offsetHeight && !one.querySelector(".main-svg"));
    const look = () => (isLate() ? requestAnimationFrame(look) : resolve((performance.now() - began) / 1000));
    look();
})"""


def changes(planner, key, count):
    for _ in range(count):
        planner.page.wait_for_timeout(_TALKING_MS)
        yield planner.page.evaluate(_CHANGE, key)


def rows():
    with planner_on_a_new_server() as planner:
        for title in example_titles().values():
            planner.open(with_example=True)
            began = time.perf_counter()
            count = int(planner.press(title).text("#scene-number").split()[-1])
            planner.press("Stop presenting")
            planner.page.get_by_text("nothing left to compute").wait_for(timeout=1_800_000)
            yield f"{title}: all its results", duration(time.perf_counter() - began), "", ""
            planner.press("Present the scenes")
            for words, key in (("the first time", "ArrowRight"), ("again", "ArrowLeft")):
                seconds = list(changes(planner, key, count - 1))
                median, slowest = map(duration, (statistics.median(seconds), max(seconds)))
                yield f"A change of scene, {words}", median, slowest, "0.3 s"
            planner.press("Stop presenting")
