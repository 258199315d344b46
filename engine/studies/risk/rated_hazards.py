"""The hazards as the planner has set them up: those with a yearly rate, and the stress tests."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from typing import Any, NamedTuple, cast

from engine.arrays import Floats
from engine.consequence.events import EventSet
from engine.consequence.losses.event_loss import PLAIN, Detail
from engine.consequence.losses.event_loss_table import EventLossTable
from engine.consequence.settings import RestorationSettings
from engine.errors import InputError, excerpt, listing
from engine.hazards.catalogue import HAZARDS
from engine.hazards.fixed_duration import FixedDuration
from engine.hazards.hazard import SET_BY_YOU, Hazard
from engine.hazards.setups import HazardSetup
from engine.sampling.draws import stream
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.settings import Changes
from engine.sizing import is_small, is_very_large
from engine.studies.common_events import warnings_of
from engine.studies.risk.settings import RiskSettings
from engine.studies.shared_settings import ALL

_LONG_STEPS = 24


@dataclass(frozen=True, eq=False)
class RatedHazard:
    """One hazard as it is set up, with its yearly rate and the table of what its events lose."""

    title: str
    hazard: Hazard[Any]  # as its own study has it
    per_year: float  # 0 for a stress test
    rate_source: str
    table: EventLossTable  # with no rows until it is `solved`

    @property
    def events(self) -> Hazard[Any]:
        """Those of the table. They are the hazard's own, with a duration if they have none."""
        return cast(Hazard[Any], self.table.events)

    @property
    def samples(self) -> int:
        return int(self.hazard.settings.samples)

    @cached_property
    def yearly_weights(self) -> Floats:
        """Per row: the yearly rate × the sampling weight. Multiply by an event's loss, and take
        the mean, to get the expected loss in a year."""
        return self.per_year * self.table.weights

    @property
    def stated_per_year(self) -> float:
        """In the terms in which its rate is set: a 100-year flood stands for milder ones too."""
        own, stated = self.hazard.per_year, self.hazard.stated_per_year
        return self.per_year * (stated / own) if own and stated else self.per_year

    def solved(self, runner: Runner, detail: Detail = PLAIN) -> "RatedHazard":
        """With its table filled."""
        with runner.labelled(f"{self.title}: "):
            table = EventLossTable(self.table.events, detail).extended(self.samples, runner)
        return replace(self, table=table)

    def with_events(self, events: EventSet[Any]) -> "RatedHazard":
        """With an empty table of these events in place of its own."""
        return replace(self, table=EventLossTable(events))

    def uncertain(self) -> dict[str, Changes]:
        """Its assumptions that nobody knows well, each with another likely value."""
        return dict(self.events.settings.uncertain())

    def under(self, changes: Changes) -> "RatedHazard":
        """With these settings changed, on the same draws. A rate that was set moves as its own does."""
        events = self.events.under(changes)
        was, now = self.events.per_year, events.per_year
        per_year = self.per_year * (now / was if was and now else 1)
        return replace(self.with_events(events), per_year=per_year)


class Threats(NamedTuple):
    rated: list[RatedHazard]
    stress_tests: list[RatedHazard]
    warnings: list[str]  # about those with a rate
    notes: list[str]


# The purpose of every year that is reported, so that the risk and a plan tell of the same events.
YEARLY = "risk"


class Sampled(NamedTuple):
    """Each purpose has events of its own."""

    purpose: str
    share: float = 1.0  # of each hazard's usual number
    samples: int | None = None  # in place of that
    # Four times as quick, but it can double a storm's loss: never for a figure that is reported.
    in_order_of_failure: bool = False
    in_long_steps: bool = False  # on a large network; nor is this for a figure that is reported


def cases_in(settings: RiskSettings) -> list[HazardSetup]:
    """Those that the settings ask for."""
    setups = [one for one in settings.hazard_setups if one.is_whole]
    known = {one.title.casefold() for one in setups} | {ALL, *HAZARDS}
    for word in settings.hazards:
        if word.casefold() not in known:
            names = listing(list(dict.fromkeys([*HAZARDS, *(one.title for one in setups)])), 40)
            raise InputError(f"hazards: there is no hazard {excerpt(word)}; there are {names}")
    asked = {word.casefold() for word in settings.hazards} or {ALL}
    return [one for one in setups if asked & {ALL, one.kind, one.title.casefold()}]


def hazard_settings(setup: HazardSetup, scenario: Scenario, in_long_steps: bool) -> Any:
    """Followed through time where they can be, and under DC flow."""
    own = setup.settings.for_model(scenario).through_time(scenario).without_ac()
    if not (in_long_steps and isinstance(own, RestorationSettings)) or is_small(scenario.grid):
        return own
    steps = min(own.most_steps or _LONG_STEPS, _LONG_STEPS)
    return own.model_copy(update={"most_steps": steps})


def usual_samples(kind: type[Hazard[Any]], own: Any, scenario: Scenario, has_rate: bool) -> float:
    small, large = kind.yearly_samples(own) if has_rate else kind.planning_samples(own)
    return small if is_small(scenario.grid) else large / (6 if is_very_large(scenario.grid) else 1)


def threats_of(
    scenario: Scenario, settings: RiskSettings, sampled: Sampled, cases: Sequence[HazardSetup]
) -> Threats:
    found = Threats([], [], [], [])
    for case in cases:
        seed = stream(settings.seed, f"{sampled.purpose}/{case.hazard_type.title}")
        try:
            threat = _threat(case, scenario, settings, sampled, seed)
        except InputError as error:
            is_missed = case.settings.non_defaults() or settings.hazards
            (found.warnings if is_missed else found.notes).append(
                f"Left out: {case.title}, because {error}."
            )
            continue
        (found.rated if threat.per_year else found.stress_tests).append(threat)
        if threat.hazard.per_year and not threat.per_year:
            found.warnings.append(
                f"{case.title}: not counted, since no rate is known for this place."
            )
        if threat.per_year and case.settings.flow == "ac":
            found.notes.append(f"{case.title}: The yearly figures use DC flow.")
        if threat.events is not threat.hazard:
            is_set = "outage_hours" in settings.model_fields_set
            (found.notes if is_set else found.warnings).append(
                f"{case.title}: Its outages have no length of their own, and count for "
                f"{settings.outage_hours:g} h{'' if is_set else ' until you set one'}."
            )
    _count_nothing_twice(found)
    found.warnings.extend(
        f"{one.title}: {words}" for one in found.rated for words in warnings_of(one.events)
    )
    found.warnings.extend(
        f"“{one.title}” has a rate but no whole shape, and is left out."
        for one in settings.hazard_setups
        if not one.is_whole
    )
    if settings.hazards and ALL not in settings.hazards:
        found.notes.append(
            f"As asked, only these hazards were looked at: {listing([one.title for one in cases], 30)}."
        )
    return found


def _threat(
    case: HazardSetup,
    scenario: Scenario,
    settings: RiskSettings,
    sampled: Sampled,
    seed: int,
) -> RatedHazard:
    kind, own = case.hazard_type, hazard_settings(case, scenario, sampled.in_long_steps)
    if sampled.in_order_of_failure and isinstance(own, RestorationSettings):
        own = own.model_copy(update={"repair_order": "first-come"})

    def with_samples(samples: float) -> Hazard[Any]:
        return kind(
            scenario, own.model_copy(update={"seed": seed, "samples": max(2, round(samples))})
        )

    hazard = with_samples(settings.effort * usual_samples(kind, own, scenario, has_rate=False))
    if not (hazard.per_year and hazard.rate_source):
        return RatedHazard(case.title, hazard, 0.0, "", EventLossTable(hazard))
    own = own.for_a_year()
    usual = settings.effort * sampled.share * usual_samples(kind, own, scenario, has_rate=True)
    hazard = with_samples(sampled.samples or usual)
    lasting = (
        hazard if hazard.restoration_settings else FixedDuration(hazard, settings.outage_hours)
    )
    return RatedHazard(
        case.title, hazard, hazard.per_year or 0.0, hazard.rate_source, EventLossTable(lasting)
    )


def _count_nothing_twice(found: Threats) -> None:
    titles = {one.hazard.name: one.title for one in found.rated}
    for one in [one for one in found.rated if one.hazard.part_of in titles]:
        found.rated.remove(one)
        found.stress_tests.append(
            replace(one.with_events(one.hazard), per_year=0.0, rate_source="")
        )
        found.warnings.append(
            f"{one.title} stays a stress test: the rate of {titles[one.hazard.part_of]} already covers it."
        )
    _join_return_periods(found)
    for first, second in combinations(found.rated, 2):
        if first.hazard.overlaps(second.hazard):
            found.warnings.append(
                f"“{first.title}” and “{second.title}” reach the same assets, and both are counted. "
                "If they are one hazard, delete one or give each its own return period. "
                "If not, mark one as a hazard of its own."
            )


def _join_return_periods(found: Threats) -> None:
    """The most frequent of them keeps its title, and takes in the others."""
    titles = [
        one.title for one in sorted(found.rated, key=lambda one: -(one.hazard.stated_per_year or 0))
    ]
    rated = {one.title: one for one in found.rated}
    for pair in combinations(titles, 2):
        first, second = map(rated.get, pair)
        if not (first and second) or second.rate_source == SET_BY_YOU:
            continue
        if joined := first.hazard.joined_with(second.hazard):
            per_year = first.per_year * (joined.per_year or 0) / (first.hazard.per_year or 1)
            rated[first.title] = replace(
                first.with_events(joined), hazard=joined, per_year=per_year
            )
            del rated[second.title]
            found.notes.append(
                f"“{second.title}” is counted with “{first.title}”, as another return period of the "
                "same hazard. If it is not, mark it as a hazard of its own."
            )
    found.rated[:] = rated.values()
