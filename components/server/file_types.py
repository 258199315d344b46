"""The types of the files that a page loads.

Python takes them from the system, and on Windows the registry may call a script `text/plain`,
which a browser refuses to run. Correcting Python's table is not enough: importing openpyxl
reads it afresh.
"""

from pathlib import PurePosixPath

from flask import Response, request

_FOLDERS = ("/assets/", "/_dash-component-suites/")
_TYPES = {
    ".css": "text/css",
    ".js": "text/javascript",
    ".json": "application/json",
    ".mjs": "text/javascript",
    ".png": "image/png",
    ".svg": "image/svg+xml",
    ".woff2": "font/woff2",
}


def set_file_type(response: Response) -> Response:
    suffix = PurePosixPath(request.path).suffix
    if request.path.startswith(_FOLDERS) and suffix in _TYPES and response.status_code < 400:
        response.mimetype = _TYPES[suffix]
    return response
