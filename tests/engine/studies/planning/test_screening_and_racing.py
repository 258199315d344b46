"""The screen against figures worked by hand, and a large network's search on small ones."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from benchmarks.seeds import plans_on_each_others_storms
from engine.measures.catalogue import parse_measure
from engine.project.running import run_study
from engine.scenario import Scenario
from engine.studies.planning.search.racing import Race
from engine.studies.planning.search.search import Search
from engine.studies.planning.subsample import subsample
from tests.engine.hazards.drawn.networks import AT_PLANT, pair
from tests.engine.studies.planning.test_business_case import ANNUITY, FLOOD, FLOOD_YEAR, run
from tests.engine.studies.planning.test_plan import only
from tests.grids import STEADY, grid
from tests.projects import project_of

WIDE_FLOOD = FLOOD | {"radius_km": 50, "crews": 100}


@pytest.fixture
def as_if_large(monkeypatch):
    monkeypatch.setattr("engine.sizing._SMALL_BUSES", 0)


def towns(loads_mw, lines=None):
    """Side by side where `WIDE_FLOOD` reaches them. Each has a line to a distant plant."""
    count = len(loads_mw)
    places = {"latitude": [5, *[0] * count], "longitude": 11 + 0.01 * np.arange(count + 1)}
    lines = lines or [(1, bus) for bus in range(2, count + 2)]
    branches = [(*ends, 0.1, 0) for ends in lines]
    return Scenario(network=grid([0, *loads_mw], branches, {1: 2000}, **places))


def buses_of(result):
    return sorted(parse_measure(one).target.bus for one in result.proposed)


@given(st.integers(1, 40))
def test_a_subsample_has_its_size_and_holds_every_smaller_one(count):
    importance = np.r_[np.arange(50.0) ** 3, 1e12]
    few, more = (subsample(np.arange(51), importance, one) for one in (count, count + 5))
    assert np.count_nonzero(few) == count
    assert (more[few > 0] > 0).all()
    assert (few[0], more[-1]) == (0, 1)


def test_a_subsamples_sum_is_unbiased():
    random = np.random.default_rng(0)
    importance = random.pareto(1.5, 100)
    values = importance * random.normal(1, 1, 100)
    sums = [subsample(np.arange(100) + 100 * k, importance, 12) @ values for k in range(1000)]
    assert np.mean(sums) == approx(values.sum(), abs=3 * np.std(sums) / np.sqrt(1000))


def test_the_screen_credits_a_barrier_with_only_the_failures_that_it_prevents():
    def screened(metres):
        options = only("barrier") | {"barrier": {"unit_cost": 2, "size": metres}}
        (row,) = run("plan", pair(), FLOOD, options=options).tables["screened"].itertuples()
        return row.screened_saving, row.screening

    assert screened(10) == (approx(FLOOD_YEAR * ANNUITY), "In the plan")
    assert screened(3) == (0, "Not simulated")


def test_at_the_value_that_an_empty_plan_names_its_nearest_miss_breaks_even():
    rare = FLOOD | {"return_years": 1000}
    empty = run("plan", pair(), rare)
    nearest = empty.tables["projects"].iloc[0]
    value = nearest["break_even_per_mwh"]
    judged = run("plan", pair(), rare, given=[nearest["measures"]], value_per_mwh=value)
    assert judged.metrics["net_benefit"].value == approx(0, abs=1e-6)
    assert (
        f"were worth {float(f'{value:.2g}'):,.0f} USD/MWh, where it now counts for 35,000"
        in empty.summary
    )


@pytest.mark.usefixtures("as_if_large")
def test_many_sites_are_grouped_and_just_those_that_pay_are_built():
    """A barrier costs 18 M and 2.5 M of upkeep. It saves 1.16 M for each MW, and a little repair."""
    loads_mw = [5, 40, 10, 30, 25, 12, 60, 22]
    values = {"options": only("barrier"), "shortlist": 1}
    result = run("plan", towns(loads_mw), WIDE_FLOOD, **values)
    assert buses_of(result) == [bus for bus, mw in enumerate(loads_mw, 2) if mw > 18]
    assert result.tables["projects"]["in_plan"].sum() == 2
    assert "screened 8 candidates" in result.notes[0]
    assert result.metrics["candidates_simulated"].value == 5
    within_budget = run("plan", towns(loads_mw), WIDE_FLOOD, budget=75, **values)
    assert buses_of(within_budget) == [3, 5, 6, 8]


@pytest.mark.usefixtures("as_if_large")
def test_substations_in_series_are_protected_together():
    in_a_row = towns([0, 0, 100], [(1, 2), (2, 3), (3, 4)])
    assert buses_of(run("plan", in_a_row, WIDE_FLOOD, options=only("barrier"))) == [2, 3, 4]


@pytest.mark.usefixtures("as_if_large")
def test_a_der_at_each_bus_is_as_large_as_its_own_load():
    no_plant = FLOOD | AT_PLANT | {"circle": "5:11", "intensity": 30, "return_years": 5}
    result = run("plan", towns([30, 70]), no_plant, options=only("der"))
    assert sorted(result.proposed) == ["der:2:30", "der:3:70"]


@pytest.mark.usefixtures("as_if_large")
def test_a_group_stops_at_the_target():
    """Each event cuts off one of 12 loads of 10 MW, so each DER saves a twelfth of the loss."""
    values = {"against": "hilp", "max_corridors": 1, "target": 5.5, "shortlist": 1}
    result = run_study("plan", towns([10] * 12), values | {"options": only("der")})
    assert len(result.proposed) in (6, 7)
    assert "The target is probably met" in result.summary


@pytest.mark.slow
@pytest.mark.usefixtures("as_if_large")
@pytest.mark.parametrize("seed", range(4))
def test_of_two_listed_projects_the_one_that_pays_is_chosen_though_few_events_reach_them(seed):
    """Each town floods in about one event of five. With the 15 events of the search alone, luck
    would often rank the two the wrong way round."""
    sometimes = WIDE_FLOOD | {"intensity": 0.8, "per_year": 1, "return_years": None}
    scenario, options = towns([50, 50]), {"effort": 1 / 6, "propose": False}
    each = (
        ANNUITY * run("risk", scenario, sometimes, samples=200).metrics["cost_per_year"].value / 2
    )
    walls = [
        {"name": name, "measures": [f"barrier:{bus}:9"], "cost": each / ratio, "upkeep": 0}
        for name, bus, ratio in (("Poor", 2, 0.6), ("Good", 3, 2.5))
    ]
    result = run("plan", scenario, sometimes, projects=walls, seed=seed, **options)
    assert result.proposed == ("barrier:3:9",)


@pytest.mark.slow
@pytest.mark.usefixtures("as_if_large")
def test_the_plans_of_three_seeds_pay_on_each_others_events():
    sometimes = STEADY | WIDE_FLOOD | {"intensity": 1.2, "return_years": 25}
    project = project_of(towns([5, 10, 20, 40, 80]), {"hazard": sometimes})
    values = {"hazards": "hazard", "effort": 0.3, "options": only("barrier")}
    _, net_benefits = plans_on_each_others_storms(project, range(3), **values)
    assert net_benefits.min() > 0
    assert net_benefits.mean(axis=1).min() > 0.9 * net_benefits.mean(axis=1).max()


@pytest.mark.usefixtures("as_if_large")
def test_a_target_only_adds_to_the_plan_that_pays():
    scenario, values = towns([5, 40, 10, 30]), {"options": only("barrier")}
    paying = run("plan", scenario, WIDE_FLOOD, **values)
    target = 0.5 * paying.metrics["after"].value
    assert buses_of(paying) == [3, 5]
    assert buses_of(run("plan", scenario, WIDE_FLOOD, target=target, **values)) == [3, 4, 5]


@pytest.mark.parametrize("seed", range(2))
def test_the_shortcuts_of_a_thorough_search_change_no_plan(seed, monkeypatch):
    """Spares pay alone, but not beside the barriers."""
    monkeypatch.setattr("engine.studies.planning.search.search._MOST_COMBINATIONS", 1)
    scenario = towns(np.random.default_rng(seed).uniform(15, 50, 3).round())
    flood, options = WIDE_FLOOD | {"return_years": 10}, only("barrier", "spares")
    far_behind, left_out = Search._far_behind, []

    def noting(search, plan):
        left_out.extend(far_behind(search, plan))
        return left_out

    monkeypatch.setattr(Search, "_far_behind", noting)
    quick = run("plan", scenario, flood, options=options)
    monkeypatch.setattr(Search, "_far_behind", lambda *_: [])
    monkeypatch.setattr(Race, "clearly_saves", lambda *_: False)
    assert left_out
    assert quick.proposed == run("plan", scenario, flood, options=options).proposed


def test_a_nearest_miss_has_the_figures_that_it_has_when_it_is_judged_alone():
    rare = FLOOD | {"return_years": 1000, "intensity": 1.0}
    nearest = run("plan", pair(), rare, samples=400).tables["projects"].iloc[0]
    judged = run("plan", pair(), rare, samples=400, given=[nearest["measures"]])
    assert not nearest["in_plan"]
    assert nearest["net_benefit"] == approx(judged.metrics["net_benefit"].value)
    assert "Lost load counts for 35,000 USD/MWh." in judged.summary


def test_a_target_that_is_out_of_reach_buys_nothing_that_hardly_helps():
    walls = [
        {"name": name, "measures": [f"barrier:{bus}:9"], "cost": 50, "upkeep": 0}
        for name, bus in (("City", 2), ("Farm", 3))
    ]
    values = {"projects": walls, "propose": False, "target": 0}
    result = run("plan", towns([100, 1, 20]), WIDE_FLOOD, **values)
    assert result.proposed == ("barrier:2:9",)
    assert result.summary.index("out of reach") < result.summary.index("So it pays")


def test_a_plan_that_pays_says_when_it_would_not():
    wall = {"name": "Wall", "measures": ["barrier:2:9"], "upkeep": 0}
    benefit = run("plan", towns([100]), WIDE_FLOOD, given=["barrier:2:9"]).metrics["benefit"].value

    def summary(ratio):
        projects = [wall | {"cost": benefit / ratio}]
        return run("plan", towns([100]), WIDE_FLOOD, projects=projects, propose=False).summary

    assert "It would lose with half the value of lost load" in summary(1.6)
    assert "would lose" not in summary(10)
