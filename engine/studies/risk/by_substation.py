"""A year at each substation: how hard each hazard strikes it, and how likely it is to lose supply."""

from functools import partial

import numpy as np
import pandas as pd

from engine.consequence.people import WITHOUT_SUPPLY_FROM
from engine.grid.network import Network
from engine.grid.substations import substation_reference, substations
from engine.results import descending
from engine.sampling.losses import Z_95
from engine.sampling.runner import Runner
from engine.studies.risk.year import Year

MAPPED_RETURN_YEARS = (10, 100, 500)
_INTENSITY_COLUMNS = ["hazard", "return_period_years", "bus", "intensity", "quantity", "unit"]


def supply_table(year: Year, grid: Network) -> pd.DataFrame:
    """A row for each substation that loses supply in any sampled event, the likeliest first.

    It loses supply if one of its buses loses half of its load or more. Events come as a Poisson
    process, so a rate r gives a chance of 1 − exp(−r) in a year.
    """
    sites = substations(grid)
    rate, variance = np.zeros((2, len(sites.head)))
    for hazard in year.hazards:
        count, sums = len(hazard.table), np.zeros((2, len(sites.head)))
        for per_year, row in zip(hazard.yearly_weights, hazard.table.rows.values(), strict=True):
            assert row.by_bus
            buses = row.by_bus.buses[row.by_bus.deepest_share >= WITHOUT_SUPPLY_FROM]
            sums[:, np.unique(sites.of_bus[buses])] += [[per_year], [per_year**2]]
        mean, mean_square = sums / count
        rate += mean
        variance += (mean_square - mean**2).clip(min=0) / max(count - 1, 1)
    losing, margin = np.flatnonzero(rate), Z_95 * np.sqrt(variance)
    chance, low, high = (
        -np.expm1(-one[losing].clip(min=0)) for one in (rate, rate - margin, rate + margin)
    )
    names = [str(substation_reference(grid, site)) for site in losing.tolist()]
    table = pd.DataFrame(
        {
            "component": pd.Series(names, dtype=object),
            "load_mw": np.bincount(sites.of_bus, grid.demand_mw)[losing],
            "outage_chance": chance,
            "low": low,
            "high": high,
        }
    )
    return descending(table, "outage_chance")


def intensity_table(year: Year, grid: Network, runner: Runner) -> pd.DataFrame:
    """What each substation meets once in so many years, for each hazard that has an intensity.
    A substation goes by its first bus, and has no row where the hazard does not reach it."""
    sites, parts = substations(grid), []
    for one in year.hazards:
        if runner.this_pass.puts_off("the hazards' maps"):
            break
        key = f"intensities/{one.hazard.key_on(one.hazard.given.without_measures())}/{one.per_year}"
        found = runner.remembered(key, partial(one.hazard.site_intensities, MAPPED_RETURN_YEARS))
        if found is None:
            continue
        for years, values in zip(MAPPED_RETURN_YEARS, found.values, strict=True):
            buses = sites.head[sites.can_fail & np.isfinite(values[sites.head])]
            columns = one.title, years, grid.buses.id[buses], values[buses], found.label, found.unit
            parts.append(pd.DataFrame(dict(zip(_INTENSITY_COLUMNS, columns, strict=True))))
    parts = list(filter(len, parts))
    return (
        pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=_INTENSITY_COLUMNS)
    )
