"""A stochastic set of storms for a grid's own region: many variants of each recorded one.

A variant has its original's track, moved a little, and another strength. It decays over the land
that it crosses, and recovers at sea. The variants of one original share its rate, which is once in
the years of the record. The set depends on where the buses are and on nothing else, not even a seed.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from engine.arrays import Bools, Floats, Ints
from engine.errors import InputError
from engine.formats.gis.coastlines import on_land
from engine.formats.tracks.track import ONE_MINUTE_TO_TEN, Fix, Track, moment
from engine.grid.geography import KM_PER_DEGREE, unit_vectors
from engine.grid.network import Network
from engine.hazards.typhoon import storms
from engine.hazards.typhoon.climate import originals, world_record
from engine.hazards.typhoon.climate.originals import Original
from engine.hazards.typhoon.climate.world_record import NEAR_KM, record
from engine.hazards.typhoon.compiled.wind import radius_of_maximum_wind_km
from engine.hazards.typhoon.field.storms import AT_LANDFALL, inland_ms
from engine.hazards.typhoon.nearness import km_to_nearest, places_of
from engine.hazards.typhoon.storms import TROPICAL_STORM_MS, Storm
from engine.sampling.draws import uniforms

# Assumed. A track is moved north and east with this standard deviation, by at most 2.5 of them.
SHIFT_KM, _MOST_SHIFTS = 120, 2.5
# Assumed. A variant's strength is ranked among so many storms that peaked nearest to its original.
# Its rank has this correlation with the original's, and the top rank is so many times the strongest.
_NEIGHBOURS, _RANK_CORRELATION, _BEYOND_THE_RECORD = 200, 0.85, 1.05

_VARIANTS, _FEWEST_VARIANTS = 9000, 4  # in all, and of one original
_MORE_IF_STRONG = 3  # an original's number of variants goes by this power of its wind
_FOLLOWED_KM, _FOLLOWED_MS = 400, 13  # a variant begins and ends where it is so near and so strong
_ORIGINALS_KM = NEAR_KM + SHIFT_KM * _MOST_SHIFTS
_LAND_DEGREES, _DISTANCE_DEGREES = 0.1, 0.25  # how finely each is looked up
# Multiples of these, modulo 1, fill a cube more evenly than random points do (Roberts' sequence).
_EVEN_STEPS = 1.2207440846057596 ** -np.arange(1.0, 4)
ALL_YEARS = tuple(range(world_record.FIRST_YEAR, world_record.LAST_YEAR + 1))


@dataclass(frozen=True, eq=False)
class StormSet:
    """The variants that come within `NEAR_KM` of a bus as tropical storms or stronger."""

    original: Ints  # per storm, its original's number in the record
    variant: Ints  # per storm, its number among that original's variants
    per_year: Floats  # per storm
    start_hours: Floats  # per storm, since 1970
    starts: Ints  # of each storm's hours in `end_to_end`, and then the end of the last
    end_to_end: Storm  # all of them, one after another, in steps of an hour

    def __len__(self) -> int:
        return len(self.original)

    def title(self, number: int) -> str:
        """As in `Ike 2008, variant 12`. An original without a name goes by its month."""
        world, storm = record(), self.original[number]
        name, began = world.names[storm].title(), moment(world.hours[world.starts[storm]])
        original = f"{name} {began.year}" if name else f"Storm of {began:%b %Y}"
        return f"{original}, variant {self.variant[number] + 1}"

    def table(self, numbers: Ints) -> pd.DataFrame:
        """A row for each of these storms."""
        peaks_ms = np.maximum.reduceat(self.end_to_end.peak_ms, self.starts[:-1])[numbers]
        titles = [self.title(number) for number in numbers]
        return pd.DataFrame({"storm": titles, "in_set": numbers, "peak_wind_ms": peaks_ms})

    def hourly(self, number: int) -> Storm:
        return self.end_to_end.during(slice(self.starts[number], self.starts[number + 1]))

    def storm(self, number: int, step_minutes: float) -> Storm:
        """It has no date, so its events start at any time of the season."""
        hourly = self.hourly(number)
        hours, step_hours = storms.middles(len(hourly) - 1, step_minutes)
        north, east, drop, peak, radius, land = (
            np.interp(hours, np.arange(len(hourly)), np.asarray(values, float))
            for values in (*_columns(hourly), hourly.ashore)
        )
        return Storm("This storm", step_hours, north, east, drop, peak, radius, ashore=land > 0.5)

    def track(self, number: int) -> Track:
        """As if it had been recorded, on its original's dates."""
        rows = np.column_stack(_columns(self.hourly(number))).tolist()
        start = float(self.start_hours[number])
        fixes = (
            Fix(start + hour, north, east, peak_ms, storms.AMBIENT_HPA - drop_hpa, radius_km)
            for hour, (north, east, drop_hpa, peak_ms, radius_km) in enumerate(rows)
        )
        return Track(id=self.title(number), name="", fixes=tuple(fixes), simulated_year=0)


def _columns(storm: Storm) -> tuple[Floats, ...]:
    return storm.latitude, storm.longitude, storm.pressure_drop_hpa, storm.peak_ms, storm.radius_km


def storm_set_of(network: Network) -> StormSet | None:
    """None if no storm comes near."""
    return storm_set_at(places_of(network).tobytes())


def track_in_set(network: Network, number: int, title: str) -> Track:
    """That of a row of `StormSet.table`, which may be from before the grid was moved."""
    storm_set = storm_set_of(network) if network.is_placed else None
    if not (storm_set and number in range(len(storm_set)) and storm_set.title(number) == title):
        raise InputError("that storm is of another place; run the study again")
    return storm_set.track(number)


@lru_cache(maxsize=4)
def storm_set_at(unit_vectors_bytes: bytes, years: tuple[int, ...] = ALL_YEARS) -> StormSet | None:
    """For these places, from the storms of these years."""
    places = np.frombuffer(unit_vectors_bytes).reshape(-1, 3)
    found = _originals_near(places, years)
    if not found:
        return None

    def km_away(latitude: Floats, longitude: Floats) -> Floats:
        return km_to_nearest(unit_vectors(latitude, longitude), places, _ORIGINALS_KM)

    # The originals, end to end.
    lengths = np.array([len(one.hours) for one in found])
    firsts = np.cumsum(lengths) - lengths
    hours, north, east, recorded_ms = np.hstack([one[1:5] for one in found])
    ashore = np.split(_looked_up(on_land, north, east, _LAND_DEGREES), firsts[1:])
    at_sea_ms = np.concatenate(list(map(originals.wind_at_sea_ms, found, ashore)))
    is_near = _looked_up(km_away, north, east, _DISTANCE_DEGREES) <= _FOLLOWED_KM + SHIFT_KM
    strength = np.maximum.reduceat(at_sea_ms * is_near, firsts) ** _MORE_IF_STRONG + 1e-9
    counts = np.maximum(_VARIANTS * strength / strength.sum(), _FEWEST_VARIANTS).astype(np.int64)

    # Their variants, end to end. `source` is the original's hour for each hour of a variant.
    of_variant, variant = np.repeat(np.arange(len(found)), counts), _counting(counts)
    numbers = np.array([one.storm for one in found])
    chances = (uniforms(0, "variants", numbers, 3)[of_variant] + np.outer(variant, _EVEN_STEPS)) % 1
    sizes = lengths[of_variant]
    starts, owner = np.cumsum(sizes) - sizes, np.repeat(np.arange(len(sizes)), sizes)
    source = firsts[of_variant][owner] + _counting(sizes)
    north_deg, east_deg = _shifts_km(chances[:, :2]).T / KM_PER_DEGREE
    east = east[source] + east_deg[owner] * (1 / np.cos(np.radians(north)))[source]
    north = north[source] + north_deg[owner]
    peaks_ms = np.concatenate(
        [
            _other_peaks_ms(number, own, years)
            for number, own in zip(
                numbers, np.split(chances[:, 2], np.cumsum(counts)), strict=False
            )
        ]
    )
    stronger = peaks_ms / _peaks()[0][numbers][of_variant]
    over_land = _looked_up(on_land, north, east, _LAND_DEGREES)
    wind_ms = over_land_and_sea(stronger[owner] * at_sea_ms[source], over_land, starts)
    wind_ms = np.minimum(wind_ms, peaks_ms[owner])

    # Those that come near, while they are near.
    km = _looked_up(km_away, north, east, _DISTANCE_DEGREES)
    counted = np.logical_or.reduceat((km <= NEAR_KM) & (wind_ms >= TROPICAL_STORM_MS), starts)
    if not counted.any():
        return None
    begin, end = _spans((km <= _FOLLOWED_KM) & (wind_ms >= _FOLLOWED_MS), starts)[:, counted]
    kept = np.repeat(begin, end - begin) + _counting(end - begin)
    depths = np.array([one.depth for one in found])[of_variant][owner[kept]]
    north, east, wind_ms = north[kept], east[kept], wind_ms[kept]
    drop_hpa = np.minimum(depths * originals.usual_drop_hpa(wind_ms), storms.DEEPEST_DROP_HPA)
    radius_km = radius_of_maximum_wind_km(drop_hpa, north)
    return StormSet(
        original=numbers[of_variant][counted],
        variant=variant[counted],
        per_year=1 / (len(years) * counts[of_variant][counted]),
        start_hours=hours[source[begin]],
        starts=np.r_[0, np.cumsum(end - begin)],
        end_to_end=Storm(
            "", 1.0, north, east, drop_hpa, wind_ms, radius_km, ashore=over_land[kept]
        ),
    )


def _originals_near(places: Floats, years: tuple[int, ...]) -> list[Original]:
    world, is_tropical = record(), originals.tropical_points()
    is_near = is_tropical & (km_to_nearest(world.places, places, _ORIGINALS_KM) <= _ORIGINALS_KM)
    near = np.unique(world.storm_of_point[is_near])
    x, y, _ = places.mean(axis=0)
    centre_east = float(np.degrees(np.arctan2(y, x)))
    return [
        originals.original(storm, is_tropical, is_near, centre_east)
        for storm in near[np.isin(world.years[near], years)].tolist()
    ]


def _shifts_km(chances: Floats) -> Floats:
    """The quantiles of a normal distribution whose tails are cut off."""
    tail = ndtr(-_MOST_SHIFTS)
    return np.asarray(SHIFT_KM * ndtri(tail + (1 - 2 * tail) * chances))


@cache
def _peaks() -> tuple[Floats, Floats]:
    """Per storm of the record: its strongest 10-minute wind, and where it was then as a unit vector."""
    world = record()
    strongest = np.lexsort((-world.wind_ms, world.storm_of_point))[world.starts[:-1]]
    return ONE_MINUTE_TO_TEN * world.wind_ms[strongest], world.places[strongest]


def _other_peaks_ms(storm: int, chances: Floats, years: tuple[int, ...]) -> Floats:
    """The strongest winds of this storm's variants, at these quantiles.

    Each takes a new rank among the storm's neighbours, near to its own. So the region keeps its
    share of strong storms, where a random factor on the wind would add to them.
    """
    peaks_ms, places = _peaks()
    closeness = np.where(_in_years(years), places @ places[storm], -2)
    around_ms = np.sort(peaks_ms[np.argpartition(-closeness, _NEIGHBOURS)[:_NEIGHBOURS]])
    rank = (np.mean(around_ms < peaks_ms[storm]) + np.mean(around_ms <= peaks_ms[storm])) / 2
    scores = _RANK_CORRELATION * ndtri(rank) + np.sqrt(1 - _RANK_CORRELATION**2) * ndtri(chances)
    ranks = np.r_[(np.arange(_NEIGHBOURS) + 0.5) / _NEIGHBOURS, 1]
    return np.asarray(
        np.interp(ndtr(scores), ranks, np.r_[around_ms, _BEYOND_THE_RECORD * around_ms[-1]])
    )


@lru_cache(maxsize=2)
def _in_years(years: tuple[int, ...]) -> Bools:
    return np.isin(record().years, years)


def over_land_and_sea(at_sea_ms: Floats, ashore: Bools, starts: Ints) -> Floats:
    """Per hour of storms that lie end to end: the wind, from that which they would have at sea.

    Over land a storm decays as the field model's do. At sea it regains what it has lost.
    """
    sizes = np.diff(starts, append=len(ashore))
    longest_first = np.argsort(-sizes, kind="stable")
    starts, sizes = starts[longest_first], sizes[longest_first]
    wind_ms, landfall_ms = np.empty(len(ashore)), at_sea_ms[starts]
    lost_share, hours_ashore = np.zeros((2, len(starts)))
    for hour in range(sizes[0]):
        going = slice(np.count_nonzero(sizes > hour))
        now = starts[going] + hour
        on_shore, free_ms = ashore[now], at_sea_ms[now]
        hours_ashore = (hours_ashore[going] + 1) * on_shore
        landfall_ms = np.where(
            hours_ashore > 1, landfall_ms[going], free_ms * (1 - lost_share[going])
        )
        decayed_ms = np.minimum(inland_ms(landfall_ms, hours_ashore - 0.5), AT_LANDFALL * free_ms)
        lost_share = np.where(
            on_shore,
            1 - decayed_ms / (AT_LANDFALL * free_ms),
            lost_share[going] * np.exp(-1 / originals.RECOVERY_HOURS),
        )
        wind_ms[now] = np.where(on_shore, decayed_ms, free_ms * (1 - lost_share))
    return wind_ms


def _counting(sizes: Ints) -> Ints:
    """0, 1, 2 and so on up to each size in turn."""
    return np.asarray(np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes))


def _spans(wanted: Bools, starts: Ints) -> Ints:
    """(2, storms): where each storm's wanted hours begin and end, with two hours on either side."""
    hour, ends = np.arange(len(wanted)), np.r_[starts[1:], len(wanted)]
    first = np.minimum.reduceat(np.where(wanted, hour, len(wanted)), starts)
    last = np.maximum.reduceat(np.where(wanted, hour, 0), starts)
    return np.array([np.maximum(first - 2, starts), np.minimum(last + 3, ends)])


def _looked_up(
    value_at: Callable[[Floats, Floats], np.ndarray], north: Floats, east: Floats, degrees: float
) -> np.ndarray:
    """For very many places: the value at the nearest node of a lattice with this spacing."""
    row, column = (np.rint(one / degrees).astype(np.int64) for one in (north, east))
    south, west = row.min(), column.min()
    width = column.max() - west + 1
    node = (row - south) * width + column - west
    is_used = np.zeros(node.max() + 1, dtype=bool)
    is_used[node] = True
    rows, columns = np.divmod(np.flatnonzero(is_used), width)
    values = value_at((south + rows) * degrees, (west + columns) * degrees)
    return np.asarray(values[(np.cumsum(is_used) - 1)[node]])
