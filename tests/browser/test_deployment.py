"""The ways to install and serve, each with a long job."""

import os
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from pytest import approx

from engine.project.running import run_study
from tests.browser.planner import Planner
from tests.installs import run_as_installed
from tests.servers import ROOT, free_port, procfile_command, running

pytestmark = pytest.mark.slow


# Compiling the whole solver for a new copy takes over a minute. Here the plain solver answers, and
# only the few small loops that it calls are compiled.
_EVERY_MODULE_AND_A_STUDY = """
import importlib, pathlib, ridethrough
from ridethrough.engine.compiled import COMPILING

COMPILING.set()
package = pathlib.Path(ridethrough.__file__).parent
for path in [*package.glob("engine/**/*.py"), *package.glob("components/**/*.py")]:
    importlib.import_module(".".join(path.relative_to(package.parent).with_suffix("").parts))
result = ridethrough.run("outage", "rts24", out="2-6,7-8,11-13,15-21,16-17,20-23")
"""


def expected_shed_by_a_job(browser, address, **settings):
    """In MW, of Extreme outages. The first page runs no study, so that the settings come first."""
    planner = Planner(browser, address).open("/report")
    for name, value in settings.items():
        planner.page.evaluate(
            "sent => ridethrough.send('set_setting', ...sent)", [f"hilp/{name}", value]
        )
    elc_mw = planner.visit("/extreme-outages").finish(900).metric("elc_mw")
    planner.context.close()
    assert planner.faults == []
    return elc_mw


@pytest.mark.skipif(os.name == "nt", reason="gunicorn does not run on Windows")
def test_procfile(browser, tmp_path):
    port = free_port()
    with running(
        procfile_command(port),
        port,
        RIDETHROUGH_DATA_DIR=str(tmp_path),
        RIDETHROUGH_PUBLIC_DEMO="1",
        PYTHON_CPU_COUNT="1",
    ) as server:
        assert 300 < expected_shed_by_a_job(browser, server.address) < 324


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The wheel, installed."""
    folder, python = tmp_path_factory.mktemp("wheel"), sys.executable
    build = [python, "-m", "build", "--no-isolation", "--outdir", folder, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    (wheel,) = folder.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        assert {name.split("/")[0].split("-")[0] for name in archive.namelist()} == {"ridethrough"}
    install = [python, "-m", "uv", "pip", "install", "-q", "--python", python, "--no-deps"]
    subprocess.run([*install, "--target", folder / "site", wheel], check=True)
    return folder / "site"


def test_every_module_of_the_wheel_imports_and_a_study_runs(site):
    run_as_installed(
        _EVERY_MODULE_AND_A_STUDY, "round(result.metrics['shed_mw'].value) == 573", site
    )


def test_the_wheel_serves_a_job_outside_the_checkout(browser, site, rts24, tmp_path):
    """Its solver runs as plain Python, which needs no compiling, and must give the checkout's answer."""
    (program,), port = (site / "bin").glob("ridethrough*"), free_port()
    command = [program, "--port", str(port), "--data-dir", tmp_path / "data", "--no-browser"]
    settings = {"flow": "capacity", "samples": 100}
    with running(
        command, port, cwd=tmp_path, PYTHONPATH=str(site), NUMBA_DISABLE_JIT="1"
    ) as server:
        shown_mw = expected_shed_by_a_job(browser, server.address, **settings)
    assert shown_mw == approx(run_study("hilp", rts24, settings).metrics["elc_mw"].value, abs=5)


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
