"""The perils that can strike a grid, and how a hazard says what it counts of them.

A peril is something in nature, such as floods. A hazard is one model of it, or one footprint.
"""

from collections.abc import Sequence
from enum import Enum, StrEnum
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.grid.network import Network

STORM_WORDS = "typhoon", "hurricane", "cyclone"
# Longitudes between which, north of the equator, a tropical cyclone has another name.
_HURRICANES_UP_TO_EAST, _TYPHOONS_FROM_EAST = 30, 100


class Peril(Enum):
    """Each value is the peril's title, and the file that would add it to a yearly risk."""

    CYCLONE = "Tropical cyclones", "a set of tracks"
    SURGE = "Storm surge", "maps of depth by storm category, such as NOAA's, or by return period"
    EARTHQUAKE = "Earthquakes", "maps of shaking by return period, or a set of events"
    FLOOD = "Floods", "maps of depth by return period, such as FEMA's or the JRC's"
    WIND = "Tornadoes and other wind", "a record of tornadoes, or maps of gusts by return period"
    FIRE = "Wildfire", "a record of fire perimeters"
    ICE = "Ice storms", "maps of ice thickness by return period"
    TEMPERATURE = "Cold and heat", "maps of temperature by return period"

    def title_on(self, grid: Network) -> str:
        """In the words of the grid's region."""
        if self is Peril.CYCLONE and grid.is_placed:
            return f"{storm_word(grid).capitalize()}s"
        return self.value[0]

    @property
    def file_to_add(self) -> str:
        return self.value[1]


class Status(StrEnum):
    """From the most complete to the least."""

    COUNTED = "Counted"
    PARTLY_COUNTED = "Partly counted"
    NEGLIGIBLE = "Negligible here"
    NOT_COUNTED = "Not counted"

    @property
    def is_in_figures(self) -> bool:
        return self in (Status.COUNTED, Status.PARTLY_COUNTED)


class Coverage(NamedTuple):
    """How far a hazard counts one peril on one grid."""

    status: Status
    why: str  # whole sentences: the source if it is counted, and what is left out or why


def counted_but_for(gaps: Sequence[str], source: str) -> Coverage:
    """From a sentence on each gap, and one on the source."""
    return Coverage(Status.PARTLY_COUNTED if gaps else Status.COUNTED, " ".join([source, *gaps]))


class NegligibleHereError(InputError):
    """A hazard's bundled data covers the grid, and has no event that could harm it."""


class NoDataHereError(InputError):
    """A hazard's bundled data does not cover the grid, so nothing is known of its perils there."""


class SiteIntensities(NamedTuple):
    """How hard a hazard strikes each bus, at some return periods."""

    label: str
    unit: str
    values: Floats  # (return periods, buses); NaN where it does not reach


def with_storm_word(text: str, word: str) -> str:
    """One of our own titles or labels, which are written with "typhoon". Never give it a user's text."""
    return text.replace("typhoon", word).replace("Typhoon", word.capitalize())


def storm_word(grid: Network) -> str:
    """What a tropical cyclone is called where the grid is: hurricane, typhoon or cyclone."""
    if not grid.is_placed:
        return "typhoon"
    buses = grid.buses
    if np.nanmean(buses.latitude) < 0:
        return "cyclone"
    east = np.angle(np.nanmean(np.exp(1j * np.radians(buses.longitude))), deg=True)
    if east <= _HURRICANES_UP_TO_EAST:
        return "hurricane"
    return "typhoon" if east >= _TYPHOONS_FROM_EAST else "cyclone"
