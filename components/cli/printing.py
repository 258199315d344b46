"""What the commands print: a short summary for people, or one JSON object."""

import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from components.words.terms import displayed_metric, term
from engine.errors import InputWarning, counted, gravest_first
from engine.formats.tracks.track import Track
from engine.grid.network import Network
from engine.results import Result, amount
from engine.sampling.runner import Progress
from engine.studies.outages.inspection import suspicions


def _show(*lines: str) -> None:
    """On a terminal that cannot write a character, a stand-in rather than a crash."""
    encoding = sys.stdout.encoding or "utf-8"
    print("\n".join(lines).replace("−", "-").encode(encoding, "replace").decode(encoding))


def network(network: Network, as_json: bool) -> None:
    """The totals to check against the planner's own tool, then the notes, gravest first."""
    notes = gravest_first((*map(InputWarning, suspicions(network)), *network.notes))
    buses, branches = len(network.buses), len(network.branches)
    if as_json:
        sizes = {"buses": buses, "branches": branches, "load_mw": round(network.load_mw, 9)}
        warnings = [note for note in notes if isinstance(note, InputWarning)]
        rest = {"capacity_mw": round(network.capacity_mw, 9), "notes": notes, "warnings": warnings}
        print(json.dumps(sizes | rest))
        return
    _show(
        f"{network.name}: {counted(buses, 'bus', 'buses')}, {counted(branches, 'branch', 'branches')}, "
        f"{amount(network.load_mw, 'MW')} of load, {amount(network.capacity_mw, 'MW')} of capacity",
        *(f"  {'Warning' if isinstance(note, InputWarning) else 'Note'}: {note}" for note in notes),
    )


def tracks(tracks: list[Track], notes: list[str], as_json: bool) -> None:
    storms = [track.facts() for track in tracks]
    if as_json:
        print(json.dumps({"storms": storms, "notes": notes}))
        return
    lines = [counted(len(storms), "storm")]
    for track, facts in zip(tracks, storms, strict=True):
        peaks = [
            amount(facts[key], unit)
            for key, unit in (("min_pressure_hpa", "hPa"), ("max_wind_ms", "m/s"))
            if facts[key]
        ]
        lines.append(
            f"  {track.id:<13}  {track.title:<20}  {', '.join([counted(facts['points'], 'point'), *peaks])}"
        )
    _show(*lines, *(f"Note: {note}" for note in notes))


def result(result: Result, as_json: bool) -> None:
    if as_json:
        print(json.dumps(result.to_plain(), allow_nan=False))
        return
    lines = [result.summary, ""]
    for key in result.metrics:
        words = term(key, result)
        own = displayed_metric(result, key)
        line = f"  {words.label:<28}{own!s:>14}"
        if own.interval:
            line += f"   95 %: {own.interval}"
        if result.without_measures and key in result.change:
            line += f"   without measures: {words.displayed(result.without_measures.metrics[key])}"
        lines.append(line)
    lines += [f"Warning: {words}" for words in result.warnings if words not in result.summary]
    _show(*lines, *(f"Note: {note}" for note in result.notes))


@contextmanager
def progress_bar() -> Iterator[Progress | None]:
    """On standard error, and only on a terminal."""

    def draw(done: float, doing: str) -> None:
        bar = "#" * round(24 * done)
        print(f"\r[{bar:<24}] {done:4.0%} {doing[:46]:<46}", end="", file=sys.stderr, flush=True)

    if not sys.stderr.isatty():
        yield None
        return
    try:
        yield draw
    finally:
        print("\r" + " " * 79 + "\r", end="", file=sys.stderr, flush=True)
