"""The settings for repairs after wind, and the repair times of the windstorm paper.

Windstorms and the paper's typhoon model use those times. For the field model's, see `wind.py`.
"""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.consequence.damage import Damage
from engine.consequence.settings import RestorationSettings
from engine.measures.measure import WIND_STRENGTH, Measure
from engine.settings import setting

LINE, TOWER = "Line", "Tower"  # the kinds of damage


class WindRepairSettings(RestorationSettings):
    line_repair_hours: float = setting(
        10,
        "Line repair",
        "The mean time to repair a line in calm weather. After a stronger wind it is multiplied "
        "by a factor (assumed).",
        unit="h",
        place="repair",
        gt=0,
        le=10_000,
    )
    tower_repair_hours: float = setting(
        50,
        "Tower repair",
        "The mean time to repair a tower in calm weather. After a stronger wind it is multiplied "
        "by a factor (assumed).",
        unit="h",
        place="repair",
        gt=0,
        le=10_000,
    )
    safe_wind_ms: float | None = setting(
        None,
        "Crews wait above",
        "No repair starts in more wind than this.",
        unit="m/s",
        place="repair",
        unset="Never",
        ge=0,
    )

    def feels(self, measure: type[Measure]) -> bool:
        return super().feels(measure) or measure.acts_on == WIND_STRENGTH

    def idle_groups(self) -> tuple[str, ...]:
        return ("units",)  # wind breaks none


def work_hours(mean_hours: Floats, wind_ms: Floats, draws: Floats) -> Floats:
    """Equation (6) of the windstorm paper: an exponential multiple of the mean time to repair,
    truncated to 1–3, 3–5 or 5–7 for wind up to 20, up to 40, or over 40 m/s."""
    least = 1 + 2 * np.searchsorted([20, 40], wind_ms)
    return np.asarray(mean_hours * (least - np.log1p(draws * np.expm1(-2))))


@dataclass(frozen=True, eq=False)
class WaitForCalm:
    """An event's `safe_from`: crews start only once the wind at the line has dropped."""

    wind_ms: Floats  # (branches, steps)
    step_hours: float
    safe_wind_ms: float

    def __call__(self, damage: Damage, hour: float) -> float:
        step = int(hour / self.step_hours + 1e-9)
        calm = np.r_[self.wind_ms[damage.components[0], step:] <= self.safe_wind_ms, True]
        return hour if calm[0] else max(hour, (step + int(calm.argmax())) * self.step_hours)
