"""The workcell in 3D in a browser. It shows what it is told, and knows nothing of ROS."""

import contextlib
import html
import io
import math
import threading
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mblr_ros.model.checks import whole_number
from mblr_ros.model.errors import BadInput
from mblr_ros.model.labels import Label
from mblr_ros.model.lattice import layers_rows_columns, shape_text
from mblr_ros.view import colours, scene
from mblr_ros.view.live_shapes import Group, placement
from mblr_ros.view.text import harmless
from mblr_ros.workcell.deck import StandingRack
from mblr_ros.workcell.description import Workcell

_LINKS = 6


def _start_server(port: int) -> Any:
    try:
        import viser
    except ImportError:
        raise BadInput("the live view needs the package viser; install it with `pip install viser`") from None
    with contextlib.redirect_stdout(io.StringIO()):  # its banner ignores `verbose`
        server = viser.ViserServer(host="127.0.0.1", port=port, label="mblr", verbose=False)
    # A page could otherwise ask for a tunnel to the internet.
    server.request_share_url = lambda verbose=True: None
    return server


class LiveView:
    """Serves the view at `url` until it is closed. Every method may be called from any thread.

    A `port` of 0 lets the system choose. If another is taken, the next free one is used.
    """

    def __init__(self, workcell: Workcell, port: int = 0) -> None:
        self._server = _start_server(whole_number("the view's port", port, 0, 65535))
        self.url = f"http://127.0.0.1:{self._server.get_port()}"
        self._workcell, self._lock, self._closed = workcell, threading.Lock(), False
        self._labels: Sequence[Label] = [None] * workcell.deck.size
        self._origins: dict[str, StandingRack] = {}
        self._unread: list[int] = []
        self._held: Sequence[Label] = [None] * len(workcell.tool.heads)
        self._looks = scene.Looks.of(())
        self._joints = np.full(_LINKS, np.nan)
        self._set_stage()
        self._lattice.show(scene.lattice_primitives(workcell))
        self._show_contents()
        self.show_racks([""] * len(self._titles))
        self.show_status("waiting", 0, 0, "")

    def _set_stage(self) -> None:
        world, gui, workcell = self._server.scene, self._server.gui, self._workcell
        gui.configure_theme(show_logo=False, show_share_button=False)
        world.configure_default_lights(cast_shadow=False)  # shadows are slow on a machine without a GPU
        self._status, self._progress = gui.add_html(""), gui.add_progress_bar(0)
        self._heads, self._warning = gui.add_html(""), gui.add_html("")
        if workcell.table is not None:
            world.add_grid(
                "/table", width=3, height=3, cell_size=0.1, section_size=0.5, position=(0, 0, workcell.table)
            )
        self._lattice, self._objects, self._route = (Group(world, name) for name in ("/lattice", "/objects", "/route"))
        racks = enumerate(workcell.deck.racks)
        self._titles = [
            world.add_label(f"/title{n}", "", position=_above(rack), anchor="bottom-center") for n, rack in racks
        ]
        # A link's shapes are sent once. From then on only its frame moves.
        self._frames = [world.add_frame(f"/link{link}", show_axes=False, visible=False) for link in range(_LINKS)]
        self._links = [Group(world, f"/link{link}") for link in range(_LINKS)]
        for link, group in enumerate(self._links):
            group.show(scene.link_primitives(workcell, link))
        # From before the last row, where the rack reads as on paper, and low enough to see under the tool.
        lattice = workcell.deck.racks[0].lattice
        points, frame = workcell.positions(), lattice.pose
        middle, distance = points.mean(axis=0), 1.0 + 1.5 * float(np.ptp(points, axis=0).max())
        toward_viewer = frame[:3, :3] @ (0.3, 0.7 if lattice.mirrored else -0.7, 0.6)
        self._server.initial_camera.fov = math.radians(40)
        self._server.initial_camera.look_at = middle + 0.17 * frame[:3, 2]
        self._server.initial_camera.position = middle + distance * toward_viewer

    def close(self) -> None:
        with self._lock:
            if not self._closed:
                self._closed = True
                with contextlib.redirect_stdout(io.StringIO()):
                    self._server.stop()

    def show_joints(self, joints: ArrayLike) -> None:
        """Move the arm to six joint angles, in chain order and in radians. Anything else is ignored."""
        angles = np.array(joints, dtype=float)
        with self._lock:
            if self._closed or angles.shape != (_LINKS,) or not np.isfinite(angles).all():
                return
            if np.allclose(angles, self._joints, rtol=0, atol=1e-4):
                return
            self._joints = angles
            with self._server.atomic():
                for frame, pose in zip(self._frames, scene.link_poses(self._workcell, angles), strict=True):
                    frame.position, frame.wxyz = placement(pose)
                    frame.visible = True

    def show_arrangement(self, shape: Sequence[int], labels: Sequence[Label], unread: Iterable[int] = ()) -> None:
        """Show the objects. An arrangement that does not fit the lattice is reported on the page and ignored."""
        cells, contents = self._workcell.layout, (list(labels), list(unread))
        fits = layers_rows_columns(shape) == layers_rows_columns(cells.shape) and len(labels) == math.prod(shape)
        misfit = f"Ignored {len(labels)} labels of shape {shape_text(shape)}: the lattice is {shape_text(cells.shape)}."
        with self._lock:
            if self._closed:
                return
            self._warning.content = "" if fits else _paragraph(misfit, colours.FAULT)
            if fits and contents != (self._labels, self._unread):
                self._labels, self._unread = contents
                self._show_contents()

    def show_racks(self, barcodes: Sequence[str]) -> None:
        """The barcode on each site, where "" is none."""
        with self._lock:
            for title, rack, barcode in zip(self._titles, self._workcell.deck.racks, barcodes, strict=False):
                if not self._closed:
                    title.text = harmless(f"{rack.name} {barcode[:30]}".strip())

    def show_held(self, labels: Sequence[Label]) -> None:
        """What each head holds. None and "" are nothing."""
        heads = len(self._workcell.tool.heads)
        with self._lock:
            if not self._closed and (held := [*labels, *[None] * heads][:heads]) != self._held:
                self._held = held
                self._show_contents()

    def show_route(self, cells: Iterable[int]) -> None:
        route = [cell for cell in cells if 0 <= cell < self._workcell.deck.size]
        with self._lock:
            if not self._closed:
                self._route.show(scene.route_primitives(self._workcell, route))

    def show_status(self, state: str, completed: int, total: int, message: str) -> None:
        """`message` says what went wrong, if anything did."""
        colour = colours.FAULT if message else colours.INK
        progress = f": {completed} of {total} operations" if total else ""
        with self._lock:
            if not self._closed:
                self._status.content = _paragraph(state + progress, colour, bold=True) + _paragraph(message, colour)
                self._progress.value = min(100.0, max(0.0, 100 * completed / total)) if total else 0.0

    def _show_contents(self) -> None:
        present = {label for label in (*self._labels, *self._held) if label}
        # An object that passes to a head is in neither list for a moment, which must not recolour the rest.
        if not present <= self._looks.fills.keys():
            self._looks = scene.Looks.of(present)
        racks = self._origins | scene.racks_of(self._workcell, self._labels)
        self._origins = {label: rack for label, rack in racks.items() if label in self._looks.fills}
        with self._server.atomic():
            self._objects.show(scene.object_primitives(self._workcell, self._labels, self._unread, self._looks))
            self._links[-1].show(
                scene.link_primitives(self._workcell, _LINKS - 1, self._held, self._looks, self._origins)
            )
        self._heads.content = "".join(
            _paragraph(f"{head.name}: {label or 'empty'}", colours.head_colour(index))
            for index, (head, label) in enumerate(zip(self._workcell.tool.heads, self._held, strict=True))
        )


def _above(rack: StandingRack) -> Any:
    return rack.positions.mean(axis=0) + (rack.top + 0.005) * rack.lattice.pose[:3, 2]


def _paragraph(text: str, colour: str, bold: bool = False) -> str:
    style = f"margin: .3em .8em; overflow-wrap: anywhere; color: {colour}; font: {600 if bold else 400} 14px system-ui"
    return f'<p style="{style}">{html.escape(harmless(text[:1000]))}</p>' if text else ""
