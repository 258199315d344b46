"""An erased project leaves nothing in the data folder, and takes nothing of another's."""

import base64
import os
import time
import zlib

import pytest

from components.server import jobs
from components.server.store import Disk, result_key
from tests.servers import ROOT
from tests.tabs import Tab

SECRET = b"Hushford"
CASE = (ROOT / "tests/files/five_bus.m").read_bytes().replace(b"Spare", SECRET)


@pytest.fixture
def disk(tmp_path):
    return Disk(tmp_path)


def files_with_secret(disk):
    files = (path for path in disk.folder.rglob("*") if path.is_file())
    return {path.relative_to(disk.folder).parts[0] for path in files if SECRET in path.read_bytes()}


def upload(tab):
    return tab.do("upload", "network", "case.m", base64.b64encode(CASE).decode())


def finish(tab, study):
    ticket = tab.state["runs"][study]["ticket"]
    job = jobs.status(tab.store, ticket)
    jobs.execute(tab.store.disk.folder, ticket)
    assert jobs.status(tab.store, ticket).state == "done"
    return ticket, result_key(study, tab.store.work(job.work))


def erase(tab, name):
    project = tab.id_of(name)
    return tab.do("delete_project", project).do("erase_project", project)


@pytest.mark.slow
def test_results_reviews_and_jobs_go_with_their_project_and_no_others(disk):
    tab = Tab(disk).take_out("1-2").call("Kept").do("set_setting", "hilp/samples", 200)
    _, kept = finish(tab.do("visit", "/extreme-outages").do("run"), "hilp")
    results_before = {key for key in disk.cache if "result/" in key}
    upload(tab.do("visit", "/")).do("use_file").call(SECRET.decode())
    tab.draws = True  # What if keeps its answer as it is drawn
    tab.take_out("4-15").draws = False
    tab.do("set_setting", "cascade/samples", 20).do("visit", "/cascades").do("run")
    ticket, key = finish(tab, "cascade")
    upload(tab)  # a second review, which is left open
    assert (files_with_secret(disk), bool(tab.store.result(key))) == ({"work", "cache"}, True)
    erase(tab, SECRET.decode())
    assert (tab.store.result(key), jobs.status(tab.store, ticket)) == (None, None)
    assert files_with_secret(disk) == set()
    spares = disk.database.read("SELECT packed FROM spares")
    assert not any(SECRET in zlib.decompress(packed) for (packed,) in spares)
    assert {key for key in disk.cache if "result/" in key} == results_before
    assert (tab.projects, bool(tab.store.result(kept))) == ({"Kept": ["1-2"]}, True)


def test_the_job_of_the_click_that_made_a_project_goes_with_it(disk):
    tab = Tab(disk).do("visit", "/contingencies").do("choose_area", "", "3")
    ticket = tab.state["runs"]["contingencies"]["ticket"]
    assert jobs.status(tab.store, ticket)
    assert b'"contingencies": {"area"' in (disk.folder / "work/projects.db").read_bytes()
    erase(Tab(disk), "Project 1")
    assert jobs.status(tab.store, ticket) is None
    assert b'"contingencies": {"area"' not in (disk.folder / "work/projects.db").read_bytes()


@pytest.mark.slow
def test_a_tab_that_shows_an_erased_project_leaves_it_and_caches_nothing_of_it(disk):
    tab = upload(Tab(disk)).do("use_file").call("Mill")
    erase(tab.twin(), "Mill")
    tab.draws = True
    assert "no longer among your projects" in tab.do("visit", "/structure").said
    assert (tab.work.scenario.network.name, files_with_secret(disk)) == ("rts24", set())


def test_a_project_that_was_deleted_a_month_ago_takes_its_results_too(disk, monkeypatch):
    tab = Tab(disk).take_out("1-2").call("North").do("set_setting", "hilp/samples", 200)
    _, key = finish(tab.do("visit", "/extreme-outages").do("run"), "hilp")
    assert tab.do("delete_project", tab.id_of("North")).store.result(key)
    later = time.time() + 31 * 86_400
    monkeypatch.setattr(time, "time", lambda: later)
    Tab(disk, "anyone").take_out("7-8")
    assert tab.store.result(key) is None


def test_a_file_that_was_left_half_written_goes_too(disk):
    tab = Tab(disk).take_out("1-2").call("North")
    left = disk.folder / "cache/results-1/0a/1b/result.val"
    left.parent.mkdir(parents=True)
    left.write_bytes(SECRET)
    os.utime(left, (0, 0))
    erase(tab, "North")
    assert not left.exists()
