"""Brings in a data folder of format 1, which releases up to 0.3.0 wrote. Its file is only read.

That format kept every edit under a token, and only browsers knew which edits belonged together.
So they are told apart by content: an edit continues the work that it differs least from. Where
that guesses wrong, the list has a project too many, or Undo leads to the other piece of work.
"""

import hashlib
import json
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from components.server import documents
from components.server.database import Sql, note_damage, readable_rows
from components.server.projects import HISTORY, is_untouched
from engine.formats.bundled import catalogue
from engine.formats.saved.hazard_list import as_in_version_5

_MOST_CHANGES = 2  # kinds of thing that one edit changes, such as the measures and what is out


@dataclass
class _Series:
    """The edits that seem to make up one piece of work."""

    workspace: str
    network: str
    traits: dict[str, int] = field(default_factory=dict)  # of the last edit
    versions: list[tuple[str, str, float]] = field(default_factory=list)  # token, document, time


def bring_in(path: Path, sql: Sql) -> None:
    if not path.exists() or sql.execute("SELECT 1 FROM facts WHERE name = 'brought in'").fetchone():
        return
    titles = {name: entry["title"] for name, entry in catalogue().items()}
    found: dict[tuple[str, str], list[_Series]] = {}
    damaged = False
    for row in readable_rows(path, "Cache", "key, store_time, value"):
        if row is None:
            damaged = True
            continue
        key, saved, text = row
        try:
            if str(key).startswith("work/"):
                _add_edit(sql, found, key, saved, json.loads(text))
            elif str(key).startswith(("network/", "pin/")):
                plain = json.loads(text)
                documents.write(sql, replace(documents.pack(plain), key=key))
                titles[key] = plain.get("name", "")
        except (ValueError, LookupError, TypeError, AttributeError):
            damaged = True
    # A project keeps only so many versions, so a longer series becomes several.
    every = [
        replace(series, versions=series.versions[max(end - HISTORY, 0) : end])
        for group in found.values()
        for series in group
        for end in range(len(series.versions), 0, -HISTORY)
    ]
    for number, series in enumerate(sorted(every, key=lambda one: one.versions[-1][2]), 1):
        _add_project(sql, series, f"Earlier work {number}", titles.get(series.network, ""))
    sql.execute("INSERT INTO facts VALUES ('brought in', ?)", (path.name,))
    if damaged:
        note_damage(sql, path)


def _add_edit(
    sql: Sql, found: dict[tuple[str, str], list[_Series]], key: str, saved: float, plain: Any
) -> None:
    _, workspace, token = key.split("/")
    network, traits = plain["network"], _traits(plain)
    group = found.setdefault((workspace, network), [])
    if is_untouched(plain | as_in_version_5(plain["settings"])):
        for series in group:  # the network was chosen anew: what follows is other work
            series.traits = {}
        return
    if _is_for_screening(plain):
        return
    documents.write(sql, document := documents.pack(plain))
    attached = list(plain["pins"]) if network in catalogue() else [network, *plain["pins"]]
    sql.executemany(
        "INSERT OR IGNORE INTO parts VALUES (?, ?)", [(document.key, part) for part in attached]
    )
    unfinished = [series for series in reversed(group) if series.traits]
    nearest = min(unfinished, key=lambda one: _changes(one.traits, traits), default=None)
    if nearest is None or _changes(nearest.traits, traits) > _MOST_CHANGES:
        nearest = _Series(workspace, network)
        group.append(nearest)
    nearest.traits = traits
    nearest.versions.append((token, document.key, saved))


def _is_for_screening(plain: Any) -> bool:
    """The What if page gave its job a stripped copy of the work, which is nobody's edit."""
    stripped = not any((plain["scenario"]["out"], plain["others"], plain["pins"], plain["moved"]))
    return stripped and set(plain["settings"]) == {"outage", "screening"}


def _traits(plain: Any) -> dict[str, int]:
    """A digest of each kind of thing in the work, whichever of its scenarios is in hand."""
    scenarios = [plain["scenario"], *plain["others"]]
    traits = {
        name: hash(frozenset(json.dumps(one.get(name)) for one in scenarios))
        for name in {name for one in scenarios for name in one}
    }
    rest = {"moved": plain["moved"], "pins": plain["pins"], **plain["settings"]}
    return traits | {name: hash(json.dumps(value)) for name, value in rest.items()}


def _changes(before: dict[str, int], after: dict[str, int]) -> int:
    return sum(before.get(name) != after.get(name) for name in before | after)


def _add_project(sql: Sql, series: _Series, name: str, network_title: str) -> None:
    token, _, changed = series.versions[-1]
    project_id = hashlib.sha256(f"{series.workspace}/{token}".encode()).hexdigest()[:24]
    sql.execute(
        """INSERT OR IGNORE INTO projects (id, workspace, name, network, token, changed)
        VALUES (?, ?, ?, ?, ?, ?)""",
        (project_id, series.workspace, name, network_title, token, changed),
    )
    sql.executemany(
        "INSERT OR IGNORE INTO versions VALUES (?, ?, ?, ?, ?)",
        [(series.workspace, project_id, *version) for version in series.versions],
    )
