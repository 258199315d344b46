"""The local command's sockets."""

import socket
from contextlib import ExitStack


def bound_sockets(host: str, port: int) -> list[socket.socket]:
    """One for each address of the host. Raises OSError if another program has the port.

    waitress would bind with SO_REUSEADDR, which on Windows lets two servers share a port.
    """
    addresses = socket.getaddrinfo(
        None if host == "*" else host.strip("[]"),
        port,
        type=socket.SOCK_STREAM,
        flags=socket.AI_PASSIVE,
    )
    # Elsewhere SO_REUSEADDR only allows a restart while the last connections are closing.
    sharing = getattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_REUSEADDR)
    sockets = []
    with ExitStack() as close_on_failure:
        for family, kind, _, _, address in dict.fromkeys(addresses):
            listener = close_on_failure.enter_context(socket.socket(family, kind))
            listener.setsockopt(socket.SOL_SOCKET, sharing, 1)
            if family == socket.AF_INET6:
                listener.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, 1)
            listener.bind(address)
            sockets.append(listener)
        close_on_failure.pop_all()
    return sockets
