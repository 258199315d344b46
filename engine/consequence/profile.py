"""The week of load and sunshine that a restoration goes through."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.consequence.settings import RestorationSettings
from engine.errors import InputError
from engine.formats.bundled import bundled_json
from engine.formats.tracks.track import moment
from engine.grid.network import Network

WEEK_HOURS = 168
# Hours into a northern year: 1 January at 18:00, and 8 June at 08:00. The bundled profile starts
# with its year, so these are its rows.
SEASONS = {"winter-night": 18, "summer-day": 3824}
_YEAR_DAYS, _SEASON_DAYS = 365.25, 60


class Week(NamedTuple):
    """Hour by hour from the event's start. A longer event repeats it (assumed)."""

    load_scale: Floats  # as a share of the week's peak, which is the grid's own load
    pv_output: Floats
    warnings: tuple[str, ...] = ()


def week_of(settings: RestorationSettings, grid: Network) -> Week | None:
    """None if load and PV stay as they are."""
    if settings.start == "steady" and settings.own_profile is None:
        return None
    rows = np.array(settings.own_profile or bundled_json("profile"))
    first, warnings = 0, list[str]()
    if isinstance(settings.start, int):
        first = settings.start
    elif settings.start in SEASONS:
        first = SEASONS[settings.start]
        if settings.own_profile and settings.profile_first_hour is not None:
            rows = rows[: len(rows) // 24 * 24 or None]  # so that the clock holds when it repeats
            southern = bool((grid.buses.latitude < 0).all())
            first, warnings = _by_clock(
                settings.start, settings.profile_first_hour, len(rows), southern
            )
    load, pv_output = rows[(first + np.arange(WEEK_HOURS)) % len(rows)].T
    if not load.any():
        raise InputError("the profile has no load in the week of the event")
    return Week(load / load.max(), pv_output, tuple(warnings))


def _by_clock(season: str, first_hour: float, rows: int, southern: bool) -> tuple[int, list[str]]:
    """The row at the season's time of day that is nearest to its date."""
    day, hour = divmod(SEASONS[season], 24)
    candidates = np.arange((hour - int(np.floor(first_hour))) % 24, rows, 24)
    if not len(candidates):
        raise InputError(f"the profile has no row at {hour:02}:00, when the event starts")
    days = np.array([moment(first_hour + row).timetuple().tm_yday - 1 for row in candidates])
    half_year = _YEAR_DAYS / 2
    apart = np.abs((days - day - southern * half_year + half_year) % _YEAR_DAYS - half_year)
    first = int(candidates[apart.argmin()])
    if apart.min() <= _SEASON_DAYS:
        return first, []
    return first, [
        f"The profile has no {season.partition('-')[0]}. "
        f"Events start on its nearest day, at {moment(first_hour + first):%H:%M on %d %B}."
    ]
