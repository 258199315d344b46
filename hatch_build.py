"""Ships the project as one package, `ridethrough`.

In a checkout `engine` and `components` are top-level packages. Installed under those names they
would collide with other projects, so the wheel nests them and rewrites their import lines.
Any other way of naming one of our modules would break once installed, so it fails the build.
"""

import ast
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

_IMPORT = re.compile(r"^(\s*from )(?=(?:engine|components)\b)", re.MULTILINE)
_NESTED = ("app", "cases", "components", "engine")
# In a string: the dotted name of one of our modules, or a line of code that imports one.
_MODULE_IN_TEXT = re.compile(
    r"(engine|components)\.[\w.:]*\Z"
    r"|(.*[;\n])?\s*(import (engine|components)\b|from (engine|components)[\w.]* import )",
    re.DOTALL,
)
_IMPORTERS = ("import_module", "__import__", "find_spec", "run_module")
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


def nested(source: str, path: str) -> str:
    """The source with its imports rewritten. Stops the build if that leaves one of ours."""
    rewritten = _IMPORT.sub(r"\1ridethrough.", source)
    if lines := sorted(set(_lines_that_name_our_modules(rewritten))):
        sys.exit(
            f"{path}, line {lines[0]}: the wheel cannot rewrite this import. Start a line with "
            "`from engine` or `from components`, or build the module's name from `__package__`."
        )
    return rewritten


def _lines_that_name_our_modules(source: str) -> Iterator[int]:
    def is_ours(module: object) -> bool:
        return isinstance(module, str) and module.partition(".")[0] in _NESTED

    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Import(names=names) if any(is_ours(alias.name) for alias in names):
                yield node.lineno
            case ast.ImportFrom(module=module, level=0) if is_ours(module):
                yield node.lineno
            case ast.Constant(value=str(text)) if _MODULE_IN_TEXT.match(text):
                yield node.lineno
            case ast.Call(func=function, args=[ast.Constant(value=module), *_]):
                if ast.unparse(function).endswith(_IMPORTERS) and is_ours(module):
                    yield node.lineno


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
                path = source.relative_to(self.staging).as_posix()
                source.write_text(nested(source.read_text("utf-8"), path), "utf-8")
        scripting = (root / "components/scripting/__init__.py").read_text("utf-8")
        names = scripting.partition("__all__ = ")[2]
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
