"""The nodes on fake hardware, as another ROS program finds them, and the journal.

graph.yaml, parameters.yaml and the files in journal/ came from the release, commit 8b2c5f4, and must not be
regenerated.
"""

import importlib
import json
import shutil
import subprocess
import sys
import threading
from contextlib import contextmanager, suppress

import pytest
import rclpy
from mblr_ros.action import ExecutePlan, Rearrange
from mblr_ros.msg import LatticeArrangement, PickNSwap, PickNSwapPlan, Status
from mblr_ros.srv import GetAccount, PlanRearrangement
from rcl_interfaces.srv import DescribeParameters, GetParameters, ListParameters, SetParameters
from rclpy.action import ActionClient, get_action_server_names_and_types_by_node
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter, parameter_value_to_python
from rclpy.signals import SignalHandlerOptions
from released.facts import HERE, released
from support.ros import PATIENCE, SCRAMBLED, SHAPE, SORTED, Command, fresh_namespace, isolate, until

from mblr_ros import BadInput, Client

pytestmark = pytest.mark.slow

GRAPH, PARAMETERS, JOURNAL = released("graph.yaml"), released("parameters.yaml"), released("journal/meaning.yaml")
NODES = ["planner", "executor", "fake_hardware", "markers"]


@pytest.fixture(scope="module")
def ros():
    """A node of the test's own."""
    context = rclpy.Context()
    rclpy.init(args=[], context=context, domain_id=isolate(), signal_handler_options=SignalHandlerOptions.NO)
    node, executor = rclpy.create_node("released", context=context), SingleThreadedExecutor(context=context)
    executor.add_node(node)
    over = threading.Event()

    def spin():
        while not over.is_set():
            executor.spin_once(timeout_sec=0.1)

    thread = threading.Thread(target=spin, daemon=True)
    thread.start()
    yield node
    over.set()
    thread.join()
    executor.shutdown()
    node.destroy_node()
    context.shutdown()


@pytest.fixture(scope="module")
def up(tmp_path_factory):
    """The namespace of a running `mblr up`."""
    folder, namespace = tmp_path_factory.mktemp("up"), fresh_namespace()
    (folder / "start.json").write_text(json.dumps({"shape": SHAPE, "start": SCRAMBLED}))
    flags = ["--start", "start.json", "--speed", 50, "--time-limit", 0.05, "--no-auto-execute"]
    with Command(folder, "up", "--namespace", namespace, *flags) as command:
        command.await_output("is up")
        yield namespace


class Nodes:
    """Nodes started with `python -m`, in a namespace of their own."""

    def __init__(self, folder):
        isolate()
        self.folder, self.namespace, self._processes = folder, fresh_namespace(), []

    def start(self, node, **parameters):
        command = [sys.executable, "-m", f"mblr_ros.nodes.{node}", "--ros-args", "-r", f"__ns:={self.namespace}"]
        for name, value in parameters.items():
            command += ["-p", f"{name}:={json.dumps(value)}"]
        with (self.folder / "nodes.log").open("a") as log:
            self._processes.append(subprocess.Popen(command, cwd=self.folder, stdout=log, stderr=log))
        return self._processes[-1]

    def until(self, condition, what):
        """Gives up at once if a node has failed."""
        until(lambda: any(process.poll() for process in self._processes) or condition(), what)
        assert not any(process.poll() for process in self._processes), "a node has failed"

    def await_all(self, ros, names):
        wanted = {(name, self.namespace) for name in names}
        self.until(lambda: wanted <= set(ros.get_node_names_and_namespaces()), f"the nodes {names}")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        try:
            for process in self._processes:
                process.terminate()
            for process in self._processes:
                process.wait(PATIENCE)
        finally:
            for process in self._processes:
                process.kill()
            print((self.folder / "nodes.log").read_text())


@pytest.fixture(scope="module")
def bare(ros, tmp_path_factory):
    """The namespace of nodes that were given no parameter, as `mblr up` overrides many defaults."""
    with Nodes(tmp_path_factory.mktemp("bare")) as nodes:
        for node in NODES:
            nodes.start(node)
        nodes.await_all(ros, NODES)
        yield nodes.namespace


def call(ros, kind, name, **fields):
    client = ros.create_client(kind, name)
    until(client.service_is_ready, name)
    future = client.call_async(kind.Request(**fields))
    until(future.done, f"the answer of {name}")
    return future.result()


def parameters_of(ros, node):
    names = call(ros, ListParameters, f"{node}/list_parameters").result.names
    values = call(ros, GetParameters, f"{node}/get_parameters", names=names).values
    descriptors = call(ros, DescribeParameters, f"{node}/describe_parameters", names=names).descriptors
    return {
        name: {
            "type": Parameter.Type(value.type).name.lower(),
            "default": parameter_value_to_python(value),
            "fixed": descriptor.read_only,
        }
        for name, value, descriptor in zip(names, values, descriptors, strict=True)
    }


def offered(ros, namespace, node):
    """A node's ends in the graph, in the form of graph.yaml."""
    if (node, namespace) not in ros.get_node_names_and_namespaces():
        return {}

    def topics(names, ends_of):
        return [
            f"{name} {end.topic_type} {end.qos_profile.reliability.name} {end.qos_profile.durability.name}"
            for name, _ in names
            for end in ends_of(name)
            if (end.node_name, end.node_namespace) == (node, namespace)
        ]

    def served(names):
        return [f"{name} {kind}" for name, kinds in names for kind in kinds]

    ends = {
        "publishes": topics(
            ros.get_publisher_names_and_types_by_node(node, namespace), ros.get_publishers_info_by_topic
        ),
        "hears": topics(
            ros.get_subscriber_names_and_types_by_node(node, namespace), ros.get_subscriptions_info_by_topic
        ),
        "services": served(ros.get_service_names_and_types_by_node(node, namespace)),
        "actions": served(get_action_server_names_and_types_by_node(ros, node, namespace)),
    }
    return {role: sorted(line.removeprefix(f"{namespace}/") for line in lines) for role, lines in ends.items()}


def type_named(name):
    package, kind, base = name.split("/")
    return getattr(importlib.import_module(f"{package}.{kind}"), base)


def assert_none_stay(missing):
    """Discovery takes a while. If something never appears, the failure names it."""
    with suppress(AssertionError):
        until(lambda: not missing())
    assert missing() == []


def test_each_node_keeps_its_name_topics_services_and_actions(ros, up):
    def missing():
        now = {node: offered(ros, up, node) for node in GRAPH}
        ends = ((node, role, line) for node in GRAPH for role, lines in GRAPH[node].items() for line in lines)
        return [(node, role, line) for node, role, line in ends if line not in now[node].get(role, ())]

    assert_none_stay(missing)


def test_a_client_with_the_default_qos_matches_every_service_and_action(ros, up):
    """The graph does not tell a service's QoS, but a client is ready only once its own has matched."""
    ready = {}
    for node in GRAPH.values():
        for name, kind in map(str.split, node.get("services", ())):
            ready[name] = ros.create_client(type_named(kind), f"{up}/{name}").service_is_ready
        for name, kind in map(str.split, node.get("actions", ())):
            ready[name] = ActionClient(ros, type_named(kind), f"{up}/{name}").server_is_ready
    assert_none_stay(lambda: [name for name, is_ready in ready.items() if not is_ready()])


@pytest.mark.parametrize("node", NODES)
def test_the_nodes_of_mblr_up_have_their_parameters(ros, up, node):
    now, then = parameters_of(ros, f"{up}/{node}"), PARAMETERS["defaults"][node]
    assert {name: now.get(name, {}).get("type") for name in then} == {name: then[name]["type"] for name in then}


def test_the_client_returns_the_released_types(up):
    with Client(up, PATIENCE) as client:
        assert client.namespace == up
        assert isinstance(client.status(), Status)
        assert isinstance(client.arrangement(), LatticeArrangement)
        assert isinstance(client.check_heads(), GetAccount.Response)
        planned = client.plan()
        assert isinstance(planned, PlanRearrangement.Response)
        assert (planned.error_code, planned.plan.goal.labels) == (0, SORTED)
        for result in (client.execute(planned.plan), client.park()):
            assert isinstance(result, ExecutePlan.Result)
            assert result.error_code == 0, result.error_message
        feedback = []
        result = client.rearrange([*SORTED[1::-1], *SORTED[2:]], on_feedback=feedback.append)
        assert isinstance(result, Rearrange.Result)
        assert (result.error_code, result.verified) == (0, True), result.error_message
        assert {type(message) for message in feedback} == {Rearrange.Feedback}
        assert client.cancel() is False
        with pytest.raises(BadInput):
            client.declare("no such head", None)


@pytest.mark.parametrize("node", NODES)
def test_a_node_started_as_a_module_has_the_released_defaults(ros, bare, node):
    now = parameters_of(ros, f"{bare}/{node}")
    for name, then in PARAMETERS["defaults"][node].items():
        assert name in now
        assert (now[name]["type"], now[name]["default"]) == (then["type"], then["default"]), name
        assert then["fixed"] or not now[name]["fixed"], f"{name} could be changed"


@pytest.mark.parametrize(("node", "name", "value"), PARAMETERS["accepted"])
def test_a_parameter_takes_a_value_that_it_took(ros, bare, node, name, value):
    default = PARAMETERS["defaults"][node][name]["default"]
    there_and_back = [Parameter(name, value=each).to_parameter_msg() for each in (value, default)]
    results = call(ros, SetParameters, f"{bare}/{node}/set_parameters", parameters=there_and_back).results
    assert [result.reason for result in results if not result.successful] == []


@contextmanager
def journal_cell(folder):
    """The stored journal's cell as its last job found it, and a function that starts an executor on a journal."""
    (folder / "start.json").write_text(json.dumps({"shape": JOURNAL["shape"], "start": JOURNAL["start"]}))
    with Nodes(folder) as nodes:
        cell = {"config": str(HERE / "cells" / "dual_robotiq.yaml"), "shape": "x".join(map(str, JOURNAL["shape"]))}
        drivers = cell | {"driver_namespace": f"{nodes.namespace}/fake"}
        nodes.start("fake_hardware", **drivers, start="start.json", speed=50.0)
        nodes.start("planner", **cell, time_limit=0.05)

        def start_executor(journal):
            return nodes.start("executor", **drivers, journal=str(journal), speed_scale=1.0, allow_unmeasured=True)

        yield nodes, start_executor


def load_the_heads(client):
    """The fake starts with empty heads, so do what the journal's job did, and stop where it was cut off."""
    shape, operations = JOURNAL["shape"], JOURNAL["operations"]
    plan = PickNSwapPlan(
        start=LatticeArrangement(shape=shape, labels=JOURNAL["start"]),
        goal=LatticeArrangement(shape=shape, labels=JOURNAL["goal"]),
        free=JOURNAL["free"],
        operations=[PickNSwap(cell=cell, put=put, take=take) for cell, put, take in operations],
    )
    client.inject_fault("trajectory_abort", after=JOURNAL["grasp_events"])
    result = client.execute(plan)
    assert (result.error_code, result.held) == (ExecutePlan.Result.ARM_FAULT, JOURNAL["held"]), result.error_message


def test_a_journal_that_a_kill_cut_off_tells_what_is_held_and_its_job_is_finished(ros, tmp_path):
    journal = shutil.copy(HERE / "journal" / "killed.jsonl", tmp_path)
    with journal_cell(tmp_path) as (nodes, start_executor):
        first = start_executor(tmp_path / "first.jsonl")
        nodes.await_all(ros, ["fake_hardware", "planner", "executor"])
        with Client(nodes.namespace, PATIENCE) as client:
            load_the_heads(client)
            instance = client.status().instance
        first.terminate()
        first.wait(PATIENCE)

        start_executor(journal)
        heard = []
        ros.create_subscription(Status, f"{nodes.namespace}/status", heard.append, 10)
        nodes.until(lambda: heard and heard[-1].instance != instance, "the executor to open the journal")
        assert (heard[-1].heads, heard[-1].held, list(heard[-1].unknown)) == (JOURNAL["heads"], JOURNAL["held"], [])

        with Client(nodes.namespace, PATIENCE) as client:
            account = client.check_heads()
            assert (account.error_code, account.unfinished) == (0, True), account.error_message
            assert (account.held, account.lattice.labels) == (JOURNAL["held"], JOURNAL["lattice"])
            assert account.goal.labels == JOURNAL["goal"]
            assert (list(account.keep), list(account.free)) == (JOURNAL["keep"], JOURNAL["free"])

            result = client.rearrange(resume=True)
            assert (result.error_code, result.verified, result.held) == (0, True, ["", ""]), result.error_message
            wanted = {cell: label for cell, label in enumerate(JOURNAL["goal"]) if cell not in JOURNAL["free"]}
            nodes.until(lambda: wanted.items() <= set(enumerate(client.arrangement().labels)), "the camera to see it")
    assert (tmp_path / "killed.jsonl").read_bytes().startswith((HERE / "journal" / "killed.jsonl").read_bytes())
