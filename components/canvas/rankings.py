"""A study's findings on the drawing: corridors by how much they matter, and weather regions."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from components.canvas.overlay import Callout, Overlay, Ramp
from components.figures.theme import HEAT, SERIES
from components.words.terms import Term, term
from engine.arrays import Ints
from engine.grid.reference import Reference
from engine.results import is_ranked_by_chance, readable_unit
from engine.rounding import two_digits

CHANCE_STEPS = (0.01, 0.1, 0.3, 0.6)
_NUMBERED, _MOST_SHADED = 3, 60


def mark_ranking(overlay: Overlay, ranking: pd.DataFrame, column: str) -> Overlay:
    """Shade the components of a ranking by their value in `column`, and number the first few. The
    table has their names in its first column, and is sorted."""
    rows = _standing_out(ranking, column)
    if len(rows):
        steps = [two_digits(share * rows[column].max()) for share in (0.05, 0.25, 0.5, 0.75)]
        values = dict(zip(rows.iloc[:, 0], rows[column].clip(lower=steps[0]), strict=True))
        shade(overlay, term(column), values, steps)
    return number_the_first(overlay, ranking, column)


def _standing_out(ranking: pd.DataFrame, column: str) -> pd.DataFrame:
    """The rows that have more than 5 % of the largest value. There are none if all values are equal."""
    top = ranking[column].max()
    alike = len(ranking) > 1 and np.allclose(ranking[column], top, rtol=1e-6, atol=0)
    return ranking[ranking[column] > 0.05 * top].head(0 if alike else _MOST_SHADED)


def first_ranked(ranking: pd.DataFrame, column: str) -> list[Reference]:
    """The few components that get a number. There are none if their order is mostly chance."""
    if is_ranked_by_chance(ranking, column):
        return []
    return list(map(Reference.parse, _standing_out(ranking, column).iloc[:_NUMBERED, 0]))


def number_the_first(overlay: Overlay, ranking: pd.DataFrame, column: str) -> Overlay:
    for rank, component in enumerate(first_ranked(ranking, column), 1):
        overlay.mark(overlay.symbols(component)[0], label=f"#{rank}")
        overlay.callouts.append(Callout(component, f"#{rank}", HEAT[-1]))
        overlay.legend["rank"] = f"Rank by {term(column).label.lower()}"
    return overlay


def shade(
    overlay: Overlay,
    words: Term,
    values: Mapping[str, float],
    steps: Sequence[float],
    filled: bool = False,
) -> None:
    """Colour and widen corridors in four classes, which begin at `steps`. On the map a substation
    gets a ring, or is `filled` with the colour."""
    for name, value in values.items():
        if level := int(np.searchsorted(steps, value, side="right")):
            tip = f"{words.label}: {words.text(two_digits(value))}"
            for symbol in overlay.symbols(Reference.parse(name)):
                overlay.mark(symbol, f"heat heat-{level - 1}" + " filled" * filled, tip=tip)
    unit, factor = readable_unit(10 * steps[-1], words.unit)  # five digits would not fit
    ticks = [words.number(step / factor) for step in steps]
    overlay.ramps.append(Ramp(words._replace(unit=unit).heading, HEAT, ticks))


def mark_regions(overlay: Overlay, regions: Ints) -> Overlay:
    """Give each bus the background colour of its weather region."""
    present = np.unique(regions).tolist()
    for bus, region in zip(overlay.grid.buses.id.tolist(), regions.tolist(), strict=True):
        look = f"region region-{present.index(region) % len(SERIES)}"
        overlay.mark(Reference.at_bus(bus), look, tip=f"Region {region}")
    for region, colour in zip(present, SERIES, strict=False):
        overlay.legend[colour] = f"Region {region}"
    return overlay
