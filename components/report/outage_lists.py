"""Any table of states as a PSS/E contingency file."""

import pandas as pd

from engine.formats.networks.psse.contingency_export import write_contingencies
from engine.grid.names import describe
from engine.scenario import Scenario

_COLUMNS = ("worst_set", "out")  # where "out" is a number, it counts what is out


def states_column(table: pd.DataFrame) -> str:
    """The column that lists what is out in each row, or nothing."""
    listing = (key for key in _COLUMNS if key in table and table[key].dtype == object)
    return next(listing, "") if len(table) else ""


def as_contingencies(table: pd.DataFrame, study: str, scenario: Scenario) -> bytes:
    """The table as a PSS/E contingency file. Each row also takes out what the scenario has out, and
    a row without a name is labelled by its number."""
    states, standing = table[states_column(table)], describe(scenario.grid, scenario.state)
    numbers = table["event"] if "event" in table else range(1, len(table) + 1)
    own = table.get("name", states)
    names = [
        f"{study}-{number}" if name in ("", state) else name
        for name, state, number in zip(own, states, numbers, strict=True)
    ]
    whole = [",".join([*standing, state]) for state in states]
    return write_contingencies(whole, names, scenario.grid).encode()
