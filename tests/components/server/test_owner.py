"""On a server without a password, only its owner sees the projects in the data folder."""

import json
import os
import subprocess
import sys
import time

import pytest

from components.server.owner import key_of
from components.server.projects import GUEST
from components.server.store import Disk
from tests.servers import ROOT, free_port, local_command, owners_address, running
from tests.tabs import Tab
from tests.visitor import Visitor

TEAM_COOKIE = "a" * 32
# It imports first, since the other account may not be able to read this Python's files.
ANOTHER_ACCOUNT = """
import encodings.idna, json, netrc, os, sys
from tests.visitor import Visitor
address, launched, key_file = sys.argv[1:]
os.setgid(65534); os.setuid(65534)
visitor = Visitor(address).follow(launched).do("show_projects")
print(json.dumps([visitor.regions["projects"], os.access(key_file, os.R_OK)]))
"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """The README's command, on a folder that has served a team. Its browser only notes the address."""
    folder, port = tmp_path_factory.mktemp("data"), free_port()
    Tab(Disk(folder), TEAM_COOKIE).take_out("1-2").call("North")
    noted, browser = folder / "launched", folder / "browser"
    browser.write_text(f'#!/bin/sh\nprintf %s "$1" > {noted}.part && mv {noted}.part {noted}\n')
    browser.chmod(0o700)
    command = [word for word in local_command(port, folder) if word != "--no-browser"]
    with running(command, port, BROWSER=str(browser)) as process:
        deadline = time.monotonic() + 240
        while not noted.exists():
            assert time.monotonic() < deadline
            time.sleep(0.05)
        process.folder, process.launched = folder, noted.read_text()
        yield process


posix_only = pytest.mark.skipif(os.name == "nt", reason="the stand-in browser is a shell script")


def listing(visitor):
    return json.dumps(visitor.do("show_projects").regions["projects"])


@pytest.mark.slow
@posix_only
def test_another_account_sees_nothing_even_with_the_browser_s_command_line(server):
    if os.geteuid() != 0:
        pytest.skip("only root can act as another account")
    words = [server.address, server.launched, server.folder / "work/owner.key"]
    done = subprocess.run(
        [sys.executable, "-c", ANOTHER_ACCOUNT, *words], cwd=ROOT, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    dialog, reads_the_key = json.loads(done.stdout)
    assert "No projects yet" in str(dialog)
    assert not reads_the_key


@pytest.mark.slow
@posix_only
def test_the_launched_address_opens_the_owner_s_projects_once(server):
    assert key_of(server.folder) not in server.launched
    assert "North" in listing(Visitor(server.address).follow(server.launched))
    assert "North" not in listing(Visitor(server.address).follow(server.launched))


@pytest.mark.slow
@posix_only
def test_any_other_browser_gets_a_working_empty_workspace_and_a_hint(server):
    guest = (
        Visitor(server.address)
        .follow(f"{server.address}/?key=")
        .follow(f"{server.address}/?key=wrong-é")
    )
    guest.http.cookies.clear()
    guest.http.cookies.set("ridethrough-workspace", TEAM_COOKIE)  # a team's, without its password
    assert "address that it printed" in str(guest.do("visit", "/").effects)
    assert "No projects yet" in listing(guest)
    assert guest.do("open_outage", {"out": "2-6,6-10"}).metric("shed_mw") == 136  # bus 6's load


@pytest.mark.slow
@posix_only
def test_a_guest_s_work_is_apart_until_that_browser_shows_the_key(server):
    owner = Visitor(server.address).follow(address := owners_address(server, server.folder))
    second = Visitor(server.address).do("name_project", "", "Begun as a guest")
    assert "North" in listing(owner)
    assert "Begun as a guest" not in listing(owner)
    assert second.follow(address).do("toggle_out", "7-8").errors == []
    assert "North" in listing(second)
    assert "Begun as a guest" in listing(owner)


def test_a_guest_cannot_use_the_owner_s_ids_or_tokens(tmp_path):
    owner = Tab(disk := Disk(tmp_path), "cookie", is_owner=True).take_out("1-2").call("North")
    guest = Tab(disk, GUEST + "cookie", state=owner.state).do("visit", "/")
    assert (guest.out, "is a guest" in guest.said) == ([], True)
    assert "no longer in the list" in guest.do("export_project", owner.id_of("North")).said


def test_the_key_outlives_a_restart_and_is_replaced_by_deleting_it(tmp_path):
    Disk(tmp_path)
    first = key_of(tmp_path)
    assert key_of(tmp_path) == first
    (tmp_path / "work/owner.key").unlink()
    assert key_of(tmp_path) != first
    (tmp_path / "work/owner.key").write_bytes(b"")
    assert len(key_of(tmp_path)) == 32
