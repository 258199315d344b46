"""Footprints from rasters: GeoTIFF, and the USGS's ShakeMap grid."""

import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.errors import InputError, InputWarning, excerpt
from engine.formats.gis.kml import parse_xml
from engine.formats.gis.maps import Box, Cells
from engine.formats.gis.places import Places
from engine.formats.gis.polygons import misses
from engine.formats.gis.projections import (
    DEGREES,
    Transform,
    check_tiff_names_no_file,
    projection_name,
    to_cells,
    to_degrees,
)
from engine.formats.gis.scales import Asked, attribute_sheet
from engine.formats.tables.reader import Sheet
from engine.grid.geography import distance_km, near_longitude
from engine.limits import MOST_RASTER_CELLS, MOST_UNPACKED_BYTES
from engine.packing import pack

_MOST_WHOLE_CELLS, _OVERVIEW_SIDE, _BLOCK = 250_000, 250, 1024
# A new line can run anywhere. So a hazard that acts on lines keeps the whole raster, if it has no more
# than these cells and runs of equal cells; and else a finer copy than is needed for drawing.
_MOST_READ_CELLS, _MOST_RUNS, _SIDE_FOR_LINES = 50_000_000, 1_000_000, 750
_STRIP_CELLS = 2_000_000
_MOST_STEPS, _LONGEST_STEP_KM = 2_000_000, 1.0  # along all lines
_NO_DATA_CODES = (-999, -9999, -32768, -99999, 9999, 32767, 65535)


class _Window(NamedTuple):
    row: int
    column: int
    rows: int
    columns: int


class _Raster(NamedTuple):
    projection: str
    transform: Transform
    shape: tuple[int, int]
    # A window's values in the usual unit, thinned to so many rows and columns. NaN for no data.
    read: Callable[[_Window, tuple[int, int]], Floats]


def is_tiff(data: bytes) -> bool:
    return data.startswith((b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"))


def is_shakemap(data: bytes) -> bool:
    return b"shakemap_grid" in data[:4000].replace(b"\0", b"")


def read_geotiff(data: bytes, places: Places, asked: Asked, notes: list[str]) -> Cells:
    """Only the windows that the grid touches are read."""
    try:
        import rasterio
    except ImportError as error:
        raise InputError("to read GeoTIFF, install rasterio: pip install rasterio") from error
    check_tiff_names_no_file(data)
    try:
        with warnings.catch_warnings(), rasterio.MemoryFile(data) as file:
            warnings.simplefilter("ignore")
            with file.open(driver="GTiff") as tiff:
                return _over_the_grid(_geotiff(tiff, asked, notes), places, notes)
    except (rasterio.errors.RasterioError, rasterio.errors.CRSError, UnicodeError) as error:
        raise InputError("this GeoTIFF is damaged, or cut short") from error


def _geotiff(tiff: Any, asked: Asked, notes: list[str]) -> _Raster:
    if not tiff.crs or tiff.transform.is_identity or tiff.transform.is_degenerate:
        raise InputError(
            "this TIFF has no projection, or is damaged. Export it as GeoTIFF, with a projection"
        )
    if {"red", "green"} <= {colour.name for colour in tiff.colorinterp}:
        raise InputError(
            "this is a coloured picture of a map. Export the band that holds its numbers"
        )
    if np.prod(tiff.block_shapes[0]) * np.dtype(tiff.dtypes[0]).itemsize > MOST_UNPACKED_BYTES:
        raise InputError("it is too large to read in one piece. Export it in tiles")
    headings = [
        f"Band {number}{f' ({unit})' if unit else ''}" for number, unit in enumerate(tiff.units, 1)
    ]
    sheet = _layers(dict(zip(headings, tiff.descriptions, strict=True)), 0, asked, "bands")
    band, unit = sheet.found["intensity"], asked.unit_in(sheet)
    notes += sheet.notes

    def read(window: _Window, shape: tuple[int, int]) -> Floats:
        rows, columns = (
            (window.row, window.row + window.rows),
            (window.column, window.column + window.columns),
        )
        stored = tiff.read(band + 1, window=(rows, columns), out_shape=shape, masked=True)
        values = stored.astype(float).filled(np.nan)
        coded = np.isin(values, _NO_DATA_CODES) | (np.abs(values) > 1e30)
        if coded.any():
            notes.append(
                InputWarning(f"The value {values[coded][0]:g} was taken as a code for no data.")
            )
        values = np.where(coded, np.nan, values) * tiff.scales[band] + tiff.offsets[band]
        if asked.scale.least == 0 and (values < 0).any():
            notes.append(InputWarning("Values under 0 were taken as 0."))
            values = values.clip(min=0)
        return asked.scale.converted(values, unit)

    projection = tiff.crs.to_wkt()
    notes.append(f"Its projection is {projection_name(projection)}.")
    return _Raster(projection, tuple(tiff.transform)[:6], tiff.shape, read)


def _layers(examples: dict[str, Any], usual: int, asked: Asked, title: str) -> Sheet:
    """A raster's layers as the columns of a table, so that the planner can choose among them."""

    def guess(sheet: Sheet) -> None:
        sheet.found.setdefault("intensity", usual + 1)
        asked.point_out(sheet)

    record = {heading: example or "numbers" for heading, example in examples.items()}
    sheet = attribute_sheet(
        [record], {"intensity": asked.scale.column}, asked.reading, guess, title
    )
    if not sheet.found.get("intensity"):
        raise InputError(f"one of its {title} must be the intensity")
    sheet.found["intensity"] -= 1  # the first column only numbers the rows
    sheet.headings = sheet.headings[1:]
    return sheet


def read_shakemap(text: str, places: Places, asked: Asked, notes: list[str]) -> Cells:
    """`grid.xml`. Each of its points stands for the cell around it."""
    root = parse_xml(text)
    try:
        fields = sorted(root.iter("grid_field"), key=lambda field: int(field.attrib["index"]))
        names = [field.attrib["name"].upper() for field in fields]
        table = np.array((root.findtext("grid_data") or "").split(), dtype=float).reshape(
            -1, len(names)
        )
        longitude, latitude, peak = (names.index(name) for name in ("LON", "LAT", "PGA"))
        size = next(root.iter("grid_specification")).attrib
        rows, columns = int(size["nlat"]), int(size["nlon"])
    except (ValueError, KeyError, StopIteration) as error:
        raise InputError("this ShakeMap grid is damaged, or lacks LON, LAT or PGA") from error
    if (
        len(table) != rows * columns
        or min(rows, columns) < 2
        or not np.isfinite(table[:, :2]).all()
    ):
        raise InputError(
            f"this ShakeMap grid should have {rows:,} × {columns:,} points, and has {len(table):,}"
        )
    written = fields[peak].get("units", "")
    if not (asked.scale.quantity and asked.scale.quantity.unit_spelled("%g")):
        raise InputError(f"a ShakeMap is of an earthquake, and has no {asked.scale.label.lower()}")
    if not (unit := asked.scale.quantity.unit_spelled(asked.unit or written)):
        raise InputError(
            f"its PGA is in {excerpt(written)}, which is no unit of acceleration that is known"
        )
    east, north = near_longitude(table[:, longitude], table[0, longitude]), table[:, latitude]
    wide, high = np.ptp(east) / (columns - 1), np.ptp(north) / (rows - 1)
    if not wide * high:
        raise InputError("this ShakeMap grid has no extent")
    values = np.full((rows, columns), np.nan)
    row, column = (
        np.round(z).astype(int) for z in ((north.max() - north) / high, (east - east.min()) / wide)
    )
    values[row, column] = asked.scale.converted(table[:, peak], unit)
    notes.append(
        f"Read its PGA, in {unit}. Its other measures, and their uncertainty, are not used."
    )

    def read(window: _Window, shape: tuple[int, int]) -> Floats:
        picks = (
            first + ((np.arange(count) + 0.5) * side / count).astype(int)
            for first, side, count in zip(window[:2], window[2:], shape, strict=True)
        )
        return values[np.ix_(*picks)]

    transform = (wide, 0.0, east.min() - wide / 2, 0.0, -high, north.max() + high / 2)
    cells = _over_the_grid(_Raster(DEGREES, transform, (rows, columns), read), places, notes)
    return cells.model_copy(update={"one_event": True})


def _over_the_grid(raster: _Raster, places: Places, notes: list[str]) -> Cells:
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
    raster: _Raster, window: _Window, places: Places, step_km: float, notes: list[str]
) -> Cells:
    """The cells that the assets touch, and a coarse copy of all."""
    thinning = max(window[2:]) / (_SIDE_FOR_LINES if len(places.ends) else _OVERVIEW_SIDE)
    rows, columns = (max(1, round(side / thinning)) for side in window[2:])
    coarse = _runs_in(raster.read(window, (rows, columns)))
    overview = _whole(raster, window, (rows, columns), step_km, coarse)
    transform = _of_window(raster.transform, window, window[2:])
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


def _window_over(raster: _Raster, places: Places) -> _Window:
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
        window = _Window(*first.tolist(), *(last - first).tolist())
        if min(window[2:]) and _overlap(_box_of(raster, window), box):
            return window
    raise misses(_box_of(raster, _Window(0, 0, *raster.shape)), places)


def _overlap(one: Box, other: Box) -> bool:
    across = (one.west - other.west) % 360 < other.east - other.west or (
        other.west - one.west
    ) % 360 < one.east - one.west
    return across and one.south < other.north and one.north > other.south


def _corners(raster: _Raster, cells: Floats) -> Floats:
    """From rows and columns to latitudes and longitudes."""
    a, b, c, d, e, f = raster.transform
    return to_degrees(raster.projection, cells @ [[b, e], [a, d]] + [c, f])[:, ::-1]


def _box_of(raster: _Raster, window: _Window) -> Box:
    shares = np.stack(np.meshgrid(*[np.linspace(0, 1, 21)] * 2), axis=-1).reshape(-1, 2)
    points = _corners(raster, shares * window[2:] + window[:2])
    if not len(points := points[np.isfinite(points).all(axis=1)]):
        raise InputError("its cells lie outside of its projection")
    east = near_longitude(points[:, 1], points[len(points) // 2, 1])
    return Box(east.min(), points[:, 0].min(), east.max(), points[:, 0].max())


def _of_window(transform: Transform, window: _Window, shape: tuple[int, int]) -> Transform:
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


def _runs(raster: _Raster, window: _Window) -> tuple[Ints, Floats] | None:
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
    raster: _Raster,
    window: _Window,
    shape: tuple[int, int],
    step_km: float,
    runs: tuple[Ints, Floats],
) -> Cells:
    return Cells(
        form="cells", box=_box_of(raster, window), projection=raster.projection, rows=shape[0], columns=shape[1],
        transform=_of_window(raster.transform, window, shape), step_km=step_km, packed=_packed(*runs), in_runs=True,
    )  # fmt: skip


def _read_cells(raster: _Raster, window: _Window, numbers: Ints) -> Floats:
    """A block at a time, so that memory does not grow with the raster."""
    cells = np.column_stack(np.divmod(numbers, window.columns)) + window[:2]
    block = (cells // _BLOCK) @ [raster.shape[1], 1]
    order, values = np.argsort(block, kind="stable"), np.empty(len(numbers))
    for own in np.split(order, np.flatnonzero(np.diff(block[order])) + 1):
        first, sides = cells[own].min(axis=0), np.ptp(cells[own], axis=0) + 1
        part = _Window(*first.tolist(), *sides.tolist())
        values[own] = raster.read(part, part[2:])[tuple((cells[own] - first).T)]
    return values


def _packed(numbers: Ints, values: Floats) -> str:
    return pack(steps=np.diff(numbers, prepend=0), values=values.astype(np.float32))
