"""Whether a plan holds on other storms: the default plan for Texas, with five seeds.

Each seed chooses its plan. Every plan is then judged on the storms of each seed's Risk, which no
search has seen.
"""

import numpy as np

from benchmarks.measure import duration, processor_seconds
from engine.formats.bundled import bundled_network
from engine.project.inputs import settings_in
from engine.project.project import Project
from engine.project.typed_settings import with_typed
from engine.results import amount, percent
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.studies.planning.candidates.candidate import measures_of
from engine.studies.planning.outcomes import REPORTING, outcome_for
from engine.studies.planning.search.choosing import choose


def plans_on_each_others_storms(project, seeds, **values):
    """Each seed's plan with its processor time, and the net benefits in millions, (plans, seeds)."""
    scenario, plans, net_benefits = project.scenario, [], []
    each = [
        settings_in(with_typed(project, "plan", values | {"seed": seed})[0], "plan")
        for seed in seeds
    ]
    for settings in each:
        plans.append(
            processor_seconds(lambda own=settings: choose(scenario, own, Runner(workers=1)).chosen)
        )
    for settings in each:
        runner, discounting = Runner(workers=1), settings.discounting
        outcome = outcome_for(REPORTING, scenario, settings, runner)
        built = outcome.with_each([measures_of(plan) for plan, _ in plans], runner, "")
        savings = [outcome.year.cost().value - one.year.cost().value for one in built]
        costs = [sum(one.lifetime_cost(discounting) for one in plan) for plan, _ in plans]
        net_benefits.append(discounting.annuity * np.array(savings) - costs)
    return plans, np.transpose(net_benefits)


def rows():
    texas = Project(Scenario(network=bundled_network("texas2000")))
    plans, net_benefits = plans_on_each_others_storms(texas, range(5))
    best = net_benefits.mean(axis=1).max()
    for seed, ((plan, seconds), own) in enumerate(zip(plans, net_benefits, strict=True)):
        titles = "; ".join(one.title(texas.scenario.network) for one in plan)
        yield (
            f"Seed {seed}, chosen in {duration(seconds)}: {titles}",
            f"{amount(own.mean(), 'M')} net, from {amount(own.min())} to {amount(own.max())} by the storms",
            f"{percent(1 - own.mean() / best)} under the best plan",
            "Pays on all; 10 %",
        )
