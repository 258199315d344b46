"""What an average year costs in each scenario."""

import pandas as pd

from engine.errors import listing
from engine.rounding import displayed, estimated, size_of
from engine.sampling.estimates import Estimate, difference
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.studies.compare.scorecard import is_clear, verdict_of
from engine.studies.risk.rated_hazards import counted_hazards
from engine.studies.risk.settings import RiskSettings
from engine.studies.risk.year import Year
from engine.studies.shared_settings import SharedSettings, YearlySettings


def yearly_table(
    scenarios: list[Scenario],
    settings: YearlySettings,
    runner: Runner,
    warnings: list[str],
) -> pd.DataFrame | None:
    """An average year of each scenario, on the same events. None if no hazard has a rate."""
    own = RiskSettings.taken_from(SharedSettings.taken_from(settings))
    hazards = counted_hazards(
        scenarios[0], own.model_copy(update={"hazard_setups": settings.hazard_setups})
    )
    if not hazards.rated:
        return None
    years, rated = list[Year](), hazards.rated
    for done, scenario in enumerate(scenarios):
        if years:  # on as many events as the first scenario took
            rated = [one.with_events(one.events.on(scenario)) for one in years[0].hazards]
        with runner.part(done / len(scenarios), (done + 1) / len(scenarios)):
            years.append(Year.solved(rated, own, runner))
    warnings += [words for words in hazards.warnings if not words.startswith("Left out")]
    rows, counted_in = [], listing([one.title for one in rated], 30)
    for scenario, year in zip(scenarios, years, strict=True):
        cost, change = year.cost(), difference(year.cost(), years[0].cost())
        rows.append({
            "scenario": scenario.name, "eens_mwh_per_year": year.energy().value, "cost_per_year": cost.value,
            "low": cost.low, "high": cost.high, "change": change.value, "change_low": change.low,
            "change_high": change.high, "hazards": counted_in,
        })  # fmt: skip
    return pd.DataFrame(rows)


def yearly_sentence(
    yearly: pd.DataFrame | None, card: pd.DataFrame, settings: YearlySettings
) -> str:
    """A sentence with a space after it, on the ranked scenario whose year costs least."""
    if yearly is None:
        return ""
    ranked = yearly[~yearly["scenario"].isin(verdict_of(card).not_ranked)]
    first, best = yearly.iloc[0], ranked.loc[ranked["cost_per_year"].idxmin()]
    money, change = (
        f"M {settings.currency}",
        Estimate(*best[["change", "change_low", "change_high"]]),
    )
    cost = displayed(Estimate(*first[["cost_per_year", "low", "high"]]), money)
    words = f"“{first['scenario']}” loses {cost.with_interval} a year"
    if not is_clear(change, first["cost_per_year"]):
        return f"{words}. "
    saving = estimated(size_of(change), money)
    return f"{words}, and “{best['scenario']}” {saving} less, not counting what measures cost. "
