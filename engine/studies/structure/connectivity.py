"""How the grid comes apart: all-terminal reliability with 1, 2, … corridors already out."""

import importlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from math import comb
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from engine.arrays import Bools, Floats
from engine.consequence.by_bus import LOST_LOAD
from engine.measures.measure import Measure
from engine.results import Result, amount, descending, percent
from engine.rounding import estimated, two_digits
from engine.sampling.batching import batches
from engine.sampling.draws import uniforms
from engine.sampling.estimates import Estimate
from engine.sampling.guaranteed import gamma_bernoulli
from engine.sampling.passes import Table
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.settings import setting
from engine.solver.load_shed.compiled.islands import label_islands
from engine.solver.load_shed.compiled.reliability import Diagram, build_diagram, reliabilities
from engine.studies.structure.cut_off import cut_off_chances, cut_off_table
from engine.studies.structure.graph import Graph
from engine.studies.structure.scope import (
    ScopeSettings,
    area_words,
    buses_in,
    level_histogram,
    nth_sets,
)
from engine.studies.study import Study
from engine.validation import SHARE

_MOST_SETS = 10_000_000
# Fixed, so that a result does not depend on the machine.
_NODES_PER_SECOND, _EDGES_PER_SECOND = 8e8, 3e7
_CHECK_SECONDS = 0.1  # for the sampled mean beside an exact one
_WORST_LISTED, _USUAL_LEVELS = 10, 10
_QUANTILES = {"min": 0, "q1": 0.25, "median": 0.5, "q3": 0.75, "max": 1}


class Settings(ScopeSettings):
    failure_probability: float | None = setting(
        None,
        "Chance per corridor",
        "The chance that each corridor fails. Unless you set it, the chance with k corridors out "
        "is k divided by the number of corridors.",
        unit=SHARE,
        ge=0,
        lt=1,
    )
    max_k: int | None = setting(
        None,
        "Up to k out",
        "The spectrum is worked out for every number of corridors out, up to this one.",
        ge=0,
        le=200,
    )
    seconds: float | None = setting(
        None,
        "Time per level",
        "The time allowed for each number of corridors out. If trying every set would take "
        "longer, the sets are sampled.",
        unit="s",
        place="more",
        gt=0,
        le=3600,
    )
    epsilon: float = setting(
        0.1,
        "Relative error ε",
        "How far a sampled mean may be off, as a share of itself.",
        unit=SHARE,
        place="more",
        ge=0.005,
        le=0.75,
    )
    delta: float = setting(
        0.05,
        "Risk δ",
        "The chance that a sampled mean is off by more than ε.",
        unit=SHARE,
        place="more",
        ge=1e-9,
        lt=1,
    )

    def feels(self, measure: type[Measure]) -> bool:
        return measure.site() == "FROM"  # parallel circuits are merged, and supply plays no part


@dataclass(frozen=True)
class _Enumerate:
    diagram: Diagram
    chances: Floats
    k: int

    def __call__(self, ranks: range) -> Floats:
        return reliabilities(self.diagram, self.chances, nth_sets(len(self.chances), self.k, ranks))


def _exact(
    graph: Graph, task: _Enumerate, runner: Runner
) -> tuple[dict[str, Any], list[tuple[int, str, float]], pd.DataFrame]:
    """A level in full: its figures, its worst sets and its histogram."""
    count, k = len(graph.edges), task.k
    sets = comb(count, k)
    values = np.concatenate(list(runner.map(task, batches(sets, 100_000), f"Every set of {k}")))
    ranks = np.flatnonzero(values > 0)
    values = values[ranks] if len(ranks) else np.zeros(1)
    figures = {
        "method": "exact",
        "mean": values.mean(),
        "disconnected_share": 1 - len(ranks) / sets,
    }
    figures |= dict(zip(_QUANTILES, np.quantile(values, list(_QUANTILES.values())), strict=True))
    lowest = np.argsort(values, kind="stable")[: min(_WORST_LISTED, len(ranks))]
    names = graph.names[nth_sets(count, k, ranks[lowest])]
    worst = [(k, ", ".join(out), value) for out, value in zip(names, values[lowest], strict=True)]
    return figures, worst, level_histogram(values, k, 30, 1e-6)


def _sampled(
    graph: Graph, k: int, chance: float, settings: Settings, seconds: float
) -> tuple[Estimate, bool, float]:
    """The mean over connected outage sets, whether it is guaranteed, and the share that disconnect."""
    count, tally = len(graph.edges), np.zeros(2)

    def trials() -> Iterator[Bools]:
        for batch in batches(
            max(int(seconds * _EDGES_PER_SECOND / count), 100), max(100, 400_000 // count)
        ):
            draws = uniforms(settings.seed, f"outage of {k}", batch, count)
            closed = draws > np.partition(draws, k - 1, axis=1)[:, k - 1, None] if k else draws > 0
            whole = graph.pieces(closed) == 1
            tally[:] += whole.sum(), len(whole)
            yield (
                graph.pieces(
                    closed[whole]
                    & (
                        uniforms(settings.seed, f"failures at {k}", np.array(batch)[whole], count)
                        >= chance
                    )
                )
                == 1
            )

    estimate, guaranteed = gamma_bernoulli(
        trials(), settings.epsilon, settings.delta, uniforms(settings.seed, "gamma", [k])[0, 0]
    )
    return estimate, guaranteed, 1 - tally[0] / tally[1]


def _importance(graph: Graph, diagram: Diagram | None, chance: float, seed: int) -> Floats:
    """Birnbaum's: the chance that an edge alone decides whether the graph is connected."""
    count = len(graph.edges)
    if diagram:
        chances = np.full(count, chance)
        whole = reliabilities(diagram, chances, np.zeros((1, 0), np.int64))
        return (whole - reliabilities(diagram, chances, np.arange(count).reshape(-1, 1))) / (
            1 - chance
        )
    starts, ends = graph.edges.T.copy()
    closed = uniforms(seed, "importance", range(5_000_000 // count), count) >= chance
    decisive = np.zeros(count)
    for row in closed[graph.pieces(closed) == 2]:
        label = label_islands(graph.vertices, starts, ends, row)
        decisive += label[starts] != label[ends]
    return np.minimum(decisive / len(closed) / max(chance, 1e-12), 1)


def _seconds(settings: Settings) -> float:
    """The time allowed for each level."""
    return settings.seconds or (1.5 if settings.max_k is None else 30)


class _Level(NamedTuple):
    figures: dict[str, Any]  # its row of the spectrum
    worst: list[tuple[int, str, float]]  # this and the histogram are known only if it is exact
    histogram: pd.DataFrame | None


def _level(
    graph: Graph, diagram: Diagram | None, k: int, chance: float, settings: Settings, runner: Runner
) -> _Level:
    """With k corridors out: from every set if there is time for that, and else from a sample."""
    count, seconds = len(graph.edges), _seconds(settings)
    work = comb(count, k) * (diagram.size + 3 * count) if diagram else np.inf
    exact = comb(count, k) <= _MOST_SETS and work <= int(seconds * _NODES_PER_SECOND)
    runner.report(0, f"Sampling sets of {k}")
    mean, guaranteed, split = _sampled(
        graph, k, chance, settings, _CHECK_SECONDS if exact else seconds
    )
    row: dict[str, Any] = {"k": k, "failure_probability": chance}
    if guaranteed:
        row |= {"sampled": mean.value, "sampled_low": mean.low, "sampled_high": mean.high}
    if diagram and exact:
        task = _Enumerate(diagram, np.full(count, chance), k)
        figures, worst, histogram = _exact(graph, task, runner)
        return _Level(row | figures, worst, histogram)
    figures = {
        "method": "sampled" if guaranteed else "bound only",
        "mean": mean.value,
        "low": mean.low,
        "high": mean.high,
        "disconnected_share": split,
    }
    return _Level(row | figures, [], None)


def run(scenario: Scenario, settings: Settings, runner: Runner) -> Result:
    graph = Graph.of(scenario, settings)
    count = len(graph.edges)
    pieces = int(graph.pieces(np.ones((1, len(graph.edges)), dtype=bool))[0])
    seconds = _seconds(settings)
    loops = count - graph.vertices + 1 if pieces == 1 else 0
    top = min(_USUAL_LEVELS if settings.max_k is None else settings.max_k, loops)
    runner.report(0, "Building the decision diagram")
    diagram = build_diagram(graph.vertices, graph.edges) if pieces == 1 else None
    notes = []

    def chance_at(k: int) -> float:
        return (
            min(k / count, 1 - 1e-12)
            if settings.failure_probability is None
            else settings.failure_probability
        )

    if pieces > 1:
        reliability = Estimate(0.0)
        notes.append(
            f"These buses are in {pieces} pieces already. Lower the voltage, or take all areas."
        )
        if len(scenario.grid.links):
            notes[-1] += " HVDC links do not count here, since they keep no two parts in step."
    elif diagram:
        reliability = Estimate(
            float(
                reliabilities(diagram, np.full(count, chance_at(1)), np.zeros((1, 0), np.int64))[0]
            )
        )
    else:
        reliability = _sampled(graph, 0, chance_at(1), settings, seconds)[0]
        notes.append("The decision diagram would be too large, so everything is sampled.")
    key = f"connectivity/{scenario.fingerprint}/{settings.model_dump_json()}"
    shown = runner.this_pass.first_rows(Table("levels of the spectrum", 1, key=key), top)
    levels = []
    for k in range(1, shown + 1):
        with runner.part((k - 1) / shown, k / shown):
            work_out = partial(_level, graph, diagram, k, chance_at(k), settings, runner)
            levels.append(runner.remembered(f"{key}/{k}", work_out))
    worst = [row for level in levels for row in level.worst]
    histograms = [level.histogram for level in levels if level.histogram is not None]
    spectrum = pd.DataFrame(
        [level.figures for level in levels],
        columns=[
            "k",
            "method",
            "failure_probability",
            "mean",
            "low",
            "high",
            *_QUANTILES,
            "disconnected_share",
            "sampled",
            "sampled_low",
            "sampled_high",
        ],
    )
    if sampled := spectrum["k"][spectrum["method"] != "exact"].tolist():
        notes.append(
            f"From k = {sampled[0]} the mean is sampled, to ± {percent(settings.epsilon)} with "
            f"{percent(1 - settings.delta)} confidence."
        )
    if short := spectrum["k"][spectrum["method"] == "bound only"].tolist():
        notes.append(
            f"From k = {short[0]} time ran out before that; the table gives the bound reached."
        )
    if pieces == 1 and (settings.max_k or 0) > loops:
        notes.append(f"With more than {loops} out, the graph cannot stay connected.")
    import networkx as nx  # slow to load, and needed by no other study

    bridges = {tuple(sorted(pair)) for pair in nx.bridges(nx.Graph(graph.edges.tolist()))}
    lines = pd.DataFrame({
        "branch": graph.names,
        "importance": _importance(graph, diagram, chance_at(1), settings.seed) if pieces == 1 else 0.0,
        "bridge": [tuple(pair) in bridges for pair in graph.edges.tolist()],
    })  # fmt: skip
    parted = cut_off_chances(graph, lines["bridge"].to_numpy(), chance_at(1), settings.seed)
    cut_off = cut_off_table(scenario.grid, graph, parted)
    cut_off_mw = two_digits(cut_off["cut_off_mw"].sum())
    load_mw = float(scenario.grid.demand_mw @ buses_in(scenario.grid, settings.area, 0))
    return Result(
        f"If each of these {count:,} corridors of {area_words(scenario.grid, settings.area)} fails "
        f"with a chance of {percent(chance_at(1))}, the {graph.vertices:,} buses stay connected with "
        f"a chance of {estimated(reliability, '%')}. Corridors whose loss alone would split them: "
        f"{len(bridges) or 'none'}. On average, {amount(cut_off_mw, 'MW')} of its "
        f"{amount(load_mw, 'MW')} is at substations that are cut off.",
        {
            "reliability": reliability,
            "edges": Estimate(count),
            "buses": Estimate(graph.vertices),
            "bridges": Estimate(len(bridges)),
            "cut_off_mw": Estimate(cut_off_mw),
            "load_mw": Estimate(load_mw),
        },
        {
            "spectrum": spectrum,
            "worst": pd.DataFrame(worst, columns=["k", "out", "reliability"]),
            "histograms": pd.concat(histograms, ignore_index=True)
            if histograms
            else pd.DataFrame(columns=["from", "to", "share", "k"]),
            "lines": descending(lines, "importance"),
            LOST_LOAD: cut_off,
        },
        notes,
        {"max_k": top, "seconds": seconds, "min_kv": settings.min_kv or 0},
    )


def warm_up() -> None:
    importlib.import_module("networkx")
    graph = Graph(2, np.array([[0, 1]]), np.array([""]), np.arange(2))
    graph.pieces(np.ones((1, 1), dtype=bool))
    _importance(graph, build_diagram(2, graph.edges), 0.5, 0)


STUDY = Study(
    "connectivity",
    "Connectivity",
    Settings,
    run,
    assumes=False,
    warm_up=warm_up,
)
