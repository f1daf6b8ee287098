"""What the journal keeps of a job's goal and its racks, and how it reads the goal files that a release left in it."""

import base64
import json

import pytest
from support.direct import DirectWorkcell, deck_robot, robot_of

from mblr_ros import Arrange, Layout, Pick, Rack, Sort
from mblr_ros.execution.events import Accepted, RawGoalFile
from mblr_ros.execution.job import Job, JobState
from mblr_ros.execution.records import event_from, record_of
from mblr_ros.runtime.faults import Code

LINE = Layout.lattice((2,))
RELEASED = {
    "event": "accepted",
    "time": "2026-12-21T16:00:00+00:00",
    "shape": [2],
    "goal": None,
    "keep": [],
    "free": [],
}


def request(text="", **flags):
    return {"file": text and "goal.csv", "content": base64.b64encode(text.encode()).decode(), "flags": flags}


@pytest.fixture
def workcell(tmp_path):
    return DirectWorkcell(tmp_path, ["2", "1"], robot_of("triple_vacuum", (2,)))


@pytest.mark.parametrize(
    "goal",
    [Sort(keep={1}), Sort(leave_unread=True), Arrange(("a", None), free={1}, skipped=("b",)), Pick({"a": "A2"})],
)
def test_a_job_is_read_as_it_was_written(goal):
    accepted = Accepted(Job("id", goal, LINE.with_racks({"": "RK1"})))
    assert event_from(json.loads(json.dumps(record_of(accepted, LINE)))) == accepted


def test_a_plain_job_has_no_keys_for_what_it_lacks():
    record = record_of(Accepted(Job("id", Arrange(("a", None)), LINE)), LINE)
    assert set(record) == {"event", "id", "shape", "goal", "keep", "free"}


@pytest.mark.parametrize(
    ("keys", "kind"),
    [
        ({}, Sort),
        ({"free": [1]}, Arrange),
        ({"request": request(unread="keep")}, Sort),
        ({"request": request(consolidate=True)}, RawGoalFile),
        ({"request": request("A1,a")}, RawGoalFile),
    ],
)
def test_a_releases_record_means_natural_order_only_if_it_asks_for_nothing_else(keys, kind):
    assert type(event_from(RELEASED | keys).job.goal) is kind


def test_a_goal_file_that_a_release_left_unread_is_read_when_its_job_is_resumed(workcell):
    workcell.journal.write(RELEASED | {"request": request("source,destination\nA1,A2\nA2,A1")})
    workcell.restart()
    assert workcell.rearrange(resume=True).fault is None
    assert workcell.world.labels == ["1", "2"]


def test_a_resumed_job_keeps_its_id_and_its_racks(tmp_path):
    workcell = DirectWorkcell(tmp_path, ["2", "1", *[None] * 4], deck_robot("twins"))
    workcell.cancel_after(1, id="first", racks={"D": Rack("RK1")})
    workcell.restart()
    assert workcell.runner.job.unfinished.layout.barcodes == {"D": "RK1"}
    assert workcell.rearrange(resume=True, id="second").job == "first"


def test_finishing_never_begins_a_job(workcell):
    fault = workcell.rearrange(resume=True, only_resume=True).fault
    assert fault.code == Code.BAD_INPUT
    assert workcell.records() == []


def test_the_news_of_a_job_has_its_id_once_the_journal_has_it(workcell):
    workcell.jobs.on_progress = (news := []).append
    workcell.rearrange(id="own")
    states = [(progress.job, progress.state) for progress in news]
    running = (JobState.LOOKING, JobState.PLANNING, JobState.EXECUTING)
    assert list(dict.fromkeys(states)) == [("", JobState.LOOKING), *(("own", state) for state in running)]
