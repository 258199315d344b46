"""Whatever is counted in money is repaired by limited crews, with mutual aid."""

import pytest
from pytest import approx

from engine.hazards.cascade.hazard import UNIT
from engine.project.running import run_study
from engine.scenario import Scenario
from engine.studies.catalogue import settings_type
from engine.studies.risk.rated_hazards import counted_hazards
from tests.grids import grid
from tests.projects import risk_settings

# Five loads, each on a line of its own.
STAR = Scenario(
    network=grid(
        [0, *[10] * 5],
        [(1, bus, 0.1, 0) for bus in range(2, 7)],
        {1: 100},
        latitude=[22.3, 22.2, 22.5, 22.4, 22.1, 22.3],
        longitude=[112.4, 112.0, 112.3, 111.9, 111.7, 112.1],
    )
)


def counted(study, **own):
    values = {"hazards": study, "rates": f"{study}:0.1"}
    settings = risk_settings(STAR, values | {f"{study}.{key}": one for key, one in own.items()})
    (threat,) = counted_hazards(STAR, settings.model_copy(update={"samples": 2})).rated
    return threat.hazard


@pytest.mark.parametrize(
    ("study", "own"),
    [
        ("windstorm", {}),
        ("cascade", {}),
        ("typhoon", {"model": "paper"}),
        ("typhoon-risk", {"model": "paper"}),
    ],
)
def test_a_paper_keeps_its_unlimited_crews_on_its_own_page_only(study, own):
    assert settings_type(study).checked(own).on(STAR).crews is None
    usual, chosen = counted(study, **own).settings, counted(study, **own, crews=7).settings
    assert (usual.crews, usual.aid_crews) == (2, 2)
    assert (chosen.crews, chosen.aid_crews) == (7, None)


def test_two_crews_start_at_once_and_two_more_after_48_hours():
    """All five lines fail in the first hour, and each takes 50 to 70 hours."""
    hazard = counted("windstorm", wind={1: [70]}, towers=False)
    repairs = hazard.restoration.repairs(hazard.event(0))
    first_done = min(repair.end for repair in repairs)
    assert sorted(repair.start for repair in repairs) == approx([0, 0, 48, 48, first_done])


def test_a_unit_that_a_cascade_takes_out_waits_for_no_line_crew():
    hazard = counted("cascade", crews=1)
    repairs = [one for k in range(40) for one in hazard.restoration.repairs(hazard.event(k))]
    assert {one.start for one in repairs if one.damage.kind == UNIT} == {0}
    assert any(one.start > 0 for one in repairs)


def test_a_plan_against_one_hazard_has_a_benefit_and_so_limited_crews():
    """With a crew for every fault, a third would save nothing."""
    storm = {"wind": {1: [70]}, "towers": False}
    values = {"against": "windstorm", "given": ["crews:1"], "effort": 0.03} | storm
    assert run_study("plan", STAR, values).metrics["reduction"].value > 0
