"""Wire traces as tests. docs/first-day.md says how to add one from a real reader."""

import re
import shlex
import unittest
from pathlib import Path

import station as support
from replay import replay

CASES = {
    "nur": (["--pty"], ["write", "--epc", "3036451FD40C0E4000000063"]),
    "metratec-uhf": (["--listen", "127.0.0.1:0"], ["read"]),
    "metratec-hf": (["--pty"], ["read"]),
    "dotr900": (["--listen", "127.0.0.1:0"], ["scan"]),
}


def record(family: str) -> tuple[str, list[str], str]:
    """The trace, the command and the output of one job on an emulator."""
    place, job = CASES[family]
    station = support.Station()
    with station.start("sim", family, *place, "--timing", "none", "--advance", "never") as emulator:
        try:
            address = emulator.stdout.readline().decode().strip()
            output = station.call("tag", address, *job, "--trace", "trace")[0].decode()
        finally:
            emulator.terminate()
    general = re.sub(r":/dev/[^?]*", ":PORT", re.sub(r"//[^?]*", "//HOST", address))
    return (station.home / "trace").read_text(encoding="utf-8"), ["tag", general, *job, "--db", "s.db"], output


class Traces(unittest.TestCase):
    def test_every_family_replays(self) -> None:
        for family in CASES:
            with self.subTest(family):
                trace, command, output = record(family)
                self.assertRegex(output, "E2|E0")
                self.assertEqual(replay(support.Station(), trace, command), output)

    def test_another_command_is_noticed(self) -> None:
        trace, command, _ = record("nur")
        command[command.index("--epc") + 1] = "3036451FD40C0E4000000064"
        with self.assertRaisesRegex(AssertionError, "the trace has .*0063.*, and tagmill sent .*0064"):
            replay(support.Station(), trace, command)


def add_kept(folder: Path) -> None:
    def test(self: Traces) -> None:
        trace, command, output = ((folder / name).read_text(encoding="utf-8") for name in ("trace", "command", "output"))
        self.assertEqual(replay(support.Station(), trace, shlex.split(command)[1:]), output)

    setattr(Traces, "test_" + folder.name, test)


for kept in sorted(Path(__file__).parent.glob("*/trace")):
    add_kept(kept.parent)

if __name__ == "__main__":
    support.main()
