"""Load delivery: the share served as an area's highest-voltage substations go out, one by one."""

from collections import Counter
from itertools import combinations
from math import comb
from typing import Any

import numpy as np
import pandas as pd

from engine.consequence.by_bus import LOST_LOAD, lost_load_table, sharing_notes
from engine.consequence.standing import standing_shed_mw
from engine.errors import InputError
from engine.grid.titles import area_names
from engine.results import Result, amount, descending, percent
from engine.rounding import estimated
from engine.sampling import estimates
from engine.sampling.estimates import Estimate
from engine.sampling.passes import Table
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.sizing import is_small
from engine.solver.load_shed.shed import ANY_SHED_MW
from engine.studies.structure.delivery_settings import Settings, threshold_kv
from engine.studies.structure.elements import CANDIDATES, Elements
from engine.studies.structure.scope import area_words, level_histogram
from engine.studies.structure.set_search import Search, Set
from engine.studies.study import Study

_USUAL_LEVELS = 60


def run(scenario: Scenario, settings: Settings, runner: Runner) -> Result:
    elements = Elements.of(scenario, settings)
    small = is_small(scenario.grid)
    count = len(elements.names)
    all_samples, this_pass = _samples(scenario, settings), runner.this_pass
    key = f"{elements.key}/{settings.seed}/{settings.levels}"
    random_sets = Table("random sets of each size", 50 if small else 2, key=key)
    samples = this_pass.first_rows(random_sets, all_samples)
    searches = settings.search and not this_pass.puts_off("the search for the worst sets")
    search = elements.search(runner)
    wanted = settings.levels or min(count, _USUAL_LEVELS)
    levels = _levels(settings, count)

    def served(shed_mw: Any) -> Any:
        share = 1 - np.asarray(shed_mw) / elements.load_mw
        return np.where(np.abs(share) < 1e-9, 0.0, share)  # the solver's noise is not below zero

    def shed(served_share: Any) -> Any:
        return (1 - served_share) * elements.load_mw

    headline = _headline(levels, count)
    drawn = {}
    listed = {
        k: comb(count, k) <= max(all_samples, (6000 if small else 100) * settings.search)
        for k in levels
    }
    for done, k in enumerate(levels):
        runner.report(0.4 * done / len(levels), f"Sampling {k} out")
        sets = (
            list(map(frozenset, combinations(range(count), k)))
            if listed[k]
            else elements.random(k, samples, settings.seed)
        )
        if k == headline:
            shed_mw, by_bus = elements.located(sets, runner)
            search.tried[k] |= zip(sets, shed_mw, strict=True)
        else:
            search.tried[k] |= elements.sampled(sets, runner)
        drawn[k] = served(search.harm(sets))
    with runner.part(0.4, 0.8 if settings.compare else 1):
        order = (
            _look_for_extremes(search, elements.cuts(), levels[-1], small, runner)
            if searches
            else []
        )

    rows, histograms = [], []
    for k in levels:
        (best,) = search.top(k, -1)
        (worst,) = search.top(k, 1)
        harm = search.tried[k]
        mean = estimates.mean(drawn[k], least=-np.inf, most=1)
        complete = len(harm) == comb(count, k)
        rows.append({
            "out": k, "best": float(served(harm[best])), "mean": mean.value, "worst": float(served(harm[worst])),
            "low": mean.value if listed[k] else mean.low, "high": mean.value if listed[k] else mean.high,
            "expected_shed_mw": shed(mean.value),
            "expected_shed_mw_low": shed(mean.value if listed[k] else mean.high),
            "expected_shed_mw_high": shed(mean.value if listed[k] else mean.low),
            "worst_shed_mw": harm[worst],
            "worst_sampled": drawn[k].min(),
            "best_is": "proved" if complete or harm[best] <= ANY_SHED_MW else "best found",
            "worst_is": "proved" if complete else "best found",
            "best_set": elements.out(best), "worst_set": elements.out(worst),
        })  # fmt: skip
        histograms.append(level_histogram(drawn[k], k, 20, 1e-3))
    table = pd.DataFrame(rows)
    early = [k for k in levels if k <= max(count / 2, levels[0])]
    recurring = Counter(element for k in early for element in search.top(k, 1)[0])
    tables = {
        "levels": table,
        "histograms": pd.concat(histograms, ignore_index=True),
        "recurring": descending(
            pd.DataFrame(
                [(elements.names[e], n / len(early)) for e, n in recurring.items()],
                columns=["component", "worst_share"],
            ),
            "worst_share",
        ),
        "restoration": pd.DataFrame(
            [
                (turn, elements.names[e], float(served(harm)))
                for turn, (e, harm) in enumerate(order, 1)
            ],
            columns=["turn", "component", "served"],
        ),
        LOST_LOAD: lost_load_table(scenario.grid, {"expected_shed_mw": by_bus}),
    }
    if settings.compare and not this_pass.puts_off("the comparison of areas"):
        with runner.part(0.8, 1):
            tables["areas"] = _areas(scenario, settings, min(samples, 200 if small else 10), runner)
    shown = table.iloc[levels.index(headline)]
    served_share = estimated(Estimate(shown["mean"], shown["low"], shown["high"]), "%")
    how = "if they are chosen to do most harm"
    if not searches and shown["worst_is"] != "proved":
        how = "with the worst of the sets drawn"
    standing = ""
    if (
        standing_mw := standing_shed_mw(scenario.changed(territory=None), settings.flow)
    ) > ANY_SHED_MW:
        standing = f" The scenario sheds {amount(standing_mw, 'MW')} before any event, and that is counted in."
    notes = sharing_notes(scenario.grid)
    if (table["worst"] < 0).any():
        notes.insert(
            0,
            "The share is the whole system's shed against this area's load, so it can fall below 0.",
        )
    mean_shed = Estimate(*shown[[f"expected_shed_mw{end}" for end in ("", "_low", "_high")]])
    return Result(
        f"{_outage_words(scenario, settings, shown['out'], count)}, {served_share} of the "
        f"{amount(elements.load_mw, 'MW')} of {area_words(scenario.grid, settings.area)} is served "
        f"on average, and {percent(shown['worst'])} {how}. That sheds {estimated(mean_shed, 'MW')} "
        f"and {amount(shown['worst_shed_mw'], 'MW')}.{standing}",
        {
            "mean_served": Estimate(
                shown["mean"],
                *(() if listed[shown["out"]] else (shown["low"], shown["high"], samples)),
            ),
            "worst_served": Estimate(shown["worst"]),
            "elements": Estimate(count),
            "load_mw": Estimate(elements.load_mw),
        },
        tables,
        notes,
        {
            "samples": samples,
            "levels": wanted,
            "min_kv": threshold_kv(scenario, settings),
            "headline_level": int(shown["out"]),
        },
    )


def _outage_words(scenario: Scenario, settings: Settings, out: int, count: int) -> str:
    if settings.elements == "high-voltage-buses":
        kv = threshold_kv(scenario, settings)
        return f"With only the buses of {kv:g} kV and above out at {out} of {count} substations"
    noun = "lines" if settings.elements == "lines" else "whole substations"
    return f"With {out} of {count} {noun} out"


def _samples(scenario: Scenario, settings: Settings) -> int:
    return settings.samples or (200 if is_small(scenario.grid) else 30)


def _levels(settings: Settings, count: int) -> list[int]:
    """How many of the `count` elements are out at each point of the curve."""
    wanted = settings.levels or _USUAL_LEVELS
    levels = (
        list(range(1, min(wanted, count) + 1)) if isinstance(wanted, int) else sorted(set(wanted))
    )
    if not levels or levels[-1] > count:
        noun = "lines" if settings.elements == "lines" else "substations"
        raise InputError(f"levels: there are only {count} {noun} to take out")
    return levels


def _headline(levels: list[int], count: int) -> int:
    """The level nearest to a fifth out."""
    return min(levels, key=lambda k: abs(k - count / 5))


def _look_for_extremes(
    search: Search, seeds: list[Set], top: int, small: bool, runner: Runner
) -> list[tuple[int, float]]:
    """Beam search up the levels, and on a small network down and up again. Returns the order of restoring."""
    search.harm([frozenset([element]) for element in range(search.count)] + seeds)
    width = int(np.clip(8000 // (search.count * top), 1, 12)) if small else 1
    up = [(k, k + 1) for k in range(1, top)]
    steps = up + ([(b, a) for a, b in reversed(up)] + up) * small
    for done, (size, toward) in enumerate(steps):
        runner.report(0.7 * done / len(steps), f"Searching with {toward} out")
        search.step(size, toward, width, CANDIDATES)
    runner.report(0.7, "Finding the order of restoration")
    return search.restoring_order() if top == search.count else []


def _areas(scenario: Scenario, settings: Settings, samples: int, runner: Runner) -> pd.DataFrame:
    """For every area, the mean share served with none, a tenth, … and all of its elements out."""
    rows, names = [], area_names(scenario.grid)
    for done, area in enumerate(names):
        runner.report(done / len(names), f"Area {area}")
        # An area that has no bus at the chosen voltage goes by its own highest voltage.
        for min_kv in (settings.min_kv, None):
            try:
                elements = Elements.of(
                    scenario, settings.model_copy(update={"area": area, "min_kv": min_kv})
                )
            except InputError:
                continue
            count, search = len(elements.names), elements.search(runner)
            for k in np.unique(np.linspace(0, count, 11).round().astype(int)).tolist():
                rows.append(
                    (
                        area,
                        names[area],
                        k / count,
                        1
                        - np.mean(search.harm(elements.random(k, samples, settings.seed)))
                        / elements.load_mw,
                    )
                )
            break
    return pd.DataFrame(rows, columns=["area", "name", "share_out", "mean"])


STUDY = Study(
    "delivery",
    "Load delivery",
    Settings,
    run,
    pass_growth=16,
)
