"""Jobs on a bench with a scanner or a camera, where a person exchanges racks."""

import json
import os
import time

import pytest
from support.direct import DirectWorkcell, Killed, deck_robot, goal_file, kill, robot_of
from support.scanner_bench import ScannerWorkcell, await_the_folders_clock

from mblr_ros import (
    Arrange,
    Arrangement,
    BadInput,
    Problem,
    Pull,
    Rack,
    ReadOptions,
    Sort,
    load_format,
    read_scans,
    write_scan,
)
from mblr_ros.execution.events import Accepted, Withdrawn
from mblr_ros.execution.job import Job
from mblr_ros.execution.plan_request import Inventory, PlanRequest
from mblr_ros.execution.rack_keeper import RackKeeper
from mblr_ros.execution.watchers import Delivery, Watchers
from mblr_ros.perception.last_seen import last_seen
from mblr_ros.perception.rack_scan import RackScan
from mblr_ros.perception.view import PendingChanges, View
from mblr_ros.runtime.faults import Code, Fault
from mblr_ros.runtime.listing import is_unchanged, listing, listing_key

START = [*"abc", None, *"def", None, *[None] * 4]
PULL = Pull(["a", "d"], into="D")
NEW = (None, None, "x", "y")


def bench(tmp_path, barcodes=True, camera=False):
    workcell = ScannerWorkcell(tmp_path, START, "small", camera=camera)
    if camera:
        workcell.wait(1)
        for barcode, site in zip(workcell.bench.barcodes, ("S1", "S2", "D"), strict=True) if barcodes else ():
            workcell.racks.load(barcode, site)
    else:
        workcell.scan_all(barcode=barcodes)
        workcell.watch()
    return workcell


@pytest.fixture
def workcell(tmp_path):
    return bench(tmp_path)


@pytest.fixture
def camera(tmp_path):
    return bench(tmp_path, camera=True)


def done(workcell, result):
    assert result.fault is None, result.fault
    assert workcell.world.violations == []
    return result


def assert_refused(workcell, attempt, naming, code=Code.CAMERA_FAULT):
    worked = workcell.world.working_seconds
    fault = attempt().fault
    assert naming in str(fault)
    assert fault.code == code
    assert workcell.world.working_seconds == worked


def lines(workcell, *fields):
    return {line.barcode: tuple(getattr(line, name) for name in fields) for line in workcell.job_report().lines}


def half_done(workcell, **request):
    """Both tubes are in D, and the job has yet to end."""
    workcell.cancel_after(4, goal=PULL, **request)
    assert workcell.park(False).fault is None
    workcell.wait(1)


def remarks(workcell, **request):
    workcell.jobs.on_progress = (news := []).append
    done(workcell, workcell.rearrange(**request))
    return [progress.remark for progress in news if progress.remark]


def full_disk(monkeypatch):
    def refuse(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", refuse)


class TestTheRecord:
    def test_names_the_racks_in_the_goal_the_journal_and_the_report(self, workcell):
        done(workcell, workcell.rearrange(Pull(["a"], into="M9")))
        assert lines(workcell, "from_rack", "to_rack")["a"] == ("RK1", "M9")

    def test_outlasts_a_restart_with_no_watcher_and_no_new_scan(self, workcell):
        done(workcell, workcell.rearrange(PULL))
        workcell.exchange("D", "R", NEW[::-1])
        workcell.scan("D")
        workcell.catch_up()
        workcell.feed = None
        workcell.restart()
        done(workcell, workcell.rearrange(Pull(["b"], into="R")))
        assert workcell.world.labels[8:] == ["y", "x", "b", None]

    def test_keeps_its_order_of_events_if_the_clock_is_set_back_over_a_restart(self, workcell, monkeypatch):
        done(workcell, workcell.rearrange(PULL))
        workcell.exchange("D", "R", NEW)
        now = time.time
        with monkeypatch.context() as patch:
            patch.setattr(time, "time", lambda: now() - 3600)
            workcell.restart()
        workcell.scan("D")
        done(workcell, workcell.rearrange(Pull(["b"], into="R")))

    def test_is_not_carried_over_to_another_cell_file(self, workcell, tmp_path):
        workcell.cancel_after(1, goal=PULL)
        workcell.journal.close()
        workcell.robot = ScannerWorkcell(tmp_path, [None] * 24, seed=1).robot
        workcell.restart()
        assert workcell.barcodes() == ["", "", ""]
        assert workcell.picture(None).left is None

    def test_a_rack_that_was_never_scanned_is_named(self, tmp_path):
        workcell = ScannerWorkcell(tmp_path, START, "small")
        assert_refused(workcell, lambda: workcell.rearrange(PULL), "and no rack has been scanned")
        workcell.scan("S1"), workcell.scan("D"), workcell.watch()
        assert_refused(workcell, workcell.resume, "the rack on S2 has not been scanned")

    def test_a_scan_that_comes_a_moment_late_is_waited_for(self, workcell):
        workcell.racks.load("R", "D")
        workcell.bench.barcodes[2] = "R"
        workcell.at_instant[workcell.instants + 10] = lambda: workcell.scan("D")
        done(workcell, workcell.rearrange(Sort()))

    def test_so_is_the_first_after_a_load_though_the_goal_needs_no_cell_yet(self, tmp_path):
        workcell = ScannerWorkcell(tmp_path, START, "small")
        workcell.racks.load("M9", "D")
        assert list(workcell.doubts()) == ["S1", "S2", "D"]
        workcell.at_instant[workcell.instants + 10] = lambda: (workcell.scan_all(), workcell.watch())
        done(workcell, workcell.rearrange(PULL))

    def test_the_arm_does_not_park_to_let_a_scanner_see(self, workcell):
        workcell.cancel_after(1, goal=PULL)
        workcell.turn("S2"), workcell.scan("S2"), workcell.catch_up()
        workcell.racks.load("RK2", "S2")
        assert_refused(workcell, workcell.resume, "has not been scanned")

    def test_nor_for_a_camera_if_it_is_parked(self, camera):
        camera.racks.unload("S2")
        camera.simulation.camera.frame = lambda: (list(camera.world.labels), [4, 5, 6, 7])
        camera.park = lambda dry_run: pytest.fail("it parks again")
        done(camera, camera.rearrange(Pull(["a"], into="D")))

    def test_a_job_that_leaves_racks_alone_does_not_settle_their_doubts(self, workcell):
        workcell.racks.unload("S2")
        workcell.scan("S2"), workcell.turn("S2"), workcell.scan("S2", site=False)
        done(workcell, workcell.rearrange(Pull(["a"], into="D", leave_unread=True)))
        assert "turned round" in workcell.doubts()["S2"]
        workcell.racks.unload("S2")
        done(workcell, workcell.rearrange(Pull(["b"], into="D")))
        assert workcell.tracker.deck.sites[1].doubt == ""

    def test_a_late_export_from_between_two_jobs_is_recognised(self, workcell):
        done(workcell, workcell.rearrange(Pull(["a"], into="D")))
        late = workcell.export(2)
        done(workcell, workcell.rearrange(Pull(["b"], into="D")))
        workcell.write(late), workcell.catch_up()
        assert "as it was before the arm's work" in workcell.doubts()["D"]

    def test_a_grasp_of_another_cell_files_plan_is_not_taken_for_one_in_these_racks(self, workcell, tmp_path):
        workcell.on_tick = lambda: workcell.tracker.pending and kill()
        with pytest.raises(Killed):
            workcell.rearrange(PULL)
        workcell.on_tick, workcell.feed = lambda: None, None
        workcell.robot = ScannerWorkcell(tmp_path, [None] * 24, seed=1).robot
        workcell.restart()
        workcell.racks.load("R", "S1")
        before = workcell.tracker.deck
        workcell.tracker.finish(next(iter(workcell.tracker.pending)), True)
        assert workcell.tracker.deck == before
        workcell.runner.inventory = lambda ask: Inventory(workcell.tracker.on_heads, True, 1.0, PendingChanges())
        assert "take it off by hand" in str(workcell.abandon().fault)

    def test_an_unread_cell_is_named(self, workcell):
        workcell.write(workcell.export(2).replace("A2,No Tube", "A2,No Read"))
        assert_refused(workcell, workcell.rearrange, "the scanner cannot read D:A2")

    def test_expires_and_the_arms_work_revives_no_rack_that_has(self, workcell):
        workcell.feed = None
        workcell.tracker._epoch += 601
        assert_refused(workcell, workcell.rearrange, "older than camera.max_age")
        workcell.scan("S1"), workcell.scan("D"), workcell.watch()
        workcell.tracker._epoch += 500
        assert "rack 'RK2' on S2 is older" in remarks(workcell, goal=Pull(["a"], into="D", leave_unread=True))[0]
        workcell.tracker._epoch += 500
        assert list(workcell.doubts()) == ["S2"]

    def test_a_job_that_may_leave_cells_alone_still_needs_some_rack(self, workcell):
        workcell.write("nonsense")
        assert_refused(workcell, lambda: workcell.rearrange(Sort(leave_unread=True)), "was refused", Code.BAD_INPUT)

    def test_a_barcode_in_two_cells_is_named(self, workcell):
        workcell.world.labels[3] = "a"
        workcell.scan("S1")
        assert remarks(workcell, goal=PULL) == [
            "note: more than one cell holds 'a', and the first is taken",
            "note: 'a' stands in S1:A1 and S1:B2",
        ]

    def test_a_scanner_that_repeats_itself_does_not_fill_the_journal(self, tmp_path):
        workcell = DirectWorkcell(tmp_path, ["2", "1"], robot_of(shape=(2,), reports="once"))
        workcell.rearrange()
        for _ in range(5):
            workcell.wait(0.1), workcell.report(), workcell.keeper.status()
        assert [record["event"] for record in workcell.records()][-2:] == ["ended", "scanned"]

    def test_a_full_disk_is_told_to_a_person_who_is_believed_all_the_same(self, workcell, monkeypatch):
        full_disk(monkeypatch)
        workcell.exchange("S1", "Q")
        for act in (lambda: workcell.racks.load("R", "D"), workcell.feed_of(workcell.scan("S1")).publish_once):
            with pytest.raises(Fault, match="No space"):
                act()
        assert workcell.barcodes() == ["Q", "RK2", "R"]
        workcell.catch_up()

    def test_a_load_says_what_is_still_lacking(self, workcell):
        assert workcell.racks.load("M9", "D") == "rack 'M9' on D is loaded"
        assert workcell.racks.load("R", "D").endswith("has not been scanned since it was loaded")


class TestAVacantSite:
    @pytest.mark.parametrize("has_camera", [False, True])
    def test_is_left_out_of_a_job_its_report_and_its_final_scan(self, tmp_path, has_camera):
        workcell = bench(tmp_path, camera=has_camera)
        workcell.racks.unload("S1")
        workcell.simulation.camera.unreadable = [0]
        workcell.wait(1)
        done(workcell, workcell.rearrange(Pull(["d"], into="D")))
        assert set(lines(workcell)) == set("def")
        assert workcell.doubts() == {}
        write_scan(workcell.job_report().arrangement, tmp_path / "end.csv")
        assert read_scans(tmp_path / "end.csv", options=ReadOptions(racks="all")).layout.site_names == ["RK2", "M9"]
        assert_refused(
            workcell, lambda: workcell.rearrange(Pull(["e"], into="S1")), "no rack is loaded", Code.BAD_INPUT
        )

    def test_is_not_entered_by_a_plan_that_is_sent_directly(self, workcell):
        workcell.racks.unload("D")
        plan = workcell.plan(PULL.resolve(Arrangement(workcell.layout, START)))
        assert_refused(workcell, lambda: workcell.execute(plan), "no rack is loaded there", Code.START_MISMATCH)

    def test_stays_out_of_a_job_that_is_resumed_after_a_load(self, workcell):
        workcell.racks.unload("S2")
        workcell.cancel_after(1, goal=Pull(["a"], into="D"))
        workcell.scan("S2")
        done(workcell, workcell.resume())
        assert set(lines(workcell)) == set("abc")

    def test_is_not_missed_by_a_job_that_has_done_without_it(self, workcell):
        workcell.racks.unload("S2")
        workcell.cancel_after(1, goal=Pull(["a"], into="D"))
        assert workcell.runner.look(workcell.tracker.jobs.unfinished).doubts == {}

    def test_refuses_a_flag_that_puts_a_rack_there(self, workcell):
        workcell.racks.unload("S2")
        goal, racks = Pull(["a"], into="D"), {"S2": Rack("R")}
        assert_refused(workcell, lambda: workcell.rearrange(goal, racks=racks), "is not loaded", Code.BAD_INPUT)


class TestWhyAnObjectIsSkipped:
    def test_the_report_tells_the_reasons_apart(self, workcell):
        workcell.racks.unload("S2")
        workcell.write(workcell.export(0).replace("A2,b", "A2,No Read"))
        workcell.catch_up()
        listed = "Rack,Well,Barcode\nRK1,A1,a\nRK1,A2,b\nRK1,B2,c\nRK1,B1,q\nRK2,A1,d\nS2,A2,e\n"
        done(workcell, workcell.rearrange(file=goal_file(listed, into="D", skip_missing=True, unread="keep")))
        assert lines(workcell, "status", "reason", "to_position") == {
            "a": ("moved", None, "A1"),
            "b": ("skipped", "its cell is unread", None),
            "c": ("skipped", "it is not where the list says", "B1"),
            "q": ("skipped", "it is not where the list says", None),
            "d": ("skipped", "its rack is not loaded", None),
            "e": ("skipped", "its rack is not loaded", None),
        }

    def test_a_barcode_alone_may_be_in_any_unread_cell(self, workcell):
        workcell.write(workcell.export(0).replace("A2,b", "A2,No Read"))
        done(workcell, workcell.rearrange(Pull(["b"], into="D", skip_missing=True, leave_unread=True)))
        assert "unless it is in an unread cell" in lines(workcell, "reason")["b"][0]


class TestTheWatcher:
    def test_a_job_waits_for_a_file_that_was_written_a_moment_ago(self, workcell):
        workcell.exchange("D", "R", NEW[::-1])
        workcell.scan("D")
        done(workcell, workcell.rearrange(PULL))
        assert workcell.world.labels[8:] == [*"yxad"]

    def test_an_orders_look_waits_for_it_too(self, workcell):
        workcell.exchange("D", "R", NEW[::-1])
        workcell.scan("D")
        workcell.runner.glance(looks=True)
        assert workcell.barcodes()[2] == "R"

    def test_no_job_starts_while_it_is_down_and_a_file_is_new(self, workcell):
        workcell.feed = None
        workcell.scan("D")
        workcell.restart()
        assert_refused(workcell, lambda: workcell.rearrange(PULL), "start `mblr publish --watch` again")
        workcell.feed_of().publish_once()
        workcell.scan("D")
        done(workcell, workcell.resume())

    def test_nor_does_a_paused_one_go_on(self, workcell):
        workcell.feed = None
        workcell.pause_after(1, lambda: workcell.scan("D"))
        assert "may have scans" in str(workcell.rearrange(PULL).fault)

    def test_but_it_is_not_missed_while_the_arm_works_or_the_pause_lasts(self, workcell):
        workcell.feed = None
        workcell.on_tick = lambda: workcell.world.grasp_events == 1 and not workcell.files > 3 and workcell.scan("D")
        done(workcell, workcell.rearrange(PULL))
        workcell.watch()
        workcell.feed, workcell.control.paused, began = None, True, workcell.clock.now()
        workcell.rig.on_progress = lambda progress: workcell.scan("S1")
        workcell.on_tick = lambda: workcell.clock.now() > began + 20 and workcell.control.request_cancel()
        workcell.scan_all(), workcell.watch(), workcell.scan_all(), workcell.catch_up()
        workcell.feed = None
        assert workcell.rearrange(Sort()).fault.code == Code.CANCELLED

    def test_a_pause_holds_back_neither_a_camera_nor_the_way_to_rest_for_it(self, camera):
        camera.watch()
        camera.feed = None
        camera.pause_after(1, lambda: camera.racks.hear(Delivery(paths=("x",), executor=camera.racks._instance)))
        done(camera, camera.rearrange(PULL))
        camera.pause_after(0, lambda: None)
        camera.cancel_after(5, goal=Sort())
        camera.streams, camera.control.paused = False, True
        camera.restart()
        camera.racks.hear(Delivery(paths=("x",), executor=camera.racks._instance))
        camera.pause_after(0, lambda: None)
        camera.control.paused = True
        assert camera.park(False).fault is None

    def test_a_scan_ages_on_its_way(self, workcell):
        aged_at = workcell.racks.hear(Delivery()).at
        done(workcell, workcell.rearrange(PULL))
        scan = RackScan("new", {"2x2": View(NEW)}, site="D")
        assert workcell.racks.hear(Delivery((scan,), aged_at=aged_at)).verdicts[0].ruling == "doubted"

    def test_a_watcher_learns_a_new_executors_formats_before_it_reads_again(self, workcell):
        formats = (load_format("traxcer"),)
        racks = RackKeeper(workcell.rig.tracker, workcell.perception, formats)
        assert racks.hear(Delivery(executor="the last one")).formats == formats

    def test_a_delivery_for_another_executor_is_not_taken(self, workcell):
        workcell.racks.hear(Delivery(paths=("x",), executor="the last one"))
        assert not workcell.picture(None).awaited


class TestWatchersOnAnotherMachine:
    def deliver(self, watchers, watched, now, path="/nowhere", **facts):
        return watchers.hear(Delivery(paths=(path,), **{"executor": "own", "listing": "key"} | facts), watched, now)

    def test_one_is_waited_for_until_it_has_listed_its_files_after_the_question(self):
        watchers, watched = Watchers(), {}
        for now, key, is_awaited in ((9, "", True), (11, "", True), (12, None, True), (13, "", False)):
            watched = self.deliver(watchers, watched, now, listing=key)
            assert bool(watchers.awaited(watched, since=10)) == is_awaited

    @pytest.mark.parametrize("with_images", [False, True])
    def test_a_new_image_is_news_only_to_a_watcher_of_images(self, tmp_path, with_images):
        (tmp_path / "a.csv").write_text("x")
        key = listing_key(listing([tmp_path], with_images), with_images)
        (tmp_path / "b.jpg").write_text("y")
        assert is_unchanged([tmp_path], key) != with_images

    def test_a_listing_stands_until_the_next_is_complete(self):
        watchers = Watchers()
        assert list(self.deliver(watchers, self.deliver(watchers, {}, 1), 2, listing=None).values()) == ["key"]

    @pytest.mark.parametrize(
        ("now", "path", "takes_over", "stays"),
        [
            (2, "/other", True, True),
            (9, "/other", True, False),
            (2, "/nowhere", True, False),
            (9, "/other", False, True),
        ],
    )
    def test_a_new_sender_takes_the_place_of_one_that_has_gone(self, now, path, takes_over, stays):
        watchers = Watchers()
        watched = self.deliver(watchers, self.deliver(watchers, {}, 1), now, path, executor=None, takes_over=takes_over)
        assert bool(watched) == stays
        assert self.deliver(watchers, {}, 2, "/third", executor=None, takes_over=True) == {}


class TestInAPause:
    @pytest.mark.parametrize(
        ("act", "cause"),
        [
            (
                lambda cell: (cell.exchange("D", "R", NEW[::-1]), cell.scan("D", site=False)),
                "not known where it stands",
            ),
            (lambda cell: (cell.exchange("D", "R"), cell.scan("D")), "rack 'R' stands on D now"),
            (lambda cell: (cell.exchange("S2", "R", NEW), cell.scan("S2", barcode=False)), "another rack stands on S2"),
            (lambda cell: cell.racks.load("R", "D"), "rack 'R' stands on D now"),
            (lambda cell: cell.racks.unload("D"), "no rack stands on D now"),
            (lambda cell: (cell.turn("S2"), cell.scan("S2")), "rack 'RK2' on S2 is turned round"),
            (
                lambda cell: cell.write(cell.export(2).replace("A2,No Tube", "A2,x")),
                "differs from the job's record in D:A2",
            ),
            (lambda cell: cell.write(cell.export(2).replace("A2,No Tube", "A2,No Read")), "record in D:A2"),
            (lambda cell: cell.write("nonsense"), "was refused"),
        ],
    )
    def test_a_change_stops_the_job_before_the_arm_moves_again(self, workcell, act, cause):
        moved = []
        workcell.pause_after(1, lambda: (act(workcell), moved.append(workcell.world.working_seconds)))
        fault = workcell.rearrange(PULL).fault
        assert cause in str(fault)
        assert [workcell.world.working_seconds] == moved

    def test_so_does_unloading_a_tray(self, tmp_path):
        workcell = DirectWorkcell(tmp_path, ["2", "1"], robot_of("triple_vacuum", (2,)))
        workcell.on_tick = lambda: workcell.world.grasp_events and workcell.runner.racks.unload("")
        assert "no rack stands on the site now" in str(workcell.rearrange().fault)

    def test_a_scan_or_a_load_that_agrees_does_not(self, workcell):
        workcell.pause_after(3, lambda: (workcell.scan_all(), workcell.racks.load("M9", "D")))
        done(workcell, workcell.rearrange(PULL))

    def test_nor_does_a_rack_that_is_left_alone_in_doubt(self, workcell):
        workcell.racks.load("RK3", "S2")
        workcell.pause_after(1, lambda: workcell.scan("S1"))
        done(workcell, workcell.rearrange(Pull(["a"], into="D", leave_unread=True)))

    def test_a_load_stops_a_job_under_a_camera_too(self, camera):
        camera.pause_after(1, lambda: camera.racks.load("R", "D"))
        assert "rack 'R' stands on D now" in str(camera.rearrange(PULL).fault)

    def test_a_rack_that_is_exchanged_for_a_like_one_is_not_reported_as_filled(self, tmp_path):
        workcell = bench(tmp_path, barcodes=False)
        workcell.pause_after(4, lambda: (workcell.exchange("D", "R"), workcell.scan("D", barcode=False)))
        assert "as it was before the arm's work" in str(workcell.rearrange(PULL).fault)
        assert lines(workcell, "status", "to_rack")["a"] == ("unknown", None)
        assert workcell.job_report().arrangement.unread == {8, 9}
        workcell.scan("D", barcode=False)
        assert "'a' (D:A1)" in done(workcell, workcell.resume()).note
        assert lines(workcell, "status", "to_rack")["a"] == ("missing", None)
        assert workcell.job_report().arrangement.unread == set()

    def test_a_scan_between_the_look_and_the_first_move_takes_a_new_look(self, workcell):
        program = workcell.runner._program

        def and_meanwhile(*given):
            workcell.runner._program = program
            workcell.exchange("D", "R", NEW)
            workcell.scan("D"), workcell.catch_up()
            return program(*given)

        workcell.runner._program = and_meanwhile
        assert_refused(workcell, lambda: workcell.rearrange(PULL), "the job needs rack 'M9' on D, but rack 'R' stands")


class TestAJobKeepsItsRacks:
    @pytest.mark.parametrize("has_camera", [False, True])
    @pytest.mark.parametrize(
        ("act", "cause"),
        [
            (
                lambda cell: (cell.exchange("D", "R"), cell.racks.load("R", "D")),
                "but rack 'R' stands there; put it right",
            ),
            (lambda cell: cell.racks.unload("D"), "rack 'M9' on D, but that is not loaded"),
            (lambda cell: cell.turn("S2") or cell.scan("S2"), "rack 'RK2' on S2 is turned round"),
        ],
    )
    def test_it_is_not_resumed_with_others(self, tmp_path, has_camera, act, cause):
        workcell = bench(tmp_path, camera=has_camera)
        half_done(workcell)
        act(workcell)
        workcell.restart()
        workcell.wait(1)
        assert_refused(workcell, workcell.resume, cause)
        assert workcell.tracker.jobs.unfinished

    @pytest.mark.parametrize("has_camera", [False, True])
    @pytest.mark.parametrize(
        ("act", "cause"),
        [
            (lambda cell: cell.turn("S1"), "the rack on S1 is turned round"),
            (lambda cell: cell.exchange("S1", "RK2"), "S2 has the objects of the rack on S1"),
        ],
    )
    def test_racks_without_barcodes_are_known_by_their_objects(self, tmp_path, has_camera, act, cause):
        workcell = bench(tmp_path, barcodes=False, camera=has_camera)
        workcell.cancel_after(1, goal=Pull(["d"], into="D"))
        workcell.park(False)
        act(workcell)
        workcell.wait(1) if has_camera else workcell.scan_all(barcode=False)
        assert_refused(workcell, workcell.resume, cause)

    @pytest.mark.parametrize(("how", "is_refused"), [("camera", False), ("flag", True), ("scanner", True)])
    def test_two_objects_that_a_hand_has_moved_pass_only_in_a_nameless_rack_under_a_camera(
        self, tmp_path, how, is_refused
    ):
        workcell = bench(tmp_path, barcodes=False, camera=how != "scanner")
        half_done(workcell, racks={"S1": Rack("RK1")} if how == "flag" else {})
        workcell.turn("S1")
        workcell.scan("S1", barcode=False) if how == "scanner" else workcell.wait(1)
        assert ("turned round" in str(workcell.resume().fault)) == is_refused

    def test_a_new_job_owes_nothing_to_the_racks_of_the_one_that_it_displaces(self, tmp_path):
        workcell = bench(tmp_path, barcodes=False)
        half_done(workcell)
        workcell.turn("S1")
        workcell.scan("S1", barcode=False)
        done(workcell, workcell.rearrange(Pull(["b"], into="D"), fresh=True))

    def test_a_barcode_from_a_flag_is_not_given_to_a_rack_with_other_objects(self, tmp_path):
        workcell = bench(tmp_path, barcodes=False, camera=True)
        half_done(workcell, racks={"D": Rack("M9")})
        workcell.exchange("D", "R")
        workcell.wait(1)
        assert_refused(workcell, workcell.resume, "rack 'M9' on D has none of its objects")
        workcell.racks.load("M9", "D")
        assert done(workcell, workcell.resume()).note

    def test_but_it_stays_with_one_that_has_lost_some_or_was_empty(self, tmp_path):
        workcell = bench(tmp_path, barcodes=False, camera=True)
        workcell.cancel_after(1, goal=Pull(["a"], into="D"), racks={"D": Rack("M9"), "S2": Rack("RK2")})
        workcell.park(False)
        workcell.world.exchange(4, 11)
        workcell.wait(1)
        done(workcell, workcell.resume())

    def test_a_barcode_that_is_learned_in_mid_job_is_not_given_to_the_rack_that_was_there(self, tmp_path):
        workcell = bench(tmp_path, barcodes=False)
        half_done(workcell)
        workcell.exchange("S1", "R")
        workcell.scan("S1")
        done(workcell, workcell.resume())
        assert lines(workcell, "from_rack")["a"] == ("S1",)

    def test_a_rack_is_not_reported_twice_if_it_is_loaded_on_a_nameless_site(self, tmp_path):
        workcell = bench(tmp_path, barcodes=False, camera=True)
        workcell.racks.load("RK1", "S1")
        workcell.cancel_after(1, goal=Pull(["a"], into="S2"))
        workcell.exchange("D", "RK1")
        workcell.racks.load("RK1", "D")
        workcell.wait(4)
        done(workcell, workcell.abandon())
        assert sorted(line.barcode for line in workcell.job_report().lines) == list("abcdef")

    def test_a_misplaced_rack_goes_by_the_jobs_name_for_it(self, tmp_path):
        workcell = bench(tmp_path, barcodes=False)
        half_done(workcell, racks={"S1": Rack("RK1")})
        workcell.turn("S1"), workcell.scan("S1", barcode=False)
        assert_refused(workcell, workcell.resume, "rack 'RK1' on S1 is turned round")
        assert workcell.records()[-1].get("contradicted") is None, "the scan has said so itself"

    def test_racks_that_have_the_same_labels_are_not_mistaken_for_each_other(self, tmp_path):
        workcell = ScannerWorkcell(tmp_path, [*"abc", None, *"abc", None, "d", None, None, None], "small", camera=True)
        workcell.cancel_after(1, goal=Arrange([*"abc", None, *"abc", None, None, "d", None, None]))
        done(workcell, workcell.resume())

    def test_a_nameless_rack_is_missed_too(self, tmp_path):
        workcell = bench(tmp_path, barcodes=False)
        half_done(workcell)
        workcell.racks.unload("D")
        assert_refused(workcell, workcell.resume, "the job needs the rack on D, but that is not loaded")

    @pytest.mark.parametrize("dry_run", [False, True])
    @pytest.mark.parametrize(("site", "cause"), [("S1", "rack 'RK1' stands there"), ("S2", "it stands on D")])
    def test_a_flag_that_contradicts_the_workcell_is_refused_and_forgotten(self, tmp_path, site, cause, dry_run):
        workcell = bench(tmp_path, barcodes=False)
        workcell.scan("S1"), workcell.scan("D")
        request = {"racks": {site: Rack("m9")}, "dry_run": dry_run}
        assert_refused(workcell, lambda: workcell.rearrange(PULL, **request), cause, Code.BAD_INPUT)
        assert "Also" not in str(workcell.rearrange(PULL, **request).fault)
        assert workcell.tracker.jobs.unfinished is None
        done(workcell, workcell.rearrange(PULL, racks={"D": Rack("m9"), "S2": Rack("other")}))
        assert lines(workcell, "from_rack")["d"] == ("other",)

    def test_a_job_that_the_journal_does_not_have_yet_is_not_withdrawn_from_it(self, camera):
        camera.cancel_after(1, goal=PULL)
        camera.world.labels[6] = None
        assert done(camera, camera.resume()).note
        assert camera.rearrange(resume=True, racks={"D": Rack("R")}).fault.code == Code.BAD_INPUT
        assert camera.records()[-1]["event"] == "ended"

    def test_and_so_is_one_that_contradicts_the_job_or_its_journal(self, workcell):
        half_done(workcell)
        resume = {"resume": True, "racks": {"D": Rack("RK1")}}
        assert_refused(workcell, lambda: workcell.rearrange(**resume), "has rack 'M9' on D, and not", Code.BAD_INPUT)
        with pytest.raises(BadInput, match="the journal has rack 'M9' on D"):
            _ = workcell.job_report().renamed(ReadOptions(places="RK1=D")).lines

    def test_a_goal_that_has_fitted_is_kept_while_its_rack_is_away(self, workcell):
        workcell.on_plan = workcell.control.request_cancel
        workcell.rearrange(PULL)
        workcell.on_plan = lambda: None
        workcell.racks.load("R", "D")
        assert_refused(workcell, workcell.resume, "but rack 'R' stands there")
        assert workcell.tracker.jobs.unfinished


class TestBarcodesUnderACamera:
    def after_a_job(self, camera, act):
        done(camera, camera.rearrange(PULL))
        act()
        camera.wait(1)

    def test_a_rack_that_is_turned_between_jobs_is_left_alone_until_a_person_vouches_for_it(self, camera):
        self.after_a_job(camera, lambda: camera.turn("S1"))
        assert_refused(camera, camera.rearrange, "rack 'RK1' on S1 is turned round")
        for _ in range(2):
            assert "turned round" in remarks(camera, goal=Pull(["e"], into="D", leave_unread=True))[0]
        camera.racks.load("RK1", "S1")
        done(camera, camera.rearrange(Pull(["b"], into="D")))

    def test_two_racks_on_each_others_sites_are_named(self, camera):
        self.after_a_job(camera, lambda: camera.exchange("S1", "RK2"))
        assert_refused(camera, camera.rearrange, "S1 has the objects of rack 'RK2' on S2")

    def test_a_rack_that_is_exchanged_without_a_word_loses_its_barcode(self, camera):
        self.after_a_job(camera, lambda: camera.exchange("D", "R"))
        done(camera, camera.rearrange(Pull(["b"], into="D")))
        assert lines(camera, "from_rack", "to_rack")["b"] == ("RK1", "D")
        assert camera.barcodes() == ["RK1", "RK2", ""]

    def test_a_nameless_rack_may_be_turned_between_jobs(self, tmp_path):
        camera = bench(tmp_path, barcodes=False, camera=True)
        self.after_a_job(camera, lambda: camera.turn("S1"))
        done(camera, camera.rearrange(Pull(["b"], into="D")))
        assert not any(site.view for site in camera.tracker.deck.sites)

    def test_what_the_camera_saw_does_not_pass_for_a_scan_once_it_has_gone(self, camera):
        self.after_a_job(camera, camera.restart)
        camera.streams = False
        camera.restart()
        assert_refused(camera, camera.rearrange, "the camera is silent")
        camera.scan("D"), camera.watch()
        assert list(camera.doubts()) == ["S1", "S2"]
        assert camera.runner.look().view.unread == set(range(8))

    def test_a_scanner_takes_the_place_of_one_that_has_fallen_silent(self, camera):
        camera.scan_all(), camera.watch()
        assert "only its barcode is used" in camera.told[-1]
        camera.streams = False
        camera.wait(5)
        assert_refused(camera, camera.rearrange, "silent for")
        camera.scan_all()
        camera.catch_up()
        assert not done(camera, camera.resume()).verified

    def test_a_scan_does_not_pass_for_what_the_camera_saw(self, camera):
        self.after_a_job(camera, lambda: None)
        camera.streams = False
        camera.restart()
        camera.write(camera.export(2), date=5), camera.watch()
        assert camera.picture(None).sites[2].is_scanned
        assert last_seen(camera.perception, camera.picture(None), ()).unread == set(range(8))

    def test_what_a_scanner_said_of_a_nameless_rack_does_not_bind_a_camera(self, tmp_path):
        workcell = bench(tmp_path, barcodes=False)
        workcell.turn("S1")
        workcell.streams = True
        workcell.wait(1)
        done(workcell, workcell.rearrange(PULL))

    def test_a_camera_takes_the_place_of_a_scanner(self, workcell):
        workcell.write("nonsense"), workcell.catch_up()
        workcell.streams, workcell.feed = True, None
        workcell.wait(1)
        assert workcell.doubts() == {}
        assert done(workcell, workcell.rearrange(PULL)).verified
        assert (workcell.tracker.deck.strays, workcell.tracker.deck.watched) == ((), {})


class TestWhatIsSeenAgainstTheReport:
    def test_a_closing_scan_confirms_its_own_rack(self, workcell):
        done(workcell, workcell.rearrange(PULL))
        workcell.scan("D", site=False), workcell.catch_up()
        assert {label for label, (confirmed,) in lines(workcell, "confirmed").items() if confirmed} == {"a", "d"}

    def test_also_one_that_the_arm_has_not_touched(self, workcell):
        done(workcell, workcell.rearrange(Pull(["a"], into="D")))
        workcell.feed_of(workcell.scan("S2")).publish_once()
        assert lines(workcell, "confirmed")["d"] == (True,)

    def test_also_once_that_has_been_unloaded_but_not_if_it_is_older_than_the_work(self, workcell):
        workcell.feed = None
        old = workcell.write(workcell.export(2).replace("A1,No Tube", "A1,a"), "../old")
        done(workcell, workcell.rearrange(PULL))
        workcell.racks.unload("D")
        for file, confirmed in ((old, False), (workcell.scan("D", site=False), True)):
            workcell.feed_of(file).publish_once()
            assert lines(workcell, "status", "confirmed")["a"] == ("moved", confirmed)

    def test_one_that_differs_takes_back_those_lines_until_another_agrees(self, workcell):
        done(workcell, workcell.rearrange(PULL))
        workcell.write(workcell.export(2).replace("A2,d", "A2,No Tube")), workcell.catch_up()
        told = lines(workcell, "status", "confirmed", "reason")
        assert told["a"] == ("moved", True, None)
        assert told["d"] == ("unknown", False, "it should be in D:A2, but a scan shows something else there")
        assert workcell.job_report().arrangement.unread == {9}
        workcell.scan("D"), workcell.catch_up()
        workcell.write(workcell.export(2).replace("A2,d", "A2,No Tube")), workcell.catch_up()
        assert lines(workcell, "status", "confirmed")["d"] == ("moved", True), "what happens later is not the job's"

    @pytest.mark.parametrize("barcodes", [True, False])
    def test_the_next_rack_is_no_closing_scan(self, tmp_path, barcodes):
        workcell = bench(tmp_path, barcodes)
        done(workcell, workcell.rearrange(PULL))
        workcell.exchange("D", "R", NEW)
        workcell.scan("D", barcodes), workcell.scan("S1", barcodes), workcell.catch_up()
        told = lines(workcell, "status", "confirmed")
        assert (told["a"], told["b"]) == (("moved", False), ("stayed", True))

    def test_a_rack_that_is_taken_away_in_mid_job_keeps_what_it_was_given(self, workcell):
        half_done(workcell)
        workcell.exchange("D", "R")
        workcell.scan("D"), workcell.write(workcell.export(2).replace("R,", "Q,")), workcell.catch_up()
        assert lines(workcell, "to_rack", "to_position")["a"] == ("M9", "A1")

    def test_a_scan_in_mid_job_confirms_nothing_for_good_and_one_in_doubt_nothing_at_all(self, workcell):
        half_done(workcell)
        workcell.scan("D"), workcell.catch_up()
        workcell.write(workcell.export(2).replace("A2,d", "A2,No Tube")), workcell.catch_up()
        assert lines(workcell, "status")["d"] == ("unknown",)
        workcell.write(workcell.export(2), date=5), workcell.catch_up()
        assert lines(workcell, "status")["d"] == ("unknown",)

    def test_a_scan_in_doubt_takes_nothing_back_once_the_job_is_done(self, workcell):
        done(workcell, workcell.rearrange(PULL))
        workcell.turn("D"), workcell.scan("D"), workcell.catch_up()
        assert lines(workcell, "status")["a"] == ("moved",)

    @pytest.mark.parametrize("barcodes", [True, False])
    def test_a_closing_scan_need_not_name_its_rack_as_the_job_did(self, tmp_path, barcodes):
        workcell = bench(tmp_path, barcodes)
        done(workcell, workcell.rearrange(PULL))
        workcell.scan("D", not barcodes), workcell.catch_up()
        assert lines(workcell, "confirmed")["a"] == (True,)

    def test_one_of_a_rack_on_another_site_confirms_that_rack(self, workcell):
        done(workcell, workcell.rearrange(PULL))
        workcell.write(workcell.export(2), "S1"), workcell.catch_up()
        assert lines(workcell, "status", "confirmed")["a"] == ("moved", True)

    def test_a_file_that_cannot_be_read_contradicts_nothing(self, workcell):
        half_done(workcell)
        workcell.write("", "D"), workcell.catch_up()
        assert workcell.job_report().arrangement.unread == set()

    def test_a_contradiction_stands_while_a_later_plan_leaves_that_rack_alone(self, workcell):
        workcell.cancel_after(1, goal=Pull(["a"], into="D"))
        workcell.turn("S2"), workcell.scan("S2"), workcell.catch_up()
        done(workcell, workcell.abandon())
        assert lines(workcell, "status")["e"] == ("unknown",)

    def test_a_second_look_may_find_more_for_the_same_cause(self, camera):
        half_done(camera)
        for cell, label in ((1, "x"), (6, None)):
            camera.world.labels[cell] = label
            camera.wait(1)
            assert "no place for 'x'" in str(camera.resume().fault)
        assert camera.job_report().arrangement.unread == {1, 6}

    def test_a_cell_that_the_job_left_unread_is_not_judged(self, workcell):
        workcell.write(workcell.export(0).replace("A2,b", "A2,No Read"))
        done(workcell, workcell.rearrange(Pull(["a"], into="D", leave_unread=True)))
        workcell.scan("S1"), workcell.catch_up()
        assert workcell.job_report()._ledger.contradicted == {}

    def test_a_cell_that_the_camera_contradicts_in_mid_job_is_not_vouched_for(self, camera):
        camera.on_tick = lambda: camera.world.grasp_events and camera.world.labels.__setitem__(6, "x")
        assert "no longer sees 'f'" in str(camera.rearrange(PULL).fault)
        assert [record.get("contradicted") for record in camera.records()[-2:]] == [[6], [6]]
        assert camera.job_report().arrangement.unread == {6}

    def test_nor_one_in_which_it_never_sees_the_arms_work(self, camera):
        camera.simulation.camera.frame, camera.rig.speed_scale = lambda: (list(START), []), 0.1
        assert "still sees" in str(camera.rearrange(PULL).fault)
        assert {0, 4} & camera.job_report().arrangement.unread

    def test_a_rack_that_is_known_to_be_away_is_not_contradicted_and_a_new_job_contradicts_no_old_one(self, camera):
        half_done(camera)
        camera.exchange("D", "R")
        camera.racks.load("R", "D")
        camera.wait(1)
        camera.resume()
        camera.on_plan = camera.control.request_cancel
        camera.rearrange(Sort(), fresh=True)
        assert camera.job_report().arrangement.unread == set()
        assert "contradicted" not in camera.records()[-1]


class TestAbandoning:
    @pytest.mark.parametrize("has_camera", [False, True])
    def test_puts_back_what_is_held_and_lets_another_job_follow(self, tmp_path, has_camera):
        workcell = bench(tmp_path, camera=has_camera)
        workcell.cancel_after(2, goal=PULL, id="first")
        assert done(workcell, workcell.abandon()).job == "first"
        assert workcell.world.labels == START
        assert (workcell.keeper.status().state, workcell.keeper.status().fault) == ("idle", None)
        workcell.restart()
        done(workcell, workcell.rearrange(Pull(["b"], into="D"), fresh=False))
        report = workcell.job_report("first")
        assert (report.code, report.counts) == ("CANCELLED", {"stayed": 4, "not done": 2})

    def test_with_empty_heads_needs_neither_a_scan_nor_a_move(self, workcell):
        half_done(workcell)
        workcell.write("nonsense")
        worked = workcell.world.working_seconds
        done(workcell, workcell.abandon())
        assert (workcell.world.working_seconds, workcell.tracker.jobs.unfinished) == (worked, None)
        assert (workcell.keeper.status().state, workcell.keeper.status().fault) == ("idle", None)
        assert_refused(workcell, workcell.abandon, "no job is unfinished", Code.BAD_INPUT)

    def test_an_object_whose_cell_is_taken_stays_in_its_rack_and_leaves_another_its_own_cell(self, tmp_path):
        workcell = DirectWorkcell(tmp_path, ["3", "1", "2", None], robot_of("triple_vacuum", (2, 2)))
        workcell.cancel_after(3)
        before = list(workcell.world.labels)
        done(workcell, workcell.abandon())
        workcell.assert_nothing_lost()
        assert all(was in (None, now) for was, now in zip(before, workcell.world.labels, strict=True))
        assert {line.barcode: line.goal_position for line in workcell.job_report().lines}["3"] == "B1"

    def test_uses_only_the_jobs_racks_and_says_so_if_none_has_room(self, workcell):
        workcell.cancel_after(1, goal=Pull(["a"], into="D"))
        workcell.exchange("S1", "R")
        workcell.scan("S1")
        workcell.write("nonsense")
        assert_refused(workcell, workcell.abandon, "was refused", Code.BAD_INPUT)
        workcell.scan_all()
        done(workcell, workcell.abandon())
        assert lines(workcell, "to_rack")["a"][0] in ("RK2", "M9")
        assert lines(workcell, "to_rack")["b"] == ("RK1",)

    def test_keeps_the_order_that_the_job_was_after(self, tmp_path):
        workcell = DirectWorkcell(tmp_path, ["9", "8", *[None] * 4, "2", "1", None, None], deck_robot("mixed"))
        workcell.cancel_after(1)
        done(workcell, workcell.abandon())
        assert lines(workcell, "goal_rack", "goal_position")["1"] == ("V", "A1")
        assert lines(workcell, "goal_rack", "goal_position")["8"] == ("T", "A1")

    def test_one_that_is_stopped_leaves_the_job_to_be_finished(self, workcell):
        workcell.cancel_after(2, goal=PULL)
        workcell.cancel_after(3, resume=True, abandon=True)
        done(workcell, workcell.resume())
        assert workcell.world.labels[8:10] == ["a", "d"]

    def test_but_not_in_a_rack_that_it_has_had_to_do_without(self, tmp_path):
        workcell = bench(tmp_path, barcodes=False)
        workcell.cancel_after(2, goal=PULL)
        workcell.turn("S2"), workcell.scan("S2", barcode=False)
        workcell.cancel_after(3, resume=True, abandon=True)
        assert_refused(workcell, workcell.resume, "the job has lost track of the rack on S2")

    def test_a_plan_of_another_client_is_a_job_of_its_own(self, workcell):
        workcell.cancel_after(1, goal=Pull(["a"], into="D"), id="first")
        workcell.runner.job._is_abandoning = True
        assert workcell.runner.job.abandoned_by(PlanRequest()) is None

    def test_what_a_job_has_not_gripped_must_come_off_by_hand(self, workcell):
        workcell.world.heads[0].held = "z"
        workcell.runner.heads.declare("one", "z", lambda: None)
        workcell.rearrange(PULL)
        assert_refused(workcell, workcell.abandon, "take it off by hand", Code.BAD_INPUT)

    def test_takes_the_half_done_job_under_one_that_has_not_begun(self, workcell):
        workcell.cancel_after(1, goal=PULL, id="first")
        workcell.on_plan = workcell.control.request_cancel
        workcell.rearrange(Sort(), fresh=True)
        workcell.on_plan = lambda: None
        assert done(workcell, workcell.abandon()).job == "first"
        assert workcell.tracker.jobs.stack == ()

    def test_auto_execute_does_not_take_the_job_up_again(self, tmp_path):
        workcell = DirectWorkcell(tmp_path, ["2", "1", None], robot_of("triple_vacuum", (3,)))
        workcell.cancel_after(1)
        workcell.restart()
        done(workcell, workcell.abandon())
        assert not workcell.auto_starter.armed
        workcell.restart()
        assert [result.declined for result in workcell.auto_execute(2)] == [True]


class TestAGoalAndItsJournal:
    def test_one_that_cannot_be_journalled_is_refused_for_good(self, workcell, monkeypatch):
        with monkeypatch.context() as disk:
            full_disk(disk)
            assert_refused(workcell, lambda: workcell.rearrange(PULL), "the goal is refused", Code.JOURNAL_FAULT)
        for _ in range(2):
            assert_refused(workcell, workcell.resume, "no job is unfinished", Code.BAD_INPUT)
            workcell.restart()

    def test_a_resume_does_not_wait_for_the_executor_as_a_goal_does(self, workcell, monkeypatch):
        def absent(step):
            raise Fault(Code.LINK_LOST, "gone")

        with monkeypatch.context() as link:
            link.setattr(workcell, "keep", absent)
            workcell.abandon()
        assert workcell.jobs._admission._waiting == []

    def test_after_a_restart_the_status_has_the_job_and_why_it_stopped(self, workcell):
        def condition():
            workcell.restart()
            status = workcell.keeper.status()
            return status.state, status.job, status.fault and str(status.fault)

        assert condition() == ("idle", "", None)
        workcell.keep(Accepted(Job("other", Sort(), workcell.layout.bare)))
        assert workcell.keeper.status().fault is None, "nothing has stopped it"
        workcell.keep(Withdrawn())
        workcell.cancel_after(1, goal=PULL, id="first")
        assert [record["event"] for record in workcell.records()][-1] == "ended"
        workcell.rearrange(Pull(["nobody"], into="D"), fresh=True)
        assert condition() == ("stopped", "first", "the job was cancelled")
        workcell.racks.unload("D")
        workcell.resume()
        assert "not loaded" in condition()[2]
        workcell.scan("D")
        workcell.on_tick = lambda: workcell.world.grasp_events > 1 and kill()
        with pytest.raises(Killed):
            workcell.resume()
        assert condition() == ("stopped", "first", "a node ended during the job")


class TestAReleasesJournal:
    """It has no record of the racks, but the key of the report that the arm worked from."""

    def as_released(self, workcell, *more):
        workcell.journal.close()
        header, *records = map(json.loads, workcell.path.read_text().splitlines())
        kept = [
            {key: record[key] for key in record if key != "deck"} for record in records if record["event"] != "scanned"
        ]
        kept += [{"time": kept[-1]["time"], **record} for record in more]
        workcell.path.write_text("".join(f"{json.dumps(record)}\n" for record in (header, *kept)))
        workcell.restart()

    @pytest.fixture
    def workcell(self, tmp_path):
        workcell = DirectWorkcell(tmp_path, ["3", "1", "2"], robot_of("triple_vacuum", (3,), reports="once"))
        workcell.cancel_after(3)
        return workcell

    @pytest.mark.parametrize("plans", [1, 2])
    def test_its_job_is_finished_by_the_arms_own_record(self, workcell, plans):
        if plans == 2:
            workcell.rig.on_progress = lambda progress: workcell.control.request_cancel()
            workcell.rearrange(resume=True)
        self.as_released(workcell)
        workcell.assert_sorted(workcell.rearrange(resume=True))

    @pytest.mark.parametrize("agreed", [True, False])
    def test_unless_a_report_has_contradicted_it(self, workcell, agreed):
        self.as_released(workcell, {"event": "overtaken", "report": "key", "lattice_known": agreed})
        assert (workcell.rearrange(resume=True).fault is None) == agreed

    def test_a_plan_of_this_release_takes_no_other_rack_for_scanned(self, tmp_path):
        workcell = bench(tmp_path)
        workcell.racks.unload("S2")
        done(workcell, workcell.rearrange(Pull(["a"], into="D")))
        assert [site.is_scanned for site in workcell.tracker.deck.sites] == [True, False, True]

    def test_a_cameras_job_is_not_finished_blind(self, tmp_path):
        workcell = DirectWorkcell(tmp_path, ["3", "1", "2"], robot_of("triple_vacuum", (3,)))
        workcell.cancel_after(3)
        workcell.streams = False
        self.as_released(workcell)
        assert "the camera is silent" in str(workcell.rearrange(resume=True).fault)


class TestFramesOnATopic:
    def test_the_first_frames_of_a_stream_are_no_scans(self, tmp_path):
        workcell = DirectWorkcell(tmp_path, ["2", "1"], robot_of("triple_vacuum", (2,)))
        workcell.on_tick = workcell.keeper.status
        workcell.wait(1)
        assert not workcell.picture(None).awaited
        workcell.assert_sorted(workcell.rearrange())
        assert workcell.tracker.deck.heard == ()
        workcell.streams, workcell.on_tick = False, lambda: None
        workcell.wait(5)
        workcell.perception.refuse("it has 7 labels")
        workcell.perception.forget_an_ended_stream()
        workcell.keeper.status()
        assert "scanned" not in [record["event"] for record in workcell.records()]

    @pytest.fixture
    def workcell(self, tmp_path):
        workcell = DirectWorkcell(tmp_path, ["2", "1", None], robot_of("triple_vacuum", (3,)))
        workcell.streams = False
        workcell.report()
        workcell.wait(5)
        workcell.keeper.status()
        return workcell

    def test_one_that_may_begin_a_stream_is_waited_out(self, workcell):
        workcell.world.restock([None, "2", "1"])
        workcell.report()
        assert "too few for a stream" in workcell.picture(None).awaited
        workcell.assert_sorted(workcell.rearrange())

    def test_but_stops_a_running_job_at_once(self, workcell):
        workcell.rig.on_progress = lambda progress: workcell.perception.hear(
            View(("2", "1", "x"), stamp=workcell.stamp())
        )
        assert_refused(workcell, workcell.rearrange, "differs from the job's record in A3")

    def test_and_comes_before_a_file_that_follows_it(self, workcell, tmp_path):
        workcell.perception.hear(View(("x", "y", "z"), stamp=workcell.stamp()))
        await_the_folders_clock(tmp_path)
        (tmp_path / "a.csv").write_text("2,1,-")
        workcell.told = []
        ScannerWorkcell.feed_of(workcell, tmp_path / "a.csv").publish_once()
        workcell.assert_sorted(workcell.rearrange())

    def test_a_malformed_one_is_journalled_once_and_withdraws_the_last(self, workcell):
        for _ in range(3):
            workcell.perception.refuse("it has 7 labels")
        assert_refused(workcell, workcell.rearrange, "7 labels", Code.BAD_INPUT)
        assert len(workcell.tracker.deck.strays) == 1

    @pytest.mark.parametrize("by_rack", [False, True])
    def test_one_is_no_news_if_it_comes_again_in_the_other_form(self, tmp_path, by_rack):
        workcell = DirectWorkcell(tmp_path, START, deck_robot("small", reports="once"))
        workcell.rack_by_rack = by_rack
        workcell.tick(), workcell.report()
        done(workcell, workcell.rearrange(Pull(["a"], into="D")))
        workcell.rack_by_rack = not by_rack
        workcell.restart()
        done(workcell, workcell.rearrange(Pull(["b"], into="D")))

    def test_an_unstamped_one_that_was_latched_is_not_taken_for_the_same_tray_again(self, workcell):
        workcell.assert_sorted(workcell.rearrange())
        workcell.latched = View(("2", "1", None))
        workcell.restart()
        assert_refused(workcell, workcell.rearrange, "as it was before the arm's work")

    def test_a_lone_frame_after_a_streams_end_is_not_acted_on_unjudged(self, tmp_path):
        workcell = DirectWorkcell(tmp_path, ["2", "1", None], robot_of("triple_vacuum", (3,)))
        plan = workcell.plan(Problem(["2", "1", None]))
        workcell.wait(1)
        workcell.streams = False
        workcell.wait(5)
        workcell.at_instant[workcell.instants + 3] = workcell.report
        assert "given way" in str(workcell.execute(plan).fault)
