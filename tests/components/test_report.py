"""The report tells its story in every form, and people's text stays text."""

import base64
import io

import docx
import openpyxl
import pandas as pd
import pptx
import pytest
from PIL import Image
from pytest import approx

from components.figures.charts import exceedance
from components.report.bundle import bundle_files
from components.report.contents import Contents
from components.report.logo import as_logo
from components.report.outline import outline_of, picture_jobs
from engine.errors import InputError
from engine.project.report import Layout
from engine.project.running import run_project
from engine.project.saving import read_project, write_project
from tests.engine.studies.planning.test_business_case import FLOOD, STEADY, pair
from tests.projects import project_of
from tests.spreadsheet import calculated

HOSTILE = '=1+1 <b>&amp;"{{ 7*7 }}</b>'


def png():
    Image.new("RGB", (64, 40), "navy").save(file := io.BytesIO(), "PNG")
    return file.getvalue()


@pytest.fixture(scope="module")
def contents():
    own = {"hazards": ["hazard"], "effort": 0.1}
    project = {"name": HOSTILE, "measures": ["barrier:2:9"], "cost": 10, "upkeep": 2, "years": 12}
    settings = {"hazard": FLOOD, "risk": own, "plan": own | {"projects": [project]}}
    layout = Layout(
        title=HOSTILE + "\x0b",
        author=HOSTILE,
        logo=base64.b64encode(png()).decode(),
        captions={"grid": HOSTILE},
    )
    work = project_of(pair(name=HOSTILE), settings, report=layout)
    return Contents(work, [run_project(study, work) for study in ("risk", "plan")])


@pytest.fixture(scope="module")
def files(contents):
    return bundle_files(
        contents, {f"{job['name']}.png": png() for job in picture_jobs(outline_of(contents))}
    )


def test_with_nothing_pinned_it_tells_the_story(contents):
    parts = outline_of(contents).parts
    assert list(dict.fromkeys(part.chapter for part in parts)) == [
        "Summary", "The grid", "Yearly risk", "The plan", "The programme", "How sure we are",
        "More on the yearly risk", "River", "More on the plan", "Assumptions",
        "Checks against observed events", "References", "All figures and settings",
    ]  # fmt: skip
    assert [part.key for part in parts[:2]] == ["finding", "recommendation"]
    assert len({part.key for part in parts}) == len(parts)


def test_a_hazard_with_a_der_keeps_its_map_and_its_curves():
    work = project_of(
        pair(measures=["der:2:10"]), {"hazard": FLOOD | {"circle": "0:10", "samples": 20}}
    )
    titles = [
        part.pin.title
        for part in outline_of(Contents(work, [run_project("hazard", work)])).parts
        if part.is_picture
    ]
    assert [title.split()[0] for title in titles] == ["The", "Energy", "Energy", "Chance", "Load"]


def test_the_planners_changes_are_saved(contents):
    layout = contents.work.report.model_copy(
        update={"order": ("grid", "finding"), "dropped": ("recommendation",)}
    )
    work = read_project(write_project(contents.work.replace(report=layout)).encode(), "x.json")
    parts = outline_of(Contents(work, contents.results)).parts
    keys = [part.key for part in parts]
    assert (keys[0], parts[0].caption) == ("grid", HOSTILE)
    assert "finding" in keys
    assert "recommendation" not in keys


def test_word_has_real_headings_and_tables(contents, files):
    document = docx.Document(io.BytesIO(files["report.docx"]))
    styled = [(one.style.name, one.text.strip()) for one in document.paragraphs]
    assert {("Title", HOSTILE), ("Caption", HOSTILE), ("Heading 1", "The plan")} <= set(styled)
    assert HOSTILE in [
        cell.text for table in document.tables for row in table.rows for cell in row.cells
    ]
    assert len(document.inline_shapes) == 1 + sum(
        part.is_picture for part in outline_of(contents).parts
    )


def test_the_deck_is_wide_and_everything_is_on_its_slide(contents, files):
    deck = pptx.Presentation(io.BytesIO(files["report.pptx"]))
    assert deck.slide_width / deck.slide_height == approx(16 / 9, rel=1e-3)
    assert [slide.shapes.title.text for slide in deck.slides][:3] == [
        HOSTILE,
        *(part.title for part in outline_of(contents).parts[:2]),
    ]
    shapes = [shape for slide in deck.slides for shape in slide.shapes]
    assert HOSTILE in [
        cell.text for one in shapes if one.has_table for cell in one.table.iter_cells()
    ]
    assert all(
        one.left + one.width <= deck.slide_width and one.top + one.height <= deck.slide_height
        for one in shapes
    )


def test_html_escapes_it(files):
    page = files["report.html"].decode().partition("<script>")[0]
    assert "<b>&amp;" not in page
    assert "{{ 7*7 }}" in page


def test_the_workbooks_formulas_give_the_plan_and_follow_their_inputs(contents, files):
    book, plan = openpyxl.load_workbook(io.BytesIO(files["tables.xlsx"])), contents.results[1]
    (sheet,) = (one for one in book if "Cost benefit" in one.title)
    (whole,) = (cell.row for cell in sheet["A"] if cell.value == "The plan as a whole")
    assert (sheet["A18"].value, sheet["A18"].data_type) == (HOSTILE, "s")
    assert calculated(sheet, "L18") == approx(plan.tables["projects"]["benefit_cost_ratio"][0])
    assert calculated(sheet, f"K{whole}") == approx(plan.metrics["net_benefit"].value)
    even = plan.tables["sensitivity"].set_index("input")["break_even"]
    sheet["B5"] = even["Value of lost load"]
    assert calculated(sheet, f"K{whole}") == approx(0, abs=1e-6)
    sheet["B5"], sheet["B3"] = 1, 35_000
    assert calculated(sheet, "F18") == approx(0.035 * plan.metrics["reduction"].value)


@pytest.mark.slow
def test_the_workbook_prices_each_class_and_duration_as_the_plan_does():
    def plan_and_sheet(**values):
        own = {"hazards": ["hazard"], "effort": 0.04, "given": ["barrier:2:9"]} | values
        plan = run_project(
            "plan", work := project_of(pair(critical=[2]), {"hazard": FLOOD, "plan": own})
        )
        file = bundle_files(Contents(work, [plan]), {})["tables.xlsx"]
        (sheet,) = (
            one for one in openpyxl.load_workbook(io.BytesIO(file)) if "Cost benefit" in one.title
        )
        return plan.metrics["net_benefit"].value, sheet

    sheet = plan_and_sheet()[1]
    sheet["C13"], sheet["B14"], sheet["E14"] = 4000, 50_000, 9000
    typed = {
        "residential_8h_per_mwh": 4000,
        "business_2h_per_mwh": 50_000,
        "business_later_per_mwh": 9000,
    }
    assert calculated(sheet, "K18") == approx(plan_and_sheet(**typed)[0])
    sheet["B4"] = 80_000
    assert calculated(sheet, "K18") == approx(plan_and_sheet(critical_value_per_mwh=80_000)[0])


@pytest.mark.slow
def test_the_workbook_renews_each_measure_of_a_bundle():
    bundle = {"name": "Both", "measures": ["barrier:2:9", "storage:1:10:4"], "choice": "in"}
    own = {"hazards": ["hazard"], "effort": 0.04, "projects": [bundle], "propose": False}
    plan = run_project("plan", work := project_of(pair(), {"hazard": FLOOD, "plan": own}))
    book = openpyxl.load_workbook(
        io.BytesIO(bundle_files(Contents(work, [plan]), {})["tables.xlsx"])
    )
    (sheet,) = (one for one in book if "Cost benefit" in one.title)
    assert (sheet["E18"].value, calculated(sheet, "I18")) == (
        "15 and 50",
        approx(plan.metrics["upkeep_cost"].value),
    )


def test_a_finding_that_is_another_scenarios_says_so(contents):
    built = contents.work.changed(name="Built", measures=["barrier:2:9"])
    parts = outline_of(Contents(built, contents.results[1:], origins={"plan": contents.work})).parts
    with_figures = [
        next(one for one in parts if one.chapter == chapter)
        for chapter in ("Summary", "Yearly risk", "River")
    ]
    assert all(one.text[0].startswith(f"For “{HOSTILE}”") for one in with_figures)


def test_a_logo_that_is_no_picture_is_refused():
    with pytest.raises(InputError, match="PNG, JPEG"):
        as_logo(b"<svg onload='alert(1)'/>")


def test_a_hazards_chapter_draws_its_footprint_and_gives_the_yearly_risks_figure():
    work = project_of(
        pair(),
        {
            "hazard": STEADY | FLOOD | {"samples": 4},
            "risk": {"hazards": ["hazard"], "effort": 0.04},
        },
    )
    for studies in (["risk"], ["hazard", "risk"]):
        outline = outline_of(Contents(work, [run_project(study, work) for study in studies]))
        parts = [part for part in outline.parts if part.chapter == "River"]
        words = " ".join(parts[0].text)
        drawn = next(part.pin for part in outline.parts if part.title.startswith("All of the loss"))
        assert "in radius, with up to 8.7 m at an asset" in words
        assert [one["fill"] for one in drawn.figure.data if one.get("name") == "River"] == [
            "toself"
        ]
    assert "In the yearly risk it leaves 240 MWh" in words


def test_a_loss_that_is_always_the_same_is_drawn_as_a_line():
    curve = pd.DataFrame({"ens_mwh": [100.0], "probability": [0.9], "low": [0.8], "high": [1.0]})
    *_, line = exceedance({"": curve})["data"]
    assert (line["x"], line["y"]) == ([50, 100], approx([90, 90]))
