"""A small reverse proxy on loopback, which like JupyterHub's shows a server under a path, websockets included."""

import contextlib
import socket
import socketserver
import threading

NAME = "hub.localhost"
"""Chromium takes every such name for loopback, without asking anybody."""


def _copy(read, target):
    with contextlib.suppress(OSError):
        while data := read(1 << 16):
            target.sendall(data)
    with contextlib.suppress(OSError):
        target.shutdown(socket.SHUT_WR)


@contextlib.contextmanager
def proxy(port, prefix, *, strips_prefix=True, rewrites_host=False, front_page="", paths=None):
    """Yields its own root address. `front_page` is served outside the prefix; `paths` collects what it passes on."""

    class Relay(socketserver.StreamRequestHandler):
        def handle(self):
            head = []
            while line := self.rfile.readline().decode("latin-1").strip():
                head.append(line)
            if not head:
                return
            method, path, version = head[0].split()
            if not path.startswith(prefix):
                self.wfile.write(f"HTTP/1.0 200 OK\r\nContent-Type: text/html\r\n\r\n{front_page}".encode())
                return
            if paths is not None:
                paths.append(path.removeprefix(prefix))
            headers = {name.lower(): value for name, value in (line.split(": ", 1) for line in head[1:])}
            headers |= {} if "upgrade" in headers else {"connection": "close"}
            headers |= {"host": f"127.0.0.1:{port}"} if rewrites_host else {}
            path = "/" + path.removeprefix(prefix) if strips_prefix else path
            lines = [f"{method} {path} {version}", *(f"{name}: {value}" for name, value in headers.items()), "", ""]
            with socket.create_connection(("127.0.0.1", port)) as behind:
                behind.sendall("\r\n".join(lines).encode("latin-1"))
                sending = threading.Thread(target=_copy, args=(self.rfile.read1, behind), daemon=True)
                sending.start()
                _copy(behind.recv, self.connection)
                sending.join()

    class Server(socketserver.ThreadingTCPServer):
        daemon_threads = True
        request_queue_size = 128  # the page asks for some hundred scripts at once

    with Server(("127.0.0.1", 0), Relay) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://{NAME}:{server.server_address[1]}"
        finally:
            server.shutdown()
