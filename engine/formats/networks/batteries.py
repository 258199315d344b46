"""How long the batteries of a network's file can give their capacity."""

import numpy as np

from engine.arrays import Floats
from engine.formats.tables.headings import words_of
from engine.formats.tables.reader import Sheet
from engine.grid.fuels import is_battery
from engine.grid.network import Generators


def with_batteries_named(units: Generators) -> Generators:
    """A unit that stores energy, and has no fuel, is a battery."""
    is_unnamed = np.isfinite(units.storage_hours) & (units.fuel == "")
    return units.replace(fuel=np.where(is_unnamed, "battery", units.fuel))


def storage_hours_in(sheet: Sheet, units: Generators) -> Floats:
    """Per row of a table of generators: its hours, or else its MWh over its capacity."""
    hours, mwh = (_amounts(sheet, column, units) for column in ("storage_hours", "storage_mwh"))
    capacity_mw = np.where(units.capacity_mw > 0, units.capacity_mw, np.nan)
    return np.where(np.isnan(hours), mwh / capacity_mw, hours)


def _amounts(sheet: Sheet, column: str, units: Generators) -> Floats:
    """NaN for 0, which tables write for a unit that stores nothing.

    A heading such as `Energy` may be a year's output, so it counts only where the fuel is a battery.
    """
    heading = sheet.heading(column)
    counts = is_battery(units) | bool(words_of(heading) & {"storage", "battery"})
    amounts, faults = sheet.readable_numbers(column)
    sheet.refuse((row, fault) for row, fault in faults if counts[row])
    sheet.refuse_where(counts & (amounts < 0), f"{heading} must be 0 or more")
    return np.where(counts & (amounts > 0), amounts, np.nan)
