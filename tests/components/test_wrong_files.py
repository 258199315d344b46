"""A file that is given to the wrong button, and what a new project keeps of a network's file."""

import pytest

from components.server.store import Disk
from engine.errors import InputError
from engine.formats.bundled import bundled_network
from engine.formats.networks.export import write_matpower, write_pandapower
from engine.formats.networks.reader import read_network
from engine.project.project import Project
from engine.project.saving import read_project, write_project
from tests.tabs import Tab


@pytest.mark.parametrize("write", [write_matpower, write_pandapower, lambda _: "PK\3\4\0\1"])
def test_import_sends_a_network_to_upload_network(write):
    with pytest.raises(InputError, match="open it with Upload network"):
        read_project(write(bundled_network("ieee14")).encode(), "case")


def test_upload_network_sends_a_project_to_import(rts24):
    saved = write_project(Project(rts24))
    with pytest.raises(InputError, match="Open it with Import under Projects"):
        read_network(saved.encode(), "work.json")
    assert read_project(saved.encode("utf-16"), "work.json").scenario.name == rts24.name


def test_a_new_project_keeps_the_list_of_contingencies_and_no_other_work(tmp_path):
    tab = Tab(Disk(tmp_path)).take_out("2-6").do("set_setting", "contingencies/flow", "capacity")
    tab.do("set_setting", "contingencies/states", ["1-2", "7-8,bus:3"])
    tab.do("set_setting", "contingencies/state_names", ["A", "B"]).do("new_project")
    assert tab.out == []
    assert tab.work.settings_of("contingencies").non_defaults() == {
        "states": ("1-2", "7-8,bus:3"),
        "state_names": ("A", "B"),
    }
