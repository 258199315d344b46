"""Where a result's load is lost, for the drawing."""

from typing import NamedTuple

import pandas as pd

from engine.consequence.by_bus import LOST_LOAD
from engine.results import Result, amount, readable_unit
from engine.rounding import two_digits

_WORDS = {"MWh": "Energy not supplied per event", "MW": "Expected shed"}
_A_YEAR = "Energy not supplied a year"
_COLUMNS = {"MWh": "ens_mwh", "MW": "expected_shed_mw"}


class LostLoad(NamedTuple):
    by_bus: dict[int, float]  # by the file's bus numbers; only buses that lose some
    unit: str  # MW or MWh
    words: str  # what the legend calls it
    exact: bool = False  # or else sampled, which supports no more than two digits at one place
    whose: str = ""  # follows "the loss", where a result has several
    is_early: bool = False  # whether it is from an early answer

    def text(self, value: float, with_unit: bool = True, beside: float | None = None) -> str:
        """A number that stands `beside` a larger one takes the other's unit, MWh or GWh."""
        shown, own_unit = value if self.exact else two_digits(value), self.unit if with_unit else ""
        unit, factor = readable_unit(shown if beside is None else two_digits(beside), own_unit)
        return f"{amount(shown / factor)} {unit}".rstrip()


def lost_load(result: Result, position: int = 0, hazard: str | None = None) -> LostLoad | None:
    """None if the study cannot say where.

    A comparison gives the scenario at `position`, against the hazard with that title. Unless one
    is named, it gives what its headline is about: an average year or, if no hazard has a rate, the
    first hazard to which any scenario loses load.
    """
    lost = _lost_load(result, position, hazard)
    return lost and lost._replace(is_early=result.is_early)


def _lost_load(result: Result, position: int, hazard: str | None) -> LostLoad | None:
    table = result.tables.get(LOST_LOAD)
    if table is None:
        buses = result.tables.get("buses", pd.DataFrame())
        if "shed_mw" in buses:  # of one state
            return LostLoad(_by_bus(buses, "shed_mw"), "MW", "Load shed", exact=True)
        return None
    if "scenario" in table:
        return _compared(result, position, hazard)
    if "cut_off_mw" in table:
        return LostLoad(_by_bus(table, "cut_off_mw"), "MW", "Expected load at cut-off substations")
    if "eens_mwh_per_year" in table:
        words = _A_YEAR + (", with the plan" if result.proposed else "")
        return LostLoad(_by_bus(table, "eens_mwh_per_year"), "MWh", words)
    unit = "MWh" if _COLUMNS["MWh"] in table else "MW"
    words = _WORDS[unit]
    if result.proposed:
        words += " with the plan"
    elif "headline_level" in result.settings:
        words = f"Mean shed with {result.settings['headline_level']} out at random"
    return LostLoad(_by_bus(table, _COLUMNS[unit]), unit, words)


def lost_to(result: Result, hazard: str) -> LostLoad:
    """In one event of one of the hazards of a yearly risk."""
    table = result.tables["hazard_lost_load"]
    return LostLoad(
        _by_bus(table[table["hazard"] == hazard], "ens_mwh"),
        "MWh",
        "Energy not supplied in one event",
    )


def _compared(result: Result, position: int, hazard: str | None) -> LostLoad | None:
    card, table = result.tables["scorecard"], result.tables[LOST_LOAD]
    if position >= card["scenario"].nunique():  # it was added since the comparison ran
        return None
    if hazard is None and (yearly := result.tables.get("yearly_lost_load")) is not None:
        name = result.tables["yearly"]["scenario"].iloc[position]
        by_bus = _by_bus(yearly[yearly["scenario"] == name], "eens_mwh_per_year")
        return LostLoad(
            by_bus, "MWh", f"{_A_YEAR} in “{name}”", whose=f" of “{name}” in an average year"
        )
    if hazard is None:
        hazard = (table if len(table) else card)["hazard"].iloc[0]
    scenarios = card[card["hazard"] == hazard]
    name, unit = scenarios.iloc[position][["scenario", "unit"]]
    own = table[(table["hazard"] == hazard) & (table["scenario"] == name)]
    words, whose = f"{_WORDS[unit]}: {hazard.lower()}", f" of “{name}” to {hazard.lower()}"
    return LostLoad(_by_bus(own, "loss"), unit, words, whose=whose)


def _by_bus(table: pd.DataFrame, column: str) -> dict[int, float]:
    losing = table[table[column] > 0]
    return dict(zip(losing["bus"].tolist(), losing[column].tolist(), strict=True))
