"""All likely typhoons on a coast: four distributions, and the paper's bins of them.

Equations (21), (22) and (25) to (28) of the typhoon paper.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from engine.arrays import Floats
from engine.errors import InputError
from engine.formats.gis.coastlines import on_land
from engine.grid.geography import Path, destination, near_longitude

Coast = Sequence[tuple[float, float]]
TAIL = 0.001  # left out at each end of a distribution


@dataclass(frozen=True)
class Climate:
    coast: Coast
    storms_per_year: float
    pressure_mu: float  # lognormal, hPa
    pressure_sigma: float
    speed_mu: float  # lognormal, km/h
    speed_sigma: float
    heading_mean_1: float  # two normals, degrees clockwise from north
    heading_sigma_1: float
    heading_mean_2: float
    heading_sigma_2: float
    heading_share_1: float

    def heading_cdf(self, degrees: Floats) -> Floats:
        first = ndtr((degrees - self.heading_mean_1) / self.heading_sigma_1)
        second = ndtr((degrees - self.heading_mean_2) / self.heading_sigma_2)
        return np.asarray(self.heading_share_1 * first + (1 - self.heading_share_1) * second)

    def bins(self, count: int) -> dict[str, tuple[Floats, Floats]]:
        """Per parameter, the edges of equal bins and their probabilities, which sum to 1."""
        found = {}
        for name, mu, sigma in (
            ("pressure_drop_hpa", self.pressure_mu, self.pressure_sigma),
            ("speed_kmh", self.speed_mu, self.speed_sigma),
        ):
            edges = np.linspace(
                np.exp(mu + sigma * ndtri(TAIL)), np.exp(mu - sigma * ndtri(TAIL)), count + 1
            )
            found[name] = edges, np.diff(ndtr((np.log(edges) - mu) / sigma))
        degrees = np.linspace(-1000, 1000, 200_001)
        lowest, highest = np.interp([TAIL, 1 - TAIL], self.heading_cdf(degrees), degrees)
        edges = np.linspace(lowest, highest, count + 1)
        found["heading_deg"] = edges, np.diff(self.heading_cdf(edges))
        found["coast_km"] = np.linspace(0, Path(self.coast).km[-1], count + 1), np.ones(count)
        return {name: (edges, weights / weights.sum()) for name, (edges, weights) in found.items()}

    def enumerated(self, count: int) -> pd.DataFrame:
        """count⁴ storms, with the fields of a `Landfall` and a probability each."""
        bins = self.bins(count)
        picks = np.array(list(product(range(count), repeat=4))).T
        table, probability = {}, np.ones(count**4)
        for (name, (edges, weights)), pick in zip(bins.items(), picks, strict=True):
            table[name] = (edges[pick] + edges[pick + 1]) / 2
            probability *= weights[pick]
        latitude, longitude, bearing = land_on_the_left(self.coast).at(table.pop("coast_km"))
        table["heading_deg"] = near_longitude(table["heading_deg"], 0)
        places = {"latitude": latitude, "longitude": longitude}
        return pd.DataFrame(places | table | {"coast_deg": bearing, "probability": probability})


def land_on_the_left(coast: Coast) -> Path:
    """The direction in which the paper's filling rate is fastest for a square landfall."""
    if len(set(map(tuple, coast))) < 2:
        raise InputError("a coast needs at least two different points")
    path = Path(coast)
    latitude, longitude, bearing = path.at(np.linspace(0, path.km[-1], 15))
    left, right = (
        on_land(*destination(latitude, longitude, bearing + turn, 70)).sum() for turn in (-90, 90)
    )
    return path if left >= right else Path(coast[::-1])
