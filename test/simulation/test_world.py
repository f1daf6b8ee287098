from dataclasses import replace

import numpy as np
import pytest
from support.direct import deck_robot, robot_of
from support.motion import without_overlap

from mblr_ros import BadInput, Operation
from mblr_ros.devices.ur.fake_controller import Goal, Point, Stretch
from mblr_ros.files.cell_file import load_workcell
from mblr_ros.motion.robot import Robot
from mblr_ros.motion.trajectory import Trajectory
from mblr_ros.simulation.direct_devices import controller_goal
from mblr_ros.simulation.limits import broken_limit
from mblr_ros.simulation.scramble import made_up_job, scrambled
from mblr_ros.simulation.stepping import Simulation

LABELS = ["a", "b", None, "d", "e", "f"]
TO_THE_GAP = [Operation(0, None, "a"), Operation(2, "a", None)]


@pytest.fixture
def simulation():
    return Simulation(robot_of("triple_vacuum"), LABELS)


@pytest.fixture
def steps(simulation):
    robot = simulation.world.robot
    return robot.program(LABELS, TO_THE_GAP, joints=robot.rest_joints, held=[None] * 3).steps


def move(simulation, trajectory):
    run = simulation.world.controller.start(controller_goal(trajectory, simulation.world.workcell))
    simulation.advance(trajectory.duration + 0.1)
    return run.ending.status


def nudge(simulation, offsets, seconds):
    world = simulation.world
    target = Point(seconds, world.controller.joints + offsets, [0.0] * 6)
    world.controller.start(Goal(world.workcell.arm.joint_names, [target]))
    simulation.advance(seconds + 0.1)


def switch(simulation, head, on):
    simulation.world.heads[head].command(on)
    simulation.advance(1.0)


def test_an_object_is_carried_only_from_and_to_the_right_pose(simulation, steps):
    world = simulation.world
    for step in steps:
        assert move(simulation, step.move) == "succeeded"
        assert step.cell in simulation.camera.frame()[1]
        switch(simulation, step.head, step.grips)
    assert (world.labels[:3], world.violations) == ([None, "b", "a"], [])


def test_a_head_that_is_a_little_off_picks_nothing(simulation, steps):
    move(simulation, steps[0].move)
    nudge(simulation, [0.005, 0, 0, 0, 0, 0], 0.5)
    switch(simulation, steps[0].head, True)
    assert simulation.world.held == [None] * 3


def test_opening_in_the_air_fails_the_run(simulation, steps):
    move(simulation, steps[0].move)
    switch(simulation, steps[0].head, True)
    simulation.world.controller.start(controller_goal(steps[1].move, simulation.world.workcell))
    simulation.advance(0.1)
    switch(simulation, steps[0].head, False)
    assert simulation.world.dropped == ["a"]
    assert "away from any cell" in simulation.world.violations[0]
    assert not simulation.world.controller.active


def test_setting_down_on_an_occupied_cell_fails_the_run(simulation, steps):
    move(simulation, steps[0].move)
    switch(simulation, steps[0].head, True)
    simulation.world.labels[2] = "intruder"
    assert move(simulation, steps[1].move) == "aborted"
    assert "A3" in simulation.world.violations[0]


def test_a_trajectory_that_is_too_quick_fails_the_run(simulation, steps):
    path = steps[0].move
    assert move(simulation, Trajectory(path.times / 1.2, path.positions, path.velocities * 1.2)) == "aborted"
    assert "limit" in simulation.world.violations[0]


@pytest.mark.parametrize(
    ("offsets", "cause"),
    [([0, 0, 0, 0, 0, 10], "position limit"), ([np.nan] * 6, "not a number"), ([0, 0.5, 0, 0, 0, 0], "hits")],
)
def test_other_harm_fails_the_run(simulation, offsets, cause):
    nudge(simulation, offsets, 30.0)
    assert cause in simulation.world.violations[0]


def test_speed_compresses_motion_and_not_waiting(steps):
    simulation = Simulation(robot_of("triple_vacuum"), LABELS, speed=100.0)
    simulation.world.controller.start(controller_goal(steps[0].move, simulation.world.workcell))
    simulation.advance(1.0)
    assert simulation.world.working_seconds == pytest.approx(steps[0].move.duration + 0.025, abs=0.026)
    assert simulation.world.seconds == pytest.approx(1.0 + 0.99 * simulation.world.working_seconds)


def test_a_scramble_is_never_in_order():
    assert all(scrambled(2, seed) == ["2", "1"] for seed in range(10))
    assert scrambled(1, 0) == ["1"]


def test_a_speed_below_one_slows_the_arm_and_not_the_heads(steps):
    simulation = Simulation(robot_of("triple_vacuum"), LABELS, speed=0.1)
    simulation.world.controller.start(controller_goal(steps[0].move, simulation.world.workcell))
    simulation.advance(1.0)
    assert simulation.world.controller.run.time == pytest.approx(0.1)
    simulation.advance(10 * steps[0].move.duration)
    switch(simulation, steps[0].head, True)
    assert simulation.world.held[steps[0].head] == "a"


@pytest.mark.parametrize(("speed", "violations"), [(1.0, 1), (2.0, 0)])
def test_a_cancel_at_speed_fails_a_run_in_real_time(steps, speed, violations):
    simulation = Simulation(robot_of("triple_vacuum"), LABELS, speed=speed)
    simulation.world.controller.start(controller_goal(steps[0].move, simulation.world.workcell))
    simulation.advance(steps[0].move.duration / 2 / speed)
    simulation.world.controller.cancel()
    simulation.advance(0.1)
    assert ["stepped back" in violation for violation in simulation.world.violations] == [True] * violations


@pytest.mark.parametrize(
    ("joint", "acceleration", "jerk", "braking", "broken"),
    [
        (5, 11, 0, False, "acceleration limit"),
        (5, 11, 9000, True, ""),
        (5, 13, 0, True, "braking limit"),
        (5, 1, 500, False, "jerk limit"),
        (1, 7, 0, False, "m/s^2, above its acceleration limit"),
    ],
)
def test_a_stop_has_limits_of_its_own(joint, acceleration, jerk, braking, broken):
    stretched, only = np.zeros((1, 6)), np.eye(6)[[joint]]
    found = broken_limit(
        robot_of(), Stretch(stretched, stretched, only * acceleration, only * jerk, stretched), braking
    )
    assert (broken in found, bool(found)) == (True, bool(broken))


def test_an_arm_that_another_driver_moves_carries_objects_and_can_collide(simulation, steps):
    def follow(move):
        for joints in [*move.sample(np.linspace(0, move.duration, 50))[0], move.positions[-1]]:
            simulation.advance(0.01)
            world.follow(joints)
            flights.append(world.in_flight)

    world, flights = simulation.world, []
    world.follow(steps[0].move.positions[0] + 0.001)
    assert not world.arm_moves
    follow(steps[0].move)
    switch(simulation, steps[0].head, True)
    assert (world.held[steps[0].head], world.violations, world.arm_moves) == ("a", [], False)
    assert any(flights) and not flights[-1]
    world.labels[2] = "intruder"
    follow(steps[1].move)
    assert ["hits the object in A3" in violation for violation in world.violations] == [True]


class TestSlides:
    @pytest.fixture
    def simulation(self):
        return Simulation(robot_of("tube_picker"), LABELS)

    @pytest.fixture
    def steps(self, simulation):
        robot = simulation.world.robot
        return robot.program(LABELS, TO_THE_GAP, joints=robot.rest_joints, held=[None] * 4).steps

    def test_a_head_grips_only_once_its_slide_is_down(self, simulation, steps):
        world, head = simulation.world, steps[0].head
        move(simulation, steps[0].move)
        for seconds, held in ((0.0, None), (0.2, "a")):
            world.slides[head].command(bool(seconds))
            simulation.advance(seconds)
            world.heads[head].command(True)
            simulation.advance(0.3)
            assert world.held[head] == held
            world.heads[head].command(bool(held))
            simulation.advance(0.3)

    @pytest.mark.parametrize(("overlap", "held"), [(False, None), (True, "x")])
    def test_the_arm_must_not_move_before_a_slide_is_up_unless_it_is_empty_and_may(self, steps, overlap, held):
        robot = robot_of("tube_picker")
        simulation = Simulation(robot if overlap else Robot(without_overlap(robot.workcell)), LABELS)
        simulation.world.slides[3].command(True)
        simulation.world.heads[3].held = held
        move(simulation, steps[0].move)
        assert simulation.world.violations[0] == "the arm moved while the slide of head 'four' was not up"

    def test_nor_must_an_arm_that_a_real_driver_moves(self, simulation):
        world, joints = simulation.world, simulation.world.controller.joints
        world.follow(joints)
        world.slides[0].command(True)
        simulation.advance(0.1)
        world.heads[0].held = "x"
        world.follow(joints + 0.001)
        assert world.violations == []
        world.follow(joints + 0.01)
        assert "head 'one' was not up" in world.violations[0]

    @pytest.mark.parametrize("is_followed", [False, True])
    def test_a_slide_that_moves_in_flight_is_judged_as_if_it_were_down_already(self, simulation, steps, is_followed):
        """The move to the gap is level, so a cup that went 1 mm further down would scrape over the caps."""
        world = simulation.world
        move(simulation, steps[0].move)
        slide = world.slides[steps[0].head]
        slide.settings = replace(slide.settings, down_seconds=60, stroke=0.056)
        slide.command(True)
        simulation.advance(0.1)
        for joints in steps[1].move.positions if is_followed else ():
            world.follow(joints)
        if not is_followed:
            move(simulation, steps[1].move)
        assert "the tip of head" in world.violations[0]

    @pytest.mark.parametrize(("pan", "violations"), [(0.0003, 0), (0.001, 1)])
    def test_an_object_must_not_start_down_beside_its_hole(self, simulation, steps, pan, violations):
        world, head = simulation.world, steps[0].head
        world.controller.joints = steps[1].move.positions[-1] + [pan, 0, 0, 0, 0, 0]
        world.heads[head].held = "x"
        world.slides[head].command(True)
        assert ["beside the hole" in violation for violation in world.violations] == [True] * violations

    def test_a_slide_that_brings_a_tube_down_on_another_is_a_collision(self, simulation, steps):
        move(simulation, steps[0].move)
        simulation.world.heads[steps[0].head].held = "x"
        simulation.world.slides[steps[0].head].command(True)
        simulation.advance(0.2)
        assert "hits the object in A1" in simulation.world.violations[0]

    def test_a_workcell_without_slides_has_none_to_stick(self):
        with pytest.raises(BadInput, match="needs a head on a slide"):
            Simulation(robot_of("triple_vacuum"), LABELS).faults.inject("slide_stuck")


def test_the_made_up_job_of_the_tube_picker_moves_48_tubes_into_the_empty_rack():
    job = made_up_job(load_workcell("tube_picker"), 1)
    assert (job.start.count(None), any(job.start[384:]), sum(map(bool, job.goal[384:]))) == (96, False, 48)
    assert len(job.wrong_cells(job.start)) == 96


def test_an_object_that_is_released_in_a_cell_of_another_size_fails_the_run():
    simulation = Simulation(deck_robot("mixed"), [None] * 10)
    world = simulation.world
    step = world.robot.program(
        [None] * 6 + ["v"] * 4, [Operation(6, None, "v")], joints=world.robot.rest_joints, held=[None] * 4
    ).steps[0]
    move(simulation, step.move)
    world.slides[step.head].command(True)
    simulation.advance(0.2)
    cup = world.heads[step.head]
    cup.command(True)
    simulation.advance(0.2)
    cup.held = "tube"
    cup.command(False)
    simulation.advance(0.2)
    assert world.violations == ["'tube' was put in V:A1, where it does not fit"]


def test_a_stock_or_an_arrangement_of_another_size_is_refused(simulation):
    with pytest.raises(BadInput, match="2 labels for 6 cells"):
        simulation.world.restock(["a", "b"])
    with pytest.raises(BadInput, match="2 cells, but the lattice has 6"):
        simulation.world.robot.collision(simulation.world.controller.joints, [True] * 2, [0] * 3)
