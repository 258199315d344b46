"""Who may use the server: the checks on every request, and each browser's workspace."""

import hmac
import ipaddress
import logging
import os
import re
import secrets
import time
from dataclasses import dataclass

import werkzeug
from flask import Flask, Response, g, request

from components.server.forwarding import host_of, sign_of_proxy
from engine.limits import MOST_UPLOAD_BYTES

PASSWORD, PUBLIC_DEMO = "RIDETHROUGH_PASSWORD", "RIDETHROUGH_PUBLIC_DEMO"
UNGUARDED = (
    f"Ridethrough will not serve others without a password. Set {PASSWORD}, or for a public demo "
    f"{PUBLIC_DEMO}=1"
)
_COOKIE, _COOKIE_SECONDS = "ridethrough-workspace", 400 * 86_400
_HEADERS = {
    "Content-Security-Policy": "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
}
log = logging.getLogger("ridethrough")


def is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


@dataclass(frozen=True)
class Access:
    local: bool  # listening on loopback only
    password: str
    public: bool

    @classmethod
    def from_environment(cls, local: bool) -> "Access":
        return cls(
            local,
            os.environ.get(PASSWORD, ""),
            os.environ.get(PUBLIC_DEMO, "").lower() in ("1", "true", "yes"),
        )

    @property
    def refuses(self) -> bool:
        return not (self.local or self.password or self.public)

    @property
    def is_personal(self) -> bool:
        """Whether it is one person's server, with no password. owner.py tells who that is."""
        return self.local and not self.password and not self.public


def workspace() -> str:
    """The workspace of the browser whose request is being handled."""
    return str(g.workspace)


def keep_cookie(response: werkzeug.Response, name: str, value: str) -> None:
    secure = request.is_secure or request.headers.get("X-Forwarded-Proto") == "https"
    response.set_cookie(name, value, _COOKIE_SECONDS, httponly=True, samesite="Lax", secure=secure)


def _refusal(status: int, reason: str, **headers: str) -> Response:
    if status != 401 or request.authorization:
        log.warning(
            "Refused %s %r from %s: %s", request.method, request.path, request.remote_addr, reason
        )
    return Response(reason + ".\n", status, headers, mimetype="text/plain")


def _is_from_another_site() -> bool:
    if site := request.headers.get("Sec-Fetch-Site"):  # sent over HTTPS and to loopback only
        return site not in ("same-origin", "none")
    origin = request.headers.get("Origin")
    own_hosts = (request.host, request.headers.get("X-Forwarded-Host", request.host))
    return origin is not None and host_of(origin) not in own_hosts


def guard(server: Flask, access: Access) -> None:
    """Add the checks to the server. Call it before Dash adds its own hooks, so that these run first."""
    server.config["MAX_CONTENT_LENGTH"] = MOST_UPLOAD_BYTES * 3 // 2  # files come as base64

    @server.before_request
    def admit() -> Response | None:
        g.began = time.perf_counter()
        if access.refuses:
            return _refusal(503, UNGUARDED)
        # A web page elsewhere can point its own name at this machine, but cannot fake the Host.
        host = re.sub(r":\d*$", "", request.host.lower()).strip("[]")
        if access.is_personal and not is_loopback(host):
            return _refusal(403, f"This server answers only to localhost. {UNGUARDED}")
        if request.path == "/health":
            return Response("ok\n", mimetype="text/plain")
        if access.is_personal and (sign := sign_of_proxy(request)):
            return _refusal(403, f"This request came through a proxy: {sign}. {UNGUARDED}")
        given = (request.authorization and request.authorization.password) or ""
        if access.password and not hmac.compare_digest(given.encode(), access.password.encode()):
            time.sleep(0.25 * bool(given))  # slows guessing
            return _refusal(
                401,
                "The password is missing or wrong",
                **{"WWW-Authenticate": 'Basic realm="Ridethrough", charset="UTF-8"'},
            )
        if request.method == "POST" and _is_from_another_site():
            return _refusal(403, "Requests from other sites are not accepted")
        known = request.cookies.get(_COOKIE, "")
        g.workspace = (
            known if re.fullmatch(r"[\w-]{32}", known, re.ASCII) else secrets.token_urlsafe(24)
        )
        return None

    @server.after_request
    def finish(response: Response) -> Response:
        response.headers.update(_HEADERS)
        if "workspace" in g and (response.mimetype == "text/html" or request.method == "POST"):
            response.headers["Cache-Control"] = "no-store"
            keep_cookie(response, _COOKIE, g.workspace)
        if (seconds := time.perf_counter() - g.get("began", time.perf_counter())) > 5:
            log.info("%s %s took %.1f s", request.method, request.path, seconds)
        return response
