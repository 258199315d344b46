"""A substation in the dashboard: found, taken out as one chip, and put back."""

from components.panels import scenario_panel
from components.panels.search import search
from components.server.store import Disk
from engine.formats.bundled import bundled_network
from engine.scenario import Scenario
from tests.tabs import Tab

STRUCTURE = ("connectivity", "delivery")


def test_it_is_found_taken_out_and_put_back(tmp_path):
    tab = Tab(Disk(tmp_path)).do("choose_network", "", "texas2000")
    first = search(tab.work.scenario, "garland 1", None)[0]
    assert first["label"] == "GARLAND 1 (substation at 5350), 2 buses"
    assert tab.do("tap", first["value"]).out == ["bus:5350", "bus:5351"]
    panel = str(scenario_panel.panel(tab.work))
    assert "Out: 1'" in panel and "Span('GARLAND 1')" in panel and "bus:" not in panel
    assert tab.take_out(first["value"]).out == []

    tab.do("set_focus", "tool", "der").do("tap", first["value"])
    assert "choose one of them" in tab.said and not tab.work.scenario.measures


def test_both_pages_of_structure_look_at_one_area(tmp_path):
    tab = Tab(Disk(tmp_path)).do("set_setting", "connectivity/min_kv", 230)
    studies = map(tab.do("choose_structure_area", "area", "3").work.settings_of, STRUCTURE)
    assert [(one.area, one.min_kv) for one in studies] == [(3, 230), (3, None)]
    studies = map(tab.do("choose_structure_area", "area", "1").work.settings_of, STRUCTURE)
    assert [(one.area, one.min_kv) for one in studies] == [(1, None), (1, None)]  # all 138 kV


def test_a_name_is_found_before_its_neighbours_in_the_same_town():
    texas = Scenario(network=bundled_network("texas2000"))
    assert search(texas, "granbury", None)[0]["label"].startswith("GRANBURY")
