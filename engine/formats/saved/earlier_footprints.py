"""The footprints in a scenario file of version 3, as version 4 holds them."""

from typing import Any

_CREWS = ("crews", "aid_crews", "aid_hours")
_SHAKEMAP_PROJECTION = "EPSG:4326"  # a GeoTIFF's was kept as WKT


def footprints_of_version_3(values: dict[str, Any]) -> dict[str, Any]:
    """Each gets the crews that all of them shared, and a ShakeMap is marked as one event.

    What is malformed stays as it is, for the settings to refuse.
    """
    if isinstance(others := values.get("others"), list):
        crews = {key: values[key] for key in _CREWS if key in values}
        others = [crews | _marked(one) if isinstance(one, dict) else one for one in others]
        values = values | {"others": others}
    return _marked(values)


def _marked(footprint: dict[str, Any]) -> dict[str, Any]:
    if not isinstance(maps := footprint.get("maps"), list):
        return footprint
    return footprint | {
        "maps": [
            one | {"one_event": True}
            if isinstance(one, dict) and one.get("projection") == _SHAKEMAP_PROJECTION
            else one
            for one in maps
        ]
    }
