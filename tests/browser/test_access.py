"""The tour, the keyboard, and pages with nothing to show. A planner's five jobs check the other pages."""

import pytest
from playwright.sync_api import expect

from tests.browser.looks import flaws, serious
from tests.browser.planner import Planner

pytestmark = pytest.mark.slow


def test_the_tour_shows_once(browser, server):
    planner = Planner(browser, server.address, tour=True).open()
    tour = planner.page.locator("#tour")
    assert "2 of 4" in planner.press("Next").text("#tour")
    assert serious(planner) == []
    planner.press("Skip the tour").reload()
    expect(tour).to_have_count(0)
    assert "1 of 4" in planner.press("Take the tour").text("#tour")
    planner.context.close()


def test_pages_that_lack_coordinates_have_no_serious_fault_or_text_cut_off(planner):
    planner.open().choose("Network", "IEEE 14")
    for path in ("/typhoon", "/hazard"):
        assert serious(planner.visit(path).finish()) + flaws(planner) == [], path


def test_a_menu_works_by_keyboard_and_closes_as_expected(planner):
    page = planner.open().page
    more, storage = page.locator("#tools summary"), page.get_by_role("button", name="Storage")
    more.press("Enter")
    expect(storage).to_be_in_viewport(ratio=1)
    assert serious(planner) == []
    page.keyboard.press("Escape")
    expect(storage).to_have_count(0)
    more.press("Enter")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(more).to_have_text("Storage")
    expect(more).to_be_focused()
    more.click()
    page.locator("#question h1").click()
    expect(page.locator(".menu[open]")).to_have_count(0)
