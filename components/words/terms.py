"""The words for each metric and column: the same on every page, in reports and on the command line."""

import math
from typing import Any, NamedTuple

from components.words.glossary import GLOSSARY, MORE_IS_BETTER
from engine.grid.names import spoken
from engine.measures.catalogue import MEASURES
from engine.results import Result, amount
from engine.sampling.estimates import Estimate


class Term(NamedTuple):
    label: str
    unit: str = ""  # "%" marks a share from 0 to 1 that is shown as a percentage
    explanation: str = ""
    more_is_better: bool = False

    @property
    def heading(self) -> str:
        if self.label.endswith(")") and self.unit:
            return f"{self.label[:-1]}, {self.unit})"
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def number(self, value: float) -> str:
        if math.isnan(value):
            return "?"
        if self.unit == "°":
            return f"{value:.1f}".replace("-", "−")
        value = 0 if abs(value) < 1e-9 else value
        return amount(100 * value if self.unit == "%" else value)

    def text(self, value: float) -> str:
        return f"{self.number(value)} {self.unit}".rstrip()

    def interval(self, estimate: Estimate) -> str:
        if estimate.low is None or estimate.high is None or estimate.low == estimate.high:
            return ""
        if estimate.high == math.inf:
            return f"from {self.number(estimate.low)}" if estimate.low > -math.inf else ""
        return f"{self.number(estimate.low)}{' to ' if estimate.low < 0 else '–'}{self.number(estimate.high)}"


def said(key: str, value: Any) -> Any:
    """A cell that names components or a kind of measure, as people say it: Bus 7 for `bus:7`."""
    if not isinstance(value, str):
        return value
    if key in ("component", "out", "branch"):
        return ", ".join(spoken(name) for name in value.split(", "))
    return MEASURES[value].title if key == "measure" and value in MEASURES else value


def term(key: str, result: Result | None = None) -> Term:
    """A plan's losses have the unit of its hazard, which only its result knows."""
    label, unit, explanation = GLOSSARY.get(
        key, (key[:1].upper() + key[1:].replace("_", " "), "", "")
    )
    if unit == "?":
        unit = result.settings["unit"] if result else ""
    return Term(label, unit, explanation, key in MORE_IS_BETTER)
