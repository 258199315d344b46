"""A ranking as horizontal bars. Each bar has its name and value on a line above it, so that a long
name needs no wide margin."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd

from components.figures.charts import (
    WITH,
    WITHOUT,
    Trace,
    figure,
    message,
    plain,
    values,
    with_numbers,
)
from components.figures.items import Figure
from components.figures.mentions import Mention
from components.figures.theme import FAINT, INK, SERIES
from components.words.terms import Term, term
from engine.rounding import Rounded, displayed, rounded, rounded_in_order
from engine.sampling.estimates import Estimate

_ROOM = 54  # characters of a name and its value, in a chart that has half of a tab
_SHORTEST_NAME = 20
_ROW_PX, _BAR_PX, _LEGEND_PX = 18, 6, 30
_BARS_FROM, _BARS_TO = 0.62, 0.92  # down a row, which is 1 high
_FEWEST_ROWS = 4  # so that a single bar does not fill the chart


def ranking(
    tables: Mapping[str, pd.DataFrame],
    label: str,
    column: str,
    most: int = 10,
    unit: str | None = None,
    click: str = "pick",
) -> Figure:
    """Bars for the top rows, with their intervals. A click on a row sends `click`.

    The order is that with the measures, as on the map, or else that of the last table.
    """
    last = list(tables.values())[-1]
    leading = tables.get(WITH, last)
    ids = _top(leading, label, column, most)
    if WITHOUT in tables:  # those that led before the measures keep the last rows
        fallen = [
            one for one in _top(tables[WITHOUT], label, column, 3) if one not in ids[: most - 3]
        ]
        ids = [one for one in ids if one not in fallen][: most - len(fallen)] + fallen
    if not ids:
        return message("Nothing to rank: no load is lost.")
    unit = term(column).unit if unit is None else unit
    series = {
        name: _estimates(tables[name], label, column, ids)
        for name in sorted(tables, key=lambda name: name != WITHOUT)
    }
    colours = dict(zip([name for name in series if name != WITHOUT], SERIES, strict=False))
    traces = [
        _bars(name, estimates, colours.get(name, FAINT), position, len(series))
        for position, (name, estimates) in enumerate(series.items())
    ]
    ends = [
        end
        for estimates in series.values()
        for one in estimates
        for end in (one.value, one.high)
        if end is not None and math.isfinite(end)
    ]
    left, right = min(0, *ends), 1.01 * max(ends)

    largest = float(last[column].max())  # decides between MWh and GWh, for all rows
    texts = {name: _in_order(estimates, unit, largest) for name, estimates in series.items()}
    annotations, tips = [], []
    for row, cell in enumerate(ids):
        shown = {name: own[row] for name, own in texts.items()}
        value = _values_text(shown)
        annotations += [
            _text(Mention(label, cell, room=max(_ROOM - len(value), _SHORTEST_NAME)), row, "left"),
            _text(f"<b>{value}</b>", row, "right") | {"bgcolor": "white"},
        ]
        lines = [
            f"{plain(name)}: {one.with_interval}" if name else one.with_interval
            for name, one in shown.items()
        ]
        tips.append(Mention(label, cell, after="<br>" + "<br>".join(lines)))
    whole_rows = {
        "type": "bar", "orientation": "h", "showlegend": False, "width": 1, "base": left,
        "x": [right - left] * len(ids), "y": [row + 0.5 for row in range(len(ids))],
        "marker": {"color": "rgba(0,0,0,0)", "line": {"width": 0}}, "hovertext": tips, "hoverinfo": "text",
        "customdata": [{label: cell, "action": click} for cell in ids],
    }  # fmt: skip
    height = len(ids) * (_ROW_PX + _BAR_PX * len(series)) + (_LEGEND_PX if len(series) > 1 else 0)
    hidden = {"visible": False, "fixedrange": True}
    drawn = figure(
        [*traces, whole_rows],
        hidden | {"range": [left, right]},
        hidden | {"range": [max(len(ids), _FEWEST_ROWS), 0]},
        annotations=annotations,
        barmode="overlay",
        margin={"l": 4, "r": 10, "t": 2, "b": 2},
        meta={"least_height": height + 4},
    )
    in_order = {name: tables[name] for name in series}
    return with_numbers(drawn, partial(_every_row, in_order, leading, label, column, unit))


def _every_row(
    tables: Mapping[str, pd.DataFrame], first: pd.DataFrame, label: str, column: str, unit: str
) -> pd.DataFrame:
    """Each series side by side: the rows of `first` in their order, then any that it lacks."""
    ids = pd.concat([table[label] for table in (first, *tables.values())]).unique().tolist()
    columns: dict[str, Any] = {
        term(label).label: pd.Series([Mention(label, one) for one in ids], dtype=object)
    }
    for name, table in tables.items():
        rows = table.drop_duplicates(label).set_index(label).reindex(ids)
        for key, end in ((column, ""), ("low", "95 % low"), ("high", "95 % high")):
            if key in rows:
                words = Term(", ".join(filter(None, (term(column).label, name, end))), unit)
                columns[words.heading] = rows[key].to_numpy(float) * (100 if unit == "%" else 1)
    return pd.DataFrame(columns)


def _in_order(estimates: list[Estimate], unit: str, largest: float) -> list[Rounded]:
    """As text in which a longer bar never reads as less than a shorter one."""
    texts = []
    for one, kept in zip(estimates, rounded_in_order(estimates), strict=True):
        text = displayed(one, unit, largest)
        if math.isfinite(one.value) and kept.value != rounded(one).value:
            text = text._replace(number=displayed(Estimate(kept.value), unit, largest).number)
        texts.append(text)
    return texts


def _top(table: pd.DataFrame, label: str, column: str, most: int) -> list[Any]:
    return table[table[column] > max(0.002 * table[column].max(), 0)][label].head(most).tolist()


def _estimates(table: pd.DataFrame, label: str, column: str, ids: list[Any]) -> list[Estimate]:
    """What a table does not list, such as a line that is not yet built, counts for nothing."""
    rows = table.drop_duplicates(label).set_index(label).filter([column, "low", "high"])
    rows = rows.reindex(ids, fill_value=0)
    if "low" not in rows:
        return [Estimate(float(value)) for value in rows[column]]
    return [Estimate(*row) for row in rows[[column, "low", "high"]].to_numpy(float).tolist()]


def _bars(name: str, estimates: list[Estimate], colour: str, position: int, count: int) -> Trace:
    top = _BARS_FROM if count == 1 else _BARS_FROM - 0.1
    thickness = (_BARS_TO - top) / count
    bars: Trace = {
        "type": "bar", "orientation": "h", "name": plain(name), "width": thickness,
        "x": values([one.value for one in estimates]),
        "y": [row + top + (position + 0.5) * thickness for row in range(len(estimates))],
        "marker": {"color": colour}, "hoverinfo": "skip",
    }  # fmt: skip
    if estimates[0].low is not None:
        bars["error_x"] = {
            "array": values([(one.high or 0) - one.value for one in estimates]),
            "arrayminus": values([max(one.value - max(one.low or 0, 0), 0.0) for one in estimates]),
            "color": INK, "thickness": 1, "width": 2,
        }  # fmt: skip
    return bars


def _values_text(shown: Mapping[str, Rounded]) -> str:
    """'120 → 80 MW' without and with measures, and '12 | 8 MW' for alternatives."""
    *first, last = shown.values()
    between = " → " if WITHOUT in shown else " | "
    return plain(between.join([*(one.number for one in first), str(last)]))


def _text(text: str, row: int, side: str) -> dict[str, Any]:
    return {
        "text": text, "showarrow": False, "borderpad": 0, "borderwidth": 0,
        "xref": "paper", "x": 0 if side == "left" else 1, "xanchor": side,
        "y": row + 0.3, "yanchor": "middle",
    }  # fmt: skip
