"""A chapter for any one study, from the points that its `Figures` make; and the planner's pins."""

from collections.abc import Sequence
from dataclasses import replace

from components.figures import effect
from components.figures.catalogue import figures_of
from components.figures.hazards import assessment
from components.figures.items import Tile
from components.figures.lost_load import lost_load
from components.figures.points import estimate_in
from components.figures.tiles import summary_of, tile_of, tiles_of
from components.map import still
from components.report import money
from components.report.chapters.grid import where_lost
from components.report.chapters.sources import MOST_SENTENCES, Sources, sentences
from components.report.chapters.yearly import about
from components.report.contents import report_key
from components.report.parts import Part
from components.report.plain import as_sentence_if_single
from components.report.titles import with_full_title
from components.words.settings import result_title
from components.words.terms import term
from engine.hazards.catalogue import HAZARDS
from engine.results import Result
from engine.rounding import estimated

PINNED = "Pinned"


def parts(sources: Sources, result: Result) -> list[Part]:
    chapter, figures = result_title(result), figures_of(result)
    scenario = sources.contents.origin(result).scenario
    title, in_a_year = figures.point(result), _in_a_year(sources, chapter)
    closing = list(filter(None, [effect.sentence(result), in_a_year]))
    # A comparison's points name its scenarios, and a hazard's answer names the hazard.
    is_one_of_several = len(sources.contents.results) > 1 and result.study != "compare"
    subject = assessment.subject_of(result) if is_one_of_several else ""
    own = [one for one in sentences(summary_of(result)) if one != f"{title}."]
    words = " ".join(own[: max(MOST_SENTENCES - len(sentences(" ".join(closing))), 1)])
    if result.without_measures and result.study in HAZARDS:
        words = f"With the scenario's measures: {words}"
    lines = list(filter(None, [words, *closing]))
    answer = Part(
        report_key(result),
        chapter,
        title,
        lines,
        _tiles(result),
        sources.warnings_of(result),
        is_early=result.is_early or bool(in_a_year and sources.year and sources.year.is_early),
        subject="" if result.study in HAZARDS else subject,
    )
    drawn = still.loss_map(result, scenario, sources.footprint(chapter, result))
    if hazard := HAZARDS.get(result.study):
        points = assessment.essentials(result, hazard.renamed, scenario.grid)
    else:
        points = list(figures.reported(result, scenario.grid))
    place = where_lost(drawn, lost_load(result), scenario)
    if hazard and not _is_of_many_events(result):
        points.append(assessment.restoration(result))
    told = sources.told(chapter, result, [place, *points])
    return [answer, *(replace(part, subject=subject) for part in told)]


def for_the_appendix(sources: Sources) -> list[Part]:
    """The mean recovery from a whole set of events, most of them harmless, makes no point."""
    return [
        replace(part, subject=part.chapter)
        for result in filter(_is_of_many_events, sources.others)
        if (point := assessment.restoration(result))
        for part in sources.told(
            result_title(result), result, [point._replace(title=point.item.title)]
        )
    ]


def _is_of_many_events(result: Result) -> bool:
    hazard = HAZARDS.get(result.study)
    return bool(hazard and (hazard.is_about_a_year or "by_event" in result.tables))


def _tiles(result: Result) -> list[Tile]:
    """Where the restoration is followed, the loss at the worst hour takes the place of the loss
    with all of the damage at once."""
    tiles = tiles_of(result)
    if "deepest_mw" not in result.metrics or _is_of_many_events(result):
        return tiles
    worst = tile_of(result, "deepest_mw")._replace(label="Load off at the worst hour")
    replaced = "deepest_mw" if any(one.key == "deepest_mw" for one in tiles) else "expected_shed_mw"
    return [worst if one.key == replaced else one for one in tiles]


def _in_a_year(sources: Sources, title: str) -> str:
    """What the hazard adds to an average year."""
    if not (year := sources.year):
        return ""
    for row in year.tables["hazards"].to_dict("records"):
        if row["hazard"] == title:
            energy = estimated(estimate_in(row, "eens_mwh_per_year"), "MWh")
            cost = estimated(estimate_in(row, "cost_per_year"), term("cost", year).unit)
            whose = "Without the plan, it" if year is sources.plan else "In the yearly risk it"
            return f"{whose} leaves {energy} a year not supplied, and costs {cost}. {about(title, year)}".strip()
    return ""


def pinned(sources: Sources, told: Sequence[Part]) -> list[Part]:
    """A pin of a chart that the report also tells of, with the same figures, gets the same point."""
    if sources.contents.every_chart:
        return []
    found = []
    for key, (pin, warnings) in sources.contents.pinned.items():
        same = (
            money.in_sentence(with_full_title(part).title, sources.currency)
            for part in told
            if part.pin
            and (part.pin.title, part.pin.figure, part.pin.table)
            == (pin.title, pin.figure, pin.table)
        )
        study, name = sources.title_of(pin.study), pin.source.get("scenario", {}).get("name")
        origin = ", ".join(
            filter(None, [study and f"from “{study}”", name and f"for the scenario “{name}”"])
        )
        lines = [f"This is {origin}."] if origin else []
        part = Part(key, PINNED, next(same, pin.title), lines, (), warnings, pin, pin.caption)
        found.append(as_sentence_if_single(part))
    return found
