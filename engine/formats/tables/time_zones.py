"""Time zones, as headings and cells name them."""

import re
from contextlib import suppress
from datetime import timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from engine.arrays import Floats
from engine.errors import InputWarning, excerpt

# Hours ahead of UTC. CST is North America's: China's differs by a constant, as India's IST does
# from Ireland's, so the spacing of a file's rows is the same.
_OFFSETS = {
    "UTC": 0, "GMT": 0, "Z": 0, "WET": 0, "WEST": 1, "BST": 1, "CET": 1, "CEST": 2, "MEZ": 1,
    "MESZ": 2, "EET": 2, "EEST": 3, "MSK": 3, "SAST": 2, "IST": 5.5, "ICT": 7, "HKT": 8, "SGT": 8,
    "PHT": 8, "BJT": 8, "AWST": 8, "JST": 9, "KST": 9, "ACST": 9.5, "ACDT": 10.5, "AEST": 10,
    "AEDT": 11, "NZST": 12, "NZDT": 13, "BRT": -3, "NST": -3.5, "NDT": -2.5, "AST": -4, "ADT": -3,
    "EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7,
    "AKST": -9, "AKDT": -8, "HST": -10, "PHST": 8, "BEIJING": 8,
}  # fmt: skip
_PREVAILING = {
    "ET": "America/New_York", "EPT": "America/New_York", "CT": "America/Chicago",
    "CPT": "America/Chicago", "MT": "America/Denver", "MPT": "America/Denver",
    "PT": "America/Los_Angeles", "PPT": "America/Los_Angeles",
}  # fmt: skip
ZONE = re.compile(
    rf"(?<![A-Za-z])\(?((?:UTC|GMT) ?[-+]\d\d?(?::?\d\d)?|[A-Z][a-z]+/[A-Z][A-Za-z_/]+|"
    rf"{'|'.join([*_OFFSETS, *_PREVAILING])})\)?(?![A-Za-z])"
)
# What a heading's brackets may hold besides a zone: a format, a unit, or an end of an interval.
_NO_ZONE = re.compile(
    r"(?i)[ymdhst]+|iso|[ap]m|hours?|hrs?|min\w*|sec\w*|days?|(end|begin|start)\w*"
)
_HOURS_WITH_RULES = (-2e6, 2e6)  # since 1970: the years 1742 to 2198


def zone_named(name: str) -> tzinfo | None:
    """From CST, ET, Eastern Time, UTC+8, +08:00 or Asia/Manila. None if it is not known."""
    name = re.sub(r"^([ECMP])(astern|entral|ountain|acific) Time$", r"\1T", name.strip("()"))
    if name.upper() in _OFFSETS:
        return timezone(timedelta(hours=_OFFSETS[name.upper()]))
    if found := re.fullmatch(r"(?:UTC|GMT)? ?([-+])([01]?\d)(?::?([0-5]\d))?", name):
        ahead = timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
        return timezone(ahead if found[1] == "+" else -ahead)
    with suppress(LookupError, ValueError, OSError):
        return ZoneInfo(_PREVAILING.get(name, name)) if ZONE.fullmatch(name) else None
    return None


def zone_in(heading: str) -> str:
    """The name of the one zone in a heading, or else ""."""
    heading = re.sub(r"\((?=[-+]\d)", "(UTC", heading)
    names = list(dict.fromkeys(ZONE.findall(heading) or ZONE.findall(heading.upper())))
    if names == ["CET", "CEST"]:
        return "Europe/Berlin"
    return names[0] if len(names) == 1 and zone_named(names[0]) else ""  # Date/Time is no zone


def hours_ahead(clock: Floats, zone: tzinfo) -> Floats:
    """Of UTC, at these times in hours since 1970. An hour that is skipped or repeated has the
    offset from before the clocks changed."""
    local = pd.to_datetime((np.clip(clock, *_HOURS_WITH_RULES) * 3600).astype(np.int64), unit="s")
    zoned = local.tz_localize(zone, np.ones(len(local), dtype=bool), timedelta(hours=1))
    return ((local - zoned.tz_convert(None)) / timedelta(hours=1)).to_numpy()


def zone_warnings(heading: str, offsets: Floats) -> list[str]:
    """A note if the heading seems to name a zone, and yet the times have none."""
    words = re.findall(r"[^\W\d_]+", " ".join(re.findall(r"[(\[]([^()\[\]]*)", heading)))
    named = "local" in heading.casefold() or not all(map(_NO_ZONE.fullmatch, words))
    if not named or not np.isnan(offsets).any():
        return []
    return [
        InputWarning(
            f"{excerpt(heading)} names no known time zone, so its times were taken as UTC. "
            "Write a zone as (UTC+8) or (Asia/Manila)."
        )
    ]
