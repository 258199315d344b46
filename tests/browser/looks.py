"""Finds text on the screen that is cut off, labels that overlap, and faults of accessibility."""

from pathlib import Path

from axe_playwright_python.base import AXE_SCRIPT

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
    for _ in range(5):  # a table fits its columns a moment after it is drawn; a real flaw stays
        if not (found := planner.page.evaluate(_FLAWS)):
            break
        planner.page.wait_for_timeout(300)
    return found


def serious(planner):
    if not planner.page.evaluate("'axe' in window"):
        planner.page.evaluate(AXE_SCRIPT)
    return planner.page.evaluate(_SERIOUS)
