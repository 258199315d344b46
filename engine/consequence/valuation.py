"""What lost load costs, by class of customer and by how long it is out. Every study counts money here."""

from typing import Any, Self

import numpy as np
from pydantic import model_validator

from engine.arrays import Floats
from engine.consequence.durations import (
    BAND_EDGES_HOURS,
    BUSINESS,
    MIXED,
    RESIDENTIAL,
    SHAPE,
    band_hours,
)
from engine.settings import StudySettings, setting
from engine.validation import SHARE

MONEY, LOST_LOAD_COSTS = "money", "cost of lost load"  # groups of settings
SURVEY = "LBNL's ICE Calculator 2"
FLAT_VALUE, FLAT_VALUE_SOURCE = 35_000, "Public Utility Commission of Texas, 2024"
SURVEYED_HOURS = (2, 8, 24)
CUSTOMER_NAMES = ("residential", "business")  # in the order of RESIDENTIAL and BUSINESS


def _surveyed(default: float, customers: str, hours: int) -> Any:
    return setting(
        default,
        f"{customers}, {hours} h",
        f"The cost of each MWh that is lost, averaged over an outage of {hours} hours. "
        f"It is from {SURVEY}, in USD of 2025, at second hand.",
        unit="per MWh",
        place=LOST_LOAD_COSTS,
        ge=0,
        le=1e12,
    )


def _after_a_day(customers: str) -> Any:
    return setting(
        None,
        f"{customers}, later",
        "The cost of each MWh that is lost after the first day. No survey covers outages that "
        "long, so the cost of hours 8 to 24 is used (assumed).",
        unit="per MWh",
        place=LOST_LOAD_COSTS,
        unset="As 8 to 24 h",
        ge=0,
        le=1e12,
    )


class Valuation(StudySettings):
    value_per_mwh: float | None = setting(
        None,
        "Flat value of lost load",
        "One value of lost load for every customer and every duration. For comparison, that of "
        f"the {FLAT_VALUE_SOURCE}, is {FLAT_VALUE:,} USD.",
        unit="per MWh",
        place=MONEY,
        unset="By duration",
        ge=0,
        le=1e12,
    )
    critical_value_per_mwh: float | None = setting(
        None,
        "Of critical load",
        "One value of lost load for the loads that are marked critical, however long the outage lasts.",
        unit="per MWh",
        place=MONEY,
        unset="The same",
        ge=0,
        le=1e12,
    )
    residential_share: float = setting(
        0.4,
        "Residential load",
        "The residential share of the load, at buses for which the file gives none (assumed). The "
        "rest is business: commerce and industry.",
        unit=SHARE,
        place=LOST_LOAD_COSTS,
        ge=0,
        le=1,
    )
    residential_2h_per_mwh: float = _surveyed(5_030, "Residential", 2)
    residential_8h_per_mwh: float = _surveyed(3_070, "Residential", 8)
    residential_24h_per_mwh: float = _surveyed(2_180, "Residential", 24)
    residential_later_per_mwh: float | None = _after_a_day("Residential")
    business_2h_per_mwh: float = _surveyed(100_000, "Business", 2)
    business_8h_per_mwh: float = _surveyed(52_000, "Business", 8)
    business_24h_per_mwh: float = _surveyed(31_000, "Business", 24)
    business_later_per_mwh: float | None = _after_a_day("Business")

    @model_validator(mode="after")
    def _longer_outages_cost_more(self) -> Self:
        for customers in CUSTOMER_NAMES:
            for band in np.flatnonzero(self._band_prices(customers) < 0)[:1]:
                shorter, longer = SURVEYED_HOURS[band - 1 : band + 1]
                raise ValueError(
                    f"a {customers} outage of {longer} hours would cost less in all than one of {shorter}; "
                    f"raise the cost per MWh at {longer} hours, or lower that at {shorter}"
                )
        return self

    def idle_groups(self) -> tuple[str, ...]:
        return () if self.value_per_mwh is None else (LOST_LOAD_COSTS,)

    def surveyed_prices(self, customers: str) -> list[float]:
        """Per MWh, averaged over an outage of each of `SURVEYED_HOURS`."""
        return [getattr(self, f"{customers}_{hours}h_per_mwh") for hours in SURVEYED_HOURS]

    def later_price(self, customers: str) -> float | None:
        """Per MWh after the first day, if it is set."""
        price: float | None = getattr(self, f"{customers}_later_per_mwh")
        return price

    def _band_prices(self, customers: str) -> Floats:
        """Per MWh within each band: the rise in an outage's whole cost, over the band's hours."""
        edges, later = BAND_EDGES_HOURS[:-1], self.later_price(customers)
        prices = np.diff(edges * [0, *self.surveyed_prices(customers)]) / np.diff(edges)
        return np.append(prices, prices[-1] if later is None else later)

    @property
    def prices(self) -> Floats:
        """Millions per MWh, in the shape of an event's `energy_by_duration`."""
        prices, share = np.empty(SHAPE), self.residential_share
        residential, business = map(self._band_prices, CUSTOMER_NAMES)
        prices[:, RESIDENTIAL], prices[:, BUSINESS] = residential, business
        prices[:, MIXED] = share * residential + (1 - share) * business
        if self.value_per_mwh is not None:
            prices[:] = self.value_per_mwh
        if self.critical_value_per_mwh is not None:
            prices[1] = self.critical_value_per_mwh
        return prices / 1e6

    def cost_of(self, energy_mwh: Floats) -> Floats:
        """Millions, of any number of arrays of `energy_by_duration`."""
        return np.tensordot(energy_mwh, self.prices, len(SHAPE))

    def cost_of_a_mw(self, hours: float) -> Floats:
        """(2, customers): millions, of one MW that is out for so long."""
        return self.prices @ band_hours(np.array([hours]))[0]

    def unmixed(self, energy_mwh: Floats) -> Floats:
        """(2, `CUSTOMER_NAMES`, bands): an `energy_by_duration` with its mixed load shared out."""
        shares = np.array([[self.residential_share], [1 - self.residential_share]])
        return np.asarray(energy_mwh[:, :MIXED] + energy_mwh[:, MIXED, None] * shares)
