"""Hot loops compiled by numba, and kept on disk between runs."""

import hashlib
import sys
import threading
from collections.abc import Callable
from functools import cache, wraps
from pathlib import Path
from typing import Any, Literal, TypeVar, cast

import numba
import numba.extending
import platformdirs

Function = TypeVar("Function", bound=Callable[..., Any])
# Set while another process compiles. Load shed is then left to the plain solver.
COMPILING = threading.Event()
_PACKAGES = [
    Path(__file__).parent / name
    for name in (
        "solver/load_shed/compiled",
        "solver/power_flow",
        "hazards/typhoon/compiled",
        "hazards/typhoon/sampling",
        "hazards/windstorm",
    )
]


def mark_of_compiling() -> Path:
    """A file that exists once everything has been compiled for this copy of the code."""
    return Path(_cache_folder(_PACKAGES[0])) / f"done-{_copy_digest()}"


@cache
def _copy_digest() -> str:
    """numba compiles a file again if it has been moved or written, even with the same text."""
    files = [
        (str(path), path.stat().st_mtime) for package in _PACKAGES for path in _sources(package)
    ]
    return hashlib.sha256(
        repr([numba.__version__, sys.implementation.cache_tag, files]).encode()
    ).hexdigest()[:16]


def _sources(package: Path) -> list[Path]:
    return [path for path in sorted(package.glob("*.py")) if b"@compiled" in path.read_bytes()]


@cache
def _cache_folder(package: Path) -> str:
    """One folder per version of a package's compiled code.

    numba notices a change to a function's own file, but not to the files of the functions
    it calls, and would go on running the old code after an upgrade.
    """
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in _sources(package)))
    return str(platformdirs.user_cache_path("ridethrough") / "compiled" / digest.hexdigest()[:16])


def compiled(function: Function, inline: Literal["never", "always"] = "never") -> Function:
    """Compile on first use. A compiled function may call others of its own package only."""
    config: Any = numba.config
    previous = config.CACHE_DIR
    config.CACHE_DIR = _cache_folder(Path(function.__code__.co_filename).parent)
    try:
        return cast(
            Function,
            numba.njit(cache=True, nogil=True, error_model="numpy", inline=inline)(function),
        )
    finally:
        config.CACHE_DIR = previous


def compiled_when_ready(function: Function) -> Function:
    """The same for a loop that the first page needs: on a first start it runs as plain Python for a while."""
    fast = compiled(function)

    @wraps(function)
    def either(*arguments: Any) -> Any:
        return (function if COMPILING.is_set() else fast)(*arguments)

    # Compiled code always calls the fast one.
    numba.extending.overload(either)(lambda *arguments: lambda *arguments: fast(*arguments))
    return cast(Function, either)


def compiled_within(function: Function) -> Function:
    """For a function that only compiled code needs. It gets no entry from Python, which would take
    as long to compile as the function does; called from there, it runs as plain Python."""
    return numba.extending.register_jitable(error_model="numpy")(function)


def inlined(function: Function) -> Function:
    """The same for a small function in a hot loop, whose call would cost more than its work."""
    return compiled(function, inline="always")
