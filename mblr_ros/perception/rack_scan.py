"""What a scanner says of one rack, and what is known of when it said so."""

import hashlib
from dataclasses import dataclass, field

from mblr_ros.model.lattice import shape_text
from mblr_ros.model.layout import Site
from mblr_ros.perception.view import View


def digest(*values: object) -> str:
    """It is the same in every process."""
    return hashlib.sha256(ascii(values).encode()).hexdigest()[:16]


def shape_key(site: Site) -> str:
    return shape_text(site.shape)


@dataclass(frozen=True)
class RackScan:
    """One rack's scan. The ages are seconds before its arrival.

    Attributes:
        id: The same for a scan that is sent again. The racks of one frame share it.
        views: The cells by the `shape_key` of each kind of site that the scan fits, as its site may not be known.
        site: Where the scan itself says that the rack stands.
        usual_site: Where a watcher's flag puts the rack, unless a person has said otherwise.
        source: The file's name.
        flaw: Why it could not be read.
        date: Its date in nanoseconds by the scanner's own clock, or 0.
        age: How long ago it came into being, measured on one clock.
        dated_age: Its age by its date, which is right only if two clocks agree.
        expiry_age: The age that counts toward `camera.max_age`.
        by_hand: Whether a person has named this very scan.
        is_repeatable: Whether sending it again means that the rack was scanned again.
    """

    id: str
    views: dict[str, View] = field(default_factory=dict)
    barcode: str = ""
    site: str | None = None
    usual_site: str | None = None
    source: str = ""
    flaw: str = ""
    date: int = 0
    age: float = 0.0
    dated_age: float = 0.0
    expiry_age: float = 0.0
    by_hand: bool = False
    is_repeatable: bool = False
