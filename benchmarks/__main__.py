"""python -m benchmarks [GROUP ...]: print one Markdown table per group."""

import importlib
import logging
import os
import platform
import sys
import warnings

GROUPS = (
    "states",
    "flows",
    "studies",
    "one_program",
    "utility",
    "seeds",
    "growth",
    "maps",
    "cascades",
    "scale",
    "dashboard",
    "waiting",
    "deck",
    "scenes",
    "serving",
)
HEADINGS = ("What", "Measured", "Against its baseline", "Aim")


def main():
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    warnings.simplefilter("ignore")
    logging.disable(logging.WARNING)
    from engine.studies.catalogue import prepare

    prepare()
    print(f"Python {platform.python_version()} on {platform.platform()}, {os.cpu_count()} cores")
    for group in sys.argv[1:] or GROUPS:
        module = importlib.import_module(f"benchmarks.{group}")
        headings = " | ".join(vars(module).get("HEADINGS", HEADINGS))
        print(f"\n## {group.capitalize().replace('_', ' ')}\n\n| {headings} |\n|---|---|---|---|")
        for row in module.rows():
            print("| " + " | ".join(row) + " |", flush=True)


if __name__ == "__main__":
    main()
