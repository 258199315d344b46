"""Cold and heat: hour by hour, units fail, load rises, and in heat the lines' ratings fall."""

import re
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from engine.arrays import Floats
from engine.consequence.damage import Conditions
from engine.consequence.restoration.profile import Season
from engine.errors import InputError, listing
from engine.grid.fuels import forms_grid, is_solar, is_wind_or_solar
from engine.grid.substations import substations
from engine.grid.titles import bus_listing
from engine.hazards.drawn.exposure import Exposure
from engine.hazards.drawn.kinds.kind import Kind
from engine.hazards.drawn.kinds.published import OUTAGE_RATES, TEMPERATURES_C
from engine.hazards.exposure.values import (
    protection_at_substations,
)
from engine.hazards.fragility.states import DamageState, Fragility
from engine.hazards.scales import MILD_C
from engine.measures.sites import Weatherise
from engine.results import amount

_BLOCK_HOURS = 3  # the temperature is held for so long
_LEAST_RATING = 0.1
_COLDEST_DAY, _HOTTEST_DAY, _SEASON_DAYS = 20, 210, 20  # of a northern year (assumed)
# The first that fits a unit's fuel. Files use words, or the EIA's codes.
_TYPES = {
    "Nuclear": r"nuc|uran",
    "Hydro": r"hydro|water|\b(wat|hy|ps|phs|ror)\b",
    "Diesel": r"diesel|\b(dfo|ic)\b",
    "Combined cycle": r"combined|ccgt|\b(cc|ca|cs)\b",
    "Steam": r"coal|lignite|steam|bio|wood|waste|geo|\b(st|bit|sub|lig|rfo)\b",
    "Gas turbine": r"ocgt|turbine|peak|oil|\b(ct|gt)\b",
    "Gas": r"gas|\b(ng|lng)\b",
}
_UNKNOWN, _UNHARMED = "Unknown", "Unharmed"
_TAKEN_AS = {"Gas": "Combined cycle", _UNKNOWN: "Steam"}


def outage_rate(rates: tuple[float, ...], celsius: Floats) -> Floats:
    """Between the table's temperatures a straight line. Beyond them its logit goes on straight,
    as the logistic model behind the table would, but never falls."""
    odds = logit(np.clip(rates, 1e-9, 1 - 1e-9))
    colder = odds[0] + max(odds[0] - odds[1], 0) / 5 * (TEMPERATURES_C[0] - celsius)
    hotter = odds[-1] + max(odds[-1] - odds[-2], 0) / 5 * (celsius - TEMPERATURES_C[-1])
    beyond = [celsius < TEMPERATURES_C[0], celsius > TEMPERATURES_C[-1]]
    return np.select(
        beyond, [expit(colder), expit(hotter)], np.interp(celsius, TEMPERATURES_C, rates)
    )


class Temperature(Kind):
    curve_title = "Share of units out"
    limits = (
        "Units fail independently, and are back when the spell ends. Gas supply, and the spell's own "
        "effect on wind and sun, are not modelled."
    )

    @cached_property
    def _easing_c(self) -> Floats:
        """Per block of hours, how much milder it is than at its worst, which comes once a day."""
        settings = self.settings
        if not settings.lasts_hours:
            raise InputError("cold or heat must last longer than 0 hours")
        starts = np.arange(0, settings.lasts_hours, _BLOCK_HOURS)
        worst_hour = min(12, starts[len(starts) // 2])
        return np.asarray(
            settings.daily_swing_c * (1 - np.cos(2 * np.pi * (starts - worst_hour) / 24)) / 2
        ).round(9)

    def _by_block(self, worst_c: Floats) -> Floats:
        """(blocks, places): the temperature in each block of hours, from each place's worst."""
        beyond_c = np.where(np.isfinite(worst_c), worst_c - MILD_C, 0)
        return np.asarray(
            MILD_C + np.sign(beyond_c) * (np.abs(beyond_c) - self._easing_c[:, None]).clip(min=0)
        )

    @cached_property
    def _types(self) -> np.ndarray:
        """Per generator, the name of its type, by its fuel."""
        units = self.grid.generators

        def named(fuel: str) -> str:
            words = re.sub(r"[\W_]+", " ", fuel.lower())
            return next(
                (name for name, pattern in _TYPES.items() if re.search(pattern, words)), _UNKNOWN
            )

        by_fuel = {fuel: named(fuel) for fuel in set(units.fuel)}
        types = np.array([by_fuel[fuel] for fuel in units.fuel], dtype=object)
        types[~forms_grid(units) | (units.kind == "storage")] = _UNHARMED  # solar and batteries
        types[units.kind == "der"] = "Gas turbine"  # assumed
        types[is_wind_or_solar(units) & ~is_solar(units)] = "Wind"
        return types

    def _share_out(self, name: str, celsius: Floats, bare: np.ndarray | bool) -> Floats:
        """The share of the units of this type that are out at each temperature.

        A `bare` unit is not winterised. It fails as the others do in greater cold: by a shift
        that grows from none at `MILD_C` to all of it at freezing.

        A summer case already leaves out the units that fail in its own heat, so heat adds only
        those that fail beyond that.
        """
        rates = (OUTAGE_RATES | self.settings.outage_rates)[_TAKEN_AS.get(name, name)]
        felt_c = celsius - bare * self.settings.cold_shift_c * (1 - celsius / MILD_C).clip(0, 1)
        share = np.maximum(outage_rate(rates, celsius), outage_rate(rates, felt_c))
        case_c = self.settings.case_temperature_c
        already = outage_rate(rates, np.array(case_c)) * (np.minimum(celsius, case_c) >= MILD_C)
        return np.asarray((share - already).clip(min=0) / (1 - already).clip(min=1e-9))

    def fragilities(self, exposure: Exposure) -> list[Fragility]:
        """A unit fails in the first hours that are too much for it."""
        units, grid = exposure.units, self.grid
        ready = self.listed("winterised") | (
            protection_at_substations(self.scenario, Weatherise) >= 0
        )
        bare = ~ready[substations(grid).of_bus[grid.generators.bus[units.rows]]]
        celsius = self._by_block(exposure.intensity_at(units))[: int(self._easing_c.argmin()) + 1]
        chances, types = np.zeros(celsius.shape), self._types[units.rows]
        for name in set(types) - {_UNHARMED}:
            own = types == name
            chances[:, own] = self._share_out(name, celsius[:, own], bare[own])
        end_hour = np.ceil(self.settings.lasts_hours)
        states = [
            DamageState(
                "Forced outage",
                chance,
                work_hours=end_hour - _BLOCK_HOURS * block,
                hour=float(_BLOCK_HOURS * block),
                needs_crew=False,
            )
            for block, chance in enumerate(np.minimum.accumulate(chances[::-1])[::-1])
        ]
        return [Fragility(units, states[::-1])]

    def season(self, exposure: Exposure) -> Season:
        """Its worst hour falls on a day's peak of load."""
        worst_hour = _BLOCK_HOURS * int(self._easing_c.argmin())
        return Season(_COLDEST_DAY if exposure.is_cold else _HOTTEST_DAY, _SEASON_DAYS, worst_hour)

    def _load_at(self, celsius: Floats | float) -> Floats:
        """The load at this temperature, as a multiple of that in mild weather."""
        settings = self.settings
        beyond_c = np.maximum(settings.cold_from_c - celsius, celsius - settings.heat_from_c)
        return np.asarray(1 + settings.load_per_degree * np.maximum(beyond_c, 0))

    def conditions(self, exposure: Exposure) -> Conditions:
        grid, settings = self.grid, self.settings
        block = np.arange(int(np.ceil(settings.lasts_hours))) // _BLOCK_HOURS
        response = self._load_at(self._by_block(exposure.at_buses)) / self._load_at(
            settings.case_temperature_c
        )
        responds = np.isfinite(exposure.at_buses) & (grid.demand_mw > 0)
        load_scale = np.where(responds, response, 1)
        rated_for_c = max(settings.heat_from_c, settings.case_temperature_c)
        hotter_c = (self._by_block(exposure.on_branches) - rated_for_c).clip(min=0)
        ratings = (1 - settings.rating_per_degree * hotter_c * grid.branches.overhead).clip(
            min=_LEAST_RATING
        )
        return Conditions(
            load_scale[block],
            np.ones((len(block), 1)),
            ratings[block] if (ratings < 1).any() else None,
        )

    def warnings(self, exposure: Exposure) -> list[str]:
        grid, units, found = self.grid, exposure.units, []
        if len(unknown := units.rows[self._types[units.rows] == _UNKNOWN]):
            fuels = listing(sorted({repr(fuel) for fuel in grid.generators.fuel[unknown] if fuel}))
            mw = amount(grid.generators.capacity_mw[unknown].sum(), "MW")
            found.append(
                f"{mw} of units have no known fuel{f' ({fuels})' if fuels else ''}, and are taken as steam units."
            )
        sites = substations(grid)
        idle = np.setdiff1d(
            np.flatnonzero(protection_at_substations(self.scenario, Weatherise) >= 0),
            sites.of_bus[grid.generators.bus],
        )
        if len(idle):
            found.append(
                f"There is no plant to winterise at {bus_listing(grid, grid.buses.id[sites.head[idle]].tolist())}."
            )
        return found

    def curves(self) -> pd.DataFrame:
        celsius, bare = np.linspace(-25, 45, 141), not self.listed("winterised").all()
        used = {
            _TAKEN_AS.get(name, name) for name in self._types[self.grid.generators.capacity_mw > 0]
        }
        shown = [name for name in OUTAGE_RATES if name in used] or list(OUTAGE_RATES)
        return pd.DataFrame(
            {"temperature_c": celsius}
            | {name: self._share_out(name, celsius, bare) for name in shown}
        )
