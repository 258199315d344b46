"""The rules that make any part fit for a reader who is no engineer."""

import html
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from components.figures.tiles import OTHER_INPUTS, WHICH_INPUTS
from components.report import money
from components.report.parts import Part, frame_of, printed
from components.report.pins import changed_pin
from engine.errors import listing
from engine.project.report import Pin
from engine.results import amount

_TAGS = re.compile(r"<[^>]*>")
_UNIT_OF_HEADING = re.compile(r"(.*) \(([^()]*)\)")
_ABBREVIATED = re.compile(r" \((?:CVaR|E?C?LC|EENS)\)")  # as it follows the words for it
_INVISIBLE = "rgba(0,0,0,0)"


def in_plain_words(parts: Sequence[Part], currency: str) -> list[Part]:
    """For the report's own parts. A pin is the planner's, and keeps its columns and its words.

    A part that has become a sentence joins the one before it in its chapter, so that it takes no
    slide. A part that only repeats an earlier one's point is left out.
    """
    found: list[Part] = []
    for part in parts:
        words = single_value_in_words(part.pin) if part.pin else ""
        said_before = {one.title for one in found if one.subject in ("", part.subject)}
        if words and part.in_deck and found and found[-1].chapter == part.chapter:
            has_point = part.pin and part.title != part.pin.title and not part.in_appendix
            sentence = f"{part.title}. {words}" if has_point else words
            found[-1] = replace(found[-1], text=[*found[-1].text, sentence])
        elif part.in_appendix or part.tiles or part.title not in said_before:
            found.append(as_sentence_if_single(part))
    return [_for_a_board(part, currency) for part in found]


def _for_a_board(part: Part, currency: str) -> Part:
    pin = part.pin
    if pin and pin.table and not part.in_appendix:
        pin = without_constant_columns(pin)
    tiles = (
        tile._replace(label=_spelled_out(tile.label)) for tile in part.tiles if tile.value != "?"
    )
    return replace(
        part,
        title=_said(part.title, currency),
        text=[
            _said(words, currency) for words in (*part.text, *_on_whiskers(pin), *_on_spans(part))
        ],
        tiles=[money.in_tile(tile, currency) for tile in tiles],
        pin=pin and _with_money_in_words(pin, currency),
    )


def _on_whiskers(pin: Pin | None) -> list[str]:
    bars = (
        (one for one in pin.figure.data if one.get("type") == "bar") if pin and pin.figure else ()
    )
    has_any = any("error_x" in one or "error_y" in one for one in bars)
    return ["The thin line on each bar is its 95 % interval."] * has_any


def _on_spans(part: Part) -> list[str]:
    has_any = any(tile.span.startswith(OTHER_INPUTS) for tile in part.tiles)
    return [f"The 95 % interval covers only sampling. {WHICH_INPUTS}"] * has_any


def _spelled_out(label: str) -> str:
    label = label.replace("Worst", "Mean of the worst") if label.endswith("(CVaR)") else label
    return _ABBREVIATED.sub("", label)


def _said(words: str, currency: str) -> str:
    """No line may break between a number and its per cent sign or its scale, or after its minus."""
    words = re.sub(r"−(?=[$€£])", "−\N{WORD JOINER}", money.in_sentence(words, currency))
    return re.sub(r"(?<=\d) (?=%|[mb]illion)", "\N{NO-BREAK SPACE}", words)


def as_sentence_if_single(part: Part) -> Part:
    words = single_value_in_words(part.pin) if part.pin else ""
    return replace(part, pin=None, text=[*part.text, words]) if words else part


def single_value_in_words(pin: Pin) -> str:
    """A chart of one value or of none, or a table of one row, as a sentence. Else it is empty."""
    words = _row_in_words(pin) if pin.table else _value_in_words(pin) if pin.figure else ""
    return f"{pin.title}: {words.rstrip('.')}." if words else ""


def _row_in_words(pin: Pin) -> str:
    """Empty unless the table has one row. A first cell of text is the sentence's subject."""
    table = printed(pin, 2)
    if len(table.rows) != 1:
        return ""
    cells = list(zip(table.headings, table.rows[0], strict=True))
    subject = "" if table.numeric[0] else cells.pop(0)[1]
    facts = [_fact(heading, cell) for heading, cell in cells if cell]
    words = listing(facts, len(facts))
    return f"for {subject}, {words}" if subject and words else subject or words


def _fact(heading: str, value: str) -> str:
    """Such as "the load shed is 7 MW", from the heading "Load shed (MW)"."""
    found = _UNIT_OF_HEADING.fullmatch(heading)
    label, unit = found.groups() if found else (heading, "")
    label = label if label[:2].isupper() else label[:1].lower() + label[1:]
    return f"the {label} is {value.rstrip('.')} {unit}".rstrip()


def _value_in_words(pin: Pin) -> str:
    """Empty if the chart shows more than one value."""
    assert pin.figure
    layout = pin.figure.layout
    traces = [
        trace
        for trace in pin.figure.data
        if not (
            isinstance(marker := trace.get("marker"), dict) and marker.get("color") == _INVISIBLE
        )
    ]
    if len(traces) > 1 or any(
        not (isinstance(trace.get(axis), list) and len(trace[axis]) == 1)
        for trace in traces
        for axis in "xy"
    ):
        return ""
    notes = layout.get("annotations")
    labels = [_text_of(note) for note in notes] if isinstance(notes, list) else []
    if any(labels) or not traces:  # a ranking writes out its name and value; a message has no trace
        return ", ".join(filter(None, labels))
    across, along = "yx" if traces[0].get("orientation") == "h" else "xy"
    place, value = (
        _reading(traces[0][axis][0], layout.get(f"{axis}axis")) for axis in (across, along)
    )
    return f"{value} {'where' if place.startswith('the ') else 'for'} {place}"


def _text_of(holder: Any) -> str:
    text = holder.get("text") if isinstance(holder, dict) else holder
    return html.unescape(_TAGS.sub("", text)) if isinstance(text, str) else ""


def _reading(value: Any, axis: Any) -> str:
    """A value in the words of its axis, whose title may be only a unit, such as "MW" or "Hours"."""
    axis = axis if isinstance(axis, dict) else {}
    shown = amount(value) if isinstance(value, float) else _text_of(str(value))
    shown, title = f"{shown}{axis.get('ticksuffix', '')}", _text_of(axis.get("title"))
    if not re.match("[A-Z][a-z]{2}", title) and not _UNIT_OF_HEADING.fullmatch(title):
        return f"{shown} {title}".rstrip()
    if re.fullmatch("[A-Za-z]+[^s]s", title):
        return f"{shown} {title.lower()}"
    return _fact(title, shown)


def without_constant_columns(pin: Pin) -> Pin:
    """A column that is the same in every row tells nothing. The first two stay if no other would."""
    assert pin.table
    frame = frame_of(pin)
    kept = [0, *(at for at in range(1, frame.shape[1]) if frame.iloc[:, at].nunique(False) > 1)]
    kept = kept if len(kept) > 1 else list(range(min(frame.shape[1], 2)))
    return changed_pin(
        pin,
        table={
            "columns": [pin.table.columns[at] for at in kept],
            "data": [[row[at] for at in kept] for row in pin.table.data],
        },
    )


def _with_money_in_words(pin: Pin, currency: str) -> Pin:
    def said(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: said(one) for key, one in value.items()}
        if isinstance(value, list):
            return [said(one) for one in value]
        return money.in_label(value, currency) if isinstance(value, str) else value

    if pin.table:  # the first cell of a row may be the planner's own name for it
        rows = [[*row[:1], *said(row[1:])] for row in pin.table.data]
        return changed_pin(pin, table={"columns": said(pin.table.columns), "data": rows})
    assert pin.figure
    return changed_pin(pin, figure={"data": pin.figure.data, "layout": said(pin.figure.layout)})
