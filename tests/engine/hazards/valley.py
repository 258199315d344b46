"""A small network for the hazard and the measures of tests/own_hazard.py."""

from engine.scenario import Scenario
from tests.grids import grid

# Half of the slides bury bus 3 and its 30 MW for 10 hours. Half bury the plant at bus 4 for
# 40 hours, and line 1-4 can then bring only 30 of its 50 MW.
SLOPES = grid([0, 10, 30, 50], [(1, 2, 0.1, 0), (1, 3, 0.1, 0), (1, 4, 0.1, 30)], {1: 200, 4: 60})
VALLEY = Scenario(network=SLOPES)
