"""Lets MuJoCo judge `mblr check`, on random workcells. It exits with 1 if one passes the check and fails in physics.

PYTHONPATH=test python benchmarks/physics_check.py [--cells 200] [--first-seed 0]
"""

import argparse
import re
import sys
import tempfile
from collections import Counter
from multiprocessing import Pool
from pathlib import Path

from support.physics import TOOLS, judge, random_document

REASONS = {
    "too near to something": "within|does not fit|would touch",
    "a hold that is too weak": "pulls|press with|fingertips",
    "a cup wider than its object": "cannot seal",
    "a slope without holes": "slopes",
    "out of reach, or another reason": "",
}


def verdict_on(seed):
    with tempfile.TemporaryDirectory() as folder:
        return judge(Path(folder), random_document(seed))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, default=200)
    parser.add_argument("--first-seed", type=int, default=0)
    options = parser.parse_args()
    seeds = range(options.first_seed, options.first_seed + options.cells)
    with Pool() as pool:
        verdicts = dict(zip(seeds, pool.map(verdict_on, seeds, chunksize=1), strict=True))
    print(
        "| Tool | Passed, and sorted | Passed, and failed | Refused, and failed | Refused, and sorted |\n"
        + "|---" * 5
        + "|"
    )
    for tool in (*TOOLS, "all"):
        own = (verdict for seed, verdict in verdicts.items() if tool in ("all", TOOLS[seed % len(TOOLS)]))
        counts = Counter((bool(refusal), bool(failure)) for refusal, failure in own)
        print(f"| {tool} | " + " | ".join(str(counts[key]) for key in ((0, 0), (0, 1), (1, 1), (1, 0))) + " |")
    needless = (refusal for refusal, failure in verdicts.values() if refusal and not failure)
    reasons = Counter(next(name for name, words in REASONS.items() if re.search(words, text)) for text in needless)
    print("Refused, and sorted:", dict(reasons))
    missed = {seed: failure for seed, (refusal, failure) in verdicts.items() if failure and not refusal}
    for seed, failure in missed.items():
        print(f"Seed {seed} passed the check, but {failure}")
    sys.exit(bool(missed))
