"""Work that version 0.2.0 stored still opens. Its files were written by that version itself."""

import json
import shutil

import pytest
from pytest import approx

from components.report.parts import frame_of
from engine.project.saving import read_project
from tests.servers import ROOT, free_port, local_command, owners_address, running
from tests.visitor import Visitor

RELEASE = ROOT / "tests/files/release-0.2.0"


def test_the_scenario_file_opens_whole(command):
    work = read_project((RELEASE / "scenario.json").read_bytes(), "scenario.json")
    assert [(one.name, one.load_scale) for one in work.scenarios] == [("Base case", 1), ("Copy", 2)]
    assert tuple(map(str, work.scenario.measures)) == ("der:9:100", "storage:4:50:3")
    assert work.settings_of("plan").options["parallel"].unit_cost == 2.5
    assert len(frame_of(work.pins[0])) == 5
    # Twice 120 MW of load, less 60 MW through the one line, the DER and the battery.
    printed = command("run", "outage", "--scenario", RELEASE / "scenario.json")
    assert printed["metrics"]["shed_mw"]["value"] == approx(30)


@pytest.mark.slow
def test_the_data_folder_opens_whole(tmp_path):
    folder, port = shutil.copytree(RELEASE / "data", tmp_path / "data"), free_port()
    with running(local_command(port, folder), port) as server:
        visitor = Visitor(server.address).follow(owners_address(server, folder))
        assert (visitor.do("refresh").errors, visitor.metric("shed_mw")) == ([], 30)
        assert 'Buses"' in json.dumps(visitor.do("visit", "/report").regions["tab-body"])
        assert visitor.do("visit", "/").state["undo"]
        while visitor.state["undo"]:
            assert visitor.do("undo").errors == []
        # Before any edit: 120 MW of load, less an injection of 10 and 60 through the one line.
        assert visitor.metric("shed_mw") == 50
