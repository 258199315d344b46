"""The settings that one power flow and a list of contingencies have in common."""

from engine.settings import StudySettings, setting
from engine.solver.power_flow.rules import USUAL_RULES, FlowRules
from engine.solver.power_flow.trips import USUAL_TRIP_AT
from engine.validation import SHARE


class FlowSettings(StudySettings):
    trip_at: float | None = setting(
        USUAL_RULES.trip_at,
        "Trips above",
        "The loading above which a branch trips, as a share of its normal rating. Unless you set it, "
        f"a branch trips above its highest emergency rating, or at {100 * USUAL_TRIP_AT:g} % if it has none.",
        unit=SHARE,
        place="more",
        unset="Emergency",
        ge=0.5,
        le=10,
    )
    reactive_limits: bool = setting(
        USUAL_RULES.reactive_limits,
        "Reactive limits",
        "Whether a unit that reaches its reactive limit stops holding its voltage. It applies "
        "under AC flow, before any redispatch.",
        place="more",
    )
    slack_limits: bool = setting(
        USUAL_RULES.slack_limits,
        "Slack limits",
        "Whether the slack unit is kept within its range before any redispatch. The other units "
        "then share the power that it cannot give or take.",
        place="more",
    )

    @property
    def rules(self) -> FlowRules:
        return FlowRules(self.reactive_limits, self.slack_limits, self.trip_at)
