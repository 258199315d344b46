"""The order of a report's argument. Each part makes one point, and its title states it."""

from dataclasses import replace

from components.report.chapters import appendix, grid, plan, scenes, studies, summary, yearly
from components.report.chapters.sources import Sources
from components.report.contents import Contents
from components.report.parts import Part
from components.report.plain import in_plain_words
from components.report.titles import with_full_title

SUMMARY = summary.SUMMARY  # the chapter that has the first page to itself


def parts(contents: Contents) -> list[Part]:
    """Every part, before the planner's changes."""
    sources = Sources(contents)
    compared = [result for result in sources.others if result.study == "compare"]
    single = [result for result in sources.others if result.study != "compare"]
    main = [
        *summary.parts(sources),
        grid.part(sources),
        *yearly.parts(sources),
        *plan.parts(sources),
        *(part for result in compared for part in studies.parts(sources, result)),
        *plan.how_sure(sources),
        *yearly.not_counted(sources),
        *(part for result in single for part in studies.parts(sources, result)),
    ]
    if len(contents.results) == 1 and sources.others and not contents.out_of_date:
        # The answer of a report's only study is its summary, and comes before the grid.
        at = next(at for at, part in enumerate(main) if part.key == "grid")
        main[at : at + 2] = replace(main[at + 1], chapter=SUMMARY), main[at]
    further = [replace(part, in_appendix=True) for part in appendix.parts(sources, main)]
    found = [
        *in_plain_words(main, sources.currency),
        *studies.pinned(sources, main),
        *scenes.parts(contents),
        *in_plain_words(further, sources.currency),
    ]
    return [with_full_title(part) for part in found]
