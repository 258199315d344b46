"""The plan: its projects, their sites, other budgets, the years, the bill, and how sure its gain is."""

from dataclasses import replace
from typing import Any

from components.figures.items import Point
from components.figures.people import facilities
from components.figures.planning import programme, sensitivity
from components.figures.planning.budgets import budget_curve, cost_words, place_of_plan
from components.figures.planning.plan import has_benefit, has_curve, projects, seeks_net_benefit
from components.figures.points import estimate_in
from components.map.plan_map import MOST_LABELS, plan_map, plan_sites
from components.report.chapters import works
from components.report.chapters.sources import Sources
from components.report.chapters.yearly import HOW_SURE
from components.report.parts import Part
from components.words.terms import term
from engine.errors import counted, listing
from engine.measures.catalogue import parse_measure
from engine.results import Result, amount
from engine.rounding import estimated, size_of, two_digits
from engine.scenario import Scenario
from engine.studies.planning.appraisal.summary import adverse_words
from engine.studies.planning.candidates.pricing import ASSUMED_COSTS
from engine.studies.planning.money import PAYS, verdict_on
from engine.studies.risk.by_facility import FACILITIES

CHAPTER, PROGRAMME = "The plan", "The programme"
_MOST_PROJECTS = 10  # on a slide. The appendix has them all
_NEARLY = 0.9  # of the plan's net benefit
_COLUMNS = ("project", "year", "cost", "net_benefit", "benefit_cost_ratio", "verdict")


def parts(sources: Sources) -> list[Part]:
    if not (plan := sources.plan):
        return []
    scenario = sources.contents.origin(plan).scenario
    points = [_projects(plan), _sites(plan, scenario), _facilities(plan), _budgets(plan)]
    return [*sources.told(CHAPTER, plan, points), *sources.told(PROGRAMME, plan, _years(plan))]


def _projects(plan: Result) -> Point | None:
    """None for a single project, of which the recommendation has said all."""
    table = projects(plan)
    own = table.frame[table.frame["in_plan"].astype(bool)]
    if (count := len(own)) < 2:
        return None
    columns = [key for key in _COLUMNS if key not in table.hidden]
    columns += ["upkeep_cost"] if has_benefit(plan) else []  # or the figures would not add up
    columns += [] if seeks_net_benefit(plan) else ["contribution"]
    title = f"The plan has {count} projects, which cost {cost_words(plan)} in all"
    if has_benefit(plan):
        paying = int((own["verdict"] == PAYS).sum())
        title = f"{paying or 'None'} of the plan's {count} projects clearly pay{'s' * (paying < 2)}"
        if paying == count:
            title = f"Each of the plan's {count} projects pays for itself"
    lines = [
        "A project's figures are what would be lost if it alone were dropped, so they need not "
        "add up to the plan's.",
        f"These are the first {_MOST_PROJECTS}; the workbook has all." * (count > _MOST_PROJECTS),
    ]
    shown = replace(
        table,
        title="The plan's projects",
        frame=own.head(_MOST_PROJECTS),
        hidden=tuple(key for key in own if key not in columns),
    )
    # The key is the title that this table had when layouts were first stored.
    key = table.title.replace("Projects", "Projects, out of sample", 1)
    return Point(title, shown, lines, key)


def _sites(plan: Result, scenario: Scenario) -> Point | None:
    if not (chart := plan_map(plan, scenario)):
        return None
    sites = plan_sites(plan, scenario)
    title = f"The work is in {len(sites)} places, and costs most at {sites[0].name}"
    if len(sites) <= 2:
        title = f"The work is at {listing([site.name for site in sites])}"
        title += f", near {sites[0].town}" * bool(len(sites) == 1 and sites[0].town)
    elif len(towns := {site.town for site in sites}) <= 2 and all(towns):
        title = f"The work is in {len(sites)} places near {listing(sorted(towns))}"
    measures = [one for one in map(parse_measure, plan.proposed or ()) if not one.component]
    everywhere = listing(works.in_words(measures, scenario.network))
    lines = [
        f"The {MOST_LABELS} costliest are named." * (len(sites) > MOST_LABELS),
        f"The map leaves out what serves the whole grid: {everywhere}." * bool(everywhere),
    ]
    return Point(title, chart, lines)


def _facilities(plan: Result) -> Point | None:
    if not (plan.proposed and has_benefit(plan) and len(table := plan.tables[FACILITIES])):
        return None
    helped = int((table["hours_saved_low"] > 0).sum())
    of_all = counted(len(table), "critical facility", "critical facilities")
    title = f"The plan clearly shortens the outages of {helped or 'none'} of {of_all}"
    return Point(title, facilities(plan))


def _budgets(plan: Result) -> Point | None:
    if not has_curve(plan):
        return None
    curve, money = plan.tables["frontier"], term("cost", plan).unit
    key, unit = (
        ("net_benefit", money) if seeks_net_benefit(plan) else ("risk", plan.settings["unit"])
    )
    rows = curve.to_dict("records")
    own = rows[place_of_plan(plan)]
    smaller = [row for row in rows if 0 < row["cost"] < own["cost"]]
    larger = [row for row in rows if row["cost"] > own["cost"]]

    if not (smaller or larger):
        return None

    def bought(row: dict[Any, Any]) -> str:
        words, figure = "leaves a loss of", estimate_in(row, key)
        if seeks_net_benefit(plan):
            words = "would lose" if figure.value < 0 else "has a net benefit of"
        return f"{amount(row['cost'], money)} {words} {estimated(size_of(figure), unit)}"

    if not seeks_net_benefit(plan):
        last = max(rows, key=lambda row: row["cost"])
        lines = [f"A budget of {bought(row)}." for row in smaller[-1:]]
        return Point(f"The largest budget tried: {bought(last)}", budget_curve(plan), lines)
    best, gain = max(rows, key=lambda row: row[key]), estimate_in(own, key)
    if best[key] > (gain.value if gain.high is None else gain.high):
        title, larger = f"A budget of {amount(best['cost'], money)} would gain more", [best]
    elif not own["cost"]:
        title = "None of the budgets that were tried gains anything"
    elif nearly := [row for row in smaller if row[key] >= _NEARLY * gain.value > 0]:
        smaller, less = nearly[:1], amount(nearly[0]["cost"], money)
        how = "nearly" if nearly[0][key] < gain.value else "about"
        title = f"A budget of {less} would gain {how} as much as the plan"
    elif larger:
        title = f"Spending more than {cost_words(plan)} brings no clear further gain"
    else:
        title = "No smaller budget clearly gains more than the plan"
    this, other = "The plan of", "A budget of"
    if programme.is_scheduled(plan):  # so its benefits begin later than those of the others
        this, other = "As scheduled, the plan of", "Built at once, a budget of"
    lines = [
        f"{this if row is own else other} {bought(row)}."
        for row in (*smaller[-1:], own, *larger[-1:])
        if row["cost"]
    ]
    return Point(title, budget_curve(plan), lines)


def _years(plan: Result) -> list[Point | None]:
    if not plan.proposed:
        return []
    spending, bill = programme.spending_in_words(plan), programme.bill_in_words(plan)
    money = term("cost", plan).unit
    table, points = plan.tables["revenue_requirement"], list[Point | None]()
    if scheduled := programme.is_scheduled(plan):
        title = f"The whole plan is in service by {plan.tables['schedule']['year'].max()}"
        points.append(Point(title, programme.schedule(plan), [spending]))
    if scheduled and "risk_by_year" in plan.tables:
        last = plan.tables["risk_by_year"].to_dict("records")[-1]
        after, before = (
            estimated(estimate_in(last, f"yearly_cost_{side}"), money)
            for side in ("after", "before")
        )
        title = f"In {last['year']}, losses are about {after} with the plan and {before} without"
        points.append(Point(title, programme.risk_by_year(plan)))
    title = f"The plan needs at most {amount(table['revenue_requirement'].max(), money)} of revenue a year"
    if (highest := table["bill_per_month"].max()) > 0:
        each = amount(two_digits(highest), term("bill_per_month", plan).unit)
        title = f"The plan adds at most {each} to the average bill"
    return [*points, Point(title, programme.bill(plan), ["" if scheduled else spending, bill])]


def how_sure(sources: Sources) -> list[Part]:
    if not ((plan := sources.plan) and len(table := plan.tables["sensitivity"])):
        return []
    losing = [
        adverse_words(name)
        for name in table.nsmallest(len(table), "net_benefit_worse").query("net_benefit_worse < 0")[
            "input"
        ]
    ]
    cases = (
        "Each bar changes one assumption, such as the fragility, which is how often equipment "
        "fails. Left of zero is a loss."
    )
    if not plan.proposed or verdict_on(plan.metrics["net_benefit"]) != PAYS:
        subject = "The plan" if plan.proposed else "The best project"
        title = f"{subject} would not pay in any of the better cases that were tried"
        if better := int((table["net_benefit_better"] > 0).sum()):
            title = f"{subject} would pay in {better} of the better cases that were tried"
    elif losing:
        title = f"The plan pays as assumed, but would lose with {losing[0]}"
        cases += f" It would also lose with {', or '.join(losing[1:])}." * (len(losing) > 1)
    else:
        worse = table["net_benefit_worse"].count()
        title = f"The plan still pays in each of the {worse} worse cases that were tried"
    assumed = [
        f"We have assumed {words.removeprefix(ASSUMED_COSTS).rstrip('.')}. Confirm that before committing money."
        for words in plan.warnings
        if words.startswith(ASSUMED_COSTS)
    ]
    return sources.told(
        HOW_SURE, plan, [Point(title, sensitivity.tornado(plan), [cases, *assumed])]
    )
