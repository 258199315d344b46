"""Footprints written as a GIS would write them. Rings are lists of (longitude, latitude)."""

import io
import json
import zipfile

import numpy as np
import pandas as pd
import pyogrio.raw
import pyproj
import rasterio
import rasterio.shutil
import shapefile
import shapely
from rasterio.features import rasterize


def box(west, south, east, north):
    return [(west, south), (west, north), (east, north), (east, south), (west, south)]


def projected(ring, projection):
    """With many points on each edge, so that it is the same shape there."""
    dense = shapely.get_coordinates(shapely.segmentize(shapely.LineString(ring), 0.02))
    to = pyproj.Transformer.from_crs(4326, projection, always_xy=True, force_over=True)
    return np.column_stack(to.transform(*dense.T)).tolist()


def geojson(*shapes, projection=None, kind="Polygon"):
    """Each shape is its points and its properties."""
    features = []
    for points, properties in shapes:
        points = projected(points, projection) if projection else points
        geometry = {"type": kind, "coordinates": [points] if kind == "Polygon" else points}
        features.append({"type": "Feature", "geometry": geometry, "properties": properties})
    crs = {"crs": {"type": "name", "properties": {"name": projection}}} if projection else {}
    return json.dumps({"type": "FeatureCollection", "features": features, **crs}).encode()


def zipped(files):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


def shapefile_parts(*shapes, projection="EPSG:4326"):
    parts = {suffix: io.BytesIO() for suffix in ("shp", "shx", "dbf")}
    with shapefile.Writer(**parts) as writer:
        for name in shapes[0][1]:
            writer.field(name, "N", decimal=4)
        for ring, properties in shapes:
            writer.poly([projected(ring, projection)])
            writer.record(**properties)
    files = {f"zones.{suffix}": file.getvalue() for suffix, file in parts.items()}
    return files | {"zones.prj": pyproj.CRS(projection).to_wkt("WKT1_ESRI").encode()}


def kml(*shapes):
    marks = "".join(
        "<Placemark><ExtendedData>"
        + "".join(
            f'<Data name="{name}"><value>{value}</value></Data>' for name, value in own.items()
        )
        + "</ExtendedData><Polygon><outerBoundaryIs><LinearRing><coordinates>"
        + " ".join(f"{x},{y},0" for x, y in ring)
        + "</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark>"
        for ring, own in shapes
    )
    return (
        f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{marks}</Document></kml>'.encode()
    )


def geotiff(*shapes, around, projection="EPSG:4326", side=400, outside=0.0, unit=None, **profile):
    """Shapes are rings with their values, and the raster covers the ring `around`."""
    bounds = shapely.LineString(projected(around, projection or "EPSG:4326")).bounds
    wide, high = (bounds[2] - bounds[0]) / side, (bounds[3] - bounds[1]) / side
    transform = rasterio.Affine(wide, 0, bounds[0], 0, -high, bounds[3])
    drawn = [
        (shapely.Polygon(projected(ring, projection or "EPSG:4326")), value)
        for ring, value in shapes
    ]
    values = rasterize(drawn, (side, side), fill=outside, transform=transform, dtype="float32")
    with rasterio.MemoryFile() as file:
        sizes = {
            "width": side,
            "height": side,
            "count": 1,
            "dtype": "float32",
            "compress": "deflate",
        }
        with file.open(
            driver="GTiff", crs=projection, transform=transform, **sizes | profile
        ) as tiff:
            tiff.write(values, 1)
            tiff.units = [unit]
        return file.read()


def layer_by_gdal(path, *shapes, projection="EPSG:4326", kind="Polygon", **options):
    """Writes, or adds, a layer in the format that the path's ending names. Returns the path."""
    make = shapely.Polygon if kind == "Polygon" else shapely.LineString
    outlines = shapely.to_wkb([make(projected(points, projection)) for points, _ in shapes])
    columns = {
        name: pd.Series([own[name] for _, own in shapes]).to_numpy() for name in shapes[0][1]
    }
    pyogrio.raw.write(
        path,
        outlines,
        list(columns.values()),
        list(columns),
        crs=projection,
        geometry_type=kind,
        **options,
    )
    return path


def converted_by_gdal(tiff, path, driver, **options):
    with rasterio.MemoryFile(tiff) as file, file.open() as source:
        rasterio.shutil.copy(source, path, driver=driver, **options)
    return path


def bands(values, west=-96.1, north=30.15, cell=1 / 3, names=None, tags=None, **profile):
    """A GeoTIFF of one row of cells, with a band for each row of `values`."""
    values = np.array(values, profile.pop("dtype", "float32"), ndmin=2)
    sizes = {"width": values.shape[1], "height": 1, "count": len(values), "dtype": values.dtype}
    transform = rasterio.Affine(cell, 0, west, 0, -cell, north)
    with rasterio.MemoryFile() as file:
        with file.open(
            driver="GTiff", crs="EPSG:4326", transform=transform, **sizes | profile
        ) as tiff:
            tiff.write(values[:, None, :])
            tiff.descriptions = names or tiff.descriptions
            tiff.update_tags(1, **tags or {})
        return file.read()
