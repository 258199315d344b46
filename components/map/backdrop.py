"""What the map is drawn on: land, borders and towns, served for one part of the world at a time."""

from functools import lru_cache

import numpy as np
import orjson
from flask import Flask, Response, abort

from engine.formats.gis.coastlines import Layer, outlines
from engine.formats.gis.towns import towns, towns_within
from engine.grid.geography import near_longitude

SEA, LAND, SHORE, BORDER = "#d5e7f2", "#faf9f5", "#9db3c2", "#a0a0a8"
_LAYERS: tuple[Layer, ...] = ("land", "states", "countries")
_POINTS_ACROSS, _TOWN_CELLS = 3600, 70


def serve_backdrop(server: Flask) -> None:
    @server.get(
        "/geography/<int(signed=True):level>/<int(signed=True):across>/<int(signed=True):up>"
    )
    def geography(level: int, across: int, up: int) -> Response:
        if not (-3 <= level <= 9 and max(abs(across), abs(up)) < 10**6):
            abort(404)
        headers = {"Cache-Control": "private, max-age=3600"}
        return Response(backdrop(level, across, up), mimetype="application/json", headers=headers)


@lru_cache(maxsize=16)
def backdrop(level: int, across: int, up: int) -> bytes:
    """The land, borders and towns of one square of the world, as JSON.

    The square reaches 2^level degrees from its centre. `across` and `up` give the longitude and
    latitude of that centre, in steps of a quarter of the reach.
    """
    reach = 2.0**level
    longitude, latitude = across * reach / 4, up * reach / 4
    lines = {
        layer: outlines(layer, longitude, latitude, reach, 2 * reach / _POINTS_ACROSS)
        .round(3)
        .ravel()
        for layer in _LAYERS
    }
    known, rows = towns(), towns_within(longitude, latitude, reach)
    x, y = near_longitude(known.longitude[rows], longitude).round(3), known.latitude[rows]
    cell = 2 * reach / _TOWN_CELLS
    _, largest = np.unique(np.floor(x / cell) + 1e6 * np.floor(y / cell), return_index=True)
    listed = [
        (known.name[rows[k]], x[k], y[k], known.population[rows[k]]) for k in np.sort(largest)
    ]
    return orjson.dumps(lines | {"towns": listed}, option=orjson.OPT_SERIALIZE_NUMPY)
