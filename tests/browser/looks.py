"""Finds text on the screen that is cut off, labels that overlap, and faults of accessibility."""

from pathlib import Path

from axe_playwright_python.sync_playwright import Axe

_FLAWS = (Path(__file__).parent / "flaws.js").read_text()
_DRAWN = """() => [...document.querySelectorAll("#tab-body :is(.chart, .grid)")]
    .every((item) => item.querySelector(".main-svg, .ag-cell"))"""


def flaws(planner):
    assert "did not work" not in planner.page.locator("#toasts").text_content()
    planner.page.wait_for_function(_DRAWN)
    for _ in range(5):  # a table fits its columns a moment after it is drawn; a real flaw stays
        if not (found := planner.page.evaluate(_FLAWS)):
            break
        planner.page.wait_for_timeout(300)
    return found


def serious(planner):
    found = Axe().run(planner.page).response["violations"]
    return [
        (fault["id"], node["html"][:160])
        for fault in found
        if fault["impact"] in ("serious", "critical")
        for node in fault["nodes"][:2]
    ]
