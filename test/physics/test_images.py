"""The rendered camera, and the film."""

import io
import json
import os
from contextlib import closing
from dataclasses import replace

import cv2
import numpy as np
import PIL.Image
import pytest
from support.physics import Photographer, PhysicsWorld
from support.workcells import deck_workcell, tray_workcell

from mblr_ros import BadInput, MblrError
from mblr_ros.motion.robot import Robot
from mblr_ros.runtime import extras
from mblr_ros.simulation.physics import opengl, recording, rendering
from mblr_ros.simulation.physics.lens import lens_for, marker_numbers
from mblr_ros.view.colours import object_colours

pytestmark = pytest.mark.slow

TRAY = tray_workcell("dual_robotiq", (2, 2))


def test_a_deck_is_read_from_its_rendered_image_with_any_labels(tmp_path):
    labels = ["007", None, "a b", "007", "x", None, None, "=1", "é", "7"]
    world = PhysicsWorld(Robot(deck_workcell(tmp_path)), labels)
    camera = Photographer(tmp_path, world)
    with closing(camera.renderer):
        reading = camera.read()
        assert (reading.labels, reading.unread) == (labels, [])
        assert camera.read(under_hand=[0, 1]).unread == [0, 1]


def test_the_arm_hides_cells_and_an_object_off_centre_is_unread(tmp_path):
    world = PhysicsWorld(Robot(TRAY), ["1", None, "3", "4"])
    camera = Photographer(tmp_path, world)
    with closing(camera.renderer):
        world.nudge(2, np.array([0.008, 0, 0]))
        reading = camera.read()
        assert (reading.unread, "off centre" in reading.findings[2].doubt) == ([2], True)
        assert np.linalg.norm(reading.findings[2].offset) == pytest.approx(0.008, abs=0.0002)
        world.engine.data.qpos[:6] = Robot(replace(TRAY, camera=replace(TRAY.camera, position=None))).rest_joints
        assert {0, 1} <= set(camera.read().unread)


@pytest.mark.parametrize(
    ("camera", "objects", "cause"),
    [
        ({"position": None}, {}, "must give camera.position"),
        ({"reports": "once"}, {}, "cannot be `once`"),
        ({}, {"width": 0.001}, "at most 6 million"),
    ],
)
def test_a_camera_that_cannot_be_simulated_is_refused(camera, objects, cause):
    with pytest.raises(BadInput, match=cause):
        lens_for(replace(TRAY, camera=replace(TRAY.camera, **camera), objects=replace(TRAY.objects, **objects)))


def test_a_number_is_its_own_marker_and_there_are_only_so_many():
    assert marker_numbers(["7", None])["7"] == 7
    with pytest.raises(BadInput, match="markers for 1,000 different labels"):
        marker_numbers(map(str, range(1001)))


@pytest.mark.parametrize(
    ("libraries", "given", "chosen"),
    [({"OSMesa", "EGL"}, "", "osmesa"), ({"EGL", "EGL_mesa"}, "", "egl"), ((), "glfw", "glfw"), ({"EGL"}, "", None)],
)
def test_a_library_for_rendering_is_chosen_or_named_in_one_line(monkeypatch, libraries, given, chosen):
    monkeypatch.setenv("MUJOCO_GL", given)
    monkeypatch.setattr(opengl, "find_library", lambda name: name in libraries)
    if chosen:
        opengl.prepare_physics()
        assert os.environ["MUJOCO_GL"] == chosen
    else:
        with pytest.raises(MblrError, match=r"\A[^\n]*apt install libosmesa6\Z"):
            opengl.prepare_physics()


def test_a_library_that_fails_to_start_is_named_in_one_line(monkeypatch):
    def fail(*_):
        raise RuntimeError("no display\nat all")

    monkeypatch.setattr(rendering.mujoco, "Renderer", fail)
    with pytest.raises(MblrError, match=r"\A[^\n]*\(no display\); [^\n]*libosmesa6\Z"):
        rendering.Renderer(TRAY, ["1"] * 4, {}, lens_for(TRAY))


def test_a_film_shows_the_motion_and_a_long_gif_is_a_time_lapse(tmp_path, monkeypatch):
    world, log = PhysicsWorld(Robot(tray_workcell("tube_picker", (1, 2))), ["2", "1"]), tmp_path / "motion"
    world.on_motion = recording.MotionLog(log, world).note
    world.slides[0].command(True)
    world.advance(0.2)
    assert [type(json.loads(line)) for line in log.read_text().splitlines()] == [dict, list, list, list]
    with log.open("a") as cut_short:
        cut_short.write("[0.1, ")
    (tmp_path / "a.mp4").write_bytes(recording.film(world.workcell, log, ".mp4", object_colours)[0])
    assert cv2.VideoCapture(str(tmp_path / "a.mp4")).get(cv2.CAP_PROP_FRAME_COUNT) == 3
    monkeypatch.setattr(recording, "_MOST_GIF_FRAMES", 2)
    data, speed = recording.film(world.workcell, log, ".gif", object_colours)
    assert (PIL.Image.open(io.BytesIO(data)).n_frames, speed) == (2, 2)  # frames that are alike would be merged


def test_a_missing_extra_is_named_before_a_library_is_chosen(monkeypatch):
    monkeypatch.setenv("MUJOCO_GL", "osmesa")
    monkeypatch.setattr(extras, "find_spec", lambda name: name != "mujoco")
    with pytest.raises(MblrError, match="needs the extra `physics`"):
        opengl.prepare_physics()


def test_an_encoder_that_does_not_open_is_named():
    with pytest.raises(MblrError, match="cannot write MP4"):
        recording._mp4(iter(()), (0, 0))
