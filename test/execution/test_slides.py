"""Jobs with heads on slides, and with objects of two sizes."""

import numpy as np
import pytest
from support.direct import DirectWorkcell, Killed, deck_robot, goal_file, kill, robot_of

from mblr_ros import Arrangement, Held, Operation
from mblr_ros.execution.inventory import GraspEvent
from mblr_ros.execution.plan_request import PlanRequest
from mblr_ros.execution.slides import slide_fault
from mblr_ros.geometry.poses import pose
from mblr_ros.perception.view import View
from mblr_ros.runtime.faults import Code

# Two heads stand two pitches apart, so they lift a and b together, and set them down together.
ROW, MOVED = ["a", None, "b", None], (None, "a", None, "b")
TOGETHER = [Operation(0, None, "a"), Operation(2, None, "b"), Operation(1, "a", None), Operation(3, "b", None)]
VIAL = "12.7 x 48 mm (as in rack V)"
MIXED = ["2", "1", "3", "4", "5", "6", "8", "7", "9", "10"]


def kinds(tracker):
    return {held.kind for held in tracker.on_heads if held}


@pytest.fixture
def workcell(tmp_path):
    workcell = DirectWorkcell(tmp_path, ROW, robot_of("tube_picker", (1, 4)))
    workcell.wait(1.0)
    return workcell


def run_together(workcell, dry_run=False):
    problem = Arrangement(workcell.robot.workcell.layout, ROW).problem(MOVED)
    return workcell.runner.run(PlanRequest(problem, TOGETHER, dry_run))


def when(workcell, condition, act):
    def on_tick():
        if condition():
            workcell.on_tick = lambda: None
            act()

    workcell.on_tick = on_tick


def shares(workcell):
    return [slide.share for slide in workcell.world.slides.values()]


def events(workcell):
    return [record["event"] for record in workcell.records() if "head" in record]


def assert_finishes(workcell):
    workcell.faults.inject("clear")
    assert workcell.rearrange(resume=True).verified
    workcell.assert_nothing_lost()
    assert (tuple(workcell.world.labels), any(shares(workcell))) == (MOVED, False)


def test_two_heads_work_in_one_stop(workcell):
    closing = []
    workcell.on_tick = lambda: closing.append(sum(bool(head.seconds_left) for head in workcell.world.heads))
    assert run_together(workcell).verified
    assert events(workcell) == ["gripping"] * 2 + ["gripped"] * 2 + ["releasing"] * 2 + ["released"] * 2
    assert (max(closing), workcell.world.violations) == (2, [])


def test_only_the_head_that_has_missed_tries_again(workcell):
    workcell.faults.inject("missed_grasp")
    assert run_together(workcell).verified
    assert sorted(events(workcell)[:6]) == ["gripped"] * 2 + ["gripping"] * 3 + ["missed"]


def test_after_a_failed_grasp_the_slides_come_up(workcell):
    workcell.world.slips = 99
    assert run_together(workcell).fault.code == Code.GRASP_FAILED
    assert not any(shares(workcell))


def test_while_a_heads_content_is_in_doubt_its_slide_stays_down(workcell):
    workcell.faults.inject("gripper_silent", seconds=float("inf"))
    assert run_together(workcell).fault.code == Code.GRIPPER_FAULT
    workcell.wait(1.0)
    assert sorted(shares(workcell)) == [0, 0, 1, 1]
    assert_finishes(workcell)


def test_a_slide_that_sticks_on_its_way_down_stops_the_job_and_all_are_sent_back(workcell):
    workcell.faults.inject("slide_stuck", seconds=float("inf"))
    assert run_together(workcell).fault.code == Code.SLIDE_FAULT
    assert (events(workcell), any(slide.down for slide in workcell.world.slides.values())) == ([], False)
    assert workcell.rearrange(resume=True).fault.code == Code.SLIDE_FAULT
    assert_finishes(workcell)


def test_the_first_fault_is_reported_if_a_slide_cannot_be_sent_back_either(workcell):
    def start(down):
        raise slide_fault("any", "down" if down else "up")

    for slide in workcell.rig.slides.values():
        slide.start = start
    assert str(run_together(workcell).fault).endswith("down")


def test_a_slide_that_sticks_on_its_way_up_keeps_the_arm_where_it_is(workcell):
    workcell.faults.inject("slide_stuck", after=1, seconds=float("inf"))
    result = run_together(workcell)
    assert (result.fault.code, sorted(filter(None, result.progress.held))) == (Code.SLIDE_FAULT, ["a", "b"])
    assert workcell.world.payload == pytest.approx(workcell.robot.workcell.tool.mass + 2 * 0.002)
    workcell.assert_nothing_lost()
    assert_finishes(workcell)


def test_a_slide_that_is_sent_down_from_elsewhere_stops_the_travelling_arm(workcell):
    world = workcell.world
    when(
        workcell,
        lambda: any(world.held) and world.arm_moves,
        lambda: world.slides[world.held.index(None)].command(True),
    )
    fault = run_together(workcell).fault
    assert fault.code == Code.SLIDE_FAULT
    assert "it is not up while the arm is to travel" in str(fault)


def test_no_slide_is_commanded_before_all_answer(workcell):
    def connect(watch):
        raise slide_fault("four", "silent")

    workcell.rig.slides[3].connect = connect
    assert (run_together(workcell).fault.code, workcell.world.working_seconds) == (Code.SLIDE_FAULT, 0)


@pytest.mark.parametrize("gripping", [False, True])
def test_a_safety_stop_during_a_stop_leaves_the_slides_and_the_grippers_as_they_are(workcell, gripping):
    def now():
        return any(head.on for head in workcell.world.heads) if gripping else any(shares(workcell))

    when(workcell, now, lambda: workcell.faults.inject("protective_stop", seconds=float("inf")))
    assert run_together(workcell).fault.code == Code.ARM_STOPPED
    workcell.wait(1.0)
    assert (sum(shares(workcell)), bool(events(workcell))) == (2, gripping)
    assert_finishes(workcell)


@pytest.mark.parametrize("grasp_events", [0, 2])
def test_a_restart_finds_slides_down_and_two_grips_or_releases_unfinished(workcell, grasp_events):
    world = workcell.world
    when(workcell, lambda: world.grasp_events >= grasp_events and len(workcell.tracker.pending) == 2, kill)
    with pytest.raises(Killed):
        run_together(workcell)
    workcell.wait(1.0)
    workcell.restart()
    assert (sum(shares(workcell)), len(workcell.tracker.unknown)) == (2, 2)
    assert_finishes(workcell)


def test_a_dry_run_lowers_no_slide(workcell):
    lowered = []
    workcell.on_tick = lambda: lowered.extend(shares(workcell))
    assert run_together(workcell, dry_run=True).fault is None
    assert workcell.world.working_seconds > 0 == max(lowered)


def test_a_swap_needs_no_new_frame_between_its_grip_and_its_release(tmp_path):
    """The arm stands still from the grip in A3 to the release in A1, as the next head is over that already."""
    workcell = DirectWorkcell(tmp_path, ["a", None, "b"], robot_of("tube_picker", (1, 3), position=None))
    steps = [Operation(0, None, "a"), Operation(2, None, "b"), Operation(0, "b", None), Operation(2, "a", None)]
    request = PlanRequest(
        Arrangement(workcell.robot.workcell.layout, ["a", None, "b"]).problem(["b", None, "a"]), steps
    )
    assert workcell.runner.run(request).verified


class TestObjectsOfTwoSizes:
    @pytest.fixture
    def workcell(self, tmp_path):
        """It is stopped with a vial from the second rack on a head."""
        workcell = DirectWorkcell(tmp_path, ["1", "2", *MIXED[2:]], deck_robot("mixed"))
        workcell.cancel_after(1)
        return workcell

    def test_the_journal_names_the_rack_and_keeps_the_held_objects_size(self, workcell):
        assert workcell.records()[-2]["cell_name"].startswith("V:A")
        tool = workcell.robot.workcell.tool.mass
        assert workcell.world.payload == pytest.approx(tool + 0.004)
        workcell.cancel_after(0, resume=True)
        for _ in range(2):  # the second time from a checkpoint
            workcell.restart()
            assert kinds(workcell.tracker) == {VIAL}
            workcell.tracker.begin_plan(View(tuple(workcell.world.labels)), workcell.tracker.jobs.unfinished)
        workcell.restart()
        workcell.assert_sorted(workcell.rearrange(resume=True))
        assert not any(workcell.tracker.on_heads)

    def test_an_object_that_is_declared_as_the_journal_has_it_keeps_its_size(self, workcell):
        head = next(index for index, label in enumerate(workcell.world.held) if label)
        workcell.tracker.declare(head, workcell.world.held[head])
        workcell.assert_sorted(workcell.rearrange(resume=True))

    def test_an_object_of_unknown_size_keeps_the_arm_still(self, workcell):
        workcell.tracker.declare(next(index for index, label in enumerate(workcell.world.held) if label), "other")
        for fault in (workcell.park(False).fault, workcell.rearrange().fault):
            assert "which rack 'other' came from" in str(fault)
        workcell.assert_stays_still()

    def test_a_journal_of_other_racks_tells_no_size(self, workcell):
        workcell.robot = deck_robot("twins")
        workcell.restart()
        assert kinds(workcell.tracker) == {""}
        assert "for a deck of T (2x3), V (2x2)" in str(workcell.rearrange(resume=True).fault)


@pytest.mark.parametrize(("label", "kind"), [("8", VIAL), ("other", "")])
def test_a_grip_that_was_under_way_tells_the_size_of_the_same_object_only(tmp_path, label, kind):
    tracker = DirectWorkcell(tmp_path, MIXED, deck_robot("mixed")).tracker
    tracker.begin(GraspEvent(1, 6, "8", True))
    tracker.declare(1, label)
    assert tracker.on_heads == (None, Held(label, kind), None, None)


def test_a_goal_that_mixes_the_sizes_is_refused_by_name(tmp_path):
    workcell = DirectWorkcell(tmp_path, MIXED, deck_robot("mixed"))
    fault = workcell.rearrange(file=goal_file("source,destination\nT:A1,V:A1\nV:A1,T:A1")).fault
    assert "wants '8' in T:A1, where it does not fit: '8' is of 12.7 x 48 mm (as in rack V)" in str(fault)
    assert workcell.world.working_seconds == 0


class TestOverlap:
    """Two tubes go one after the other, so that a slide comes up, and one goes down, in the move between them."""

    START, END = ["a", None, "b", None, "c", None], (None, "a", "b", None, None, "c")
    STEPS = (Operation(0, None, "a"), Operation(1, "a", None), Operation(4, None, "c"), Operation(5, "c", None))

    @pytest.fixture
    def workcell(self, tmp_path, monkeypatch):
        monkeypatch.setattr("mblr_ros.simulation.direct_workcell.TICK", 0.01)
        workcell = DirectWorkcell(tmp_path, self.START, robot_of("tube_picker", (2, 3)))
        workcell.wait(10.0)
        return workcell

    def run(self, workcell):
        problem = Arrangement(workcell.robot.workcell.layout, self.START).problem(self.END)
        return workcell.runner.run(PlanRequest(problem, self.STEPS))

    def is_lowering(self, workcell, grasp_events=2):
        world = workcell.world
        lowering = any(slide.down and slide.share for slide in world.slides.values())
        return world.grasp_events == grasp_events and world.arm_moves and lowering

    def assert_finishes(self, workcell):
        workcell.faults.inject("clear")
        assert workcell.rearrange(resume=True).verified
        workcell.assert_nothing_lost()
        assert tuple(workcell.world.labels) == self.END

    def test_empty_slides_move_both_ways_while_the_arm_does(self, workcell):
        world, seen = workcell.world, set()
        moving = lambda: (slide.down for slide in world.slides.values() if slide.seconds_left)  # noqa: E731
        workcell.on_tick = lambda: seen.update(moving() if world.in_flight else ())
        assert self.run(workcell).verified
        assert seen == {True, False}
        assert world.violations == []
        assert not any(shares(workcell))

    def test_a_cancel_sends_back_a_slide_that_is_on_its_way_down(self, workcell):
        when(workcell, lambda: self.is_lowering(workcell), workcell.control.request_cancel)
        assert self.run(workcell).fault.code == Code.CANCELLED
        assert not any(shares(workcell))
        self.assert_finishes(workcell)

    def test_a_safety_stop_does_not(self, workcell):
        when(
            workcell, lambda: self.is_lowering(workcell), lambda: workcell.faults.inject("protective_stop", seconds=99)
        )
        assert self.run(workcell).fault.code == Code.ARM_STOPPED
        assert any(slide.down for slide in workcell.world.slides.values())
        told = []
        for slide in workcell.rig.slides.values():
            slide.connect, slide.advance = told.append, lambda: told.append(None)
        self.assert_finishes(workcell)
        assert told[0], "a command of the stopped job could have left before it was withdrawn"

    @pytest.mark.parametrize("grasp_events", [2, 4])
    def test_a_slide_that_sticks_after_a_release_harms_nothing_and_ends_the_job(self, workcell, grasp_events):
        world = workcell.world
        workcell.faults.inject("slide_stuck", after=grasp_events, seconds=99)
        assert self.run(workcell).fault.code == Code.SLIDE_FAULT
        assert (world.grasp_events, world.violations) == (grasp_events, [])

    def test_no_object_is_lowered_before_the_slides_of_the_last_stop_are_up(self, tmp_path):
        start = ["a", "b", None, None]
        workcell = DirectWorkcell(tmp_path, start, robot_of("tube_picker", (2, 2)))
        steps = [Operation(0, None, "a"), Operation(1, None, "b"), Operation(2, "a", None), Operation(3, "b", None)]
        workcell.wait(1.0)
        workcell.faults.inject("slide_stuck", after=3, seconds=99)
        problem = Arrangement(workcell.robot.workcell.layout, start).problem([None, None, "a", "b"])
        assert workcell.runner.run(PlanRequest(problem, steps)).fault.code == Code.SLIDE_FAULT
        assert workcell.world.grasp_events == 3

    def test_a_command_that_has_had_to_wait_is_sent_while_the_arm_moves(self, workcell):
        world, advances = workcell.world, []
        for slide in workcell.rig.slides.values():
            slide.advance = lambda: advances.append(world.grasp_events == 2 and world.in_flight)
        assert self.run(workcell).verified
        assert sum(advances) > 3

    def test_an_object_is_lowered_only_once_the_lagging_arm_is_over_the_hole(self, workcell):
        workcell.world.controller.lag = 0.15
        assert self.run(workcell).verified
        assert workcell.world.violations == []

    def test_an_arm_that_stays_beside_the_hole_lowers_nothing(self, workcell, monkeypatch):
        """It is off along the column, and comes along the row."""
        robot, head_pose = workcell.robot, workcell.robot.head_pose
        aside = pose(np.diff(robot.workcell.positions()[[0, 3]], axis=0)[0] * 0.0003 / 0.009)
        monkeypatch.setattr(robot, "head_pose", lambda *given: aside @ head_pose(*given))
        fault = self.run(workcell).fault
        assert fault.code == Code.ARM_FAULT
        assert "0.30 mm beside A2, and the hole allows 0.25 mm" in str(fault)
        assert (workcell.world.grasp_events, any(shares(workcell))) == (1, False)


def test_fingers_narrow_in_the_descent_and_open_in_the_rise(tmp_path, monkeypatch):
    monkeypatch.setattr("mblr_ros.simulation.direct_workcell.TICK", 0.01)
    workcell, openings = DirectWorkcell(tmp_path, [None, "1"], robot_of("dual_robotiq", (1, 2))), {0: [], 2: []}
    world = workcell.world

    def note():
        if world.arm_moves and world.grasp_events in openings:
            openings[world.grasp_events].append(opening := min(head.opening for head in world.heads))
            lowest = min(world.tip_pose(head)[2, 3] for head in range(2)) - world.positions[0, 2]
            assert world.grasp_events or opening == 0.04 or lowest < 0.015

    workcell.wait(10.0)
    workcell.on_tick = note
    workcell.assert_sorted(workcell.rearrange())
    assert min(openings[0]) == pytest.approx(0.03, abs=0.002)
    assert openings[2][0] == pytest.approx(0.031, abs=0.002)


def test_only_a_release_without_a_slide_waits_for_the_controllers_result(tmp_path):
    early = {}
    for seed, name in enumerate(("tube_picker", "triple_vacuum")):
        workcell, early[name] = DirectWorkcell(tmp_path, [None, "1"], robot_of(name, (1, 2)), seed), []
        workcell.wait(1.0)
        follow, heard = workcell.arm.follow, early[name].append
        workcell.arm.follow = lambda *given, follow=follow, heard=heard: (
            heard(bool(given[2].on_arrival)),
            follow(*given),
        )
        workcell.assert_sorted(workcell.rearrange())
    assert early == {"tube_picker": [True, True, False], "triple_vacuum": [True, False, False]}
