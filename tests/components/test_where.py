"""The tables of loss by town and by bus, and the row of Contingencies that is drawn."""

import pytest
from pytest import approx

from components.figures.lost_load import lost_load
from components.figures.tabs import tabs_of
from components.figures.where import where_tab
from components.panels.grid import grid
from engine.formats.bundled import bundled_network
from engine.project.running import run_study
from engine.scenario import Scenario


def test_each_town_loses_the_load_of_its_substations():
    out = ["substation:Garland 1", "substation:Katy 3", "substation:Pasadena 2"]
    texas = Scenario(network=bundled_network("texas2000"), out=out)
    result = run_study("outage", texas, {"flow": "capacity"})
    towns, buses = where_tab(lambda: lost_load(result), texas)["Where"]()
    assert sorted(towns.frame["loss"]) == approx([174.28, 184.8, 221.92])
    assert towns.frame["town"].is_unique and "Garland" in set(towns.frame["town"])
    assert towns.frame["loss_share"].sum() == approx(1)
    assert buses.frame["loss"].sum() == approx(result.metrics["shed_mw"].value)


@pytest.mark.parametrize(
    ("study", "values", "metric"),
    [("hilp", {"samples": 50}, "elc_mw"), ("connectivity", {"max_k": 1}, "cut_off_mw")],
)
def test_a_study_that_says_where_has_the_table(rts24, study, values, metric):
    result = run_study(study, rts24, values)
    (buses,) = tabs_of(result)["Where"]()
    assert buses.frame["loss"].sum() == approx(result.metrics[metric].value, rel=0.05)


def test_the_contingency_that_is_drawn_is_marked(rts24):
    (table,) = tabs_of(run_study("contingencies", rts24), "shed", "7-8")["Ranking"]()
    rows = grid(table, rts24.network, 400).rowData
    assert [row["out"] for row in rows if row["drawn"]] == ["7-8"]
