"""The ROS names that the nodes, their launchers and their clients agree on. Importing this loads no ROS."""

import re

from mblr_ros.model.errors import BadInput, quoted

DEFAULT_NAMESPACE = "/mblr"
CAMERA_IMAGE = "camera/image_raw"
RACK_ARRANGEMENT = "rack_arrangement"
ECHO_FRAME = "mblr_publish"
"""The `frame_id` of a scan that is repeated on a topic. The executor has had that scan itself, with its true age."""
RUN_JOB = "_run_job"


def camera_info_topic(image_topic: str) -> str:
    """By ROS's convention, it lies beside the image's."""
    folder, slash, _ = image_topic.removesuffix("/compressed").rpartition("/")
    return f"{folder}{slash}camera_info"


def checked_topic(name: str, topic: object) -> str:
    if not (isinstance(topic, str) and re.fullmatch(r"/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", topic, re.ASCII)):
        raise BadInput(f"{name} must be a topic such as /camera/image_raw, not {quoted(topic)}")
    return topic


def checked_namespace(namespace: str) -> str:
    if not re.fullmatch(r"/|(/?[A-Za-z_][A-Za-z0-9_]*)(/[A-Za-z_][A-Za-z0-9_]*)*/?", namespace):
        raise BadInput(f"a namespace is written like /mblr or /lab/cell_2, not {quoted(namespace)}")
    return "/" + namespace.strip("/")
