"""Whole studies from the command line: the study's own time, and the peak memory of all processes."""

from benchmarks.measure import command, duration
from benchmarks.states import against_highs
from engine.formats.bundled import bundled_network
from engine.results import amount
from tests.grids import branches_out

AREA_5 = "--case texas2000 --set area=5 --set min_kv=345"
RUNS = (
    ("Extreme outages, RTS-24, 10,000 events", "hilp --case rts24", "3 s"),
    ("The paper's typhoon, RTS-24, to ±2 %", "typhoon --case rts24 --set model=paper", "3 s"),
    (
        "All typhoons by the paper's model, RTS-24, 3,000 drawn",
        "typhoon-risk --case rts24 --set model=paper",
        "20 s",
    ),
    (
        "The paper's 10,000 typhoons in bins",
        "typhoon-risk --case rts24 --set model=paper --set bins=10",
        "20 s",
    ),
    ("Windstorm, IEEE 14, 100 samples", "windstorm --case ieee14", "2 s"),
    ("Windstorm, RTS-24, 1,000 samples", "windstorm --case rts24 --set samples=1000", "15 s"),
    (
        "10,000 cascades, 20 % storage",
        "cascade --case rts73-stressed --set samples=10000 --set storage_share=0.2",
        "60 s, 1 GB",
    ),
    ("Texas area 5, exact to k = 4", f"connectivity {AREA_5} --set max_k=4", "15 s"),
    ("The same to k = 5", f"connectivity {AREA_5} --set max_k=5", "180 s"),
    (
        "The best 300 MW of DERs, RTS-24",
        "plan --case rts24 --set against=hilp --set der_budget_mw=300",
        "20 s",
    ),
    ("The plan by net benefit, RTS-24", "plan --case rts24", "5 s"),
)


def rows():
    rts24 = bundled_network("rts24")
    lp_seconds = against_highs(rts24, branches_out(rts24, 300, 8), 200)[1]
    for title, words, aim in RUNS:
        result, megabytes = command(f"run {words}")
        measured = f"{duration(result['seconds'])}, {amount(megabytes, 'MB')}"
        yield (
            title,
            measured,
            f"as long as {amount(result['seconds'] / lp_seconds)} fresh RTS-24 LPs",
            aim,
        )
