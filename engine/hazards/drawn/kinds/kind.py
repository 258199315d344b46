"""What every kind of footprint says: the damage that its assets can suffer, and how likely each is."""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np
import pandas as pd

from engine.arrays import Bools
from engine.consequence.damage import Conditions
from engine.consequence.restoration.profile import ALL_YEAR, Season
from engine.errors import located
from engine.grid.names import find_substation
from engine.grid.substations import substations
from engine.hazards.drawn.exposure import Exposure
from engine.hazards.drawn.settings import ALL, Settings
from engine.hazards.fragility.states import Fragility
from engine.measures.measure import Measure
from engine.scenario import Scenario


class Kind:
    """One kind of footprint on one scenario."""

    curve_title: ClassVar[str]
    limits: ClassVar[str]  # what the model leaves out, as a note
    usual_season: ClassVar[Season] = ALL_YEAR  # assumed

    def __init__(self, scenario: Scenario, settings: Settings) -> None:
        self.scenario, self.settings, self.grid = scenario, settings, scenario.grid

    def fragilities(self, exposure: Exposure) -> list[Fragility]:
        """For each sort of part that the map reaches, the damage that it can suffer."""
        raise NotImplementedError

    def season(self, exposure: Exposure) -> Season:
        return self.usual_season

    def conditions(self, exposure: Exposure) -> Conditions | None:
        """Any change to the load and the ratings while the event lasts."""
        return None

    def warnings(self, exposure: Exposure) -> list[str]:
        return []

    def sizes_for(
        self, kind: type[Measure], site: str, exposures: Sequence[Exposure]
    ) -> list[float]:
        """See `Hazard.sizes_for`."""
        return []

    def curves(self) -> pd.DataFrame:
        """For a chart: a column of intensities, and a column of chances for each curve."""
        raise NotImplementedError

    def listed(self, setting: str) -> Bools:
        """Per substation, whether it or one of its buses is in the list that this setting holds."""
        sites, names = substations(self.grid), getattr(self.settings, setting)
        if [name.lower() for name in names] == [ALL]:
            return np.ones(len(sites.head), dtype=bool)
        with located(setting):
            bare = (name.removeprefix("bus:").removeprefix("substation:") for name in names)
            rows = [find_substation(self.grid, name) for name in bare]
        return np.isin(np.arange(len(sites.head)), rows)
