"""What a footprint's numbers measure, and which column of a file holds them, in what unit."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats
from engine.errors import InputError, excerpt, listing
from engine.formats.reading import Reading
from engine.formats.tables.headings import Matcher, key_of
from engine.formats.tables.layout import Guess, lay_out
from engine.formats.tables.reader import Column, Sheet, Wanted
from engine.formats.tables.units import Quantity

UNIT = Column(("units", "len unit", "depth unit"))
# Flood maps that are always published in metres, by the names that their publishers give them.
_DEPTHS_IN_METRES = re.compile(r"(?i)aqueduct|inunriver_|inuncoast_|floodMap(GL|EU)_rp")
_NO_DATA = (-999, -9999, -99999, -8888, -32768)
RETURN_PERIOD = Column(("return period", "return period years", "rp", "recurrence interval"))


@dataclass(frozen=True, eq=False)
class Scale:
    """One kind of hazard's intensity."""

    label: str
    quantity: Quantity | None  # None where a place is only inside or outside
    headings: Sequence[str] = ()
    least: float = 0.0
    most: float = np.inf
    mild: float = 0.0  # the value that does no harm. The further from it, the worse
    on_lines: bool = False  # whether it acts on lines too, and not only at substations
    # For units that no factor converts: the usual unit is (value + first) × second.
    shifted: Mapping[str, tuple[float, float]] = field(default_factory=dict)

    @property
    def unit(self) -> str:
        return self.quantity.usual if self.quantity else ""

    @property
    def column(self) -> Column:
        return Column((), self.quantity, (*self.headings, "value"))

    def severity(self, values: Floats) -> Floats:
        return np.abs(values - self.mild)

    def converted(self, values: Floats, unit: str) -> Floats:
        """In the usual unit. A value that cannot be true is refused."""
        if self.quantity is None:
            if len(shares := values[(values > 0) & (values < 1)]):
                raise InputError(
                    f"it holds values such as {shares[0]:.3g}, which look like chances. A map of a "
                    f"{self.label.lower()} is 0 outside it, and 1 or more inside"
                )
            return np.where(np.isnan(values), np.nan, 1.0 * (values > 0))
        if unit in self.shifted:
            values = (values + self.shifted[unit][0]) * self.shifted[unit][1]
        elif unit:
            values = values * self.quantity.factor(unit)
        read_in = f" It was read in {unit}." if unit not in ("", self.unit) else ""
        self.check(
            values[~np.isnan(values)], f"{read_in} Is it in another unit, or a code for no data?"
        )
        return values

    def check(self, values: Floats, advice: str = "") -> None:
        if len(wrong := values[(values < self.least) | (values > self.most)]):
            raise InputError(
                f"a {self.label.lower()} of {wrong[0]:,.6g} {self.unit} is not from {self.least:g} to "
                f"{self.most:g} {self.unit}{'.' + advice if advice else ''}"
            )


class Asked(NamedTuple):
    """How a footprint's file is to be read."""

    scale: Scale
    reading: Reading | None = (
        None  # the planner's choices in the review, which overrule the next two
    )
    column: str = ""  # the property, column or band that holds the intensity
    unit: str = ""
    width_km: float | None = None  # of paths that do not give their own
    has_rate: bool = False  # of its own, so that one map's name is not asked for any
    file_name: str = ""

    def point_out(self, sheet: Sheet) -> None:
        """As the `guess` of a table's reader."""
        if self.column:
            keys = [key_of(heading.partition(" (")[0]) for heading in sheet.headings]
            wanted = {key_of(self.column.partition(" (")[0]), key_of(f"band {self.column}")}
            if not (named := [at for at, key in enumerate(keys) if key in wanted]):
                raise InputError(
                    f"it has no {excerpt(self.column)}; it has {listing(sheet.headings, 12)}"
                )
            sheet.found["intensity"], sheet.rivals["intensity"] = named[0], []
        if self.unit and (quantity := self.scale.quantity):
            if not (unit := quantity.unit_spelled(self.unit)):
                known = ", ".join(quantity.units)
                raise InputError(f"the unit must be one of {known}, not {excerpt(self.unit)}")
            sheet.units["intensity"] = unit

    def unit_in(self, sheet: Sheet) -> str:
        """That of the intensity. If the file gives none, the planner is asked."""
        if self.scale.quantity and not sheet.unit("intensity"):
            self._settle_unit(sheet, self.scale.quantity)
        unit, scale, heading = sheet.unit("intensity"), self.scale, sheet.heading("intensity")
        words = f"{excerpt(heading)} was read as the {scale.label.lower()} in {unit or scale.unit}"
        if (scale.quantity and not unit) or unit in scale.shifted:
            sheet.note(f"{words}.")
        return unit

    def _settle_unit(self, sheet: Sheet, quantity: Quantity) -> None:
        """Our own heading, intensity, is in the usual unit. So are cells that each give theirs."""
        heading, cells = sheet.heading("intensity"), sheet.cells("intensity")
        in_cells = any(map(str.isdigit, "".join(cells))) and not sheet.lacks_unit("intensity")
        if key_of(heading) == "intensity" or (in_cells and sheet.title != "bands"):
            return
        if "m" in quantity.units and _DEPTHS_IN_METRES.search(self.file_name):
            sheet.units["intensity"] = "m"
            sheet.note("By its name this is a map of WRI's Aqueduct or of the JRC, and so in m.")
        elif any(cells):
            reason = f"{excerpt(heading)} gives no unit for the {self.scale.label.lower()}"
            sheet.ask_unit("intensity", "intensity", reason)

    def _take_unit_column(self, sheet: Sheet, rows: Bools) -> None:
        """Where the heading has no unit, a column may give one for these rows."""
        if sheet.unit("intensity") or not self.scale.quantity:
            return
        texts = set(np.array(sheet.texts("unit"))[rows].tolist()) - {""}
        units = {self.scale.quantity.unit_spelled(text) or "" for text in texts}
        if len(units) > 1 or "" in units:
            raise InputError(
                f"{sheet.heading('unit')} must hold one known unit, not {listing(sorted(texts))}; "
                "choose the unit yourself"
            )
        if units:
            sheet.units["intensity"] = unit = units.pop()
            sheet.note(f"By {excerpt(sheet.heading('unit'))}, the unit is {unit}.")

    def values_in(self, sheet: Sheet) -> Floats:
        """NaN for an empty cell, or for a usual code for no data."""
        if not self.scale.quantity and any(cell[:1].isalpha() for cell in sheet.cells("intensity")):
            return 1.0 * sheet.flags("intensity", False)
        written = sheet.numbers("intensity", np.nan, as_written=True)
        if (coded := np.isin(written, _NO_DATA)).any():
            sheet.note(
                f"{written[coded][0]:g} is taken as no data, in {sheet.places(np.flatnonzero(coded))}."
            )
            written = np.where(coded, np.nan, written)
        if np.isnan(written).all():
            return written
        self._take_unit_column(sheet, ~np.isnan(written))
        return self.scale.converted(written, self.unit_in(sheet))


def attribute_sheet(
    records: Sequence[Mapping[str, object]],
    wanted: Wanted,
    reading: Reading | None,
    guess: Guess | None = None,
    title: str = "features",
) -> Sheet:
    """The properties of a GIS file's features as a table, whose rows are numbered as they are."""
    names = list(dict.fromkeys(name for record in records for name in record if name.strip()))
    rows = [
        (number, [str(number), *(_text(record.get(name)) for name in names)])
        for number, record in enumerate(records, 1)
    ]
    matcher = Matcher({"number": Column(("№ in the file",)), **wanted})
    sheet = lay_out(
        [(0, ["№ in the file", *names]), *rows], "", matcher, [], title, [], reading, guess
    )
    sheet.notes = [
        "".join(note) for note in sheet.notes
    ]  # other properties are usual, and get no warning
    return sheet


def _text(value: object) -> str:
    if isinstance(value, float):  # with an exponent, so that 1.234 is never taken for thousands
        return "" if np.isnan(value) else f"{value!r}{'' if 'e' in repr(value) else 'e0'}"
    return "" if value is None else str(value).strip()[:300]
