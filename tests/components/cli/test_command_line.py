import pandas as pd
import pytest
from pytest import approx

from components.cli.main import main
from tests.engine.solver.outages import A, B


def test_case(command):
    assert command("case", "rts24") == {
        "buses": 24,
        "branches": 38,
        "load_mw": 2850,
        "capacity_mw": 3405,
        "notes": [],
        "warnings": [],
    }
    assert command("case", "rts73")["capacity_mw"] == 9076


def test_outage(command):
    result = command(
        "run",
        "outage",
        "--case",
        "rts24",
        "--set",
        f"out={B}",
        "--set",
        "flow=capacity",
        "--seed",
        1,
    )
    assert {"study", "settings", "seconds", "notes", "metrics", "tables"} <= set(result)
    assert (result["metrics"]["shed_mw"], result["metrics"]["islands"]) == (
        {"value": 387},
        {"value": 3},
    )


def test_listed_states_keep_their_order(command, tmp_path):
    (tmp_path / "states.txt").write_bytes(
        f"{B}\r\n{A}\r\n\r\n#19, #23\r\n{B}\r\n\r\n".encode("utf-16")
    )
    result = command(
        "run", "contingencies", "--case", "rts24", "--set", f"states={tmp_path / 'states.txt'}"
    )
    assert [row["shed_mw"] for row in result["tables"]["states"]] == approx([573, 0, 0, 194, 573])


def test_all_pairs_and_the_worst_of_them(command):
    result = command("run", "contingencies", "--case", "rts24", "--set", "order=2")
    assert (len(result["tables"]["states"]), result["metrics"]["worst_shed_mw"]["value"]) == (
        703,
        194,
    )
    worst = command("run", "screening", "--case", "rts24")["tables"]["worst"]
    assert [row["shed_mw"] for row in worst] == approx([194, 136, 74, 71, 5, 5, 5, 5])


@pytest.mark.slow
def test_out_writes_a_scenario_that_gives_the_same_numbers(command, tmp_path, no_pictures):
    first = command(
        "run",
        "hilp",
        "--case",
        "rts24",
        "--set",
        "samples=400",
        "--seed",
        9,
        "--add",
        "der:7:100",
        "--out",
        tmp_path,
    )
    again = command("run", "hilp", "--scenario", tmp_path / "scenario.json")
    assert (first["metrics"], first["change"]) == (again["metrics"], again["change"])
    assert (
        first["metrics"]
        != command("run", "hilp", "--scenario", tmp_path / "scenario.json", "--seed", 8)["metrics"]
    )
    assert (
        pd.read_csv(tmp_path / "ranking.csv")["branch"][0]
        == first["tables"]["ranking"][0]["branch"]
    )
    assert "Expected shed" in (tmp_path / "report.html").read_text("utf-8")
    assert "other files need Chrome" in first["notes"][-1]


def test_summary_for_people(capsys):
    assert main(["run", "outage", "--case", "rts24", "--set", f"out={B}"]) == 0
    assert "186 MW is curtailed by the limits of 9-12 and 10-12" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("case nowhere.m", "no file 'nowhere.m'"),
        ("case .", "cannot read"),
        ("run guess --case rts24", "no study 'guess'"),
        ("run hilp", "--case"),
        ("run hilp --case rts24 --set sample=5", "no setting 'sample'"),
        ("run hilp --case rts24 --set samples=0", "(setting samples) must be at least 1"),
        ("run hilp --case rts24 --set samples", "KEY=VALUE"),
        ("run hilp --case rts24 --set max_corridors=99", "there are 29"),
        ("run hilp --case rts24 --workers 0", "--workers"),
        ("run outage --case rts24 --set flow=magic", "flow"),
        ("run outage --case rts24 --set out=1-99", "no bus 99"),
        ("run outage --case rts24 --add der:7", "der:BUS:MW"),
        ("run outage --scenario app.py", "with --case"),
        ("run outage --case rts24 --out app.py", "cannot write"),
        ("run contingencies --case texas2000 --set order=3", "over the limit"),
        ("run contingencies --case rts24 --set states=app.py", "app.py: line 1"),
    ],
)
def test_bad_input_exits_with_one_message(refusal, words, cause):
    assert cause in refusal(*words.split())
