"""Answers a tab that was opened before an upgrade, and asks for callbacks that no longer exist."""

from collections.abc import Container
from typing import Any

from flask import Response, jsonify, request

_RELOAD = (
    "Ridethrough has been upgraded, so that was not done. Reload this page: your work is kept."
)


def answer_stale_tab(callbacks: Container[str]) -> Response | None:
    """None for any other request. The tab keeps its state, and stops sending its actions again."""
    if not request.path.endswith("/_dash-update-component"):
        return None
    body: Any = request.get_json(silent=True)
    try:
        if body["output"] in callbacks:
            return None
        asked = body["inputs"][0]["value"]
        state = asked["state"] | {"answered": max(number for number, *_ in asked["actions"])}
    except (LookupError, TypeError, ValueError):
        return Response(status=204)  # to Dash, nothing has changed
    reply = {"state": state, "effects": [{"name": "toast", "text": _RELOAD, "kind": "error"}]}
    return jsonify(multi=True, response={"reply": {"data": reply}})
