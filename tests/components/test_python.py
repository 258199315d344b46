"""The package's Python face, here and as it is installed."""

import json
import re
import zipfile

import pandapower.networks
import pandas as pd
import pytest
from hatchling.builders.wheel import WheelBuilder
from pytest import approx

from components import scripting as ridethrough
from components.scripting.hazards import REGISTERED
from engine.hazards.catalogue import HAZARDS
from tests.installs import run_as_installed
from tests.servers import ROOT

SIX_OUT = "15-21,15-24,16-17,16-19,17-22"


@pytest.fixture
def forgotten():
    yield
    while REGISTERED:
        del HAZARDS[REGISTERED.pop()]


@pytest.mark.slow
def test_it_gives_the_command_lines_numbers(command):
    result = ridethrough.run(
        "hilp", "rts24", measures=["der:19:100"], samples=500, island_rule="largest", seed=3
    )
    words = "run hilp --case rts24 --add der:19:100 --set samples=500 --set island_rule=largest --seed 3"
    printed = command(*words.split())
    assert result.metrics["elc_mw"].high == printed["metrics"]["elc_mw"]["high"]
    assert result.change["elc_mw"].value == printed["change"]["elc_mw"]["value"] < 0
    assert result.tables["ranking"]["branch"][0] == printed["tables"]["ranking"][0]["branch"]


def test_a_pandapower_net_is_read_and_left_as_it_was():
    net = pandapower.networks.case9()
    before = pandapower.to_json(net)
    assert ridethrough.run("outage", net, out="bus:4").metrics["shed_mw"].value == approx(90)
    assert pandapower.to_json(net) == before
    with pytest.raises(ridethrough.InputError, match="not a dict"):
        ridethrough.run("outage", {})


@pytest.mark.slow
def test_a_saved_project_gives_the_same_numbers(command, tmp_path):
    flood = {
        "kind": "flood",
        "circle": "22.31:113.2",
        "radius_km": 10,
        "intensity": 2,
        "return_years": 50,
    }
    scenario = ridethrough.Scenario("rts24", out=SIX_OUT, name="Mine").configured("hazard", **flood)
    result = ridethrough.run("risk", scenario, hazards="hazard", samples=50)
    result.save(path := tmp_path / "project.json")
    assert result.metrics["cost_per_year"].value > 0
    assert ridethrough.run("risk", path).metrics == result.metrics
    printed = command("run", "risk", "--scenario", path)
    assert printed["metrics"]["cost_per_year"]["value"] == result.metrics["cost_per_year"].value


@pytest.mark.slow
@pytest.mark.parametrize(
    ("study", "settings"),
    [
        ("outage", {"out": SIX_OUT}), ("powerflow", {}), ("contingencies", {"order": 2}), ("hilp", {"samples": 200}),
        ("typhoon", {"samples": 10}), ("typhoon-risk", {"samples": 10, "options": 0}), ("hazard", {"samples": 20}),
        ("windstorm", {"samples": 5}), ("cascade", {"samples": 50}), ("connectivity", {"max_k": 2}),
        ("delivery", {"samples": 5, "search": False}), ("risk", {"effort": 0.05}), ("plan", {"effort": 0.05}),
        ("compare", {"effort": 0.02}),
    ],
)  # fmt: skip
def test_every_study_has_figures_and_reads_in_a_notebook(study, settings):
    result = ridethrough.run(study, ridethrough.Scenario("rts24", name="<b>"), **settings)
    assert any(figure.data for figure in result.figures.values())
    assert next(iter(result.metrics)) in result._repr_html_()
    assert "“<b>" not in result._repr_html_()


def test_ones_own_hazard_by_hand(forgotten, tmp_path):
    def slide(_):
        return [ridethrough.Damage("bus:8", 10, cost=2)]

    ridethrough.register_hazard("slide", slide, assets=["bus:8"], per_year=0.1)
    result = ridethrough.run(
        "risk",
        "rts24",
        hazards="slide",
        samples=300,
        workers=2,
        start="steady",
        value_per_mwh=35_000,
    )
    lost_mwh = 171 * 10 + 125 * 8  # bus 7 hangs on bus 8, and is dark until its plant restarts it
    assert result.metrics["cost_per_year"].value == approx(0.1 * (lost_mwh * 0.035 + 2))
    own = ridethrough.run("slide", "rts24", samples=4, start="steady")
    assert own.metrics["ens_mwh"].value == approx(lost_mwh)
    with pytest.raises(ridethrough.InputError, match="does not know your hazard"):
        own.save(tmp_path / "project.json")
    with pytest.raises(ridethrough.InputError, match="does not know your hazard"):
        result.save(tmp_path / "project.json")
    for given in (
        None,
        ridethrough.Damage("bus:8", 1),
        ["bus:8"],
        [ridethrough.Damage("bus:8", "long")],
    ):
        ridethrough.register_hazard("slide", lambda _, given=given: given, assets="bus:8")
        with pytest.raises(ridethrough.InputError, match="list of Damage|must be numbers"):
            ridethrough.run("slide", "rts24")
    ridethrough.register_hazard("slide", slide, assets=["bus:7"])
    with pytest.raises(ridethrough.InputError, match="not among its assets"):
        ridethrough.run("slide", "rts24")
    with pytest.raises(ridethrough.InputError, match="cannot name"):
        ridethrough.register_hazard("typhoon", slide, assets=[])


@pytest.mark.slow
@pytest.mark.parametrize("settings", [{}, {"precision": 20, "samples": 5000}])
def test_a_measure_that_does_nothing_changes_nothing_in_an_own_hazard(forgotten, settings):
    def slide(random):
        return [ridethrough.Damage("bus:8", 60)] if random.random() < 0.5 else []

    ridethrough.register_hazard("slide", slide, assets=["bus:8"])
    result = ridethrough.run("slide", "rts24", measures=["der:1:1"], **settings)
    assert result.metrics["ens_mwh"].value > 0
    assert (result.change["ens_mwh"].low, result.change["ens_mwh"].high) == (0, 0)


@pytest.mark.slow
def test_scenarios_are_compared_as_a_list():
    helped = ridethrough.Scenario("rts24", name="DER", measures=["der:19:100"])
    result = ridethrough.run("compare", ["rts24", helped], against="hilp", yearly=False)
    assert "“DER” loses least load" in result.summary
    with pytest.raises(ridethrough.InputError, match="on one network"):
        ridethrough.run("compare", ["ieee14", helped])
    with pytest.raises(ridethrough.InputError, match="as a list"):
        ridethrough.run("compare", "rts24", scenarios=[{}])


@pytest.mark.slow
def test_a_second_footprint_stands_beside_the_first_and_takes_nothing_from_it():
    here = {"circle": "22.31:113.2", "radius_km": 10}
    flooded = ridethrough.Scenario("rts24").configured(
        "hazard", kind="flood", return_years=50, **here
    )
    both = flooded.configured("hazard", name="Rare", return_years=200, separate=True, **here)
    all_three = both.configured("hazard", kind="fire", **here)
    tables = ridethrough.run("risk", all_three, hazards="hazard", samples=20).tables
    assert sorted(tables["hazards"]["per_year"]) == [1 / 200, 1 / 50]
    assert len(tables["stress_tests"]) == 1


@pytest.mark.slow
def test_files_are_written_or_the_cause_is_named(tmp_path, no_pictures):
    result = ridethrough.run("hilp", "rts24", measures=["der:19:100"], samples=200)
    assert "Expected shed (ELC)" in result.figures
    result.export(tmp_path / "out")
    assert len(pd.read_csv(tmp_path / "out/ranking.csv")) == len(result.tables["ranking"])
    for write, path in ((result.save, "none/x.json"), (result.export, "out/ranking.csv")):
        with pytest.raises(ridethrough.InputError, match="cannot write"):
            write(tmp_path / path)


@pytest.mark.slow
def test_the_manuals_examples_and_the_notebook_run_in_an_editable_install(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["editable"])
    zipfile.ZipFile(wheel).extractall(tmp_path / "site")
    manual = (ROOT / "docs/python.md").read_text("utf-8")
    code = "\n".join(re.findall(r"```python\n(.*?)```", manual, re.DOTALL))
    cells = json.loads((ROOT / "docs/example.ipynb").read_text("utf-8"))["cells"]
    notebook = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    # The bundled year's load averages 52.3 % of its peak.
    run_as_installed(
        "\n".join([code, *notebook]),
        "yearly.low < 0.02 * 0.5 * 0.523 * (171 * 60 + 125 * 8) < yearly.high"
        " and plan.metrics['net_benefit'].value > 0",
        tmp_path / "site",
    )


def test_scenarios_with_different_hazards_are_not_compared():
    base = ridethrough.Scenario("rts24")
    rare, often = (base.configured("hazard", circle="22.3:113.2", return_years=n) for n in (50, 10))
    with pytest.raises(ridethrough.InputError, match="other settings of hazard"):
        ridethrough.run("compare", [rare, ridethrough.Scenario(often, name="Often")])


def test_a_mistaken_argument_is_told_how_it_is_given():
    with pytest.raises(ridethrough.InputError, match="takes names"):
        ridethrough.Scenario("rts24", out=[(2, 6)])
    with pytest.raises(ridethrough.InputError, match=r"Scenario\(case, load_scale="):
        ridethrough.run("hilp", "rts24", load_scale=1.3)


def test_a_second_call_with_other_prices_or_names_restores_no_event(restorations):
    settings = {"hazards": "typhoon-risk", "samples": 20, "seed": 41}
    first = ridethrough.run("risk", "rts24", value_per_mwh=1000, **settings).metrics
    assert len(restorations) == 20
    ridethrough.run("outage", "rts24")
    renamed = ridethrough.Scenario("rts24", name="Dearer")
    second = ridethrough.run("risk", renamed, value_per_mwh=3000, **settings).metrics
    assert second["lost_load_cost_per_year"].value == approx(
        3 * first["lost_load_cost_per_year"].value
    )
    assert len(restorations) == 20
