"""Durations of moves beside toppra's, on the same paths and limits. Needs `pip install toppra`.

toppra takes linear constraints, so each tip's acceleration limit is a 32-gon drawn around the true circle. That, and
its ten times finer grid, are both in its favour.
"""

import argparse
from dataclasses import replace

import numpy as np
import toppra
from scipy.interpolate import CubicHermiteSpline
from toppra.constraint import JointAccelerationConstraint, JointVelocityConstraint, LinearConstraint

from mblr_ros.files.cell_file import load_workcell
from mblr_ros.files.shipped import TRAY_WORKCELLS
from mblr_ros.motion.posture import find_posture
from mblr_ros.motion.segment_planner import SegmentPlanner
from mblr_ros.motion.stops import Stop, Stops
from mblr_ros.workcell.limits import Limits

LIMITS = {
    "shipped": None,
    "slow tool": Limits(joint_speed=(3.0,) * 6, joint_acceleration=(8.0,) * 6, tool_speed=0.25, tool_acceleration=1.0),
    "slow joints": Limits(
        joint_speed=(1.0,) * 6, joint_acceleration=(2.0,) * 6, tool_speed=2.0, tool_acceleration=10.0
    ),
}


class Path(toppra.interpolator.AbstractGeometricPath):
    dof = 6

    def __init__(self, progress, joints, slopes):
        self.spline = CubicHermiteSpline(progress, joints, slopes)

    def __call__(self, at, order=0):
        return self.spline(at, order)

    @property
    def path_interval(self):
        return self.spline.x[[0, -1]]


class ToolLimits(LinearConstraint):
    def __init__(self, parameterizer):
        super().__init__()
        self.parameterizer, self.dof = parameterizer, 6

    def compute_constraint_params(self, path, grid):
        parameterizer = self.parameterizer
        motion = parameterizer.kinematics.point_motion(parameterizer.tips, path(grid), path(grid, 1), path(grid, 2))
        slope, bend = (each.transpose(2, 0, 1) for each in motion)
        speed = np.maximum(np.linalg.norm(slope, axis=2), 1e-9)
        along = (slope * bend).sum(axis=2) / speed
        across = np.sqrt(np.maximum((bend**2).sum(axis=2) - along**2, 0))
        angles = np.linspace(0, np.pi, 17)
        a = (speed[..., None] * np.cos(angles)).reshape(len(grid), -1)
        b = (along[..., None] * np.cos(angles) + across[..., None] * np.sin(angles)).reshape(len(grid), -1)
        rows = np.tile(np.eye(a.shape[1]), (len(grid), 1, 1))
        fastest = np.minimum((parameterizer.tool_speed / speed.max(axis=1)) ** 2, 1e6)
        return a, b, 0 * a, rows, np.full(a.shape, parameterizer.tool_acceleration), None, np.c_[0 * fastest, fastest]


def toppra_seconds(parameterizer, progress, joints, slopes):
    grid = np.interp(np.linspace(0, len(progress) - 1, 10 * len(progress)), np.arange(len(progress)), progress)
    constraints = [
        JointVelocityConstraint(parameterizer.joint_speed),
        JointAccelerationConstraint(parameterizer.joint_acceleration, discretization_scheme=0),
        ToolLimits(parameterizer),
    ]
    solver = toppra.algorithm.TOPPRA(constraints, Path(progress, joints, slopes), grid, solver_wrapper="seidel")
    rates = solver.compute_parameterization(0, 0)[1]
    return (2 * np.diff(grid) / (rates[:-1] + rates[1:])).sum()


def ratios(workcell, moves):
    segment_planner, random, heads = SegmentPlanner(workcell), np.random.default_rng(0), len(workcell.tool.heads)
    stops, segments = Stops(segment_planner, find_posture(segment_planner, frozenset())), []
    for index in range(moves):
        a, b = random.choice(workcell.lattice.size, 2, replace=False)
        i, j = random.choice(heads, 2, replace=False)
        # In turn: a swap, a transfer, a transfer with a change of head, and the way to rest.
        end = (Stop(a, j), Stop(b, i), Stop(b, j), stops.hub)[index % 4]
        segments.append(
            stops.segment(Stop(a, i), end, np.ones(workcell.lattice.size, bool), random.random(heads) < 0.5)
        )
    paths = segment_planner.paths(segments)[0]
    theirs = [
        toppra_seconds(segment_planner.parameterizer, *path)
        for path in zip(paths.progress, paths.joints, paths.slopes, strict=True)
    ]
    return np.array([move.duration for move in segment_planner.parameterizer.time(paths)]) / theirs


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--moves", type=int, default=100)
    moves = parser.parse_args().moves
    print("| Cell, 10x10 | Limits | Mean ratio | Worst ratio |\n|---|---|---|---|")
    for name in TRAY_WORKCELLS:
        workcell = load_workcell(name).with_shape((10, 10))
        for label, limits in LIMITS.items():
            found = ratios(replace(workcell, limits=limits or replace(workcell.limits, joint_jerk=None)), moves)
            print(f"| `{name}` | {label} | {found.mean():.3f} | {found.max():.3f} |", flush=True)


if __name__ == "__main__":
    main()
