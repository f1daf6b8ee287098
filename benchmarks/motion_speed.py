"""CPU seconds that the motion layer takes on a 10x10 tray. Each figure is the slowest of five runs on a new Robot."""

import time

import numpy as np

from mblr_ros import Problem, plan
from mblr_ros.files.cell import SHIPPED_CELLS, load_cell
from mblr_ros.motion.robot import Robot


def timed(work, *arguments, **options):
    began = time.process_time()
    work(*arguments, **options)
    return time.process_time() - began


def run(cell, seed):
    start = [str(label) for label in np.random.default_rng(seed).permutation(cell.lattice.size)]
    operations = plan(
        Problem(start, shape=cell.lattice.shape), cell.tool.capacity, planner="cycle-following"
    ).operations
    upright, held = np.radians([0, -90, 0, -90, 0, 0]), [None] * len(cell.tool.heads)
    return (
        timed(Robot(cell).program, start, operations, joints=upright, held=held),
        timed(Robot(cell).costs),
        timed(Robot(cell).check_cells),
    )


def main():
    print("| Cell | Plan into checked motion | Table of seconds | Check of all cells |\n|---|---|---|---|")
    for name in SHIPPED_CELLS:
        slowest = np.max([run(load_cell(name).with_shape((10, 10)), seed) for seed in range(5)], axis=0)
        print(f"| `{name}` | {' | '.join(f'{seconds:.2f} s' for seconds in slowest)} |", flush=True)


if __name__ == "__main__":
    main()
