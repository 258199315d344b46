"""The world's tropical cyclones of 1980 to 2024, from IBTrACS. The file is read when first needed.

The points are those of the US agencies, six hours apart. Their winds are 1-minute means in every basin.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.caching import cached_property
from engine.formats.bundled import FOLDER
from engine.formats.tracks.track import MS_PER_KNOT, Fix, Track
from engine.grid.geography import unit_vectors
from engine.grid.network import Network
from engine.hazards.typhoon.nearness import km_to_nearest, places_of

FIRST_YEAR, LAST_YEAR = 1980, 2024
SOURCE = f"IBTrACS, {FIRST_YEAR} to {LAST_YEAR}"
UNITS_PER_DEGREE = 100  # in the file
NEAR_KM = 300


@dataclass(frozen=True, eq=False)
class Record:
    """All storms in order of time, with their points one after another."""

    ids: list[str]
    names: list[str]  # empty where none is known
    starts: Ints  # of each storm's points, and then the end of the last
    hours: Floats  # since 1970
    latitude: Floats
    longitude: Floats
    wind_ms: Floats  # the 1-minute mean
    pressure_hpa: Floats  # NaN where none was recorded
    extratropical: Bools

    @cached_property
    def storm_of_point(self) -> Ints:
        return np.repeat(np.arange(len(self.ids)), np.diff(self.starts))

    @cached_property
    def years(self) -> Ints:
        """Per storm, that of its first point."""
        began = self.hours[self.starts[:-1]].astype(np.int64).astype("datetime64[h]")
        return np.asarray(1970 + began.astype("datetime64[Y]").astype(np.int64))

    @cached_property
    def places(self) -> Floats:
        """(points, 3): unit vectors."""
        return unit_vectors(self.latitude, self.longitude)

    def points(self, storm: int) -> slice:
        return slice(self.starts[storm], self.starts[storm + 1])

    def track(self, storm: int) -> Track:
        columns = self.hours, self.latitude, self.longitude, self.wind_ms, self.pressure_hpa
        rows = np.column_stack([column[self.points(storm)] for column in columns]).tolist()
        fixes = (
            Fix(hours, north, east, wind_ms, None if np.isnan(hpa) else hpa, wind_minutes=1)
            for hours, north, east, wind_ms, hpa in rows
        )
        return Track(id=self.ids[storm], name=self.names[storm], fixes=tuple(fixes))


@cache
def record() -> Record:
    with np.load(FOLDER / "cyclones.npz") as file:
        hours, north, east, knots, hpa, extratropical = np.cumsum(file["steps"], axis=1)
        return Record(
            ids=file["ids"].astype(str).tolist(),
            names=file["names"].astype(str).tolist(),
            starts=np.r_[0, np.cumsum(file["sizes"])],
            hours=hours.astype(float),
            latitude=north / UNITS_PER_DEGREE,
            longitude=east / UNITS_PER_DEGREE,
            wind_ms=knots * MS_PER_KNOT,
            pressure_hpa=np.where(hpa > 0, hpa, np.nan),
            extratropical=extratropical > 0,
        )


def storms_near(grid: Network, within_km: float = NEAR_KM) -> list[Track]:
    """The whole tracks of the storms with a point so near to a bus, from the oldest to the newest."""
    if not grid.is_placed:
        return []
    world = record()
    is_near = km_to_nearest(world.places, places_of(grid), within_km) <= within_km
    return [world.track(storm) for storm in np.unique(world.storm_of_point[is_near])]
