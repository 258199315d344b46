import pytest

from engine.hazards.cascade.draws import Draws
from engine.hazards.cascade.settings import Settings
from tests.engine.hazards.cascade_logs import STRESSED, log_of

pytestmark = pytest.mark.slow


def test_stressing_opening_an_event_and_fitting_a_log(planner, tmp_path):
    planner.having({"cascade/samples": 200}).open("/cascades").finish().type("Scale by", 1.5)
    assert "N-1 secure" in planner.press("Scale the load and make it N-1 secure").text(".toast")
    assert planner.finish().metric("ens_mwh") > 0
    assert "load shed" in planner.tab("Events").row().text("#tab-body")
    assert planner.page.evaluate("ridethrough.cy().$('edge.out').length") > 0
    before = planner.tab("Risk").text(".chart")
    assert planner.type("Large from", 1).text(".chart") != before
    events = Draws(STRESSED.network, Settings(repair_mu=6))
    (tmp_path / "log.csv").write_text(log_of(events.cascade(k) for k in range(60)))
    assert "in 60 cascades" in planner.offer("Fit to an outage log", tmp_path / "log.csv").text(
        "#review"
    )
    planner.press("Use this file")
    assert float(planner.page.get_by_label("Repair μ", exact=True).input_value()) > 5
