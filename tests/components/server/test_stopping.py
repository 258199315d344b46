"""Stopped in the middle of a job, the program leaves no process and prints no fault."""

import contextlib
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest
import requests

from engine.sampling.cores import available_cores
from tests.servers import ROOT, free_port, local_command, procfile_command
from tests.visitor import Visitor

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(os.name == "nt", reason="Windows has no such signals"),
]
# A shell's background job ignores Ctrl+C, and would pass that on.
AS_IN_A_TERMINAL = (
    "import os, signal, sys; signal.signal(signal.SIGINT, signal.SIG_DFL); "
    "os.execv(sys.argv[1], sys.argv[1:])"
)


def wait_for(found):
    deadline = time.monotonic() + 240
    while not (result := found()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return result


@contextlib.contextmanager
def started(command, **environment):
    with subprocess.Popen(
        [sys.executable, "-c", AS_IN_A_TERMINAL, *command],
        cwd=ROOT,
        env=os.environ | environment,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as process:
        try:
            yield process
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def has_workers(process):
    """Of a pool. They have been handed their work, but may still be importing their modules."""
    with contextlib.suppress(psutil.Error):
        family = psutil.Process(process.pid).children(recursive=True)
        workers = [one for one in family if "multiprocessing.spawn" in " ".join(one.cmdline())]
        return workers and all(worker.cpu_times().user > 0.1 for worker in workers)


def stop(process, how):
    """Every descendant holds standard error open, so its end is the end of them all."""
    if how == "Ctrl+C":
        os.killpg(process.pid, signal.SIGINT)
    else:
        process.send_signal(getattr(signal, how))
    _, printed = process.communicate(timeout=120)
    return process.returncode, [line for line in printed.splitlines() if "INFO" not in line]


@pytest.mark.parametrize(("how", "code"), [("Ctrl+C", 130), ("SIGTERM", -15)])
def test_a_run(how, code):
    words = "app.py run hilp --case rts24 --set samples=9000000 --workers 2"
    with started([sys.executable, *words.split()]) as process:
        wait_for(lambda: has_workers(process))
        assert stop(process, how) == (code, [])


def visitor_of(port):
    with contextlib.suppress(requests.ConnectionError):
        return Visitor(f"http://127.0.0.1:{port}")


@pytest.mark.parametrize(
    ("server", "how"),
    [("local", "Ctrl+C"), ("local", "SIGTERM"), ("gunicorn", "SIGTERM")],
)
def test_a_server(tmp_path, server, how):
    port = free_port()
    command = local_command(port, tmp_path) if server == "local" else procfile_command(port)
    with started(
        command, RIDETHROUGH_DATA_DIR=str(tmp_path), RIDETHROUGH_PUBLIC_DEMO="1"
    ) as process:
        visitor = wait_for(lambda: visitor_of(port))
        with visitor.http:
            visitor.do("set_setting", "hilp/samples", 9_000_000)
            visitor.do("visit", "/extreme-outages")
            if not visitor.waiting:
                visitor.do("run")
            if available_cores() > 1:
                wait_for(lambda: has_workers(process))
            assert visitor.do("refresh").waiting
            assert stop(process, how) == (0, [])
