from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from support.motion import changed, halts, on_heads, play, run_job, stops_of, tips
from support.workcells import tray_workcell

from mblr_ros import Operation
from mblr_ros.files.cell_file import load_workcell
from mblr_ros.files.shipped import SHIPPED_WORKCELLS
from mblr_ros.motion.bodies import tip_box
from mblr_ros.motion.clearance import Scenes
from mblr_ros.motion.errors import MotionRefused
from mblr_ros.motion.robot import Robot
from mblr_ros.motion.segment_planner import Segment, SegmentPlanner
from mblr_ros.motion.stops import Stop
from mblr_ros.workcell.arm import JOINTS
from mblr_ros.workcell.body import Part
from mblr_ros.workcell.obstacles import Obstacle

FULL, NONE = [True] * 16, [False, False]


@pytest.fixture(scope="module")
def robot():
    return Robot(load_workcell("dual_robotiq"))


def gripping(robot, cell, shift=(0, 0, 0)):
    """The joints with which the first head would grip in the cell, were the lattice shifted."""
    origin = tuple(np.add(robot.workcell.lattice.origin, shift))
    return stops_of(changed(robot.workcell, lattice={"origin": origin}, table=None)).posture.grips[cell, 0]


@pytest.mark.slow
@pytest.mark.parametrize("name", SHIPPED_WORKCELLS)
@pytest.mark.parametrize("shape", [(6, 6), (12,)])
def test_shipped_cells_are_sound(name, shape):
    assert Robot(tray_workcell(name, shape)).check_cells() == []


def test_fingers_may_surround_their_own_object_only(robot):
    assert robot.collision(gripping(robot, 5), FULL, NONE) is None
    assert robot.collision(gripping(robot, 5, (0, 0.0035, 0)), FULL, NONE) is None
    assert robot.collision(gripping(robot, 5, (0, 0.0045, 0)), FULL, NONE).endswith("hits the object in B1")
    alone = [cell == 5 for cell in range(16)]
    assert robot.collision(gripping(robot, 5, (0, 0.007, 0)), alone, NONE) is None
    assert (
        robot.collision(gripping(robot, 5, (0, 0.008, 0)), alone, NONE)
        == "a finger of head 'left' hits the object in B2"
    )
    assert robot.collision(gripping(robot, 5, (0, 0.008, 0)), [False] * 16, NONE) is None


def test_a_cup_may_touch_its_object_but_not_press_through_it():
    robot = Robot(load_workcell("dual_onrobot_vacuum"))
    assert robot.collision(gripping(robot, 5), FULL, NONE) is None
    assert robot.collision(gripping(robot, 5, (0, 0, -0.005)), FULL, NONE).endswith("hits the object in B2")


def test_an_object_cannot_be_put_on_another(robot):
    assert robot.collision(gripping(robot, 5, (0, 0, 0.041)), FULL, [True, False]) is None
    hit = robot.collision(gripping(robot, 5, (0, 0, 0.039)), FULL, [True, False])
    assert hit == "the object on head 'left' hits the object in B2"


def test_the_first_hit_of_a_path_is_named(robot):
    folded, low = [0, -1.57, 3.1, 0, 0, 0], [2, 0.3, 0, 0, 0, 0]
    assert robot.collision([robot.rest_joints, low, folded], FULL, NONE).endswith("hits the table")
    assert (
        robot.collision([robot.rest_joints, folded, low], FULL, NONE) == robot.collision(folded, FULL, NONE) is not None
    )
    assert robot.collision(np.empty((0, 6)), FULL, NONE) is None


def test_the_tool_can_hit_the_arm(robot):
    in_the_open = Robot(changed(robot.workcell, table=None))
    joints = np.random.default_rng(0).uniform(-np.pi, np.pi, (60, 6))
    hits = {in_the_open.collision(each, [False] * 16, NONE) or "" for each in joints}
    assert any("head" in hit and hit.endswith(("the forearm", "the upper arm")) for hit in hits)
    assert "" in hits


def test_a_thin_wall_between_cells_is_climbed():
    workcell = changed(
        load_workcell("triple_vacuum"), lattice={"shape": (2,), "pitch": (0.5, 0.5), "origin": (-0.5, 0.25, 0.03)}
    )
    wall = Obstacle(name="wall", center=(-0.55, 0, 0.07), size=(0.3, 0.0005, 0.14))
    heights = []
    for robot in (Robot(workcell), Robot(changed(workcell, obstacles=(wall,)))):
        operations, held = [Operation(0, None, "a"), Operation(1, "a", None)], [None] * 3
        program = robot.program(["a", None], operations, joints=robot.rest_joints, held=on_heads(held))
        play(robot, program, ["a", None], robot.rest_joints, held)
        heights.append(tips(robot, program.steps[1].move.positions)[program.steps[1].head, 2].max())
    assert heights[0] < 0.14 < heights[1] - workcell.objects.height


def test_the_head_changes_over_a_cell_where_there_is_no_room_in_flight():
    workcell = load_workcell("triple_vacuum")
    first, second, _ = workcell.tool.heads
    heads = first, replace(second, position=(-0.12, 0, 0.13), rpy_degrees=(0, 45, 180))
    lattice = {"shape": (2,), "pitch": (0.7, 0.7), "origin": (-0.5, 0.35, 0.03), "grip_yaw_degrees": 0}
    workcell = changed(workcell, tool={"heads": heads, "buffers": 2}, lattice=lattice)
    post = Obstacle(name="post", center=(-0.73, 0, 0.6), size=(0.02, 0.02, 1.2))
    counts = []
    for robot in (Robot(workcell), Robot(changed(workcell, obstacles=(post,)))):
        operations = [Operation(0, None, "a"), Operation(1, None, "b")]
        program = robot.program(["a", "b"], operations, joints=robot.rest_joints, held=[None, None])
        play(robot, program, ["a", "b"], robot.rest_joints, [None, None])
        counts.append(len(halts(program.steps[1].move)))
    assert counts == [0, 1]


def test_a_box_over_a_cell_is_refused_by_cell_and_head(robot):
    lamp = Obstacle(name="lamp", center=(-0.49, 0.05, 0.12), size=(0.02, 0.02, 0.02), rpy_degrees=(0, 0, 45))
    blocked = Robot(changed(robot.workcell, obstacles=(lamp,)))
    with pytest.raises(MotionRefused, match=r"operation 1: going to D4 with head '\w+', .* 3 mm of obstacle 'lamp'"):
        blocked.program(["a"] * 16, [Operation(15, None, "a")], joints=blocked.rest_joints, held=[None, None])
    faults = blocked.check_cells()
    assert "D4 with head 'right': a finger of head 'right' would come within 3 mm of obstacle 'lamp'" in faults
    assert not any(fault.startswith("A1") for fault in faults)


def test_a_rack_listed_as_a_box_may_hold_its_objects(robot):
    rack = Obstacle(name="rack", center=(-0.415, 0.125, 0.0125), size=(0.22, 0.22, 0.025))
    assert run_job(Robot(changed(robot.workcell, obstacles=(rack,))), steps=2).steps


def test_an_idle_head_that_hangs_low_is_found():
    workcell = load_workcell("triple_vacuum")
    heads = tuple(
        replace(h, position=(0.05 * i, 0, 0.13), rpy_degrees=(0, 0, 0)) for i, h in enumerate(workcell.tool.heads)
    )
    faults = Robot(changed(workcell, tool={"heads": heads})).check_cells()
    assert any(
        fault.startswith("B2 with head 'middle'") and "head 'left' would come within 3 mm of the object in" in fault
        for fault in faults
    )


def test_layers_that_cover_each_other_are_found(robot):
    stacked = Robot(changed(robot.workcell, lattice={"shape": (2, 2, 2), "layer_offset": (0, 0, 0.08), "rest": 4}))
    faults = stacked.check_cells()
    assert len(faults) == 8
    assert all(fault.startswith("1:") and "the object in 2:" in fault for fault in faults)


def test_a_lattice_out_of_reach(robot):
    far = Robot(changed(robot.workcell, lattice={"origin": (2, 0, 0.035)}))
    assert far.check_cells()[0] == "A1 with head 'left': out of reach"
    with pytest.raises(MotionRefused, match="rest pose is out of reach"):
        far.costs()


def test_the_box_around_a_tip_hides_no_contact_with_the_arm(robot, monkeypatch):
    clearance, joints = robot._segment_planner.clearance, np.random.default_rng(0).uniform(-np.pi, np.pi, (40, 6))
    scenes = Scenes(np.zeros((1, 16), bool), np.zeros((1, 2), bool))

    def contacts():
        found = (clearance._contacts(row[None], scenes, np.zeros(1, int), 0.02, None) for row in joints)
        return [[(body, against) for body, samples, against in each if len(samples)] for each in found]

    quick = contacts()
    monkeypatch.setattr(clearance, "_tip_may_meet", lambda *_: True)
    assert quick == contacts()
    tips = [index for index, body in enumerate(clearance._bodies) if body.part == Part.TIP]
    parts = range(clearance._first_body, clearance._first_cell)
    assert any(body in tips and against in parts for each in quick for body, against in each)


def test_an_unread_cell_counts_as_occupied(robot):
    crowded = Robot(changed(robot.workcell, lattice={"shape": (1, 2), "pitch": (0.044, 0.044)}))
    take = partial(crowded.program, ["a", None], [Operation(0, None, "a")], joints=robot.rest_joints, held=[None, None])
    assert take().steps
    with pytest.raises(MotionRefused, match="the object in A2"):
        take(occupied_unknown=[1])


@pytest.mark.parametrize("side", [1, -1], ids=["upper", "lower"])
def test_a_joint_may_not_pass_its_limit_between_two_stops_that_keep_it(robot, monkeypatch, side):
    start = robot.rest_joints
    hop = Segment(start, start + np.eye(6)[0] * 0.2, 0.1, 0.1, np.zeros(16, bool), np.zeros(2, bool))
    (free,) = SegmentPlanner(robot.workcell).move([hop])
    beyond_the_stops = (side * (free.positions - start)).max(axis=0)
    joint = 1 + beyond_the_stops[1:].argmax()
    limits = np.array(robot.workcell.arm.position_limits)
    limits[joint, int(side > 0)] = start[joint] + side * beyond_the_stops[joint] / 2
    monkeypatch.setattr(type(robot.workcell.arm), "position_limits", limits)
    assert SegmentPlanner(robot.workcell).move([hop]) == [f"joint {JOINTS[joint]} would pass its limit"]


def test_the_box_around_a_tip_is_as_large_as_its_fingers_or_is_a_point(robot, monkeypatch):
    head = replace(robot.workcell.tool.heads[0], tip_width=0.01, finger_thickness=0.002)
    assert tip_box(head)[1].half == pytest.approx((0.005, 0.022, 0.0225))
    solids = head.gripper.tip_solids(head.tip)
    monkeypatch.setattr(type(head.gripper), "tip_solids", lambda *_: solids[:1])
    assert tip_box(head)[1].half == pytest.approx((0.005, 0.001, 0.0225))
    monkeypatch.setattr(type(head.gripper), "tip_solids", lambda *_: solids[1:])
    assert tip_box(head)[1].half == pytest.approx((0.005, 0.001, 0.0225))
    monkeypatch.setattr(type(head.gripper), "tip_solids", lambda *_: [])
    assert tip_box(head)[1].half == (0, 0, 0)


def test_only_the_object_may_be_in_the_box_that_is_its_rack(robot):
    rack = Obstacle(name="rack", center=(-0.415, 0.125, 0.02), size=(0.22, 0.22, 0.04))
    hit = Robot(changed(robot.workcell, obstacles=(rack,))).collision(gripping(robot, 5), [False] * 16, [True, False])
    assert hit == "a finger of head 'left' hits obstacle 'rack'"


@pytest.mark.parametrize("part", ["rim", "wall"])
def test_a_rack_is_solid_far_from_its_objects(part):
    robot = Robot(changed(tray_workcell("triple_vacuum", (1,)), lattice={part: 0.02, "border": (0.1, 0.1)}))
    hit = robot.collision(gripping(robot, 0, (0, 0.1, -0.003)), [False], [False] * 3)
    assert hit == f"the tip of head 'middle' hits the {part} of the rack"


def test_a_move_climbs_only_if_it_may():
    workcell = changed(tray_workcell("triple_vacuum", (2,)), lattice={"pitch": (0.4, 0.4), "origin": (-0.5, 0.2, 0.03)})
    wall = Obstacle(name="wall", center=(-0.55, 0, 0.07), size=(0.3, 0.001, 0.14))
    stops = stops_of(changed(workcell, obstacles=(wall,)))
    hop = stops.segment(Stop(0, 0), Stop(1, 0), np.zeros(2, bool), np.zeros(3, bool))
    assert "obstacle 'wall'" in stops.segment_planner.move([hop], climb=False)[0]
    assert stops.segment_planner.move([hop])[0].duration > 0
