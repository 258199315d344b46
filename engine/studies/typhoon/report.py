"""The metrics and tables that one typhoon and all typhoons have in common."""

import numpy as np
import pandas as pd

from engine.flow.shed import ANY_SHED_MW, solver_notes
from engine.grid.names import describe
from engine.results import Result, amount, descending
from engine.sampling.estimates import Estimate, difference
from engine.sampling.runner import Runner
from engine.sampling.sequential import Plan
from engine.sizing import batch_size, is_quick, is_small
from engine.studies.typhoon.damage import Damage, Ensemble, assess, events_of, sampling_plan
from engine.studies.typhoon.exposure import Exposure
from engine.studies.typhoon.monte_carlo import monte_carlo_shed

MEASURES = ("der", "pv", "storage", "parallel", "harden")
_EVENTS_LISTED = 100


def typhoon_result(exposure: Exposure, ensemble: Ensemble, runner: Runner) -> tuple[Result, Damage]:
    """Its summary is only the verdict on the planner's threshold; the study puts its own before that."""
    scenario, settings = exposure.scenario, exposure.settings
    plan = sampling_plan(scenario, settings)
    load_mw = scenario.grid.load_mw
    quick = is_quick(scenario.grid, settings.flow)
    wind_share = 0.4 if len(ensemble.probability) > 1 else 0.05
    with runner.part(0, wind_share):
        events = events_of(exposure, ensemble, runner)
    with runner.part(wind_share, 0.7):
        damage = assess(events, plan, runner, ranked=6000 if quick else 300)
    samples = len(damage.storm)
    expected = damage.shed.mean(load_mw)
    plain_samples = settings.monte_carlo_samples or max(2, min(samples, 20_000 if quick else 50))
    with runner.part(0.7, 0.75):
        plain = monte_carlo_shed(events, plain_samples, runner)
    chance = ensemble.probability @ -np.expm1(-events.hazard)
    corridors = pd.DataFrame({
        "branch": exposure.corridors.names,
        "failure_probability": exposure.per_circuit(chance),
        **damage.gains.columns("index_mw"),
    })  # fmt: skip
    corridors = descending(corridors, "index_mw")
    metrics = {
        "expected_shed_mw": expected,
        "expected_critical_shed_mw": damage.critical.mean(load_mw),
        "iise_shed_mw": Estimate(damage.incremented_mw),
        "enumerated_shed_mw": Estimate(damage.enumerated_mw),
        "monte_carlo_shed_mw": plain,
        "expected_failures": Estimate(
            float(chance[exposure.units.of_branch[exposure.units.of_branch >= 0]].sum())
        ),
        "shedding_share": damage.shed.share_above(ANY_SHED_MW),
        **damage.shed.tail_risk("mw", load_mw),
    }
    with runner.part(0.75, 1):
        weakest = corridors[corridors["index_mw"] > 0].head(settings.options)
        options = _options(exposure, ensemble, weakest, samples, runner)
    notes = solver_notes(damage.status)
    if settings.flow == "ac" and settings.options:
        notes.append("The table of options uses DC flow.")
    if len(events.listed.core) < events.listed.units:
        notes.append(
            f"IISE and plain enumeration cover only the {len(events.listed.core)} circuits likeliest "
            "to fail. The expected shed covers all."
        )
    tables = {
        "corridors": corridors,
        "exceedance": damage.shed.exceedance(
            "shed_mw", rarest=1e-6 * metrics["shedding_share"].value
        ),
        "options": options,
        "events": _events(damage),
    }
    return Result(
        _verdict(expected, settings.target_mw),
        metrics,
        tables,
        notes,
        {"samples": samples, "monte_carlo_samples": plain_samples},
    ), damage


def _verdict(expected: Estimate, target_mw: float | None) -> str:
    if target_mw is None:
        return ""
    doubt = ", though it lies within the interval" * (
        (expected.low or 0) <= target_mw < (expected.high or 0)
    )
    met = "met" if expected.value <= target_mw else "not met"
    return f" The threshold of {amount(target_mw, 'MW')} is {met}{doubt}."


def _options(
    exposure: Exposure, ensemble: Ensemble, weakest: pd.DataFrame, samples: int, runner: Runner
) -> pd.DataFrame:
    """The paper's Table IV: the expected shed that a second circuit, or an upgrade, would avoid."""
    scenario = exposure.scenario
    settings = exposure.settings.without_ac()
    exposure = Exposure.of(scenario, settings)
    samples = max(samples, 2000)
    table = pd.DataFrame({"branch": weakest["branch"], "index_mw": weakest["index_mw"]})
    measures = {
        "expansion": [f"parallel:{name}" for name in weakest["branch"]],
        "upgrade": [f"harden:{name}:{settings.upgrade_ms}" for name in weakest["branch"]],
    }
    variants = {
        measure: Exposure.of(scenario.changed(measures=[*scenario.measures, measure]), settings)
        for measure in sum(measures.values(), [])
    }
    plan = Plan(min(samples, 6000 if is_small(scenario.grid) else 200), batch_size(scenario.grid))
    with runner.quietly(0, "Trying options"):
        ensemble.meet(list(variants.values()), runner)
    found = {}
    for done, (measure, variant) in enumerate(
        {"": exposure, **variants}.items() if variants else ()
    ):
        with runner.quietly(done / (len(variants) + 1), "Trying options"):
            found[measure] = assess(events_of(variant, ensemble, runner), plan, runner).shed.mean()
    for kind, tried in measures.items():
        gains = [difference(found[""], found[measure]) for measure in tried]
        table[f"{kind}_mw"] = np.array([gain.value for gain in gains])
        table[f"{kind}_margin_mw"] = np.array([(gain.high or 0) - gain.value for gain in gains])
        table[f"{kind}_share"] = np.array(
            [gain.value / max(found[""].value, 1e-300) for gain in gains]
        )
    return table


def _events(damage: Damage) -> pd.DataFrame:
    """Sampled states from the worst down to the mildest that sheds, evenly by rank."""
    shed_mw, weights = damage.shed.sampled, damage.shed.weights
    order = np.argsort(-shed_mw, kind="stable")
    order = order[weights[order] > 0]
    shedding = order[shed_mw[order] > ANY_SHED_MW]
    order = shedding if len(shedding) else order
    chosen = order[
        np.unique(np.linspace(0, len(order) - 1, min(len(order), _EVENTS_LISTED)).astype(int))
    ]
    states = damage.events.draw(chosen)[1]
    return pd.DataFrame({
        "event": chosen + 1,
        "shed_mw": shed_mw[chosen],
        "critical_shed_mw": damage.critical.sampled[chosen],
        "islands": damage.islands[chosen].astype(int),
        "circuits_out": states.sum(axis=1),
        "out": [", ".join(describe(damage.events.solver.grid, state)) for state in states],
    })  # fmt: skip
