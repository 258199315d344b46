"""Projects: what is listed, who sees it, two tabs on one, and the two links."""

import json
import time

import pytest

from components.pages.catalogue import PAGES
from components.server.guard import Access
from components.server.store import Disk
from components.session import new_work
from engine.formats.networks.reader import read_network
from engine.project.saving import write_project
from tests.servers import ROOT
from tests.tabs import Tab


@pytest.fixture
def disk(tmp_path):
    return Disk(tmp_path)


@pytest.fixture
def tab(disk):
    return Tab(disk).take_out("1-2").call("North")


def own_network_file():
    network = read_network((ROOT / "tests/files/five_bus.m").read_bytes(), "five_bus.m")
    return write_project(new_work(network))


def test_work_is_listed_once_it_is_changed_or_named(disk):
    tab = Tab(disk).do("visit", "/cascades").do("run")
    tab.do("choose_network", "", "texas2000").do("choose_network", "", "ieee14").do("new_project")
    assert tab.projects == {}
    assert tab.take_out("1-2").projects == {"Project 1": ["1-2"]}
    assert tab.do("new_project").call("  Winter   peak ").projects["Winter peak"] == []
    assert "from 1 to 120" in tab.call(" ").said
    assert [one.network for one in tab.store.projects.live()] == ["IEEE 14 buses"] * 2


def test_other_work_never_takes_a_projects_place(tab):
    assert "“North” is under Projects" in tab.do("choose_network", "", "ieee14").said
    tab.take_out("2-3").open_file("Mill.json", own_network_file()).take_out("4-15")
    page = next(one for one in PAGES.values() if one.study == "connectivity")
    tab.do("visit", page.path).do("example", next(iter(page.examples(tab.work))))
    assert "new project" in tab.said
    assert (
        tab.projects.items() >= {"North": ["1-2"], "Project 1": ["2-3"], "Mill": ["4-15"]}.items()
    )


def test_copy_rename_export_and_open_with_its_history(tab):
    tab.take_out("7-8").do("copy_project", tab.id_of("North"))
    tab.do("rename_project", tab.id_of("North (copy)"), "South").take_out("1-3")
    assert tab.projects == {"North": ["1-2", "1-3", "7-8"], "South": ["1-2", "7-8"]}
    assert len(tab.do("export_project", tab.id_of("South")).downloaded["scenario"]["out"]) == 2
    assert tab.do("open_project", tab.id_of("South")).out == ["1-2", "7-8"]
    assert tab.do("open_project", tab.id_of("North")).do("undo").projects["North"] == ["1-2", "7-8"]


def test_a_deleted_project_can_be_restored_for_thirty_days(tab, monkeypatch):
    north = tab.id_of("North")
    assert tab.do("erase_project", north).projects == {"North": ["1-2"]}  # not yet deleted
    assert (tab.do("delete_project", north).projects, tab.out) == ({}, [])
    assert tab.do("restore_project", north).projects == {"North": ["1-2"]}
    tab.do("delete_project", north)
    now = time.time()
    for days, names in ((29, ["Project 1", "North"]), (31, ["Project 1"])):
        monkeypatch.setattr(time, "time", lambda days=days: now + days * 86_400)
        assert [one.name for one in tab.take_out("7-8").store.projects.listed()] == names


def test_a_tab_takes_in_anothers_edits_and_never_overwrites_them(tab):
    other = tab.twin().take_out("7-8")
    assert "made in another" in tab.do("refresh").said
    assert tab.take_out("1-3").projects == {"North": ["1-2", "1-3", "7-8"]}
    assert "continues as “North (other tab)”" in other.take_out("2-4").said
    assert other.take_out("2-6").projects == {
        "North": ["1-2", "1-3", "7-8"],
        "North (other tab)": ["1-2", "2-4", "2-6", "7-8"],
    }


def test_an_edit_to_a_project_that_another_tab_deleted_is_kept(tab):
    tab.twin().do("delete_project", tab.id_of("North"))
    assert tab.take_out("7-8").projects == {"North (other tab)": ["1-2", "7-8"]}


@pytest.mark.parametrize("order", [(0, 1, 2), (2, 0, 1), (1, 2, 2, 0)])
def test_actions_that_are_sent_again_count_once_in_any_order(tab, order):
    actions = [("toggle_out", "7-8"), ("toggle_out", "1-3"), ("copy_project", tab.id_of("North"))]
    requests = [tab.request(*actions[:count]) for count in (1, 2, 3)]
    for position in order:
        tab.send(requests[position])
    assert tab.projects == {"North": ["1-2", "1-3", "7-8"], "North (copy)": ["1-2", "1-3", "7-8"]}


def test_on_ones_own_machine_the_cookie_does_not_matter(tab, disk):
    stranger = Tab(disk, "no cookie", is_owner=True).do("visit", "/")
    assert (stranger.state["name"], stranger.out, stranger.said) == ("North", ["1-2"], "")
    stranger.take_out("7-8")
    assert tab.do("refresh").out == ["1-2", "7-8"]


def test_a_start_with_another_data_folder_loses_nothing(tab, disk, tmp_path):
    away = Tab(Disk(tmp_path / "elsewhere"), is_owner=True, state=tab.state).do("visit", "/")
    assert "another data folder" in away.said
    back = Tab(disk, is_owner=True, state=away.take_out("7-8").state).do("visit", "/")
    assert (back.state["name"], back.out) == ("North", ["1-2"])


def test_only_loopback_without_a_password_or_a_demo_is_ones_own_machine():
    kinds = [(True, "", False), (True, "secret", False), (True, "", True), (False, "", False)]
    assert [Access(*kind).is_personal for kind in kinds] == [True, False, False, False]


def test_on_a_shared_server_a_project_is_closed_even_to_one_who_knows_its_id(tab, disk):
    north, other = tab.id_of("North"), Tab(disk, "theirs", state=tab.state)
    assert (other.do("show_projects").out, other.projects) == ([], {})
    assert "recovery link" in other.said
    for action in ("open", "copy", "export", "share"):
        assert "no longer in the list" in other.do(f"{action}_project", north).said
    other.do("rename_project", north, "Mine").do("delete_project", north).do("erase_project", north)
    other.state["project"] = north
    other.take_out("7-8")
    assert tab.projects == {"North": ["1-2"]}


def follow(tab, secret):
    return tab.do("offer_link", secret).do("accept_link")


def test_a_recovery_link_restores_a_workspace_and_strands_nothing(tab, disk):
    secret = tab.do("make_recovery_link").state["dialog"]["made"]
    laptop = Tab(disk, "laptop").take_out("7-8").call("Private")
    assert list(laptop.do("offer_link", secret).projects) == [
        "Private"
    ]  # not before it is accepted
    assert set(laptop.do("accept_link").projects) == {"North", "Private"}
    laptop.do("open_project", laptop.id_of("North")).take_out("1-3").do("new_project").call("Later")
    assert tab.projects == {"North": ["1-2", "1-3"], "Later": []}
    third = follow(Tab(disk, "third"), secret)
    assert (set(third.projects), third.state["name"]) == ({"North", "Later"}, "Later")
    fourth = follow(Tab(disk, "fourth"), laptop.do("make_recovery_link").state["dialog"]["made"])
    assert set(fourth.projects) == {"North", "Later", "Private"}
    stored = (disk.folder / "work/projects.db").read_bytes()
    assert secret.partition("=")[2].encode() not in stored


def test_a_share_link_gives_a_snapshot_and_nothing_else(tab, disk):
    tab.open_file("Mill.json", own_network_file()).take_out("4-15")
    secret = tab.do("share_project", tab.id_of("Mill")).state["dialog"]["made"]
    tab.do("undo")
    colleague = follow(Tab(Disk(disk.folder), "colleague"), secret)
    assert (colleague.projects, colleague.state["undo"]) == ({"Mill": ["4-15"]}, [])
    colleague.call("Theirs").do("withdraw_links")
    assert tab.projects == {"Mill": [], "North": ["1-2"]}
    assert "mine" not in json.dumps(colleague.state)
    assert follow(Tab(disk, "second"), secret).out == ["4-15"]
    tab.do("delete_project", tab.id_of("Mill"))
    assert "does not work" in Tab(disk, "late").do("offer_link", secret).said
    tab.do("erase_project", tab.id_of("Mill"))
    assert Tab(Disk(disk.folder), "colleague").do("visit", "/").out == ["4-15"]


def test_a_link_that_is_withdrawn_or_cut_short_gives_nothing(tab, disk):
    secret = tab.do("make_recovery_link").state["dialog"]["made"]
    assert "does not work" in Tab(disk, "other").do("offer_link", secret[:-1]).said
    asked = Tab(disk, "other").do("offer_link", secret)
    tab.do("withdraw_links")
    assert "does not work" in asked.do("accept_link").said
    assert asked.projects == {}


def recovery_link(tab):
    return tab.do("make_recovery_link").state["dialog"]["made"]


def test_copies_of_a_private_project_stay_out_of_a_restored_workspace(tab, disk):
    laptop = follow(Tab(disk, "laptop").take_out("7-8").call("Private"), recovery_link(tab))
    outdated = laptop.twin()
    laptop.do("copy_project", laptop.id_of("Private")).take_out("1-3")
    assert "Private (other tab)" in outdated.take_out("2-4").projects
    assert list(tab.projects) == ["North"]


def test_a_restored_workspace_can_be_left_and_its_owner_can_shut_others_out(tab, disk):
    secret = recovery_link(tab)
    leaver, stayer = (follow(Tab(disk, name), secret) for name in ("leaver", "stayer"))
    assert (leaver.do("leave_workspace").projects, leaver.out) == ({}, [])
    leaver.take_out("7-8")
    assert list(stayer.projects) == ["North"]
    tab.do("withdraw_links")
    assert list(stayer.take_out("1-3").projects) == ["North (other tab)"]
    assert tab.projects == {"North": ["1-2"]}


def test_an_edit_of_work_that_is_gone_lands_in_no_other_project(tab, tmp_path):
    elsewhere = Disk(tmp_path / "elsewhere")
    Tab(elsewhere).take_out("2-4").call("South")
    strayed = Tab(elsewhere, state=tab.state).take_out("7-8")
    assert ("is not here" in strayed.said, strayed.projects) == (True, {"South": ["2-4"]})


def test_the_browser_that_edits_a_project_keeps_it_once_there_is_a_password(tab, disk):
    Tab(disk, "new cookie", is_owner=True).do("visit", "/").take_out("7-8")
    assert Tab(disk, "new cookie").projects == {"North": ["1-2", "7-8"]}


def test_an_exported_project_is_imported_under_its_name(tab):
    (file,) = tab.call("Süd 2030: N-1 (draft)").do("export_project").effects
    assert file["file"] == "Süd 2030- N-1 (draft).json"


def test_undo_stops_at_the_oldest_version_that_is_kept(tab):
    tab.state["undo"] = ["gone", "gone too"]
    assert "no longer kept" in tab.do("undo").said
    assert (tab.out, tab.state["undo"]) == (["1-2"], [])
