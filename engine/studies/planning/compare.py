"""A scorecard: several scenarios against every hazard, on the same events."""

from collections import Counter
from typing import Any, Literal

import numpy as np
import pandas as pd

from engine.errors import InputError, counted, listing
from engine.formats.scenario_file import scenario_from_plain
from engine.grid.names import describe
from engine.results import STUDY_WORDS, Result
from engine.sampling.estimates import Estimate, difference
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.settings import StudySettings, seed_setting, setting
from engine.studies.planning import hazard_trials
from engine.studies.planning.hazard_trials import HAZARDS, trial_of

MEASURES = ("der", "pv", "storage", "parallel", "harden", "crews", "repair")
COMPARED, warm_up = False, hazard_trials.warm_up


class Settings(StudySettings):
    effort: float = setting(
        2, "Effort", "Multiplies the number of events.", unit="×", ge=0.01, le=100
    )
    against: Literal["all", "hilp", "typhoon", "typhoon-risk", "windstorm", "cascade"] = setting(
        "all", "Against", "Each as set up on its own page."
    )
    seed: int = seed_setting()
    scenarios: tuple[dict[str, Any], ...] = setting(
        (), "Scenarios", "Those of the saved file.", place=""
    )
    hazards: dict[str, dict[str, Any]] = setting({}, "Hazards", "Each study's settings.", place="")

    @classmethod
    def from_work(cls, work: Any) -> dict[str, Any]:
        return {
            "scenarios": [scenario.model_dump(mode="json") for scenario in work.scenarios],
            "hazards": {
                hazard: work.settings[hazard] for hazard in HAZARDS if hazard in work.settings
            },
        }


def run(scenario: Scenario, settings: Settings, runner: Runner) -> Result:
    scenarios = [scenario_from_plain(plain, scenario.network) for plain in settings.scenarios] or [
        scenario
    ]
    hazards = tuple(HAZARDS) if settings.against == "all" else (settings.against,)
    rows, curves, courses, notes, first = [], [], [], [], scenarios[0]
    for done, hazard in enumerate(hazards):
        words = STUDY_WORDS[hazard]
        try:
            with runner.quietly(done / len(hazards), words):
                trial = trial_of(
                    hazard,
                    first,
                    settings.hazards.get(hazard, {}),
                    settings.seed,
                    settings.effort,
                    runner,
                )
                outcomes = [trial.outcomes(one) for one in scenarios]
        except InputError as error:
            notes.append(f"Left out: {words.lower()}, because {error}.")
            continue
        hours = np.linspace(
            0,
            max(
                [np.quantile([c[0][-1] for c in o.courses], 0.95) for o in outcomes if o.courses]
                + [1]
            ),
            150,
        )
        for one, outcome in zip(scenarios, outcomes, strict=True):
            loss = outcome.total.mean()
            change = difference(loss, outcomes[0].total.mean())
            rows.append(
                (
                    words,
                    one.name,
                    trial.unit,
                    loss.value,
                    loss.low,
                    loss.high,
                    change.value,
                    change.low,
                    change.high,
                    outcome.critical.mean().value,
                )
            )
            curves.append(
                outcome.total.exceedance("loss", rarest=1e-6, points=80).assign(
                    hazard=words, scenario=one.name
                )
            )
            if outcome.courses:
                shed_mw = np.mean(
                    [
                        shed[np.searchsorted(when, hours, side="right") - 1]
                        for when, shed in outcome.courses
                    ],
                    axis=0,
                )
                courses.append(
                    pd.DataFrame(
                        {
                            "hour": hours,
                            "served": 1 - shed_mw / max(one.grid.load_mw, 1e-9),
                            "hazard": words,
                            "scenario": one.name,
                        }
                    )
                )
    notes += ["The comparison uses DC flow."] * any(
        own.get("flow") == "ac" for own in settings.hazards.values()
    )
    if not rows:
        raise InputError(" ".join(notes))
    notes.append(
        "The comparison draws its own events, so each study alone agrees only within the intervals."
    )
    columns = [
        "hazard",
        "scenario",
        "unit",
        "loss",
        "low",
        "high",
        "change",
        "change_low",
        "change_high",
        "critical_loss",
    ]
    card = pd.DataFrame(rows, columns=columns)
    wins = card.loc[
        card[card["change_high"] < 0].groupby("hazard")["loss"].idxmin(), "scenario"
    ].value_counts()
    summary = f"No scenario is clearly better than “{first.name}”."
    if len(scenarios) == 1:
        summary = (
            "There is only one scenario. Duplicate it and change the copy, or make one from a plan."
        )
    elif len(wins):
        summary = (
            f"“{wins.index[0]}” loses least against {wins.iloc[0]} of "
            f"{counted(card['hazard'].nunique(), 'hazard')}. Changes are from “{first.name}”."
        )
    tables = {
        "scorecard": card,
        "exceedance": pd.concat(curves, ignore_index=True),
        "differences": differences(scenarios),
    }
    tables |= {"recovery": pd.concat(courses, ignore_index=True)} if courses else {}
    return Result(
        summary,
        {"scenarios": Estimate(len(scenarios)), "hazards": Estimate(card["hazard"].nunique())},
        tables,
        notes,
    )


def differences(scenarios: list[Scenario]) -> pd.DataFrame:
    """What each scenario has, or lacks, against the first."""

    def facts(one: Scenario) -> dict[str, list[str]]:
        buses = one.grid.buses
        return {
            "Measures": list(one.measures),
            "Out": describe(one.grid, one.state),
            "Critical loads": [f"bus {bus}" for bus in buses.id[buses.critical]],
            "Weights": [f"bus {bus} × {weight:g}" for bus, weight in one.weights.items()],
            "Load level": [f"{100 * one.load_scale:g} %"],
            "PV output": [f"{100 * one.pv_output:g} %"],
            "Line data": [
                f"{name} {line.model_dump(exclude_none=True)}" for name, line in one.lines.items()
            ],
            "Coordinates": [f"bus {bus} at {place}" for bus, place in one.coordinates.items()],
        }

    rows, usual = [], facts(scenarios[0])
    for one in scenarios[1:]:
        for what, own in facts(one).items():
            has, lacks = (
                listing(list((Counter(a) - Counter(b)).elements()), 30)
                for a, b in ((own, usual[what]), (usual[what], own))
            )
            rows += [(one.name, what, has, lacks)] * bool(has or lacks)
    return pd.DataFrame(rows, columns=["scenario", "what", "has", "lacks"])
