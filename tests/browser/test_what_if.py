import json
from xml.etree import ElementTree

import pytest
from pytest import approx

from tests import FILES
from tests.browser.projects import exported

FIVE_BUS = FILES / "five_bus.m"


def test_clicking_lines_out_and_back(planner):
    assert planner.open().metric("shed_mw") == 0
    planner.click(
        "2-6/1", "7-8/1", "11-13/1", "15-21/1", "15-21/2", "16-17/1", "20-23/1", "20-23/2"
    )
    assert (planner.metric("shed_mw"), planner.metric("islands")) == (573, 3)
    assert "186 MW is curtailed by the limits of 9-12 and 10-12" in planner.text("#answer")
    assert "binding" in planner.classes("9-12/1")
    assert "island" in planner.classes("bus:7")
    assert "shed" in planner.classes("load:10")
    planner.click("gen:7")
    assert planner.metric("critical_shed_mw") == 125
    assert "dark" in planner.classes("bus:7")
    assert planner.click("gen:7").choose("Flow model", "Capacity").metric("shed_mw") == 387
    assert planner.press("Put all back").click("bus:6").metric("shed_mw") == 136


@pytest.mark.slow
def test_ders_priorities_and_undo(planner):
    planner.open().row("2-6, 6-10")
    assert planner.tool("DER").click("bus:6").metric("shed_mw") == 36
    assert planner.type("DER at bus 6", 120).metric("shed_mw") == 16
    assert planner.tool("Critical").click("load:6").metric("critical_shed_mw") == 16
    assert planner.type("Load level", 110).metric("shed_mw") == approx(29.6)
    assert planner.click("der:6").metric("shed_mw") == 150
    assert planner.press("Undo").press("Undo").metric("shed_mw") == 16
    assert planner.page.get_by_label("Load level").input_value() == "100"
    assert planner.reload().press("Redo").metric("shed_mw") == approx(29.6)
    planner.type("Load level", -5)
    assert "from 0 to 1,000" in planner.text(".toast.error")
    assert planner.page.get_by_label("Load level").input_value() == "110"


@pytest.mark.slow
def test_a_weight_moves_the_shed(planner):
    assert "shed" in planner.open().press("Outage B").classes("load:10")
    assert "shed" not in planner.tool("Weight").click("bus:10").classes("load:10")


@pytest.mark.slow
def test_keyboard_does_what_a_click_does(planner):
    planner.open().page.get_by_label("Find a substation, bus or line").first.focus()
    planner.page.keyboard.type("8-7")
    planner.page.get_by_role("option", name="Line 7-8").wait_for()
    planner.page.wait_for_function(
        "[...document.querySelectorAll('[role=option]')].filter(one => one.offsetParent).length < 12"
    )
    planner.page.keyboard.press("Enter")
    assert "picked" in planner.settle().classes("7-8/1")
    planner.page.locator("#apply").press("Enter")
    assert planner.settle().metric("islands") == 2


@pytest.mark.slow
def test_a_dragged_bus_stays_put(planner):
    x, y = planner.open().point("bus:24")
    planner.drag((x, y), (x + 30, y + 40)).click("7-8/1")
    assert planner.point("bus:24") == approx([x + 30, y + 40], abs=3)
    in_the_drawing = "ridethrough.cy().getElementById('bus:24').position()"
    place = planner.page.evaluate(in_the_drawing)
    assert planner.reload().page.evaluate(in_the_drawing) == approx(place, abs=1)


@pytest.mark.slow
def test_upload_save_and_open(planner, tmp_path):
    (tmp_path / "bad.m").write_text(FIVE_BUS.read_text()[:500])
    planner.open().press("Outage B").offer("Upload network", tmp_path / "bad.m")
    assert "never closed" in planner.text("#review [role=alert]")
    assert planner.press("Cancel", "#review").metric("shed_mw") == 573
    assert planner.upload("Upload network", FIVE_BUS).metric("shed_mw") == 50
    assert "Negative load" in planner.text("#tab-body")
    planner.tab("Buses").page.get_by_text("<b>South</b>").first.wait_for()
    assert b"'=SUM(A1)" in planner.download("CSV")
    saved = exported(planner.tool("DER").click("bus:9"))
    assert json.loads(saved)["scenario"]["measures"] == ["der:9:100"]
    (tmp_path / "saved.json").write_bytes(saved)
    planner.choose("Network", "IEEE 14").press("Projects").offer("Import", tmp_path / "saved.json")
    assert "from 50" in planner.text("#answer")


@pytest.mark.slow
def test_the_canvas_exports_with_its_legend(planner):
    drawing = ElementTree.fromstring(planner.open().press("Outage B").download("SVG", ".stage"))
    assert {"24", "Limit curtails load"} <= {element.text for element in drawing.iter()}
    assert planner.download("PNG", ".stage").startswith(b"\x89PNG")
