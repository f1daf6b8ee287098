"""CPU seconds that the motion layer takes on a 10x10 tray. Each figure is the slowest of five runs on a new Robot."""

import time

import numpy as np

from mblr_ros import Problem, plan
from mblr_ros.files.cell_file import load_workcell
from mblr_ros.files.shipped import TRAY_WORKCELLS
from mblr_ros.motion.robot import Robot


def timed(work, *arguments, **options):
    began = time.process_time()
    work(*arguments, **options)
    return time.process_time() - began


def run(workcell, seed):
    start = [str(label) for label in np.random.default_rng(seed).permutation(workcell.lattice.size)]
    operations = plan(
        Problem(start, shape=workcell.lattice.shape), workcell.tool.capacity, planner="cycle-following"
    ).operations
    upright, held = np.radians([0, -90, 0, -90, 0, 0]), [None] * len(workcell.tool.heads)
    return (
        timed(Robot(workcell).program, start, operations, joints=upright, held=held),
        timed(Robot(workcell).costs),
        timed(Robot(workcell).check_cells),
    )


def main():
    print("| Cell | Plan into checked motion | Table of seconds | Check of all cells |\n|---|---|---|---|")
    for name in TRAY_WORKCELLS:
        slowest = np.max([run(load_workcell(name).with_shape((10, 10)), seed) for seed in range(5)], axis=0)
        print(f"| `{name}` | {' | '.join(f'{seconds:.2f} s' for seconds in slowest)} |", flush=True)


if __name__ == "__main__":
    main()
