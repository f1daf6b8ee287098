import json

import pytest
from support.files import EXAMPLES, mblr, written

from mblr_ros import Problem, plan
from mblr_ros.files.cell_file import load_workcell
from mblr_ros.motion.robot import Robot

pytestmark = pytest.mark.slow


def test_each_row_is_what_plan_gives(capsys):
    tray = EXAMPLES / "tray.csv"
    rows = json.loads(
        mblr(capsys, "compare", tray, "--planners", "dp", "--heads", "1,3", "--keep-head-free", "--json")[1]
    )
    alone = json.loads(mblr(capsys, "plan", tray, "--planner", "dp", "--buffers", 2, "--json")[1])
    assert "single head" in rows[0]["refusal"]
    assert (rows[1]["buffers"], rows[1]["operations"], rows[1]["travel"]) == (
        2,
        len(alone["operations"]),
        alone["travel"],
    )


def test_the_table_and_the_plot(tmp_path, capsys):
    picture = tmp_path / "heads.svg"
    out = mblr(capsys, "compare", written(tmp_path, "2,3,1,5,7,8,4,6"), "--planners", "dp", "--picture", picture)[1]
    lines = [" ".join(line.split()) for line in out.splitlines()]
    assert {"2 2 dp 11 16.00 16.00 +0.0%", "3 3 dp 11 14.00 14.00 -12.5%"} <= set(lines)
    assert "No result for 1 head" in out
    assert all(f">{text}<" in picture.read_text() for text in ("Travel", "3 heads", "14"))


def test_robot_seconds_are_those_of_the_checked_motion(tmp_path, capsys):
    flags = ["--config", "dual_robotiq", "--planners", "cycle-switching", "--heads", "1,2,3", "--json"]
    one, two, three = json.loads(mblr(capsys, "compare", written(tmp_path, "b,a\nc,-"), *flags)[1])
    robot = Robot(load_workcell("dual_robotiq").with_shape((2, 2)))
    problem = Problem(["b", "a", "c", None], shape=(2, 2), positions=robot.workcell.positions())
    steps = plan(problem, robot.workcell.tool.capacity, robot.costs(), planner="cycle-switching").operations
    assert (
        two["robot_seconds"] == robot.program(problem.start, steps, joints=robot.rest_joints, held=[None] * 2).seconds
    )
    assert one["operations"] > two["operations"] and one["robot_seconds"] > 0
    assert "only 2 heads" in three["refusal"]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--heads 1", "single head"),
        ("--mounts slides", "needs --config"),
        ("--config dual_robotiq --mounts rails", "wrist or slides"),
        ("--heads 0", "heads"),
        ("--heads two", "2,3"),
        ("--planners dp,best", "'best'"),
        ("--time-limit 0", "time limit"),
        ("--config dual_robotiq --travel-cost 1", "seconds"),
    ],
)
def test_bad_input(capsys, flags, cause):
    status, _, err = mblr(capsys, "compare", EXAMPLES / "tray.csv", *flags.split())
    assert status == 2 and cause in err
