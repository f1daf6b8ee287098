"""Keeps a fake workcell's DDS traffic on this machine, where its commands cannot reach a real arm."""

import os
import random
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from mblr_ros.model.errors import BadInput, MblrError, quoted

_PROFILE = str(Path(__file__).with_name("loopback.xml"))
_CYCLONE_PROFILE = str(Path(__file__).with_name("loopback_cyclonedds.xml"))
_HIGHEST_DOMAIN = 232
# The ports of these domains lie below those that Linux hands out.
_QUIET_DOMAINS = range(1, 102)


def loopback_environment() -> dict[str, str]:
    """The variables to set on top of this process's own. Raise if its middleware cannot be confined."""
    middleware = os.environ.get("RMW_IMPLEMENTATION") or "rmw_fastrtps_cpp"
    if "fastrtps" not in middleware and "cyclonedds" not in middleware:
        # Zenoh, for one, joins a router that listens on every interface, whatever the discovery range.
        raise BadInput(
            f"a simulation cannot be kept on this machine under {quoted(middleware)}; "
            "set RMW_IMPLEMENTATION to rmw_fastrtps_cpp or rmw_cyclonedds_cpp, here and where you run its clients"
        )
    for profile in (_PROFILE, _CYCLONE_PROFILE):
        if not Path(profile).is_file():  # Fast DDS would only log it, and then announce itself on every interface
            raise MblrError(
                f"{profile} is missing, so traffic cannot be kept on this machine; install the package again"
            )
    return {
        "ROS_STATIC_PEERS": "",
        "ROS_DISCOVERY_SERVER": "",
        # LOCALHOST would add a transport that listens on every interface.
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "SYSTEM_DEFAULT",
        "ROS_LOCALHOST_ONLY": "",
        "FASTRTPS_DEFAULT_PROFILES_FILE": _PROFILE,
        "FASTDDS_DEFAULT_PROFILES_FILE": _PROFILE,
        "CYCLONEDDS_URI": f"file://{_CYCLONE_PROFILE}",
    }


def domain_id() -> int:
    text = os.environ.get("ROS_DOMAIN_ID") or "0"
    if not (text.isascii() and text.isdigit() and int(text) <= _HIGHEST_DOMAIN):
        raise BadInput(f"ROS_DOMAIN_ID must be a whole number from 0 to {_HIGHEST_DOMAIN}, not {quoted(text)}")
    return int(text)


@contextmanager
def claimed(name: str) -> Iterator[bool]:
    """Whether this process got the name. The claim is an abstract socket, so it ends with the process."""
    with socket.socket(socket.AF_UNIX) as claim:
        try:
            claim.bind(f"\0mblr_ros {name}"[:107])
        except OSError:
            got = False
        else:
            got = True
        yield got


@contextmanager
def private_domain() -> Iterator[int]:
    """A domain that nothing else on this machine is using."""
    for domain in random.sample(_QUIET_DOMAINS, len(_QUIET_DOMAINS)):
        with claimed(f"domain {domain}") as got:
            if got and _udp_port_is_free(7410 + 250 * domain):  # the first participant's discovery port
                yield domain
                return
    raise MblrError("every ROS domain on this machine is in use")


def _udp_port_is_free(port: int) -> bool:
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        try:
            probe.bind(("127.0.0.1", port))
        except OSError:
            return False
    return True


def free_tcp_ports() -> int:
    """A free port of 127.0.0.1 whose next is free too."""
    for _ in range(100):
        with socket.socket() as first, socket.socket() as second, suppress(OSError, OverflowError):
            first.bind(("127.0.0.1", 0))
            second.bind(("127.0.0.1", first.getsockname()[1] + 1))
            return int(first.getsockname()[1])
    raise MblrError("no two neighbouring TCP ports of 127.0.0.1 are free")
