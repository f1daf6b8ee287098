"""The state at moments that pass too quickly to be caught on a running bench."""

from dataclasses import replace

import pytest

from mblr_ros import Call, Code, Fault, Layout, OrderStatus, Outlook, Site, SiteStatus, Snapshot, Status
from mblr_ros.console.describing import Checks, InHand, Queue, Scene
from mblr_ros.orders.calls import Change

LAYOUT = Layout.deck([Site("S1", 1, 2), Site("S2", 1, 2)])
RACKS = (SiteStatus("S1", "R0", False, ""), SiteStatus("S2", "", True, ""))
ORDER = OrderStatus("pull", "Ann", 4, 1, 2, 1, 2, 100.0, (), (), 7, "running", "", None)
OUTLOOK = Outlook({}, frozenset(), frozenset(), 10.0, 30.0)
OWN_JOB, DROP = "order-7-ab", Fault(Code.OBJECT_DROPPED, "it fell")
CLEAR = "Keep clear of the deck."


def state(phase="idle", call=None, order=ORDER, strays=(), slowness=1.0, others=(), **status):
    own = replace(Status(phase, False, 0, 0, ("one",), (None,), (), None, racks=RACKS), **status)
    snapshot = Snapshot(own, ("a", None, None, None), frozenset(), ("a",), strays, ())
    queue = Queue((*filter(None, [order]), *others), order and InHand(order, OUTLOOK), call)
    return Scene(LAYOUT, snapshot, queue, Checks(), "", slowness, 0.0).state()


def call(*changes, **fields):
    return Call("id", 7, "", tuple(Change(*change) for change in changes), **fields)


@pytest.mark.parametrize(
    ("make", "phase", "headline"),
    [
        (lambda: state("running", job=OWN_JOB), "working", "The robot is moving tubes."),
        (lambda: state("running", call(), job=OWN_JOB), "working", "The robot is moving tubes."),
        (lambda: state("running", order=None), "working", "The arm is moving to its rest."),
        (lambda: state("running", job="x", pause_requested=True), "working", f"The robot is about to pause. {CLEAR}"),
        (lambda: state("idle", job=OWN_JOB), "working", f"The robot is planning its moves. {CLEAR}"),
        (lambda: state(), "working", f"The robot is checking the racks. {CLEAR}"),
        (lambda: state("stopped", order=None, job=OWN_JOB), "working", f"The robot is checking the racks. {CLEAR}"),
        (lambda: state(call=call()), "exchange", "The robot waits for your word."),
        (lambda: state(call=call(("S1", "R0"))), "exchange", "Please take off 1 rack."),
        (lambda: state(call=call(("S2", "", "", True), scan=("R0",))), "exchange", "Please scan 1 rack again."),
        (
            lambda: state(order=None, others=[replace(ORDER, state="cancelled", ended="then")]),
            "ready",
            "The robot is ready.",
        ),
    ],
)
def test_the_sentence(make, phase, headline):
    given = make()
    assert (given.phase, given.headline) == (phase, headline)
    assert bool(given.call) == (phase == "exchange")


def test_the_line_below_it_names_the_order_only_while_that_is_in_hand():
    assert state().detail == "Order 7, “pull”: stage 2 of 2"
    assert state(order=replace(ORDER, stages_done=2)).detail == "Order 7, “pull”"
    assert state("running", job="other").detail == ""
    assert state(order=None, others=[replace(ORDER, state="paused")]).detail == "1 order on hold."


def test_a_vacant_site_has_no_marks():
    assert [rack.marks for rack in state().racks] == ["o.", ""]


def test_a_grip_that_is_under_way_is_no_doubt():
    assert not state("running", unknown=(0,)).grippers[0].is_unknown
    assert state("stopped", unknown=(0,)).grippers[0].is_unknown


def test_the_times_of_the_order_in_hand_follow_the_arms_pace():
    slow = state("running", slowness=10, others=[replace(ORDER, id=8)])
    assert (slow.progress.seconds_left, slow.progress.seconds_to_call) == (370, 100)
    assert [order.seconds_left for order in slow.orders] == [370, 100]


def test_a_stray_scan_is_a_wrong_rack_only_while_a_person_is_at_the_deck():
    assert state(strays=("R9",)).wrong_racks == ()
    assert state("stopped", job="other", strays=("R9",)).wrong_racks == ("R9",)


def test_the_trouble_has_the_latest_code_and_none_where_nothing_has_stopped():
    assert state(call=call()).trouble is None
    unscanned = state(call=call(problems=("not scanned",)), fault=DROP)
    assert (unscanned.phase, unscanned.trouble.code, unscanned.trouble.advice) == ("exchange", None, "")
    again = state("stopped", call(problems=("it is silent [GRIPPER_FAULT]",)), job=OWN_JOB, fault=DROP)
    assert again.trouble.code == "GRIPPER_FAULT"
    assert again.trouble.advice.startswith("Check its cable")
    unexplained = state("stopped", job="other").trouble
    assert (unexplained.code, unexplained.causes) == ("LINK_LOST", ())


def test_a_job_of_no_order_tells_the_racks_doubts_unless_a_stray_casts_them():
    stopped = {"job": "other", "fault": DROP, "racks": (RACKS[0]._replace(doubt="scan it"), RACKS[1])}
    assert state("stopped", **stopped).trouble.causes == ("It fell.", "Scan it.")
    assert state("stopped", strays=("R9",), **stopped).trouble.causes == ("It fell.",)


def test_the_positions_are_found_by_site_or_by_rack_and_not_in_a_barcode():
    problem = "'S2:A2' is not in R0:A1 or S2:A1, nor in :A2"
    assert state(call=call(problems=(problem,))).trouble.positions == ("S1:A1", "S2:A1")


def test_a_doubt_of_a_rack_is_told_once_and_with_that_rack():
    racks = (RACKS[0]._replace(doubt="'R0' is turned"), RACKS[1])
    asked = call(("S2", "", "R0"), scan=("R0",))
    assert [task.doubt for task in state(call=asked, racks=racks).call.tasks] == ["'R0' is turned.", ""]
    assert not state(call=replace(asked, problems=("'R0' is turned",)), racks=racks).call.tasks[0].doubt
