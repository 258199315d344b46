"""Work as documents, each stored once under a digest of its content.

Whatever is large, such as a load profile or coordinates, is a document of its own, to which others
refer. So an edit adds only what it changed. A document goes when nothing refers to it any more.
All of this happens within one transaction, so no worker can remove what another is about to use.

Every text is checked against its digest as it is read. If a version is damaged, the one before it
opens. That does not help with what all versions share, such as the network, nor with a project's
first version. Those have a spare copy, from which they are mended.
"""

import hashlib
import json
import logging
import zlib
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from components.server.database import Database, Sql, give_notice
from engine.errors import InputError
from engine.formats.bundled import is_bundled
from engine.formats.saved.network_json import network_to_plain
from engine.project.project import Project
from engine.project.saving import project_to_plain
from engine.strict import Strict

_LARGE_CHARACTERS = 1500
_MOST_FIELDS = 64  # anything longer is a series, and is not looked into
_NAMED = (
    "network/",
    "pin/",
    "scene/",
)  # how the keys begin that are no digest of the document's text
_MENDED = (
    "Part of the saved work was damaged, and was mended from its spare copy. Nothing was lost, "
    "but have the server's disk checked."
)
log = logging.getLogger("ridethrough")
Place = list[str | int]  # the keys and positions that lead to a value


class Missing(InputError):
    """Work that is not, or no longer, in the database."""


class _Damaged(Exception):
    """The document whose key this holds is not as it was written."""


@dataclass(frozen=True)
class Document:
    key: str
    text: str
    parts: tuple["Document", ...] = ()
    # A network, pins and scenes are slow to write out, so that waits until the database is found to lack them.
    attached: Mapping[str, Callable[[], Any]] = field(default_factory=dict)


def plain_of(work: Project) -> dict[str, Any]:
    """As in a scenario file, but with keys in place of the network, the pins and the scenes."""
    network = work.scenario.network
    name = network.name if is_bundled(network) else f"network/{network.fingerprint}"
    pins = [f"pin/{pin.fingerprint}" for pin in work.pins]
    scenes = [f"scene/{scene.fingerprint}" for scene in work.scenes]
    plain = project_to_plain(work.without_exhibits(), name) | {"pins": pins}
    return plain | {"scenes": scenes} if scenes else plain


def pack_work(work: Project) -> Document:
    plain = plain_of(work)
    keys, exhibits = [*plain["pins"], *plain.get("scenes", ())], (*work.pins, *work.scenes)
    attached: dict[str, Callable[[], Any]] = {
        key: partial(_plain_exhibit, one) for key, one in zip(keys, exhibits, strict=True)
    }
    if not is_bundled(work.scenario.network):
        attached[plain["network"]] = partial(network_to_plain, work.scenario.network)
    return replace(pack(plain), attached=attached)


def _plain_exhibit(exhibit: Strict) -> Any:
    return json.loads(exhibit.model_dump_json())


def pack(value: Any) -> Document:
    slim, parts = _slimmed(value)
    return _document(json.dumps(slim), parts)


def _document(value_text: str, parts: list[tuple[Place, Document]]) -> Document:
    places = json.dumps([[place, part.key] for place, part in parts])
    text = f'{{"value": {value_text}, "parts": {places}}}'
    return Document(_digest(text.encode()), text, tuple(part for _, part in parts))


def _digest(text: bytes) -> str:
    return hashlib.sha256(text).hexdigest()[:32]


def _slimmed(value: Any) -> tuple[Any, list[tuple[Place, Document]]]:
    """The value with None in place of whatever is large, and the documents that hold those."""
    if not isinstance(value, dict | list | tuple) or len(value) > _MOST_FIELDS:
        return value, []
    slim: Any
    if isinstance(value, dict):
        slim = {str(key): child for key, child in value.items()}
        keys: list[str | int] = list(slim)
    else:
        slim, keys = list(value), list(range(len(value)))
    parts: list[tuple[Place, Document]] = []
    for key in keys:
        child, within = _slimmed(slim[key])
        text = json.dumps(child)
        if len(text) >= _LARGE_CHARACTERS:
            slim[key] = None
            parts.append(([key], _document(text, within)))
        else:
            slim[key] = child
            parts += [([key, *place], part) for place, part in within]
    return slim, parts


def write(sql: Sql, document: Document) -> None:
    """Add the document and all that it refers to, as far as they are new."""
    sql.execute("INSERT OR IGNORE INTO documents VALUES (?, ?)", (document.key, document.text))
    for part in document.parts:
        write(sql, part)
    for key, plain in document.attached.items():
        if not _is_whole(sql, key):
            write(sql, replace(pack(plain()), key=key))
    keys = [*(part.key for part in document.parts), *document.attached]
    sql.executemany(
        "INSERT OR IGNORE INTO parts VALUES (?, ?)", [(document.key, key) for key in keys]
    )
    for key in keys:
        keep_spare(sql, key)


def keep_spare(sql: Sql, key: str) -> None:
    if sql.execute("SELECT 1 FROM spares WHERE key = ?", (key,)).fetchone():
        return
    if text := _checked_text(sql, key):
        row = (key, _digest(text), zlib.compress(text, level=1))
        sql.execute("INSERT INTO spares VALUES (?, ?, ?)", row)


def add_missing_spares(sql: Sql) -> None:
    """For work that was brought in from an earlier format, or rescued from a damaged file."""
    rows = sql.execute(
        """SELECT part FROM parts UNION SELECT document FROM (
            SELECT document, min(saved) FROM versions GROUP BY project)"""
    )
    for (key,) in rows.fetchall():
        keep_spare(sql, key)


def _is_whole(sql: Sql, key: str) -> bool:
    """After damage, a document may be there without some of its parts."""
    if not sql.execute("SELECT 1 FROM documents WHERE key = ?", (key,)).fetchone():
        return False
    return all(_is_whole(sql, part) for part in _parts_of(sql, key))


def _parts_of(sql: Sql, key: str) -> list[str]:
    return [part for (part,) in sql.execute("SELECT part FROM parts WHERE document = ?", (key,))]


def read(database: Database, key: str) -> Any:
    """The value that was packed, with its parts back in their places."""
    while True:
        try:
            return database.look(lambda sql: _assembled(sql, key))
        except _Damaged as damaged:
            if not database.change(partial(_mend, key=str(damaged))):
                raise Missing("part of this work is damaged, or no longer on the server") from None


def _assembled(sql: Sql, key: str) -> Any:
    if (text := _checked_text(sql, key)) is None:
        raise _Damaged(key)
    stored = json.loads(text)
    for (*steps, last), part in stored["parts"]:
        holder = stored["value"]
        for step in steps:
            holder = holder[step]
        holder[last] = _assembled(sql, part)
    return stored["value"]


def _checked_text(sql: Sql, key: str) -> bytes | None:
    """None unless the text is there, and has its digest."""
    row = sql.execute("SELECT CAST(text AS BLOB) FROM documents WHERE key = ?", (key,)).fetchone()
    if row is None or not isinstance(text := row[0], bytes):
        return None
    if not key.startswith(_NAMED):
        return text if _digest(text) == key else None
    # Its digest is with its spare. It has none only until `keep_spare` is called.
    spare = sql.execute("SELECT digest FROM spares WHERE key = ?", (key,)).fetchone()
    return text if spare is None or spare[0] == _digest(text) else None


def _mend(sql: Sql, key: str) -> bool:
    """Write the document again from its spare. If it has none, make room for it to be saved anew."""
    if _checked_text(sql, key):  # another worker was first
        return True
    row = sql.execute("SELECT CAST(packed AS BLOB) FROM spares WHERE key = ?", (key,)).fetchone()
    _remove(sql, key)
    if row:
        with suppress(zlib.error):  # zlib checks what it unpacks
            text = zlib.decompress(row[0] or b"").decode()
            sql.execute("INSERT INTO documents VALUES (?, ?)", (key, text))
            keep_spare(sql, key)
    is_mended = _checked_text(sql, key) is not None
    log.error("The document %s is damaged. %s", key, "It was mended" if is_mended else "It is lost")
    if is_mended:
        give_notice(sql, _MENDED)
    return is_mended


def _remove(sql: Sql, key: str) -> None:
    sql.execute("DELETE FROM documents WHERE key = ?", (key,))
    sql.execute("DELETE FROM spares WHERE key = ?", (key,))


def release(sql: Sql, keys: Iterable[str]) -> None:
    """Remove those of these documents, and of their parts, to which nothing refers."""
    for key in keys:
        used = sql.execute(
            """SELECT 1 FROM versions WHERE document = :key UNION ALL
            SELECT 1 FROM links WHERE document = :key UNION ALL
            SELECT 1 FROM parts WHERE part = :key LIMIT 1""",
            {"key": key},
        ).fetchone()
        if not used:
            parts = _parts_of(sql, key)
            sql.execute("DELETE FROM parts WHERE document = ?", (key,))
            _remove(sql, key)
            release(sql, parts)
