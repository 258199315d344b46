"""Projects in a browser: on one's own machine, and between two people on a shared server."""

import pytest
from playwright.sync_api import expect

from tests.browser.looks import flaws, serious
from tests.browser.planner import Planner
from tests.browser.projects import listed
from tests.servers import free_port, local_command, owners_address, running

pytestmark = pytest.mark.slow


def test_projects_outlive_the_cookies_and_a_restart(browser, tmp_path):
    port = free_port()
    with running(local_command(port, tmp_path), port) as server:
        planner = Planner(browser, server.address).as_owner(server, tmp_path)
        planner.open().press("Outage B").keep()
        planner.type("Project name", "<b>Storm</b> study").choose("Network", "IEEE 14")
        assert planner.press("Plant at bus 1").keep().metric("shed_mw") == 259 - 140
        assert planner.faults == []
        planner.context.close()
    with running(local_command(port, tmp_path), port) as server:
        planner = Planner(browser, server.address).open()  # no cookies, and no storage
        page, keys = planner.page, planner.page.keyboard
        assert listed(planner.press("Guest")) == []
        assert "open the address that it printed" in planner.text("#projects")
        assert serious(planner) + flaws(planner) == []
        page.goto(owners_address(server, tmp_path))
        assert planner.settle().page.url == f"{server.address}/"
        expect(page.get_by_label("Network", exact=True).first).to_have_value("IEEE 14 buses")
        assert listed(planner) == ["Project 1", "<b>Storm</b> study"]

        page.get_by_role("button", name="Rename Project 1").press("Enter")
        expect(page.get_by_label("New name")).to_be_focused()
        keys.type("Plant out\n")
        expect(page.get_by_role("button", name="Open Plant out")).to_be_focused()
        for key in ["Shift+Tab"] * 4 + ["Tab"] * 4:
            keys.press(key)
            assert page.evaluate("document.activeElement.closest('#projects') !== null")
        keys.press("Escape")
        expect(page.get_by_role("button", name="Projects")).to_be_focused()
        assert planner.press("Projects").press("Delete Plant out").metric("shed_mw") == 573
        assert listed(planner.press("Restore Plant out")) == ["Plant out", "<b>Storm</b> study"]
        assert planner.faults == []
        planner.context.close()


def test_two_people_see_nothing_of_each_other_but_what_a_link_gives(planner, browser, server):
    planner.open().press("Outage B").keep().type("Project name", "Storm study")
    colleague = Planner(browser, server.address).open()
    assert (colleague.metric("shed_mw"), listed(colleague)) == (0, [])
    colleague.press("Close").type("Project name", "Theirs")
    assert listed(planner) == ["Storm study"]
    sent = []
    colleague.page.on("request", lambda one: sent.append(f"{one.url} {one.headers}"))

    copy_link = planner.press("Share Storm study").text("#link-address")
    recovery_link = planner.press("Recovery link").text("#link-address")
    assert serious(planner) + flaws(planner) == []
    planner.press("Close").press("Undo")

    colleague.page.goto(recovery_link)  # in a tab that is open already
    assert listed(colleague.press("Cancel", "#projects")) == ["Theirs"]
    colleague.page.goto(f"{server.address}/health")
    colleague.page.goto(copy_link)
    assert colleague.press("Take a copy").metric("shed_mw") == 573
    assert listed(colleague) == ["Storm study", "Theirs"]
    assert colleague.page.url == f"{server.address}/"
    assert not [one for one in sent if "copy=" in one or "recover=" in one]
    assert colleague.faults == []
    colleague.context.close()

    planner.context.clear_cookies()
    assert listed(planner.reload()) == []
    planner.page.goto(recovery_link)
    assert listed(planner.press("Restore the workspace")) == ["Storm study"]
    assert planner.press("Close").metric("shed_mw") == 0
