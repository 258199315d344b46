import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from pytest import approx
from scipy import integrate, stats

from engine.errors import InputError
from engine.formats.bundled import bundled_network
from engine.formats.inputs.wind_table import read_wind
from engine.formats.reading import Reading
from engine.hazards.fragility.wind_repair import work_hours
from engine.hazards.windstorm.hazard import Windstorm
from engine.hazards.windstorm.settings import Settings
from engine.hazards.windstorm.tracing import all_routes, graph_of, short_routes, trace
from engine.project.running import run_study
from engine.scenario import Scenario
from engine.solver.load_shed.shed import ShedSolver
from engine.solver.load_shed.states import States
from tests.engine.hazards.typhoon.paper_networks import chances, one_line
from tests.grids import grid, random_grid, random_states, seeds

IEEE14 = Scenario(network=bundled_network("ieee14"))
ONE_LINE = Scenario(network=grid([0, 10], [(1, 2, 0.1, 0)], {1: 50}))


def test_one_line_matches_its_closed_form_availability():
    # It fails with chance 0.2 at each whole hour, and is down for 1 to 3 hours from its last failure.
    values = {
        "wind": {1: [15] * 240},
        "line_curve": [(0, 0.2)],
        "line_repair_hours": 1,
        "samples": 150,
    }
    result = run_study("windstorm", ONE_LINE, values)
    repair = stats.truncexpon(2, loc=1)
    # It is up at a moment if none of the whole hours within one repair time before it broke it.
    at_marks = 0.8**2 * repair.cdf(2) + 0.8**3 * repair.sf(2)
    hours = repair.ppf(np.linspace(0.0005, 0.9995, 1000))[:, None]
    at_any_time = np.mean(0.8 ** np.ceil(hours - np.linspace(0.005, 0.995, 100)))
    assert result.metrics["served_area"].value / 240 == approx(at_marks, abs=0.015)
    assert result.metrics["ens_mwh"].value == approx(10 * 240 * (1 - at_any_time), rel=0.05)


@pytest.mark.slow
def test_a_line_that_is_hit_while_out_is_back_one_repair_after_the_last_hit():
    values = {"wind": {1: [0, 0, 70, 70, 70, 0]}, "towers": False, "failures_per_year": 0}
    result = run_study("windstorm", ONE_LINE, values | {"samples": 1000})
    repair_hours = 10 * stats.truncexpon(2, loc=5).mean()
    assert result.metrics["ens_mwh"].value == approx(10 * (2 + repair_hours), rel=0.01)
    assert result.metrics["faults"].value == 1


def test_repair_times_follow_the_wind():
    draws = np.random.default_rng(0).random(2000)
    for wind_ms, least in ((20, 1), (21, 3), (40, 3), (41, 5)):
        assert (
            stats.kstest(
                work_hours(10, wind_ms, draws) / 10, stats.truncexpon(2, loc=least).cdf
            ).pvalue
            > 0.01
        )


def test_fragility_curves():
    assert Settings().line_chance(np.array([29.9, 30, (30 * 60) ** 0.5, 60])) == approx(
        [0, 0.00135, 0.5, 1], abs=1e-5
    )
    assert Settings(shape="linear").tower_chance(np.array([45, 66, 200.0])) == approx([0, 0.2, 1])


@given(seeds)
def test_route_counts_match_networkx(seed):
    network = random_grid(seed)
    ends = (network.branches.from_bus, network.branches.to_bus)
    count = len(network.buses)
    closed = ~random_states(network, seed, 1)[0, network.slots.branches]
    whole = nx.MultiGraph(zip(*ends, strict=True))
    damaged = nx.empty_graph(count, nx.MultiGraph)
    damaged.add_edges_from(np.transpose(ends)[closed])
    graph, source = graph_of(count, *ends), np.array([0])
    hops = nx.single_source_shortest_path_length(whole, 0)
    paths = [list(nx.all_simple_edge_paths(damaged, 0, bus)) for bus in range(count)]
    assert all_routes(graph, source, closed, 10**6)[:, 0].tolist() == list(map(len, paths))
    short = [sum(len(path) <= hops[bus] + 1 for path in found) for bus, found in enumerate(paths)]
    assert short_routes(graph, source, np.ones(len(closed), bool), closed)[:, 0].tolist() == short


@given(seeds)
def test_traced_power_sums_to_each_load_and_generator(seed):
    network = random_grid(seed)
    shed = ShedSolver(network).solve(random_states(network, seed, 1), flows=True)
    ends = (
        np.r_[network.branches.from_bus, network.links.from_bus],
        np.r_[network.branches.to_bus, network.links.to_bus],
    )
    served_mw = network.demand_mw - shed.bus_mw[0]
    buses = len(network.buses)
    power_mw = served_mw[:, None] * trace(
        graph_of(buses, *ends), np.arange(buses), shed.supply_mw[0], shed.flow_mw[0]
    )
    assert power_mw.sum(axis=1) == approx(served_mw, abs=1e-3)
    assert power_mw.sum(axis=0) == approx(shed.supply_mw[0], abs=1e-3)


def test_the_index_by_hand_and_in_the_papers_special_case():
    triangle = Scenario(
        network=grid([0, 30, 10], [(1, 2, 0.1, 0), (1, 3, 0.1, 0), (2, 3, 0.1, 0)], {1: 100}),
        weights={3: 3},
    )
    out = triangle.grid.intact(3)
    out[:, :3] = [[0, 0, 0], [0, 0, 1], [0, 1, 1]]
    assert Windstorm(triangle, Settings()).index.of(States.of(out)) == approx(
        [1, 0.5, 0.5 * 30 / 60]
    )
    # A second 1-2 adds routes to both loads, but they count only up to those of the grid without it.
    doubled = triangle.changed(measures=["parallel:1-2"])
    out = doubled.grid.intact(3)
    out[:, :4] = [[0, 0, 0, 0], [0, 0, 0, 1], [0, 0, 1, 0]]
    assert Windstorm(doubled, Settings()).index.of(States.of(out)) == approx([1, 1, (30 + 15) / 60])
    curve = run_study("windstorm", IEEE14, {"samples": 20, "routes": False}).tables["curve"]
    assert curve["index"].tolist() == approx(curve["served"].tolist(), abs=1e-6)
    assert curve["served"].min() < 0.7
    calm = run_study("windstorm", IEEE14, {"samples": 2, "wind_scale": 0, "failures_per_year": 0})
    assert (calm.metrics["index_area"].value, calm.metrics["ens_mwh"].value) == (approx(72), 0)


@pytest.mark.slow
def test_measures_and_experiments_point_the_right_way():
    result = run_study(
        "windstorm",
        IEEE14.changed(measures=["crews:4", "repair:0.8"]),
        {"samples": 30, "crews": 2, "experiment": "repair-times"},
    )
    assert result.change["ens_mwh"].high < 0
    assert result.metrics["ens_mwh"].value < result.metrics["first_come_ens_mwh"].value
    assert result.tables["experiment"]["ens_mwh"].is_monotonic_increasing
    assert "still off" in result.notes[0]


def test_lines_are_ranked_by_the_energy_they_cost():
    chain = Scenario(network=grid([0, 10, 30], [(1, 2, 0.1, 0), (2, 3, 0.1, 0)], {1: 50}))
    values = {"samples": 400, "wind": {1: [35] * 12}}
    result = run_study("windstorm", chain, values)
    safe = run_study("windstorm", chain.changed(lines={"2-3": {"cable": True}}), values)
    saved_mwh = result.metrics["ens_mwh"].value - safe.metrics["ens_mwh"].value
    assert result.tables["lines"].set_index("branch")["index_mwh"]["2-3"] == approx(
        saved_mwh, rel=0.03
    )


@pytest.mark.slow
def test_a_typhoons_energy_is_its_chance_of_failure_times_the_repair():
    line = one_line((22.2, 112.0), (22.5, 112.3))
    values = {"recovery": True, "samples": 3000, "tower_repair_hours": 10, "pressure_drop_hpa": 52}
    result = run_study("typhoon", line, values | {"model": "paper"})
    repair_hours = integrate.quad(lambda u: work_hours(10, 35, u), 0, 1)[
        0
    ]  # the wind stays under 40 m/s
    assert result.metrics["ens_mwh"].value == approx(
        chances(line, pressure_drop_hpa=52)[0] * repair_hours, rel=0.1
    )
    assert result.tables["recovery"]["served"].iloc[[0, -1]].tolist() == approx([1, 1], abs=0.02)


def test_wind_tables(command, tmp_path):
    wind, notes = read_wind(
        b"Hour;Region 2 (km/h);Region 1 (kt)\n1;36;10\n0;72;0\n", "w.csv", [1, 2]
    )
    assert (wind[2], wind[1]) == ([20, 10], approx([0, 5.1444]))
    assert "from km/h" in " ".join(notes)
    year = "time,wind_ms\n" + "".join(
        f"{hour},{50 if hour == 500 else 5}\n" for hour in range(1000)
    )
    (tmp_path / "wind.csv").write_text(year)
    result = command(
        "run",
        "windstorm",
        "--case",
        "ieee14",
        "--set",
        f"wind={tmp_path / 'wind.csv'}",
        "--set",
        "samples=5",
    )
    assert (len(result["tables"]["curve"]), "worst three days" in result["warnings"][-1]) == (
        72,
        True,
    )
    assert result["metrics"]["ens_mwh"]["value"] > 1000


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("hour,a\n0,5\n9,5\n", "line 3: 'a' has no value for the 8 hours before"),
        ("hour,a\n0,5\n1,gale\n", "line 3: a: 'gale' is not a number"),
        ("hour,a,b,c\n0,5,,5\n", "no values in 'b'"),
        ("hour,a\n0,-5\n", "line 2: 'a' has -5"),
        ("hour,a (Beaufort)\n0,5\n", "the unit must be"),
        ("hour,a,b\n0,5,5\n", "2 wind columns for 3 regions"),
    ],
)
def test_bad_wind_names_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read_wind(text.encode(), "w.csv", [1, 2, 3], Reading(units={"wind": "m/s"}))


def test_the_papers_check_with_three_lines_in_a_steady_wind():
    values = {"steady_wind_ms": 38, "exposed": "1-5,2-4,5-6", "towers": False, "routes": False}
    result = run_study("windstorm", IEEE14.changed(out=["1-2"]), values)  # so that load is lost
    assert result.metrics["served_area"].value < 70
    assert set(result.tables["lines"]["branch"]) == {"1-5", "2-4", "5-6"}
    assert result.metrics["index_area"].value == approx(result.metrics["served_area"].value)
    weather = Windstorm(IEEE14.changed(measures=["parallel:5-6"]), Settings(**values)).weather
    assert (weather.wind_ms == 38).all()
    assert (weather.corridors.of_branch >= 0).sum() == 4
    with pytest.raises(InputError, match="exposed: nothing connects"):
        run_study("windstorm", IEEE14, {"exposed": "1-14"})


def test_the_overall_index_is_the_mean_over_critical_loads():
    scenario = IEEE14.changed(measures=["parallel:5-6"])
    result = run_study("windstorm", scenario, {"samples": 3, "experiment": "critical-loads"})
    for one in (result, result.without_measures):
        assert len(one.tables["experiment"]) == 11
        assert one.metrics["overall_index_area"].value == approx(
            one.tables["experiment"]["index_area"].mean()
        )


def test_towers_cost_energy_after_the_index_has_ended():
    """In one hour of 150 m/s the line and its towers both fail. A repair takes 5 to 7 times its
    mean time, and 6 − 2 / (e² − 1) times on average, so towers add 40 hours times that."""
    line = Scenario(network=grid([0, 10], [(1, 2, 0.1, 0)], {1: 50}))
    values = {"wind": {1: [150] + [0] * 23}, "samples": 200, "experiment": "towers"}
    result = run_study("windstorm", line, values)
    added = result.metrics["tower_ens_mwh"]
    assert added.value == approx(10 * 40 * (6 - 2 / np.expm1(2)), rel=0.03)
    assert result.tables["experiment"]["index_area"].tolist() == [0, 0]
    assert "it ends at hour 24" in result.summary

    # Where lines withstand the wind that fells their towers, the index shows them too.
    strong = {"line_start_ms": 160, "line_collapse_ms": 200, "failures_per_year": 0, "samples": 5}
    assert "take the area from 24 to 0" in run_study("windstorm", line, values | strong).summary
