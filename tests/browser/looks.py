"""Finds text on the screen that is cut off, and labels of a chart that overlap."""

from pathlib import Path

_FLAWS = (Path(__file__).parent / "flaws.js").read_text()
_DRAWN = """() => [...document.querySelectorAll("#tab-body :is(.chart, .grid)")]
    .every((item) => item.querySelector(".main-svg, .ag-cell"))"""


def flaws(planner):
    planner.page.wait_for_function(_DRAWN)
    for _ in range(5):  # a table fits its columns a moment after it is drawn; a real flaw stays
        if not (found := planner.page.evaluate(_FLAWS)):
            break
        planner.page.wait_for_timeout(300)
    return found
