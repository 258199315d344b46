"""Makes the program start and end sooner, by keeping the garbage collector away from imported modules."""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager

_loaded: set[str] = set()
atexit.register(gc.freeze)  # so that it does not scan all objects once more as the program ends


@contextmanager
def loading(what: str) -> Iterator[None]:
    """Use it around the first import of many modules. The garbage collector is paused meanwhile,
    and never scans their objects afterwards."""
    if what in _loaded:
        yield
        return
    _loaded.add(what)
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
