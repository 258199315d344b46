"""A small reverse proxy on loopback, in front of a server of the test's own."""

import contextlib
import http.client
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


@contextlib.contextmanager
def proxy_to(port, prefix="", strips=False, version="1.1", adds=None):
    """Like nginx, it rewrites Host and drops Connection. Nothing is found outside the prefix."""

    class Upstream(http.client.HTTPConnection):
        _http_vsn_str = f"HTTP/{version}"

    class Handler(BaseHTTPRequestHandler):
        def forward(self):
            if not f"{self.path}/".startswith(f"{prefix}/"):
                self.send_error(404)
                return
            path = self.path.removeprefix(prefix) if strips else self.path
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            headers = {
                name: value
                for name, value in self.headers.items()
                if name.lower() not in ("host", "connection")
            }
            with contextlib.closing(Upstream("127.0.0.1", port, timeout=240)) as upstream:
                upstream.request(self.command, path or "/", body or None, headers | (adds or {}))
                answer = upstream.getresponse()
                content = answer.read()
            with contextlib.suppress(ConnectionError):  # the browser has moved on
                self.send_response_only(answer.status)
                for name, value in answer.getheaders():
                    if name.lower() not in ("connection", "transfer-encoding"):
                        self.send_header(name, value)
                self.end_headers()
                self.wfile.write(content)

        do_GET = do_POST = forward

        def log_message(self, *_):
            pass

    class Server(ThreadingHTTPServer):
        request_queue_size = 64

    with Server(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}{prefix}"
        finally:
            server.shutdown()
