"""Earthquakes: shaking damages substations and plants, by the curves of Hazus."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from engine.arrays import Bools, Floats, Ints
from engine.errors import counted
from engine.grid.substations import substations
from engine.grid.titles import bus_listing
from engine.hazards.drawn.exposure import Exposure
from engine.hazards.drawn.kinds.kind import Kind
from engine.hazards.drawn.kinds.published import (
    DAMAGE_STATES,
    PLANT_COST_SHARES,
    QUAKE_CURVES,
    SUBSTATION_COST_SHARES,
)
from engine.hazards.exposure.parts import Parts
from engine.hazards.exposure.values import (
    protection_at_substations,
    substation_values,
    unit_values,
)
from engine.hazards.fragility.states import DamageState, Fragility
from engine.hazards.fragility.structures import lognormal
from engine.measures.sites import Anchor

_VOLTAGES = ("Low voltage", "Medium voltage", "High voltage")  # up to 150 kV, to 350, and above
_SMALL_PLANT_MW = 200  # as the SimCenter's library takes it


class Earthquake(Kind):
    curve_title = "Chance of going out"
    limits = (
        "Only shaking at substations and plants is modelled: no ground failure, aftershocks or fallen "
        "towers. A station counts as anchored unless it is listed as unanchored."
    )

    def fragilities(self, exposure: Exposure) -> list[Fragility]:
        grid, sites, plants = self.grid, exposure.substations, exposure.plants
        kv = grid.buses.kv[substations(grid).head[sites.rows]]
        classes = [_VOLTAGES[int(level > 150) + int(level > 350)] for level in kv]
        units = [np.subtract(slots, grid.slots.generators.start) for slots in plants.slots]
        rating_mw, values = (
            self.scenario.system.grid.generators.capacity_mw,
            unit_values(self.scenario),
        )
        sizes = [
            "Small plant" if rating_mw[own].sum() < _SMALL_PLANT_MW else "Large plant"
            for own in units
        ]
        return [
            self._shaken(
                sites,
                exposure.intensity_at(sites),
                sites.rows,
                classes,
                self.settings.quake_repair_days,
                np.outer(SUBSTATION_COST_SHARES, substation_values(grid)[sites.rows]),
            ),
            self._shaken(
                plants,
                exposure.intensity_at(plants),
                substations(grid).of_bus[grid.generators.bus[plants.rows]],
                sizes,
                self.settings.quake_plant_repair_days,
                np.outer(PLANT_COST_SHARES, [values[own].sum() for own in units]),
            ),
        ]

    def _chances(self, classes: list[str], fixing: str, shaking_g: Floats) -> Floats:
        """(damage states, parts): the chance of each state or a worse one."""
        curves = QUAKE_CURVES | self.settings.quake_curves
        numbers = np.reshape([curves[f"{name}, {fixing}"] for name in classes], (-1, 4, 2))
        return lognormal(shaking_g, *numbers.T)

    def _shaken(
        self,
        parts: Parts,
        shaking_g: Floats,
        site: Ints,
        classes: list[str],
        days: Sequence[float],
        costs: Floats,
    ) -> Fragility:
        """Per part: its shaking, its substation and its class of curve. Per damage state: the days
        of repair, and each part's cost.

        The anchored and unanchored curves cross in weak shaking. Anchoring makes nothing worse there.
        """
        anchored, loose = (
            self._chances(classes, one, shaking_g) for one in ("anchored", "unanchored")
        )
        loose = np.where(self._anchored_by_measure[site], np.minimum(anchored, loose), loose)
        chances = np.where(self.listed("unanchored")[site], loose, anchored)
        states = [
            DamageState(f"{name.capitalize()} damage", chances[at], 24 * days[at], costs[at])
            for at, name in enumerate(DAMAGE_STATES)
        ]
        return Fragility(parts, states[DAMAGE_STATES.index(self.settings.out_from) :])

    @property
    def _anchored_by_measure(self) -> Bools:
        return protection_at_substations(self.scenario, Anchor) >= 0

    def warnings(self, exposure: Exposure) -> list[str]:
        grid, head, found = self.grid, substations(self.grid).head, []
        if len(idle := head[self._anchored_by_measure & ~self.listed("unanchored")]):
            found.append(
                f"Anchoring does nothing at {bus_listing(grid, grid.buses.id[idle].tolist())}: "
                "a station counts as anchored unless it is listed as unanchored."
            )
        if unknown := int((grid.buses.kv[head[exposure.substations.rows]] == 0).sum()):
            found.append(
                f"Without a voltage, and so taken as low voltage: {counted(unknown, 'substation')}."
            )
        return found

    def curves(self) -> pd.DataFrame:
        shaking_g, state = np.linspace(0, 0.9, 120), DAMAGE_STATES.index(self.settings.out_from)
        fixing = "unanchored" if self.listed("unanchored").all() else "anchored"
        return pd.DataFrame({"pga_g": shaking_g} | {
            name: self._chances([name] * len(shaking_g), fixing, shaking_g)[state]
            for name in (*_VOLTAGES, "Small plant", "Large plant")
        })  # fmt: skip
