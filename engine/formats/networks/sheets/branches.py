"""The table of branches: impedances and ratings in any unit, and what kind each branch is."""

import re

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.errors import InputError, InputWarning, counted, excerpt, listing
from engine.formats.tables.reader import Sheet, key_of
from engine.formats.tables.units import LENGTH, Quantity
from engine.grid.branch_kinds import with_kinds
from engine.grid.network import Branches, Buses

_KINDS = {
    "line": ("line", "overhead", "overheadline", "ohl", "acline", "transmissionline", "ln"),
    "cable": ("cable", "underground", "undergroundcable", "submarine", "submarinecable", "ug"),
    "transformer": ("transformer", "xfmr", "trafo", "xf", "autotransformer", "phaseshifter"),
    "switch": ("switch", "breaker", "circuitbreaker", "disconnector", "jumper", "bustie", "zbr"),
}
_KIND_OF = {word: kind for kind, words in _KINDS.items() for word in words}
_IN_KM = (0.9, 1.5)  # a line's length over the distance between its ends
_BASE = Quantity("base", {"system base": (1, "system"), "own rating": (1, "own rating")})
_WIDEST_TAP = 0.5  # assumed; tap changers reach about 0.2 either way
_OWN_BASE = re.compile(
    r"(?i)(?<![a-z])(own|self|rated|rating|nameplate|winding|equipment)(?![a-z])"
)


def kind_titled(title: str) -> str:
    """The one kind of branch that a table's title names; "" if it names none, or several."""
    words = re.findall(r"[^\W\d_]+", title.casefold())
    singulars = [word.removesuffix(ending) for word in words for ending in ("", "s", "es")]
    kinds = {_KIND_OF[word] for word in singulars if word in _KIND_OF}
    if kinds == {"line", "cable"} and not {"cable", "cables"} & set(words):
        return "cable"  # underground lines
    return kinds.pop() if len(kinds) == 1 else ""


def read_branches(
    sheet: Sheet, start: Ints, end: Ints, buses: Buses, base_mva: float, kind: str = ""
) -> Branches:
    """The branches between these bus rows, in per unit on `base_mva`.

    `kind` is what the table's title calls them. "Lines" often heads branches of every kind.
    """
    length_km = _lengths_km(sheet, buses.apart_km(start, end))
    kv = np.where(buses.kv[start] > 0, buses.kv[start], sheet.numbers("kv", 0))
    units = _Units(sheet, kv, length_km, base_mva)
    tap = sheet.numbers("tap", np.nan)
    said = _kinds_said(sheet)
    if kind in said:
        silent = np.isnan(said[kind]) & ~np.any([flags == 1 for flags in said.values()], axis=0)
        said[kind][silent] = 1
        sheet.notes.append(
            f"By the title of their table, the kind is {kind} for "
            f"{counted(int(silent.sum()), 'branch', 'branches')}."
        )
    heading = sheet.heading("reactance_pu")
    to_system_base: Floats | float = 1.0
    if kind == "transformer" and sheet.unit("reactance_pu") == "%" and "mva" not in heading.lower():
        to_system_base = _transformers_base(sheet, units.rating_mw("rating_mw"), base_mva)
    resistance_in_percent = sheet.unit("resistance_pu") == "%"
    as_matpower = key_of(sheet.heading("from_bus")) == "fbus"
    sheet.refuse_where(
        (tap != 0) & (np.abs(tap - 1) > _WIDEST_TAP) & (not as_matpower),
        f"{sheet.heading('tap')} must be a ratio in per unit, such as 1.025, not a position or kV",
    )
    if as_matpower and (tap == 0).any():
        # MATPOWER gives a line a tap of 0, and so marks a transformer even by a tap of 1.
        said["transformer"] = np.where(
            np.isnan(said["transformer"]) & (tap > 0), 1, said["transformer"]
        )
    if (loops := start == end).any():
        sheet.notes.append(
            InputWarning(
                "Left out of service, with both ends at one bus: branch "
                f"{listing((np.flatnonzero(loops) + 1).tolist())}."
            )
        )
    branches = Branches(
        from_bus=start,
        to_bus=end,
        name=np.array(sheet.texts("name")),
        circuit=np.array([text.strip("' ") for text in sheet.texts("circuit")]),
        in_service=sheet.flags("in_service", True) & ~loops,
        reactance_pu=units.per_unit("reactance_pu", None) * to_system_base,
        resistance_pu=units.per_unit("resistance_pu", 0)
        * (to_system_base if resistance_in_percent else 1),
        charging_pu=units.per_unit("charging_pu", 0),
        rating_mw=units.rating_mw("rating_mw"),
        rating_b_mw=units.rating_mw("rating_b_mw"),
        rating_c_mw=units.rating_mw("rating_c_mw"),
        tap=np.where(np.isnan(tap) | (tap == 0), 1, tap),
        shift_deg=sheet.numbers("shift_deg", 0),
        length_km=length_km,
        transformer=said["transformer"] == 1,
        cable=said["cable"] == 1,
        switch=said["switch"] == 1,
    )
    if units.used_kv and (steps := (buses.kv[end] > 0) & (buses.kv[end] != kv)).any():
        sheet.notes.append(
            InputWarning(
                "Ohms, siemens and amperes are taken at the from bus on "
                f"{counted(int(steps.sum()), 'branch', 'branches')} whose ends differ in kV."
            )
        )
    return with_kinds(
        branches,
        buses,
        base_mva,
        sheet.notes,
        may_be_transformer=np.isnan(said["transformer"]),
        may_be_switch=np.isnan(said["switch"]),
    )


def _lengths_km(sheet: Sheet, straight_km: Floats) -> Floats:
    """Lengths without a unit are in km only if the coordinates bear that out."""
    written = sheet.numbers("length_km", np.nan)
    if sheet.lacks_unit("length_km") and (written > 0).any():
        heading, known = excerpt(sheet.heading("length_km")), (written > 0) & (straight_km > 1)
        if known.any() and _IN_KM[0] <= np.median(written[known] / straight_km[known]) <= _IN_KM[1]:
            sheet.note(f"{heading} has no unit. It was read in km, which fits the coordinates.")
        else:
            sheet.ask_unit("length_km", "length", f"{heading} has no unit")
    return sheet.numbers("length_km", np.nan)


def _transformers_base(sheet: Sheet, rating_mw: Floats, base_mva: float) -> Floats | float:
    """What turns a transformer's per cent into the system's. A nameplate gives it on the rating."""
    reason = (
        f"the transformers' {excerpt(sheet.heading('reactance_pu'))} does not say whether it is on "
        f"the system's {base_mva:g} MVA or on each one's rating"
    )
    base = sheet.reading.ask_unit("transformer_base", reason, _BASE)
    sheet.note(f"The transformers' per cent was read on the {base}, as given.")
    if base == "system base":
        return 1.0
    sheet.refuse_where(rating_mw <= 0, "per cent on a transformer's own rating needs that rating")
    return base_mva / rating_mw


def _kinds_said(sheet: Sheet) -> dict[str, Floats]:
    """Per kind and branch: 1 for yes, 0 for no, and NaN where the table does not say."""
    words = sheet.texts("kind")
    kinds = np.array([_KIND_OF.get(key_of(word), "") for word in words])
    if unknown := [excerpt(w) for w in dict.fromkeys(words) if w and key_of(w) not in _KIND_OF]:
        sheet.notes.append(
            InputWarning(
                f"{sheet.heading('kind')} is not line, cable, transformer or switch, and is "
                f"ignored, where it is {listing(unknown)}."
            )
        )
    said = {}
    for kind in ("transformer", "cable", "switch"):
        filled = np.array([bool(text) for text in sheet.texts(kind)])
        by_word = np.where(kinds == "", np.nan, kinds == kind)
        said[kind] = np.where(filled, sheet.flags(kind, False), by_word)
        sheet.refuse_where(
            (kinds == kind) & (said[kind] == 0),
            f"{sheet.heading('kind')} says {kind}, but {sheet.heading(kind)} says no",
        )
    return said


class _Units:
    """Converts the units that depend on a branch's voltage or length."""

    def __init__(self, sheet: Sheet, kv: Floats, length_km: Floats, base_mva: float) -> None:
        self.sheet, self.kv, self.length_km, self.base_mva = sheet, kv, length_km, base_mva
        self.used_kv = False

    def per_unit(self, column: str, default: float | None) -> Floats:
        """An impedance or a susceptance."""
        sheet, unit = self.sheet, self.sheet.unit(column)
        susceptance = column == "charging_pu"
        if unit in ("", "pu", "%"):
            own = re.search(r"(\d+(?:\.\d+)?)[ _-]*MVA", sheet.heading(column), re.IGNORECASE)
            if not own and _OWN_BASE.search(sheet.heading(column)):
                raise InputError(
                    f"{excerpt(sheet.heading(column))} is on each branch's own base. Give it on "
                    f"{self.base_mva:g} MVA: multiply by {self.base_mva:g} and divide by that base"
                )
            if not own:
                return sheet.numbers(column, default)
            if not float(own[1]):
                raise InputError(f"{excerpt(sheet.heading(column))}: the base must be more than 0")
            ratio = self.base_mva / float(own[1])
            return sheet.numbers(column, default) * (1 / ratio if susceptance else ratio)
        values = sheet.numbers(column, default, as_written=True)
        if "/" in unit:
            self._require(column, (values != 0) & ~(self.length_km > 0), "the branch's length")
            per_km = 1 / LENGTH.factor("miles") if unit.endswith("mile") else 1
            values = values * per_km * np.nan_to_num(self.length_km)
        base_ohm = self._kv(column, values, "per unit") ** 2 / self.base_mva
        if susceptance:
            return values * base_ohm * (1 if unit == "S" else 1e-6)
        return values / base_ohm

    def rating_mw(self, column: str) -> Floats:
        """A current is that of one phase of three."""
        unit = self.sheet.unit(column)
        if unit not in ("A", "kA"):
            return self.sheet.numbers(column, 0)
        kiloamperes = self.sheet.numbers(column, 0, as_written=True) / (1000 if unit == "A" else 1)
        return np.asarray(np.sqrt(3) * self._kv(column, kiloamperes, "MVA") * kiloamperes)

    def _kv(self, column: str, values: Floats, target: str) -> Floats:
        self._require(
            column, (values != 0) & ~(self.kv > 0), "the voltage; give the buses a column kv"
        )
        heading, unit = excerpt(self.sheet.heading(column)), self.sheet.unit(column)
        self.sheet.notes.append(f"{heading} was converted from {unit} to {target}.")
        self.used_kv = True
        return np.where(self.kv > 0, self.kv, 1)

    def _require(self, column: str, lacking: Bools, what: str) -> None:
        heading, unit = excerpt(self.sheet.heading(column)), self.sheet.unit(column)
        self.sheet.refuse_where(lacking, f"{heading} is in {unit}, and converting it needs {what}")
