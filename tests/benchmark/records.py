"""The sections on a large database.

Its one batch has a first tag that is encoded on the emulator. The others are copies of that record,
each with a scattered TID and its own serial and EPC; one in fifty is a reject.
"""

import shutil
import sqlite3
import statistics
import sys
import time
from argparse import Namespace
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import rig
from rig import NUR_ASSET, NUR_RETAIL, Cost

BATCH = "large"
HISTORY_RECORDS = 10_000_000
EXPORT_RECORDS = 1_000_000
RECORD_BYTES = 420
COMPARED_TAGS = 2000
REPEATS = 5

IS_REJECT = "n % 50 = 7"
VARIED = {
    "id": "n",
    "sequence": "n",
    "position": "n",
    "serial": "n",
    "time": "time - 100000 * (:count - n)",
    "cycle_us": "70000 + abs(random() % 25600)",
    "outcome": f"iif({IS_REJECT}, 'rejected', 'good')",
    "reason": f"iif({IS_REJECT}, iif(n % 100 < 50, 'verify-failed', 'write-failed'), NULL)",
    "tag": "with_tail(tag, 6, n, 0x9E3779B97F4B)",
    "epc": "with_tail(epc, 4, n, 1)",
    "identity": "counter || '(21)' || n",
}


def with_tail(blob: bytes, length: int, number: int, factor: int) -> bytes:
    """With an odd factor, no two numbers give the same tail."""
    return blob[:-length] + (number * factor % 256**length).to_bytes(length, "big")


def copy_record(database: Path, count: int) -> None:
    """Indexes are far quicker to make afterwards."""
    with closing(sqlite3.connect(database, isolation_level=None)) as db:
        for pragma in "journal_mode = OFF", "synchronous = OFF", "cache_size = -200000", "threads = 2":
            db.execute(f"PRAGMA {pragma}").fetchall()
        db.create_function("with_tail", 4, with_tail)
        extras = db.execute(
            "SELECT type, name, sql FROM sqlite_schema WHERE tbl_name = 'record' AND type <> 'table' AND sql NOT NULL"
        ).fetchall()
        columns = [name for (name,) in db.execute("SELECT name FROM pragma_table_info('record')")]
        db.execute("CREATE TEMP TABLE model AS SELECT * FROM record")
        for kind, name, _ in extras:
            db.execute(f"DROP {kind} {name}")
        db.execute(
            "WITH RECURSIVE number (n) AS (SELECT 2 UNION ALL SELECT n + 1 FROM number WHERE n < :count) "
            f"INSERT INTO record SELECT {', '.join(VARIED.get(name, name) for name in columns)} "
            "FROM number CROSS JOIN model",
            {"count": count},
        )
        for _, _, sql in extras:
            db.execute(sql)
        (rejected,) = db.execute("SELECT count(*) FROM record WHERE outcome = 'rejected'").fetchone()
        db.execute("UPDATE batch SET good = ?1, target = ?1, rejected = ?2", [count - rejected, rejected])
        db.execute("UPDATE counter SET next = ?", [count + 1])
        db.execute("PRAGMA journal_mode = WAL")


def make_database(database: Path, count: int) -> None:
    print(f"Making a database of {count:,} records in {database.parent} ...", file=sys.stderr)
    draft = database.with_suffix(".draft")
    draft.unlink(missing_ok=True)
    rig.run_batch(NUR_ASSET, "sim:", 1, "none", draft, "--batch", BATCH)
    copy_record(draft, count)
    draft.rename(database)


@contextmanager
def open_database(args: Namespace, usual_count: int) -> Iterator[tuple[Path, int]]:
    count = args.records or usual_count
    with ExitStack() as stack:
        # On a disk, the syncs hide what the database's size costs.
        has_room = shutil.disk_usage(rig.TMPFS).free > 3 * RECORD_BYTES * count
        folder = args.keep or stack.enter_context(rig.scratch(rig.TMPFS if has_room else rig.ROOT / "build"))
        folder.mkdir(parents=True, exist_ok=True)
        database = folder.resolve() / f"bench-{count}.db"
        if not database.exists():
            make_database(database, count)
        yield database, count


def ask(database: Path, sql: str, *values: object) -> tuple:
    with closing(sqlite3.connect(database)) as db:
        return db.execute(sql, values).fetchone()


def resume(database: Path) -> Cost:
    (good,) = ask(database, "SELECT good FROM batch WHERE name = ?", BATCH)
    flags = ["--batch", BATCH, "--count", good + 1, "--roll", time.time_ns()]
    return rig.run_batch(NUR_ASSET, "tcp", 1, "none", database, *flags)


def find(database: Path, record: int, column: str) -> Cost:
    (key,) = ask(database, f"SELECT hex({column}) FROM record WHERE id = ?", record)
    return rig.measure(database.parent, "find", "--db", database, key)


def describe(task: str, costs: list[Cost]) -> list[str]:
    walls = [1000 * cost.wall_s for cost in costs]
    return [task, f"{statistics.median(walls):.0f}", f"{max(walls):.0f}", f"{max(c.peak_mb for c in costs):.0f}"]


def compare_tag_costs(database: Path) -> None:
    costs: dict[str, list[Cost]] = {"Empty": [], "Large": []}
    for _ in range(REPEATS):
        with rig.scratch(database.parent) as folder:
            for name, path in ("Empty", folder / "station.db"), ("Large", database):
                costs[name].append(rig.run_batch(NUR_RETAIL, "tcp", COMPARED_TAGS, "none", path))
    empty, large = (
        [1000 * statistics.median(getattr(c, kind) for c in row) / COMPARED_TAGS for kind in ("wall_s", "cpu_s")]
        for row in costs.values()
    )
    empty_mb, large_mb = (f"{max(cost.peak_mb for cost in row):.0f}" for row in costs.values())
    rig.print_table(
        f"A retail tag on NUR over TCP, with no air time: the median of {REPEATS} runs of {COMPARED_TAGS:,}.",
        ["Database", "Wall ms a tag", "CPU ms a tag", "Peak MB"],
        [
            ["Empty", *(f"{ms:.2f}" for ms in empty), empty_mb],
            ["Large", *(f"{ms:.2f}" for ms in large), large_mb],
            ["Large over empty", *(f"{a / b:.2f}" for a, b in zip(large, empty, strict=True)), ""],
        ],
    )


def history(args: Namespace) -> None:
    """start-up, a tag's cost and finding a tag, with 10 million outcomes on record"""
    with open_database(args, HISTORY_RECORDS) as (database, count):
        # A database that was kept may have to be upgraded first.
        rig.measure(database.parent, "batches", "--db", database)
        spread = [count * (2 * i + 1) // (2 * REPEATS) for i in range(REPEATS)]
        tasks = {
            "Start a new batch, encode a tag, and end": [
                rig.run_batch(NUR_RETAIL, "tcp", 1, "none", database) for _ in spread
            ],
            "The same, resuming the large batch on a new roll": [resume(database) for _ in spread],
            "`tagmill find` by TID": [find(database, record, "tag") for record in spread],
            "`tagmill find` by EPC": [find(database, record - count // 20, "epc") for record in spread],
        }
        rig.print_table(
            f"With {count:,} outcomes in {database.stat().st_size / 1e9:.1f} GB: whole processes, {REPEATS} of each.",
            ["Task", "Median ms", "Worst ms", "Peak MB"],
            [describe(task, costs) for task, costs in tasks.items()],
        )
        compare_tag_costs(database)


def export(args: Namespace) -> None:
    """`tagmill report` on a batch of a million; only on request"""
    rows = []
    with open_database(args, EXPORT_RECORDS) as (database, count), rig.scratch(database.parent) as folder:
        for form in args.formats.split(","):
            output = folder / f"report.{form}"
            cost = rig.measure(database.parent, "report", BATCH, "--db", database, "--format", form, "-o", output)
            sizes = f"{cost.peak_mb:.0f} MB", f"{output.stat().st_size / 1e6:.1f} MB"
            rows.append([form.upper(), f"{cost.cpu_s:.1f} s", f"{cost.wall_s:.1f} s", *sizes])
    rig.print_table(f"Exporting {count:,} tags.", ["Format", "CPU time", "Elapsed", "Peak memory", "File"], rows)
