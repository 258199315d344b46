"""Tells a change of prices, rates or names from one that changes what the events lose."""

from typing import Any

from engine.consequence.valuation import MONEY
from engine.hazards.catalogue import HAZARDS
from engine.project.inputs import inputs_of
from engine.project.project import Project

_NAMES_AND_RATES = ("name", "title", "rates", "events_per_year", "has_rate")


def is_only_repriced(study: str, before: Project, after: Project) -> bool:
    """Whether the study's inputs differ in nothing but money, rates and names."""
    return _without_prices(study, before) == _without_prices(study, after)


def _without_prices(study: str, project: Project) -> tuple[str, Any]:
    inputs = inputs_of(project, study)
    parts = [inputs.settings, *((inputs.year.sampling, *inputs.year.alike) if inputs.year else ())]
    money = [
        key
        for key, info in type(inputs.settings).model_fields.items()
        if info.json_schema_extra and info.json_schema_extra["place"] == MONEY
    ]
    rates = [key for hazard in HAZARDS.values() for key in hazard.settings_type.RATE_FROM]
    plain = [part.model_dump(mode="json") for part in parts]
    return inputs.scenario.fingerprint, _without(plain, {*money, *_NAMES_AND_RATES}, set(rates))


def _without(plain: Any, keys: set[str], rates: set[str]) -> Any:
    """At any depth. Of the `rates`, those that are more than a number stay, as maps and tracks do."""
    if isinstance(plain, list):
        return [_without(one, keys, rates) for one in plain]
    if not isinstance(plain, dict):
        return plain
    return {
        key: _without(value, keys, rates)
        for key, value in plain.items()
        if key not in keys and not (key in rates and isinstance(value, int | float | None))
    }
