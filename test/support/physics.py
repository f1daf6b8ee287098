"""Jobs in MuJoCo without ROS, and random workcells on both sides of what `mblr check` accepts."""

import contextlib
import io
import math
import random
from typing import NamedTuple
from unittest import mock

import numpy as np
import yaml
from support.direct import DirectWorkcell
from support.workcells import tray_document, written

from mblr_ros.cli.__main__ import main
from mblr_ros.files.camera_files import with_camera_file
from mblr_ros.files.cell_file import load_workcell
from mblr_ros.geometry.poses import pose, roll_pitch_yaw
from mblr_ros.model.errors import BadInput
from mblr_ros.motion.clearance import CLEAR, Clearance
from mblr_ros.motion.robot import Robot
from mblr_ros.perception.images.deck_reader import DeckReader
from mblr_ros.perception.images.optics import Intrinsics
from mblr_ros.runtime.faults import Code
from mblr_ros.simulation.physics.lens import camera_section, lens_for, marker_numbers
from mblr_ros.simulation.physics.opengl import prepare_physics
from mblr_ros.workcell.gripper import FingerSettings

prepare_physics()  # MuJoCo chooses its OpenGL when it is imported

from mblr_ros.simulation.physics.rendering import Renderer  # noqa: E402
from mblr_ros.simulation.physics.world import PhysicsWorld  # noqa: E402

TOOLS = ("dual_robotiq", "slim fingers", "dual_onrobot_vacuum", "triple_vacuum", "tube_picker")
# Every object moves, in two cycles, and each of the two middle cells has three neighbours.
SHUFFLED = ["5", "3", "2", "6", "4", "1"]


def in_physics(folder, workcell, labels=SHUFFLED, seed=0):
    return DirectWorkcell(folder, labels, Robot(workcell), seed, world=PhysicsWorld)


def random_document(seed):
    draw = random.Random(seed)

    def scale(low, high):
        return math.exp(draw.uniform(math.log(low), math.log(high)))

    tool = TOOLS[seed % len(TOOLS)]
    fingers, gripper = tool in TOOLS[:2], {}
    width = {"dual_robotiq": scale(0.01, 0.06), "slim fingers": scale(0.008, 0.03), "tube_picker": scale(0.005, 0.024)}
    width = width.get(tool, scale(0.016, 0.08))
    height = scale(0.01, 0.06 if tool == "tube_picker" else 0.12)
    mass = min(math.pi / 4 * width**2 * height * scale(300, 5000), 0.8)  # from cork to nearly steel
    depth = draw.uniform(0.002, min(0.044, 0.9 * height)) if fingers else draw.choice([0, 0, 0, draw.uniform(0, 0.004)])
    if fingers:
        gripper = {"opening": width + draw.uniform(0.003, 0.016)}
    gap = {"dual_robotiq": scale(0.012, 0.07), "slim fingers": scale(0.004, 0.03), "tube_picker": scale(0.0004, 0.02)}
    pitch = width + gap.get(tool, scale(0.001, 0.04))
    slope, toward = math.radians(draw.choice([0, 0, draw.uniform(0, 10), draw.uniform(0, 30)])), draw.uniform(0, 7)
    frame = pose(rpy=(0, 0, toward)) @ pose(rpy=(slope, 0, 0)) @ pose(rpy=(0, 0, draw.uniform(0, 2 * math.pi)))
    reach, bearing = draw.uniform(0.3, 0.7), draw.uniform(0, 2 * math.pi)
    level = height - depth + 0.002 + 3 * pitch * math.sin(slope) + draw.choice([0, draw.uniform(0, 0.15)])
    lattice = {
        "origin": [reach * math.cos(bearing), reach * math.sin(bearing), level],
        "rpy_degrees": np.degrees(roll_pitch_yaw(frame)).tolist(),
        "pitch": [pitch, pitch * draw.choice([1, draw.uniform(1, 1.3)])],
        "grip_yaw_degrees": draw.choice([0, 45, 90]),
        "rim": draw.choice([0, draw.uniform(0.1, 0.8) * height]),
    }
    objects = {"width": width, "height": height, "mass": mass, "grip_depth": depth}
    document = tray_document(TOOLS[0] if fingers else tool, lattice, objects, gripper)
    if tool == "slim fingers":
        tip = {"tip_width": draw.uniform(0.003, 0.012), "finger_thickness": draw.uniform(0.001, 0.004)}
        document["tool"]["heads"] = [head | tip for head in document["tool"]["heads"]]
    document["limits"]["clearance"] = draw.choice([0.001, 0.0015, 0.003])
    return document


class Verdict(NamedTuple):
    """Why the check refused the workcell, and why it failed in physics. Each is empty if it did not."""

    refusal: str
    failure: str


def checked(path):
    """What `mblr check` finds wrong first, or an empty string."""
    output = io.StringIO()
    with contextlib.redirect_stdout(output), contextlib.redirect_stderr(output):
        status = main(["check", str(path)])
    lines = [line.strip() for line in output.getvalue().splitlines() if line.startswith(("  ", "mblr: "))]
    return lines[0].replace(str(path), "") if status else ""


def sorted_in_physics(folder, path):
    """The fault of a job that sorts the lattice, or None, and what went wrong in words."""
    (folder / "journal-0.jsonl").unlink(missing_ok=True)
    workcell = in_physics(folder, load_workcell(path))
    fault, world = workcell.rearrange().fault, workcell.world
    workcell.wait(1)
    workcell.journal.close()
    unsorted = "" if world.labels == sorted(SHUFFLED) else "the objects are not sorted"
    return fault, next(iter(world.violations), str(fault or unsorted))


def judge(folder, document):
    """A refused workcell is run all the same. If the motion is refused too, it is run with no collision check."""
    path = written(folder, document)
    if not (refusal := checked(path)):
        return Verdict("", sorted_in_physics(folder, path)[1])
    try:
        with mock.patch.object(FingerSettings, "check_fits"):
            fault, failure = sorted_in_physics(folder, path)
            if fault and fault.code == Code.MOTION_REFUSED:
                with mock.patch.object(Clearance, "hits", lambda self, joints, *_: np.full(len(joints), CLEAR)):
                    failure = sorted_in_physics(folder, path)[1]
    except BadInput as error:
        failure = str(error)
    return Verdict(refusal, failure)


class Photographer:
    """Renders a world's camera, and reads the image as the camera node is told to."""

    def __init__(self, folder, world):
        self.world, lens, path = world, lens_for(world.workcell), folder / "camera.yaml"
        path.write_text(yaml.safe_dump(camera_section(world.workcell, world.stock)))
        self.renderer = Renderer(world.workcell, world.stock, marker_numbers(world.stock), lens)
        intrinsics = Intrinsics(lens.width, lens.height, tuple(lens.matrix.ravel()))
        self.reader = DeckReader(with_camera_file(world.workcell, path), intrinsics)

    def read(self, under_hand=()):
        self.image = self.renderer.image(self.world.engine.data.qpos, under_hand)
        return self.reader.read(self.image)
