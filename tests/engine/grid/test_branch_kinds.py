import numpy as np
import pytest

from engine.errors import InputWarning
from engine.grid.branch_kinds import with_kinds
from engine.grid.corridors import corridors_of
from engine.grid.network import Branches, Buses, Generators, Network
from engine.grid.reference import Reference
from engine.hazards.cascade.spread import Spread
from engine.measures.lines import AddCircuit


def decided(kv=(230, 345), latitude=None, base_mva=100, word=None, **columns):
    buses = Buses(id=[1, 2], kv=kv, latitude=latitude, longitude=latitude and [0, 0])
    columns = {"reactance_pu": 0.05} | columns
    branch = Branches(from_bus=[0], to_bus=[1], **{k: [v] for k, v in columns.items()})
    notes = []
    branch = with_kinds(branch, buses, base_mva, notes, **word or {})
    kind = "transformer" if branch.transformer[0] else "switch" if branch.switch[0] else "line"
    return kind, [isinstance(note, InputWarning) for note in notes]


@pytest.mark.parametrize(
    ("given", "kind", "doubts"),
    [
        ({"charging_pu": 0.08}, "line", [True]),
        ({"length_km": 40}, "line", [True]),
        ({"latitude": [10, 10.3]}, "line", [True]),
        ({"resistance_pu": 0.02}, "line", [True]),
        ({"word": {"may_be_transformer": False}}, "line", []),
        ({"kv": (220, 230)}, "line", []),
        ({}, "transformer", [True]),
        ({"resistance_pu": 0.001}, "transformer", [False]),
        ({"latitude": [10, 10], "charging_pu": 0.08}, "transformer", [False]),
        ({"transformer": True, "length_km": 40}, "transformer", []),
        ({"kv": (230, 230), "tap": 0.98}, "transformer", []),
        ({"kv": (230, 230), "reactance_pu": 1e-4}, "switch", [False]),
        ({"kv": (230, 230), "reactance_pu": 1e-4, "base_mva": 1}, "line", []),
        ({"kv": (230, 230), "reactance_pu": 1e-4, "length_km": 3}, "line", []),
        ({"kv": (230, 230), "reactance_pu": 0, "word": {"may_be_switch": False}}, "line", []),
    ],
)
def test_the_evidence_decides_unless_the_file_does(given, kind, doubts):
    assert decided(**given) == (kind, doubts)


def test_a_bus_tie_does_not_fail_and_is_no_distance():
    grid = Network(
        name="chain",
        buses=Buses(id=[1, 2, 3, 4]),
        branches=Branches(
            from_bus=[0, 1, 2], to_bus=[1, 2, 3], reactance_pu=[0.1, 0, 0.1], switch=[0, 1, 0]
        ),
        generators=Generators(bus=[0], capacity_mw=[1]),
    )
    spread = Spread(grid)
    assert corridors_of(grid).names == ("1-2", "3-4")
    assert spread.cascade(np.full((3, 3), 0.4)).branches.tolist() == [0, 2]
    assert spread.distances(0)[1] == 1
    assert (
        AddCircuit(Reference.between(2, 3)).cost(grid, 2),
        AddCircuit(Reference.between(1, 2)).cost(grid, 2),
    ) == (2, 60)
