"""Every result knows what it is of: on its page, on the drawing, in a pin and in the report."""

import io
import zipfile

import pytest

from components.pages.catalogue import REPORT
from components.report.bundle import bundle_files, figure_jobs
from components.report.outline import outline_of
from components.screen import current_view
from components.server.store import Disk
from components.session import Session
from components.tab_state import TabState
from components.view import last_results
from engine.project.footprints import with_new_footprint
from engine.project.saving import write_project
from tests.components.server.test_sharpening import drawing, launched, shown, work_out
from tests.engine.studies.planning.test_business_case import FLOOD, STEADY, pair
from tests.projects import project_of
from tests.tabs import Tab

QUICK = {"hazards": ["hazard"], "effort": 0.02}


@pytest.fixture
def tab(tmp_path, monkeypatch):
    """Two buses under the flood “River”, and a second flood, “Creek”, that is not in hand."""
    monkeypatch.setattr("engine.sampling.runner.available_cores", lambda: 1)
    flood = STEADY | FLOOD | {"samples": 4, "recovery_samples": 4, "separate": True}
    work = project_of(pair(), {"hazard": flood, "risk": QUICK, "plan": QUICK})
    work = with_new_footprint(work, FLOOD | {"name": "Creek", "separate": True, "intensity": 1})
    tab = Tab(Disk(tmp_path)).open_file("North.json", write_project(work))
    return drawing(tab.do("choose_footprint", "", "0"))


def answered(tab, study):
    tab.do("visit", f"/{study}")
    return work_out(tab if launched(tab) else tab.do("run"), study).do("refresh")


def session_of(tab):
    return Session(tab.store, TabState(**tab.state))


def contents_of(tab):
    session = session_of(tab)
    return REPORT.contents(session.store, session.work, last_results(session))


def parts_of(tab):
    return outline_of(contents_of(tab)).parts


def why(tab):
    return [one.why_out_of_date for one in contents_of(tab).pin_statuses.values()]


def test_a_pin_says_what_has_changed_of_its_inputs_and_of_nothing_else(tab):
    answered(tab, "hazard").do("pin_item", 0)
    answered(tab, "risk").do("pin_item", 0)
    assert why(tab) == ["", ""]
    for action, of_flood, of_risk in (
        (("set_setting", "risk/value_per_mwh", 900), "", "“Flat value of lost load”"),
        (("set_setting", "hazard/intensity", 3), "“River”", "“River”"),
        (("rename_scenario", "", "Today"), "the scenario's name", "the scenario's name"),
        (
            ("set_percent", "load_scale", 90),
            "the scenario's load level",
            "the scenario's load level",
        ),
        (("set_setting", "plan/discount", 3), "", ""),
        (("duplicate_scenario",), "", ""),
        (("choose_footprint", "", "1"), "", ""),
    ):
        tab.draws = False
        said = [
            f"Out of date. The project now differs in {one}." if one else ""
            for one in (of_flood, of_risk)
        ]
        assert why(tab.do(*action)) == said
        assert why(tab.do("undo")) == ["", ""]
    assert "has no “River”" in why(tab.do("delete_footprint"))[0]


def test_an_outdated_pin_is_marked_in_every_form_until_it_is_brought_up_to_date(tab):
    answered(tab, "risk").do("set_focus", "tab", "Shares")
    tab.do("pin_item", 0).do("visit", "/report")
    (key,), (old,) = contents_of(tab).pinned, tab.work.pins
    tab.do("set_caption", key, "For the board").do("set_percent", "load_scale", 50)
    contents = contents_of(tab)
    assert "1 pinned item is out of date" in parts_of(tab)[0].text[-1]
    files = bundle_files(contents, {})
    assert b"Out of date: " in files["report.html"]
    for name in ("report.docx", "report.pptx", "tables.xlsx"):
        with zipfile.ZipFile(io.BytesIO(files[name])) as office:
            assert any(b"Out of date: " in office.read(one) for one in office.namelist()), name
    names = [job["name"] for job in figure_jobs(contents) if job["name"].endswith("-page")]
    assert [name.startswith("figures/01-out-of-date") for name in names] == [True, False]

    assert "Run its study again" in shown(tab, "tab-body")
    assert "Bring up to date" in shown(work_out(tab.do("update_pin", key), "risk"), "tab-body")
    (new,) = tab.do("update_pin", key).work.pins
    assert why(tab) == [""]
    assert [part.caption for part in parts_of(tab) if part.chapter == "Pinned"] == ["For the board"]
    assert (
        old.figure != new.figure == tab.do("visit", "/risk").do("pin_item", 0).work.pins[1].figure
    )


def test_a_drawing_that_is_pinned_again_takes_the_old_ones_place(tab):
    tab.do("visit", "/").do("pin_drawing", "<svg>1</svg>").take_out("1-2").do("visit", "/report")
    assert why(tab) != [""]
    tab.do("update_pin", *contents_of(tab).pinned).do("pin_drawing", "<svg>2</svg>")
    assert ([pin.svg for pin in tab.work.pins], why(tab)) == (["<svg>2</svg>"], [""])


def test_what_is_run_or_pinned_in_a_preview_is_not_the_projects(tab):
    answered(tab, "hazard").do("example", "Earthquake")
    assert "press Keep" in work_out(tab, "hazard").do("pin_item", 0).said
    contents = contents_of(tab.do("visit", "/report"))
    assert ([one.settings["name"] for one in contents.results], contents.out_of_date) == (
        ["River"],
        {},
    )
    assert "has no “Made-up earthquake”" in why(tab)[0]


def test_a_new_tab_knows_what_is_out_of_date_and_makes_no_finding_of_the_rest(tab):
    answered(tab, "hazard").take_out("1-2")
    other = Tab(tab.store.disk).do("refresh")
    first, *rest = parts_of(other)
    assert first.text[0].endswith("have changed: River.")
    assert [part.title for part in rest if part.chapter == "Summary"] == []
    assert "Out of date" in shown(drawing(other).do("visit", "/hazard"))


def test_each_footprint_has_its_own_result_on_the_page_and_in_the_report(tab):
    answered(tab, "hazard").do("choose_footprint", "", "1")
    assert current_view(session_of(tab)).result is None
    work_out(tab, "hazard").do("choose_footprint", "", "0")
    assert current_view(session_of(tab)).in_full
    parts = parts_of(tab)
    assert {"River", "Creek"} <= {part.chapter for part in parts}
    assert len({part.key for part in parts}) == len(parts)
    view = current_view(
        session_of(tab.do("set_percent", "load_scale", 90).do("choose_footprint", "", "1"))
    )
    assert (view.stale, view.result.settings["name"]) == (True, "Creek")


def test_renaming_one_footprint_leaves_the_result_of_another(tab):
    answered(tab, "hazard")
    tab.draws = False
    tab.do("choose_footprint", "", "1").do("set_setting", "hazard/name", "Brook")
    assert current_view(session_of(tab.do("choose_footprint", "", "0"))).in_full


def test_the_report_has_no_comparison_with_an_example(tab):
    tab.do("set_setting", "compare/against", "hazard").do("set_setting", "compare/effort", 0.02)
    assert contents_of(answered(tab, "compare")).results == []


def test_a_plan_that_judges_measures_says_that_its_yearly_cost_is_without_them(tab):
    work = tab.work.changed(name="Plan", measures=["barrier:2:9"])
    tab.open_file("Built.json", write_project(work)).do("judge_measures", True)
    assert not tab.work.settings_of("plan").own_measures  # so other scenarios keep their plans
    tab.do("keep_preview")
    (finding,) = (part for part in parts_of(work_out(tab, "plan")) if part.key == "finding")
    assert finding.text[0].startswith("For “Plan” without its measures: An average year")


def test_the_drawing_has_no_loss_and_no_rank_of_a_result_that_is_out_of_date(tab):
    def drawn():
        return next(one["overlay"] for one in tab.effects if one["name"] == "overlay")

    tab.do("set_setting", "hilp/samples", 50).do("visit", "/extreme-outages")
    work_out(tab, "hilp").do("refresh")
    assert '"#1"' in drawn()
    tab.do("set_percent", "load_scale", 90)
    assert '"#1"' not in drawn() and '"was #1"' in drawn()


def test_a_result_is_never_shown_under_another_scenario(tab):
    answered(tab, "hazard").draws = False
    tab.do("duplicate_scenario").do("add_measure", "barrier:2:9")
    assert current_view(session_of(tab)).result is None
    assert current_view(session_of(tab.do("choose_scenario", "", "0"))).in_full
    tab.do("rename_scenario", "", "Today").do("set_percent", "load_scale", 90)
    assert current_view(session_of(tab)).stale


def test_the_report_calls_nothing_left_out_that_it_tells_of(tab):
    answered(answered(tab, "hazard"), "risk").draws = False
    answered(drawing(tab.do("set_setting", "hazard/intensity", 3)), "risk")
    lacking, *others = parts_of(tab)
    assert lacking.text[0].startswith("Told only from the yearly risk")
    assert "River" in lacking.text[0] and "River" in [part.chapter for part in others]


def test_the_slider_only_looks_until_its_budget_is_taken(tab):
    tab.do("set_setting", "plan/value_per_mwh", 1)
    work, plan = answered(tab, "plan").work, current_view(session_of(tab)).result
    last = plan.tables["frontier"].iloc[-1]
    other = current_view(session_of(tab.do("set_focus", "time", last.name))).result
    assert (plan.proposed, tab.work) == ((), work)
    assert other.metrics["cost"].value == last.cost > 0
    tab.do("adopt_plan").do("visit", "/report")
    assert "; ".join(map(str, tab.work.scenario.measures)) == last.measures
    (told,) = (part for part in parts_of(tab) if part.key == "recommendation")
    assert "builds another budget's portfolio" in " ".join(told.text)
    tab.do("undo").do("visit", "/plan").do("take_budget")
    taken = current_view(session_of(work_out(tab, "plan").do("refresh"))).result
    assert (taken.proposed, taken.metrics["benefit"]) == (other.proposed, other.metrics["benefit"])
    assert any(part.title.startswith("The plan for the chosen budget") for part in parts_of(tab))


def test_after_a_budget_that_does_not_fit_is_taken_the_plan_is_shown(tab):
    tab.do("set_setting", "plan/value_per_mwh", 1).do("set_setting", "plan/yearly_budget", "0")
    plan = current_view(session_of(answered(tab, "plan"))).result
    tab.do("set_focus", "time", len(plan.at_budgets) - 1)
    assert current_view(session_of(tab)).result.metrics["cost"].value > 0
    assert "fits no year's budget" in tab.do("take_budget").said
    taken = current_view(session_of(work_out(tab, "plan").do("refresh"))).result
    assert taken.metrics["cost"].value == 0
    assert "nothing can be built" in taken.summary


def test_the_report_of_an_adopted_plan_keeps_its_recommendation(tab):
    tab.do("set_setting", "plan/value_per_mwh", 1e6)
    answered(answered(answered(tab, "hazard"), "risk"), "plan").draws = False
    drawing(tab.do("adopt_plan").do("visit", "/report"))
    assert contents_of(tab).out_of_date == {}  # they were never run for this scenario
    parts = {part.key: part for part in parts_of(answered(answered(tab, "plan"), "risk"))}
    assert parts["finding"].text[0].startswith("For “Plan”, with its 1 measure: An average year")
    assert parts["recommendation"].text[0].startswith("For “Base case”: 1 project")


def test_a_report_has_only_the_studies_that_its_own_project_has_run(tmp_path):
    def reported(tab):
        session = tab.session
        contents = REPORT.contents(session.store, session.work, last_results(session))
        return [one.study for one in contents.results]

    first = Tab(Disk(tmp_path)).do("set_setting", "hilp/samples", 50)
    second = first.twin().do("new_project").do("set_setting", "hilp/samples", 50)
    first.draws = True
    first.do("visit", "/extreme-outages").work_out_jobs().do("refresh")
    assert (reported(first), reported(second)) == (["hilp"], [])
    second.do("copy_project", first.state["project"])
    assert reported(second.do("open_project", second.id_of(f"{first.state['name']} (copy)"))) == [
        "hilp"
    ]
