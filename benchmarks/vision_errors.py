"""Counts the cells that are read, unread and wrong in painted images, and times the reader.

PYTHONPATH=test python benchmarks/vision_errors.py [--frames 105] [--speed]

Each frame has 96 cells. `--speed` only times the reader, on one thread, and should run while nothing else does.
"""

import argparse
import time
from collections import Counter
from multiprocessing import Pool

import cv2
import numpy as np
from support.photos import SPOILS, tally, trial

CODES = ("aruco_5x5_1000", "aruco_4x4_50", "apriltag_36h11", "datamatrix", "qr", "colours")
# The frames with these seeds were not looked at while the reader was written.
FIRST_SEED = 10_000
COLUMNS = ("read", "empty", "unread", "no code", "wrong", "falsely empty")


def frame(codes, seed, by_image):
    """Each flaw is in half of the frames."""
    flaws = [flaw for bit, flaw in enumerate(SPOILS) if seed >> bit & 1]
    labels, image, reader = trial(codes, seed, flaws, by_image)
    return tally(labels, reader.read(image))


def errors(frames):
    print("| Labels | Empty by | " + " | ".join(name.capitalize() for name in COLUMNS) + " |\n" + "|---" * 8 + "|")
    with Pool(initializer=cv2.setNumThreads, initargs=(1,)) as pool:
        for row, (codes, by_image) in enumerate(
            [*((codes, False) for codes in CODES), (CODES[0], True), ("datamatrix", True)]
        ):
            seeds = range(FIRST_SEED + 1000 * row, FIRST_SEED + 1000 * row + frames)
            counts = sum(pool.starmap(frame, [(codes, seed, by_image) for seed in seeds]), Counter())
            figures = " | ".join(f"{counts[name]:,}" for name in COLUMNS)
            print(f"| `{codes}` | {'image' if by_image else 'colour'} | {figures} |", flush=True)


def speed():
    cv2.setNumThreads(1)
    print(
        "| Labels | Megapixels | Sound frames: median | slowest | With every flaw: median | slowest |\n"
        + "|---" * 6
        + "|"
    )
    for codes in (CODES[0], *CODES[2:]):
        row = []
        for flaws in ((), SPOILS):
            times, sizes = [], []
            for seed in range(FIRST_SEED, FIRST_SEED + 12):
                _, image, reader = trial(codes, seed, flaws)
                reader.read(image)  # the first frame also prepares the maps
                began = time.perf_counter()
                for _ in range(3):
                    reader.read(image)
                times.append((time.perf_counter() - began) / 3 * 1000)
                sizes.append(image.size / 3e6)
            row += [np.median(times), max(times)]
        print(f"| `{codes}` | {np.median(sizes):.1f} | " + " | ".join(f"{ms:.0f} ms" for ms in row) + " |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=int, default=105)
    parser.add_argument("--speed", action="store_true")
    options = parser.parse_args()
    speed() if options.speed else errors(options.frames)
