"""Contingency files in and out, lists by category, and their ranking."""

import io
import zipfile

import numpy as np
import pytest
from hypothesis import given
from pytest import approx

from engine.errors import InputError
from engine.formats.archives import Member
from engine.formats.bundled import bundled_network
from engine.formats.inputs.state_list import read_states
from engine.formats.networks.psse.contingency_export import write_contingencies
from engine.formats.networks.reader import load_network
from engine.grid.names import exact_names, split_list, state_of
from engine.grid.network import Branches, Buses, Generators, Links, Network
from engine.project.running import run_study
from engine.scenario import Scenario
from engine.settings import File
from engine.studies.outages.lists import Settings
from tests.grids import grid, random_grid, random_states, seeds
from tests.servers import ROOT

# Three substations. North has 345 kV, 138 kV and a plant; South has a three-winding transformer.
NETWORK = Network(
    name="sites",
    buses=Buses(
        id=[1, 2, 3, 4, 5, 6, 7, 8, 9], kv=[345, 138, 20, 345, 138, 13, 138, 345, 138],
        name=["N 345", "N 138", "N G", "S 345", "S 138", "S T", "East", "Star point of T", "E2"],
        area=[1, 1, 1, 2, 2, 2, 2, 2, 2], zone=[1, 1, 1, 2, 2, 2, 3, 2, 3],
        substation=[1, 1, 1, 2, 2, 2, 3, 2, 3], substation_name=list("NNNSSSESE"),
        load_mw=[0, 20, 0, 0, 50, 0, 30, 0, 0],
    ),
    branches=Branches(
        from_bus=[0, 3, 1, 0, 0, 3, 4, 5, 4, 6], to_bus=[3, 0, 4, 1, 2, 7, 7, 7, 6, 8],
        circuit=["A1", "B2", "1", "1", "1", "T", "T", "T", "1", "@1"], reactance_pu=[0.1] * 10,
        transformer=[0, 0, 0, 1, 1, 1, 1, 1, 0, 0], switch=[0] * 9 + [1], name=["Big one", *[""] * 9],
    ),
    generators=Generators(bus=[2, 2, 4], unit=["G1", "G2", "1"], capacity_mw=[80, 80, 10]),
)  # fmt: skip
SUB = """/PSS(R)E 34
COM two ways to write one
SUBSYSTEM 'SOUTH'
  AREA 2
END
SYSTEM HIGH JOIN 'G1' AREAS 1 2 KVRANGE 200 400 END
  BUS 7
END
SUBSYSTEM 'LOW SOUTH'
  AREA 2
  KV 138
  SKIP BUS 9
END
SUBSYSTEM MINE
  OWNER 5
END
END
"""
AUX = """
DATA (Contingency, [CTGLabel, CTGSkip])
{
"Tower" "NO "
  <SUBDATA CTGElement>
   "BRANCH 1 4 A1 OPEN" "" CHECK 0 NO  // the first circuit
   BRANCH 'S 345_345.0' 'N 345_345.0' B2 OPEN
  </SUBDATA>
  <SUBDATA LimitViol>
   "BUS 7 OPEN"
  </SUBDATA>
"Skipped" "YES"
"Wrong" "NO"
  <SUBDATA CTGElement>
   "BRANCH 1 4 C3 OPEN" "" CHECK
   "GEN 3 G7 OPEN" "" CHECK
  </SUBDATA>
"Scheme" "NO"
  <SUBDATA CTGElement>
   "GEN 3 G1 OPEN" "Line over 100" POSTCHECK
  </SUBDATA>
}
ContingencyElement (Contingency, Object, Action, Criteria, CriteriaStatus)
{
"Tower" "BRANCH 1 4 A1" "OPEN" "" "CHECK"
"Unit" "GEN 3 'G2'" "OPEN" "" "CHECK"
"Unit" "GEN 5 1" "OPEN" "" "NEVER"
"Plant" "GEN 3" "OPEN" "" "CHECK"
"Bank" "3WXFORMER 4 5 6 T" "OPEN" "" "CHECK"
"Site" "SUBSTATION 3" "OPEN" "" "CHECK"
"Label" "BRANCH 'Big one'" "OPENCBS" "" "CHECK"
"Label" "SHUNT 5 1" "OPEN" "" "CHECK"
"Less" "BRANCH 'Big one'" "OPEN" "" "CHECK"
"Less" "LOAD 5 1" "SET_P_TO 5 MW" "" "CHECK"
"Runback" "GEN 3 G1" "SET_P_TO 5 MW" "" "CHECK"
"Site" "LOAD 7 1" "OPEN" "" "CHECK"
}
"""


def read(text, sub=SUB):
    return read_states(text.encode(), "list.con", NETWORK, sub and Member(sub.encode(), "list.sub"))


@pytest.mark.parametrize(
    ("rule", "states"),
    [
        ("SINGLE BRANCH IN SUBSYSTEM 'SOUTH'", ["4-8/1,5-8/1,6-8/1", "5-7/1", "7-9/1"]),
        ("single line in subsystem high", ["1-4/1", "1-4/2"]),
        ("SINGLE BRANCH IN SUBSYSTEM 'LOW SOUTH' 3WLOWVOLTAGE", ["5-7/1"]),
        ("SINGLE TIE FROM SUBSYSTEM SOUTH", ["1-4/1", "1-4/2", "2-5/1"]),
        ("SINGLE MACHINE IN AREA 1", ["gen:3/1", "gen:3/2"]),
        ("DOUBLE UNIT IN AREA 1", ["gen:3/1,gen:3/2"]),
        ("SINGLE BUS IN SUBSYSTEM HIGH", ["bus:1", "bus:4", "bus:7"]),
        ("PARALLEL TIE FROM ZONE 1", ["1-4/1,1-4/2"]),
        ("BUSDOUBLE BRANCH IN AREA 2", ["4-8/1,5-8/1,6-8/1,5-7/1", "5-7/1,7-9/1"]),
        (
            "SINGLE BRANCHES IN SYSTEM 'SOUTH' KVRANGE 1 999 AREA 2",
            ["4-8/1,5-8/1,6-8/1", "5-7/1", "7-9/1"],
        ),
        ("SINGLE BRANCH IN AREA 1 AREA 2 KVRANGE 300 400", ["1-4/1", "1-4/2"]),
        ("SINGLE TIE FROM AREA 2 KV 345", ["1-4/1", "1-4/2"]),
        ("SINGLE TIE FROM AREA 2 TO BUS 2", ["2-5/1"]),
        ("SINGLE LINE FROM BUS 7", ["5-7/1", "7-9/1"]),
        ("SINGLE LINE FROM BUS 7 BUS 9", ["5-7/1", "7-9/1"]),
        ("SINGLE BRANCH FROM AREA 1 TO AREA 2", ["1-4/1", "1-4/2", "2-5/1"]),
        ("SKIP\n 4 TO 1 CKT B2\nEND\nSINGLE BRANCH IN KV 345", ["1-4/1"]),
    ],
)
def test_rules_with_subsystems(rule, states):
    found = read(f"{rule}\nEND\n")
    assert (list(found.states), found.unmatched) == (states, ())


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ("TIE FROM AREA 1 KV 345 TO KV 138", "cannot differ after TO"),
        ("TIE FROM AREA 1 TO", "TO needs an area"),
        ("UNIT IN AREA 1 TO AREA 2", "only a branch or a tie"),
    ],
)
def test_a_rule_that_leads_nowhere_is_refused(rule, cause):
    with pytest.raises(InputError, match=cause):
        read(f"SINGLE {rule}\nEND\n")


def test_every_entry_that_matches_nothing_is_named(command, tmp_path):
    wrong = "".join(
        f"CONTINGENCY 'W{k}'\n OPEN LINE FROM BUS 1 TO BUS 2 CKT {k}\n REMOVE UNIT 9 FROM BUS 1\nEND\n"
        for k in range(2, 40)
    )
    (tmp_path / "own.con").write_text(
        f"{wrong}SINGLE TIE FROM SUBSYSTEM A\nSINGLE BRANCH IN SUBSYSTEM B\nSINGLE BRANCH IN SUBSYSTEM C\nEND\n"
    )
    (tmp_path / "own.sub").write_text(
        "SUBSYSTEM A\n BUS 7\n BUS 77\nEND\nSUBSYSTEM B\n OWNER 1\nEND\nEND\n"
    )
    printed = command(
        "run", "contingencies", "--case", "rts24", "--set", f"states={tmp_path / 'own.con'}"
    )
    assert [row["out"] for row in printed["tables"]["states"]] == ["7-8/1"]
    said, unmatched = " ".join(printed["notes"]), printed["tables"]["unmatched"]
    assert len(unmatched) == 40 and all(f"'W{k}'" in said for k in range(2, 40))
    assert (
        unmatched[0]["cause"]
        == "there is no circuit 2 between buses 1 and 2; there is no unit 9 at bus 1"
    )
    assert all(
        words in said
        for words in ("BUS 77 matches no bus", "owners are not kept", "no subsystem 'C'")
    )


def test_the_subsystem_file_may_come_in_a_zip_and_is_asked_for():
    rule, file = "SINGLE BRANCH IN SUBSYSTEM HIGH\nEND\n", io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, text in {"a.sub": SUB, "a.con": rule, "a.mon": "MONITOR BRANCHES"}.items():
            archive.writestr(name, text)
    assert read_states(file.getvalue(), "a.zip", NETWORK).states == ("1-4/1", "1-4/2")
    with pytest.raises(InputError, match=r"needs the \.sub file"):
        read(rule, None)
    with pytest.raises(InputError, match="is a subsystem file"):
        read(SUB, None)
    with pytest.raises(InputError, match="cut short"):
        read(rule, SUB[: SUB.index("END")])


def test_powerworld_s_contingencies():
    found = read(AUX, None)
    assert dict(zip(found.names, found.states, strict=True)) == {
        "Tower": "1-4/1,1-4/2", "Unit": "gen:3/2", "Plant": "gen:3/1,gen:3/2",
        "Bank": "4-8/1,5-8/1,6-8/1", "Site": "bus:7,bus:9", "Label": "1-4/1",
    }  # fmt: skip
    causes, said = dict(found.unmatched), " ".join(found.notes)
    assert list(causes) == ["Wrong", "Scheme", "Less", "Runback"] and "criteria" in causes["Scheme"]
    assert "circuit C3" in causes["Wrong"] and "unit G7" in causes["Wrong"]
    assert "not tried: Skipped" in said and found.dc_only == ("Label",)


def comes_back(network, states, names):
    spelled = [",".join(np.array(exact_names(network))[state]) for state in states]
    text = write_contingencies(spelled, names, network)
    found = read_states(text.encode("ascii"), "out.con", network)
    assert found.unmatched == () and len(set(found.names)) == len(states)
    assert [state_of(network, split_list(one)).tolist() for one in found.states] == states.tolist()
    return text


@given(seeds)
def test_an_exported_list_reads_back_to_the_same_states(seed):
    network = random_grid(seed)
    ids = np.random.default_rng(seed).choice(
        ["", "1", "2", "A ", "a", "@1", "' "], len(network.branches)
    )
    network = network.replace(branches=network.branches.replace(circuit=ids))
    comes_back(network, random_states(network, seed, 4, 0.3), ["O'Hare – 서울\nEND" * 4] * 3 + [""])


@pytest.mark.parametrize("file", [None, "traits.raw", "traits.aux"])
def test_every_component_reads_back_by_the_file_s_own_ids(file):
    network = load_network(str(ROOT / "tests/files" / file)) if file else NETWORK
    network = Scenario(network=network, measures=["parallel:#1"]).grid
    states = np.eye(network.slots.size, dtype=bool)
    states = states[
        [
            not name.startswith("Star")
            for name in [""] * network.slots.buses.start + list(network.buses.name)
        ]
    ]
    text = comes_back(network, states, ["one"] * len(states))
    if not file:
        assert (
            "OPEN BRANCH FROM BUS 4 TO BUS 1 CIRCUIT B2" in text and "MACHINE G2 FROM BUS 3" in text
        )
        assert "THREEWINDING AT BUS 5 TO BUS 4 TO BUS 6 CIRCUIT T" in text and "BUS 8" not in text


def test_a_storm_s_worst_states_are_written_and_shed_the_same(command, tmp_path, monkeypatch):
    monkeypatch.setattr("components.cli.writing.draw_pictures", lambda *_: {})
    storm = command(
        "run",
        "typhoon",
        "--case",
        "rts24",
        "--set=samples=100",
        "--set=options=0",
        "--set=model=paper",
        "--out",
        tmp_path,
    )
    again = command(
        "run", "contingencies", "--case", "rts24", f"--set=states={tmp_path / 'events.con'}"
    )
    events, states = storm["tables"]["events"], again["tables"]["states"]
    assert [row["shed_mw"] for row in states] == approx([row["shed_mw"] for row in events])
    assert states[0]["name"] == f"typhoon-{events[0]['event']}"


def generated(category, **scope):
    table = run_study(
        "contingencies", Scenario(network=NETWORK), {"category": category, **scope}
    ).tables["states"]
    return table["out"].tolist()


def test_each_category():
    lines, bank, units = ["1-4/1", "1-4/2", "2-5"], "4-8, 5-8, 6-8", ["gen:3/1", "gen:3/2"]
    assert generated("single") == [*lines, "1-2", "1-3", bank, "5-7", *units, "gen:5"]
    assert generated("single", area=1, min_kv=300) == [*lines[:2], *units]
    assert generated("bus", area=2, min_kv=100) == ["bus:4", "bus:5", "bus:7", "bus:9"]
    assert generated("corridor") == [", ".join(lines)]
    assert generated("substation", min_kv=300) == ["substation:1", "substation:4"]
    assert generated("plant") == [", ".join(units), "gen:5"]
    assert len(generated("n-1-1")) == 10 * 9 and len(generated("unit-element")) == 3 * 9


def test_a_list_that_is_too_long_or_empty_is_refused():
    texas = Scenario(network=bundled_network("texas2000"))
    with pytest.raises(InputError, match="Choose an area"):
        run_study("contingencies", texas, {"category": "n-1-1"})
    with pytest.raises(InputError, match="no contingency"):
        run_study(
            "contingencies",
            Scenario(network=grid([0, 5], [(1, 2, 0.1, 0)], {1: 9})),
            {"category": "corridor"},
        )


def test_operators_adjust_between_the_two_outages_of_n_1_1():
    """150 MW cross three lines of 60. With one out, 30 MW is moved to bus 2's own unit."""
    network = grid([0, 150], [(1, 2, 0.1, 60)] * 3, {1: 200, 2: 100})
    network = network.replace(generators=network.generators.replace(scheduled_mw=[150, 0]))

    def first_row(**settings):
        return (
            run_study("contingencies", Scenario(network=network), settings).tables["states"].iloc[0]
        )

    assert first_row(order=2, rank="overload")["worst_loading"] == 150 / 60
    row = first_row(category="n-1-1")
    assert (row["worst_loading"], row["cascade_mw"], row["shed_mw"]) == approx((120 / 60, 50, 0))


@pytest.mark.slow
@pytest.mark.parametrize("flow", ["dc", "ac"])
def test_each_row_is_what_the_outage_gives_alone(rts24, flow):
    scenario = rts24.changed(load_scale=1.05, measures=["line:1:4:30"] if flow == "ac" else [])
    settings = {
        "category": "corridor" if flow == "ac" else "single",
        "rank": "cascade",
        "flow": flow,
    }
    result = run_study("contingencies", scenario, settings)
    for row in result.tables["states"].head(3 if flow == "ac" else None).itertuples():
        alone = run_study(
            "powerflow", scenario, {"out": row.out, "trips": True, "flow": flow}
        ).metrics
        keys = (
            "shed_mw",
            "consequential_mw",
            *(() if flow == "ac" else ("overloads", "worst_loading")),
        )
        own = (row.cascade_mw, row.consequential_mw, row.overloads, row.worst_loading)
        assert own[: len(keys)] == approx([alone[key].value for key in keys], abs=1e-4, nan_ok=True)
    assert result.tables["ranking"]["cascade_mw"].dropna().is_monotonic_decreasing


def test_rules_with_a_dispatch_give_their_outages():
    rules = "SINGLE UNIT IN AREA 1{}\nSINGLE BRANCH IN SUBSYSTEM 'SOUTH'\nEND\n"
    found = read("DEFAULT DISPATCH\n SUBSYSTEM 'SOUTH'\nEND\n" + rules.format(" DISPATCH"))
    assert found.states == read(rules.format("")).states and not found.unmatched
    assert sum("DISPATCH rules are not applied" in note for note in found.notes) == 1
    assert len(read("SINGEL" + rules.format(" DISPATCH").removeprefix("SINGLE")).unmatched) == 1


def test_what_is_empty_or_not_applied_is_named():
    text = """CONTINGENCY EMPTY\nEND\nCONTINGENCY PLAIN\n REMOVE UNIT G1 FROM BUS 3\nEND
CONTINGENCY SPREAD\n REMOVE UNIT G1 FROM BUS 3 DISPATCH\n BUS 5 100\n END\nEND
CONTINGENCY NOWHERE\n OPEN LINE FROM BUS 2, TO BUS 5, CKT 1 ! why\n REMOVE LOAD 1 FROM BUS 99\nEND
"""
    found = read(text)
    said = " ".join(found.notes)
    assert "nothing more out: 'EMPTY'" in said and found.names == ("EMPTY", "PLAIN")
    causes = dict(found.unmatched)
    assert "sets a dispatch" in causes["SPREAD"] and causes["NOWHERE"] == "sites has no bus 99"
    with pytest.raises(InputError, match="it is empty"):
        read('Contingency (Name)\n{\n"A"\n"B"\n}\n')


def two_circuits(**settings):
    """150 MW over two lines of 100 MW, and 10 MW on a spur from the plant."""
    network = grid([0, 150, 10], [(1, 2, 0.05, 100)] * 2 + [(1, 3, 0.1, 0)], {1: 300})
    return run_study("contingencies", Scenario(network=network), settings), network


def test_a_list_trips_at_the_share_that_is_set():
    for trip_at, lost_mw in ((None, 150), (1.49, 150), (1.5, 0)):
        row = two_circuits(rank="cascade", trip_at=trip_at)[0].tables["states"].iloc[0]
        assert (row["worst_loading"], row["overloads"], row["cascade_mw"]) == (1.5, 1, lost_mw)


@pytest.mark.parametrize(
    ("action", "under_dc", "under_ac"),
    [
        ("REMOVE LOAD 1 FROM BUS 2", None, None),
        ("SET BUS 2 LOAD TO 100 MW", None, None),
        ("DECREASE BUS 1 GENERATION BY 20 PERCENT", None, None),
        ("MOVE 50 MW LOAD FROM BUS 2 TO BUS 3", None, None),
        ("BLOCK FACTS 'STATCOM 2'", 50, None),
        ("REMOVE SWSHUNT FROM BUS 2", 50, None),
        ("SET BUS 2 SHUNT TO 30 MVAR", 50, None),
        ("OPEN LINE FROM BUS 1 TO BUS 3\n REMOVE LOAD 1 FROM BUS 3", 60, approx(60, abs=2)),
    ],
)
def test_a_contingency_has_a_figure_only_if_all_of_it_is_applied(action, under_dc, under_ac):
    line = "OPEN LINE FROM BUS 1 TO BUS 2 CKT 1"
    text = f"CONTINGENCY PLAIN\n {line}\nEND\nCONTINGENCY MORE\n {line}\n {action}\nEND\nEND\n"
    scenario = Scenario(network=two_circuits()[1])
    own = Settings.from_files({"states": File(text.encode(), "a.con")}, {}, scenario)
    del own["notes"]
    for flow, shed_mw in (("dc", under_dc), ("ac", under_ac)):
        tables = two_circuits(**own, flow=flow)[0].tables
        assert dict(tables["states"][["name", "shed_mw"]].values).get("MORE") == shed_mw
        left_out = tables["unmatched"]["entry"].tolist() if "unmatched" in tables else []
        assert left_out == (["MORE"] if shed_mw is None else [])


def test_blocking_a_series_facts_device_takes_it_out():
    links = Links(from_bus=[0], to_bus=[3], name=["UPFC"], min_mw=[-50], max_mw=[50])
    text = b"CONTINGENCY A\n BLOCK FACTS 'UPFC'\nEND\nCONTINGENCY B\n BLOCK FACTS 'SVC'\nEND\nEND\n"
    found = read_states(text, "a.con", NETWORK.replace(links=links))
    assert found.states == ("hvdc:1-4/1", "") and found.dc_only == ("A", "B")


@pytest.mark.slow
def test_an_ac_list_counts_the_outages_that_break_a_voltage():
    network = grid([0, 100], [(1, 2, 0.2, 500)] * 2, {1: 500}, load_mvar=[0, 50])
    result = run_study("contingencies", Scenario(network=network), {"flow": "ac", "rank": "shed"})
    assert result.metrics["voltage_states"].value == 2 and "2 take a bus beyond" in result.summary
