"""The first parts of a report: what it lacks, what a year costs, and what is recommended."""

from collections.abc import Iterator

from components.figures import effect
from components.figures.catalogue import figures_of
from components.figures.items import Tile
from components.figures.planning.budgets import built_in, cost_words, is_other_budget
from components.figures.planning.plan import has_benefit, seeks_net_benefit
from components.figures.tiles import summary_of, tile_of, tiles_of
from components.report.chapters import works
from components.report.chapters.sources import Sources, sentences
from components.report.parts import Part
from components.words.settings import result_title
from components.words.terms import term
from engine.consequence.territory import territory_lead
from engine.errors import counted, listing
from engine.results import Result
from engine.rounding import estimated, from_to
from engine.studies.planning.candidates.pricing import ASSUMED_COSTS
from engine.studies.planning.money import DOES_NOT_PAY, PAYS, verdict_on

SUMMARY = "Summary"
_MOST_NAMED = 3  # of the planner's own projects
# How those sentences of a plan's own summary begin that a later part of the report says.
_SAID_LATER = (
    "The one that gains most", "That project is", "Over ", "So it ", "Whether it pays",
    "It would lose with", "It enters service", "They enter service", "At its highest",
    "Lost load counts for", "Intervals cover",
)  # fmt: skip
# A plan's metrics of the year without it, and those of Risk that are the same.
_BEFORE_THE_PLAN = {
    "cost_per_year": "yearly_cost_before",
    "eens_mwh_per_year": "yearly_energy_before",
    "customer_hours_per_year": "yearly_customer_hours_before",
}


def parts(sources: Sources) -> Iterator[Part]:
    yield from _lacking(sources)
    if sources.year:
        yield _finding(sources, sources.year)
    elif (risk := sources.risk) and risk is not sources.plan:
        title = "No hazard has a yearly rate, so there is no yearly cost"
        yield Part(
            "finding",
            SUMMARY,
            title,
            [summary_of(risk)],
            warnings=risk.warnings,
            is_early=risk.is_early,
        )
    elif len(sources.others) > 1 and not sources.contents.out_of_date:  # the rest would mislead
        lines = [f"{result_title(one)}: {figures_of(one).point(one)}." for one in sources.others]
        title = f"This report has the findings of {len(lines)} studies"
        is_early = any(one.is_early for one in sources.others)
        yield Part("finding", SUMMARY, title, lines, is_early=is_early)
    if sources.plan:
        yield _recommendation(sources, sources.plan)


def _lacking(sources: Sources) -> Iterator[Part]:
    """Its key names what is out of date, so that if it is dropped, it returns with more news."""
    contents, risk = sources.contents, sources.risk
    stale = contents.out_of_date
    # A plan tells the yearly risk too.
    not_run = [one for one in contents.not_run if not (one == "risk" and risk)]
    pins = [key for key, one in contents.pin_statuses.items() if one.why_out_of_date]
    lines = []
    counted_in = [sources.title_of("risk"), *risk.tables["hazards"]["hazard"]] if risk else []
    if left_out := [title for title in stale.values() if title not in counted_in]:
        lines.append(
            "Left out as out of date, since the scenario or its settings have changed: "
            f"{listing(left_out, 20)}."
        )
    if replaced := [title for title in stale.values() if title in counted_in]:
        source = "the plan's appraisal" if risk is sources.plan else "the yearly risk"
        lines.append(
            f"Told only from {source}, since their own results are out of date: "
            f"{listing(replaced, 20)}."
        )
    if not_run:
        lines.append(f"Not yet run: {listing(list(map(sources.title_of, not_run)))}.")
    absent = {"yearly cost": risk, "recommendation": sources.plan}
    if lines and (lacks := [f"no {what}" for what, result in absent.items() if not result]):
        lines.append(f"So this report has {listing(lacks)}.")
    if pins and not contents.every_chart:
        are = "is" if len(pins) == 1 else "are"
        lines.append(f"{counted(len(pins), 'pinned item')} {are} out of date, and marked so.")
    if lines:
        title = "This report is not complete" + ": some results are out of date" * bool(
            stale or pins
        )
        yield Part("lacking/" + "/".join([*stale, *pins]), SUMMARY, title, lines)


def _finding(sources: Sources, year: Result) -> Part:
    is_plan = year is sources.plan
    keys = _BEFORE_THE_PLAN if is_plan else {key: key for key in _BEFORE_THE_PLAN}
    cost, energy = (year.metrics[keys[key]] for key in ("cost_per_year", "eens_mwh_per_year"))
    money = estimated(cost, term("cost", year).unit)
    whose = sources.whose(year) or sources.with_measures()
    lines = [
        f"{whose}{territory_lead(sources.scenario)}An average year has {estimated(energy, 'MWh')} "
        f"not supplied, and costs {money} in lost load and repairs.",
        "Under each figure is the range that holds it with 95 % confidence."
        * (cost.low != cost.high),
        "" if is_plan else effect.sentence(year),
    ]
    tiles: list[Tile] = (
        [tile_of(year, key)._replace(label=term(like, year).label) for like, key in keys.items()]
        if is_plan
        else tiles_of(year)
    )
    title = f"{_what_costs(year)} about {money} a year" + ", before the plan" * bool(
        sources.whose(year)
    )
    if not cost.value:
        title = "No sampled event costs anything"
    said = sources.plan.warnings if sources.plan else ()
    warnings = [one for one in sources.warnings_of(year) if one not in said][:3]
    lines = list(filter(None, lines))
    return Part("finding", SUMMARY, title, lines, tiles, warnings, is_early=year.is_early)


def _what_costs(year: Result) -> str:
    """The subject and the verb of the finding, such as "Hurricanes cost"."""
    table = year.tables.get("perils")
    names = [] if table is None else list(table["peril"][table["cost_per_year"] > 0])
    words = listing([*names[:1], *(name[:1].lower() + name[1:] for name in names[1:])])
    if not 0 < len(names) <= 2 or len(words) > 40:
        return "Extreme events cost"
    return f"{words} cost{'' if words.endswith('s') or ' and ' in words else 's'}"


def _recommendation(sources: Sources, plan: Result) -> Part:
    own = [one for one in sentences(summary_of(plan)) if not one.startswith(_SAID_LATER)]
    built = "" if sources.whose(plan) else sources.with_measures()
    lines = [
        built + " ".join(own),
        _what_it_builds(sources, plan),
        _net_benefit(plan),
        _other_budget(sources, plan),
        _other_year(sources, plan),
    ]
    warnings = [
        one
        for one in sources.warnings_of(plan)
        if not (one.startswith(ASSUMED_COSTS) and has_benefit(plan))
    ]
    upkeep = f"Upkeep over {counted(plan.settings['years'], 'year')}"
    tiles = [
        one._replace(label=upkeep) if one.key == "upkeep_cost" else one for one in tiles_of(plan)
    ]
    title, lines = _plans_point(plan), list(filter(None, lines))
    return Part("recommendation", SUMMARY, title, lines, tiles, warnings, is_early=plan.is_early)


def _plans_point(plan: Result) -> str:
    settings, cost = plan.settings, cost_words(plan)
    if seeks_net_benefit(plan) and not (plan.proposed or has_benefit(plan)):
        return "No hazard has a yearly rate, so nothing can be shown to pay"
    if not plan.proposed:
        return (
            "No investment was found that pays for itself"
            if seeks_net_benefit(plan)
            else "The plan builds nothing"
        )
    is_given = settings["own_measures"] or settings["given"] is not None
    is_chosen = settings["spend_budget"] and settings["budget"] is not None
    subject = f"{'The measures, for' if is_given else 'The plan, for'} {cost},"
    if is_chosen and not is_given:
        subject = f"The plan for the chosen budget, at {cost},"
    if not (has_benefit(plan) and seeks_net_benefit(plan)):
        cut = plan.metrics["reduction"]
        if not (cut.value > 0 and effect.is_clear(cut)):
            return f"{subject} would bring no clear fall in the loss"
        change = from_to(plan.metrics["before"], plan.metrics["after"], settings["unit"])
        if change.startswith("from"):
            return f"{subject} would lower the loss {change}"
        return f"{subject} would lower the loss by {estimated(cut, settings['unit'])}"
    net, money = plan.metrics["net_benefit"], term("cost", plan).unit
    if (verdict := verdict_on(net)) == DOES_NOT_PAY:
        return f"{subject} would not pay"
    if verdict != PAYS:
        return f"{subject} may or may not pay"
    if is_given or is_chosen:
        return f"{subject} would gain {estimated(net, money)}"
    return f"We recommend investing {cost}, for a net benefit of {estimated(net, money)}"


def _what_it_builds(sources: Sources, plan: Result) -> str:
    """A few of the planner's own projects go by their names, and any others by their measures."""
    if not plan.proposed:
        return ""
    table, work = plan.tables["projects"], sources.contents.origin(plan)
    table, network = table[table["in_plan"].astype(bool)], work.scenario.network
    own = {one.name for one in vars(work.settings_of("plan"))["projects"]}
    by_name = len(table) <= _MOST_NAMED and set(table["project"]) <= own
    split = ""
    if has_benefit(plan) and seeks_net_benefit(plan):
        split = works.what_clearly_pays(table, network, by_name, term("cost", plan).unit)
    return split or works.what_it_builds(table, network, by_name)


def _net_benefit(plan: Result) -> str:
    if not (plan.proposed and has_benefit(plan)):
        return ""
    return (
        f"The net benefit is the losses avoided over {counted(plan.settings['years'], 'year')}, "
        f"less the cost and upkeep, discounted at {plan.settings['discount']:g} %."
    )


def _other_budget(sources: Sources, plan: Result) -> str:
    """A sentence, if the scenario in hand builds the portfolio of another budget."""
    taken = built_in(sources.scenario, plan, sources.contents.origin(plan).scenario)
    if not (taken and is_other_budget(taken)):
        return ""
    first = sentences(taken.summary)[0]
    return f"The scenario “{sources.scenario.name}” builds another budget's portfolio: {first}"


def _other_year(sources: Sources, plan: Result) -> str:
    """A sentence, if Risk and the plan were stopped at different numbers of events."""
    risk = sources.risk
    if not (risk and risk is not plan and has_benefit(plan)) or sources.whose(plan):
        return ""
    counts = [one.tables["hazards"]["events"].sum() for one in (plan, risk)]
    if counts[0] == counts[1] or not (plan.is_early or risk.is_early):
        return ""
    return (
        f"Its yearly cost rests on {counts[0]:,} events and that of the finding on "
        f"{counts[1]:,}, so the two differ until both have run to the end."
    )
