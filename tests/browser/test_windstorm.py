import pytest

pytestmark = pytest.mark.slow


def test_experiment_replay_regions_and_wind(planner, tmp_path):
    planner.having(network="ieee14").open("/windstorm").finish()
    before = planner.metric("ens_mwh")
    assert "Lines only" in planner.press("With and without towers").finish().text("#tab-body")
    assert "(bus 14) now" in planner.tool("Trace").click("load:14").text("#tab-body")
    assert "shed" in planner.classes("load:14")
    planner.page.get_by_label("Time", exact=True).press("End")
    assert "0 MW off" in planner.settle().text("#clock")
    assert "region-0" in planner.tab("Wind").tool("Region").click("bus:14").classes("bus:14")
    (tmp_path / "wind.csv").write_text("hour,wind (km/h)\n0,20\n1,30\n")
    assert (
        planner.upload("Upload wind", tmp_path / "wind.csv").run().metric("ens_mwh") < before / 100
    )
