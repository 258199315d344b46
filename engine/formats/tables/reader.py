"""The one reader of tables that people type or save: CSV in any dialect, Excel, or a zip of them.

Every column and row is used, with its unit, or named in the notes as left out. A reader says
which columns it wants, and gets a `Sheet`:

    wanted = {"bus": Column(("node",), fallbacks=("id",)), "load_mw": Column(("demand",), POWER)}
    sheet = read_sheet(data, wanted, ["bus", "load_mw"], reading)
    sheet.drop([not bus for bus in sheet.texts("bus")], "there is no bus")
    return sheet.numbers("load_mw"), sheet.notes  # in MW, from `Demand (kW)` too

Quantities are in `units`. For time that may be split over columns, see `times`.
"""

from itertools import islice
from typing import NamedTuple

from engine.errors import InputError, InputWarning, excerpt, listing
from engine.formats.reading import Reading
from engine.formats.tables.headings import Column, Matcher, Wanted, key_of
from engine.formats.tables.layout import Guess, Required, lay_out, missing_from
from engine.formats.tables.sheet import Sheet
from engine.formats.tables.sources import Rows, Source, sources_in

__all__ = ["Column", "Sheet", "Wanted", "key_of", "read_sheet"]

HEADINGS_WITHIN = 60  # rows from the top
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
    place = max(places, key=lambda at: (at.complete, at.complete or likeness(at.headings, matcher)))
    rows = list(place.source.rows(place.separator))
    notes = [*place.source.notes, *note_on_titles(rows[: place.position])]
    used = [place]
    if join and place.separator:
        used += [at for at in places if at is not place and at.headings == place.headings]
    for other in used[1:]:
        rows += islice(other.source.rows(other.separator), other.position + 1, None)
    if len(used) > 1:
        notes.append(f"The rows of {listing([at.source.name for at in used])} were joined.")
    notes += note_on_others(sources, [at.source for at in used])
    return lay_out(
        rows[place.position :], place.separator, matcher, required, title, notes, reading, guess
    )


def likeness(cells: list[str], matcher: Matcher) -> tuple[int, int]:
    """How much a row looks like headings: the wanted columns in it, then its words."""
    words = sum(cell[:1].isalpha() for cell in cells)
    return len(matcher.match(cells).found), words


def _headings_in(source: Source, matcher: Matcher, required: Required) -> _Place | None:
    """The first row with every required column, or else the row that is most like headings."""
    guesses: list[tuple[tuple[int, ...], _Place]] = []
    for separator in source.separators:
        top = [cells for _, cells in islice(source.rows(separator), HEADINGS_WITHIN)]
        if any(len(cells) > _MOST_COLUMNS for cells in top):
            raise InputError(f"a table can have at most {_MOST_COLUMNS:,} columns")
        for position, cells in enumerate(top):
            found = matcher.match(cells).found
            filled, below = filled_cells(cells), top[position + 1 : position + 2]
            # A title such as "Date: 3 May" is narrower than the headings that follow it.
            title = any(is_words(row) and filled_cells(row) > filled for row in below)
            if not missing_from(found, required) and not (title and len(found) < 2):
                if separator != " " or len(source.separators) == 1 or not guesses:
                    return _Place(source, separator, position, cells, True)
                # Spaces part no row that another separator has parted like the row below.
                parted = any(all(rank[:2]) and at.position == position for rank, at in guesses)
                if not parted and all(len(row) == len(cells) for row in below):
                    return _Place(source, separator, position, cells, True)
            if any(cell[:1].isalpha() for cell in cells):
                fits_below = filled > 1 and any(len(row) >= filled for row in below)
                rank = (separator != " ", fits_below, *likeness(cells, matcher))
                guesses.append((rank, _Place(source, separator, position, cells, False)))
    return max(guesses, key=lambda guess: guess[0])[1] if guesses else None


def filled_cells(cells: list[str]) -> int:
    """How many cells have content."""
    return len(cells) - cells.count("")


def is_words(cells: list[str]) -> bool:
    """Whether no cell starts as a number does."""
    return not any(cell.lstrip("-+.")[:1].isdigit() for cell in cells)


def note_on_titles(rows: Rows) -> list[str]:
    """Names the rows above the headings, if there are any."""
    texts = [excerpt(" ".join(filter(None, cells)), 40) for _, cells in rows]
    if not texts:
        return []
    note = f"Rows above the headings were left out: {listing(texts)}."
    return [note if all(is_words(cells[1:]) for _, cells in rows) else InputWarning(note)]


def note_on_others(sources: list[Source], used: list[Source]) -> list[str]:
    """Names the sheets and files that were not used, if there are any."""
    taken = set(map(id, used))
    others = [source.label for source in sources if id(source) not in taken and source.cells != []]
    if not others:
        return []
    read = listing([source.label for source in used])
    return [InputWarning(f"Only {read} could be used. Left out: {listing(others, 30)}.")]
