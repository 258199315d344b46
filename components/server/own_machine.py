"""Tells a planner's own machine from a server that people share."""

from flask import request

from components.server.guard import Access, is_loopback

_PROXY_HEADERS = ("forwarded", "x-forwarded-", "x-real-ip", "via")


def on_own_machine(access: Access) -> bool:
    """Whether the request in hand may see every project in the data folder, whatever its cookie."""
    if not access.local or access.password or access.public:
        return False
    proxied = any(name.lower().startswith(_PROXY_HEADERS) for name, _ in request.headers)
    return is_loopback(request.remote_addr or "") and not proxied
