"""The study `risk`: what an average year costs, with the stress tests apart."""

from collections.abc import Sequence

import pandas as pd

from engine.consequence.losses.any_table import loss_table
from engine.consequence.losses.event_loss import LOCATED_AND_RANKED
from engine.consequence.standing import standing_shed_mw
from engine.errors import InputError
from engine.measures.measure import Measure
from engine.results import Result
from engine.sampling.estimates import Estimate
from engine.sampling.runner import Runner
from engine.sampling.sequential import Sampling
from engine.scenario import Scenario
from engine.settings import setting
from engine.sizing import batch_size, restorations_per_batch
from engine.studies import common_events
from engine.studies.assess import standing_sentence
from engine.studies.risk.findings import (
    century_notes,
    checks_table,
    ranking_notes,
    risk_notes,
    risk_sentence,
    risk_tables,
    risk_warnings,
)
from engine.studies.risk.rated_hazards import (
    YEARLY,
    RatedHazard,
    Sampled,
    cases_in,
    threats_of,
)
from engine.studies.risk.settings import RiskSettings
from engine.studies.risk.year import Year
from engine.studies.study import Study


class Settings(RiskSettings):
    stress_tests: bool = setting(
        True, "Run stress tests", "Whether the hazards without a rate are run too.", place="more"
    )

    def feels(self, measure: type[Measure]) -> bool:
        return True

    def without_measures(self, scenario: Scenario) -> "Settings":
        return self.model_copy(update={"stress_tests": False})


def run(scenario: Scenario, settings: Settings, runner: Runner) -> Result:
    runner.report(0, "Setting up the hazards")
    threats = threats_of(
        scenario, settings, Sampled(YEARLY, samples=settings.samples), cases_in(settings)
    )
    share = 0.8 if settings.stress_tests else 1
    with runner.part(0, share):
        year = Year.solved(threats.rated, settings, runner, LOCATED_AND_RANKED)
    tested = settings.stress_tests and bool(threats.stress_tests)
    tested = tested and not runner.this_pass.puts_off("the stress tests")
    with runner.part(share, 1):
        stress = _stress_tests(threats.stress_tests, tested, runner, threats.notes)
    standing_mw = standing_shed_mw(scenario)
    yearly = year.metrics() | {"century_cost": year.once_in(100)}
    metrics = (yearly if year.hazards else dict.fromkeys(yearly, Estimate(float("nan")))) | {
        "rated_hazards": Estimate(len(year.hazards)),
        "standing_shed_mw": Estimate(standing_mw),
    }
    tables = risk_tables(year, scenario)
    notes = century_notes(year) + risk_notes(year, scenario) + ranking_notes(tables["assets"])
    return Result(
        risk_sentence(year) + standing_sentence(standing_mw),
        metrics,
        tables | {"stress_tests": stress, "checks": checks_table(threats.rated)},
        notes + threats.notes,
        warnings=threats.warnings + risk_warnings(year),
    )


def _stress_tests(
    threats: Sequence[RatedHazard], wanted: bool, runner: Runner, notes: list[str]
) -> pd.DataFrame:
    """The expected loss in one event of each."""
    rows = []
    for done, threat in enumerate(threats):
        hazard, loss = threat.hazard, Estimate(float("nan"))
        lasts = bool(hazard.restoration_settings)
        batch = (restorations_per_batch if lasts else batch_size)(hazard.scenario.grid)
        sampling = Sampling(threat.samples, batch)
        try:
            with runner.quietly(done / len(threats), threat.title):
                if wanted:
                    loss = loss_table(hazard, sampling, runner).losses().mean()
        except InputError as error:
            notes.append(f"Left out: {threat.title}, because {error}.")
            continue
        rows.append((threat.title, loss.value, loss.low, loss.high, "MWh" if lasts else "MW"))
    table = pd.DataFrame(rows, columns=["hazard", "event_loss", "low", "high", "unit"])
    return table.astype(dict.fromkeys(("event_loss", "low", "high"), float))


STUDY = Study(
    "risk",
    "Yearly risk",
    Settings,
    run,
    warm_up=common_events.warm_up,
)
