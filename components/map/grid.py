"""The grid on the map, and what lies under a click."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from components.figures.charts import Trace, plain
from components.figures.theme import BLUE, GREEN, HEAT, INK, RED, translucent
from components.map.frame import Frame, marks
from components.words.terms import Term
from engine.arrays import Floats, Ints
from engine.grid.corridors import Corridors, corridors_of
from engine.grid.geography import near_longitude
from engine.grid.names import spoken
from engine.scenario import Scenario

_LABELLED_BUSES = 40
_REACH_PIXELS = 12


@dataclass(frozen=True)
class Shading:
    """A value per corridor, drawn in classes of colour and width."""

    words: Term
    values: Mapping[str, float]
    steps: tuple[float, float, float, float]  # where each class begins
    ranked: bool = False


class GridOnMap:
    def __init__(self, scenario: Scenario, frame: Frame) -> None:
        self.scenario, self.frame, buses = scenario, frame, scenario.grid.buses
        self.x = near_longitude(buses.longitude, frame.centre[1])
        self.y = buses.latitude
        self.corridors: Corridors = corridors_of(scenario.grid)
        self.small = len(buses) <= 150

    def _segments(
        self, corridors: Ints, colour: str, width: float, dash: str = "solid", **more: Any
    ) -> Trace:
        ends = self.corridors.ends[corridors]
        gaps = np.full(len(corridors), np.nan)
        x, y = (
            np.r_[np.column_stack([axis[ends], gaps]).ravel(), np.nan] for axis in (self.x, self.y)
        )
        return marks(x, y, "lines", line={"color": colour, "width": width, "dash": dash}, **more)

    def _holding(self, branches: np.ndarray) -> Ints:
        return np.setdiff1d(self.corridors.of_branch[branches], [-1])

    def _measures(self, site: str) -> str:
        """The scenario's kinds of measure at a bus or on a branch, for the legend."""
        titles = (one.title for one in self.scenario.parsed_measures if one.site() == site)
        return ", ".join(dict.fromkeys(titles))

    def traces(self, shading: Shading | None, picked: str) -> list[Trace]:
        grid, names, scale = self.scenario.grid, self.corridors.names, 1.0 if self.small else 0.55
        values = np.array([shading.values.get(name, 0.0) if shading else 0.0 for name in names])
        level = (
            np.searchsorted(shading.steps, values, side="right")
            if shading
            else np.zeros(len(names), int)
        )
        improved = (grid.branches.hardened_ms > 0) | (
            np.arange(len(grid.branches)) >= len(self.scenario.network.branches)
        )
        chosen = np.flatnonzero(np.array(names) == picked.partition("/")[0])
        traces = [self._segments(chosen, translucent(BLUE, 0.45), 13, meta="picked")]
        if improved.any():
            traces.append(
                self._segments(
                    self._holding(improved),
                    translucent(GREEN, 0.55),
                    9,
                    name=self._measures("BRANCH"),
                    legendrank=1001,
                )
            )
        traces.append(
            self._segments(
                np.flatnonzero(level == 0),
                translucent("#4d5b73", 0.9 if self.small else 0.4),
                1.3 * scale,
            )
        )
        if shading:
            heading: dict[str, Any] = {
                "legendgroup": "shading",
                "legendgrouptitle": {"text": shading.words.label, "font": {"size": 11}},
            }
            traces += [
                self._segments(
                    np.flatnonzero(level == k + 1),
                    colour,
                    (2.4 + 1.1 * k) * scale,
                    name=f"from {shading.words.text(step)}",
                    **heading,
                )
                for k, (step, colour) in enumerate(zip(shading.steps, HEAT, strict=True))
            ]
        if (out := self._holding(self.scenario.state[grid.slots.branches])).size:
            traces += [
                self._segments(out, "white", 3),
                self._segments(out, RED, 2, "dot", name="Already out"),
            ]
        return [*traces, *self._buses(), *self._labels(shading, values)]

    def _buses(self) -> list[Trace]:
        grid = self.scenario.grid
        sites: dict[tuple[float, float], list[int]] = {}
        for place, bus in zip(
            zip(self.x.round(3), self.y.round(3), strict=True), grid.buses.id.tolist(), strict=True
        ):
            sites.setdefault(place, []).append(bus)
        x, y = np.transpose(list(sites))
        names = [
            f"{ids[0]}–{ids[-1]}"
            if len(ids) > 2 and ids[-1] - ids[0] == len(ids) - 1
            else ", ".join(map(str, ids))
            for ids in sites.values()
        ]
        dots = (
            {"size": 7, "color": "white", "line": {"color": INK, "width": 1.5}}
            if self.small
            else {"size": 2, "color": translucent(INK, 0.5)}
        )
        traces = [
            marks(
                x,
                y,
                "markers",
                marker=dots,
                hoverinfo="text",
                hovertext=[f"Bus {name}" for name in names],
            )
        ]
        if len(sites) <= _LABELLED_BUSES:
            traces.append(self._bus_labels(x, y, names))
        added = np.flatnonzero(grid.generators.kind != "unit")
        if added.size:
            at = grid.generators.bus[added]
            tips = [
                f"{spoken(f'{kind}:')}{mw:g} MW"
                for kind, mw in zip(
                    grid.generators.kind[added], grid.generators.capacity_mw[added], strict=True
                )
            ]
            diamond = {
                "symbol": "diamond",
                "size": 12,
                "color": GREEN,
                "line": {"color": "white", "width": 1},
            }
            traces.append(
                marks(
                    self.x[at],
                    self.y[at],
                    "markers",
                    name=self._measures("BUS"),
                    marker=diamond,
                    hoverinfo="text",
                    hovertext=tips,
                )
            )
        return traces

    def _bus_labels(self, x: Floats, y: Floats, names: list[str]) -> Trace:
        """Each on the side with most room."""
        place, step = x * self.frame.squeeze + 1j * y, (self.frame.north - self.frame.south) / 30
        ends = (self.x * self.frame.squeeze + 1j * self.y)[self.corridors.ends]
        taken = np.r_[np.repeat(place, 4), np.linspace(ends[:, 0], ends[:, 1], 9).ravel()]
        sides = {"middle right": 1.2, "top right": 1 + 1j, "top center": 1j, "top left": -1 + 1j, "middle left": -1.2,
                 "bottom left": -1 - 1j, "bottom center": -1j, "bottom right": 1 - 1j}  # fmt: skip
        chosen = []
        for at in place:
            spots = at + step * np.array(list(sides.values()))
            best = int(
                np.exp(-2 * np.abs(spots[:, None] - taken[np.abs(taken - at) > 1e-6]) / step)
                .sum(axis=1)
                .argmin()
            )
            chosen.append(list(sides)[best])
            taken = np.r_[taken, np.repeat(spots[best], 12)]
        return marks(
            x,
            y,
            "markers+text",
            marker={"size": 6, "opacity": 0},
            text=names,
            textposition=chosen,
            textfont={"size": 11, "color": INK, "shadow": "0 0 3px white"},
        )

    def _labels(self, shading: Shading | None, values: Floats) -> list[Trace]:
        """A tooltip in the middle of each corridor, and the rank of the first three."""
        if shading is None:
            return []
        x = self.x[self.corridors.ends].mean(axis=1)
        y = self.y[self.corridors.ends].mean(axis=1)
        rows = np.argsort(-values, kind="stable")[:400]
        tips = [plain(f"{self.corridors.names[k]}: {shading.words.text(values[k])}") for k in rows]
        traces = [
            marks(
                x[rows],
                y[rows],
                "markers",
                marker={"size": 10, "opacity": 0},
                hoverinfo="text",
                hovertext=tips,
            )
        ]
        if shading.ranked and (top := rows[values[rows] > 0][:3]).size:
            badge = {
                "symbol": "square",
                "size": 14,
                "color": HEAT[3],
                "line": {"color": "white", "width": 1},
            }
            traces.append(
                marks(
                    x[top],
                    y[top],
                    "markers+text",
                    marker=badge,
                    text=[f"<b>{k + 1}</b>" for k in range(len(top))],
                    textfont={"color": "white", "size": 11},
                    name="Rank",
                )
            )
        return traces

    def under(
        self, latitude: float, longitude: float, degrees_per_pixel: float, bus: bool
    ) -> str | None:
        """The name of the nearest bus, or corridor, if it is within reach of a click."""
        place = (self.x - longitude) * self.frame.squeeze + 1j * (self.y - latitude)
        if bus:
            order = np.argsort(
                -self.scenario.grid.demand_mw, kind="stable"
            )  # at a shared site, the one with load
            away = np.abs(place[order])
            names = [f"bus:{number}" for number in self.scenario.grid.buses.id[order]]
        else:
            start, end = place[self.corridors.ends].T
            along = np.clip((-start / (end - start + 1e-12)).real, 0, 1)
            away = np.abs(start + along * (end - start))
            names = list(self.corridors.names)
        return (
            names[int(away.argmin())]
            if len(away) and away.min() < _REACH_PIXELS * degrees_per_pixel
            else None
        )
