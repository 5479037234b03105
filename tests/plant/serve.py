"""A server with an empty database "plant", for tests in C. It lasts until its input ends.

It prints its port, and writes the password of the roles owner, line1 and line2 to the password
file that its argument names.
"""

import contextlib
import sys
from pathlib import Path

from postgres import HOST, Server

with contextlib.closing(Server()) as server:
    server.start()
    roles = "".join(f"CREATE ROLE {role} LOGIN PASSWORD '{server.password}';" for role in ("owner", "line1", "line2"))
    server.sql(roles + "CREATE DATABASE plant OWNER owner")
    passwords = Path(sys.argv[1])
    passwords.touch(0o600)
    passwords.write_text(f"{HOST}:{server.port}:*:*:{server.password}\n")
    print(server.port, flush=True)
    sys.stdin.read()
