"""What a workcell tells its clients about its racks."""

from mblr_ros.model.arrangement import Arrangement, OnHeads
from mblr_ros.model.layout import Layout
from mblr_ros.perception.frames import Perception


def last_seen(perception: Perception, layout: Layout, held: OnHeads) -> Arrangement:
    """The label that was last read in each cell, however long ago. The arm must never move by it."""
    if view := perception.last_known():
        return Arrangement(layout, view.labels, view.unread, held)
    return Arrangement(layout, (None,) * layout.size, frozenset(range(layout.size)), held)
