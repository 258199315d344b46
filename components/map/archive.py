"""Uploaded storm tracks, in a form that is quick to load, search and draw however many they are."""

import pickle
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from engine.arrays import Bools, Floats, Ints
from engine.formats.tracks.track import Track
from engine.grid.geography import EARTH_RADIUS_KM, unit_vectors
from engine.grid.network import Network

NEAR_KM = 300


@dataclass(frozen=True, eq=False)
class Archive:
    key: str  # of the file, and of how it was read
    storms: pd.DataFrame  # each track's facts, title and label
    places: Floats  # (points, 2): latitude and longitude, track after track
    starts: Ints  # where each track begins in `places`, and where the last one ends
    # Each track is pickled by itself, since loading a million points as objects takes seconds.
    pickled: list[bytes]
    notes: list[str]

    @classmethod
    def of(cls, key: str, tracks: Sequence[Track], notes: list[str]) -> "Archive":
        storms = pd.DataFrame([track.facts() | {"title": track.title} for track in tracks])
        storms = storms.astype({"max_wind_ms": float, "min_pressure_hpa": float})
        storms["label"] = [
            f"{t.title} ({t.id})" if t.id not in t.title else t.title for t in tracks
        ]
        places = np.array(
            [(fix.latitude, fix.longitude) for track in tracks for fix in track.fixes]
        )
        starts = np.cumsum([0, *(len(track.fixes) for track in tracks)])
        return cls(key, storms, places, starts, list(map(pickle.dumps, tracks)), notes)

    def __len__(self) -> int:
        return len(self.pickled)

    def track(self, position: int) -> Track:
        track: Track = pickle.loads(self.pickled[position])  # the server's own bytes, from `of`
        return track

    def path(self, position: int) -> Floats:
        """One track's latitudes and longitudes, shape (2, points)."""
        return self.places[self.starts[position] : self.starts[position + 1]].T

    def near(self, grid: Network) -> Bools:
        """Per storm, whether it has a point within about `NEAR_KM` of a bus."""
        if not grid.is_placed:
            return np.zeros(len(self), dtype=bool)
        sites = np.round(2 * np.column_stack([grid.buses.latitude, grid.buses.longitude])) / 2
        return _near(self, np.unique(sites, axis=0).tobytes())

    def ranked(self, grid: Network) -> Ints:
        """Storms near the grid, the strongest first; then the others, the latest first."""
        near = self.near(grid)
        wind_ms = self.storms["max_wind_ms"].fillna(0).to_numpy()
        year = self.storms["year"].to_numpy()
        return np.lexsort((-np.arange(len(self)), -year, -wind_ms * near, ~near))

    def search(self, grid: Network, text: str) -> Ints:
        """The storms whose name, year or id hold every word typed, in the order of `ranked`."""
        order, labels = self.ranked(grid), self.storms["label"].str.casefold()
        for word in text.casefold().split():
            order = order[labels.str.contains(word, regex=False).to_numpy()[order]]
        return order


@lru_cache(maxsize=2)
def _near(archive: Archive, packed_sites: bytes) -> Bools:
    from scipy.spatial import KDTree  # slow to import, and seldom needed

    def in_space(places: Floats) -> Floats:
        return EARTH_RADIUS_KM * unit_vectors(*places.T)

    sites = KDTree(in_space(np.frombuffer(packed_sites).reshape(-1, 2)))
    km, _ = sites.query(in_space(archive.places), distance_upper_bound=NEAR_KM)
    return np.asarray(np.logical_or.reduceat(np.isfinite(km), archive.starts[:-1]))
