"""A table of what each kind of measure costs, in what size, and where it may go."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from engine.errors import InputError, InputWarning, excerpt, listing, located
from engine.formats.inputs.currencies import currency_warnings
from engine.formats.reading import Reading
from engine.formats.tables.reader import Column, Sheet, key_of, read_sheet
from engine.formats.tables.units import BY_READER, LENGTH, MONEY, POWER, SPEED, Quantity
from engine.grid.names import find_branches, find_bus, references, split_list
from engine.grid.network import Network
from engine.measures.measure import Measure


class CostRow(NamedTuple):
    """The terms for one kind of measure."""

    measure: str  # its kind
    unit_cost: float  # millions for each `Measure.priced_per`
    size: float
    sites: tuple[str, ...]  # as written; none: wherever it helps most


# What a price can be for: the unit that we count it in, and how many of those that is.
_PER = {
    "MW": ("MW", 1.0),
    "kW": ("MW", POWER.factor("kW")),
    "W": ("MW", POWER.factor("W")),
    "MWh": ("MWh", 1.0),
    "kWh": ("MWh", POWER.factor("kW")),
    "km": ("km", 1.0),
    "mile": ("km", LENGTH.factor("miles")),
    "crew": ("crew", 1.0),
}


def _price_units() -> dict[str, tuple[float, str]]:
    units = {}
    for money in ("M$", "$", "k$", "bn$"):
        millions, others = MONEY.factor(money) / 1e6, MONEY.units[money][1]
        units[money] = (millions, " ".join(f"{word} {word}perunit" for word in others.split()))
    for money in ("$", "M$", "k$"):
        for per, (ours, size) in _PER.items():
            if per == "W" and money != "$":
                continue  # M$/W could be spelled MW
            words = [money, *MONEY.units[money][1].split()]
            spellings = [f"{word}{link}{per}" for word in words for link in ("/", "per")]
            if money == "M$" and size == 1:
                spellings.append(f"per{per}")
            factor = BY_READER if ours == "MWh" else units[money][0] / size
            units[f"{money}/{per}"] = (factor, " ".join(spellings))
    return units


_PRICE = Quantity("price", _price_units())
_SIZE = Quantity("size", {**POWER.units, **SPEED.units})
_OWN = Quantity("unit", {"the measure's own unit": (1, "own")})
_WANTED = {
    "measure": Column(fallbacks=("kind", "measure type", "type", "technology", "option")),
    "unit_cost": Column(("cost", "price", "unit price"), _PRICE, ("capital cost", "capex")),
    "cost_unit": Column(
        ("unit", "units", "price unit", "cost units"), None, ("uom", "unit of measure")
    ),
    "per": Column(("cost per", "priced per")),
    "size_unit": Column(("size units", "size uom", "capacity unit", "capacity units")),
    "size": Column(("max size", "maximum size", "unit size", "step size"), _SIZE, ("capacity",)),
    "sites": Column(
        ("site", "locations", "location", "candidates"), None, ("buses", "bus", "where")
    ),
}
_FAR_FROM_USUAL = 100  # times a placeholder's cost, or that many times less


def read_costs(
    data: bytes,
    file_name: str,
    kinds: Sequence[type[Measure]],
    reading: Reading | None = None,
    currency: str = "USD",
) -> tuple[list[CostRow], list[str]]:
    """One row per kind that the table lists, in our units, and notes on the reading."""
    with located(file_name):
        sheet = read_sheet(data, _WANTED, ["measure", "unit_cost"], reading, guess=_guess)
        by_word = {key_of(word): kind for kind in kinds for word in (kind.title, kind.kind())}
        _settle_units(sheet, by_word)
        costs = sheet.numbers("unit_cost", as_written=True).tolist()
        sizes = sheet.numbers("size", 0).tolist()
        cells = zip(sheet.texts("measure"), sheet.texts("sites"), costs, sizes, strict=True)
        rows: dict[str, CostRow] = {}
        faults = []
        for row, (word, sites, cost, size) in enumerate(cells):
            try:
                if (kind := by_word.get(key_of(word))) is None:
                    known = ", ".join(kind.kind() for kind in kinds)
                    raise InputError(f"the measure must be one of {known}, not {excerpt(word)}")
                terms = CostRow(
                    kind.kind(),
                    _in_millions(cost, _price_unit(sheet, row), kind, sheet),
                    _size(*_with_size_unit(size, sheet, row), kind, sheet),
                    _sites(sites),
                )
                rows[terms.measure] = _joined(rows.get(terms.measure, terms), terms)
            except InputError as error:
                faults.append((row, str(error)))
        sheet.refuse(faults)
        prices = [sheet.heading("unit_cost"), *sheet.cells("unit_cost"), *sheet.cells("cost_unit")]
        sheet.note(*currency_warnings(prices, currency))
    read = [
        f"{kind.kind()} at {rows[kind.kind()].unit_cost:.4g} M per {kind.priced_per}"
        for kind in kinds
        if kind.kind() in rows
    ]
    notes = [*sheet.notes, f"Costs from {file_name}: {'; '.join(read)}."]
    if others := [kind.kind() for kind in kinds if kind.kind() not in rows]:
        notes.append(f"Not in the table of costs, and so not allowed: {listing(others, 20)}.")
    return list(rows.values()), notes


def numbered_sites(network: Network, site: str, names: Sequence[str]) -> tuple[str, ...]:
    """Sites as measures spell them, by number. `site` is "BUS", "BRANCH", or "" for no place."""
    if site == "BUS":
        return tuple(str(network.buses.id[find_bus(network, name)]) for name in names)
    if site == "FROM":
        return tuple("-".join(numbered_sites(network, "BUS", name.split("-"))) for name in names)
    if not site:
        if names:
            raise InputError("this measure has no site; leave the cell empty")
        return ()
    sites = []
    for name in names:
        rows = find_branches(network, name)
        exact = references(network)[rows[0]]
        sites.append(name if _is_numbers(name) else str(exact if len(rows) == 1 else exact.whole))
    return tuple(sites)


def _guess(sheet: Sheet) -> None:
    """Under any heading, a column of nothing but units belongs to the cost or size before it."""
    for name, owner, quantity, prefixes in (
        ("size_unit", "size", _SIZE, ("",)),
        ("cost_unit", "unit_cost", _PRICE, ("", "M$/", "M$")),
        ("per", "cost_unit", _PRICE, ("M$/", "M$")),
    ):
        at = sheet.found.get(owner, len(sheet.headings)) + 1
        if name in sheet.found or at >= len(sheet.headings) or at in sheet.found.values():
            continue
        cells = [cell for cell in sheet.cells(at) if cell]
        if cells and all(any(quantity.unit_spelled(p + c) for p in prefixes) for c in cells):
            sheet.found[name] = at


def _is_far_from_usual(millions: float, kind: type[Measure]) -> bool:
    usual = kind.offer.unit_cost if kind.offer else millions
    return not usual / _FAR_FROM_USUAL < millions < usual * _FAR_FROM_USUAL


def _settle_units(sheet: Sheet, by_word: dict[str, type[Measure]]) -> None:
    """Costs without a unit are in millions, unless one is then far from the usual."""
    if not sheet.lacks_unit("unit_cost"):
        return
    costs = sheet.numbers("unit_cost", as_written=True).tolist()
    for word, cost, unit in zip(
        sheet.cells("measure"), costs, sheet.cells("cost_unit"), strict=True
    ):
        kind = by_word.get(key_of(word))
        if kind and cost > 0 and not unit and _is_far_from_usual(cost, kind):
            reason = (
                f"{excerpt(sheet.heading('unit_cost'))} has no unit, and {cost:,.6g} million per "
                f"{kind.priced_per} is far from usual for {kind.kind()}"
            )
            sheet.ask_unit("unit_cost", "cost", reason, ("$", "k$", "M$", "$/kW"))
            return


def _with_size_unit(size: float, sheet: Sheet, row: int) -> tuple[float, str]:
    """The size in our unit, and the unit that the row or the heading gave it in."""
    text, stated = sheet.cells("size_unit")[row], sheet.unit("size")
    if not size or not text or key_of(text) in ("crew", "crews", "circuit", "circuits"):
        if size and not stated and sheet.cells("cost_unit")[row].casefold() in ("kw", "w"):
            reason = f"{excerpt(sheet.heading('cost_unit'))} may be the unit of the size too"
            given = sheet.reading.ask_unit("size", reason, POWER, ("MW", "kW", "W"))
            return size * POWER.factor(given), given
        return size, stated
    if not (unit := _SIZE.unit_spelled(text)):
        raise InputError(f"the size's unit {excerpt(text)} is not known; write MW, kW or m/s")
    if stated not in ("", unit) or re.search(r"[^\d\s.,'eE+-]", sheet.cells("size")[row]):
        raise InputError("the size has a unit of its own and another beside it; keep one")
    return size if stated else size * _SIZE.factor(unit), unit


def _sites(text: str) -> tuple[str, ...]:
    """Separated by commas or semicolons; numbers also by spaces."""
    if _is_numbers(text):
        text = re.sub(r"(?<=\d) +(?=[\d#])", ",", text)
    return split_list(re.sub(r"[;\n]", ",", text))


def _is_numbers(text: str) -> bool:
    return not any(map(str.isalpha, text))


def _price_unit(sheet: Sheet, row: int) -> str:
    """From the row's own cell for it, or else from the heading; "" if neither has one."""
    cells = sheet.rows[row][1]
    text = "/".join(
        filter(
            None, (cells[sheet.found[name]] for name in ("cost_unit", "per") if name in sheet.found)
        )
    )
    if not text:
        return sheet.unit("unit_cost")
    if re.search(r"[^\d\s.,'eE+-]", sheet.rows[row][1][sheet.found["unit_cost"]]):
        raise InputError("the cost has a unit both in its cell and beside it; keep one")
    money = sheet.unit("unit_cost") or "M$"
    per = re.sub(r"^(per|/)\s*", "", text, flags=re.IGNORECASE)
    if unit := _PRICE.unit_spelled(f"{money}/{per}") or _PRICE.unit_spelled(text):
        return unit
    raise InputError(f"the unit {excerpt(text)} is not known; write M$/MW, $/kW, M$/km or the like")


def _in_millions(cost: float, unit: str, kind: type[Measure], sheet: Sheet) -> float:
    if cost <= 0:
        raise InputError("the cost must be more than 0")
    money, _, per = (unit or "M$").partition("/")
    millions = cost * MONEY.factor(money) / 1e6
    if per:
        ours, size = _PER[per]
        hours = re.search(r"for ([\d.]+) hours", kind.priced_per)
        if ours == "MWh" and hours:
            millions *= float(hours[1]) / size
        elif re.match(rf"{ours}\b", kind.priced_per):
            millions /= size
        elif money == "M$" and size == 1 and ours != "MWh":
            reason = f"{kind.kind()} is priced per {kind.priced_per}, and the file says per {per}"
            sheet.reading.ask_unit("priced_per", reason, _OWN)
        else:
            raise InputError(
                f"{kind.kind()} is priced per {kind.priced_per}, not in {unit}; "
                "give each row its unit in a column headed unit"
            )
    if kind.offer and _is_far_from_usual(millions, kind):
        sheet.notes.append(
            InputWarning(
                f"{kind.kind()} is read as {millions:,.6g} million per {kind.priced_per}, where "
                f"about {kind.offer.unit_cost:g} is usual. Check the unit."
            )
        )
    return millions


def _size(size: float, unit: str, kind: type[Measure], sheet: Sheet) -> float:
    if size < 0:
        raise InputError("the size cannot be negative")
    if not size:
        assert kind.offer
        return kind.offer.size
    if unit and (POWER if unit in POWER.units else SPEED).usual not in kind.size_is:
        if _SIZE.factor(unit) != 1:
            raise InputError(f"the size of {kind.kind()} counts {kind.size_is}, not {unit}")
        reason = f"the size of {kind.kind()} counts {kind.size_is}, and the file says {unit}"
        sheet.reading.ask_unit("sized_in", reason, _OWN)
    return size


def _joined(first: CostRow, second: CostRow) -> CostRow:
    """Rows of one kind add their sites, if their terms agree."""
    if (first.unit_cost, first.size) != (second.unit_cost, second.size):
        raise InputError(
            f"{first.measure} is listed again with another cost or size, but a plan takes one of "
            "each for a kind of measure; keep one row, with all its sites"
        )
    anywhere = not (first.sites and second.sites)
    return first._replace(
        sites=() if anywhere else tuple(dict.fromkeys(first.sites + second.sites))
    )
