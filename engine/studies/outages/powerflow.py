"""What flows with these components out, before anyone acts."""

from typing import Literal

import numpy as np
import pandas as pd

from engine.arrays import Floats
from engine.errors import counted, located
from engine.grid.names import Names, labels, state_of
from engine.grid.network import Network
from engine.grid.titles import bus_listing, slot_title
from engine.results import Result, amount
from engine.sampling.estimates import Estimate
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.settings import setting
from engine.solver.load_shed.shed import ANY_SHED_MW
from engine.solver.power_flow.outage import Outage
from engine.solver.power_flow.solution import PowerFlow, loading_words
from engine.solver.power_flow.trips import tripping
from engine.studies.outages import flow_tables
from engine.studies.outages.flow_settings import FlowSettings
from engine.studies.study import Study


class Settings(FlowSettings):
    out: Names = setting((), "Out", "Components taken out, besides the scenario's own.", place="")
    flow: Literal["dc", "ac"] = setting(
        "dc", "Flow model", "AC adds voltages, reactive power and losses."
    )
    trips: bool = setting(
        False,
        "Overloads trip",
        "Whether overloaded branches trip. They do so in rounds, until no more trip.",
    )

    def without_measures(self, scenario: Scenario) -> "Settings":
        return self.model_copy(update={"out": scenario.existing(self.out)})


def run(scenario: Scenario, settings: Settings, runner: Runner) -> Result:
    with located("out"):
        state = scenario.state | state_of(scenario.grid, settings.out)
    outage = Outage(scenario, state, settings.flow, settings.rules)
    return report(outage, settings.trips)


def report(outage: Outage, trips: bool) -> Result:
    """With `trips`, the tables are of the end. The overloads are always those at once."""
    first, rounds = outage.at_once, outage.rounds if trips else [outage.at_once]
    last, schedule = rounds[-1], outage.schedule
    metrics = {
        "overloads": first.overloaded.sum(),
        "worst_loading": np.nan_to_num(first.loading).max(initial=0),
        "consequential_mw": first.consequential_mw,
        "capacity_short_mw": _short_mw(first),
        "islands": last.topology.islands,
    }
    if outage.flow == "ac":
        metrics["voltage_violations"] = first.voltage_violated.sum()
        metrics["losses_mw"] = first.ac.losses_mw if first.ac else np.nan
    if first.diverged:
        metrics |= dict.fromkeys(("overloads", "worst_loading", "voltage_violations"), np.nan)
    if trips:
        metrics["shed_mw"] = np.nan if last.diverged else last.lost_mw.sum()
        metrics["tripped"] = np.sum(outage.tripped)
        metrics["rounds"] = len(rounds) - 1

    tables = flow_tables.tables(last, outage.intact)
    if trips:
        tables["trips"] = _trips(outage)
    sentences = [at_once_sentence(first), trips_sentence(outage) if trips else ""]
    return Result(
        summary=" ".join(filter(None, sentences)),
        metrics={name: Estimate(float(value)) for name, value in metrics.items()},
        tables=tables,
        notes=[*schedule.notes, *_reactive_notes(outage, last)],
        warnings=[
            *schedule.warnings,
            *_warnings(outage, last),
        ],
    )


def _short_mw(flow: PowerFlow) -> float:
    return float(flow.lost_mw[~flow.topology.dark].sum())


def at_once_sentence(flow: PowerFlow) -> str:
    grid, over = flow.grid, int(flow.overloaded.sum())
    if flow.diverged:
        sentences = ["AC flow finds no solution, which may mean a voltage collapse."]
    elif not (flow.loading > 0).any():
        sentences = ["No branch with a rating carries power, so none is overloaded."]
    else:
        worst = int(np.nanargmax(flow.loading))
        most = f"{slot_title(grid, worst)}, at {loading_words(flow.loading[worst])}"
        if over > 1:
            sentences = [f"{over:,} branches are overloaded; the worst is {most}."]
        elif over:
            sentences = [f"One branch is overloaded: {most}."]
        else:
            sentences = [f"No branch is overloaded; the fullest is {most}."]
    if flow.ac and (violated := np.flatnonzero(flow.voltage_violated)).size:
        row = violated[np.abs(flow.ac.voltage_pu[violated] - 1).argmax()]
        sentences.append(
            f"Voltage is beyond its limits at {counted(len(violated), 'bus', 'buses')}, with "
            f"{flow.ac.voltage_pu[row]:.3f} per unit at {bus_listing(grid, [grid.buses.id[row]])}."
        )
    if flow.consequential_mw > ANY_SHED_MW:
        sentences.append(f"The outage itself cuts off {amount(flow.consequential_mw, 'MW')}.")
    if _short_mw(flow) > ANY_SHED_MW:
        sentences.append(f"{amount(_short_mw(flow), 'MW')} is shed for lack of generation.")
    return " ".join(sentences)


def trips_sentence(outage: Outage) -> str:
    rounds = outage.rounds
    if rounds[0].diverged:
        return ""
    if len(rounds) == 1:
        if not rounds[0].overloaded.any():
            return "Nothing trips."
        worst = int(np.nanargmax(rounds[0].loading))
        limit = loading_words(outage.trip_loading[worst])
        return f"Nothing trips: {slot_title(rounds[0].grid, worst)} holds up to {limit}."
    tripped = int(np.sum(outage.tripped))
    course = (
        f"If overloads are left to trip, {counted(tripped, 'branch goes', 'branches go')} "
        f"in {counted(len(rounds) - 1, 'round')}"
    )
    if rounds[-1].diverged:
        return f"{course}. AC flow then finds no solution, so the load lost is not known."
    lost_mw = float(rounds[-1].lost_mw.sum())
    return f"{course}, and {amount(lost_mw, 'MW') if lost_mw > ANY_SHED_MW else 'no load'} is lost."


def _warnings(outage: Outage, shown: PowerFlow) -> list[str]:
    found = ["Where it has no solution, the flows shown are DC."] if shown.diverged else []
    found += unrated(shown.grid)
    if outage.state.any() and not outage.intact.diverged:
        found += overloaded_already(outage.intact, outage.trip_loading)
    return found


def _reactive_notes(outage: Outage, shown: PowerFlow) -> list[str]:
    if not shown.ac or not shown.ac.beyond_mvar.any():
        return []
    at = bus_listing(shown.grid, shown.grid.buses.id[shown.ac.beyond_mvar].tolist())
    why = (
        "a slack must hold its voltage"
        if outage.rules.reactive_limits
        else "the limits are switched off"
    )
    return [f"Reactive power is beyond its limits at {at}: {why}."]


def unrated(grid: Network) -> list[str]:
    """A warning, if nothing can be overloaded."""
    if grid.branches.rating_mw.any() or not len(grid.branches):
        return []
    return ["No branch has a rating, so overloads and trips cannot be judged."]


def overloaded_already(intact: PowerFlow, trip_loading: Floats) -> list[str]:
    """A warning, if the dispatch overloads anything with nothing out."""
    if not (over := int(intact.overloaded.sum())):
        return []
    worst = int(np.nanargmax(intact.loading))
    trips = int(tripping(intact.loading, trip_loading).sum())
    then = f", and {'' if trips == over else f'{trips:,} '}would trip too" if trips else ""
    return [
        f"Before any outage, {counted(over, 'branch is', 'branches are')} overloaded already "
        f"({slot_title(intact.grid, worst)}: {loading_words(intact.loading[worst])}){then}."
    ]


def _trips(outage: Outage) -> pd.DataFrame:
    """Each branch that trips, with the loading that trips it and the load lost after its round."""
    names, rows = labels(outage.scenario.grid), []
    for number, tripped in enumerate(outage.tripped, 1):
        (before, after), over = outage.rounds[number - 1 : number + 1], np.flatnonzero(tripped)
        lost_mw = np.nan if after.diverged else after.lost_mw.sum()
        rows += [
            (number, names[row], before.flow_mw[row], before.loading[row], lost_mw)
            for row in over[np.argsort(-before.loading[over], kind="stable")]
        ]
    return pd.DataFrame(rows, columns=["round", "branch", "flow_mw", "loading", "lost_mw"]).round(6)


STUDY = Study("powerflow", "Power flow", Settings, run, of_events=False)
