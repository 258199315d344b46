"""What gusts do to lines and substations, for hurricanes and for wind that is drawn."""

from typing import Annotated

import numpy as np
from pydantic import BeforeValidator

from engine.arrays import Floats
from engine.errors import InputError, located
from engine.grid.names import find_branches
from engine.grid.network import Network
from engine.hazards.fragility.structures import CURVES, Curve, Structure, usual_structure
from engine.measures.prices import line_per_km
from engine.scenario import Scenario
from engine.settings import StudySettings, pairs, setting

FIELD = "wind and damage"  # the settings' group in the form
USUAL_DESIGN_MS = 35.0
# Per km, hour and (m/s)² of gust above the threshold. Fitted to the circuits that Harvey, Ike and
# Beryl took out, on the synthetic Texas: see `typhoon/record.py`.
TRIP_RATE = 1.746e-6
# Assumed: a trip's patrol and repair in millions, and a substation's repair as a share of its cost.
TRIP_COST, SUBSTATION_SHARE = 0.02, 0.1


class WindDamageSettings(StudySettings):
    structure_scale: float = setting(
        1,
        "Structures that fall",
        "A factor on what the curves give. A fit to your own storms sets it.",
        unit="×",
        place=FIELD,
        ge=0,
        le=1e6,
    )
    structures_per_fall: float = setting(
        4,
        "Structures per fall",
        "One pulls others down. The curves count them all, so a higher number means fewer falls (assumed).",
        place=FIELD,
        ge=1,
        le=100,
    )
    trip_scale: float = setting(
        1,
        "Circuits that trip",
        "A factor on the rate that we fitted to Harvey, Ike and Beryl. A fit to your own storms sets it.",
        unit="×",
        place=FIELD,
        ge=0,
        le=1e6,
    )
    trip_from_ms: float = setting(
        20,
        "Trips begin at",
        "The gust above which debris and flashovers trip circuits (assumed).",
        unit="m/s",
        place=FIELD,
        ge=0,
        le=100,
    )
    substation_median_ms: float = setting(
        66,
        "Substation median",
        "The gust at which half go out. Hazus's moderate damage has 61 to 71 m/s by terrain (at second hand).",
        unit="m/s",
        place=FIELD,
        ge=10,
        le=300,
    )
    substation_spread: float = setting(
        0.135,
        "Substation spread",
        "The logarithm's standard deviation. Hazus has 0.12 to 0.15 (at second hand).",
        place=FIELD,
        ge=0.01,
        le=1,
    )
    substation_repair_hours: float = setting(
        72, "Substation repair", "Its mean time (assumed).", unit="h", place=FIELD, gt=0, le=10_000
    )
    structure_by_kv: Annotated[dict[float, Structure], BeforeValidator(pairs)] = setting(
        {}, "Structures by voltage", "The type of structure per voltage class.", place=""
    )
    structure_by_line: Annotated[dict[str, Structure], BeforeValidator(pairs)] = setting(
        {}, "Structures by line", "The type of structure of single lines.", place=""
    )
    own_curves: dict[Structure, Curve] = setting(
        {}, "Own curves", "These take the place of the named ones.", place=""
    )

    @property
    def structure_curves(self) -> dict[Structure, Curve]:
        return CURVES | self.own_curves

    def structures_built(self, scenario: Scenario) -> dict[str, Structure]:
        """`structure_by_line`, less the lines that only a measure adds."""
        return {
            name: one for name, one in self.structure_by_line.items() if scenario.existing([name])
        }


def structures_of(grid: Network, settings: WindDamageSettings) -> list[Structure]:
    """Per branch: as given for the line, or else for its voltage."""
    kv = grid.buses.kv[grid.branches.from_bus].tolist()
    if unknown := set(settings.structure_by_kv) - set(grid.buses.kv.tolist()):
        raise InputError(f"a structure is set for {min(unknown):g} kV, but no bus has that voltage")
    found = [settings.structure_by_kv.get(level) or usual_structure(level) for level in kv]
    with located("structure_by_line"):
        for name, structure in settings.structure_by_line.items():
            for row in find_branches(grid, name):
                found[row] = structure
    return found


def structure_costs(grid: Network, settings: WindDamageSettings) -> Floats:
    """Per branch, in millions: a fallen structure costs as much as one span of new line (assumed)."""
    curves = settings.structure_curves
    spacing_km = np.array([curves[name].spacing_m / 1000 for name in structures_of(grid, settings)])
    return np.asarray(spacing_km * line_per_km(grid.buses.kv[grid.branches.from_bus]))
