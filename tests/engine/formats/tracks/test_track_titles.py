import pytest

from engine.formats.tracks.reader import read_tracks


@pytest.mark.parametrize(
    ("times", "title"),
    [
        (("0", "6"), "Track 1"),
        (("00:00", "06:00"), "Track 1"),
        (("2031-08-01 00:00", "2031-08-01 06:00"), "Track 1 of 2031"),
    ],
)
def test_a_track_without_a_name_has_a_year_only_if_its_file_does(times, title):
    text = "time,lat,lon,wind_ms\n{},20,130,40\n{},21,129,40\n".format(*times)
    (track,), _ = read_tracks(text.encode(), "track.csv")
    assert track.title == title
