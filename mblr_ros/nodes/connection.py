"""A short-lived node of a program that is not otherwise a ROS program."""

import os
import threading
import traceback
import uuid
from typing import Any, TypeVar

import rclpy
from rclpy.signals import SignalHandlerOptions

from mblr_ros.bringup.loopback import domain_id
from mblr_ros.ros.names import DEFAULT_NAMESPACE, checked_namespace
from mblr_ros.ros.node import destroy_with_actions
from mblr_ros.ros.spinning import SPIN_SECONDS, LeanExecutor
from mblr_ros.runtime.clock import Clock

_Self = TypeVar("_Self", bound="Connection")


class Connection:
    """A node with a context and a spinning thread of its own, so it also works in a program that uses rclpy."""

    def __init__(self, namespace: str = DEFAULT_NAMESPACE) -> None:
        # A sourced ROS installation sets this. Without one, stay on this machine unless told otherwise.
        os.environ.setdefault("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
        self.namespace, self._clock = checked_namespace(namespace), Clock()
        self._context = rclpy.Context()
        rclpy.init(
            args=[], context=self._context, domain_id=domain_id(), signal_handler_options=SignalHandlerOptions.NO
        )
        self._node: Any = rclpy.create_node(
            f"_client_{uuid.uuid4().hex[:8]}",
            namespace=self.namespace,
            context=self._context,
            start_parameter_services=False,
            enable_rosout=False,
        )
        self._executor = LeanExecutor(context=self._context)
        self._executor.add_node(self._node)
        self._closed = False
        self._failure: Exception | None = None
        self._thread = threading.Thread(target=self._spin, daemon=True)
        self._thread.start()

    def __enter__(self: _Self) -> _Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        if not self._closed:
            self._closed = True
            self._executor.wake()
            self._thread.join()
            self._executor.shutdown()
            destroy_with_actions(self._node)
            self._context.try_shutdown()

    def _spin(self) -> None:
        while not self._closed:
            try:
                self._executor.spin_once(timeout_sec=SPIN_SECONDS)
            except Exception as error:  # this thread must live on, for it also carries the cancel
                if self._failure is None:  # it may come again with every message
                    traceback.print_exception(error)
                self._failure = error

    def _raise_failure(self) -> None:
        """Raise, on the caller's thread, what a callback has raised on the spinning one."""
        failure, self._failure = self._failure, None
        if failure:
            raise failure
