"""MATLAB's binary files, read in a process of its own whose memory and time are watched.

scipy and the HDF5 library trust the sizes that a file declares. On a damaged file they can crash,
hang or fill the memory.
"""

import os
import pickle
import subprocess
import sys
import time
from contextlib import suppress
from tempfile import TemporaryFile
from typing import Any

import psutil

from engine.errors import InputError
from engine.formats.archives import check_unpacked_size
from engine.limits import READING_SECONDS, READING_SECONDS_PER_MB

_READER = f"{__package__}.matfile_contents"
_PYTHON_BYTES = 100 * 2**20  # what the process takes before it reads anything


def read_matfile(data: bytes) -> dict[str, Any]:
    """Every variable by its full name (`mpc.bus`). Kinds that no case file needs are None."""
    command = [sys.executable, "-P", "-m", _READER]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    with TemporaryFile() as given, TemporaryFile() as answer:
        given.write(data)
        given.seek(0)
        with subprocess.Popen(
            command, stdin=given, stdout=answer, stderr=subprocess.DEVNULL, env=environment
        ) as reader:
            try:
                _watch(reader, READING_SECONDS + READING_SECONDS_PER_MB * len(data) / 2**20)
            finally:
                reader.kill()
        if reader.returncode:
            raise InputError("this MAT file is damaged, or cut short")
        answer.seek(0)
        variables: dict[str, Any] | InputError = pickle.load(answer)
    if isinstance(variables, InputError):
        raise variables
    return variables


def _watch(reader: subprocess.Popen[bytes], seconds: float) -> None:
    """Return once the reader has ended, or raise an error once it passes a limit."""
    deadline = time.monotonic() + seconds
    while reader.poll() is None:
        if time.monotonic() > deadline:
            raise InputError(f"reading this MAT file takes over {seconds:,.0f} seconds")
        with suppress(psutil.NoSuchProcess):
            own = psutil.Process(reader.pid)
            family = [own, *own.children()]  # on Windows, Python is the child of a launcher
            check_unpacked_size(sum(one.memory_info().rss for one in family) - _PYTHON_BYTES)
        time.sleep(0.02)
