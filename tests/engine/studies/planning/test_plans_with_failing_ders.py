"""What a plan adds meets the hazard too, in the search's shortcuts as in a fresh run."""

from itertools import combinations

import pytest
from pytest import approx

from engine.measures.catalogue import parse_measure
from engine.project.inputs import settings_in
from engine.project.running import run_study
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.studies.planning.settings import plannable
from engine.studies.risk.rated_hazards import counted_hazards
from tests.engine.consequence.money import ANNUITY, run
from tests.engine.hazards.drawn.networks import AT_LOAD, EVERYWHERE, pair
from tests.grids import grid
from tests.projects import project_of

pytestmark = pytest.mark.slow

COLD = EVERYWHERE | {"kind": "temperature", "intensity": -30, "hours": 24, "per_year": 0.1}
FLOOD = AT_LOAD | {"intensity": 1.2, "per_year": 0.1}
QUAKE = EVERYWHERE | {"kind": "earthquake", "intensity": 0.3, "per_year": 0.1, "crews": 2}
ONLY_DERS = {
    kind.kind(): kind.offer.model_dump() | {"allowed": kind.any_size} for kind in plannable()
}


@pytest.mark.parametrize(
    ("footprint", "measures"),
    [
        (COLD, ["der:2:130", "weatherise:2", "storage:2:20:2"]),
        (FLOOD, ["der:2:50", "barrier:2:1", "pv:2:20"]),
        (QUAKE, ["der:2:50", "anchor:2", "crews:1"]),
    ],
)
def test_the_ledger_equals_a_fresh_run(footprint, measures):
    scenario, runner = pair(fuel="gas"), Runner(workers=1)
    values = settings_in(
        project_of(scenario, {"hazard": footprint, "risk": {"hazards": "hazard"}}), "risk"
    )
    (threat,) = counted_hazards(scenario, values.model_copy(update={"samples": 16})).rated
    table = threat.solved(runner).table
    built = tuple(map(parse_measure, measures))
    options = [one for count in (1, 2, 3) for one in combinations(built, count)]
    for option, quick in zip(options, table.with_each(options, runner, ""), strict=True):
        fresh = table.on(scenario.with_added(option), Runner(workers=1))
        assert quick.by_duration_mwh == approx(fresh.by_duration_mwh), option
        assert quick.repair_cost == approx(fresh.repair_cost), option


def test_a_der_in_the_cold_saves_what_a_fresh_run_says_and_is_not_bought():
    before, after = (
        run("risk", pair(fuel="gas", measures=one), COLD, effort=0.1).metrics["cost_per_year"].value
        for one in ([], ["der:2:130"])
    )
    judged = run("plan", pair(fuel="gas"), COLD, effort=0.1, given=["der:2:130"])
    assert judged.metrics["benefit"].value == approx(ANNUITY * (before - after))
    assert 0.6 * before < after < before
    # At this price it would pay twice over if it never failed.
    price = {"der": ONLY_DERS["der"] | {"unit_cost": ANNUITY * before / 260, "upkeep": 0}}
    assert run("plan", pair(fuel="gas"), COLD, effort=0.1, options=ONLY_DERS | price).proposed == ()


def two_towns():
    """The cold reaches the plant and the larger town, but not the smaller one beyond it."""
    places = {"latitude": [0] * 3, "longitude": [10, 10.5, 20], "kv": [138] * 3}
    network = grid([0, 60, 40], [(1, 2, 0.1, 0), (2, 3, 0.1, 0)], {1: 150}, **places)
    return Scenario(network=network.replace(generators=network.generators.replace(fuel=["gas"])))


def test_every_goal_puts_ders_where_they_survive():
    cold = COLD | {"per_year": 1, "start": "steady"}
    by_net = run("plan", two_towns(), cold, effort=0.1, options=ONLY_DERS, shortlist=1)
    values = {"against": "hazard", "goal": "expected", "der_budget_mw": 50, "effort": 0.15} | cold
    by_loss = run_study("plan", two_towns(), values)
    assert [parse_measure(one).target.bus for one in by_net.proposed] == [3]
    assert by_loss.proposed == ("der:3:50",)
