"""The data folder: its formats, its size, damage and a full disk."""

import json
import pickle
import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pytest

from components.actions import saving
from components.server import database, erasing, projects
from components.server.background import JobManager
from components.server.store import Disk, Store
from components.session import Session, new_work
from components.tab_state import TabState
from engine.errors import InputError
from engine.formats.networks.reader import read_network
from engine.project.configuring import configured
from engine.project.report import Pin
from engine.project.running import run_project
from engine.project.saving import project_to_plain, read_project, settings_to_plain, write_project
from engine.results import Result
from tests.projects import set_in
from tests.servers import ROOT
from tests.tabs import Tab

FILES = ROOT / "tests/files"


@pytest.fixture
def disk(tmp_path):
    return Disk(tmp_path)


@pytest.fixture
def old_folder(tmp_path):
    return shutil.copytree(FILES / "release-0.2.0/data", tmp_path / "data")


def size_of(disk):
    return sum(path.stat().st_size for path in (disk.folder / "work").iterdir())


def session_on(disk, work, browser="mine"):
    session = Session(Store(disk, browser), TabState())
    session.start_on(work, browser)
    saving.save(session)
    return session


def edit(session, work):
    session.begin_action(session.action + 1)
    session.work = work
    saving.save(session)


def test_the_work_of_release_0_2_is_listed_and_its_file_is_left_alone(old_folder):
    before = (old_folder / "work/cache.db").read_bytes()
    tab = Tab(Disk(old_folder), "no cookie", is_owner=True).do("visit", "/")
    (project,) = tab.store.projects.listed()
    assert (project.name, project.network, tab.said) == ("Earlier work 1", "five_bus", "")
    saved = read_project((FILES / "release-0.2.0/scenario.json").read_bytes(), "scenario.json")
    assert write_project(tab.work) == write_project(saved)
    assert tab.do("undo").work.scenario.load_scale == 1
    assert (old_folder / "work/cache.db").read_bytes() == before
    assert Tab(Disk(old_folder), "stranger").projects == {}


def of_version_2(work, settings):
    """As release 0.2.0 stored it."""
    plain = project_to_plain(work, "rts24") | {"version": 2, "settings": settings}
    return {key: part for key, part in plain.items() if key not in settings_to_plain(work)}


def test_old_edits_are_told_apart_into_projects(old_folder):
    first = new_work()
    one_out = first.changed(out=["1-2/1"])
    edits = [
        first, one_out, two_out := first.changed(out=["1-2/1", "7-8/1"]),
        two_out,  # for a job
        for_what_if := new_work(),
        first.changed(name="A file", load_scale=1.2, measures=["der:2:10"], out=["2-4/1"]),
        first, first.changed(out=["2-6/1"]),
    ]  # fmt: skip
    with closing(sqlite3.connect(old_folder / "work/cache.db")) as sql, sql:
        for at, work in enumerate(edits):
            settings = {"outage": {}, "screening": {}} if work is for_what_if else {}
            row = (f"work/mine/{at}", at, json.dumps(of_version_2(work, settings)))
            sql.execute("INSERT INTO Cache (key, store_time, value) VALUES (?, ?, ?)", row)
    tab = Tab(Disk(old_folder)).do("visit", "/")
    assert tab.projects == {
        "Earlier work 1": ["1-2", "7-8"],
        "Earlier work 2": ["2-4"],
        "Earlier work 3": ["2-6"],
    }
    assert tab.state["name"] == "Earlier work 3"


@pytest.mark.parametrize("number", [2, 3])
def test_a_folder_of_each_format_opens_whole(tmp_path, number):
    folder = shutil.copytree(FILES / f"data-format-{number}", tmp_path / "data")
    Disk(folder).database.check()
    kept = json.loads((folder / "tab.json").read_text())
    tab = Tab(Disk(folder), kept["workspace"]).do("visit", "/")
    tab.do("open_project", tab.id_of("Mill"))
    assert (tab.projects, tab.said) == ({"Mill": ["4-15"], "Summer": ["1-2"]}, "")
    saved = read_project((FILES / "release-0.2.0/scenario.json").read_bytes(), "scenario.json")
    assert write_project(tab.work) == write_project(saved)
    for name, secret, expected in (("a", "copy", {"Summer"}), ("b", "recover", {"Mill", "Summer"})):
        other = Tab(Disk(folder), name).do("offer_link", kept[secret]).do("accept_link")
        assert set(other.projects) == expected
    summer = other.do("open_project", other.id_of("Summer")).work
    profile = set_in(summer, "cascade")["load_profile"]
    assert profile == [[100 + hour, 0.5] for hour in range(168)]


def test_a_newer_format_is_refused_by_name(disk):
    with closing(sqlite3.connect(disk.folder / "work/projects.db")) as sql:
        sql.execute(f"PRAGMA user_version = {database.FORMAT + 1}")
    with pytest.raises(InputError, match=r"projects\.db was saved by a newer"):
        Disk(disk.folder)


def heavy_work():
    """A year's profile, and 1,000 buses with coordinates."""
    random = np.random.default_rng(1)
    case = "mpc.baseMVA=100;\nmpc.bus=[\n" + "".join(
        f"{bus} {3 if bus == 1 else 1} 1 0 0 0 1 1 0 230 1 1.1 0.9;\n" for bus in range(1, 1001)
    )
    case += "];\nmpc.gen=[1 0 0 99 -99 1 100 1 2000 0];\nmpc.branch=[\n" + "".join(
        f"1 {bus} 0 0.1 0 50 0 0 0 0 1 -360 360;\n" for bus in range(2, 1001)
    )
    work = new_work(read_network(f"{case}];".encode(), "star.m"))
    work = work.changed(coordinates={bus: tuple(30 + random.random(2)) for bus in range(1, 1001)})
    return configured(work, "cascade", load_profile=random.random((8760, 2)).round(4).tolist())


@pytest.mark.slow
def test_edits_store_only_what_they_change_and_history_is_bounded(disk, monkeypatch):
    monkeypatch.setattr(projects, "HISTORY", 10)
    monkeypatch.setattr("components.session.HISTORY", 10)
    empty, session = size_of(disk), session_on(disk, work := heavy_work())
    first = size_of(disk)
    assert first - empty > 150_000
    source = project_to_plain(work, "")  # a pin, and a second scenario, hold them too
    pin = Pin(title="Pinned", study="outage", source=source, svg="<svg/>")
    edit(session, work.added(work.scenario, "Copy").replace(pins=(pin,)))
    sizes = []
    for step in range(24):
        edit(session, session.work.changed(load_scale=1 + step / 100))
        sizes.append(size_of(disk))
    assert max(sizes) - first < 50_000
    assert len(session.store.projects.history(session.store.projects.live()[0]).undo) == 10
    assert max(sizes[12:]) <= max(sizes[:12]) + 8192
    anew = Store(Disk(disk.folder), "mine")
    assert write_project(anew.work(session.state.work)) == write_project(session.work)
    assert anew.work(session.state.undo[0]).scenario.load_scale == 1 + 13 / 100
    session.store.keep(work.changed(load_scale=3))  # as for a job
    session.store.projects.delete(session.state.project)
    erasing.erase(session.store, session.state.project)
    assert size_of(disk) == empty


def test_workers_that_prune_at_once_never_remove_what_another_needs(disk, monkeypatch):
    monkeypatch.setattr(projects, "HISTORY", 1)
    monkeypatch.setattr("components.session.HISTORY", 1)
    pins = [Pin(title=str(at), study="outage", source={}, svg=str(at) * 5000) for at in range(4)]

    def worker(number):
        session = session_on(Disk(disk.folder), new_work(), f"browser {number}")
        for step in range(12):
            pin = pins[(number + step) % 4]
            edit(session, session.work.replace(pins=(pin,)))
            assert Store(Disk(disk.folder), f"browser {number}").work(session.state.work).pins == (
                pin,
            )
        return session.effects

    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(worker, range(3))) == [[], [], []]


def spoil_table(path, table):
    with closing(sqlite3.connect(path)) as sql:
        query = "SELECT rootpage FROM sqlite_master WHERE name = ?"
        (page,) = sql.execute(query, (table,)).fetchone()
    with path.open("r+b") as file:
        file.seek((page - 1) * 4096)
        file.write(b"\xff" * 4096)


def test_a_damaged_database_is_named_kept_and_rescued(disk):
    tab = Tab(disk).take_out("1-2").call("North").do("new_project").take_out("7-8").call("South")
    spoil_table(path := disk.folder / "work/projects.db", "projects")
    damaged = path.read_bytes()
    said = tab.take_out("1-3").said + tab.do("refresh").said
    assert "work/projects.db in the data folder is damaged" in said
    assert tab.do("refresh").said == ""
    assert Tab(Disk(disk.folder)).projects == {"Rescued project": ["1-2"], "South": ["1-3", "7-8"]}
    assert path.read_bytes() == damaged


@pytest.mark.slow
@pytest.mark.parametrize("tables", [(), ("projects", "versions")])
def test_when_a_project_cannot_be_rescued_its_open_tab_saves_it(disk, tables):
    tab, path = Tab(disk).take_out("1-2").call("North"), disk.folder / "work/projects.db"
    for table in tables:
        spoil_table(path, table)
    if not tables:
        path.write_bytes(b"rubbish" * 1000)
    assert "is damaged" in tab.do("refresh").said
    assert Tab(Disk(disk.folder)).do("visit", "/").projects == {"North": ["1-2"]}


def test_a_project_whose_last_version_is_lost_opens_on_the_one_before(disk):
    tab = Tab(disk).take_out("1-2").take_out("7-8")
    with closing(sqlite3.connect(disk.folder / "work/projects.db")) as sql, sql:
        sql.execute("UPDATE documents SET text = '{' WHERE key = ?", (tab.state["work"],))
    again = Tab(Disk(disk.folder)).do("visit", "/")
    assert (again.out, "lost to damage" in again.said) == (["1-2"], True)


def test_a_damaged_file_of_an_earlier_release_does_not_stop_the_start(old_folder):
    (old_folder / "work/cache.db").write_bytes(b"rubbish" * 1000)
    tab = Tab(Disk(old_folder)).take_out("1-2")
    assert "work/cache.db in the data folder is damaged" in tab.said
    assert tab.projects == {"Project 1": ["1-2"]}


@pytest.fixture
def fill(disk, monkeypatch):
    """Makes every write fail, as on a full disk, until `monkeypatch.undo`."""

    def full(*_, **__):
        raise sqlite3.OperationalError("database or disk is full")

    def connect(path, opened=database.connect):
        sql = opened(path)
        sql.execute("PRAGMA query_only = ON")
        return sql

    def fill():
        monkeypatch.setattr(database, "connect", connect)
        monkeypatch.setattr(disk.cache, "set", full)

    return fill


def test_on_a_full_disk_work_goes_on_and_is_saved_once_there_is_room(disk, fill, monkeypatch):
    tab = Tab(disk).take_out("1-2").call("North")
    tab.draws = True
    fill()
    assert "Not saved. The server cannot use work/projects.db" in tab.take_out("7-8").said
    assert (tab.state["unsaved"], tab.projects) == (True, {"North": ["1-2"]})
    assert "Not saved: export" in str(tab.regions)
    assert len(tab.do("export_project").downloaded["scenario"]["out"]) == 2
    assert len(tab.twin().do("new_project").downloaded["scenario"]["out"]) == 2
    monkeypatch.undo()
    assert "saved again" in tab.do("refresh").said
    assert (tab.state["unsaved"], tab.projects) == (False, {"North": ["1-2", "7-8"]})


def test_a_new_visitor_to_a_full_disk_gets_an_answer(disk, fill):
    fill()
    tab = Tab(disk)
    tab.draws = True
    assert (tab.do("visit", "/").said, "20.1 % of 2,850 MW is lost" in str(tab.regions)) == (
        "",
        True,
    )
    assert "The study cannot run" in tab.do("visit", "/cascades").said
    assert tab.state["page"] == "/cascades"


def test_a_damaged_cache_is_left_until_the_next_start_and_nothing_else_is_touched(disk):
    cache = disk.folder / "cache"
    solver = cache / "compiled/solver.nbc"  # where it lies on Windows
    solver.parent.mkdir()
    solver.write_text("content")
    store, result = Store(disk, "mine"), run_project("outage", work := new_work())
    token = store.keep(work)
    store.keep_result("key", result)
    with closing(sqlite3.connect(cache / "results-1/cache.db")) as sql, sql:
        sql.execute("UPDATE Cache SET value = x'8005ff', filename = NULL")
    assert store.result("key") is None
    for_jobs = pickle.dumps(JobManager(disk).handle)
    disk.cache.close()
    (cache / "results-1/cache.db").write_bytes(b"rubbish" * 1000)
    restarted = Store(Disk(disk.folder), "mine")
    assert restarted.work(token).scenario.fingerprint == work.scenario.fingerprint
    store.keep_result("key", result)  # the worker that was running moves on too
    assert isinstance(restarted.result("key"), Result)
    assert isinstance(pickle.loads(for_jobs).get(f"{store.homes().own}/key"), Result)
    assert (cache / "results-1/cache.db").exists()
    restarted.disk.results.remove_unused()
    assert sorted(path.name for path in cache.iterdir()) == ["compiled", "results-2"]
    assert solver.read_text() == "content"


def test_every_old_edit_can_be_reached_however_long_its_series(old_folder, monkeypatch):
    monkeypatch.setattr("components.server.earlier_work.HISTORY", 4)
    monkeypatch.setattr(projects, "HISTORY", 4)
    with closing(sqlite3.connect(old_folder / "work/cache.db")) as sql, sql:
        for at in range(10):
            work = new_work().changed(load_scale=2 + at / 10)
            row = (f"work/mine/{at}", at, json.dumps(of_version_2(work, {})))
            sql.execute("INSERT INTO Cache (key, store_time, value) VALUES (?, ?, ?)", row)
    mine = Store(Disk(old_folder), "mine").projects
    reached = [token for one in mine.live() for token in (one.token, *mine.history(one).undo)]
    assert sorted(reached) == list("0123456789")
    listed = Tab(Disk(old_folder), is_owner=True).projects
    assert {one.name for one in mine.live()} < set(listed)


@pytest.mark.slow
def test_an_emptied_database_is_not_taken_for_a_new_one_but_a_removed_one_is(disk):
    Tab(disk).take_out("1-2")
    (disk.folder / "work/projects.db").write_bytes(b"")
    assert "No project could be read" in Tab(Disk(disk.folder)).do("visit", "/").said
    for path in (disk.folder / "work").glob("*.db"):
        path.unlink()
    assert Tab(Disk(disk.folder)).do("visit", "/").said == ""


def test_bytes_that_are_no_text_count_as_damage(disk):
    Tab(disk).take_out("1-2").call("North")
    path = disk.folder / "work/projects.db"
    path.write_bytes(path.read_bytes().replace(b"North", b"N\xffrth"))
    tab = Tab(Disk(disk.folder)).do("visit", "/")
    assert ("is damaged" in tab.said, tab.out) == (True, ["1-2"])


def change_byte(folder, old, new):
    path = folder / "work/projects.db"
    content = path.read_bytes()
    assert (content.count(old), len(old)) == (1, len(new))
    path.write_bytes(content.replace(old, new))


def reopened(folder):
    """As after a start of the server."""
    (disk := Disk(folder)).database.check()
    return Tab(disk).do("visit", "/")


@pytest.fixture
def mill(disk):
    """An uploaded network with loads of 90 and 30 MW, and then two edits."""
    network = read_network((FILES / "five_bus.m").read_bytes(), "five_bus.m")
    session = session_on(disk, work := new_work(network))
    edit(session, work.changed(load_scale=1.25))
    edit(session, work.changed(load_scale=1.75))
    return disk.folder


def test_a_changed_digit_in_the_last_version_opens_the_one_before(mill):
    change_byte(mill, b'"load_scale": 1.75', b'"load_scale": 1.95')
    tab = reopened(mill)
    assert (tab.work.scenario.load_scale, "lost to damage" in tab.said) == (1.25, True)
    again = session_on(Disk(mill), tab.work.changed(load_scale=1.75), "mine")  # the same edit
    assert Store(Disk(mill), "mine").work(again.state.work).scenario.load_scale == 1.75


def test_a_changed_load_in_the_network_that_all_versions_share_is_mended(mill):
    change_byte(mill, b"[0.0, 90.0,", b"[0.0, 80.0,")
    tab = reopened(mill)
    assert (max(tab.work.scenario.network.buses.load_mw), tab.work.scenario.load_scale) == (
        90,
        1.75,
    )
    assert "was mended" in tab.said


def test_a_damaged_network_without_its_spare_is_refused(mill):
    change_byte(mill, b"[0.0, 90.0,", b"[0.0, 80.0,")
    with closing(sqlite3.connect(mill / "work/projects.db")) as sql, sql:
        sql.execute("UPDATE spares SET packed = x'00'")
    assert "cannot be opened" in reopened(mill).said


def test_a_project_s_only_version_is_mended(disk):
    session_on(disk, new_work().changed(load_scale=1.75))
    change_byte(disk.folder, b'"load_scale": 1.75', b'"load_scale"; 1.75')
    assert reopened(disk.folder).work.scenario.load_scale == 1.75


@pytest.mark.parametrize(
    "new", [b"saved REAL NOT NULX", b"saved REAL NOT NUL\xcc", b"saves REAL NOT NULL"]
)
def test_a_changed_byte_in_a_table_s_definition_loses_nothing(mill, new):
    change_byte(mill, b"saved REAL NOT NULL", new)
    tab = reopened(mill)
    assert (tab.work.scenario.load_scale, len(tab.state["undo"])) == (1.75, 2)
    assert "is damaged" in tab.said


def test_work_of_format_2_is_checked_once_it_is_brought_in(tmp_path):
    folder = shutil.copytree(FILES / "data-format-2", tmp_path / "data")
    Disk(folder)
    change_byte(folder, b"[0.0, 90.0,", b"[0.0, 80.0,")
    tab = Tab(Disk(folder), is_owner=True)
    tab.do("open_project", tab.id_of("Mill"))
    assert max(tab.work.scenario.network.buses.load_mw) == 90
