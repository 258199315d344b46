"""Five jobs of a planner, from end to end."""

import io
import zipfile

import pytest
from playwright.sync_api import expect

from components.pages.catalogue import PAGES
from engine.rounding import estimated
from engine.sampling.estimates import Estimate
from tests.browser.looks import flaws, serious
from tests.browser.planner import Planner
from tests.servers import ROOT

pytestmark = pytest.mark.slow

COORDINATES = "bus;lat;lon\n10;22,0;112,0\n20;22,4;112,3\n30;22,1;112,6\n40;22,1;112,6\n50;22,5;112,9\n60;21,9;112,8\n"


def cells(planner):
    """Of the scorecard, once a year's three rows and five hazards are drawn for three scenarios."""
    found = planner.page.locator("#tab-body .ag-cell")
    expect(found).to_have_count(8 * 4)
    expect(found.last).not_to_be_empty()
    return " ".join(sorted(found.all_text_contents()))


def column(planner, name):
    return [
        planner.text(f'#tab-body .ag-row[row-index="{row}"] [col-id="{name}"]') for row in range(3)
    ]


@pytest.mark.parametrize("size", [(1920, 1080)])
def test_explaining_573_mw(planner):
    planner.open().click(
        "2-6/1", "7-8/1", "11-13/1", "15-21/1", "15-21/2", "16-17/1", "20-23/1", "20-23/2"
    )
    assert planner.metric("shed_mw") == 573
    assert "387" in planner.text("#answer")
    assert planner.tool("DER").click("bus:19").metric("shed_mw") == 473


def test_hardening_the_weakest_corridors(planner):
    planner.open("/typhoon").cancel().tool("Draw track").click_map(
        (21.9, 113.6), (22.3, 112.2), (23.2, 110.6)
    )
    planner.choose("Model", "Paper")  # in which only lines fail
    before = planner.type("Samples", 1000).run().metric("expected_shed_mw")
    weakest = column(planner.tab("Weak corridors"), "branch")
    planner.tool("Harden")
    for corridor in weakest:
        planner.row(corridor).press("Apply")
    assert planner.run().metric("expected_shed_mw") < 0.8 * before
    assert b"Expected shed: from" in planner.tab("Before / after").download("SVG", "#tab-body")
    assert b"is expected to" in planner.download("SVG", ".stage")
    assert flaws(planner) == []
    assert b"With measures," in planner.download("CSV", "#tab-body")


def test_what_ten_more_crews_are_worth(planner):
    planner.having({"typhoon/samples": 4}, "texas2000").open("/typhoon").cancel()
    planner.choose("Follow the recovery", "Yes").type("Repair crews", 20)
    planner.press("Add crews").run()
    assert "Harvey" in planner.text("#answer")
    assert planner.metric("ens_mwh") > 0
    assert "energy not supplied falls by" in planner.text("#answer")
    assert flaws(planner) == []
    corridors = planner.tab("Weak corridors").press("Large charts").page.locator(".grid")
    corridors.locator('.ag-header-cell[col-id="branch"]').click()
    assert planner.settle().text('.ag-row[row-index="0"] [col-id="branch"]').startswith("A")


def flaws_at_each_width(planner):
    """Also that the first setting, if the page has any, is in sight without scrolling."""
    found, setting = [], planner.page.locator("#controls .field").first
    for width, height in ((1920, 1080), (1024, 768), (1366, 768)):
        planner.page.set_viewport_size({"width": width, "height": height})
        found += [f"{width}: {flaw}" for flaw in flaws(planner)]
        if setting.count():
            expect(setting).to_be_in_viewport(ratio=1)
    return found


def test_every_study_on_an_uploaded_network_at_three_widths(planner, tmp_path):
    (tmp_path / "places.csv").write_text(COORDINATES)
    planner.open().upload("Upload network", ROOT / "tests/files/traits.raw")
    assert "With nothing out" in planner.text("#tab-body")
    planner.visit("/risk").cancel().type("Effort", 0.03)  # which holds for every hazard
    planner.go("Typhoon")
    assert planner.page.locator(".scrolling").evaluate("pane => pane.scrollTop") == 0
    assert flaws(planner) == []  # while it still lacks coordinates
    planner.upload("Upload coordinates", tmp_path / "places.csv")
    for path in PAGES:
        planner.visit(path)
        if path == "/risk":  # it was stopped above, and so waits to be asked
            planner.finish().run()
        assert serious(planner.finish()) + flaws_at_each_width(planner) == [], path
        # The grid is not in the western United States, and so has no earthquakes.
        has_no_figure = path in ("/report", "/scenes", "/earthquake-risk")
        assert has_no_figure or planner.page.locator("#answer [id^=metric-]").count(), path
        assert not planner.page.locator(".job-message").count(), path
    planner.visit("/plan").choose("Against", "Extreme outages").type("Budget", 10).run()
    assert 0 < planner.metric("cost") <= 10
    assert (planned := planner.metric("after")) < planner.metric("before")
    planner.page.get_by_role("slider", name="Budget shown").press("End")
    assert planner.settle().metric("cost") > 10 and planner.metric("after") < planned


def test_a_comparison_is_reproduced_by_a_colleague(planner, browser, server, tmp_path, command):
    """The colleague's browser has a workspace of its own, and the command line shares nothing."""
    planner.having({"risk/effort": 0.02}).open().tool("DER")
    for name, bus in (("<b>At 19</b>", "bus:19"), ("=And 8", "bus:8")):
        planner.press("Duplicate").type("Scenario name", name).click(bus)
    planner.visit("/compare").finish()
    scorecard = cells(planner)
    planner.press("Pin to the report", "#tab-body").go("Report").press("Edit the report")
    caption = planner.page.locator(".card", has_text="Pinned").get_by_placeholder("Add a caption")
    planner.type(caption.get_attribute("aria-label"), "Three <ways>")
    with zipfile.ZipFile(io.BytesIO(planner.download("Everything (zip)"))) as bundle:
        saved = bundle.extract("scenario.json", tmp_path)
    report = planner.download("HTML").decode()
    assert ("Three &lt;ways&gt;" in report, "<b>At 19" in report) == (True, False)
    colleague = Planner(browser, server.address).open("/report")
    colleague.press("Projects").offer("Import", saved)
    assert cells(colleague.visit("/compare").finish()) == scorecard
    colleague.context.close()
    first = command("run", "compare", "--scenario", saved)["tables"]["scorecard"][0]
    loss = estimated(Estimate(first["loss"], first["low"], first["high"]), "MW")
    assert loss in scorecard
    assert loss in report
