"""The studies by name, and the one way to run them."""

import time
from contextlib import suppress
from typing import Any

from engine.compiled import mark_of_compiling
from engine.consequence.territory import territory_lead, territory_note
from engine.errors import InputError, excerpt, listing
from engine.grid.assumptions import Assumptions
from engine.grid.names import describe
from engine.grid.titles import title_listing
from engine.hazards.catalogue import HAZARDS, regional_titles
from engine.results import Result, amount
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.settings import StudySettings
from engine.sizing import is_small
from engine.solver.load_shed.shed import warm_up
from engine.studies.compare import study as compare
from engine.studies.early_answers import ShowEarly, in_passes, mark_as_early
from engine.studies.one_hazard.study import study_of
from engine.studies.outages import contingencies, outage, powerflow, screening
from engine.studies.planning import study as plan
from engine.studies.risk import study as risk
from engine.studies.structure import connectivity, delivery
from engine.studies.study import Inputs, Study


def studies() -> dict[str, Study[Any]]:
    """Every study, with one for each hazard."""
    listed: list[Study[Any]] = [
        outage.STUDY,
        powerflow.STUDY,
        contingencies.STUDY,
        screening.STUDY,
        *map(study_of, HAZARDS.values()),
        connectivity.STUDY,
        delivery.STUDY,
        risk.STUDY,
        plan.STUDY,
        compare.STUDY,
    ]
    return {study.name: study for study in listed}


def study_named(name: str) -> Study[Any]:
    known = studies()
    if name not in known:
        raise InputError(f"there is no study {excerpt(name)}; choose from {', '.join(known)}")
    return known[name]


def settings_type(study: str) -> type[StudySettings]:
    return study_named(study).settings_type


def prepare() -> None:
    """Compile what every study needs, ahead of the first question."""
    for study in studies().values():
        _compile(study)
    with suppress(OSError):  # where nothing can be kept, every start is a first one
        mark_of_compiling().touch()


def _compile(study: Study[Any]) -> None:
    warm_up()
    if study.warm_up:
        study.warm_up()


def run(
    name: str,
    inputs: Inputs[Any],
    runner: Runner | None = None,
    show_early: ShowEarly | None = None,
) -> Result:
    """Run a study. `show_early` is given each of its early answers, which change no result."""
    study, scenario = study_named(name), inputs.scenario
    settings = inputs.settings.on(scenario)
    scenario, runner = scenario.assuming(settings.usual_assumptions), runner or Runner(workers=1)
    runner.threads_suit = not is_small(scenario.grid) and vars(settings).get("flow") != "ac"
    runner.many_jobs_follow = study.has_many_jobs
    is_compiled = mark_of_compiling().exists()
    runner.report(
        0.0,
        "Loading the solver"
        if is_compiled
        else "Preparing the solver, which the first time takes a minute",
    )
    _compile(study)
    began = time.perf_counter()

    def run_pass() -> Result:
        result = _with_and_without_measures(study, inputs, runner)
        if runner.this_pass.is_early:
            mark_as_early(result, runner.this_pass)
        result.seconds = time.perf_counter() - began
        return result

    return in_passes(run_pass, runner, show_early, study.pass_growth) if show_early else run_pass()


def _with_and_without_measures(study: Study[Any], inputs: Inputs[Any], runner: Runner) -> Result:
    """With measures, the study also runs without them, on the same events."""
    settings = inputs.settings.on(inputs.scenario)
    scenario = inputs.scenario.assuming(settings.usual_assumptions)
    kinds = {type(measure) for measure in scenario.measures}
    idle = {kind for kind in kinds if not settings.feels(kind)}
    compared = study.compared and kinds != idle
    if compared:  # first, so that the run with measures solves only the events that they can change
        with runner.part(0, 0.5), runner.labelled("Without the measures: "):
            before = study.answer(inputs.without_measures(), runner)
    with runner.part(0.5 * compared, 1):
        result = study.answer(inputs, runner)
    if compared:
        result.compare_with(before)
        _warn_of_standing_shed(result)
    if idle:
        words = listing(sorted(f"“{kind.title}”" for kind in idle))
        result.warnings.append(f"These measures have no effect in this study: {words}.")
    if study.of_events and (out := describe(scenario.grid, scenario.state)):
        words = title_listing(scenario.network, out, 5)
        result.warnings.insert(0, f"Already out, in every event: {words}.")
    add_assumptions(result, scenario, settings.usual_assumptions, study.assumes)
    _name_territory(result, scenario, study)
    result.study, result.titles = study.name, regional_titles(scenario.grid)
    result.idle_settings[study.name] = settings.idle_names()
    result.settings = settings.model_dump(mode="json", exclude={"hazard_setups"}) | result.settings
    return result


def _name_territory(result: Result, scenario: Scenario, study: Study[Any]) -> None:
    """Say first of all whose losses these are."""
    result.summary = territory_lead(scenario, study.counts_territory) + result.summary
    if scenario.has_territory and study.counts_territory:
        result.settings["territory"] = scenario.territory_name
        result.notes.append(territory_note(scenario))


def add_assumptions(
    result: Result, scenario: Scenario, usual: Assumptions, count: bool = True
) -> None:
    """Say what the scenario assumes, and what had to be assumed about its measures."""
    assumptions, network = scenario.assumptions, scenario.network
    result.notes += scenario.system.notes
    if (scenario.system.grid.generators.kind == "pv").any() and not scenario.pv_output:
        result.notes.append(
            "In figures for a single moment, added PV gives nothing: its pv_output is 0."
        )
    if count:
        result.settings |= assumptions._asdict()
        result.notes += assumptions.notes(network, usual)
        result.warnings += assumptions.warnings(network)
    elif assumptions != usual:
        result.warnings.append(
            "Ratings, the island rule and renewables play no part in this study."
        )


def _warn_of_standing_shed(result: Result) -> None:
    change = result.change.get("standing_shed_mw")
    if change and abs(change.value) > 1e-3:
        result.warnings.append(
            f"The measures also {'raise' if change.value > 0 else 'lower'} the shed before any event "
            f"by {amount(abs(change.value), 'MW')}. The events' loss leaves that out, "
            "and load that is served beforehand can be lost."
        )
