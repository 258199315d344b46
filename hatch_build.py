"""Ships the project as one package, `ridethrough`.

In a checkout `engine` and `components` are top-level packages. Installed under those names they
would collide with other projects, so the wheel nests them and rewrites their import lines.
"""

import re
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

_IMPORT = re.compile(r"^(\s*from )(?=(?:engine|components)\b)", re.MULTILINE)
_EDITABLE = "import sys\n\nsys.path.insert(0, {root!r})\n"
# The public names are loaded when first used, since the command and its workers do without them.
_INIT = '''"""Load lost in extreme events, and what helps most. Start with `run`."""

{prelude}from importlib import import_module
from typing import TYPE_CHECKING

__all__ = {names}
if TYPE_CHECKING:
    from {face} import *
else:

    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(f"module 'ridethrough' has no attribute {{name!r}}")
        return getattr(import_module("{face}"), name)

    def __dir__():
        return __all__
'''


class NestingHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._check_python()
        root, self.staging = Path(self.root), Path(tempfile.mkdtemp())
        prelude, face = "", "ridethrough.components.scripting"
        if version == "editable":
            prelude, face = _EDITABLE.format(root=str(root)), "components.scripting"
            (self.staging / "app.py").write_text("from components.cli.main import main\n", "utf-8")
        else:
            shutil.copy(root / "app.py", self.staging)
            for folder in ("assets", "cases", "components", "engine"):
                skipped = shutil.ignore_patterns("__pycache__", "build")
                shutil.copytree(root / folder, self.staging / folder, ignore=skipped)
            for source in self.staging.rglob("*.py"):
                source.write_text(
                    _IMPORT.sub(r"\1ridethrough.", source.read_text("utf-8")), "utf-8"
                )
        names = (
            (root / "components/scripting/__init__.py")
            .read_text("utf-8")
            .partition("__all__ = ")[2]
        )
        init = _INIT.format(prelude=prelude, face=face, names=names)
        (self.staging / "__init__.py").write_text(init, "utf-8")
        (self.staging / "py.typed").touch()
        build_data["force_include"][str(self.staging)] = "ridethrough"

    def _check_python(self) -> None:
        """Some versions of pip compile the dependencies before they look at `requires-python`."""
        this = "{}.{}".format(*sys.version_info)
        if this not in self.metadata.core.python_constraint:
            sys.exit(f"Ridethrough needs Python 3.11 to 3.14, and this is {this}.")

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        shutil.rmtree(self.staging)
