"""The camera driver of the physics back end. It publishes rendered images, and knows no label."""

import array
import threading
import time
from typing import Any

import cv2
import numpy as np
from sensor_msgs.msg import CameraInfo, CompressedImage, Image

from mblr_ros.devices.common.fake_context import FakeContext
from mblr_ros.nodes.image_messages import image_message
from mblr_ros.ros.names import CAMERA_IMAGE, camera_info_topic
from mblr_ros.ros.qos import LATCHED, NEWEST
from mblr_ros.simulation.camera import FakeCamera
from mblr_ros.simulation.physics.lens import lens_for, marker_numbers
from mblr_ros.simulation.physics.rendering import Renderer
from mblr_ros.simulation.physics.world import PhysicsWorld
from mblr_ros.workcell.camera import CameraSettings

_PERIOD = 0.1
_REST = 3.0  # it rests this many times as long as it has rendered, since the reader needs its time too
_FRAME_ID = "camera"


def pause_after(render_seconds: float, image_bytes: int, camera: CameraSettings) -> float:
    """One slow image, as when the shaders are compiled, must not make the nodes take the camera for a scanner."""
    rest = min(_REST * render_seconds, camera.report_seconds / 3, camera.timeout / 3)
    return max(_PERIOD * image_bytes / 2e6, _PERIOD, rest)


class PhysicsCamera:
    """Renders on a thread of its own. Of `faults` it heeds a silence, a freeze and a passing hand."""

    def __init__(self, context: FakeContext, world: PhysicsWorld, faults: FakeCamera) -> None:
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
        self._started.set()

    def _film_one_stock(self) -> None:
        world, faults, stock = self._world, self._faults, self._world.stock
        renderer, shown, pause = Renderer(world.workcell, stock, self._markers, self._lens), None, 0.0
        self._started.set()
        while not self._ending.wait(pause):
            with self._context.unchanging():
                if world.stock is not stock:
                    break
                scene = world.engine.data.qpos.round(6).tolist(), list(faults.under_hand)
                now = self._context.stamp.to_msg()
            began = time.monotonic()
            if not (faults.frozen and shown):
                stamp = now
                if scene != shown:
                    shown, image = scene, renderer.image(np.array(scene[0]), scene[1])
                    jpeg = cv2.imencode(".jpg", cv2.cvtColor(image, cv2.COLOR_RGB2BGR))[1]
                    compressed = CompressedImage(format="jpeg", data=array.array("B", jpeg.tobytes()))
            if not faults.silent:
                self._publish(self._compressed, compressed, stamp)
                if self._raw.get_subscription_count():
                    self._publish(self._raw, image_message(image), stamp)
            pause = pause_after(time.monotonic() - began, image.size, world.workcell.camera)
        renderer.close()

    def _publish(self, publisher: Any, message: Any, stamp: Any) -> None:
        message.header.stamp, message.header.frame_id = stamp, _FRAME_ID
        publisher.publish(message)
