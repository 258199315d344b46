"""The point that a ranking or a curve makes, as a short sentence for a report's title.

None claims more than the intervals support.
"""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from components.figures.items import Item, Point
from components.words.naming import titles_in
from engine.grid.network import Network
from engine.grid.reference import BRANCH, Reference
from engine.results import amount, is_ranked_by_chance
from engine.rounding import estimated, two_digits
from engine.sampling.estimates import Estimate

_LONGEST_TITLE = 90
_NEARLY_BACK = 0.1  # of the deepest loss


def estimate_in(row: Mapping[Any, Any], key: str) -> Estimate:
    """A row's figure. Its interval is in `key_low` and `key_high`, or else in `low` and `high`."""
    low, high = (row.get(f"{key}_{end}", row.get(end)) for end in ("low", "high"))
    return Estimate(row[key]) if pd.isna(low) or pd.isna(high) else Estimate(row[key], low, high)


def is_clearly_first(table: pd.DataFrame, column: str) -> bool:
    """Of a sorted table: whether the first row's interval lies above that of the second."""
    first, *second = (estimate_in(row, column) for row in table.head(2).to_dict("records"))
    lowest = first.value if first.low is None else first.low
    return all(lowest > (one.value if one.high is None else one.high) for one in second)


def name_of(key: str, cell: object, network: Network) -> str:
    """A component within a sentence: its name in the file, or else "bus 7" or "branch 7-8"."""
    title, *_ = titles_in(key, cell, network)
    is_branch = key != "bus" and Reference.parse(str(cell)).kind == BRANCH
    return title.words or "branch " * is_branch + title.id_in_sentence


def capitalised(words: str) -> str:
    return words[:1].upper() + words[1:]


def weakest(
    chart: Item, table: pd.DataFrame, column: str, unit: str, network: Network, per: str = ""
) -> Point | None:
    """Of assets, sorted by what each one's failures cost `per` year or event. None if they cost nothing."""
    table = table[table[column] > 0]
    if table.empty:
        return None
    bars = "Each bar is what would be saved if that asset alone never failed."
    if len(table) > 1 and is_ranked_by_chance(table, column):
        doubt = "The intervals are so wide that the order is mostly chance."
        return Point("No single asset stands out as the weakest", chart, [doubt, bars])
    key = str(table.columns[0])
    first, *second = (name_of(key, cell, network) for cell in table[key].head(2))
    size = estimated(estimate_in(table.iloc[0].to_dict(), column), unit)
    title = f"The weakest point is {first}"
    if not is_clearly_first(table, column):
        title = f"{capitalised(first)} and {second[0]} are among the weakest points"
    if len(title) > _LONGEST_TITLE:
        title = f"{capitalised(first)} is among the weakest points"
    return Point(title, chart, [f"Failures of {first} account for {size}{per}.", bars])


def tail(
    chart: Item, curve: pd.DataFrame, metrics: Mapping[str, Estimate], unit: str
) -> Point | None:
    """Of an exceedance curve. None if no event loses load."""
    if curve.empty:
        return None
    lines = ["The curve gives the chance that one event loses more than each amount."]
    for level, one_in in ((99, 100), (95, 20)):
        loss = metrics.get(f"var{level}_{unit.lower()}")
        if loss and loss.value > 0 and loss.high != math.inf:  # or else the samples are too few
            return Point(
                f"One event in {one_in} loses {estimated(loss, unit)} or more", chart, lines
            )
    first = curve.iloc[0]
    share = estimated(estimate_in(first.to_dict(), "probability"), "%")
    which = "All sampled events" if first["probability"] >= 1 else f"About {share} of events"
    return Point(f"{which} lose more than {amount(two_digits(first.iloc[0]), unit)}", chart, lines)


def recovery(chart: Item, curve: pd.DataFrame, deepest_mw: Estimate) -> Point | None:
    """Of the mean share of load that is served. None if it never falls."""
    deepest = curve.loc[curve["served"].idxmin()]
    if not (depth := 1 - deepest["served"]) > 0:
        return None
    off = estimated(Estimate(depth, 1 - deepest["high"], 1 - deepest["low"]), "%")
    title = f"At the worst hour, {estimated(deepest_mw, 'MW')} is off on average"
    dip = f"The curve is the mean of samples whose worst hours may differ. It dips by {off}."
    still_off = curve["hour"][1 - curve["served"] > _NEARLY_BACK * depth].max()
    if not len(later := curve["hour"][curve["hour"] > still_off]):
        return Point(title, chart, [dip])
    hours = later.iloc[0]
    time = (
        f"{amount(two_digits(hours / 24))} days"
        if hours >= 72
        else f"{amount(two_digits(hours))} hours"
    )
    return Point(
        title, chart, [dip, f"Nine tenths of that is back about {time} after the event begins."]
    )
