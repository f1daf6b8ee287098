"""Whether the objects stay standing in their racks, stay on the heads, and have room beside each other there.

An object is a uniform cylinder of mass m, height h and width w. It is carried at a tilt of up to t, and with an
acceleration of up to a in any direction.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations, product

import numpy as np

from mblr_ros.geometry.poses import pose
from mblr_ros.geometry.solids import within
from mblr_ros.model.errors import quoted
from mblr_ros.motion.bodies import bodies
from mblr_ros.motion.kinematics import as_frames
from mblr_ros.workcell.body import Part
from mblr_ros.workcell.deck import StandingRack
from mblr_ros.workcell.description import Workcell
from mblr_ros.workcell.end_effector import Head
from mblr_ros.workcell.limits import Limits
from mblr_ros.workcell.objects import Objects

_GRAVITY, _AIR_PRESSURE = 9.81, 101_325.0
_PAD_FRICTION, _CUP_FRICTION, _RACK_FRICTION = 0.3, 0.5, 0.3
_SAFETY, _KNOCK_SECONDS = 1.5, 0.02
_PLAY = 0.001  # metres by which a hole is taken to be wider than its object
_TIPPING_SHARE = 0.33  # of the slope at which a sharp-edged object would tip: its foot is rounded, and it rocks


def static_faults(workcell: Workcell, tilt_degrees: float) -> list[str]:
    faults = [fault for rack in workcell.deck.racks for fault in _standing(rack, workcell.tool.heads)]
    for head, rack in product(workcell.tool.heads, workcell.deck.racks):
        objects, acceleration = rack.objects, _acceleration(workcell.limits, rack)
        holding = _fingers if head.gripper.has_fingers else _cup
        found = (*head.gripper.faults(objects), *holding(head, objects, math.radians(tilt_degrees), acceleration))
        faults += [f"head {quoted(head.name)}: {fault}" for fault in found]
    return list(dict.fromkeys([*faults, *_crowding(workcell)]))


def _slopes(rack: StandingRack) -> tuple[float, float, float]:
    """In radians: the rack's slope, and those from which its objects may slide and tip."""
    tipping = math.atan(_TIPPING_SHARE * rack.objects.width / rack.objects.height)
    return math.acos(np.clip(rack.lattice.pose[2, 2], -1, 1)), math.atan(_RACK_FRICTION / _SAFETY), tipping


def _acceleration(limits: Limits, rack: StandingRack) -> float:
    """That of a stop. An object that lay off centre also knocks on its next hole, at the speed with which it enters."""
    slope, *steepest = _slopes(rack)
    entry = min(limits.tool_speed, math.sqrt(2 * limits.tool_acceleration * rack.lattice.rim))
    return limits.tool_acceleration * limits.braking_factor + (entry / _KNOCK_SECONDS if slope > min(steepest) else 0)


def _standing(rack: StandingRack, heads: Sequence[Head]) -> Iterator[str]:
    """A free object slides where tan(slope) > mu, and tips where tan(slope) > w / h.

    In a hole with the play p it then slides by p / 2, or its top leans out by p (h / rim - 1 / 2), along either axis.
    """
    objects, rim, (slope, sliding, tipping) = rack.objects, rack.lattice.rim, _slopes(rack)
    if slope <= min(sliding, tipping):
        return
    name = f"rack {quoted(rack.name)}" if rack.name else "the lattice"
    sloping = f"{name} slopes by {math.degrees(slope):.1f} degrees"
    if rim < objects.height / 2:
        yield (
            f"{sloping}, and beyond {math.degrees(min(sliding, tipping)):.1f} its objects may tip or slide; "
            f"give it holes with a rim of at least {objects.height / 2:.4f} m"
        )
        return
    play = min(_PLAY, min(rack.lattice.pitch) - 2 * objects.radius)
    aside = math.sqrt(2) * play * (max(objects.height / rim - 0.5, 0.5) if slope > tipping else 0.5)
    if aside > (forgiven := min(head.gripper.centring_tolerance_for(head.tip, objects) for head in heads)):
        yield (
            f"{sloping}, so an object may lie {aside * 1000:.1f} mm off centre in its hole, "
            f"and a head forgives {forgiven * 1000:.1f} mm"
        )


def _cup(head: Head, objects: Objects, tilt: float, acceleration: float) -> Iterator[str]:
    """A cup of radius r must pull with  F >= m (axial + k lateral),  where k = max(1 / mu, h / 2r).

    The first term of k keeps the object from sliding off, and the second from peeling off.
    """
    if not (vacuum := head.gripper.vacuum_share):
        return
    if head.tip_width > objects.width:
        yield f"a cup of {head.tip_width * 1000:g} mm cannot seal on an object {objects.width * 1000:g} mm wide"
        return
    k = max(1 / _CUP_FRICTION, objects.height / head.tip_width)
    worst = min(tilt, math.atan(k))
    load = _GRAVITY * (math.cos(worst) + k * math.sin(worst)) + acceleration * math.hypot(1, k)
    if slide := head.slide:  # the peak of a stroke that is cushioned at both ends
        load = max(load, _GRAVITY + 6 * slide.stroke / min(slide.up_seconds, slide.down_seconds) ** 2)
    pull, needed = vacuum * _AIR_PRESSURE * math.pi * head.tip_width**2 / 4, _SAFETY * objects.mass * load
    if pull < needed:
        yield (
            f"its cup pulls with {pull:.1f} N, and needs {needed:.1f} N to keep its object; "
            "use a wider cup or more vacuum, or lower limits.tool_acceleration"
        )


def _fingers(head: Head, objects: Objects, tilt: float, acceleration: float) -> Iterator[str]:
    """Two pads that press with F along a length L bear a force of 2 mu F, or a moment of mu F L / 2.

    The shares that the load takes of the two add as the sides of a right triangle.
    """
    if not (force := head.gripper.newtons_per_finger) or (length := head.gripper.gripped_length_of(objects)) <= 0:
        return
    lever = abs(objects.height - length) / 2
    moment = lever * (_GRAVITY * math.sin(min(tilt, math.pi / 2)) + acceleration)
    needed = _SAFETY * objects.mass / (2 * _PAD_FRICTION) * math.hypot(_GRAVITY + acceleration, 4 * moment / length)
    if force < needed:
        yield (
            f"its fingers press with {force:.0f} N, and need {needed:.0f} N to keep their object from turning or "
            "slipping; raise max_effort or objects.grip_depth, or lower limits.tool_acceleration"
        )


def _crowding(workcell: Workcell) -> Iterator[str]:
    """A held object that would touch another head or its object, wherever the two slides are."""
    heads, shares = workcell.tool.heads, np.array(list(product(np.linspace(0, 1, 5), repeat=2)))
    parts = [body for body in bodies(workcell) if body.head >= 0]
    for pair in combinations(parts, 2):
        held, other = sorted(pair, key=lambda body: body.part != Part.HELD)
        if held.part == Part.HELD and held.head != other.head:
            one_at, other_at = (
                as_frames(
                    np.array(
                        [
                            pose(heads[body.head].pose[:3, 2] * heads[body.head].stroke * share) @ body.offset
                            for share in column
                        ]
                    )
                )
                for body, column in zip((held, other), shares.T, strict=True)
            )
            if within(held.solid, one_at, other.solid, other_at, 0.0).any():
                yield f"{held.name} would touch {other.name}"
