"""The tour, and an automated accessibility check of every page."""

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from components.pages.catalogue import PAGES
from tests.browser.looks import flaws
from tests.browser.planner import Planner


def serious(planner):
    found = Axe().run(planner.page).response["violations"]
    return [
        (fault["id"], node["html"][:160])
        for fault in found
        if fault["impact"] in ("serious", "critical")
        for node in fault["nodes"][:2]
    ]


def test_the_tour_shows_once(browser, server):
    planner = Planner(browser, server.address, tour=True).open()
    tour = planner.page.locator("#tour")
    assert "2 of 4" in planner.press("Next").text("#tour")
    assert serious(planner) == []
    planner.press("Skip the tour").reload()
    expect(tour).to_have_count(0)
    assert "1 of 4" in planner.press("Take the tour").text("#tour")
    planner.context.close()


def test_no_page_has_a_serious_fault_or_text_cut_off(planner):
    planner.open().press("Outage B").choose("Network", "IEEE 14")
    found = {path: serious(planner.visit(path).finish()) + flaws(planner) for path in PAGES}
    assert {path: faults for path, faults in found.items() if faults} == {}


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
