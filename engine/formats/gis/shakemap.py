"""The USGS's ShakeMap grid."""

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError, excerpt
from engine.formats.gis.asked import Asked
from engine.formats.gis.cells import Raster, Window, cells_over_the_grid
from engine.formats.gis.maps import Cells
from engine.formats.gis.places import Places
from engine.formats.gis.projections import DEGREES
from engine.formats.gis.xml import parse_xml
from engine.grid.geography import near_longitude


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
    if not (asked.scale.quantity and asked.scale.is_seismic):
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

    def read(window: Window, shape: tuple[int, int]) -> Floats:
        picks = (
            first + ((np.arange(count) + 0.5) * side / count).astype(int)
            for first, side, count in zip(window[:2], window[2:], shape, strict=True)
        )
        return values[np.ix_(*picks)]

    transform = (wide, 0.0, east.min() - wide / 2, 0.0, -high, north.max() + high / 2)
    cells = cells_over_the_grid(Raster(DEGREES, transform, (rows, columns), read), places, notes)
    return cells.model_copy(update={"one_event": True})
