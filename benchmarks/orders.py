"""Measure the plans of orders on tube_picker's five sites, and compare small ones with an exhaustive search."""

import json
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))

from support.orders import beside_the_optimum

from mblr_ros.view.order_text import duration

SEEDS, SMALL_CASES = range(5), 100
WELLS = [f"{row}{column}" for row in "ABCDEFGH" for column in range(1, 13)]


def write_freezer(folder, draw, racks, share):
    """Each rack is filled to about `share()`. Return the barcodes."""
    shares = {f"RK{rack:04}": share() for rack in range(racks)}
    cells = [(rack, well) for rack, own in shares.items() for well in WELLS if draw.random() < own]
    labels = [f"0{number}" for number in draw.sample(range(10**8, 10**9), len(cells))]
    lines = (f"{rack},{well},{label}" for (rack, well), label in zip(cells, labels, strict=True))
    (folder / "freezer.csv").write_text("\n".join(["Rack,Position,Barcode", *lines]))
    return labels


def pull(racks, tubes, *flags):
    def write(folder, draw):
        labels = draw.sample(write_freezer(folder, draw, racks, lambda: 1), tubes)
        (folder / "pull.csv").write_text("\n".join(["Barcode", *labels]))
        return ["--goal=pull.csv", *(f"--into=OUT{rack:03}" for rack in range(-(-tubes // len(WELLS)))), *flags]

    return write


def consolidation(folder, draw):
    write_freezer(folder, draw, 40, lambda: draw.uniform(0.1, 0.9))
    return ["--consolidate"]


def planned(write, seed):
    """The plan, and the seconds and the MiB that the whole command takes."""
    with tempfile.TemporaryDirectory() as name, Path(name, "plan.json").open("w+") as output:
        flags = write(Path(name), random.Random(seed))
        command = [sys.executable, "-m", "mblr_ros.cli", "order", "plan", "freezer.csv", "--json", *flags]
        began = time.monotonic()
        process = subprocess.Popen(command, cwd=name, stdout=output, stderr=subprocess.DEVNULL)
        usage = os.wait4(process.pid, 0)[2]
        seconds, _ = time.monotonic() - began, output.seek(0)
        return json.load(output), seconds, usage.ru_maxrss / 1024


def row(title, write, seeds=SEEDS):
    plans, seconds, memory = zip(*(planned(write, seed) for seed in seeds), strict=True)
    loads, bounds = [plan["loads"] for plan in plans], [plan["lower_bounds"] for plan in plans]
    moves = [Counter(move["label"] for stage in plan["stages"] for move in stage["moves"]) for plan in plans]

    def mean(figures, name):
        return statistics.mean(own[name] for own in figures)

    cells = [
        title,
        f"{statistics.mean(loads):,.0f} ({max(loads):,})",
        f"{mean(bounds, 'loads'):,.0f}",
        f"{mean(plans, 'calls'):,.0f}",
        f"{mean(plans, 'moves'):,.0f} ({max(max(own.values()) for own in moves)})",
        duration(mean(plans, "seconds")),
        duration(mean(bounds, "seconds")),
        f"{max(seconds):.1f} s, {max(memory):.0f} MiB",
    ]
    print(f"| {' | '.join(cells)} |", flush=True)


def small_cases(direct):
    """Twelve tubes from five racks of three into four new ones."""
    cases = [beside_the_optimum(seed, 5, 12, direct) for seed in range(SMALL_CASES)]
    excess = [planned / optimum - 1 for _, optimum, planned in cases]
    print(
        f"{'direct' if direct else 'buffered'}: {excess.count(0)} of {SMALL_CASES} plans are optimal. They are "
        f"{statistics.mean(excess):.1%} above it on average, and {max(excess):.1%} at the most. "
        f"The bound is reached in {sum(bound == optimum for bound, optimum, _ in cases)}."
    )


def main():
    print("| Order | Loads (most) | At least | Calls | Moves (most of one tube) | Time | At least | Planned in |")
    for racks, tubes in ((25, 300), (100, 960), (400, 3840)):
        row(f"{tubes:,} tubes from {racks} racks", pull(racks, tubes))
        row("The same with `--direct`", pull(racks, tubes, "--direct"))
    row("The same with `--any-order`", pull(400, 3840, "--any-order"))
    row("960 from 100, with `--cold-time 600`", pull(100, 960, "--cold-time=600"))
    row("Consolidating 40 part-filled racks", consolidation)
    row("9,600 tubes from 1,900 racks, once", pull(1900, 9600), seeds=[0])
    for direct in (False, True):
        small_cases(direct)


if __name__ == "__main__":
    main()
