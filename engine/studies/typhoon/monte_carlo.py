"""Plain Monte Carlo, the paper's benchmark: a storm by its probability, then each line by its own."""

from functools import partial

import numpy as np

from engine.arrays import Floats
from engine.sampling import estimates
from engine.sampling.batching import batches
from engine.sampling.draws import paired_uniforms, weighted_picks
from engine.sampling.estimates import Estimate
from engine.sampling.runner import Runner
from engine.sizing import batch_size
from engine.studies.typhoon.damage import Events


def _shed_mw(events: Events, batch: range) -> Floats:
    exposure, samples = events.exposure, np.array(batch)
    seed = exposure.settings.seed
    storm = weighted_picks(seed, "plain storm", samples, events.probability)
    draws = paired_uniforms(seed, "plain typhoon", samples[:, None], exposure.first_branch)
    return events.solver.solve(events.states(draws < -np.expm1(-events.hazard[storm]))).total_mw


def monte_carlo_shed(events: Events, samples: int, runner: Runner) -> Estimate:
    grid = events.solver.grid
    work = batches(samples, batch_size(grid, events.solver.flow))
    shed_mw = np.concatenate(list(runner.map(partial(_shed_mw, events), work, "Plain Monte Carlo")))
    return estimates.mean(shed_mw, most=grid.load_mw)
