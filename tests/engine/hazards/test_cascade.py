import numpy as np
import pytest
from pytest import approx
from scipy import stats

from engine.errors import InputError
from engine.formats.bundled import bundled_network
from engine.hazards.cascade.draws import Draws
from engine.hazards.cascade.hazard import Cascades
from engine.hazards.cascade.log_fit import fit_to_log
from engine.hazards.cascade.settings import Settings
from engine.hazards.cascade.spread import HOP_COUNTS, Spread
from engine.project.running import run_study
from engine.scenario import Scenario
from engine.settings import File
from engine.solver.load_shed.security import stressed
from tests.engine.hazards.cascade_logs import STRESSED, log_of
from tests.grids import grid

RING = Scenario(
    network=grid(
        [0, 40, 30, 25, 20],
        [
            (1, 2, 0.1, 70),
            (1, 3, 0.1, 70),
            (2, 3, 0.1, 40),
            (3, 4, 0.1, 40),
            (2, 4, 0.2, 40),
            (4, 5, 0.1, 0),
        ],
        {1: 110, 4: 30},
    )
)


@pytest.fixture(scope="module")
def drawn():
    events = Draws(STRESSED.network, Settings())
    return [events.cascade(number) for number in range(4000)]


@pytest.mark.slow
def test_sizes_and_repairs_follow_their_distributions(drawn):
    lines, units = (np.bincount([min(len(event[k]), 4) for event in drawn]) for k in (0, 1))
    for counts, law in ((lines[1:], stats.zipfian(2.56, 122)), (units, stats.planck(1))):
        chances = law.pmf(np.arange(5 - len(counts), 4))
        assert stats.chisquare(counts, 4000 * np.r_[chances, 1 - chances.sum()]).pvalue > 0.01
    minutes = 60 * np.concatenate([event.repair_hours for event in drawn])
    assert stats.kstest(minutes, stats.lognorm(2.43, scale=np.exp(3.66)).cdf).pvalue > 0.01


def test_a_step_follows_the_distances_that_the_network_allows():
    spread = Spread(grid([0] * 6, [(k, k + 1, 0.1, 0) for k in range(1, 6)], {}))
    assert spread.distances(0).tolist() == [1, 1, 2, 3, 4]
    seconds = [
        spread.cascade(np.array([[0, 0, 0], draws])).branches[1]
        for draws in np.random.default_rng(0).random((2000, 3))
    ]
    assert (
        stats.chisquare(
            np.bincount(seconds)[1:], 2000 * np.array(HOP_COUNTS[:4]) / sum(HOP_COUNTS[:4])
        ).pvalue
        > 0.01
    )


@pytest.mark.slow
def test_fitting_a_log_recovers_its_parameters():
    events = Draws(STRESSED.network, Settings(size_exponent=2.1, repair_mu=4.5, repair_sigma=1.5))
    fit = fit_to_log(
        File(log_of(events.cascade(k) for k in range(1500)).encode(), "log.csv"), STRESSED.network
    )
    assert (fit["size_exponent"], fit["repair_mu"], fit["repair_sigma"]) == approx(
        (2.1, 4.5, 1.5), abs=0.07
    )
    shares = np.cumsum(fit["hop_counts"]) / sum(fit["hop_counts"])
    assert shares[:8] == approx(np.cumsum(HOP_COUNTS)[:8] / sum(HOP_COUNTS), abs=0.04)
    with pytest.raises(InputError, match="line 2: this outage ends before"):
        fit_to_log(File(b"line,start,end\n1-2,2020-01-02,2020-01-01", "log.csv"), STRESSED.network)


@pytest.mark.parametrize("hop_counts", [(1,), (0, 0, 1), (3, 0, 0, 1)])
def test_the_fit_of_jumps_inverts_the_simulator(hop_counts):
    events = Draws(STRESSED.network, Settings(size_exponent=1.8, hop_counts=hop_counts))
    cascades = [one for one in map(events.cascade, range(500)) if len(one.branches) < 20]
    fit = np.array(
        fit_to_log(File(log_of(cascades).encode(), "log.csv"), STRESSED.network)["hop_counts"]
    )
    assert fit[: len(hop_counts)] / fit.sum() == approx(
        np.divide(hop_counts, sum(hop_counts)), abs=0.04
    )


@pytest.mark.slow
def test_shortcuts_match_the_plain_program():
    values = {
        "storage_share": 0.2,
        "storage_hours": 1.5,
        "pv_share": 0.1,
        "start": "summer-day",
        "size_exponent": 1.8,
        "ramp_per_hour": 0.6,
    }
    cascades = Cascades(
        RING, Settings(**values, longest_repair_hours=14, repair_mu=3.2, generator_rate=1.5)
    )
    events, restoration = (
        [cascades.event(number) for number in range(40)],
        cascades.restoration,
    )
    plain = [
        steps.hours @ shed_mw[:, 0] for steps, shed_mw in map(restoration.shed_plainly, events)
    ]
    assert [restoration.restore(event).energy_mwh[0] for event in events] == approx(
        plain, rel=0.01, abs=0.01
    )
    assert np.count_nonzero(np.round(plain, 2)) > 10


@pytest.mark.slow
def test_weighted_and_plain_sampling_agree():
    values = {"samples": 1500, "longest_repair_hours": 100}
    plain, tail = (
        run_study("cascade", RING, values | {"sampling": kind}) for kind in ("plain", "tail")
    )
    weights = tail.tables["events"]["weight"]
    assert weights.mean() == approx(1, abs=3 * weights.sem())
    for name in ("ens_mwh", "shedding_share", "cvar99_mwh"):
        assert plain.metrics[name].low < tail.metrics[name].high
        assert tail.metrics[name].low < plain.metrics[name].high
    assert tail.tables["ens_mwh_exceedance"]["probability"].min() < 0.1 / 1500
    assert plain.tables["squares"]["ens_mwh"].sum() == approx(plain.metrics["ens_mwh"].value)


def test_the_stressed_case_is_secure_and_is_the_actions_result(command):
    assert (
        command("run", "contingencies", "--case", "rts73-stressed")["metrics"]["worst_shed_mw"][
            "value"
        ]
        == 0
    )
    assert (STRESSED.grid.load_mw, STRESSED.grid.capacity_mw, len(STRESSED.grid.branches)) == (
        17_100,
        18_152,
        122,
    )
    again, bundled = stressed(bundled_network("rts73"), 2), STRESSED.network
    assert again.branches.rating_mw == approx(bundled.branches.rating_mw, abs=3)
    assert (again.load_mw, again.capacity_mw) == (bundled.load_mw, bundled.capacity_mw)
    assert run_study("contingencies", Scenario(network=again)).metrics["worst_shed_mw"].value == 0
    assert "A circuit was added to: 4-5" in stressed(RING.network, 1.2).notes[1]


@pytest.mark.slow
def test_the_papers_findings(command):
    def energy_mwh(start, **shares):
        return (
            run_study(
                "cascade",
                STRESSED,
                {"samples": 300, "start": start, "longest_repair_hours": 6, **shares},
            )
            .metrics["ens_mwh"]
            .value
        )

    night = energy_mwh("winter-night")
    day = energy_mwh("summer-day")
    assert energy_mwh("winter-night", storage_share=0.2) < 0.7 * night
    assert energy_mwh("winter-night", pv_share=0.2) > 0.97 * night
    assert energy_mwh("summer-day", pv_share=0.2) < 0.9 * day


def test_units_can_have_a_repair_time_of_their_own(drawn):
    events = Draws(STRESSED.network, Settings(unit_repair_mu=np.log(600), unit_repair_sigma=0))
    for number, usual in enumerate(drawn[:30]):
        lines = usual.repair_hours[: len(usual.branches)]
        assert events.cascade(number).repair_hours == approx(np.r_[lines, [10] * len(usual.units)])


def test_even_squares_are_the_most_alike_of_all():
    result = run_study(
        "cascade",
        RING,
        {"samples": 150, "even_squares": True, "size_exponent": 1.5, "longest_repair_hours": 20},
    )
    events = result.tables["events"].query("ens_mwh > 0")
    large, long = (
        {float(f"{value:.2g}") for value in events[name]}
        for name in ("initial_shed_mw", "duration_hours")
    )
    energy_mwh, shed_mw, hours = (
        events[["ens_mwh", "initial_shed_mw", "duration_hours"]].to_numpy().T
    )
    least = min(
        np.bincount(2 * (shed_mw >= mw) + (hours >= h), energy_mwh / 150, 4).var()
        for mw in large
        for h in long
    )
    assert result.tables["squares"]["ens_mwh"].var(ddof=0) == approx(least)


def test_each_compared_case_has_its_squares():
    values = {"samples": 30, "size_exponent": 1.5, "longest_repair_hours": 3, "large_mw": 25}
    tables = run_study("cascade", RING, values | {"compare": True}).tables
    squares = tables["comparison_squares"]["ens_mwh"].to_numpy().reshape(18, 4)
    assert squares.sum(axis=1) == approx(tables["comparison"]["ens_mwh"])
    alone = run_study("cascade", RING, values | {"start": "summer-day", "pv_share": 0.05})
    assert squares[10] == approx(alone.tables["squares"]["ens_mwh"])
    assert np.count_nonzero(squares[10]) > 2


@pytest.mark.slow
def test_the_weights_of_tail_sampling_give_back_the_plain_distributions():
    events = Draws(RING.network, Settings(sampling="tail"))
    drawn = [events.cascade(number) for number in range(5000)]
    weights = np.array([event.weight for event in drawn])
    slow = stats.lognorm(2.43, scale=np.exp(3.66)).sf(60 * 500)
    for happens, chance in (
        ([event.repair_hours[0] > 500 for event in drawn], slow),
        ([len(event.branches) == 6 for event in drawn], stats.zipfian(2.56, 6).pmf(6)),
    ):
        assert np.mean(happens) > 3 * chance
        assert (weights * happens).mean() == approx(chance, abs=3 * stats.sem(weights * happens))


@pytest.mark.slow
def test_a_new_circuit_goes_out_as_often_as_its_twin_and_changes_no_other_failure():
    plain = Cascades(RING, Settings())
    built = plain.on(RING.changed(measures=["parallel:3-4"]))
    twin, new, count = 3, 6, 4000
    times_out = np.zeros(2)
    for number in range(count):
        before, after = plain.event(number).damage, built.event(number).damage
        slots = [hit.components[0] for hit in after]
        times_out += [twin in slots, new in slots]
        others = [hit for hit in after if hit.components != (new,)]
        assert [hit[1:] for hit in others] == [hit[1:] for hit in before]
    assert times_out[0] > count / 6
    assert times_out[1] == approx(times_out[0], abs=3 * np.sqrt(2 * times_out[0]))


@pytest.mark.slow
def test_a_new_line_starts_as_many_cascades_as_any_whatever_else_is_built():
    """With one line in each cascade, each of the ring's six has a sixth of them."""
    settings = Settings(size_exponent=8)
    alone = Cascades(RING.changed(measures=["line:1:5:50"]), settings)
    second = Cascades(RING.changed(measures=["line:2:5:50", "line:1:5:50"]), settings)
    hours = [
        [
            [hit.work_hours for hit in one.event(k).damage if hit.components == (row,)]
            for k in range(1500)
        ]
        for one, row in ((alone, 6), (second, 7))
    ]
    assert hours[0] == hours[1]
    assert stats.binomtest(sum(map(bool, hours[0])), 1500, 1 / 6).pvalue > 0.01
