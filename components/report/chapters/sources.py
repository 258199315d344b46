"""The results that a report tells of, and how one of their charts or tables becomes a part."""

import re
from collections.abc import Sequence

from components.figures.items import Item, Point, Table
from components.figures.planning.plan import has_benefit
from components.report.contents import Contents, report_key
from components.report.parts import Part
from components.report.pins import pin_of
from components.words.settings import study_title
from engine.errors import InputWarning, counted
from engine.hazards.catalogue import regional_titles
from engine.hazards.footprint import Footprint
from engine.results import Result

MOST_SENTENCES = 3  # under a title
# By which stored layouts know these parts.
_FORMER_TITLES = {
    "Chance that one event loses more than each amount": "Chance that one event exceeds an energy",
}
_SENTENCE = re.compile(r"(?:“[^”]*”|.)+?(?:[.?](?= [A-Z“\d])|$)")


class Sources:
    def __init__(self, contents: Contents) -> None:
        self.contents, self.scenario = contents, contents.work.scenario
        by_study = {result.study: result for result in contents.results}
        self.plan = by_study.get("plan")
        # What tells the yearly risk: its own study, or else the plan's appraisal.
        self.risk = by_study.get("risk") or (
            self.plan if self.plan and has_benefit(self.plan) else None
        )
        self.others = [one for one in contents.results if one.study not in ("risk", "plan")]
        self.currency = str(vars(contents.work.settings_of("risk"))["currency"])

    @property
    def year(self) -> Result | None:
        """The same as `risk`, if any hazard has a yearly rate."""
        return self.risk if self.risk and len(self.risk.tables["hazards"]) else None

    def told(
        self, chapter: str, result: Result, points: Sequence[Point | None], prefix: str = ""
    ) -> list[Part]:
        """A part for each point, unless its table is empty. Its key has the item's title and not
        the point, so that the planner's layout still knows it when its figures change."""
        work, found = self.contents.origin(result), []
        for title, item, text, key in filter(None, points):
            if not (isinstance(item, Table) and item.frame.empty):
                pin = pin_of(item, result.study, work)
                key = f"{report_key(result)}/{prefix}{key or _FORMER_TITLES.get(pin.title, pin.title)}"
                title, lines = title or pin.title, list(filter(None, text))
                found.append(Part(key, chapter, title, lines, pin=pin, is_early=result.is_early))
        return found

    def shown(
        self, chapter: str, result: Result, items: Sequence[Item | None], prefix: str = ""
    ) -> list[Part]:
        """For the appendix: each item under its own title."""
        return self.told(chapter, result, [Point("", item) for item in items if item], prefix)

    def warnings_of(self, result: Result) -> list[str]:
        """Less those on how files were read, which the grid's part points to."""
        return [one for one in result.warnings if one not in self.file_warnings]

    @property
    def file_warnings(self) -> set[str]:
        notes = (one for result in self.contents.results for one in result.warnings)
        return {one for one in notes if isinstance(one, InputWarning)}

    def whose(self, result: Result) -> str:
        """Words to stand before a yearly figure that is not that of the scenario in hand."""
        name = self.contents.origin(result).scenario.name
        if result.settings.get("own_measures"):  # a plan that judges them starts from none
            return f"For “{name}” without its measures: "
        return "" if name == self.scenario.name else f"For “{name}”: "

    def with_measures(self) -> str:
        """Words to stand before a figure that takes the scenario's measures as built."""
        count = counted(len(self.scenario.measures), "measure")
        return f"For “{self.scenario.name}”, with its {count}: " if self.scenario.measures else ""

    def footprint(self, title: str, result: Result) -> Footprint | None:
        """The one with this title in the work that gave the result."""
        setups = self.contents.origin(result).hazards
        return next((one.footprint for one in setups if one.title == title and one.is_whole), None)

    def title_of(self, study: str) -> str:
        return study_title(study, regional_titles(self.scenario.grid))


def sentences(text: str) -> list[str]:
    """A full stop within a quoted name ends none."""
    return [one.strip() for one in _SENTENCE.findall(text)]
