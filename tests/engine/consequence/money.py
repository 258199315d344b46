"""A flood, and helpers for studies in money."""

from engine.project.configuring import configured
from engine.project.running import run_project
from tests.engine.hazards.drawn.networks import AT_LOAD
from tests.projects import project_of

ANNUITY = sum(1.06**-year for year in range(1, 31))
# Takes out what it reaches for 120 hours, once in 50 years.
FLOOD = AT_LOAD | {"name": "River", "intensity": 9, "per_year": 0.02, "start": "steady"}


def run(study, scenario, footprint=FLOOD, **values):
    own = {"hazards": "hazard", "effort": 0.02} | values
    return run_project(study, configured(project_of(scenario, {"hazard": footprint}), study, **own))
