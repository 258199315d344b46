"""What is shown goes by the file's names, with ids beside them."""

import io
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest

from components.figures.items import Chart, Table
from components.figures.mentions import named_chart, shortened
from components.figures.ranking import ranking
from components.figures.readable import readable
from components.panels.grid import grid
from components.report.bundle import bundle_files
from components.report.contents import Contents
from components.report.pins import pin_of
from components.words.naming import with_name_columns
from engine.errors import InputError
from engine.grid.names import labels
from engine.grid.network import Branches, Buses, Generators, Links, Network
from engine.grid.titles import slot_title, title, titler
from engine.measures.naming import measure_words
from engine.project.project import Project
from engine.project.running import run_study
from engine.scenario import Scenario


def texts(*words):
    return np.array(words, dtype=object)


TOWNS = Network(
    name="towns",
    buses=Buses(
        id=np.array([1, 2, 3, 4, 5]),
        name=texts("North  400", "North 110", "<b>Mill: old, new", "", "Bus 5"),
        substation_name=texts("North", "North", "", "Harbour", ""),
        kv=np.array([400.0, 110, 110, 110, 110]),
        load_mw=np.array([0.0, 0, 30, 50, 5]),
    ),
    branches=Branches(
        from_bus=np.array([0, 1, 3, 3, 3]),
        to_bus=np.array([1, 2, 1, 1, 4]),
        circuit=texts("1", "1", "A", "B", "1"),
        reactance_pu=np.full(5, 0.1),
        rating_mw=np.array([0.0, 0, 40, 40, 0]),
    ),
    generators=Generators(
        bus=np.array([0, 0]), name=texts("North coal", "GT"), capacity_mw=np.array([100.0, 20])
    ),
    links=Links(
        from_bus=np.array([0]), to_bus=np.array([2]), min_mw=np.zeros(1), max_mw=np.zeros(1)
    ),
)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("bus:1", "North 400 (bus 1)"),
        ("bus:4", "Harbour (bus 4)"),
        ("bus:5", "Bus 5"),
        ("1-2", "North 400/110 kV (1-2)"),
        ("4-2", "North – Harbour (2-4)"),
        ("2-4/2", "North – Harbour, circuit B (2-4/2)"),
        ("4-5", "Harbour – Bus 5 (4-5)"),
        ("gen:1", "North (generator 1)"),
        ("gen:1/1", "North coal (generator 1/1)"),
        ("gen:1/2", "North GT (generator 1/2)"),
        ("hvdc:1-3", "North – <b>Mill: old, new (HVDC 1-3)"),
        ("der:4/1", "Harbour (DER 4/1)"),
    ],
)
def test_titles(name, expected):
    assert str(title(TOWNS, name)) == expected


def test_every_component_has_one_title_by_name_or_by_place():
    for slot, name in enumerate(labels(TOWNS)):
        assert titler(TOWNS)(name) == slot_title(TOWNS, slot) == title(TOWNS, name)


def test_an_id_of_another_scenario_is_not_refused():
    assert str(titler(TOWNS)("2-4/3")) == "North – Harbour (2-4/3)"
    assert str(titler(TOWNS)("8-9")) == "8-9"


def test_a_table_shows_names_and_its_rows_keep_their_ids():
    frame = pd.DataFrame({"bus": [4, 5], "out": ["2-4", "1-2, 2-4/1, 4-5, bus:4"]})
    shown = readable(Table("", frame), TOWNS, 10)
    assert list(shown["bus"]) == ["Harbour (bus 4)", "5"]
    assert (
        shown["out"][1] == "North 400/110 kV (1-2); North – Harbour, circuit A (2-4/1) and 2 more"
    )
    row = grid(Table("", frame), TOWNS, 10).rowData[1]
    assert (row["bus"], row["out"]) == (5, frame["out"][1])
    assert row["tip out"].endswith("Harbour (bus 4)")
    assert list(with_name_columns(frame, TOWNS)["bus_name"]) == ["Harbour", ""]


def test_a_network_without_names_gets_no_column(rts24):
    frame = run_study("outage", rts24).tables["buses"]
    assert list(with_name_columns(frame, rts24.network)) == list(frame)
    assert list(readable(Table("", frame), rts24.network, 5)) == list(frame.drop(columns="name"))


def test_a_ranking_is_horizontal_and_a_name_stays_text():
    frame = pd.DataFrame(
        {"bus": [4, 3], "shed_mw": [313.4, 20.0], "low": [288.0, 19.0], "high": [338.0, 21.0]}
    )
    figure = named_chart(Chart("", ranking({"": frame}, "bus", "shed_mw")), TOWNS).figure
    bars, rows = figure["data"]
    assert (bars["orientation"], bars["x"]) == ("h", [313.4, 20.0])
    assert [note["text"] for note in figure["layout"]["annotations"]] == [
        "Harbour (bus 4)", "<b>310 MW</b>", "&lt;b&gt;Mill: old, new (bus 3)", "<b>20 MW</b>",
    ]  # fmt: skip
    assert rows["hovertext"][0] == "Harbour (bus 4)<br>310 MW (95 %: 290–340)"
    assert rows["customdata"][1]["bus"] == 3


def test_a_name_makes_room_for_its_value():
    frame = pd.DataFrame(
        {"asset": ["CORPUS CHRISTI 10 – CORPUS CHRISTI 16 (4072-4156)"], "cost": [2.3]}
    )
    figure = ranking({"": frame}, "asset", "cost", unit="M USD")
    name, value = (note["text"] for note in figure["layout"]["annotations"])
    assert (name, value) == ("CORPUS CHRI… 10 – CORPUS CHRI… 16 (4072-4156)", "<b>2.3 M USD</b>")


def test_a_long_label_keeps_its_id_and_both_ends():
    short = shortened("CORPUS CHRISTI HARBOUR 12 – CORPUS CHRISTI HARBOUR 13 (4158-4161/2)", 46)
    assert short == "CORPUS CHR… 12 – CORPUS CHRI… 13 (4158-4161/2)"


def test_sentences_name_the_place_and_the_line():
    summary = run_study("outage", Scenario(network=TOWNS, out=["2-4/1"])).summary
    assert "15 MW is curtailed by the limit of North – Harbour, circuit B (2-4/2)" in summary
    summary = run_study("outage", Scenario(network=TOWNS, out=["2-4"])).summary
    assert "55 MW has no supply, at Harbour (bus 4) and Bus 5" in summary


def test_a_measure_can_be_placed_by_name_and_is_labelled_by_it():
    measures = ["der:north 110:50", "storage:<b>Mill: old, new:5:2", "harden:2-4:5"]
    scenario = Scenario(network=TOWNS).changed(measures=measures)
    assert tuple(map(str, scenario.measures)) == ("der:2:50", "storage:3:5:2", "harden:2-4:5")
    words = [measure_words(one, TOWNS) for one in scenario.measures]
    assert words[0] == "DER at North 110 (bus 2): 50 MW"
    assert words[2] == "Harden North – Harbour (2-4): 5 m/s"
    with pytest.raises(InputError, match="towns has no bus South"):
        scenario.changed(measures=["der:South:50"])


def test_pins_reports_and_workbooks_have_names_and_warnings():
    work = Project(Scenario(network=TOWNS, out=["2-4"]))
    result = run_study("outage", work.scenario)
    pin = pin_of(Table("Lines", result.tables["branches"]), "outage", work, ["Mind the gap."])
    files = bundle_files(Contents(work.replace(pins=(pin,)), [result]), {})
    report = files["report.html"].decode()
    assert '<td class="">North – &lt;b&gt;Mill: old, new (2-3)</td>' in report
    assert "Out of service: North – Harbour (2-4)" in report
    assert "Mind the gap." in report
    book = openpyxl.load_workbook(io.BytesIO(files["tables.xlsx"]))
    cells = {cell.value for sheet in book for row in sheet for cell in row}
    assert {"Mind the gap.", "branch_name", "North – Harbour, circuit A", "2-4/1"} <= cells
    assert json.loads(files["scenario.json"])["pins"][0]["source"]["warnings"] == ["Mind the gap."]
    assert "scenario-of-figure-01.json" not in files


def test_json_has_a_name_beside_each_id(command):
    result = command("run", "outage", "--case", "texas2000", "--set", "out=1001-1064")
    row = next(row for row in result["tables"]["branches"] if row["branch"] == "1001-1064/1")
    assert (row["branch_name"], row["from_bus"]) == ("ODESSA 2 – ODESSA 3", 1001)
