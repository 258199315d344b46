"""The yearly figures in a hazard's own study."""

from dataclasses import replace
from typing import Any

from engine.consequence.losses.event_loss_table import EventLossTable
from engine.consequence.losses.peak_loss_table import PeakLossTable
from engine.hazards.hazard import Assessment, Hazard
from engine.results import Result, amount, percent
from engine.sampling.draws import stream
from engine.sampling.estimates import scaled
from engine.sampling.return_curve import ReturnCurve, once_in
from engine.sampling.runner import Runner
from engine.sampling.sequential import Sampling
from engine.sizing import batch_size, restorations_per_batch
from engine.solver.load_shed.shed import ANY_SHED_MW
from engine.studies.risk.rated_hazards import YEARLY, usual_samples
from engine.studies.shared_settings import OwnYear


def has_other_events(hazard: Hazard[Any]) -> bool:
    """Whether a year holds other events than those of the hazard's own study."""
    return hazard.settings.for_a_year() is not hazard.settings


def add_yearly_figures(
    result: Result, hazard: Hazard[Any], assessment: Assessment, runner: Runner, year: OwnYear
) -> None:
    if hazard.per_year and has_other_events(hazard):
        hazard = _as_in_risk(hazard, year)
        assessment = _assessed(hazard, runner)
        result.settings["yearly_samples"] = hazard.settings.samples
    elif hazard.per_year and assessment.peak:
        exceedance = result.tables["exceedance"]
        exceedance["return_period_years"] = 1 / (hazard.per_year * exceedance["probability"])
    if not (per_year := hazard.per_year):
        return
    if assessment.peak:
        _add_shed(result, hazard, assessment.peak, per_year)
    if assessment.energy:
        per_event = (
            assessment.energy.losses().mean()
            if "yearly_samples" in result.settings
            else result.metrics["ens_mwh"]
        )
        result.metrics["eens_mwh_per_year"] = scaled(per_event, per_year)


def _as_in_risk(hazard: Hazard[Any], year: OwnYear) -> Hazard[Any]:
    """With the events that the study of yearly risk draws, so that the two give one figure."""
    kind, scenario = type(hazard), hazard.scenario
    own = hazard.settings.through_time(scenario).without_ac().for_a_year()
    usual = max(2, round(usual_samples(kind, own, scenario, has_rate=True)))
    seed = stream(year.setup.settings.seed, f"{YEARLY}/{kind.title}")
    own = own.model_copy(update={"stream": year.setup.stream})
    samples = own.yearly_samples or own.samples or usual
    return kind(scenario, own.model_copy(update={"seed": seed, "samples": samples}))


def _assessed(hazard: Hazard[Any], runner: Runner) -> Assessment:
    samples = hazard.settings.samples
    with runner.labelled("Over all return periods: "):
        with runner.part(0, 0.1):
            peak = PeakLossTable.of(
                hazard, Sampling(samples, batch_size(hazard.scenario.grid)), runner
            )
        with runner.part(0.1, 1):
            energy = EventLossTable.of(
                hazard, Sampling(samples, restorations_per_batch(hazard.scenario.grid)), runner
            )
    return Assessment(peak, energy)


def _add_shed(result: Result, hazard: Hazard[Any], peak: PeakLossTable, per_year: float) -> None:
    losses, load_mw = peak.losses(), peak.most_mw
    shedding = losses.share_above(ANY_SHED_MW)
    result.metrics["yearly_shed_mw"] = scaled(losses.mean(load_mw), per_year)
    century = losses.once_in(100 * per_year, load_mw)
    curve = ReturnCurve(losses, hazard.occurrences(peak.rows.numbers), per_year)
    if (of_events := once_in([curve], 100)).value > century.value:
        century = replace(of_events, high=min(of_events.high or 0, load_mw))
    result.metrics["century_shed_mw"] = century
    if shedding.value and not century.value:
        years = 1 / (per_year * shedding.value)
        often = f"about once in {amount(years)}" if years > 100.5 else "not quite once in 100"
        result.notes.append(
            f"Load is shed in {percent(shedding.value)} of the events, which is {often} years. "
            "So the shed that is reached once in 100 years is 0."
        )
