"""The plan of greatest net benefit against every hazard that has a yearly rate."""

from collections.abc import Sequence

import numpy as np

from engine.consequence.losses.event_loss import LOCATED_AND_RANKED, PLAIN
from engine.consequence.standing import standing_shed_mw
from engine.errors import InputError, counted, listing
from engine.measures.catalogue import parse_measure
from engine.results import Result, amount
from engine.rounding import displayed, estimated, from_to
from engine.sampling.estimates import Estimate, scaled
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.sizing import is_small
from engine.solver.load_shed.compiled.model import CRITICAL
from engine.studies.assess import standing_sentence
from engine.studies.planning.judging import Judged, judge, without_losers
from engine.studies.planning.money import UNDECIDED, verdict_sentence
from engine.studies.planning.net_benefit import NetBenefitSearch, work_to_weigh
from engine.studies.planning.pricing import cost_warnings, source_of
from engine.studies.planning.projects import Candidate, measures_of
from engine.studies.planning.prospects import more_standing_mw, own_projects, proposed_projects
from engine.studies.planning.settings import Settings
from engine.studies.planning.tables import plan_tables
from engine.studies.risk import findings
from engine.studies.risk.rated_hazards import CountedHazards, Purpose, counted_hazards
from engine.studies.risk.year import Year
from engine.studies.shared_settings import ALL

BESIDE_HARDENING = "For comparison, hardening"
_STATES_PER_SITE_TRIED = 3000


def run(scenario: Scenario, settings: Settings, runner: Runner) -> Result:
    runner.report(0, "Setting up the hazards")
    threats, own = (
        _threats(scenario, settings, None),
        own_projects(scenario, settings),
    )
    with runner.part(0, 0.45):
        if settings.given is not None:
            chosen, others = _given(scenario, settings, own), list[Candidate]()
            method = "The plan was given, and only judged."
        else:
            chosen, others, method = _chosen(scenario, settings, own, runner, bool(threats.rated))
    if added_mw := more_standing_mw(scenario, scenario.with_added(measures_of(chosen))):
        names = listing([one.title(scenario.network) for one in chosen], 9)
        raise InputError(
            f"together, {names} shed {amount(added_mw, 'MW')} with no event; force one of them out"
        )
    if 0 < settings.discount < 0.5:
        threats.warnings.append(
            f"The discount rate is in per cent: {settings.discount:g} is not {100 * settings.discount:g} %."
        )
    with runner.part(0.45, 0.7):
        before = Year.solved(threats.rated, settings, runner, LOCATED_AND_RANKED)
    with runner.part(0.7, 1):
        judged = judge(scenario, settings, before, chosen, others, runner)
    standing_mw = standing_shed_mw(scenario)
    chosen = [one for one in chosen if one not in judged.dropped]
    priced_by_us = measures_of(one for one in chosen if _has_unit_costs(one, settings))
    own_notes, own_warnings = _about_own_projects(judged, scenario)
    return Result(
        _summary(judged, scenario, settings) + standing_sentence(standing_mw),
        _metrics(judged) | {"standing_shed_mw": Estimate(standing_mw)},
        plan_tables(judged, scenario, settings) | {"checks": findings.checks_table(threats.rated)},
        [
            method,
            *own_notes,
            *_notes(judged, scenario, settings),
            *findings.risk_notes(before, scenario),
            *threats.notes,
        ],
        {
            "unit": "MWh",
            "events_per_year": sum(one.per_year for one in threats.rated),
        },
        threats.warnings
        + own_warnings
        + findings.risk_warnings(before)
        + cost_warnings(scenario, settings, priced_by_us),
        tuple(map(str, measures_of(chosen))),
    )


def _threats(scenario: Scenario, settings: Settings, sampled: Purpose | None) -> CountedHazards:
    against = settings.hazard_name
    if against == ALL:
        return counted_hazards(scenario, settings, sampled)
    one = settings.model_copy(update={"hazards": (against,)})
    found = counted_hazards(scenario, one, sampled)
    if not found.rated:
        why = (
            " ".join(found.warnings)
            or f"{against} has no yearly rate, and so no benefit; set events_per_year"
        )
        raise InputError(why)
    return found


def _chosen(
    scenario: Scenario, settings: Settings, own: list[Candidate], runner: Runner, has_rates: bool
) -> tuple[list[Candidate], list[Candidate], str]:
    """The projects that are chosen, those that are judged beside them, and the method."""
    threats = _threats(
        scenario,
        settings,
        Purpose("choosing a plan", 0.5)
        if is_small(scenario.grid)
        else Purpose("choosing a plan", 1, {"repair_order": "first-come", "most_steps": 24}),
    )
    proposes = settings.propose and has_rates
    with runner.part(0, 0.4):
        detail = LOCATED_AND_RANKED._replace(instants=True) if proposes else PLAIN
        year = Year.solved(threats.rated, settings, runner, detail)
    barred = {place for one in own if one.choice == "out" for place in one.places}
    with runner.part(0.4, 0.4):
        proposed = proposed_projects(scenario, settings, year, runner) if proposes else []
    proposed = [one for one in proposed if barred.isdisjoint(one.places)]
    candidates = own + (
        proposed if is_small(scenario.grid) else _affordable(proposed, year, settings)
    )
    screens = not is_small(scenario.grid)
    with runner.part(0.4, 0.8 if screens else 1):
        search = NetBenefitSearch(candidates, year, runner, settings, is_small(scenario.grid))
        chosen, method = search.best()
    if proposes:
        method += " Other sites were ruled out by a rough estimate of their benefit."
    if untried := len(own) + len(proposed) - len(candidates):
        method += f" More effort would simulate {untried} more."
    misses = search.nearest_misses(chosen, 2 if is_small(scenario.grid) else not chosen)
    if screens and any(one.choice != "in" for one in chosen):
        with runner.part(0.8, 1):
            kept = _screened(scenario, settings, chosen, runner)
        if failed := [one for one in chosen if one not in kept]:
            method += f" It left out {counted(len(failed), 'project')} that lost on a second set of events."
            misses = [one for one in failed if not one.name][:2]
        chosen = kept
    return chosen, [one for one in own if one not in chosen] + misses, method


def _screened(
    scenario: Scenario, settings: Settings, chosen: list[Candidate], runner: Runner
) -> list[Candidate]:
    """Those that still gain on further events, without the shortcuts of a large network's search.
    Repairs in the order of failure overstate a storm's loss, and most of all what crews save."""
    threats = _threats(scenario, settings, Purpose("screening a plan", 0.5))
    with runner.part(0, 0.5):
        year = Year.solved(threats.rated, settings, runner)
    with runner.part(0.5, 1):
        return without_losers(scenario, settings, year, chosen, runner, skip_lossless_events=True)


def _affordable(proposed: Sequence[Candidate], year: Year, settings: Settings) -> list[Candidate]:
    """The most promising that there is time to weigh, and any whose sites the planner has listed."""
    found, left = [], _STATES_PER_SITE_TRIED * settings.shortlist * settings.effort
    for project in proposed:
        work = work_to_weigh(year, project.measures)
        if work <= left or settings.offer(type(project.measures[0])).sites:
            found.append(project)
            left -= work
    return found


def _given(scenario: Scenario, settings: Settings, own: Sequence[Candidate]) -> list[Candidate]:
    """As the planner's own projects where they make one up, and otherwise each by itself."""
    left, found = list(map(parse_measure, settings.given or ())), []
    grid = scenario.with_added(left).grid
    for project in own:
        if set(project.measures) <= set(left):
            found.append(project)
            left = [one for one in left if one not in project.measures]
    return found + [settings.priced([one], grid) for one in left]


def _has_unit_costs(project: Candidate, settings: Settings) -> bool:
    return not any(one.name == project.name and one.cost is not None for one in settings.projects)


def _metrics(judged: Judged) -> dict[str, Estimate]:
    before, after, plan = judged[:3]
    metrics = {
        "net_benefit": plan.net_benefit,
        "cost": Estimate(plan.cost),
        "benefit": plan.benefit,
        "avoided_loss": plan.avoided,
        "upkeep_cost": Estimate(plan.upkeep),
        "before": before.energy(),
        "after": after.energy(),
        "reduction": plan.saved_mwh,
        "critical_before": before.energy(CRITICAL),
        "critical_after": after.energy(CRITICAL),
        "yearly_cost_before": before.cost(),
        "yearly_cost_after": after.cost(),
    }
    if plan.cost:
        metrics["benefit_cost_ratio"] = plan.ratio
    if rule := judged.rule_of_thumb:
        metrics |= {
            "hardening_cost": Estimate(rule.cost),
            "hardening_net_benefit": rule.net_benefit,
        }
    return metrics


def _summary(judged: Judged, scenario: Scenario, settings: Settings) -> str:
    before, after, plan = judged[:3]
    money = findings.millions(settings)
    if not before.hazards:
        return f"{findings.NO_RATE}, so nothing can be shown to pay. Give one a rate, or a footprint a return period."
    if not (settings.propose or settings.projects or settings.given):
        return "There is no candidate: upload projects, or let the plan propose its own."
    if not judged.chosen:
        return _why_empty(judged, scenario, settings)
    net, one = displayed(plan.net_benefit, money), len(judged.chosen) == 1
    change = from_to(before.cost(), after.cost(), money)
    saving = estimated(scaled(plan.avoided, 1 / settings.appraisal.annuity), money)
    verb = ("take" if change.startswith("from") else "leave") + ("s" if one else "")
    words = (
        f"{counted(len(judged.chosen), 'project')} for {amount(plan.cost, money)} {verb} an average year's losses "
        f"{change}: a saving of {saving} a year. "
        f"Over {counted(settings.years, 'year')} at {settings.discount:g} % the net benefit is "
        f"{net.with_interval}, out of sample."
    )
    words += f" {verdict_sentence(plan.net_benefit)}"
    if losing := [
        own.projects[0].name
        for own in judged.chosen
        if own.projects[0].choice == "in" and own.net_benefit.value < 0
    ]:
        words += f" Forced in, though at a loss: {listing(losing)}."
    return words


def _why_empty(judged: Judged, scenario: Scenario, settings: Settings) -> str:
    money = findings.millions(settings)
    year = f"An average year costs {estimated(judged.before.cost(), money)}."
    nothing = f"Nothing was found that pays, so the plan is empty. {year}"
    if not (priced := [one for one in judged.others if one.cost]):
        if np.isfinite(settings.most_cost):
            return (
                f"{nothing} No candidate within the budget of {amount(settings.most_cost, money)} promised to "
                "return its cost. Dearer ones were not weighed, and may pay."
            )
        return (
            f"{nothing} No candidate promised to return its cost. "
            "More effort weighs more of them, and your own projects or measures can be judged."
        )
    best = max(priced, key=lambda one: one.ratio.value)
    (project,), ratio = best.projects, best.ratio.value
    title = f"“{project.title(scenario.network)}”"
    returns = f"returns {amount(round(ratio, 2))} for each 1 spent"
    if ratio <= 1:
        if ratio <= 0:
            returns = "does not cover its upkeep" if best.avoided.value > 0 else "saves nothing"
        dearer = (
            " Any that cost more than the budget were not weighed."
            if np.isfinite(settings.most_cost)
            else ""
        )
        if best.verdict == UNDECIDED:
            net = displayed(best.net_benefit, money).with_interval
            returns = f"is undecided: its net benefit is {net}"
        return f"{nothing} The nearest is {title}, which {returns}.{dearer}"
    if project.choice == "out":
        reason = "it is forced out"
    elif best.cost > settings.most_cost:
        reason = f"it costs {amount(best.cost, money)}, which is over the budget"
    else:
        reason = "the events that chose the plan did not show that; more effort samples more"
    return f"The plan is empty. {year} {title} {returns}, but {reason}."


def _about_own_projects(judged: Judged, scenario: Scenario) -> tuple[list[str], list[str]]:
    """Notes on those that are alternatives, and warnings of those that save load by removing it."""
    chosen, others = ([one.projects[0] for one in part] for part in (judged.chosen, judged.others))
    notes = [
        f"“{own.name}” is an alternative to “{rival.title(scenario.network)}”, since both put one kind of "
        "measure in one place. Its figures are those in its stead. To weigh both, list them as one more project."
        for own in others
        for rival in chosen
        if own.name and not own.places.isdisjoint(rival.places)
    ]
    return notes, [
        f"“{own.name}” lowers the load, and load that is no longer there counts as saved."
        for own in (*chosen, *others)
        if own.name
        and scenario.with_added(own.measures).grid.load_mw < scenario.grid.load_mw - 1e-6
    ]


def _notes(judged: Judged, scenario: Scenario, settings: Settings) -> list[str]:
    notes = [
        "A benefit is the present value of the lost load and repairs that are avoided, less upkeep and renewals. "
        "Nothing else counts, such as the energy or capacity that a DER could sell.",
        "A project's benefit is what is lost if it alone is dropped, or gained if it alone is added. "
        "So the projects need not add up to the plan.",
    ]
    kinds = dict.fromkeys(
        type(one)
        for own in judged.chosen
        if _has_unit_costs(own.projects[0], settings)
        for one in own.projects[0].measures
    )
    notes += [f"Cost of {kind.kind()}: {source_of(kind, settings)}." for kind in kinds]
    if judged.dropped:
        names = listing([f"“{one.title(scenario.network)}”" for one in judged.dropped], 9)
        notes.append(
            f"Chosen at first, but taken out for losing on the events that judged the plan: {names}. "
            "Those events can take a project out, and never put one in."
        )
    if rule := judged.rule_of_thumb:
        money = findings.millions(settings)
        notes.append(
            f"{BESIDE_HARDENING} {counted(len(rule.projects), 'top-ranked corridor')} for {amount(rule.cost, money)} "
            f"has a net benefit of {displayed(rule.net_benefit, money).with_interval}."
        )
    if forced := [one.name for one in settings.projects if one.choice == "in"]:
        notes.append(f"Forced in: {listing(forced, 12)}.")
    return notes
