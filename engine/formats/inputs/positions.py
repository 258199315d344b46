"""A table's latitudes and longitudes, with what their headings and neighbouring columns add."""

import re

import numpy as np

from engine.arrays import Floats
from engine.errors import InputWarning, excerpt
from engine.formats.tables.headings import split_unit
from engine.formats.tables.reader import Column, Sheet, key_of
from engine.formats.tables.units import LATITUDE, LONGITUDE

_QUANTITIES = {"latitude": LATITUDE, "longitude": LONGITUDE}
_SIGNS = {
    "latitude": {"n": 1, "north": 1, "s": -1, "south": -1},
    "longitude": {"e": 1, "east": 1, "w": -1, "west": -1},
}
_PER_DEGREE = {"minutes": 60, "seconds": 3600}
POSITION_PARTS = {
    f"{axis}_{part}": Column() for axis in _QUANTITIES for part in ("hemisphere", *_PER_DEGREE)
}
_HEMISPHERE_HEADING = re.compile(r"hem|^(lat|lon)|^(n(or)?s|e(or)?w|northsouth|eastwest)$")
_SCALE = re.compile(r"(?i)(?<![\d.])(0\.0*1) ?((?:deg|°)[^)\]]*)")  # as in (0.01 degree N)


def guess_positions(sheet: Sheet) -> None:
    """For `read_sheet`: find the `POSITION_PARTS`, and units that headings give in other words."""
    axes = [axis for axis in _QUANTITIES if axis in sheet.found]
    free = [at for at in range(len(sheet.headings)) if at not in sheet.found.values()]
    lettered = {axis: [at for at in free if _has_letters(sheet, at, axis)] for axis in axes}
    # Under any other heading, a lone column of E and W could be a direction of travel.
    paired = all(sheet.found[axis] + 1 in lettered[axis] for axis in axes)
    for axis in axes:
        for at in lettered[axis]:
            named = _HEMISPHERE_HEADING.search(key_of(sheet.heading(at)))
            if named or (paired and at == sheet.found[axis] + 1):
                sheet.found.setdefault(f"{axis}_hemisphere", at)
        if all(re.fullmatch(r"([-+]?\d+(\.0)?)?", cell) for cell in sheet.cells(axis)):
            for part in _PER_DEGREE:
                spelled = re.compile(rf"{axis[:3]}(g|g?itude)?({part[:3]}s?|{part}|{part[0]})")
                for at in free:
                    if spelled.fullmatch(key_of(sheet.heading(at))):
                        sheet.found.setdefault(f"{axis}_{part}", at)
        heading, quantity = sheet.heading(axis), _QUANTITIES[axis]
        if (scaled := _SCALE.search(heading)) and (unit := quantity.unit_spelled(scaled[2])):
            sheet.units[axis] = unit
            sheet.notes.append(f"{excerpt(heading)} was multiplied by {scaled[1]}.")
        elif re.search(rf"(?i)\({axis[:3]}g?\.?\)$", heading):  # only the name again
            sheet.units[axis] = quantity.usual
    keep_minus_signs(sheet)


def keep_minus_signs(sheet: Sheet) -> None:
    """Under `Lon (W)`, a column of negative numbers says west twice. It does not mean east."""
    for axis, quantity in _QUANTITIES.items():
        heading, cells = sheet.heading(axis), list(filter(None, sheet.cells(axis)))
        unit = sheet.unit(axis) or split_unit(heading, quantity)[1]
        backward = unit and quantity.factor(unit) < 0 and "positive" not in heading.casefold()
        if backward and cells and all(cell[0] in "-−" for cell in cells):
            sheet.units[axis] = quantity.usual
            side = "south" if axis == "latitude" else "west"
            sheet.notes.append(
                InputWarning(f"The negative values of {excerpt(heading)} were read as {side}.")
            )


def degrees(sheet: Sheet, axis: str) -> Floats:
    """Each row's "latitude" north or "longitude" east; NaN where it has none."""
    angles = sheet.numbers(axis, np.nan)
    if scaled := _SCALE.search(sheet.heading(axis)):
        angles = angles / round(1 / float(scaled[1]))
    for part, per_degree in _PER_DEGREE.items():
        if (column := f"{axis}_{part}") in sheet.found:
            parts = sheet.numbers(column, 0)
            sheet.refuse_where(
                (parts < 0) | (parts >= 60), f"{sheet.heading(column)} must be from 0 to under 60"
            )
            angles = angles + np.copysign(parts / per_degree, angles)
    if (column := f"{axis}_hemisphere") in sheet.found:
        letters = [text.casefold() for text in sheet.texts(column)]
        signs = np.array([_SIGNS[axis].get(letter, 0) for letter in letters])
        sheet.refuse_where(
            (signs == 0) & (angles > 0), f"{sheet.heading(column)} names no hemisphere"
        )
        sheet.refuse_where(
            (signs > 0) & (angles < 0),
            f"the sign of {sheet.heading(axis)} contradicts {sheet.heading(column)}",
        )
        angles = np.where(signs < 0, -np.abs(angles), angles)
    return angles


def _has_letters(sheet: Sheet, at: int, axis: str) -> bool:
    """Whether most of the column's cells name one of the axis's hemispheres."""
    cells = list(filter(None, sheet.cells(at)))
    return sum(cell.casefold() in _SIGNS[axis] for cell in cells) > 0.7 * len(cells)
