"""What a process remembers is exactly what it would solve."""

from itertools import product
from unittest.mock import patch

import numpy as np
import pytest

from engine.consequence.restoration import remembering
from engine.consequence.restoration.remembering import remembering_solver
from engine.consequence.restoration.repair_rates import RepairRater
from engine.solver.load_shed.shed import ShedSolver
from engine.solver.load_shed.states import States
from tests.grids import grid, random_grid, random_states


def assert_same(found, plain):
    for name, values in vars(plain).items():
        np.testing.assert_array_equal(getattr(found, name), values, name, strict=True)


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "most_bytes"), [(0, 2**26), (1, 0)])
def test_grids_that_differ_in_one_thing_each_get_their_own_answers(seed, most_bytes):
    first, random = random_grid(seed, priorities=True), np.random.default_rng(seed)
    branches, units, none_out = first.branches, first.generators, first.intact(1)[0]
    wind = units.replace(fuel=["wind"] * len(units))
    variants = [
        (first, "dc", none_out),
        (first, "capacity", none_out),
        (first, "dc", np.arange(len(none_out)) < 2),
        (
            first.replace(branches=branches.replace(rating_mw=branches.rating_mw / 2)),
            "dc",
            none_out,
        ),
        (first.replace(island_rule="largest"), "dc", none_out),
        (first.replace(island_rule="grid-forming"), "dc", none_out),
        (first.replace(island_rule="grid-forming", generators=wind), "dc", none_out),
    ]
    out = random_states(first, seed, 2)
    out = out[random.integers(len(out), size=12)]
    shares = random.choice([0.5, 1], (2, 12, 1))
    with patch.object(remembering, "_MOST_BYTES", most_bytes):
        for every in (States.of(out), States(out, shares[0], shares[1] * units.capacity_mw)):
            for variant in variants:
                solver, plain = remembering_solver(*variant), ShedSolver(*variant)
                for states in (every.take(slice(3, 8)), every):
                    assert_same(solver.solve(states), plain.solve(states))
                    assert_same(solver.locate(states), plain.locate(states))
                    assert_same(solver.solve(states, prices=True), plain.solve(states, prices=True))


def test_another_solver_of_the_same_grid_solves_only_what_is_new():
    network = grid([0, 87.5], [(1, 2, 0.05, 61), (1, 2, 0.05, 62)], {1: 300})
    out = network.intact(3)
    out[[1, 2], [0, 1]] = True
    with patch.object(remembering, "_ANSWERS", remembering._Answers()):
        remembering_solver(network, "dc", out[0]).solve(out[:2])
        with patch.object(
            ShedSolver, "_answers", autospec=True, side_effect=ShedSolver._answers
        ) as spy:
            shed = remembering_solver(network.replace(name="Other"), "dc", out[0]).solve(out)
    assert shed.total_mw.tolist() == [0, 25.5, 26.5]
    assert sum(len(call.args[1].out) for call in spy.call_args_list) == 1


@pytest.mark.parametrize("seed", range(3))
def test_remembered_rates_of_repairs_equal_those_worked_out_anew(seed):
    network, random = random_grid(seed, priorities=True), np.random.default_rng(seed)
    tight = network.replace(
        branches=network.branches.replace(rating_mw=network.branches.rating_mw / 4)
    )
    slots = [random.permutation(network.slots.size)[:5] for _ in range(2)]
    damage = [np.eye(network.slots.size, dtype=bool)[own] for own in slots]
    cases = list(product([network, tight], [0.5, 1.0], damage, random.uniform(1, 50, (2, 5))))
    for own, load_scale, takes_out, hours in 2 * cases:
        rater = RepairRater(ShedSolver(own), load_scale)
        assert (rater.reconnecting(takes_out, hours) == rater._reconnecting(takes_out, hours)).all()
        assert (rater.relieving(takes_out, hours) == rater._relieving(takes_out, hours)).all()
