"""Usage: keep.py NAME

Keeps, in the new folder NAME beside this file, what the tagmill in TM_TEST_TAGMILL writes and prints.
test_compat.py then holds every later version to it. Run it once for each release that changes a format."""

import json
import re
import shutil
import sys
from pathlib import Path

from station import SOURCE, Station

FAST = "timing=none&seed="
BATCHES = {
    "retail": ["retail-sgtin96.recipe", "--count", "6", "--reader", f"sim:nur?chip=monza-r6&bad-cell=0.3&{FAST}1"],
    "assets": ["asset-protected.recipe", "--count", "3", "--set", "lot=Löt 7", "--roll", "R1"]
    + ["--reader", f"sim:metratec-uhf?chip=monza-4qt&{FAST}2"],
    "listed": ["order-list.recipe", "--data", "order.csv", "--count", "2", "--reader", f"sim:nur?chip=monza-4qt&{FAST}3"],
    "links": ["hf-link.recipe", "--count", "2", "--reader", f"sim:metratec-hf?chip=icode-slix2&{FAST}4"],
}
VALUES = ["lot=A1", "gtin=09506000134352"]


def list_options(station: Station, command: list[str]) -> dict[str, list[str]]:
    text = station.start(*command, "--help").communicate()[0].decode()
    listing = re.search(r"^Commands:\n(.*?)\n\n", text, re.MULTILINE | re.DOTALL)
    if not listing:
        return {" ".join(command): re.findall(r"^  (?:-\w, )?(--[\w-]+)", text, re.MULTILINE)}
    names = [line.split()[0] for line in listing[1].splitlines()]
    return {key: value for name in names for key, value in list_options(station, [*command, name]).items()}


def preview(station: Station, recipe: str) -> str | None:
    """The first tags of a recipe that can be previewed with one of these additions."""
    for extra in ([], ["--set", VALUES[0]], ["--set", VALUES[1]], ["--data", "order.csv"]):
        process = station.start("preview", recipe, "--count", "2", *extra)
        out = process.communicate()[0].decode()
        if process.returncode == 0:
            return out
    return None


def main(name: str) -> None:
    target = Path(__file__).parent / name
    station = Station()
    shutil.copytree(SOURCE / "data/recipes", target)
    shutil.copytree(target, station.home, dirs_exist_ok=True)
    for batch, args in BATCHES.items():
        station.call("run", *args, "--batch", batch, "--allow-permanent")
    station.call("counter", "spend", "09506000134352", "5000-5999")
    station.call("audit", "assets", "--reader", f"sim:nur?{FAST}5", "--count", "1", status=1)
    # From a copy, so that the kept audit trail names no path.
    shutil.copy(station.home / "s.db", station.home / "copy.db")
    station.call("passwords", "assets", "-o", "passwords.csv", db="copy.db")
    station.start("line", "set", "trigger=input:1", "pass-output=1", "fail-output=2").communicate()
    if "user add" in list_options(station, []):
        station.call("recipe", "release", "retail-sgtin96.recipe")
        station.env["TAGMILL_NEW_PIN"] = "2580"
        station.call("user", "add", "Shift lead", "supervisor")
    kept = {
        "runs": BATCHES,
        "options": list_options(station, []),
        "previews": {recipe.name: preview(station, recipe.name) for recipe in sorted(target.glob("*.recipe"))},
        "line": station.start("line", "show").communicate()[0].decode().splitlines(),
        "counters": station.table("counter", "list"),
        "batches": station.table("batches"),
        "passwords": (station.home / "passwords.csv").read_text(encoding="utf-8"),
        "json": {batch: station.json(batch) for batch in BATCHES},
        "csv": {batch: station.report("csv", batch).decode() for batch in BATCHES},
    }
    (target / "printed.json").write_text(json.dumps(kept, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")
    shutil.copy(station.home / "s.db", target)
    shutil.copy(station.home / ".config/tagmill/station.ini", target)


if __name__ == "__main__":
    main(sys.argv[1])
