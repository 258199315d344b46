"""A planner's own table of candidate projects."""

import pytest
from pytest import approx

from engine.errors import InputError, InputWarning
from engine.formats.inputs.candidates import read_projects
from tests.engine.studies.planning.test_business_case import chain


def projects_in(text):
    return read_projects(text.encode(), "p.csv", scenario=chain())


def test_a_project_that_costs_a_few_dollars_is_doubted():
    text = "project,measures,cost\nWall,barrier:1:2,$4.5\nPlant,der:4:5,$9000000\n"
    (project, _), notes = projects_in(text)
    assert project["cost"] == approx(4.5e-6)
    assert [note[:17] for note in notes if isinstance(note, InputWarning)] == ["The cost of Wall "]


@pytest.mark.parametrize("name", ["A", "M", "W", "km"])
def test_a_first_project_whose_name_spells_a_unit_is_kept(name):
    projects, _ = projects_in(f"project,measures\n{name},barrier:2:7\nOther,der:3:5\n")
    assert [one["name"] for one in projects] == [name, "Other"]


@pytest.mark.parametrize(
    ("heading", "cell", "currency", "is_doubted"),
    [
        ("Cost (M€)", "2", "USD", True),
        ("Cost", "£2M", "EUR", True),
        ("Cost ($M)", "2", "EUR", True),
        ("Cost (MEUR)", "2", "€", False),
        ("Cost ($M)", "2", "CAD", False),
        ("Cost", "2", "EUR", False),
    ],
)
def test_prices_in_another_currency_are_doubted(heading, cell, currency, is_doubted):
    text = f"project,measures,{heading}\nWall,barrier:2:7,{cell}\n"
    _, notes = read_projects(text.encode(), "p.csv", scenario=chain(), currency=currency)
    assert any("without conversion" in note for note in notes) == is_doubted


def test_a_project_with_only_some_of_its_costs_gets_a_warning():
    assert "line 3" in " ".join(projects_in("project,measures,cost\nA,der:4:5,2\n,der:3:5,\n")[1])


def test_prices_in_two_currencies_are_refused():
    with pytest.raises(InputError, match="in EUR and GBP"):
        projects_in("project,measures,cost\nOne,barrier:2:7,€12.5M\nTwo,der:3:5,£3M\n")


def test_a_plan_with_a_file_of_projects_writes_its_report(command, tmp_path, no_pictures):
    (tmp_path / "own.csv").write_text("project,measures\nWall,der:6:20\n")
    words = [
        "run",
        "plan",
        "--case",
        "rts24",
        "--set",
        "effort=0.02",
        "--set",
        "propose=false",
        "--set",
    ]
    command(*words, f"projects={tmp_path / 'own.csv'}", "--out", tmp_path / "out")
    assert "Wall" in (tmp_path / "out" / "report.html").read_text()


def test_a_table_of_projects():
    text = (
        'Project,Measures,Cost (k$),Lifetime,Force\nWalls,"barrier:1:2, barrier:2:2",1500,40,in\n'
        ",der:4:5,500,,\nLine,parallel:1-2,,,\n"
    )
    projects, notes = projects_in(text)
    assert projects == [
        {
            "name": "Walls",
            "measures": ["barrier:1:2", "barrier:2:2", "der:4:5"],
            "cost": approx(2),
            "years": 40,
            "choice": "in",
        },
        {"name": "Line", "measures": ["parallel:1-2"]},
    ]
    assert "No cost is given for Line" in " ".join(notes)
    with pytest.raises(InputError, match="too much for millions"):
        projects_in("project,measures,cost\nA,der:4:5,2500000\n")


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("A,der:9:5,1,", "no bus"),
        ("A,dam:1,1,", "write one of"),
        ("A,der:4:5,-1,", "negative"),
        ("A,der:4:5,1,perhaps", "write in, out or free"),
        ("A,repair:0.5,,", "give its cost"),
    ],
)
def test_a_bad_project_is_refused_by_its_line(row, cause):
    with pytest.raises(InputError, match=f"line 2.*{cause}"):
        projects_in(f"project,measures,cost,force\n{row}\n")
