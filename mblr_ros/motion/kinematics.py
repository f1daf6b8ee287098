"""Forward and inverse kinematics of a UR arm, for many configurations at once.

A batch of m frames is an array (4, 3, m): the x, y and z axes and the origin, each as three rows of m numbers.
Keeping the batch last lets numpy work on long rows.
"""

import numpy as np

from mblr_ros.geometry.poses import Array, Flags, pose
from mblr_ros.workcell.arm import Arm

BRANCHES = 8
_EXACT = 1e-9


def as_frames(poses: Array) -> Array:
    """(m, 4, 4) matrices as a batch of frames."""
    return np.ascontiguousarray(poses[:, :3].transpose(2, 1, 0))


def as_poses(frames: Array) -> Array:
    poses = np.tile(np.eye(4), (frames.shape[-1], 1, 1))
    poses[:, :3] = frames.transpose(2, 1, 0)
    return poses


def compose(frames: Array, offset: Array) -> Array:
    """Each frame times the 4x4 matrix `offset`."""
    composed = np.empty(frames.shape)
    # One product for each coordinate, so that each stays too small for BLAS to wake its threads.
    np.matmul(offset.T, frames.swapaxes(0, 1), out=composed.swapaxes(0, 1))
    return composed


def carry(frames: Array, points: Array) -> Array:
    """Where the (k, 3) points, fixed in each frame, are: (k, 3, m)."""
    carried: Array = (points @ frames[:3].swapaxes(0, 1)).swapaxes(0, 1) + frames[3]
    return carried


class Kinematics:
    """The chain from `base` to `tool0`, with the arm's calibration if it has one. Units are metres and radians.

    T(q) = O1 Rz(q1) O2 Rz(q2) ... O6 Rz(q6),  where Oi is the origin of joint i in the joint before
    """

    def __init__(self, arm: Arm) -> None:
        self._dh = arm.dh
        self._origins = [pose(origin[:3], origin[3:]) for origin in arm.origins]

    def links(self, joints: Array) -> list[Array]:
        """The frame after each joint, for (m, 6) joint angles. The last is `tool0`."""
        angles = np.ascontiguousarray(joints.T)
        frames = [np.eye(4, 3)[:, :, None].repeat(len(joints), axis=2)]
        for origin, cos, sin in zip(self._origins, np.cos(angles), np.sin(angles), strict=True):
            frame = compose(frames[-1], origin)
            frame[0], frame[1] = cos * frame[0] + sin * frame[1], cos * frame[1] - sin * frame[0]
            frames.append(frame)
        return frames[1:]

    def flange(self, joints: Array) -> Array:
        return self.links(joints)[-1]

    def point_motion(
        self, points: Array, joints: Array, velocities: Array, accelerations: Array
    ) -> tuple[Array, Array]:
        """The velocity (m/s) and acceleration (m/s^2), each (k, 3, m), of k points that are fixed in `tool0`.

        This is the outward pass of the recursive Newton-Euler algorithm. A joint with the axis z adds z dq to the
        angular velocity w, and z ddq + w x z dq to the angular acceleration.
        """
        links = self.links(joints)
        spin, spin_rate, velocity, acceleration = np.zeros((4, 3, len(joints)))
        origin = links[0][3]
        for link, rate, change in zip(links, velocities.T, accelerations.T, strict=True):
            velocity, acceleration = _at(link[3] - origin, velocity, acceleration, spin, spin_rate)
            turn = link[2] * rate
            spin, spin_rate, origin = spin + turn, spin_rate + link[2] * change + _cross(spin, turn), link[3]
        moving = [_at(arm, velocity, acceleration, spin, spin_rate) for arm in carry(links[-1], points) - origin]
        return np.array([each[0] for each in moving]), np.array([each[1] for each in moving])

    def refine(self, seeds: Array, targets: Array, rounds: int = 12) -> tuple[Array, Flags]:
        """Solve for the `tool0` frames by damped least squares from the seeds. Return the joints, and which arrived.

        Each round adds (J'J + 1e-9 I)^-1 J' e to the joints, but at most 0.5 rad. J is the geometric Jacobian, J' its
        transpose, and e the error in position (m) and rotation (rad).
        """
        joints, arrived = seeds.copy(), np.zeros(len(seeds), bool)
        going = np.flatnonzero(np.isfinite(seeds).all(axis=1))
        for _ in range(rounds):
            links, target = self.links(joints[going]), targets[..., going]
            flange = links[-1]
            there = np.abs(target - flange).max(axis=(0, 1)) < _EXACT
            arrived[going[there]] = True
            if there.all():
                break
            turn = sum(_cross(flange[axis], target[axis]) for axis in range(3)) / 2
            error = np.concatenate([target[3] - flange[3], turn]).T[~there, :, None]
            columns = [np.concatenate([_cross(link[2], flange[3] - link[3]), link[2]]) for link in links]
            transposed = np.array(columns).transpose(2, 0, 1)[~there]
            # Damping and a bounded step keep a singular seed from leaping to another branch.
            step = np.linalg.solve(transposed @ transposed.transpose(0, 2, 1) + 1e-9 * np.eye(6), transposed @ error)
            going = going[~there]
            joints[going] += step[..., 0] / np.maximum(1, np.abs(step).max(axis=1) / 0.5)
        return joints, arrived

    def inverse(self, targets: Array, branch: int) -> Array:
        """The (m, 6) joint angles that put `tool0` at the frames, or NaN where a frame is out of reach.

        Bits 0, 1 and 2 of `branch` choose between the two solutions for the shoulder, the wrist and the elbow.
        """
        joints, arrived = self.refine(self._nominal_inverse(targets, branch), targets)
        joints[~arrived] = np.nan
        return joints

    def _nominal_inverse(self, targets: Array, branch: int) -> Array:
        """The closed-form solution for the arm as drawn, from its Denavit-Hartenberg lengths (m), in radians.

        With the target's axes x, y, z and origin p, the wrist's centre is c = p - d6 z. With n for the axis of joints 2
        to 4, and (r, h) for the place of joint 4 in the plane in which they turn:

            q1 = atan2(cy, cx) + pi / 2 +- acos(d4 / hypot(cx, cy))
            q5 = +- acos(z . n)
            q6 = atan2(-+ y . n, +- x . n)
            q3 = +- acos((r^2 + h^2 - a2^2 - a3^2) / (2 a2 a3))
            q2 = atan2(h, r) - atan2(a3 sin q3, a2 + a3 cos q3)

        q4 then turns the axis of joint 5 to where it must point.
        """
        d1, a2, a3, d4, d5, d6 = self._dh
        shoulder, wrist, elbow = (1 - 2 * (branch >> bit & 1) for bit in range(3))
        x, y, z, origin = targets
        center = origin - d6 * z
        with np.errstate(invalid="ignore", divide="ignore"):
            q1 = np.arctan2(center[1], center[0]) + np.pi / 2 + shoulder * np.arccos(d4 / np.hypot(*center[:2]))
            # Joints 2 to 4 turn about `across`, so they form a planar arm in `outward` and the vertical.
            outward, across = np.array([np.cos(q1), np.sin(q1), 0 * q1]), np.array([np.sin(q1), -np.cos(q1), 0 * q1])
            q5 = wrist * np.arccos(np.clip((z * across).sum(0), -1, 1))
            q6 = np.arctan2(-wrist * (y * across).sum(0), wrist * (x * across).sum(0))
            wrist_2_axis = -np.sin(q6) * x - np.cos(q6) * y
            wrist_1 = center - d5 * wrist_2_axis
            out, up = (wrist_1 * outward).sum(0), wrist_1[2] - d1
            q3 = elbow * np.arccos((out**2 + up**2 - a2**2 - a3**2) / (2 * a2 * a3))
            q2 = np.arctan2(up, out) - np.arctan2(a3 * np.sin(q3), a2 + a3 * np.cos(q3))
            q4 = np.arctan2((wrist_2_axis * outward).sum(0), -wrist_2_axis[2]) - q2 - q3
            joints: Array = (np.array([q1, q2, q3, q4, q5, q6]).T + np.pi) % (2 * np.pi) - np.pi
        return joints


def _cross(a: Array, b: Array) -> Array:
    return np.array([a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]])


def _at(arm: Array, velocity: Array, acceleration: Array, spin: Array, spin_rate: Array) -> tuple[Array, Array]:
    """The velocity and acceleration of a rigid body's point at the offset r = `arm` (m) from one where they are known.

    v' = v + w x r                    [m/s]
    a' = a + dw x r + w x (w x r)     [m/s^2]
    """
    swing = _cross(spin, arm)
    return velocity + swing, acceleration + _cross(spin_rate, arm) + _cross(spin, swing)
