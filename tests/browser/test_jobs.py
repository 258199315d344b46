import json
import re

import psutil
import pytest
from playwright.sync_api import expect

from components.server import jobs
from components.server.store import Disk, Store
from tests.browser.looks import flaws

pytestmark = pytest.mark.slow

FEW = {"hilp/samples": 100, "windstorm/samples": 5}


def job_process(planner, server):
    expect(planner.page.locator("#progress-text")).to_contain_text("so far")
    state = json.loads(planner.page.evaluate("sessionStorage['ridethrough-state']"))
    store = Store(Disk(server.folder), planner.context.cookies()[0]["value"])
    return psutil.Process(jobs.status(store, state["runs"]["hilp"]["ticket"]).process[0])


def early_events(planner):
    count = re.search(r"Early answer, from ([\d,]+) of 9,000,000", planner.text("#answer"))[1]
    return int(count.replace(",", ""))


def test_extreme_outages_before_and_after(planner):
    planner.open("/extreme-outages").finish()
    before = planner.metric("elc_mw")
    assert 300 < before < 324
    planner.press("Show drawing").click("bus:19")
    assert "Out of date" in planner.text("#answer")
    assert "falls by" in planner.run().text("#answer .worth")
    assert planner.metric("elc_mw") < before
    assert b"Without measures" in planner.download("SVG", "#tab-body")
    assert planner.download("PNG", "#tab-body").startswith(b"\x89PNG")
    assert planner.press("Undo").metric("elc_mw") == before  # from the cache, without a run
    assert "Out of date" not in planner.text("#answer")
    assert "picked" in planner.tab("Corridors").row("16-17").classes("16-17/1")
    worst = planner.tab("Worst events").text('.ag-row[row-index="0"] [col-id="shed_mw"]')
    assert planner.row().text("#metric-shed_mw") == worst


def test_a_job_survives_another_and_a_reload_and_can_be_stopped_and_go_on(planner, server):
    planner.having(FEW).open("/extreme-outages").finish().type("Events drawn", 9_000_000).press(
        "Run"
    )
    process = job_process(planner, server)
    assert job_process(planner.go("Windstorm").finish().go("Extreme outages"), server) == process
    assert job_process(planner.reload(), server) == process
    family = [process, *process.children(recursive=True)]
    expect(planner.page.locator("#answer .warning")).to_contain_text("Early answer")
    assert "Stopped" in planner.press("Stop").text("#job")
    _, alive = psutil.wait_procs(family, timeout=20)
    assert [member for member in alive if member.status() != psutil.STATUS_ZOMBIE] == []
    stopped_at = early_events(planner)
    assert 280 < planner.reload().metric("elc_mw") < 340
    assert (early_events(planner), flaws(planner)) == (stopped_at, [])
    assert b"Early answer, from" in planner.download("SVG", "#tab-body")
    planner.press("Go on")
    expect(planner.page.locator("#answer")).not_to_contain_text(f"from {stopped_at:,} of")
    assert early_events(planner) > stopped_at


def test_a_job_that_dies_says_so_even_over_a_slow_link(planner, server):
    planner.page.add_init_script(
        "const at = fetch; window.fetch = (...sent) => at(...sent).then(got => new "
        "Promise(go => setTimeout(go, 400, got)))"
    )
    planner.having(FEW).open("/extreme-outages").finish().type("Events drawn", 8_000_000).press(
        "Run"
    )
    job_process(planner, server).kill()
    assert "stopped unexpectedly" in planner.finish().text("#job")
    assert "Lower the threshold" in planner.type("Events drawn", 50).type(
        "Proximity threshold", 15
    ).run().text("#job")
