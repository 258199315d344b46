"""For the expert reader: the other charts and tables, the assumptions, and every figure and setting."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from components.figures.items import Item, metrics_table
from components.figures.lost_load import lost_to
from components.figures.people import customers_by_project
from components.figures.planning import programme, risk, sensitivity
from components.figures.planning.plan import cost_against_spending, has_benefit, has_curve, projects
from components.figures.tiles import summary_of
from components.map import still
from components.report.chapters import grid, studies
from components.report.chapters.sources import Sources
from components.report.chapters.yearly import about, how_often
from components.report.contents import charts_of
from components.report.parts import Part
from components.words.settings import result_title, settings_used
from engine.consequence.territory import territory_note
from engine.hazards.catalogue import HAZARDS
from engine.measures.prices import REFERENCES
from engine.results import Result, is_ranked_by_chance

_EVERYTHING = "All figures and settings"
_INTERVALS = (
    "Intervals hold the true value with 95 % confidence. They cover sampling only, not the assumptions. "
    "This is a steady-state screening of the transmission grid, and no finding of compliance."
)
_MOST_LISTED = 100


def parts(sources: Sources, main: Sequence[Part]) -> list[Part]:
    found = [
        *_yearly(sources),
        *_hazards(sources),
        *_plan(sources),
        *studies.for_the_appendix(sources),
    ]
    if sources.contents.every_chart:
        titles = {part.pin.title for part in (*main, *found) if part.pin}
        found += [
            part
            for result in sources.contents.results
            for part in sources.shown("Further charts", result, charts_of(result))
            if part.title not in titles
        ]
    return [*found, *_basis(sources), *_everything(sources)]


def _yearly(sources: Sources) -> list[Part]:
    if not (year := sources.risk):
        return []
    has_stress_tests = (
        year is not sources.plan and year.tables["stress_tests"]["event_loss"].count()
    )
    items: list[Item | None] = [
        replace(risk.perils(year), title="Each peril's source, or what is missing")
        if "perils" in year.tables
        else None,
        risk.hazards(year) if len(year.tables["hazards"]) > 1 else None,
        risk.by_area(year) if len(year.tables["areas"]) > 1 else None,
        risk.stress_tests(year) if has_stress_tests else None,
    ]
    return sources.shown("More on the yearly risk", year, items)


def _hazards(sources: Sources) -> Iterator[Part]:
    """Each hazard of the yearly risk that has no chapter of its own."""
    if not (year := sources.year):
        return
    plan, table = sources.plan, year.tables["hazards"]
    studied = {result_title(one) for one in sources.others}
    planned = (
        plan.tables["hazards"]["hazard"] if plan and plan.proposed and has_benefit(plan) else ()
    )
    for row in table.to_dict("records"):
        if (title := row["hazard"]) in studied:
            continue
        curves = plan if plan and title in set(planned) else year
        items: list[Item | None] = [*risk.of_hazard(curves, title)[1:]]
        if len(table) > 1 or year is plan:  # or else the main part has its map and its assets
            items.insert(0, _map_of(sources, year, title))
        if len(table) > 1:
            items.insert(1, risk.of_hazard(year, title)[0])
        first, *rest = (
            replace(part, title=f"{title}: {part.title[0].lower()}{part.title[1:]}")
            for part in sources.shown(title, year, items, f"{title}/")
        )
        words = f"{sources.whose(year)}{how_often(row, year)} {about(title, year)}".strip()
        yield from (replace(first, text=[words]), *rest)


def _map_of(sources: Sources, year: Result, title: str) -> Item | None:
    weakest = year.tables["hazard_assets"].query("hazard == @title")
    assets = [] if is_ranked_by_chance(weakest, "cost_per_year") else list(weakest["asset"])
    under = sources.footprint(title, year)
    return still.hazard_map(sources.scenario, lost_to(year, title), assets, under)


def _plan(sources: Sources) -> list[Part]:
    if not (plan := sources.plan):
        return []
    items: list[Item] = [projects(plan)]
    if has_benefit(plan):
        items += [customers_by_project(plan)] if len(plan.tables["projects"]) > 1 else []
        items += [cost_against_spending(plan)] if plan.proposed and has_curve(plan) else []
    if len(plan.tables["sensitivity"]):
        items.append(sensitivity.break_even(plan))
    if plan.proposed and programme.is_scheduled(plan):
        items += [programme.risk_table(plan)] if has_benefit(plan) else []
        items.append(programme.bill_table(plan))
    return sources.shown("More on the plan", plan, items)


def _basis(sources: Sources) -> Iterator[Part]:
    results, scenario = sources.contents.results, sources.scenario
    territory = [territory_note(scenario)] if scenario.has_territory else []
    notes = dict.fromkeys(
        [_INTERVALS, *territory, *(note for one in results for note in one.notes)]
    )
    yield Part("assumptions", "Assumptions", text=list(notes))
    every = dict.fromkeys(words for result in results for words in result.warnings)
    named = {words.partition(": ")[2] for words in every}  # the same under a hazard's name
    if warnings := [words for words in every if words not in named]:
        yield Part("warnings", "Warnings", warnings=warnings)
    if checks := sources.contents.checks:
        lines = [f"{title}: {words}" for title, (_, words) in checks.items()]
        yield Part("checks", "Checks against observed events", text=lines)
    cited = [one for study, _ in checks.values() for one in HAZARDS[study].references]
    priced = [one for one in REFERENCES if one.partition(".")[0] in " ".join(notes)]
    if references := dict.fromkeys([*cited, *priced]):
        yield Part("references", "References", text=[f"{one}." for one in references])


def _reworded(note: str) -> str:
    """A network's notes are part of its fingerprint, so stored work needs them kept as they are."""
    return note.replace(
        "Out of service in the file, and left so:",
        "Not in use, since the file has them switched off:",
    )


def _everything(sources: Sources) -> Iterator[Part]:
    """Too detailed for slides."""
    scenario = sources.scenario
    changes = grid.changes(scenario, _MOST_LISTED)
    is_cut_short = changes != grid.changes(scenario, grid.MOST_LISTED)
    if lines := [*(changes if is_cut_short else ()), *map(_reworded, scenario.network.notes)]:
        yield Part("network", _EVERYTHING, "The network", lines, in_deck=False)
    for result in sources.contents.results:
        title, hidden = result_title(result), ("without measures",)
        table = replace(metrics_table(result), title=title, hidden=hidden)
        (part,) = sources.shown(_EVERYTHING, result, [table], "figures/")
        yield replace(part, text=[summary_of(result), f"{settings_used(result)}."], in_deck=False)
