"""The study `plan`: which investment helps most."""

from engine.errors import InputError, listing
from engine.hazards.catalogue import warm_up_hazards
from engine.results import Result
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.studies.planning import business_case, one_hazard
from engine.studies.planning.goals import NET_BENEFIT
from engine.studies.planning.settings import Settings
from engine.studies.study import Study


def run(scenario: Scenario, settings: Settings, runner: Runner) -> Result:
    method = business_case if settings.goal == NET_BENEFIT else one_hazard
    if not settings.own_measures:
        return method.run(scenario, settings, runner)
    priced = tuple(str(one) for one in scenario.measures if one.offer)
    unpriced = [one for one in scenario.measures if not one.offer]
    if not priced:
        raise InputError("the scenario has no measure with a price, so there is nothing to judge")
    result = method.run(
        scenario.with_only(unpriced), settings.model_copy(update={"given": priced}), runner
    )
    if unpriced:
        result.warnings.append(f"With no price, these are taken as built: {listing(unpriced, 9)}.")
    return result


def with_plan(scenario: Scenario, result: Result) -> Scenario:
    """With all that the result proposes built."""
    if result.settings.get("own_measures") or not result.proposed:
        return scenario
    return scenario.changed(measures=[*scenario.measures, *result.proposed])


STUDY = Study(
    "plan",
    "Plan",
    Settings,
    run,
    compared=False,
    pass_growth=16,
    warm_up=warm_up_hazards,
    cautious_settings=lambda result: {"given": result.proposed},
)
