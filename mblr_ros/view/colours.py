"""The colours that pictures, pages and markers share, as `#rrggbb`."""

from collections.abc import Iterable

import numpy as np

from mblr_ros.model.labels import Label

INK, FAINT, RULE, EMPTY, UNKNOWN, FAULT = "#1f2933", "#6b7785", "#cdd3da", "#f4f6f8", "#9aa5b1", "#c62828"

# The first six can be told apart with any common colour blindness.
_HEADS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7b3294", "#8c510a")
# Light enough for dark text.
_RAMP = np.array([(255, 236, 153), (184, 226, 160), (134, 208, 203), (150, 180, 235), (203, 165, 226)])


def head_colour(head: int) -> str:
    return _HEADS[head % len(_HEADS)]


def object_colours(labels: Iterable[Label]) -> dict[str, str]:
    """Along a ramp in the order given, so that a tray in that order looks smooth."""
    kinds = [label for label in dict.fromkeys(labels) if label is not None]
    along = np.linspace(0, len(_RAMP) - 1, len(kinds))
    channels = np.array([np.interp(along, range(len(_RAMP)), channel) for channel in _RAMP.T]).round().astype(int)
    return {label: "#{:02x}{:02x}{:02x}".format(*rgb) for label, rgb in zip(kinds, channels.T, strict=True)}
