"""Sets a start file's arrangement in a workcell."""

from dataclasses import replace

from mblr_ros.files.scan import Scan
from mblr_ros.workcell.description import Workcell
from mblr_ros.workcell.problems import deck_details


def scan_in(workcell: Workcell, scan: Scan) -> Scan:
    """The scan with what the cell file says of its cells: their places, their sizes and the parking spots."""
    details = deck_details(workcell.with_shape(scan.shape).deck)
    details["parking"] += scan.details.get("parking", ())
    return replace(scan, details={**scan.details, **details})
