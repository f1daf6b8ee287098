"""The MuJoCo world, judged by facts that it was not built from."""

import math
import re
from dataclasses import replace
from pathlib import Path
from unittest import mock

import numpy as np
import pytest
from support.motion import irreversible, on_heads
from support.physics import PhysicsWorld, in_physics, judge, random_document
from support.workcells import tray_document, tray_workcell, written

from mblr_ros import BadInput, Operation
from mblr_ros.devices.ur.settings import UrArm
from mblr_ros.files.cell_file import load_workcell
from mblr_ros.files.shipped import SHIPPED_WORKCELLS
from mblr_ros.geometry.poses import pose
from mblr_ros.motion.braking import Brakes
from mblr_ros.motion.robot import Robot
from mblr_ros.motion.trajectory import Trajectory
from mblr_ros.perception.images.deck_reader import tolerance
from mblr_ros.runtime.faults import Code
from mblr_ros.simulation.direct_devices import controller_goal
from mblr_ros.simulation.physics.scene import own_geometry

pytestmark = pytest.mark.slow

PAIR = ["2", "1"]


def world_of(folder, name, labels=PAIR, **changes):
    document = tray_document(name, **changes)
    document["lattice"]["shape"] = [1, len(labels)]
    return PhysicsWorld(Robot(load_workcell(written(folder, document))), labels)


def follow(world, move):
    run = world.controller.start(controller_goal(move, world.workcell))
    while not run.ending:
        world.advance(0.05)
    world.advance(0.3)


def work(world, head, grips):
    gripper, slide = world.heads[head], world.slides.get(head)
    for command in (True, None, False) if slide else (None,):
        if command is not None:
            slide.command(command)
        else:
            gripper.command((0.0 if grips else gripper.settings.opening) if gripper.settings.has_fingers else grips)
        world.advance(0.5)


def carry_out(world, operations, robot=None, believed=None):
    """Without the executor, whose checks would stop it. `robot` plans the moves, for the `believed` arrangement."""
    robot = robot or world.robot
    program = robot.program(
        believed or world.labels, operations, joints=world.controller.joints, held=on_heads(world.held)
    )
    for step in program.steps:
        if step.move:
            follow(world, step.move)
        work(world, step.head, step.grips)
    return program


def with_lattice(world, **changes):
    return Robot(replace(world.workcell, lattice=replace(world.workcell.lattice, **changes)))


def shifted(world, x=0.0, y=0.0, z=0.0):
    """A robot that has been taught the lattice wrongly."""
    return with_lattice(world, origin=tuple(np.add(world.workcell.lattice.origin, (x, y, z))))


TAKE = [Operation(0, None, "2")]


def test_a_simulation_that_diverges_fails_the_run_and_leaves_no_file(tmp_path, monkeypatch):
    """MuJoCo itself would put every body back where it began, and go on."""
    world = world_of(tmp_path, "triple_vacuum")
    (folder := tmp_path / "empty").mkdir()
    monkeypatch.chdir(folder)
    world.engine.data.qvel[0] = 1e12
    world.advance(0.1)
    assert ("unstable" in world.violations[0], list(folder.iterdir())) == (True, [])


@pytest.mark.parametrize("name", SHIPPED_WORKCELLS)
def test_a_shipped_tool_sorts_by_contact_and_leaves_the_objects_centred(tmp_path, name):
    workcell = in_physics(tmp_path, tray_workcell(name, (1, 2)), PAIR)
    workcell.assert_sorted(workcell.rearrange())
    world = workcell.world
    assert np.abs(world.engine.data.xpos[world.engine.scene.objects] - world.workcell.tops()[::-1]).max() < 0.00025


@pytest.mark.parametrize(("mishap", "code"), [("cancel", Code.CANCELLED), ("slide_stuck", Code.SLIDE_FAULT)])
@pytest.mark.parametrize("going_down", [True, False])
def test_a_slide_that_moves_in_flight_touches_nothing_if_the_arm_stops_or_it_sticks(tmp_path, mishap, code, going_down):
    workcell = in_physics(tmp_path, tray_workcell("tube_picker", (2, 2)), ["2", "1", "4", "3"])
    world = workcell.world

    def strike():
        for slide in world.slides.values():
            if world.grasp_events and world.arm_moves and slide.seconds_left and slide.down == going_down:
                workcell.on_tick, slide.stuck = lambda: None, mishap == "slide_stuck"
                return slide.stuck or workcell.control.request_cancel()

    workcell.on_tick = strike
    with mock.patch("mblr_ros.simulation.direct_workcell.TICK", 0.04):
        assert workcell.rearrange().fault.code == code
    workcell.faults.inject("clear")
    workcell.assert_sorted(workcell.rearrange(resume=True))


@pytest.mark.parametrize("model", ["ur5e", "calibrated", "ur10e"])
def test_the_models_flange_is_where_the_kinematics_put_it(model):
    workcell = tray_workcell("triple_vacuum", (1, 2))
    arm = UrArm(model="ur10e" if model == "ur10e" else "ur5e")
    if model == "calibrated":
        origins = np.array(arm.nominal_origins) + np.random.default_rng(0).uniform(-0.003, 0.003, (6, 6))
        arm = replace(arm, calibration=Path("arm.yaml"), calibrated_origins=tuple(map(tuple, origins)))
    world = PhysicsWorld(Robot(replace(workcell, arm=arm)), PAIR)
    assert world.engine.frame(world.engine.scene.heads[1]) == pytest.approx(world.tip_pose(1), abs=2e-5)
    world.advance(0.2)
    assert world.violations == []
    assert ("the ur10e" in own_geometry(world.workcell)) == (model == "ur10e")


def test_the_2f85_has_its_closed_fingertips_at_the_heads_tip_and_opens_as_told(tmp_path):
    world = world_of(tmp_path, "dual_robotiq")
    engine = world.engine

    def pads():
        to_head = np.linalg.inv(engine.frame(engine.scene.heads[0]))
        return np.array([(to_head @ (*engine.data.geom(f"0/{side}_pad1").xpos, 1))[:3] for side in ("left", "right")])

    assert np.ptp(pads()[:, 1]) - 0.008 == pytest.approx(0.04, abs=0.0005)  # a pad is 8 mm thick
    work(world, 0, True)
    world.advance(0.5)
    assert pads()[:, 2] + 0.009375 == pytest.approx([0, 0], abs=0.0003)
    assert own_geometry(world.workcell) == world.violations == []


def test_a_cups_load_is_the_weight_and_the_moment_of_an_object_that_it_holds_sideways(tmp_path):
    world = world_of(tmp_path, "dual_onrobot_vacuum", ["2", "1", None])
    program = carry_out(world, [*TAKE, Operation(1, None, "1")])
    tilt, weight = math.radians(120), 0.05 * 9.81
    load = world.engine.seals[program.steps[0].head].load
    assert (math.hypot(*load[:2]), load[2]) == pytest.approx(
        (weight * math.sin(tilt), weight * math.cos(tilt)), rel=0.05
    )
    assert math.hypot(*load[3:5]) == pytest.approx(weight * math.sin(tilt) * 0.01, rel=0.1)


@pytest.mark.parametrize(
    ("name", "objects", "gripper"),
    [
        ("triple_vacuum", {"mass": 0.3}, {"vacuum": 10}),  # it cannot lift it
        ("dual_onrobot_vacuum", {"mass": 0.25, "height": 0.01}, {"vacuum": 15, "held_vacuum": 5}),  # it slides off
        ("dual_onrobot_vacuum", {"mass": 0.5, "height": 0.1}, {}),  # it peels off
        ("dual_robotiq", {"mass": 1.3, "grip_depth": 0.004}, {"max_effort": 20}),
    ],
)
def test_an_object_that_is_too_heavy_for_its_head_comes_off(tmp_path, name, objects, gripper):
    lattice = {"shape": [1, 2], "origin": [-0.4, 0.2, 0.1]}
    workcell = in_physics(
        tmp_path, load_workcell(written(tmp_path, tray_document(name, lattice, objects, gripper))), PAIR
    )
    assert workcell.rearrange().fault
    assert "came off head" in workcell.world.violations[0]


@pytest.mark.parametrize(
    ("name", "error", "violation"),
    [
        ("dual_robotiq", {"aside": 0.012}, "a finger of head '.*' came down on '2' in A1"),
        ("triple_vacuum", {"deeper": 0.004}, "'2' in A1 was crushed against"),
        ("triple_vacuum", {"off": 0.01, "deeper": 0.004}, "the tip of head '.*' hit '2' in A1"),
    ],
)
def test_a_head_that_comes_down_in_the_wrong_place_fails_the_run(tmp_path, name, error, violation):
    world = world_of(tmp_path, name, ["2", None])
    world.nudge(0, np.array([0, error.get("aside", 0), 0]))
    carry_out(world, TAKE, shifted(world, x=error.get("off", 0), z=-error.get("deeper", 0)))
    assert re.match(violation, world.violations[0]), world.violations
    assert not world.controller.active


@pytest.mark.parametrize(
    ("name", "error"),
    [
        ("triple_vacuum", {"z": 0.003}),
        ("triple_vacuum", {"x": 0.009, "z": 0.0005}),
        ("dual_robotiq", {"z": 0.02}),
        ("dual_robotiq", {"x": 0.03}),
        ("dual_robotiq", {"y": 0.06}),
    ],
)
def test_a_head_that_closes_beside_or_above_its_object_holds_nothing(tmp_path, name, error):
    world = world_of(tmp_path, name, ["2", None])
    carry_out(world, TAKE, shifted(world, **error))
    assert (world.labels, any(world.held), world.violations) == (["2", None], False, [])


@pytest.mark.parametrize("name", ["dual_robotiq", "triple_vacuum"])
@pytest.mark.parametrize("direction", [(1, 0, 0), (0, 1, 0)])
def test_an_object_that_stands_as_far_off_centre_as_the_camera_allows_is_moved_soundly(tmp_path, name, direction):
    world = world_of(tmp_path, name, ["2", None])
    world.nudge(0, tolerance(world.workcell, world.workcell.deck.racks[0]) * np.array(direction))
    carry_out(world, [*TAKE, Operation(1, "2", None)])
    assert (world.labels, world.violations) == ([None, "2"], [])


def test_an_object_that_is_put_on_another_or_released_in_the_air_fails_the_run(tmp_path):
    world = world_of(tmp_path, "triple_vacuum")
    carry_out(world, [*TAKE, Operation(1, "2", None)], believed=["2", None])
    assert world.violations == ["the held object '2' hit '1' in A2"]
    world = world_of(tmp_path, "triple_vacuum")
    program = carry_out(world, TAKE)
    follow(world, program.finish)
    work(world, program.steps[0].head, False)
    assert (world.violations, world.dropped[:1]) == (["'2' was released where it cannot stand"], ["2"])


def test_a_hole_is_real(tmp_path):
    world = world_of(tmp_path, "triple_vacuum", ["2", None], lattice={"rim": 0.012})
    carry_out(world, [*TAKE, Operation(1, "2", None)], with_lattice(world, pitch=(0.05, 0.056)))
    assert world.violations == ["the held object '2' hit the rack"]


def test_an_obstacle_and_the_arm_itself_can_be_hit_but_a_box_that_is_the_rack_holds_no_object_back(tmp_path):
    seat = {"name": "seat", "center": [-0.36, 0.18, 0.01], "size": [0.2, 0.2, 0.02]}
    world = world_of(tmp_path, "triple_vacuum", obstacles=[seat])
    carry_out(world, TAKE)
    assert ("2" in world.held, world.violations) == (True, [])
    world = world_of(tmp_path, "triple_vacuum", obstacles=[seat | {"size": [0.2, 0.2, 0.06]}])
    carry_out(world, TAKE, Robot(replace(world.workcell, obstacles=())))
    assert world.violations[0].endswith("hit obstacle 'seat'")
    world = PhysicsWorld(Robot(irreversible(tray_workcell("dual_robotiq", (1, 2)))), PAIR)
    ends = np.array([world.controller.joints] * 2)
    ends[:, 1], ends[1, 2] = (ends[0, 1], -2.5), 3.1
    follow(world, Trajectory(np.array([0, 3.0]), ends, 0 * ends))
    assert " hit " in world.violations[0]


def test_objects_topple_on_a_slope_and_stand_in_its_holes(tmp_path):
    slope = {"rpy_degrees": [25, 0, -90], "origin": [-0.36, 0.2, 0.1]}
    for rim, violations in ((0, ["'2' fell over or slid out of A1"]), (0.012, [])):
        world = world_of(tmp_path, "triple_vacuum", ["2", None], lattice=slope | {"rim": rim})
        world.advance(1.5)
        assert (world.violations, world.labels[0]) == (violations, "2" if rim else None)


@pytest.mark.parametrize("name", SHIPPED_WORKCELLS)
def test_nothing_flies_off_in_the_hardest_stop_from_the_greatest_speed_with_every_head_loaded(name):
    workcell = tray_workcell(name, (1, 4))
    world, heads = PhysicsWorld(Robot(workcell), list("1234")), len(workcell.tool.heads)
    move = carry_out(world, [Operation(cell, None, str(cell + 1)) for cell in range(heads)]).finish
    times = np.linspace(0, move.duration, 200)
    fastest = times[world.robot.tool_motion(*move.sample(times))[0].argmax()]
    stops = (Brakes(workcell).stop(move, 0, fastest - earlier, 0.0, 1.0) for earlier in np.arange(0, 0.3, 0.01))
    with mock.patch("mblr_ros.simulation.world.broken_limit", return_value=""):  # only a stop may brake so hard
        follow(world, stop := next(filter(None, stops)))
    assert np.abs(stop.positions[-1] - move.positions[-1]).max() > 0.01
    assert (all(world.held), world.violations) == (True, [])
    assert max(np.hypot(*world.engine.in_head(*pair)[:2, 3]) for pair in world.engine.holding.items()) < 0.0005


def test_a_hand_that_exchanges_two_objects_moves_their_bodies(tmp_path):
    workcell = in_physics(tmp_path, tray_workcell("triple_vacuum", (1, 2)), PAIR)
    workcell.faults.inject("moved_by_hand")
    workcell.wait(0.5)
    engine = workcell.world.engine
    assert (workcell.world.labels, engine.cell_of(0), engine.cell_of(1)) == (["1", "2"], 1, 0)
    assert workcell.world.violations == []
    with pytest.raises(BadInput, match="drop cannot be injected in physics"):
        workcell.faults.inject("drop")


def test_stocking_anew_needs_empty_heads_and_known_labels(tmp_path):
    world = world_of(tmp_path, "triple_vacuum")
    world.known_labels = {"1", "2"}
    with pytest.raises(BadInput, match="no marker stands for the label '3'"):
        world.restock(["3", None])
    world.restock(["2", None])
    carry_out(world, TAKE)
    with pytest.raises(BadInput, match="heads must be empty"):
        world.restock(PAIR)


def test_a_random_workcell_that_passes_the_check_sorts(tmp_path):
    assert judge(tmp_path, random_document(1003)) == ("", "")


@pytest.mark.parametrize(
    ("name", "lattice", "objects", "refusal"),
    [
        ("triple_vacuum", {}, {"width": 0.017}, "cannot seal"),
        ("dual_robotiq", {"pitch": 0.044}, {}, "would come within"),
    ],
)
def test_a_workcell_that_the_check_refuses_does_fail_in_physics(tmp_path, name, lattice, objects, refusal):
    verdict = judge(tmp_path, tray_document(name, lattice, objects))
    assert refusal in verdict.refusal
    assert verdict.failure


def test_fingers_do_not_sink_into_a_very_light_object(tmp_path):
    world = world_of(tmp_path, "dual_robotiq", objects={"mass": 0.0003})
    carry_out(world, TAKE)
    assert world.engine.data.contact.dist.min() > -0.0012


@pytest.mark.parametrize(
    ("rim", "shift", "violations"), [(0, 0.008, 1), (0.012, 0.0, 0)], ids=["standing free", "leaning in holes"]
)
def test_neighbours_may_touch_only_in_holes(tmp_path, rim, shift, violations):
    lattice = {"pitch": 0.0255 + shift, "rim": rim}
    world = world_of(tmp_path, "triple_vacuum", lattice=lattice, objects={"width": 0.025})
    world.nudge(0, np.array([0, -0.00035 - shift / 2, 0]))
    world.nudge(1, np.array([0, 0.00035 + shift / 2, 0]))
    world.advance(0.1)
    assert [bool(re.match("'. ?' in A. hit '.' in A.", text)) for text in world.violations] == [True] * violations


def test_a_held_object_may_not_hit_one_that_stands_in_its_hole(tmp_path):
    world = world_of(tmp_path, "triple_vacuum", lattice={"rim": 0.012})
    carry_out(world, [*TAKE, Operation(1, "2", None)], believed=["2", None])
    assert world.violations == ["the held object '2' hit '1' in A2"]


def test_a_held_object_may_not_hit_a_box_in_its_cell(tmp_path):
    world = world_of(tmp_path, "triple_vacuum", ["2", None])
    x, y, _ = world.workcell.tops()[1].tolist()
    lid = {"name": "lid", "center": [x, y, 0.04], "size": [0.02, 0.02, 0.004]}
    blocked = world_of(tmp_path, "triple_vacuum", ["2", None], obstacles=[lid])
    carry_out(blocked, [*TAKE, Operation(1, "2", None)], world.robot)
    assert blocked.violations == ["the held object '2' hit obstacle 'lid'"]


def test_a_cup_does_not_seal_at_a_slant_and_a_tip_without_a_vacuum_holds_all_the_same(tmp_path):
    world = world_of(tmp_path, "triple_vacuum", ["2", None], gripper={"vacuum": None})
    seal, objects = world.engine.seals[0], world.workcell.objects
    tops = [pose((0, 0, -objects.grip_depth), np.radians([180 - degrees, 0, 0])) for degrees in (4, 6)]
    assert [seal.can_seal(top, objects) for top in tops] == [True, False]
    carry_out(world, [*TAKE, Operation(1, "2", None)])
    assert (world.labels, world.violations) == ([None, "2"], [])


def test_a_head_takes_nothing_where_no_object_stands(tmp_path):
    assert world_of(tmp_path, "triple_vacuum", [None, None]).grasp(0) is None
    world = world_of(tmp_path, "triple_vacuum", ["2", None])
    world.nudge(0, np.array([0.2, 0, 0]))
    world.advance(0.1)
    assert (world.dropped, world.grasp(0)) == (["2"], None)
