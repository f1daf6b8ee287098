"""Orders on the simulated workcell: the person's word, wrong records, the queue, cold time and crashes."""

import getpass
from contextlib import nullcontext
from dataclasses import replace
from itertools import count
from pathlib import Path

import pytest
from support.freezer import Lab, freezer, robot_with

from mblr_ros import (
    Answer,
    BadInput,
    Categorize,
    Code,
    Consolidate,
    Fault,
    GoalOptions,
    Job,
    MblrError,
    MoveList,
    Order,
    OrderQueue,
    Pick,
    Pull,
    ReadOptions,
    Sort,
    Stage,
    read_order,
    read_reports,
    simulate,
)
from mblr_ros.api.order_desk import Desk
from mblr_ros.cli.__main__ import main
from mblr_ros.execution.job import JobRequest
from mblr_ros.goals.lists import Move, Position
from mblr_ros.orders.gathering import _open_moves
from mblr_ros.orders.store import Store
from mblr_ros.orders.summary import summary_of
from mblr_ros.simulation.bench import Chore

RECORDS = {"R0": "a b . .", "R1": "c d . .", "R2": "e f . .", "R3": "g h . ."}
PULL = Pull(list("aceg"), into="OUT")
PULLED = ("a", "c", "e", "g")


@pytest.fixture
def bench():
    """Makes a lab with one order queued. `truth` has the racks that are not as recorded."""
    labs = []

    def make(goal=PULL, records=RECORDS, truth=(), sites=3, camera=False, shape=(2, 2), **options):
        labs.append(lab := Lab(records | dict(truth), robot_with(sites, shape), camera))
        lab.orders.add(lab.order(records, goal, **options))
        return lab

    yield make
    for lab in labs:
        lab.close()


def report_of(lab, order=1):
    lab.judge(report := lab.orders.report(order))
    return report


def lines_of(lab, order=1):
    return {line.requested: line for line in report_of(lab, order).lines}


def findings(lab, order=1):
    return [finding.text for finding in lab.orders.report(order).findings]


def loaded(lab):
    return [change.put_on for call in lab.calls for change in call.changes if change.put_on]


def at_call(lab, **acts):
    """A careful person, but for the calls `_1`, `_2` and so on. An act that gives no answer is followed by care."""

    def person(call):
        answer = acts.pop(f"_{len(lab.calls)}", lambda call: None)(call)
        return None if answer == "wait" else answer if isinstance(answer, Answer) else lab.careful(call)

    return person


def moves_at_each_call(lab, person):
    counts = []
    lab.run(lambda call: (counts.append(lab.puts.total()), person(call))[1])
    return counts


@pytest.mark.parametrize("camera", [False, True])
def test_simulate_does_an_order_with_its_own_person(camera):
    workcell, records = robot_with().workcell, freezer(RECORDS)
    with simulate(workcell, records, freezer=True, camera=camera, iterations=3) as robot:
        assert robot.workcell is workcell
        order = robot.orders.add(Order(records, PULL, workcell))
        robot.run_orders()
        report, (status,) = robot.orders.report(order), robot.orders.status()
        assert all(site.vacant for site in robot.status().racks)
    ends = [
        (line.barcode, line.status, line.from_rack, line.to_rack, line.to_position, line.confirmed)
        for line in report.lines
    ]
    assert ends == [
        (label, "moved", f"R{index}", "OUT", at, True)
        for index, (label, at) in enumerate(zip("aceg", ["A1", "A2", "B1", "B2"], strict=True))
    ]
    assert (status.state, status.tubes_done, status.stages_done, status.loads, status.findings) == ("done", 4, 2, 5, ())
    assert report.arrangement.labels == freezer({"R": ". b . . . d . . . f . . . h . . a c e g"}, (5, 4)).labels


def test_the_calls_say_what_to_take_off_to_put_on_and_to_scan(bench):
    lab = bench()
    lab.run()
    first, second, last = lab.calls
    assert [f"{change.site}: {change}" for change in first.changes] == [
        "S1: take off any rack that is there, and put on 'R0'",
        "S2: take off any rack that is there, and put on 'R1'",
        "D: take off any rack that is there, and put on 'OUT'",
    ]
    assert list(map(str, second.changes)) == ["take off 'R0', and put on 'R2'", "take off 'R1', and put on 'R3'"]
    assert list(map(str, last.changes)) == ["take off 'R2'", "take off 'R3'", "take off 'OUT'"]
    assert [call.scan for call in lab.calls] == [("R0", "R1", "OUT"), ("R2", "R3"), ("OUT",)]
    assert [call.title for call in lab.calls] == [
        "stage 1 of 2 moves 2 tubes",
        "stage 2 of 2 moves 2 tubes",
        "the last stage is done",
    ]
    assert lab.told == ["order 1 is done"]


def test_a_tube_that_is_moved_twice_has_its_first_and_its_last_place(bench):
    records, into = {f"R{rack}": [f"{rack}{cell}" for cell in "abcdef"] for rack in range(5)}, ["X", "Y", "Z"]
    labels = [own[cell] for cell in range(3) for own in records.values()]
    lab = bench(Pull(labels, into=into, reserve="B3"), records, sites=2, shape=(2, 3))
    lab.run()
    assert [label for rack in into for label in lab.racks()[rack] if label] == labels
    lines = report_of(lab).lines
    assert max(line.moves for line in lines) > 1
    assert [line.moves for line in lines] == [lab.puts[label] for label in labels]
    assert [(line.from_rack, line.from_position) for line in lines] == [lab.first_places[label] for label in labels]
    assert all(line.confirmed for line in lines)
    assert max(map(loaded(lab).count, into)) > 1
    assert [sum(rack in call.scan for call in lab.calls) - loaded(lab).count(rack) for rack in into] == [1, 1, 1]


class TestTheWord:
    def test_the_arm_waits_for_it_though_every_rack_is_scanned(self, bench):
        lab = bench()

        def exchanges_in_silence(call):
            lab.careful(call)
            return "wait"

        def sees_it_stand(call):
            assert [status.state for status in lab.orders.status()] == ["waiting"]
            assert lab.orders.call == call
            assert not lab.puts
            lab.hand_in_deck = False
            lab.orders.go()
            return "wait"

        lab.run(at_call(lab, _1=exchanges_in_silence, _2=lambda call: "wait", _3=sees_it_stand))
        assert lab.calls[0] == lab.calls[2] != lab.calls[3]
        assert lab.racks()["OUT"] == PULLED
        assert lab.orders.call is None

    def test_it_is_not_enough_without_the_scans(self, bench):
        lab = bench()
        assert moves_at_each_call(lab, at_call(lab, _2=lambda call: Answer())) == [0, 2, 2, 4]
        assert lab.calls[2].problems == ("rack 'R2' has not been scanned", "rack 'R3' has not been scanned")
        assert str(lab.calls[2].changes[0]) == "take off any rack that is there, and put on 'R2'"
        assert lab.calls[3].problems == ()
        assert lab.racks()["OUT"] == PULLED

    def test_it_holds_for_one_call_of_a_living_runner(self, bench):
        lab = bench()
        with pytest.raises(MblrError, match="nothing is being asked, as no `mblr order run` is running"):
            lab.orders.go()

        def answers_the_last_call(call):
            with pytest.raises(MblrError, match="that call is no longer open"):
                lab.orders.go(lab.calls[0])

        def answers_twice_and_dies(call):
            lab.careful(call)
            lab.orders.go()
            with pytest.raises(MblrError, match="that call is no longer open"):
                lab.orders.go(call)
            with pytest.raises(MblrError, match=r"nothing is being asked$"):
                lab.orders.go()
            lab.kill_at = "runner", 0
            return "wait"

        assert not lab.run(at_call(lab, _2=lambda call: answers_the_last_call(call) or answers_twice_and_dies(call)))
        with pytest.raises(MblrError, match="no `mblr order run` is running"):
            lab.orders.go(lab.calls[-1])
        assert moves_at_each_call(lab, at_call(lab, _3=lambda call: Answer())) == [2, 4]
        assert lab.calls[2].changes == lab.calls[1].changes

    @pytest.mark.parametrize(
        ("answer", "complaint"),
        [
            ({"places": {"R0": "S1"}, "not_found": {"R1": ""}}, "a missing rack goes with no places"),
            ({"not_found": {"R9": ""}}, "order 1 has no rack 'R9'"),
            ({"not_found": {"R0": "NEW"}}, "rack 'R0' is no destination"),
            ({"not_found": {"OUT": "R1"}}, "rack 'R1' is one of the order's already"),
            ({"not_found": {"OUT": "S1"}}, "'S1' is the name of a site"),
        ],
    )
    def test_one_that_makes_no_sense_is_refused_and_the_call_stays_open(self, bench, answer, complaint):
        lab = bench()

        def answers(call):
            with pytest.raises(BadInput, match=complaint):
                lab.orders.go(**answer)
            assert lab.orders.call == call

        lab.run(at_call(lab, _1=answers))
        assert len(lab.calls) == 3

    def test_only_one_process_runs_the_orders(self, bench):
        lab = bench()

        def tries_too(call):
            with pytest.raises(Fault, match="another process is running the orders"):
                lab.run_orders()

        lab.run(at_call(lab, _1=tries_too))
        assert not lab.orders.is_run

    def test_nobody_is_called_while_auto_execute_could_start_the_arm(self, bench):
        lab = bench()
        lab._starts_by_itself = lambda: True
        with pytest.raises(BadInput, match="auto_execute could start the arm"):
            lab.run()
        assert lab.calls == []


class TestWrongRecords:
    def test_a_missing_tube_leaves_its_gap_and_is_reported(self, bench):
        lab = bench(truth={"R1": ". d . ."})
        lab.run()
        assert lab.racks()["OUT"] == ("a", None, "e", "g")
        line = lines_of(lab)["c"]
        assert (line.status, line.to_rack, line.reason) == (
            "missing",
            None,
            "it is not in R1:A1, where the records have it",
        )
        assert findings(lab) == ["rack 'R1' is not as recorded: 'c' is missing from A1"]
        assert lab.told[0] == f"order 1: {findings(lab)[0]}"

    def test_a_tube_is_taken_from_where_the_scan_has_it(self, bench):
        lab = bench(truth={"R0": "x b g a", "R3": ". h . ."})
        lab.run()
        assert lab.racks()["OUT"] == PULLED
        assert [(line.from_rack, line.from_position) for line in report_of(lab).lines][::3] == [
            ("R0", "B2"),
            ("R0", "B1"),
        ]
        assert "R3" not in loaded(lab)
        assert findings(lab) == [
            "rack 'R0' is not as recorded: 'x' is extra in A1, 'g' is extra in B1, 'a' is in B2 and not in A1"
        ]

    def test_a_missing_tube_that_turns_up_later_fills_its_gap(self, bench):
        lab = bench(Pull(list("azeg"), into="OUT", skip_missing=True), truth={"R0": ". b . .", "R3": "g h a z"})
        lab.run()
        assert lab.racks()["OUT"] == ("a", "e", "g", "z")
        assert report_of(lab).counts == {"moved": 4}

    def test_another_aliquot_stands_in_for_one_that_is_missing(self, bench):
        records = {"R0": "a b . .", "R1": "a x . ."}
        lab = bench(Pull(["a", "b"], into="OUT"), records, truth={"R0": ". b . ."})
        lab.run()
        assert lab.racks()["OUT"] == ("a", "b", None, None)
        assert lab.orders.report().lines[0].from_rack == "R1"

    def test_no_second_aliquot_is_used_up_for_one_that_the_arm_has_dropped(self, bench):
        lab = bench(Pull(["a"], into="OUT"), {"R0": "a a . ."})
        lab.careful.do = lambda chore: chore.kind == "tidy" or lab.do(chore)
        lab.inject_fault("drop")
        lab.run()
        (line,) = lab.orders.report().lines
        assert (line.status, lab.racks()["OUT"]) == ("lost", (None,) * 4)
        assert line.reason.startswith("it came off head")
        assert findings(lab) == [f"'a' is lost: {line.reason}"]

    def test_labels_that_are_kinds_of_tube_are_told_apart_by_their_places(self, bench):
        records = {"R0": "x y x y", "R1": "x y x y", "R2": "y x . ."}
        moves = {"R0:A1": "R1:A1", "R1:A1": "R0:A1", "R0:A2": "R1:A2", "R1:A2": "R2:B1", "R2:A1": "R0:A2"}
        lab = bench(Pick(positions(moves)), records, truth={"R0": "x y x y"})
        lab.run()
        assert lab.racks()["R2"] == (None, "x", "y", None)
        assert {line.status for line in lab.orders.report().lines} <= {"moved", "stayed"}
        assert len(lab.calls) <= 3

    def test_a_stranger_in_a_destination_moves_that_line_on_or_leaves_it_undone(self, bench):
        lab = bench(Pull(list("ace"), into="OUT"), truth={"OUT": "z . . ."})
        lab.run()
        assert lab.racks()["OUT"] == ("z", "c", "e", "a")
        lab = bench(truth={"OUT": "z . . ."})
        lab.run()
        line = lines_of(lab)["a"]
        assert (line.status, line.to_rack, line.reason) == ("not done", "R0", "OUT:A1 holds 'z'")

    def test_a_tube_that_cannot_leave_keeps_the_next_from_its_cell(self, bench):
        goal = Pick({"c": "R0:A1", "a": "R2:B1", "e": "R0:B1"})
        lab = bench(goal, truth={"R2": "e f z ."})
        lab.run()
        assert {name: line.reason for name, line in lines_of(lab).items()} == {
            "c": "R0:A1 holds 'a'",
            "a": "R2:B1 holds 'z'",
            "e": None,
        }

    def test_an_unread_tube_is_asked_about_once_and_then_left(self, bench):
        lab = bench()
        lab.unreadable = {"c", "b"}
        assert moves_at_each_call(lab, lab.careful) == [0, 0, 1, 3]
        assert lab.calls[1].problems == ("R1:A1 could not be read; try again, or the order goes on without",)
        assert lab.calls[1].scan == ("R1",)
        line = lines_of(lab)["c"]
        assert (line.status, line.to_rack, line.reason) == ("not done", None, "R1:A1 could not be read")
        assert findings(lab) == ["in rack 'R0', A2 could not be read", "in rack 'R1', A1 could not be read"]
        assert len(lab.orders.report().arrangement.unread) == 2

    @pytest.mark.parametrize("call", ["_2", "_3"])
    def test_an_unread_tube_is_taken_once_a_scan_reads_it(self, bench, call):
        lab = bench()
        lab.unreadable = {"c"}
        lab.run(at_call(lab, **{call: lambda call: (lab.unreadable.clear(), lab.scan("S2"))}))
        assert lab.racks()["OUT"] == PULLED

    def test_an_unread_cell_of_a_rack_that_is_not_there_yet_waits_for_its_next_scan(self, bench):
        lab = bench(Pull(["a", "e"], into="OUT"), sites=2)

        def scans_the_next_badly(call):
            lab.unreadable = {"e"}
            lab.put("S1", "R2")
            lab.unload("R2")
            lab.unreadable = set()

        lab.run(at_call(lab, _1=scans_the_next_badly, _2=lambda call: Answer()))
        assert lab.calls[2].problems == ("rack 'R2' has not been scanned",)

    def test_a_sort_and_a_consolidation_take_in_the_tubes_that_turn_up(self, bench):
        goal = Categorize({"a": "x", "c": "x", "z": "x"}, racks={"x": "X"}, exceptions="ODD")
        lab = bench(goal, {"R0": "a b . .", "R1": "c . . ."}, truth={"R1": "c z y ."})
        lab.run()
        assert [set(lab.racks()[rack]) - {None} for rack in ("X", "ODD")] == [set("acz"), set("by")]
        lab = bench(Consolidate(), {"R0": "a . . .", "R1": "b c . ."}, truth={"R0": "a z . ."})
        lab.run()
        assert [(line.barcode, line.to_rack) for line in report_of(lab).lines] == [("a", "R1"), ("z", "R1")]

    def test_an_extra_tube_for_which_there_is_no_room_is_reported(self, bench):
        lab = bench(Consolidate(), {"R0": "a . . .", "R1": "b c d ."}, truth={"R0": "a z . ."})
        lab.run()
        assert [line.reason for line in report_of(lab).lines] == [None, "there is no room for it in 'R1'"]

    def test_a_direct_order_that_has_become_impossible_says_so_and_moves_no_tube_twice(self, bench):
        records = {"R0": "a . . .", "R1": "b . . .", "R2": "c . . ."}
        goal = Pick({"a": "R1:A1", "b": "R2:A1", "c": "R0:B1"})
        lab = bench(goal, records, truth={"R0": ". . a x"}, sites=2, direct=True)
        lab.run(at_call(lab, _2=lambda call: lab.orders.cancel() and "wait"))
        assert lab.calls[1].title == "the order cannot go on"
        assert "tubes go round the racks" in lab.calls[1].problems[0]
        assert (lab.calls[2].problems, lab.puts) == ((), {})

    def test_a_rack_that_cannot_be_found_is_done_without(self, bench):
        lab = bench()
        assert moves_at_each_call(lab, at_call(lab, _2=lambda call: Answer(not_found={"r2": ""}))) == [0, 2, 2, 3]
        line = lines_of(lab)["e"]
        assert (line.status, line.from_rack, line.to_rack) == ("not done", "R2", None)
        assert line.reason == findings(lab)[0] == "rack 'R2' could not be found"

    def test_a_rack_that_is_found_after_all_is_used(self, bench):
        lab = bench()

        def brings_it(call):
            lab.careful(call)
            lab.put("S2", "R2")
            return Answer(places={"R2": "S2"})

        lab.run(at_call(lab, _2=lambda call: Answer(not_found={"R2": ""}), _3=brings_it))
        assert lab.racks()["OUT"] == PULLED

    @pytest.mark.parametrize("goal", [PULL, replace(PULL, any_order=True), Pick({"a": "OUT:A1", "c": "OUT:A2"})])
    def test_a_new_rack_can_stand_in_for_a_destination(self, bench, goal):
        lab = bench(goal)

        def cannot_replace_it_now(call):
            with pytest.raises(BadInput, match="rack 'NEW' holds tubes"):
                lab.orders.go(not_found={"NEW": "OTHER"})

        lab.run(at_call(lab, _1=lambda call: Answer(not_found={"OUT": "NEW"}), _3=cannot_replace_it_now))
        assert {(line.status, line.to_rack) for line in report_of(lab).lines} == {("moved", "NEW")}
        assert findings(lab) == ["rack 'OUT' could not be found, and 'NEW' takes its place"]

    def test_only_the_lines_for_the_missing_destination_go_to_the_new_one(self, bench):
        lab = bench(Pull(list("abcdez"), into=["OUT", "MORE"], skip_missing=True))

        def misses_both(call):
            with pytest.raises(BadInput, match="no destination"):
                lab.orders.go(not_found={"R0": "NEW"})
            return Answer(not_found={"MORE": "NEW"})

        lab.run(at_call(lab, _1=misses_both))
        assert [line.to_rack for line in report_of(lab).lines] == [*["OUT"] * 4, "NEW", None]

    @pytest.mark.parametrize("any_order", [False, True])
    def test_without_its_destination_nothing_is_moved(self, bench, any_order):
        lab = bench(replace(PULL, any_order=any_order))
        lab.run(at_call(lab, _1=lambda call: Answer(not_found={"OUT": ""})))
        assert {line.reason for line in report_of(lab).lines} == {"rack 'OUT' could not be found"}


def positions(moves):
    pairs = enumerate(moves.items(), 1)
    return MoveList(tuple(Move(Position.parse(one), "", Position.parse(other), line) for line, (one, other) in pairs))


class TestWrongRacks:
    def brings(self, lab, wrong, **answer):
        def act(call):
            first, *others = call.changes
            lab.careful(replace(call, changes=(first._replace(put_on=wrong), *others), scan=(*call.scan, wrong)))
            return Answer(**answer)

        return act

    def test_the_arm_does_not_guess_where_a_rack_stands_that_was_not_asked_for(self, bench):
        lab = bench()
        assert moves_at_each_call(lab, at_call(lab, _1=self.brings(lab, "R3"))) == [0, 0, 2, 4]
        assert lab.calls[1].problems[0].startswith("rack 'R3' has been scanned, and was not asked for")
        assert lab.calls[1].changes == lab.calls[0].changes

    def test_nor_if_the_right_one_has_been_scanned_too(self, bench):
        lab = bench()
        scans_both = self.brings(lab, "R3")
        lab.run(at_call(lab, _1=lambda call: (lab.put("S1", "R0"), scans_both(call))[1]))
        assert lab.racks()["OUT"] == PULLED
        assert findings(lab) == []

    @pytest.mark.parametrize("says", ["with the answer", "with load"])
    def test_once_it_is_told_it_works_with_that_rack(self, bench, says):
        lab = bench()
        places = {"R3": "s1"} if says == "with the answer" else {}
        brings = self.brings(lab, "R3", places=places)
        person = at_call(lab, _1=lambda call: (brings(call), places or lab.load("R3", "S1"))[0])
        assert moves_at_each_call(lab, person) == [0, 2, 4]
        assert findings(lab) == [
            "other racks were loaded than those asked for; the deck has 'R3' on S1, 'R1' on S2, 'OUT' on D"
        ]
        assert report_of(lab).counts == {"moved": 4}

    def test_racks_may_stand_on_each_others_sites(self, bench):
        lab = bench()

        def swaps(call):
            for site, rack in {"S1": "OUT", "S2": "R1", "D": "R0"}.items():
                lab.put(site, rack)
            return Answer(places={"OUT": "S1", "R0": "D"})

        assert moves_at_each_call(lab, at_call(lab, _1=swaps)) == [0, 2, 4]
        assert lab.racks()["OUT"] == PULLED

    @pytest.mark.parametrize(
        ("wrong", "seems"), [("R3", "has the tubes of rack 'R3'"), ("STRANGE", "has none of its tubes")]
    )
    def test_a_camera_knows_a_wrong_rack_by_its_tubes(self, bench, wrong, seems):
        lab = bench(camera=True, truth={"STRANGE": "x y . ."})
        assert moves_at_each_call(lab, at_call(lab, _1=self.brings(lab, wrong))) == [0, 0, 2, 4]
        assert findings(lab) == [f"the rack on S1 {seems}, and should be 'R0'"]
        assert list(map(str, lab.calls[1].changes)) == ["take off any rack that is there, and put on 'R0'"]
        assert lab.calls[1].scan == ()

    def test_what_a_camera_shows_of_a_doubted_rack_is_not_known(self, bench):
        lab = bench(camera=True)

        def swaps_the_destination(call):
            lab.careful(call)
            lab.put("D", "STRANGE")
            lab.spend(10)
            return Answer()

        def sees(call):
            assert lines_of(lab)["a"].to_rack == "OUT"
            assert lab.orders.report().arrangement.unread == {16, 17}

        lab.run(at_call(lab, _2=swaps_the_destination, _3=sees))
        assert lab.racks()["OUT"] == PULLED

    def test_the_person_can_vouch_for_a_rack_that_seems_wrong(self, bench):
        lab = bench(Pull(["a"], into="OUT"), camera=True, truth={"OUT": ". z . ."})
        assert moves_at_each_call(lab, at_call(lab, _2=lambda call: Answer(places={"OUT": "D"}))) == [0, 0, 1]
        assert lab.calls[1].problems[0].startswith("the rack on D is not empty, and should be 'OUT'; put it right")

    @pytest.mark.parametrize("camera", [False, True])
    def test_a_rack_that_is_turned_round_is_not_worked_in(self, bench, camera):
        lab = bench(camera=camera)

        def turns(call):
            lab.careful(replace(call, scan=("R1", "OUT")))
            lab.do(Chore("turn", "S1"))
            lab.scan("S1")
            lab.spend(10)
            return Answer()

        assert moves_at_each_call(lab, at_call(lab, _1=turns, _2=lambda call: lab.do(Chore("turn", "S1")))) == [
            0,
            0,
            2,
            4,
        ]
        assert findings(lab) == ["the rack on S1 seems to be turned round, and should be 'R0'"]
        assert lines_of(lab)["a"].from_position == "A1"

    def test_a_closing_scan_after_the_rack_is_off_confirms_or_contradicts(self, bench):
        lab = bench()

        def tampers(call):
            lab.unload("OUT")
            lab.world.labels[lab.layout.spans[2].start] = None
            lab.scan("D")
            return lab.careful(replace(call, scan=()))

        lab.run(at_call(lab, _3=tampers))
        assert [(line.status, line.confirmed) for line in report_of(lab).lines] == [
            ("missing", False),
            *[("moved", True)] * 3,
        ]
        assert lines_of(lab)["a"].reason == "it is not in OUT:A1, where the arm put it"

    def test_no_closing_scan_is_asked_for_tubes_that_are_confirmed_or_were_not_moved(self, bench):
        lab = bench(Pick({"a": "R1:B1", "e": "R3:B1", "d": "R1:A2"}), sites=2)
        lab.run(
            at_call(
                lab, _2=lambda call: (lab.scan("D"), lab.scan("S1"), setattr(lab, "kill_at", ("runner", 0)), "wait")[-1]
            )
        )
        lab.run()
        assert [call.scan for call in lab.calls[1:]] == [("R1", "R2", "R3"), ("R2", "R3"), ("R3",)]

    def test_without_a_closing_scan_nothing_is_confirmed(self, bench):
        lab = bench()
        lab.run(at_call(lab, _3=lambda call: lab.careful(replace(call, scan=()))))
        assert {(line.status, line.confirmed) for line in report_of(lab).lines} == {("moved", False)}

    def test_a_late_export_of_a_rack_that_has_left_is_no_news(self, bench):
        lab = bench()

        def exports_again(call):
            lab.bench.shelf["R0"] = ("a", "b", None, None)
            lab.careful(call)
            lab.put("S1", "R0")
            lab.do(Chore("remove", "S1"))
            lab.bench.shelf["R0"] = (None, "b", None, None)
            return Answer()

        lab.run(at_call(lab, _3=exports_again))
        assert findings(lab) == []


class TestScansOfOtherRacks:
    def test_one_from_before_the_call_is_named_in_it_and_then_forgotten(self, bench):
        lab = bench()
        lab.put("S1", "R3")
        assert moves_at_each_call(lab, lab.careful) == [0, 2, 4]
        assert lab.calls[0].problems == (
            "rack 'R3' has been scanned, and was not asked for; take it away, or say where it stands",
        )

    def test_a_closing_scan_does_not_pass_for_the_racks_return(self, bench):
        lab = bench()

        def scans_what_is_off(call):
            lab.unload("R0")
            lab.scan("S1")

        strays = []
        lab.run(at_call(lab, _2=scans_what_is_off, _3=lambda call: strays.extend(lab._glance(looks=False).strays)))
        assert (strays, len(lab.calls)) == ([], 3)

    def test_one_that_is_not_explained_stays_and_is_no_ground_for_scanning_every_rack(self, bench):
        lab = bench()

        def scans_another(call):
            lab.put("S1", "R0")
            lab.put("S1", "STRANGE")

        def sees(call):
            assert lab._glance(looks=False).strays == ("STRANGE",)
            assert call.scan == ("R2", "R3")

        lab.run(at_call(lab, _2=scans_another, _3=sees))
        assert len(lab.calls[2].problems) == 1

    def test_it_keeps_even_the_last_call_open(self, bench):
        lab = bench()
        lab.run(at_call(lab, _3=lambda call: lab.put("S1", "STRANGE")))
        assert [len(call.problems) for call in lab.calls] == [0, 0, 0, 1]

    def test_a_rack_that_the_person_has_put_on_another_site_is_not_looked_for(self, bench):
        lab = bench(Pull(["a", "c"], into="OUT"), sites=4)

        def takes_the_spare_site(call):
            for site, rack in {"S3": "R0", "S2": "R1", "D": "OUT"}.items():
                lab.put(site, rack)
            return Answer(places={"R0": "S3"})

        assert moves_at_each_call(lab, at_call(lab, _1=takes_the_spare_site)) == [0, 2]

    def test_a_word_on_a_site_that_does_not_exist_starts_nothing(self, bench):
        lab = bench()
        lab.run(at_call(lab, _1=lambda call: lab.careful(call) and Answer(places={"R0": "S9"})))
        assert lab.calls[1].problems[0].startswith("there is no site 'S9'")


class TestTheQueue:
    def test_a_rush_order_goes_in_between_two_stages(self, bench):
        lab = bench()
        rush = lab.order(RECORDS, Pull(["h", "b"], into="RUSH"))

        def adds(call):
            lab.put("S1", "R2")
            assert lab.orders.add(rush, rush=True) == 2
            return "wait"

        lab.run(at_call(lab, _2=adds))
        assert [call.order for call in lab.calls] == [1, 1, 2, 2, 1, 1]
        assert all(change.is_unsure for change in lab.calls[2].changes[:2])
        assert (lab.racks()["RUSH"][:2], lab.racks()["OUT"]) == (("h", "b"), PULLED)
        assert lab.puts.total() == 6
        assert not any(call.problems for call in lab.calls)
        assert report_of(lab, 1).counts + report_of(lab, 2).counts == {"moved": 6}
        assert [status.id for status in lab.orders.status()] == [2, 1]
        assert lab.orders.report().id == 1

    def test_an_order_that_comes_first_just_as_the_word_is_given_holds_the_arm_back(self, bench):
        lab = bench()
        lab.run(at_call(lab, _1=lambda call: lab.orders.pause()))
        assert not lab.puts
        assert lab.calls[1].title == "no order is left to run"

    def test_a_call_to_clear_the_deck_is_of_no_order(self, bench):
        lab = bench()

        def misses_a_rack(call):
            assert [status.state for status in lab.orders.status()] == ["paused"]
            with pytest.raises(BadInput, match="only with a call of an order"):
                lab.orders.go(not_found={"R0": ""})
            lab.careful(call)
            lab.hand_in_deck = False
            return lab.orders.go() or "wait"

        lab.run(at_call(lab, _1=lambda call: lab.orders.pause(), _2=misses_a_rack))
        assert not any(lab.bench.barcodes)

    def test_with_nothing_queued_nobody_is_called(self, bench):
        lab = bench()
        lab.orders.pause()
        lab.run()
        assert lab.calls == []

    def test_without_an_id_the_first_order_that_has_not_ended_is_meant(self, bench):
        lab = bench()
        lab.run()
        assert lab.orders.add(lab.order(RECORDS, PULL), rush=True) == 1
        lab.orders.add(lab.order(RECORDS, PULL, name="second"))
        lab.orders.add(lab.order(RECORDS, PULL, name="third", operator="day shift"))
        assert (lab.orders.report().id, lab.orders.cancel()) == (2, 2)
        assert [(line.order, line.operator) for order in (1, 3) for line in lab.orders.report(order).lines[:1]] == [
            ("1", getpass.getuser()),
            ("third", "day shift"),
        ]

    def test_a_stage_counts_as_done_though_no_news_of_its_job_has_come(self, bench, monkeypatch):
        monkeypatch.setattr(Job, "follow", lambda job: iter(()))
        (lab := bench()).run()
        assert [call.title[:7] for call in lab.calls] == ["stage 1", "stage 2", "the las"]

    def test_an_order_is_loaded_once_for_all_its_stages(self, bench, monkeypatch):
        lab, loads, load = bench(), [], Store.load
        monkeypatch.setattr(Store, "load", lambda store, order: loads.append(order) or load(store, order))
        lab.run()
        assert loads == [1]

    def test_findings_are_told_once_even_across_a_restart(self, bench):
        lab = bench(truth={"R1": ". d . ."})
        lab.run(at_call(lab, _2=lambda call: lab.orders.pause() and "wait"))
        lab.orders.resume()
        lab.run()
        assert lab.told == [f"order 1: {findings(lab)[0]}", "order 1 is done"]

    def test_a_tube_that_another_order_has_taken_is_not_fetched_back(self, bench):
        lab = bench()
        lab.orders.add(lab.order(RECORDS, Pull(["c"], into="RUSH")))
        lab.orders.rush(2)
        lab.run()
        line = lines_of(lab)["c"]
        assert (line.status, line.reason, line.moves) == ("missing", "another job has put it in RUSH:A1", 0)
        assert loaded(lab).count("R1") == 1

    def test_a_tube_that_another_order_has_moved_among_its_racks_is_followed(self, bench):
        lab = bench()
        lab.orders.add(lab.order(RECORDS, Pick({"c": "R3:B2"})), rush=True)
        lab.run()
        line = lines_of(lab)["c"]
        assert (line.status, line.from_rack, line.from_position, line.moves) == ("moved", "R3", "B2", 1)
        assert loaded(lab).count("R1") == 1

    def test_a_pause_clears_the_deck_for_the_night(self, bench):
        lab = bench()
        lab.run(at_call(lab, _2=lambda call: lab.orders.pause() and "wait"))
        (status,) = lab.orders.status()
        assert (status.state, status.tubes_done, status.racks_to_fetch) == ("paused", 2, ("R2", "R3", "OUT"))
        assert status.seconds_left > 60
        assert not any(lab.bench.barcodes)
        assert lines_of(lab)["e"].reason == "the order has not ended"
        lab.spend(50_000)
        lab.run()
        assert len(lab.calls) == 3
        assert lab.orders.resume() == 1
        lab.run()
        assert (lab.racks()["OUT"], lab.puts.total()) == (PULLED, 4)
        assert max(line.cold_seconds for line in report_of(lab).lines) < 300

    def test_a_cancelled_order_ends_between_two_stages_and_its_report_then_stays_as_it_is(self, bench):
        lab = bench()
        lab.run(at_call(lab, _2=lambda call: lab.orders.cancel() and "wait"))
        lines = report_of(lab).lines
        assert [(line.status, line.reason) for line in lines[1:3]] == [
            ("moved", None),
            ("not done", "the order was cancelled"),
        ]
        assert "order 1 is cancelled" in lab.told
        for refused in (lab.orders.pause, lab.orders.resume, lab.orders.cancel):
            with pytest.raises(BadInput, match="order 1 is cancelled"):
                refused(1)
        assert lab.orders.add(lab.order(RECORDS, PULL)) == 2
        lab.run()
        assert lab.orders.report(1).lines == lines

    def test_the_same_order_is_queued_once(self, bench):
        lab = bench()
        queue, other = lab.orders, lab.order(RECORDS, PULL, name="again")
        assert [
            queue.add(other),
            queue.add(lab.order(RECORDS, PULL)),
            queue.add(other, key="k"),
            queue.add(other, key="k"),
        ] == [2, 1, 3, 3]
        assert queue.add(other, rush=True) == 2
        assert [status.id for status in queue.status()] == [2, 1, 3]
        assert [queue.pause(), queue.pause(), queue.resume(), queue.cancel(3)] == [2, 1, 2, 3]
        with pytest.raises(BadInput, match="there is no order 7"):
            queue.status(7)

    def test_an_order_for_other_sites_does_not_run(self, bench):
        lab = bench()
        lab.orders.add(Order(freezer(RECORDS), replace(PULL, into="X"), robot_with(4).workcell), rush=True)
        with pytest.raises(BadInput, match="order 2 is for other sites than this workcell has"):
            lab.run()

    def test_a_job_of_no_order_is_not_given_up(self, bench):
        lab = bench()
        lab.submit(Sort()).wait(check=False)
        with pytest.raises(BadInput, match="a job of no order is unfinished"):
            lab.run()


class TestColdTime:
    def test_each_tube_has_the_time_of_the_racks_that_it_was_in(self, bench):
        lab = bench(call_seconds=100, load_seconds=500)
        lab.run()
        first, last = (lines_of(lab)[label] for label in "ag")
        assert 1200 < first.cold_seconds < 1250
        assert 100 < last.cold_seconds < 125
        assert first.cold_time_exceeded is None

    def test_a_plan_with_spells_of_cooling_is_kept(self, bench):
        lab = bench(cold_time=50, cooling_time=500, load_seconds=0, call_seconds=25)
        lab.run()
        assert str(lab.calls[2].changes[0]) == "put on 'R2'"
        assert lab.calls[1].wait == 0
        assert len(list(read_reports(lab.status().journal))) == 2
        assert [call.title.partition(" of 3 ")[2] for call in lab.calls] == [
            "moves 2 tubes",
            "lets the racks cool",
            "moves 2 tubes",
            "",
        ]
        assert lab.calls[2].wait == pytest.approx(500, abs=20)
        assert {(line.status, line.cold_time_exceeded) for line in report_of(lab).lines} == {("moved", False)}

    def test_a_rack_that_the_person_leaves_on_the_deck_is_asked_for_again_and_starts_no_job(self, bench):
        lab = bench(cold_time=50, cooling_time=500, load_seconds=0, call_seconds=25)
        lab.run(at_call(lab, _2=lambda call: Answer(places={"OUT": "D"})))
        assert lab.calls[2].title.endswith("lets the racks cool")
        assert lab.calls[2].problems == ()
        assert len(list(read_reports(lab.status().journal))) == 2

    def test_a_late_person_is_told_at_once_and_the_rack_is_sent_to_cool(self, bench):
        lab = bench(cold_time=300)

        def is_told(call):
            assert "order 1: rack 'OUT' has stood on the deck for more than the cold time of 300 s" in lab.told

        lab.run(at_call(lab, _2=lambda call: (lab.spend(400), "wait")[1], _3=is_told))
        assert lab.calls[3].title.endswith("lets the racks cool")
        assert [line.cold_time_exceeded for line in report_of(lab).lines] == [True, True, False, False]
        assert len(findings(lab)) == 3


class TestStops:
    @pytest.mark.parametrize("fault", ["protective_stop", "drop", "missed_grasp", "slide_stuck"])
    def test_after_a_fault_the_arm_waits_for_the_word_and_then_goes_on(self, bench, fault):
        lab = bench()
        for _ in range(3 if fault == "missed_grasp" else 1):
            lab.inject_fault(fault, after=1)
        lab.run()
        assert lab.calls[1].title.startswith("the arm has stopped")
        assert (lab.calls[1].changes, len(lab.calls[1].problems)) == ((), 1)
        assert lab.calls[1].scan == (("R0", "R1", "OUT") if fault == "drop" else ())
        assert lab.racks()["OUT"] == PULLED
        assert report_of(lab).counts == {"moved": 4}

    def test_no_rack_is_exchanged_until_the_arm_is_back_at_rest(self, bench):
        lab = bench()
        lab.inject_fault("trajectory_abort", after=4)

        def person(call):
            assert not call.changes or lab.world.controller.joints == pytest.approx(
                lab.world.robot.rest_joints, abs=1e-3
            )
            return lab.careful(call)

        lab.run(person)
        assert [bool(call.changes) for call in lab.calls] == [True, False, True, True]

    def test_a_cancelled_order_leaves_no_tube_on_the_heads(self, bench):
        lab = bench()
        lab.inject_fault("protective_stop", after=1)

        def cancels(call):
            assert "held" in report_of(lab).counts
            return lab.orders.cancel() and "wait"

        lab.run(at_call(lab, _2=cancels))
        assert not any(lab.world.held)
        assert lab.calls[2].problems[0].endswith("[ARM_STOPPED]")
        assert set(report_of(lab).counts) == {"not done"}

    def test_a_rack_in_which_a_dropped_tube_may_lie_is_scanned_before_it_leaves(self, bench):
        lab = bench(Pull(["a"], into="OUT"))
        lab.inject_fault("drop")

        def forgets_to_scan(call):
            assert lab.orders.report().arrangement.unread == {0, 2, 3, 4, 5, 6, 7}
            lab.do(Chore("tidy", "S1"))
            return Answer()

        lab.run(at_call(lab, _2=forgets_to_scan, _3=lambda call: lab.scan("S1")))
        assert lab.calls[2].scan == ("R0", "OUT")
        assert lab.racks()["OUT"][0] == "a"

    def test_after_a_crash_the_call_gives_the_cause_and_then_what_is_still_wrong(self, bench):
        lab = bench(Pull(["a"], into="OUT"))
        lab.inject_fault("protective_stop", after=1, seconds=-1)
        assert not lab.run(at_call(lab, _2=lambda call: setattr(lab, "kill_at", ("runner", 0)) or "wait"))
        assert lab.orders.call is None
        lab.inject_fault("clear")
        lab.declare(next(head for head, label in zip(lab.status().heads, lab.world.held, strict=True) if label), "a")
        lab.run(at_call(lab, _3=lambda call: Answer()))
        assert lab.calls[2].problems[0].endswith("[ARM_STOPPED]")
        assert lab.calls[2].scan == ("R0", "OUT")
        assert lab.calls[3].problems[0].endswith("scan each rack again [CAMERA_FAULT]")

    def test_a_camera_takes_a_dropped_tube_that_is_put_back_for_no_other_rack(self, bench):
        lab = bench(Pull(["a"], into="OUT"), {"R0": "a . . ."}, camera=True)
        lab.inject_fault("drop")
        assert moves_at_each_call(lab, lab.careful) == [0, 0, 1]

    def test_the_arm_is_parked_at_the_word_only_if_a_camera_must_see_the_racks(self, bench):
        for camera in (False, True):
            lab, parks = bench(camera=camera), []
            lab.park = lambda parks=parks, lab=lab: parks.append(len(lab.calls))
            lab.run(at_call(lab, _2=lambda call, lab=lab: lab.orders.pause() and "wait"))
            assert parks == ([1] if camera else [])

    def test_an_error_while_a_job_runs_stops_the_arm(self, bench):
        lab = bench()

        def fails(progress):
            assert not progress.completed

        with pytest.raises(AssertionError):
            lab.run_orders(lambda call: (lab.careful(call), setattr(lab, "hand_in_deck", False))[0], on_progress=fails)
        assert lab.status().fault.code == Code.CANCELLED

    @pytest.mark.parametrize("state", ["planning", "executing"])
    def test_nobody_is_called_while_the_job_of_a_killed_runner_is_alive(self, bench, state):
        lab = bench()
        lab.run(
            at_call(
                lab,
                _1=lambda call: lab.orders.pause(),
                _2=lambda call: lab.orders.resume() and "wait",
                _3=lambda call: setattr(lab, "kill_at", ("runner", 0)) or "wait",
            )
        )
        lab.careful(lab.calls[-1])
        for site, rack in zip(lab.layout.site_names, lab.bench.barcodes, strict=True):
            lab.load(rack, site)
        lab.hand_in_deck = False
        job = lab._start(JobRequest(Pick({"a": "OUT:A1"}), "order-1-0"))
        news = job.follow()
        next(progress for progress in news if progress.state == state and (progress.total or state == "planning"))
        status, asked = lab.status, count()
        lab.status = lambda: (next(asked) == 6 and news.close(), status())[1]
        lab.run(lambda call: (None if job.result else pytest.fail("called too soon"), lab.careful(call))[1])
        assert bool(job.result.fault) == (state == "planning")

    def test_a_rack_that_passes_the_cold_time_during_a_job_is_told_of_before_its_end(self, bench):
        lab, states = bench(cold_time=300), []

        def slow(progress):
            if progress.state == "executing" and not lab.told:
                lab._simulation.wall_seconds += 400

        person = lambda call: (lab.careful(call), setattr(lab, "hand_in_deck", False))[0]  # noqa: E731
        lab.run_orders(person, lambda line: (lab.told.append(line), states.append(lab.status().job)), slow)
        assert "cold time" in lab.told[0]
        assert states[0].startswith("order-1-")

    def test_no_cell_is_given_up_as_unread_while_its_rack_has_no_valid_scan(self, bench):
        lab = bench(Pull(["a", "c"], into="OUT"))
        lab.inject_fault("drop")
        lab.run(at_call(lab, _2=lambda call: Answer(), _3=lambda call: Answer(), _4=lambda call: Answer()))
        assert not [problem for call in lab.calls for problem in call.problems if "could not be read" in problem]
        assert lab.racks()["OUT"][1] == "c"

    def test_a_cell_is_asked_about_anew_in_each_stage(self, bench):
        lab = bench(Pick({"a": "R1:B1", "e": "R1:B2"}), sites=2)
        desk = Desk(lab, lab.layout.site_names, None)
        order = lab.orders._store.load(1)
        order.change_rack("R1", unread=frozenset({2, 3}))
        assert not desk.does_without_unread(order, order.stages_left[0])
        desk.stage_begins()
        assert not desk.does_without_unread(order, order.stages_left[0])
        assert desk.does_without_unread(order, order.stages_left[0])

    def test_the_simulated_person_gives_up_at_last(self, bench):
        lab = bench()
        lab.inject_fault("protective_stop", seconds=-1)
        with pytest.raises(MblrError, match="the simulated person cannot mend this"):
            lab.run()


@pytest.mark.parametrize("process", ["runner", "nodes"])
@pytest.mark.parametrize("start", [0, *(pytest.param(start, marks=pytest.mark.slow) for start in (1, 2, 3))])
def test_a_kill_at_any_instant_loses_nothing_and_repeats_nothing(bench, process, start):
    for instant in range(start, 1000, 4):
        lab = bench(Pull(["a", "e"], into="OUT"), sites=2)
        lab.kill_at = process, instant
        if lab.run():
            break
        lab.judge(OrderQueue(lab.status().journal).report())
        in_place = [label for label in lab.racks().get("OUT", ()) if label]
        before = [lab.puts[label] for label in in_place]
        lab.run()
        assert lab.racks()["OUT"] == ("a", "e", None, None)
        assert [lab.puts[label] for label in in_place] == before
        assert [(line.status, line.from_rack) for line in report_of(lab).lines] == [("moved", "R0"), ("moved", "R2")]
        assert lab.orders.status()[0].state == "done"
    assert 30 < instant < 900


def test_a_stage_may_touch_only_its_own_tubes_and_the_free_cells_of_its_racks(bench):
    lab, goals = bench(Pull(["a"], into="OUT"), {"R0": "a b . ?"}, truth={"R0": "a b . z"}), []
    lab.unreadable.add("z")
    lab._start = lambda request, start=lab._start: (goals.append(request.goal), start(request))[1]
    lab.run()
    assert [sorted(goal.keep) for goal in goals] == [[1, 3, 4, 5, 6, 7]]


def test_a_label_that_no_message_can_carry_is_refused(bench):
    with pytest.raises(BadInput, match="cannot be sent in a ROS message"):
        bench(Consolidate(), {"R0": ["a\0", None, None, None], "R1": ["b\0", None, None, None]})


def withdrawing_at(lab, name, before):
    """The person takes back their word just before or just after the workcell does this for the first time."""
    own, begun = getattr(lab, name), []

    def withdrawing(*given):
        setattr(lab, name, own)
        if before:
            lab.orders.withdraw()
        begun.append(own(*given))
        lab.orders.withdraw()
        return begun[0]

    setattr(lab, name, withdrawing)
    return begun


def test_a_word_that_is_taken_back_starts_no_job_and_holds_for_that_call_only(bench):
    lab = bench()
    withdrawing_at(lab, "load", before=True)
    lab.run()
    assert lab.calls[1].problems == ("the robot was stopped before it began",)
    assert lab.calls[1].title == lab.calls[0].title
    assert report_of(lab).counts == {"moved": 4}


def test_a_job_that_begins_as_the_word_is_taken_back_is_cancelled(bench):
    lab = bench()
    lab.pause()
    begun = withdrawing_at(lab, "_start", before=False)
    lab.run()
    assert begun[0].result.fault.code == Code.CANCELLED
    assert begun[0].result.completed == 0


def test_a_word_that_is_taken_back_does_not_park_the_arm(bench):
    lab, parked = bench(camera=True), []
    withdrawing_at(lab, "load", before=True)
    lab.park = lambda own=lab.park: (parked.append(len(lab.calls)), own())
    lab.run()
    assert parked[0] == 2


def test_a_stop_during_a_call_does_not_outlast_its_answer(bench):
    lab = bench()

    def person(call):
        lab.orders.withdraw()
        lab.careful(call)
        lab.hand_in_deck = False
        lab.orders.go(call)

    lab.run(person)
    assert not any(call.problems for call in lab.calls)


def test_one_queue_follows_an_order_through_its_stages_and_its_new_plans(bench):
    lab, seen = bench(truth={"R1": "d . . ."}), []
    watching = OrderQueue(lab.status().journal, _now=lab._now)

    def person(call):
        assert watching.status() == lab.orders.status()
        seen.append(watching.outlook(1))
        assert seen[-1] == lab.orders.outlook(1)
        return lab.careful(call)

    lab.run(person)
    assert (seen[0].done, len(seen[0].to_go), set(seen[0].arrivals.values())) == (frozenset(), 4, {"a", "c"})
    assert 0 < seen[0].stage_seconds < seen[0].arm_seconds
    assert (seen[-1].to_go, seen[-1].arrivals, seen[-1].done) == (frozenset(), {}, {("OUT", 0), ("OUT", 2), ("OUT", 3)})
    assert watching.status()[0].state == "done"
    watching.outlook(1)
    lab.orders.add(lab.order({"OUT": lab.racks()["OUT"]}, Pull(["a"], into="NEW")))
    lab.run()
    assert watching.outlook(1) == seen[-1]


def test_the_time_left_shrinks_within_a_stage(bench):
    lab, left = bench(), []
    lab.run_orders(on_progress=lambda progress: left.append(lab.orders.status()[0].seconds_left))
    assert left == sorted(left, reverse=True)
    assert len(set(left)) > 3


def test_an_order_takes_any_place_in_the_queue(bench):
    lab = bench()
    queue = lab.orders
    for label in "bdf":
        queue.add(lab.order(RECORDS, Pull([label], into="OUT")), key=label)
    queue.pause(2)
    queue.cancel(3)
    for order, place, expected in ((4, 1, [4, 1, 2]), (4, 2, [1, 4, 2]), (1, 99, [4, 2, 1])):
        queue.move(order, place)
        assert [status.id for status in queue.status() if status.state != "cancelled"] == expected
    for order, place, cause in ((3, 1, "not in the queue"), (1, 0, "the place"), (9, 1, "no order")):
        with pytest.raises(BadInput, match=cause):
            queue.move(order, place)
    assert queue.keys()["d"] == 3


def test_the_command_cancel_takes_back_a_word_too_and_makes_no_store(bench, monkeypatch):
    lab = bench()
    monkeypatch.setattr("mblr_ros.cli.cancel.connect", lambda _: nullcontext(lab))
    lab.load = lambda *given, own=lab.load: (len(lab.calls) > 1 or main(["cancel"]), own(*given))[1]
    lab.run()
    assert lab.calls[1].problems == ("the robot was stopped before it began",)
    with Lab(RECORDS) as lab:
        assert main(["cancel"]) == 0
        assert [path.name for path in Path(lab.status().journal).parent.iterdir()] == ["journal.jsonl"]


def test_an_order_that_is_read_says_how_and_which_tubes_are_missing(tmp_path):
    files = {
        "R0.csv": "A1,a\nB2,b",
        "R1.csv": "A1,c\nB2,d",
        "R2.csv": "Position;Barcode\nA1;e\nB2;f",
        "list.csv": "a\nx",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    *records, listed = (tmp_path / name for name in files)
    workcell = robot_with().workcell
    options = ReadOptions(formats=("traxcer", "guess"))  # none fits that format, which a guess then makes no error
    order = read_order(
        records, listed, workcell, goal_options=GoalOptions(into="OUT", skip_missing=True), options=options
    )
    labels = {path.name: [line["label"] for line in own.lines] for path, own in order.previews.items()}
    assert labels == {"list.csv": ["a", "x"], "R0.csv": ["a", "b"], "R2.csv": ["e", "f"]}
    assert (order.tubes, [name for name, _ in order.missing]) == (2, ["x"])
    assert len(read_order(records, None, workcell, goal_options=GoalOptions(consolidate=True)).previews) == 2


def test_the_time_left_keeps_a_wait_for_cooling(bench):
    lab = bench()
    order = lab.orders._store.load(1)
    order.outline = replace(order.outline, stages=(Stage({}, seconds=60.0),))
    assert summary_of(order).seconds_left == 60


@pytest.mark.parametrize("any_order", [True, False])
def test_a_stage_lets_the_heads_choose_the_cells_only_where_any_will_do(bench, monkeypatch, any_order):
    """The choice is made to be the reverse of the plan's, so that it shows."""
    monkeypatch.setattr("mblr_ros.orders.gathering.under_the_heads", lambda *given: given[3][::-1])
    lab = bench(Pull(list("abcd"), into="OUT", any_order=any_order))
    lab.run_orders()
    assert lab.racks()["OUT"] == tuple("dcba" if any_order else "abcd")
    assert set(report_of(lab).counts) == {"moved"}
    assert set(lab.puts.values()) == {1}


def test_a_tube_that_a_later_stage_moves_on_keeps_its_cell(bench):
    order = bench(Pull(list("abcd"), into="OUT", any_order=True)).orders._store.load(1)
    (stage,) = order.stages_left
    order.outline = replace(order.outline, stages=(stage, replace(stage, moves=stage.moves[:1])))
    assert _open_moves(order, stage) == [list(stage.moves[1:])]
