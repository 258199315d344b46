"""A typed number is the one meant, or is refused, whatever the browser's language."""

import pytest
from playwright.sync_api import expect

from tests.browser.planner import Planner

pytestmark = pytest.mark.slow


def test_fields_and_cells(browser, server):
    """In a browser whose decimal sign is a comma. Every other test types in an English one."""
    planner = Planner(browser, server.address, locale="de-DE").open()
    page = planner.page

    def keyed(control, text):
        """Key by key, since a field could drop a key that it would take from a paste."""
        control.click()
        page.keyboard.press("ControlOrMeta+a")
        page.keyboard.type(text)
        page.keyboard.press("Enter")
        planner.settle()

    level = page.get_by_label("Load level", exact=True)
    for text, shown, load in (("1e3", "1000", "28,500"), ("85,5 %", "85.5", "2,437")):
        keyed(level, text)
        expect(level).to_have_value(shown)
        expect(page.locator("#answer")).to_contain_text(f"{load} MW")
    for text, why in (("1.000", "a decimal or a number of thousands"), ("−5", "from 0 to")):
        keyed(level, text)
        expect(page.locator(".toast.error")).to_contain_text(why)
        expect(level).to_have_value("85.5")

    planner.visit("/plan").cancel().tab("Costs")
    cell = page.locator('#tab-body .ag-row[row-index="0"] [col-id="size"]')
    for text, shown in (("1.000,5", "1000.5"), ("2 000", "2000"), ("1,1250", "1.1250")):
        keyed(cell, text)
        expect(cell).to_have_text(shown)
    keyed(cell, "1,000")
    expect(page.locator(".toast.error")).to_contain_text("Type 1000 or 1")
    expect(cell).to_have_text("1.1250")
    allowed = page.locator('#tab-body .ag-row[row-index="0"] [col-id="allowed"] input')
    allowed.click()
    planner.settle().reload()
    expect(cell).to_have_text("1.1250")
    expect(allowed).not_to_be_checked()
    planner.cancel().context.close()
    assert planner.faults == []
