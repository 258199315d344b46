"""Install everything into .venv, a browser and LibreOffice too if they are missing, and run every check.

Arguments are passed on to pytest: `-m "not slow"` runs the quick tests alone.
Needs nothing but Python 3.11 to 3.14.
"""

import os
import shutil
import subprocess
import sys
import venv
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

OLDEST, NEWEST = (3, 11), (3, 14)  # the Pythons for which every pin has a wheel
ROOT = Path(__file__).resolve().parents[1]
SCRIPTS = ROOT / ".venv" / ("Scripts" if os.name == "nt" else "bin")
PINS = "requirements-dev.txt"
FIND_BROWSER = "from tests.browser.planner import chromium\nwith chromium() as found: found.close()"


def run(program, *arguments, must_pass=True, **options):
    code = subprocess.run(
        [shutil.which(program, path=SCRIPTS) or program, *arguments], cwd=ROOT, **options
    ).returncode
    if code and must_pass:
        sys.exit(f"Failed: {program} {' '.join(arguments)}")
    return code == 0


def check_python(version):
    if not OLDEST <= tuple(version[:2]) <= NEWEST:
        oldest, newest, this = (f"{one[0]}.{one[1]}" for one in (OLDEST, NEWEST, version))
        sys.exit(f"Ridethrough needs Python {oldest} to {newest}, and this is {this}.")


def install_packages():
    """With uv, which is several times faster than pip but does not read pip's settings."""
    if not shutil.which("python", path=SCRIPTS):
        venv.create(ROOT / ".venv", with_pip=True)
    pip = ("python", "-m", "pip", "install", "--quiet")
    if not shutil.which("uv", path=SCRIPTS):
        run(*pip, "--constraint", PINS, "uv")
    python = shutil.which("python", path=SCRIPTS)
    uv = ("uv", "pip", "install", "--quiet", "--compile-bytecode", "--python", python)
    if not run(*uv, "-r", PINS, must_pass=False):
        print("uv could not install the packages, so pip tries.", flush=True)
        run(*pip, "-r", PINS)


def has_browser():
    return run("python", "-c", FIND_BROWSER, must_pass=False, capture_output=True)


def install_programs():
    """A browser, and LibreOffice with pdftotext. Without those two, one test is skipped."""
    needs_browser = not has_browser()
    packages = ["chromium"] if needs_browser else []
    if not all(map(shutil.which, ("lowriter", "loimpress", "pdftotext"))):
        packages += ["libreoffice-writer", "libreoffice-impress", "poppler-utils"]
    has_apt = shutil.which("apt-get")
    if (
        packages
        and has_apt
        and os.geteuid() == 0
        and run("apt-get", "update", "-qq", must_pass=False)
    ):
        quicker = "chromium-headless-shell"  # it is not in every release
        if needs_browser and run(
            "apt-cache", "show", quicker, must_pass=False, capture_output=True
        ):
            packages.append(quicker)
        install = ("apt-get", "install", "-yqq", "--no-install-recommends", "fonts-liberation")
        run(*install, *packages, must_pass=False)
    if needs_browser and not has_browser():
        run("playwright", "install", "chromium", *(["--with-deps"] if has_apt else []))


def compile_solver():
    """Once, rather than in each of pytest's processes."""
    run("python", "-c", "from engine.studies.catalogue import prepare; prepare()")


def check_source():
    run("ruff", "check", ".")
    run("ruff", "format", "--check", ".")
    run("mypy")
    run("lint-imports")


def side_by_side(*steps):
    """All of them finish. If one fails, so does this."""
    with ThreadPoolExecutor(len(steps)) as threads:
        for started in [threads.submit(step) for step in steps]:
            started.result()


def main():
    check_python(sys.version_info)
    # Some machines set this, and each process that a test starts would then parse our source again.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    install_packages()
    side_by_side(install_programs, compile_solver, check_source)
    # Files go to the two processes in the order of tests/conftest.py.
    run("pytest", "-q", "-n", "2", "--dist", "loadfile", "--no-loadscope-reorder", *sys.argv[1:])


if __name__ == "__main__":
    main()
