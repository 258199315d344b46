"""`--out` where a file cannot be written."""

import json
from pathlib import Path

import pandas as pd
import pytest

from components.cli.main import main


@pytest.fixture
def run_into(monkeypatch, capsys):
    monkeypatch.setattr("components.cli.writing.draw_pictures", lambda *_: {})  # no browser

    def run(folder):
        words = "run outage --case rts24 --set out=11-14,14-16 --json --out"
        code = main([*words.split(), str(folder)])
        printed = capsys.readouterr()
        assert (code, json.loads(printed.out)["metrics"]["shed_mw"]["value"]) == (2, 194)
        assert json.loads((folder / "result.json").read_text()) == json.loads(printed.out)
        assert list(folder.glob("*.partial")) == []
        return printed.err

    return run


def test_a_file_that_is_open_elsewhere_gets_a_neighbour(tmp_path, monkeypatch, run_into):
    for name in ("buses.csv", "buses-2.csv"):
        (tmp_path / name).write_text("earlier")
    replace = Path.replace

    def as_on_windows(path, target):
        if target.name == "buses.csv":
            raise PermissionError(13, "Access is denied")
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    said = run_into(tmp_path)
    assert f"{tmp_path / 'buses.csv'} (Access is denied), so the new one is buses-3.csv" in said
    assert pd.read_csv(tmp_path / "buses-3.csv")["shed_mw"].sum() == 194
    assert {(tmp_path / name).read_text() for name in ("buses.csv", "buses-2.csv")} == {"earlier"}


def test_a_file_too_large_for_the_disk_costs_no_other(tmp_path, monkeypatch, run_into):
    write_bytes = Path.write_bytes

    def nearly_full(path, content):
        if path.name.startswith("report.html"):
            write_bytes(path, content[:10])
            raise OSError(28, "No space left on device")
        return write_bytes(path, content)

    monkeypatch.setattr(Path, "write_bytes", nearly_full)
    assert f"cannot write {tmp_path / 'report.html'} (No space left" in run_into(tmp_path)
