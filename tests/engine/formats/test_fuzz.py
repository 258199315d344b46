"""Damaged files give a result or an input error, and never anything else."""

import random

import pandapower
import pandapower.networks
import pytest

from engine.errors import InputError
from engine.formats.inputs.load_profile import read_profile
from engine.formats.networks.reader import read_network
from engine.formats.networks.sheets.network import template
from engine.formats.tracks.reader import read_tracks
from engine.project.saving import read_project
from tests import FILES
from tests.engine.formats.damage import damaged
from tests.engine.formats.networks.samples import TABLES

pytestmark = pytest.mark.slow

TRACK = b"time,lat,lon,wind_ms,pressure_hpa\n2018-09-16 00:00,20.5,116,45,945\n2018-09-16 06:00,21.5,114,42,950\n"
HURDAT = (
    b"AL092017, HARVEY, 2,\n20170826, 0000,  , HU, 27.8N,  96.8W, 115,  941, 120,\n"
    b"20170826, 0600,  , HU, 28.2N,  97.1W, 105,  948, 120,\n"
)
SEEDS = {
    "raw": (read_network, lambda: (FILES / "traits.raw").read_bytes()),
    "m": (read_network, lambda: (FILES / "five_bus.m").read_bytes()),
    "tables": (read_network, TABLES.encode),
    "workbook": (read_network, template),
    "pandapower": (
        read_network,
        lambda: pandapower.to_json(pandapower.networks.example_simple()).encode(),
    ),
    "scenario": (read_project, lambda: (FILES / "scenario-v1.json").read_bytes()),
    "track": (read_tracks, lambda: TRACK),
    "hurdat": (read_tracks, lambda: HURDAT),
    "profile": (
        read_profile,
        lambda: (
            b"time,load,pv\n"
            + b"".join(b"2020-01-01 %02d:00,0.7,0.2\n" % hour for hour in range(24))
        ),
    ),
}


@pytest.mark.parametrize("kind", SEEDS)
def test_damaged_files(kind):
    reader, make = SEEDS[kind]
    data, chance, refused = make(), random.Random(kind), 0
    assert reader(data, "whole")
    for _ in range(250):
        try:
            reader(damaged(data, chance), "damaged")
        except InputError:
            refused += 1
    assert refused > 10
