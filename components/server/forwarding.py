"""Tells a request that came through a reverse proxy from one made on this machine.

Both arrive from loopback, and the proxy may have rewritten Host to match.
"""

from urllib.parse import urlsplit

from flask import Request

_PROXY_HEADERS = (
    "forwarded",
    "via",
    "x-forwarded-",
    "x-original-",
    "x-real-ip",
    "x-client-ip",
    "true-client-ip",
    "cf-connecting-ip",
)


def sign_of_proxy(request: Request) -> str:
    """What shows that a proxy passed the request on, in words. Empty if nothing does."""
    headers = request.headers
    for name, _ in headers:
        if name.lower().startswith(_PROXY_HEADERS):
            return f"it has the header {name}"
    # nginx with nothing but `proxy_pass` adds no header. The remaining signs are for that.
    if request.environ.get("SERVER_PROTOCOL") == "HTTP/1.0":
        return "it uses HTTP/1.0, which no browser does"
    from_a_browser = "Sec-Fetch-Mode" in headers
    if from_a_browser and "keep-alive" not in headers.get("Connection", "").lower():
        return "the browser's Connection header was changed on the way"
    page = headers.get("Origin") or headers.get("Referer")
    if page and headers.get("Sec-Fetch-Site") == "same-origin" and host_of(page) != request.host:
        return "the browser knows this server by another address"
    return ""


def host_of(address: str) -> str:
    """With its port, as in the Host header. Empty if the address is malformed."""
    try:
        return urlsplit(address).netloc
    except ValueError:
        return ""
