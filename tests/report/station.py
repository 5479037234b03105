"""What the report tests share: a scratch station, readers for each format, and TAP output."""

import contextlib
import csv
import io
import json
import os
import sqlite3
import subprocess
import sys
import tempfile
import unittest
from collections.abc import Iterator
from pathlib import Path
from typing import Any

SOURCE = Path(os.environ["TM_TEST_SOURCE"])
TAGMILL = os.environ["TM_TEST_TAGMILL"]
GTIN = "19506000134359"
# Central European time, spelt out so that no time zone files are needed.
ZONE = "CET-1CEST,M3.5.0,M10.5.0/3"

EPC = f"[epc]\nscheme = sgtin-96\nfilter = 2\ngtin = {GTIN}\nprefix-length = 7\nserial = {{serial}}\n"
LOCKS = (
    "[passwords]\naccess = random\nkill = random\n"
    "[lock]\nepc = lock\nuser = lock\naccess-password = lock\nkill-password = lock\n"
)
PROTECTED = EPC + "[user]\ntext = {lot}\n" + LOCKS


class Station:
    """A home directory with one database in it."""

    def __init__(self) -> None:
        self.directory = tempfile.TemporaryDirectory(prefix="tagmill-test-")
        self.home = Path(self.directory.name)
        self.env = {name: value for name, value in os.environ.items() if "XDG_" not in name}
        self.env.update(HOME=str(self.home), TZ=ZONE)

    def start(self, *args: str, **options: Any) -> subprocess.Popen[bytes]:
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
        return subprocess.Popen([TAGMILL, *args], cwd=self.home, env=self.env, **options)

    def call(self, *args: str, status: int = 0, db: str = "s.db", **options: Any) -> tuple[bytes, str]:
        """Standard output and standard error of a command that must end with that status."""
        process = self.start(*args, "--db", db, **options)
        out, err = process.communicate()
        assert process.returncode == status, (args, process.returncode, err.decode())
        return out, err.decode()

    def write(self, name: str, text: str) -> str:
        (self.home / name).write_text(text, encoding="utf-8")
        return name

    def recipe(self, name: str, text: str) -> str:
        return self.write("job.recipe", f"[recipe]\nname = {name}\n{text}")

    def run(self, batch: str, recipe: str, reader: str, *args: str, **options: Any) -> None:
        path = self.recipe("Test labels", recipe)
        self.call("run", path, "--batch", batch, "--reader", reader, "--allow-permanent", *args, **options)

    def report(self, form: str, *args: str) -> bytes:
        return self.call("report", "--format", form, *args)[0]

    def json(self, *args: str) -> Any:
        return json.loads(self.report("json", *args))

    def table(self, *args: str) -> list[dict[str, str]]:
        text = self.call(*args)[0].decode()
        return list(csv.DictReader(io.StringIO(text), delimiter="\t", quoting=csv.QUOTE_NONE))

    def sql(self, statement: str, *values: Any) -> list[Any]:
        with contextlib.closing(sqlite3.connect(self.home / "s.db")) as db, db:
            return db.execute(statement, values).fetchall()

    @contextlib.contextmanager
    def hold_open(self) -> Iterator[sqlite3.Connection]:
        with contextlib.closing(sqlite3.connect(self.home / "s.db")) as db:
            db.execute("SELECT count(*) FROM record").fetchall()
            yield db

    @contextlib.contextmanager
    def pile(self, family: str, chip: str, tags: int) -> Iterator[str]:
        """The address of an emulator whose tags all stay in the field. It leaves dump.json."""
        options = f"--chip {chip} --tags {tags} --in-field {tags} --advance never --timing none"
        options += " --seed 1 --listen 127.0.0.1:0 --dump dump.json"
        with self.start("sim", family, *options.split()) as process:
            try:
                yield process.stdout.readline().decode().strip()
            finally:
                process.terminate()


def read_csv(data: bytes) -> list[dict[str, str]]:
    return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"), newline="")))


def read_pdf(data: bytes) -> str:
    """The text, with each run of spaces as one."""
    text = subprocess.run(["pdftotext", "-layout", "-", "-"], input=data, capture_output=True, check=True)
    return "\n".join(" ".join(line.split()) for line in text.stdout.decode().splitlines())


def main() -> None:
    """Runs the calling module's tests, and reports them in TAP."""
    suites = unittest.defaultTestLoader.loadTestsFromModule(sys.modules["__main__"])
    names = [test.id() for suite in suites for test in suite]
    result = unittest.TestResult()
    suites.run(result)
    skipped = {test.id(): reason for test, reason in result.skipped}
    faults = result.errors + result.failures
    failed = {getattr(test, "test_case", test).id() for test, _ in faults}
    print(f"1..{len(names)}")
    for number, name in enumerate(names, 1):
        is_ok = name not in failed and result.testsRun == len(names)
        skip = f" # SKIP {skipped[name]}" if name in skipped else ""
        print(f"{'ok' if is_ok else 'not ok'} {number} {name.removeprefix('__main__.')}{skip}")
    for test, trace in faults:
        print(test, trace, file=sys.stderr)
    sys.exit(0 if result.wasSuccessful() else 1)
