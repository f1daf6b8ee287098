import numpy as np
import pytest

from mblr_ros import BadInput
from mblr_ros.model.labels import as_labels, natural_key


def test_labels_stay_text():
    assert as_labels("start", ["007", 7, np.int64(8), "", None, " ", "no"]) == ("007", "7", "8", None, None, " ", "no")


@pytest.mark.parametrize("label", [1.5, True, ["a"], b"a"])
def test_what_is_not_a_label_is_named_with_its_place(label):
    with pytest.raises(BadInput, match=r"start\[1\] must be text"):
        as_labels("start", ["a", label])


@pytest.mark.parametrize("labels", ["abc", {"a": 1}, {"a"}, 3])
def test_labels_come_as_a_list(labels):
    with pytest.raises(BadInput, match="goal must be a list"):
        as_labels("goal", labels)


def test_natural_order():
    ordered = ["2", "007", "7", "10", "9" * 5000, "a2", "A10", "B1", "b1x", "\N{SUPERSCRIPT TWO}"]
    assert sorted(ordered[5:] + ordered[4::-1], key=natural_key) == ordered
