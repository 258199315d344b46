"""The guards, the workspaces and the store."""

import os
import sqlite3
import threading
import time
from contextlib import suppress

import diskcache
import psutil
import pytest
import requests

from components.dashboard import create_dashboard
from components.pages.catalogue import REPORT
from components.report.bundle import pins_of
from components.respond import respond
from components.server import jobs
from components.server.guard import Access
from components.server.store import Disk, Store, result_key
from components.session import new_work
from engine.errors import InputError
from engine.project.configuring import configured
from engine.project.running import run_project
from tests.projects import set_in
from tests.servers import free_port, kill_tree, procfile_command, running
from tests.visitor import Visitor

B = "2-6,7-8,11-13,15-21,16-17,20-23"


@pytest.fixture
def client(tmp_path):
    return lambda local=False, password="", public=False: create_dashboard(
        tmp_path, Access(local, password, public)
    ).test_client()


@pytest.fixture
def store(tmp_path):
    return Store(Disk(tmp_path), "mine")


def test_a_password_guards_every_route(client):
    guarded = client(password="sésame")
    rules = list(guarded.application.url_map.iter_rules())
    assert len(rules) > 6
    for rule in rules:
        path = rule.build(dict.fromkeys(rule.arguments, "1"))[1]
        for method in rule.methods:
            assert guarded.open(path, method=method).status_code == 401, path
    assert guarded.get("/", auth=("anyone", "wrong")).status_code == 401
    assert guarded.get("/", auth=("anyone", "sésame")).status_code == 200
    assert guarded.get("/health").text == "ok\n"


def test_others_are_served_only_on_purpose(client, refusal, monkeypatch):
    assert client().get("/").status_code == 503
    assert client(public=True).get("/").status_code == 200
    monkeypatch.delenv("RIDETHROUGH_PASSWORD", raising=False)
    assert "RIDETHROUGH_PASSWORD" in refusal("serve", "--host", "grid.invalid", "--no-browser")


def test_foreign_hosts_and_sites_are_refused(client):
    local = client(local=True)
    hosts = ("localhost:8050", "127.0.0.1", "[::1]:8050", "grid.invalid", "127.0.0.1.grid.invalid")
    assert [local.get("/", headers={"Host": host}).status_code for host in hosts] == [200] * 3 + [
        403
    ] * 2
    for headers in ({"Origin": "http://grid.invalid"}, {"Sec-Fetch-Site": "cross-site"}):
        assert local.post("/_dash-update-component", json={}, headers=headers).status_code == 403
    huge = {"CONTENT_LENGTH": str(2**28)}
    assert local.post("/_dash-update-component", json={}, environ_overrides=huge).status_code == 413


def test_a_workspace_is_closed_to_others(store):
    work, other = new_work(), Store(store.disk, "theirs")
    token, key = store.keep(work), result_key("outage", work)
    store.keep_result(key, run_project("outage", work))
    assert store.result(key)
    assert other.result(key) is None
    assert jobs.status(other, jobs.create(store, "hilp", token)) is None
    with pytest.raises(InputError):
        other.work(token)


def test_two_tabs_go_their_own_ways(store):
    start = respond(store, {"actions": [[1, "refresh"]]})[0]["state"]
    tabs = [
        respond(store, {"state": start, "actions": [[2, "toggle_out", name]]})[0]
        for name in ("1-2", "1-3")
    ]
    assert [
        store.work(tab["state"]["work"]).scenario.state.nonzero()[0].tolist() for tab in tabs
    ] == [[0], [1]]


@pytest.mark.parametrize(
    ("action", "words"),
    [
        (("choose_network", "", "tests/files/five_bus.m"), "is not one of"),
        (("set_setting", "cascade/log", "tests/files/five_bus.m"), "no setting 'log'"),
        (("set_setting", "typhoon/track", "tests/files/five_bus.m"), "must be a list of names"),
        (("set_setting", "cascade/samples", 10**12), "at most 10,000,000"),
    ],
)
def test_a_browser_cannot_name_a_path_or_pass_a_limit(store, action, words):
    start = respond(store, {"actions": [[1, "refresh"]]})[0]["state"]
    reply = respond(store, {"state": start, "actions": [[2, *action]]})[0]
    (said,) = [effect["text"] for effect in reply["effects"] if effect["name"] == "toast"]
    assert reply["state"]["work"] == start["work"]
    assert words in said


@pytest.mark.slow
def test_jobs_queue(store, monkeypatch):
    monkeypatch.setenv("RIDETHROUGH_JOBS", "1")
    tickets = [jobs.create(store, "outage", store.keep(new_work())) for _ in range(40)]
    assert jobs._admit(store.disk, tickets[-1])  # those that were never launched hold nobody up
    second = threading.Thread(target=jobs.execute, args=(store.disk.folder, tickets[0]))
    second.start()
    while (
        second.is_alive() and "Waiting behind 1 job" not in jobs.status(store, tickets[0]).message
    ):
        time.sleep(0.05)
    assert second.is_alive()
    assert [bool(jobs._admit(store.disk, ticket)) for ticket in tickets[1:12]] == [True] * 10 + [
        False
    ]
    assert "Too many" in jobs.status(store, tickets[11]).message
    jobs._update(store.disk, tickets[-1], state="done")
    second.join(60)
    assert jobs.status(store, tickets[0]).state == "done"


def test_a_busy_disk_does_not_cost_the_cache(store, tmp_path, monkeypatch):
    store.keep_result("key", run_project("outage", new_work()))
    opened = diskcache.Cache

    def failing(folder, **options):
        if "results" in folder:
            raise sqlite3.OperationalError("disk I/O error")
        return opened(folder, **options)

    with monkeypatch.context() as busy, pytest.raises(InputError, match="I/O"):
        busy.setattr(diskcache, "Cache", failing)
        Disk(tmp_path)
    assert Store(Disk(tmp_path), "mine").result("key")


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="gunicorn does not run on Windows")
def test_work_and_results_survive_a_kill_in_mid_write(tmp_path):
    port = free_port()
    environment = {
        "RIDETHROUGH_DATA_DIR": str(tmp_path),
        "RIDETHROUGH_PASSWORD": "secret",
        "PYTHON_CPU_COUNT": "1",
    }
    command = [*procfile_command(port), "--workers", "2"]
    with running(command, port, **environment) as server:
        visitor = Visitor(server.address, "secret")
        writer = Visitor(server.address, "secret")
        assert len(psutil.Process(server.pid).children()) >= 2
        visitor.do("open_outage", {"out": B}).do("keep_preview").do("visit", "/extreme-outages")
        while visitor.do("refresh").waiting:
            time.sleep(0.2)
        elc_mw = visitor.metric("elc_mw")
        (killer := threading.Timer(1, kill_tree, [server])).start()
        with suppress(requests.RequestException):
            while True:
                writer.do("toggle_out", "1-2")
        killer.join()
    visitor.http.close()
    writer.http.close()
    with running(procfile_command(port), port, **environment):
        visitor.state["shown"] = {}
        assert (visitor.do("refresh").metric("elc_mw"), visitor.waiting) == (elc_mw, False)
        assert elc_mw > 250
        assert visitor.do("visit", "/").metric("shed_mw") == 573
        assert writer.do("undo").errors == []


def act(store, state, *actions):
    """The tab's state after these actions, and the effects."""
    numbered = [[number, *action] for number, action in enumerate(actions, 1)]
    reply = respond(store, {"state": state, "actions": numbered})[0]
    return reply["state"], reply["effects"]


@pytest.mark.slow
def test_a_walk_through_the_pages_queues_nothing(store):
    state, _ = act(store, None, ["visit", "/plan"], ["run"])
    for path in ("/typhoon", "/windstorm", "/cascades"):
        state, _ = act(store, state, ["visit", path])
    assert set(state["runs"]) == {"plan", "cascade"}
    state, effects = act(store, state, ["choose_network", "", "ieee14"], ["visit", "/typhoon"])
    assert state["runs"] == {}  # it has no coordinates
    state, effects = act(store, state, ["visit", "/report"], ["run"])
    launched = {effect["study"] for effect in effects if effect["name"] == "launch"}
    assert launched == {
        "contingencies",
        "windstorm",
        "hilp",
        "cascade",
        "connectivity",
        "delivery",
        "risk",
        "plan",
    }


@pytest.mark.slow
def test_a_report_says_whose_plan_it_is(store):
    work = configured(new_work(), "plan", against="hilp", effort=0.02, der_budget_mw=50)
    store.keep_result(result_key("plan", work), run_project("plan", work))
    contents = REPORT.contents(store, work.added(work.scenario.changed(load_scale=1.1), "Copy"))
    assert contents.results[0].summary.startswith("For “Base case”")
    assert [pin.source["scenario"]["name"] for pin in pins_of(contents)] == [
        "Copy",
        *["Base case"] * 3,
    ]


def test_a_form_speaks_of_shares_in_per_cent(store):
    state, effects = act(
        store, None, *(["set_setting", "cascade/pv_share", typed] for typed in (20, 600))
    )
    assert set_in(store.work(state["work"]), "cascade") == {"pv_share": 0.2}
    assert "“PV at every load” must be at least 0 % and at most 500 %, not 600 %." in [
        effect.get("text") for effect in effects
    ]
