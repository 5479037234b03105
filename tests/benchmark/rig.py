"""What the sections of tools/bench share: the built programs, measuring one, and tables."""

import json
import math
import os
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
TAGMILL = ROOT / "build/src/cli/tagmill"
USAGE = ROOT / "build/tests/benchmark/usage"
TMPFS = Path("/dev/shm")


@dataclass(frozen=True)
class Line:
    """A reader, a roll and a recipe. `options` are those of the reader's address."""

    family: str
    recipe: str
    chip: str
    options: str = ""
    share: float = 1  # of the usual number of labels, so that runs last about as long

    @property
    def recipe_path(self) -> Path:
        return ROOT / f"data/recipes/{self.recipe}.recipe"

    @property
    def settings(self) -> list[str]:
        return ["lot=A-1047"] if self.recipe == "asset-protected" else []

    def scale(self, tags: int) -> int:
        return math.ceil(tags * self.share)

    def get_sim_address(self, options: str) -> str:
        return f"sim:{self.family}?" + "&".join(filter(None, [f"chip={self.chip}", options, self.options]))


NUR_RETAIL = Line("nur", "retail-sgtin96", "monza-r6")
NUR_ASSET = Line("nur", "asset-protected", "monza-4qt")
METRATEC_RETAIL = Line("metratec-uhf", "retail-sgtin96", "monza-r6")


@dataclass(frozen=True)
class Cost:
    wall_s: float
    cpu_s: float
    peak_mb: float
    busy_s: float = 0  # the emulator's


def build(target: str) -> Path:
    subprocess.run([ROOT / "tools/build", "build", target], check=True)
    return ROOT / "build" / target


@contextmanager
def scratch(parent: Path = TMPFS) -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="tagmill-bench-", dir=parent) as name:
        yield Path(name)


def isolate(folder: Path) -> dict[str, str]:
    """An environment in which the station has none of the user's wiring, chips or ledgers."""
    return os.environ | {f"XDG_{kind}_HOME": str(folder) for kind in ("CONFIG", "DATA", "STATE")}


def measure(folder: Path, *args: object, **streams: object) -> Cost:
    """Runs tagmill once. CPU time and peak memory are the kernel's account of the whole process."""
    with tempfile.NamedTemporaryFile("r", dir=TMPFS) as usage:
        streams = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE} | streams
        process = subprocess.run([USAGE, usage.name, TAGMILL, *map(str, args)], env=isolate(folder), **streams)
        if process.returncode != 0:
            raise SystemExit(f"tagmill {args[0]} failed: {process.stderr.decode()}")
        return Cost(*map(float, usage.read().split()))


@contextmanager
def serve(line: Line, link: str, options: dict[str, object]) -> Iterator[str]:
    """The address of an emulator with those options, over "tcp", "pty" or "sim:"."""
    if link == "sim:":
        yield line.get_sim_address("&".join(f"{name}={value}" for name, value in options.items()))
        return
    where = ["--pty"] if link == "pty" else ["--listen", "127.0.0.1:0"]
    flags = [f"--{name}={value}" for name, value in options.items()]
    command = [TAGMILL, "sim", line.family, *where, "--chip", line.chip, *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as sim:
        try:
            address = sim.stdout.readline().strip()
            yield address + ("&" if "?" in address else "?") + line.options if line.options else address
        finally:
            sim.terminate()


def run_batch(line: Line, link: str, tags: int, timing: str, database: Path, *flags: object) -> Cost:
    """`tagmill run` against an emulator, for that many more tags. `flags` override the others."""
    wiring = ["--beep"] if line.family == "dotr900" else ["--pass-output=1", "--fail-output=2"]
    with scratch() as folder:
        dump = folder / "dump.json"
        options = {"tags": tags, "timing": timing} | ({"dump": dump} if timing == "real" else {})
        with serve(line, link, options) as address:
            cost = measure(
                database.parent,
                *("run", line.recipe_path, "--reader", address, "--db", database, "--allow-permanent"),
                *("--batch", folder.name, "--count", tags, "--idle-timeout=10", *wiring),
                *(f"--set={setting}" for setting in line.settings),
                *flags,
            )
        busy_s = json.loads(dump.read_text())["busy_ms"] / 1000 if timing == "real" else 0
    return Cost(cost.wall_s, cost.cpu_s, cost.peak_mb, busy_s)


def print_table(title: str, columns: list[str], rows: list[list[str]]) -> None:
    """In Markdown, as docs/performance.md has it."""
    widths = [max(map(len, cells)) for cells in zip(columns, *rows, strict=True)]
    print(f"\n{title}\n")
    for row in [columns, ["-" * width for width in widths], *rows]:
        print("| " + " | ".join(map(str.ljust, row, widths)) + " |", flush=True)
