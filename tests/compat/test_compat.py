"""What each release wrote opens whole, and what it printed is still printed. See keep.py."""

import json
import shutil
import unittest
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import keep
import station as support

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/printed.json"))


class Compatibility(unittest.TestCase):
    def each_release(self) -> Iterator[tuple[support.Station, Any]]:
        self.assertTrue(RELEASES)
        for release in RELEASES:
            station = support.Station()
            station.env.update(TAGMILL_USER="Shift lead", TAGMILL_PIN="2580")
            shutil.copytree(release, station.home, dirs_exist_ok=True)
            (station.home / ".config/tagmill").mkdir(parents=True)
            shutil.copy(release / "station.ini", station.home / ".config/tagmill")
            yield station, json.loads((release / "printed.json").read_text(encoding="utf-8"))

    def assert_holds(self, now: Any, then: Any, place: str = "") -> None:
        """Later versions may add members, and change nothing."""
        if isinstance(then, dict):
            for name, value in then.items():
                self.assertIn(name, now, place)
                self.assert_holds(now[name], value, f"{place}/{name}")
        elif isinstance(then, list):
            self.assertEqual(len(now), len(then), place)
            for index, value in enumerate(then):
                self.assert_holds(now[index], value, f"{place}/{index}")
        else:
            self.assertEqual(now, then, place)

    def assert_same_table(self, now: bytes, then: str) -> None:
        """Later versions may add columns, at the end."""
        rows, old_rows = support.read_csv(now), support.read_csv(then.encode())
        self.assertEqual(list(rows[0])[: len(old_rows[0])], list(old_rows[0]))
        self.assert_holds(rows, old_rows)

    def test_records_open_whole(self) -> None:
        for station, kept in self.each_release():
            for batch, report in kept["json"].items():
                self.assert_holds(station.json(batch), report, batch)
                self.assert_same_table(station.report("csv", batch), kept["csv"][batch])
            self.assert_holds(station.table("batches"), kept["batches"])
            self.assert_holds(station.table("counter", "list"), kept["counters"])
            station.call("passwords", "assets", "-o", "passwords.csv")
            self.assert_same_table((station.home / "passwords.csv").read_bytes(), kept["passwords"])
            station.call("db", "check")

    def test_batches_resume(self) -> None:
        for station, kept in self.each_release():
            for batch, args in kept["runs"].items():
                before = kept["json"][batch]["totals"]["good"]
                args = [arg.replace("seed=", "seed=10") for arg in args]
                args[args.index("--count") + 1] = str(before + 1)
                station.call("run", *args, "--batch", batch, "--allow-permanent")
                good = [tag["epc"] or tag["user"] for tag in station.json(batch)["tags"] if tag["outcome"] == "good"]
                self.assertEqual(len(set(good)), before + 1, batch)
            station.call("db", "check")

    def test_recipes_and_wiring_mean_the_same(self) -> None:
        for station, kept in self.each_release():
            for recipe, tags in kept["previews"].items():
                station.call("recipe", "check", recipe)
                if tags is not None:
                    self.assertEqual(keep.preview(station, recipe), tags, recipe)
            shown = station.start("line", "show").communicate()[0].decode()
            for line in kept["line"]:
                self.assertIn("\t".join(line.split("\t")[:2]), shown)

    def test_commands_keep_their_options(self) -> None:
        options = keep.list_options(support.Station(), [])
        for _, kept in self.each_release():
            for command, flags in kept["options"].items():
                self.assertLessEqual(set(flags), set(options[command]), command)


if __name__ == "__main__":
    support.main()
