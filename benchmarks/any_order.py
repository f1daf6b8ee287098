"""What `--any-order` saves on a pull list: 48 of 384 tubes into a fifth rack.

python benchmarks/any_order.py [--cases 10]
"""

import argparse
import json
import random
import re
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

SCAN = Path(__file__).parents[1] / "examples" / "deck_scan.csv"
TOOLS = {
    "Travel, 1 buffer": [],
    "Travel, 4 buffers": ["--buffers", "4"],
    "Seconds of `tube_picker`": ["--config", "tube_picker"],
}
FLAGS = (["--any-order"], ["--any-order", "--fill", "rows"])


def cost(pull, flags):
    command = [sys.executable, "-m", "mblr_ros.cli", "plan", SCAN, "--goal", pull, "--into", "D", "--json", *flags]
    plan = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    seconds = re.search(r"([0-9.]+) robot seconds", " ".join(plan["notes"]))
    return float(seconds[1]) if "--config" in flags else plan["travel"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=10)
    labels = [label for line in SCAN.read_text().splitlines()[1:] if (label := line.split(",")[2]).isdecimal()]
    print("| Saved | " + " | ".join(f"`{' '.join(flags)}`" for flags in FLAGS) + " |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        pull = Path(folder, "pull.csv")
        for name, tool in TOOLS.items():
            savings = []
            for seed in range(parser.parse_args().cases):
                pull.write_text("\n".join(random.Random(seed).sample(labels, 48)))
                ordered = cost(pull, tool)
                savings.append([1 - cost(pull, tool + flags) / ordered for flags in FLAGS])
            spans = (
                f"{statistics.mean(own):.1%} ({min(own):.1%} to {max(own):.1%})" for own in zip(*savings, strict=True)
            )
            print(f"| {name} | {' | '.join(spans)} |", flush=True)
