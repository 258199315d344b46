"""What a unit's fuel says about it: whether the weather drives it, and whether it can form a grid."""

import re
from functools import lru_cache

import numpy as np

from engine.arrays import Bools
from engine.grid.network import Generators

GRID_FOLLOWING = "grid-following"  # the fuel of an added source that cannot form a grid

# Files use words, PyPSA's carriers (onwind), the EIA's codes (WND, SUN) and MATPOWER's (WT, PV).
_SOLAR = re.compile(r"solar|photovolt|(?<![a-z])(?:r?t?pv|sun)(?![a-z])")
_WIND_OR_SOLAR = re.compile(
    rf"{_SOLAR.pattern}|wind|^renewable$|(?<![a-z])(?:wnd|wt|ws|wp|w[1-4])(?![a-z])"
)
_BATTERY = re.compile(r"batter|^storage$|(?<![a-z])(?:bess|mwh|ba)(?![a-z])")
_OTHER_INVERTERS = re.compile(rf"{_BATTERY.pattern}|{GRID_FOLLOWING}")


@lru_cache(maxsize=16)
def is_wind_or_solar(units: Generators) -> Bools:
    """Per unit, whether it is a wind or a solar plant. A unit whose fuel is not given is neither."""
    return _matching(units, _WIND_OR_SOLAR)


@lru_cache(maxsize=16)
def is_solar(units: Generators) -> Bools:
    return _matching(units, _SOLAR)


@lru_cache(maxsize=16)
def is_battery(units: Generators) -> Bools:
    """Per unit, whether it gives only what it has stored: by its fuel, or because it has hours."""
    return np.asarray(_matching(units, _BATTERY) | np.isfinite(units.storage_hours))


def is_firm_plant(units: Generators) -> Bools:
    """Per unit, whether it is one of the file's that can give its capacity at any hour."""
    return np.asarray((units.kind == "unit") & ~is_wind_or_solar(units) & ~is_battery(units))


@lru_cache(maxsize=16)
def forms_grid(units: Generators) -> Bools:
    """Per unit, whether it can hold an island's voltage and frequency by itself.

    Wind, solar and the file's batteries are taken to follow a grid that something else forms.
    """
    return ~is_wind_or_solar(units) & ~_matching(units, _OTHER_INVERTERS)


def _matching(units: Generators, words: re.Pattern[str]) -> Bools:
    found = {fuel: bool(words.search(fuel.strip().lower())) for fuel in set(units.fuel)}
    return np.array([found[fuel] for fuel in units.fuel], dtype=bool)
