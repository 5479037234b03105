"""What the plant's tests share: a plant in a database of its own for each test, and its stations."""

import atexit
import contextlib
import functools
import itertools
import json
import shutil
import sqlite3
import subprocess
import unittest
from typing import Any

from postgres import HOST, PATIENCE_S, Relay, Server, wait_for
from station import EPC, GTIN, Station

COUNTER = f"(01){GTIN}"
ROLES = ["line1", "line2", "line3", "line4"]
LISTED = EPC + "[serial]\nsource = list\n"

numbers = itertools.count(1)


class Line(Station):
    """A station that finds its password in ~/.pgpass."""

    def __init__(self, server: Server, role: str) -> None:
        super().__init__()
        self.role = role
        self.env = {name: value for name, value in self.env.items() if not name.startswith(("PG", "TAGMILL_"))}
        self.env["TAGMILL_PLANT_WAIT"] = str(PATIENCE_S)
        self.write(".pgpass", f"{HOST}:*:*:*:{server.password}\n")
        (self.home / ".pgpass").chmod(0o600)

    def plant(self, *args: str, status: int = 0) -> str:
        """Both outputs of `tagmill plant`."""
        process = self.start("plant", *args, *([] if args[0] in ("init", "recover") else ["--db", "s.db"]))
        text = b"".join(process.communicate()).decode()
        assert process.returncode == status, (args, process.returncode, text)
        return text

    def encode(self, batch: str, count: int, *args: str, recipe: str = EPC, sim: str = "", status: int = 0) -> str:
        """Runs a batch on a roll of its own, and gives the messages."""
        path = self.write(f"{batch}.recipe", f"[recipe]\nname = Test labels\n{recipe}")
        reader = f"sim:nur?timing=none&{sim or f'seed={next(numbers)}'}"
        options = ["--batch", batch, "--reader", reader, "--count", str(count), "--idle-timeout", "60"]
        return self.call("run", path, *options, *args, status=status)[1]

    def encode_list(self, batch: str, serials: range, status: int = 0) -> str:
        path = self.write(f"{batch}.csv", "serial\n" + "".join(f"{serial}\n" for serial in serials))
        return self.encode(batch, len(serials), "--data", path, recipe=LISTED, status=status)

    def serials(self, batch: str | None = None) -> list[int]:
        rows = self.sql(
            "SELECT serial FROM record JOIN batch ON batch.id = batch WHERE serial IS NOT NULL "
            "AND name = coalesce(?, name) ORDER BY record.id",
            batch,
        )
        return [serial for (serial,) in rows]

    def count(self, batch: str) -> int:
        return sum(good for (good,) in self.sql("SELECT good FROM batch WHERE name = ?", batch))

    def leases(self) -> list[tuple[int, int]]:
        return self.sql("SELECT first, last FROM lease WHERE state = 'live' ORDER BY first")

    def copy_disk_to(self, other: "Line") -> None:
        """Over its files, so that they keep their inodes; the database as of one moment."""
        shutil.copytree(self.home, other.home, dirs_exist_ok=True, ignore=shutil.ignore_patterns("s.db", "s.db-[ws]*"))
        with self.hold_open() as source, contextlib.closing(sqlite3.connect(other.home / "s.db")) as target:
            source.backup(target)


class Run:
    """`tagmill run` in the background. It handles as many labels as it is fed."""

    def __init__(self, line: Line, batch: str, reader: str, *args: str, recipe: str = EPC) -> None:
        self.line, self.batch = line, batch
        self.log = line.home / f"run-{next(numbers)}.log"
        path = line.write(f"{batch}.recipe", f"[recipe]\nname = Test labels\n{recipe}")
        options = f"--db s.db --batch {batch} --trigger key --pass-output 1 --fail-output 2".split()
        with self.log.open("wb") as log:
            streams = {"stdin": subprocess.PIPE, "stdout": log, "stderr": log, "bufsize": 0}
            self.process = line.start("run", path, "--reader", reader, *options, *args, **streams)

    def feed(self, labels: int) -> None:
        with contextlib.suppress(BrokenPipeError):
            self.process.stdin.write(b"\n" * labels)

    def wait_until(self, condition: Any, what: str) -> None:
        wait_for(lambda: self.process.poll() is not None or condition(), what)
        assert condition(), (what, self.log.read_text())

    def reach(self, good: int) -> None:
        self.wait_until(lambda: self.line.count(self.batch) >= good, f"{good} good tags")

    def make(self, labels: int) -> None:
        good = self.line.count(self.batch) + labels
        self.feed(labels)
        self.reach(good)

    def hear(self, text: str) -> None:
        self.wait_until(lambda: text in self.log.read_text(), text)

    def end(self, status: int) -> str:
        wait_for(lambda: self.process.poll() is not None, "the run's end")
        assert self.process.returncode == status, self.log.read_text()
        return self.log.read_text()

    def stop(self) -> str:
        self.process.terminate()
        return self.end(1)

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()
        self.process.stdin.close()


@functools.cache
def get_server() -> Server:
    """With the roles, and a plant that each test copies."""
    server = Server()
    atexit.register(server.close)
    server.start()
    roles = "".join(f"CREATE ROLE {role} LOGIN PASSWORD '{server.password}';" for role in [*ROLES, "owner", "guest"])
    server.sql(roles + "CREATE DATABASE model OWNER owner;")
    owner = Line(server, "owner")
    with owner.directory:
        owner.plant("init", server.connection("model", "owner"), *(f"--admit={role}" for role in ROLES))
    return server


class PlantTest(unittest.TestCase):
    def setUp(self) -> None:
        self.server = get_server().start()
        self.database = f"plant{next(numbers)}"
        self.server.sql(f"CREATE DATABASE {self.database} OWNER owner TEMPLATE model STRATEGY file_copy")

    def sql(self, script: str) -> list[str]:
        return self.server.sql("SET search_path = tagmill;" + script, self.database)

    def new_line(self, role: str) -> Line:
        line = Line(self.server, role)
        self.addCleanup(line.directory.cleanup)
        return line

    def connection(self, role: str, port: int | None = None) -> str:
        return self.server.connection(self.database, role, port)

    def join(self, role: str, block: int = 100, line: Line | None = None, status: int = 0) -> Line:
        """The station reaches the server through `line.relay`."""
        line = line or self.new_line(role)
        line.relay = Relay(self.server)
        self.addCleanup(line.relay.close)
        line.joined = line.plant("join", self.connection(role, line.relay.port), f"--block={block}", status=status)
        return line

    def begin(self, line: Line, batch: str, *args: str, reader: str = "", recipe: str = EPC) -> Run:
        run = Run(line, batch, reader or f"sim:nur?timing=none&seed={next(numbers)}", *args, recipe=recipe)
        self.addCleanup(run.kill)
        return run

    def assert_distinct(self, *lines: Line) -> None:
        serials = [serial for line in lines for serial in line.serials()]
        self.assertEqual(len(serials), len(set(serials)))
        self.assertEqual(self.sql("SELECT count(*) FROM clash"), ["0"])

    def assert_plant_has_all(self, *lines: Line) -> None:
        """Record for record, through the plant-wide report."""
        for line in lines:
            line.plant("sync")
        everything = ["--from", "2000-01-01"]
        expected = [
            tag | {"batch": f"{line.role}/{tag['batch']}"} for line in lines for tag in line.json(*everything)["tags"]
        ]
        report = lines[0].json("--plant", *everything)
        self.assertEqual(sorted(map(json.dumps, report["tags"])), sorted(map(json.dumps, expected)))
        for outcome in "good", "rejected", "interrupted":
            total = sum(line.sql(f"SELECT coalesce(sum({outcome}), 0) FROM batch")[0][0] for line in lines)
            self.assertEqual(report["totals"][outcome], total)
        trail = sum(line.sql("SELECT count(*) FROM audit")[0][0] for line in lines)
        self.assertEqual(self.sql("SELECT count(*) FROM audit"), [str(trail)])
