"""The errors and warnings that users get to read, and helpers for their wording."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager


class InputError(ValueError):
    """Something a person gave us cannot be used. The message names the cause."""


class SolverError(RuntimeError):
    """A solver gave no usable answer to a valid problem."""


class InputWarning(str):
    """A note that may change the results: data left out, replaced, estimated or implausible.

    A plain note only says how the file was read, such as which unit was converted.
    """

    __slots__ = ()


def gravest_first(notes: Iterable[str]) -> list[str]:
    """The notes without repeats: first the warnings, then the others, each in their own order."""
    return sorted(dict.fromkeys(notes), key=lambda note: not isinstance(note, InputWarning))


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` (a file, a line, a field) in front of any input error raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}" if place else str(error)) from error


def refuse_all(faults: Sequence[str], most: int = 20) -> None:
    """Raise one error that lists these faults, if there are any."""
    faults = list(dict.fromkeys(faults))
    if len(faults) == 1:
        raise InputError(faults[0])
    if faults:
        shown = [f"({number}) {fault}" for number, fault in enumerate(faults[:most], 1)]
        if len(faults) > most:
            shown.append(f"and {len(faults) - most:,} more")
        raise InputError(f"there are {len(faults):,} errors: {'; '.join(shown)}")


def excerpt(value: object, length: int = 60) -> str:
    """A value in quotes, cut short enough to stand in a message."""
    text = str(value)
    return repr(text if len(text) <= length else text[:length] + "…")


def listing(items: Sequence[object], most: int = 5) -> str:
    """'a, b and c', or 'a, b, c and 4 more'."""
    words = [str(item) for item in items[:most]]
    if len(items) > most:
        words.append(f"{len(items) - most:,} more")
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(count: int, one: str, many: str | None = None) -> str:
    """'1 bus', '2 buses'."""
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def sentence(error: Exception) -> str:
    """A message for the dashboard. It gets a full stop, and a capital unless it starts with a name.
    A setting goes by its label alone, since nobody types its key there."""
    text = re.sub(r"(?<=”) \(setting \w+\)", "", str(error))
    plain_word = text.partition(" ")[0].isalpha()
    return (text[:1].upper() + text[1:] if plain_word else text) + "." * (text[-1:] not in ".?")
