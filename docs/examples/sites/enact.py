#!/usr/bin/env python3
"""Does one action of `adr watch --enact`, and exits with 0 if it worked."""
import json
import os
import subprocess
import sys
from pathlib import Path

import serve

action = json.load(sys.stdin)
for edge in action["added"]:
    if edge["type"] != "Server":
        continue
    site = Path(os.environ["SITES"], edge["nodes"][0])
    # After a crash of `adr watch`, the same action may come again.
    if (serve.running(site) or {}).get("name") == edge["name"]:
        continue
    if action["by"] == "reinstall":
        serve.install(site)
    server = subprocess.Popen([sys.executable, serve.__file__, site, edge["name"]], stdout=subprocess.PIPE)
    if server.stdout.readline() != b"ready\n":
        sys.exit(1)
