"""The racks and the slides of a cell file."""

import json
from dataclasses import replace

import numpy as np
import pytest
from support.ros import cell_file
from support.workcells import ANGLED_RACKS, deck_workcell

from mblr_ros import Arrangement, BadInput, Layout
from mblr_ros.files.cell_file import load_workcell
from mblr_ros.workcell.labware import PRESETS

TUBES, VIALS = ANGLED_RACKS
OBJECTS = {"width": 0.01, "height": 0.04, "mass": 0.003}
PLAIN = {"name": "P", "shape": [2, 2], "pitch": 0.02, "origin": [-0.4, 0.1, 0.04]}


def test_each_rack_stands_where_its_pose_says(tmp_path):
    deck = deck_workcell(tmp_path, rest="v:b1").deck
    assert (deck.size, deck.cell_name(deck.rest), deck.cell_named("T:B3")) == (10, "V:B1", 5)
    turn = np.radians(-55)
    assert np.allclose(deck.positions[5], [-0.369, 0.082, 0.0471])
    assert np.allclose(deck.positions[7] - VIALS["origin"], [0.0135 * np.cos(turn), 0.0135 * np.sin(turn), 0])
    problem = Arrangement(deck.layout, [None] * 10).problem()
    assert Layout.named(problem.shape, problem.names).has_cells_of(deck.layout)
    assert np.allclose(problem.positions[5], [1, 2])


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_has_room_for_its_tubes_and_marks_what_is_assumed(tmp_path, name):
    (rack,) = deck_workcell(tmp_path, [{"name": "R", "labware": name, "origin": [-0.4, 0.1, 0.13]}]).racks
    outline = (np.array(rack.shape) - 1) * rack.pitch + 2 * np.array(rack.border)
    assert np.allclose(outline, (0.133, 0.133) if name == "cryobox_81" else (0.08548, 0.12776))
    assert "objects.mass" in rack.assumed


def test_a_racks_own_keys_replace_its_presets_and_are_no_longer_assumed(tmp_path):
    (rack,) = deck_workcell(tmp_path, [TUBES | {"rim": 0.02, "objects": {"mass": 0.001}}]).racks
    assert (rack.rim, rack.objects.mass, rack.objects.height, rack.assumed) == (0.02, 0.001, 0.0471, ("objects.width",))


def test_racks_share_the_files_objects_unless_they_have_their_own(tmp_path):
    racks = [PLAIN, PLAIN | {"name": "Q", "origin": [-0.5, 0.1, 0.04]}, VIALS | {"objects": {}}]
    assert deck_workcell(tmp_path, racks, objects=OBJECTS).deck.cell_sizes.tolist() == [1] * 8 + [2] * 4


def test_racks_may_touch_but_not_overlap(tmp_path):
    def overlaps(x):
        return deck_workcell(
            tmp_path, [PLAIN, PLAIN | {"name": "Q", "origin": [x, 0.1, 0.04]}], objects=OBJECTS
        ).deck.overlaps()

    assert (overlaps(-0.44), overlaps(-0.435)) == ([], ["the racks 'P' and 'Q' overlap"])


@pytest.mark.parametrize(
    ("racks", "sections", "cause"),
    [
        (None, {}, "missing key: lattice, or racks"),
        ([TUBES], {"lattice": {key: PLAIN[key] for key in ("shape", "pitch", "origin")}}, "either lattice or racks"),
        (None, {"lattice": {key: PLAIN[key] for key in ("shape", "pitch", "origin")}}, "missing key: objects"),
        (None, {"lattice": {key: PLAIN[key] for key in ("shape", "pitch", "origin")}, "rest": "A1"}, "belongs with"),
        ([TUBES, VIALS | {"name": "t"}], {}, "two racks are named 't'"),
        ([TUBES | {"name": "a:b"}], {}, "without : or ="),
        ([TUBES | {"name": "All"}], {}, "cannot be 'all'"),
        ([TUBES | {"shape": [2, 2, 2]}], {}, "a rack has no layers"),
        ([TUBES | {"rest": 1}], {}, "as in `rest: T:A1`"),
        ([TUBES], {"rest": "A1"}, "rest: a cell of a deck is written like T:A1"),
        ([TUBES], {"rest": "X:A1"}, "rest: there is no rack 'X'; choose from T"),
        ([TUBES | {"parking": ["C1"]}], {}, "parking: there is no cell 'C1' from A1 to B3"),
        ([TUBES | {"labware": "sbs96"}], {}, "neither a preset nor a .json file; .*sbs_96"),
        ([TUBES | {"labware": "absent.json"}], {}, "labware: .*absent.json"),
        ([TUBES], {"objects": OBJECTS}, "both its labware and the file's objects"),
        ([PLAIN], {}, "missing key: objects, for rack 'P'"),
        ([TUBES | {"pitch": 0.008}], {}, r"rack 'T': pitch \(0.008 m\) is less than objects.width"),
        ([VIALS | {"border": 0.007}], {}, "rack 'V': the wall would stand in the outer cells"),
        ([TUBES | {"origin": [-0.4, 0, 0.02]}], {}, "rack 'T': the object in A1 would reach 27 mm into the table"),
        ([TUBES | {"name": f"R{number}"} for number in range(51)], {}, "51 racks"),
        ([TUBES | {"name": name, "shape": [40, 40]} for name in "AB"], {}, "3,200 cells"),
    ],
)
def test_a_deck_that_cannot_be_is_refused_by_name(tmp_path, racks, sections, cause):
    with pytest.raises(BadInput, match=cause):
        deck_workcell(tmp_path, racks, **sections)


def test_a_flag_cannot_change_a_decks_shape(tmp_path):
    with pytest.raises(BadInput, match="only its cell file can change"):
        deck_workcell(tmp_path).with_shape((2, 5))


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"output": 0}, "output 0 is used twice"),
        ({"output": 5}, r"heads\[0\] and heads\[1\] both use output 5"),
        ({"down_input": 4}, "different pins"),
    ],
)
def test_no_pin_serves_two_parts(tmp_path, keys, cause):
    def change(document):
        head = document["tool"]["heads"][0]
        head["slide"] = head["slide"] | keys

    with pytest.raises(BadInput, match=cause):
        load_workcell(cell_file(tmp_path, "tube_picker", change))


def test_a_slide_that_cannot_be_watched_gets_a_note():
    slide = load_workcell("tube_picker").tool.heads[0].slide
    assert list(slide.notes()) == []
    for change in ({"up_input": None}, {"down_input": None}, {"down_level": False}):
        (note,) = replace(slide, **change).notes()
        assert next(iter(change)) in note


class TestOpentrons:
    @staticmethod
    def definition(height=45.0):
        wells = {
            f"{'ABC'[row]}{column + 1}": {"x": 20 + 25.5 * column, "y": 62 - 19 * row, "z": 5, "depth": 40}
            for column in range(4)
            for row in range(3)
        }
        dimensions = {"xDimension": 127.76, "yDimension": 85.48, "zDimension": height}
        ordering = [list(wells)[first : first + 3] for first in range(0, 12, 3)]
        return {"schemaVersion": 2, "dimensions": dimensions, "ordering": ordering, "wells": wells}

    @staticmethod
    def rack(folder, definition):
        (folder / "mine.json").write_text(json.dumps(definition))
        return deck_workcell(
            folder, [{"name": "R", "labware": "mine.json", "origin": [-0.4, 0.1, 0.05]}], objects=OBJECTS
        ).racks[0]

    def test_the_grid_and_the_outline_are_read(self, tmp_path):
        rack = self.rack(tmp_path, self.definition())
        assert (rack.shape, rack.pitch, rack.border, rack.wall) == ((3, 4), (0.019, 0.0255), (0.024, 0.03126), 0)
        assert self.rack(tmp_path, self.definition(height=60)).wall == 0.055

    @pytest.mark.parametrize(
        ("change", "cause"),
        [
            (lambda file: file.update(schemaVersion=3), "reads schemaVersion 2, not '3'"),
            (lambda file: file.pop("wells"), "not an Opentrons labware definition: 'wells' is missing"),
            (lambda file: file["ordering"][3].pop(), "same number of wells"),
            (lambda file: file["ordering"].reverse(), "'A4' where A1 should be"),
            (lambda file: file["wells"]["B2"].update(x=47), "well B2 is 1.5 mm off an even grid"),
            (lambda file: file["wells"]["B2"].update(x="left"), "well B2: x"),
        ],
    )
    def test_another_kind_of_file_is_refused_by_name(self, tmp_path, change, cause):
        change(definition := self.definition())
        with pytest.raises(BadInput, match=f"mine.json: .*{cause}"):
            self.rack(tmp_path, definition)


def test_a_lattices_faults_are_not_put_under_a_racks_name():
    workcell = load_workcell("triple_vacuum")
    with pytest.raises(BadInput, match=r"^lattice\.pitch"):
        workcell.with_lattice(replace(workcell.lattice, pitch=(0.01, 0.01)))


def test_the_camera_must_be_above_the_highest_rack(tmp_path):
    with pytest.raises(BadInput, match=r"above the objects' tops, not 0\.042 m"):
        deck_workcell(tmp_path, camera={"position": [-0.4, 0, 0.1]})
