"""serve.py SITE NAME serves the page in the folder SITE on the loopback address.

It ends when a newer server claims the site, or the supervisor is gone. So nothing needs to be killed.
"""
import fcntl
import json
import os
import socketserver
import sys
from http.server import BaseHTTPRequestHandler
from pathlib import Path


def install(site):
    site.mkdir(exist_ok=True)
    (site / "index.html").write_text(f"<h1>The {site.name}</h1>\n")


def running(site):
    """The name, process and port of the site's server, if it has one."""
    return read(site / "server.json") if is_locked(site / "server.lock") else None


def read(path):
    try:
        return json.loads(path.read_text())
    except (OSError, ValueError):
        return None


def is_locked(path):
    try:
        with open(path) as file:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False


class Server(socketserver.ThreadingTCPServer):
    allow_reuse_address = daemon_threads = True
    timeout = 0.1


def serve(site, name):
    try:
        page = (site / "index.html").read_bytes()
    except OSError:
        sys.exit(f"{name}: the {site.name} has no index.html")

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Type", "text/html")
            self.end_headers()
            self.wfile.write(page + f"<p>served by {name}</p>\n".encode())

        def log_message(self, *_):
            pass

    (site / "claim.json").write_text(json.dumps(name))
    lock = open(site / "server.lock", "w")
    fcntl.flock(lock, fcntl.LOCK_EX)
    # The system picks a site's port once, and its later servers keep it.
    port = (read(site / "server.json") or {}).get("port", 0)
    server = Server(("127.0.0.1", port), Handler)
    about = {"name": name, "pid": os.getpid(), "port": server.server_address[1]}
    (site / "server.json").write_text(json.dumps(about))
    print("ready", flush=True)
    while read(site / "claim.json") == name and is_locked(site.parent / "supervisor.lock"):
        server.handle_request()
    server.server_close()


if __name__ == "__main__":
    serve(Path(sys.argv[1]), sys.argv[2])
