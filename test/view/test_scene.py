from dataclasses import replace

import numpy as np
import pytest
from support.files import shuffled
from support.motion import changed
from support.workcells import tray_workcell

from mblr_ros.files.cell_file import load_workcell
from mblr_ros.files.shipped import SHIPPED_WORKCELLS
from mblr_ros.motion.bodies import bodies
from mblr_ros.motion.robot import Robot
from mblr_ros.view import scene
from mblr_ros.workcell.obstacles import Obstacle


def by_name(shapes):
    named = {shape.name: shape for shape in shapes}
    assert len(named) == len(shapes)
    return named


@pytest.mark.parametrize("name", SHIPPED_WORKCELLS)
def test_a_held_object_hovers_right_over_its_place(name):
    workcell = tray_workcell(name)
    rest = workcell.lattice.rest
    standing = by_name(scene.object_primitives(workcell, shuffled(workcell.lattice.size)))[f"object{rest}"]
    robot = by_name(
        scene.robot_primitives(workcell, Robot(changed(workcell, camera={"position": None})).rest_joints, ["x", None])
    )
    rise = robot["held0"].pose[:3, 3] - standing.pose[:3, 3]
    assert np.allclose(rise[:2], 0, atol=1e-6) and rise[2] > workcell.objects.height
    assert (robot["held0"].size, robot["held_label0"].text, "held1" in robot) == (standing.size, "x", False)
    assert standing.pose[2, 3] + standing.size[2] / 2 == pytest.approx(
        workcell.positions()[rest, 2] + workcell.objects.grip_depth
    )


def reach(pose, half, disc, directions):
    local = np.abs(directions @ pose[:3, :3])
    return directions @ pose[:3, 3] + local @ half + disc * np.hypot(*local.T[:2])


@pytest.mark.parametrize("name", SHIPPED_WORKCELLS)
@pytest.mark.parametrize("link", range(6))
def test_a_link_is_drawn_as_large_as_its_solids(name, link):
    workcell, directions = tray_workcell(name), np.random.default_rng(0).normal(size=(100, 3))
    solids = [(body.offset, body.solid.half, body.solid.disc) for body in bodies(workcell) if body.link == link]
    shapes = [shape for shape in scene.link_primitives(workcell, link, "wxyz") if shape.kind != "text"]
    drawn = [
        (shape.pose, np.divide(shape.size, 2), 0)
        if shape.kind == "box"
        else (shape.pose, (0, 0, shape.size[2] / 2), shape.size[0] / 2)
        for shape in shapes
    ]
    assert np.allclose(*(np.max([reach(*part, directions) for part in parts], axis=0) for parts in (solids, drawn)))


def test_empty_and_unread_cells():
    workcell = load_workcell("dual_robotiq").with_shape((3,))
    shapes = scene.object_primitives(workcell, ["a\x07", None, None], unread=[2])
    assert {shape.name: shape.text for shape in shapes} == {
        "object0": "",
        "label0": r"a\x07",
        "object2": "",
        "label2": "?",
    }


def test_the_lattice_obstacles_and_route():
    post = Obstacle(name="post", center=(1, 1, 0.2), size=(0.1, 0.2, 0.4))
    workcell = replace(load_workcell("dual_robotiq").with_shape((2, 2, 3)), obstacles=(post,))
    shapes = by_name(scene.lattice_primitives(workcell))
    assert np.allclose([shapes[f"well{index}"].pose[:2, 3] for index in range(12)], workcell.positions()[:, :2])
    assert (shapes["obstacle0"].size, shapes["heading1_B"].text) == (post.size, "B")
    (line,) = scene.route_primitives(workcell, [0, 7, 2])
    assert np.allclose(np.array(line.points)[:, :2], workcell.positions()[[0, 7, 2], :2])
