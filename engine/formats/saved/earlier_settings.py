"""The studies' settings in a scenario file of version 1, 2 or 3, as version 4 holds them.

Version 1 knew only the paper's typhoon. The plans of version 2 had other defaults. Version 3 has
one number of crews for all footprints, does not say which maps are ShakeMaps, could ignore
damage to what was already out, and had a second name for the cascades' profile.
"""

from typing import Any

from engine.formats.saved.earlier_footprints import footprints_of_version_3

_OF_VERSION_1 = {"typhoon": {"model": "paper"}, "typhoon-risk": {"model": "paper"}}
_PLAN_OF_VERSION_2 = {"against": "hilp", "value_per_mwh": 10_000}
_OFFERS_OF_VERSION_2 = {
    "storage": {"unit_cost": 0.9, "size": 50},
    "parallel": {"unit_cost": 1.2, "size": 1},
    "harden": {"unit_cost": 0.25, "size": 5},
} | {kind: {"allowed": False, "unit_cost": cost, "size": size} for kind, cost, size in (
    ("line", 1.4, 300), ("uprate", 0.242, 50), ("bury", 4.6, 1),
)}  # fmt: skip


def as_in_version_4(settings: dict[str, dict[str, Any]], version: int) -> dict[str, dict[str, Any]]:
    if version == 1:
        settings = settings | {
            study: values | settings.get(study, {}) for study, values in _OF_VERSION_1.items()
        }
    if version <= 2 and (plan := settings.get("plan")):
        own = plan.get("options", {})
        options = _OFFERS_OF_VERSION_2 | own if isinstance(own, dict) else own
        settings = settings | {"plan": _PLAN_OF_VERSION_2 | plan | {"options": options}}
    if version <= 3:
        settings = without_keys(settings, "repeat_damage")
        if cascade := settings.get("cascade"):
            settings = settings | {"cascade": _with_one_profile(cascade)}
        if drawn := settings.get("hazard"):
            settings = settings | {"hazard": footprints_of_version_3(drawn)}
    return settings


def _with_one_profile(cascade: dict[str, Any]) -> dict[str, Any]:
    others = {key: value for key, value in cascade.items() if key != "profile"}
    return ({"load_profile": cascade["profile"]} if cascade.get("profile") else {}) | others


def without_keys(values: dict[str, Any], *keys: str) -> dict[str, Any]:
    """At any depth, since a plan or a comparison may hold a hazard's settings among its own."""
    return {
        key: without_keys(value, *keys) if isinstance(value, dict) else value
        for key, value in values.items()
        if key not in keys
    }
