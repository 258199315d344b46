"""From a rate to a plan to a deck."""

import io
import re

import docx
import pptx
import pytest
from PIL import Image

from tests.browser.looks import flaws

pytestmark = pytest.mark.slow


def test_a_stress_test_gets_a_rate_and_a_plan_and_the_board_gets_a_deck(planner, tmp_path):
    planner.open().choose("Network", "IEEE 14").visit("/risk").cancel()
    page = planner.type("Effort", 0.02).run().page
    assert "No hazard has a yearly rate" in planner.text("#answer")
    cell = (
        planner.tab("Rates")
        .page.locator("#tab-body .ag-row", has_text="Windstorm")
        .locator('[col-id="per_year"]')
    )
    cell.click()
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.type("0.5")
    page.keyboard.press("Enter")
    assert planner.settle().finish().metric("cost_per_year") > 0  # by itself
    for tab in ("Shares", "Return periods", "Hazards"):
        assert flaws(planner.tab(tab)) == [], tab

    (projects := tmp_path / "projects.csv").write_text(
        "project,measures,cost,force\n<i>Mine</i>,der:14:5,2,in\n"
    )
    planner.visit("/plan").cancel().upload("Upload projects", projects)
    planner.choose("Propose others", "No").run()
    assert planner.metric("cost") >= 2
    for tab in ("Your projects", "Costs", "Sensitivity", "Worth", "The plan"):
        assert flaws(planner.tab(tab)) == [], tab
    assert "<i>Mine</i>" in planner.text("#tab-body")

    Image.new("RGB", (80, 30), "navy").save(logo := tmp_path / "logo.jpg")
    planner.go("Report").press("Edit the report").type("Report title", "For the <board>").offer(
        "Upload logo", logo
    )
    planner.press("Move down", "#tab-body").type("Caption 3", "Our grid")
    page.locator(".card", has_text="References").get_by_role(
        "button", name="Remove from the report"
    ).click()
    deck = pptx.Presentation(io.BytesIO(planner.settle().download("PowerPoint")))
    titles = [slide.shapes.title.text for slide in deck.slides]
    assert titles[0] == "For the <board>"
    assert re.match("The plan|We recommend", titles[1]) and titles[2].endswith(" a year")
    texts = [shape.text for slide in deck.slides for shape in slide.shapes if shape.has_text_frame]
    assert [word in " ".join(texts) for word in ("Warnings", "References")] == [True, False]
    document = docx.Document(io.BytesIO(planner.download("Word")))
    assert "Our grid" in [one.text for one in document.paragraphs]
    assert len(document.inline_shapes) >= 8
