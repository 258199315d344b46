"""A plan over years, against figures worked by hand and against brute force."""

import io
from datetime import date
from itertools import product

import numpy as np
import openpyxl
import pytest
from pytest import approx

from components.figures.planning import programme
from components.figures.planning.plan import projects as projects_table
from components.report.cost_benefit import cost_benefit_sheet
from components.report.revenue_requirement import revenue_requirement_sheet
from components.words.settings import settings_used
from engine.errors import InputError
from engine.formats.spreadsheet import to_workbook
from engine.measures.catalogue import MEASURES, parse_measure
from engine.project.configuring import configured
from engine.project.running import run_project
from engine.project.saving import read_project, write_project
from engine.scenario import Scenario
from engine.studies.planning.candidates.candidate import Candidate, Lifetime
from engine.studies.planning.candidates.own import own_candidates
from engine.studies.planning.programme import over_years, scheduling, shortfall
from engine.studies.planning.programme.bill import revenue_requirement
from engine.studies.planning.programme.calendar import Calendar
from engine.studies.planning.programme.stages import in_stages
from engine.studies.planning.settings import Settings
from tests.engine.hazards.drawn.networks import AT_PLANT
from tests.grids import STEADY, grid
from tests.projects import project_of
from tests.spreadsheet import calculated

# Once in 50 years the plant's substation floods, and all 100 MW are out for 120 h. At 35,000 USD/MWh
# each MW costs 0.084 M a year. A barrier saves all of it and the repair, and a DER its own MW.
FLOOD = AT_PLANT | {"name": "River", "intensity": 8.7, "return_years": 50, "whole_curve": False}
PER_MW = 120 * 0.035 / 50


def town():
    network = grid(
        [0, 40, 30, 30],
        [(1, 2, 0.1, 0), (2, 3, 0.1, 0), (3, 4, 0.1, 0)],
        {1: 400},
        latitude=[0] * 4,
        longitude=[10, 11, 12, 13],
        kv=[138] * 4,
        customers=[0, 20_000, 15_000, 15_000],
    )
    return Scenario(network=network)


def own(name, measures, cost, lead_years=None, **more):
    terms = {"cost": cost, "upkeep": 2, "years": 40, "lead_years": lead_years}
    return {"name": name, "measures": [measures], **terms, **more}


def work_with(*projects, scenario=None, **values):
    work = project_of(scenario or town(), {"hazard": STEADY | FLOOD})
    usual = {"hazards": "hazard", "samples": 2, "effort": 0.02, "value_per_mwh": 35_000}
    return configured(work, "plan", **usual | {"projects": projects, "propose": False} | values)


def plan(*projects, **values):
    return run_project("plan", work_with(*projects, **values))


def years_of(result):
    return dict(result.tables["projects"].query("in_plan")[["project", "year"]].to_numpy())


def present(amounts, first=1):
    return sum(amount / 1.06**year for year, amount in enumerate(amounts, first))


NORTH, SOUTH = own("North", "der:2:40", 20, 1), own("South", "der:3:30", 10, 0)
BY_HAND = {"yearly_budget": 10, "first_year": 2030, "programme_years": 4}


@pytest.fixture(scope="module")
def by_hand():
    return plan(NORTH, SOUTH, **BY_HAND)


@pytest.fixture(scope="module")
def repair():
    """Of the flooded plant and its substation, in an average year."""
    return run_project("risk", work_with()).metrics["repair_cost_per_year"].value


def test_a_schedule_by_hand(by_hand, repair):
    """South first delays North's 3.36 M by a year. North first would delay South's 2.52 M by two."""
    assert years_of(by_hand) == {"South": 2030, "North": 2032}
    assert by_hand.tables["schedule"][["project", "year", "spending"]].to_numpy().tolist() == [
        ["South", 2030, 10],
        ["North", 2031, 10],
        ["North", 2032, 10],
    ]
    benefit = present([30 * PER_MW] * 2 + [70 * PER_MW] * 28)
    cost = present([10, 10, 10], first=0) + present([0.2] * 2 + [0.6] * 28)
    assert by_hand.metrics["net_benefit"].value == approx(benefit - cost)
    assert by_hand.tables["projects"]["net_benefit"].sum() == approx(benefit - cost)
    risk, left_mw = by_hand.tables["risk_by_year"], np.array([70, 70, 30, 30])
    assert risk["yearly_cost_before"].tolist() == approx([100 * PER_MW + repair] * 4)
    assert risk["yearly_cost_after"].tolist() == approx(left_mw * PER_MW + repair)
    assert risk["yearly_energy_after"].tolist() == approx(left_mw * 120 / 50)
    assert risk["yearly_customer_hours_after"].tolist() == approx(left_mw * 500 * 120 / 50)
    assert "They enter service from 2030 to 2032." in by_hand.summary


def test_a_revenue_requirement_by_hand(by_hand):
    """The return is 7.5 %, of which 5 points go to equity, on which the tax is 21 / 79."""
    rate_base = np.array([10, 9.75 + 10, 9.5 + 20, 9.25 + 19.5])
    whole = rate_base * (0.075 + 0.05 * 21 / 79) + [0.25 + 0.2] * np.array([1, 1, 3, 3])
    table = by_hand.tables["revenue_requirement"]
    assert table["rate_base"].tolist() == approx(rate_base)
    assert table["revenue_requirement"].tolist() == approx(whole)
    assert table["bill_per_month"].tolist() == approx(whole * 1e6 / 50_000 / 12)
    assert "highest in 2032, at 3.95 M USD" in programme.bill_in_words(by_hand)
    assert "among 50,000 customers" in programme.bill_in_words(by_hand)


def test_the_revenue_requirement_repays_what_was_spent_and_its_renewal():
    rates = Settings(income_tax=0, return_on_equity=6, debt_interest=6)
    built = Candidate((), 90, 0, (Lifetime(8, 1.0),), lead_years=2).in_service_after(3)
    repaid = revenue_requirement([built], 3 + 2 * 8, rates)["revenue_requirement"]
    assert present(repaid) == approx(present([0, 30, 30, 30], first=0) + 90 / 1.06**11)


def brute_force(projects, budgets, growth, repair):
    """The best net benefit of every way to give the projects a year, from the closed form."""
    best, load_mw = 0.0, 100 * (1 + growth / 100) ** np.arange(30).clip(max=len(budgets) - 1)
    for years in product([None, *range(len(budgets))], repeat=len(projects)):
        spent, upkeep, der_mw, has_wall = np.zeros(len(budgets)), *np.zeros((3, 30))
        built = [(one, year) for one, year in zip(projects, years, strict=True) if year is not None]
        if any(year < one["lead_years"] for one, year in built):
            continue
        for one, year in built:
            spent[year - one["lead_years"] : year + 1] += one["cost"] / (one["lead_years"] + 1)
            upkeep[year:] += 0.02 * one["cost"]
            kind, _, size = one["measures"][0].split(":")
            (has_wall if kind == "barrier" else der_mw)[year:] += float(size)
        if (spent <= np.array(budgets) + 1e-9).all():
            saved = np.where(has_wall, load_mw * PER_MW + repair, der_mw * PER_MW)
            best = max(best, present(saved - upkeep) - present(spent, first=0))
    return best


@pytest.mark.parametrize("seed", range(6))
def test_the_schedule_equals_brute_force_where_projects_overlap(seed, repair):
    """The barrier leaves the DERs nothing to save, once it stands."""
    random = np.random.default_rng(seed)
    sizes = {
        "barrier:1:12": (40, 100),
        "der:2:40": (5, 25),
        "der:3:30": (3, 20),
        "der:4:25": (3, 15),
    }
    projects = [
        own(
            text,
            text,
            float(random.integers(*costs)),
            int(random.integers(2)) + 2 * ("bar" in text),
        )
        for text, costs in sizes.items()
    ]
    budgets, growth = random.integers(12, 40, 5).tolist(), 4 * (seed % 2)
    result = plan(*projects, yearly_budget=budgets, load_growth=growth)
    best = brute_force(projects, budgets, growth, repair)
    assert best > 0
    assert result.metrics["net_benefit"].value == approx(best)
    assert (result.tables["revenue_requirement"]["spending"] <= np.array(budgets) + 1e-9).all()


def test_timing_swaps_a_slow_project_for_a_quick_one():
    wall, quick = own("Wall", "barrier:1:12", 30), own("Quick", "der:2:90", 30)
    assert years_of(plan(wall, quick)) == {"Wall": date.today().year}
    late = plan(wall | {"lead_years": 9}, quick | {"lead_years": 0}, first_year=2030)
    assert years_of(late) == {"Quick": 2030}


def test_without_any_setting_of_years_all_is_in_service_at_once():
    result = plan(own("North", "der:2:40", 20))
    assert result.metrics["net_benefit"].value == approx(present([40 * PER_MW - 0.4] * 30) - 20)
    assert result.tables["revenue_requirement"]["spending"].tolist() == [20] + [0] * 9
    assert result.tables["risk_by_year"]["yearly_cost_after"].tolist() == approx(
        [result.metrics["yearly_cost_after"].value] * 10
    )


def test_the_risk_grows_with_the_load():
    risk = plan(NORTH, load_growth=3).tables["risk_by_year"]
    assert risk["yearly_energy_before"].tolist() == approx(240 * 1.03 ** np.arange(10))


def in_storms(**values):
    """Storms of the paper's coast, with the flood beside them."""
    on_the_coast = town().changed(coordinates={bus: (22.3, 113 + bus / 10) for bus in (1, 2, 3, 4)})
    hazards = {"typhoon-risk": {"climate": "coast"}, "hazard": FLOOD | {"circle": "22.3:113.1"}}
    work = project_of(on_the_coast, hazards)
    return run_project(
        "plan", configured(work, "plan", hazards="typhoon-risk,hazard", samples=8, **values)
    )


@pytest.mark.slow
def test_warming_reaches_the_storms_by_its_year_and_says_what_it_leaves_alone():
    given = {"propose": False, "effort": 0.01, "first_year": 2030, "warming_by": 2034}
    often = in_storms(warming_rate=50, **given)
    today = often.tables["hazards"].set_index("hazard")["cost_per_year"]
    storms = today.drop("River").sum() * np.array([1, 1.125, 1.25, 1.375] + [1.5] * 6)
    costs = often.tables["risk_by_year"]["yearly_cost_before"]
    assert costs.tolist() == approx(storms + today["River"])
    assert any("and so not “River”" in note for note in often.notes)
    stronger = in_storms(warming_wind=10, **given).tables["risk_by_year"]["yearly_cost_before"]
    assert stronger[0] == approx(costs[0])
    assert stronger[9] == approx(stronger[4])
    assert stronger[4] - today["River"] > storms[0] + 1e-6


@pytest.mark.parametrize("year", [2033, 4])
def test_an_own_project_keeps_its_year_and_is_saved_with_it(year):
    work = work_with(NORTH | {"year": year}, SOUTH, **BY_HAND)
    reopened = read_project(write_project(work).encode(), "saved.json")
    assert years_of(run_project("plan", reopened)) == {"South": 2030, "North": 2033}


def test_the_schedule_follows_a_goal_that_is_a_loss():
    dear = NORTH | {"cost": 200, "lead_years": 0}
    result = plan(dear, SOUTH, goal="expected", yearly_budget=200, first_year=2030)
    assert years_of(result) == {"North": 2030, "South": 2031}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"cost": 21}, "“North” fits no year's budget: it needs 10.5 M USD in each of 2 years."),
        (
            {"lead_years": 4},
            "“North” cannot be in service by 2033, since its lead time is 4 years.",
        ),
        ({"year": 2030}, "“North” does not fit the budgets up to its year, 2030"),
        (
            {"year": 2030, "cost": 5},
            "“North” keeps its year, 2030, which leaves less than its lead",
        ),
    ],
)
def test_a_project_that_does_not_fit_is_named(changes, words):
    assert any(words in one for one in plan(NORTH | changes, SOUTH, **BY_HAND).warnings)


@pytest.mark.parametrize(
    ("projects", "values", "words"),
    [
        (
            [NORTH | {"year": 2040}],
            {},
            r"2030 to 2033, which leaves out the year of “North” \(2040",
        ),
        ([NORTH | {"cost": 21, "choice": "in"}], {}, "“North” is forced in, but fits no year's"),
        (
            [one | {"choice": "in"} for one in (NORTH, SOUTH)],
            {"programme_years": 2},
            "South.* forced in",
        ),
        ([], {"yearly_budget": "5,6,7"}, "3 yearly budgets for a programme of 4 years"),
        ([], {"yearly_budget": "1,500"}, "could be one figure or several"),
        ([], {"warming_wind": 5, "warming_by": 2030}, "must come after"),
    ],
)
def test_what_is_impossible_is_refused(projects, values, words):
    with pytest.raises(InputError, match=words):
        plan(*projects, **BY_HAND | values)


def test_what_the_plan_proposes_is_built_in_stages():
    only_ders = {kind: Settings().offer(one).model_dump() | {"allowed": kind == "der", "unit_cost": 0.3}
                 for kind, one in MEASURES.items() if one.offer}  # fmt: skip
    result = plan(propose=True, options=only_ders, yearly_budget=4, first_year=2030)
    stages = {name[-8:-1]: year for name, year in years_of(result).items()}
    assert stages == {"stage 1": 2032, "stage 2": 2035, "stage 3": 2038}
    assert result.metrics["cost"].value > 2 * 3 * 4 * 0.8
    assert result.tables["revenue_requirement"]["spending"].max() <= 4


@pytest.mark.parametrize("values", [{}, {"goal": "expected"}])
def test_a_large_network_gets_the_same_where_projects_add_up(monkeypatch, values):
    exact = plan(NORTH, SOUTH, **BY_HAND | values)
    for module in (scheduling, over_years):
        monkeypatch.setattr(module, "is_small", lambda grid: False)
    rough = plan(NORTH, SOUTH, **BY_HAND | values)
    assert "a heuristic" in rough.notes[0]
    assert years_of(rough) == years_of(exact)
    assert rough.metrics["net_benefit"].value == approx(exact.metrics["net_benefit"].value)


def test_the_workbook_gives_the_programme_and_follows_its_inputs():
    projects = NORTH | {"years": 2, "cost": 4}, SOUTH, own("Wall", "barrier:1:12", 300, 2)
    result = plan(*projects, load_growth=2, first_year=2030, yearly_budget=10)
    sheets = [("Benefit", cost_benefit_sheet(result)), ("Bill", revenue_requirement_sheet(result))]
    benefit, bill = openpyxl.load_workbook(io.BytesIO(to_workbook(sheets)))
    table = result.tables["revenue_requirement"]
    for letter, key in {"B": "spending", "H": "revenue_requirement", "I": "bill_per_month"}.items():
        assert [calculated(bill, f"{letter}{row}") for row in range(11, 21)] == approx(
            list(table[key])
        )
    nets = [*result.tables["projects"]["net_benefit"], result.metrics["net_benefit"].value]
    assert [calculated(benefit, f"K{row}") for row in range(18, 22)] == approx(nets)
    assert [benefit[f"{column}17"].value for column in "FH"] == [
        "Lost load saved (M USD a year, levelised)",
        "Cost (M USD, present value)",
    ]
    benefit["B8"] = 9
    at_nine = result.tables["sensitivity"].set_index("input")["net_benefit_worse"]["Discount rate"]
    assert calculated(benefit, "K21") == approx(at_nine)


def test_the_summary_tells_the_cost_from_its_present_value_and_gives_the_bill(by_hand):
    cost = present([10, 10, 10], first=0) + present([0.2] * 2 + [0.6] * 28)
    assert "2 projects for 30 M USD" in by_hand.summary
    assert f"present value of its cost and upkeep is {cost:.1f} M USD" in by_hand.summary
    assert "the bill is 6.6 USD a month for each customer" in by_hand.summary
    assert "First year: 2030" in settings_used(by_hand)


def test_a_taken_budget_keeps_what_fits_and_names_the_rest():
    """South pays most, and takes the money that North needs. Spare loses, but fits."""
    projects = NORTH, SOUTH, own("Spare", "der:4:1", 2, 0)
    work = work_with(
        *projects, yearly_budget=[10, 12], first_year=2030, budget=32, spend_budget=True
    )
    result = run_project("plan", work)
    assert years_of(result) == {"South": 2030, "Spare": 2031}
    assert (
        "Of the portfolio for 32 M USD, only 12 M USD can be built: “North” does not fit the yearly "
        "budgets by 2031"
    ) in result.summary
    assert "It is the portfolio" not in result.summary
    assert projects_table(result).frame["year"].tolist() == ["2030", "2031", ""]


@pytest.mark.parametrize(
    ("budgets", "words"),
    [
        ([10, 10, 10], ""),
        ([10, 10], "the yearly budgets cannot pay for all of “North” and “South” by 2031"),
        ([9, 12], "“North” fits no year's budget: it needs 10 M USD in each of 2 years"),
    ],
)
def test_it_is_known_at_once_whether_a_portfolio_fits(budgets, words):
    settings = Settings(projects=[NORTH, SOUTH], yearly_budget=budgets, first_year=2030)
    wanted = own_candidates(town(), settings)
    assert shortfall.before_scheduling(wanted, settings, town().grid) == words


@pytest.mark.parametrize(
    ("measure", "budget", "sizes"),
    [
        ("spares:4", 3, [1, 1, 1, 1]),  # 5 M each, paid over three years
        ("spares:4", 5, [3, 1]),
        ("crews:5", 4, [2, 2, 1]),
        ("aid:5", 0.06, [3, 2]),
        ("spares:4", 1, [4]),  # not even one fits
    ],
)
def test_what_is_counted_is_staged_in_whole_units(measure, budget, sizes):
    assert [one.measures[0].amount for one in stages_of(measure, budget)] == sizes


def stages_of(measure, budget):
    settings, network = Settings(yearly_budget=budget), town().grid
    whole = settings.priced([parse_measure(measure)], network)
    return in_stages(whole, Calendar.of(settings), settings, network)


def test_a_stretch_is_cut_to_the_km_that_fit():
    (stage,) = stages_of("stretch:1-2:50", 3)
    assert stage.cost <= 9 < stage.cost * (1 + 1 / stage.measures[0].amount)


def test_a_cost_that_soon_recurs_earns_no_return():
    parts = Lifetime(1, 0.25), Lifetime(4, 0.25), Lifetime(10, 0.5)
    built = Candidate((), 16, 0, parts, lead_years=1).in_service_after(1)
    table = revenue_requirement([built], 3, Settings())
    assert table["rate_base"].tolist() == approx([4, 8, 7.2])
    assert table["depreciation"].tolist() == approx([0, 0.8, 0.8])
    assert table["yearly_upkeep"].tolist() == approx([0, 4 + 1, 4 + 1])


@pytest.mark.parametrize(
    ("goal", "words"),
    [
        ("facilities", "No critical facility is in the territory"),
        ("critical", "No load in the territory is critical"),
    ],
)
def test_a_goal_with_nothing_to_count_says_so(goal, words):
    outside = {"critical": [4], "facilities": [{"name": "Clinic", "bus": 4}]}
    scenario = town().changed(territory={"buses": [2, 3]}, **outside)
    assert words in plan(NORTH, scenario=scenario, goal=goal, budget=50).summary


def test_a_proposal_that_fits_no_year_does_not_crowd_out_one_that_does():
    """A barrier would save the whole loss, and so make a spare transformer needless."""
    barred = {
        kind.kind(): kind.offer.model_copy(update={"allowed": False})
        for kind in MEASURES.values()
        if kind.offer and kind.kind() not in ("barrier", "spares")
    }
    work = configured(work_with(propose=True, options=barred), "hazard", circle="0:11")
    at_once, by_years = (
        run_project("plan", configured(work, "plan", **more)).proposed
        for more in ({}, {"yearly_budget": 3})
    )
    assert (at_once[0].partition(":")[0], by_years) == ("barrier", ("spares:1",))
