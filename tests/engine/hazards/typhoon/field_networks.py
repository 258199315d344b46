"""Networks and storms for the field model of hurricanes."""

from engine.formats.bundled import bundled_network
from engine.formats.tracks.track import Fix, Track
from engine.scenario import Scenario
from tests.grids import STEADY, grid

QUICK = STEADY | {"options": 0, "sensitivity": False}
# One line of about 20 km at sea, along the track of `passing` and on its strong side.
RADIAL = Scenario(
    network=grid(
        [0, 10], [(1, 2, 0.1, 0)], {1: 50}, latitude=[20.3, 20.3], longitude=[-130, -129.8]
    )
)
TEXAS = Scenario(network=bundled_network("texas2000"))


def passing(wind_ms=45, latitude=20.0, year=0, name="A"):
    """Due west at about 20 km/h, over open sea."""
    fixes = [
        Fix(8766 * year + 4000 + 6 * k, latitude, -124 - 1.15 * k, wind_ms, 950, 35)
        for k in range(11)
    ]
    return Track(id=f"{name}{year}", name=name, fixes=tuple(fixes))
