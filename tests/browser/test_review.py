"""The review of an upload, before it is used."""

import pytest
from playwright.sync_api import expect

from tests.uploads import SHEDS, WIND

pytestmark = pytest.mark.slow


@pytest.fixture
def file(tmp_path):
    def write(name, text):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


def test_an_intact_shed_is_shown_with_its_places_and_causes(planner, file):
    planner.open().offer("Upload network", file("grid.csv", SHEDS))
    review = planner.page.get_by_role("dialog", name="Review the network")
    expect(review.locator(".review-totals")).to_contain_text("Load97.0MW")
    expect(review.locator(".review-alarm")).to_contain_text("37 MW is shed")
    rows = [text.split("\t") for text in review.locator(".review-alarm tr").all_inner_texts()]
    assert ["2 <b>Mill</b>", "30", "80", "Ratings"] in rows
    assert ["4 Isle", "7", "7", "No supply"] in rows
    assert ["1-2", "Dam – <b>Mill</b>", "50"] in rows
    expect(review.locator(".chart")).to_contain_text("Rating binds")
    box = review.bounding_box()
    assert box["y"] >= 0
    assert box["y"] + box["height"] <= 768
    assert planner.press("Use this file").metric("shed_mw") == 37
    expect(review).to_have_count(0)
    planner.press("Branches", "#tab-body")
    expect(planner.page.locator("#tab-body .ag-row").first).to_contain_text("Dam – <b>Mill</b>")


def test_cancel_and_escape_leave_the_work_and_the_keyboard_where_they_were(planner, file):
    page, grid = planner.page, file("grid.csv", SHEDS)
    planner.open().press("Outage B").keep().offer("Upload network", grid)
    assert planner.press("Cancel", "#review").metric("shed_mw") == 573
    planner.offer("Upload network", grid)
    page.keyboard.press("Control+z")
    for key in ["Shift+Tab"] * 2 + ["Tab"] * 4:
        page.keyboard.press(key)
        assert page.evaluate("document.activeElement.closest('#review') !== null")
    page.keyboard.press("Escape")
    expect(page.get_by_role("dialog")).to_have_count(0)
    expect(page.get_by_role("button", name="Upload network")).to_be_focused()
    assert planner.settle().metric("shed_mw") == 573
    assert planner.press("Undo").metric("shed_mw") == 0


def test_a_refused_table_is_cured_by_saying_what_its_columns_mean(planner, file):
    page = planner.page
    planner.open().offer("Upload network", file("grid.csv", SHEDS.replace("load_mw", "Zq7")))
    planner.choose("Meaning of Zq7", "Load")
    expect(page.locator(".review-totals")).to_contain_text("Load97.0MW")
    expect(page.get_by_label("Meaning of Zq7", exact=True).first).to_be_focused()
    page.keyboard.press("Space")
    page.get_by_role("option").first.wait_for()
    page.keyboard.press("Escape")  # closes only the list
    planner.choose("Unit of Zq7", "kW").reload()
    expect(page.locator(".review-totals")).to_contain_text("Load0.1MW")
    planner.press("Cancel", "#review").go("Windstorm").cancel()

    planner.offer("Upload wind", file("wind.csv", WIND.replace("hour", "Zq7")))
    expect(page.get_by_role("button", name="Use this file")).to_be_disabled()
    assert "time" in planner.text("#review [role=alert]")
    planner.choose("Meaning of Zq7", "Time")
    expect(page.locator(".review-totals")).to_contain_text("Highest wind36m/s")
    planner.choose("Unit of wind (m/s)", "km/h")
    expect(page.locator(".review-totals")).to_contain_text("Highest wind10m/s")
    planner.press("Use this file")
    expect(page.locator("#tab-body .ag-row[row-index='1']").first).to_contain_text("110")


def test_a_unit_that_the_file_leaves_open_is_asked_for(planner, file):
    page = planner.page
    planner.open().offer("Upload network", file("grid.csv", SHEDS.replace(",80\n", ",80000\n")))
    expect(page.get_by_role("button", name="Use this file")).to_be_disabled()
    assert "533 times what can be supplied" in planner.text(".review-question")
    planner.choose("Load: which unit is meant?", "kW")
    expect(page.locator(".review-totals")).to_contain_text("Load80.0MW")
