"""Against a real Dask scheduler and workers, on loopback."""

import contextlib
import subprocess
import sys
import time

import pytest
from distributed import Client

from engine.consequence.losses.event_loss import LOCATED_AND_RANKED
from engine.consequence.losses.event_loss_table import EventLossTable
from engine.errors import SolverError
from engine.measures.catalogue import parse_measure
from engine.project.running import run_study
from engine.sampling.runner import Runner
from tests.engine.hazards.valley import VALLEY
from tests.hazard_cases import SHORT_PLANS, assert_same, fresh, lasting, random_scenario
from tests.servers import ROOT, free_port, kill_tree, local_command, running
from tests.visitor import Visitor

pytestmark = pytest.mark.slow

DASK = [sys.executable, "-m", "dask"]
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture(scope="module")
def cluster():
    port = free_port()
    address = f"tcp://127.0.0.1:{port}"
    with contextlib.ExitStack() as stack:
        stack.enter_context(running([*DASK, "scheduler", "--port", str(port), *LOOPBACK], port))
        workers = [
            subprocess.Popen(
                [*DASK, "worker", address, "--nthreads", "1", "--no-nanny", *LOOPBACK], cwd=ROOT
            )
            for _ in range(2)
        ]
        for worker in workers:
            stack.callback(kill_tree, worker)
        client = stack.enter_context(Client(address, set_as_default=False))
        client.wait_for_workers(2, timeout=120)
        yield address, workers, client


def tasks(client):
    return client.run_on_scheduler(
        lambda dask_scheduler: (len(dask_scheduler.tasks), dask_scheduler.n_tasks)
    )


@pytest.mark.parametrize(
    ("study", "values"),
    [
        ("hilp", {}),
        ("typhoon", {"samples": 500, "model": "paper"}),
        ("typhoon-risk", {"samples": 2000, "bins": 3, "model": "paper"}),
        ("typhoon-risk", {"samples": 300, "options": 1, "model": "paper"}),
        ("typhoon", {"samples": 40, "sensitivity": False, "options": 0}),
        ("windstorm", {"samples": 40}),
        ("cascade", {"samples": 100}),
        ("delivery", {"samples": 10}),
        ("plan", {"effort": 0.1, "against": "hilp"}),
        ("plan", SHORT_PLANS[0]),
        ("risk", {"effort": 0.05}),
        ("hazard", {"samples": 60}),
    ],
)
def test_the_same_results_as_in_one_process(cluster, rts24, study, values):
    before = tasks(cluster[2])[1]
    with Runner(scheduler=cluster[0]) as runner:
        there = run_study(study, rts24, values, runner=runner)
    assert tasks(cluster[2])[1] > before
    here = run_study(study, rts24, values, runner=Runner(workers=1))
    assert there.to_plain()["metrics"] == here.to_plain()["metrics"]


def test_a_table_that_is_extended_and_given_measures_there_equals_a_fresh_one(cluster):
    events, measures = lasting("hurricane", random_scenario(2)), [parse_measure("harden:1-2:6")]
    before = tasks(cluster[2])[1]
    with Runner(scheduler=cluster[0]) as runner:
        table = EventLossTable(events, LOCATED_AND_RANKED).extended(5, runner).extended(12, runner)
        built = table.with_measures(measures, runner)
    assert tasks(cluster[2])[1] >= before + 3
    assert_same(table, fresh(events, 12))
    assert_same(built, fresh(events.with_measures(measures), 12))


@pytest.mark.parametrize(
    ("study", "values"),
    [
        ("landslide", {}),
        ("plan", {"against": "landslide", "goal": "expected", "budget": 9, "effort": 0.2}),
    ],
)
def test_a_hazard_and_measures_from_outside_the_engine(cluster, own_kinds, study, values):
    scenario, before = (
        VALLEY.changed(measures=["wall:3:1", "reconductor:1-4:5"]),
        tasks(cluster[2])[1],
    )
    with Runner(scheduler=cluster[0]) as runner:
        there = run_study(study, scenario, values, runner=runner)
    assert tasks(cluster[2])[1] > before
    assert there.metrics == run_study(study, scenario, values).metrics


def test_from_the_dashboard(cluster, tmp_path):
    address, _, client = cluster
    before, port = tasks(client)[1], free_port()
    with running([*local_command(port, tmp_path), "--scheduler", address], port) as server:
        visitor = Visitor(server.address).do("visit", "/extreme-outages")
        while visitor.do("refresh").waiting:
            time.sleep(0.2)
    assert 300 < visitor.metric("elc_mw") < 324
    assert tasks(client)[1] > before


def test_another_version_and_a_lost_scheduler_are_named(cluster, monkeypatch):
    monkeypatch.setattr("engine.sampling.cluster.VERSION", "0.0.1")
    with (
        Runner(scheduler=cluster[0]) as runner,
        pytest.raises(SolverError, match="this is 0.0.1"),
    ):
        list(runner.answers(abs, [1]))
    with pytest.raises(SolverError, match="is gone"):
        list(runner.answers(abs, [1]))


def test_killing_the_job_stops_the_work(cluster):
    address, _, client = cluster
    words = f"app.py run hilp --case rts24 --set samples=9000000 --scheduler {address}"
    before = tasks(client)[1]
    job = subprocess.Popen([sys.executable, *words.split()], cwd=ROOT)
    while job.poll() is None and tasks(client)[1] < before + 10:
        time.sleep(0.1)
    assert job.poll() is None
    kill_tree(job)
    deadline = time.monotonic() + 60
    while tasks(client)[0] and time.monotonic() < deadline:
        time.sleep(0.1)
    assert tasks(client)[0] == 0


def test_a_worker_killed_in_mid_run(cluster, rts24):
    address, workers, _ = cluster
    with Runner(lambda done, _: done > 0.3 and workers[0].kill(), scheduler=address) as runner:
        there = run_study("hilp", rts24, {"samples": 60_000}, runner=runner)
    assert workers[0].wait(10) != 0
    assert there.metrics == run_study("hilp", rts24, {"samples": 60_000}).metrics


def test_an_unreachable_scheduler(refusal, monkeypatch):
    monkeypatch.setattr("engine.sampling.cluster._CONNECT_SECONDS", 0.3)
    assert "no Dask scheduler answers" in refusal(
        "run", "hilp", "--case", "rts24", "--scheduler", f"tcp://127.0.0.1:{free_port()}"
    )
