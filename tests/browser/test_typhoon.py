import pytest
from playwright.sync_api import expect
from pytest import approx

from engine.formats.bundled import bundled_network
from engine.project.saving import read_project
from tests.browser.looks import flaws
from tests.browser.projects import exported
from tests.engine.formats.tracks.samples import IBTRACS
from tests.projects import set_in

pytestmark = pytest.mark.slow

FEW = {"typhoon/samples": 30, "typhoon/options": 0}


def saved(planner, study="typhoon"):
    return set_in(read_project(exported(planner), "saved.json"), study)


def middle_of(start, end):
    buses = bundled_network("rts24").buses
    return buses.latitude[[start - 1, end - 1]].mean(), buses.longitude[[start - 1, end - 1]].mean()


def tooltips(planner):
    return planner.page.evaluate("JSON.stringify(ridethrough.overlay.marks)")


def test_drawing_and_dragging_a_track(planner):
    planner.having(FEW).open("/typhoon").cancel().tool("Draw track").click_map(
        (21.9, 114.2), (22.6, 112.6), (23.4, 110.6)
    )
    before = tooltips(planner)
    planner.drag(planner.on_map(22.6, 112.6), planner.on_map(23.2, 112.9))
    assert tooltips(planner) != before  # without a run
    waypoints = saved(planner)["waypoints"]
    assert sum(waypoints, []) == approx([21.9, 114.2, 23.2, 112.9, 23.4, 110.6], abs=0.05)
    assert len(saved(planner.click_map(waypoints[2]))["waypoints"]) == 2
    assert "The drawn storm" in planner.run().text("#answer")
    planner.page.locator("#play").click()  # to settle would be to wait for the end
    expect(planner.page.locator("#clock")).to_contain_text("Hour")
    planner.page.get_by_label("Time", exact=True).press("End")
    assert b"Peak wind" in planner.download(
        "SVG", ".stage"
    )  # at once, while frames are on their way


def test_inspecting_hardening_and_opening_damage(planner):
    planner.open("/typhoon").cancel().press("Mangkhut, as in Liu et al.").keep()
    before = planner.finish().metric("expected_shed_mw")
    assert "Wind on 2-4" in planner.click_map(middle_of(2, 4)).text("#tab-body")
    planner.tool("Harden").click_map(middle_of(2, 4)).type("Acceptable shed", 1).run()
    assert planner.metric("expected_shed_mw") < before
    assert "is not met" in planner.text("#answer")
    planner.tab("Lines").page.locator('.ag-row[row-index="1"] [col-id="tower_design_ms"]').click()
    planner.page.keyboard.type("50\n")
    lines = read_project(exported(planner.settle()), "saved.json").scenario.lines
    assert {name: line.tower_design_ms for name, line in lines.items()} == {"1-3": 50}
    worst = planner.tab("Damage").text('.ag-row[row-index="0"] [col-id="shed_mw"]')
    assert planner.row().text("#metric-shed_mw") == worst


def test_placing_a_network_and_uploading_tracks(planner, tmp_path):
    assert "no coordinates" in planner.having(FEW, "ieee14").open("/typhoon").text("#answer")
    assert (
        planner.finish().tool("Place").click_map((22.4, 112.0)).finish().metric("expected_shed_mw")
        > 0
    )
    (tmp_path / "storms.csv").write_text(IBTRACS)
    planner.choose("Storm", "Recorded").upload("Upload tracks", tmp_path / "storms.csv").choose(
        "Recorded storm", "Dot 2004"
    )
    assert "misses the grid" in planner.run().text("#answer")


def test_a_risky_storm_opens_on_the_map(planner):
    planner.having(FEW | {"risk/effort": 0.05}).open("/typhoon-risk").cancel().press(
        "The model of Liu et al."
    )
    planner.cancel().type("Bins per parameter", 4)
    assert "Over 256 possible typhoons" in planner.run().text("#answer")
    assert planner.tab("Storms").row().finish().page.url.endswith("/typhoon")
    assert saved(planner.keep())["pressure_drop_hpa"] > 40


def test_the_field_model_with_its_record_a_fit_and_a_replay(planner):
    planner.having({"typhoon/samples": 30}).open("/typhoon").cancel()
    planner.press("Hato").keep().cancel().run()
    assert "Other inputs: " in planner.text("#answer")
    for tab in ("Uncertainty", "Recovery", "Fragility", "Lines", "Record"):
        assert flaws(planner.tab(tab)) == [], tab
    assert "bias +0.6 m/s" in planner.text("#tab-body")
    planner.page.get_by_label("Time", exact=True).fill("100")
    assert " out · " in planner.settle().text("#clock")

    planner.tab("Your storms").page.locator(".ag-row [col-id=observed_circuits]").click()
    planner.page.keyboard.type("12\n")
    assert "Fitted to 1 storm" in planner.settle().text("#tab-body")
    planner.press("Use the fit")
    assert saved(planner)["trip_scale"] == saved(planner, "typhoon-risk")["trip_scale"] != 1
    planner.run()
    assert float(planner.text("#metric-expected_failures")) == approx(
        12, rel=0.15
    )  # with the prior
