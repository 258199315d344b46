"""The answer first: a few numbers with their intervals, and what they mean."""

import re
from typing import Any

from dash import html

from components.figures import effect
from components.figures.catalogue import headline_of
from components.words.terms import term
from engine.results import Result


def panel(result: Result | None, stale: bool = False, words: Any = None) -> list[Any]:
    if result is None:
        return [
            html.Div([html.Div(className="tile skeleton") for _ in range(3)], className="tiles")
        ]
    keys = headline_of(result)[:4]
    out_of_date = html.Div(
        "Out of date: the scenario or its settings changed. Run again.", className="stale-note"
    )
    return [
        out_of_date if stale else None,
        html.Div(
            [_tile(result, key) for key in keys], className="tiles stale" if stale else "tiles"
        ),
        html.Div(words or _unbroken(result.summary), className="summary"),
        html.Div(_unbroken(worth), className="worth")
        if (worth := effect.sentence(result))
        else None,
        *(
            html.Div(text, className="warning", role="note")
            for text in result.warnings
            if text not in result.summary
        ),
        *(
            html.Div(note, className="note")
            for note in result.notes[: max(1 - len(result.warnings), 0)]
        ),
    ]


def _unbroken(text: str) -> str:
    """A number stays on one line with its unit."""
    return re.sub(r"(?<=\d) (?=%|MW|M\b)", "\N{NO-BREAK SPACE}", text)


def _tile(result: Result, key: str) -> html.Div:
    words, estimate = term(key, result), result.metrics[key]
    number = [
        html.B(words.number(estimate.value), id=f"metric-{key}"),
        html.Span(words.unit, className="tile-unit"),
    ]
    parts: list[Any] = [
        html.Div(words.label, className="tile-label"),
        html.Div(number, className="tile-value"),
    ]
    if interval := words.interval(estimate):
        hint = f"95 % interval, from {estimate.samples or 0:,} samples"
        parts.append(html.Div(f"95 %: {interval}", className="tile-small", title=hint))
    if result.without_measures and key in effect.changed(result):
        parts.append(_change(result, result.without_measures, key))
    return html.Div(parts, className="tile", title=words.explanation)


def _change(result: Result, before: Result, key: str) -> html.Div:
    words = term(key)
    change = result.change[key]
    was = before.metrics[key].value
    better = (change.value > 0) == words.more_is_better
    verdict = "better" if better else "worse"
    text = f"{'▲' if change.value > 0 else '▼'} {words.number(abs(change.value))} from {words.number(was)}"
    if not effect.is_clear(change):
        verdict, text = "muted", f"≈ {words.number(was)} before"
    interval = words.interval(change)
    return html.Div(
        text,
        className=f"tile-change {verdict}",
        title="Against the same events without measures"
        + (f"; 95 % interval {interval}" if interval else ""),
    )
