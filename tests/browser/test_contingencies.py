"""An outage's three steps, the cautious result, building, and the planner's own list."""

import pytest

from tests.browser.looks import flaws

pytestmark = pytest.mark.slow

CON = """CONTINGENCY 'WEST'
 OPEN LINE FROM BUS 14 TO BUS 16 CKT 1
 OPEN LINE FROM BUS 15 TO BUS 24 CKT 1
END
CONTINGENCY 'GONE'
 OPEN LINE FROM BUS 1 TO BUS 24 CKT 1
END
SINGLE TIE FROM SUBSYSTEM 'SIX'
END
"""


def step(planner, name):
    planner.page.locator(f'[data-step="{name}"]').click()
    return planner.settle()


def test_three_steps_and_a_cure(planner):
    step(planner.open().click("14-16/1", "15-24/1"), "at once")
    assert planner.metric("overloads") == 3 and "binding" in planner.classes("16-19/1")
    assert step(planner, "trips").type("Trips above", "300").metric("shed_mw") == 0
    assert "out" in planner.type("Trips above", "100").classes("16-19/1")
    assert planner.metric("shed_mw") == 727 and flaws(planner) == []
    planner.page.locator("#slider input").press("ArrowLeft")
    assert "round 1 of 2" in planner.settle().text("#clock") and "out" not in planner.classes(
        "7-8/1"
    )
    assert "units move" in step(planner, "redispatch").text("#answer")
    planner.tool("New line").click("bus:3").click("bus:15")
    assert step(planner, "at once").metric("overloads") == 0
    planner.tool("Uprate").find("3-15").press("Apply")
    planner.press("Remove: New line 3-15")
    assert planner.metric("overloads") == 3 and "Measures" not in planner.text("#scenario")


def test_the_cautious_result_stands_beside_the_usual_one(planner):
    planner.having({"hilp/samples": 1000}).open().click("7-8/1").press(
        "Show under cautious assumptions"
    )
    assert planner.text("#answer .cautious") == "Cautious: 125 MW"
    planner.press("Put all back").go("Extreme outages").finish()
    usual_mw = planner.metric("elc_mw")
    planner.press("Show under cautious assumptions").finish()
    beside = planner.text("#answer .cautious")
    assert planner.metric("elc_mw") == usual_mw and flaws(planner) == []
    planner.choose("Islands that survive", "Largest only").run()
    assert beside == f"Cautious: {planner.metric('elc_mw'):,.0f} MW"
    assert planner.metric("elc_mw") > 2 * usual_mw


def test_a_list_with_its_subsystems_is_ranked_opened_and_saved(planner, tmp_path):
    (tmp_path / "a.con").write_text(CON)
    (tmp_path / "a.sub").write_text("SUBSYSTEM 'SIX'\n BUS 6\nEND\nEND\n")
    planner.open("/contingencies").finish().offer("Upload a list", sorted(tmp_path.glob("a.*")))
    assert "no circuit 1 between buses 1 and 24" in planner.text("#review")
    planner.press("Use this file", "#review").finish()
    assert "WEST" in planner.text("#tab-body .ag-row") and "binding" in planner.classes("16-19/1")
    assert "out" not in planner.row("2-6").classes("14-16/1")
    assert flaws(planner) == []
    assert planner.download("CON").decode().count("CONTINGENCY '") == 3
    planner.row("WEST").press("Open in What if")
    assert "Out: 2" in planner.text("#scenario")
