"""A new hazard or measure is a class and one line in a list. All else follows."""

import numpy as np
import pytest
from pytest import approx

from components.report.contents import Contents
from components.report.document import report_html
from engine.consequence.damage import Conditions, Event
from engine.project.running import run_project, run_study
from engine.scenario import Scenario
from tests.engine.hazards.valley import VALLEY
from tests.grids import STEADY, grid
from tests.own_hazard import Landslide
from tests.projects import project_of

pytestmark = pytest.mark.usefixtures("own_kinds")


@pytest.mark.slow
def test_it_is_assessed_ranked_and_restored():
    result = run_study("landslide", VALLEY, STEADY | {"samples": 2000})
    metrics, tables = result.metrics, result.tables
    for name, truth in (("expected_shed_mw", 25), ("ens_mwh", 550), ("eens_mwh_per_year", 27.5)):
        assert metrics[name].low < truth < metrics[name].high
        assert metrics[name].value == approx(truth, rel=0.05)
    assert tables["ranking"]["component"].tolist() == ["bus:3", "gen:4"]
    assert tables["ranking"]["index_mw"].tolist() == approx([15, 10], rel=0.05)
    assert tables["energy_ranking"]["component"].tolist() == ["gen:4", "bus:3"]
    assert tables["energy_ranking"]["index_mwh"].tolist() == approx([400, 150], rel=0.05)
    served = tables["recovery"].set_index("hour")["served"]
    assert [served.asof(hour) for hour in (5, 20, 41)] == approx([65 / 90, 80 / 90, 1], abs=0.01)
    assert tables["events"]["out"][0] == "gen:4, bus:3"


def test_one_crew_takes_the_substation_first_and_the_unit_then_restarts():
    values = STEADY | {"samples": 400, "crews": 1, "restart_hours": 5}
    worst = run_study("landslide", VALLEY, values).metrics["cvar95_mwh"]
    assert worst.value == approx(30 * 10 + 20 * (10 + 40 + 5))


@pytest.mark.slow
def test_it_gets_a_plan_from_every_kind_of_measure():
    result = run_study("plan", VALLEY, {"against": "landslide", "goal": "expected", "budget": 9})
    # The wall costs 6, and the line 0.1 for each of its assumed 30 km. DERs would cost 50.
    assert sorted(result.proposed) == ["reconductor:1-4:20", "wall:3:3"]
    assert (result.metrics["cost"].value, result.metrics["after"].value) == (approx(9), 0)
    assert result.settings["events_per_year"] == 0.05
    assert result.warnings[0] == "The slopes were never surveyed."


@pytest.mark.slow
def test_it_is_compared_checked_with_ac_and_reported():
    work = project_of(
        VALLEY, {"compare": {"against": "landslide"}, "landslide": STEADY | {"ac_samples": 10}}
    )
    work = work.added(VALLEY.changed(measures=["wall:4:1"]), "Walled")
    compared, assessed = run_project("compare", work), run_project("landslide", work)
    walled = compared.tables["scorecard"].iloc[1]
    assert walled["change_low"] < -200 < walled["change_high"] < 0
    assert assessed.change["expected_shed_mw"].value == approx(-5, rel=0.1)
    assert assessed.metrics["ac_corrected_mw"].value == approx(20, rel=0.1)
    report = report_html(Contents(work, [assessed, compared], every_chart=True))
    for words in ("Wall at bus 4: 1 m", "Shed caused by each asset", "Landslide: The slopes were"):
        assert words in report


def test_a_new_measure_works_against_the_other_hazards(command, tmp_path):
    words = ["--case", "rts24", "--set", "samples=500", "--add", "reconductor:10-12:300"]
    printed = command("run", "hilp", *words, "--add", "wall:3:1")
    assert printed["change"]["elc_mw"]["high"] < 0
    assert printed["warnings"][-1] == "These measures have no effect in this study: “Wall”."


def test_ders_are_sized_for_what_they_give_when_every_unit_is_derated(monkeypatch):
    still = Event((), conditions=Conditions(np.ones((5, 1)), np.full((5, 1), 0.25)))
    monkeypatch.setattr(Landslide, "event", lambda self, number: still)
    scenario = Scenario(
        network=grid([0, 0, 100, 0], [(1, 2, 0.1, 0), (1, 3, 0.1, 0), (1, 4, 0.1, 0)], {4: 200})
    )
    values = {"against": "landslide", "goal": "expected", "der_budget_mw": 80, "effort": 0.02}
    values |= STEADY | {"repair_order": "first-come"}
    result = run_study("plan", scenario, values)
    assert [result.metrics[name].value for name in ("before", "after")] == approx([250, 150], abs=1)
    assert "optimal" in result.notes[0]
