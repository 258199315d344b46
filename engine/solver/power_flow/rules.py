"""The limits that a power flow obeys before any operator acts."""

from typing import NamedTuple


class FlowRules(NamedTuple):
    # Under AC flow, a unit at its reactive limit stops holding its voltage.
    reactive_limits: bool = True
    slack_limits: bool = True  # the other units share what would take the slack outside its range
    trip_at: float | None = None  # a share of the normal rating: see `trips.trip_loadings`


USUAL_RULES = FlowRules()
