"""The one reader of tables that people type or save: CSV in any dialect, Excel, or a zip of them.

Every column and row is used, with its unit, or named in the notes as left out. A reader says
which columns it wants, and gets a `Sheet`:

    wanted = {"bus": Column(("node",), fallbacks=("id",)), "load_mw": Column(("demand",), POWER)}
    sheet = read_sheet(data, wanted, ["bus", "load_mw"], reading)
    sheet.drop([not bus for bus in sheet.texts("bus")], "there is no bus")
    return sheet.numbers("load_mw"), sheet.notes  # in MW, from `Demand (kW)` too

Quantities are in `units`. For time that may be split over columns, see `times`.
"""

from collections.abc import Collection, Iterator, Mapping
from itertools import islice
from typing import NamedTuple

from engine.errors import Doubt, InputError, excerpt, listing, located
from engine.formats.reading import Reading
from engine.formats.tables.headings import Column, Matcher, Wanted, key_of
from engine.formats.tables.layout import Guess, Required, lay_out, missing_from
from engine.formats.tables.sheet import Sheet
from engine.formats.tables.sources import Rows, Source, sources_in
from engine.formats.tables.workbooks import Cells

__all__ = ["Column", "Sheet", "Wanted", "key_of", "read_sheet", "read_sheets"]

_HEADINGS_WITHIN = 60  # rows from the top
_MOST_COLUMNS = 20_000


class _Place(NamedTuple):
    """Where a table's headings are."""

    source: Source
    separator: str
    position: int  # among the rows that are not blank
    headings: list[str]
    complete: bool  # whether they name every required column


def read_sheet(
    data: bytes,
    wanted: Wanted,
    required: Required,
    reading: Reading | None = None,
    *,
    title: str = "table",
    guess: Guess | None = None,
    join: bool = False,
) -> Sheet:
    """The first table in the file that has the required columns. Of a tuple, any one will do.

    `reading` gets the table's account under `title`, even if the file is then refused, and its
    choices overrule the headings. `guess` may change the sheet's `found` and `units` before
    that, for columns that no list of headings can name. With `join`, other files of a zip that
    have the same headings add their rows.
    """
    sources, matcher = sources_in(data), Matcher(wanted)
    places = [place for source in sources if (place := _headings_in(source, matcher, required))]
    if not places:
        needs = listing(missing_from({}, required), 9)
        raise InputError(f"there is no row of headings; the table needs {needs}")
    place = max(places, key=lambda at: (at.complete, at.complete or _fit(at.headings, matcher)))
    rows = list(place.source.rows(place.separator))
    notes = [*place.source.notes, *_titles(rows[: place.position])]
    used = [place]
    if join and place.separator:
        used += [at for at in places if at is not place and at.headings == place.headings]
    for other in used[1:]:
        rows += islice(other.source.rows(other.separator), other.position + 1, None)
    if len(used) > 1:
        notes.append(f"The rows of {listing([at.source.name for at in used])} were joined.")
    notes += _other_sources(sources, [at.source for at in used])
    return lay_out(
        rows[place.position :], place.separator, matcher, required, title, notes, reading, guess
    )


def read_sheets(
    data: bytes,
    tables: Mapping[str, tuple[Wanted, Required]],
    book: Cells | None = None,
    reading: Reading | None = None,
    *,
    optional: Collection[str] = (),
) -> dict[str, Sheet]:
    """Several tables, each known by its headings, from any sheets, files or blocks of rows.

    Headings that suit several tables go to the first. `book` is the workbook in `data`, if it
    has been opened already. Tables named in `optional` may be absent. The sheets share one list
    of notes, and each has its name as its title in `reading`.
    """
    sources = sources_in(data, book)
    matchers = {name: Matcher(wanted) for name, (wanted, _) in tables.items()}
    required = {name: needs for name, (_, needs) in tables.items()}
    split = [_split(source, matchers, required) for source in sources]
    for name in tables:
        if name not in optional and not any(name in part.starts.values() for part in split):
            _guess_start(name, matchers[name], split)
    notes: list[str] = []
    blocks: dict[str, tuple[str, Rows]] = {}
    for part in split:
        notes += part.source.notes if part.starts else []
        for name, rows in _blocks(part, notes):
            if name not in blocks:
                blocks[name] = (part.separator, rows)
            elif rows[0][1] == blocks[name][1][0][1]:
                blocks[name][1].extend(rows[1:])
                notes.append(f"Tables of {name} with the same headings were joined.")
            else:
                raise InputError(f"there are two tables of {name}, with different headings")
    notes += _other_sources(sources, [part.source for part in split if part.starts])
    sheets, faults = {}, []
    for name in tables:
        try:
            if name in blocks and (len(blocks[name][1]) > 1 or name not in optional):
                separator, rows = blocks[name]
                with located(name):
                    sheets[name] = lay_out(
                        rows, separator, matchers[name], required[name], name, notes, reading
                    )
            elif name not in optional:
                needs = listing(missing_from({}, required[name]))
                faults.append(f"there is no table of {name}, with the columns {needs}")
        except InputError as error:
            faults.append(str(error))
    if faults:
        raise InputError("; ".join(faults))
    return sheets


def _fit(cells: list[str], matcher: Matcher) -> tuple[int, int]:
    """How much a row looks like headings: the wanted columns in it, then its words."""
    words = sum(cell[:1].isalpha() for cell in cells)
    return len(matcher.match(cells).found), words


def _headings_in(source: Source, matcher: Matcher, required: Required) -> _Place | None:
    """The first row with every required column, or else the row that is most like headings."""
    guesses: list[tuple[tuple[int, ...], _Place]] = []
    for separator in source.separators:
        top = [cells for _, cells in islice(source.rows(separator), _HEADINGS_WITHIN)]
        if any(len(cells) > _MOST_COLUMNS for cells in top):
            raise InputError(f"a table can have at most {_MOST_COLUMNS:,} columns")
        for position, cells in enumerate(top):
            found = matcher.match(cells).found
            filled, below = _filled(cells), top[position + 1 : position + 2]
            # A title such as "Date: 3 May" is narrower than the headings that follow it.
            title = any(_is_words(row) and _filled(row) > filled for row in below)
            if not missing_from(found, required) and not (title and len(found) < 2):
                if separator != " " or len(source.separators) == 1 or not guesses:
                    return _Place(source, separator, position, cells, True)
                if all(len(row) == len(cells) for row in below):
                    return _Place(source, separator, position, cells, True)
            if any(cell[:1].isalpha() for cell in cells):
                fits_below = filled > 1 and any(len(row) >= filled for row in below)
                rank = (separator != " ", fits_below, *_fit(cells, matcher))
                guesses.append((rank, _Place(source, separator, position, cells, False)))
    return max(guesses, key=lambda guess: guess[0])[1] if guesses else None


def _filled(cells: list[str]) -> int:
    return len(cells) - cells.count("")


def _is_words(cells: list[str]) -> bool:
    return not any(cell.lstrip("-+.")[:1].isdigit() for cell in cells)


def _titles(rows: Rows) -> list[str]:
    texts = [excerpt(" ".join(filter(None, cells)), 40) for _, cells in rows]
    if not texts:
        return []
    note = f"Rows above the headings were left out: {listing(texts)}."
    return [note if all(_is_words(cells[1:]) for _, cells in rows) else Doubt(note)]


def _other_sources(sources: list[Source], used: list[Source]) -> list[str]:
    taken = set(map(id, used))
    others = [source.label for source in sources if id(source) not in taken and source.cells != []]
    if not others:
        return []
    read = listing([source.label for source in used])
    return [Doubt(f"Only {read} could be used. Left out: {listing(others, 30)}.")]


class _Split(NamedTuple):
    """A source that may hold several tables below each other."""

    source: Source
    separator: str
    rows: Rows
    starts: dict[int, str]  # the table whose headings are at each position


def _split(
    source: Source, matchers: dict[str, Matcher], required: Mapping[str, Required]
) -> _Split:
    """By the first separator that shows any table."""
    tried = []
    for separator in source.separators:
        part = _Split(source, separator, list(source.rows(separator)), {})
        for position, (_, cells) in enumerate(part.rows):
            for name, matcher in matchers.items() if _is_words(cells) else ():
                if not missing_from(matcher.match(cells).found, required[name]):
                    part.starts[position] = name
                    break
        if part.starts:
            return part
        tried.append(part)
    return tried[0]


def _guess_start(name: str, matcher: Matcher, split: list[_Split]) -> None:
    """Mark the likeliest headings of a table that lacks a required column, so it can be shown."""
    guesses = []
    for part in split:
        for position, (_, cells) in enumerate(part.rows[:-1]):
            if position in part.starts or _filled(cells) < 2 or not _is_words(cells):
                continue
            above = part.rows[position - 1][1][0] if position else ""
            named = name[:3] in f"{part.source.name} {above}".casefold()
            fit = _fit(cells, matcher)
            if position - 1 not in part.starts and (named or fit[0]):
                guesses.append(((named, *fit), part, position))
    if guesses:
        _, part, position = max(guesses, key=lambda guess: guess[0])
        part.starts[position] = name


def _blocks(part: _Split, notes: list[str]) -> Iterator[tuple[str, Rows]]:
    """Each table's rows, headings first. Titles between the tables are noted."""
    starts = sorted(part.starts)
    titles = part.rows[: starts[0]] if starts else []
    for first, end in zip(starts, [*starts[1:], len(part.rows)], strict=False):
        last = end
        while end < len(part.rows) and last > first + 1 and _is_title(part.rows[last - 1][1]):
            last -= 1
        titles += part.rows[last:end]
        yield part.starts[first], part.rows[first:last]
    notes += _titles(titles)


def _is_title(cells: list[str]) -> bool:
    return _filled(cells) == 1 and not cells[0].isdigit()
