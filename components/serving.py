"""Serve the dashboard: with waitress for the local command, or under gunicorn."""

import logging
import os
import threading
import webbrowser
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import waitress
from flask import Flask

from components.dashboard import create_dashboard
from components.loading import loading
from components.server.background import ForkServer
from components.server.guard import UNGUARDED, Access, is_loopback
from components.server.logs import log_to_terminal
from components.server.owner import Owner
from components.server.ports import bound_sockets
from components.server.prefix import chosen_prefix
from components.server.store import default_folder, open_disk
from components.server.warm_up import load_in_the_background, warm_up_behind
from components.signals import stop_serving_on_signals, watch_for_stop
from engine.compiled import COMPILING
from engine.errors import InputError
from engine.studies.catalogue import prepare

_SCHEDULER = "RIDETHROUGH_SCHEDULER"


def hosted_server() -> Flask:
    log_to_terminal()
    access = Access.from_environment(local=False)
    if access.refuses:
        logging.getLogger("ridethrough").error(UNGUARDED)
    application = create_dashboard(
        default_folder(), access, os.environ.get(_SCHEDULER), chosen_prefix()
    )
    load_pages()
    if is_stopping := watch_for_stop():
        warm_up_behind(application, is_stopping)
    else:  # as under --preload, where the workers are yet to be forked and would lose the thread
        _load_solver()
    application.before_request(ForkServer().keep_ready)
    return application


def serve(
    host: str,
    port: int,
    folder: Path | None,
    open_browser: bool,
    scheduler: str | None,
    prefix: str | None,
) -> None:
    log_to_terminal()
    access = Access.from_environment(local=is_loopback(host))
    if access.refuses:
        raise InputError(UNGUARDED)
    prefix = chosen_prefix(prefix)
    folder = (folder or default_folder()).resolve()
    owner = Owner(open_disk(folder)) if access.is_personal else None
    application = create_dashboard(
        folder, access, scheduler or os.environ.get(_SCHEDULER), prefix, owner
    )
    jobs = ForkServer()
    application.before_request(lambda: None if COMPILING.is_set() else jobs.keep_ready())
    with _listening_on(host, port):
        sockets = bound_sockets(host, port)
    print("Starting Ridethrough.", flush=True)
    if load_in_the_background():
        print(
            "The first start compiles the solver. For about a minute, answers are slower.",
            flush=True,
        )
    with _listening_on(host, port):
        server = waitress.create_server(
            application,
            sockets=sockets,
            threads=8,
            clear_untrusted_proxy_headers=False,  # the guard must see them
            max_request_body_size=application.config["MAX_CONTENT_LENGTH"],
        )
    shown = {"0.0.0.0": "127.0.0.1", "::": "[::1]"}.get(host, f"[{host}]" if ":" in host else host)
    address = f"http://{shown}:{sockets[0].getsockname()[1]}{prefix}"
    stop_serving_on_signals()
    printed = f"{address}/?key={owner.key}" if owner else address
    print(f"Ridethrough is at {printed}  (Ctrl+C stops it)", flush=True)
    if owner:
        print("That address opens your projects, so keep it to yourself.", flush=True)
    if open_browser:
        launched = f"{address}/?key={owner.new_launch_key()}" if owner else address
        threading.Thread(target=webbrowser.open, args=[launched], daemon=True).start()
    threading.Thread(target=load_pages, daemon=True).start()
    server.run()


def load_pages() -> None:
    """The local command does this once it listens, while the browser loads its own scripts."""
    with loading("pages"):
        from components import respond  # noqa: F401


@contextmanager
def _listening_on(host: str, port: int) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError) as error:
        raise InputError(f"cannot listen on {host}:{port} ({error}); try another --port") from error


def _load_solver() -> None:
    print("Starting Ridethrough.", flush=True)
    patience = threading.Timer(
        4, print, ["The first start compiles the solver, which takes a while."], {"flush": True}
    )
    patience.daemon = True
    patience.start()
    with loading("solver"):
        prepare()
    patience.cancel()
