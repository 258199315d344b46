"""Lost load by class of customer and duration, in every study that counts money."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from engine.consequence.durations import energy_by_duration
from engine.consequence.restoration.trajectory import Trajectory
from engine.consequence.valuation import Valuation
from engine.errors import InputError
from engine.project.configuring import configured
from engine.project.running import run_project, run_study
from engine.scenario import Scenario
from engine.solver.load_shed.states import States, Steps
from tests.engine.consequence.money import ANNUITY, FLOOD, run
from tests.engine.hazards.drawn.networks import AT_LOAD, pair
from tests.grids import grid
from tests.projects import project_of

# Millions for one MW that is out so long: a day at the survey's figure, then 96 h as hours 8 to 24.
HOME_120 = (24 * 2180 + 96 * (24 * 2180 - 8 * 3070) / 16) / 1e6
BUSINESS_120 = (24 * 31_000 + 96 * (24 * 31_000 - 8 * 52_000) / 16) / 1e6
MIXED_120 = 0.4 * HOME_120 + 0.6 * BUSINESS_120


def cost_of(hours, lost_mw, **values):
    """Of a curve of lost MW, in USD."""
    network, hours = pair().grid, np.array(hours, float)
    steps = Steps(
        np.cumsum(hours) - hours, hours, np.ones(len(hours)), States.of(network.intact(len(hours)))
    )
    loss_mw = np.outer(lost_mw, [1.0, 0, 1, 0])
    trajectory = Trajectory(
        steps, loss_mw, np.ones(len(hours)), 0 * hours, np.zeros(len(hours), int), []
    )
    return 1e6 * float(Valuation(**values).cost_of(energy_by_duration(trajectory, network)))


@pytest.mark.parametrize(
    ("hours", "home", "business"),
    [(1, 5030, 100_000), (2, 5030, 100_000), (8, 3070, 52_000), (24, 2180, 31_000)],
)
def test_an_outage_of_a_surveyed_length_costs_what_the_survey_says(hours, home, business):
    found = [cost_of([hours], [1], residential_share=share) / hours for share in (1, 0)]
    assert found == approx([home, business])


def test_a_day_costs_19_500_per_mwh_and_each_later_one_13_000():
    day = cost_of([24], [1])
    assert (day / 24, cost_of([25], [1]) - day) == approx((19_472, 12_994))
    assert cost_of([25], [1], residential_later_per_mwh=0, business_later_per_mwh=0) == approx(day)


def test_each_mw_has_its_own_duration():
    # 70 MW are out for 2 hours, and 30 MW for 8, whenever the peak comes.
    by_hand = 70 * 2 * 100_000 + 30 * 8 * 52_000
    assert cost_of([2, 6], [100, 30], residential_share=0) == approx(by_hand)
    assert cost_of([3, 2, 3], [30, 100, 30], residential_share=0) == approx(by_hand)


_STEP = st.tuples(st.floats(0.1, 40), st.floats(0, 500), st.floats(0, 1))


@given(st.lists(_STEP, min_size=1, max_size=12))
def test_less_loss_never_costs_more_and_a_flat_value_counts_only_energy(steps):
    hours, lost_mw, kept = np.transpose(steps)
    assert cost_of(hours, lost_mw * kept) <= cost_of(hours, lost_mw) * (1 + 1e-12)
    assert cost_of(hours, lost_mw, value_per_mwh=35_000) == approx(35_000 * hours @ lost_mw)


def test_costs_that_would_make_a_longer_outage_cheaper_are_refused():
    with pytest.raises(InputError, match="business outage of 8 hours would cost less"):
        Valuation.checked({"business_8h_per_mwh": 20_000})


def test_risk_the_plan_and_compare_count_one_cost():
    lost_load = 0.02 * 100 * MIXED_120
    risk = run("risk", pair())
    whole = risk.metrics["cost_per_year"].value
    assert risk.metrics["lost_load_cost_per_year"].value == approx(lost_load)
    assert risk.tables["areas"]["lost_load_cost_per_year"].sum() == approx(lost_load)
    assert risk.tables["assets"]["cost_per_year"].iloc[0] == approx(whole)
    assert not risk.warnings
    assert "the first day costs 19,500 USD per MWh, and each later MWh 13,000" in " ".join(
        risk.notes
    )

    wall = {"given": ["barrier:2:12"]}
    assert run("plan", pair(), **wall).metrics["avoided_loss"].value == approx(whole * ANNUITY)
    alone = run("plan", pair(), against="hazard", goal="expected", **wall)
    assert alone.metrics["benefit"].value == approx(whole * ANNUITY)
    compared = configured(
        project_of(pair(), {"hazard": FLOOD}), "compare", against="hazard", effort=0.05
    )
    assert run_project("compare", compared).tables["yearly"]["cost_per_year"][0] == approx(whole)


def test_weights_and_a_value_of_critical_load_still_count():
    weighted = run("risk", pair(critical=[2], weights={2: 3})).metrics
    assert weighted["critical_cost_per_year"].value == approx(0.02 * 300 * MIXED_120)
    flat = run("risk", pair(critical=[2]), critical_value_per_mwh=1e5).metrics
    assert flat["lost_load_cost_per_year"].value == approx(0.02 * 100 * 120 * 0.1)


def three_towns():
    """Homes, a works and a town of unknown mix, each in an area of its own and on its own line."""
    lines = [(1, bus, 0.1, 0) for bus in (2, 3, 4)]
    columns = {"latitude": [0] * 4, "longitude": [10, 11, 11.01, 11.02], "kv": [138] * 4}
    mix = {"residential_share": [np.nan, 1, 0, np.nan], "area": [1, 2, 3, 4]}
    return Scenario(network=grid([0, 100, 10, 50], lines, {1: 200}, **columns, **mix))


def test_a_bus_with_its_own_mix_is_valued_by_it():
    result = run("risk", three_towns())
    by_area = dict(result.tables["areas"][["area", "lost_load_cost_per_year"]].to_numpy())
    by_hand = {2: 2 * HOME_120, 3: 0.2 * BUSINESS_120, 4: MIXED_120}
    assert by_area == approx(by_hand)
    assert result.metrics["lost_load_cost_per_year"].value == approx(sum(by_hand.values()))


def test_a_small_works_is_protected_before_a_large_suburb():
    walls = [{"name": str(bus), "measures": [f"barrier:{bus}:12"], "cost": 1} for bus in (2, 3)]
    assert 10 * BUSINESS_120 > 100 * HOME_120
    result = run("plan", three_towns(), projects=walls, propose=False, budget=1)
    assert result.proposed == ("barrier:3:12",)


@pytest.mark.parametrize(("share", "per_mwh"), [(np.nan, 0.4 * 3070 + 0.6 * 52_000), (1, 3070)])
def test_a_loss_without_time_is_valued_at_the_length_that_is_set(share, per_mwh):
    network = grid([0, 10], [(1, 2, 0.1, 0)], {1: 20}, residential_share=[np.nan, share])
    values = {"against": "hilp", "given": ["der:2:4"], "outage_hours": 8, "effort": 0.01}
    values |= {"start": "steady", "island_restart_hours": 0}
    plan = run_study("plan", Scenario(network=network), values | {"events_per_year": 1}).metrics
    assert plan["reduction"].value > 0
    assert plan["benefit"].value == approx(plan["reduction"].value * per_mwh / 1e6 * ANNUITY)


def test_the_cost_of_long_outages_is_a_sensitivity():
    def plan(**values):
        wall = {
            "name": "Wall",
            "measures": ["barrier:2:12"],
            "cost": 30,
            "upkeep": 0,
            "choice": "in",
        }
        return run("plan", pair(), projects=[wall], propose=False, **values)

    def net_at(factor):
        later = {
            "residential_later_per_mwh": factor * 1735,
            "business_later_per_mwh": factor * 20_500,
        }
        return plan(**later).metrics["net_benefit"].value

    row = plan().tables["sensitivity"].set_index("input").loc["Cost of long outages"]
    assert (row["net_benefit_worse"], row["net_benefit_better"]) == approx((net_at(0.5), net_at(2)))
    assert net_at(row["break_even"]) == approx(0, abs=1e-6)


def test_assets_are_ranked_where_only_some_events_meet_hours_that_shed_anyway():
    """The plant is too small for the year's peak, and enough in other hours."""
    short = AT_LOAD | {"intensity": 9, "per_year": 0.02, "hours": 1, "repair_scale": 0.1}
    result = run("risk", pair(plant_mw=70), short, effort=0.1)
    first = result.tables["assets"].iloc[0]
    assert first["cost_per_year"] == approx(result.metrics["cost_per_year"].value)
