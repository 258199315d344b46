"""Large maps from the file to a footprint on Texas, each beside the library's own reading of the file."""

import multiprocessing
import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pyogrio.raw
import rasterio
import shapely

from benchmarks.measure import duration
from engine.formats.bundled import bundled_network
from engine.formats.gis.side_files import read_with_side_files
from engine.hazards.drawn.settings import Settings
from engine.results import amount
from engine.scenario import Scenario
from engine.settings import File

UTM, WEST, NORTH, SIDE_M = "EPSG:32615", 200_000, 3_360_000, 120_000  # around Houston


def write_zones(path, count, corners):
    """Rough blobs on a lattice, in FEMA's zones."""
    random, across = np.random.default_rng(0), int(count**0.5) + 1
    step, turn = SIDE_M / across, np.linspace(0, 2 * np.pi, corners, endpoint=False)
    shapes = []
    for own in np.array_split(np.arange(count), count // 5000):
        radius = step * random.uniform(0.4, 0.5, (len(own), corners))
        x = WEST + step * (own % across)[:, None] + radius * np.cos(turn)
        y = NORTH - step * (own // across)[:, None] + radius * np.sin(turn)
        shapes += shapely.to_wkb(shapely.polygons(np.stack([x, y], axis=-1).round(1))).tolist()
    fields = {
        "FLD_ZONE": random.choice(["AE", "X", "AO", "VE"], count).astype(object),
        "DEPTH": np.full(count, -9999.0),
        **{f"OTHER_{at}": random.uniform(0, 50, count).round(1) for at in range(8)},
    }
    shapes = np.array(shapes, object)
    pyogrio.raw.write(
        path, shapes, list(fields.values()), list(fields), crs=UTM, geometry_type="Polygon"
    )


def write_raster(path, side):
    cell, rows = SIDE_M / side, 512
    profile = {
        "width": side,
        "height": side,
        "count": 1,
        "dtype": "float32",
        "tiled": True,
        "compress": "deflate",
    }
    transform = rasterio.Affine(cell, 0, WEST, 0, -cell, NORTH)
    with rasterio.open(
        path, "w", driver="GTiff", crs=UTM, transform=transform, zlevel=1, **profile
    ) as file:
        across = np.sin(np.arange(side, dtype=np.float32) * cell / 900)
        for row in range(0, side, rows):
            down = np.cos(np.arange(row, min(row + rows, side), dtype=np.float32) * cell / 700)
            values = (3 * np.outer(down, across)).clip(min=0).round(1)
            file.write(values, 1, window=((row, row + len(down)), (0, side)))


def read(path, kind):
    """In a process of its own: the seconds, the peak memory in MB, and the library's own seconds."""
    texas, began = Scenario(network=bundled_network("texas2000")), time.perf_counter()
    unit = {"flood": "m", "wind": "m/s"}[kind]
    Settings(kind=kind, unit=unit).read(File(read_with_side_files(path), path.name), texas)
    seconds, megabytes = (
        time.perf_counter() - began,
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3,
    )
    began = time.perf_counter()
    if path.suffix == ".tif":
        with rasterio.open(path) as file:
            for _, window in file.block_windows():
                file.read(1, window=window)
    else:
        shapely.from_wkb(pyogrio.raw.read(path)[2])
    return seconds, megabytes, time.perf_counter() - began


def apart(function, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(function, *arguments).result()


def rows():
    maps = [
        (
            f"50,000 flood zones of 100 corners, {name}",
            f"zones.{suffix}",
            write_zones,
            (50_000, 100),
            "10 s, 1 GB",
        )
        for name, suffix in (("shapefile", "shp"), ("GeoPackage", "gpkg"), ("GeoJSON", "geojson"))
    ]
    maps += [
        ("50,000 zones of 20 corners", "few.gpkg", write_zones, (50_000, 20), ""),
        ("500,000 of them", "many.gpkg", write_zones, (500_000, 20), "ten times that"),
        ("100 million cells", "depth.tif", write_raster, (10_000,), "10 s, 1 GB"),
        ("1,000 million cells", "more.tif", write_raster, (31_623,), "ten times that"),
    ]
    with tempfile.TemporaryDirectory() as folder:
        for title, name, write, size, aim in maps:
            apart(write, path := Path(folder, name), *size)
            for kind in ("flood", "wind") if path.suffix == ".tif" else ("flood",):
                seconds, megabytes, plain = apart(read, path, kind)
                yield (
                    title + f", as a {kind}" * (path.suffix == ".tif"),
                    f"{duration(seconds)}, {amount(megabytes, 'MB')}",
                    f"{amount(seconds / plain)} × reading all of it ({duration(plain)})",
                    aim,
                )
