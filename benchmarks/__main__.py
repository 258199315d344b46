"""python -m benchmarks [GROUP ...]: print one Markdown table per group."""

import importlib
import logging
import os
import platform
import sys
import warnings

GROUPS = ("states", "flows", "studies", "cascades", "scale", "dashboard", "serving")


def main():
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    warnings.simplefilter("ignore")
    logging.disable(logging.WARNING)
    from engine.studies.catalogue import prepare

    prepare()
    print(f"Python {platform.python_version()} on {platform.platform()}, {os.cpu_count()} cores")
    for group in sys.argv[1:] or GROUPS:
        print(
            f"\n## {group.capitalize()}\n\n| What | Measured | Against its baseline | Aim |\n|---|---|---|---|"
        )
        for row in importlib.import_module(f"benchmarks.{group}").rows():
            print("| " + " | ".join(row) + " |", flush=True)


if __name__ == "__main__":
    main()
