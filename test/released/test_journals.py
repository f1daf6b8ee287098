"""Journals that a kill cut off are resumed to the end that their goal asks for.

Beside each journal lies a YAML file with what the release's fake hardware showed at the kill (`lattice` and `held`).
Where the release resumed it too, the file has the `end` that it reached and the `report` that it then made.
"""

import json
import shutil
from contextlib import ExitStack, contextmanager

import pytest
from mblr_ros.action import ExecutePlan
from mblr_ros.msg import FakeState, LatticeArrangement, PickNSwap, PickNSwapPlan
from mblr_ros.srv import Restock
from rclpy.qos import DurabilityPolicy, QoSProfile
from released.facts import HERE, assert_kept, read, said
from released.nodes import Nodes, call, own_node
from support.ros import PATIENCE, mblr

from mblr_ros import Client


class Journal:
    def __init__(self, path):
        self.path, self.then = path, read(path.with_suffix(".yaml"))
        self.config = path.parents[1] / "cells" / self.then.get("config", "dual_robotiq.yaml")
        self.workcell = (self.config, "x".join(map(str, self.then["shape"])))


JOURNALS = sorted(map(Journal, HERE.glob("*/journal/*.jsonl")), key=lambda journal: (journal.workcell, journal.path))


class FakeWorkcell:
    """The fake hardware and the planner, which outlive the executor of each journal."""

    def __init__(self, ros, nodes, config, shape):
        self._ros, self._nodes, self.namespace = ros, nodes, nodes.namespace
        cell = {"config": str(config), "shape": shape}
        self._drivers = cell | {"driver_namespace": f"{nodes.namespace}/fake"}
        nodes.start("fake_hardware", **self._drivers, speed=50.0)
        nodes.start("planner", **cell, time_limit=0.05)
        self._states = []
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        ros.create_subscription(FakeState, f"{nodes.namespace}/fake/state", self._states.append, latched)

    @contextmanager
    def executor_on(self, journal):
        parameters = {"journal": str(journal), "speed_scale": 1.0, "allow_unmeasured": True}
        executor = self._nodes.start("executor", **self._drivers, **parameters)
        try:
            self._nodes.await_all(self._ros, ["fake_hardware", "planner", "executor"])
            with Client(self.namespace, PATIENCE) as client:
                yield client
        finally:
            self._nodes.stop(self._ros, executor, "executor")

    def truth(self):
        """The first state to arrive may be from before this call."""
        heard = len(self._states)
        self._nodes.until(lambda: len(self._states) > heard + 1, "the fake's state")
        return self._states[-1]

    def put_as_at_the_kill(self, then, folder):
        """The fake cannot be stocked with loaded heads, so it does what the journal's job did, and stops there."""
        if not any(then["held"]):
            return self._restock(then["lattice"])
        self._restock(then["start"])
        plan = PickNSwapPlan(
            start=LatticeArrangement(shape=then["shape"], labels=then["start"]),
            goal=LatticeArrangement(shape=then["shape"], labels=then["goal"]),
            free=then["free"],
            operations=[PickNSwap(cell=cell, put=put, take=take) for cell, put, take in then["operations"]],
        )
        with self.executor_on(folder / "loading.jsonl") as client:
            client.inject_fault("trajectory_abort", after=then["grasp_events"])
            result = client.execute(plan)
        assert result.error_code == ExecutePlan.Result.ARM_FAULT, result.error_message
        assert result.held == then["held"]

    def _restock(self, labels):
        answer = call(self._ros, Restock, f"{self.namespace}/fake/restock", labels=labels)
        assert answer.success, answer.message


@pytest.fixture(scope="module")
def workcell_of(tmp_path_factory):
    """Gives a journal's workcell. One runs at a time, and journals that follow each other share it."""
    running = {}

    def workcell_of(journal):
        if journal.workcell not in running:
            running.clear()
            stack.close()
            nodes = stack.enter_context(Nodes(tmp_path_factory.mktemp("nodes")))
            running[journal.workcell] = FakeWorkcell(ros, nodes, *journal.workcell)
        return running[journal.workcell]

    with own_node() as ros, ExitStack() as stack:
        yield workcell_of


def assert_opened_as_it_was_left(client, then):
    status = client.status()
    assert status.heads == then["heads"]
    assert status.held == then["held"]
    assert list(status.unknown) == []
    account = client.check_heads()
    assert account.error_code == 0, account.error_message
    assert account.unfinished
    assert account.held == then["held"]
    if "goal" in then:  # otherwise the goal's file is still unread
        assert account.lattice.labels == then["lattice"]
        assert account.goal.labels == then["goal"]
        assert list(account.keep) == then["keep"]
        assert list(account.free) == then["free"]


def finish(client, then):
    if then.get("resumed_by") == "mblr run":
        done = mblr("run", "--namespace", client.namespace)
        assert done.returncode == 0, done.stderr
        assert "The camera sees the goal." in done.stdout
    else:
        result = client.rearrange(resume=True)
        assert result.error_code == 0, result.error_message
        assert result.verified
    assert not client.check_heads().unfinished


def wanted_labels(then):
    if "end" in then:
        return dict(enumerate(then["end"]))
    return {cell: label for cell, label in enumerate(then["goal"]) if cell not in then["free"]}


@pytest.mark.slow
@pytest.mark.parametrize("journal", JOURNALS, ids=lambda journal: f"{journal.path.parts[-3]}-{journal.path.stem}")
def test_a_journal_that_was_cut_off_resumes_to_its_goal(journal, workcell_of, tmp_path, capsys):
    then, workcell = journal.then, workcell_of(journal)
    workcell.put_as_at_the_kill(then, tmp_path)
    copy = tmp_path / journal.path.name
    shutil.copy(journal.path, copy)
    with workcell.executor_on(copy) as client:
        assert_opened_as_it_was_left(client, then)
        finish(client, then)

    truth, wanted = workcell.truth(), wanted_labels(then)
    assert {cell: truth.labels[cell] for cell in wanted} == wanted
    assert not any(truth.held)
    assert truth.violations == []
    assert copy.read_bytes().startswith(journal.path.read_bytes())
    if "report" in then:
        said(capsys, "report", copy, *then["report_flags"].split(), "-o", tmp_path / "report.json")
        lines = json.loads((tmp_path / "report.json").read_text())["objects"]
        assert_kept([[line[column] for column in then["report_columns"]] for line in lines], then["report"])
