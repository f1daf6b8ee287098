"""Keeps a simulated bench's racks in a file, so that they outlast the simulation, as real ones do."""

import json
from pathlib import Path

from mblr_ros.files.output import write_whole
from mblr_ros.model.errors import BadInput
from mblr_ros.model.json_form import from_plain, to_plain
from mblr_ros.simulation.bench import Stock


def write_bench(path: Path, stock: Stock) -> None:
    write_whole(path, json.dumps(to_plain(stock)).encode())


def read_bench(path: Path) -> Stock:
    try:
        stock: Stock = from_plain(Stock, json.loads(path.read_bytes()))
    except (OSError, TypeError, ValueError) as error:
        raise BadInput(f"{path} does not hold a simulated bench: {error}") from None
    return stock
