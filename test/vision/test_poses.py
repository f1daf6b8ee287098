"""Where the camera is, and whether a rack has moved."""

import re
from dataclasses import replace

import cv2
import numpy as np
import pytest
from support.photos import TABLE, Bench, corner_markers, vision
from support.workcells import tray_workcell

from mblr_ros import BadInput
from mblr_ros.perception.images.deck_reader import DeckReader
from mblr_ros.perception.images.optics import Intrinsics
from mblr_ros.workcell.site import SiteSection

TRAY, TUBES = tray_workcell("dual_robotiq", (2, 3)), tray_workcell("tube_picker", (2, 3))
LABELS = ["7", None, "0", "49", "8", "3"]
MATRIX = (500, 0, 320, 0, 500, 240, 0, 0, 1)


def marked(workcell=TRAY, **keys):
    return Bench(workcell, vision(rack_markers=corner_markers(workcell), **keys), tilt=12, bearing=30, pixels=90)


def without(bench, image, *markers):
    image = image.copy()
    for marker in (bench.settings.rack_markers[number] for number in markers):
        seen = np.reshape(bench.intrinsics.matrix, (3, 3)) @ (np.linalg.inv(bench.lens) @ (*marker.position, 1))[:3]
        radius = marker.size / bench.workcell.objects.width * bench.pixels
        cv2.circle(image, (seen[:2] / seen[2]).astype(int).tolist(), int(radius), TABLE, -1)
    return image


def millimetres_and_degrees(reading):
    (trouble,) = reading.troubles
    assert {finding.doubt for finding in reading.findings} == {trouble}
    return [float(figure) for figure in re.search(r"moved by (\S+) mm and turned by (\S+) degrees", trouble).groups()]


@pytest.mark.parametrize("position_known", [True, False])
def test_the_racks_markers_give_the_cameras_pose(position_known):
    bench = marked()
    workcell = bench.seeing(posed=False)
    camera = replace(workcell.camera, position=workcell.camera.position if position_known else None)
    reader = DeckReader(replace(workcell, camera=camera), bench.intrinsics)
    reading = reader.read(bench.photo(LABELS))
    assert (reading.labels, reading.unread) == (LABELS, [])
    assert np.abs(reader.pose - bench.in_base)[:3, 3].max() < 0.01
    assert max(np.linalg.norm(finding.offset) for finding in reading.findings if finding.label) < 0.0005


def test_a_pose_that_was_found_is_kept_so_that_a_later_move_is_noticed():
    bench = marked()
    reader = bench.reader(posed=False)
    assert reader.read(bench.photo(LABELS)).unread == []
    assert millimetres_and_degrees(reader.read(bench.photo(LABELS, moved=(0.008, 0, 0))))[0] == pytest.approx(
        8, abs=0.3
    )


def test_an_unknown_pose_is_refused():
    with pytest.raises(BadInput, match="pose is unknown"):
        Bench(TRAY).reader(posed=False)
    bench = marked()
    with pytest.raises(BadInput, match="two rack markers in view, and 1 can"):
        bench.reader(posed=False).read(without(bench, bench.photo(LABELS), 0, 1, 2))


def test_markers_that_are_not_where_the_cell_file_says_are_refused():
    bench = marked()
    image, (first, *others) = bench.photo(LABELS), bench.settings.rack_markers
    workcell = bench.seeing(posed=False)
    astray = replace(workcell.camera, position=tuple(np.add(workcell.camera.position, (0, 0, 0.06))))
    with pytest.raises(BadInput, match=r"put the lens \d+ mm from camera.position"):
        DeckReader(replace(workcell, camera=astray), bench.intrinsics).read(image)
    bench.settings = vision(rack_markers=(replace(first, yaw_degrees=90), *others))
    with pytest.raises(BadInput, match="miss their places by"):
        bench.reader(posed=False).read(image)


@pytest.mark.parametrize("bench", [marked(), Bench(TRAY, tilt=12)], ids=["by its markers", "by its objects"])
@pytest.mark.parametrize(("moved", "found"), [((0.006, -0.008, 0), (10, 0)), ((0, 0, 4), (7.8, 4))])
def test_a_moved_rack_is_unread_and_its_move_is_measured(bench, moved, found):
    reader = bench.reader()
    assert millimetres_and_degrees(reader.read(bench.photo(LABELS, moved=moved))) == pytest.approx(found, abs=0.35)
    assert reader.read(bench.photo(LABELS, moved=(0.002, 0, 0))).unread == []


def test_the_move_of_a_mirrored_rack_is_measured_too():
    bench = Bench(replace(TRAY, lattice=replace(TRAY.lattice, mirrored=True)))
    assert millimetres_and_degrees(bench.reader().read(bench.photo(LABELS, moved=(0, 0, 4)))) == pytest.approx(
        (7.8, 4), abs=0.35
    )


def test_a_rack_is_named_and_its_move_is_remembered_while_too_few_objects_show():
    bench = Bench(TRAY)
    workcell = bench.seeing()
    rack = SiteSection(name="S", **vars(workcell.lattice))
    reader = DeckReader(replace(workcell, lattice=None, racks=(rack,)), bench.intrinsics)
    for labels in (LABELS, ["7", *[None] * 5]):
        assert reader.read(bench.photo(labels, moved=(0.008, 0, 0))).troubles[0].startswith("rack 'S' has moved")


def test_only_markers_show_a_move_by_a_whole_pitch():
    bench = marked(TUBES)
    assert millimetres_and_degrees(bench.reader().read(bench.photo(LABELS, moved=(0.009, 0, 0))))[0] == pytest.approx(
        9, abs=0.2
    )


def test_a_rack_with_holes_may_move_less_than_an_object_may_stand_off():
    holed = replace(TRAY, lattice=replace(TRAY.lattice, rim=0.01))
    for tolerance, unread in ((None, 6), (0.003, 0)):
        bench = marked(holed, tolerance=tolerance)
        assert len(bench.reader().read(bench.photo(LABELS, moved=(0.002, 0, 0))).unread) == unread


def test_one_object_off_centre_is_no_move_of_the_rack():
    bench, offsets = Bench(TRAY), np.zeros((6, 2))
    offsets[0] = 0.016, 0.016
    reading = bench.reader().read(bench.photo(["1", None, "2", "3", None, None], offsets))
    assert (reading.troubles, reading.labels[2:4]) == ([], ["2", "3"])
    reading = bench.reader().read(bench.photo(["1", None, None, None, None, None], offsets / 2))
    assert (reading.troubles, reading.unread) == ([], [0])


def test_a_move_is_remembered_while_the_markers_are_hidden():
    bench = marked()
    reader, still, turned = bench.reader(), bench.photo(LABELS), bench.photo(LABELS, moved=(0, 0, 4))
    assert reader.read(without(bench, still, 0, 1, 2, 3)).troubles == ["no marker of the rack has been seen"]
    assert reader.read(still).troubles == reader.read(without(bench, still, 0, 1, 2, 3)).troubles == []
    assert reader.read(turned).troubles
    assert reader.read(without(bench, turned, 0, 1, 2, 3)).troubles
    # This marker is near the point about which the rack has turned, so it alone does not clear the rack.
    assert reader.read(without(bench, turned, 1, 2, 3)).troubles


def test_a_marker_that_is_seen_twice_is_not_believed():
    bench = marked()
    assert bench.reader().read(bench.photo(["990", "991", "992", "993", "8", "3"])).troubles == [
        "no marker of the rack has been seen"
    ]


def test_images_of_another_size_are_refused():
    bench = Bench(TRAY)
    image = bench.photo(LABELS)
    with pytest.raises(BadInput, match=r"the image has \d+ x \d+ pixels, but the camera's calibration is for"):
        bench.reader().read(image[:-1])
    with pytest.raises(BadInput, match="the empty image has"):
        bench.reader(image[:-1])


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"matrix": (0,) * 9}, "not calibrated"),
        ({"matrix": MATRIX[:8]}, "not calibrated"),
        ({"distortion": (float("nan"), 0, 0, 0, 0)}, "not calibrated"),
        ({"distortion": (0.1, 0, 0)}, "with 3 coefficients"),
        ({"distortion": (0.1, 0, 0, 0), "model": "omni"}, "'omni'"),
    ],
)
def test_a_calibration_that_cannot_be_used_is_refused(keys, cause):
    with pytest.raises(BadInput, match=cause):
        Intrinsics(640, 480, **{"matrix": MATRIX} | keys)


@pytest.mark.parametrize(
    ("distortion", "model", "radius"),
    [
        ((), "", 0.5),
        ((-0.2, 0, 0, 0, 0), "plumb_bob", 0.5 * (1 - 0.2 * 0.25)),
        ((0, 0, 0, 0, 0, 0.2, 0, 0), "rational_polynomial", 0.5 / (1 + 0.2 * 0.25)),
        ((0, 0, 0, 0), "equidistant", np.arctan(0.5)),
    ],
)
def test_each_distortion_model_projects_by_its_formula(distortion, model, radius):
    lens = Intrinsics(640, 480, MATRIX, distortion, model)
    pixels = lens.project(np.array([(1.0, 0, 2), (0, 0, -1)]))
    assert pixels[0] == pytest.approx((320 + 500 * radius, 240))
    assert np.isnan(pixels[1]).all()
    assert lens.rays(pixels[:1])[0] == pytest.approx((0.5, 0, 1), abs=1e-4)


def test_a_point_that_the_distortion_folds_back_into_the_image_is_not_shown():
    assert np.isnan(Intrinsics(640, 480, MATRIX, (-0.2, 0, 0, 0, 0)).project(np.array([(2.1, 0, 1)]))).all()
