"""The fake hardware node: a UR arm, its heads, the objects and a camera, behind the real drivers' interfaces."""

import json
import math
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mblr_ros.devices.common.driver_names import DriverNames
from mblr_ros.devices.common.fake_context import FakeContext
from mblr_ros.devices.common.fake_digital_io import FakeDigitalIo
from mblr_ros.devices.registry import fake_drivers
from mblr_ros.devices.slide.fake_driver import wire_slide
from mblr_ros.files.bench_file import read_bench, write_bench
from mblr_ros.files.reading import read_scan
from mblr_ros.files.scan import Hints
from mblr_ros.model.errors import BadInput
from mblr_ros.motion.robot import Robot
from mblr_ros.msg import FakeState, LatticeArrangement
from mblr_ros.nodes import questions
from mblr_ros.nodes.conversions import arrangement_message, labels_from, strings
from mblr_ros.nodes.fake_arms import FollowedArm, SimulatedArm
from mblr_ros.nodes.fake_hardware_settings import FAKE_HARDWARE_SETTINGS
from mblr_ros.nodes.workcell_parameters import clock_of, workcell_of
from mblr_ros.ros.node import WorkcellNode, run_node
from mblr_ros.ros.parameters import Parameters
from mblr_ros.ros.qos import LATCHED
from mblr_ros.runtime.shared_clock import SharedClock
from mblr_ros.simulation.bench import Bench, Chore
from mblr_ros.simulation.fault_names import ARM_FAULTS
from mblr_ros.simulation.faults import lasting_seconds
from mblr_ros.simulation.physics.opengl import prepare_physics
from mblr_ros.simulation.stepping import Simulation
from mblr_ros.simulation.world import UPRIGHT, World
from mblr_ros.srv import Ask, InjectFault, Restock

if TYPE_CHECKING:
    from mblr_ros.nodes.physics_camera import PhysicsCamera

_TICK = 0.01
_LONGEST_STEP = 0.05  # of a shared clock, from one tick to the next
_IDLE_TICK = 0.05
_IDLE_AFTER = 0.3
_FRAME_PERIOD = 0.05  # on the robot's clock, or on the wall's if that is the quicker


class FakeHardwareNode(WorkcellNode):
    def __init__(self) -> None:
        super().__init__("fake_hardware")
        workcell = self._workcell = workcell_of(self)
        settings = self._settings = Parameters(self, FAKE_HARDWARE_SETTINGS)
        start, cells = settings["start"], workcell.layout
        labels = read_scan(Path(start), Hints().on(cells)).labels if start else [None] * cells.size
        joints = UPRIGHT if settings["mock"] else None
        self._simulation = Simulation(
            Robot(workcell), labels, settings["seed"], settings["speed"], joints, self._kind_of_world()
        )
        world, names = self._simulation.world, DriverNames.of(workcell.driver, settings["driver_namespace"])
        self._waits = clock_of(self)
        self._fakes = FakeContext(self, names, settings["loopback_modbus_port"], self._simulation, self._waits)
        self._fakes.real_controllers = bool(settings["arm_namespace"])
        self._grippers = fake_drivers(world.heads, self._fakes)
        for slide in world.slides.values():
            wire_slide(slide, self._fakes.shared(FakeDigitalIo))
        self._arm: SimulatedArm | FollowedArm = (
            FollowedArm(self._fakes, world, DriverNames.of(workcell.driver, settings["arm_namespace"]))
            if settings["arm_namespace"]
            else SimulatedArm(self._fakes, world, settings)
        )
        self._images = self._start_physics(world) if settings["physics"] else None
        self._camera = None if self._images else self.create_publisher(LatticeArrangement, "arrangement", LATCHED)
        self._state = self.create_publisher(FakeState, "fake/state", LATCHED)
        self.create_service(InjectFault, "fake/inject_fault", self._inject)
        self.create_service(Restock, "fake/restock", self._restock)
        self._keep_racks: Callable[[], None] = lambda: None
        if settings["scanner"]:
            self._start_scanner(Path(settings["scanner"]))
        self._frame_at = self._published_at = -math.inf
        self._report_due = True
        self._frame: Any = None
        self._last_state: Any = None
        self._violations = 0
        self.every(_TICK, self._tick)

    def _start_scanner(self, folder: Path) -> None:
        """The first scans are named after the sites, so that they tell where each rack stands."""
        names = self._workcell.layout.site_names
        barcodes = json.loads(self._settings["barcodes"] or "[]")
        bench = Bench(self._simulation.world, folder, barcodes or [f"RACK{site + 1}" for site in range(len(names))])
        if file := self._settings["bench"]:
            bench.restock(read_bench(Path(file)))
            self._keep_racks = lambda: write_bench(Path(file), bench.stock)
        for site, name in enumerate(() if file else names):
            bench.scan(site, name)

        def do(chore: Chore) -> str:
            with self._fakes.now():
                done = bench.do(chore)
            self._keep_racks()
            return done

        self.create_service(Ask, questions.CHORE, lambda request, _: questions.response_to(request, Chore, do))

    def _kind_of_world(self) -> type[World]:
        if not self._settings["physics"]:
            return World
        if self._settings["arm_namespace"]:
            raise BadInput("physics needs the simulated arm, so it cannot be used with arm_namespace")
        prepare_physics()
        from mblr_ros.simulation.physics.world import PhysicsWorld

        return PhysicsWorld

    def _start_physics(self, world: Any) -> "PhysicsCamera":
        from mblr_ros.nodes.physics_camera import PhysicsCamera
        from mblr_ros.simulation.physics.recording import MotionLog

        if log := self._settings["motion_log"]:
            world.on_motion = MotionLog(Path(log), world).note
            world.on_motion()
        return PhysicsCamera(self._fakes, world, self._simulation.camera, self._waits)

    def wind_down(self) -> bool:
        if self._images:
            self._images.close()
        self._let_clock_run(math.inf)
        return True

    def _let_clock_run(self, seconds: float) -> None:
        if isinstance(self._waits, SharedClock):
            self._waits.allow(min(self._waits.now() + seconds, self._images.horizon if self._images else math.inf))

    def _tick(self) -> None:
        if self._images:
            self._images.check()
        self._let_clock_run(_LONGEST_STEP)
        simulation, world = self._simulation, self._simulation.world
        world.slider = self._settings["slider"] / 100
        self._fakes.reply_delay = self._settings["reply_delay"]
        self._fakes.manager.switched_off = self._settings["inactive_controllers"].split()
        with self._fakes.now():
            now = simulation.wall_seconds
            idle = now - simulation.moved_at > _IDLE_AFTER and not self._fakes.real_controllers
            if idle and now - self._published_at < _IDLE_TICK:
                return
            self._published_at = now
            self._publish_state(self._publish_frame())
            gripper_joints: dict[str, float] = {}
            for driver in self._grippers:
                driver.publish()
                gripper_joints |= driver.joint_positions()
            for device in self._fakes.shared_devices.values():
                device.publish()
            # The arm comes last, so that a client hears of a dropped object before it hears that the move has ended.
            self._arm.update(gripper_joints)
        for violation in world.violations[self._violations :]:
            self.get_logger().error(f"the run has failed: {violation}")
        self._violations = len(world.violations)

    def _publish_frame(self) -> bool:
        """Publish a camera frame if one is due, and return whether a frame period has passed."""
        camera, seconds = self._simulation.camera, self._simulation.world.seconds
        if seconds - self._frame_at < _FRAME_PERIOD * self._simulation.slowdown:
            return False
        self._frame_at = seconds
        due = self._report_due or self._workcell.camera.reports != "once"
        if due and self._camera and self._settings["camera"] and not camera.silent:
            if not camera.frozen or self._frame is None:
                self._frame = arrangement_message(self._workcell.layout.shape, *camera.frame())
                self._frame.header.stamp = self.get_clock().now().to_msg()
            self._camera.publish(self._frame)
            self._report_due = False
        return True

    def _publish_state(self, due: bool) -> None:
        world = self._simulation.world
        events = (
            world.grasp_events,
            world.arm_moves,
            len(world.violations),
            len(self._simulation.faults.struck),
        )
        if events != self._last_state:  # before any driver tells of it
            self._keep_racks()
        if due or events != self._last_state:
            self._last_state = events
            state = FakeState(seconds=world.seconds, working_seconds=world.working_seconds)
            state.labels, state.held, state.dropped = strings(world.labels), strings(world.held), world.dropped
            state.violations, state.faults = world.violations, self._simulation.faults.struck
            state.moving, state.joints = world.arm_moves, world.controller.joints.tolist()
            state.ramps = world.controller.ramps
            state.payload = float(world.payload or 0.0)
            self._state.publish(state)

    def _inject(self, request: Any, response: Any) -> Any:
        seconds = lasting_seconds(request.seconds)
        with self._fakes.now():
            try:
                if self._fakes.real_controllers and request.fault in ARM_FAULTS:
                    raise BadInput(f"{request.fault} needs the simulated arm, and this one is the UR driver's")
                self._simulation.faults.inject(request.fault, request.after, seconds)
            except BadInput as error:
                response.message = str(error)
                return response
        response.success = True
        response.message = "the faults are cleared" if request.fault == "clear" else f"{request.fault} is armed"
        return response

    def _restock(self, request: Any, response: Any) -> Any:
        with self._fakes.now():
            try:
                if self._simulation.world.arm_moves:
                    raise BadInput("the arm is moving")
                self._simulation.world.restock(labels_from("labels", request.labels))
            except BadInput as error:
                response.message = str(error)
                return response
        response.success, self._report_due = True, True
        return response


def main() -> int:
    return run_node(FakeHardwareNode)


if __name__ == "__main__":
    sys.exit(main())
