"""The ways to install and serve, each with a long job."""

import os
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from tests.browser.planner import Planner
from tests.servers import ROOT, free_port, procfile_command, running


def runs_a_long_job(browser, address):
    planner = Planner(browser, address).open("/extreme-outages").finish(900)
    elc_mw = planner.metric("elc_mw")
    planner.context.close()
    return 300 < elc_mw < 324 and planner.faults == []


@pytest.mark.skipif(os.name == "nt", reason="gunicorn does not run on Windows")
def test_procfile(browser, tmp_path):
    port = free_port()
    with running(
        procfile_command(port),
        port,
        RIDETHROUGH_DATA_DIR=str(tmp_path),
        RIDETHROUGH_PUBLIC_DEMO="1",
    ) as server:
        assert runs_a_long_job(browser, server.address)


def test_wheel_outside_the_checkout(browser, tmp_path):
    python = sys.executable
    target = tmp_path / "site"
    port = free_port()
    subprocess.run(
        [python, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT],
        check=True,
        capture_output=True,
    )
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        assert {name.split("/")[0].split("-")[0] for name in archive.namelist()} == {"ridethrough"}
    subprocess.run(
        [
            python,
            "-m",
            "uv",
            "pip",
            "install",
            "-q",
            "--python",
            python,
            "--no-deps",
            "--target",
            target,
            wheel,
        ],
        check=True,
    )
    (program,) = (target / "bin").glob("ridethrough*")
    command = [program, "--port", str(port), "--data-dir", tmp_path / "data", "--no-browser"]
    with running(command, port, cwd=tmp_path, PYTHONPATH=str(target)) as server:
        assert runs_a_long_job(browser, server.address)


def pins(path):
    lines = [line.split("#")[0].strip() for line in Path(ROOT / path).read_text().splitlines()]
    return [
        Requirement(line) for line in lines if line and not line.startswith("unsupported-python")
    ]


def test_requirements_are_pinned_and_agree_with_pyproject():
    pinned = pins("requirements.txt")
    assert all(str(pin.specifier).startswith("==") for pin in pinned)
    for wanted in map(
        Requirement, tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    ):
        versions = [str(pin.specifier)[2:] for pin in pinned if pin.name == wanted.name]
        assert versions, wanted
        assert all(version in wanted.specifier for version in versions), wanted
    assert {(pin.name, pin.specifier) for pin in pinned} <= {
        (pin.name, pin.specifier) for pin in pins("requirements-dev.txt")
    }
