"""Where a result's load is lost, for the drawing."""

from typing import NamedTuple

from engine.results import Result


class LostLoad(NamedTuple):
    by_bus: dict[int, float]  # by the file's bus numbers; only buses that lose some
    unit: str  # MW or MWh
    words: str  # what the legend calls it


def lost_load(result: Result) -> LostLoad | None:
    """None if the study cannot say where."""
    buses = result.tables.get("buses")
    if buses is None or "expected_shed_mw" not in buses:
        return None
    losing = buses[buses["expected_shed_mw"] > 0]
    by_bus = dict(zip(losing["bus"].tolist(), losing["expected_shed_mw"].tolist(), strict=True))
    return LostLoad(by_bus, "MW", "Expected shed")
