"""Double clicks, very quick clicks and touch do what one slow click does."""

import json

import pytest

from tests.browser.planner import Planner
from tests.browser.projects import exported

pytestmark = pytest.mark.slow

SEA, COAST, INLAND = (21.9, 114.2), (22.6, 112.6), (23.4, 110.6)


def waypoints(planner):
    return planner.settle().page.evaluate("ridethrough.overlay.handles.length")


def test_the_first_screen_quick_clicks_and_apply(planner):
    page = planner.open(with_example=True).page
    assert planner.metric("shed_mw") == 573
    assert "cannot" in planner.text("#answer") or "limit" in planner.text("#answer")

    bus = planner.tool("DER").point("bus:19")
    page.get_by_label("DER amount").fill("30")
    page.mouse.click(*bus)  # with no pause, and no Enter
    assert planner.settle().metric("shed_mw") == 543

    planner.find("Bus 8").row("2-6, 6-10").tab("Buses").row()
    assert page.locator("#search").input_value() == ""
    planner.press("Apply").press("Back", "#preview").button("Duplicate").dblclick()
    saved = json.loads(exported(planner.settle()))
    assert saved["scenario"]["measures"] == ["der:19:30", "der:6:30"]
    assert (saved["scenario"]["out"], len(saved["others"])) == ([], 1)


def test_a_track_is_drawn_by_double_click_and_touch_and_only_its_tool_removes_points(
    browser, server
):
    planner = Planner(browser, server.address, has_touch=True)
    page = planner.open("/typhoon").cancel().tool("Draw track").page
    page.mouse.dblclick(*planner.on_map(*SEA))
    assert waypoints(planner) == 1
    for place in (COAST, INLAND):
        page.touchscreen.tap(*planner.on_map(*place))
    assert waypoints(planner) == 3
    page.touchscreen.tap(*planner.tool("Inspect").on_map(*COAST))
    assert waypoints(planner.tool("Harden").click_map(SEA)) == 3
    page.touchscreen.tap(*planner.tool("Draw track").on_map(*COAST))
    assert waypoints(planner) == 2
    planner.cancel().context.close()
    assert planner.faults == []
