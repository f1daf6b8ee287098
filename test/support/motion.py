"""Plans to move by, and an independent judge of programs."""

from dataclasses import replace

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from mblr_ros import Held, Operation
from mblr_ros.motion.kinematics import Kinematics, carry
from mblr_ros.motion.robot import Robot


def random_job(workcell, seed, empty=0, steps=None):
    """An arrangement and random legal operations that use every buffer and leave the tool empty."""
    random, tool, size = np.random.default_rng(seed), workcell.tool.capacity, workcell.deck.size
    start = [str(label) if label >= empty else None for label in random.permutation(size)]
    cells, held, operations = list(start), [], []
    while len(operations) < (steps or size) or held:
        index, winding_down = int(random.integers(size)), len(operations) >= (steps or size)
        take, put = cells[index], held[int(random.integers(len(held)))] if held else None
        if take is not None and len(held) < tool.buffers and len(held) < tool.heads - 1 and random.random() < 0.3:
            put = None
        if (take is None and put is None) or (take is not None and (winding_down or len(held) == tool.heads)):
            continue
        operations.append(Operation(index, put, take))
        if put is not None:
            held.remove(put)
        held += [take] * (take is not None)
        cells[index] = put
    return start, operations


def limits_used(robot, move):
    """The largest share of each kind of limit, with scipy's cubics and differences of the tips' positions."""
    limits, spline = robot.workcell.limits, CubicHermiteSpline(move.times, move.positions, move.velocities)
    times = (move.times[:-1, None] + np.diff(move.times)[:, None] * np.linspace(0.02, 0.98, 7)).ravel()
    tick = np.diff(move.times).min() * 0.019
    before, now, after = (tips(robot, spline(times + shift)) for shift in (-tick, 0, tick))
    return {
        "joint_speed": (
            np.abs(spline(times, 1)) / np.minimum(limits.joint_speed, robot.workcell.arm.velocity_limits)
        ).max(),
        "joint_acceleration": (np.abs(spline(times, 2)) / limits.joint_acceleration).max(),
        "tool_speed": np.linalg.norm(after - before, axis=1).max() / (2 * tick) / limits.tool_speed,
        "tool_acceleration": np.linalg.norm(after - 2 * now + before, axis=1).max()
        / tick**2
        / limits.tool_acceleration,
    }


def tips(robot, joints):
    """(heads, 3, m)"""
    return carry(
        Kinematics(robot.workcell.arm).flange(joints), np.array([head.position for head in robot.workcell.tool.heads])
    )


def follow(robot, move, joints, cells, held):
    assert move.times[0] == 0 and (np.diff(move.times) > 0).all()
    assert np.array_equal(move.positions[0], joints)
    assert not move.velocities[[0, -1]].any()
    assert max(limits_used(robot, move).values()) <= 1
    path = move.sample(np.linspace(0, move.duration, 200))[0]
    low, high = np.array(robot.workcell.arm.position_limits).T
    assert (low <= path).all() and (path <= high).all()
    assert robot.collision(path, [c is not None for c in cells], [h is not None for h in held]) is None
    return move.positions[-1]


def play(robot, program, arrangement, joints, held):
    """Run a program as hardware would, asserting every promise. Returns the final arrangement and joints."""
    cells, held = list(arrangement), list(held)
    for step in program.steps:
        joints = follow(robot, step.move, joints, cells, held) if step.move else joints
        tip = robot.head_pose(joints, step.head, robot.workcell.tool.heads[step.head].stroke)
        assert np.allclose(tip, robot.grip_pose(step.cell, step.head), atol=1e-7 if step.move else 1e-4)
        assert (cells[step.cell], held[step.head]) == ((step.label, None) if step.grips else (None, step.label))
        cells[step.cell], held[step.head] = held[step.head], cells[step.cell]
    if program.finish is not None:
        joints = follow(robot, program.finish, joints, cells, held)
    assert np.allclose(np.exp(1j * joints), np.exp(1j * robot.rest_joints), atol=2e-3)
    return cells, joints


def changed(workcell, **sections):
    """The workcell with some keys changed, as in `changed(workcell, lattice={"pitch": (0.06, 0.06)}, table=None)`."""
    return replace(
        workcell,
        **{
            name: replace(getattr(workcell, name), **new) if isinstance(new, dict) else new
            for name, new in sections.items()
        },
    )


def miscalibrated(arm, seed):
    """The arm with joint origins a millimetre and a few milliradians from the drawing's."""
    errors = np.random.default_rng(seed).uniform(-1, 1, (6, 6)) * ([0.001] * 3 + [0.003] * 3)
    return replace(arm, calibrated_origins=tuple(map(tuple, (arm.nominal_origins + errors).tolist())))


def run_job(robot, seed=0, joints=None, empty=1, steps=6):
    arrangement, operations = random_job(robot.workcell, seed, empty, steps)
    joints, held = robot.rest_joints if joints is None else joints, [None] * len(robot.workcell.tool.heads)
    program = robot.program(arrangement, operations, joints=joints, held=on_heads(held))
    play(robot, program, arrangement, joints, held)
    return program


def on_heads(labels):
    return [Held(label) if label else None for label in labels]


def stops_of(workcell, **camera):
    """The arm's stops, without the slow search for a look pose."""
    return Robot(changed(workcell, camera={"position": None} | camera))._stops


def with_stroke(workcell, stroke):
    heads = tuple(replace(head, slide=replace(head.slide, stroke=stroke)) for head in workcell.tool.heads)
    return changed(workcell, tool={"heads": heads})


def irreversible(workcell):
    return changed(workcell, tool={"heads": tuple(replace(head, reversible=False) for head in workcell.tool.heads)})


def without_overlap(workcell):
    heads = tuple(replace(head, slide=replace(head.slide, overlap=False)) for head in workcell.tool.heads)
    return changed(workcell, tool={"heads": heads})


def halts(move):
    """The joints at which the arm stands still between the move's two ends."""
    return move.positions[1:-1][~move.velocities[1:-1].any(axis=1)]
