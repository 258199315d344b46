"""Whether coordinates make sense for a network, and places for the buses that lack them."""

from collections.abc import Iterator

import numpy as np

from engine.arrays import Bools, Floats
from engine.errors import InputWarning, counted, listing
from engine.grid.geography import distance_km, near_longitude
from engine.grid.graph import outward_from
from engine.grid.network import Network

# Assumed.
_STRAY_KM, _STRAY_TIMES = 500.0, 8.0  # a stray bus is this far out, and this many times the usual
_SLACK_KM = 5.0  # coordinates are often a town's, not the substation's
_SHORTEST, _LONGEST = 0.7, 3.0  # a line's length over the distance between its ends
_WIDEST_SITE_KM = 20.0
_LONGEST_USUAL_KM = 1000.0  # the median line of any real grid is shorter
_SOUTHMOST, _NORTHMOST = -56.0, 72.0  # of transmission grids: Cape Horn and the North Cape
_MOST_ESTIMATED = 0.25  # of the buses


def placed(network: Network, places: Floats) -> Network:
    """The network with these latitudes and longitudes, shape (buses, 2)."""
    buses = network.buses.replace(latitude=places[:, 0], longitude=places[:, 1])
    return network.replace(buses=buses)


def completed(network: Network, places: Floats, may_estimate: Bools, notes: list[str]) -> Floats:
    """`places` with its gaps filled as far as that is safe. `notes` is told how.

    A bus takes the place of one in its substation, or across a transformer or switch. Failing
    that, a few of those in `may_estimate` are put in the middle of their neighbours.
    """
    buses, branches = network.buses, network.branches
    pairs = np.column_stack([branches.from_bus, branches.to_bus])[branches.in_substation].tolist()
    first: dict[int, int] = {}
    for row, substation in enumerate(buses.substation.tolist()):
        if substation >= 0:
            pairs.append([first.setdefault(substation, row), row])
    lacked = np.isnan(places[:, 0])
    places = _spread(places, pairs)
    lacking = np.isnan(places[:, 0])
    if (shared := lacked & ~lacking).any():
        notes.append(
            "Placed with another bus of their substation: bus "
            f"{listing(buses.id[shared].tolist())}."
        )
    wanted = lacking & may_estimate
    if not wanted.any() or lacking.all() or (wanted & buses.in_service).mean() > _MOST_ESTIMATED:
        return places
    ends = np.column_stack(network.ends)
    ends = np.r_[ends, ends[:, ::-1]]
    nearest = _spread(places, ends.tolist())
    centre = places[~lacking][0, 1]
    nearest[:, 1] = near_longitude(nearest[:, 1], centre)
    nearest[np.isnan(nearest[:, 0])] = np.nanmedian(nearest, axis=0)
    ends = ends[~lacking[ends[:, 1]]]
    count = np.bincount(ends[:, 0], minlength=len(places))
    total = np.zeros_like(places)
    np.add.at(total, ends[:, 0], nearest[ends[:, 1]])
    middle = np.where(count[:, None] > 0, total / count.clip(min=1)[:, None], nearest)
    notes.append(
        InputWarning(
            f"Without coordinates, and so put among their neighbours: bus "
            f"{listing(buses.id[wanted].tolist(), 20)}. The routes of their lines are guesses."
        )
    )
    return _spread(np.where(wanted[:, None], middle, places), pairs)


def _spread(places: Floats, pairs: list[list[int]]) -> Floats:
    """The places, where each bus that has none takes that of the nearest bus that has one. Nearness
    is counted in steps along these pairs of bus rows."""
    places = places.copy()
    known = np.isfinite(places[:, 0])
    open_pairs = [(a, b) for a, b in pairs if not (known[a] and known[b])]
    if sources := sorted({row for pair in open_pairs for row in pair if known[row]}):
        for before, row in outward_from(sources, open_pairs):
            places[row] = places[before]
    return places


def placeholders(places: Floats) -> Bools:
    """Flags the rows at 0°, 0°, which files write for a place that is not known. None is flagged if
    the grid really lies around that point."""
    at_zero = (places == 0).all(axis=1)
    others = places[~at_zero & np.isfinite(places).all(axis=1)]
    around = len(others) > 0 and distance_km(0, 0, *others.T).min() < _STRAY_KM
    return np.asarray(at_zero & (not around))


def strays(places: Floats) -> Bools:
    """Rows that lie far from all but a few of the others."""
    known = np.isfinite(places).all(axis=1)
    if known.sum() < 3:
        return np.zeros(len(places), dtype=bool)
    latitude, longitude = places[known].T
    around = np.degrees(np.angle(np.exp(1j * np.radians(longitude)).sum()))
    middle = np.median(latitude), np.median(near_longitude(longitude, around))
    away_km = distance_km(*middle, *places.T)
    usual_km = np.quantile(away_km[known], 0.75, method="lower")
    return np.asarray(away_km > max(_STRAY_KM, _STRAY_TIMES * usual_km))


def warnings(network: Network) -> Iterator[InputWarning]:
    """Warnings on coordinates that are implausible, by themselves or compared with the lines'
    lengths."""
    buses, branches = network.buses, network.branches
    places = np.column_stack([buses.latitude, buses.longitude])
    if (far := strays(places)).any():
        named = [
            f"{bus} ({latitude:g}, {longitude:g})"
            for bus, (latitude, longitude) in zip(buses.id[far], places[far], strict=True)
        ]
        yield InputWarning(
            f"Far from the rest of the grid: bus {listing(named)}. Check the signs, and the order "
            "of latitude and longitude."
        )
    if ((buses.latitude < _SOUTHMOST) | (buses.latitude > _NORTHMOST)).mean() > 0.5:
        yield InputWarning("The grid lies in a polar region. Are latitude and longitude swapped?")
    known = places[np.isfinite(places).all(axis=1)]
    if len(known) > 2 and (known == known[0]).all():
        yield InputWarning("All buses lie at one point, so every line meets the same weather.")
    elif len(known) > 2 and (known[:, 0] == known[:, 1]).all():
        yield InputWarning(
            "Every bus's latitude equals its longitude. Was one column copied twice?"
        )
    start, end = places[branches.from_bus].T, places[branches.to_bus].T
    apart_km, given_km = distance_km(*start, *end), branches.length_km

    def names(chosen: Bools) -> list[str]:
        ends = zip(
            buses.id[branches.from_bus[chosen]], buses.id[branches.to_bus[chosen]], strict=True
        )
        return [f"{a}-{b}" for a, b in ends]

    if (apart_km > _LONGEST_USUAL_KM).sum() > max(2, len(branches) / 2):
        yield InputWarning(
            f"Most branches span over {_LONGEST_USUAL_KM:,.0f} km. Are these the coordinates of a "
            "drawing, and not degrees?"
        )
    if (wide := branches.in_substation & (apart_km > _WIDEST_SITE_KM)).any():
        yield InputWarning(
            f"The ends of transformers or switches lie up to {apart_km[wide].max():,.0f} km "
            f"apart: {listing(names(wide))}."
        )
    compared = ~branches.in_substation & (given_km > 0) & np.isfinite(apart_km)
    if not (odd := compared & _misfit(given_km, apart_km)).any():
        return
    examples = [
        f"{name} ({given:,.0f} km long, ends {apart:,.0f} km apart)"
        for name, given, apart in zip(names(odd), given_km[odd], apart_km[odd], strict=True)
    ]
    hint = ""
    if odd.sum() > compared.sum() / 4:
        swapped = compared & _misfit(given_km, distance_km(*start[::-1], *end[::-1]))
        hint = " Check the unit of the lengths."
        if np.nanmax(np.abs(buses.longitude)) <= 90 and swapped.sum() < odd.sum() / 2:
            hint = " They would with latitude and longitude swapped."
    yield InputWarning(
        f"The lengths of {odd.sum():,} of {counted(int(compared.sum()), 'line')} do not fit the "
        f"coordinates: {listing(examples, 3)}.{hint}"
    )


def _misfit(given_km: Floats, apart_km: Floats) -> Bools:
    too_short = given_km < _SHORTEST * apart_km - _SLACK_KM
    return too_short | (given_km > _LONGEST * (apart_km + 2 * _SLACK_KM))
