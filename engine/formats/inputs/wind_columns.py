"""Which of a weather table's columns hold mean wind speeds, in what unit and at what height."""

import re

from engine.formats.tables.headings import split_unit, words_of
from engine.formats.tables.reader import Sheet, key_of
from engine.formats.tables.time_columns import value_columns
from engine.formats.tables.units import SPEED

USUAL_HEIGHT_M = 10  # at which wind is measured (WMO-No. 8, chapter 5)

_HEIGHT = re.compile(r"(?i)(?<![\d.])(\d{1,3}(?:\.\d+)?)[ _]?(m|met(?:er|re)s?|ft|feet)(?![a-z/])")
_M_PER_FOOT = 0.3048
_WIND_WORDS = {
    "wind", "windspeed", "speed", "wspd", "wsp", "spd", "ws", "ff", "sknt", "sped", "wnd",
    "windgeschwindigkeit", "windsnelheid", "velocidad", "viento", "vitesse", "vent", "vento",
}  # fmt: skip
_MEAN_WORDS = {"mean", "avg", "average", "sustained", "hourly"}
_IN_PLACE_NAMES = {"long", "peak", "snow", "cloud", "solar", "power"}  # Long Island, St Cloud
_OTHER_WEATHER = {
    "gust", "gusts", "windgust", "gst", "wpgt", "peak", "direction", "dir", "winddir", "wdir", "wd",
    "drct", "dd", "bearing", "deg", "degrees", "temp", "temperature", "tmp", "tmpf", "tmpc", "atmp",
    "wtmp", "t2m", "chill", "feel", "dew", "dewpoint", "dewp", "dwpt", "dwpf", "humidity", "rh",
    "rhum", "relh", "pressure", "pres", "slp", "mslp", "baro", "alti", "altimeter", "precipitation",
    "precip", "prcp", "rain", "rainfall", "snow", "visibility", "vis", "vsby", "cloud", "clouds",
    "cloudcover", "radiation", "irradiance", "ghi", "dni", "dhi", "solar", "wave", "wvht", "lat",
    "latitude", "lon", "long", "longitude", "elevation", "altitude", "height", "id", "code", "flag",
    "quality", "qc", "std", "stdev", "power", "load", "mw", "kw", "component", "u10", "v10", "u100",
    "v100", "hpa", "mb", "mm", "eastward", "northward", "generation", "windrichtung", "direccion",
    "dirección", "racha", "rafale",
}  # fmt: skip


def wind_columns(sheet: Sheet, regions: int) -> list[int]:
    """The unused columns that can hold a mean wind speed."""
    # A region whose column is empty must not get its neighbour's wind.
    empty = [
        at for at, heading in enumerate(sheet.headings) if heading and not any(sheet.cells(at))
    ]
    numeric = value_columns(sheet)
    if len(numeric) + len(empty) == regions:
        numeric = sorted({*numeric, *empty} - {*sheet.found.values()})
    words = {at: _words(sheet.headings[at]) for at in numeric}
    columns = _by_name(sheet, words, regions)
    columns = [at for at in columns if not words[at] & {"min", "max", "u", "v"}] or [
        at for at in columns if not words[at] & {"min", "u", "v"}
    ]
    off = {at: abs(height_m(sheet.headings[at]) - USUAL_HEIGHT_M) for at in columns}
    columns = [at for at in columns if off[at] == min(off.values())]
    split = [split_unit(sheet.headings[at], SPEED) for at in columns]
    names, units = {key_of(name) for name, _ in split}, {unit for _, unit in split}
    if len(names) == 1 and len(units) == len(columns):  # one wind in several units
        return columns[:1]
    return columns


def unit_of_wind(sheet: Sheet, at: int) -> str:
    """The unit anywhere in a column's heading; "" if there is none."""
    unit = split_unit(sheet.headings[at], SPEED)[1]
    if unit is None:  # brackets that hold no unit, unless they only hold the height
        unit = split_unit(_HEIGHT.sub("", sheet.headings[at]), SPEED)[1]
    if unit is None:
        return ""
    return unit or _unit_and_rest(sheet.headings[at])[0]


def height_m(heading: str) -> float:
    """The height in a heading, or else the usual one."""
    found = _HEIGHT.search(heading)
    if not found:
        return USUAL_HEIGHT_M
    return round(float(found[1]) * (_M_PER_FOOT if found[2][0] in "fF" else 1))


def number_in(heading: str) -> int:
    """The number of the region that a heading names; -1 if it has none."""
    name = _HEIGHT.sub("", split_unit(heading, SPEED)[0])
    return int(found[0]) if (found := re.search(r"\d{1,9}", name)) else -1


def _by_name(sheet: Sheet, words: dict[int, set[str]], regions: int) -> list[int]:
    """A column that says only "wind speed" is the wind, and its neighbours are other weather.

    Without one, a column for each region is a table of places, even if one is Wind River.
    """
    columns = [at for at in words if not words[at] & _OTHER_WEATHER]
    named = [at for at in columns if words[at] & _WIND_WORDS]
    rest = {at: _unit_and_rest(sheet.headings[at])[1] - _WIND_WORDS - _MEAN_WORDS for at in named}
    if any(not own for own in rest.values()):
        return [at for at in named if all(map(str.isdigit, rest[at]))]
    places = [
        at
        for at, own in words.items()
        if len(own) > 1 and not own & _WIND_WORDS and own & _OTHER_WEATHER <= _IN_PLACE_NAMES
    ]
    everywhere = sorted({*columns, *places})
    speeds = any(words[at] & _WIND_WORDS - {"wind"} for at in named)
    if len(everywhere) == len(words) == regions >= 2 * len(named) and not speeds:
        return everywhere
    with_unit = [at for at in everywhere if split_unit(sheet.headings[at], SPEED)[1]]
    if named:
        return sorted({*named, *with_unit})
    if any(own & _WIND_WORDS for own in words.values()):
        everywhere = columns
    return with_unit if with_unit and len(everywhere) != regions else everywhere


def _words(heading: str) -> set[str]:
    return words_of(heading) | words_of(_HEIGHT.sub(" ", heading))  # WD10M is wd


def _unit_and_rest(heading: str) -> tuple[str, set[str]]:
    """A unit among a heading's words, and its other words but for the height."""
    name = _HEIGHT.sub(" ", re.sub(r" (at|in|de|del|du)(?= )", "", heading[:200]))
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name)
    words = re.findall(r"[^\W\d_]+|\d+", spaced.casefold())
    for length in (4, 3, 2, 1):
        for first in range(len(words) - length + 1):
            spelling = "".join(words[first : first + length])
            if unit := "mph" if spelling == "miles" else SPEED.unit_spelled(spelling):
                return unit, {*words[:first], *words[first + length :]}
    return "", set(words)
