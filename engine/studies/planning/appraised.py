"""A project's benefit beside its cost, and how far its inputs may be off before it stops paying."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd
import scipy  # which loads `optimize` only when it is used

from engine.sampling.estimates import Estimate, difference, scaled, shifted
from engine.studies.planning.money import Appraisal
from engine.studies.planning.projects import Project
from engine.studies.risk.year import Year

FAILING_SHARE = 0.5  # how likely failures are in the case of a sturdier grid
_HIGHEST_DISCOUNT = 1.0


@dataclass(frozen=True)
class Appraised:
    """One project or a whole plan, in millions. Its benefit is the present value of the losses
    that it avoids, less that of its upkeep and renewals."""

    projects: Sequence[Project]
    appraisal: Appraisal
    saved: Estimate  # in a year
    saved_mwh: Estimate  # in a year
    by_class_mwh: tuple[float, float]  # weighted: of other load, and of critical load
    repairs: float  # the part of `saved` that is repairs
    sturdier_share: float = 1.0  # of `saved`, with failures `FAILING_SHARE` times as likely

    @classmethod
    def between(
        cls, without: Year, built: Year, projects: Sequence[Project], appraisal: Appraisal
    ) -> "Appraised":
        def fall(column: int) -> float:
            each = (
                one.total(lambda own: without.values.by_class(own.energy_mwh)[:, column])
                for one in (without, built)
            )
            return difference(*each).value

        repairs = difference(*(one.total(lambda own: own.repair_cost) for one in (without, built)))
        saved, saved_mwh = (
            difference(without.cost(), built.cost()),
            difference(without.energy(), built.energy()),
        )
        return cls(projects, appraisal, saved, saved_mwh, (fall(0), fall(1)), repairs.value)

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

    def net_if(
        self,
        value: float = 1,
        rate: float = 1,
        failing: float = 1,
        cost: float = 1,
        discount: float | None = None,
    ) -> float:
        """The net benefit with factors on the value of lost load, the hazards' rates, the chance of
        failure and the cost, or at another discount rate.

        In the chance of failure, the saving is taken as a power law through its two known points.
        """
        other = (
            self
            if discount is None
            else replace(self, appraisal=self.appraisal._replace(discount=discount))
        )
        saved = (
            rate * (value * (self.saved.value - self.repairs) + self.repairs) * failing**self._power
        )
        return float(saved * other.appraisal.annuity - cost * (self.cost + other.upkeep))

    @property
    def _power(self) -> float:
        return math.log(max(self.sturdier_share, 1e-9)) / math.log(FAILING_SHARE)

    def adverse_cases(self) -> dict[str, float]:
        """The net benefit in each, by the input that is changed."""
        return {
            "Value of lost load": self.net_if(value=0.5),
            "Hazard rate": self.net_if(rate=0.5),
            "Fragility": self.net_if(failing=FAILING_SHARE),
            "Cost": self.net_if(cost=1.5),
            "Discount rate": self.net_if(discount=self.appraisal.discount + 0.03),
        }

    @property
    def always_pays(self) -> bool:
        """In each adverse case, and beyond chance."""
        net = self.net_benefit
        return min(net.value if net.low is None else net.low, *self.adverse_cases().values()) > 0

    def sensitivity(self, value_per_mwh: float, currency: str) -> pd.DataFrame:
        """Each input by itself: for the worse, for the better, and where the net benefit is zero."""
        avoided, whole, discount = (
            self.avoided.value,
            self.cost + self.upkeep,
            self.appraisal.discount,
        )
        of_repairs = self.repairs * self.appraisal.annuity
        needed = whole / avoided if avoided > 0 and whole > 0 else math.nan
        value = (
            (whole - of_repairs) / (avoided - of_repairs)
            if avoided - of_repairs > 1e-12
            else math.nan
        )
        failing = needed ** (1 / self._power) if needed < 1 and self._power > 0.05 else math.nan
        lower = max(discount - 0.03, 0)
        rows = [
            (
                "Half",
                "Double",
                self.net_if(value=2),
                max(value, 0) * value_per_mwh,
                f"{currency}/MWh",
            ),
            ("Half", "Double", self.net_if(rate=2), needed, "× the rates"),
            ("Half", "", math.nan, failing, "× the failures"),
            ("50 % more", "25 % less", self.net_if(cost=0.75), 1 / needed, "× the cost"),
            (
                f"{100 * discount + 3:g} %",
                f"{100 * lower:g} %",
                self.net_if(discount=lower),
                self._return_percent(),
                "%",
            ),
        ]
        table = pd.DataFrame(
            rows, columns=["worse_case", "better_case", "net_benefit_better", "break_even", "unit"]
        )
        adverse = self.adverse_cases()
        table.insert(0, "input", list(adverse))
        table.insert(2, "net_benefit_worse", list(adverse.values()))
        return table

    def _return_percent(self) -> float:
        """The internal rate of return, if it is from 0 to 100 %."""
        if not self.net_if(discount=0) > 0 > self.net_if(discount=_HIGHEST_DISCOUNT):
            return math.nan
        return 100 * float(
            scipy.optimize.brentq(lambda rate: self.net_if(discount=rate), 0, _HIGHEST_DISCOUNT)
        )
