import pytest

pytestmark = pytest.mark.slow


def test_connectivity_and_delivery(planner):
    planner.open("/connectivity").finish().type("From voltage", 230).run()
    assert ("outside" in planner.classes("bus:1"), "outside" in planner.classes("bus:13")) == (
        True,
        False,
    )
    assert planner.tab("One level").row().page.locator("#scenario .chip").count() > 1
    assert "targeted" in planner.press("Put all back").go("Structure").press(
        "Load delivery"
    ).finish().text("#answer")
    assert planner.tab("Levels").row().metric("shed_mw") > 0
    assert (
        planner.go("Structure").press("Complete graph on 8").finish().metric("reliability") == 93.7
    )
