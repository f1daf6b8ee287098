"""Words an order's calls, and tells the workcell what the person has done about them."""

import secrets
from collections.abc import Sequence
from dataclasses import replace
from typing import Protocol

from mblr_ros.model.errors import quoted
from mblr_ros.model.rack_names import find_rack
from mblr_ros.orders.calls import Answer, Call, Change
from mblr_ros.orders.exchange import (
    Sites,
    changes_for,
    deck_of,
    placing,
    unconfirmed_racks,
    unread_places,
    worked_racks,
)
from mblr_ros.orders.overruling import distrust, give_up, misfit, overrule, surprise
from mblr_ros.orders.planning.demand import Place
from mblr_ros.orders.record import OrderRecord, Stage
from mblr_ros.perception.deck_record import is_same_rack
from mblr_ros.perception.picture import Picture


class Deck(Protocol):
    def load(self, barcode: str, site: str) -> str: ...

    def unload(self, rack: str) -> str: ...

    def _glance(self, looks: bool) -> Picture: ...


class Desk:
    """`problems` keep the arm from starting, and go into the next call. The last call may be `unanswered`."""

    def __init__(self, deck: Deck, site_names: Sequence[str], unanswered: Call | None) -> None:
        self._deck, self._names, self.unanswered = deck, site_names, unanswered
        self.problems: list[str] = []
        self._unsure: set[str] = set()  # sites on which a rack may stand that the workcell does not know of
        self._off_deck: list[str] = []
        self._vouched_for: set[str] = set()
        self._scanned_again: set[Place] = set()

    def sites(self, picture: Picture) -> Sites:
        return dict(zip(self._names, picture.sites, strict=True))

    def call_for(self, order: OrderRecord | None, stage: Stage, title: str, now: float) -> Call:
        """The call that leads from the deck as it is to this stage."""
        picture, changes = self._changes(order, stage)
        if self.unanswered and self.unanswered.changes != changes:
            self._withdraw(self.unanswered)
            picture, changes = self._changes(order, stage)
        if order is None:
            return self._call(None, title, self.problems, picture, changes, ())
        coming = [change.put_on for change in changes if change.put_on]
        leaving = [change.take_off for change in changes if change.take_off]
        doubts = {rack: self.sites(picture)[site].doubt for site, rack in deck_of(order, self.sites(picture)).items()}
        if picture.strays:  # they put every site in doubt, until the answer says where they are
            doubts = dict.fromkeys(doubts, "")
        unread = [rack for rack, _ in unread_places(order, stage) if rack in doubts]
        scan = [*unconfirmed_racks(order, leaving), *filter(doubts.get, doubts), *unread, *coming]
        problems = [*self.problems, *filter(None, map(doubts.get, worked_racks(stage)))]
        cooled = (order.racks[rack].exposure.since + order.terms.cooling for rack in coming if stage.wait)
        return self._call(order, title, problems, picture, changes, scan, max([now, *cooled]) - now)

    def _changes(self, order: OrderRecord | None, stage: Stage) -> tuple[Picture, tuple[Change, ...]]:
        sites = self.sites(picture := self._deck._glance(looks=False))
        coming, staying = placing(order, stage, sites) if order else ({}, [])
        return picture, changes_for(coming, staying, sites, self._unsure)

    def call_after_a_stop(self, order: OrderRecord | None, cause: str) -> Call:
        """The arm may be anywhere over the racks, so none is exchanged yet."""
        picture = self._deck._glance(looks=False)
        doubted = [one.barcode for one in picture.sites if one.barcode and one.doubt]
        title = "the arm has stopped. It will put back what it holds, and go to rest"
        return self._call(order, title, self.problems or [cause], picture, (), doubted)

    def _call(
        self,
        order: OrderRecord | None,
        title: str,
        problems: Sequence[str],
        picture: Picture,
        changes: tuple[Change, ...],
        scan: Sequence[str],
        wait: float = 0.0,
    ) -> Call:
        expected = [*self._off_deck, *(rack for change in changes for rack in change[1:3] if rack)]
        expected += self.unanswered.off_deck if self.unanswered else ()
        unexpected = [rack for rack in picture.strays if not _among(rack, expected)]
        problems = list(dict.fromkeys([*problems, *map(_stray_text, unexpected)]))
        scan, off_deck = () if picture.is_streamed else tuple(dict.fromkeys(scan)), dict.fromkeys(expected + unexpected)
        call = Call(secrets.token_hex(6), order.id if order else 0, title, changes, tuple(scan), tuple(problems), wait)
        self.unanswered = replace(call, off_deck=tuple(off_deck))
        return self.unanswered

    def _withdraw(self, call: Call) -> None:
        """The person may have done any part of it, so nothing is known of its sites any more."""
        sites = self.sites(self._deck._glance(looks=False))
        for change in call.changes:
            if is_same_rack(sites[change.site].barcode, change.take_off):
                self._deck.unload(change.site)
            self._unsure.add(change.site)

    def take_down(self, call: Call, answer: Answer) -> bool:
        """Tell the workcell of the exchange. Return whether other racks have come than were asked for."""
        self.problems = []
        self._deck._glance(looks=True)
        for barcode, site in answer.places.items():
            self._deck.load(barcode, site)
            self._vouched_for.add(barcode.casefold())
        placed = {name for name in self._names if find_rack(name, list(answer.places.values())) is not None}
        self._unsure -= placed
        self._off_deck = [rack for rack in self._deck._glance(looks=False).strays if not _among(rack, call.off_deck)]
        self.problems += map(_stray_text, self._off_deck)
        for change in call.changes:
            if change.site not in placed:
                self._change(change)
        after = self._deck._glance(looks=False)
        # A rack that was not asked for may stand in the place of one that was, which must then be scanned again.
        for barcode in after.strays:
            if _among(barcode, call.off_deck):
                self._deck.unload(barcode)
        self.unanswered, sites = None, self.sites(after)
        return any((now := sites[one.site].barcode) and not is_same_rack(now, one.put_on) for one in call.changes)

    def _change(self, change: Change) -> None:
        """A scan that names the site, or `mblr load`, may have said what stands there already."""
        sites = self.sites(picture := self._deck._glance(looks=False))
        self._unsure.discard(change.site)
        if (standing := sites[change.site]).barcode and not is_same_rack(standing.barcode, change.take_off):
            return
        if not standing.is_vacant:
            self._deck.unload(change.site)
        elsewhere = [one.barcode for name, one in sites.items() if name != change.site]
        if not change.put_on or _among(change.put_on, elsewhere):
            return
        if not (picture.is_streamed or _among(change.put_on, picture.strays)):
            self.problems.append(f"rack {quoted(change.put_on)} has not been scanned")
        elif not self._off_deck:
            self._deck.load(change.put_on, change.site)
            return
        self._unsure.add(change.site)

    def look(self, order: OrderRecord, now: float) -> Sites:
        """Let the order take in what is seen in its racks. One that seems to be another, or turned, counts as gone."""
        picture = self._deck._glance(looks=True)
        sites = dict(self.sites(picture))
        for site, rack in deck_of(order, sites).items():
            if sites[site].doubt or (view := sites[site].view) is None:
                continue
            if rack.casefold() not in self._vouched_for and (why := misfit(order, rack, view, is_named=False)):
                what = f"the rack on {site} {why}, and should be {quoted(rack)}"
                surprise(order, now, what)
                distrust(order, rack, view)
                self.problems.append(f"{what}; put it right, or say which rack stands there")
                self._deck.unload(site)
                self._unsure.add(site)
                del sites[site]
            else:
                overrule(order, rack, view, now, confirms=picture.is_streamed)
        return sites

    def does_without_unread(self, order: OrderRecord, stage: Stage) -> bool:
        """Give up the stage's unread cells if they have been asked about once. Return whether any has been given up."""
        unread = unread_places(order, stage)
        if fresh := [place for place in unread if place not in self._scanned_again]:
            cells = ", ".join(str(order.position(place)) for place in fresh)
            self.problems.append(f"{cells} could not be read; try again, or the order goes on without")
            self._scanned_again.update(fresh)
            return False
        give_up(order, unread)
        return bool(unread)

    def stage_begins(self) -> None:
        self._vouched_for.clear()
        self._scanned_again.clear()


def _among(barcode: str, others: Sequence[str]) -> bool:
    return any(is_same_rack(barcode, other) for other in others)


def _stray_text(barcode: str) -> str:
    return f"rack {quoted(barcode)} has been scanned, and was not asked for; take it away, or say where it stands"
