"""UTF-8, UTF-16 and Windows-1252 read unaided. Any other encoding is chosen, for every reader."""

import base64
import json
import random

import pytest

from components.scripting import Scenario, run
from components.server.store import Disk
from engine import scenario
from engine.errors import InputError
from engine.formats.gis.asked import Asked
from engine.formats.gis.footprints import read_footprint
from engine.formats.inputs.coordinates import read_coordinates
from engine.formats.inputs.state_list import read_states
from engine.formats.reading import Reading
from engine.formats.text import decode, encoding_answer, encoding_from
from engine.formats.tracks.reader import read_tracks
from engine.hazards.scales import SCALES
from tests.engine.formats.networks.samples import TABLES, read, zipped
from tests.tabs import Tab
from tests.uploads import PLACED

RUSSIAN = PLACED.replace("Mill", "Тверь")
NUMBERS = "".join(f"{bus},230.0,{bus * 1.5}\n" for bus in range(300))


def chosen(name):
    return encoding_from(Reading(answers=encoding_answer(name)))


@pytest.mark.parametrize("codec", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_short_and_long_tables_read_unaided(codec):
    for name in ("Zürich", "Ñ", "kV·A", "21°18'N O’Hare", "Tromsø Bærum", "€"):
        for text in (name, f"bus,name\n1,{name}\n", f"1,'{name}'\n" * 300, NUMBERS + name):
            assert decode(text.encode(codec), notes := []) == text
            assert bool(notes) == (codec == "cp1252")


@pytest.mark.parametrize(
    ("typed", "codec", "name"),
    [
        ("Windows-1250", "cp1250", "Łódź"),
        ("cp1251", "cp1251", "Тверь"),
        ("gbk", "gbk", "广州"),
        ("shift_jis", "cp932", "新豊洲①"),
        ("Big5", "big5", "龍潭"),
        ("EUC-KR", "cp949", "똠방"),
        ("Mac Roman", "mac_roman", "Zürich"),
    ],
)
def test_a_chosen_encoding_leaves_unicode_alone(typed, codec, name):
    with chosen(typed):
        for saved_as in (codec, "utf-8", "utf-16"):
            assert read(TABLES.replace("Zürich", name).encode(saved_as)).buses.name[0] == name
    assert decode("Zürich".encode("cp1252")) == "Zürich"


@pytest.mark.parametrize("codec", ["cp949", "utf-8"])
def test_a_name_cut_within_a_character_keeps_its_quote(codec):
    data = "1,'신가평변전소".encode(codec)[:-1] + "',345\n2,'동서울',345".encode(codec)
    with chosen(codec):
        assert decode(data) == "1,'신가평변전\ufffd',345\n2,'동서울',345"


def test_binary_files_are_not_text():
    for data in (b"\0\1\2\3", bytes(range(256)), b"\n\0\0\0" * 9, random.Random(0).randbytes(5000)):
        with chosen("GBK"), pytest.raises(InputError, match="not a text file"):
            decode(data)


def test_the_choice_reaches_every_reader():
    grid = scenario.Scenario(network=read(RUSSIAN))
    track = "name,time,lat,lon,wind_ms\nВера,2030-08-01 00:00,25,-90,40\nВера,2030-08-01 06:00,26,-90,40"
    ring = [[-97, 29], [-95, 29], [-95, 31], [-97, 31], [-97, 29]]
    zone = {
        "type": "Feature",
        "properties": {"depth_m": 1, "река": "Волга"},
        "geometry": {"type": "Polygon", "coordinates": [ring]},
    }
    geojson = json.dumps({"type": "FeatureCollection", "features": [zone]}, ensure_ascii=False)
    with chosen("Windows-1251"):
        places = read_coordinates("bus,lat,lon\nТверь,31,-91".encode("cp1251"), "a.csv", grid.grid)
        tracks, _ = read_tracks(track.encode("cp1251"), "a.csv")
        contingency = "CONTINGENCY 'Тверь'\nOPEN LINE FROM BUS 1 TO BUS 2\nEND\nEND"
        states = read_states(contingency.encode("cp1251"), "a.con", grid.grid)
        _, notes = read_footprint(
            geojson.encode("cp1251"), "a.geojson", grid, Asked(SCALES["flood"], Reading())
        )
    assert places.places == {2: (31, -91)}
    assert tracks[0].name == "Вера"
    assert "Тверь" in repr(states)
    assert "река" in " ".join(notes)


def test_the_command_line_and_python_take_the_encoding(tmp_path, command, refusal):
    (path := tmp_path / "grid.csv").write_text(PLACED.replace("Mill", "Šťáhlavy"), "cp1250")
    (depths := tmp_path / "depths.csv").write_text("bus,depth_m\nŠťáhlavy,2\n", "cp1250")
    assert "--encoding" in refusal("case", path)
    assert "Windows-1250" in refusal("case", path, "--encoding", "rot13")
    assert command("case", path, "--encoding", "cp1250")["load_mw"] == 100
    assert command("run", "outage", "--case", path, "--set", "encoding=cp1250")["metrics"]
    with pytest.raises(InputError, match="encoding="):
        Scenario(path)
    result = run("hazard", path, encoding="cp1250", kind="flood", footprint=depths, samples=4)
    assert "Šťáhlavy" in result.tables["assets"].to_string()


def test_the_review_shows_the_names_and_offers_other_encodings(tmp_path):
    def upload(data):
        tab.do("upload", "network", "grid", base64.b64encode(data).decode())

    def questions():
        return tab.store.waiting(tab.state["review"]).questions

    tab = Tab(Disk(tmp_path))
    upload(RUSSIAN.encode())
    assert "encoding" not in questions()
    upload(zipped(grid=PLACED.replace("Mill", "Šťáhlavy").encode("cp1250"), readme="Text"))
    assert questions()["encoding"].is_open
    upload(RUSSIAN.encode("cp1251"))
    assert questions()["encoding"].reason.endswith("Òâåðü")
    tab.do("answer_question", "encoding", "Windows-1251 (Cyrillic)")
    assert questions()["encoding"].reason.endswith("Тверь")
    assert tab.do("use_file").work.scenario.network.buses.name[1] == "Тверь"
