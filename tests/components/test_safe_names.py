"""A name is text wherever it is shown, and holds nothing that XML forbids."""

import io
import json
import zipfile
from xml.etree import ElementTree

import pytest

from components.figures.catalogue import figures_of
from components.figures.items import Chart
from components.figures.mentions import named_chart
from components.report.bundle import bundle_files
from components.report.contents import Contents
from components.server.store import Disk
from engine.formats.networks.reader import read_network
from engine.formats.saved.network_json import network_from_plain, network_to_plain
from engine.project.project import Project
from engine.project.report import Layout, Pin
from engine.project.running import run_project
from engine.project.saving import read_project, write_project
from engine.scenario import Scenario
from engine.studies.catalogue import settings_type
from tests.projects import project_of
from tests.tabs import Tab
from tests.uploads import PLACED

ODD, SAFE = "A\x01B\ufffeC\x0b", "A B C"
TAG = "<a href=x>"


def test_every_kind_of_name_is_made_printable_on_the_way_in(tmp_path):
    network = read_network(PLACED.replace("Mill", ODD).encode(), f"{ODD}.csv")
    assert (network.name, network.buses.name[1]) == (SAFE, SAFE)
    plain = network_to_plain(network)
    plain["buses"]["area_name"][0] = "A\ud800B\uffffC"  # JSON can spell half a character
    assert network_from_plain(plain).buses.area_name[0] == SAFE
    assert Scenario(network=network, name=ODD).name == SAFE
    assert settings_type("hazard").checked({"name": ODD}).name == SAFE
    own = {"name": ODD, "measures": ["der:2:10"]}
    assert settings_type("plan").checked({"projects": [own]}).projects[0].name == SAFE
    assert Layout(captions={"grid": ODD}).captions == {"grid": SAFE}
    table = {"columns": [ODD], "data": [[ODD]]}
    pin = Pin(title=ODD, study="risk", source={}, table=table, svg=ODD * 30_000)
    assert (pin.title, pin.table.data, pin.svg.isprintable()) == (SAFE, [[SAFE]], True)
    saved = json.loads(write_project(Project(Scenario(network=network))))
    saved["hazards"] = [{"kind": "hazard", "settings": {"name": ODD}}]
    assert read_project(json.dumps(saved).encode(), "a.json").settings_of("hazard").name == SAFE
    assert list(Tab(Disk(tmp_path)).call(ODD).projects) == [SAFE]


@pytest.fixture(scope="module")
def contents():
    name = TAG + ODD
    text = PLACED.replace("Mill", name).replace("Town", f"{name}2")
    scenario = Scenario(network=read_network(text.encode(), f"{name}.csv"), name=name)
    flood = {
        "name": name,
        "circle": [[30, -95.5]],
        "intensity": 2,
        "return_years": 10,
        "samples": 20,
    }
    own = {"hazards": ["hazard"], "effort": 0.05}
    projects = {
        "projects": [{"name": name, "measures": ["barrier:2:9"], "cost": 1}],
        "propose": False,
    }
    work = project_of(
        scenario,
        {"hazard": flood, "risk": own, "compare": {"effort": 0.05}, "plan": own | projects},
    )
    work = work.added(scenario.changed(measures=["barrier:2:9"]), f"{name}2").switched(0)
    return Contents(
        work, [run_project(study, work) for study in ("hazard", "risk", "compare", "plan")]
    )


def drawn(figure):
    """Without what a click sends back."""
    traces = [trace | {"customdata": None} for trace in figure["data"]]
    return json.dumps([traces, figure["layout"]], default=str)


@pytest.mark.slow
def test_no_chart_takes_a_name_for_markup(contents):
    figures = {
        f"{result.study}: {item.title}": drawn(
            named_chart(item, contents.work.scenario.network).figure
        )
        for result in contents.results
        for items in figures_of(result).tabs(result).values()
        for item in items()
        if isinstance(item, Chart)
    }
    assert [title for title, figure in figures.items() if TAG in figure] == []
    assert any("&lt;a href=x&gt;" in figure for figure in figures.values())


def test_word_powerpoint_and_the_workbook_are_well_formed(contents):
    files = bundle_files(contents, {})
    office = [data for name, data in files.items() if name.endswith((".docx", ".pptx", ".xlsx"))]
    assert len(office) >= 3
    for data in office:
        with zipfile.ZipFile(io.BytesIO(data)) as parts:
            texts = [
                "".join(ElementTree.fromstring(parts.read(name)).itertext())
                for name in parts.namelist()
                if name.endswith(".xml")
            ]
        assert any(TAG + SAFE in text for text in texts)
