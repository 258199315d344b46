"""References to components: their spellings, and what they mean in a network."""

import pytest

from engine.errors import InputError
from engine.grid.names import describe, find, references, short_references
from engine.grid.reference import BRANCH, HVDC, NAMED, ROW, UNIT, Reference
from engine.measures.sources import Der
from engine.scenario import Scenario


@pytest.mark.parametrize(
    ("typed", "meaning", "spelled", "spoken"),
    [
        ("21 – 15", Reference(BRANCH, (21, 15)), "21-15", "21-15"),
        ("15-21/2", Reference(BRANCH, (15, 21), 2), "15-21/2", "15-21/2"),
        ("HVDC:1-2", Reference(HVDC, (1, 2)), "hvdc:1-2", "HVDC 1-2"),
        ("# 26", Reference(ROW, (26,)), "#26", "#26"),
        (" Bus:07 ", Reference.at_bus(7), "bus:7", "Bus 7"),
        ("gen:7/2", Reference(UNIT, (7,), 2), "gen:7/2", "Generator 7/2"),
        ("der:7", Reference.at_bus(7, "der"), "der:7", "DER 7"),
        ("gen:North", Reference(NAMED, name="gen:North"), "gen:North", "gen:North"),
    ],
)
def test_spellings(typed, meaning, spelled, spoken):
    assert Reference.parse(typed) == meaning == Reference.parse(spelled)
    assert (str(meaning), meaning.spoken) == (spelled, spoken)


def test_each_component_is_found_by_its_references_and_by_their_spellings(rts24):
    grid = rts24.changed(measures=["der:7:50", "der:7:20", "parallel:7-8", "line:1:24:100"]).grid
    for own in (references(grid), short_references(grid)):
        assert [find(grid, one) for one in own] == [[slot] for slot in range(grid.slots.size)]
        assert [Reference.parse(str(one)) for one in own] == list(own)


def test_a_corridor_or_a_plant_goes_by_one_name_only_if_all_of_it_is_out(rts24):
    some = rts24.changed(out=["gen:7/3", "15-21/2", "15-21/1", "gen:7/1", "8-7", "bus:3"])
    assert describe(some.grid, some.state) == ["7-8", "15-21", "gen:7/1", "gen:7/3", "bus:3"]


def test_a_scenario_holds_measures_and_saves_their_spellings(rts24):
    der = Der(Reference.at_bus(7), 100 / 3)
    built = rts24.with_added([der])
    saved = built.model_dump(mode="json")
    assert built.changed(name="Other").measures[0] is der
    assert saved["measures"] == ["der:7:33.33333333"]
    assert Scenario(network=rts24.network, **saved).measures == (der,)
    with pytest.raises(InputError, match="MW must be a number from 0"):
        Der(Reference.at_bus(7), -1).checked()
