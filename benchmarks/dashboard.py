"""From a real mouse click to the repainted canvas, in Chromium without a graphics card."""

import statistics

from benchmarks.measure import duration, matpower_case
from engine.results import amount
from tests.browser.planner import planner_on_a_new_server

_STOPWATCH = """event => {
    window.lap = new Promise(stop => {
        let began;
        document.addEventListener("mouseup", () => began = performance.now(), {once: true, capture: true});
        document.addEventListener(event, () => stop(performance.now() - began), {once: true});
    });
}"""


def seconds_after(planner, act, event="painted"):
    planner.page.evaluate(_STOPWATCH, event)
    act()
    return planner.page.evaluate("window.lap") / 1000


def click_seconds(planner, symbols):
    return statistics.median(seconds_after(planner, lambda s=s: planner.click(s)) for s in symbols)


def some_buses(planner):
    planner.page.wait_for_timeout(1000)
    buses = planner.page.evaluate("ridethrough.cy().nodes('[kind = \"bus\"]').map(bus => bus.id())")
    return buses[:: len(buses) // 7]


def rows():
    with planner_on_a_new_server() as planner:
        planner.open()
        small = click_seconds(
            planner, ["2-6/1", "7-8/1", "11-13/1", "16-17/1", "gen:13", "bus:24", "3-9/1"]
        )
        yield "Click to repaint, RTS-24", duration(small), "the baseline", "0.2 s"
        planner.press("Put all back").go("Typhoon").finish().tool("Draw track").click_map(
            (21.9, 114.2), (22.6, 112.6)
        )
        drags = [
            seconds_after(
                planner,
                lambda a=a, b=b: planner.drag(planner.on_map(a, 112.6), planner.on_map(b, 112.6)),
                "redrawn",
            )
            for a, b in ((22.6, 23.0), (23.0, 22.4), (22.4, 22.8))
        ]
        drag = statistics.median(drags)
        yield (
            "Track dragged to map redrawn, RTS-24",
            duration(drag),
            f"{amount(drag / small)} × a click",
            "0.5 s",
        )
        planner.go("What if").choose("Network", "Synthetic Texas").finish()
        large = click_seconds(planner, some_buses(planner))
        yield (
            "Click to repaint, Texas",
            duration(large),
            f"{amount(large / small)} × RTS-24's",
            "1 s",
        )
        planner.upload("Upload network", matpower_case("case_ACTIVSg10k")).cancel()
        huge = click_seconds(planner, some_buses(planner))
        yield (
            "Click to repaint, 10,000 buses",
            duration(huge),
            f"{amount(huge / small)} × RTS-24's",
            "about 1 s",
        )
