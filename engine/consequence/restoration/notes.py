"""What a restoration assumes, in sentences for the notes of a result."""

import numpy as np

from engine.consequence.assets import Assets
from engine.consequence.restoration.long_steps import long_step_notes
from engine.consequence.restoration.restorer import Restoration
from engine.grid.batteries import battery_notes, usable_batteries
from engine.grid.fuels import is_wind_or_solar
from engine.results import percent


def restoration_notes(restoration: Restoration) -> list[str]:
    grid, settings = restoration.scenario.grid, restoration.settings
    timeline, notes = restoration.timeline, []
    if (profile := timeline.profile) and not profile.is_week:
        whose = (
            "your profile"
            if settings.load_profile
            else "the shape of a sample year (RTS-GMLC, 2020)"
        )
        notes.append(f"Load follows {whose}, with the network's load as its peak.")
    if timeline.dark_hours:
        notes.append(
            f"An island that is cut off is dark for {timeline.dark_hours:g} h (assumed), "
            "and then runs if it has a grid-forming source."
        )
    if timeline.added_sources_may_idle:
        notes.append(
            f"An added source runs in {percent(settings.availability_in_use)} of the events "
            "that leave it standing (assumed)."
        )
    return notes + battery_notes(grid) + long_step_notes(grid, settings)


def passing_losses(restoration: Restoration, assets: Assets) -> list[str]:
    """What can shed load for some hours that a single moment of the same damage does not."""
    grid, timeline, causes = restoration.scenario.grid, restoration.timeline, []
    can_split = (np.delete(assets.of_component, grid.slots.generators) >= 0).any()
    if can_split and timeline.dark_hours:
        causes.append(f"islands wait {timeline.dark_hours:g} h to be restarted")
    if timeline.profile and is_wind_or_solar(grid.generators).any():
        causes.append("wind and sun fall below their schedule")
    if usable_batteries(grid).any():
        causes.append("batteries run empty")
    if timeline.added_sources_may_idle:
        causes.append("an added source fails to run")
    return causes
