"""The studies by name, and the one way to run them."""

import importlib
import time
from collections.abc import Mapping
from types import ModuleType
from typing import Any

from engine.errors import InputError, excerpt, listing, located
from engine.flow.shed import ANY_SHED_MW, Flow, ShedSolver, warm_up
from engine.formats.scenario_file import Work
from engine.grid.names import describe, spoken
from engine.results import Result, amount
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.settings import SampledSettings, StudySettings

# Each study's name, and its module in this package.
STUDIES = {
    "outage": "outages.outage",
    "contingencies": "outages.contingencies",
    "screening": "outages.screening",
    "hilp": "outages.hilp",
    "typhoon": "typhoon.one_storm",
    "typhoon-risk": "typhoon.all_storms",
    "windstorm": "windstorm.study",
    "cascade": "cascade.study",
    "connectivity": "structure.connectivity",
    "delivery": "structure.delivery",
    "plan": "planning.plan",
    "compare": "planning.compare",
}
_OF_EVENTS = ("hilp", "typhoon", "typhoon-risk", "windstorm", "cascade", "delivery", "plan")


def study_module(study: str) -> ModuleType:
    """It has `Settings`, `run`, and `MEASURES`: the kinds of measure that affect it.

    It sets `COMPARED = False` if a second run without the measures would tell nothing, and
    has a `warm_up` if it needs compiled code of its own.
    """
    if study not in STUDIES:
        raise InputError(f"there is no study {excerpt(study)}; choose from {', '.join(STUDIES)}")
    return importlib.import_module(f".{STUDIES[study]}", __package__)


def settings_for(study: str, values: Mapping[str, Any]) -> StudySettings:
    model: type[StudySettings] = study_module(study).Settings
    return model.checked(values)


def check_settings(settings: Mapping[str, Mapping[str, Any]]) -> None:
    for study, values in settings.items():
        with located(f"settings of {study}"):
            settings_for(study, values)


def prepare() -> None:
    """Load every study, and compile what they need, ahead of the first question."""
    for study in STUDIES:
        _compile(study)


def _compile(study: str) -> None:
    warm_up()
    getattr(study_module(study), "warm_up", lambda: None)()


def values_in(study: str, work: Work) -> dict[str, Any]:
    return {**work.settings.get(study, {}), **study_module(study).Settings.from_work(work)}


def run_work(study: str, work: Work, runner: Runner | None = None) -> Result:
    return run_study(study, work.scenario, values_in(study, work), runner)


def _run(study: str, scenario: Scenario, settings: Any, runner: Runner) -> Result:
    corrected = getattr(settings, "ac_samples", None) and settings.flow != "ac"
    with runner.part(0, 0.3 if corrected else 1):
        result: Result = study_module(study).run(scenario, settings, runner)
    if corrected:
        from engine.studies.planning.ac_correction import add_correction  # it loads every hazard

        with runner.part(0.3, 1):
            add_correction(study, scenario, settings, result, runner)
    return result


def _standing_shed(scenario: Scenario, flow: Flow) -> str:
    solver = ShedSolver(scenario.grid, flow)
    shed_mw = float(solver.solve(scenario.state[None]).total_mw[0])
    words = f" The scenario sheds {amount(shed_mw, 'MW')} before any event, and that is counted in."
    return words if shed_mw > ANY_SHED_MW else ""


def run_study(
    study: str,
    scenario: Scenario,
    values: Mapping[str, Any] | None = None,
    runner: Runner | None = None,
) -> Result:
    """Run a study. With measures it also runs without them, on the same events."""
    module = study_module(study)
    settings = settings_for(study, values or {})
    runner = runner or Runner(workers=1)
    runner.report(0.0, "Loading the solver")
    _compile(study)
    began = time.perf_counter()
    kinds = {measure.kind() for measure in scenario.parsed_measures}
    effective = set(module.MEASURES) - set(settings.idle_measures())
    compare = bool(kinds & effective) and getattr(module, "COMPARED", True)
    with runner.part(0, 0.5 if compare else 1):
        result = _run(study, scenario, settings, runner)
    if compare:
        with runner.part(0.5, 1):
            same = settings.without_measures(scenario)
            if isinstance(
                same, SampledSettings
            ):  # exactly as many events, wherever the first run stopped
                counts = {
                    key: count for key, count in result.settings.items() if key.endswith("samples")
                }
                same = same.model_copy(update=counts | {"precision": None})
            before = _run(study, scenario.without_measures(), same, runner)
        result.compare_with(before)
    if idle := sorted(kinds - effective):
        result.notes.append(f"These measures have no effect in this study: {listing(idle)}.")
    if (out := describe(scenario.grid, scenario.state)) and study not in ("outage", "compare"):
        result.notes.insert(
            0, f"Already out, in every event: {listing([spoken(name) for name in out])}."
        )
    if study in _OF_EVENTS:
        result.summary += _standing_shed(scenario, getattr(settings.without_ac(), "flow", "dc"))
    result.study = study
    result.seconds = time.perf_counter() - began
    result.settings = settings.model_dump(mode="json") | result.settings
    return result
