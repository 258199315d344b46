"""The study `plan`: choose a plan on one set of events, and appraise it on another."""

from engine.consequence.losses.event_loss import LOCATED, LOCATED_AND_RANKED
from engine.consequence.standing import standing_sentence, standing_shed_mw
from engine.errors import InputError, listing
from engine.hazards.catalogue import warm_up_hazards
from engine.results import Result, amount
from engine.sampling.estimates import Estimate
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.solver.load_shed.shed import ANY_SHED_MW, Flow
from engine.studies.customers import with_basis
from engine.studies.early_answers import with_all_cached_rows
from engine.studies.planning.appraisal.appraising import Reported, appraise
from engine.studies.planning.appraisal.budgets import (
    answer_with,
    curve_tables,
    frontier_table,
    gap_to_the_best,
)
from engine.studies.planning.appraisal.frontier import Frontier, appraise_portfolios
from engine.studies.planning.appraisal.notes import plan_notes, plan_warnings
from engine.studies.planning.appraisal.summary import plan_summary
from engine.studies.planning.appraisal.tables import plan_metrics, plan_tables, screened_table
from engine.studies.planning.candidates.candidate import Candidate, measures_of
from engine.studies.planning.candidates.own import more_standing_mw
from engine.studies.planning.outcomes import REPORTING, YearlyOutcome, outcome_for, rated_hazards
from engine.studies.planning.programme.programme import Programme
from engine.studies.planning.search.choosing import (
    Selection,
    puts_off_other_budgets,
    sites_simulated,
)
from engine.studies.planning.settings import Settings
from engine.studies.risk.perils import peril_tables
from engine.studies.risk.year import Year
from engine.studies.shared_settings import ALL
from engine.studies.study import Study


def run(scenario: Scenario, settings: Settings, runner: Runner) -> Result:
    """With `own_measures`, the scenario's measures that have a price are the given plan."""
    if not settings.own_measures:
        return _planned(scenario, settings, runner)
    priced = tuple(str(one) for one in scenario.measures if one.offer)
    unpriced = [one for one in scenario.measures if not one.offer]
    if not priced:
        raise InputError("the scenario has no measure with a price, so there is nothing to judge")
    result = _planned(
        scenario.with_only(unpriced), settings.model_copy(update={"given": priced}), runner
    )
    if unpriced:
        result.warnings.append(f"With no price, these are taken as built: {listing(unpriced, 9)}.")
    return result


def _planned(scenario: Scenario, settings: Settings, runner: Runner) -> Result:
    runner.report(0, "Setting up the hazards")
    programme = Programme(scenario, settings, runner)
    hazards = rated_hazards(REPORTING, scenario, settings)
    if settings.against != ALL and settings.seeks_net_benefit and not hazards.rated:
        no_rate = f"{settings.against} has no yearly rate, and so no benefit; set events_per_year"
        raise InputError(" ".join(hazards.warnings) or no_rate)

    with runner.part(0, 0.5), runner.this_pass.calling_its_rows("events that choose the plan"):
        selection = programme.choose()
    _refuse_standing_shed(scenario, selection.chosen)
    with runner.part(0.5, 0.6):
        first_events, year = with_all_cached_rows(
            lambda: Year.solved(hazards.rated, settings, runner, LOCATED_AND_RANKED), runner
        )
    with runner.part(0.6, 0.65):
        outcome = (
            YearlyOutcome(year)
            if settings.counts_yearly_loss
            else outcome_for(REPORTING, scenario, settings, runner, LOCATED)
        )
    before, grid = Reported(outcome, year), scenario.grid
    with runner.part(0.65, 0.85):  # first, since these rows also serve where no bus is asked for
        others = [] if puts_off_other_budgets(runner) else selection.portfolios
        portfolios = appraise_portfolios(before, others, settings, runner)
    with runner.part(0.85, 1):
        if runner.this_pass.is_early and _is_a_false_start(selection, before, settings, runner):
            forced = [one for one in selection.chosen if one.choice == "in"]
            selection = selection._replace(chosen=forced)
        plan = appraise(
            before, first_events, selection.chosen, selection.others, grid, settings, runner
        )
        plan = programme.appraised(plan)
    frontier = Frontier.through(plan, portfolios, settings)
    curves = curve_tables(before, frontier)
    gap, gap_words = gap_to_the_best(plan, selection.proved_gap, settings)

    flow: Flow = (
        "dc" if settings.counts_yearly_loss else outcome.tables[0].table.events.settings.flow
    )
    standing_mw = standing_shed_mw(scenario, flow)
    summary = plan_summary(
        plan,
        scenario,
        settings,
        selection.are_targets_in_reach,
        runner.this_pass.is_early,
        programme.shortfall,
    )
    notes = [selection.method, gap_words, *plan_notes(plan, scenario, settings)]
    if standing_mw > ANY_SHED_MW:
        notes.append("The plan gives no credit for serving the load that is shed anyway.")
    warnings = plan_warnings(plan, scenario, settings, runner)
    if settings.has_rate:  # Risk's own, which put a hazard's title before what it warns of
        notes += hazards.notes
        unsaid = [one for one in hazards.warnings if one.partition(": ")[2] not in warnings]
        warnings = unsaid + warnings
    perils = peril_tables(hazards, year, grid) if settings.against == ALL else {}
    as_used: dict[str, object] = {
        "unit": before.unit(settings),
        "events_per_year": sum(one.hazard.stated_per_year or 0 for one in hazards.rated) or None,
    }
    idle = {}
    if settings.against != ALL:
        own = settings.hazard_setups[0].settings
        as_used["hazard"], idle[settings.against] = own.to_plain(), own.idle_names()
    result = Result(
        summary=summary + standing_sentence(standing_mw),
        metrics=plan_metrics(plan, scenario.grid, settings)
        | gap
        | {
            "candidates_screened": Estimate(len(selection.screened)),
            "candidates_simulated": Estimate(sites_simulated(selection.simulated)),
            "standing_shed_mw": Estimate(standing_mw),
        },
        tables=plan_tables(plan, scenario, settings, runner)
        | {"frontier": frontier_table(frontier, scenario.network, settings)}
        | curves[frontier.recommended]
        | perils
        | {"screened": screened_table(selection, settings)},
        notes=list(dict.fromkeys(filter(None, notes))),
        settings=as_used,
        idle_settings=idle,
        warnings=list(dict.fromkeys(warnings)),
        proposed=tuple(map(str, measures_of(selection.chosen))),
        at_budgets=[
            None if at == frontier.recommended else answer_with(one, own, plan, scenario, settings)
            for at, (one, own) in enumerate(zip(frontier.portfolios, curves, strict=True))
        ],
    )
    programme.add_to(result, plan)
    return with_basis(result, scenario)


def _is_a_false_start(
    selection: Selection, before: Reported, settings: Settings, runner: Runner
) -> bool:
    """Whether a plan that was chosen on its first few events to pay loses on the reported ones.
    An early answer does not recommend that. The finished plan is never judged before it is chosen."""
    if settings.may_buy_at_a_loss or settings.given is not None or not selection.chosen:
        return False
    built = before.outcome.with_measures(measures_of(selection.chosen), runner)
    assert isinstance(built, YearlyOutcome)
    saving = before.year.cost().value - built.year.cost().value
    cost = sum(one.lifetime_cost(settings.discounting) for one in selection.chosen)
    return settings.discounting.annuity * saving < cost


def _refuse_standing_shed(scenario: Scenario, chosen: list[Candidate]) -> None:
    if added_mw := more_standing_mw(scenario, scenario.with_added(measures_of(chosen))):
        names = listing([one.title(scenario.network) for one in chosen], 9)
        raise InputError(
            f"together, {names} shed {amount(added_mw, 'MW')} with no event; force one of them out"
        )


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
    warm_up=warm_up_hazards,
    cautious_settings=lambda result: {"given": result.proposed},
    pass_growth=8,
    has_many_jobs=True,
)
