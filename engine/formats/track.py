"""A storm's record: what an agency reported, in our units and otherwise unchanged."""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from typing import Annotated, Any, NamedTuple

from pydantic import Field

from engine.errors import InputError, excerpt, listing
from engine.strict import Strict

MS_PER_KNOT, KM_PER_NAUTICAL_MILE = 1852 / 3600, 1.852
_EPOCH = datetime(1970, 1, 1)


class Fix(NamedTuple):
    """One point of a track. None is a value that was not recorded."""

    hours: Annotated[float, Field(ge=-4e6, le=4e6)]  # since 1970, UTC
    latitude: Annotated[float, Field(ge=-90, le=90)]
    longitude: Annotated[float, Field(ge=-360, le=360)]
    wind_ms: Annotated[float, Field(gt=0, le=150)] | None = None
    pressure_hpa: Annotated[float, Field(ge=800, le=1100)] | None = None
    radius_km: Annotated[float, Field(gt=0, le=2000)] | None = None
    wind_minutes: float = 10  # the time over which the wind is averaged


class Track(Strict):
    id: str
    name: str
    fixes: tuple[Fix, ...] = Field(min_length=1, max_length=20_000)
    # Another agency's version of part of a storm, which must not be counted as one more.
    spur: bool = Field(default=False, exclude=True)

    @property
    def year(self) -> int:
        """That of its middle, so that a storm around New Year goes with its season."""
        return moment(self.fixes[len(self.fixes) // 2].hours).year

    @property
    def title(self) -> str:
        return f"{self.name.title() or self.id} {self.year}"

    def facts(self) -> dict[str, Any]:
        return {
            "id": self.id,
            "name": self.name,
            "year": self.year,
            "points": len(self.fixes),
            "min_pressure_hpa": min(
                filter(None, (fix.pressure_hpa for fix in self.fixes)), default=None
            ),
            "max_wind_ms": max(filter(None, (fix.wind_ms for fix in self.fixes)), default=None),
        }


def moment(hours: float) -> datetime:
    return _EPOCH + timedelta(hours=hours)


def hours_at(year: int, month: int, day: int, hour: int, minute: int = 0) -> float:
    return (datetime(year, month, day, hour, minute) - _EPOCH).total_seconds() / 3600


def recorded(value: str | float, factor: float = 1.0) -> float | None:
    """Agencies write a missing value as a blank, 0, -1, -99 or -999."""
    number = float(value.strip() or 0) if isinstance(value, str) else value
    return number * factor if number > 0 else None


def track_of(identifier: str, name: str, fixes: Iterable[Fix]) -> Track:
    """In order of time, with one point per time: later rows only fill its gaps."""
    merged: dict[float, Fix] = {}
    for fix in fixes:
        first = merged.setdefault(fix.hours, fix)
        if first is not fix:
            values: Any = (a if a is not None else b for a, b in zip(first, fix, strict=True))
            merged[fix.hours] = Fix(*values)
    return Track(id=identifier, name=name, fixes=tuple(merged[hours] for hours in sorted(merged)))


def choose(tracks: Sequence[Track], wanted: str | None) -> Track:
    """By id, by name, or by name and year, as in `Harvey 2017`."""
    if not wanted:
        if len(tracks) == 1:
            return tracks[0]
        raise InputError(
            f"choose one of the {len(tracks):,} storms, such as {listing([t.title for t in tracks[-3:]])}"
        )
    found = matching(tracks, wanted)
    if len(found) > 1:
        options = listing([f"{track.title} ({track.id})" for track in found], 12)
        raise InputError(f"{excerpt(wanted)} could be {options}; add the year, or give the id")
    return found[0]


def matching(tracks: Sequence[Track], wanted: str) -> list[Track]:
    key = " ".join(wanted.casefold().split())
    found = [t for t in tracks if key in (t.id.casefold(), t.name.casefold(), t.title.casefold())]
    if not found:
        raise InputError(
            f"there is no storm {excerpt(wanted)}; there are {listing([t.title for t in tracks[::-1]])}"
        )
    return found
