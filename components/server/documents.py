"""Work as documents, each stored once under a digest of its content.

Whatever is large, such as a load profile or coordinates, is a document of its own, to which others
refer. So an edit adds only what it changed. A document goes when nothing refers to it any more.
All of this happens within one transaction, so no worker can remove what another is about to use.
"""

import hashlib
import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from components.server.database import Sql
from engine.errors import InputError
from engine.formats.bundled import is_bundled
from engine.formats.network_json import network_to_plain
from engine.formats.scenario_file import Pin, Work, work_to_plain

_LARGE_CHARACTERS = 1500
_MOST_FIELDS = 64  # anything longer is a series, and is not looked into
Place = list[str | int]  # the keys and positions that lead to a value


class Missing(InputError):
    """Work that is not, or no longer, in the database."""


@dataclass(frozen=True)
class Document:
    key: str
    text: str
    parts: tuple["Document", ...] = ()
    # A network and pins are slow to write out, so that waits until the database is found to lack them.
    attached: Mapping[str, Callable[[], Any]] = field(default_factory=dict)


def plain_of(work: Work) -> dict[str, Any]:
    """As in a scenario file, but with keys in place of the network and the pins."""
    network = work.scenario.network
    name = network.name if is_bundled(network) else f"network/{network.fingerprint}"
    pins = [f"pin/{pin.fingerprint}" for pin in work.pins]
    return work_to_plain(work.replace(pins=()), name) | {"pins": pins}


def pack_work(work: Work) -> Document:
    plain = plain_of(work)
    attached: dict[str, Callable[[], Any]] = {
        key: partial(_plain_pin, pin) for key, pin in zip(plain["pins"], work.pins, strict=True)
    }
    if not is_bundled(work.scenario.network):
        attached[plain["network"]] = partial(network_to_plain, work.scenario.network)
    return replace(pack(plain), attached=attached)


def _plain_pin(pin: Pin) -> Any:
    return json.loads(pin.model_dump_json())


def pack(value: Any) -> Document:
    slim, parts = _slimmed(value)
    return _document(json.dumps(slim), parts)


def _document(value_text: str, parts: list[tuple[Place, Document]]) -> Document:
    places = json.dumps([[place, part.key] for place, part in parts])
    text = f'{{"value": {value_text}, "parts": {places}}}'
    key = hashlib.sha256(text.encode()).hexdigest()[:32]
    return Document(key, text, tuple(part for _, part in parts))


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


def _is_whole(sql: Sql, key: str) -> bool:
    """After damage, a document may be there without some of its parts."""
    if not sql.execute("SELECT 1 FROM documents WHERE key = ?", (key,)).fetchone():
        return False
    return all(_is_whole(sql, part) for part in _parts_of(sql, key))


def _parts_of(sql: Sql, key: str) -> list[str]:
    return [part for (part,) in sql.execute("SELECT part FROM parts WHERE document = ?", (key,))]


def read(sql: Sql, key: str) -> Any:
    """The value that was packed, with its parts back in their places."""
    row = sql.execute("SELECT text FROM documents WHERE key = ?", (key,)).fetchone()
    if row is None:
        raise Missing("part of this work is no longer on the server")
    try:
        stored = json.loads(row[0])
        for (*steps, last), part in stored["parts"]:
            holder = stored["value"]
            for step in steps:
                holder = holder[step]
            holder[last] = read(sql, part)
        return stored["value"]
    except (json.JSONDecodeError, LookupError, TypeError) as error:
        raise Missing("part of this work is damaged") from error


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
            sql.execute("DELETE FROM documents WHERE key = ?", (key,))
            release(sql, parts)
