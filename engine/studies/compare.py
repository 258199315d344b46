"""A scorecard: several scenarios against every hazard, on the same events."""

from collections import Counter
from typing import Annotated, NamedTuple

import numpy as np
import pandas as pd
from pydantic import AfterValidator

from engine.consequence.by_bus import LOST_LOAD, lost_load_table
from engine.consequence.losses.any_table import LossTable
from engine.consequence.losses.event_loss import LOCATED
from engine.consequence.losses.event_loss_table import EventLossTable
from engine.consequence.losses.recovery import end_hour, served_curve
from engine.consequence.standing import standing_shed_mw
from engine.errors import InputError, counted, listing
from engine.grid.assumptions import Assumptions
from engine.grid.names import describe
from engine.grid.reference import Reference
from engine.grid.titles import titler
from engine.hazards.catalogue import HAZARDS, warm_up_hazards
from engine.hazards.setups import HazardList, HazardSetup, known_hazard
from engine.measures.measure import Measure
from engine.measures.naming import measure_words
from engine.results import Result, amount
from engine.rounding import displayed, estimated, size_of
from engine.sampling.estimates import Estimate, difference
from engine.sampling.runner import Runner
from engine.scenario import Line, Scenario
from engine.settings import setting
from engine.solver.load_shed.compiled.model import CRITICAL
from engine.solver.load_shed.shed import ANY_SHED_MW
from engine.studies.hazard_events import OwnEvents, warnings_of
from engine.studies.priority import priority_warnings_on_events
from engine.studies.risk.findings import valuation_notes
from engine.studies.risk.rated_hazards import counted_hazards
from engine.studies.risk.settings import RiskSettings
from engine.studies.risk.year import Year
from engine.studies.shared_settings import ALL, SharedSettings, YearlySettings
from engine.studies.study import Study

NEGLIGIBLE = 1e-4  # a change of this share of a loss is not worth a word
# A scenario's standing against one hazard. It is beaten if another loses clearly less.
UNBEATEN, BEATEN, NOT_RANKED = "unbeaten", "beaten", "not ranked"
_Against = Annotated[str, AfterValidator(lambda name: name if name == ALL else known_hazard(name))]


class Settings(YearlySettings):
    against: _Against = setting(
        ALL, "Against", "Each as set up on its own page.", choices=lambda: (ALL, *HAZARDS)
    )
    yearly: bool = setting(
        True,
        "Yearly money",
        "Whether the hazards that have a rate are also added up in money.",
        place="more",
    )
    scenarios: tuple[Scenario, ...] = ()

    FROM_PROJECT = (*YearlySettings.FROM_PROJECT, "scenarios")

    @property
    def hazard_kinds(self) -> list[str]:
        return super().hazard_kinds if self.against == ALL else [self.against]

    def setups_among(self, hazards: HazardList) -> tuple[HazardSetup, ...]:
        """Against footprints, of which there is none yet, it takes the made-up example."""
        whole = tuple(one for one in super().setups_among(hazards) if one.is_whole)
        return whole or (hazards.in_hand(self.against),)

    def feels(self, measure: type[Measure]) -> bool:
        return True


def run(scenario: Scenario, settings: Settings, runner: Runner) -> Result:
    scenarios, setups = list(settings.scenarios), list(settings.hazard_setups)
    parts: dict[str, list[pd.DataFrame]] = {}
    standing_mw = {one.name: standing_shed_mw(one) for one in scenarios}
    share = 0.5 if settings.yearly else 1
    warnings: list[str] = []
    left_out: list[str] = []
    notes = [
        "The losses in one event are those of each hazard's own page, and so keep a paper's rules. "
        "The yearly money is Risk's, which does not.",
    ]
    dear_priority: list[str] = []
    for done, setup in enumerate(setups):
        title = setup.title
        try:
            with runner.quietly(share * done / len(setups), title):
                own = OwnEvents.of(setup.without_ac(), scenarios[0], settings, runner)
                first = own.main_table(runner, LOCATED)
                outcomes = {one.name: first.on(one, runner) for one in scenarios}
        except InputError as error:
            left_out.append(f"Left out: {title.lower()}, because {error}.")
            (warnings if setup.is_set_up else notes).append(left_out[-1])
            continue
        for table, rows in _tables(title, own.unit, outcomes, standing_mw).items():
            parts.setdefault(table, []).append(rows)
        warnings += [f"{title}: {words}" for words in warnings_of(own.hazard)]
        dear_priority = dear_priority or priority_warnings_on_events(own.hazard, first.drawn)
        if setup.settings.flow == "ac":
            notes.append(f"{title}: The comparison uses DC flow.")
    if not parts:
        raise InputError(" ".join(left_out))
    tables = {table: pd.concat(rows, ignore_index=True) for table, rows in parts.items()}
    with runner.part(share, 1):
        yearly = _yearly(scenarios, settings, runner, warnings) if settings.yearly else None
    if yearly is not None:
        tables["yearly"] = yearly
        notes += valuation_notes(settings, scenario.grid)
    card = tables["scorecard"]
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
        _in_money(yearly, card, settings) + _summary(card),
        {"scenarios": Estimate(len(scenarios)), "hazards": Estimate(card["hazard"].nunique())},
        tables | {"differences": differences(scenarios)},
        notes,
        warnings=list(dict.fromkeys(warnings)) + dear_priority,
    )


def _yearly(
    scenarios: list[Scenario],
    settings: Settings,
    runner: Runner,
    warnings: list[str],
) -> pd.DataFrame | None:
    """An average year of each scenario, on the same events. None if no hazard has a rate."""
    own = RiskSettings.taken_from(SharedSettings.taken_from(settings))
    hazards = counted_hazards(
        scenarios[0], own.model_copy(update={"hazard_setups": settings.hazard_setups})
    )
    if not hazards.rated:
        return None
    years, rated = list[Year](), hazards.rated
    for done, scenario in enumerate(scenarios):
        if years:  # on as many events as the first scenario took
            rated = [one.with_events(one.events.on(scenario)) for one in years[0].hazards]
        with runner.part(done / len(scenarios), (done + 1) / len(scenarios)):
            years.append(Year.solved(rated, own, runner))
    warnings += [words for words in hazards.warnings if not words.startswith("Left out")]
    rows, counted_in = [], listing([one.title for one in rated], 30)
    for scenario, year in zip(scenarios, years, strict=True):
        cost, change = year.cost(), difference(year.cost(), years[0].cost())
        rows.append({
            "scenario": scenario.name, "eens_mwh_per_year": year.energy().value, "cost_per_year": cost.value,
            "low": cost.low, "high": cost.high, "change": change.value, "change_low": change.low,
            "change_high": change.high, "hazards": counted_in,
        })  # fmt: skip
    return pd.DataFrame(rows)


def _in_money(yearly: pd.DataFrame | None, card: pd.DataFrame, settings: Settings) -> str:
    """A sentence with a space after it, on the ranked scenario whose year costs least."""
    if yearly is None:
        return ""
    ranked = yearly[~yearly["scenario"].isin(verdict_of(card).not_ranked)]
    first, best = yearly.iloc[0], ranked.loc[ranked["cost_per_year"].idxmin()]
    money, change = (
        f"M {settings.currency}",
        Estimate(*best[["change", "change_low", "change_high"]]),
    )
    cost = displayed(Estimate(*first[["cost_per_year", "low", "high"]]), money)
    words = f"“{first['scenario']}” loses {cost.with_interval} a year"
    if not is_clear(change, first["cost_per_year"]):
        return f"{words}. "
    saving = estimated(size_of(change), money)
    return f"{words}, and “{best['scenario']}” {saving} less, not counting what measures cost. "


def _tables(
    hazard: str, unit: str, outcomes: dict[str, LossTable], standing_mw: dict[str, float]
) -> dict[str, pd.DataFrame]:
    """One hazard's rows of each table."""
    losses = {name: outcome.losses().mean() for name, outcome in outcomes.items()}
    first, ranks = next(iter(losses.values())), _ranks(losses, standing_mw)
    rows, curves = [], []
    for name, outcome in outcomes.items():
        loss, labels = losses[name], {"hazard": hazard, "scenario": name}
        change = difference(loss, first)
        rows.append({
            **labels, "unit": unit, "loss": loss.value, "low": loss.low, "high": loss.high,
            "change": change.value, "change_low": change.low, "change_high": change.high,
            "critical_loss": outcome.losses(CRITICAL).mean().value,
            "standing_shed_mw": standing_mw[name], "rank": ranks[name],
        })  # fmt: skip
        curves.append(outcome.losses().exceedance("loss", rarest=1e-6, points=80).assign(**labels))
    tables = {"scorecard": pd.DataFrame(rows), "exceedance": pd.concat(curves)}
    tables[LOST_LOAD] = pd.concat(
        lost_load_table(one.events.scenario.grid, {"loss": one.by_bus}).assign(
            hazard=hazard, scenario=name, unit=unit
        )
        for name, one in outcomes.items()
    )
    if followed := {name: one for name, one in outcomes.items() if isinstance(one, EventLossTable)}:
        hours = np.linspace(0, max(end_hour(one, 0.95) for one in followed.values()), 150)
        tables["recovery"] = pd.concat(
            served_curve(one, hours)[["hour", "served"]].assign(hazard=hazard, scenario=name)
            for name, one in followed.items()
        )
    return tables


def is_clear(change: Estimate, loss: float) -> bool:
    """Whether a change of this loss is worth a word, and its paired interval leaves its sign sure."""
    low, high = (change.value if end is None else end for end in (change.low, change.high))
    least = max(NEGLIGIBLE * loss, 1e-6)
    return low > least or high < -least


def _ranks(losses: dict[str, Estimate], standing_mw: dict[str, float]) -> dict[str, str]:
    """Each scenario against every other, event by event.

    One that has cut its load off beforehand has little left to lose. So it beats no scenario that
    sheds less before any event, and is not ranked at all if the first scenario does.
    """

    def sheds_more(one: str, other: str) -> bool:
        return standing_mw[one] > standing_mw[other] + ANY_SHED_MW

    def beats(one: str, other: str) -> bool:
        change = difference(losses[one], losses[other])
        is_less = change.value < 0 and is_clear(change, losses[other].value)
        return is_less and not sheds_more(one, other)

    ranked = [name for name in losses if not sheds_more(name, next(iter(losses)))]
    ranks = dict.fromkeys(losses, NOT_RANKED)
    for name in ranked:
        ranks[name] = BEATEN if any(beats(other, name) for other in ranked) else UNBEATEN
    return ranks


class Verdict(NamedTuple):
    """Over all the hazards of a scorecard."""

    best: list[str]  # the scenarios that no other beats against any hazard
    telling: int  # the hazards against which some scenario is beaten
    hazards: int
    not_ranked: list[str]


def verdict_of(card: pd.DataFrame) -> Verdict:
    beaten, ranked = card[card["rank"] == BEATEN], card[card["rank"] != NOT_RANKED]
    return Verdict(
        [name for name in ranked["scenario"].unique() if name not in set(beaten["scenario"])],
        beaten["hazard"].nunique(),
        card["hazard"].nunique(),
        list(card["scenario"][card["rank"] == NOT_RANKED].unique()),
    )


def quoted(names: list[str]) -> str:
    return listing([f"“{name}”" for name in names])


def _summary(card: pd.DataFrame) -> str:
    first = card["scenario"].iloc[0]
    if card["scenario"].nunique() == 1:
        return (
            "There is only one scenario. Duplicate it and change the copy, or make one from a plan."
        )
    verdict = verdict_of(card)
    against = f"against {verdict.telling} of {counted(verdict.hazards, 'hazard')}"
    if not verdict.telling:
        summary = f"No scenario is clearly better than “{first}”."
    elif not verdict.best:
        summary = "No scenario is best against every hazard: each loses clearly more against some."
    elif len(verdict.best) == 1:
        summary = f"{quoted(verdict.best)} loses least: it is clearly ahead {against}, and behind against none."
    else:
        summary = f"{quoted(verdict.best)} lose least, with no clear difference between them."
    if verdict.telling:
        summary += f" Changes are from “{first}”."
    if verdict.not_ranked:
        summary += f" Not ranked, for shedding more before any event: {quoted(verdict.not_ranked)}."
    return summary


def differences(scenarios: list[Scenario]) -> pd.DataFrame:
    """What each scenario has, or lacks, against the first: as it is spelled, and in words."""
    network = scenarios[0].network
    titled = titler(network)

    def at_bus(bus: int, fact: str = "") -> tuple[str, str]:
        return f"bus {bus}{fact}", f"{titled(Reference.at_bus(bus))}{fact}"

    def of_line(name: str, line: Line) -> tuple[str, str]:
        given = line.model_dump(exclude_none=True)
        words = ", ".join(f"{key.replace('_', ' ')} {value}" for key, value in given.items())
        return f"{name} {given}", f"{titled(name)}: {words}"

    def facts(one: Scenario) -> dict[str, list[tuple[str, str]]]:
        buses = one.grid.buses
        load, pv = f"{100 * one.load_scale:g} %", f"{100 * one.pv_output:g} %"
        return {
            "Measures": [(str(each), measure_words(each, network)) for each in one.measures],
            "Out": [(name, str(titled(name))) for name in describe(one.grid, one.state)],
            "Critical loads": [at_bus(bus) for bus in buses.id[buses.critical]],
            "Weights": [at_bus(bus, f" × {weight:g}") for bus, weight in one.weights.items()],
            "Load level": [(load, load)],
            "PV output": [(pv, pv)],
            "Assumptions": [(words, words) for words in one.assumptions.differences(Assumptions())],
            "Line data": [of_line(name, line) for name, line in one.lines.items()],
            "Routes": [("uploaded", "Uploaded")] if one.routes else [],
            "Coordinates": [at_bus(bus, f" at {place}") for bus, place in one.coordinates.items()],
        }

    rows, usual = [], facts(scenarios[0])
    for one in scenarios[1:]:
        for what, own in facts(one).items():
            has = list((Counter(own) - Counter(usual[what])).elements())
            lacks = list((Counter(usual[what]) - Counter(own)).elements())
            if has or lacks:
                spelled = [listing([fact[0] for fact in side], 30) for side in (has, lacks)]
                in_words = [listing([fact[1] for fact in side], 30) for side in (has, lacks)]
                rows.append((one.name, what, *spelled, *in_words))
    columns = ["scenario", "what", "has", "lacks", "has_in_words", "lacks_in_words"]
    return pd.DataFrame(rows, columns=columns)


def _first_scenario_s_losses(result: Result) -> str:
    card = result.tables["scorecard"]
    first = card[card["scenario"] == card["scenario"].iloc[0]]
    losses = [
        f"{estimated(Estimate(row.loss, row.low, row.high), row.unit)} to {row.hazard.lower()}"
        for row in first.itertuples()
    ]
    return f"“{first['scenario'].iloc[0]}” loses {listing(losses, 9)}."


STUDY = Study(
    "compare",
    "Comparison",
    Settings,
    run,
    compared=False,
    of_events=False,
    warm_up=warm_up_hazards,
    cautious_words=_first_scenario_s_losses,
)
