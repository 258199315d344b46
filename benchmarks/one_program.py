"""The plan beside one HiGHS program over the same events, on RTS-24.

The program is the extensive form: one DC dispatch for each event, all tied together by the DERs'
sizes and by a binary choice for each corridor that may be hardened. No load is critical here, since
one program cannot put critical load first in each event. Each time includes drawing the events.
"""

import numpy as np
from scipy import sparse

from benchmarks.measure import duration, faster, processor_seconds
from engine.formats.bundled import bundled_network
from engine.grid.corridors import corridors_of
from engine.measures.lines import Harden
from engine.measures.sources import Der
from engine.project.inputs import settings_in
from engine.project.project import Project
from engine.project.typed_settings import with_typed
from engine.results import amount, percent
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.solver.load_shed.highs import linear_program, solved
from engine.solver.load_shed.plain import branch_incidence, column_bounds, injection_matrix
from engine.solver.load_shed.shed import ShedSolver
from engine.studies.planning.candidates.candidate import measures_of
from engine.studies.planning.outcomes import CHOOSING, outcome_for
from engine.studies.planning.search.choosing import choose
from engine.studies.planning.settings import plannable

DERS = {"against": "hilp", "budget": 300}, [Der]
HARDENING_AND_DERS = (
    {"against": "typhoon-risk", "model": "paper", "goal": "expected", "budget": 200}
    | {"effort": 0.25},  # 250 storms, for HiGHS takes far longer with more
    [Der, Harden],
)
_GAP = 0.001  # to which HiGHS proves its optimum


def settings_for(scenario, values, kinds):
    options = {
        kind.kind(): kind.offer.model_dump() | {"allowed": kind in kinds} for kind in plannable()
    }
    return settings_in(
        with_typed(Project(scenario), "plan", values | {"options": options})[0], "plan"
    )


def planned_loss(scenario, settings):
    """The expected shed that the planner's choice leaves, on the events that chose it."""
    runner = Runner(workers=1)
    selection, seconds = processor_seconds(lambda: choose(scenario, settings, runner))
    outcome = outcome_for(CHOOSING, scenario, settings, runner)
    built = outcome.with_measures(measures_of(selection.chosen), runner)
    return built.loss("expected").value, seconds


def least_loss(scenario, settings):
    """The least that any choice within the budget leaves, from one program."""
    table = outcome_for(CHOOSING, scenario, settings, Runner(workers=1)).table
    events, grid, numbers = table.events, table.events.scenario.grid, np.arange(table.drawn)
    corridors, offer = corridors_of(grid, grid.branches.overhead), settings.offer(Harden)
    hardenings = [Harden(Harden.read_target(name), offer.size) for name in corridors.names]
    hardenings *= offer.allowed
    _, states, weights = events.states(numbers)
    holds = states.out & ~events.with_measures(hardenings).states(numbers).states.out
    # An event that sheds nothing and that no hardening changes needs no dispatch, nor does a repeat.
    matters = (table.rows.loss_mw[:, 0] > 0) | holds.any(axis=1)
    kinds, kind_of = np.unique(np.hstack([states.out, holds])[matters], axis=0, return_inverse=True)
    chances = np.bincount(kind_of, weights[matters]) / len(weights)

    model, buses = ShedSolver(grid).model, len(grid.buses)
    is_in_corridor = corridors.of_branch[:, None] == np.arange(len(hardenings))
    blocks = [_dispatch(model, *np.split(kind, 2), is_in_corridor) for kind in kinds]
    shed, low, high, shared, own, row_low, row_high = zip(*blocks, strict=True)
    prices = [settings.offer(Der).unit_cost] * buses + [
        one.price(grid, offer) for one in hardenings
    ]
    matrix = sparse.block_array(
        [[sparse.csr_array([prices]), None], [sparse.vstack(shared), sparse.block_diag(own)]]
    )
    highs = linear_program(
        np.r_[np.zeros(len(prices)), np.outer(chances / chances.mean(), shed[0]).ravel()],
        np.r_[np.zeros(len(prices)), *low],
        np.r_[[settings.offer(Der).size] * buses, np.ones(len(hardenings)), *high],
        matrix,
        np.r_[0, *row_low],
        np.r_[settings.budget, *row_high],
    )
    for column in range(buses, len(prices)):
        highs.setInteger(column)
    highs.setOptionValue("mip_rel_gap", _GAP)
    assert solved(highs)
    return highs.getObjectiveValue() * chances.mean()


def _dispatch(model, out, holds, is_in_corridor):
    """One event's columns: supply and shed, the DERs' output, flows and angles. Its rows are given
    over the shared columns (the DERs' sizes, then the hardenings), and over its own."""
    branches, buses = len(model.from_bus), len(model.demand_mw)
    up, holds = model.in_service & ~out, holds[:branches]
    low, high = column_bounds(model, up)
    may_close = up[:branches] | holds
    limit_mw = np.minimum(model.limit_mw, model.demand_mw.sum()) * may_close
    incidence, reactance = branch_incidence(model), 100 / model.susceptance
    widest = reactance @ limit_mw  # no two angles need to differ by more

    def own_rows(count, **parts):
        widths = {"units": len(low), "ders": buses, "flows": branches, "angles": buses}
        return sparse.hstack(
            [parts.get(name, sparse.csr_array((count, width))) for name, width in widths.items()]
        ).tocsr()

    def on_hardening(factors):
        return np.hstack([np.zeros((branches, buses)), factors[:, None] * is_in_corridor])[holds]

    every, shared_count = sparse.eye_array(buses), buses + is_in_corridor.shape[1]
    ohm = own_rows(branches, flows=sparse.diags_array(reactance), angles=-incidence.T)
    flows, closed = own_rows(branches, flows=sparse.eye_array(branches))[holds], up[:branches]
    balance = own_rows(buses, units=injection_matrix(model), ders=every, flows=-incidence)
    rows = [
        (np.zeros((buses, shared_count)), balance, model.demand_mw, model.demand_mw),
        (-np.eye(buses, shared_count), own_rows(buses, ders=every), -np.inf, 0),
        (np.zeros((closed.sum(), shared_count)), ohm[closed], 0, 0),
    ]
    for sign in (1, -1):  # a line that holds only if hardened carries flow only then
        rows.append((on_hardening(-limit_mw), sign * flows, -np.inf, 0))
        rows.append((on_hardening(np.full(branches, widest)), sign * ohm[holds], -np.inf, widest))
    columns, free = np.arange(len(low)), np.full(buses, np.inf)
    return (
        np.r_[columns >= model.first_shed, np.zeros(2 * buses + branches)],
        np.r_[low, np.zeros(buses), -limit_mw, -free],
        np.r_[high, free, limit_mw, free],
        sparse.csr_array(np.vstack([row[0] for row in rows])),
        sparse.vstack([row[1] for row in rows]),
        *(np.concatenate([np.broadcast_to(row[at], len(row[0])) for row in rows]) for at in (2, 3)),
    )


def rts24_without_critical_load():
    return Scenario(network=bundled_network("rts24"), critical=())


def rows():
    scenario = rts24_without_critical_load()
    for title, question in (
        ("300 MW of DERs against extreme outages, an LP", DERS),
        ("200 M of hardening and DERs against the paper's typhoons, a MILP", HARDENING_AND_DERS),
    ):
        settings = settings_for(scenario, *question)
        planned_mw, seconds = planned_loss(scenario, settings)
        least_mw, highs_seconds = processor_seconds(lambda own=settings: least_loss(scenario, own))
        yield (
            title,
            f"{amount(planned_mw, 'MW')} left, {percent(planned_mw / least_mw - 1)} above the "
            f"optimum, in {duration(seconds)}",
            faster(seconds, highs_seconds, "one program"),
            "1 %, 20 ×",
        )
