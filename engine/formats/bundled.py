"""The data that comes with Ridethrough, in `cases/`."""

import json
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from engine.errors import InputError, excerpt, listing
from engine.formats.saved.network_json import network_from_plain
from engine.grid.network import Network

FOLDER = Path(__file__).resolve().parents[2] / "cases"


@cache
def bundled_json(name: str) -> Any:
    return json.loads((FOLDER / f"{name}.json").read_text(encoding="utf-8"))


def catalogue() -> dict[str, dict[str, Any]]:
    """Per bundled network, its title and its examples."""
    return dict(bundled_json("catalogue"))


@cache
def bundled_network(name: str) -> Network:
    if name not in catalogue():
        raise InputError(f"{excerpt(name)} is not one of {listing(list(catalogue()), 9)}")
    text = (FOLDER / "networks" / f"{name}.json").read_text(encoding="utf-8")
    return network_from_plain(json.loads(text))


def bundled_examples(network: Network, kind: str) -> dict[str, Any]:
    return dict(catalogue()[network.name].get(kind, {})) if is_bundled(network) else {}


def is_bundled(network: Network) -> bool:
    """Whether this is a bundled network. It is judged by content, since an uploaded file may have
    the same name."""
    name = network.name
    return name in catalogue() and bundled_network(name).fingerprint == network.fingerprint


def has_made_up_place(network: Network) -> bool:
    """Whether its coordinates are those that we invented for a test system which has no real
    location."""
    return any(
        np.array_equal(bundled_network(name).buses.latitude, network.buses.latitude)
        for name, entry in catalogue().items()
        if entry.get("made_up_place")
    )


def title_of(network: Network) -> str:
    return str(catalogue()[network.name]["title"]) if is_bundled(network) else network.name
