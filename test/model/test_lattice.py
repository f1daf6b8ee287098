import pytest

from mblr_ros import BadInput
from mblr_ros.model.lattice import as_positions, cell_name, grid_positions, parse_shape


@pytest.mark.parametrize(
    ("text", "shape"), [("12", (12,)), ("8x12", (8, 12)), ("2X3\N{MULTIPLICATION SIGN}4", (2, 3, 4))]
)
def test_shapes_are_read(text, shape):
    assert parse_shape(text) == shape


@pytest.mark.parametrize(
    ("text", "cause"),
    [("8x", "written like"), ("0x3", "at least 1"), ("2x2x2x2", "1 to 3 sides"), ("1000x1000", "limit of 100,000")],
)
def test_a_bad_shape_names_the_cause(text, cause):
    with pytest.raises(BadInput, match=cause):
        parse_shape(text)


@pytest.mark.parametrize(
    ("shape", "cell", "name"),
    [((5,), 4, "A5"), ((8, 12), 18, "B7"), ((32, 48), 26 * 48, "AA1"), ((2, 2, 3), 10, "2:B2")],
)
def test_cell_names(shape, cell, name):
    assert cell_name(shape, cell) == name


def test_a_grid_is_row_major_with_unit_pitch():
    assert grid_positions((2, 3)).tolist() == [[0, 0], [0, 1], [0, 2], [1, 0], [1, 1], [1, 2]]


@pytest.mark.parametrize("positions", [[0], [[0, 0], [1]], [[0] * 4] * 2, [0, float("nan")], [0, -1e300], ["a", "b"]])
def test_bad_positions_are_refused(positions):
    with pytest.raises(BadInput, match="positions must"):
        as_positions(positions, 2)
