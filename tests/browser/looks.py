"""Finds text on the screen that is cut off, labels that overlap, and faults of accessibility."""

import time
from pathlib import Path

from axe_playwright_python.base import AXE_SCRIPT

_FITTING_SECONDS = 15
_FLAWS = (Path(__file__).parent / "flaws.js").read_text()
_DRAWN = """() => [...document.querySelectorAll("#tab-body :is(.chart, .grid)")]
    .every((item) => item.querySelector(".main-svg, .ag-cell"))"""
# A table's rows are all alike, so the first two stand for the rest. Only the faults leave the page.
_SERIOUS = """async () => {
    const exclude = ['.ag-row:not([row-index="0"], [row-index="1"])'];
    const { violations } = await axe.run({ exclude }, { resultTypes: ["violations"] });
    return violations
        .filter(({ impact }) => ["serious", "critical"].includes(impact))
        .flatMap(({ id, nodes }) => nodes.slice(0, 2).map(({ html }) => `${id}: ${html.slice(0, 160)}`));
}"""


def flaws(planner):
    assert "did not work" not in planner.page.locator("#toasts").text_content()
    planner.page.wait_for_function(_DRAWN)
    # A table or a chart fits itself a moment after it is drawn, and later on a busy machine.
    deadline = time.monotonic() + _FITTING_SECONDS
    while (found := planner.page.evaluate(_FLAWS)) and time.monotonic() < deadline:
        planner.page.wait_for_timeout(100)
    return found


def serious(planner):
    if not planner.page.evaluate("'axe' in window"):
        planner.page.evaluate(AXE_SCRIPT)
    return planner.page.evaluate(_SERIOUS)
