"""The lines' real routes from a GIS file, matched to the network's branches."""

from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from engine.arrays import Floats
from engine.errors import InputError, InputWarning, counted, listing, located
from engine.formats.gis.datasets import VECTOR_DRIVERS, datasets_in
from engine.formats.gis.parts import single_parts
from engine.formats.gis.places import Places
from engine.formats.gis.vectors import Features, read_features, vector_layers
from engine.formats.inputs.storm_tables import circuits_named, labels_in
from engine.formats.reading import Reading
from engine.formats.tables.reader import Column, Sheet
from engine.formats.tables.units import VOLTAGE
from engine.grid.geography import EARTH_RADIUS_KM, distance_km, near_longitude, unit_vectors
from engine.grid.names import labels
from engine.grid.network import Network
from engine.grid.routes import pack_routes, routes_of
from engine.limits import MOST_KEPT_POINTS
from engine.scenario import Scenario

_WANTED = {
    "branch": Column((), None, ("line", "line name", "branch name", "name")),
    "from_bus": Column(
        ("from", "from bus number", "bus from"), None, ("sub 1", "from sub", "bus0")
    ),
    "to_bus": Column(("to", "to bus number", "bus to"), None, ("sub 2", "to sub", "bus1")),
    "circuit": Column(("ckt", "circuit id")),
    "kv": Column((), VOLTAGE, ("voltage",)),
}
_NEAR_KM = 2.0  # a route without a name ends this close to its substations
_FAR_KM = 20.0  # and one with a name this close
_TOLERANCE_DEGREES = 0.0002  # bends of under 20 m are dropped


class Routes(NamedTuple):
    packed: str  # for `Scenario.routes`
    unmatched: list[tuple[str, str]]  # each line of the file that fits no branch, and why
    straight: list[str]  # the lines of the network that are left without a route
    notes: list[str]


def read_routes(
    data: bytes, file_name: str, scenario: Scenario, reading: Reading | None = None
) -> Routes:
    """A line is matched by the branch or the buses that its properties name, or else by its ends."""
    with located(file_name):
        reading_notes: list[str] = []
        with datasets_in(data, file_name, reading_notes) as datasets:
            layers = [
                layer
                for one in datasets
                if one.driver in VECTOR_DRIVERS
                for layer in vector_layers(one)
            ]
            if not layers:
                raise InputError(
                    "routes must be GeoJSON, KML, KMZ, GeoPackage, or a zipped shapefile or geodatabase"
                )
            features = read_features(layers, reading_notes)
        Places.of(scenario).must_be_known()
        grid = scenario.without_measures().grid
        sheet = features.sheet(_WANTED, reading)
        routes, unmatched, notes = _Matching(grid, features, sheet).run()
        if not routes:
            first = f" {unmatched[0][0]}: {unmatched[0][1]}" if unmatched else " It holds no lines"
            raise InputError(f"no line of the file fits a branch.{first}")
        if (count := sum(map(len, routes.values()))) > MOST_KEPT_POINTS:
            raise InputError(
                f"it is too large: its routes have {count:,} points, and the limit is {MOST_KEPT_POINTS:,}"
            )
    packed = pack_routes(routes)
    routed = routes_of(grid, packed)
    lines = np.flatnonzero(~grid.branches.in_substation).tolist()
    straight = [labels(grid)[row] for row in lines if row not in routed]
    notes = [
        f"Routes from {file_name}: {counted(len(routed), 'circuit')}.",
        *notes,
        *reading_notes,
        *sheet.notes,
    ]
    if unmatched:
        reasons = listing([f"{name} ({why})" for name, why in unmatched], 10)
        notes.append(
            InputWarning(
                f"No branch fits {counted(len(unmatched), 'line')} of the file: {reasons}."
            )
        )
    if straight:
        notes.append(
            InputWarning(
                f"Without a route, and so straight: {counted(len(straight), 'line')} ({listing(straight, 10)})."
            )
        )
    return Routes(packed, unmatched, straight, notes)


class _Matching:
    def __init__(self, grid: Network, features: Features, sheet: Sheet) -> None:
        self.grid, self.sheet, self.features = grid, sheet, features
        self.at_buses = np.column_stack([grid.buses.latitude, grid.buses.longitude])
        self.tree = KDTree(unit_vectors(*self.at_buses.T))
        self.routes: dict[int, Floats] = {}
        self.unmatched: list[tuple[str, str]] = []

    def run(self) -> tuple[dict[int, Floats], list[tuple[str, str]], list[str]]:
        parts, source = single_parts(self.features.shapes, 1)
        pieces: dict[int, list[Floats]] = {}
        for part, feature in zip(
            shapely.simplify(parts, _TOLERANCE_DEGREES), source.tolist(), strict=True
        ):
            points = shapely.get_coordinates(part)[:, ::-1]
            points[:, 1] = near_longitude(points[:, 1], self.at_buses[0, 1])
            pieces.setdefault(feature, []).append(points)
        columns = [
            labels_in(self.sheet, name) for name in ("branch", "from_bus", "to_bus", "circuit")
        ]
        named: dict[tuple[int, ...], list[int]] = {}
        nameless = []
        for feature in pieces:
            if rows := self._named(*(column[feature] for column in columns)):
                named.setdefault(rows, []).append(feature)
            else:
                nameless.append(feature)

        def title(feature: int) -> str:
            name, start, end, _ = (column[feature] for column in columns)
            return name or (f"{start} – {end}" if start and end else f"Shape {feature + 1}")

        for rows, own in named.items():
            self._take_named(
                rows, [piece for feature in own for piece in pieces[feature]], title(own[0])
            )
        kv = self.sheet.readable_numbers("kv")[0]
        for feature in nameless:
            self._take_by_ends(pieces[feature], kv[feature], title(feature))
        others = len(self.features.shapes) - len(pieces)
        return (
            self.routes,
            self.unmatched,
            [f"Left out, as no lines: {counted(others, 'shape')}."] if others else [],
        )

    def _named(self, name: str, start: str, end: str, circuit: str) -> tuple[int, ...]:
        """The lines that these properties name, if they name any."""
        for spelled in filter(None, (start and end and f"{start}-{end}", name)):
            try:
                rows = circuits_named(self.grid, spelled, circuit)
            except InputError:
                continue
            return tuple(row for row in rows if not self.grid.branches.in_substation[row])
        return ()

    def _take_named(self, rows: tuple[int, ...], pieces: list[Floats], title: str) -> None:
        branches = self.grid.branches
        start, end = self.at_buses[[branches.from_bus[rows[0]], branches.to_bus[rows[0]]]]
        whole = [one for one in pieces if _off_km(_chained([one], start), start, end) <= _NEAR_KM]
        # Several whole routes under one name are its circuits; anything else is one route in parts.
        routes = (
            [_chained([one], start) for one in whole]
            if len(whole) == len(pieces)
            else [_chained(pieces, start)]
        )
        if (off_km := _off_km(routes[0], start, end)) > _FAR_KM:
            self.unmatched.append(
                (title, f"it ends {off_km:,.0f} km from a substation of that branch")
            )
            return
        for row, points in zip(rows, routes, strict=False):
            self.routes[row] = (
                points if branches.from_bus[row] == branches.from_bus[rows[0]] else points[::-1]
            )
        self.unmatched += [(title, "that branch has a route already")] * max(
            len(routes) - len(rows), 0
        )

    def _take_by_ends(self, pieces: list[Floats], kv: float, title: str) -> None:
        grid, branches = self.grid, self.grid.branches
        tips = np.array([piece[at] for piece in pieces for at in (0, -1)])
        points = _chained(pieces, tips[distance_km(*tips.mean(axis=0), *tips.T).argmax()])
        near = self.tree.query_ball_point(
            unit_vectors(*points[[0, -1]].T), _NEAR_KM / EARTH_RADIUS_KM
        )
        pairs = {(min(a, b), max(a, b)) for a in near[0] for b in near[1]}
        rows = [
            row
            for pair in sorted(pairs)
            for row in grid.circuits.get(pair, ())
            if not branches.in_substation[row]
        ]
        fits = []
        for row in (row for row in rows if row not in self.routes):
            start, end = self.at_buses[[branches.from_bus[row], branches.to_bus[row]]]
            own = _chained([points], start)
            other_kv = (
                np.nan_to_num(abs(grid.buses.kv[branches.from_bus[row]] / kv - 1)) if kv > 0 else 0
            )
            fits.append((round(other_kv, 1), _off_km(own, start, end), row, own))
        if fits:
            *_, row, own = min(fits, key=lambda fit: fit[:3])
            self.routes[row] = own
        elif rows:
            self.unmatched.append((title, "that branch has a route already"))
        elif all(map(len, near)):
            self.unmatched.append((title, "no branch joins the substations at its ends"))
        else:
            self.unmatched.append(
                (
                    title,
                    f"it names no branch, and an end is over {_NEAR_KM:g} km from any substation",
                )
            )


def _chained(pieces: list[Floats], start: Floats) -> Floats:
    """One line from a place on, always through the piece that has the nearest end."""
    left, chain = [piece for one in pieces for piece in (one, one[::-1])], []
    while left:
        nearest = int(distance_km(*start, *np.array([piece[0] for piece in left]).T).argmin())
        chain.append(left[nearest])
        start = chain[-1][-1]
        del left[nearest - nearest % 2 : nearest - nearest % 2 + 2]
    return np.vstack(chain)


def _off_km(points: Floats, start: Floats, end: Floats) -> float:
    """How far the route's ends are from these places, at most."""
    return float(max(distance_km(*points[0], *start), distance_km(*points[-1], *end)))
