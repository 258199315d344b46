"""What a plan may hold, what is said of it, and the loss of once in 100 years."""

import numpy as np
import pytest
from pytest import approx

from components.figures.planning.sensitivity import break_even, tornado
from engine.hazards.drawn.settings import Settings as DrawnSettings
from engine.project.running import run_study
from engine.sampling.estimates import Estimate
from engine.sampling.losses import Losses
from engine.sampling.return_curve import ReturnCurve, once_in
from engine.scenario import Scenario
from engine.studies.planning.money import verdict_on
from engine.studies.planning.search.search import Search
from engine.studies.planning.search.supply import Found
from tests.engine.consequence.money import ANNUITY, FLOOD, run
from tests.engine.hazards.drawn.networks import AT_LOAD, pair
from tests.grids import grid


@pytest.mark.parametrize(
    ("net", "verdict"),
    [
        (Estimate(5, 1, 9), "pays"),
        (Estimate(-10, -31, 122), "undecided"),
        (Estimate(10, -31, 122), "undecided"),
        (Estimate(-10, -20, -1), "does not pay"),
        (Estimate(3), "pays"),
        (Estimate(0), "does not pay"),
    ],
)
def test_a_verdict_follows_the_interval(net, verdict):
    assert verdict_on(net) == verdict


def own(name, measure, cost, choice="free"):
    return {"name": name, "measures": [measure], "cost": cost, "upkeep": 0, "choice": choice}


@pytest.fixture
def credulous_search(monkeypatch):
    """Buys every candidate, as a search may on lucky events."""
    monkeypatch.setattr(
        Search, "_best_without_ders", lambda self: Found(self.forced.union(self.free), "All.")
    )


@pytest.mark.usefixtures("credulous_search")
def test_a_plan_keeps_only_what_gains_or_is_forced_in():
    projects = [
        own("Wall", "barrier:2:12", 5),
        own("Idle", "barrier:1:2", 3),
        own("Pet", "anchor:1", 1, "in"),
    ]
    result = run("plan", pair(), projects=projects, propose=False)
    assert result.proposed == ("barrier:2:12", "anchor:1")
    assert result.metrics["cost"].value == 6
    rows = {row["project"]: row for row in result.tables["projects"].to_dict("records")}
    assert (rows["Idle"]["in_plan"], rows["Idle"]["verdict"]) == (False, "does not pay")
    assert result.metrics["candidates_simulated"].value == 3
    assert "So it pays. Forced in, though at a loss: Pet." in result.summary
    assert result.tables["savings"]["verdict"].tolist() == ["pays"]


@pytest.mark.usefixtures("credulous_search")
@pytest.mark.parametrize(("share", "is_built"), [(0.4, True), (0.7, False)])
def test_projects_that_help_only_together_must_pay_together(share, is_built):
    both = FLOOD | {"circle": "0:10.5", "radius_km": 200}
    year = run("risk", pair(), both).metrics
    cost = share * ANNUITY * year["lost_load_cost_per_year"].value
    walls = [own(str(bus), f"barrier:{bus}:12", cost) for bus in (1, 2)]
    result = run("plan", pair(), both, projects=walls, propose=False)
    assert len(result.proposed) == 2 * is_built
    assert result.metrics["net_benefit"].value >= 0


@pytest.mark.slow
@pytest.mark.usefixtures("credulous_search")
def test_the_reported_events_have_no_say_in_the_plan():
    """At a cost near its benefit, a wall gains on some events and loses on others. So it wins
    its race for some seeds, and what is then reported may have either sign."""
    sometimes = FLOOD | {"intensity": 1.2}
    cost = ANNUITY * run("risk", pair(), sometimes, effort=1).metrics["cost_per_year"].value
    wall = [own("Wall", "barrier:2:12", cost)]
    rows = [
        run("plan", pair(), sometimes, projects=wall, propose=False, seed=seed)
        .tables["projects"]
        .iloc[0]
        for seed in range(12)
    ]
    assert len({(row["in_plan"], row["net_benefit"] > 0) for row in rows}) == 4


@pytest.mark.parametrize(
    ("changes", "side", "words"),
    [({"hours": 10}, "worse", "10 h"), ({"per_year": 0.05}, "better", "0.05")],
)
def test_an_uncertain_assumption_is_tried_once_as_a_fresh_run_has_it(
    changes, side, words, monkeypatch
):
    monkeypatch.setattr(DrawnSettings, "uncertain", lambda self: {"Guess": changes})

    def plan(flood):
        return run("plan", pair(), [flood, flood | {"name": "Coast"}], given=["barrier:2:12"])

    result = plan(FLOOD)
    (row,) = result.tables["sensitivity"].query("input == 'Guess'").to_dict("records")
    assert row[f"{side}_case"] == words
    assert row[f"net_benefit_{side}"] == approx(plan(FLOOD | changes).metrics["net_benefit"].value)
    assert "Guess" in tornado(result).figure["data"][0]["y"]
    assert break_even(result).frame["break_even"].iloc[-1] == "Pays at any that was tried"


def test_sensitivity_has_each_uncertain_assumption_once():
    curve = AT_LOAD | {"intensity": 2, "return_years": 50, "start": "steady"}
    inputs = run("plan", pair(), curve, given=["barrier:2:3"]).tables["sensitivity"]["input"]
    for words in ("long outages", "Islands", "flatter", "steeper"):
        assert inputs.str.contains(words).sum() == 1, words


def test_an_empty_plan_shows_where_its_nearest_miss_would_start_paying(monkeypatch):
    monkeypatch.setattr(DrawnSettings, "uncertain", lambda self: {"Guess": {"per_year": 0.08}})
    avoided = ANNUITY * run("risk", pair()).metrics["cost_per_year"].value
    result = run("plan", pair(), projects=[own("Wall", "barrier:2:12", 3 * avoided)], propose=False)
    assert result.proposed == ()
    assert "nearest miss, “Wall”" in tornado(result).title
    table = break_even(result)
    found = dict(table.frame[["input", "break_even"]].to_numpy())
    assert table.title == "Where it would start paying"
    assert (found["Hazard rate"], found["Guess"]) == ("3 × the rates", "Before 0.08")


def test_one_event_reads_as_its_mean_at_its_own_period_and_as_bad_luck_at_longer_ones():
    losses = Losses(np.array([0.0, 10, 20, 90]), np.ones(4))
    one_event = [ReturnCurve(losses, np.zeros(4, int), 0.01)]
    assert [once_in(one_event, years).value for years in (99, 100, 200, 400)] == [0, 30, 30, 90]
    four_events = [ReturnCurve(losses, np.arange(4), 0.01)]
    assert [once_in(four_events, years).value for years in (100, 200, 400)] == [0, 20, 90]


def test_once_in_100_years_is_the_100_year_event_and_lies_on_the_curve():
    flood = FLOOD | {"intensity": 1.2, "per_year": 0.01}
    result = run("risk", pair(), flood, effort=0.2)
    century, year = result.metrics["century_cost"], result.metrics["cost_per_year"]
    assert (century.value, century.low, century.high) == approx(
        (100 * year.value, 100 * year.low, 100 * year.high)
    )
    curve = result.tables["exceedance"]
    assert curve["event_cost"][curve["return_period_years"] <= 100.001].max() == approx(
        century.value
    )
    study = run_study("hazard", pair(), flood | {"samples": 100}).metrics
    assert 0 < study["century_shed_mw"].value == approx(study["expected_shed_mw"].value)


def test_on_a_curve_of_return_periods_once_in_100_years_is_the_100_year_flood():
    """A hundred substations, so that the flood's cost depends on its depth and little on luck."""
    count = 100
    places = {"latitude": [5, *[0] * count], "longitude": 11 + 0.0003 * np.arange(count + 1)}
    lines = [(1, bus, 0.1, 0) for bus in range(2, count + 2)]
    town = Scenario(network=grid([0, *[1] * count], lines, {1: 200}, **places))
    flood = AT_LOAD | {"intensity": 1.2, "start": "steady", "crews": 1000}
    event = run("risk", town, flood | {"per_year": 0.01}).metrics["cost_per_year"].value * 100
    result = run("risk", town, flood | {"return_years": 100}, samples=200)
    century = result.metrics["century_cost"].value
    assert century == approx(event, rel=0.15)
    curve = result.tables["exceedance"]
    assert curve["event_cost"][curve["return_period_years"] <= 100.001].max() == approx(century)


def test_a_frequent_event_that_seldom_does_harm_reads_as_that_harm():
    certain = run("risk", pair()).metrics["century_cost"].value
    seldom = run("risk", pair(), FLOOD | {"intensity": 0.8, "per_year": 1}, effort=0.4).metrics
    assert 0 < seldom["cost_per_year"].value < 0.3 * certain
    assert seldom["century_cost"].value == approx(certain, rel=0.01)
