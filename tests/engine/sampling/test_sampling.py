import time
from concurrent.futures import ThreadPoolExecutor, wait
from threading import get_ident

import numpy as np
import pytest
from hypothesis import given
from pytest import approx
from scipy import stats

from engine.sampling import estimates
from engine.sampling import runner as runners
from engine.sampling.batching import batches
from engine.sampling.draws import stream, uniforms
from engine.sampling.losses import Losses
from engine.sampling.moments import Moments
from engine.sampling.runner import Runner
from tests.grids import seeds


def plain(losses):
    return Losses(losses, np.ones(len(losses)))


def test_draws_are_uniform_and_independent():
    draws = uniforms(3, "test", np.arange(20_000), 4)
    assert stats.kstest(draws.ravel(), "uniform").pvalue > 0.01
    columns = np.column_stack(
        [draws, np.roll(draws[:, 0], 1), uniforms(4, "test", np.arange(20_000))]
    )
    assert np.abs(np.corrcoef(columns.T) - np.eye(6)).max() < 0.025


def test_a_draw_depends_on_nothing_but_its_own_place():
    assert (uniforms(0, "a", [7], 3) == uniforms(0, "a", np.arange(10), 5)[7, :3]).all()
    assert (uniforms(0, "a", [7], 3) != uniforms(0, "b", [7], 3)).all()
    assert len({0, 1, stream(0, "a"), stream(1, "a"), stream(0, "b")}) == 5


def exponential(random, count):
    return plain(random.exponential(size=count))


def like_cascades(random, count):
    """Most events lose nothing, and the others a lognormal amount with σ = 2.43."""
    return plain(random.lognormal(0, 2.43, count) * (random.random(count) < 0.2))


def like_tail_sampling(random, count):
    """The same distribution, with half of the draws shifted into its tail and weighted down."""
    normal = random.normal(size=count) + 2 * (random.random(count) < 0.5)
    weights = 2 / (1 + np.exp(2 * normal - 2))
    return Losses(np.exp(2.43 * normal) * (random.random(count) < 0.2), weights)


def exponential_truth(tail):
    return 1, -np.log(tail), 1 - np.log(tail)


def lognormal_truth(tail):
    mean, z = 0.2 * np.exp(2.43**2 / 2), stats.norm.isf(tail / 0.2)
    return mean, np.exp(2.43 * z), mean * stats.norm.sf(z - 2.43) / tail


@pytest.mark.slow
@pytest.mark.parametrize("tail", [0.05, 0.01])
@pytest.mark.parametrize(
    ("draw", "truth"),
    [
        (exponential, exponential_truth),
        (like_cascades, lognormal_truth),
        (like_tail_sampling, lognormal_truth),
    ],
)
def test_every_interval_covers_the_closed_form_about_95_times_in_100(draw, truth, tail):
    random, (mean, var, cvar) = np.random.default_rng(0), truth(tail)
    covered = [
        [
            found.low <= value <= found.high
            for found, value in (
                (losses.mean(), mean),
                (losses.share_above(var), tail),
                (losses.value_at_risk(tail), var),
                (losses.conditional_value_at_risk(tail), cvar),
                (estimates.difference(halved.mean(), losses.mean()), -mean / 2),
            )
        ]
        for losses in (draw(random, 2000) for _ in range(600))
        for halved in [Losses(losses.sampled / 2, losses.weights)]
    ]
    assert np.mean(covered, axis=0) == approx([0.955] * 5, abs=0.035)


@pytest.mark.parametrize("draw", [like_cascades, like_tail_sampling])
def test_a_tail_with_too_few_events_has_no_upper_end(draw):
    found = draw(np.random.default_rng(0), 20).tail_risk("mwh")
    assert found["cvar99_mwh"].high == np.inf
    assert found["cvar99_mwh"].low < found["cvar99_mwh"].value


def test_cvar_is_the_mean_of_the_worst_events():
    losses = np.arange(1.0, 201)
    assert plain(losses).value_at_risk(0.05).value == 190
    assert plain(losses).conditional_value_at_risk(0.05).value == approx(losses[-10:].mean())


def test_outcomes_that_are_all_known_have_no_interval():
    known = Losses(np.ones(10), np.zeros(10), np.array([0.0, 10, 50]), np.array([0.9, 0.08, 0.02]))
    found = [known.mean(), known.share_above(0), *known.tail_risk("mw").values()]
    for estimate, value in zip(found, [1.8, 0.1, 10, 26, 50, 50], strict=True):
        assert (estimate.low, estimate.value, estimate.high) == approx([value] * 3)


def test_a_plain_share_has_wilsons_interval():
    for hits in (0, 3, 40):
        share = plain(1.0 * (np.arange(40) < hits)).share_above(0)
        expected = stats.binomtest(hits, 40).proportion_ci(method="wilson")
        assert (share.low, share.high) == approx(tuple(expected), abs=1e-6)


@given(seeds)
def test_moments_added_batch_by_batch_equal_those_of_the_whole(seed):
    random = np.random.default_rng(seed)
    terms = random.lognormal(0, 2, (300, 3)) - [0, 5, 100]
    first, second = np.sort(random.integers(0, 301, 2))
    added = Moments.of(terms[:first]) + Moments.of(terms[first:second]) + Moments.of(terms[second:])
    assert added.variance == approx(terms.var(axis=0, ddof=1))
    assert added.cubes == approx(300 * stats.moment(terms, 3))
    assert np.array(added.margins()) == approx(np.array(Moments.of(terms).margins()))


def test_paired_difference_is_sharper_than_either_estimate():
    before = np.random.default_rng(0).exponential(100, 1000)
    change = estimates.difference(estimates.mean(before * 0.99), estimates.mean(before))
    assert change.low < change.value < change.high < 0


def test_exceedance_starts_at_the_share_with_any_loss():
    losses = np.r_[np.zeros(600), np.random.default_rng(0).lognormal(size=400)]
    curve = plain(losses).exceedance("mw")
    assert curve["probability"].iloc[[0, -1]].tolist() == [0.4, 0.001]
    assert curve["probability"].tolist() == approx(
        [(losses >= level).mean() for level in curve["mw"]]
    )
    assert plain(losses).histogram("mw")["share"].sum() == approx(1)


def slow_sum(batch):
    time.sleep(0.02 * (batch.start == 0))
    return sum(batch)


def with_its_worker(batch):
    return sum(batch), get_ident()


def test_short_jobs_go_to_workers_only_once_they_have_added_up(monkeypatch):
    """Threads stand in for the processes, which are slow to start."""
    monkeypatch.setattr(runners, "ProcessPoolExecutor", lambda *_, **__: ThreadPoolExecutor(2))
    monkeypatch.setattr(runners, "available_cores", lambda: 2)
    monkeypatch.setattr(runners, "_ALONE_AT_FIRST_SECONDS", 0)

    def workers_used(runner):
        sums, workers = zip(*runner.answers(with_its_worker, batches(10, 3)), strict=True)
        assert sums == (3, 12, 21, 9)
        return workers

    with Runner() as runner:
        assert set(workers_used(runner)) == {get_ident()} and not runner._rehearsals
        runner.many_jobs_follow = True
        assert workers_used(runner)[0] == get_ident()
        wait(runner._rehearsals)
        assert get_ident() not in workers_used(runner)


def test_workers_answer_in_order_and_progress_rises():
    seen = []
    with Runner(lambda done, _: seen.append(done), workers=2) as runner, runner.part(0.5, 1):
        assert list(runner.map(slow_sum, batches(10, 3), "")) == [3, 12, 21, 9]
    assert seen == [0.5, 0.625, 0.75, 0.875, 1.0]
