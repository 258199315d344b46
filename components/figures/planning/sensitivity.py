"""What a plan's verdict depends on."""

import math
import textwrap

import pandas as pd

from components.figures import charts
from components.figures.items import Chart, Table
from components.figures.theme import FAINT, GREEN, RED
from components.words.terms import term
from engine.results import Result, amount
from engine.rounding import last_place, to_place, two_digits
from engine.sampling.estimates import Estimate
from engine.studies.planning.appraisal.other_assumptions import AS_NAMED

_LONGEST_LINE = 28  # characters of an input's name, so that the bars keep their room


def _subject(result: Result) -> tuple[str, Estimate]:
    """The sensitivity's title and net benefit: of the plan, or if that is empty of its nearest miss."""
    if result.proposed:
        return "Net benefit with each input changed", result.metrics["net_benefit"]
    row = result.tables["projects"].iloc[0]
    low, high = (
        None if pd.isna(end) else end for end in row[["net_benefit_low", "net_benefit_high"]]
    )
    return f"The nearest miss, “{row['project']}”", Estimate(row["net_benefit"], low, high)


def tornado(result: Result) -> Chart:
    """Each bar runs from the net benefit as set to that with one input changed."""
    (title, estimate), table = _subject(result), result.tables["sensitivity"]
    net, money = estimate.value, term("cost", result).unit
    bars = [
        {
            "type": "bar", "orientation": "h", "name": name, "base": net, "y": table["input"].tolist(),
            "x": charts.values(table[f"net_benefit_{case}"] - net), "marker": {"color": colour},
            "text": table[f"{case}_case"].replace(AS_NAMED, "").tolist(), "textposition": "outside",
            "cliponaxis": False, "constraintext": "none", "textangle": 0, "hoverinfo": "text",
            "hovertext": [amount(value, money) for value in table[f"net_benefit_{case}"].fillna(net)],
        }
        for name, case, colour in (("Worse", "worse", RED), ("Better", "better", GREEN))
    ]  # fmt: skip
    ends = [0, net, *table[["net_benefit_worse", "net_benefit_better"]].stack().dropna()]
    room = 0.45 * (max(ends) - min(ends))
    zero = {
        "type": "line",
        "x0": 0,
        "x1": 0,
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "layer": "below",
        "line": {"color": FAINT, "width": 1.5},
    }
    x_axis = {"title": f"Net benefit ({money})", "range": [min(ends) - room, max(ends) + room]}
    y_axis = {
        "autorange": "reversed",
        "tickvals": table["input"].tolist(),
        "ticktext": [" <br>".join(textwrap.wrap(name, _LONGEST_LINE)) for name in table["input"]],
    }
    figure = charts.figure(bars, x_axis, y_axis, barmode="overlay", shapes=[zero], showlegend=False)
    if table["input"].str.len().max() > _LONGEST_LINE:  # each row needs room for two lines
        figure["layout"]["meta"] = {"least_height": 50 + 30 * len(table)}
    return Chart(title, figure, 1.2)


def _break_even_words(value: float, unit: str, pays: bool) -> str:
    if math.isnan(value):
        return "Pays at any that was tried" if pays else "Pays at none that was tried"
    if not value and pays:
        return "Pays at any"
    return f"Under 0.001 {unit}" if 0 < value < 0.001 else f"{amount(two_digits(value))} {unit}"


def break_even(result: Result, *hidden: str) -> Table:
    """An assumption that was tried at one other value has no unit, and is judged at that value."""
    table, net = result.tables["sensitivity"], _subject(result)[1]
    pays, words = net.value > 0, []
    for row in table.to_dict("records"):
        side = "worse" if pays else "better"
        tried = row[f"net_benefit_{side}"]
        turns = not row["unit"] and (tried <= 0 if pays else tried > 0)
        if not turns:
            words.append(_break_even_words(row["break_even"], row["unit"], pays))
        elif (case := row[f"{side}_case"])[:1].isdigit():
            words.append(f"Before {case}")
        else:
            words.append("This case turns it")
    worse = [
        to_place(value, last_place(net)) for value in table["net_benefit_worse"].fillna(net.value)
    ]
    shown = table[["input", "worse_case"]].assign(net_benefit_worse=worse, break_even=words)
    return Table(
        "Where it stops paying" if pays else "Where it would start paying",
        shown.replace({"worse_case": {"": "As set"}}),
        hidden=hidden if pays else ("worse_case", "net_benefit_worse"),
        units={"net_benefit_worse": term("cost", result).unit},
    )
