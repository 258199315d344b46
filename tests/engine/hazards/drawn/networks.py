"""A network of two buses, and footprints that strike parts of it."""

from engine.project.running import run_study
from engine.scenario import Scenario
from tests.grids import STEADY, grid

AT_PLANT, MIDWAY, AT_LOAD = ({"circle": f"0:{east}", "radius_km": 5} for east in (10, 10.5, 11))
EVERYWHERE = {"circle": "0:10.5", "radius_km": 200}
LINE_KM = 111.195


def pair(rating_mw=0, plant_mw=150, fuel="coal", **changes):
    network = grid(
        [0, 100],
        [(1, 2, 0.1, rating_mw)],
        {1: plant_mw},
        latitude=[0, 0],
        longitude=[10, 11],
        kv=[138, 138],
    )
    return Scenario(
        network=network.replace(generators=network.generators.replace(fuel=[fuel])), **changes
    )


def run(scenario, kind, shape, **values):
    return run_study("hazard", scenario, {"kind": kind, "samples": 1500} | STEADY | shape | values)


def holds(estimate, value):
    """Within one and a half times its interval, which is itself under a fifth of it."""
    margin = max(estimate.high - estimate.value, estimate.value - estimate.low)
    return abs(estimate.value - value) <= 1.5 * margin + 1e-6 and margin <= 0.2 * value
