import json

import pytest

from components.server import jobs
from components.server.store import Disk, Store
from tests.browser.planner import Planner, chromium, with_profile
from tests.servers import free_port, local_command, running


@pytest.fixture(scope="session")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def profile(browser, server, tmp_path_factory):
    with with_profile(browser, tmp_path_factory.mktemp("profile")) as context:
        context.pages[0].goto(f"{server.address}/health")  # which keeps the tabs' process alive
        yield context


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    port, folder = free_port(), tmp_path_factory.mktemp("data")
    # As a shared server, so that each test's browser has projects of its own.
    # Its jobs start no workers, since the other cores run tests. test_stopping.py has those.
    with running(
        local_command(port, folder), port, RIDETHROUGH_PUBLIC_DEMO="1", PYTHON_CPU_COUNT="1"
    ) as process:
        process.folder = folder
        yield process


@pytest.fixture
def size():
    return 1366, 768


def end_jobs(planner, server):
    """Those that a test leaves running would slow the next."""
    state = json.loads(planner.page.evaluate("sessionStorage['ridethrough-state'] || '{}'"))
    for run in filter(
        None, [*state.get("runs", {}).values(), state.get("preparation", {}).get("run")]
    ):
        store = Store(Disk(server.folder), planner.context.cookies()[0]["value"])
        jobs.cancel(store, run["ticket"])


@pytest.fixture
def planner(browser, profile, server, size):
    """A new visitor. Every test also fails on a console error, or on a request to anywhere else."""
    person = Planner(browser, server.address, size, profile)
    yield person
    end_jobs(person, server)
    blank, *opened = profile.pages
    for page in opened:
        page.close()
    profile.clear_cookies()
    forgotten = {"origin": server.address, "storageTypes": "local_storage"}
    profile.new_cdp_session(blank).send("Storage.clearDataForOrigin", forgotten)
    assert person.faults == []
