"""The ROS names that the nodes, their launchers and their clients agree on. Importing this loads no ROS."""

import re

from mblr_ros.model.errors import BadInput, quoted

DEFAULT_NAMESPACE = "/mblr"
RACK_ARRANGEMENT = "rack_arrangement"
REARRANGE_TO_FILE = "_rearrange_to_file"


def checked_namespace(namespace: str) -> str:
    if not re.fullmatch(r"/|(/?[A-Za-z_][A-Za-z0-9_]*)(/[A-Za-z_][A-Za-z0-9_]*)*/?", namespace):
        raise BadInput(f"a namespace is written like /mblr or /lab/cell_2, not {quoted(namespace)}")
    return "/" + namespace.strip("/")
