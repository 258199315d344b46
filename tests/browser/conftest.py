import pytest

from tests.browser.planner import Planner, chromium
from tests.servers import free_port, local_command, running


@pytest.fixture(scope="session")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    port, folder = free_port(), tmp_path_factory.mktemp("data")
    # As a shared server, so that each test's browser has projects of its own.
    with running(local_command(port, folder), port, RIDETHROUGH_PUBLIC_DEMO="1") as process:
        process.folder = folder
        yield process


@pytest.fixture
def size():
    return 1366, 768


@pytest.fixture
def planner(browser, server, size):
    """Every test also fails on a console error, or on a request to anywhere else."""
    person = Planner(browser, server.address, size)
    yield person
    person.context.close()
    assert person.faults == []
