"""The sections on a tag's cycle."""

import json
import math
import statistics
import subprocess
import time
from argparse import Namespace
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

import rig
from rig import METRATEC_RETAIL, NUR_ASSET, NUR_RETAIL, Line

FAST_LINK = "line-rate=1500000&link-frequency=320&rx-decoding=fm0"
SHORT_TARI = "hop-table=channels=865700,866300,866900,867500;link-frequency=320;tari=12.5&region=custom"
NUR_FASTEST = replace(NUR_RETAIL, options=f"{SHORT_TARI}&{FAST_LINK}", share=5)
# This reader cannot send the one Lock that Monza R6 takes.
DOTR_RETAIL = Line("dotr900", "retail-sgtin96", "monza-4qt", "pass-beep=0")
HF_LINK = Line("metratec-hf", "hf-link", "icode-slix2", share=0.25)
LINKS = ["tcp", "pty", "sim:"]
FLAT_OUT_TAGS = 3000
REPEATS = 3
STAGGER_S = 0.3

COMPARED = {
    "NUR, retail": NUR_RETAIL,
    "NUR, asset": NUR_ASSET,
    "metraTec UHF, retail": METRATEC_RETAIL,
    "metraTec UHF, asset": replace(NUR_ASSET, family="metratec-uhf"),
    "DOTR-900, retail": DOTR_RETAIL,
    "DOTR-900, asset": replace(DOTR_RETAIL, recipe="asset-protected"),
    "metraTec HF, link": HF_LINK,
}


@dataclass(frozen=True)
class Run:
    name: str
    line: Line
    way: str = "tuned"
    folder: Path = rig.TMPFS


def share_machine(work: Callable, items: list) -> dict:
    """With real timing a run waits nearly all the time, so many can overlap once each has started."""
    with ThreadPoolExecutor(len(items)) as pool:
        results = {}
        for item in items:
            results[item] = pool.submit(work, item)
            time.sleep(STAGGER_S)
    return {item: result.result() for item, result in results.items()}


def meter(program: Path, run: Run, tags: int) -> dict:
    tags = run.line.scale(tags)
    with rig.scratch(run.folder) as folder:
        address = run.line.get_sim_address(f"tags={tags + 1}&seed=1")
        command = [program, run.way, run.line.recipe_path, address, folder / "station.db", str(tags)]
        return json.loads(subprocess.check_output(command + run.line.settings, env=rig.isolate(folder)))


def describe_cycle(readings: dict, plain: dict | None) -> list[str]:
    cycles = sorted(readings["cycles_us"])
    tags, wall, busy = len(cycles), sum(cycles), readings["busy_us"]
    signals = readings["steps"]["signal"]["exchanges"]
    exchanges = sum(step["exchanges"] for step in readings["steps"].values()) - signals
    times = [statistics.median(cycles), cycles[math.ceil(0.99 * tags) - 1], cycles[-1], busy / tags]
    return [
        f"{exchanges / tags:.3g} + {signals / tags:.3g}",
        f"{readings['commits'] / tags:.3g}",
        *(f"{us / 1000:.1f}" for us in times),
        f"{100 * (wall - busy) / wall:.1f} %",
        f"{3600e6 * tags / wall:,.0f}",
        f"{sum(plain['cycles_us']) / wall:.2f}" if plain else "",
    ]


def describe_steps(readings: dict) -> list[str]:
    times = [step["us"] for step in readings["steps"].values()]
    times.append(sum(readings["cycles_us"]) - sum(times))
    return [f"{us / len(readings['cycles_us']) / 1000:.1f}" for us in times]


def cycle(args: Namespace) -> None:
    """each family and recipe against the plain way, and the time of each step"""
    program = rig.build("tests/benchmark/cycle")
    runs = [Run(name, line, way) for name, line in COMPARED.items() for way in ("tuned", "plain")]
    runs += [
        Run("NUR, retail, fast link", replace(NUR_RETAIL, options=FAST_LINK)),
        Run("NUR, retail, fastest link", NUR_FASTEST),
        Run("NUR, retail, database on disk", NUR_RETAIL, folder=rig.ROOT / "build"),
    ]
    readings = share_machine(lambda run: meter(program, run, args.tags), runs)

    def name(run: Run) -> str:
        return "the plain way" if run.way == "plain" else run.name

    def find_plain(run: Run) -> dict | None:
        return readings.get(replace(run, way="plain")) if run.way == "tuned" else None

    rig.print_table(
        "A label's cycle in ms, from pass to pass. Exchanges: the tag's + the signals'.",
        "Line|Exchanges|Commits|Median|99th|Worst|Busy|Station|Tags an hour|Against plain".split("|"),
        [[name(run), *describe_cycle(readings[run], find_plain(run))] for run in runs],
    )
    rig.print_table(
        "The mean time of each step in ms. Between them, the station works alone.",
        ["Line", *(step.capitalize() for step in readings[runs[0]]["steps"]), "Between"],
        [[name(run), *describe_steps(readings[run])] for run in runs],
    )


def run_afresh(line: Line, link: str, tags: int, timing: str) -> rig.Cost:
    with rig.scratch() as folder:
        return rig.run_batch(line, link, tags, timing, folder / "station.db")


def links(args: Namespace) -> None:
    """`tagmill run` against `tagmill sim`: wall time over the emulator's busy time"""
    lines = {name: line for name, line in COMPARED.items() if line.recipe != "asset-protected"}
    lines["NUR, retail, fastest link"] = NUR_FASTEST

    def compare(run: tuple[Line, str]) -> str:
        line, link = run
        cost = run_afresh(line, link, line.scale(args.tags), "real")
        return f"{cost.wall_s / cost.busy_s:.3f}"

    ratios = share_machine(compare, [(line, link) for line in lines.values() for link in LINKS])
    rig.print_table(
        "The whole process's wall time over the emulator's busy time.",
        ["Line", *LINKS],
        [[name, *(ratios[line, link] for link in LINKS)] for name, line in lines.items()],
    )


def flat_out(args: Namespace) -> None:
    """the same with --timing none: tags a second, and the station's CPU time"""
    runs = [("NUR, retail", link) for link in LINKS] + [(name, "tcp") for name in list(COMPARED)[1:]]
    rows = []
    for name, link in runs:
        tags = COMPARED[name].scale(FLAT_OUT_TAGS)
        costs = [run_afresh(COMPARED[name], link, tags, "none") for _ in range(REPEATS)]
        wall_s = statistics.median(cost.wall_s for cost in costs)
        cpu_s = statistics.median(cost.cpu_s for cost in costs)
        rows.append([name, link, f"{tags / wall_s:,.0f}", f"{1000 * cpu_s / tags:.2f}"])
    rig.print_table(
        f"With no air or wire time: the median of {REPEATS} runs of {FLAT_OUT_TAGS:,} labels. "
        "On sim:, the CPU time includes the emulator's.",
        ["Line", "Link", "Tags a second", "CPU ms a tag"],
        rows,
    )
