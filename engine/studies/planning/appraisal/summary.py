"""A plan's answer in a few sentences."""

import math

from engine.errors import counted, listing
from engine.results import amount
from engine.rounding import displayed, estimated, from_to, size_of, two_digits
from engine.sampling.estimates import difference
from engine.scenario import Scenario
from engine.studies.customers import saving_sentence
from engine.studies.planning.appraisal.appraisal import Appraisal
from engine.studies.planning.appraisal.appraising import PlanAppraisal
from engine.studies.planning.appraisal.sensitivity import adverse_cases
from engine.studies.planning.appraisal.tables import CLOSE_CALL, has_weights, status_of_other
from engine.studies.planning.goals import LOSS_WORDS, PEOPLE_UNITS, YEARLY_TAIL_WORDS, Goal
from engine.studies.planning.money import PAYS, UNDECIDED, verdict_sentence
from engine.studies.planning.outcomes import EventOutcome, unit_of
from engine.studies.planning.programme.calendar import Calendar
from engine.studies.planning.programme.findings import bill_table
from engine.studies.planning.search.scoring import upper_end
from engine.studies.planning.settings import Settings
from engine.studies.risk.findings import NO_RATE, millions, value_sentence
from engine.studies.shared_settings import ALL

_NO_LOSS = 1e-6
_NOTHING_PAYS = "Nothing was found that pays, so the plan is empty."
_TAKEN = "It is the portfolio for the budget that was chosen, whether or not less would gain more."
_ADVERSE_WORDS = {
    "Value of lost load": "half the value of lost load",
    "Cost of long outages": "half the cost of long outages",
    "Hazard rate": "half as many events",
    "Fragility": "half as many failures",
    "Cost": "50 % more cost",
    "Discount rate": "a discount rate 3 points higher",
}


def plan_summary(
    plan: PlanAppraisal,
    scenario: Scenario,
    settings: Settings,
    are_targets_in_reach: bool,
    is_early: bool,
    shortfall: str,
) -> str:
    """An early answer says only what has been found so far. The `shortfall` is what a programme
    cannot build of a plan that was wanted whole."""
    if not plan.before.outcome.tables:
        return (
            f"{NO_RATE}, so nothing can be shown to pay. Give one a rate, or a footprint a return "
            "period, or plan against one hazard."
        )
    if not (settings.propose or settings.projects or settings.given):
        return "There is no candidate: upload projects, or let the plan propose its own."
    no_aim = _why_the_goal_counts_nothing(scenario, settings)
    if no_aim and not plan.chosen:
        return no_aim
    first = (_what_it_does if plan.chosen else _why_empty)(plan, scenario, settings)
    sentences = [
        _so_far(first) if is_early else first,
        saving_sentence(plan.whole.saving.customer_hours, scenario),
        _when_built(plan, settings),
        _on_targets(plan, scenario, settings, are_targets_in_reach or is_early),
        _what_gains_most(plan, scenario, settings),
        no_aim,
        shortfall or _TAKEN * settings.spends_budget,
        _whether_it_pays(plan, settings) if plan.chosen else "",
        _when_it_would_lose(plan.whole),
        _bought_at_a_loss(plan, scenario, settings),
        _gaining_but_left_out(plan, settings) if plan.chosen else "",
        _on_the_bill(plan, scenario, settings),
    ]
    if settings.against != ALL:
        sentences.append(f"It is made against “{settings.hazard_setups[0].title}” alone.")
        sentences.append(_on_rules(plan, settings))
    if plan.chosen and plan.whole.has_benefit:
        year = plan.before.year
        sentences += [*(one.hazard.also_counted for one in year.hazards), value_sentence(year)]
    elif plan.chosen:
        sentences.append(
            "That hazard has no yearly rate, so no benefit is counted. Set its events per year to get one."
        )
    return " ".join(filter(None, sentences))


def portfolio_summary(portfolio: PlanAppraisal, scenario: Scenario, settings: Settings) -> str:
    """Of what another budget buys."""
    if portfolio.whole.candidates:
        pays = _whether_it_pays(portfolio, settings)
        sentences = [
            _what_it_does(portfolio, scenario, settings),
            saving_sentence(portfolio.whole.saving.customer_hours, scenario),
            pays,
            "Those figures are for building it all at once." * settings.is_scheduled,
        ]
        return " ".join(filter(None, sentences))
    before = portfolio.before
    if settings.seeks_net_benefit:
        cost = estimated(before.year.cost(), millions(settings))
        return f"With nothing built, an average year costs {cost}."
    loss = estimated(before.loss(settings), before.unit(settings))
    return (
        f"With nothing built, the {_loss_words(settings.loss_goal, scenario, settings)} is {loss}."
    )


def _so_far(words: str) -> str:
    if words.startswith(_NOTHING_PAYS):
        return words.replace(_NOTHING_PAYS, "So far, nothing has been found that pays.")
    return f"So far, {words[0].lower()}{words[1:]}"


def _when_built(plan: PlanAppraisal, settings: Settings) -> str:
    if not (plan.chosen and settings.is_scheduled):
        return ""
    years = [Calendar.of(settings).years[one.wait] for one in plan.whole.candidates]
    when = f"in {years[0]}" if len(set(years)) == 1 else f"from {min(years)} to {max(years)}"
    today = " Those figures are at today's load and climate." * settings.has_later_years
    return f"{today} {'It enters' if len(years) == 1 else 'They enter'} service {when}.".strip()


def _on_the_bill(plan: PlanAppraisal, scenario: Scenario, settings: Settings) -> str:
    if not (plan.chosen and settings.is_scheduled):
        return ""
    table = bill_table(plan.whole.candidates, Calendar.of(settings), scenario, settings)
    if not (highest := float(table["bill_per_month"].max())) > 0:  # NaN with no customers
        return ""
    each = amount(two_digits(highest), settings.currency)
    return f"At its highest, the bill is {each} a month for each customer."


def _why_the_goal_counts_nothing(scenario: Scenario, settings: Settings) -> str:
    grid, counted_buses = scenario.grid, scenario.counted_buses
    where = " in the territory" * scenario.has_territory
    so = "so the goal has nothing to lower."
    if settings.goal == "facilities" and not any(
        counted_buses[grid.bus_row[one.bus]] for one in scenario.facilities
    ):
        return f"No critical facility is{where}, {so} Widen the territory, or choose another goal."
    if (
        settings.goal == "critical"
        and not grid.demand_mw[grid.buses.critical & counted_buses].any()
    ):
        return f"No load{where} is critical, {so} Mark some as critical, or choose another goal."
    return ""


def _on_rules(plan: PlanAppraisal, settings: Settings) -> str:
    """Which rules the loss in one event is under, where the hazard's page keeps a paper's."""
    outcome, of_the_page = plan.before.outcome, settings.hazard_setups[0].settings
    if not (isinstance(outcome, EventOutcome) and of_the_page.keeps_paper_rules):
        return ""
    if not outcome.table.events.settings.keeps_paper_rules:
        return (
            "Its loss is for one event as Risk counts it, with limited crews. "
            "The hazard's own page keeps the paper's rules, and so differs."
        )
    if plan.whole.has_benefit:
        return "Its loss is for one event by the paper's rules, which the money does not keep."
    return ""


def _loss_words(goal: Goal, scenario: Scenario, settings: Settings) -> str:
    yearly = "yearly " if settings.counts_yearly_loss else ""
    weighted = "weighted " if has_weights(scenario.grid) and goal not in PEOPLE_UNITS else ""
    if goal == "cvar" and yearly:
        return f"{weighted}{YEARLY_TAIL_WORDS}"
    return f"{weighted}{yearly}{LOSS_WORDS[goal]}".replace("yearly expected", "expected yearly")


def _what_it_does(plan: PlanAppraisal, scenario: Scenario, settings: Settings) -> str:
    money, before, after = millions(settings), plan.before, plan.after
    count = len(plan.whole.candidates)
    bought = f"{counted(count, 'project')} for {amount(plan.whole.cost, money)}"
    s = "s" * (count == 1)
    if settings.seeks_net_benefit:
        saving = difference(before.year.cost(), after.year.cost())
        losses = estimated(before.year.cost(), money)
        if abs(saving.value) < _NO_LOSS:
            return f"{bought} leave{s} an average year's losses at {losses}."
        verb, size = "raise" if saving.value < 0 else "cut", estimated(size_of(saving), money)
        return f"{bought} {verb}{s} an average year's losses of {losses} by {size}."
    subject = f"the {_loss_words(settings.loss_goal, scenario, settings)}"
    change = from_to(before.loss(settings), after.loss(settings), before.unit(settings))
    return f"{bought} {'take' if change.startswith('from') else 'leave'}{s} {subject} {change}."


def _what_gains_most(plan: PlanAppraisal, scenario: Scenario, settings: Settings) -> str:
    if not (settings.seeks_net_benefit and plan.chosen) or settings.given is not None:
        return ""
    best = max(plan.chosen, key=lambda one: one.net_benefit.value)
    title = f"“{best.candidate.title(scenario.network)}”"
    if len(plan.chosen) == 1:
        return f"That project is {title}."
    return f"The one that gains most is {title}." if best.net_benefit.value > 0 else ""


def _whether_it_pays(plan: PlanAppraisal, settings: Settings) -> str:
    if not (whole := plan.whole).has_benefit:
        return ""
    money = millions(settings)
    costs = ""
    if not math.isclose(whole.lifetime_cost, whole.cost):
        what = "its cost and upkeep" if whole.upkeep else "its cost"
        costs = f"the present value of {what} is {amount(whole.lifetime_cost, money)}, and "
    return (
        f"Over {counted(settings.years, 'year')} at {settings.discount:g} % {costs}the net benefit "
        f"is {displayed(whole.net_benefit, money).with_interval}. "
        f"{verdict_sentence(whole.net_benefit)}"
    )


def adverse_words(name: str) -> str:
    """The worse case of an input of the sensitivity, to follow "with"."""
    return _ADVERSE_WORDS.get(name, f"another likely value for “{name}”")


def _when_it_would_lose(whole: Appraisal) -> str:
    """Of a plan that pays, the cases of its sensitivity in which it does not."""
    if not whole.candidates or whole.verdict != PAYS:
        return ""
    cases = [adverse_words(name) for name, net in adverse_cases(whole).items() if net < 0]
    return f"It would lose with {', or '.join(cases[:3])}." if cases else ""


def _bought_at_a_loss(plan: PlanAppraisal, scenario: Scenario, settings: Settings) -> str:
    """Why a plan of greatest net benefit holds candidates that lose."""
    if not settings.seeks_net_benefit:
        return ""
    losing = [one for one in plan.chosen if one.net_benefit.value < 0]
    sentences = []
    forced = [one.candidate.name for one in losing if one.candidate.choice == "in"]
    if forced and settings.given is None:
        sentences.append(f"Forced in, though at a loss: {listing(forced)}.")
    free = [one for one in losing if one.candidate.choice != "in" and settings.given is None]
    if free and settings.targets:
        count = counted(len(free), "project")
        sentences.append(f"For the sake of the target it holds {count} at a loss.")
    elif free and len(plan.chosen) > 1 and not settings.spends_budget:
        names = listing([f"“{one.candidate.title(scenario.network)}”" for one in free], 2)
        verb = "is" if len(free) == 1 else "are"
        sentences.append(f"{names} {verb} not shown to pay, and may be left out.")
    return " ".join(sentences)


def _gaining_but_left_out(plan: PlanAppraisal, settings: Settings) -> str:
    """Of the planner's own candidates, those on which the two sets of events disagree."""
    names = [
        f"“{one.candidate.name}”"
        for one in plan.others
        if one.candidate.name and status_of_other(one, plan, settings) == CLOSE_CALL
    ]
    if not names:
        return ""
    verb = "is" if len(names) == 1 else "are"
    return f"{listing(names, 3)} {verb} left out, but may pay too. More effort samples more."


def _on_targets(
    plan: PlanAppraisal, scenario: Scenario, settings: Settings, are_in_reach: bool
) -> str:
    if not (targets := settings.targets):
        return ""
    outcome = plan.after.outcome
    losses = {goal: outcome.loss(goal) for goal in targets}

    def left(goals: list[Goal]) -> str:
        return listing(
            [
                f"{estimated(losses[goal], unit_of(goal, outcome))} of {_loss_words(goal, scenario, settings)}"
                for goal in goals
            ]
        )

    if missed := [goal for goal in targets if (losses[goal].low or 0) > targets[goal] + _NO_LOSS]:
        if are_in_reach:
            return f"The target is missed: {left(missed)} is left. More effort may find a plan that meets it."
        return f"The target is out of reach with what is allowed: the best found leaves {left(missed)}."
    if unsure := [goal for goal in targets if upper_end(losses[goal]) > targets[goal] + _NO_LOSS]:
        is_over = any(losses[goal].value > targets[goal] + _NO_LOSS for goal in targets)
        intervals = [
            f"{displayed(losses[goal], unit_of(goal, outcome)).interval}" for goal in unsure
        ]
        return (
            f"The target is probably {'not met' if is_over else 'met'}, but lies within the "
            f"interval: {left(unsure)} is left (95 %: {'; '.join(intervals)})."
        )
    if any(not loss.value for loss in losses.values()):
        verdict = "The target is met on the sampled events"
    else:
        verdict = "The target is met"
    is_said = not settings.seeks_net_benefit  # the first sentence gives the loss
    return f"{verdict}." if is_said else f"{verdict}: {left(list(targets))} is left."


def _why_empty(plan: PlanAppraisal, scenario: Scenario, settings: Settings) -> str:
    if settings.spends_budget:
        return portfolio_summary(plan, scenario, settings)
    if settings.seeks_net_benefit:
        return _why_nothing_pays(plan, scenario, settings)
    words, loss = _loss_words(settings.loss_goal, scenario, settings), plan.before.loss(settings)
    size = estimated(loss, plan.before.unit(settings))
    if settings.targets or loss.value < 1e-4:
        return f"The {words} is {size}, and nothing is built."
    return f"No measure that is allowed and affordable was found to lower the {words} of {size}."


def _why_nothing_pays(plan: PlanAppraisal, scenario: Scenario, settings: Settings) -> str:
    money = millions(settings)
    year = f"An average year costs {estimated(plan.before.year.cost(), money)}."
    if not (priced := [one for one in plan.others if one.cost]):
        return f"{_NOTHING_PAYS} {year} No candidate promised to save anything."
    best, *rest = sorted(priced, key=lambda one: one.ratio.value, reverse=True)
    title, ratio = f"“{best.candidate.title(scenario.network)}”", best.ratio.value
    returns = f"returns {amount(round(ratio, 2))} for each 1 spent"
    if ratio > 1 and (reason := _why_left_out(best, settings)):
        return f"The plan is empty. {year} {title} {returns}, but {reason}."
    if ratio < 0.005:
        return f"{_NOTHING_PAYS} {year} The nearest miss is {title}, which saves next to nothing."
    doubt = ", but that is too uncertain for a verdict" * (best.verdict == UNDECIDED)
    sentences = [
        f"{_NOTHING_PAYS} {year} The nearest miss is {title}, for {amount(best.cost, money)}.",
        f"It {returns}{doubt}.",
    ]
    subjects = [
        "It",
        *(f"The next, “{one.candidate.title(scenario.network)}”," for one in rest[:1]),
    ]
    for subject, one in zip(subjects, [best, *rest], strict=False):
        needed = one.break_even_per_mwh(settings)
        if one.ratio.value < 1 and not math.isnan(needed):
            worth = amount(two_digits(needed), f"{settings.currency}/MWh")
            now = two_digits(one.value_per_mwh)
            against = (
                "a little more than it now counts for"
                if now == two_digits(needed)
                else f"where it now counts for {amount(now, f'{settings.currency}/MWh')}"
            )
            sentences.append(
                f"{subject} would pay if the load that it saves were worth {worth}, {against}."
            )
    return " ".join(sentences)


def _why_left_out(gaining: Appraisal, settings: Settings) -> str:
    """Nothing if it is only too close to call."""
    if gaining.candidate.choice == "out":
        return "it is forced out"
    if settings.is_scheduled and (
        reason := Calendar.of(settings).why_it_cannot_be_built(gaining.candidate)
    ):
        return f"it {reason}"
    if gaining.cost > settings.most_cost:
        return f"it costs {amount(gaining.cost, millions(settings))}, which is over the budget"
    if gaining.candidate.supply_mw > settings.most_supply_mw:
        return "it has more MW of DERs than are allowed"
    if gaining.verdict == UNDECIDED:
        return ""
    return "the events that chose the plan did not show that; more effort samples more"
