"""Which sheet, file or block of rows is which of a network's tables, and their MVA base."""

import re
from collections import defaultdict
from itertools import combinations, islice
from typing import NamedTuple

from engine.errors import InputError, InputWarning, excerpt, listing, located
from engine.formats.networks.sheets.branches import kind_titled
from engine.formats.networks.sheets.columns import BUS_KEYS, TABLES
from engine.formats.networks.sheets.headings import settle_headings
from engine.formats.reading import Reading
from engine.formats.tables.blocks import Block, blocks_of, guess_starts, split
from engine.formats.tables.cells import parse_number
from engine.formats.tables.headings import Matcher, key_of
from engine.formats.tables.layout import lay_out, missing_from
from engine.formats.tables.reader import Sheet, filled_cells, note_on_others
from engine.formats.tables.sources import Source

_MATCHERS = {name: Matcher(wanted) for name, (wanted, _) in TABLES.items()}
_NEEDED = ("branches", "generators", "buses")
_BUS_LIST = "bus list"  # buses without their load
_MOST_TABLES = 100  # of one kind
_YEAR = re.compile(r"(?<!\d)(19|20)\d\d(?!\d)")
_USUAL_BASE_MVA = 100.0
_BASE_WITHIN = 10  # rows from the top of a sheet or file
_BASE_IN_WORDS = re.compile(
    r"(?i)(?:base[ _]?mva|mva[ _]?base|s_?base|system base|base power|base(?=\W+[\d.,]+ ?mva))"
    r"[^\w]{0,4}(?:mva\W{0,4}|is |of )?(\d[\d.,]*)|(\d[\d.,]*)[ -]?mva (?:system |common )?base"
    r"|(?:p\.?u\.?|per.unit) on (?:a )?(\d[\d.,]*) ?mva"
)


class Titled(NamedTuple):
    """A table, and what the file calls it."""

    title: str
    sheet: Sheet


def network_sheets(
    sources: list[Source], notes: list[str], reading: Reading | None
) -> dict[str, list[Titled]]:
    """The tables of each kind in `TABLES`. There is one of buses. They share `notes`."""
    found = _blocks(sources, notes)
    sheets: dict[str, list[Titled]] = {name: [] for name in TABLES}
    faults = []
    for name, (_, required) in TABLES.items():
        if name == "buses" and found["loads"]:
            required = [BUS_KEYS]
        if name in _NEEDED and not found[name]:
            needs = listing(missing_from({}, required))
            faults.append(f"there is no table of {name}, with the columns {needs}")
        try:
            for at, block in enumerate(_to_add_up(name, found[name], notes), 1):
                title = name if at == 1 else f"{name} {at} ({block.title or 'no title'})"
                with located(title):
                    sheet = lay_out(
                        block.rows, block.separator, _MATCHERS[name], required, title, notes,
                        reading, settle_headings,
                    )  # fmt: skip
                sheets[name].append(Titled(block.title, sheet))
        except InputError as error:
            faults.append(str(error))
    if faults:
        raise InputError("; ".join(faults))
    return sheets


def _suits(headings: list[str], name: str) -> bool:
    return not missing_from(_MATCHERS[name].match(headings).found, TABLES[name][1])


def _table_of(headings: list[str], title: str) -> str:
    for name in TABLES:
        if name != "loads" and _suits(headings, name):
            return name
    if re.match(r"(?i)bus|node", title):
        found = _MATCHERS["buses"].match(headings).found
        if len(found) > 1 and not missing_from(found, [BUS_KEYS]):
            return _BUS_LIST
    return ""


def _blocks(sources: list[Source], notes: list[str]) -> dict[str, list[Block]]:
    parts = [split(source, _table_of) for source in sources]
    starts = [(part.rows[at][1], name) for part in parts for at, name in part.starts.items()]
    present = {"buses" if name == _BUS_LIST else name for _, name in starts}
    present |= {"buses" for headings, _ in starts if _suits(headings, "buses")}
    guess_starts({name: _MATCHERS[name] for name in _NEEDED if name not in present}, parts)
    found: dict[str, list[Block]] = defaultdict(list)
    for part in parts:
        notes += part.source.notes if part.starts else []
        for block in blocks_of(part, notes):
            if len(block.rows) > 1 or block.table in _NEEDED:
                found[block.table].append(block)
    notes += note_on_others(sources, [part.source for part in parts if part.starts])
    for name, blocks in found.items():
        filled = [block for block in blocks if len(block.rows) > 1] or blocks[:1]
        found[name] = [b for b in filled if not getattr(b.source.cells, "hidden", False)] or filled
        if hidden := [b.source.label for b in filled if b not in found[name]]:
            notes.append(InputWarning(f"Hidden, and left out: {listing(hidden)}."))
    _find_buses(found, notes)
    return found


def _find_buses(found: dict[str, list[Block]], notes: list[str]) -> None:
    """Buses may have their loads in another table, or their generators in their own."""
    lists = found[_BUS_LIST]
    both = [block for block in found["generators"] if _suits(block.rows[0][1], "buses")]
    if both and not found["buses"] and not lists:
        block = max(both, key=lambda block: "bus" in block.title.casefold())
        found["generators"].remove(block)
        if not found["generators"]:
            block, units = _parted(block)
            found["generators"] = [units]
        found["buses"] = [block]
    elif lists and all(re.search(r"(?i)load|demand", block.title) for block in found["buses"]):
        found["loads"], found["buses"] = found["buses"], [lists.pop(0)]
    if lists:
        titles = listing([excerpt(block.title, 40) for block in lists])
        notes.append(InputWarning(f"Left out, as another table gives the buses: {titles}."))


def _parted(block: Block) -> tuple[Block, Block]:
    """A table of buses with their generating capacity, as one of buses and one of generators."""
    headings = block.rows[0][1]
    of_buses = set(_MATCHERS["buses"].match(headings).found.values())
    of_units = _MATCHERS["generators"].match(headings).found
    only_units, capacity = set(of_units.values()) - of_buses, of_units["capacity_mw"]
    buses, units = [], []
    for line, cells in block.rows:
        buses.append((line, [cell for at, cell in enumerate(cells) if at not in only_units]))
        if "".join(cells[capacity : capacity + 1]).strip("0.,-"):
            units.append((line, [cell for at, cell in enumerate(cells) if at in of_units.values()]))
    return block._replace(rows=buses), block._replace(rows=units)


def _to_add_up(name: str, blocks: list[Block], notes: list[str]) -> list[Block]:
    """The tables of one kind, unless they look like versions of each other."""
    pages: list[Block] = []
    for block in blocks:
        last = pages[-1] if pages else None
        if last and last.rows[0][1] == block.rows[0][1]:
            goes_on = last.source is block.source and block.title in (last.title, block.source.name)
            if goes_on or name == "buses":
                last.rows.extend(block.rows[1:])
                notes.append(InputWarning(f"Tables of {name} with the same headings were joined."))
                continue
        pages.append(block)
    if len(pages) < 2:
        return pages
    titles = listing([excerpt(block.title or "no title", 40) for block in pages], 12)
    if name == "buses" or len(pages) > _MOST_TABLES:
        raise InputError(f"there are tables of {name} with different headings: {titles}")
    for one, other in combinations(pages, 2):
        if _are_versions(one, other):
            raise InputError(
                f"{excerpt(one.title, 40)} and {excerpt(other.title, 40)} look like two versions "
                f"of the {name}. Delete or hide one, or put both in one table if both count"
            )
    note = f"These tables of {name} were added together: {titles}."
    if name == "branches" and len({kind_titled(b.title) or "line" for b in pages}) == len(pages):
        notes.append(note)
    else:
        notes.append(InputWarning(f"{note} Remove any that is planned, retired or an alternative."))
    return pages


def _are_versions(one: Block, other: Block) -> bool:
    """Their titles differ only by a year, or most rows of one are in the other."""
    if one.title != other.title and _YEAR.sub("", one.title) == _YEAR.sub("", other.title):
        return True
    first, second = ({tuple(cells) for _, cells in block.rows[1:]} for block in (one, other))
    return 2 * len(first & second) > min(len(first), len(second))


def stated_base_mva(sources: list[Source], notes: list[str]) -> float:
    """From near the top of any sheet or file: a cell `baseMVA` and its number, or else a title."""
    in_words: dict[float, str] = {}
    for source in sources:
        rows = [cells for _, cells in islice(source.rows(source.separators[0]), _BASE_WITHIN)]
        for cells, below in zip(rows, [*rows[1:], []], strict=False):
            if filled_cells(cells) > 3:  # a column of a table, such as a unit's own base
                continue
            for at, cell in enumerate(cells):
                if key_of(cell) in ("basemva", "mvabase", "sbase", "systembasemva"):
                    for text in (*cells[at + 1 : at + 2], *below[at : at + 1]):
                        if re.match(r"\d", text) and (base := parse_number(text, "?")) > 0:
                            return base
            title = ",".join(filter(None, cells))[:300]
            is_headings = bool(_table_of(cells, ""))
            if not is_headings and (said := _BASE_IN_WORDS.search(title)):
                with located("the MVA base"):
                    base = parse_number(said[said.lastindex or 0].rstrip(".,"), "?")
                in_words[base] = excerpt(title, 60)
    if len(in_words) > 1 or 0 in in_words:
        raise InputError(f"there must be one MVA base, above 0: {listing(list(in_words.values()))}")
    base = next(iter(in_words), _USUAL_BASE_MVA)
    if base != _USUAL_BASE_MVA:
        notes.append(
            InputWarning(f"The base of every table is taken from the title {in_words[base]}.")
        )
    return base
