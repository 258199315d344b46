"""The drawing of a large grid: geography, names, zoom, choosing and selecting."""

from xml.etree import ElementTree

import pytest
from pytest import approx

from tests.browser.looks import flaws

pytestmark = pytest.mark.slow


def on_texas(planner):
    return planner.open().choose("Network", "Synthetic Texas").cancel()


def test_the_map_says_which_city_loses_load_and_why(planner):
    labels = on_texas(planner).press("Intact").press("Fit").map_labels()
    assert {"Houston", "Dallas", "San Antonio"} <= set(labels)
    labels = planner.press("Four near Houston").map_labels()
    assert any(label.startswith("Houston  −") for label in labels)
    assert "PASADENA 2" in labels
    assert "near Houston" in planner.text("#where")
    assert flaws(planner) == []
    exported = {
        one.text for one in ElementTree.fromstring(planner.download("SVG", ".stage")).iter()
    }
    assert {"PASADENA 2", "Cuero", "Load shed"} <= exported
    assert planner.download("PNG", ".stage").startswith(b"\x89PNG")

    assert "4057" not in planner.press("Intact").find("GREGORY – PORTLAND").map_labels()
    assert "4057" in planner.press("Zoom in").press("Zoom in").press("Zoom in").map_labels()
    planner.page.keyboard.press("Escape")
    assert flaws(planner) == []
    planner.press("Neighbourhood").click("4057-4145/1")
    assert "GREGORY – PORTLAND" in planner.text("#scenario")
    assert "out" in planner.press("Map").classes("4057-4145/1")

    planner.press("Put all back").press("Fit").click_map((29.76, -95.37))
    assert planner.page.locator("#chooser .choice").count() > 1
    chosen = planner.page.locator("#chooser .choice").nth(1)
    title = chosen.locator("b").inner_text()
    chosen.click()
    assert planner.settle().page.get_by_title(f"Put back {title}").count() == 1


def test_selecting_many_at_once(planner):
    (left, top), (right, bottom) = planner.open().point("bus:21"), planner.point("bus:22")
    planner.press("Select").drag((left - 15, top - 15), (right + 15, bottom + 15))
    assert ("selected" in planner.classes("21-22/1"), "selected" in planner.classes("17-22/1")) == (
        True,
        False,
    )
    assert planner.press("Take out", "[aria-label='2 buses']").text("#scenario").count("Bus 2") == 2
    planner.press("Put all back").press("Done").press("Map").press("Select")
    planner.choose("Voltage selected", "138 kV").press("Harden")
    assert "Measures: 10" in planner.text("#scenario")  # twelve lines, of which two are cables
    assert "Measures" not in planner.press("Unharden").text("#scenario")
    planner.press("Critical").press("Take out", "[aria-label='10 buses']")
    assert planner.metric("critical_shed_mw") == 1332  # all the load at 138 kV


def test_the_split_moves_and_the_scenario_stays_in_sight(planner):
    def box(selector):
        return planner.page.locator(selector).bounding_box()

    planner.open().press("Outage B")
    before, split = box(".drawing")["height"], box("#split")
    planner.drag((600, split["y"] + 4), (600, split["y"] - 146))
    assert box(".drawing")["height"] == approx(before - 150, abs=8)
    assert planner.reload() and box(".drawing")["height"] == approx(before - 150, abs=8)
    planner.page.locator("#split").press("ArrowDown")
    assert box(".drawing")["height"] > before - 130
    assert box("#scenario")["y"] + box("#scenario")["height"] <= 768
