"""A scorecard: several scenarios against every hazard, on the same events."""

from collections import Counter
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import AfterValidator

from engine.consequence.by_bus import LOST_LOAD, lost_load_table
from engine.consequence.energy import Energy
from engine.consequence.standing import standing_shed_mw
from engine.errors import InputError, counted, listing
from engine.flow.model import CRITICAL
from engine.flow.shed import ANY_SHED_MW
from engine.formats.scenario_file import Work, scenario_from_plain
from engine.grid.names import describe
from engine.hazards.catalogue import HAZARDS
from engine.measures.measure import Measure
from engine.results import Result, amount
from engine.sampling.estimates import Estimate, difference
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.settings import Changes, StudySettings, seed_setting, setting
from engine.studies import common_events
from engine.studies.common_events import CommonEvents, Outcome, known_hazard
from engine.studies.study import Study

NEGLIGIBLE = 1e-4  # a change of this share of a loss is not worth a word
_ALL = "all"
_Against = Annotated[str, AfterValidator(lambda name: name if name == _ALL else known_hazard(name))]


class Settings(StudySettings):
    effort: float = setting(
        2, "Effort", "Multiplies the number of events.", unit="×", ge=0.01, le=100
    )
    against: _Against = setting(
        _ALL, "Against", "Each as set up on its own page.", choices=lambda: (_ALL, *HAZARDS)
    )
    seed: int = seed_setting()
    scenarios: tuple[dict[str, Any], ...] = setting(
        (), "Scenarios", "Those of the saved file.", place=""
    )
    hazards: dict[str, dict[str, Any]] = setting({}, "Hazards", "Each study's settings.", place="")

    @classmethod
    def from_work(cls, work: Work) -> dict[str, Any]:
        own = work.settings.get("compare", {}).get("hazards", {})
        return {
            "scenarios": [scenario.model_dump(mode="json") for scenario in work.scenarios],
            "hazards": {
                name: {**work.settings.get(name, {}), **own.get(name, {})}
                for name in HAZARDS
                if name in work.settings or name in own
            },
        }

    def feels(self, measure: type[Measure]) -> bool:
        return True


def run(scenario: Scenario, settings: Settings, runner: Runner) -> Result:
    listed = [scenario_from_plain(plain, scenario.network) for plain in settings.scenarios]
    scenarios = listed or [scenario]
    names = list(HAZARDS) if settings.against == _ALL else [settings.against]
    parts: dict[str, list[pd.DataFrame]] = {}
    warnings = []
    for done, name in enumerate(names):
        title, values = HAZARDS[name].title, settings.hazards.get(name, {})
        try:
            with runner.quietly(done / len(names), title):
                events = CommonEvents.drawn(
                    name, scenarios[0], values, "comparing", settings.seed, settings.effort, runner
                )
                outcomes = {one.name: events.outcome(one, located=True) for one in scenarios}
        except InputError as error:
            warnings.append(f"Left out: {title.lower()}, because {error}.")
            continue
        for table, rows in _tables(title, events.unit, outcomes).items():
            parts.setdefault(table, []).append(rows)
        warnings += [f"{title}: {words}" for words in common_events.warnings_of(events.hazard)]
        if values.get("flow") == "ac":
            warnings.append(f"{title}: The comparison uses DC flow.")
    if not parts:
        raise InputError(" ".join(warnings))
    tables = {table: pd.concat(rows, ignore_index=True) for table, rows in parts.items()}
    card = tables["scorecard"]
    card["standing_shed_mw"] = card["scenario"].map(
        {one.name: standing_shed_mw(one) for one in scenarios}
    )
    standing = card[card["standing_shed_mw"] > ANY_SHED_MW].drop_duplicates("scenario")
    if len(standing):
        words = [
            f"{amount(row.standing_shed_mw, 'MW')} in “{row.scenario}”"
            for row in standing.itertuples()
        ]
        warnings.append(
            f"The losses leave out what is shed before any event: {listing(words, 12)}."
        )
    return Result(
        _summary(card),
        {"scenarios": Estimate(len(scenarios)), "hazards": Estimate(card["hazard"].nunique())},
        tables | {"differences": differences(scenarios)},
        [
            "The comparison draws its own events, so each study alone agrees only within the intervals."
        ],
        warnings=warnings,
    )


def _tables(hazard: str, unit: str, outcomes: dict[str, Outcome]) -> dict[str, pd.DataFrame]:
    """One hazard's rows of each table."""
    first = next(iter(outcomes.values())).losses().mean()
    rows, curves = [], []
    for name, outcome in outcomes.items():
        loss, labels = outcome.losses().mean(), {"hazard": hazard, "scenario": name}
        change = difference(loss, first)
        rows.append({
            **labels, "unit": unit, "loss": loss.value, "low": loss.low, "high": loss.high,
            "change": change.value, "change_low": change.low, "change_high": change.high,
            "critical_loss": outcome.losses(CRITICAL).mean().value,
        })  # fmt: skip
        curves.append(outcome.losses().exceedance("loss", rarest=1e-6, points=80).assign(**labels))
    tables = {"scorecard": pd.DataFrame(rows), "exceedance": pd.concat(curves)}
    tables[LOST_LOAD] = pd.concat(
        lost_load_table(one.events.scenario.grid, {"loss": one.by_bus}).assign(
            hazard=hazard, scenario=name, unit=unit
        )
        for name, one in outcomes.items()
    )
    if followed := {name: one for name, one in outcomes.items() if isinstance(one, Energy)}:
        hours = np.linspace(0, max(one.end_hour(0.95) for one in followed.values()), 150)
        tables["recovery"] = pd.concat(
            one.served(hours)[["hour", "served"]].assign(hazard=hazard, scenario=name)
            for name, one in followed.items()
        )
    return tables


def _summary(card: pd.DataFrame) -> str:
    first = card["scenario"].iloc[0]
    if card["scenario"].nunique() == 1:
        return (
            "There is only one scenario. Duplicate it and change the copy, or make one from a plan."
        )
    # A scenario that has cut its load off beforehand has little left to lose, and is no better.
    sheds_more = card["standing_shed_mw"] > card["standing_shed_mw"].iloc[0] + ANY_SHED_MW
    better = (card["change_high"] < -NEGLIGIBLE * card["loss"]) & ~sheds_more
    wins = card.loc[card[better].groupby("hazard")["loss"].idxmin(), "scenario"].value_counts()
    unranked = ""
    if sheds_more.any():
        names = listing([f"“{name}”" for name in card["scenario"][sheds_more].unique()])
        unranked = f" Not ranked, for shedding more before any event: {names}."
    if not len(wins):
        return f"No scenario is clearly better than “{first}”.{unranked}"
    return (
        f"“{wins.index[0]}” loses least against {wins.iloc[0]} of "
        f"{counted(card['hazard'].nunique(), 'hazard')}. Changes are from “{first}”.{unranked}"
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
            if has or lacks:
                rows.append((one.name, what, has, lacks))
    return pd.DataFrame(rows, columns=["scenario", "what", "has", "lacks"])


def first_estimate(scenario: Scenario, settings: Settings) -> Changes | None:
    names = list(HAZARDS) if settings.against == _ALL else [settings.against]
    hazards = {name: settings.hazards.get(name, {}) for name in names}
    scenarios = max(len(settings.scenarios), 1)
    return common_events.first_comparison(scenario, scenarios, hazards, settings.effort)


STUDY = Study(
    "compare",
    "Comparison",
    Settings,
    run,
    compared=False,
    of_events=False,
    warm_up=common_events.warm_up,
    first_estimate=first_estimate,
)
