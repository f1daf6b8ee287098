from dataclasses import replace

import numpy as np
import pytest
from support.motion import changed, halts, irreversible, on_heads, play, random_job, run_job, stops_of, tips
from support.workcells import tray_workcell

from mblr_ros import Operation
from mblr_ros.files.cell_file import load_workcell
from mblr_ros.files.shipped import SHIPPED_WORKCELLS
from mblr_ros.geometry.poses import pose
from mblr_ros.motion.errors import MotionRefused
from mblr_ros.motion.first_move import Departure
from mblr_ros.motion.paths import Lines
from mblr_ros.motion.robot import Robot
from mblr_ros.motion.stops import Stop
from mblr_ros.workcell.obstacles import Obstacle

MOCK_START = np.array([0, -1.57, 0, -1.57, 0, 0])
FULL, EMPTY_HANDED = ["a"] * 16, [None, None]


@pytest.fixture(scope="module")
def robot():
    return Robot(irreversible(load_workcell("dual_robotiq")))


def go_to_rest(robot, joints, arrangement=FULL, held=EMPTY_HANDED, **options):
    program = robot.program(arrangement, [], joints=joints, held=on_heads(held), **options)
    play(robot, program, arrangement, joints, held)
    return program.finish


@pytest.mark.parametrize("name", SHIPPED_WORKCELLS)
def test_from_the_mock_hardwares_singular_pose(name):
    robot = Robot(tray_workcell(name))
    assert np.array_equal(run_job(robot, joints=MOCK_START, steps=2).finish.positions[-1], robot.rest_joints)


@pytest.mark.slow
@pytest.mark.parametrize("name", SHIPPED_WORKCELLS)
def test_a_job_goes_on_from_any_instant(name):
    robot, random = Robot(tray_workcell(name)), np.random.default_rng(0)
    cells, operations = random_job(robot.workcell, 5, empty=2, steps=3)
    held = [None] * len(robot.workcell.tool.heads)
    for step in robot.program(cells, operations, joints=robot.rest_joints, held=on_heads(held)).steps:
        for share in (0, 0.05, random.random(), 0.95, 1) if step.move else ():
            # An encoder is never exact.
            joints = step.move.sample(share * step.move.duration)[0][0] + random.normal(0, 5e-5, 6)
            again = Operation(step.cell, *((None, step.label) if step.grips else (step.label, None)))
            program = robot.program(cells, [again] if random.random() < 0.7 else [], joints=joints, held=on_heads(held))
            play(robot, program, cells, joints, held)
        cells[step.cell], held[step.head] = held[step.head], cells[step.cell]


def test_a_half_inserted_object_comes_out_straight_even_if_its_cell_is_unread(robot):
    cells, held = [*FULL[:5], None, *FULL[6:]], ["x", None]
    move = robot.program(cells, [Operation(5, "x", None)], joints=robot.rest_joints, held=on_heads(held)).steps[0].move
    joints = move.sample(move.duration - 0.09)[0][0]
    finish = go_to_rest(robot, joints, cells, held, occupied_unknown=[5])
    path = tips(robot, finish.sample(np.linspace(0, finish.duration, 300))[0])[0].T - robot.workcell.positions()[5]
    assert 0.005 < path[0, 2] < 0.03
    assert np.abs(path[path[:, 2] < robot.workcell.objects.height, :2]).max() < 1e-4
    with pytest.raises(MotionRefused, match="the object on head 'left' touches the object in B2"):
        robot.program(FULL, [], joints=joints, held=on_heads(held))


@pytest.mark.slow
@pytest.mark.parametrize("yaw", [0, 90, 180, 270])
@pytest.mark.parametrize("wrist", [-6.27, -4.0, 4.0, 6.27])
def test_a_wrist_near_a_full_turn_goes_the_shortest_way_there_is(robot, yaw, wrist):
    # The same tool, bolted on at another angle.
    turn = pose(rpy=(0, 0, np.radians(yaw)))
    heads = tuple(
        replace(head, position=tuple((turn @ head.pose)[:3, 3]), rpy_degrees=(0, 45, head.rpy_degrees[2] + yaw))
        for head in robot.workcell.tool.heads
    )
    robot = Robot(changed(robot.workcell, tool={"heads": heads}))
    joints = np.append(robot.rest_joints[:5], wrist)
    choices = robot.rest_joints[5] + 2 * np.pi * np.arange(-2, 3)
    # Within a radian of its limit, the wrist could not serve every cell.
    shortest = np.abs(choices[np.abs(choices) < 2 * np.pi - 1] - wrist).min()
    program = run_job(robot, joints=joints, steps=2)
    assert abs(program.finish.positions[-1, 5] - wrist) <= shortest + 1e-9
    assert all(np.ptp(step.move.positions[:, 5]) < np.pi + 1 for step in program.steps[1:])


def test_whole_turns_of_any_joint_are_kept(robot):
    joints = robot.rest_joints + 2 * np.pi * np.array([1, 1, 0, 1, 1, -1])
    assert np.allclose(run_job(robot, joints=joints, steps=2).finish.positions[-1], joints)


@pytest.mark.slow
def test_from_random_poses(robot):
    poses = np.random.default_rng(0).uniform(-np.pi, np.pi, (40, 6))
    free = [joints for joints in poses if robot.collision(joints, [True] * 16, [True, False]) is None][:8]
    assert len(free) == 8
    for joints in free:
        assert go_to_rest(robot, joints, held=["x", None]) is not None


def test_around_a_post(robot):
    post = Obstacle(name="post", center=(0, 0.5, 0.3), size=(0.05, 0.05, 0.6))
    fenced = Robot(changed(robot.workcell, obstacles=(post,)))
    joints = robot.rest_joints - (2.0, 0, 0, 0, 0, 0)
    assert "post" in fenced.collision(np.linspace(joints, robot.rest_joints, 100), [True] * 16, [False, False])
    assert len(halts(go_to_rest(fenced, joints))) <= 1, "it climbs, and halts only over the rest cell"


def test_out_of_a_tight_spot(robot):
    joints = robot.rest_joints - (1.0, 0, 0, 0, 0, 0)
    x, y, z = robot.head_pose(joints, 0)[:3, 3]
    block = Obstacle(name="block", center=(x, y, z - 0.011), size=(0.1, 0.1, 0.02))
    assert go_to_rest(Robot(changed(robot.workcell, obstacles=(block,))), joints) is not None


def test_an_arm_in_the_table_is_not_moved(robot):
    with pytest.raises(MotionRefused, match=r"where the arm stands, .* touches the table"):
        go_to_rest(robot, np.array([2, 0.3, 0, 0, 0, 0]))


def test_a_blocked_rest_pose_is_refused(robot):
    lid = Obstacle(name="lid", center=(-0.34, 0.2, 0.2), size=(0.1, 0.1, 0.01))
    with pytest.raises(MotionRefused, match=r"no safe way .* A1 with head 'left'.* obstacle 'lid'"):
        go_to_rest(
            Robot(changed(robot.workcell, obstacles=(lid,), arm={"posture_degrees": (-60, -100, 135, -150, -50, 40)})),
            MOCK_START,
        )


@pytest.fixture(scope="module")
def stops():
    """A head rises 60 mm from a cell, and hovers at 100 mm."""
    return stops_of(changed(load_workcell("dual_robotiq"), lattice={"approach": 0.06}))


def beside(stops, shift):
    """The joints with which the first head is this far from its grip in B2."""
    grip = stops.posture.grips[5, :1]
    return Lines.along(stops.segment_planner.kinematics, grip, np.array(shift, float), np.ones(1)).tops[0]


def departure(stops, joints, loaded=0):
    """Every cell is unread."""
    return Departure(stops, joints, np.ones(16, bool), np.ones(16, bool), np.array([loaded, 0]))


def block(monkeypatch, stops, is_blocked):
    move = stops.segment_planner.move

    def judged(segments, **options):
        return ["blocked" if is_blocked(each) else move([each], **options)[0] for each in segments]

    monkeypatch.setattr(stops.segment_planner, "move", judged)


@pytest.mark.parametrize(
    ("shift", "stop", "rise_and_descent"),
    [
        ((0, 0, 0), Stop(10, 0), (0.06, 0.06)),
        ((0, 0, 0), Stop(5, 0), (0.06, 0.06)),
        ((0, 0, 0.03), Stop(5, 0), (0, 0.03)),
        ((0, 0, 0.03), Stop(5, 0, True), (0.07, 0)),
        ((0, 0, 0.1005), Stop(5, 0, True), (0, 0)),
        ((0.002, 0, 0.03), Stop(5, 0), (0.03, 0.06)),
    ],
    ids=["to another cell", "to grip again", "on down", "on up", "there already", "off the line"],
)
def test_a_head_in_a_cell_keeps_to_the_cells_line(stops, shift, stop, rise_and_descent):
    segment = departure(stops, beside(stops, shift))._direct(stop)
    assert (segment.rise, segment.descent) == pytest.approx(rise_and_descent, abs=1e-6)


@pytest.mark.parametrize(("loaded", "height", "occupied"), [(1, 0.01, False), (0, 0.01, True), (1, 0.05, True)])
def test_an_unread_cell_counts_as_empty_only_if_a_held_object_is_in_it(stops, loaded, height, occupied):
    assert departure(stops, beside(stops, (0, 0, height)), loaded)._direct(stops.hub).occupied[5] == occupied


@pytest.mark.parametrize(
    ("shift", "loaded", "depth"),
    [((0, 0, 0.005), 0, 0.01), ((0, 0, 0.005), 1, 0.035), ((0, -0.4, 0.005), 1, -np.inf), ((0, 0, 0.046), 0, -np.inf)],
    ids=["the fingers", "their object", "away from the rack", "above it"],
)
def test_how_deep_the_tool_is_among_the_objects(stops, shift, loaded, depth):
    found, _ = stops.segment_planner.clearance.immersion(beside(stops, shift), np.array([loaded, 0]), 0.03)
    assert found == pytest.approx(depth, abs=1e-4)


def test_a_load_never_makes_the_tool_less_deep(stops):
    joints = beside(stops, (0, 0, 0.1)) + np.pi * np.eye(6)[3]  # the heads point upward
    empty, loaded = (stops.segment_planner.clearance.immersion(joints, np.full(2, size), 1.0)[0] for size in (0, 1))
    assert loaded >= empty > -np.inf


def test_an_arm_at_work_goes_straight_to_its_cell_and_any_other_passes_over_the_rest_cell(stops):
    hub = stops.joints(stops.hub)
    near, far = (departure(stops, hub - pan * np.eye(6)[0]).to(Stop(10, 0)) for pan in (0.3, 1.2))
    assert (halts(near).tolist(), halts(far).tolist()) == ([], [hub.tolist()])


@pytest.mark.parametrize(("pan", "stops_on_the_way"), [(0.3, 1), (0.0, 0)])
def test_where_the_straight_way_is_blocked_the_arm_begins_from_over_the_rest_cell(
    stops, monkeypatch, pan, stops_on_the_way
):
    hub, cell = stops.joints(stops.hub), Stop(10, 0)
    block(monkeypatch, stops, lambda each: each.escape and np.array_equal(each.end, stops.joints(cell)))
    assert halts(departure(stops, hub - pan * np.eye(6)[0]).to(cell)).tolist() == [hub.tolist()] * stops_on_the_way


def test_around_a_post_that_is_too_tall_to_climb(robot):
    post = Obstacle(name="post", center=(0, 0.5, 1), size=(0.05, 0.05, 2))
    fenced = Robot(changed(robot.workcell, obstacles=(post,), camera={"position": None}))
    assert len(halts(go_to_rest(fenced, fenced.rest_joints - (2.0, 0, 0, 0, 0, 0))))


@pytest.mark.parametrize(("height", "rises"), [(0.03, [0.08, 0.03]), (None, [0, 0.05])])
def test_a_detour_rises_further_first_only_from_within_a_rack(stops, monkeypatch, height, rises):
    joints, tried = beside(stops, (0, 0, height)) if height else stops.joints(stops.hub), []
    block(monkeypatch, stops, lambda _: True)
    detour = Departure._detour
    monkeypatch.setattr(Departure, "_detour", lambda self, rise: tried.append(rise) or detour(self, rise))
    with pytest.raises(MotionRefused, match="no safe way"):
        departure(stops, joints).to(stops.hub)
    assert tried == pytest.approx(rises)
