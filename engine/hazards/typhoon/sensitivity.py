"""How far a typhoon's answer moves with what is not known: the wind, and the choice of curve."""

from typing import Any, NamedTuple

import pandas as pd

from engine.consequence.losses.event_loss import Detail
from engine.consequence.losses.event_loss_table import EventLossTable
from engine.consequence.losses.peak_loss_table import PeakLossTable
from engine.consequence.losses.views import peak_ranking
from engine.consequence.restoration.long_steps import USUAL_STEPS
from engine.errors import counted
from engine.grid.network import Network
from engine.hazards.typhoon.events import Typhoons
from engine.hazards.typhoon.settings import StormSettings
from engine.results import Result
from engine.sampling.runner import Runner
from engine.sampling.sequential import Sampling
from engine.settings import Changes
from engine.sizing import batch_size, is_small, is_very_large

AS_SET, TOP = "As set", 10
_YEARLY = {"yearly_shed_mw": "expected_shed_mw", "eens_mwh_per_year": "ens_mwh"}


class _Outcome(NamedTuple):
    means: dict[str, float]  # by their metrics' names
    order: list[str]  # the corridors that cause any shed, from the worst down


def cases(grid: Network, settings: StormSettings) -> dict[str, Changes]:
    found: dict[str, Changes] = {
        "10 % less wind": {"wind_scale": 0.9 * settings.wind_scale},
        "10 % more wind": {"wind_scale": 1.1 * settings.wind_scale},
    }
    return found | settings.storm_model.other_curves(grid, settings)


def add_sensitivity(typhoons: Typhoons[Any], result: Result, runner: Runner) -> None:
    """Every case meets the same few events. Its ratio to the case as set scales the full result."""
    grid, settings = typhoons.scenario.grid, typhoons.settings.without_ac()
    states, restorations = typhoons.sensitivity_samples()
    if is_very_large(grid):
        states, restorations = 10, 2
    states = min(states, result.settings["samples"])
    restorations = min(restorations, result.settings.get("recovery_samples") or 0)
    in_every_case: Changes = {"samples": states, "flow": settings.flow}
    if settings.shows_every_hour and not is_small(grid):  # only the energy is wanted here
        in_every_case["most_steps"] = settings.most_steps or USUAL_STEPS
    changes: dict[str, Changes] = {AS_SET: {}, **cases(grid, settings)}
    outcomes = {}
    for done, (name, own) in enumerate(changes.items()):
        varied = typhoons.under(in_every_case | own)
        with runner.quietly(done / len(changes), "Varying the wind and the curves"):
            outcomes[name] = _outcome(varied, states, restorations, runner)

    table = pd.DataFrame({"case": list(outcomes)})
    for metric, base in outcomes[AS_SET].means.items():
        full = result.metrics[metric].value
        each = (one.means[metric] for one in outcomes.values())
        table[metric] = [full * own / base if base else full + own for own in each]
        result.spans[metric] = float(table[metric].min()), float(table[metric].max())
    for yearly, metric in _YEARLY.items():
        if yearly in result.metrics and metric in result.spans:
            low, high = (end * (typhoons.per_year or 0) for end in result.spans[metric])
            result.spans[yearly] = low, high
    result.tables |= {"sensitivity": table, "top_corridors": _top_corridors(result, outcomes)}
    top = set(result.tables["top_corridors"]["branch"])
    if by_chance := len(top - set(outcomes[AS_SET].order[:TOP])):
        result.notes.append(
            f"On so few events, chance alone moves {by_chance} of the top {len(top)} corridors out of the top ten."
        )
    followed = f" and {counted(restorations, 'restoration')}" if restorations else ""
    result.notes.append(
        f"The range with other wind and curves rests on {counted(states, 'event')}{followed} in each case."
    )


def _outcome(typhoons: Typhoons[Any], states: int, restorations: int, runner: Runner) -> _Outcome:
    grid, exposure = typhoons.scenario.grid, typhoons.exposure
    sampling = Sampling(states, batch_size(grid) if is_small(grid) else 5)
    peak = PeakLossTable.of(typhoons, sampling, runner, Detail(ranked=states))
    counts = [exposure.counts(rates) for rates in typhoons.ensemble.by_kind(exposure.parts)]
    circuits, structures = typhoons.ensemble.probability @ counts
    means = {
        "expected_shed_mw": peak.losses().mean(grid.load_mw).value,
        "expected_failures": circuits,
        "structures_lost": structures,
    }
    if restorations:
        sampling = Sampling(restorations, typhoons.energy_sampling().batch)
        means["ens_mwh"] = EventLossTable.of(typhoons, sampling, runner).losses().mean().value
    ranking = peak_ranking(peak)
    return _Outcome(means, ranking.loc[ranking["index_mw"] > 0, "branch"].tolist())


def _top_corridors(result: Result, outcomes: dict[str, _Outcome]) -> pd.DataFrame:
    """The result's own top ten, and the other cases in which each drops out of the top ten."""
    corridors = result.tables["corridors"]
    top = corridors.loc[corridors["index_mw"] > 0, ["branch", "index_mw"]].head(TOP)
    others = {name: one.order[:TOP] for name, one in outcomes.items() if name != AS_SET}
    drops = [[name for name, order in others.items() if one not in order] for one in top["branch"]]
    return top.assign(
        stays=[not names for names in drops], drops_out=[", ".join(names) for names in drops]
    )
