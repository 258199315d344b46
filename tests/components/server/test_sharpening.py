"""A page's answer sharpens in place, and what was solved for it belongs to the project."""

import base64
import io
import sqlite3
import time
from contextlib import suppress
from dataclasses import replace

import pandas as pd
import pytest

from components.pages.catalogue import PAGES, REPORT
from components.report.document import report_html
from components.server import jobs
from components.server.store import Disk, result_key
from components.shell import REGIONS
from engine.consequence.losses.peak_rows import PeakSolver
from engine.project.running import run_project
from tests.tabs import Tab

FIRST_FIVE = "Early answer, from 5 of 12 events"


class Stop(Exception):
    """Stands for the kill that ends a job's process."""


@pytest.fixture
def disk(tmp_path, monkeypatch, small_passes):
    monkeypatch.setattr("engine.sampling.runner.available_cores", lambda: 1)
    return Disk(tmp_path)


@pytest.fixture
def tab(disk):
    """It has just opened the page of cascades."""
    tab = Tab(disk).call("North").do("set_setting", "cascade/samples", 12)
    return drawing(tab).do("visit", "/cascades")


def drawing(tab):
    tab.draws = True
    return tab


def shown(tab, region="answer"):
    tab.state["shown"] = {}
    return str(tab.do("refresh").regions[REGIONS.index(f"{region}.children")])


def launched(tab):
    return [one["study"] for one in tab.effects if one["name"] == "launch"]


def job_of(tab, study="cascade"):
    return jobs.status(tab.store, tab.state["runs"][study]["ticket"])


def work_out(tab, study="cascade", only_one_answer=False):
    ticket, job = tab.state["runs"][study]["ticket"], job_of(tab, study)

    def progress(*_):
        if only_one_answer and job_of(tab, study).early_answers > job.early_answers:
            raise Stop

    with suppress(Stop):
        jobs.work_out(replace(tab.store, project=job.project), ticket, job, progress)
        jobs._update(tab.store.disk, ticket, state="done")
    return tab


def result_of(tab, study="cascade"):
    return replace(tab.store, project=tab.state["project"]).result(result_key(study, tab.work))


@pytest.mark.slow
def test_stop_keeps_the_answer_and_going_on_solves_only_the_rest(tab, restorations):
    assert FIRST_FIVE in shown(work_out(tab, only_one_answer=True))
    assert "Stop" in shown(tab, "job")
    assert FIRST_FIVE in shown(tab.do("cancel").do("visit", "/report").do("visit", "/cascades"))
    assert ("Go on" in shown(tab, "job"), job_of(tab).active) == (True, False)
    contents = REPORT.contents(tab.store, tab.work)
    assert FIRST_FIVE in report_html(contents)
    assert PAGES["/cascades"] in REPORT.missing(contents)

    restorations.clear()
    assert "Early answer" not in shown(work_out(tab.do("run")))
    assert sorted(restorations) == list(range(5, 12))
    assert result_of(tab).metrics == run_project("cascade", tab.work).metrics


def test_a_visits_run_stops_for_another_page_or_input_and_goes_on_after_it(tab):
    work_out(tab, only_one_answer=True)
    for away, back in (
        (("visit", "/report"), ("visit", "/cascades")),
        (("set_setting", "cascade/seed", 7), ("undo",)),
    ):
        ticket = tab.state["runs"]["cascade"]["ticket"]
        assert (launched(tab.do(*away)), jobs.status(tab.store, ticket).active) == ([], False)
        assert launched(tab.do(*back)) == ["cascade"]
        assert FIRST_FIVE in shown(tab)
    assert job_of(tab.do("run").do("visit", "/report")).active


def test_a_cautious_twin_keeps_to_the_events_of_an_early_answer(tab):
    work_out(work_out(tab, only_one_answer=True).do("cancel").do("show_cautious"))
    assert ("Cautious, with" in shown(tab), launched(tab)) == (True, [])
    (result,) = REPORT.contents(tab.store, tab.work).results
    assert result.cautious.settings["samples"] == 5
    assert "Cautious, with" not in shown(work_out(tab.do("run")))


def test_a_visits_run_gives_way_to_a_waiting_job_and_ends_once_its_tab_is_gone(tab, monkeypatch):
    disk, own = tab.store.disk, tab.state["runs"]["cascade"]["ticket"]
    monkeypatch.setenv("RIDETHROUGH_JOBS", "1")
    jobs._admit(disk, own)
    other = jobs.create(tab.store, "outage", tab.state["work"])
    jobs._admit(disk, other)
    assert not jobs.should_give_way(disk, own)  # its page has no answer yet
    jobs._update(disk, own, early_answers=1)
    assert jobs.should_give_way(disk, own)
    jobs._update(disk, other, state="done")
    assert not jobs.should_give_way(disk, own)
    later = time.time() + 600
    monkeypatch.setattr(time, "time", lambda: later)
    assert jobs.should_give_way(disk, own)
    jobs.watch(tab.store, own)
    assert not jobs.should_give_way(disk, own)


@pytest.mark.slow
def test_prices_rates_and_names_solve_nothing(disk, restorations, monkeypatch):
    tab = (
        Tab(disk)
        .do("visit", "/hazard")
        .do("example", next(iter(PAGES["/hazard"].examples(Tab(disk).do("refresh").work))))
    )
    tab.do("set_setting", "hazard/per_year", 0.01).do("set_setting", "hazard/samples", 8)
    tab.do("set_setting", "risk/samples", 8).do("set_setting", "risk/stress_tests", False)

    def run_both():
        for study in ("hazard", "risk"):
            if result_of(tab.do("visit", f"/{study}").do("run"), study) is None:
                work_out(tab, study)
        return result_of(tab, "risk").metrics

    before = run_both()
    assert restorations
    restorations.clear()
    monkeypatch.setattr(PeakSolver, "__call__", None)
    for change in (
        ("set_setting", "risk/value_per_mwh", 1234),
        ("set_setting", "hazard/per_year", 0.05),
    ):
        tab.do(*change)
        assert (after := run_both()) != before
        before = after
    tab.do("set_setting", "hazard/name", "River").do("rename_scenario", "scenario", "Today")
    assert (tab.said, tab.work.scenario.name, run_both()) == ("", "Today", before)
    assert restorations == []


def stopped_risk(disk):
    tab = Tab(disk).do("set_setting", "cascade/events_per_year", 2)
    tab.do("set_setting", "cascade/size_exponent", 1.5).do("set_setting", "risk/samples", 12)
    tab.do("set_setting", "typhoon-risk/events_per_year", 0)
    return work_out(drawing(tab).do("visit", "/risk"), "risk", only_one_answer=True).do("cancel")


def test_a_stopped_answer_is_repriced_by_itself_and_the_report_names_what_is_out_of_date(
    disk, restorations
):
    tab = stopped_risk(disk)
    energy_mwh = result_of(tab, "risk").metrics["eens_mwh_per_year"].value
    restorations.clear()
    assert launched(tab.do("set_setting", "risk/value_per_mwh", 1000)) == ["risk"]
    assert "Out of date" not in shown(work_out(tab, "risk"))
    assert (launched(tab), "Go on" in shown(tab, "job")) == ([], True)

    tab.do("visit", "/report")
    assert launched(tab.do("set_setting", "cascade/events_per_year", 6)) == ["risk"]
    cost = result_of(work_out(tab, "risk"), "risk").metrics["lost_load_cost_per_year"].value
    assert (cost, restorations) == (pytest.approx(3 * energy_mwh * 1000 / 1e6), [])
    assert cost > 0 and "in lost load and repairs" in shown(tab, "tab-body")

    tab.do("set_setting", "risk/currency", "EUR")
    assert launched(tab.do("set_percent", "load_scale", 90)) == []
    assert "risk" not in tab.state["runs"]
    report = shown(tab, "tab-body")
    assert "have changed: Yearly risk." in report and "in lost load and repairs" not in report


def test_the_events_of_an_early_answer_are_exported_as_such(disk):
    tab = stopped_risk(disk).do("set_focus", "tab", "Events").do("save_table", 0)
    (file,) = [one for one in tab.effects if one["name"] == "download"]
    table = pd.read_csv(io.BytesIO(base64.b64decode(file["content"])))
    assert list(table) == [*result_of(tab, "risk").tables["events"], "warning"]
    assert table["warning"].str.startswith(FIRST_FIVE).all()


def test_one_footprints_result_is_not_shown_beside_another(disk):
    tab = Tab(disk).do("set_setting", "risk/effort", 0.01).do("visit", "/hazard")
    work_out(drawing(tab).do("example", "Flood"), "hazard")
    assert "Made-up flood" in shown(tab)
    assert "Made-up flood" not in shown(tab.do("set_kind", "", "earthquake"))
    assert job_of(tab, "hazard").active


def test_a_browser_has_the_results_of_just_those_projects_that_it_reaches(tab, disk, restorations):
    work_out(tab)
    recovery = tab.do("make_recovery_link").state["dialog"]["made"]
    copy = tab.do("share_project", tab.id_of("North")).state["dialog"]["made"]
    laptop = Tab(disk, "laptop").do("offer_link", recovery).do("accept_link")
    colleague = Tab(disk, "colleague").do("offer_link", copy).do("accept_link")
    for other in (laptop, colleague, Tab(disk, "owner", is_owner=True)):
        assert launched(drawing(other).do("visit", "/cascades")) == []
        assert result_of(other).metrics == result_of(tab).metrics
    restorations.clear()
    work_out(laptop.do("set_setting", "cascade/samples", 13).do("run"))
    assert sorted(restorations) == list(range(12, 13))

    stranger = Tab(disk, "stranger").do("set_setting", "cascade/samples", 12)
    stranger.state["project"] = tab.state["project"]
    assert result_of(stranger) is None


def test_a_project_keeps_what_was_solved_before_it_began_or_for_one_that_is_erased(
    disk, restorations
):
    tab = Tab(disk).do("visit", "/windstorm").do("run")
    work_out(tab, "windstorm", only_one_answer=True)
    assert tab.state["project"] == ""
    restorations.clear()
    work_out(tab.do("set_setting", "windstorm/samples", 7).do("run"), "windstorm")
    assert sorted(restorations) == [5, 6]
    first = tab.state["project"]
    tab.do("copy_project", first)
    (copy,) = {one.id for one in tab.store.projects.live()} - {first}
    tab.do("open_project", copy)
    assert result_of(tab, "windstorm")
    tab.do("delete_project", first).do("erase_project", first)
    assert not any(first in key for key in disk.cache)
    assert result_of(tab, "windstorm")


def test_tables_that_are_damaged_or_do_not_fit_fail_no_run(tab, disk, monkeypatch):
    work_out(tab, only_one_answer=True)
    tables = [key for key in disk.cache if "/table/" in key]
    assert tables
    for key in tables:
        disk.cache.set(key, b"\x80\x05damaged")
    write = disk.cache.set

    def full(key, *values, **options):
        if "/table/" in key:
            raise sqlite3.OperationalError("database or disk is full")
        return write(key, *values, **options)

    monkeypatch.setattr(disk.cache, "set", full)
    assert result_of(work_out(tab.do("run"))).metrics == run_project("cascade", tab.work).metrics
