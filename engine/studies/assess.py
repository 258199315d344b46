"""Assessment: what any hazard's events cost, how the loss is distributed, and which assets matter."""

import dataclasses
from functools import partial
from typing import Any

import numpy as np

from engine.consequence.by_bus import LOST_LOAD, lost_load_table, sharing_notes
from engine.consequence.losses.event_loss import Detail
from engine.consequence.losses.event_loss_table import EventLossTable
from engine.consequence.losses.peak_loss_table import PeakLossTable
from engine.consequence.losses.recovery import (
    FIRST_COME,
    end_hour,
    served_curve,
    trapezoid_means,
    typical_event,
)
from engine.consequence.losses.views import (
    energy_ranking,
    example_events,
    peak_ranking,
    shed_at_buses,
)
from engine.consequence.restoration.notes import passing_losses, restoration_notes
from engine.consequence.settings import EventSettings
from engine.consequence.standing import standing_shed_mw
from engine.errors import counted
from engine.hazards.hazard import Assessment, Hazard
from engine.measures.measure import CREWS
from engine.results import Result, amount
from engine.rounding import estimated
from engine.sampling.estimates import Estimate
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.solver.load_shed.compiled.model import CRITICAL
from engine.solver.load_shed.shed import ANY_SHED_MW, solver_notes, solver_warnings
from engine.studies.ac_check import add_ac_check
from engine.studies.common_events import warnings_of
from engine.studies.priority import priority_warnings_on_events
from engine.studies.shared_settings import OwnYear
from engine.studies.study import Study
from engine.studies.yearly_figures import add_yearly_figures, has_other_events

_FEWEST_RANKED = 10  # events


def study_of(hazard: type[Hazard[Any]]) -> Study[Any]:
    run = partial(assess, hazard)
    return Study(
        hazard.name,
        hazard.title,
        hazard.settings_type,
        run,
        warm_up=hazard.warm_up,
    )


def assess(
    kind: type[Hazard[Any]],
    scenario: Scenario,
    settings: EventSettings,
    runner: Runner,
    year: OwnYear,
) -> Result:
    """The usual metrics and tables, under the hazard's names for them, and then its own."""
    checked = bool(settings.ac_samples) and settings.flow != "ac"
    checked = checked and not runner.this_pass.puts_off("the check with AC flow")
    hazard, result = kind(scenario, settings).for_pass(runner.this_pass), Result("", {})
    with runner.part(0, 0.3 if checked else 1):
        prepared, peaked, restored = hazard.stages()
        with runner.part(0, prepared):
            hazard.prepare(runner)
        peak = energy = None
        if hazard.at_peak:
            with runner.part(prepared, peaked):
                sampling = hazard.peak_sampling()
                detail = Detail(located=True, ranked=sampling.ranked, every_listed=True)
                peak = PeakLossTable.of(hazard, sampling, runner, detail)
            _add_peak(result, hazard, peak)
        if hazard.restoration_settings:
            sampling = hazard.energy_sampling()
            if peak and "recovery_samples" not in type(settings).model_fields:
                # `samples` counts both, so that a run without the measures meets the same events.
                sampling = dataclasses.replace(sampling, samples=peak.drawn, precision=None)
            with runner.part(peaked, restored):
                detail = Detail(located=True, ranked=sampling.ranked, observed=hazard.observes)
                with runner.part(0, 0.7):
                    energy = EventLossTable.of(hazard, sampling, runner, detail)
                with runner.part(0.7, 1):
                    _add_energy(result, hazard, energy, runner)
        if peak and _shows_no_loss(peak, energy):
            result.notes.append(_none_lost(len(peak)))
        _add_lost_load(result, hazard, Assessment(peak, energy))
        completing = 1 if has_other_events(hazard) else restored
        with runner.part(restored, completing):
            add_yearly_figures(result, hazard, Assessment(peak, energy), runner, year)
        result.summary = result.summary.strip()
        expected = result.metrics["expected_shed_mw" if peak else "ens_mwh"]
        if not runner.this_pass.unfinished:
            result.notes += _short_of_precision(expected, settings.precision)
        result.metrics = {kind.renamed.get(key, key): one for key, one in result.metrics.items()}
        result.tables = {kind.renamed.get(key, key): one for key, one in result.tables.items()}
        result.warnings += warnings_of(hazard)
        with runner.part(completing, 1):
            hazard.complete(result, Assessment(peak, energy), runner)
        if peak and energy:
            result.summary += _deeper_through_time(hazard, expected, result.metrics["deepest_mw"])
    standing_mw = standing_shed_mw(scenario, settings.flow if peak else settings.without_ac().flow)
    result.metrics["standing_shed_mw"] = Estimate(standing_mw)
    result.summary += standing_sentence(standing_mw)
    result.notes += sharing_notes(scenario.grid)
    result.checks = hazard.checks()
    if peak:
        result.qualify(solver_warnings(peak.status))
    result.warnings += priority_warnings_on_events(hazard, result.settings["samples"])
    if checked:
        with runner.part(0.3, 1):
            add_ac_check(hazard, expected, result, runner)
    return result


def standing_sentence(standing_mw: float) -> str:
    """With a space before it; nothing if no load is shed before the event."""
    if standing_mw <= ANY_SHED_MW:
        return ""
    shed = amount(standing_mw, "MW")
    return f" The scenario sheds {shed} before any event, and these losses are on top of that."


def _add_peak(result: Result, hazard: Hazard[Any], peak: PeakLossTable) -> None:
    load_mw, losses = peak.most_mw, peak.losses()
    expected, shedding = losses.mean(load_mw), losses.share_above(ANY_SHED_MW)
    result.metrics |= {
        "expected_shed_mw": expected,
        "expected_critical_shed_mw": peak.losses(CRITICAL).mean(load_mw),
        "shedding_share": shedding,
        **losses.tail_risk("mw", load_mw),
    }
    exceedance = losses.exceedance("shed_mw", rarest=1e-6 * shedding.value)
    result.tables |= {
        "ranking": peak_ranking(peak),
        "exceedance": exceedance,
        "events": example_events(peak, hazard.worst_examples),
    }
    if hazard.by_bus:
        result.tables |= {"buses": shed_at_buses(peak), "histogram": losses.histogram("mw")}
    result.notes += solver_notes(peak.status, per_bus=hazard.by_bus)
    if (ranked := peak.rows.saved_mw.shape[0]) < len(peak):
        words = f"The ranking rests on the first {counted(ranked, 'event')}"
        if ranked < _FEWEST_RANKED:
            result.warnings.append(f"{words}, so it is mostly chance.")
        else:
            result.notes.append(f"{words}.")
    result.settings["samples"] = peak.drawn
    result.summary += f"At its worst, an event sheds {estimated(expected, 'MW')} on average."


def _add_energy(
    result: Result, hazard: Hazard[Any], energy: EventLossTable, runner: Runner
) -> None:
    losses, restoration = energy.losses(), hazard.restoration
    expected, at_worst = losses.mean(), result.metrics.get("expected_shed_mw")
    if not expected.value and at_worst and at_worst.value:  # a loss that no sample has shown
        expected = dataclasses.replace(expected, high=np.inf)
        result.warnings.append(_none_lost(energy.drawn))
    result.metrics |= {
        "ens_mwh": expected,
        "critical_ens_mwh": energy.losses(CRITICAL).mean(),
        **_in_order_of_failure(energy, runner),
        **trapezoid_means(energy),
        **losses.tail_risk("mwh"),
    }
    typical = typical_event(energy)
    losing, shedding = losses.share_above(0), result.metrics.get("shedding_share")
    if shedding is None or _is_clearly_more(losing, shedding):
        result.metrics["shedding_share"] = losing
    result.tables |= {
        "recovery": served_curve(energy, np.linspace(0, 1.03 * end_hour(energy, 0.98), 300)),
        "energy": losses.exceedance("ens_mwh"),
        "energy_ranking": energy_ranking(energy),
        "repairs": restoration.repair_table(restoration.repairs(energy.rows[typical].event)),
    }
    result.notes += solver_notes(energy.status)
    result.notes += restoration_notes(restoration)
    result.settings |= {
        "start": restoration.settings.start_in_use,
        "added_availability": restoration.settings.availability_in_use,
    }
    if (ranked := energy.detail.ranked) < energy.drawn:
        result.notes.append(f"The ranking by energy rests on the first {counted(ranked, 'event')}.")
    if hazard.settings.flow == "ac":
        result.notes.append("The restoration uses DC flow.")
    measures = hazard.scenario.measures
    if restoration.crews is None and any(measure.acts_on == CREWS for measure in measures):
        result.warnings.append("Added crews have no effect while the number of crews has no limit.")
    if not expected.value and not hazard.at_peak:
        result.notes.append(_none_lost(energy.drawn))
    result.settings.setdefault("samples", energy.drawn)
    result.settings["typical_sample"] = typical + 1
    result.summary += (
        f" The expected energy not supplied is {estimated(expected, 'MWh')} per event."
    )


def _in_order_of_failure(energy: EventLossTable, runner: Runner) -> dict[str, Estimate]:
    """The energy not supplied if crews chose no order, where they do."""
    restoration = energy.events.restoration
    if not restoration.crews or restoration.settings.repair_order == "first-come":
        return {}
    with runner.quietly(0, "Repairing in the order of failure"):
        unordered = energy.restored_under({"repair_order": "first-come"}, runner)
    return {FIRST_COME: unordered.losses().mean()}


def _is_clearly_more(first: Estimate, second: Estimate) -> bool:
    """Whether its interval lies above the other's, or it is something where the other is nothing."""
    if not second.value:
        return first.value > ANY_SHED_MW
    return (first.low or 0) > (second.high or second.value) + ANY_SHED_MW


def _deeper_through_time(hazard: Hazard[Any], shed: Estimate, deepest: Estimate) -> str:
    """A sentence with a space before it, if events lose clearly more at some hour than with all
    their damage at the network's own load and dispatch."""
    causes = passing_losses(hazard.restoration, hazard.assets)
    if not (causes and _is_clearly_more(deepest, shed)):
        return ""
    return f" For a time {estimated(deepest, 'MW')} is off, as {' or as '.join(causes)}."


def _add_lost_load(result: Result, hazard: Hazard[Any], assessment: Assessment) -> None:
    outcomes = {"ens_mwh": assessment.energy, "expected_shed_mw": assessment.peak}
    losses = {column: outcome.by_bus for column, outcome in outcomes.items() if outcome}
    result.tables[LOST_LOAD] = lost_load_table(hazard.scenario.grid, losses)


def _short_of_precision(expected: Estimate, asked: float | None) -> list[str]:
    if not (asked and expected.value and expected.samples):
        return []
    reached = 50 * ((expected.high or 0) - (expected.low or 0)) / expected.value
    if reached <= 1.01 * asked:
        return []
    return [
        f"The precision of ± {asked:g} % was not reached in "
        f"{counted(expected.samples, 'sample')}. Allow more samples."
    ]


def _shows_no_loss(peak: PeakLossTable, energy: EventLossTable | None) -> bool:
    """Whether no sample loses anything at any hour, although an event might."""
    losses = peak.losses()
    if losses.mean().value or (energy and energy.energy_mwh.any()):
        return False
    return bool(peak.rows.weights.any() and losses.unusual_chance)


def _none_lost(events: int) -> str:
    return f"No load is lost in {counted(events, 'sampled event')}. A rarer loss is not ruled out."
