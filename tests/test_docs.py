"""The manual's commands give the right answers, and its links lead somewhere."""

import math
import re
import shlex
from statistics import NormalDist

import numpy as np
import pytest
import shapely
from pypower.case24_ieee_rts import case24_ieee_rts
from pypower.idx_brch import PF
from pypower.idx_bus import PD
from pypower.idx_gen import PMAX
from pypower.ppoption import ppoption
from pypower.rundcpf import rundcpf
from pytest import approx

from docs import reference
from engine import VERSION
from engine.formats.bundled import bundled_network
from engine.grid.geography import distance_km
from engine.grid.names import find, split_list, state_of
from engine.scenario import Scenario
from tests import oracles
from tests.servers import ROOT

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").rglob("*.md"))]
COMMANDS = [
    line
    for page in PAGES
    for block in re.findall(r"```sh\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
    for line in block.splitlines()
    if line.startswith("ridethrough ")
]


RTS24 = bundled_network("rts24")
CHECKS = {}  # by words that only one of the manual's commands has: its check, and words to add


def checks(words, quicker=""):
    """`quicker` has settings that draw fewer samples, where the check does not need them all."""

    def register(check):
        CHECKS[words] = check, quicker
        return check

    return register


@pytest.mark.slow
@pytest.mark.parametrize("line", COMMANDS)
def test_each_command_gives_the_right_answer(command, line):
    own = [CHECKS[words] for words in CHECKS if words in line]
    assert len(own) == 1, "each command in the manual needs one check in this file"
    check, quicker = own[0]
    check(command(*shlex.split(f"{line} {quicker}")[1:]))


def test_no_check_has_lost_its_command():
    assert [words for words in CHECKS if not any(words in line for line in COMMANDS)] == []


def values(printed, part="metrics"):
    return {key: estimate["value"] for key, estimate in printed[part].items()}


def in_manual(page, pattern):
    """The numbers that the pattern's groups find on that page."""
    found = re.search(pattern, (ROOT / "docs" / page).read_text(encoding="utf-8"))
    return [float(number) for number in found.groups()]


def least_shed(names, network=RTS24):
    return oracles.least_shed(network, state_of(network, split_list(names)))


@checks("ridethrough case")
def the_case_is_pypowers_copy_of_it(printed):
    case = case24_ieee_rts()
    assert (printed["buses"], printed["branches"]) == (len(case["bus"]), len(case["branch"]))
    assert printed["load_mw"] == case["bus"][:, PD].sum()
    assert printed["capacity_mw"] == case["gen"][:, PMAX].sum()


@checks("out=2-6,7-8,11-13")
def the_outage_sheds_what_another_solver_and_the_manual_find(printed):
    out, found = printed["settings"]["out"], values(printed)
    short_mw, islands = oracles.capacity_shed(RTS24, state_of(RTS24, out))
    assert found["shed_mw"] == approx(least_shed(",".join(out)))
    assert (found["capacity_short_mw"], found["islands"]) == (approx(short_mw), islands)
    stated = in_manual("papers.md", r"Outage B, MW \| [\d.]+ \| (\d+) \| (\d+)")
    assert [found["capacity_short_mw"], found["shed_mw"]] == approx(stated)


@checks("flow=ac")
def ac_flow_sheds_what_dc_flow_does_not_and_keeps_every_limit(printed):
    buses, branches = printed["tables"]["buses"], printed["tables"]["branches"]
    shed_mw = values(printed)["shed_mw"]
    assert least_shed(",".join(printed["settings"]["out"])) == approx(0, abs=1e-6)
    assert 0 < shed_mw == approx(sum(bus["shed_mw"] for bus in buses), abs=0.01)
    assert all(0.95 - 1e-6 <= bus["voltage_pu"] <= 1.05 + 1e-6 for bus in buses)
    assert max(branch["loading"] or 0 for branch in branches) == approx(1, abs=1e-4)
    losses_mw = sum(bus["generation_mw"] for bus in buses) - (RTS24.load_mw - shed_mw)
    assert 0 < losses_mw < 0.05 * RTS24.load_mw


@checks("run powerflow")
def the_branch_that_trips_first_is_overloaded_in_pypowers_flow(printed):
    grid = Scenario(network=RTS24, measures=["line:3:15:300"]).grid
    out = state_of(grid, printed["settings"]["out"])
    solved, _ = rundcpf(oracles.pypower_case(grid, out), ppoption(VERBOSE=0, OUT_ALL=0))
    loading = abs(solved["branch"][:, PF]) / grid.branches.rating_mw
    found, first = values(printed), printed["tables"]["trips"][0]
    assert (found["overloads"], found["worst_loading"]) == (
        (loading > 1).sum(),
        approx(loading.max()),
    )
    assert find(grid, first["branch"]) == [loading.argmax()]
    assert found["shed_mw"] == approx(sum(bus["shed_mw"] for bus in printed["tables"]["buses"]))


@checks("run contingencies")
def each_substation_goes_once_and_sheds_what_another_solver_finds(printed):
    states = printed["tables"]["states"]
    out = [slot for state in states for slot in find(RTS24, state["out"])]
    assert sorted(out) == [slot for bus in RTS24.buses.id for slot in find(RTS24, f"bus:{bus}")]
    assert len(states) == 20  # transformers join 3 to 24, and 9 and 10 to 11 and 12
    for state in states:
        if state["islands"] == 1:
            assert state["shed_mw"] == approx(least_shed(state["out"]), abs=1e-4)
        else:  # only the largest island survives, which the other solver does not know
            assert state["shed_mw"] >= least_shed(state["out"]) - 1e-4
    assert values(printed)["worst_shed_mw"] == max(state["shed_mw"] for state in states)


@checks("run hilp")
def extreme_outages_shed_what_the_manual_says_and_less_with_the_der(printed):
    (stated_mw,) = in_manual("papers.md", r"\| ELC, MW \|.*\| (\d+) \|")
    without = printed["without_measures"]["elc_mw"]
    assert without["value"] == approx(stated_mw, abs=without["high"] - without["low"])
    assert -100 < values(printed, "change")["elc_mw"] < 0  # the DER has 100 MW
    worst = printed["tables"]["events"][0]
    grid = Scenario(network=RTS24, measures=["der:19:100"]).grid
    assert worst["shed_mw"] >= least_shed(worst["out"], grid) - 1e-4


@checks("storm=Hato", quicker="--set samples=200 --set recovery_samples=20 --set options=0")
def hardening_a_line_in_hatos_path_saves_circuits_and_load(printed):
    found, change = values(printed), values(printed, "change")
    assert printed["summary"].startswith("Hato 2017")
    assert -1 < change["expected_failures"] < 0  # the corridor has one circuit
    assert change["expected_shed_mw"] <= 0 < found["expected_shed_mw"] < RTS24.load_mw
    by_bus = sum(bus["ens_mwh"] for bus in printed["tables"]["lost_load"])
    assert by_bus == approx(found["ens_mwh"], rel=1e-3)


@checks("--add barrier:7:2.5", quicker="--set samples=400")
def the_flood_follows_the_manuals_curve_and_the_barrier_keeps_it_out(printed):
    median_m, beta = in_manual("hazards.md", r"median of ([\d.]+) m .*?β of ([\d.]+)")
    chance = NormalDist().cdf(math.log(2 / median_m) / beta)
    without = printed["without_measures"]["expected_shed_mw"]
    load_mw = RTS24.demand_mw[RTS24.bus_row[7]]  # the rest of the grid can do without its plant
    assert without["value"] == approx(chance * load_mw, abs=without["high"] - without["low"])
    assert values(printed)["expected_shed_mw"] == values(printed)["ens_mwh"] == 0


@checks("run earthquake-risk")
def every_bus_has_its_shaking_which_is_hardest_in_the_west(printed):
    buses = bundled_network("rts73").buses
    shaking_g = {row["bus"]: row["pga_475_g"] for row in printed["tables"]["sites"]}
    west, east = (buses.id[row] for row in (buses.longitude.argmin(), buses.longitude.argmax()))
    assert len(shaking_g) == 73 and shaking_g[west] > 3 * shaking_g[east]
    assert values(printed)["eens_mwh_per_year"] > 0


@checks("fault=Garlock")
def a_fault_gives_its_own_magnitude(printed):
    assert 7 < printed["settings"]["magnitude"] < 7.8
    assert "of the fault “Garlock”" in " ".join(printed["notes"])


@checks("epicentre=")
def an_epicentre_shakes_near_assets_far_harder_than_distant_ones(printed):
    shaking_g = [row["intensity"] for row in printed["tables"]["assets"]]
    assert 0.5 > max(shaking_g) > 10 * min(shaking_g)


@checks("kind=wind", quicker="--set samples=100")
def the_wind_meets_the_lines_that_cross_its_path(printed):
    places = np.column_stack([RTS24.buses.longitude, RTS24.buses.latitude])
    path = shapely.LineString([(111.6, 22.3), (113.1, 22.6)])
    half_width = 0.01  # in degrees, about 1 km
    crossed = {
        "-".join(map(str, sorted(RTS24.buses.id[list(ends)])))
        for ends, rows in RTS24.circuits.items()
        if RTS24.branches.overhead[rows].any()
        and path.dwithin(shapely.LineString(places[list(ends)]), half_width)
    }
    lines = [asset for asset in printed["tables"]["assets"] if asset["what"] == "Line"]
    assert {line["asset"] for line in lines} == crossed
    assert {line["intensity"] for line in lines} == {75}
    assert values(printed)["ens_mwh"] > 0


@checks("run risk")
def the_windstorm_gets_its_rate_and_the_hazards_add_up(printed):
    hazards, found = printed["tables"]["hazards"], values(printed)
    assert {one["hazard"]: one["per_year"] for one in hazards}["Windstorm"] == 0.02
    assert "Windstorm" not in [one["hazard"] for one in printed["tables"]["stress_tests"]]
    for key in ("cost_per_year", "eens_mwh_per_year"):
        assert 0 < found[key] == approx(sum(one[key] for one in hazards))
    parts = found["lost_load_cost_per_year"] + found["repair_cost_per_year"]
    assert found["cost_per_year"] == approx(parts)


def barriers_that_pay(printed):
    """The buses of a plan that has nothing but flood barriers, which cost 2 M for each metre."""
    built = [row["measure"].split(":") for row in printed["tables"]["measures"]]
    found = values(printed)
    assert {kind for kind, *_ in built} == {"barrier"}
    assert found["cost"] == approx(sum(2 * float(metres) for _, _, metres in built))
    assert (
        0 < found["net_benefit"] == approx(found["benefit"] - found["cost"] - found["upkeep_cost"])
    )
    return [int(bus) for _, bus, _ in built]


@checks("run plan --case rts24")
def the_plan_protects_the_one_substation_that_floods(printed):
    assert barriers_that_pay(printed) == [7]


@checks("yearly_budget")
def the_barrier_is_paid_for_within_each_years_budget_and_stands_after_its_lead_time(printed):
    tables = printed["tables"]
    (barrier,) = (row for row in tables["projects"] if row["in_plan"])
    assert (barrier["measures"].startswith("barrier:7:"), barrier["year"]) == (True, 2031)
    assert [row["spending"] for row in tables["schedule"]] == approx([barrier["cost"] / 2] * 2)
    assert barrier["cost"] / 2 <= 3


@checks("run plan --case texas2000")
def the_plan_for_galveston_bay_has_the_net_benefit_that_the_manual_gives(printed):
    texas = bundled_network("texas2000")
    rows = [texas.bus_row[bus] for bus in barriers_that_pay(printed)]
    away_km = distance_km(29.45, -94.95, texas.buses.latitude[rows], texas.buses.longitude[rows])
    assert away_km.max() <= 15
    low, high = in_manual("plan.md", r"Galveston Bay.*?95 %: (\d+) to (\d+)")
    assert low < values(printed)["net_benefit"] < high


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_paths(page):
    text = page.read_text(encoding="utf-8")
    links = [page.parent / target for target in re.findall(r"\]\((?!http)([^)#]+)", text)]
    code = [ROOT / path for path in re.findall(r"`((?:engine|components|tests)/[\w/.]+)`", text)]
    assert [path for path in links + code if not path.exists()] == []


def anchors_of(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_to_sections(page):
    links = re.findall(r"\]\((?!http)([^)#]*)#([^)]+)\)", page.read_text(encoding="utf-8"))
    assert [
        f"{file}#{anchor}"
        for file, anchor in links
        if anchor not in anchors_of(page.parent / (file or page.name))
    ] == []


def test_the_reference_is_that_of_the_code():
    assert reference.PAGE.read_text(encoding="utf-8") == reference.page(), (
        "run python -m docs.reference"
    )


def test_the_citation_has_this_version():
    assert f"\nversion: {VERSION}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")
