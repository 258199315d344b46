"""Serving under a path prefix, such as https://example.org/tools/grid/.

Routes are declared without the prefix. Only the addresses that the browser asks for have it.
"""

import os
import re
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from engine.errors import InputError, excerpt

PATH_PREFIX = "RIDETHROUGH_PATH_PREFIX"
_DASH_PREFIXES = (
    "DASH_REQUESTS_PATHNAME_PREFIX",
    "DASH_URL_BASE_PATHNAME",
    "DASH_ROUTES_PATHNAME_PREFIX",
)
_FOLDER_NAME = re.compile(r"[\w~-][\w.~-]*", re.ASCII)


def chosen_prefix(given: str | None = None) -> str:
    """The prefix in the form `/tools/grid`, or "" for none. It may also come from Dash's or
    gunicorn's own environment variables."""
    # Dash's are taken out of the environment, or it would move the routes as well.
    for_dash = [os.environ.pop(name, None) for name in _DASH_PREFIXES]
    choices = [given, os.environ.get(PATH_PREFIX), *for_dash, os.environ.get("SCRIPT_NAME")]
    text = next(filter(None, choices), "")
    path = text.strip("/")
    if not path:
        return ""
    if not all(_FOLDER_NAME.fullmatch(name) for name in path.split("/")):
        raise InputError(
            f"the path prefix {excerpt(text)} must be a path such as /tools/grid, "
            "of letters, digits and - _ . ~"
        )
    return f"/{path}"


def under_prefix(application: WSGIApplication, prefix: str) -> WSGIApplication:
    """Answers both a proxy that passes the prefix on, and one that takes it off."""

    def answer(request: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        path = request.get("PATH_INFO", "")
        if path == prefix or path.startswith(f"{prefix}/"):
            path = path.removeprefix(prefix)
        request["SCRIPT_NAME"], request["PATH_INFO"] = prefix, path or "/"
        return application(request, start_response)

    return answer
