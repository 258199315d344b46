"""Ratings, the island rule, and wind and solar: in single states, and through time."""

import json
import re

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from pytest import approx

from components.figures.tabs import tabs_of
from components.pages.catalogue import PAGES
from components.server.store import Disk, result_key
from components.view import cautious_twin, known_result
from engine.consequence.damage import Damage, Event
from engine.consequence.restoration.restorer import Restoration
from engine.consequence.settings import RestorationSettings
from engine.grid.fuels import forms_grid, is_wind_or_solar
from engine.grid.network import Generators
from engine.project.former_defaults import former_defaults_in
from engine.project.running import run_project, run_study
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.solver.load_shed.shed import ShedSolver
from tests import FILES
from tests.grids import STEADY, grid, random_grid, random_states, seeds
from tests.oracles import least_shed, what_is_up
from tests.projects import set_in
from tests.tabs import Tab


def chain(fuel="wind", scheduled_mw=10):
    """Bus 1 has 100 MW of load and a large unit. Bus 2 has 30 MW, and a unit of 25."""
    network = grid([100, 30], [(1, 2, 0.1, 12)], {1: 500, 2: 25})
    return network.replace(
        generators=network.generators.replace(
            fuel=["coal", fuel], scheduled_mw=[120, scheduled_mw]
        ),
        branches=network.branches.replace(rating_b_mw=[15], rating_c_mw=[18]),
    )


def shed(network=None, study="outage", **fields):
    result = run_study(study, Scenario(network=network or chain(), **fields))
    return result.metrics["shed_mw"].value, result.metrics["consequential_mw"].value


def test_each_choice_by_hand():
    assert shed(renewables="nameplate") == (0, 0)
    assert [shed(rating=one)[0] for one in "abc"] == [8, 5, 2]
    assert shed(chain("gas")) == (0, 0)
    assert shed(out=["1-2"], island_rule="all", renewables="nameplate") == (5, 0)
    assert shed(out=["1-2"]) == (30, 30)
    assert shed(chain("gas"), out=["1-2"]) == (5, 0)
    assert shed(chain("gas"), out=["1-2"], island_rule="largest") == (30, 30)


def test_a_papers_own_study_keeps_its_rules_unless_the_planner_has_chosen():
    """The only line is out in every event, which leaves 30 MW of load with 25 MW of wind."""

    def lost(values, **chosen):
        result = run_study("hilp", Scenario(network=chain(), **chosen), {"threshold": 0} | values)
        return result.metrics["elc_mw"].value, result.settings["island_rule"]

    assert lost({}) == (5, "all")
    assert lost({}, island_rule="grid-forming") == (30, "grid-forming")
    assert lost({"paper_rules": False}) == (30 - 8, "grid-forming")  # 8 MW are shed anyway


@pytest.mark.parametrize(
    ("measure", "lost"),
    [
        ("der:2:2", 3),
        ("der:2:2:following", 30),
        ("storage:2:2:1", 3),
        ("storage:2:2:1:following", 30),
        ("pv:2:2", 30),
    ],
)
def test_a_grid_forming_source_lets_the_wind_run(measure, lost):
    fields = {"out": ["1-2"], "measures": [measure], "pv_output": 1, "renewables": "nameplate"}
    assert shed(island_rule="grid-forming", **fields)[0] == lost
    assert shed(island_rule="all", **fields)[0] == 3
    assert shed(island_rule="largest", **fields)[0] == 30


def test_fuels_in_the_words_of_several_formats():
    weather = [
        "Wind",
        "onwind",
        "offwind-ac",
        "Solar",
        "WND (Wind)",
        "SUN",
        "PV",
        "RTPV",
        "WT",
        "renewable",
    ]
    others = ["", "NG", "coal", "Hydro", "Nuclear", "WAT (Water)", "pumped storage", "Sync_Cond"]
    fuels = [*weather, *others, "Storage", "battery"]
    units = Generators(bus=[0] * len(fuels), capacity_mw=[1] * len(fuels), fuel=fuels)
    assert units.fuel[is_wind_or_solar(units)].tolist() == weather
    assert units.fuel[forms_grid(units)].tolist() == others


def test_what_the_file_lacks_for_a_choice_is_said():
    network = chain(scheduled_mw=np.nan)
    network = network.replace(branches=network.branches.replace(rating_c_mw=[0]))
    scenario = Scenario(network=network, rating="c", renewables="scheduled")
    result = run_study("outage", scenario)
    assert "no rating C for 1 of 1" in " ".join(result.warnings)
    assert "no schedule for 1 wind" in " ".join(result.notes)
    assert result.metrics["shed_mw"].value == approx(30 - 15 - 0.1 * 25)
    assert scenario.grid.branches.rating_mw.tolist() == [15]
    assert scenario.as_built.branches.rating_mw.tolist() == [12]


def test_systems_that_the_file_keeps_apart_each_keep_their_largest_island():
    network = grid(
        [50, 5, 20, 2], [(1, 2, 0.1, 0), (3, 4, 0.1, 0)], dict.fromkeys((1, 2, 3, 4), 60)
    )
    assert shed(network, island_rule="largest") == (0, 0)
    assert shed(network, island_rule="largest", out=["1-2", "3-4"]) == (7, 7)


@pytest.mark.slow
@given(seeds)
def test_the_largest_island_by_networkx(seed):
    network = random_grid(seed, awkward=False)
    network = network.replace(
        buses=network.buses.replace(load_mw=network.buses.load_mw + np.sqrt(network.buses.id + 1.5))
    )
    states = random_states(network, seed, 4)
    found, usual = (
        ShedSolver(network.replace(island_rule=rule)).solve(states) for rule in ("largest", "all")
    )
    assert (found.islands == usual.islands).all()
    for state, shed_mw in zip(states, found.total_mw, strict=True):
        live, _, _, bus_up = what_is_up(network, state)
        graph = nx.empty_graph(np.flatnonzero(bus_up).tolist())
        graph.add_edges_from(
            zip(network.branches.from_bus[live], network.branches.to_bus[live], strict=True)
        )
        kept = max(
            nx.connected_components(graph),
            key=lambda one: network.demand_mw[list(one)].sum(),
            default=set(),
        )
        only = state.copy()
        only[network.slots.buses] = ~np.isin(np.arange(len(bus_up)), list(kept))
        assert shed_mw == approx(least_shed(network, only), abs=1e-4)


@pytest.mark.parametrize("dispatch", ["as-needed", "look-ahead"])
def test_a_battery_helps_only_in_an_island_that_survives(dispatch):
    """Bus 2 is cut off for 4 hours. Its wind gives 25 of 30 MW, and its battery holds 20 MWh."""

    def lost_mwh(rule, battery):
        scenario = Scenario(
            network=chain(), island_rule=rule, renewables="nameplate", measures=[battery]
        )
        restoration = Restoration(
            scenario, RestorationSettings(storage_dispatch=dispatch, **STEADY)
        )
        trajectory = restoration.restore(Event((Damage((0,), 0.0, 4.0, "line"),)))
        return trajectory.steps.hours @ trajectory.loss_mw[:, 0]

    assert lost_mwh("all", "storage:2:10:2") == approx(0, abs=1e-3)
    assert lost_mwh("grid-forming", "storage:2:10:2") == approx(0, abs=1e-3)
    assert lost_mwh("grid-forming", "storage:2:10:2:following") == approx(120)
    assert lost_mwh("largest", "storage:2:10:2") == approx(120)


SMALL = {
    "hilp": ("elc_mw", ["samples=300"]),
    "typhoon": ("expected_shed_mw", ["samples=200", "options=0", "model=paper"]),
    "windstorm": ("ens_mwh", ["samples=10"]),
    "contingencies": ("shedding_states", []),
    "screening": ("worst_shed_mw", []),
}


@pytest.mark.parametrize("study", SMALL)
def test_every_study_takes_them_on_the_command_line(command, study):
    metric, settings = SMALL[study]
    words = ["run", study, "--case", "rts24", *(f"--set={one}" for one in settings)]
    usual, largest = command(*words), command(*words, "--set=island_rule=largest")
    assert largest["metrics"][metric]["value"] > usual["metrics"][metric]["value"]
    assert largest["settings"]["island_rule"] == "largest"
    is_papers = study in ("hilp", "typhoon", "windstorm")
    assert usual["settings"]["island_rule"] == ("all" if is_papers else "grid-forming")


def test_a_wrong_choice_is_refused(refusal):
    assert "island_rule" in refusal("run", "outage", "--case", "rts24", "--set", "island_rule=some")


@pytest.mark.parametrize(("near_pu", "is_dear"), [(0.001, True), (0.1, False)])
def test_a_priority_that_sheds_much_to_save_little_is_said(near_pu, is_dear):
    """The critical load alone fills 1-2, which also carries `near_pu` of what bus 3 takes."""
    lines = [(1, 2, 0.5, 50), (1, 3, near_pu, 0), (2, 3, 0.5 - near_pu, 0)]
    result = run_study(
        "outage", Scenario(network=grid([0, 100, 200], lines, {1: 400}), critical=[2])
    )
    assert result.metrics["shed_mw"].value == approx(200)
    assert any("at any price" in words for words in result.warnings) == is_dear


def test_progress_says_when_it_is_without_the_measures(rts24):
    said = []
    runner = Runner(lambda done, doing: said.append((done, doing)), workers=1)
    run_study("hilp", rts24.changed(measures=["der:19:100"]), {"samples": 100}, runner)
    assert {doing.startswith("Without") for done, doing in said if done > 0.5} == {False}
    without = [done for done, doing in said if doing.startswith("Without the measures")]
    assert (min(without), max(without)) == (0, 0.5)


def test_a_plan_puts_no_der_where_it_cannot_survive():
    network = grid([100, 30], [(1, 2, 0.1, 0)], {1: 500})
    settings = {"against": "hilp", "der_budget_mw": 30, "threshold": 0, "effort": 0.05}
    plans = [
        run_study("plan", Scenario(network=network, island_rule=rule), settings)
        for rule in ("all", "grid-forming", "largest")
    ]
    assert [plan.metrics["after"].value for plan in plans] == approx([0, 0, 30], abs=0.5)
    assert plans[2].proposed == ()
    assert run_study("plan", Scenario(network=network), settings).settings["island_rule"] == "all"
    given = settings | {"given": plans[0].proposed}
    judged = run_study("plan", Scenario(network=network, island_rule="largest"), given)
    assert judged.proposed == plans[0].proposed and judged.metrics["after"].value == approx(30)


def test_a_cautious_comparison_gives_its_own_losses(tmp_path):
    tab = Tab(Disk(tmp_path)).do("visit", "/compare").do("set_setting", "compare/against", "hilp")
    work = PAGES["/compare"].job_work(tab.work)
    tab.store.keep_result(result_key("compare", work), usual := run_project("compare", work))
    twin = cautious_twin("compare", work, usual)
    tab.store.keep_result(result_key("compare", twin), cautious := run_project("compare", twin))
    result = known_result(tab.store, "compare", work)
    usual_mw, cautious_mw = (one.tables["scorecard"]["loss"][0] for one in (result, cautious))
    said_mw = float(re.search(r"loses (\d+) MW", result.warnings[-1])[1])
    assert said_mw == approx(cautious_mw, rel=0.02) and said_mw > 2 * usual_mw
    assert "Cautious" in tabs_of(result)


def test_a_saved_project_keeps_the_former_defaults_until_one_click(tmp_path):
    stored = json.loads((FILES / "scenario-v3.json").read_text())
    stored["settings"]["plan"] = {"value_per_mwh": 35_000, "years": 20}
    stored["settings"]["windstorm"] = {"repeat_damage": False, "crews": 3}
    stored["settings"]["cascade"] = {"profile": [[1, 0.5]]}
    tab = Tab(Disk(tmp_path)).open_file("old.json", json.dumps(stored))
    assert tab.work.scenario.assumptions[1:] == ("all", "nameplate")
    assert set_in(tab.work, "windstorm") == {"crews": 3}
    assert set_in(tab.work, "cascade") == {"load_profile": [[1, 0.5]]}
    assert len(former_defaults_in(tab.work)) == 3
    tab.do("take_todays_defaults")
    assert {one.assumptions[1:] for one in tab.work.scenarios} == {("grid-forming", "scheduled")}
    assert set_in(tab.work, "plan") == {"years": 20} and not former_defaults_in(tab.work)
    assert tab.do("undo").work.shared.value_per_mwh == 35_000


def test_a_value_that_the_planner_types_is_no_former_default(tmp_path):
    tab = Tab(Disk(tmp_path)).do("set_setting", "risk/value_per_mwh", 10_000)
    assert not former_defaults_in(tab.work)
    tab.open_file("old.json", (FILES / "scenario-v3.json").read_text())
    tab.do("set_setting", "risk/value_per_mwh", 10_000).do("take_todays_defaults")
    assert tab.work.shared.value_per_mwh == 10_000


def test_choosing_what_is_usual_on_a_page_leaves_each_study_its_own(tmp_path):
    tab = Tab(Disk(tmp_path)).do("assume", "island_rule", "largest")
    assert tab.work.scenario.island_rule == "largest"
    assert tab.do("assume", "island_rule", "grid-forming").work.scenario.island_rule is None
    tab.do("visit", "/windstorm").do("assume", "island_rule", "grid-forming")
    assert tab.work.scenario.island_rule == "grid-forming"
