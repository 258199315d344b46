"""Pins: how one is made, what it is of, and whether that is still what the project has."""

import json
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import pandas as pd
from plotly.io.json import to_json_plotly

from components.figures.items import Chart, Item, Table
from components.figures.mentions import named_chart
from components.figures.readable import column_term, readable
from components.figures.theme import RED
from components.keyed import Keyed
from engine.errors import InputError, listing
from engine.formats.saved.migrations import upgraded
from engine.grid.network import Network
from engine.hazards.footprint import STUDY as FOOTPRINTS
from engine.project.changes import changed_inputs
from engine.project.footprints import footprint_in_hand, with_footprint_in_hand
from engine.project.inputs import subject_of
from engine.project.project import Project
from engine.project.report import Pin
from engine.project.saving import project_from_plain, project_to_plain
from engine.studies.catalogue import studies

OUT_OF_DATE = "Out of date"
_MOST_ROWS = 2000
_NOT_IN_A_SOURCE = ("format", "network", "moved", "pins", "report", "former_defaults")
# What a pin's source holds besides the parts of a scenario file. Older pins lack the last two.
_WARNINGS, _NETWORK, _FOCUS = "warnings", "network_fingerprint", "focus"
_ALSO_SHOWN = {"outage": ("powerflow",)}  # What if shows both studies as one

JobWork = Callable[[Project], Project]  # see `Page.job_work`


def source_of(work: Project, warnings: Sequence[str] = ()) -> dict:
    """All that is needed to compute something again, less the network; and any warnings about it."""
    plain = project_to_plain(work.without_exhibits(), "")
    source = {key: part for key, part in plain.items() if key not in _NOT_IN_A_SOURCE}
    source[_NETWORK] = work.scenario.network.fingerprint
    return source | {_WARNINGS: list(warnings)} if warnings else source


def pin_of(item: Item, study: str, work: Project, warnings: Sequence[str] = ()) -> Pin:
    """The item as it is shown, with the warnings of the result that it shows."""
    network = work.scenario.network
    content: dict
    if isinstance(item, Chart):
        item = named_chart(item, network)
        content = {"figure": json.loads(to_json_plotly(item.figure))}
    else:
        frame = (
            standing_alone(item, network)
            if isinstance(item, Table)
            else pd.DataFrame({"note": item.lines}).head(_MOST_ROWS)
        )
        content = {
            "table": json.loads(frame.to_json(orient="split", index=False, double_precision=15))
        }
    return Pin(title=item.name[:500], study=study, source=source_of(work, warnings), **content)


def standing_alone(table: Table, network: Network) -> pd.DataFrame:
    """The table as it is read, with any unit that only it knows in the column's heading."""
    headings = {key: column_term(table, key).heading for key in (*table.units, *table.labels)}
    return readable(table, network, _MOST_ROWS).rename(columns=headings)


def with_focus(pin: Pin, focus: Mapping[str, Any]) -> Pin:
    """With the page's tab and other choices, from which the same item can be made again."""
    choices = {key: one for key, one in focus.items() if isinstance(one, str | int | float)}
    return changed_pin(pin, source=pin.source | {_FOCUS: choices})


def focus_of(pin: Pin) -> dict[str, Any]:
    focus = pin.source.get(_FOCUS)
    return dict(focus) if isinstance(focus, dict) else {}


def warnings_of(pin: Pin) -> list[str]:
    warnings = pin.source.get(_WARNINGS)
    return [str(words) for words in warnings] if isinstance(warnings, list) else []


def file_parts(source: Mapping[str, Any]) -> dict:
    """The parts of a scenario file that a source holds, as today's version has them.

    A pin itself stays as it is, since the report's layout knows it by a digest. One that does not
    say its version is of version 4 or before.
    """
    parts = _without_extras(source)
    return parts if "version" in parts else upgraded({"version": 4, **parts})


def _without_extras(source: Mapping[str, Any]) -> dict:
    return {key: one for key, one in source.items() if key not in (_WARNINGS, _NETWORK, _FOCUS)}


def pin_keys(pins: Sequence[Pin]) -> list[str]:
    """Their keys in the report's layout. The same pin may be there twice."""
    prints = [pin.fingerprint[:16] for pin in pins]
    return [f"pin/{one}/{prints[:at].count(one)}" for at, one in enumerate(prints)]


class PinStatus(NamedTuple):
    why_out_of_date: str  # a sentence; empty if the pin is up to date
    # The project with the pin's scenario and footprint in hand. None if either is gone.
    work: Project | None


def status_of(pin: Pin, work: Project, job_works: Mapping[str, JobWork]) -> PinStatus:
    """A pin is up to date while its study has the same inputs, in a scenario of the same name."""
    network, job_work = work.scenario.network, job_works.get(pin.study, lambda work: work)
    then = _project_of(Keyed((pin.fingerprint, network.fingerprint), (pin, network)))
    if then is None or pin.study not in studies():
        return PinStatus(_because("It cannot be traced to this project as it is now"), None)
    if pin.study == FOOTPRINTS:
        work = with_footprint_in_hand(work, footprint_in_hand(then).stream)
        if subject_of(work, pin.study) != subject_of(then, pin.study):
            return PinStatus(
                _because(f"The project has no “{footprint_in_hand(then).title}”"), None
            )
    then, name = job_work(then), then.scenario.name
    in_hand = [work.switched(position) for position in range(len(work.scenarios))]
    pairs = [(own, job_work(own)) for own in in_hand]
    same = [pair for pair in pairs if pair[1].scenario.name == then.scenario.name]
    renamed = [pair for pair in pairs if pair[1].scenario.fingerprint == then.scenario.fingerprint]
    if not (found := same or renamed or (pairs if len(pairs) == 1 else [])):
        return PinStatus(_because(f"The project has no scenario “{name}”"), None)
    own, now = found[0]
    changes = [] if same else ["the scenario's name"]
    if pin.source.get(_NETWORK, network.fingerprint) != network.fingerprint:
        changes.append("the network")
    changes += changes_to(pin.study, then, now)
    differs = f"The project now differs in {listing(changes, 5)}"
    return PinStatus(_because(differs) if changes else "", own)


def changes_to(study: str, then: Project, now: Project) -> list[str]:
    """In words, the inputs of what the study's page shows that differ."""
    shown = (study, *_ALSO_SHOWN.get(study, ()))
    return list(dict.fromkeys(words for one in shown for words in changed_inputs(one, then, now)))


def _because(reason: str) -> str:
    return f"{OUT_OF_DATE}. {reason}."


@lru_cache(maxsize=64)
def _project_of(keyed: Keyed) -> Project | None:
    """What a pin was made on. None if its source does not fit the network."""
    pin, network = keyed.subject
    plain = {"version": 4} | _without_extras(pin.source)
    try:
        return project_from_plain(
            plain | {"format": "ridethrough-scenario", "network": network.name}, network
        )
    except InputError:
        return None


def marked_out_of_date(pin: Pin) -> Pin:
    """In its title, and so in the name of its file; and on a chart, which may be copied alone."""
    changes: dict[str, Any] = {"title": f"{OUT_OF_DATE}: {pin.title}"[:500]}
    if pin.figure:
        stamp = {
            "text": f"<b>{OUT_OF_DATE}</b>", "xref": "paper", "yref": "paper", "x": 0.5, "y": 0.5,
            "showarrow": False, "opacity": 0.75, "bgcolor": "white", "font": {"color": RED, "size": 20},
        }  # fmt: skip
        others = pin.figure.layout.get("annotations")
        annotations = [*(others if isinstance(others, list) else ()), stamp]
        layout = pin.figure.layout | {"annotations": annotations}
        changes["figure"] = {"data": pin.figure.data, "layout": layout}
    return changed_pin(pin, **changes)


def changed_pin(pin: Pin, **changes: Any) -> Pin:
    """`model_copy` would keep the cached fingerprint."""
    return Pin(**{key: getattr(pin, key) for key in Pin.model_fields} | changes)
