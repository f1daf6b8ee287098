"""Predicted seconds of `tube_picker` for 48 picks: what overlap, shared stops and the search for heads are worth.

python benchmarks/head_search.py [--seeds 10]
"""

import argparse
import random
from dataclasses import replace

import numpy as np

from mblr_ros import Tool, plan
from mblr_ros.files.cell_file import load_workcell
from mblr_ros.model.problem import changed
from mblr_ros.motion.robot import Robot
from mblr_ros.simulation.scramble import made_up_job

SOURCES = 384
FILLINGS = {
    "row by row": lambda seed: range(48),
    "column by column": lambda seed: [row * 12 + column for column in range(6) for row in range(8)],
    "at random": lambda seed: random.Random(seed).sample(range(96), 48),
}


def job(workcell, seed, filling):
    problem, rack = made_up_job(workcell, seed), [None] * 96
    for cell, label in zip(FILLINGS[filling](seed), problem.goal[SOURCES:], strict=False):
        rack[cell] = label
    return changed(problem, goal=[*problem.goal[:SOURCES], *rack])


def off_pitch(workcell):
    """The heads stand 3% further apart, so that no two are ever over cells at once."""
    heads = tuple(replace(head, position=(1.03 * head.position[0], *head.position[1:])) for head in workcell.tool.heads)
    return replace(workcell, tool=replace(workcell.tool, heads=heads))


def without_overlap(workcell):
    heads = tuple(replace(head, slide=replace(head.slide, overlap=False)) for head in workcell.tool.heads)
    return replace(workcell, tool=replace(workcell.tool, heads=heads))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10)
    workcell, four = load_workcell("tube_picker"), Tool(4, 4)
    robot, apart, plain = Robot(workcell), Robot(off_pitch(workcell)), Robot(without_overlap(workcell))
    ways = {
        "As shipped": lambda problem: robot.seconds(robot.plan(problem, four)),
        "Lower bound": lambda problem: robot.plan(problem, four, iterations=1).lower_bound,
        "No overlap": lambda problem: plain.seconds(plain.plan(problem, four)),
        "No shared stops": lambda problem: apart.seconds(apart.plan(problem, four)),
        "Heads chosen after the search": lambda problem: robot.seconds(plan(problem, four, robot.costs())),
        "One buffer": lambda problem: robot.seconds(robot.plan(problem, Tool(1, 4))),
    }
    print(f"| `D` is filled | {' | '.join(ways)} |\n{'|---' * (len(ways) + 1)}|")
    for filling in FILLINGS:
        problems = [job(workcell, seed, filling) for seed in range(parser.parse_args().seeds)]
        means = (np.mean([seconds(problem) for problem in problems]) for seconds in ways.values())
        print(f"| {filling} | {' | '.join(f'{mean:.1f} s' for mean in means)} |", flush=True)


if __name__ == "__main__":
    main()
