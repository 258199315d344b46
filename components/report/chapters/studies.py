"""A chapter for any one study, from the points that its `Figures` make; and the planner's pins."""

from collections.abc import Sequence

from components.figures import effect
from components.figures.catalogue import figures_of
from components.figures.hazards import assessment
from components.figures.lost_load import lost_load
from components.figures.points import estimate_in
from components.figures.tiles import summary_of, tiles_of
from components.map import still
from components.report import money
from components.report.chapters.grid import where_lost
from components.report.chapters.sources import MOST_SENTENCES, Sources, sentences
from components.report.chapters.yearly import about
from components.report.contents import report_key
from components.report.parts import Part
from components.report.plain import as_sentence_if_single
from components.words.settings import result_title
from components.words.terms import term
from engine.hazards.catalogue import HAZARDS
from engine.results import Result
from engine.rounding import estimated

PINNED = "Pinned"


def parts(sources: Sources, result: Result) -> list[Part]:
    chapter, figures = result_title(result), figures_of(result)
    scenario = sources.contents.origin(result).scenario
    title = "Early answer: " * result.is_early + figures.point(result)
    closing = list(filter(None, [effect.sentence(result), _in_a_year(sources, chapter)]))
    own = [one for one in sentences(summary_of(result)) if one != f"{title}."]
    words = " ".join(own[: max(MOST_SENTENCES - len(sentences(" ".join(closing))), 1)])
    if result.without_measures and result.study in HAZARDS:
        words = f"With the scenario's measures: {words}"
    lines = list(filter(None, [words, *closing]))
    answer = Part(
        report_key(result), chapter, title, lines, tiles_of(result), sources.warnings_of(result)
    )
    drawn = still.loss_map(result, scenario, sources.footprint(chapter, result))
    if hazard := HAZARDS.get(result.study):
        points = assessment.essentials(result, hazard.renamed, scenario.grid)
    else:
        points = list(figures.reported(result, scenario.grid))
    place = where_lost(drawn, lost_load(result), scenario)
    return [answer, *sources.told(chapter, result, [place, *points])]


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
            money.in_sentence(part.title, sources.currency)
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
