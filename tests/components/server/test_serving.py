"""Proxies, prefixes, file types, ports, the start of a hosted server, and CPU quotas."""

import mimetypes
import os
import re
import signal
import socket
import sys
import threading
from concurrent.futures import ThreadPoolExecutor, as_completed

import pytest
from flask import Flask

from components.dashboard import create_dashboard
from components.server import background, warm_up
from components.server.guard import Access, guard
from components.server.ports import bound_sockets
from components.server.prefix import chosen_prefix
from components.signals import watch_for_stop
from engine.sampling.cores import available_cores

BROWSER = {"Sec-Fetch-Mode": "cors", "Sec-Fetch-Site": "same-origin", "Connection": "keep-alive"}
FORWARDED = [
    {"headers": {"X-Forwarded-For": "127.0.0.1"}},
    {"headers": {"X-Forwarded-Proto": "https"}},
    {"headers": {"Forwarded": "proto=https"}},
    {"headers": {"Via": "1.1 front"}},
    {"headers": {"X-Real-IP": "127.0.0.1"}},
    {"headers": {"Host": "grid.invalid"}},
    {"environ_overrides": {"SERVER_PROTOCOL": "HTTP/1.0"}},
    {"headers": BROWSER | {"Connection": "upgrade"}},
    {"headers": BROWSER | {"Origin": "https://grid.invalid"}},
    {"headers": BROWSER | {"Referer": "https://grid.invalid/plan"}},
]


def guarded(local=True, password="", public=False):
    server = Flask("guarded")
    guard(server, Access(local, password, public))
    server.route("/", methods=["GET", "POST"])(lambda: "the page")
    return server


@pytest.mark.parametrize("sent", FORWARDED, ids=str)
def test_a_forwarded_request_needs_a_password_or_a_public_demo(sent):
    refused = guarded().test_client().get("/", **sent)
    assert (refused.status_code, "RIDETHROUGH_PASSWORD" in refused.text) == (403, True)
    assert guarded(public=True).test_client().get("/", **sent).text == "the page"
    with_password = guarded(password="secret").test_client()
    assert with_password.get("/", **sent).status_code == 401
    assert with_password.get("/", auth=("anyone", "secret"), **sent).text == "the page"


def test_the_machine_s_own_user_is_not_taken_for_a_proxy():
    client = guarded().test_client()
    link = BROWSER | {"Sec-Fetch-Site": "cross-site", "Referer": "https://wiki.invalid/"}
    tunnel = BROWSER | {"Host": "localhost:9000", "Origin": "http://localhost:9000"}
    assert client.get("/", headers=link).text == "the page"
    assert client.post("/", headers=tunnel).text == "the page"
    assert client.get("/health", environ_overrides={"SERVER_PROTOCOL": "HTTP/1.0"}).text == "ok\n"
    servers = [(True, "", False), (True, "secret", False), (True, "", True), (False, "", True)]
    assert [Access(*server).is_personal for server in servers] == [True, False, False, False]


def test_over_plain_http_a_proxy_s_own_name_is_not_another_site():
    client = guarded(public=True).test_client()
    for origin, status in (("http://grid.invalid", 200), ("http://other.invalid", 403)):
        headers = {"Origin": origin, "X-Forwarded-Host": "grid.invalid"}
        assert client.post("/", headers=headers).status_code == status


@pytest.mark.parametrize(
    "variable",
    ["RIDETHROUGH_PATH_PREFIX", "DASH_URL_BASE_PATHNAME", "DASH_REQUESTS_PATHNAME_PREFIX"],
)
def test_a_proxy_may_keep_the_prefix_or_take_it_off(tmp_path, monkeypatch, variable):
    monkeypatch.setenv(variable, "/tools/grid/")
    server = create_dashboard(tmp_path, Access(True, "", True), prefix=chosen_prefix())
    client = server.test_client()
    for kept in ("/tools/grid", ""):
        addresses = re.findall(r'(?:src|href)="([^"]+)"', client.get(f"{kept}/plan").text)
        assert {address[:12] for address in addresses} == {"/tools/grid/"}
        assert client.get(f"{kept}/_dash-layout").is_json
        assert client.get(f"{kept}/health").text == "ok\n"


@pytest.mark.parametrize("prefix", ["https://grid.invalid/a", "/a b", "/a/../b", '/"'])
def test_a_prefix_must_be_a_path(refusal, prefix):
    assert "such as /tools/grid" in refusal("serve", "--path-prefix", prefix, "--no-browser")


def test_file_types_do_not_come_from_the_system(tmp_path, monkeypatch):
    client = create_dashboard(tmp_path, Access(True, "", False)).test_client()
    expected = {"js": "text/javascript", "css": "text/css", "svg": "image/svg+xml"}
    mimetypes.guess_type("read.now")
    for suffix in expected:
        monkeypatch.setitem(mimetypes.types_map, f".{suffix}", "text/plain")
    assert mimetypes.guess_type("session.js")[0] == "text/plain"
    files = re.findall(r'(?:src|href)="([^"?]+\.(\w+))[?"]', client.get("/").text)
    assert {suffix for _, suffix in files} == set(expected)
    for address, suffix in files:
        with client.get(address) as answer:
            assert answer.mimetype == expected[suffix], address


def test_a_busy_port_is_refused(refusal, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        said = refusal("serve", "--port", port, "--data-dir", tmp_path, "--no-browser")
    assert f"cannot listen on 127.0.0.1:{port}" in said


@pytest.mark.skipif(sys.platform != "linux", reason="imitates Windows with Linux's options")
def test_a_busy_port_is_refused_as_windows_binds(monkeypatch):
    """There SO_REUSEADDR shares a port, as SO_REUSEPORT does here."""
    with socket.create_server(("127.0.0.1", 0), reuse_port=True) as other:
        monkeypatch.setattr(socket, "SO_REUSEADDR", socket.SO_REUSEPORT)
        bound_sockets(*other.getsockname())[0].close()  # the imitation does share it
        monkeypatch.setattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_KEEPALIVE, raising=False)
        with pytest.raises(OSError, match="in use"):
            bound_sockets(*other.getsockname())


def test_health_does_not_wait_for_the_compiler(monkeypatch):
    compiled = threading.Event()
    monkeypatch.setattr(warm_up, "_load_solver", lambda _: compiled.wait(120))
    warm_up.warm_up_behind(server := guarded(), lambda: False)
    with ThreadPoolExecutor(5) as threads:
        visits = [threads.submit(server.test_client().get, "/") for _ in range(5)]
        one_too_many = next(as_completed(visits)).result()
        assert server.test_client().get("/health").text == "ok\n"
        assert sum(visit.done() for visit in visits) == 1
        compiled.set()
    assert (one_too_many.status_code, "Refresh" in one_too_many.headers) == (503, True)
    assert [visit.result().text for visit in visits].count("the page") == 4


@pytest.mark.skipif(os.name == "nt", reason="gunicorn does not run on Windows")
def test_a_worker_that_is_told_to_stop_does_not_wait_for_the_compiler(monkeypatch):
    compiled, heard = threading.Event(), []
    monkeypatch.setattr(warm_up, "_load_solver", lambda _: compiled.wait(120))
    handlers = {signal.SIGTERM: lambda number, _: heard.append(number)}
    monkeypatch.setattr(signal, "getsignal", handlers.get)
    monkeypatch.setattr(signal, "signal", handlers.__setitem__)
    assert watch_for_stop() is None  # not yet a worker
    handlers[signal.SIGQUIT] = handlers[signal.SIGTERM]
    warm_up.warm_up_behind(server := guarded(), watch_for_stop())
    handlers[signal.SIGTERM](signal.SIGTERM, None)
    assert (server.test_client().get("/").status_code, heard) == (503, [signal.SIGTERM])
    compiled.set()


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere jobs are spawned")
def test_the_fork_server_runs_only_while_it_is_used(monkeypatch):
    for name in ("_FIRST_PAGE_SECONDS", "_IDLE_SECONDS"):
        monkeypatch.setattr(background, name, 0.01)
    jobs, seen, looks = ["a job"], [], threading.Semaphore(0)
    monkeypatch.setattr(background.forkserver, "ensure_running", lambda: seen.append("start"))
    monkeypatch.setattr(background.forkserver._forkserver, "_stop", lambda: seen.append("stop"))
    monkeypatch.setattr(background.multiprocess, "active_children", lambda: looks.release() or jobs)
    server, fork_server = guarded(), background.ForkServer()
    server.before_request(fork_server.keep_ready)
    server.test_client().get("/")
    assert fork_server._keeper is None
    for visit in range(2):
        jobs[:] = ["a job"]
        while looks.acquire(blocking=False):
            pass
        server.test_client().post("/")
        keeper = fork_server._keeper
        assert looks.acquire(timeout=60)
        assert looks.acquire(timeout=60)
        assert seen == ["start", "stop"] * visit + ["start"]
        jobs.clear()
        keeper.join(60)
    assert seen == ["start", "stop"] * 2


V1 = {"cpu/cpu.cfs_period_us": "50000\n"}


@pytest.mark.parametrize(
    ("groups", "files", "cores"),
    [
        (None, {}, 64),
        ("0::/", {"cpu.max": "max 100000\n"}, 64),
        ("0::/", {"cpu.max": "200000 100000\n"}, 2),
        ("0::/", {"cpu.max": "50000 100000\n"}, 1),
        ("0::/", {"cpu.max": "9900000 100000\n"}, 64),
        ("0::/pod/app", {"pod/cpu.max": "250000 100000", "pod/app/cpu.max": "max 100000"}, 3),
        ("3:cpuset:/\n2:cpu,cpuacct:/docker/a1", V1 | {"cpu/cpu.cfs_quota_us": "200000\n"}, 4),
        ("1:cpu:/\n0::/", V1 | {"cpu/cpu.cfs_quota_us": "-1\n"}, 64),
    ],
)
def test_a_container_s_cpu_quota(tmp_path, monkeypatch, groups, files, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | ({"proc/self/cgroup": groups} if groups else {})).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert available_cores(tmp_path) == cores
    for given, most in (("2", 2), ("default", 64), ("0", 64)):
        monkeypatch.setenv("PYTHON_CPU_COUNT", given)
        assert available_cores(tmp_path) == min(cores, most)
