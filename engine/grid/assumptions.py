"""Assumptions that can flatter a grid: its ratings, which islands survive, and its wind and sun."""

from typing import Literal, NamedTuple

import numpy as np

from engine.errors import counted
from engine.grid.fuels import forms_grid, is_wind_or_solar
from engine.grid.network import IslandRule, Network

Rating = Literal["a", "b", "c"]
Renewables = Literal["nameplate", "scheduled"]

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
    """The scenario's fields of these names."""

    rating: Rating = "a"
    island_rule: IslandRule = "all"
    renewables: Renewables = "nameplate"

    def applied_to(self, grid: Network) -> Network:
        """The grid that the studies solve. A rating that is not given is the one before it."""
        branches, units = grid.branches, grid.generators
        if self.rating != "a":
            rating_mw = branches.rating_mw
            for higher_mw in (branches.rating_b_mw, branches.rating_c_mw)[
                : "abc".index(self.rating)
            ]:
                rating_mw = np.where(higher_mw > 0, higher_mw, rating_mw)
            branches = branches.replace(rating_mw=rating_mw)
        if self.renewables == "scheduled":
            held = is_wind_or_solar(units) & ~np.isnan(units.scheduled_mw)
            scheduled_mw = np.clip(units.scheduled_mw, 0, units.capacity_mw)
            units = units.replace(capacity_mw=np.where(held, scheduled_mw, units.capacity_mw))
        return grid.replace(branches=branches, generators=units, island_rule=self.island_rule)

    def differences(self, other: "Assumptions") -> list[str]:
        """In words, each of these choices that is not the other's."""
        return [_WORDS[own] for own, theirs in zip(self, other, strict=True) if own != theirs]

    def warnings(self, network: Network) -> list[str]:
        """Where the file lacks what a choice needs."""
        found, units = [], network.generators
        running = network.in_service[network.slots.generators]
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
        weather = is_wind_or_solar(units) & running
        if (
            self.renewables == "scheduled"
            and (unknown := weather & np.isnan(units.scheduled_mw)).any()
        ):
            found.append(
                f"The file has no schedule for {counted(int(unknown.sum()), 'wind or solar unit')}, "
                "so nameplate stands in."
            )
        return found

    def notes(self, network: Network) -> list[str]:
        """The choices that are not the usual ones, and what they rest on."""
        if not (unusual := self.differences(Assumptions())):
            return []
        notes, units = [f"Assumed: {'; '.join(unusual)}."], network.generators
        running = network.in_service[network.slots.generators]
        if self.renewables == "scheduled" and not (is_wind_or_solar(units) & running).any():
            notes.append("No running unit of the file has wind or sun as its fuel.")
        if self.island_rule == "grid-forming" and forms_grid(units)[running].all():
            notes.append("By their fuels, all the file's running units count as grid-forming.")
        return notes


CAUTIOUS = Assumptions("a", "largest", "scheduled")
