"""The settings that one power flow and a list of contingencies have in common."""

from engine.settings import SHARE, StudySettings, setting
from engine.solver.power_flow.rules import USUAL_RULES, FlowRules
from engine.solver.power_flow.trips import USUAL_TRIP_AT


class FlowSettings(StudySettings):
    trip_at: float | None = setting(
        USUAL_RULES.trip_at,
        "Trips above",
        f"Of the normal rating. If unset: the highest emergency rating, or else {100 * USUAL_TRIP_AT:g} %.",
        unit=SHARE,
        place="more",
        unset="Emergency",
        ge=0.5,
        le=10,
    )
    reactive_limits: bool = setting(
        USUAL_RULES.reactive_limits,
        "Reactive limits",
        "Under AC flow, before redispatch: a unit at its reactive limit lets its voltage go.",
        place="more",
    )
    slack_limits: bool = setting(
        USUAL_RULES.slack_limits,
        "Slack limits",
        "Before redispatch: the other units share what would take the slack outside its range.",
        place="more",
    )

    @property
    def rules(self) -> FlowRules:
        return FlowRules(self.reactive_limits, self.slack_limits, self.trip_at)
