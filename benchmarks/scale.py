"""Larger networks, more samples and more workers, from the command line."""

import time

from benchmarks.measure import command, duration, matpower_case
from engine.results import amount


def networks():
    baseline = None
    for buses, name in ((2_000, "2000"), (10_000, "10k"), (25_000, "25k")):
        began = time.perf_counter()
        result, megabytes = command(
            f"run outage --case {matpower_case('case_ACTIVSg' + name)} --set out=#1,#50,#900"
        )
        seconds = time.perf_counter() - began
        baseline = baseline or seconds
        yield (
            f"Start, read and solve {buses:,} buses",
            f"{duration(seconds)} ({duration(result['seconds'])} solving), {amount(megabytes, 'MB')}",
            f"{amount(seconds / baseline)} × the time at 2,000",
            "",
        )


def rows():
    yield from networks()
    long = "run hilp --case rts24 --set flow=ac --set samples=1500"
    one, two = (command(f"{long} --workers {workers}")[0] for workers in (1, 2))
    assert one["metrics"] == two["metrics"]
    ratio = one["seconds"] / two["seconds"]
    yield (
        "Two workers, 1,500 AC events",
        duration(two["seconds"]),
        f"{amount(ratio)} × faster than one",
        "1.7 ×",
    )
    few, many = (
        command(f"run hilp --case rts24 --set samples={count} --workers 1")[1]
        for count in (30_000, 300_000)
    )
    yield (
        "Memory at 300,000 events",
        amount(many, "MB"),
        f"{amount(many / few)} × that at 30,000",
        "flat",
    )
