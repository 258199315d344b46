"""Networks in zips and gzips, and files of formats that are not read."""

import gzip
import pickle
import random

import pytest

from engine.errors import InputError
from engine.formats import archives
from engine.formats.networks.sheets.network import template
from tests import FILES
from tests.engine.formats.damage import damaged
from tests.engine.formats.networks.archives import zipped
from tests.engine.formats.networks.samples import TABLES, read

CASES = {name: (FILES / name).read_bytes() for name in ("five_bus.m", "traits.raw", "traits.aux")}


@pytest.mark.parametrize("name", [*CASES, "tables.csv", "book.xlsx"])
def test_a_packed_network_is_the_same_network(name):
    data = (CASES | {"tables.csv": TABLES.encode(), "book.xlsx": template()})[name]
    plain = read(data, name).fingerprint
    assert read(gzip.compress(data), f"{name}.GZ").fingerprint == plain
    assert read(zipped({f"study/{name}": data}), "study.zip").fingerprint == plain


def test_the_other_files_of_a_zip_are_named():
    others = {
        "case.dyr": "1 'GENROU' 1 /",
        "notes.csv": "a,b\n1,2",
        "plot.m": "bus = 3;",
        "x.pwb": b"\0\1",
    }
    network = read(zipped({"five_bus.m": CASES["five_bus.m"], **others}))
    assert network.load_mw == read(CASES["five_bus.m"]).load_mw
    assert any(all(name in note for name in others) for note in network.notes)


def test_tables_are_read_with_another_network_beside_them():
    network = read(zipped({"grid.csv": TABLES, "old.m": CASES["five_bus.m"]}))
    assert network.load_mw == 135.5
    assert any("old.m" in note for note in network.notes)


def test_several_networks_or_none_are_refused_by_name():
    with pytest.raises(InputError, match="several networks, five_bus.m, traits.raw and traits.aux"):
        read(zipped(CASES))
    with pytest.raises(InputError, match="no network among a.pwb and b.txt.*Save Case As"):
        read(zipped({"a.pwb": b"\0\1", "b.txt": "Hello"}))


def test_an_auxiliary_file_places_the_case_beside_it():
    ids = read(CASES["five_bus.m"]).buses.id.tolist()
    rows = "\n".join(f"{bus} {40 + k / 10} -89" for k, bus in reversed(list(enumerate(ids))))
    places = f"Bus (Number,Latitude,Longitude)\n{{\n{rows}\n}}"
    network = read(zipped({"case.m": CASES["five_bus.m"], "places.aux": places}))
    assert network.buses.latitude.tolist() == [40 + k / 10 for k in range(len(ids))]


@pytest.mark.parametrize(
    ("data", "name", "words"),
    [
        (b"FuP_pHyS\0\0", "case", "PSS/E saved case.*Raw Data"),
        (b"\0\1\2", "CASE.SAV", "Raw Data"),
        (b"\0\1\2", "case.pwb", "PowerWorld.*aux"),
        (b"\0\1\2", "case.pfd", "PowerFactory.*CGMES"),
        (b"title\n!\nbus data [2]\n", "case.epc", "PSLF"),
        (b"$$General;ID(a:40)\nbus", "case.txt", "DGS"),
        (b"1 'GENROU' 1 /", "case.dyr", "dynamics"),
        (b"0 / PSS(R)E-33\n", "case.seq", "sequence"),
        (pickle.dumps({"bus": 1}), "net.json", "pickle.*to_json"),
        (b"7z\xbc\xaf\x27\x1c", "case.zip", "7-Zip.*unpack"),
        (gzip.compress(b"\0" * 257 + b"ustar\0"), "case.tar.gz", "tar archive"),
    ],
)
def test_a_format_that_is_not_read_is_named(data, name, words):
    with pytest.raises(InputError, match=words):
        read(data, name)


def test_content_counts_for_more_than_the_name():
    assert read(CASES["traits.raw"], "case.sav").load_mw == read(CASES["traits.raw"]).load_mw
    assert read(TABLES, "bus.py.csv").load_mw == 135.5


def test_the_limits_hold_for_archives_within_an_archive(monkeypatch):
    monkeypatch.setattr(archives, "MOST_UNPACKED_BYTES", 5000)
    monkeypatch.setattr(archives, "MOST_PACKED_FILES", 3)
    with pytest.raises(InputError, match="over the limit"):
        read(zipped({name: gzip.compress(b"0" * 3000) for name in "ab"}))
    with pytest.raises(InputError, match="over 3 files"):
        read(zipped({name: zipped({"x": "1", "y": "2"}) for name in "ab"}))


def test_damaged_archives():
    chance, refused = random.Random("zip"), 0
    packed = [
        zipped({"a.m": CASES["five_bus.m"], "b.txt": "x"}),
        gzip.compress(TABLES.encode(), mtime=0),
    ]
    for data in packed * 100:
        try:
            read(damaged(data, chance))
        except InputError:
            refused += 1
    assert refused > 100
