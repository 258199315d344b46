"""The metrics, tables and sentences that every hazard's study reads from its loss tables."""

import dataclasses
from typing import Any

import numpy as np
import pandas as pd

from engine.consequence.by_bus import LOST_LOAD, lost_load_table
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
from engine.errors import counted
from engine.hazards.hazard import Assessment, Hazard
from engine.measures.measure import CREWS
from engine.results import Result
from engine.rounding import estimated
from engine.sampling.estimates import Estimate, difference, total
from engine.sampling.runner import Runner
from engine.sizing import is_small
from engine.solver.load_shed.compiled.model import CRITICAL
from engine.solver.load_shed.shed import ANY_SHED_MW, solver_notes
from engine.studies.hazard_events import OwnEvents, precision_notes, precision_warnings

_FEWEST_RANKED, _MOST_UNORDERED = 10, 10  # events


def add_losses(result: Result, own: OwnEvents, runner: Runner) -> Assessment:
    """Fill the tables that the hazard has, and add what is read from them."""
    hazard, stages = own.hazard, own.hazard.stages()
    with runner.part(0, stages.prepared):
        hazard.prepare(runner)
    peak = energy = None
    if hazard.at_peak:
        detail = Detail(located=True, ranked=own.at_peak.ranked, every_listed=True)
        with runner.part(stages.prepared, stages.peaked):
            peak = PeakLossTable.of(hazard, own.at_peak, runner, detail)
        _add_peak(result, hazard, peak)
    if own.through_time:
        detail = Detail(located=True, ranked=own.through_time.ranked, observed=hazard.observes)
        with runner.part(stages.peaked, stages.restored):
            with runner.part(0, 0.8):
                energy = EventLossTable.of(hazard, own.through_time, runner, detail)
            with runner.part(0.8, 1):
                _add_energy(result, hazard, energy, runner)
    if peak and _shows_no_loss(peak, energy):
        result.notes.append(_none_lost(len(peak)))
    if energy and own.through_time:
        result.warnings += precision_warnings(energy, own.through_time)
        result.notes += precision_notes(energy, own.through_time)
    if peak and hazard.settings.precision:
        result.warnings += precision_warnings(peak, own.at_peak)
    if table := energy or peak:
        result.metrics |= table.customer_figures()
    _add_lost_load(result, hazard, Assessment(peak, energy))
    return Assessment(peak, energy)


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
    result.summary += (
        f"With all of its damage at once, an event sheds {estimated(expected, 'MW')} on average."
    )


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

    def typical_repairs() -> pd.DataFrame:
        return restoration.repair_table(restoration.repairs(energy.rows[typical].event))

    losing, shedding = losses.share_above(0), result.metrics.get("shedding_share")
    if shedding is None or _is_clearly_more(losing, shedding):
        result.metrics["shedding_share"] = losing
    result.tables |= {
        "recovery": served_curve(energy, np.linspace(0, 1.03 * end_hour(energy, 0.98), 300)),
        "energy": losses.exceedance("ens_mwh"),
        "energy_ranking": energy_ranking(energy),
        "repairs": runner.remembered(f"repairs/{hazard.key()}/{typical}", typical_repairs).copy(),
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
    result.by_sample = pd.DataFrame(
        {"weight": energy.weights, "ens_mwh": losses.sampled}, index=energy.numbers
    )
    result.summary += (
        f" The expected energy not supplied is {estimated(expected, 'MWh')} per event."
    )


def _in_order_of_failure(energy: EventLossTable, runner: Runner) -> dict[str, Estimate]:
    """The energy not supplied if crews chose no order, where they do.

    On a large network, what that adds is found on the first events only.
    """
    restoration = energy.events.restoration
    if not restoration.crews or restoration.settings.repair_order == "first-come":
        return {}
    most = energy.drawn if is_small(energy.events.scenario.grid) else _MOST_UNORDERED
    with runner.quietly(0, "Repairing in the order of failure"):
        first = energy.extended(min(energy.drawn, most), runner)
        unordered = first.in_order_of_failure(runner).losses().mean()
    if first.drawn == energy.drawn:
        return {FIRST_COME: unordered}
    added = difference(unordered, first.losses().mean())
    whole = total(energy.losses().mean(), added)
    return {FIRST_COME: dataclasses.replace(whole, low=max(whole.low or 0, 0), samples=first.drawn)}


def _is_clearly_more(first: Estimate, second: Estimate) -> bool:
    """Whether its interval lies above the other's, or it is something where the other is nothing."""
    if not second.value:
        return first.value > ANY_SHED_MW
    return (first.low or 0) > (second.high or second.value) + ANY_SHED_MW


def deeper_through_time(hazard: Hazard[Any], shed: Estimate, deepest: Estimate) -> str:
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


def _shows_no_loss(peak: PeakLossTable, energy: EventLossTable | None) -> bool:
    """Whether no sample loses anything at any hour, although an event might."""
    losses = peak.losses()
    if losses.mean().value or (energy and energy.energy_mwh.any()):
        return False
    return bool(peak.rows.weights.any() and losses.unusual_chance)


def _none_lost(events: int) -> str:
    return f"No load is lost in {counted(events, 'sampled event')}. A rarer loss is not ruled out."
