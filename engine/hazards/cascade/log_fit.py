"""Cascade statistics fitted to a utility's own outage log."""

import re
from contextlib import suppress
from typing import Any

import numpy as np

from engine.errors import InputError, InputWarning, counted, listing
from engine.formats.inputs.outage_log import read_outage_log
from engine.grid.names import find_branches
from engine.grid.network import Network
from engine.hazards.cascade.spread import Spread, cascades_in, fitted_zipf_exponent
from engine.settings import File
from engine.strict import Strict

_FEWEST_CASCADES, _MOST_HOPS = 10, 100


class Observed(Strict):
    """What a log held, to be drawn beside the fit."""

    sizes: dict[int, int]
    repair_minutes: tuple[float, ...]  # evenly spaced quantiles


def fit_to_log(file: File, network: Network) -> dict[str, Any]:
    """Settings fitted by maximum likelihood, and "notes" on the fit."""
    log, spread = read_outage_log(*file), Spread(network)
    cascades = [
        list(dict.fromkeys(log.lines[row] for row in rows)) for rows in cascades_in(log.start_hours)
    ]
    minutes = 60 * (log.end_hours - log.start_hours)
    lasting = np.log(minutes[minutes > 1e-4])
    if min(len(cascades), len(lasting)) < _FEWEST_CASCADES:
        raise InputError(
            f"{file.name} holds {counted(len(cascades), 'cascade')}, and a fit needs "
            f"{_FEWEST_CASCADES} that take time to repair"
        )
    sizes = np.array([len(cascade) for cascade in cascades])
    fit: dict[str, Any] = {
        "size_exponent": fitted_zipf_exponent(sizes, len(spread.lines)),
        "repair_mu": round(float(lasting.mean()), 3),
        "repair_sigma": round(float(lasting.std()), 3),
        "observed": Observed(
            sizes={int(size): int((sizes == size).sum()) for size in np.unique(sizes)},
            repair_minutes=tuple(np.exp(np.quantile(lasting, (np.arange(40) + 0.5) / 40)).tolist()),
        ),
        "notes": [
            f"Fitted to {len(log.lines):,} outages in {len(cascades):,} cascades.",
            *log.notes,
        ],
    }
    if momentary := int((minutes <= 1e-4).sum()):
        fit["notes"].append(
            f"Left out of the repair times, for taking no time: {counted(momentary, 'outage')}."
        )
    position = {name: at for name in set(log.lines) if (at := _position(spread, name)) is not None}
    placed = [
        list(dict.fromkeys(position[name] for name in cascade if name in position))
        for cascade in cascades
    ]
    hop_counts = spread.fitted_hop_counts(placed, _MOST_HOPS)
    if round(hop_counts.sum()) >= _FEWEST_CASCADES:
        fit["hop_counts"] = hop_counts.tolist()
    if unknown := sorted(set(log.lines) - set(position)):
        fit["notes"].append(
            InputWarning(
                f"{counted(len(unknown), 'line name')} in the log fit no branch of {network.name}: "
                f"{listing(unknown)}. Write them as the network names them, or as 15-21 or 15-21/2."
            )
        )
    if "hop_counts" not in fit:
        fit["notes"].append(
            InputWarning(
                "Too few jumps between lines could be placed, so the distances were not fitted."
            )
        )
    return fit


def _position(spread: Spread, name: str) -> int | None:
    """A circuit id that the network lacks does not matter: parallel lines lie in one place."""
    for spelling in (name, re.sub(r"/\w{1,2}$", "", name)):
        with suppress(ValueError):
            return spread.lines.tolist().index(find_branches(spread.network, spelling)[0])
    return None
