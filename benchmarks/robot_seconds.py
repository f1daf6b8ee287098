"""Robot seconds to sort a shuffled tray, for each shipped tool and three planners, all planning in seconds."""

import argparse
from dataclasses import replace

import numpy as np

from mblr_ros import Problem, plan
from mblr_ros.files.cell_file import load_workcell
from mblr_ros.files.shipped import TRAY_WORKCELLS
from mblr_ros.model.lattice import parse_shape
from mblr_ros.motion.robot import Robot

PLANNERS = ("cycle-following", "dp", "auto")


def seconds(robot, sharp, seed, time_limit):
    """For each planner, the program's seconds, the plan's cost, and the seconds on `sharp`, which has no jerk limit."""
    workcell = robot.workcell
    start = [str(label) for label in np.random.default_rng(seed).permutation(workcell.lattice.size)]
    problem = Problem(start, shape=workcell.lattice.shape, positions=workcell.positions(), rest=workcell.lattice.rest)
    for planner in PLANNERS:
        found = plan(problem, workcell.tool.capacity, robot.costs(), planner=planner, time_limit=time_limit, seed=seed)
        held = [None] * len(workcell.tool.heads)
        program = robot.program(start, found.operations, joints=robot.rest_joints, held=held)
        unlimited = sharp.program(start, found.operations, joints=sharp.rest_joints, held=held)
        yield program.seconds, found.cost, unlimited.seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shape", type=parse_shape, default=(6, 6))
    parser.add_argument("--seeds", type=int, default=30)
    parser.add_argument("--time-limit", type=float, default=1.0)
    options = parser.parse_args()
    print("| Cell | `cycle-following` | `dp` | `auto` | `auto`/`dp`, mean | worst | Largest error | Cost of jerk |")
    print("|---" * 8 + "|")
    for name in TRAY_WORKCELLS:
        robot = Robot(load_workcell(name).with_shape(options.shape))
        sharp = Robot(replace(robot.workcell, limits=replace(robot.workcell.limits, joint_jerk=None)))
        runs = np.array([list(seconds(robot, sharp, seed, options.time_limit)) for seed in range(options.seeds)])
        actual, error = runs[..., 0], np.abs(runs[..., 1] / runs[..., 0] - 1)
        ratio, means = actual[:, 2] / actual[:, 1], " | ".join(f"{mean:.1f} s" for mean in actual.mean(axis=0))
        jerk = (runs[:, 2, 0] / runs[:, 2, 2]).mean() - 1
        print(
            f"| `{name}` | {means} | {ratio.mean():.3f} | {ratio.max():.3f} | {error.max():.1%} | {jerk:.1%} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
