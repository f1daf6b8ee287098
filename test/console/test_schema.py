"""The API against its own document."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from support.console import console, order_of
from support.freezer import robot_with

from mblr_ros.api.console_demo import ConsoleDemo

SCHEMATHESIS = Path(sys.executable).with_name("schemathesis")


@pytest.mark.slow
@pytest.mark.skipif(not SCHEMATHESIS.exists(), reason="schemathesis is not installed")
def test_schemathesis_finds_nothing(tmp_path):
    """It runs all its checks, with their default settings. SCHEMA_EXAMPLES=40 is longer, and has the stateful phase."""
    with ConsoleDemo(robot_with().workcell, 1000) as demo, console(tmp_path, demo, demo=demo) as client:
        client.post("/orders", order_of())
        flags = ["--checks", "all", "--max-examples", os.environ.get("SCHEMA_EXAMPLES", "3"), "--no-color"]
        if "SCHEMA_EXAMPLES" not in os.environ:
            flags += ["--seed", "0", "--phases", "coverage,fuzzing"]
        command = [
            SCHEMATHESIS,
            "run",
            f"{client.url}/openapi.json",
            "-H",
            f"Authorization: Bearer {client.token}",
            *flags,
        ]
        done = subprocess.run(
            command, cwd=tmp_path, env=os.environ | {"NO_PROXY": "127.0.0.1"}, capture_output=True, text=True
        )
    print(done.stdout, done.stderr)
    assert done.returncode == 0
