from mblr_ros.view.text import tray_text


def test_a_tray_has_headings_and_even_columns():
    assert tray_text((2, 2), ["試料", None, "a\n", "x"], unread=[3]).splitlines() == [
        "      1  2",
        "A  試料  .",
        "B   a\\n  ?",
    ]


def test_layers_are_named_as_their_cells_are():
    assert tray_text((2, 1, 1), ["a", "b"]).splitlines() == ["     1", "1:A  a", "", "2:A  b"]
    assert "right:A  b" in tray_text((2, 1, 1), ["a", "b"], racks=["left", "right"])
