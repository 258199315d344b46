"""The bundled record of the world's tropical cyclones."""

from pytest import approx

from engine.formats.bundled import bundled_network
from engine.formats.tracks.track import MS_PER_KNOT
from engine.hazards.typhoon.climate import world_record


def test_the_storms_near_texas_include_its_hurricanes_and_no_others():
    tracks = {
        track.title: track for track in world_record.storms_near(bundled_network("texas2000"))
    }
    assert {"Alicia 1983", "Ike 2008", "Harvey 2017", "Beryl 2024"} <= set(tracks)
    assert not {"Sandy 2012", "Maria 2017", "Haiyan 2013"} & set(tracks)
    harvey = tracks["Harvey 2017"].facts()  # as in the National Hurricane Center's report
    assert harvey["max_wind_ms"] == approx(115 * MS_PER_KNOT)
    assert harvey["min_pressure_hpa"] == approx(937, abs=5)
