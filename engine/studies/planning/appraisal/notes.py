"""A plan's notes and warnings."""

from typing import Any, cast

from engine.consequence.by_bus import sharing_notes
from engine.errors import counted, listing
from engine.hazards.hazard import Hazard
from engine.measures.measure import Measure
from engine.results import amount
from engine.rounding import displayed
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.studies.hazard_events import warnings_of
from engine.studies.planning.appraisal.appraising import PlanAppraisal
from engine.studies.planning.candidates.candidate import measures_of
from engine.studies.planning.candidates.own import has_unit_costs
from engine.studies.planning.candidates.pricing import cost_warnings, source_of
from engine.studies.planning.outcomes import EventOutcome
from engine.studies.planning.settings import Settings
from engine.studies.priority import priority_warnings_on_events
from engine.studies.risk.findings import millions, risk_notes, risk_warnings

BESIDE_HARDENING = "For comparison, hardening"


def plan_notes(plan: PlanAppraisal, scenario: Scenario, settings: Settings) -> list[str]:
    network = scenario.network
    notes = [
        f"“{own.name}” is an alternative to “{rival.title(network)}”, since both put one kind of "
        "measure in one place. Its figures assume that it replaces the chosen project. "
        "To weigh the two together, list them as one more project."
        for own in (one.candidate for one in plan.others)
        for rival in plan.whole.candidates
        if own.name and own.is_alternative_to(rival)
    ]
    if plan.whole.has_benefit:
        notes.append(
            "A benefit is the present value of the lost load and repairs that are avoided. Nothing "
            "else counts, such as the energy or capacity that a DER could sell. The net benefit is "
            "that less the cost to build, the upkeep and the renewals."
        )
    notes.append("The plan is judged on other events than those that were used to choose it.")
    notes.append(
        "A project's figures are what is lost if it alone is dropped, or gained if it alone is added. "
        "So the projects need not add up to the plan."
    )
    kinds = dict.fromkeys(type(one) for one in _with_unit_costs(plan, settings))
    notes += [f"Cost of “{kind.title}”: {source_of(kind, settings)}." for kind in kinds]
    if rule := plan.hardening:
        money, corridors = millions(settings), counted(len(rule.candidates), "top-ranked corridor")
        notes.append(
            f"{BESIDE_HARDENING} {corridors} for {amount(rule.cost, money)} "
            f"has a net benefit of {displayed(rule.net_benefit, money).with_interval}."
        )
    forced = [one.name for one in settings.projects if one.choice == "in"]
    if forced and settings.given is None:
        notes.append(f"Forced in: {listing(forced, 12)}.")
    if isinstance(plan.before.outcome, EventOutcome):
        if plan.whole.has_benefit:
            notes.append(
                "The loss is that of one event. The money is that of Risk, which counts all of a "
                "year's events through their restoration."
            )
        if settings.hazard_setups[0].settings.flow == "ac":
            notes.append("The plan uses DC flow.")
        notes += sharing_notes(scenario.grid)
    return notes + risk_notes(plan.before.year, scenario)


def plan_warnings(
    plan: PlanAppraisal, scenario: Scenario, settings: Settings, runner: Runner
) -> list[str]:
    warnings = risk_warnings(plan.before.year, runner)
    if isinstance(outcome := plan.after.outcome, EventOutcome):
        hazard = cast(Hazard[Any], plan.before.outcome.tables[0].table.events)
        planned = hazard.with_measures(measures_of(plan.whole.candidates))
        warnings = [
            *warnings_of(hazard),
            *warnings,
            *priority_warnings_on_events(planned, outcome.table.drawn, runner),
        ]
        if not plan.after.loss(settings).value:
            warnings.append(
                "No event that judged the plan loses load. A rarer loss is not ruled out; "
                "more effort samples more events."
            )
    if 0 < settings.discount < 0.5:
        warnings.append(
            f"The discount rate is in per cent: {settings.discount:g} is not {100 * settings.discount:g} %."
        )
    warnings += [
        f"“{own.name}” lowers the load, and load that is no longer there counts as saved."
        for own in (one.candidate for one in (*plan.chosen, *plan.others))
        if own.name
        and scenario.with_added(own.measures).grid.load_mw < scenario.grid.load_mw - 1e-6
    ]
    return warnings + cost_warnings(scenario, settings, _with_unit_costs(plan, settings))


def _with_unit_costs(plan: PlanAppraisal, settings: Settings) -> tuple[Measure, ...]:
    return measures_of(one for one in plan.whole.candidates if has_unit_costs(one, settings))
