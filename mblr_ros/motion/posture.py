"""Finds the joint angles at every cell for every head, on one inverse kinematic branch and with no joint wound up."""

from dataclasses import dataclass, replace

import numpy as np

from mblr_ros.geometry.poses import Array, Flags, nearest_turn, pose
from mblr_ros.motion.clearance import CLEAR, Scenes
from mblr_ros.motion.heights import hover_heights
from mblr_ros.motion.kinematics import BRANCHES, as_frames
from mblr_ros.motion.line_of_sight import Sight
from mblr_ros.motion.look_pose import find_look_pose
from mblr_ros.motion.paths import Lines
from mblr_ros.motion.segment_planner import SegmentPlanner
from mblr_ros.workcell.description import Workcell

UPRIGHT = np.radians([0, -90, 0, -90, 0, 0])
# Elbow up and wrist above the tool. The pan and wrist 3 follow from where the lattice is.
_USUAL = np.radians([0, -90, 90, -90, -90, 0])
# How far a move may stray beyond the angles at the cells, in radians.
_SLACK = 0.15


def grip_poses(workcell: Workcell) -> Array:
    """The pose, as (cells, 4, 4), in which a head's frame must be to grip in each cell."""
    deck, lattices = workcell.deck, (rack.lattice for rack in workcell.deck.racks)
    poses: Array = deck.per_cell(
        each.pose @ pose(rpy=(np.pi, 0, np.radians(each.grip_yaw_degrees))) for each in lattices
    )
    poses[:, :3, 3] = deck.positions
    return poses


def half_turn(is_turned: bool) -> Array:
    """Between the two poses in which fingers grip alike."""
    return pose(rpy=(0, 0, np.pi if is_turned else 0))


@dataclass(frozen=True, eq=False)
class Posture:
    """Joints (cells, heads, 6) at the `grips` and at the `hovers` above them; NaN where out of reach.

    `look` holds the joints at which the arm waits, if that is not the first head's hover over the rest cell. The
    `turned` heads grip with half a turn about their own axis.
    """

    grips: Array
    hovers: Array
    look: Array | None = None
    turned: frozenset[int] = frozenset()

    @property
    def reachable(self) -> Flags:
        return ~np.isnan(self.grips[..., 0])

    def span(self) -> tuple[Array, Array]:
        """The lowest and highest angle of each joint."""
        look = [] if self.look is None else [self.look[None]]
        used = np.concatenate([self.grips[self.reachable], self.hovers[self.reachable], *look])
        return used.min(axis=0), used.max(axis=0)

    def wound(self, segment_planner: SegmentPlanner, joints: Array) -> "Posture":
        """The same poses, with whole turns added so that an arm at `joints` has the shortest way to them."""
        rest = self.hovers[segment_planner.workcell.deck.rest, 0]
        used = np.concatenate([self.grips, self.hovers])
        heads = self.reachable.any(axis=0)
        low, high = np.nanmin(used[:, heads], axis=0), np.nanmax(used[:, heads], axis=0)
        if self.look is not None:
            low[0], high[0] = np.minimum(low[0], self.look), np.maximum(high[0], self.look)
        # The shorter way is no good if it takes the upper arm under the base, or the tool through the forearm.
        joints, centers = joints.copy(), nearest_turn(UPRIGHT, joints)
        joints[[1, 4]] = centers[[1, 4]]
        turns = np.zeros(self.grips.shape[1:])
        for joint in range(6):
            limits = segment_planner.lowest[joint], segment_planner.highest[joint]
            turns[heads, joint] = _turns(low[:, joint], high[:, joint], rest[joint], joints[joint], limits)
        look = None if self.look is None else self.look + turns[0]
        return Posture(self.grips + turns, self.hovers + turns, look, self.turned)


def _turns(low: Array, high: Array, rest: float, angle: float, limits: tuple[float, float]) -> Array:
    """For one joint, what to add for each head, given the range that each needs."""
    options = []
    for shift in np.round((angle - rest) / (2 * np.pi)) + np.array([0, -1, 1, -2, 2]):
        turns = np.full(len(low), 2 * np.pi * shift)
        # A head half a turn from the first can as well be reached the other way round.
        turns[1:] += 2 * np.pi * ((low + turns < limits[0] + _SLACK) * 1 - (high + turns > limits[1] - _SLACK))[1:]
        least, most = (low + turns).min(), (high + turns).max()
        if least >= limits[0] + _SLACK and most <= limits[1] - _SLACK and most - least <= high.max() - low.min() + 0.2:
            # An arm that is already at work keeps its turns.
            options.append((not least - _SLACK <= angle <= most + _SLACK, abs(rest + turns[0] - angle), turns))
    return min(options, key=lambda option: option[:2])[2] if options else np.zeros(len(low))


def find_posture(segment_planner: SegmentPlanner, turned: frozenset[int]) -> Posture:
    """It has no look pose yet."""
    workcell = segment_planner.workcell
    tips = [head.working_pose @ half_turn(number in turned) for number, head in enumerate(workcell.tool.heads)]
    heads, flanges = len(tips), grip_poses(workcell)[:, None] @ np.linalg.inv(tips)
    # The branch is chosen at the rest cell, so that it does not depend on the lattice's shape. If that is out of
    # reach, the cell at the most comfortable distance serves to report on the others.
    distances = np.linalg.norm(flanges[:, 0, :3, 3], axis=1)
    fallback = int(np.abs(distances + workcell.arm.dh[1]).argmin())
    anchor, branch = workcell.deck.rest, _branch(segment_planner, flanges, workcell.deck.rest)
    if branch is None:
        anchor, branch = fallback, _branch(segment_planner, flanges, fallback)
    grips = segment_planner.kinematics.inverse(as_frames(flanges.reshape(-1, 4, 4)), branch or 0).reshape(-1, heads, 6)
    home = _home(workcell)
    first = nearest_turn(np.nan_to_num(grips[anchor, 0]), home)
    # Half a turn away, either way round will do: lean toward the middle of the joint's range.
    anchors = nearest_turn(np.where(np.isnan(grips[anchor]), first, grips[anchor]), first - 0.1 * np.sign(first))
    grips = _unwrapped(grips, anchors, flanges[:, 0, :3, 3], anchor)

    hovers, found = np.full_like(grips, np.nan), ~np.isnan(grips[..., 0])
    if found.any():
        ups = workcell.deck.ups[np.nonzero(found)[0]]
        lines = Lines.along(segment_planner.kinematics, grips[found], ups, hover_heights(workcell)[found])
        hovers[found] = np.where(lines.straight[:, None], lines.tops, np.nan)
    grips[np.isnan(hovers)] = np.nan
    posture = Posture(grips, hovers, turned=turned)
    return posture.wound(segment_planner, home) if posture.reachable[workcell.deck.rest, 0] else posture


def with_look_pose(segment_planner: SegmentPlanner, posture: Posture, sight: Sight | None) -> Posture:
    workcell = segment_planner.workcell
    if not posture.reachable[workcell.deck.rest, 0]:
        return posture
    look = find_look_pose(segment_planner, sight, posture.hovers[workcell.deck.rest, 0])
    return posture if look is None else replace(posture, look=look).wound(segment_planner, _home(workcell))


def _home(workcell: Workcell) -> Array:
    wanted = workcell.arm.posture_degrees
    return UPRIGHT if wanted is None else np.radians(wanted)


def _unwrapped(grips: Array, anchors: Array, positions: Array, anchor: int) -> Array:
    """Add whole turns so that each cell is near its neighbour toward the anchor. Racks may then surround the base."""
    order = np.argsort(np.linalg.norm(positions - positions[anchor], axis=1), kind="stable")
    near = np.empty_like(grips)
    for done, cell in enumerate(order):
        apart = positions[order[:done]] - positions[cell]
        guide = near[order[np.einsum("ij,ij->i", apart, apart).argmin()]] if done else anchors
        grips[cell] = nearest_turn(grips[cell], guide)
        near[cell] = np.where(np.isnan(grips[cell]), guide, grips[cell])
    return grips


def _branch(segment_planner: SegmentPlanner, every_flange: Array, cell: int) -> int | None:
    """The branch nearest to the configured posture; without one, the most usual of those that are clear."""
    workcell, flanges, heads = segment_planner.workcell, every_flange[cell], every_flange.shape[1]
    solutions = np.array([segment_planner.kinematics.inverse(as_frames(flanges), branch) for branch in range(BRANCHES)])
    raised = as_frames(flanges)
    raised[3] += workcell.deck.ups[cell][:, None] * hover_heights(workcell)[cell]
    above = np.array([segment_planner.kinematics.inverse(raised, branch) for branch in range(BRANCHES)])
    missed = np.isnan(solutions[..., 0]) | np.isnan(above[..., 0])
    if missed[:, 0].all():
        return None
    first = np.nan_to_num(solutions[:, 0])
    if workcell.arm.posture_degrees is not None:
        wanted = np.radians(workcell.arm.posture_degrees)
        return int(np.lexsort((np.abs(nearest_turn(first, wanted) - wanted).sum(axis=1), missed[:, 0]))[0])
    nothing = Scenes(np.zeros((1, workcell.deck.size), bool), np.zeros((1, heads), bool))
    joints = np.nan_to_num(solutions).reshape(-1, 6)
    blocked = (
        segment_planner.clearance.hits(joints, nothing, np.zeros(len(joints), int), segment_planner.margin) != CLEAR
    )
    faults = (missed | blocked.reshape(missed.shape)).sum(axis=1)
    unusual = np.abs(nearest_turn(first, _USUAL) - _USUAL)[:, 1:5] @ (2, 2, 1, 1)
    outward = np.cos(np.cumsum(first[:, 1:3], axis=1)) @ workcell.arm.dh[1:3]
    elbow_down = np.sin(first[:, 2]) * outward > 0
    return int(np.lexsort((unusual, elbow_down, faults, missed[:, 0]))[0])
