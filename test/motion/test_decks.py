"""Motion over racks with rims and walls, and with heads on slides."""

from dataclasses import replace

import numpy as np
import pytest
from support.motion import changed, on_heads, play, stops_of, with_stroke
from support.workcells import ANGLED_RACKS, deck_workcell, tray_workcell

from mblr_ros import Arrangement, Operation, Tool, plan, replay
from mblr_ros.files.cell_file import load_workcell
from mblr_ros.motion.errors import MotionRefused
from mblr_ros.motion.robot import Robot
from mblr_ros.motion.stops import Stop
from mblr_ros.motion.strokes import Stroke, blocked_strokes
from mblr_ros.simulation.scramble import made_up_job
from mblr_ros.workcell.obstacles import Obstacle

TUBES, VIALS = ANGLED_RACKS
CARRY = [Operation(0, None, "a"), Operation(3, "a", None)]


def program_of(robot, start, operations):
    held = [None] * len(robot.workcell.tool.heads)
    return robot.program(start, operations, joints=robot.rest_joints, held=on_heads(held))


def tip_path(robot, step):
    joints = step.move.sample(np.linspace(0, step.move.duration, 300))[0]
    return np.array([robot.head_pose(row, step.head)[:3, 3] for row in joints])


@pytest.fixture(scope="module")
def picker():
    return Robot(load_workcell("tube_picker"))


def test_an_object_rises_above_a_high_wall_before_it_goes_sideways():
    low = tray_workcell("triple_vacuum", (2, 2))
    for workcell, height in ((low, 0.02), (changed(low, lattice={"wall": 0.03, "border": (0.022, 0.022)}), 0.03)):
        robot = Robot(workcell)
        path = tip_path(robot, program_of(robot, ["a", "b", "c", None], CARRY).steps[1]) - workcell.positions()[0]
        risen = path[np.linalg.norm(path[:, :2], axis=1) > 0.001][0, 2]
        assert height < risen < height + 0.02


@pytest.mark.parametrize(("part", "entry", "aside"), [("rim", TUBES, 0.004), ("wall", VIALS, 0.0115)])
def test_a_tube_that_is_not_in_its_hole_hits_the_rack(tmp_path, part, entry, aside):
    workcell = deck_workcell(tmp_path, [entry])
    (rack,), robot = workcell.racks, Robot(workcell)
    (step,) = program_of(robot, ["a", *[None] * (rack.size - 1)], CARRY[:1]).steps
    loaded, strokes = ([value * (head == step.head) for head in range(4)] for value in (1, 0.055))
    scene = step.move.positions[-1], [False] * rack.size, loaded, strokes
    assert robot.collision(*scene) is None
    shifted = replace(rack, origin=tuple(rack.origin + aside * rack.pose[:3, 0]))
    assert f"hits the {part} of rack" in Robot(workcell.with_lattice(shifted)).collision(*scene)


def test_a_tube_is_carried_over_a_higher_rack_that_stands_between(tmp_path):
    tall = {"name": "M", "labware": "conical_15ml", "shape": [3, 1], "origin": [-0.335, 0.0, 0.1244], "border": 0.015}
    racks = [
        TUBES | {"shape": [1, 3], "origin": [-0.36, 0.15, 0.0471]},
        TUBES | {"name": "D", "shape": [1, 1], "origin": [-0.36, -0.15, 0.0471]},
    ]
    robot = Robot(deck_workcell(tmp_path, [*racks, tall | {"rpy_degrees": [0, 0, -90]}]))
    start = ["a", None, None, None, "X", "Y", "Z"]
    program = program_of(robot, start, CARRY)
    play(robot, program, start, robot.rest_joints, [None] * 4)
    path = tip_path(robot, program.steps[1])
    assert path[np.abs(path[:, 1]).argmin(), 2] - 0.0471 > 0.1244


def test_with_a_long_stroke_the_arm_travels_level_and_with_a_short_one_it_adds_the_rest():
    level = tray_workcell("tube_picker", (1, 4))
    for workcell, least, most in ((level, 0.0, 0.001), (with_stroke(level, 0.03), 0.0171, 0.04)):
        robot = Robot(changed(workcell, tool={"heads": workcell.tool.heads[:1], "buffers": 1}))
        heights = tip_path(robot, program_of(robot, ["a", "b", "c", None], CARRY).steps[1])[:, 2]
        assert least <= np.ptp(heights) < most


def test_a_slides_way_down_is_checked():
    workcell = tray_workcell("tube_picker", (1, 4))
    over = workcell.positions()[3] + (0.008, 0, 0.0044)  # only a tube that is half-way down comes near it
    robot = Robot(replace(workcell, obstacles=(Obstacle(name="lid", center=tuple(over), size=(0.006, 0.004, 0.003)),)))
    with pytest.raises(MotionRefused, match=r"operation 2: at A4 .*as the slide moves, .*'lid'"):
        program_of(robot, ["a", None, None, None], CARRY)
    assert any(fault.startswith("A4") and "as the slide moves" in fault for fault in robot.check_cells())


@pytest.mark.parametrize("height", [0.006, 0.012, 0.02, 0.036, 0.044])
def test_a_flat_object_on_a_slide_slips_past_nothing(height):
    workcell = tray_workcell("tube_picker", (1,))
    disc = {"lattice": {"rim": 0, "pitch": (0.02, 0.02)}, "objects": {"width": 0.0175, "height": 0.003}}
    over = tuple(workcell.positions()[0] + (0.0098, 0, height))
    lid = Obstacle(name="lid", center=over, size=(0.0002,) * 3)
    stops = stops_of(changed(workcell, obstacles=(lid,), **disc))
    (fault,) = blocked_strokes(stops, [Stroke(Stop(0, 0), [0], np.zeros(1, bool), np.array([1, 0, 0, 0]))])
    assert "'lid'" in fault
    assert blocked_strokes(stops, []) == []


def test_an_object_is_not_put_into_a_rack_of_another_size(tmp_path):
    with pytest.raises(MotionRefused, match="V:A1 takes objects of another size"):
        program_of(Robot(deck_workcell(tmp_path)), ["a", *[None] * 9], [CARRY[0], Operation(6, "a", None)])


def test_a_tilted_rack_is_left_along_its_own_axis(tmp_path):
    workcell = deck_workcell(
        tmp_path, [TUBES, TUBES | {"name": "U", "origin": [-0.45, -0.1, 0.08], "rpy_degrees": [15, 0, -60]}]
    )
    robot, start = Robot(workcell), ["a", *[None] * 11]
    program = program_of(robot, start, [CARRY[0], Operation(7, "a", None)])
    assert play(robot, program, start, robot.rest_joints, [None] * 4)[0][7] == "a"


@pytest.mark.slow
def test_heads_that_are_chosen_in_the_search_beat_those_chosen_after_it(picker):
    job, tool = made_up_job(picker.workcell, 3), picker.workcell.tool.capacity
    search = {"iterations": 300, "workers": 1, "time_limit": 600}
    inside, after = picker.plan(job, tool, **search), plan(job, tool, picker.costs(), **search)
    program = program_of(picker, job.start, inside.operations)
    assert replay(job, inside.operations, tool).end == job.goal
    assert inside.lower_bound < program.seconds < 0.95 * picker.seconds(after)
    assert inside.cost == pytest.approx(program.seconds, rel=0.05)
    assert len(program.stops) < len(program.steps)
    assert picker.plan(job, tool, **search).operations == inside.operations


@pytest.mark.slow
@pytest.mark.parametrize("buffers", [1, 2, 4])
@pytest.mark.parametrize("seed", range(4))
def test_a_reordered_plan_is_legal_with_swaps_equal_labels_and_held_objects(buffers, seed):
    robot, draw = Robot(tray_workcell("tube_picker", (2, 5))), np.random.default_rng(seed)
    labels = [str(label // (1 + seed % 2)) for label in draw.permutation(10)]
    held = labels[: seed // 2 * min(buffers, 2)]
    problem = Arrangement(
        robot.workcell.layout, [None] * len(held) + labels[len(held) :], held=on_heads(held)
    ).problem()
    result = robot.plan(problem, Tool(buffers, 4), iterations=100, workers=1)
    assert replay(problem, result.operations, Tool(buffers, 4)).end == problem.goal
    assert result.lower_bound <= result.cost == pytest.approx(robot.seconds(result), rel=0.1)
