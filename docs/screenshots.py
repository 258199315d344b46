"""python -m docs.screenshots: take the manual's screenshots again."""

from pathlib import Path

from tests.browser.planner import planner_on_a_new_server


def screens(planner):
    planner.open(with_example=True)
    yield "what-if"
    planner.go("Extreme outages").finish().press("100 MW at 2, 7 and 19").finish()
    planner.tab("Distribution")
    yield "extreme-outages"
    planner.go("What if").choose("Network", "Synthetic Texas").finish()
    yield "texas"
    planner.press("Contingencies").finish()
    yield "contingencies"
    planner.go("Hurricane").finish()
    yield "typhoon"
    planner.go("What if").choose("Network", "IEEE 14").go("Windstorm").finish()
    yield "windstorm"
    planner.go("What if").choose("Network", "twice the load").go("Cascades").finish().press(
        "Sample the tail"
    ).finish()
    yield "cascades"
    planner.go("Structure").finish().press("Texas, area 5").finish()
    yield "structure"
    planner.choose("Network", "IEEE RTS").go("Plan").finish()
    yield "plan"
    planner.press("Texas: from a hurricane to a programme").finish()
    yield "scene"
    planner.press("Stop presenting").cancel().press("Show scene 6").finish().press("Hide controls")
    yield "side-by-side"


def main():
    with planner_on_a_new_server() as planner:
        for name in screens(planner):
            planner.page.mouse.move(0, 0)
            planner.page.evaluate("document.getElementById('toasts').replaceChildren()")
            planner.page.wait_for_timeout(1200)
            planner.page.screenshot(path=Path(__file__).parent / "images" / f"{name}.png")


if __name__ == "__main__":
    main()
