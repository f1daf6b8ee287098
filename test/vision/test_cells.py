"""What a cell is read as: a label, empty, or unread."""

from collections import Counter
from dataclasses import replace
from importlib.util import find_spec
from unittest import mock

import cv2
import numpy as np
import pytest
from support.photos import COLOURS, GREEN, SPOILS, WHITE, Bench, corner_markers, tally, trial, vision
from support.workcells import tray_workcell

from mblr_ros.perception.images import decoders, grid_reader
from mblr_ros.perception.images.deck_reader import tolerance
from mblr_ros.perception.images.symbols import symbol

TUBES, TRAY = tray_workcell("tube_picker", (2, 3)), tray_workcell("dual_robotiq", (2, 3))
LABELS = ["7", None, "0", "49", "7", None]
needs_zxing = pytest.mark.skipif(not find_spec("zxingcpp"), reason="zxing-cpp is not installed")
MATRIX_CODES = [pytest.param(codes, marks=needs_zxing) for codes in ("datamatrix", "qr")]


def shifted(cell, x, y=0.0):
    offsets = np.zeros((6, 2))
    offsets[cell] = x, y
    return offsets


def spot(image, bench, cell, colour, radius, aside=(0, 0)):
    centre = (bench.pixel(cell) + np.multiply(aside, bench.pixels)).round().astype(int).tolist()
    return cv2.circle(image.copy(), centre, round(radius * bench.pixels), colour, -1)


@pytest.mark.slow
@pytest.mark.parametrize("codes", ["aruco_5x5_1000", "aruco_4x4_50", "aruco_7x7_250", "apriltag_36h11", *MATRIX_CODES])
@pytest.mark.parametrize("workcell", [TUBES, TRAY], ids=["tubes", "tray"])
def test_every_cell_is_read_from_a_slanting_camera(workcell, codes):
    bench = Bench(workcell, vision(codes), tilt=10, bearing=40, roll=100, pixels=110, bend=-3.0)
    reading = bench.reader().read(bench.photo(LABELS))
    assert (reading.labels, reading.unread, reading.troubles) == (LABELS, [], [])


@pytest.mark.parametrize("codes", MATRIX_CODES)
def test_a_codes_text_stays_as_it_is_also_in_negative(codes):
    labels = ["007", "=A1", None, "a b", "7", "a long text, which makes a fine code of many modules"]
    for negative in (False, True):
        bench = Bench(TRAY, vision(codes), pixels=200, negative=negative)
        assert bench.reader().read(bench.photo(labels)).labels == labels


@needs_zxing
def test_a_code_that_no_message_could_carry_is_unread():
    bench = Bench(TRAY, vision("datamatrix"), pixels=110)
    reading = bench.reader().read(bench.photo(["a\0b", *LABELS[1:]]))
    assert (reading.unread, reading.findings[0].doubt) == ([0], "its code cannot serve as a label")
    with mock.patch.object(grid_reader, "MAX_LABEL", 1):
        assert bench.reader().read(bench.photo(LABELS)).unread == [3]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("codes", "by_image"), [("aruco_5x5_1000", False), ("aruco_5x5_1000", True), ("colours", False)]
)
def test_spoiled_frames_have_unread_cells_and_no_wrong_ones(codes, by_image):
    counts = Counter()
    for seed in range(2):
        labels, image, reader = trial(codes, seed, SPOILS, by_image)
        counts += tally(labels, reader.read(image))
    assert counts["wrong"] == counts["falsely empty"] == 0
    assert min(counts["read"], counts["empty"], counts["unread"]) > 5


def test_colours_are_labels_in_light_and_in_shade():
    labels = ["red", None, "yellow", "blue", "pink", ""]
    bench = Bench(TRAY, vision("colours"), tilt=10)
    for light in (1.0, 0.4):
        reading = bench.reader().read((bench.photo(labels) * light).astype(np.uint8))
        assert (reading.labels, reading.unread) == ([*labels[:5], None], [5])


@pytest.mark.parametrize("radius_and_hole", [(1.2, 0), (0.3, 0), (0.56, 0.25)], ids=["a sheet", "a speck", "a ring"])
def test_a_colour_counts_only_in_the_shape_of_an_objects_top(radius_and_hole):
    bench, (radius, hole) = Bench(TRAY, vision("colours")), radius_and_hole
    image = spot(spot(bench.photo([None] * 6), bench, 0, COLOURS["red"], radius), bench, 0, WHITE, hole)
    assert bench.reader().read(image).findings[0].doubt


def test_an_overexposed_colour_is_not_taken_for_the_one_that_it_then_resembles():
    bench = Bench(TRAY, replace(vision("colours"), empty_colour=None))
    orange = spot(bench.photo([None] * 6), bench, 0, (220, 120, 10), 0.5)
    assert bench.reader().read((orange * 2.0).clip(0, 255).astype(np.uint8)).labels[0] is None


def test_markers_stand_for_the_labels_of_a_table_and_others_are_unread():
    bench = Bench(TRAY, vision(marker_labels=("zero", "one")))
    reading = bench.reader().read(bench.photo(["1", "0", "2", None, None, None]))
    assert (reading.labels[:3], reading.unread) == (["one", "zero", None], [2])
    assert reading.findings[2].doubt == "marker 2 has no entry in marker_labels"


def test_a_rack_markers_number_is_no_label():
    bench = Bench(TRAY, vision(rack_markers=corner_markers(TRAY)))
    assert bench.reader().read(bench.photo(["990", *LABELS[1:]])).unread == [0]


def test_without_evidence_no_cell_is_empty():
    bench = Bench(TRAY, vision(empty_colour=None))
    assert bench.reader().read(bench.photo(LABELS)).unread == [1, 5]


@pytest.mark.parametrize("workcell", [TUBES, TRAY], ids=["tubes", "tray"])
@pytest.mark.parametrize("by_image", [False, True], ids=["by colour", "by image"])
def test_an_object_without_a_code_a_cover_and_darkness_are_not_empty(workcell, by_image):
    workcell = replace(workcell, lattice=replace(workcell.lattice, rim=workcell.lattice.rim or 0.02))
    bench = Bench(workcell, vision(empty_colour=None if by_image else GREEN), rack_colour=WHITE if by_image else GREEN)
    reader, image = bench.reader(bench.photo([None] * 6) if by_image else None), bench.photo(LABELS)
    assert reader.read(image).unread == reader.read((image * 0.6).astype(np.uint8)).unread == []
    assert reader.read(bench.photo(["7", "", *LABELS[2:]])).unread == [1]
    for colour, radius in (((224, 172, 140), 0.5), ((20, 20, 20), 0.5), ((92, 92, 90), 1.0), ((255, 255, 255), 0.18)):
        assert 1 in reader.read(spot(image, bench, 1, colour, radius)).unread
    assert {1, 5} <= set(reader.read((image * 0.1).astype(np.uint8)).unread)


def test_a_stray_object_beside_an_empty_cell_leaves_it_unread():
    bench = Bench(TRAY)
    assert bench.reader().read(spot(bench.photo(LABELS), bench, 1, WHITE, 0.35, (0.85, 0))).unread == [1]


def test_a_plain_image_of_the_empty_rack_proves_nothing():
    bench = Bench(TRAY, vision(empty_colour=None), rack_colour=WHITE)
    empty = bench.photo([None] * 6)
    noisy = (empty + np.random.default_rng(0).integers(-9, 9, empty.shape)).astype(np.uint8)
    assert bench.reader(noisy).read(noisy).unread == [0, 1, 2, 3, 4, 5]


def test_a_cover_of_the_racks_own_colour_passes_for_empty_unless_an_image_is_given_too():
    bench = Bench(TUBES)
    image = spot(bench.photo(LABELS), bench, 0, GREEN, 0.8)
    assert bench.reader().read(image).findings[0][:2] == (None, "")
    assert 0 in bench.reader(bench.photo([None] * 6)).read(image).unread


def test_a_cell_whose_floor_the_camera_cannot_see_is_never_empty():
    bench = Bench(TUBES, tilt=35, bearing=90)
    assert 1 in bench.reader().read(bench.photo([None] * 6)).unread


def test_a_wall_of_the_racks_colour_that_hides_a_cell_does_not_make_it_empty():
    boxed = replace(TRAY, lattice=replace(TRAY.lattice, wall=0.15))
    bench = Bench(boxed, tilt=20, bearing=90)
    image = np.full_like(bench.photo(LABELS), GREEN)
    assert len(bench.reader().read(image).unread) >= 2


@pytest.mark.parametrize(("metres", "unread"), [(0.005, []), (0.006, [3])])
def test_an_object_further_off_centre_than_the_fingers_forgive_is_unread(metres, unread):
    bench = Bench(TRAY, tilt=10)
    reading = bench.reader().read(bench.photo(LABELS, shifted(3, 0, metres)))
    assert (reading.unread, reading.labels[3]) == (unread, None if unread else "49")
    assert np.linalg.norm(reading.findings[3].offset) == pytest.approx(metres, abs=0.0003)
    assert not unread or "mm off centre, and 5.5 is allowed" in reading.findings[3].doubt


@pytest.mark.parametrize(
    ("name", "lattice", "given", "millimetres"),
    [
        ("dual_onrobot_vacuum", {}, None, 7.5),
        ("dual_onrobot_vacuum", {"pitch": (0.039, 0.05)}, None, 2),
        ("dual_onrobot_vacuum", {"pitch": (0.039, 0.05), "rim": 0.01}, None, 7.5),
        ("tube_picker", {}, None, 1.25),
        ("tube_picker", {}, 0.003, 3),
    ],
)
def test_a_cup_forgives_what_keeps_it_on_the_top_and_its_object_off_the_neighbours(name, lattice, given, millimetres):
    workcell = tray_workcell(name, (2, 3))
    workcell = Bench(replace(workcell, lattice=replace(workcell.lattice, **lattice)), vision(tolerance=given)).seeing()
    assert tolerance(workcell, workcell.deck.racks[0]) * 1000 == pytest.approx(millimetres)


def test_two_codes_in_one_cell_leave_it_unread():
    workcell = replace(TRAY, lattice=replace(TRAY.lattice, pitch=(0.09, 0.09)))
    bench = Bench(workcell, vision(tolerance=0.05))
    reading = bench.reader().read(bench.photo(["1", "2", None, None, None, None], shifted(1, -0.062)))
    assert reading.findings[0][:2] == (None, "it shows two codes")


@pytest.mark.parametrize("offset", [(-0.036, 0), (0, -0.036)])
def test_a_code_beside_the_rack_belongs_to_no_cell(offset):
    bench = Bench(TRAY)
    reading = bench.reader().read(bench.photo(["1", "2", "3", "4", "5", "6"], shifted(3, *offset)))
    assert reading.labels == ["1", "2", "3", None, "5", "6"]


@pytest.mark.parametrize(
    ("codes", "shear", "leans"),
    [
        ("aruco_5x5_1000", 0, True),
        ("aruco_5x5_1000", 0.3, True),
        pytest.param("datamatrix", 0, False, marks=needs_zxing),
    ],
    ids=["about a side", "about a diagonal", "an oblong code"],
)
def test_an_object_that_leans_is_unread(codes, shear, leans):
    bench = Bench(TRAY, vision(codes), pixels=120)
    image, (x, y) = bench.photo([""] * 6), bench.pixel(0).astype(int)
    code = np.pad(
        cv2.resize(symbol(codes, "7"), (70, 70 if shear else 50), interpolation=cv2.INTER_NEAREST),
        20,
        constant_values=255,
    )
    code = cv2.warpAffine(
        code, np.array([(1, shear, -55 * shear), (0, 1, 0)], float), code.shape[::-1], borderValue=255
    )
    image[y - len(code) // 2 : y + len(code) // 2, x - 55 : x + 55] = code[..., None]
    assert bench.reader().read(image).findings[0][:2] == ((None, "its object leans") if leans else ("7", ""))


def test_an_object_that_shows_through_the_gap_of_its_own_hole_does_not_spoil_the_next_cell():
    bench = Bench(TUBES, tilt=12, bearing=90)
    image = bench.photo(["7", None, "0", "1", "2", "3"])
    # The corners of the cell's patch on the side away from the lens look into the next hole.
    away = np.sign(bench.places[1, 0] - bench.lens[0, 3])
    for side in (-1, 1):
        image = spot(image, bench, 1, (170, 170, 175), 0.17, (0.29 * away, 0.42 * side))
    assert bench.reader().read(image).unread == []


@needs_zxing
def test_a_code_that_the_first_attempt_misses_is_tried_again_in_the_racks_own_polarity():
    rng, decoder, windows = np.random.default_rng(0), decoders.MatrixDecoder("datamatrix"), []
    for degrees in range(0, 90, 3):
        code = np.pad(np.kron(symbol("datamatrix", "0123456789"), np.ones((3, 3), np.uint8)), 16, constant_values=255)
        code = cv2.warpAffine(code, cv2.getRotationMatrix2D((34, 34), degrees, 0.9), (68, 68), borderValue=255)
        windows.append(
            (230 - 0.7 * cv2.GaussianBlur(code, (0, 0), 0.8) + rng.normal(0, 6, code.shape)).astype(np.uint8)
        )
    once, again = (sum(bool(decoder.find(window, 0, 0, 68, attempts)) for window in windows) for attempts in (1, 6))
    afresh = sum(bool(decoders.MatrixDecoder("datamatrix").find(window, 0, 0, 68, 6)) for window in windows)
    assert 0 < once < again == afresh


def test_cells_outside_the_image_are_unread():
    bench = Bench(TRAY)
    image, edge = bench.photo(LABELS), int(bench.pixel(2)[0] + 0.45 * bench.pixels)
    bench.intrinsics = replace(bench.intrinsics, width=edge)
    reading = bench.reader().read(np.ascontiguousarray(image[:, :edge]))
    assert [finding.doubt for finding in reading.findings] == ["", "", "it is outside the image"] * 2


@pytest.mark.parametrize("change", [{"mirrored": True}, {"shape": (2, 1, 3), "layer_offset": (0, -0.07, 0)}])
def test_mirrored_rows_and_layers_keep_their_order(change):
    bench = Bench(replace(TRAY, lattice=replace(TRAY.lattice, **change)), tilt=8)
    assert bench.reader().read(bench.photo(LABELS)).labels == LABELS


def test_a_grey_image_and_a_very_sharp_one_are_read():
    bench = Bench(TUBES, pixels=200)
    assert bench.reader().read(decoders.grey(bench.photo(LABELS))).labels == LABELS


@pytest.mark.parametrize(("level", "read"), [(0, True), (115, False), (255, False)], ids=["sound", "grey", "flipped"])
def test_a_marker_with_one_doubtful_module_is_not_read(level, read):
    modules = symbol("aruco_5x5_1000", "3").copy()
    row, column = np.argwhere(modules[1:-1, 1:-1] == 0)[0] + 1
    modules[row, column] = level
    image = np.pad(np.kron(modules, np.ones((8, 8), np.uint8)), 20, constant_values=255)
    assert [found.text for found in decoders.find_markers(image, "aruco_5x5_1000", (20, 80))] == ["3"] * read
