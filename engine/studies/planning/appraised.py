"""A project's benefit beside its cost, and how far its inputs may be off before it stops paying."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import pandas as pd
import scipy  # which loads `optimize` only when it is used

from engine.arrays import Floats
from engine.sampling.estimates import Estimate, difference, scaled, shifted
from engine.studies.planning.money import PAYS, Appraisal, verdict_on
from engine.studies.planning.projects import Candidate
from engine.studies.risk.year import Year
from engine.studies.shared_settings import Money

FAILING_SHARE = 0.5  # how likely failures are in the case of a sturdier grid
_HIGHEST_DISCOUNT = 1.0
SENSITIVITY_COLUMNS = [
    "input", "worse_case", "net_benefit_worse", "better_case", "net_benefit_better", "break_even", "unit",
]  # fmt: skip


class TriedAssumption(NamedTuple):
    """An uncertain assumption of a hazard, simulated with another likely value."""

    title: str
    value: str  # in words
    share: float  # of the saving, with that value


@dataclass(frozen=True)
class Appraised:
    """One project or a whole plan, in millions. Its benefit is the present value of the losses
    that it avoids, less that of its upkeep and renewals."""

    projects: Sequence[Candidate]
    appraisal: Appraisal
    saved: Estimate  # in a year
    saved_mwh: Estimate  # in a year
    by_duration_mwh: Floats  # the `energy_by_duration` that is saved in a year
    late: float  # the part of `saved` that is load after an outage's first day
    repairs: float  # the part of `saved` that is repairs
    sturdier_share: float = 1.0  # of `saved`, with failures `FAILING_SHARE` times as likely
    tried: Sequence[TriedAssumption] = ()

    @classmethod
    def between(
        cls, without: Year, built: Year, projects: Sequence[Candidate], appraisal: Appraisal
    ) -> "Appraised":
        fall_mwh = without.by_duration_mwh() - built.by_duration_mwh()
        late = float((fall_mwh * without.values.prices)[..., -1].sum())
        repairs = difference(*(one.total(lambda own: own.repair_cost) for one in (without, built)))
        saved, saved_mwh = (
            difference(without.cost(), built.cost()),
            difference(without.energy(), built.energy()),
        )
        return cls(projects, appraisal, saved, saved_mwh, fall_mwh, late, repairs.value)

    @property
    def cost(self) -> float:
        return round(float(sum(one.cost for one in self.projects)), 9)

    @property
    def upkeep(self) -> float:
        return float(sum(one.running_cost(self.appraisal) for one in self.projects))

    @property
    def avoided(self) -> Estimate:
        return scaled(self.saved, self.appraisal.annuity)

    @property
    def benefit(self) -> Estimate:
        return shifted(self.avoided, -self.upkeep)

    @property
    def net_benefit(self) -> Estimate:
        return shifted(self.benefit, -self.cost)

    @property
    def ratio(self) -> Estimate:
        return scaled(self.benefit, 1 / self.cost) if self.cost else Estimate(math.nan)

    @property
    def verdict(self) -> str:
        return verdict_on(self.net_benefit)

    def net_if(
        self,
        value: float = 1,
        late: float = 1,
        rate: float = 1,
        failing: float = 1,
        cost: float = 1,
        discount: float | None = None,
    ) -> float:
        """The net benefit with factors on the value of lost load, its value after the first day, the
        hazards' rates, the chance of failure and the cost, or at another discount rate.

        In the chance of failure, the saving is taken as a power law through its two known points.
        """
        other = (
            self
            if discount is None
            else replace(self, appraisal=self.appraisal._replace(discount=discount))
        )
        lost_load = self.saved.value - self.repairs + (late - 1) * self.late
        saved = rate * (value * lost_load + self.repairs) * failing**self._power
        return float(saved * other.appraisal.annuity - cost * (self.cost + other.upkeep))

    @property
    def _power(self) -> float:
        return math.log(max(self.sturdier_share, 1e-9)) / math.log(FAILING_SHARE)

    def adverse_cases(self) -> dict[str, float]:
        """The net benefit in each, by the input that is changed."""
        return {
            "Value of lost load": self.net_if(value=0.5),
            "Cost of long outages": self.net_if(late=0.5),
            "Hazard rate": self.net_if(rate=0.5),
            "Fragility": self.net_if(failing=FAILING_SHARE),
            "Cost": self.net_if(cost=1.5),
            "Discount rate": self.net_if(discount=self.appraisal.discount + 0.03),
        } | {one.title: self.net_if(rate=one.share) for one in self.tried if one.share <= 1}

    @property
    def always_pays(self) -> bool:
        """In each adverse case, and beyond chance."""
        return self.verdict == PAYS and min(self.adverse_cases().values()) > 0

    def sensitivity(self, values: Money) -> pd.DataFrame:
        """Each input by itself: for the worse, for the better, and where the net benefit is zero."""
        net, avoided, whole = self.net_benefit.value, self.avoided.value, self.cost + self.upkeep
        discount, worse = self.appraisal.discount, self.adverse_cases()
        needed = whole / avoided if avoided > 0 and whole > 0 else math.nan
        failing = needed ** (1 / self._power) if needed < 1 and self._power > 0.05 else math.nan

        def factor_on(part: float) -> float:
            """The factor on this part of the yearly saving at which the net benefit is zero."""
            return max(1 - net / (part * self.appraisal.annuity), 0) if part > 1e-12 else math.nan

        value = factor_on(self.saved.value - self.repairs), "× the values"
        if values.value_per_mwh is not None:
            value = value[0] * values.value_per_mwh, f"{values.currency}/MWh"
        lower = max(discount - 0.03, 0)
        inputs = [
            ("Value of lost load", "Half", "Double", self.net_if(value=2), *value),
            ("Cost of long outages", "Half", "Double", self.net_if(late=2), factor_on(self.late), "× the later cost"),
            ("Hazard rate", "Half", "Double", self.net_if(rate=2), needed, "× the rates"),
            ("Fragility", "Half", "", math.nan, failing, "× the failures"),
            ("Cost", "50 % more", "25 % less", self.net_if(cost=0.75), 1 / needed, "× the cost"),
            ("Discount rate", f"{100 * discount + 3:g} %", f"{100 * lower:g} %", self.net_if(discount=lower),
             self._return_percent(), "%"),
        ]  # fmt: skip
        rows: list[tuple[object, ...]] = []
        for name, case, other_case, other_net, *even in inputs:
            sides = [(case, worse[name]), (other_case, other_net)]
            if other_net < worse[name]:  # as a lower discount rate is, if upkeep exceeds the saving
                sides.reverse()
            rows.append((name, *sides[0], *sides[1], *even))
        for one in self.tried:
            tried, untried = (one.value, self.net_if(rate=one.share)), ("", math.nan)
            sides = [tried, untried] if one.share <= 1 else [untried, tried]
            rows.append((one.title, *sides[0], *sides[1], math.nan, ""))
        return pd.DataFrame(rows, columns=SENSITIVITY_COLUMNS)

    def _return_percent(self) -> float:
        """The internal rate of return, if it is from 0 to 100 %."""
        if not self.net_if(discount=0) > 0 > self.net_if(discount=_HIGHEST_DISCOUNT):
            return math.nan
        return 100 * float(
            scipy.optimize.brentq(lambda rate: self.net_if(discount=rate), 0, _HIGHEST_DISCOUNT)
        )
