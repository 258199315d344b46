"""The return period that the name of a file, a layer or a column gives."""

import math
import re

from engine.errors import InputWarning

_NUMBER = r"(\d{1,6}(?:\.\d+)?)"
_PERCENT = r"(?<![\d.])(0[._p]\d{1,2}|\d{1,2}(?:\.\d+)?)[-_ ]?(?:pct|percent|pc|%)"
_YEARS = r"[-_ ]?(?:years?|yrs?|y)(?![a-z])"
# As seismic maps go: 2 % in 50 years.
_CHANCE_IN_YEARS = re.compile(
    rf"(?i){_PERCENT}(?:[-_ ]?(?:in|pe|poe))*[-_ ]?(\d{{1,3}})(?:{_YEARS})"
    rf"|{_PERCENT}[-_ ]?in[-_ ]?(\d{{1,3}})(?!\d)"
)
_STATED = re.compile(
    rf"(?i)(?<![a-z])(?:rp|ari|hq|return[-_ ]?period|1[-_ ]?in)[-_ ]?{_NUMBER}(?!\d)"
)
_SAYS_WITHIN = re.compile(r"(?i)in|pe|poe")
_YEARLY_CHANCE = re.compile(rf"(?i){_PERCENT}")  # as FEMA's 01pct and 0_2pct
_IN_YEARS = re.compile(rf"(?i)(?<![\d.]){_NUMBER}{_YEARS}")
_AFTER_T = re.compile(rf"(?i)(?<![a-z])[tq][-_ ]?{_NUMBER}(?!\d)")
# A surge's "10 % exceedance" is the chance in one storm.
_NOT_YEARLY = re.compile(r"(?i)^(?!.*(?:annual|aep)).*(?:exceed|psurge)")


def period_in(
    file_name: str, one_of_several: bool = False, is_seismic: bool = False
) -> tuple[float, bool]:
    """In years, or 0 if the name gives none; and whether it could mean nothing else.

    A name such as T2 has so many other meanings that it counts only beside other maps.
    1pct_100yr says one period twice. So does 2pct_50yr for a flood, but for an earthquake it is a
    chance within 50 years.
    """
    if found := _CHANCE_IN_YEARS.search(file_name):
        percent, years = (_number(part) for part in found.groups() if part)
        says_within = _SAYS_WITHIN.search(re.sub("(?i)percent", "", found[0]))
        if math.isclose(percent * years, 100, rel_tol=0.02) and not (
            says_within or (years == 50 and (is_seismic or "pga" in file_name.lower()))
        ):
            return years, True
        if percent and years:
            return float(f"{-years / math.log1p(-percent / 100):.4g}"), True
    if found := _STATED.search(file_name):
        return _number(found[1]), True
    found = _YEARLY_CHANCE.search(file_name)
    if found and _number(found[1]) and not _NOT_YEARLY.search(file_name):
        return 100 / _number(found[1]), False
    found = _IN_YEARS.search(file_name) or (_AFTER_T.search(file_name) if one_of_several else None)
    return (_number(found[1]) if found else 0.0), False


def without_period(name: str) -> str:
    for form in (_CHANCE_IN_YEARS, _STATED, _YEARLY_CHANCE, _IN_YEARS, _AFTER_T):
        name = form.sub("", name)
    return re.sub(r"(?i)\baep\b", "", name)


def _number(text: str) -> float:
    return float(re.sub("[_pP]", ".", text))


def period_note(file_name: str, years: float, is_sure: bool) -> str:
    often = "once a year" if years == 1 else f"once in {years:,g} years"
    words = f"By its name, {file_name} is the map of {often}."
    if 1900 < years <= 2200 and years != 2000:
        return InputWarning(f"{words} Or is that a date?")
    return (
        words if is_sure else InputWarning(f"{words} If it is not, rename it or give its own rate.")
    )
