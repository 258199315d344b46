"""The ways to install and serve, each with a long job."""

import json
import os
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from tests.browser.planner import Planner
from tests.installs import run_as_installed
from tests.servers import ROOT, free_port, procfile_command, running

pytestmark = pytest.mark.slow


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


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The wheel, installed. Its tests share it, since each copy compiles the solver anew."""
    folder, python = tmp_path_factory.mktemp("wheel"), sys.executable
    build = [python, "-m", "build", "--no-isolation", "--outdir", folder, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    (wheel,) = folder.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        assert {name.split("/")[0].split("-")[0] for name in archive.namelist()} == {"ridethrough"}
    install = [python, "-m", "uv", "pip", "install", "-q", "--python", python, "--no-deps"]
    subprocess.run([*install, "--target", folder / "site", wheel], check=True)
    return folder / "site"


def test_the_notebook_runs_on_the_wheel(site):
    """It comes first: a new server and its job would each compile the solver."""
    cells = json.loads((ROOT / "docs/example.ipynb").read_text("utf-8"))["cells"]
    code = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
    run_as_installed(code, "plan.metrics['net_benefit'].value > 0", site)


def test_wheel_outside_the_checkout(browser, site, tmp_path):
    (program,), port = (site / "bin").glob("ridethrough*"), free_port()
    command = [program, "--port", str(port), "--data-dir", tmp_path / "data", "--no-browser"]
    with running(command, port, cwd=tmp_path, PYTHONPATH=str(site)) as server:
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
