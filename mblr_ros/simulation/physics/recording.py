"""Notes the motion of a run as it happens, and makes a film of it afterwards, when rendering disturbs nothing."""

import io
import json
import tempfile
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from contextlib import closing
from itertools import groupby
from pathlib import Path

import cv2
import numpy as np
import PIL.Image

from mblr_ros.geometry.poses import Array
from mblr_ros.model.errors import MblrError
from mblr_ros.model.labels import Label, natural_key
from mblr_ros.perception.images.symbols import Image
from mblr_ros.simulation.physics.lens import marker_numbers, onlooker
from mblr_ros.simulation.physics.rendering import Renderer
from mblr_ros.simulation.physics.world import PhysicsWorld
from mblr_ros.workcell.description import Workcell

_RATE = 12.5  # frames a second; a GIF counts in hundredths
_SIZES, _MOST_GIF_FRAMES = {".gif": (560, 420), ".mp4": (960, 720)}, 200

_FULL_COVERAGE = 1  # Pillow's method that keeps rare colours too; its name differs between versions

Stock = tuple[Label, ...]
Colours = Callable[[list[str]], Mapping[str, str]]
"""Gives a colour to each of these labels."""


class MotionLog:
    """Appends a line of JSON for each frame in which something has moved, and one whenever the racks are stocked."""

    def __init__(self, path: Path, world: PhysicsWorld) -> None:
        self._file, self._world = path.open("w", buffering=1), world
        self._stock: Stock | None = None
        self._frame = -1

    def note(self) -> None:
        world = self._world
        if world.stock is not self._stock:
            self._stock = world.stock
            print(json.dumps({"stock": world.stock}), file=self._file)
        if (frame := int(world.seconds * _RATE)) > self._frame:
            self._frame = frame
            print(json.dumps(world.engine.data.qpos.round(5).tolist()), file=self._file)


def film(workcell: Workcell, log: Path, suffix: str, colours: Colours) -> tuple[bytes, int]:
    """The file's content, and how many times faster than the robot it runs. A long GIF is a time-lapse."""
    count = sum(1 for _ in _frames(log, 1))
    step = -(-count // _MOST_GIF_FRAMES) if suffix == ".gif" else 1
    with closing(_images(workcell, _frames(log, step), _SIZES[suffix], colours)) as images:
        return _gif(images) if suffix == ".gif" else _mp4(images, _SIZES[suffix]), step


def _frames(log: Path, step: int) -> Iterator[tuple[Stock, Array]]:
    with log.open() as lines:
        for number, line in enumerate(line for line in lines if line.endswith("\n")):
            if line.startswith("{"):
                stock = tuple(json.loads(line)["stock"])
            elif (number - 1) % step == 0:
                yield stock, np.array(json.loads(line))


def _images(
    workcell: Workcell, frames: Iterable[tuple[Stock, Array]], size: tuple[int, int], colours: Colours
) -> Generator[Image, None, None]:
    for stock, stocked in groupby(frames, key=lambda frame: frame[0]):
        with closing(
            Renderer(workcell, stock, marker_numbers(stock), onlooker(workcell, *size), fine=True)
        ) as renderer:
            renderer.paint(colours(sorted(filter(None, stock), key=natural_key)))
            yield from (renderer.image(positions) for _, positions in stocked)


def _gif(images: Iterator[Image]) -> bytes:
    """One palette for all frames lets the format store only what has changed."""
    first, data = PIL.Image.fromarray(next(images)).quantize(255, _FULL_COVERAGE), io.BytesIO()
    others = [PIL.Image.fromarray(image).quantize(palette=first, dither=0) for image in images]  # type: ignore[arg-type]
    first.save(data, "gif", save_all=True, append_images=others, duration=round(1000 / _RATE), loop=0)
    return data.getvalue()


def _mp4(images: Iterator[Image], size: tuple[int, int]) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "film.mp4")
        writer = cv2.VideoWriter(str(path), cv2.VideoWriter.fourcc(*"mp4v"), _RATE, size)
        if not writer.isOpened():
            raise MblrError("this OpenCV cannot write MP4; record a .gif")
        for image in images:
            writer.write(cv2.cvtColor(image, cv2.COLOR_RGB2BGR))
        writer.release()
        return path.read_bytes()
