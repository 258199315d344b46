"""Every study at 2,000, 10,000 and 25,000 buses, with the same few samples.

The cases come without coordinates. Each is laid out by its graph, at one bus to 300 km², so that
a storm or a flood of one size meets about as much of each.
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import command, duration, matpower_case
from engine.formats.networks.reader import load_network
from engine.grid.layout import by_graph_distance
from engine.results import amount

CASES = ("case_ACTIVSg2000", "case_ACTIVSg10k", "case_ACTIVSg25k")
LATITUDE, LONGITUDE, KM2_PER_BUS, KM_PER_DEGREE = 31.0, -98.0, 300, 111.2
STORM = "recovery=false sensitivity=false options=0 samples=10"
FLOOD = f"kind=flood circle={LATITUDE}:{LONGITUDE} radius_km=40 intensity=1.5 return_years=50"
RUNS = (
    ("One outage", "outage", "out=#50"),
    ("Power flow", "powerflow", "out=#50"),
    ("300 contingencies", "contingencies", "most_outages=300"),
    ("Screening of 100 outages and pairs", "screening", "most_outages=100"),
    ("Extreme outages, 20 samples", "hilp", "samples=20"),
    ("Typhoon at its worst, 10 samples", "typhoon", f"waypoints=29.5:-97.5,31.5:-98.2 {STORM}"),
    ("All typhoons, the same", "typhoon-risk", f"coast=29.5:-100,29.5:-96 {STORM}"),
    ("Flood, 10 samples", "hazard", f"{FLOOD} samples=10"),
    ("Windstorm, 2 samples", "windstorm", "samples=2"),
    ("Cascades, 20 samples", "cascade", "samples=20"),
    ("Connectivity to k = 1", "connectivity", "max_k=1"),
    ("Load delivery, 5 levels of 10 sets", "delivery", "levels=5 samples=10 search=false"),
    ("Yearly risk of the flood", "risk", f"hazards=hazard {FLOOD} effort=0.2"),
    ("Plan against the flood", "plan", f"hazards=hazard {FLOOD} effort=0.2"),
    ("Compare on extreme outages", "compare", "against=hilp yearly=false effort=0.06"),
)


def write_coordinates(case, path):
    network = load_network(str(case))
    points = by_graph_distance(network)
    points = (points - np.median(points, axis=0)) / np.sqrt(12 * points.std(axis=0).prod())
    east, north = (points * np.sqrt(KM2_PER_BUS * len(points)) / KM_PER_DEGREE).T
    longitude = LONGITUDE + east / np.cos(np.radians(LATITUDE))
    table = {"bus": network.buses.id, "latitude": LATITUDE + north, "longitude": longitude}
    pd.DataFrame(table).to_csv(path, index=False)


def rows():
    with tempfile.TemporaryDirectory() as folder:
        cases = []
        for name in CASES:
            write_coordinates(case := matpower_case(name), places := Path(folder, f"{name}.csv"))
            cases.append(f"--case {case} --coords {places}")
        for title, study, settings in RUNS:
            words = " ".join(f"--set {one}" for one in settings.split())
            found = [command(f"run {study} {case} {words}") for case in cases]
            seconds = [result["seconds"] for result, _ in found]
            yield (
                title,
                "; ".join(map(duration, seconds)),
                " and ".join(f"{amount(round(one / seconds[0], 1))} ×" for one in seconds[1:]),
                "; ".join(amount(megabytes) for _, megabytes in found),
            )


HEADINGS = ("What", "At 2,000; 10,000; 25,000 buses", "Against 2,000", "MB")
