"""Tells the owner of a server without a password from anyone else who can reach its port.

The owner's key is a file in the private data folder. The address that the server prints carries
it, and the browser that opens that address keeps it as a cookie. Any other browser is a guest.

The address that the server opens by itself stands on the browser's command line, which every
account on the machine can read. So it carries another key, which works once, and only from a
program of the owner's account.
"""

import hashlib
import hmac
import re
import secrets
from contextlib import suppress
from pathlib import Path

import psutil
from flask import Flask, redirect, request
from werkzeug import Response

from components.server.guard import keep_cookie, workspace
from components.server.projects import Projects
from components.server.store import Disk
from engine.errors import InputError


def key_of(folder: Path) -> str:
    """The owner's key to a data folder. It is made anew if its file is missing or damaged."""
    path = folder / "work" / "owner.key"
    try:
        if not (path.exists() and re.fullmatch(rb"[\w-]{32}", path.read_bytes())):
            path.touch(mode=0o600)
            path.write_text(secrets.token_urlsafe(24))
        return path.read_text()
    except OSError as error:
        raise InputError(f"cannot use {folder} for data: {error}") from error


class Owner:
    def __init__(self, disk: Disk) -> None:
        self._disk = disk
        self.key = key_of(disk.folder)
        self._launch_key = ""
        # A browser sends a host's cookies to all its ports, where other folders may be served.
        self._cookie = "ridethrough-owner-" + hashlib.sha256(self.key.encode()).hexdigest()[:8]

    def new_launch_key(self) -> str:
        self._launch_key = secrets.token_urlsafe(24)
        return self._launch_key

    def is_asking(self) -> bool:
        """Whether the request that is being handled comes from a browser of the owner's."""
        return _matches(request.cookies.get(self._cookie, ""), self.key)

    def take_keys_at(self, server: Flask) -> None:
        """Make the server accept a key in an address, and turn it into the owner's cookie. Call it
        after `guard`."""
        server.before_request(self._exchange_key_for_cookie)

    def _exchange_key_for_cookie(self) -> Response | None:
        if request.method != "GET" or "key" not in request.args:
            return None
        # The key leaves the address bar, whether it is right or wrong.
        response = redirect(f"{request.script_root}/", 303)
        if self._accepts(request.args["key"]):
            keep_cookie(response, self._cookie, self.key)
            with suppress(InputError):  # a full disk must not shut the owner out
                Projects(self._disk.database, workspace()).take_over_guest_work()
        return response

    def _accepts(self, key: str) -> bool:
        if _matches(key, self._launch_key) and _is_from_this_account():
            self._launch_key = ""
            return True
        return _matches(key, self.key)


def _matches(given: str, key: str) -> bool:
    return bool(key) and hmac.compare_digest(given.encode(), key.encode())


def _is_from_this_account() -> bool:
    """Whether a program of the server's own account holds the other end of the connection."""
    caller = (request.remote_addr, int(request.environ.get("REMOTE_PORT", 0)))
    server_port = int(request.environ["SERVER_PORT"])
    account = psutil.Process().username()
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            if process.username() == account and any(
                connection.laddr == caller and connection.raddr[1:] == (server_port,)
                for connection in process.net_connections("tcp")
            ):
                return True
    return False
