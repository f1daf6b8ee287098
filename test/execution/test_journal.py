import errno
import io
import math
import os
import re
from dataclasses import replace
from pathlib import Path

import pytest

from mblr_ros import Arrange, Held, Sort
from mblr_ros.execution.events import Accepted, Overtaken
from mblr_ros.execution.inventory import GraspEvent, InventoryTracker
from mblr_ros.execution.job import Job
from mblr_ros.execution.job_book import JobBook
from mblr_ros.execution.journal import Journal, _lines_backward, read_journal, read_journal_backward
from mblr_ros.execution.outcomes import job_records
from mblr_ros.model.layout import Layout
from mblr_ros.perception.view import View
from mblr_ros.runtime.faults import Code, Fault

HEADS = ["left", "right"]
JOB = Job("id", Sort(), Layout.lattice((3,)))
LABEL = 'a\n"=\u2028é'

# Journals of format 1 must open in every later release.
FORMAT_1 = """\
{"journal": "mblr", "format": 1}
{"event": "job", "time": "2026-12-21T16:00:00.000+00:00", "held": {"left": null, "right": "x"}, \
"shape": [3], "labels": ["b", "a", null], "unread": [], "goal": ["a", "b", "x"], "keep": [], "free": [], \
"report": ""}
{"event": "gripping", "time": "2026-12-21T16:00:01.000+00:00", "head": "left", "label": "b", "cell": 0, \
"cell_name": "A1", "report": "k"}
{"event": "gripped", "time": "2026-12-21T16:00:01.300+00:00", "head": "left", "label": "b", "cell": 0, \
"cell_name": "A1"}
{"event": "releasing", "time": "2026-12-21T16:00:02.000+00:00", "head": "right", "label": "x", "cell": 0, \
"cell_name": "A1"}
"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / "journal.jsonl"


def opened(path, heads=HEADS):
    journal = Journal(path)
    try:
        return InventoryTracker(journal, heads, Layout.lattice((3,))), journal
    except Fault:
        journal.close()
        raise


def state(tracker):
    return list(tracker.held), dict(tracker.pending)


def test_format_1_opens(path):
    path.write_text(FORMAT_1)
    tracker, _ = opened(path)
    assert state(tracker) == (["b", "x"], {1: GraspEvent(1, 0, "x", False)})
    assert tracker.jobs.unfinished.goal == Arrange(("a", "b", "x"))
    tracker.finish(1, True)
    assert (tracker.report, tracker.lattice) == ("k", View(("x", "a", None)))


def test_a_journal_cut_at_any_byte_gives_the_last_whole_record_and_can_be_continued(path):
    tracker, journal = opened(path)
    states = {0: state(tracker)}
    for step in (
        lambda: tracker.begin_plan(View((LABEL, "b", None)), JOB),
        lambda: tracker.begin(GraspEvent(1, 0, LABEL, True)),
        lambda: tracker.finish(1, True),
        lambda: tracker.begin(GraspEvent(1, 2, LABEL, False)),
        lambda: tracker.finish(1, True),
    ):
        step()
        states[path.stat().st_size - 1] = state(tracker)
    journal.close()
    whole = path.read_bytes()
    for size in (*range(0, len(whole) + 1, 3), *states):
        path.write_bytes(whole[:size])
        tracker, journal = opened(path)
        assert state(tracker) == states[max(end for end in states if end <= size)]
        tracker.declare(0, "later")
        journal.close()
        tracker, journal = opened(path)
        assert tracker.held[0] == "later"
        journal.close()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("name,barcode\nA1,007\n", "not a journal"),
        ("precious", "not a journal"),
        ('{"format": 1}\n', "not a journal"),
        ('{"format": 1, "journal": "mblr"}', "not a journal"),
        (FORMAT_1.split('{"event": "releasing"')[0].replace('"right"', '"third"'), "'third'"),
        (FORMAT_1.replace('"right": "x"', '"right": null').replace('"head": "right"', '"head": "third"'), "'third'"),
        ('{"journal": "mblr", "format": 2}\n', "format 2"),
        (FORMAT_1.replace('"gripped"', '"gripped'), "line 4"),
        (FORMAT_1.replace('"gripped"', '"juggled"'), "line 4"),
        (FORMAT_1.replace('"right"', '"third"'), "'third'"),
        (FORMAT_1.replace('"shape"', '"origins": {"right": 3}, "shape"'), "line 2"),
        (FORMAT_1.replace('"cell": 0', '"cell": 3'), "line 3"),
    ],
)
def test_a_file_that_cannot_be_trusted_is_refused_and_left_as_it_is(path, content, cause):
    path.write_text(content)
    with pytest.raises(Fault, match=cause):
        opened(path)
    assert path.read_text() == content


def test_a_journal_that_an_editor_has_saved_still_opens(path):
    path.write_bytes(b"\xef\xbb\xbf" + FORMAT_1.replace("\n", "\r\n").encode() + b"\r\n")
    assert opened(path)[0].held == ("b", "x")


def test_two_executors_cannot_share_a_journal(path):
    first = Journal(path)
    with pytest.raises(Fault, match="in use"):
        Journal(path)
    first.close()
    Journal(path).close()


def test_an_outcome_that_a_full_disk_refused_is_written_before_anything_else(path, monkeypatch):
    tracker, journal = opened(path)
    tracker.begin_plan(View(("a", "b", None)), JOB)
    tracker.begin(GraspEvent(0, 0, "a", True))
    write = os.write

    def half_written(descriptor, data):
        write(descriptor, data[:20])
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as disk:
        disk.setattr(os, "write", half_written)
        tracker.finish(0, True)
        with pytest.raises(Fault, match="No space") as raised:
            tracker.begin(GraspEvent(1, 1, "b", True))
    assert raised.value.code == Code.JOURNAL_FAULT
    assert state(tracker) == (["a", None], {})
    tracker.flush()
    journal.close()
    assert state(opened(path)[0]) == (["a", None], {})


def test_an_intent_never_overtakes_an_outcome_that_is_still_unwritten(path, monkeypatch):
    tracker, journal = opened(path)
    tracker.begin(GraspEvent(0, 0, "a", True))
    with monkeypatch.context() as disk:
        disk.setattr(os, "fsync", full_disk)
        tracker.finish(0, True)
    tracker.begin(GraspEvent(1, 1, "b", True))
    journal.close()
    assert state(opened(path)[0]) == (["a", None], {1: GraspEvent(1, 1, "b", True)})


def full_disk(*_):
    raise OSError(errno.ENOSPC, "No space left on device")


def test_a_journal_that_cannot_be_begun_is_named(path, monkeypatch):
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(Fault, match="cannot be used: No space"):
        Journal(path)


def test_damage_from_before_the_last_job_does_not_matter(path):
    header, records = FORMAT_1.split("\n", 1)
    path.write_text(f"{header}\nnonsense\n{records}")
    assert opened(path)[0].held == ("b", "x")
    path.with_name("other").write_text(f"{FORMAT_1}nonsense\n")
    with pytest.raises(Fault, match="line 6"):
        Journal(path.with_name("other"))


def test_the_lattice_is_not_known_while_a_grasp_event_is_in_doubt(path):
    path.write_text(FORMAT_1)
    tracker, _ = opened(path)
    assert tracker.lattice is None
    tracker.declare(0, None)
    assert tracker.unknown == [1], "that was the other head"


def test_a_finished_job_on_another_shape_leaves_no_result(path):
    tracker, journal = opened(path)
    tracker.begin_plan(View(("a", "b", None)), JOB)
    tracker.end_plan(Code.SUCCESS, "")
    assert tracker.jobs.result.labels == ("a", "b", None)
    journal.close()
    elsewhere = InventoryTracker(Journal(path), HEADS, Layout.lattice((2, 2)))
    assert elsewhere.jobs == JobBook()
    assert elsewhere.lattice is None


def test_a_grasp_that_was_begun_on_another_shape_is_settled_under_that_shapes_names(path):
    path.write_text(FORMAT_1.replace('"x", "cell": 0', '"x", "cell": 2'))
    InventoryTracker(Journal(path), HEADS, Layout.lattice((2, 1))).finish(1, True)
    assert list(read_journal(path))[-1]["cell_name"] == "A3"


@pytest.mark.parametrize(("shape", "kind"), [((3,), "tube"), ((1, 3), "")])
def test_a_held_objects_cell_tells_its_kind_only_among_the_same_cells(path, shape, kind):
    path.write_text(FORMAT_1)
    layout = replace(Layout.lattice(shape), kinds=("tube", "vial", "vial"))
    assert InventoryTracker(Journal(path), HEADS, layout).on_heads[0] == Held("b", kind)


def test_the_age_of_the_arms_last_work_is_recovered(path):
    path.write_text(FORMAT_1)
    assert opened(path)[0].recovered_seconds_ago < math.inf


def test_a_success_whose_end_is_not_known_leaves_no_result(path):
    tracker, _ = opened(path)
    tracker.begin_plan(View(("a", "b", None)), replace(JOB, goal=Arrange(("a", "b", "c"))))
    tracker.note(Overtaken("key", lattice_known=False))
    tracker.end_plan(Code.SUCCESS, "")
    assert tracker.jobs == JobBook()


def test_a_plan_owes_nothing_to_the_one_before_it(path):
    tracker, _ = opened(path)
    tracker.begin_plan(View(("a", "b", None)), JOB)
    tracker.begin_plan(unread := View((None, "b", None), frozenset({0})), JOB)
    assert tracker.lattice == unread


def test_a_report_that_agrees_does_not_make_up_for_a_lost_object(path):
    tracker, _ = opened(path)
    tracker.begin_plan(View(("a", "b", None)), JOB)
    tracker.declare(0, "x")
    tracker.note(Overtaken("key", lattice_known=True))
    assert tracker.lattice is None


@pytest.mark.parametrize("known", [True, False])
def test_a_report_in_mid_job_leaves_the_lattice_known_only_if_it_agreed(path, known):
    tracker, _ = opened(path)
    tracker.begin_plan(View(("a", "b", None)), JOB)
    tracker.note(Overtaken("key", lattice_known=known))
    assert (tracker.lattice is not None) == known


class TestALongJournal:
    @pytest.fixture
    def bytes_read(self, path, monkeypatch):
        """Gives how much has been read of a journal in which 3,000 jobs have succeeded."""
        tracker, journal = opened(path)
        tracker.intend(Accepted(JOB))
        tracker.begin_plan(View(("a", "b", None)), JOB)
        tracker.end_plan(Code.SUCCESS, "")
        journal.close()
        header, job = path.read_text().split("\n", 1)
        path.write_text(f"{header}\n" + "".join(job.replace('"id": "id"', f'"id": "{n}"') for n in range(3000)))
        counted, real_open = [], Path.open

        class Counting(io.FileIO):
            def readinto(self, buffer):
                counted.append(super().readinto(buffer))
                return counted[-1]

        def counting_open(self, mode="r", *more, **others):
            return io.BufferedReader(Counting(self)) if mode == "rb" else real_open(self, mode, *more, **others)

        monkeypatch.setattr(Path, "open", counting_open)
        return lambda: sum(counted) / path.stat().st_size

    def test_is_opened_by_its_end_alone(self, path, bytes_read):
        assert opened(path)[0].jobs.result.labels == ("a", "b", None)
        assert 0 < bytes_read() < 0.1

    @pytest.mark.parametrize(("asked", "job"), [(None, "2999"), ("2990", "2990")])
    def test_gives_a_late_jobs_records_by_its_end_alone(self, path, bytes_read, asked, job):
        checkpoint, ending = job_records(path, asked)
        assert (checkpoint["id"], ending["code"]) == (job, "SUCCESS")
        assert 0 < bytes_read() < 0.1

    def test_and_the_same_for_a_job_that_has_no_plan_yet(self, path, bytes_read):
        opened(path)[0].intend(Accepted(JOB))
        assert job_records(path, JOB.id) == []
        assert bytes_read() < 0.2

    def test_or_for_one_that_follows_jobs_that_were_all_given_up(self, path, bytes_read):
        path.write_text(path.read_text().replace("SUCCESS", "CANCELLED"))
        assert job_records(path)[0]["id"] == "2999"
        assert bytes_read() < 0.1

    def test_or_jobs_without_ids(self, path, bytes_read):
        path.write_text(re.sub('"id": "[0-9]+", ', "", path.read_text()))
        assert len(job_records(path)) == 2
        assert bytes_read() < 0.1

    def test_or_jobs_that_have_neither_an_id_nor_an_end(self, path, bytes_read):
        path.write_text(re.sub('"id": "[0-9]+", ', "", path.read_text()).replace("SUCCESS", "CANCELLED"))
        assert job_records(path)[0]["offset"] > 0.99 * path.stat().st_size

    def test_is_never_in_memory_as_a_whole(self, path, bytes_read):
        class Measuring(io.FileIO):
            def read(self, size):
                assert size < 0.1 * path.stat().st_size
                return super().read(size)

        with Measuring(path) as file:
            assert sum(1 for _ in _lines_backward(file)) == path.read_text().count("\n")


@pytest.mark.parametrize("block", [1, 7, 150, 400])
def test_a_journal_reads_the_same_backward_whatever_the_size_of_a_block(path, monkeypatch, block):
    monkeypatch.setattr("mblr_ros.execution.journal._BLOCK_BYTES", block)
    path.write_text(f'{FORMAT_1}\n??\n{{"event": "doubted"}}\n{{"event": "rel')
    forward, backward = list(read_journal(path)), list(read_journal_backward(path))[::-1]
    assert [record["event"] for record in backward] == [record["event"] for record in forward]
    assert [record["line"] for record in backward if "line" in record] == [7]
    assert all(path.read_bytes()[record["offset"] - 1] == ord("\n") for record in backward)


def test_a_journal_that_is_cut_short_while_it_is_read_backward_ends(path, monkeypatch):
    monkeypatch.setattr("mblr_ros.execution.journal._BLOCK_BYTES", 400)
    path.write_text(FORMAT_1 + " " * 20_000 + '\n{"event": "doubted"}\n' + "x" * 50)
    with path.open("rb", buffering=0) as file:
        file.readline()
        lines = _lines_backward(file)
        next(lines)
        path.write_text(FORMAT_1)
        assert len(list(lines)) == 4
