"""What is installed, and on which Pythons."""

import shutil
import sys
import tomllib

import pytest
from hatchling.builders.wheel import WheelBuilder
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet

from hatch_build import nested
from tests import run
from tests.servers import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
LINES = (ROOT / "requirements.txt").read_text().splitlines()
REQUIRED = {one.name: one for one in map(Requirement, (line for line in LINES if line[0] != "#"))}


@pytest.mark.parametrize("minor", range(10, 17))
def test_every_way_to_install_takes_the_same_pythons_and_names_them(minor, monkeypatch, tmp_path):
    works, version = 11 <= minor <= 14, f"3.{minor}"
    assert (f"{version}.1" in SpecifierSet(PROJECT["requires-python"])) == works
    stopper = REQUIRED["unsupported-python"]
    assert stopper.marker.evaluate({"python_version": version}) != works
    assert "needs-Python-3.11-to-3.14" in stopper.url
    (hook,) = WheelBuilder(str(ROOT)).get_build_hooks(str(tmp_path)).values()
    if works:
        run.check_python((3, minor, 1))
        return
    words = f"needs Python 3.11 to 3.14, and this is {version}"
    with pytest.raises(SystemExit, match=words):
        run.check_python((3, minor, 1))
    with pytest.raises(SystemExit, match=words), monkeypatch.context() as other_python:
        other_python.setattr(sys, "version_info", (3, minor, 1))
        hook.initialize("standard", {})


def test_a_host_that_installs_the_requirements_has_ac_flow():
    assert {Requirement(text).name for text in PROJECT["optional-dependencies"]["ac"]} <= {
        *REQUIRED
    }


def test_a_step_that_fails_beside_others_fails_the_run():
    finished = []
    with pytest.raises(SystemExit, match="mypy"):
        run.side_by_side(lambda: finished.append(1), lambda: sys.exit("mypy"))
    assert finished == [1]


def test_a_host_is_told_a_python_that_works():
    version = (ROOT / ".python-version").read_text().strip()
    assert version in SpecifierSet(PROJECT["requires-python"])
    assert f"`.python-version` asks for {version}" in (ROOT / "docs/deployment.md").read_text(
        "utf-8"
    )


@pytest.mark.parametrize(
    "code",
    [
        "import engine.grid",
        "import os, components as parts",
        "if True: from engine.grid import names",
        "from cases import build",
        "importlib.import_module('engine')",
        "import_module('engine.grid.names')",
        "import_module(f'components.actions.{name}')",
        "set_forkserver_preload(['numpy', 'components.server.preload'])",
        "run([python, '-c', 'import os; from engine.grid import names'])",
    ],
)
def test_an_import_that_the_wheel_cannot_rewrite_is_refused(code):
    with pytest.raises(SystemExit, match="engine/new.py, line 2: the wheel cannot rewrite"):
        nested(f"import os\n{code}\n", "engine/new.py")


def test_the_wheel_rewrites_imports_and_leaves_words_alone():
    words = "tables['components']\n'It takes all components. See engine.grid.names.'\n"
    code = f"def late():\n    from engine.grid import names\n{words}"
    assert nested(code, "") == code.replace("from engine", "from ridethrough.engine")


def test_the_build_stops_at_such_an_import(tmp_path):
    for name in ("pyproject.toml", "hatch_build.py", "README.md", "engine/__init__.py", "app.py"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        shutil.copy(ROOT / name, tmp_path / name)
    for name in (*PROJECT["license-files"], "components/late.py"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text("import engine.grid\n")
    with pytest.raises(SystemExit, match="components/late.py, line 1"):
        list(WheelBuilder(str(tmp_path)).build(directory=str(tmp_path), versions=["standard"]))
