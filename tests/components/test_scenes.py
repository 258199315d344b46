"""Scenes: each shows what was saved, can be tried on without loss, and says when the project has moved on."""

import json

import pytest
from plotly.io.json import to_json_plotly

from components.example_projects import example_project, example_titles
from components.pages.catalogue import REPORT, SCENES
from components.rehearsal import rehearse
from components.report.outline import outline_of
from components.server.store import Disk, result_key
from components.shell import REGIONS
from components.shown_scene import work_of
from engine.project.saving import read_project, write_project
from tests.tabs import Tab, ends_out

SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>'


@pytest.fixture
def tab(tmp_path):
    """With two scenes: 7-8 out in What if, and then Extreme outages on the intact grid."""
    tab = Tab(Disk(tmp_path)).do("leave_preview").do("set_setting", "hilp/samples", 200)
    tab.do("visit", "/").take_out("7-8").do("save_scene", "One line", "It is out.", [0, 0, 9, 9])
    tab.take_out("7-8").do("visit", "/extreme-outages").do("set_focus", "tab", "Corridors")
    return tab.do("save_scene", "Many lines")


def drawn(tab, region):
    tab.draws, tab.state["shown"] = True, {}
    return to_json_plotly(tab.do("refresh").regions[REGIONS.index(f"{region}.children")])


def notices(tab):
    return [SCENES.status(scene, tab.work).why_out_of_date for scene in tab.work.scenes]


def test_a_scene_shows_its_own_page_outage_and_view_and_names_its_subject(tab):
    tab.do("present")
    assert (tab.state["page"], ends_out(tab.shown), tab.out) == ("/", ["7-8"], [])
    assert {"name": "scene", "view": (0, 0, 9, 9), "at_trouble": True} in tab.effects
    bar = drawn(tab, "scene-bar")
    assert all(words in bar for words in ("One line", "It is out.", "IEEE RTS", "Base case"))
    tab.do("step_scene", 1).do("step_scene", 1)
    assert tab.state["page"] == "/extreme-outages"
    assert tab.session.focus["tab"] == "Corridors"


def test_what_is_tried_on_a_scene_changes_neither_it_nor_the_project(tab):
    before = dict(tab.state)
    tab.do("present").take_out("2-6").do("add_measure", "der:7:100").do("undo")
    assert (ends_out(tab.shown), tab.shown.scenario.measures) == (["2-6", "7-8"], ())
    assert "It is out." not in drawn(tab, "scene-bar")
    tab.do("example", "Outage A").do("undo").do("undo").do("undo").do("redo")
    assert ends_out(tab.do("step_scene", 1).do("step_scene", -1).shown) == ["7-8"]
    tab.do("stop_presenting")
    for part in ("work", "undo", "page", "presenting"):
        assert tab.state[part] == before[part]
    assert tab.session.focus["tab"] == "Corridors"


def test_what_was_tried_can_be_saved_over_the_scene_or_after_it(tab):
    tab.do("show_scene", 0, False).take_out("2-6").do("save_scene", "Two lines")
    tab.take_out("3-9").do("save_over_scene")
    shown = [(one.title, len(ends_out(work_of(one, tab.work)))) for one in tab.work.scenes]
    assert (shown, tab.out) == ([("One line", 1), ("Two lines", 3), ("Many lines", 0)], [])


def test_the_report_is_always_of_the_planners_own_work(tab):
    tab.do("present").do("visit", "/report").do("set_cover", "title", "Mine")
    assert (tab.work.report.title, tab.state["presenting"]) == ("Mine", False)


def test_only_a_scene_whose_inputs_have_changed_says_so_and_it_still_shows_what_was_saved(tab):
    assert notices(tab) == ["", ""]
    tab.do("set_setting", "hilp/samples", 300)
    assert not notices(tab)[0] and "you have changed" in notices(tab)[1]
    assert tab.do("show_scene", 1, True).shown.settings_of("hilp").samples == 200
    assert "Shown as it was saved" in drawn(tab, "scene-bar")
    tab.do("stop_presenting").do("update_scene", 1).do("show_scene", 1, True)
    assert (tab.shown.settings_of("hilp").samples, notices(tab)) == (300, ["", ""])


def test_an_update_takes_in_the_projects_edits_and_keeps_the_scenes_own_outage(tab):
    tab.do("add_measure", "der:7:100")
    assert all("the scenario's measures" in words for words in notices(tab))
    shown = tab.do("update_scene", 0).do("show_scene", 0, True).shown
    assert (ends_out(shown), len(shown.scenario.measures)) == (["7-8"], 1)


def test_a_scene_that_is_kept_as_it_is_says_no_more_until_something_else_changes(tab):
    tab.do("set_setting", "hilp/samples", 300).do("keep_scene", 1)
    assert not notices(tab)[1]
    assert "the scenario" in notices(tab.take_out("2-6"))[1]
    shown = tab.do("update_scene", 1).do("show_scene", 1, True).shown
    assert (ends_out(shown), shown.settings_of("hilp").samples) == (["2-6"], 200)


def test_a_scene_of_an_example_is_up_to_date_without_keeping_the_example(tab):
    tab.do("visit", "/").do("example", "Outage A").do("save_scene", "A")
    assert tab.state["preview"] and not notices(tab)[2] and tab.out == []
    assert len(ends_out(tab.do("show_scene", 2, True).shown)) >= 6


def test_a_scene_follows_its_own_scenario_whichever_is_in_hand(tab):
    tab.do("duplicate_scenario").do("add_measure", "der:7:100")
    assert not notices(tab)[1]
    tab.do("choose_scenario", "", "0").do("rename_scenario", "", "Today")
    assert "the scenario's name" in notices(tab)[1]
    assert tab.do("update_scene", 1).do("show_scene", 1, True).shown.scenario.name == "Today"


def test_a_scene_outlasts_its_scenario_and_says_so(tab):
    tab.do("duplicate_scenario").do("add_measure", "der:7:100").do("save_scene", "Built")
    tab.do("delete_scenario")
    assert "no longer has the scenario “Copy”" in notices(tab)[2]
    assert not notices(tab.do("keep_scene", 2))[2]
    assert tab.do("show_scene", 2, True).shown.scenario.measures


def test_results_are_worked_out_ahead_so_that_no_scene_starts_a_job(tab):
    tab.draws = True
    tab.do("visit", "/scenes")
    assert "Being worked out" in to_json_plotly(tab.regions)
    assert "nothing left to compute" in drawn(tab.work_out_jobs(), "answer")
    tab.do("show_scene", 1, True)
    assert not [one for one in tab.effects if one["name"] == "launch"]
    assert "metric-elc_mw" in drawn(tab, "answer")


def test_scenes_become_slides_which_are_marked_once_they_are_out_of_date(tab):
    tab.draws = True
    assert "still being worked out" in tab.do("ask_for_slides").said
    tab.do("visit", "/scenes").work_out_jobs().do("save_slides", [SVG, None])

    def slides():
        parts = outline_of(REPORT.contents(tab.store, tab.work)).parts
        return [part for part in parts if part.chapter == "Scenes"]

    drawing, chart = slides()
    assert (drawing.title, drawing.pin.svg, drawing.warnings) == ("One line", SVG, [])
    assert chart.title == "Many lines" and (chart.pin.figure or chart.pin.table)
    tab.do("visit", "/").do("add_measure", "der:7:100")
    assert all(part.warnings[0].startswith("Out of date") for part in slides())
    tab.do("update_scene", 0)
    assert len(slides()) == 1


def test_scenes_are_saved_exported_and_undone_with_the_project(tab, tmp_path):
    tab.do("move_scene", 1, -1).do("set_scene_caption", "0", " <b>Two</b>  words ")
    scenes = tab.work.scenes
    assert [one.caption for one in scenes] == ["<b>Two</b> words", "It is out."]
    prints = [one.fingerprint for one in scenes]
    for work in (
        Tab(Disk(tmp_path)).do("refresh").work,
        read_project(write_project(tab.work).encode(), "a"),
    ):
        assert [one.fingerprint for one in work.scenes] == prints
    assert len(tab.do("delete_scene", 0).work.scenes) == 1
    assert tab.do("undo").work.scenes == scenes


@pytest.mark.parametrize(
    "damage",
    [{"page": "/nowhere"}, {"project": {}}, {"changes": [[["scenario", "out"], ["98-99"]]]},
     {"changes": [[["scenario", "name", "x"], 1]]}],
)  # fmt: skip
def test_a_damaged_scene_is_refused_by_name_and_the_others_still_show(tab, damage):
    plain = json.loads(write_project(tab.work))
    plain["scenes"][0] |= damage
    tab.open_file("damaged.json", json.dumps(plain)).do("visit", "/scenes")
    assert "cannot be shown" in drawn(tab, "tab-body")
    assert "“One line”" in tab.do("present").said and not tab.state["scene"]
    assert tab.do("show_scene", 1, True).state["page"] == "/extreme-outages"


@pytest.mark.parametrize("name", example_titles())
def test_every_scene_of_an_example_project_is_up_to_date_and_of_its_pages_study(name):
    work = example_project(name)
    assert len(work.scenes) > 5
    for scene in work.scenes:
        page = SCENES.page_of(scene)
        assert page.shown_study == scene.study and page.can_run(work_of(scene, work))
        assert not SCENES.status(scene, work).why_out_of_date


def test_a_rehearsal_does_a_scenes_quick_work_ahead_and_changes_nothing(tab):
    scene = tab.work.scenes[0]
    key = result_key("screening", SCENES.page_of(scene).job_work(work_of(scene, tab.work)))
    rehearse(tab.store, tab.state["project"], "no such work", 0)
    assert tab.session.store.result(key) is None
    rehearse(tab.store, tab.state["project"], tab.state["work"], 0)
    assert tab.session.store.result(key)
    assert [one.token for one in tab.store.projects.live()] == [tab.state["work"]]
