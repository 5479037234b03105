"""A PostgreSQL server of our own, in a temporary folder and on a free loopback port.

It has no Unix socket, and every role needs a password. PostgreSQL refuses to run as root, so for
root it runs as "nobody". It dies with the program that started it.
"""

import contextlib
import ctypes
import os
import pwd
import secrets
import select
import shutil
import signal
import socket
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

HOST = "127.0.0.1"
ADMIN = "admin"
PATIENCE_S = 120
PR_SET_PDEATHSIG = 1

Result = TypeVar("Result")


def find_programs() -> Path:
    """Debian keeps the server's programs off the path."""
    found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), key=lambda path: float(path.parts[-3]))
    initdb = found[-1] if found else shutil.which("initdb")
    if initdb is None:
        raise SystemExit("PostgreSQL is not installed; 'tools/install-dependencies test' installs it")
    return Path(initdb).resolve().parent


def clean_environment() -> dict[str, str]:
    return {name: value for name, value in os.environ.items() if not name.startswith("PG")}


def wait_for(condition: Callable[[], Result], what: str) -> Result:
    deadline = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.02)
    return result


class Server:
    """With an `original`, it starts as a standby that holds what that has now, and gets no more."""

    def __init__(self, original: "Server | None" = None, is_durable: bool = False, parent: Path | None = None) -> None:
        self.programs = find_programs()
        self.directory = tempfile.TemporaryDirectory(prefix="tagmill-postgres-", dir=parent)
        self.folder = Path(self.directory.name)
        self.data = self.folder / "data"
        self.password = original.password if original else secrets.token_hex(12)
        self.settings = ["unix_socket_directories=", f"listen_addresses={HOST}", "dynamic_shared_memory_type=mmap"]
        self.settings += [] if is_durable else ["fsync=off", "shared_buffers=16MB"]
        self.process: subprocess.Popen[bytes] | None = None
        # Bound and never listening, it keeps the port ours while the server is down.
        self.reservation = socket.socket()
        self.reservation.bind((HOST, 0))
        self.reservation.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self.port = self.reservation.getsockname()[1]
        self.account: dict[str, Any] = {}
        if os.geteuid() == 0:
            nobody = pwd.getpwnam("nobody")
            self.account = {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
        self.own(self.folder)
        if original is None:
            secret = self.write("password", self.password)
            options = "--no-sync --encoding=UTF8 --locale=C --auth=scram-sha-256"
            options += "" if is_durable else " --wal-segsize=1"
            self.tool("initdb", *options.split(), "-U", ADMIN, "--pwfile", secret, self.data)
        else:
            self.tool("pg_basebackup", "--no-sync", "--checkpoint=fast", "-D", self.data, "-d", original.connection())
            self.write("data/standby.signal", "")

    def own(self, path: Path) -> None:
        if self.account:
            os.chown(path, self.account["user"], self.account["group"])

    def write(self, name: str, text: str) -> Path:
        path = self.folder / name
        path.write_text(text)
        path.chmod(0o600)
        self.own(path)
        return path

    def tool(self, name: str, *args: object, check: bool = True, **options: Any) -> subprocess.CompletedProcess[str]:
        env = clean_environment() | {"PGPASSWORD": self.password, "HOME": str(self.folder), "LC_ALL": "C"}
        command = [self.programs / name, *map(str, args)]
        options |= self.account
        done = subprocess.run(command, env=env, cwd=self.folder, capture_output=True, text=True, **options)
        assert done.returncode == 0 or not check, (name, done.stderr)
        return done

    def connection(self, database: str = "postgres", role: str = ADMIN, port: int | None = None) -> str:
        return f"host={HOST} port={port or self.port} dbname={database} user={role} connect_timeout={PATIENCE_S}"

    def psql(self, script: str, *where: str, check: bool = True) -> subprocess.CompletedProcess[str]:
        return self.tool("psql", "-XAtq", "-vON_ERROR_STOP=1", self.connection(*where), input=script, check=check)

    def sql(self, script: str, *where: str) -> list[str]:
        return self.psql(script, *where).stdout.splitlines()

    def is_ready(self) -> bool:
        with contextlib.suppress(OSError, IndexError, ValueError):
            lines = (self.data / "postmaster.pid").read_text().split("\n")
            return lines[0] == str(self.process.pid) and lines[7].strip() in ("ready", "standby")
        return False

    def try_start(self) -> bool:
        command = [self.programs / "postgres", "-D", self.data, "-p", str(self.port)]
        command += [f"--{setting}" for setting in self.settings]
        prctl = ctypes.CDLL(None).prctl
        with open(self.folder / "log", "ab") as log:
            self.process = subprocess.Popen(
                command,
                env=clean_environment(),
                cwd=self.folder,
                stdout=log,
                stderr=log,
                preexec_fn=lambda: prctl(PR_SET_PDEATHSIG, signal.SIGQUIT),
                **self.account,
            )
        wait_for(lambda: self.process.poll() is not None or self.is_ready(), "the server to start")
        return self.process.poll() is None

    def start(self) -> "Server":
        """After a kill it fails until the old server's processes have all noticed."""
        if self.process is None or self.process.poll() is not None:
            wait_for(self.try_start, f"a server in {self.folder}")
        return self

    def stop(self, how: signal.Signals = signal.SIGINT) -> None:
        if self.process is not None:
            self.process.send_signal(how)
            self.process.wait()

    def kill(self) -> None:
        """As a power cut would, with the processes that serve its connections."""
        pid = self.process.pid
        children = Path(f"/proc/{pid}/task/{pid}/children")
        self.process.send_signal(signal.SIGSTOP)
        for child in children.read_text().split() if children.exists() else []:
            with contextlib.suppress(ProcessLookupError):
                os.kill(int(child), signal.SIGKILL)
        self.stop(signal.SIGKILL)

    def promote(self) -> None:
        self.sql("SELECT pg_promote()")

    def close(self) -> None:
        self.stop(signal.SIGQUIT)
        self.reservation.close()
        self.directory.cleanup()


class Relay:
    """Stands between a station and a server, as a network that can fail.

    `mode` is "open"; "cut", which hangs up; "silent", which swallows everything; or "deaf", which
    hangs up in place of passing on the answer to an exchange that the server has committed.
    """

    def __init__(self, server: Server) -> None:
        self.server = server
        self.mode = "open"
        self.lost_answers = 0
        self.listener = socket.create_server((HOST, 0))
        self.port = self.listener.getsockname()[1]
        threading.Thread(target=self.accept, daemon=True).start()

    def accept(self) -> None:
        with contextlib.suppress(OSError):
            while True:
                threading.Thread(target=self.serve, args=(self.listener.accept()[0],), daemon=True).start()

    def serve(self, station: socket.socket) -> None:
        with contextlib.suppress(OSError), station, socket.create_connection((HOST, self.server.port)) as server:
            for end in station, server:
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while self.mode != "cut":
                source = select.select([station, server], [], [])[0][0]
                data = source.recv(1 << 16)
                if self.mode == "deaf" and source is server and b'"verdict"' in data:
                    self.lost_answers += 1
                    return
                if not data or self.mode == "cut":
                    return
                if self.mode != "silent":
                    (server if source is station else station).sendall(data)

    def close(self) -> None:
        self.listener.shutdown(socket.SHUT_RDWR)
        self.listener.close()
