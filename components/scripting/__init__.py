"""Ridethrough from Python. The installed package offers these names, and all else is internal."""

from components.scripting.hazards import Damage, register_hazard
from components.scripting.results import Result
from components.scripting.scenarios import Scenario, run
from engine.errors import InputError
from engine.sampling.estimates import Estimate

__all__ = ["Damage", "Estimate", "InputError", "Result", "Scenario", "register_hazard", "run"]
