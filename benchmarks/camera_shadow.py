"""Robot seconds with and without the camera's shadow, through the real nodes on fake hardware.

python benchmarks/camera_shadow.py [--shape 6x6] [--trays 5] [--speed 5]

Without the shadow means without `camera.position`: the camera sees through the arm, which waits over the rest cell.
"""

import argparse
import os
import tempfile
from pathlib import Path

import numpy as np
import yaml
from throughput import running

from mblr_ros.bringup import loopback
from mblr_ros.files.shipped import TRAY_WORKCELLS, cell_file_path
from mblr_ros.model.lattice import parse_shape
from mblr_ros.simulation.scramble import scrambled


def sort_trays(name, shadow, options):
    """For each tray the seconds on the fake clock, and the number of plans."""
    workcell = yaml.safe_load(cell_file_path(name).read_text())
    workcell["lattice"]["shape"] = list(options.shape)
    if not shadow:
        del workcell["camera"]
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "cell.yaml")).write_text(yaml.safe_dump(workcell))
        with running(str(path), options.speed) as client:
            for seed in range(options.trays):
                client.restock(scrambled(int(np.prod(options.shape)), seed))
                result = client.rearrange()
                assert result.verified, result.error_message
                yield client.truth().working_seconds, result.plans


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shape", type=parse_shape, default=(6, 6))
    parser.add_argument("--trays", type=int, default=5)
    parser.add_argument("--speed", type=float, default=5.0)
    parser.add_argument("--config", choices=TRAY_WORKCELLS, action="append")
    options = parser.parse_args()
    print("| Cell | Without the shadow | With it | More, mean | More, worst tray | Trips back to look |")
    print("|---" * 6 + "|")
    with loopback.private_domain() as domain:
        os.environ.update(loopback.loopback_environment(), ROS_DOMAIN_ID=str(domain))
        for name in options.config or TRAY_WORKCELLS:
            clear, shaded = (np.array(list(sort_trays(name, shadow, options))) for shadow in (False, True))
            without, under = clear[:, 0].mean(), shaded[:, 0].mean()
            more = f"{under / without - 1:.1%} | {(shaded[:, 0] / clear[:, 0]).max() - 1:.1%}"
            trips = (shaded[:, 1] - 1).sum()
            print(f"| `{name}` | {without:.1f} s | {under:.1f} s | {more} | {trips:.0f} |", flush=True)
