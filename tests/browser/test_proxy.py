"""Behind a reverse proxy."""

import pytest

from tests.browser.planner import Planner
from tests.proxy import proxy_to
from tests.servers import free_port, local_command, running

pytestmark = pytest.mark.slow

PREFIX = "/tools/grid"


@pytest.fixture(scope="module")
def unguarded_port(tmp_path_factory):
    port = free_port()
    with running(local_command(port, tmp_path_factory.mktemp("own")), port):
        yield port


@pytest.mark.parametrize(
    "proxy",
    [{"version": "1.0"}, {"version": "1.1"}, {"adds": {"X-Forwarded-For": "127.0.0.1"}}],
    ids=["bare nginx", "bare nginx with HTTP 1.1", "with headers"],
)
def test_a_server_without_a_password_is_not_published(browser, unguarded_port, proxy):
    with proxy_to(unguarded_port, **proxy) as address, browser.new_page() as page:
        assert page.goto(address).status == 403
        assert "Set RIDETHROUGH_PASSWORD" in page.inner_text("body")


def test_under_a_prefix(browser, tmp_path):
    port = free_port()
    command = [*local_command(port, tmp_path), "--path-prefix", PREFIX]
    signed_in = {"username": "planner", "password": "secret"}
    with (
        running(command, port, RIDETHROUGH_PASSWORD="secret"),
        proxy_to(port, PREFIX, strips=True, adds={"X-Forwarded-Proto": "https"}) as address,
    ):
        planner = Planner(browser, address, http_credentials=signed_in).open("/report")
        page = planner.page
        assert page.url == f"{address}/report"
        assert planner.go("What if").press("Outage B").keep().metric("shed_mw") == 573
        assert page.url == f"{address}/"
        page.go_back()
        assert planner.settle().reload().page.url == f"{address}/report"
        assert planner.open("").metric("shed_mw") == 573  # without the last slash
        assert page.evaluate("ridethrough.address('some/path')") == f"{PREFIX}/some/path"
        assert [cookie["secure"] for cookie in planner.context.cookies()] == [True]
        planner.context.close()
    assert planner.faults == []  # which any request outside the prefix would be
