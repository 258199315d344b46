"""A film's maps, one for each side: the grid, what is out, and the towns that lose load."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from PIL import Image

from components.canvas.style import WIRE
from components.figures.theme import GREEN, INK, MUTED, RED
from components.figures.where import lost_by_town
from components.map.film.ground import Ground
from components.map.film.pen import BOLD, Pen, see_through, width_of
from components.sites import sites_of
from engine.arrays import Floats, Ints
from engine.formats.gis.towns import towns
from engine.grid.layout import positions
from engine.grid.names import find
from engine.grid.neighbourhood import buses_of
from engine.grid.routes import routes_of
from engine.scenario import Scenario
from engine.sizing import is_small
from engine.studies.one_hazard.playback import Playback, Side, Standing

LOSS = see_through(RED, 0.55)
_LARGEST_RADIUS = 42  # pixels, of the largest loss on either side
_LEFT_OUT_OF_VIEW = 0.01  # of a large grid's lost energy, at each edge of the map
_MOST_NAMES, _NAME_SIZE = 7, 15
_MOST_LOSING_NAMED = 5
_MOST_LARGE_MEASURES = 20
_NOTHING = (255, 255, 255, 0)


class Spot(NamedTuple):
    """A town or a site whose lost load is drawn as one disc."""

    name: str
    pixel: Floats
    buses: Ints


class Maps:
    """All show the same place, and a disc of the same size means the same on each."""

    def __init__(self, playback: Playback, width: int, height: int, is_geographic: bool) -> None:
        self._sides, scenario = playback.sides, playback.sides[0].scenario
        if is_geographic:
            sites = sites_of(scenario)
            places = np.column_stack([sites.longitude, sites.latitude])[sites.of_bus]
        else:
            places = positions(scenario.network) * (1, -1)
        lost_mwh = np.sum([side.in_all.lost_by_bus for side in self._sides], axis=0)
        self.ground = Ground.around(
            _in_view(self._sides[0], places, lost_mwh), width, height, is_geographic
        )
        self._buses = self.ground.pixels(*places.T)
        self._spots = self._spots_of(scenario, lost_mwh)
        self._lines = [self._lines_of(side.scenario) for side in self._sides]
        self._grids = [self._grid(*pair) for pair in zip(self._sides, self._lines, strict=True)]
        self._names = self._named_places()
        moments = (side.at(hour) for side in self._sides for hour in playback.hours)
        self._most_mw = max(self._at_spots(one).max(initial=1e-9) for one in moments)
        self._most_mwh = max(self._at_spots(side.in_all).max(initial=1e-9) for side in self._sides)

    def draw(self, pen: Pen, position: int, standing: Standing, is_whole: bool) -> None:
        """The side at this `position`, on a picture that has the land and any wind."""
        grid = self._sides[position].scenario.grid
        pen.paste(self._grids[position])
        for row in np.flatnonzero(standing.out[np.r_[grid.slots.branches, grid.slots.links]]):
            pen.line(self._lines[position][row], INK, 2)
        lost = self._at_spots(standing) / (self._most_mwh if is_whole else self._most_mw)
        for at in np.argsort(-lost)[: np.count_nonzero(lost > 1e-4)]:
            x, y = self._spots[at].pixel
            pen.disc(x, y, max(_LARGEST_RADIUS * np.sqrt(lost[at]), 2), LOSS, RED)
        failed = np.r_[
            np.flatnonzero(standing.out[grid.slots.buses]),
            grid.generators.bus[standing.out[grid.slots.generators]],
        ]
        for x, y in np.unique(self._buses[failed], axis=0):
            pen.cross(x, y, INK)
        pen.paste(self._names)

    def _at_spots(self, standing: Standing) -> Floats:
        return np.array([standing.lost_by_bus[spot.buses].sum() for spot in self._spots])

    def _spots_of(self, scenario: Scenario, lost_mwh: Floats) -> list[Spot]:
        """Those that ever lose load, the largest loss first. A town is drawn amid what it loses."""
        losing = np.flatnonzero(lost_mwh > 0)
        if not self.ground.is_geographic:
            ids = scenario.grid.buses.id
            return [
                Spot(f"Bus {ids[row]}", self._buses[row], np.array([row]))
                for row in losing[np.argsort(-lost_mwh[losing])]
            ]
        sites = sites_of(scenario)
        by_site = np.bincount(sites.of_bus, lost_mwh)
        spots = []
        for town in lost_by_town(
            {int(site): by_site[site] for site in sites.of_bus[losing]}, sites
        ):
            buses = losing[np.isin(sites.of_bus[losing], town.sites)]
            spots.append(Spot(town.name, np.average(self._buses[buses], 0, lost_mwh[buses]), buses))
        return spots

    def _lines_of(self, scenario: Scenario) -> list[Floats]:
        """The pixels along each branch, and then each link."""
        lines = list(self._buses[np.column_stack(scenario.grid.ends)])
        if self.ground.is_geographic:
            finest_km = 0.5 / self.ground.pixels_per_km
            for row, route in routes_of(scenario.grid, scenario.routes, finest_km).items():
                lines[row] = self.ground.pixels(route[:, 1], route[:, 0])
        return lines

    def _grid(self, side: Side, lines: Sequence[Floats]) -> Image.Image:
        """With any measures that have a place in green."""
        pen = Pen.on_new(self.ground.width, self.ground.height, _NOTHING, "RGBA")
        grid = side.scenario.grid
        kv = grid.buses.kv[np.column_stack(grid.ends)].min(axis=1)
        for row in np.argsort(kv):
            is_main = is_small(grid) or kv[row] >= 200
            pen.line(lines[row], see_through(WIRE, 0.8 if is_main else 0.45), 1 if is_main else 0.5)
        for x, y in self._buses if is_small(grid) else ():
            pen.disc(x, y, 2.5, MUTED, MUTED)
        placed = [one for one in side.scenario.measures if one.component]
        radius = 6 if len(placed) <= _MOST_LARGE_MEASURES else 4
        for measure in placed:
            slots = find(grid, measure.target)
            branches = [slot for slot in slots if slot < grid.slots.branches.stop]
            for row in branches:
                pen.line(lines[row], GREEN, 0.65 * radius)
            for x, y in () if branches else self._buses[buses_of(grid, slots)]:
                pen.disc(x, y, radius, None, GREEN, 0.4 * radius)
        return pen.image

    def _named_places(self) -> Image.Image:
        """The places that lose most and then the largest towns, as long as they keep apart."""
        ground = self.ground
        pen = Pen.on_new(ground.width, ground.height, _NOTHING, "RGBA")
        wanted = [(spot.name, spot.pixel) for spot in self._spots[:_MOST_LOSING_NAMED]]
        wanted += [(towns().name[row], ground.town_pixel(row)) for row in ground.largest_towns()]
        named: dict[str, tuple[float, float, float]] = {}
        for rank, (name, (x, y)) in enumerate(wanted):
            least_gap = 18 if rank < min(len(self._spots), _MOST_LOSING_NAMED) else 42
            half = min(width_of(name, _NAME_SIZE, BOLD), 170) / 2
            is_in_view = half + 4 < x < ground.width - half - 4 and 30 < y < ground.height - 30
            is_apart = all(
                abs(x - other_x) > half + other_half + 14 or abs(y - other_y) > least_gap
                for other_x, other_y, other_half in named.values()
            )
            if is_in_view and is_apart and name not in named and len(named) < _MOST_NAMES:
                named[name] = x, y, half
                pen.text(x, y - 11, name, _NAME_SIZE, INK, BOLD, "m", halo=True, room=170)
        ground.draw_scale(pen)
        return pen.image


def _in_view(side: Side, places: Floats, lost_mwh: Floats) -> Floats:
    """Places that the map takes in: a small grid whole, and of a large one the part that is hit."""
    grid = side.scenario.grid
    damaged = buses_of(grid, np.flatnonzero(side.in_all.out).tolist())
    if is_small(grid) or not len(damaged):
        return places
    corners = [np.quantile(places[damaged], [0.1, 0.9], axis=0)]
    if lost_mwh.any():
        shares = [_LEFT_OUT_OF_VIEW, 1 - _LEFT_OUT_OF_VIEW]
        corners.append(np.quantile(places, shares, axis=0, method="inverted_cdf", weights=lost_mwh))
    return np.vstack(corners)
