from dataclasses import replace

import pytest
from support.peers import ScriptedComputeBox
from support.ros import PATIENCE

from mblr_ros.files.cell import load_cell
from mblr_ros.nodes.drivers.fingers import Fingers
from mblr_ros.nodes.drivers.grippers import grippers_of
from mblr_ros.nodes.drivers.valve import Valve


@pytest.mark.parametrize(("name", "kind"), [("dual_robotiq", Fingers), ("triple_vacuum", Valve)])
def test_each_head_gets_the_adapter_for_its_gripper(bench, name, kind):
    cell = load_cell(name)
    adapters = grippers_of(cell, bench.link)
    assert [(type(adapter), adapter.head) for adapter in adapters] == [(kind, head.name) for head in cell.tool.heads]


def test_all_valves_share_one_subscription(bench):
    grippers_of(load_cell("triple_vacuum"), bench.link)
    assert [topic.topic_name for topic in bench.node.subscriptions].count(bench.names.io("io_states")) == 1


@pytest.mark.parametrize("faked", [False, True])
def test_with_a_loopback_port_the_box_of_the_cell_file_is_left_alone(bench, faked):
    with ScriptedComputeBox() as real, ScriptedComputeBox() as fake:
        cell = load_cell("dual_onrobot_vacuum")
        address = {"host": "127.0.0.1", "port": real.port, "request_timeout": PATIENCE}
        heads = tuple(replace(head, gripper=replace(head.gripper, **address)) for head in cell.tool.heads)
        cups = grippers_of(replace(cell, tool=replace(cell.tool, heads=heads)), bench.link, fake.port if faked else 0)
        assert [cup.missing() for cup in cups] == ["", ""]
        assert (real.read_count, fake.read_count) == ((0, 2) if faked else (2, 0))
