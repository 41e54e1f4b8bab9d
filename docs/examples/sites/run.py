#!/usr/bin/env python3
"""run.py [FOLDER] keeps three web servers running on the loopback address, until Ctrl-C.

It only tells `adr watch` what is running. That plans the repairs, and has enact.py do them.
The sites and the journal go in FOLDER, or else in a temporary one.
"""
import contextlib
import fcntl
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.dont_write_bytecode = True
import serve

HERE = Path(__file__).resolve().parent
SITES = ["blog", "shop", "wiki"]


def adr():
    """The command: $ADR, or the one on the PATH, or else that of this clone."""
    found = os.environ.get("ADR") or shutil.which("adr")
    manifest = HERE.parents[2] / "Cargo.toml"
    return [found] if found else ["cargo", "run", "--release", "--manifest-path", manifest, "--"]


def ask(watch, line, folder):
    """Sends one line, and shows the repairs up to its answer."""
    print(line, file=watch.stdin, flush=True)
    for answer in map(json.loads, watch.stdout):
        for step in answer.get("steps", []):
            print(f"seen:   {step}")
        for action in answer.get("failed", []):
            print(f"failed: {action['step']}")
        for action in answer.get("actions", []):
            server = serve.running(folder / action["added"][0]["nodes"][0])
            where = " (process {pid}, http://127.0.0.1:{port}/)".format(**server) if server else ""
            print(f"done:   {action['step']}{where}")
        if not answer.get("unprompted"):
            return
    sys.exit("adr watch has ended")


def supervise(folder):
    # Every server ends when this lock is let go, however this process ends.
    lock = open(folder / "supervisor.lock", "w")
    fcntl.flock(lock, fcntl.LOCK_EX)
    for site in SITES:
        serve.install(folder / site)
    print(f"Kill a server, and it is back. Delete {folder}/SITE/index.html first, and its restart fails.")
    options = ["--json", "--journal", folder / "journal.adr", "--enact", HERE / "enact.py"]
    with subprocess.Popen(
        [*adr(), "watch", HERE / "sites.adr", *options],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**os.environ, "SITES": str(folder), "PYTHONDONTWRITEBYTECODE": "1"},
        text=True,
    ) as watch:
        # It first repairs what is broken at the start. A snapshot from before that would be stale.
        ask(watch, "state", folder)
        while True:
            servers = ((site, serve.running(folder / site)) for site in SITES)
            edges = (f"{server['name']}: Server({site})" for site, server in servers if server)
            ask(watch, f"observe Server {{ {', '.join(edges)} }}", folder)
            time.sleep(0.2)


if __name__ == "__main__":
    sys.stdout.reconfigure(line_buffering=True)
    with contextlib.suppress(KeyboardInterrupt), tempfile.TemporaryDirectory() as temporary:
        folder = Path(sys.argv[1] if len(sys.argv) > 1 else temporary).resolve()
        folder.mkdir(exist_ok=True)
        supervise(folder)
