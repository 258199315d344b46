"""Each route's own circuit, among those that it fits. Where the choice matters, the planner makes it."""

from collections import Counter, defaultdict

import shapely

from engine.errors import InputError, counted, listing
from engine.formats.gis.route_matching import Fit
from engine.formats.gis.route_pieces import Piece
from engine.formats.reading import Reading
from engine.grid.geography import Path
from engine.grid.names import labels
from engine.grid.network import Network

_SAME_CORRIDOR_DEGREES = 0.002  # routes that stay within 200 m of each other meet the same hazards
_MOST_QUESTIONS = 10  # open at once
_ALL, _NONE, _ASK = "all", "none", "ask"
_TAKEN = "that branch has a route already"


class CircuitChoice:
    """`routes` has the result by the circuit's row, and `unmatched` the other routes with the cause."""

    def __init__(self, grid: Network, fits: list[Fit], reading: Reading) -> None:
        self.grid, self.reading = grid, reading
        self.routes: dict[int, Piece] = {}
        self.unmatched = [(fit.route, fit.why_none) for fit in fits if not fit.rows]
        self._refusals: list[InputError] = []
        self._asked = Counter[int]()  # by shape
        rivals = defaultdict(list)
        for fit in sorted(fits, key=lambda fit: (round(fit.off_km, 1), fit.route.shapes)):
            if fit.rows:
                rivals[fit.rows].append(fit.route)
        for rows in sorted(rivals, key=len):  # a circuit that is taken narrows the others' choice
            self._share_out(rivals[rows], rows)
        if self._refusals:
            others = len(self._refusals) - 1
            more = f". The same holds for {counted(others, 'more line')}" if others else ""
            raise InputError(f"{self._refusals[0]}{more}")

    def _share_out(self, routes: list[Piece], rows: tuple[int, ...]) -> None:
        is_one_left_out = False  # it may still be a free circuit's true route
        for at, route in enumerate(routes):
            free = [row for row in rows if row not in self.routes]
            if not free:
                self.unmatched.append((route, _TAKEN))
            elif not is_one_left_out and self._any_order_will_do(routes[at:], free):
                self.routes |= dict.fromkeys(free[: route.circuits], route)
            else:
                try:
                    chosen = self._ask(route, free)
                except InputError as refusal:
                    self._refusals.append(refusal)
                    return
                self.routes |= dict.fromkeys(chosen, route)
                if not chosen:
                    self.unmatched.append((route, f"it fits {self._listed(free)} alike"))
                    is_one_left_out = True

    def _any_order_will_do(self, routes: list[Piece], rows: list[int]) -> bool:
        """Whether every way to share these routes out gives the same results: the circuits are
        alike, or they all end up in one corridor."""
        branches = self.grid.branches
        buses = {frozenset((branches.from_bus[row], branches.to_bus[row])) for row in rows}
        columns = (branches.reactance_pu, branches.rating_mw, branches.in_service, branches.cable)
        if len(buses) == 1 and all(len(set(column[rows])) == 1 for column in columns):
            return True
        first, *others = (shapely.linestrings(route.points) for route in routes)
        is_one_corridor = all(
            shapely.hausdorff_distance(first, other) < _SAME_CORRIDOR_DEGREES for other in others
        )
        carries_all = sum(route.circuits for route in routes) >= len(rows)
        return is_one_corridor and (len(buses) == 1 or carries_all)

    def _ask(self, route: Piece, rows: list[int]) -> list[int]:
        shape = route.shapes[0]
        self._asked[shape] += 1
        number = f"{shape}.{self._asked[shape]}" if self._asked[shape] > 1 else str(shape)
        options = {labels(self.grid)[row]: [row] for row in rows} | {_ALL: rows, _NONE: []}
        reason = "Those that get no answer of their own: ask for each, or give them to none"
        rest = self.reading.offer(
            "route rest", "Lines that fit several circuits", reason, _ASK, (_ASK, _NONE)
        )
        if f"route {number}" not in self.reading.answers:
            if rest == _NONE:
                return []
            if len(self._refusals) >= _MOST_QUESTIONS:
                raise InputError("asked once the others are answered")
        path = Path(route.points)
        latitude, longitude = (
            shapely.linestrings(route.points).interpolate(0.5, normalized=True).coords[0]
        )
        name = f" ({route.name})" if route.name else ""
        reason = (
            f"Shape {shape}{name}, {path.km[-1]:,.0f} km long by way of {latitude:.3f}, "
            f"{longitude:.3f}, fits {self._listed(rows)} alike"
        )
        how = (
            f"Say which with --route-match {number}={next(iter(options))}, or leave such lines out "
            "with --route-match rest=none. Or give the file's lines a voltage, or a from bus, a to "
            "bus and a circuit"
        )
        title = f"Which circuit is shape {number}?"
        return options[self.reading.ask(f"route {number}", title, reason, list(options), how)]

    def _listed(self, rows: list[int]) -> str:
        kv = self.grid.buses.kv[self.grid.branches.from_bus]
        return listing([f"{labels(self.grid)[row]} ({kv[row]:g} kV)" for row in rows])
