"""The part of a raster that a project keeps: all that lies over the grid, or the cells that it touches."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.errors import InputError, InputWarning
from engine.formats.gis.maps import Box, Cells
from engine.formats.gis.places import Places
from engine.formats.gis.polygons import misses
from engine.formats.gis.projections import (
    Transform,
    to_cells,
    to_degrees,
)
from engine.grid.geography import distance_km, near_longitude
from engine.limits import MOST_RASTER_CELLS
from engine.packing import pack

_MOST_WHOLE_CELLS, _OVERVIEW_SIDE, _BLOCK = 250_000, 250, 1024
# A new line can run anywhere. So a hazard that acts on lines keeps the whole raster, if it has no more
# than these cells and runs of equal cells; and else a finer copy than is needed for drawing.
_MOST_READ_CELLS, _MOST_RUNS, _SIDE_FOR_LINES = 50_000_000, 1_000_000, 750
_STRIP_CELLS = 2_000_000
_MOST_STEPS, _LONGEST_STEP_KM = 2_000_000, 1.0  # along all lines


class Window(NamedTuple):
    row: int
    column: int
    rows: int
    columns: int


class Raster(NamedTuple):
    projection: str
    transform: Transform
    shape: tuple[int, int]
    # A window's values in the usual unit, thinned to so many rows and columns. NaN for no data.
    read: Callable[[Window, tuple[int, int]], Floats]


def cells_over_the_grid(raster: Raster, places: Places, notes: list[str]) -> Cells:
    window = _window_over(raster, places)
    if window.rows * window.columns > MOST_RASTER_CELLS:
        raise InputError(
            f"it is too large: it has {window.rows * window.columns:,} cells over the grid, and the "
            f"limit is {MOST_RASTER_CELLS:,}. Resample it to larger cells"
        )
    corner = _corners(
        raster, np.array([[0, 0], [0, 1], [1, 0]]) + np.add(window[:2], np.divide(window[2:], 2))
    )
    cell_km = float(distance_km(*corner[0], *corner[1:].T).min())
    step_km = max(min(cell_km / 2, _LONGEST_STEP_KM), places.legs.km.sum() / _MOST_STEPS, 1e-3)
    if len(places.legs.km) and step_km > cell_km:
        notes.append(
            InputWarning(
                f"Lines are read every {1000 * step_km:.0f} m, so they can miss smaller cells."
            )
        )
    clipped = {"clipped_to": places.box if window[2:] != tuple(raster.shape) else None}
    on_lines = bool(len(places.ends))
    most_cells = _MOST_READ_CELLS if on_lines else _MOST_WHOLE_CELLS
    if window.rows * window.columns <= most_cells and (runs := _runs(raster, window)):
        return _whole(raster, window, window[2:], step_km, runs).model_copy(update=clipped)
    return _touched(raster, window, places, step_km, notes).model_copy(update=clipped)


def _touched(
    raster: Raster, window: Window, places: Places, step_km: float, notes: list[str]
) -> Cells:
    """The cells that the assets touch, and a coarse copy of all."""
    thinning = max(window[2:]) / (_SIDE_FOR_LINES if len(places.ends) else _OVERVIEW_SIDE)
    rows, columns = (max(1, round(side / thinning)) for side in window[2:])
    coarse = _runs_in(raster.read(window, (rows, columns)))
    overview = _whole(raster, window, (rows, columns), step_km, coarse)
    transform = transform_of(raster.transform, window, window[2:])
    points = np.vstack([places.at_buses, places.steps(step_km)[2]])
    cell = np.floor(to_cells(raster.projection, transform, window[2:], points))
    cell = cell[((cell >= 0) & (cell < window[2:])).all(axis=1)].astype(np.int64)
    numbers = np.unique(np.r_[0, cell @ [window.columns, 1]])
    notes.append(
        f"Of {window.rows * window.columns:,} cells over the grid, the {len(numbers):,} that touch it are kept."
    )
    return Cells(
        form="cells", box=overview.box, projection=raster.projection, transform=transform, rows=window.rows,
        columns=window.columns, step_km=step_km, overview=overview, cut_for=places.digest,
        packed=_packed(numbers, _read_cells(raster, window, numbers)),
    )  # fmt: skip


def _window_over(raster: Raster, places: Places) -> Window:
    """The part of the raster that lies in the grid's box."""
    box = places.box
    north, east = np.meshgrid(
        np.linspace(box.south, box.north, 30), np.linspace(box.west, box.east, 30)
    )
    cells = to_cells(
        raster.projection,
        raster.transform,
        raster.shape,
        np.column_stack([north.ravel(), east.ravel()]),
    )
    cells = cells[np.isfinite(cells).all(axis=1)]
    if len(cells):
        first, last = (
            np.clip(end, 0, raster.shape).astype(int)
            for end in (cells.min(0) - 1, cells.max(0) + 2)
        )
        window = Window(*first.tolist(), *(last - first).tolist())
        if min(window[2:]) and _overlap(_box_of(raster, window), box):
            return window
    raise misses(_box_of(raster, Window(0, 0, *raster.shape)), places)


def _overlap(one: Box, other: Box) -> bool:
    across = (one.west - other.west) % 360 < other.east - other.west or (
        other.west - one.west
    ) % 360 < one.east - one.west
    return across and one.south < other.north and one.north > other.south


def _corners(raster: Raster, cells: Floats) -> Floats:
    """From rows and columns to latitudes and longitudes."""
    a, b, c, d, e, f = raster.transform
    return to_degrees(raster.projection, cells @ [[b, e], [a, d]] + [c, f])[:, ::-1]


def _box_of(raster: Raster, window: Window) -> Box:
    shares = np.stack(np.meshgrid(*[np.linspace(0, 1, 21)] * 2), axis=-1).reshape(-1, 2)
    points = _corners(raster, shares * window[2:] + window[:2])
    if not len(points := points[np.isfinite(points).all(axis=1)]):
        raise InputError("its cells lie outside of its projection")
    east = near_longitude(points[:, 1], points[len(points) // 2, 1])
    return Box(east.min(), points[:, 0].min(), east.max(), points[:, 0].max())


def transform_of(transform: Transform, window: Window, shape: tuple[int, int]) -> Transform:
    """For a window of a raster, thinned to so many rows and columns."""
    a, b, c, d, e, f = transform
    down, across = window.rows / shape[0], window.columns / shape[1]
    x, y = a * window.column + b * window.row + c, d * window.column + e * window.row + f
    return a * across, b * down, x, d * across, e * down, y


def _runs_in(values: Floats) -> tuple[Ints, Floats]:
    """Row by row, the number of each cell that differs from the one before, and its value."""
    cells = values.astype(np.float32).ravel()
    bits = cells.view(np.int32)  # so that no data equals no data
    starts = np.flatnonzero(np.r_[True, bits[1:] != bits[:-1]])
    return starts.astype(np.int64), cells[starts].astype(float)


def _runs(raster: Raster, window: Window) -> tuple[Ints, Floats] | None:
    """Of the whole window, read a strip at a time. None if there are too many."""
    height, starts, values = max(1, _STRIP_CELLS // window.columns), [], []
    for row in range(0, window.rows, height):
        strip = window._replace(row=window.row + row, rows=min(height, window.rows - row))
        own = _runs_in(raster.read(strip, strip[2:]))
        starts.append(row * window.columns + own[0])
        values.append(own[1])
        if sum(map(len, starts)) > _MOST_RUNS:
            return None
    return np.concatenate(starts), np.concatenate(values)


def _whole(
    raster: Raster,
    window: Window,
    shape: tuple[int, int],
    step_km: float,
    runs: tuple[Ints, Floats],
) -> Cells:
    return Cells(
        form="cells", box=_box_of(raster, window), projection=raster.projection, rows=shape[0], columns=shape[1],
        transform=transform_of(raster.transform, window, shape), step_km=step_km, packed=_packed(*runs), in_runs=True,
    )  # fmt: skip


def _read_cells(raster: Raster, window: Window, numbers: Ints) -> Floats:
    """A block at a time, so that memory does not grow with the raster."""
    cells = np.column_stack(np.divmod(numbers, window.columns)) + window[:2]
    block = (cells // _BLOCK) @ [raster.shape[1], 1]
    order, values = np.argsort(block, kind="stable"), np.empty(len(numbers))
    for own in np.split(order, np.flatnonzero(np.diff(block[order])) + 1):
        first, sides = cells[own].min(axis=0), np.ptp(cells[own], axis=0) + 1
        part = Window(*first.tolist(), *sides.tolist())
        values[own] = raster.read(part, part[2:])[tuple((cells[own] - first).T)]
    return values


def _packed(numbers: Ints, values: Floats) -> str:
    return pack(steps=np.diff(numbers, prepend=0), values=values.astype(np.float32))
