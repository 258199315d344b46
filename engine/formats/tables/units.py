"""The quantities that a table's columns hold, and their units as headings spell them."""

import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from engine.formats.tracks.track import KM_PER_NAUTICAL_MILE, MS_PER_KNOT
from engine.grid.geography import KM_PER_MILE

# Factors are from NIST Special Publication 811 (2008), appendix B.
_KM_PER_FOOT, _HPA_PER_INCH_OF_MERCURY = 0.0003048, 33.86389
BY_READER = math.nan  # the factor of a unit whose conversion needs facts from outside the column

_SIGNS = {
    "%": "pct",
    "°": "deg",
    "ω": "ohm",
    "μ": "u",
    "$": "usd",
    "€": "eur",
    "£": "gbp",
    "¥": "cny",
}


def unit_key(text: str) -> str:
    """`p.u.`, `PU` and `pu` are one unit."""
    text = unicodedata.normalize("NFKC", text.replace("º", "°")).casefold().removeprefix("in ")
    return re.sub(r"[\W_]+", "", "".join(_SIGNS.get(sign, sign) for sign in text))


@dataclass(frozen=True, eq=False)
class Quantity:
    """What a column measures. Values are given in the first of its units."""

    name: str
    units: Mapping[str, tuple[float, str]]  # each with its factor and its other spellings

    @property
    def usual(self) -> str:
        """The unit that values are converted to, and that a bare heading is taken to have."""
        return next(iter(self.units))

    @cached_property
    def _by_key(self) -> dict[str, str]:
        return {
            unit_key(spelling): unit
            for unit, (_, others) in self.units.items()
            for spelling in (unit, *others.split())
        }

    def unit_spelled(self, text: str) -> str | None:
        """The unit that `text` spells, if it is one of this quantity's."""
        return self._by_key.get(unit_key(text))

    def factor(self, unit: str) -> float:
        """What turns a value in `unit` into the usual unit. `BY_READER` (NaN) if no number does."""
        return self.units[unit][0]


def _money(scales: str) -> str:
    """Any currency counts as the one that the study is in."""
    currencies = (
        "usd",
        "eur",
        "gbp",
        "cny",
        "rmb",
        "yuan",
        "aud",
        "cad",
        "dollars",
        "euros",
        "ususd",
    )
    return " ".join(
        f"{scale} "
        + " ".join(f"{scale}{name} {name}{scale} {scale}of{name}" for name in currencies)
        for scale in scales.split() or [""]
    )


def _direction(ahead: str, behind: str) -> dict[str, tuple[float, str]]:
    def spellings(word: str) -> str:
        return " ".join(
            f"{degrees}{end}"
            for degrees in ("", "deg", "degree", "degrees")
            for end in (word, word[0], f"{word}positive")
        )

    plain = "deg degree degrees decimaldegrees decimal dd dms dm ddm wgs84 nad83 etrs89 epsg4326"
    return {
        f"°{ahead[0].upper()}": (1, f"{spellings(ahead)} {plain}"),
        f"°{behind[0].upper()}": (-1, spellings(behind)),
        "rad": (180 / math.pi, "radians"),
    }


POWER = Quantity(
    "power",
    {
        "MW": (1, "megawatt megawatts mwe"),
        "kW": (1e-3, "kilowatts"),
        "GW": (1e3, ""),
        "W": (1e-6, "watts"),
    },
)
ENERGY = Quantity("energy", {"MWh": (1, ""), "kWh": (1e-3, ""), "GWh": (1e3, "")})
RATING = Quantity(  # a rating in MVA counts as that many MW; amperes need the voltage
    "rating",
    {
        **POWER.units,
        "MVA": (1, ""),
        "kVA": (1e-3, ""),
        "A": (BY_READER, "amp amps amperes"),
        "kA": (BY_READER, ""),
    },
)
REACTIVE_POWER = Quantity(
    "reactive power", {"Mvar": (1, "mvars"), "kvar": (1e-3, "kvars"), "var": (1e-6, "")}
)
LENGTH = Quantity(
    "length",
    {
        "km": (1, "kms kilometres kilometers"),
        "m": (1e-3, "metres meters"),
        "miles": (KM_PER_MILE, "mi mile"),
        "nautical miles": (KM_PER_NAUTICAL_MILE, "nm nmi nmile"),
        "ft": (_KM_PER_FOOT, "feet"),
        "kft": (1000 * _KM_PER_FOOT, ""),
        "yards": (3 * _KM_PER_FOOT, "yd yds yard"),
    },
)
SPEED = Quantity(
    "speed",
    {
        "m/s": (1, "mps ms-1 m/sec meters/second metres/second meterspersecond metrespersecond"),
        "knots": (MS_PER_KNOT, "knot kts kt kn"),
        "km/h": (1 / 3.6, "kph kmph km/hr kmh-1 kmperhour kilometersperhour kilometresperhour"),
        "mph": (KM_PER_MILE / 3.6, "mi/h miles/hour milesperhour"),
        "ft/s": (1000 * _KM_PER_FOOT, "fps"),
        "cm/s": (0.01, "cm/sec"),
        "0.1 m/s": (0.1, "dm/s"),
    },
)
PRESSURE = Quantity(
    "pressure",
    {
        "hPa": (1, "mb mbar millibar millibars"),
        "Pa": (0.01, "pascal pascals"),
        "kPa": (10, ""),
        "bar": (1000, ""),
        "inHg": (_HPA_PER_INCH_OF_MERCURY, ""),
    },
)
VOLTAGE = Quantity("voltage", {"kV": (1, "kilovolts"), "V": (1e-3, "volts")})
_PER_UNIT = {"pu": (1.0, "perunit"), "%": (0.01, "percent")}
SHARE = Quantity("share", {**_PER_UNIT, "pu": (1, "perunit share fraction ratio")})
IMPEDANCE = Quantity(
    "impedance",
    {
        **_PER_UNIT,
        "ohm": (BY_READER, "ohms"),
        "ohm/km": (BY_READER, "ohms/km ohmperkm ohmsperkm"),
        "ohm/mile": (BY_READER, "ohms/mile ohm/mi ohms/mi ohmpermile ohmspermile"),
    },
)
SUSCEPTANCE = Quantity(
    "susceptance", {**_PER_UNIT, "S": (BY_READER, "siemens"), "µS": (BY_READER, "microsiemens")}
)
ANGLE = Quantity("angle", {"degrees": (1, "deg degree"), "rad": (180 / math.pi, "radians")})
LATITUDE = Quantity("latitude", _direction("north", "south"))
LONGITUDE = Quantity("longitude", _direction("east", "west"))
DURATION = Quantity(
    "duration",
    {
        "hours": (1, "h hr hrs hour"),
        "minutes": (1 / 60, "min mins minute"),
        "seconds": (1 / 3600, "s sec secs"),
        "days": (24, "d day"),
    },
)
MONEY = Quantity(  # "$" stands for any currency
    "money",
    {
        "$": (1, _money("")),
        "k$": (1e3, _money("k thousand thousands 000 000s 1000")),
        "M$": (1e6, _money("m mm mn mio million millions")),
        "bn$": (1e9, _money("b bn billion billions")),
    },
)
QUANTITIES = (
    POWER, RATING, REACTIVE_POWER, LENGTH, SPEED, PRESSURE, VOLTAGE, SHARE, IMPEDANCE,
    SUSCEPTANCE, ANGLE, LATITUDE, LONGITUDE, DURATION, MONEY, ENERGY,
)  # fmt: skip
