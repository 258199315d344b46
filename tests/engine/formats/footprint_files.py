"""Reading a footprint's file, as the tests do."""

import numpy as np

from engine.formats.reading import Reading
from engine.hazards.drawn.hazard import DrawnHazard
from engine.hazards.drawn.settings import Settings
from engine.hazards.scales import SCALES
from engine.scenario import Scenario
from engine.settings import File
from tests.grids import grid


def chain(north=30.0, east=-96.0):
    """Four buses, a third of a degree apart from west to east."""
    longitude = (east + np.arange(4) / 3 + 180) % 360 - 180
    lines = [(bus, bus + 1, 0.1, 0) for bus in (1, 2, 3)]
    return Scenario(
        network=grid([0, 10, 20, 40], lines, {1: 100}, latitude=[north] * 4, longitude=longitude)
    )


def read(content, scenario=None, name="file", reading=None, **values):
    scenario, values = scenario or chain(), {"kind": "flood"} | values
    reading = reading or Reading(units={"intensity": SCALES[values["kind"]].unit})
    values |= Settings.from_files({"footprint": File(content, name, reading)}, values, scenario)
    notes = values.pop("notes")
    return DrawnHazard(scenario, Settings.checked(values)), notes
