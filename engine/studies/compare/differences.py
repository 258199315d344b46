"""How each scenario differs from the first."""

from collections import Counter

import pandas as pd

from engine.errors import listing
from engine.grid.assumptions import Assumptions
from engine.grid.names import describe
from engine.grid.reference import Reference
from engine.grid.titles import titler
from engine.measures.naming import measure_words
from engine.scenario import Line, Scenario


def differences(scenarios: list[Scenario]) -> pd.DataFrame:
    """What each scenario has, or lacks, against the first: as it is spelled, and in words."""
    network = scenarios[0].network
    titled = titler(network)

    def at_bus(bus: int, fact: str = "") -> tuple[str, str]:
        return f"bus {bus}{fact}", f"{titled(Reference.at_bus(bus))}{fact}"

    def of_line(name: str, line: Line) -> tuple[str, str]:
        given = line.model_dump(exclude_none=True)
        words = ", ".join(f"{key.replace('_', ' ')} {value}" for key, value in given.items())
        return f"{name} {given}", f"{titled(name)}: {words}"

    def facts(one: Scenario) -> dict[str, list[tuple[str, str]]]:
        buses = one.grid.buses
        load, pv = f"{100 * one.load_scale:g} %", f"{100 * one.pv_output:g} %"
        return {
            "Measures": [(str(each), measure_words(each, network)) for each in one.measures],
            "Out": [(name, str(titled(name))) for name in describe(one.grid, one.state)],
            "Critical loads": [at_bus(bus) for bus in buses.id[buses.critical]],
            "Weights": [at_bus(bus, f" × {weight:g}") for bus, weight in one.weights.items()],
            "Load level": [(load, load)],
            "PV output": [(pv, pv)],
            "Assumptions": [(words, words) for words in one.assumptions.differences(Assumptions())],
            "Line data": [of_line(name, line) for name, line in one.lines.items()],
            "Routes": [("uploaded", "Uploaded")] if one.routes else [],
            "Coordinates": [at_bus(bus, f" at {place}") for bus, place in one.coordinates.items()],
        }

    rows, usual = [], facts(scenarios[0])
    for one in scenarios[1:]:
        for what, own in facts(one).items():
            has = list((Counter(own) - Counter(usual[what])).elements())
            lacks = list((Counter(usual[what]) - Counter(own)).elements())
            if has or lacks:
                spelled = [listing([fact[0] for fact in side], 30) for side in (has, lacks)]
                in_words = [listing([fact[1] for fact in side], 30) for side in (has, lacks)]
                rows.append((one.name, what, *spelled, *in_words))
    columns = ["scenario", "what", "has", "lacks", "has_in_words", "lacks_in_words"]
    return pd.DataFrame(rows, columns=columns)
