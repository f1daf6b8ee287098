"""A program's connection to ROS leaves nothing behind."""

import subprocess
import sys

from support.ros import PATIENCE, isolate

OPEN_AND_CLOSE = """
import os, psutil
from mblr_ros.nodes.client import Client

clients = []
for _ in range(2):
    with Client() as client:
        clients.append(client)
    print(sum(socket.pid == os.getpid() for socket in psutil.net_connections("udp")))
"""


def test_a_closed_client_gives_up_its_sockets_although_the_program_keeps_it():
    isolate()
    done = subprocess.run([sys.executable, "-c", OPEN_AND_CLOSE], capture_output=True, text=True, timeout=PATIENCE)
    assert done.stdout.split() == ["0", "0"], done.stderr
