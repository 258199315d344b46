"""Between a file's own projection and latitude and longitude, by pyproj."""

import re
from functools import lru_cache
from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError, excerpt

DEGREES = "EPSG:4326"
Transform = tuple[float, float, float, float, float, float]

# PROJ opens whatever file a definition names: for more parameters, or for a grid of corrections.
# These parts of WKT name one, or hold PROJ's own parameters in another form, as JSON does.
_MAY_NAME_A_FILE = re.compile(r'PARAMETERFILE|GEOIDMODEL|_GRIDS|\{|[\[(]\s*["“]PROJ[ -]', re.I)
# PROJ's own parameters may stand anywhere in WKT. Only those known to name no file are accepted.
_PARAMETER = re.compile(r"\b(\w*)\s*=")
_HARMLESS = re.compile(
    r"(o_)?(proj|lat_\w+|lon_\w+)|lonc|alpha|gamma|[xyk]_0|[abefhkR]|es|rf|zone|sweep|axis|pm"
    r"|ellps|datum|towgs84|v?units|v?to_meter|type"
)
_NAMES_NO_FILE = re.compile(r'nadgrids=@null(?=\s+\+|"\s*[,\]]|$)|^\+init=(?i:epsg):\d+$')


def naming_no_file(projection: str) -> str:
    """The same definition, unless it could make PROJ open a file."""
    text = _NAMES_NO_FILE.sub("", projection)
    if _MAY_NAME_A_FILE.search(text) or not all(map(_HARMLESS.fullmatch, _PARAMETER.findall(text))):
        raise InputError(
            f"the projection {excerpt(projection)} may refer to another file, which is never read. "
            "Export the map in WGS 84, or in a projection that has an EPSG code"
        )
    return projection


@lru_cache(maxsize=16)
def _transformer(projection: str) -> Any:
    """From degrees to the projection, with x first."""
    import pyproj

    pyproj.network.set_network_enabled(False)
    try:
        own = pyproj.CRS.from_user_input(naming_no_file(projection).removeprefix("+init="))
        if own.is_geographic or own.is_projected:
            return pyproj.Transformer.from_crs(DEGREES, own, always_xy=True, force_over=True)
    except pyproj.exceptions.ProjError:
        pass
    raise InputError(f"the projection {excerpt(projection)} is not one that places it on the globe")


def projection_name(projection: str) -> str:
    return str(_transformer(projection).target_crs.name).partition(" (with axis order")[0]


def is_in_degrees(projection: str) -> bool:
    return bool(_transformer(projection).target_crs.is_geographic)


def is_plain_degrees(projection: str) -> bool:
    """Whether its coordinates are those of WGS 84, to within a metre or two."""
    return projection_name(projection) in ("WGS 84", "WGS 84 (CRS84)", "NAD83", "ETRS89")


def to_degrees(projection: str, points: Floats) -> Floats:
    """From rows of x and y to rows of longitude and latitude. Infinite where it has no place."""
    x, y = (
        points.T if len(points) > 1 else points.T.tolist()
    )  # an array of one is taken for a number
    return np.column_stack(_transformer(projection).transform(x, y, direction="INVERSE"))


def to_cells(
    projection: str, transform: Transform, shape: tuple[int, int], points: Floats
) -> Floats:
    """From rows of latitude and longitude to a raster's rows and columns, with their fractions.

    A raster can run on beyond the dateline, so each longitude is tried a turn either way too.
    """
    a, b, c, d, e, f = transform
    inverse, middle = np.linalg.inv([[e, d], [b, a]]), np.array(shape) / 2
    best, away = np.full((len(points), 2), np.nan), np.full(len(points), np.inf)
    for turn in (0, 360, -360):
        left = np.flatnonzero(away > 1)  # not yet within the raster
        if len(left) == 1:  # pyproj would take an array of one for a number
            left = np.repeat(left, 2)
        x, y = _transformer(projection).transform(points[left, 1] + turn, points[left, 0])
        with np.errstate(invalid="ignore"):
            cells = np.column_stack([y - f, x - c]) @ inverse.T
        reach = np.nan_to_num(np.abs(cells / middle - 1).max(axis=1), nan=np.inf, posinf=np.inf)
        nearer = reach < away[left]
        best[left[nearer]], away[left[nearer]] = cells[nearer], reach[nearer]
    return best
