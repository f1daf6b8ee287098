from dataclasses import replace

import pytest
from support.peers import ScriptedComputeBox
from support.ros import PATIENCE

from mblr_ros.devices.common.driver_context import DriverContext
from mblr_ros.devices.registry import gripper_drivers
from mblr_ros.devices.robotiq.driver import RobotiqDriver
from mblr_ros.devices.valve.driver import ValveDriver
from mblr_ros.files.cell_file import load_workcell


@pytest.mark.parametrize(("name", "kind"), [("dual_robotiq", RobotiqDriver), ("triple_vacuum", ValveDriver)])
def test_each_head_gets_the_adapter_for_its_gripper(bench, name, kind):
    workcell = load_workcell(name)
    adapters = gripper_drivers(workcell.tool.heads, bench.context)
    assert [(type(adapter), adapter.head) for adapter in adapters] == [
        (kind, head.name) for head in workcell.tool.heads
    ]


def test_all_valves_share_one_subscription(bench):
    gripper_drivers(load_workcell("triple_vacuum").tool.heads, bench.context)
    assert [topic.topic_name for topic in bench.node.subscriptions].count(bench.names.io("io_states")) == 1


@pytest.mark.parametrize("faked", [False, True])
def test_with_a_loopback_port_the_box_of_the_cell_file_is_left_alone(bench, faked):
    with ScriptedComputeBox() as real, ScriptedComputeBox() as fake:
        workcell = load_workcell("dual_onrobot_vacuum")
        address = {"host": "127.0.0.1", "port": real.port, "request_timeout": PATIENCE}
        heads = tuple(replace(head, gripper=replace(head.gripper, **address)) for head in workcell.tool.heads)
        context = DriverContext(bench.node, bench, bench.names, workcell.deck.widths, fake.port if faked else 0)
        cups = gripper_drivers(heads, context)
        assert [cup.examine() for cup in cups] == [False, False]
        assert (real.read_count, fake.read_count) == ((0, 2) if faked else (2, 0))


def test_simulated_grippers_have_names_of_their_own_and_are_polled_with_the_rest(bench):
    assert bench.context.for_grippers("") is bench.context
    grippers = bench.context.for_grippers(f"{bench.names.namespace}/fake")
    assert grippers.names["/hand"] == bench.names["fake/hand"]
    grippers.poll = lambda: setattr(grippers, "polled", True)
    bench.context.poll()
    assert grippers.polled
