"""Decks and slides, through the real nodes."""

import pytest
from mblr_ros.msg import RackArrangement
from support.files import EXAMPLES, complaints, written
from support.ros import fake_workcell, mblr, until
from support.workcells import deck_file

from mblr_ros.ros.qos import RELIABLE
from mblr_ros.runtime.faults import Code

pytestmark = pytest.mark.slow

MIXED = ["2", "1", "3", "4", "5", None, "8", "7", "9", "10"]


def test_the_tube_picker_picks_a_row_of_tubes_although_it_misses_one_at_first(tmp_path):
    picks = (EXAMPLES / "deck_picks.csv").read_text().splitlines()[:13]
    goal = written(tmp_path, "\n".join(picks), "picks.csv")
    files = "--start", EXAMPLES / "deck_scan.csv", "--rack", "all", "--goal", goal
    done = mblr("demo", "--config", "tube_picker", *files, "--speed", 50, "--fault", "missed_grasp", ROS_DOMAIN_ID="")
    assert (done.returncode, complaints(done.stderr)) == (0, "")
    after = [line.split()[1:] for line in done.stdout.split("After")[1].splitlines() if line.startswith("D:")]
    wanted = [line.split(",")[2] for line in picks[1:]]
    assert [label for row in after for label in row] == wanted + ["."] * 84
    assert "missed_grasp" in done.stdout


def test_two_different_racks_at_an_angle_are_sorted_through_a_stuck_slide_and_a_restart(tmp_path):
    start = ["1", "2", *MIXED[2:]]
    with fake_workcell(tmp_path, str(deck_file(tmp_path)), start=start, shape=(10,)) as workcell:
        workcell.stock(start)
        workcell.inject_fault("slide_stuck", after=1, seconds=-1)
        result = workcell.rearrange()
        workcell.assert_stopped(result, Code.SLIDE_FAULT, "on its way up")
        assert any(result.held)
        workcell.restart("executor")
        workcell.inject_fault("clear")
        assert list(workcell.rearrange(resume=True).held) == [""] * 4
        picks = written(tmp_path, "source,destination\nRK1:A1,T:B3", "picks.csv")
        done = mblr("run", "--goal", picks, "--place", "RK1=T", "--namespace", workcell.namespace)
        assert "The camera sees the goal" in done.stdout, done.stderr
        assert list(workcell.assert_true_account().labels) == ["", "2", "3", "4", "5", "1", "7", "8", "9", "10"]


def test_a_scanner_reports_one_rack_at_a_time(tmp_path):
    def planner_and_executor(processes):
        del processes["fake_hardware"]

    config = str(deck_file(tmp_path, camera={"reports": "once"}))
    with fake_workcell(tmp_path, config, start=MIXED, shape=(10,), edit=planner_and_executor) as workcell:
        scanner = workcell.node.create_publisher(RackArrangement, "rack_arrangement", RELIABLE)
        until(lambda: scanner.get_subscription_count() >= 4, "the nodes' subscriptions")
        for report, cause in (
            (RackArrangement(rack="X"), "no rack 'X' in a deck of T (2x3), V (2x2)"),
            (RackArrangement(rack="V", labels=["a"]), "1 labels for 4 cells"),
            (RackArrangement(rack="V", labels=list("abcd")), "has no stamp"),
        ):
            scanner.publish(report)
            for node in ("planner", "executor"):
                until(lambda cause=cause, node=node: cause in workcell.nodes.log(node).read_text(), cause)
        # Only a scan from after the executor's refusal makes up for it.
        until(lambda: "has no stamp" in mblr("status", "--namespace", workcell.namespace).stdout, "the racks' doubt")
        for content, rack in (("d,c\nb,a", "V"), ("Rack,Position,Barcode\nT,B1,t", "all")):
            done = mblr("publish", written(tmp_path, content), "--rack", rack, "--namespace", workcell.namespace)
            assert done.returncode == 0, done.stderr
        assert done.stdout == "Published rack.csv: T, 1 object\n"
        planned = workcell.plan()
        assert list(planned.plan.start.labels) == ["", "", "", "t", "", "", *"dcba"], planned.error_message
