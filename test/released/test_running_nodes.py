"""The nodes on fake hardware, as another ROS program finds them."""

import importlib
import json
from contextlib import contextmanager, suppress

import pytest
from mblr_ros.action import ExecutePlan, Rearrange
from mblr_ros.msg import LatticeArrangement, Status
from mblr_ros.srv import GetAccount, PlanRearrangement
from rcl_interfaces.srv import DescribeParameters, GetParameters, ListParameters, SetParameters
from rclpy.action import ActionClient, get_action_server_names_and_types_by_node
from rclpy.parameter import Parameter, parameter_value_to_python
from released.facts import HERE, each_entry, each_release
from released.nodes import Nodes, call, own_node
from support.ros import PATIENCE, SCRAMBLED, SHAPE, SORTED, Command, fresh_namespace, until

from mblr_ros import BadInput, Client

pytestmark = pytest.mark.slow

CELLS = HERE / "720d21e" / "cells"
NODES = ["planner", "executor", "fake_hardware", "markers"]


@pytest.fixture(scope="module")
def ros():
    with own_node() as node:
        yield node


@contextmanager
def mblr_up(folder, *flags):
    namespace = fresh_namespace()
    with Command(folder, "up", "--namespace", namespace, "--no-auto-execute", *flags) as command:
        command.await_output("is up")
        yield namespace


@pytest.fixture(scope="class")
def up(tmp_path_factory):
    """The namespace of `mblr up` on a tray."""
    folder = tmp_path_factory.mktemp("up")
    (folder / "start.json").write_text(json.dumps({"shape": SHAPE, "start": SCRAMBLED}))
    with mblr_up(folder, "--start", "start.json", "--speed", 50, "--time-limit", 0.05) as namespace:
        yield namespace


@pytest.fixture(scope="class")
def bare(ros, tmp_path_factory):
    """The namespace of nodes that were given no parameter, as `mblr up` overrides many defaults."""
    with Nodes(tmp_path_factory.mktemp("bare")) as nodes:
        for node in NODES:
            nodes.start(node)
        nodes.start("camera", config=str(CELLS / "every_lattice_key.yaml"))  # it must know its pose
        nodes.await_all(ros, [*NODES, "camera"])
        yield nodes.namespace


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


def assert_offers(ros, namespace, graph):
    def missing():
        now = {node: offered(ros, namespace, node) for node in graph}
        ends = ((node, role, line) for node in graph for role, lines in graph[node].items() for line in lines)
        return [(node, role, line) for node, role, line in ends if line not in now[node].get(role, ())]

    assert_none_stay(missing)


def assert_serves_the_default_qos(ros, namespace, graph):
    """The graph does not tell a service's QoS, but a client is ready only once its own has matched."""
    ready = {}
    for node in graph.values():
        for name, kind in map(str.split, node.get("services", ())):
            ready[name] = ros.create_client(type_named(kind), f"{namespace}/{name}").service_is_ready
        for name, kind in map(str.split, node.get("actions", ())):
            ready[name] = ActionClient(ros, type_named(kind), f"{namespace}/{name}").server_is_ready
    assert_none_stay(lambda: [name for name, is_ready in ready.items() if not is_ready()])


@each_release("graph_of_a_deck.yaml")
def test_the_nodes_of_a_deck_keep_their_topics_services_and_actions(ros, then, tmp_path):
    with mblr_up(tmp_path, "--config", CELLS / "small_deck.yaml") as namespace:
        assert_offers(ros, namespace, then)
        assert_serves_the_default_qos(ros, namespace, then)


class TestMblrUp:
    @each_release("graph.yaml")
    def test_each_node_keeps_its_name_topics_services_and_actions(self, ros, up, then):
        assert_offers(ros, up, then)
        assert_serves_the_default_qos(ros, up, then)

    @each_release("parameters.yaml")
    @pytest.mark.parametrize("node", NODES)
    def test_a_node_has_its_parameters(self, ros, up, node, then):
        now, then = parameters_of(ros, f"{up}/{node}"), then["defaults"][node]
        assert {name: now.get(name, {}).get("type") for name in then} == {name: then[name]["type"] for name in then}

    def test_the_client_returns_the_released_types(self, up):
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


class TestNodesStartedAsModules:
    @each_entry("parameters.yaml", "defaults")
    def test_a_node_has_the_released_defaults(self, ros, bare, name, then, folder):
        now = parameters_of(ros, f"{bare}/{name}")
        for parameter, old in then.items():
            assert parameter in now
            assert now[parameter]["type"] == old["type"], parameter
            assert now[parameter]["default"] == old["default"], parameter
            assert old["fixed"] or not now[parameter]["fixed"], f"{parameter} could be changed"

    @each_release("parameters.yaml")
    def test_a_parameter_takes_a_value_that_it_took(self, ros, bare, then):
        for node, name, value in then["accepted"]:
            default = then["defaults"][node][name]["default"]
            there_and_back = [Parameter(name, value=each).to_parameter_msg() for each in (value, default)]
            results = call(ros, SetParameters, f"{bare}/{node}/set_parameters", parameters=there_and_back).results
            assert [result.reason for result in results if not result.successful] == [], (name, value)

    @each_release("graph_of_the_camera.yaml")
    def test_the_camera_node_keeps_its_topics(self, ros, bare, then):
        assert_offers(ros, bare, then)
