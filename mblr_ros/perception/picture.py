"""What the executor tells of the racks, and the arrangement that a job makes of that and of the camera's frames."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from mblr_ros.model.arrangement import Arrangement
from mblr_ros.model.errors import quoted, some
from mblr_ros.model.layout import NO_RACK, Layout, Rack
from mblr_ros.perception.deck_record import SiteRecord, is_same_rack, rack_text, scanned_view
from mblr_ros.perception.frames import Perception
from mblr_ros.perception.recognition import WITNESSES_WITHOUT_BARCODE, home_of, is_another_rack, is_turned
from mblr_ros.perception.view import PendingChanges, View
from mblr_ros.runtime.clock import Watch
from mblr_ros.runtime.faults import Code, Fault

_PUT_RIGHT = "put it right, and `mblr run --resume` goes on, or end the job with `mblr abandon`"


@dataclass(frozen=True)
class Picture:
    """The executor's word on the racks.

    Attributes:
        sites: Each with all that casts `doubt` on it now.
        is_streamed, is_scanned: Whether a camera or a scanner says what stands where. Neither may have been heard.
        is_refused: Whether a doubt comes from a scan that could not be read.
        awaited: What may still bring news from before the question, if anything.
        at, edition: The executor's time, and how often a scan or a person has changed the record.
        job, left: The id of the job that is half done, if one is, and the labels by its record.
        strays: The racks that have been scanned, and of which nobody has said where they stand.
    """

    sites: tuple[SiteRecord, ...] = ()
    is_streamed: bool = True
    is_scanned: bool = False
    is_refused: bool = False
    awaited: str = ""
    at: float = 0.0
    edition: int = 0
    job: str | None = None
    left: View | None = None
    strays: tuple[str, ...] = ()

    @property
    def racks(self) -> tuple[Rack | None, ...]:
        return tuple(NO_RACK if one.is_vacant else Rack(one.barcode) if one.barcode else None for one in self.sites)


class Claims(NamedTuple):
    """The racks for which a job is meant, and whether it is the one that is half done."""

    racks: tuple[Rack | None, ...] = ()
    is_begun: bool = False


@dataclass
class Sight:
    """An arrangement that may be acted on.

    Attributes:
        seen: What the sensor shows, even in racks that are in doubt.
        doubts: By site, why its cells count as unread.
        replaced: The sites on which a rack with another barcode stands than the job's.
        unknown_racks: The sites whose objects do not bear out the barcode that was known there.
    """

    picture: Picture
    layout: Layout
    seen: View
    racks: list[Rack | None]
    doubts: dict[int, str] = field(default_factory=dict)
    replaced: set[int] = field(default_factory=set)
    unknown_racks: set[int] = field(default_factory=set)

    @property
    def view(self) -> View:
        closed = (site for site, rack in enumerate(self.racks) if rack == NO_RACK or site in self.doubts)
        return self.seen.without(cell for site in closed for cell in self.layout.spans[site])

    @property
    def arrangement(self) -> Arrangement:
        view = self.view
        return Arrangement(replace(self.layout, racks=tuple(self.racks)), view.labels, view.unread)

    @property
    def as_picture(self) -> Picture:
        """The picture in which each site has what is seen there, and any doubt of that."""
        pairs = enumerate(zip(self.picture.sites, self.layout.spans, strict=True))
        sites = (
            replace(one, view=self.seen.part(span), doubt=self.doubts.get(site, "")) for site, (one, span) in pairs
        )
        return replace(self.picture, sites=tuple(sites))

    @property
    def contradicted(self) -> frozenset[int]:
        """The cells in which the camera sees something else than the half-done job has left."""
        left = self.picture.left
        changes = self.seen.changes_from(left) if left and self.picture.is_streamed else []
        return frozenset(cell for cell in changes if self.layout.site_of(cell) not in self.replaced)

    def lacking(self, needed: frozenset[int]) -> list[int]:
        return sorted(self.view.unread & needed - self.arrangement.layout.outside)

    def require(self, needed: frozenset[int]) -> "Sight":
        """Raise a Fault unless each of these cells is read, or is on a site with no rack."""
        if refusal := self.refusal(needed):
            raise refusal
        if lacking := self.lacking(needed):
            names = some(map(self.layout.cell_name, lacking))
            raise Fault(Code.CAMERA_FAULT, f"the scanner cannot read {names}; an unread cell is not taken for empty")
        return self

    def refusal(self, needed: frozenset[int]) -> Fault | None:
        """The fault to raise if a whole rack is in doubt that has some of these cells."""
        sites = {self.layout.site_of(cell) for cell in self.lacking(needed)}
        if not (doubts := dict.fromkeys(doubt for site, doubt in sorted(self.doubts.items()) if site in sites)):
            return None
        return Fault(Code.BAD_INPUT if self.picture.is_refused else Code.CAMERA_FAULT, ". Also, ".join(doubts))


@dataclass
class Lookout:
    """Looks at the racks. `ask` gives the executor's picture, which awaits any news from before the given time."""

    perception: Perception
    ask: Callable[[float | None], Picture]
    watch: Watch

    def look(
        self,
        picture: Picture,
        pending_changes: PendingChanges,
        claims: Claims,
        needed: frozenset[int] = frozenset(),
        wanted: frozenset[int] = frozenset(),
    ) -> Sight:
        """Wait for the racks to be seen, as `Perception.look` does. The caller must still `require` its cells."""
        layout, picture = self.perception.layout, self._awaited(picture, needed)
        if picture.is_streamed:
            vacant = replace(layout, racks=picture.racks).outside
            seen = self.perception.look(self.watch, pending_changes, needed - vacant, wanted - vacant)
        else:
            seen = scanned_view(picture.sites, layout)
        return sight_of(picture, layout, seen, claims)

    def _awaited(self, picture: Picture, needed: frozenset[int]) -> Picture:
        """A camera may be starting, and a scan may be on its way."""
        camera, layout, since = self.perception.camera, self.perception.layout, picture.at

        def is_enough() -> bool:
            if picture.is_streamed or picture.awaited:
                return picture.is_streamed
            sight = sight_of(picture, layout, scanned_view(picture.sites, layout), Claims())
            return bool(sight.view.read()) and not sight.lacking(needed)

        def asked_again() -> bool:
            nonlocal picture
            picture = self.ask(since)
            return is_enough()

        if not is_enough():
            self.perception.clock.until(asked_again, camera.timeout + camera.report_seconds, self.watch)
        if picture.awaited and not picture.is_streamed:
            raise Fault(Code.CAMERA_FAULT, picture.awaited)
        return picture


def sight_of(picture: Picture, layout: Layout, seen: View, claims: Claims) -> Sight:
    sight = Sight(picture, layout, seen, list(picture.racks or layout.racks))
    if picture.is_streamed:
        _recognise_by_barcodes(sight)
    else:
        sight.doubts = {site: one.doubt for site, one in enumerate(picture.sites) if one.doubt}
    _hold_to(claims, sight)
    return sight


def _recognise_by_barcodes(sight: Sight) -> None:
    """A camera reads no rack's barcode, so a barcode holds for as long as the rack's objects bear it out."""
    sites = sight.picture.sites
    known = {site: one.view for site, one in enumerate(sites) if one.barcode and one.view}
    for site, span in enumerate(sight.layout.spans):
        if why := _misplacement(sight, site, known, 1):
            sight.doubts[site] = f"{why}; put it right, or say with `mblr load` that it is right"
        elif site in known and is_another_rack(known[site], sight.seen.part(span)):
            sight.racks[site] = None
            sight.unknown_racks.add(site)


def _hold_to(claims: Claims, sight: Sight) -> None:
    """Doubt each site on which another rack stands than the job's, and otherwise give the racks the job's names."""
    layout, left = sight.layout, sight.picture.left if claims.is_begun else None
    known = {site: left.part(span) for site, span in enumerate(layout.spans)} if left else {}
    for site, claimed in enumerate(claims.racks):
        if claimed == NO_RACK:
            sight.racks[site] = claimed
            continue
        if why := _other_rack(sight, site, claims._replace(is_begun=left is not None)):
            sight.replaced.add(site)
            sight.doubts[site] = f"{why}; {_PUT_RIGHT}" if left else why
        elif site in known and not known[site].read():  # an abandoning that was stopped has done without it
            sight.doubts[site] = f"the job has lost track of {rack_text(layout, site, '')}; end it with `mblr abandon`"
        elif site not in sight.doubts:
            witnesses = 1 if claimed or sight.picture.is_scanned else WITNESSES_WITHOUT_BARCODE
            if why := _misplacement(sight, site, known, witnesses, claims) or _replacement(sight, site, claimed, known):
                sight.doubts[site] = f"{why}; {_PUT_RIGHT}"
        if claimed or left:
            sight.racks[site] = claimed


def _other_rack(sight: Sight, site: int, claims: Claims) -> str:
    """Why the site does not have the job's rack, by what has been said of the racks."""
    layout, claimed = sight.layout, claims.racks[site]
    standing, name = sight.racks[site], rack_text(layout, site, claimed.barcode if claimed else "")
    if standing == NO_RACK:
        return f"the job needs {name}, but that is not loaded" if claimed or claims.is_begun else ""
    if not claimed:
        wanted = (rack.barcode for rack in claims.racks if rack and claims.is_begun)
        if standing and any(is_same_rack(standing.barcode, barcode) for barcode in wanted):
            return f"{rack_text(layout, site, standing.barcode)} is not on the site where the job has it"
        return ""
    if standing and is_same_rack(standing.barcode, claimed.barcode):
        return ""
    if standing:
        return f"the job needs {name}, but rack {quoted(standing.barcode)} stands there"
    elsewhere = (other for other, one in enumerate(sight.racks) if one and is_same_rack(one.barcode, claimed.barcode))
    return next((f"the job needs {name}, but it stands on {layout.sites[other].name}" for other in elsewhere), "")


def _replacement(sight: Sight, site: int, claimed: Rack | None, known: dict[int, View]) -> str:
    """A report must not give the job's barcode to a rack that nobody has vouched for, and that has other objects."""
    now = sight.seen.part(sight.layout.spans[site])
    if not claimed or sight.racks[site] or site not in known:
        return ""
    if not (any(known[site].labels) and is_another_rack(known[site], now)):  # a dropped object may be put in any rack
        return ""
    name = rack_text(sight.layout, site, claimed.barcode)
    return f"{name} has none of its objects, so it may be another, unless you say with `mblr load` that it is not"


def _misplacement(sight: Sight, site: int, known: dict[int, View], witnesses: int, claims: Claims | None = None) -> str:
    layout, racks = sight.layout, claims.racks if claims else sight.picture.racks
    now = sight.seen.part(layout.spans[site])

    def name(site: int) -> str:
        return rack_text(layout, site, rack.barcode if (rack := racks[site]) else "")

    if site in known and not now.changes_from(known[site]):
        return ""
    if site in known and is_turned(known[site], now, witnesses):
        return f"{name(site)} is turned round"
    others = {other: view for other, view in known.items() if other != site}
    if (home := home_of(now, others, witnesses)) is None:
        return ""
    return f"{layout.sites[site].name} has the objects of {name(home)}, so that stands on the wrong site"
