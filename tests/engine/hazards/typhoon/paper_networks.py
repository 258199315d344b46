"""Small networks for the paper's model of typhoons."""

from functools import partial

from engine.hazards.typhoon import one_storm
from engine.hazards.typhoon.exposure import Exposure
from engine.hazards.typhoon.one_storm import storm_of
from engine.hazards.typhoon.preview import Preview
from engine.scenario import Scenario
from tests.grids import grid

Settings = partial(one_storm.Settings, model="paper")
LINES = [
    (1, 2, 0.1, 70),
    (1, 3, 0.1, 70),
    (2, 3, 0.1, 40),
    (3, 4, 0.1, 50),
    (2, 4, 0.2, 50),
    (4, 5, 0.1, 0),
    (4, 5, 0.1, 0),
]
SMALL = Scenario(
    network=grid(
        [0, 40, 30, 25, 20],
        LINES,
        {1: 200},
        latitude=[22.3, 22.2, 22.5, 22.4, 22.1],
        longitude=[112.4, 112.0, 112.3, 111.9, 111.7],
    )
)


def chances(scenario, **values):
    settings = Settings(**values)
    return Preview(Exposure.of(scenario, settings), storm_of(scenario, settings)).probability[:, -1]


def one_line(start, end):
    return Scenario(
        network=grid(
            [0, 1],
            [(1, 2, 0.1, 0)],
            {1: 5},
            latitude=[start[0], end[0]],
            longitude=[start[1], end[1]],
        )
    )
