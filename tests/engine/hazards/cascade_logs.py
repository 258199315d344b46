"""A stressed network, and outage logs that are made from its cascades."""

from engine.formats.bundled import bundled_network
from engine.formats.tracks.track import moment
from engine.grid.names import labels
from engine.scenario import Scenario

STRESSED = Scenario(network=bundled_network("rts73-stressed"))


def log_of(events):
    names, rows = labels(STRESSED.network), ["Line;Start;End"]
    for day, event in enumerate(events):
        for k, branch in enumerate(event.branches):
            start = 400_000 + 48 * day + k / 5
            rows.append(f"{names[branch]};{moment(start)};{moment(start + event.repair_hours[k])}")
    return "\n".join(rows)
