"""The load, sun and wind that a restoration goes through, and the hour at which each event starts."""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from engine.arrays import Floats, Ints
from engine.consequence.settings import SupplySettings
from engine.errors import InputError
from engine.formats.bundled import bundled_json
from engine.formats.tracks.track import moment
from engine.grid.network import Network

WEEK_HOURS = 168
# The day of a northern year, from 0, and the hour: 1 January at 18:00, and 8 June at 08:00.
NAMED_STARTS = {"winter-night": (0, 18), "summer-day": (159, 8)}
_YEAR_DAYS, _SEASON_DAYS = 366, 60


class Season(NamedTuple):
    """When a hazard's events start: a bell curve over the days of a northern year."""

    middle_day: float = 0.0
    spread_days: float = np.inf  # its standard deviation
    # For weather that itself drives the load: so long after the start comes a day's peak, and
    # that day's load is raised to the network's own.
    hours_to_peak: int | None = None


ALL_YEAR = Season()


class Calendar(NamedTuple):
    """When each row of a profile is."""

    day: Ints  # of a northern year: south of the equator, half a year from its date
    hour: Ints  # of the day, on the local clock

    def days_from(self, day: float) -> Floats:
        half_year = _YEAR_DAYS / 2
        return np.asarray(np.abs((self.day - day + half_year) % _YEAR_DAYS - half_year))

    def nearest(self, day: float, hour: int) -> int:
        """The row at this time of day whose date is nearest."""
        if not (self.hour == hour).any():
            raise InputError(f"the profile has no row at {hour:02}:00, when the event starts")
        return int(np.where(self.hour == hour, self.days_from(day), np.inf).argmin())


@dataclass(frozen=True, eq=False)
class Profile:
    """A row for each hour. After the last it begins again."""

    load_scale: Floats  # as a share of the profile's peak, which is the grid's own load
    solar: Floats  # as a share of nameplate
    wind: Floats
    calendar: Calendar
    season: Season
    draws_start: bool  # or else every event starts in the first row, or on its day
    is_week: bool = False  # the cascade paper's: one week, scaled to its own peak
    warnings: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.load_scale)

    @cached_property
    def _chance_so_far(self) -> Floats:
        """Per row, the chance that an event starts in it or before it."""
        spreads = self.calendar.days_from(self.season.middle_day) / self.season.spread_days
        likelihood = np.exp((spreads.min() ** 2 - spreads**2) / 2)
        return np.cumsum(likelihood) / likelihood.sum()

    @cached_property
    def usual_peak(self) -> float:
        """The highest load in an event's first day, on average. Crews plan for that."""
        if self.season.hours_to_peak is not None:
            return 1.0
        day = (np.arange(len(self))[:, None] + np.arange(24)) % len(self)
        peaks = self.load_scale[day].max(axis=1)
        chances = np.diff(self._chance_so_far, prepend=0)
        return float(chances @ peaks if self.draws_start else peaks[0])

    def drawn_start(self, draw: float) -> tuple[int, float]:
        """From a uniform random number: an event's first row, and a factor on its load."""
        row = int(np.searchsorted(self._chance_so_far[:-1], draw)) if self.draws_start else 0
        if self.season.hours_to_peak is None:
            return row, 1.0
        day = (row - self.calendar.hour[row] + np.arange(24)) % len(self)
        peak = int(day[self.load_scale[day].argmax()])
        return (peak - self.season.hours_to_peak) % len(self), 1 / (self.load_scale[peak] or 1)

    def recorded_start(self, began: float, grid: Network) -> int:
        """The first row of an event that began at this hour since 1970 (UTC)."""
        if not self.draws_start:
            return 0
        longitude = (np.nan_to_num(np.median(grid.buses.longitude)) + 180) % 360 - 180
        then = _calendar(began + longitude / 15, 1, grid)
        hour = then.hour[0] if then.hour[0] in self.calendar.hour else self.calendar.hour[0]
        return self.calendar.nearest(then.day[0], hour)


def profile_of(settings: SupplySettings, grid: Network, season: Season) -> Profile | None:
    """None if load, sun and wind stay as they are."""
    start = settings.start_in_use
    if start == "steady" and settings.load_profile is None:
        return None
    rows, calendar = _rows(settings, grid)
    first, warnings = 0, list[str]()
    if isinstance(start, int):
        first = start
    elif start in NAMED_STARTS:
        first, warnings = _named_start(start, calendar, settings.profile_first_hour)
    is_week = settings.keeps_paper_rules and start != "season"
    kept = (first + np.arange(WEEK_HOURS if is_week else len(rows))) % len(rows)
    load, solar, wind = rows[kept].T
    if not load.any():
        raise InputError("the profile has no load in the time of the event")
    return Profile(
        load / load.max(),
        solar,
        wind,
        Calendar(calendar.day[kept], calendar.hour[kept]),
        season,
        start == "season",
        is_week,
        tuple(warnings),
    )


@cache
def _bundled_year() -> Floats:
    """(hours, 3): load, sun and wind from 1 January at 00:00, north of the equator."""
    return np.array(bundled_json("profile"))


def _rows(settings: SupplySettings, grid: Network) -> tuple[Floats, Calendar]:
    """(hours, 3): load, sun and wind. What the planner's own profile lacks is the bundled year's."""
    year, own = _bundled_year(), settings.load_profile
    first_hour = settings.profile_first_hour if own else None
    count = len(own) if own else len(year)
    if first_hour is None:
        day, hour = np.divmod(np.arange(count), 24)
        calendar = Calendar(day % _YEAR_DAYS, hour)
    else:  # whole days only, so that the clock holds when it repeats
        count = count // 24 * 24 or count
        calendar = _calendar(first_hour, count, grid)
    rows = year[24 * calendar.day + calendar.hour]
    if own:
        given = np.array(own[:count], dtype=float)
        rows[:, :2] = np.where(np.isnan(given), rows[:, :2], given)
    return rows, calendar


def _calendar(first_hour: float, count: int, grid: Network) -> Calendar:
    """Of so many hours from this one on the local clock, counted from 1970."""
    times = pd.date_range(moment(np.floor(first_hour)), periods=count, freq="h")
    is_southern = bool((grid.buses.latitude < 0).all())
    day = (times.dayofyear.to_numpy() - 1 + is_southern * _YEAR_DAYS // 2) % _YEAR_DAYS
    return Calendar(day.astype(np.int64), times.hour.to_numpy().astype(np.int64))


def _named_start(name: str, calendar: Calendar, first_hour: float | None) -> tuple[int, list[str]]:
    """Its row, and a warning if a profile with dates lacks that season."""
    day, hour = NAMED_STARTS[name]
    if first_hour is None:
        return 24 * day + hour, []
    first = calendar.nearest(day, hour)
    if calendar.days_from(day)[first] <= _SEASON_DAYS:
        return first, []
    start = moment(first_hour + first)
    return first, [
        f"The profile has no {name.partition('-')[0]}. "
        f"Events start on its nearest day, at {start:%H:%M} on {start.day} {start:%B}."
    ]
