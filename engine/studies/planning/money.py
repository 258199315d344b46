"""What an avoided loss is worth, in millions."""

from engine.studies.planning.settings import Settings


def annuity_factor(years: int, discount: float) -> float:
    """The present value of 1 at the end of each of so many years. `discount` is a share."""
    return (1 - (1 + discount) ** -years) / discount if discount > 1e-9 else float(years)


def present_value_per_unit(settings: Settings, events_per_year: float, unit: str) -> float:
    """Of one MWh, or one MW, that every event no longer loses over the plan's lifetime."""
    mwh = settings.outage_hours if unit == "MW" else 1
    per_year = mwh * settings.value_per_mwh * events_per_year
    return per_year * annuity_factor(settings.years, settings.discount / 100) / 1e6
