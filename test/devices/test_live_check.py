from controller_manager_msgs.srv import ListControllers
from support.peers import ScriptedService
from support.ros import until

from mblr_ros.devices.common.fake_controller_manager import FakeControllerManager
from mblr_ros.devices.ur.live_check import controller_faults, controller_notes
from mblr_ros.devices.ur.trajectory_controller import TrajectoryController
from mblr_ros.files.cell_file import load_workcell

JTC = "joint_trajectory_controller/JointTrajectoryController"


def manager_with(bench, controllers, running=True, **parameters):
    manager = FakeControllerManager(bench.peer, lambda: running)
    for name, kind in controllers.items():
        manager.load(bench.names[name], kind, parameters)
    until(
        lambda: any(
            name.startswith(bench.names.namespace) and name.endswith("list_controllers")
            for name, _ in bench.node.get_service_names_and_types()
        )
    )


def test_a_manager_in_another_namespace_does_not_count(bench):
    manager_with(bench, {"elsewhere/arm_controller": JTC})
    assert controller_faults(bench.context) == [f"no controller manager answers beside {bench.names.arm_controller}"]


def test_each_controller_that_is_inactive_absent_or_of_another_type_is_named(bench):
    controllers = {
        "arm_controller": JTC,
        "io_and_status_controller": "ur_controllers/GPIOController",
        "joint_state_broadcaster": "other/Broadcaster",
    }
    manager_with(bench, controllers, running=False)
    assert [fault.split("/", 2)[2] for fault in controller_faults(bench.context)] == [
        "arm_controller is inactive",
        "speed_scaling_state_broadcaster is not loaded",
        "joint_state_broadcaster has the type other/Broadcaster, not joint_state_broadcaster/JointStateBroadcaster",
    ]


def test_a_controller_that_would_leave_the_path_on_a_cancel_is_pointed_out(bench):
    controller = TrajectoryController(bench.context, load_workcell("dual_robotiq"))
    assert list(controller_notes(controller)) == []
    manager_with(bench, {"arm_controller": JTC}, open_loop_control=True, **{"constraints.decelerate_on_cancel": True})
    assert ["decelerate_on_cancel" in note for note in controller_notes(controller)] == [True]


def test_a_manager_that_does_not_answer_is_reported(bench):
    ScriptedService(bench, ListControllers, bench.names["controller_manager/list_controllers"]).deaf = True
    until(
        lambda: any(
            name.startswith(bench.names["controller_manager"]) for name, _ in bench.node.get_service_names_and_types()
        )
    )
    assert "no controller manager answers" in controller_faults(bench.context)[0]


def test_a_controller_that_is_still_being_discovered_is_awaited(bench):
    controller = TrajectoryController(bench.context, load_workcell("dual_robotiq"))
    bench.after(0.1, lambda: manager_with(bench, {"arm_controller": JTC}, open_loop_control=False))
    assert "interpolate_from_desired_state" in next(controller_notes(controller))
