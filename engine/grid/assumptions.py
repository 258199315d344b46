"""The assumptions that most change how robust a grid looks: which ratings apply, which islands
survive, and what wind and solar plants can give."""

from typing import Literal, NamedTuple

import numpy as np

from engine.errors import counted
from engine.grid.fuels import is_solar, is_wind_or_solar
from engine.grid.network import IslandRule, Network

Rating = Literal["a", "b", "c"]
Renewables = Literal["nameplate", "scheduled"]

# Shares of nameplate for units whose file has no schedule: about those of the bundled year's
# hundred hours of highest load.
_UNSCHEDULED_SOLAR, _UNSCHEDULED_WIND = 0.5, 0.1

_WORDS = {
    "a": "normal ratings (A)",
    "b": "emergency ratings (B)",
    "c": "short-term emergency ratings (C)",
    "all": "every island surviving",
    "grid-forming": "only grid-forming islands surviving",
    "largest": "only the largest island surviving",
    "nameplate": "wind and solar at nameplate",
    "scheduled": "wind and solar as scheduled",
}


class Assumptions(NamedTuple):
    """What a study assumes. The defaults hold wherever the scenario has made no choice."""

    rating: Rating = "a"
    island_rule: IslandRule = "grid-forming"
    renewables: Renewables = "scheduled"

    def applied_to(self, grid: Network) -> Network:
        """The grid that the studies solve. A branch without rating C keeps its rating B, and one
        without rating B keeps its rating A."""
        branches, units = grid.branches, grid.generators
        if self.rating != "a":
            rating_mw = branches.rating_mw
            for higher_mw in (branches.rating_b_mw, branches.rating_c_mw)[
                : "abc".index(self.rating)
            ]:
                rating_mw = np.where(higher_mw > 0, higher_mw, rating_mw)
            branches = branches.replace(rating_mw=rating_mw)
        if self.renewables == "scheduled":
            is_weather_driven = is_wind_or_solar(units) & (units.kind == "unit")
            usual_mw = units.capacity_mw * np.where(
                is_solar(units), _UNSCHEDULED_SOLAR, _UNSCHEDULED_WIND
            )
            scheduled_mw = np.where(np.isnan(units.scheduled_mw), usual_mw, units.scheduled_mw)
            scheduled_mw = scheduled_mw.clip(0, units.capacity_mw)
            units = units.replace(
                capacity_mw=np.where(is_weather_driven, scheduled_mw, units.capacity_mw)
            )
        return grid.replace(branches=branches, generators=units, island_rule=self.island_rule)

    def differences(self, other: "Assumptions") -> list[str]:
        """In words, each of these assumptions that differs from the other's."""
        return [_WORDS[own] for own, theirs in zip(self, other, strict=True) if own != theirs]

    def warnings(self, network: Network) -> list[str]:
        """A warning if the file lacks the emergency ratings that were chosen."""
        found = []
        if self.rating != "a":
            branches, letter = network.branches, self.rating.upper()
            given_mw = branches.rating_b_mw if self.rating == "b" else branches.rating_c_mw
            rated = branches.in_service & (branches.rating_mw > 0)
            if lacking := int((rated & (given_mw == 0)).sum()):
                found.append(
                    f"The file gives no rating {letter} for {lacking:,} of "
                    f"{counted(int(rated.sum()), 'rated branch', 'rated branches')}, so the "
                    f"rating before {letter} stands in."
                )
        return found

    def notes(self, network: Network, usual: "Assumptions") -> list[str]:
        """Notes on the assumptions that are not the `usual` ones, and on wind and solar units that
        have no schedule in the file."""
        notes, units = [], network.generators
        if unusual := self.differences(usual):
            notes.append(f"Assumed: {'; '.join(unusual)}.")
        is_weather_driven = is_wind_or_solar(units) & network.in_service[network.slots.generators]
        unscheduled = int((is_weather_driven & np.isnan(units.scheduled_mw)).sum())
        if self.renewables == "scheduled" and unscheduled:
            notes.append(
                f"The file has no schedule for {counted(unscheduled, 'wind or solar unit')}. At a "
                f"single moment, solar gives {100 * _UNSCHEDULED_SOLAR:g} % of its nameplate "
                f"and wind {100 * _UNSCHEDULED_WIND:g} % (assumed)."
            )
        return notes


AS_IN_THE_PAPERS = Assumptions("a", "all", "nameplate")
CAUTIOUS = Assumptions("a", "largest", "scheduled")
