"""Scripts against an installed copy of the package."""

import os
import subprocess
import sys

from components import scripting


def run_as_installed(code, check, site):
    """Run the code with the package that is in the folder `site`, and then assert `check`."""
    script = site.parent / "example.py"
    script.write_text(f"{code}\nassert {check}\nprint(*ridethrough.__all__)", "utf-8")
    printed = subprocess.check_output(
        [sys.executable, script],
        cwd=site.parent,
        env=os.environ | {"PYTHONPATH": str(site)},
        text=True,
    )
    assert printed.splitlines()[-1].split() == scripting.__all__
    assert (site / "ridethrough/py.typed").exists()
