"""From version 4 of the scenario file to version 5, which has a list of hazards.

Version 4 kept a dictionary for each study. All footprints stood in that of `hazard`, where they had
their curves in common. The money stood with the plan, and each of Risk, Plan and Compare had an
effort and a seed of its own. The names below are those of version 4, and must not follow the code.
"""

from typing import Any

from pydantic import BaseModel, ConfigDict

from engine.errors import excerpt
from engine.formats.saved.earlier_settings import without_keys

Values = dict[str, Any]

_HAZARDS = ("hilp", "typhoon", "typhoon-risk", "windstorm", "cascade")  # other than footprints
_OF_ONE_FOOTPRINT = {
    "name", "kind", "path", "area", "circle", "width_km", "radius_km", "maps", "intensity", "hours",
    "return_years", "per_year", "by_period", "whole_curve", "slope", "one_event", "event_km",
    "separate", "crews", "aid_crews", "aid_hours", "surge", "made_up",
}  # fmt: skip
_SHARED = {
    "currency", "outage_hours", "value_per_mwh", "critical_value_per_mwh", "residential_share",
    *(f"{who}_{when}_per_mwh" for who in ("residential", "business") for when in ("2h", "8h", "24h", "later")),
    "effort", "seed", "samples",
}  # fmt: skip
_PLAN_LIMITS = ("budget", "target", "critical_target", "der_budget_mw")


class _Study(BaseModel):
    """A subclass names the parts that the migration takes apart. `model_extra` has the rest."""

    model_config = ConfigDict(extra="allow")

    @property
    def rest(self) -> Values:
        return dict(self.model_extra or {})


class _Footprints(_Study):
    others: list[Values] = []
    use: str | None = None


class _Risk(_Study):
    setups: Any = None  # it was never read from a file


class _Plan(_Risk):
    against: str | None = None
    hazard: Values = {}


class _Compare(_Study):
    effort: float | None = None
    scenarios: Any = None  # it was never read from a file
    hazards: dict[str, Values] = {}


def as_in_version_5(settings: dict[str, Values]) -> Values:
    """The parts of a document that take the place of `settings`.

    `rates` and `events_per_year` stay with the plan. Reading them sets the hazards' rates, as
    typing them does.
    """
    # These only sized a study's work, which it now does by itself.
    studies = without_keys(settings, "ranked_samples", "rough", "yearly_samples")
    risk = _Risk.model_validate(studies.get("risk", {}))
    plan = _Plan.model_validate(studies.get("plan", {}))
    compare = _Compare.model_validate(studies.get("compare", {}))
    # A comparison or a plan could have settings of a hazard that its page did not have.
    against, warnings = _only_hazard_of(plan), list[str]()
    others = [("compare", *one) for one in compare.hazards.items()]
    for study, kind, values in (*others, ("plan", against, plan.hazard)):
        if kind and values:
            warnings += _replaced(studies.get(kind, {}), values, study, f" of {kind}")
            studies[kind] = studies.get(kind, {}) | values
    hazards = [
        {"kind": kind, "settings": studies.pop(kind)} for kind in _HAZARDS if studies.get(kind)
    ]
    footprints, in_hand = _footprints(studies.pop("hazard", {}))
    yearly = {
        # Its effort was on a scale of its own, with a default of 2.
        "compare": compare.rest
        | ({"effort": max(compare.effort / 2, 0.01)} if compare.effort else {}),
        "risk": risk.rest,
        "plan": _plan(plan),
    }
    shared: Values = {}
    for study, values in yearly.items():  # where they differ, the last of them wins
        own = {key: value for key, value in values.items() if key in _SHARED}
        warnings += _replaced(shared, own, study)
        shared |= own
        studies[study] = {key: value for key, value in values.items() if key not in _SHARED}
    return {
        "hazards": hazards + [{"kind": "hazard", "settings": one} for one in footprints],
        "footprint_in_hand": in_hand,
        "shared": shared,
        "studies": {study: values for study, values in studies.items() if values},
        **({"opening_warnings": warnings} if warnings else {}),
    }


def _replaced(earlier: Values, later: Values, study: str, whose: str = "") -> list[str]:
    """A warning for each setting of which the file has two values. The `later` one is kept."""
    return [
        f"This project had more than one value of {key}{whose}, and now keeps one for all studies. "
        f"That of {study.capitalize()}, {excerpt(value)}, has taken the place of "
        f"{excerpt(earlier[key])}."
        for key, value in later.items()
        if earlier.get(key, value) != value
    ]


def _footprints(values: Values) -> tuple[list[Values], int]:
    """Each footprint with all of its settings, and the stream of the one in hand."""
    if not values:
        return [], 0
    kept = _Footprints.model_validate(values)
    common = {key: value for key, value in kept.rest.items() if key not in _OF_ONE_FOOTPRINT}
    others = [common | one | {"stream": at} for at, one in enumerate(kept.others, 1)]
    used = (
        one["stream"]
        for one in others
        if kept.use and str(one.get("name")).casefold() == kept.use.casefold()
    )
    return [kept.rest, *others], next(used, 0)


def _only_hazard_of(plan: _Plan) -> str | None:
    """The one hazard that a plan was against, or None if it was against all of them.

    A goal other than net benefit meant `hilp`. So did a budget or a target with nothing else.
    """
    values = plan.rest
    if plan.against:
        return None if plan.against == "all" else plan.against
    if values.get("goal"):
        return None if values["goal"] == "net-benefit" else "hilp"
    is_limited = any(values.get(key) is not None for key in _PLAN_LIMITS)
    return "hilp" if is_limited and not (values.get("projects") or values.get("hazards")) else None


def _plan(plan: _Plan) -> Values:
    """With the hazard and the goal that it had, since a limit no longer implies either."""
    values, against = plan.rest, _only_hazard_of(plan)
    if not against:
        values.pop("events_per_year", None)  # such a plan refused to run
        return values
    goal = values.get("goal") or "expected"
    if (against, goal) == ("hazard", "net-benefit") and values.get("events_per_year") is None:
        return values | {"hazards": ["hazard"]}  # it was against every footprint, and not only one
    return values | {"against": against, "goal": goal}
