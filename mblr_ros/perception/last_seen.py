"""What a workcell tells its clients about its racks."""

from dataclasses import replace

from mblr_ros.model.arrangement import Arrangement, OnHeads
from mblr_ros.perception.deck_record import scanned_view
from mblr_ros.perception.frames import Perception
from mblr_ros.perception.picture import Picture
from mblr_ros.perception.view import View


def last_seen(perception: Perception, picture: Picture, held: OnHeads) -> Arrangement:
    """The label that was last known in each cell, however long ago. The arm must never move by it."""
    view = last_view(perception, picture)
    return Arrangement(replace(perception.layout, racks=picture.racks), view.labels, view.unread, held)


def last_view(perception: Perception, picture: Picture) -> View:
    view = scanned_view(picture.sites, perception.layout) if picture.is_scanned else perception.last_known()
    return view or View.of({}, perception.layout.size)
