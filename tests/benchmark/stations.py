"""The section on a plant, with a PostgreSQL server that syncs every commit to a disk."""

import functools
import multiprocessing
import os
import shutil
import sqlite3
import sys
import time
from argparse import Namespace
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from pathlib import Path

import records
import rig
from rig import NUR_RETAIL

sys.path.append(str(rig.ROOT / "tests/plant"))
import postgres  # noqa: E402

LINES = 4
HISTORY_RECORDS = 50_000
FLAT_OUT_TAGS = 2000
STEADY_TAGS = 150  # enough that the first exchange of each connection counts for little
EXCHANGE_INTERVAL_S = 2


class Plant:
    def __init__(self, stack: ExitStack) -> None:
        self.folder = stack.enter_context(rig.scratch(rig.ROOT / "build"))
        self.server = stack.enter_context(closing(postgres.Server(is_durable=True, parent=Path("/var/tmp")))).start()
        self.relay = stack.enter_context(closing(postgres.Relay(self.server)))
        self.passwords = self.folder / "pgpass"
        self.passwords.touch(0o600)
        self.passwords.write_text(f"{postgres.HOST}:*:*:*:{self.server.password}\n")
        roles = [f"line{n}" for n in range(LINES + 1)]
        self.server.sql("".join(f"CREATE ROLE {role} LOGIN PASSWORD '{self.server.password}';" for role in roles))
        rig.measure(self.folder, "plant", "init", self.connect(postgres.ADMIN), *(f"--admit={role}" for role in roles))

    def connect(self, role: str, port: int | None = None) -> str:
        return f"{self.server.connection(role=role, port=port)} passfile='{self.passwords}'"

    def database(self, line: int) -> Path:
        return self.folder / f"line{line}.db"

    def join(self, line: int, port: int | None = None) -> None:
        rig.measure(self.folder, "plant", "join", self.connect(f"line{line}", port), "--db", self.database(line))

    def read_load(self) -> tuple[float, int]:
        """The milliseconds that the server has worked, commits included, and its exchanges."""
        others = "SELECT count(*) FROM pg_stat_activity WHERE application_name = 'tagmill'"
        postgres.wait_for(lambda: self.server.sql(others) == ["0"], "the stations to hang up")
        (row,) = self.server.sql(
            "SELECT active_time, seq FROM pg_stat_database, tagmill.plant WHERE datname = current_database()"
        )
        busy_ms, exchanges = row.split("|")
        return float(busy_ms), int(exchanges)


def time_labels(database: Path, tags: int, timing: str) -> list[str]:
    """From one outcome to the next, so that the run's start and end are left out."""
    rig.run_batch(NUR_RETAIL, "sim:", tags, timing, database)
    mean_us, worst_us = records.ask(
        database,
        "SELECT avg(gap), max(gap) FROM (SELECT time - lag(time) OVER (ORDER BY id) AS gap FROM record "
        "WHERE batch = (SELECT max(id) FROM batch))",
    )
    return [f"{mean_us / 1000:.2f}", f"{worst_us / 1000:.1f}"]


def compare_cycles(plant: Plant, tags: int) -> None:
    plant.join(0, plant.relay.port)
    rows = []
    for title, mode in ("No plant", None), ("Server up", "open"), ("Server down", "cut"), ("Server silent", "silent"):
        database = plant.database(0) if mode else plant.folder / "alone.db"
        plant.relay.mode = mode or "open"
        rows.append([title, *time_labels(database, tags, "real"), *time_labels(database, FLAT_OUT_TAGS, "none")])
    rig.print_table(
        f"Milliseconds a retail label on NUR: {tags} with air time, and {FLAT_OUT_TAGS:,} with none.",
        ["Station", "Mean", "Worst", "Mean, no air time", "Worst, no air time"],
        rows,
    )


def make_history(database: Path, line: int) -> None:
    """Each line has had a product of its own."""
    with closing(sqlite3.connect(database)) as db, db:
        db.execute("UPDATE record SET counter = counter || ?1, identity = identity || '.' || ?1", [line])
        db.execute("UPDATE counter SET name = name || ?", [line])
    records.copy_record(database, HISTORY_RECORDS)


def take_in(plant: Plant) -> None:
    lines = range(1, LINES + 1)
    for line in lines:
        rig.run_batch(NUR_RETAIL, "sim:", 1, "none", plant.database(line))
    with multiprocessing.get_context("fork").Pool(2) as pool:
        pool.starmap(make_history, [(plant.database(line), line) for line in lines])
    # The notes of spent serials know the counters by their old name.
    shutil.rmtree(plant.folder / "tagmill/serials")
    total = LINES * HISTORY_RECORDS

    with ThreadPoolExecutor(LINES) as threads:
        start = time.monotonic()
        list(threads.map(plant.join, lines))
        joining_s = time.monotonic() - start
        (size,) = plant.server.sql("SELECT pg_total_relation_size('tagmill.record') / count(*) FROM tagmill.record")

        before = plant.read_load()
        run = functools.partial(rig.run_batch, NUR_RETAIL, "sim:", STEADY_TAGS, "real")
        list(threads.map(run, map(plant.database, lines)))
        busy_ms, exchanges = (b - a for a, b in zip(before, plant.read_load(), strict=True))

    first, again = (rig.measure(plant.folder, "batches", "--plant", "--db", plant.database(1)) for _ in range(2))
    mirror = sum(path.stat().st_size for path in plant.folder.glob("line1.db-plant/records/*.db"))
    exchange_ms = busy_ms / exchanges
    rig.print_table(
        f"One server, which shares the machine with its {LINES} stations.",
        ["Task", "Figure"],
        [
            [f"Taking in {total:,} outcomes from {LINES} stations", f"{round(total / joining_s, -2):,.0f} a second"],
            [f"One exchange with a running line, commit included (mean of {exchanges})", f"{exchange_ms:.1f} ms"],
            ["Lines that would leave the server no pause", f"{1000 * EXCHANGE_INTERVAL_S / exchange_ms:.0f}"],
            ["`batches --plant`, the first time", f"{first.wall_s:.1f} s"],
            ["`batches --plant`, again", f"{again.wall_s:.2f} s"],
            ["An outcome on the server's disk, and in a mirror", f"{size} and {mirror // total} bytes"],
        ],
    )


def plant(args: Namespace) -> None:
    """a label's time with the plant's server up and down, and what one server takes in"""
    for name in os.environ.keys() - postgres.clean_environment().keys():
        del os.environ[name]
    with ExitStack() as stack:
        subject = Plant(stack)
        compare_cycles(subject, max(args.tags // 2, 2))
        take_in(subject)
