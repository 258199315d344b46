"""What a study gives back: plain metrics, tables and notes."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from engine.errors import InputWarning
from engine.sampling.estimates import Estimate, difference


@dataclass
class Result:
    """The answer of one study on one scenario.

    A warning changes how the numbers must be read, so it is shown wherever they are. A note is only
    further information.
    """

    summary: str
    metrics: dict[str, Estimate]
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)  # as used, the automatic ones too
    warnings: list[str] = field(default_factory=list)
    idle_settings: dict[str, set[str]] = field(default_factory=dict)  # by study: those of no effect
    proposed: tuple[str, ...] | None = None  # the measures that it recommends, if it is a plan
    # For a plan: the answer at each row of its table `frontier`. None stands for the plan itself.
    at_budgets: Sequence["Result | None"] = ()
    # If its events are followed through time: `weight` and `ens_mwh`, by each one's number from 0.
    by_sample: pd.DataFrame | None = field(default=None, repr=False, compare=False)
    checks: list[str] = field(default_factory=list)  # of its hazard, against observed events
    study: str = ""
    seconds: float = 0.0
    without_measures: "Result | None" = None
    spans: dict[str, tuple[float, float]] = field(default_factory=dict)  # of metrics, by the model
    cautious: "Result | None" = None  # the same under the cautious assumptions, if asked for
    change: dict[str, Estimate] = field(default_factory=dict)  # with measures, less without
    pass_size: float | None = None  # if it is an early answer: the size of the pass that gave it
    # By its usual title, that of each hazard which is called otherwise where the grid is.
    titles: dict[str, str] = field(default_factory=dict)

    @property
    def is_early(self) -> bool:
        return self.pass_size is not None

    def is_as_sharp_as(self, other: "Result") -> bool:
        """Of two answers of one study, whether this rests on all that the other does."""
        if self.pass_size is None or other.pass_size is None:
            return self.pass_size is None
        return self.pass_size >= other.pass_size

    def qualify(self, warnings: list[str]) -> None:
        """Add warnings so grave that the summary must not be read without them."""
        self.warnings += warnings
        self.summary = " ".join([self.summary, *warnings])

    def add_notes(self, notes: Sequence[str]) -> None:
        """Add notes on how the study's files were read. Each `InputWarning` becomes a warning."""
        for note in notes:
            if note not in self.warnings and note not in self.notes:
                (self.warnings if isinstance(note, InputWarning) else self.notes).append(note)

    def compare_with(self, before: "Result") -> None:
        """Keep the same study's result without measures, and work out how each metric has changed."""
        self.without_measures = before
        self.change = {
            name: difference(after, before.metrics[name])
            for name, after in self.metrics.items()
            if name in before.metrics
        }

    def for_programs(self) -> "Result":
        """With the usual titles in its tables' column `hazard`, which are the same in every region."""
        usual = {own: title for title, own in self.titles.items()}
        tables = {
            name: table.replace({"hazard": usual}) if usual and "hazard" in table else table
            for name, table in self.tables.items()
        }
        return replace(self, tables=tables)

    def to_plain(self) -> dict[str, Any]:
        plain = {
            "study": self.study,
            "settings": self.settings,
            "seconds": round(self.seconds, 4),
            "summary": self.summary,
            "notes": [*self.warnings, *self.notes],
            "warnings": self.warnings,
            "metrics": _plain_metrics(self.metrics),
            "tables": {name: records(table) for name, table in self.for_programs().tables.items()},
        }
        if self.spans:
            plain["spans"] = {
                name: {"low": low, "high": high} for name, (low, high) in self.spans.items()
            }
        if self.without_measures:
            plain["without_measures"] = _plain_metrics(self.without_measures.metrics)
            plain["change"] = _plain_metrics(self.change)
        return plain


def descending(table: pd.DataFrame, column: str) -> pd.DataFrame:
    return table.sort_values(column, ascending=False, kind="stable", ignore_index=True)


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Rows fit for JSON: what is not a finite number becomes null."""
    return list(json.loads(table.to_json(orient="records", double_precision=15)))


def _plain_metrics(metrics: dict[str, Estimate]) -> dict[str, dict[str, float | None]]:
    return {
        name: {
            key: value if math.isfinite(value) else None
            for key in ("value", "low", "high", "samples")
            if (value := getattr(estimate, key)) is not None
        }
        for name, estimate in metrics.items()
    }


def readable_unit(value: float, unit: str) -> tuple[str, float]:
    """The unit in which to show a value, and the number to divide it by. An energy is shown in GWh
    from 10,000 MWh up, and customers and their hours in millions."""
    if unit == "MWh" and 9_999.5 <= abs(value) < math.inf:
        return ("GWh", 1e3) if abs(value) < 9_999_500 else ("TWh", 1e6)
    if unit in ("h", "customers", "customer-hours") and 999_500 <= abs(value) < math.inf:
        return (f"million {unit}", 1e6) if abs(value) < 999_500_000 else (f"billion {unit}", 1e9)
    return unit, 1.0


def amount(value: float, unit: str = "") -> str:
    """A number as people say it: 2,850 MW, 0.0412 MW, 136 GWh. See `rounding` for a sampled one."""
    unit, factor = readable_unit(value, unit)
    value /= factor
    size = abs(value)
    if unit == "%" and 99.95 <= size < 100 - 1e-6:  # nearly certain is not certain
        text = f"{value:.{math.ceil(-math.log10(100 - size))}f}"
    elif size >= 99.95 or not math.isfinite(value):
        text = f"{value:,.0f}"
    elif size < 1e-4 and size:
        text = f"{value:.1e}"
    else:
        text = f"{float(f'{value:.3g}'):g}"
    return f"{text.replace('-', '−', 1) if value < 0 else text.lstrip('-')} {unit}".rstrip()


def percent(share: float) -> str:
    return amount(100 * share, "%")


def is_ranked_by_chance(ranking: pd.DataFrame, column: str) -> bool:
    """Whether the first row of a sorted table may well be worth little of what it seems to be.
    One or two lucky events leave less than a third of it at the low end of its interval."""
    if "low" not in ranking or not len(ranking):
        return False
    return bool(ranking["low"].iloc[0] < ranking[column].iloc[0] / 3)
