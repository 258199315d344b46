"""Tables are sorted and filtered whole, charts give their numbers, and both can have the stage."""

import base64
import io
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from components.figures import charts
from components.figures.arranging import Arrangement, arranged
from components.figures.chart_numbers import numbers_of
from components.figures.hazards.recovery import served
from components.figures.items import Chart, Table
from components.figures.ranking import ranking
from components.figures.readable import readable
from components.figures.tabs import tabs_of
from components.panels.grid import EDITED_BY, TYPED
from components.server.store import Disk, open_disk, result_key
from components.shell import REGIONS
from engine.formats.bundled import bundled_network
from engine.formats.spreadsheet import to_csv
from engine.project.running import run_project, run_study
from engine.rounding import rounded, rounded_in_order
from engine.sampling.estimates import Estimate
from tests.components.test_names import TOWNS
from tests.tabs import Tab


@pytest.fixture
def tab(tmp_path):
    tab = Tab(open_disk(tmp_path))
    return tab.do("visit", "/")


def region(tab, name):
    """What a tab that has just been loaded would show there."""
    tab.draws, tab.state["shown"] = True, {}
    shown = tab.do("refresh").regions[REGIONS.index(name)]
    tab.draws = False
    return shown


def rows_shown(tab):
    return region(tab, "tab-body.children")[-1].children[1].children.rowData


def saved(tab, position):
    (file,) = [one for one in tab.do("save_table", position).effects if one["name"] == "download"]
    return file["file"], pd.read_csv(io.BytesIO(base64.b64decode(file["content"])))


@pytest.mark.slow
def test_the_largest_unit_of_texas_is_found_and_every_unit_can_be_reached(tab):
    units = bundled_network("texas2000").generators
    tab.do("choose_network", "network", "texas2000").do("set_focus", "tab", "Network")
    tab.do("set_focus", "listed", "Generators").do("sort_table", "Generators", "capacity_mw", True)
    rows = rows_shown(tab) + rows_shown(tab.do("turn_page", "Generators", 1))
    assert [row["capacity_mw"] for row in rows] == approx(sorted(units.capacity_mw, reverse=True))
    nuclear = rows_shown(tab.do("filter_table", "Generators", "NUCLEAR"))
    assert len(nuclear) == (units.fuel == "nuclear").sum() > 0


def test_a_table_is_sorted_and_filtered_as_it_reads():
    frame = pd.DataFrame({
        "bus": [1, 4, 3], "hazard": ["Storm 10", "", "Storm 9"], "shed_mw": [2.0, np.nan, 10.0],
    })  # fmt: skip

    def buses(*arrangement):
        return list(arranged(Table("", frame), TOWNS, Arrangement(*arrangement)).frame["bus"])

    assert buses("bus") == [3, 4, 1]  # <b>Mill, Harbour, North
    assert (buses("hazard"), buses("hazard", True)) == ([3, 1, 4], [1, 3, 4])
    assert (buses("shed_mw"), buses("shed_mw", True)) == ([1, 3, 4], [3, 1, 4])
    assert (buses("", False, "storm north"), buses("", False, "(.*")) == ([1], [])
    frame.loc[1, "shed_mw"] = 99
    assert buses("shed_mw", True) == [4, 3, 1]


_MARGINS = st.sampled_from([None, 0.01, 0.3, 2.0, 15.0, 400.0])


@given(st.lists(st.tuples(st.floats(-20, 120), _MARGINS), max_size=12))
def test_rounding_keeps_the_order_and_adds_no_digit(rows):
    exact = [
        Estimate(value) if margin is None else Estimate(value, value - margin, value + margin)
        for value, margin in sorted(rows, key=lambda row: row[0])
    ]
    shown = rounded_in_order(exact)
    assert all(first.value <= second.value for first, second in pairwise(shown))
    for one, alone in zip(shown, map(rounded, exact), strict=True):
        assert one.low is None or one.low - 1e-9 <= one.value <= one.high + 1e-9
        assert one.value == approx(alone.value, rel=0.5)


def test_a_ranking_and_its_table_read_as_sorted():
    values = np.array([6.1, 3.81, 3.7, 3.6, 3.3, 3.22, 1.23])
    margins = np.array([20, 0.5, 20, 20, 20, 0.5, 0.5])
    frame = pd.DataFrame(
        {"bus": range(7), "shed_mw": values, "low": values - margins, "high": values + margins}
    )
    labels = ranking({"": frame}, "bus", "shed_mw")["layout"]["annotations"][1::2]
    expected = [6, 4, 4, 4, 3, 3, 1.2]
    assert [label["text"] for label in labels] == [f"<b>{value} MW</b>" for value in expected]
    assert list(readable(Table("", frame), None, 10)["shed_mw"]) == expected


def test_a_chart_gives_names_in_full_and_text_stays_text(monkeypatch):
    monkeypatch.setattr("components.figures.ranking._ROOM", 5)
    frame = pd.DataFrame({"bus": [3, 4], "shed_mw": [5.4321, 0.0]})
    table = numbers_of(Chart("", ranking({"": frame}, "bus", "shed_mw")), TOWNS)
    assert table.to_numpy().tolist() == [
        ["<b>Mill: old, new (bus 3)", 5.4321], ["Harbour (bus 4)", 0],
    ]  # fmt: skip
    curve = pd.DataFrame({"hour": [0, 2], "served": [1, 0.5], "low": [1, 0.4], "high": [1, 0.7]})
    lines = to_csv(numbers_of(Chart("", served({"=A & <b>": curve})), TOWNS)).decode("utf-8-sig")
    assert lines.splitlines() == [
        'Series,Hours,Share of load (%),"Share of load, 95 % low (%)","Share of load, 95 % high (%)"',
        "'=A & <b>,0,100,100,100",
        "'=A & <b>,2,50,40,70",
    ]


@pytest.mark.slow
def test_a_ccdf_and_a_ranking_are_saved_whole_and_marked_when_out_of_date(tab):
    tab.do("visit", "/extreme-outages").do("set_setting", "hilp/samples", 300)
    tab.do("add_measure", "der:19:100")
    result = run_project("hilp", tab.work)
    tab.store.keep_result(result_key("hilp", tab.work), result)
    both = {charts.WITH: result, charts.WITHOUT: result.without_measures}
    _, ccdf = saved(tab.do("set_focus", "tab", "Distribution"), 1)
    _, corridors = saved(tab.do("set_focus", "tab", "Corridors"), 0)
    for name, one in both.items():
        curve = one.tables["exceedance"]
        expected = curve[["shed_mw", "probability", "low", "high"]] * [1, 100, 100, 100]
        assert ccdf[ccdf["Series"] == name].iloc[:, 1:].to_numpy() == approx(expected.to_numpy())
        assert sorted(corridors[f"Shed caused, {name} (MW)"].dropna()) == approx(
            sorted(one.tables["ranking"]["index_mw"])
        )
    assert "warning" not in corridors
    region(tab, "answer.children")
    file, later = saved(tab.take_out("1-2"), 0)
    assert "out-of-date" in file
    assert later["warning"].str.startswith("Out of date").all()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("study", "settings"),
    [
        ("windstorm", {"samples": 6}),
        ("cascade", {"samples": 200}),
        ("connectivity", {"max_k": 2}),
        ("typhoon", {"samples": 20}),
    ],
)
def test_every_chart_of_a_study_has_numbers(rts24, study, settings):
    result = run_study(study, rts24, settings)
    items = [item for items in tabs_of(result).values() for item in items()]
    drawn = [item for item in items if isinstance(item, Chart) and item.figure["data"]]
    assert drawn
    for chart in drawn:
        table = numbers_of(chart, rts24.network)
        assert table.select_dtypes("number").size, chart.title
        assert table.columns.is_unique and all(table.columns), chart.title


def test_a_page_without_drawing_to_do_opens_on_its_charts_until_the_drawing_is_needed(tab):
    def room(tab):
        return next(
            name for name in region(tab, "workspace.className").split() if name.startswith("room-")
        )

    assert (room(tab), room(tab.do("set_room", "charts"))) == ("room-both", "room-charts")
    assert room(tab.do("set_focus", "tool", "der")) == "room-both"
    assert room(tab.do("set_focus", "tab", "Network").do("enlarge", "Network", 1)) == "room-charts"
    assert len(region(tab, "tab-body.children")) == 1
    assert room(tab.do("enlarge", "Network", None)) == "room-both"
    assert room(tab.do("visit", "/extreme-outages")) == "room-charts"
    assert room(tab.do("pick", {"bus": 3})) == "room-both"


@pytest.mark.parametrize(
    ("column", "words"),
    [
        ("wind_ms", "“Wind” must be at least 0 m/s and at most 200 m/s, not -5 m/s."),
        ("chance", "“Chance” must be at least 0 and at most 1, not -5."),
    ],
)
def test_a_refused_cell_is_named_by_its_heading(tmp_path, column, words):
    row = {EDITED_BY: "edit_curve", "part": "line", "point": 0, TYPED + column: "1"}
    assert Tab(Disk(tmp_path)).do("edit_cell", row, column, "-5").said == words
