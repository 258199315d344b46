"""A GIS file on the planner's own disk, with the files that belong to it."""

import io
import zipfile
from pathlib import Path

from engine.formats.archives import check_unpacked_size
from engine.formats.text import read_bytes
from engine.limits import MOST_UNPACKED_BYTES

SIDE_FILES = (".shx", ".dbf", ".prj", ".cpg", ".tfw", ".tifw", ".wld", ".hdr", ".aux.xml")
_HAVE_SIDE_FILES = (".shp", ".tif", ".tiff", ".asc", ".flt", ".bil")


def read_with_side_files(path: Path) -> bytes:
    """As a zip, if it has side files or is the folder of a geodatabase or an Esri grid."""
    if path.is_dir() and (path.suffix.lower() == ".gdb" or (path / "hdr.adf").exists()):
        parts = [one for one in sorted(path.iterdir()) if one.is_file()]
    elif path.is_file() and path.suffix.lower() in _HAVE_SIDE_FILES:
        names = {
            f"{start}{ending}".lower() for start in (path.stem, path.name) for ending in SIDE_FILES
        }
        parts = [path, *(one for one in sorted(path.parent.iterdir()) if one.name.lower() in names)]
    else:
        return read_bytes(path)
    size = sum(one.stat().st_size for one in parts)
    if parts == [path] or (size > MOST_UNPACKED_BYTES and path.suffix.lower().startswith(".tif")):
        return read_bytes(path)
    check_unpacked_size(size)
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for one in parts:
            archive.writestr(one.relative_to(path.parent).as_posix(), read_bytes(one))
    return file.getvalue()
