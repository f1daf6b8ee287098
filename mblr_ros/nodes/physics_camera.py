"""The camera driver of the physics back end. It publishes rendered images, and knows no label."""

import array
import math
import threading
import time
from typing import Any

import cv2
import numpy as np
from rclpy.time import Time
from sensor_msgs.msg import CameraInfo, CompressedImage, Image

from mblr_ros.devices.common.fake_context import FakeContext
from mblr_ros.msg import LatticeArrangement
from mblr_ros.nodes.image_messages import image_message
from mblr_ros.ros.names import CAMERA_IMAGE, camera_info_topic
from mblr_ros.ros.qos import LATCHED, NEWEST
from mblr_ros.runtime.clock import Clock
from mblr_ros.simulation.camera import FakeCamera
from mblr_ros.simulation.physics.lens import lens_for, marker_numbers
from mblr_ros.simulation.physics.rendering import Renderer
from mblr_ros.simulation.physics.world import PhysicsWorld
from mblr_ros.workcell.camera import CameraSettings

_PERIOD = 0.1
_REST = 3.0  # it rests this many times as long as it has rendered, since the reader needs its time too
_RESEND_SECONDS = 2.0
_FRAME_ID = "camera"


def _longest_delay(camera: CameraSettings) -> float:
    """Neither an image nor the pause after it may take so long that the nodes take the camera for a scanner."""
    return min(camera.report_seconds, camera.timeout) / 3


def pause_after(render_seconds: float, image_bytes: int, camera: CameraSettings) -> float:
    return min(max(_PERIOD * image_bytes / 2e6, _PERIOD, _REST * render_seconds), _longest_delay(camera))


class PhysicsCamera:
    """Renders on a thread of its own. Of `faults` it heeds a silence, a freeze and a passing hand.

    The simulation's clock must not pass `horizon`, by when the image that is under way is to have been read.
    """

    def __init__(self, context: FakeContext, world: PhysicsWorld, faults: FakeCamera, clock: Clock) -> None:
        self._clock, self.horizon, self._read_stamp = clock, math.inf, 0
        self._context, self._world, self._faults, node = context, world, faults, context.node
        self._lens, self._markers = lens_for(world.workcell), marker_numbers(world.stock)
        world.known_labels = self._markers.keys()
        self._raw = node.create_publisher(Image, CAMERA_IMAGE, NEWEST)
        self._compressed = node.create_publisher(CompressedImage, f"{CAMERA_IMAGE}/compressed", NEWEST)
        matrix = self._lens.matrix
        info = CameraInfo(width=self._lens.width, height=self._lens.height, distortion_model="plumb_bob", d=[0.0] * 5)
        info.k, info.r, info.p = matrix.ravel(), np.eye(3).ravel(), (matrix @ np.eye(3, 4)).ravel()
        info.header.frame_id = _FRAME_ID
        node.create_publisher(CameraInfo, camera_info_topic(CAMERA_IMAGE), LATCHED).publish(info)
        node.create_subscription(LatticeArrangement, "arrangement", self._hear_reading, NEWEST)
        self._failure: Exception | None = None
        self._started, self._ending = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()
        self._started.wait()
        self.check()

    def check(self) -> None:
        if self._failure:
            raise self._failure

    def close(self) -> None:
        self._ending.set()
        self._thread.join()

    def _run(self) -> None:
        try:
            while not self._ending.is_set():
                self._film_one_stock()
        except Exception as error:
            self._failure = error
        self.horizon = math.inf
        self._started.set()

    def _hear_reading(self, arrangement: Any) -> None:
        self._read_stamp = Time.from_msg(arrangement.header.stamp).nanoseconds

    def _film_one_stock(self) -> None:
        world, faults, stock = self._world, self._faults, self._world.stock
        renderer, shown, pause = Renderer(world.workcell, stock, self._markers, self._lens), None, 0.0
        self._started.set()
        while not self._clock.until(self._ending.is_set, pause):
            with self._context.unchanging():
                if world.stock is not stock:
                    break
                scene = world.engine.data.qpos.round(6).tolist(), list(faults.under_hand)
                now = self._context.stamp
            began, self.horizon = time.monotonic(), self._clock.now() + _longest_delay(world.workcell.camera)
            if not (faults.frozen and shown):
                stamp = now
                if scene != shown:
                    shown, image = scene, renderer.image(np.array(scene[0]), scene[1])
                    jpeg = cv2.imencode(".jpg", cv2.cvtColor(image, cv2.COLOR_RGB2BGR))[1]
                    compressed = CompressedImage(format="jpeg", data=array.array("B", jpeg.tobytes()))
            pause = pause_after(time.monotonic() - began, image.size, world.workcell.camera)
            if not faults.silent:
                self._deliver(compressed, image, stamp)
            self.horizon = math.inf
        renderer.close()

    def _deliver(self, compressed: Any, image: Any, stamp: Any) -> None:
        """Wait until the image has been read, if a camera node listens. One that is lost on the way is sent again."""

        def is_over() -> bool:
            is_awaited = self._context.node.count_publishers("arrangement") and self._clock.now() <= self.horizon
            return not is_awaited or self._ending.is_set() or self._read_stamp >= stamp.nanoseconds

        while True:
            self._publish(self._compressed, compressed, stamp.to_msg())
            if self._raw.get_subscription_count():
                self._publish(self._raw, image_message(image), stamp.to_msg())
            if Clock().until(is_over, _RESEND_SECONDS):
                return

    def _publish(self, publisher: Any, message: Any, stamp: Any) -> None:
        message.header.stamp, message.header.frame_id = stamp, _FRAME_ID
        publisher.publish(message)
