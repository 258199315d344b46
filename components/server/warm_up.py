"""Loads the solver behind a server that is already answering."""

import threading
import time
from collections.abc import Callable

import multiprocess
from flask import Flask, Response

from components.loading import loading
from components.server.background import starting_a_process
from engine.compiled import COMPILING, mark_of_compiling
from engine.sampling.processes import end_with
from engine.solver.load_shed.shed import warm_up
from engine.studies.catalogue import prepare

_MOST_WAITING = 4  # of the Procfile's 8 threads, so that /health always finds one
_FIRST_PAGE_SECONDS = 2.0
_STARTING = "Ridethrough is starting, which can take a minute. This page reloads by itself.\n"


def warm_up_behind(server: Flask, is_stopping: Callable[[], bool]) -> None:
    """Load the solver in a thread, and make requests wait until it is ready. Call it after `guard`,
    which answers /health without waiting."""
    ready = threading.Event()
    places = threading.Semaphore(_MOST_WAITING)

    def load() -> None:
        try:
            _load_solver(is_stopping)
        finally:
            ready.set()

    @server.before_request
    def wait_for_solver() -> Response | None:
        if ready.is_set():
            return None
        if places.acquire(blocking=False):
            # A server that stops waits for its requests, so they must not wait for it in turn.
            while not is_stopping():
                if ready.wait(0.2):
                    return None
        return Response(_STARTING, 503, {"Retry-After": "5", "Refresh": "5"}, mimetype="text/plain")

    threading.Thread(target=load, daemon=True).start()


def load_in_the_background() -> bool:
    """Load the solver in a thread, for the local command. Returns True if it must be compiled
    first, in which case the plain solver answers until then."""

    def load() -> None:
        try:
            if COMPILING.is_set():
                _compile_elsewhere()
        finally:
            COMPILING.clear()
        warm_up()
        time.sleep(_FIRST_PAGE_SECONDS)  # which needs none of the hazards' compiled code
        prepare()

    if is_first := not mark_of_compiling().exists():
        COMPILING.set()
    threading.Thread(target=load, daemon=True).start()
    return is_first


def _compile_elsewhere() -> None:
    """Compile in another process, since this one would never give back the compiler's 350 MB."""
    compiler = multiprocess.get_context("spawn").Process(target=_compile, daemon=True)
    with starting_a_process():
        compiler.start()
    compiler.join()


def _load_solver(is_stopping: Callable[[], bool]) -> None:
    if not mark_of_compiling().exists():
        _compile_elsewhere()
    if not is_stopping():
        with loading("solver"):
            prepare()


def _compile() -> None:
    end_with(multiprocess.parent_process())
    prepare()
