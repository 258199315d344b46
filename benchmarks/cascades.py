"""The cascade study's shortcuts against the plain program, and tail sampling against plain sampling."""

import numpy as np

from benchmarks.measure import duration, faster, processor_seconds
from engine.formats.bundled import bundled_network
from engine.hazards.cascade.hazard import Cascades
from engine.hazards.cascade.settings import Settings
from engine.project.running import run_study
from engine.results import amount
from engine.scenario import Scenario


def rows(shedding=8, samples=40_000):
    scenario = Scenario(network=bundled_network("rts73-stressed"))
    cascades = Cascades(scenario, Settings(storage_share=0.05, longest_repair_hours=6))
    bare = Cascades(scenario, Settings(longest_repair_hours=6)).restoration
    restoration = cascades.restoration
    events = [
        event for event in map(cascades.event, range(400)) if bare.restore(event).energy_mwh.any()
    ][:shedding]
    ours, seconds = processor_seconds(
        lambda: [restoration.restore(event).energy_mwh[0] for event in events]
    )
    plain, plain_seconds = processor_seconds(
        lambda: [
            steps.hours @ shed_mw[:, 0] for steps, shed_mw in map(restoration.shed_plainly, events)
        ]
    )
    np.testing.assert_allclose(ours, plain, rtol=0.01, atol=0.01)
    each = seconds / len(events), plain_seconds / len(events)
    yield (
        "A cascade that needs storage, repairs cut at 6 h",
        duration(each[0]),
        faster(*each, "the plain 48-hour form"),
        "30 ×",
    )

    runs = [
        run_study("cascade", scenario, {"samples": samples, "sampling": kind})
        for kind in ("plain", "tail")
    ]
    curve, tail = runs[1].tables["ens_mwh_exceedance"], runs[1].tables["events"]
    for percentile, aim in ((99.9, "10 ×"), (99.99, "")):
        level_mwh = curve["ens_mwh"][curve["probability"] <= 1 - percentile / 100].min()
        terms = tail["weight"] * (tail["ens_mwh"] >= level_mwh)
        gain = terms.mean() * (1 - terms.mean()) * runs[0].seconds / (terms.var() * runs[1].seconds)
        yield (
            f"Tail sampling at the {percentile}th percentile",
            duration(runs[1].seconds),
            f"{amount(gain)} × the efficiency of plain sampling (variance in equal time)",
            aim,
        )
