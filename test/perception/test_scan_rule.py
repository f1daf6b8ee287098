"""When a scan is valid, and what a person's word on a rack means. Every time here is a plain number."""

from dataclasses import replace

import pytest

from mblr_ros import BadInput, Layout, Site
from mblr_ros.model.arrangement import Arrangement
from mblr_ros.perception import scan_rule
from mblr_ros.perception.deck_record import DeckRecord, rack_text
from mblr_ros.perception.loading import loaded, unloaded
from mblr_ros.perception.rack_scan import RackScan
from mblr_ros.perception.recognition import home_of, is_another_rack, is_turned, repeated_barcodes
from mblr_ros.perception.scan_rule import Phase, Ruling
from mblr_ros.perception.view import View

DECK = Layout.deck([Site("S", 1, 4), Site("D", 1, 4), Site("V", 1, 2)])


def view(text):
    """A dash is an empty cell, and a question mark an unread one."""
    return View.of({cell: None if mark == "-" else mark for cell, mark in enumerate(text) if mark != "?"}, len(text))


def text(view):
    return "".join("?" if cell in view.unread else label or "-" for cell, label in enumerate(view.labels))


class Desk:
    """Each step takes ten seconds. At first RK1 stands on S, an empty M9 on D, and a rack with no barcode on V."""

    def __init__(self, barcodes=("RK1", "M9", "")):
        self.record, self.now = DeckRecord().of(DECK), 10_000.0
        for labels, barcode, site in zip(("abc-", "----", "v-"), barcodes, "SDV", strict=True):
            self.scan(labels, barcode, site)

    def tick(self):
        self.now += 10
        return self.now

    def scan(self, labels, barcode="", site=None, judge=scan_rule.judged, phase=(), **facts):
        views = {f"1x{len(labels)}": view(labels)} if labels else {}
        scan = RackScan("id", views, barcode, site, **{"date": round(self.tick())} | facts)
        self.record, self.verdict = judge(self.record, DECK, scan, self.now, *([phase] if phase else []))
        return self.verdict.ruling

    def move(self, source=0, target=4, label="a"):
        for cell, left in ((source, None), (target, label)):
            self.record = self.record.touched(DECK, cell, self.tick()).left(DECK, cell, left, self.now)

    def load(self, barcode, site):
        self.record, _ = loaded(self.record, DECK, barcode, site, self.tick())

    def unload(self, name):
        self.record, told = unloaded(self.record, DECK, name, self.tick())
        return told

    def __getitem__(self, name):
        return self.record.sites["SDV".index(name)]

    def shows(self, name):
        """The rack as the arm would take it."""
        one = self[name]
        if one.doubt or any(stray.may_stand_on(one) for stray in self.record.strays):
            return f"{one.barcode}:doubt"
        return "vacant" if one.is_vacant else f"{one.barcode}:{text(one.view)}"

    def all(self):
        return " ".join(map(self.shows, "SDV"))


@pytest.fixture
def desk():
    return Desk()


@pytest.fixture
def worked(desk):
    """The arm has left `a` in D, ten seconds before the next step."""
    desk.move()
    return desk


@pytest.fixture
def nameless():
    desk = Desk(("", "", ""))
    desk.move()
    return desk


class TestTheArmsWork:
    def test_is_followed_in_the_record(self, worked):
        assert worked.all() == "RK1:-bc- M9:a--- :v-"

    def test_leaves_a_cell_unread_while_it_lasts(self, desk):
        desk.record = desk.record.touched(DECK, 1, desk.tick())
        assert desk.shows("S") == "RK1:a?c-"

    @pytest.mark.parametrize(("scanned", "shown"), [("xy--", "R:x?--"), ("x---", "R:x---")])
    def test_does_not_overwrite_a_scan_that_came_while_it_was_in_doubt(self, desk, scanned, shown):
        desk.record = desk.record.touched(DECK, 1, desk.tick())
        desk.scan(scanned, "R", "S")
        desk.record = desk.record.left(DECK, 1, None, desk.tick())
        assert desk.shows("S") == shown

    def test_goes_unrecorded_in_a_rack_that_has_no_view(self, desk):
        desk.load("R", "S")
        desk.move()
        assert desk["S"].view is None

    def test_a_rack_remembers_only_its_last_states_and_each_once(self, desk):
        for label in "pqrst":
            desk.scan(f"{label}---", "M9")
            desk.move(4, 5, label)
        assert len(set(desk.record.worked["rack m9"].states)) == 4

    def test_a_lost_object_puts_every_scanned_rack_in_doubt_until_a_later_scan(self, desk):
        desk.unload("V")
        desk.record = desk.record.doubted("lost", desk.tick())
        assert desk.all() == "RK1:doubt M9:doubt vacant"
        assert desk.scan("abc-", "RK1", age=15) == Ruling.DOUBTED
        assert desk.scan("abc-", "RK1") == Ruling.VALID


class TestWhenAScanWasWritten:
    @pytest.mark.parametrize(("age", "shown"), [(5, "M9:ax--"), (15, "M9:doubt")])
    def test_after_or_before_the_arm_last_touched_that_rack(self, worked, age, shown):
        worked.scan("ax--", "M9", age=age)
        assert worked.shows("D") == shown

    def test_the_same_without_barcodes(self, nameless):
        assert nameless.scan("ax--", site="D", age=15) == Ruling.DOUBTED
        assert (
            nameless.verdict.message
            == "the last scan of the rack on D may be from before the arm last worked there; scan it again"
        )

    def test_work_in_other_racks_does_not_matter(self, worked):
        assert worked.scan("wx", site="V", age=25) == Ruling.VALID

    def test_a_rack_takes_the_arms_work_along_to_another_site(self, worked):
        worked.unload("M9")
        worked.load("M9", "S")
        assert worked.scan("-x--", "M9", age=35) == Ruling.DOUBTED
        assert "before the arm last touched it" in worked.verdict.message

    @pytest.mark.parametrize(
        ("barcode", "by_hand", "shown"), [("R", True, "R:xy--"), ("R", False, ":doubt"), ("", True, "M9:doubt")]
    )
    def test_a_person_may_put_down_another_rack_that_was_scanned_long_ago(self, worked, barcode, by_hand, shown):
        worked.scan("xy--", barcode, "D", age=1000, date=1, by_hand=by_hand)
        assert worked.shows("D") == shown

    def test_but_a_barcode_does_not_show_a_rack_to_be_another_than_a_nameless_one(self, nameless):
        assert nameless.scan("xy--", "R", "D", age=1000, by_hand=True) == Ruling.DOUBTED

    @pytest.mark.parametrize(
        ("barcode", "by_hand", "ruling"),
        [("R", False, Ruling.VALID), ("", True, Ruling.VALID), ("", False, Ruling.DOUBTED)],
    )
    def test_one_from_before_a_load_must_be_known_to_show_that_rack(self, worked, barcode, by_hand, ruling):
        worked.load("R", "D")
        assert worked.scan("xy--", barcode, "D", age=1000, by_hand=by_hand) == ruling

    @pytest.mark.parametrize("facts", [{"age": 100}, {"date": 5}])
    def test_one_that_seems_older_than_the_last_is_neither_believed_nor_ignored(self, desk, facts):
        assert desk.scan("x---", "M9", **facts) == Ruling.DOUBTED
        assert desk.scan("x---", "M9", date=facts.get("date", 50_000) + 1) == Ruling.VALID

    def test_one_without_a_date_is_not_older_for_that(self, desk):
        assert desk.scan("x---", "M9", date=0) == Ruling.VALID

    def test_an_old_one_that_shows_what_is_known_does_no_harm(self, worked):
        assert worked.scan("a-?-", "M9", date=5) == Ruling.SAME
        assert "confirms nothing" in worked.verdict.message
        assert worked.shows("D") == "M9:a---"
        assert worked.scan("a---", "M9", date=6) == Ruling.VALID

    def test_but_not_if_it_is_of_another_rack(self, desk):
        assert desk.scan("----", "R", "D", date=5) == Ruling.DOUBTED


class TestAScanThatShowsARackAsItWas:
    def test_may_be_a_late_export_so_that_only_the_second_is_believed(self, worked):
        assert worked.scan("----", "M9") == Ruling.DOUBTED
        assert worked.scan("----", "M9", age=12) == Ruling.DOUBTED, "it was written before the doubt was raised"
        assert worked.scan("----", "M9") == Ruling.VALID

    @pytest.mark.parametrize(
        ("facts", "ruling"),
        [({}, Ruling.VALID), ({"dated_age": 15}, Ruling.DOUBTED), ({"phase": Phase.HALF_DONE}, Ruling.DOUBTED)],
    )
    def test_is_a_like_rack_if_it_has_no_barcode_and_nothing_else_speaks_against_it(self, nameless, facts, ruling):
        assert nameless.scan("----", site="D", **facts) == ruling

    def test_is_true_if_the_arm_has_put_everything_back(self, worked):
        worked.move(4, 0)
        assert worked.scan("----", "M9") == Ruling.VALID

    @pytest.mark.parametrize(
        ("labels", "barcode", "ruling"),
        [
            ("----", "M9", Ruling.OLD),
            ("a-??", "M9", Ruling.SAME),
            ("----", "R", Ruling.VALID),
            ("ax--", "M9", Ruling.VALID),
        ],
    )
    def test_is_no_news_while_the_arm_works_without_a_pause(self, worked, labels, barcode, ruling):
        assert worked.scan(labels, barcode, "D", phase=Phase.WORKING) == ruling
        assert "confirms nothing" not in worked.verdict.message


class TestAScanThatHasBeenHeard:
    def test_is_never_news(self, worked):
        before = worked.record
        assert worked.scan("----", "M9", judge=scan_rule.repeated, by_hand=True) == Ruling.OLD
        assert worked.scan("----", "gone", judge=scan_rule.repeated) == Ruling.OLD
        assert worked.scan("", site="D", judge=scan_rule.repeated, flaw="bad") == Ruling.OLD
        assert worked.record == before

    @pytest.mark.parametrize("by_hand", [True, False])
    def test_is_fresh_again_only_if_a_person_sends_it(self, desk, by_hand):
        assert desk.scan("----", "M9", judge=scan_rule.repeated, by_hand=by_hand) == Ruling.SAME
        assert (desk["D"].known_at == desk.now) == by_hand

    def test_settles_no_doubt(self, desk):
        desk.scan("x---", "M9", date=5)
        assert desk.scan("----", "M9", judge=scan_rule.repeated, by_hand=True) == Ruling.OLD

    def test_nor_stands_in_for_a_scan_that_never_was(self, desk):
        desk.record = DeckRecord().of(DECK)
        assert desk.scan("----", site="D", judge=scan_rule.repeated) == Ruling.OLD

    def test_only_the_latest_ids_are_kept_and_each_once(self, desk):
        for number in [*range(300), 299]:
            desk.record = desk.record.with_heard(str(number))
        assert desk.record.heard == tuple(map(str, range(44, 300)))


class TestWhereARackStands:
    def test_one_that_is_not_known_may_stand_anywhere_until_it_is_loaded(self, desk):
        assert desk.scan("xy--", "R") == Ruling.STRAY
        for barcode, labels in (("RK1", "abc-"), ("m9", "----")):
            desk.scan(labels, barcode)
        assert desk.all() == "RK1:doubt m9:doubt :doubt", "a rack is scanned after it has been taken off too"
        desk.load("R", "D")
        assert desk.all() == "RK1:abc- R:xy-- :v-"

    def test_or_is_said_to_be_off_the_deck(self, desk):
        desk.scan("xy--", "R")
        desk.scan("z---", "Q")
        assert desk.unload("r") == "rack 'r' is not on the deck"
        assert desk.shows("S") == "RK1:doubt"
        desk.unload("Q")
        assert desk.all() == "RK1:abc- M9:---- :v-"

    def test_or_each_site_has_had_a_later_word(self, desk):
        desk.unload("V")
        desk.scan("xy--", "R")
        desk.scan("abc-", "RK1", "S")
        assert desk.all() == "RK1:abc- M9:doubt vacant"

    @pytest.mark.parametrize(("by_hand", "shown"), [(True, "M9:doubt"), (False, "M9:----")])
    def test_an_old_file_of_some_rack_says_nothing_unless_a_person_sends_it_now(self, desk, by_hand, shown):
        desk.scan("xy--", "R", age=1000, by_hand=by_hand)
        assert desk.shows("D") == shown

    @pytest.mark.parametrize(
        ("barcode", "by_hand", "shown"), [("Q", True, "Q:z---"), ("Q", False, "Q:doubt"), ("", True, "M9:doubt")]
    )
    def test_a_word_on_a_site_is_as_old_as_its_scan_unless_a_person_names_the_rack(self, desk, barcode, by_hand, shown):
        desk.scan("xy--", "R")
        desk.scan("z---" if barcode else "----", barcode, "D", age=15, by_hand=by_hand)
        assert desk.shows("D") == shown

    def test_a_load_takes_only_its_own_racks_scan(self, desk):
        desk.scan("xy--", "R")
        desk.scan("z---", "Q")
        desk.load("R", "D")
        assert [stray.heard_at for stray in desk.record.strays] == [desk.now - 10]
        assert desk.shows("D") == "R:xy--"

    @pytest.mark.parametrize(("source", "shown"), [("a.csv", "RK1:abc-"), ("b.csv", "RK1:doubt")])
    def test_a_file_that_cannot_be_read_may_be_of_any_rack_until_it_is_mended(self, desk, source, shown):
        desk.scan("", flaw="bad", source="a.csv")
        assert "(bad)" in desk.verdict.message
        desk.load("RK1", "S")
        desk.scan("----", "M9", source=source)
        assert (desk.shows("S"), desk.shows("D")) == (shown, "M9:----")

    def test_nothing_else_is_mended_so(self, desk):
        desk.scan("xy--", "R", source="a.csv")
        desk.scan("", flaw="bad")
        desk.scan("", flaw="bad", source="a.csv")
        desk.scan("", site="V", flaw="worse", source="a.csv")
        assert "(worse)" in desk["V"].doubt
        assert len(desk.record.strays) == 3
        desk.scan("----", "M9")
        desk.scan("----", "M9", source="a.csv")
        assert len(desk.record.strays) == 2

    def test_a_scan_that_does_not_fit_its_site_leaves_that_unread(self, desk):
        assert desk.scan("ab", site="D") == Ruling.DOUBTED
        assert "the scan of rack 'M9' on D was refused (it does not fit that site)" in desk.verdict.message
        desk.scan("ab", "R", "D")
        assert "the scan of rack 'R' on D" in desk.verdict.message

    @pytest.mark.parametrize(("date", "on_s"), [(50_000, "M9:----"), (5, ":doubt")])
    def test_one_that_is_scanned_on_another_site_leaves_its_old_one_unknown(self, desk, date, on_s):
        desk.scan("----", "M9", "S", date=date)
        assert desk.shows("S") == on_s
        assert desk.shows("D").endswith(":doubt")

    def test_a_flag_holds_until_a_person_or_a_scan_says_otherwise(self):
        desk = Desk(("", "", ""))
        for barcode, usual, shown in (
            ("A", "D", ":abc- A:----"),
            ("B", "D", ":abc- B:----"),
            ("B", "S", "B:---- :doubt"),
        ):
            desk.scan("----", barcode, usual_site=usual)
            assert desk.all().startswith(shown)
        desk.load("B", "S")
        assert desk.scan("x---", "B", usual_site="D") == Ruling.VALID
        assert desk.shows("S") == "B:x---"
        assert desk.scan("----", "A", usual_site="S") == Ruling.STRAY

    def test_a_flag_that_puts_a_new_rack_down_rules_out_an_earlier_stray_there(self, nameless):
        nameless.scan("xy--", "R")
        nameless.scan("z---", "Q", usual_site="D")
        assert nameless.shows("D") == "Q:z---"

    def test_a_tray_has_only_one_site(self):
        tray = Layout.lattice((1, 2))
        for scan, ruling in (
            (RackScan("", {"1x2": view("ab")}, "R"), Ruling.VALID),
            (RackScan("", flaw="bad"), Ruling.STRAY),
        ):
            assert scan_rule.judged(DeckRecord().of(tray), tray, scan, 1.0)[1].ruling == ruling
        assert rack_text(tray, 0, "R") == "rack 'R'"

    @pytest.mark.parametrize(("labels", "shown"), [("-b--", "RK1:-b--"), ("xy--", ":xy--"), ("----", ":----")])
    def test_a_scan_without_a_barcode_keeps_the_sites_for_as_long_as_the_objects_bear_it_out(self, desk, labels, shown):
        desk.scan(labels, site="S")
        assert desk.shows("S") == shown
        assert desk["S"].is_declared == shown.startswith("RK1")


class TestLoading:
    def test_a_new_rack_is_unread_until_it_is_scanned(self, desk):
        desk.load("R", "d")
        assert desk["D"].doubt == "rack 'R' on D has not been scanned since it was loaded"
        desk.scan("xy--", site="D")
        assert desk.shows("D") == "R:xy--"

    def test_a_rack_that_is_moved_brings_its_contents_if_it_fits(self, desk):
        desk.load("RK1", "D")
        assert desk.all() == "vacant RK1:abc- :v-"
        desk.load("RK1", "V")
        assert desk.all() == "vacant vacant RK1:doubt"

    def test_a_scan_fills_a_vacant_site_even_if_it_is_doubted(self, desk):
        assert desk.unload("M9") == "rack 'M9' on D is unloaded"
        desk.scan("x---", site="D", age=15)
        assert not desk["D"].is_vacant

    @pytest.mark.parametrize(
        ("barcode", "site", "cause"),
        [
            ("R", "X", "no site 'X'; the sites are S, D, V"),
            ("R", "", "the site is missing"),
            ("D", "R", "no site 'R'"),
            ("D", "S", "'D' is the name of a site"),
            *((barcode, "S", "printable text") for barcode in ("", " R", "a\nb", "x" * 1001)),
        ],
    )
    def test_what_cannot_be_meant_is_refused(self, desk, barcode, site, cause):
        with pytest.raises(BadInput, match=cause):
            desk.load(barcode, site)

    def test_what_is_not_there_cannot_be_unloaded(self, desk):
        with pytest.raises(BadInput, match="'R' is neither a site nor a rack; the workcell has rack 'RK1' on S, "):
            desk.unload("R")

    def test_a_tray_needs_no_site_and_a_layers_number_may_be_a_barcode(self):
        tray, layers = Layout.lattice((2,)), Layout.lattice((2, 1, 2))
        with pytest.raises(BadInput, match="a tray's only site has no name"):
            loaded(DeckRecord().of(tray), tray, "R", "S", 1.0)
        assert loaded(DeckRecord().of(layers), layers, "1", "2", 1.0)[0].sites[1].barcode == "1"


class TestARackThatIsMisplaced:
    @pytest.mark.parametrize(("barcode", "site"), [("RK1", None), ("", "S"), ("RK1", "D")])
    def test_turned_round_it_is_named_every_time(self, desk, barcode, site):
        for _ in range(2):
            assert desk.scan("-cba", barcode, site) == Ruling.DOUBTED
            assert "is turned round" in desk.verdict.message

    def test_a_person_may_say_that_it_is_right(self, desk):
        desk.scan("-cba", "RK1")
        desk.load("RK1", "S")
        assert desk.scan("-cba", "RK1") == Ruling.VALID

    def test_one_without_a_barcode_may_be_stocked_in_any_way(self, nameless):
        assert nameless.scan("-cb-", site="S") == nameless.scan("-v", site="V") == Ruling.VALID
        assert nameless.scan("-cb-", site="D") == Ruling.VALID

    def test_its_objects_on_another_site_put_both_in_doubt(self, desk):
        desk.scan("abc-", site="D")
        assert "has the objects of rack 'RK1' on S, so it stands on the wrong site" in desk.verdict.message
        assert desk.all() == "RK1:doubt M9:doubt :v-"

    def test_its_own_objects_are_not_those_of_another_site(self, desk):
        desk.load("R", "V")
        assert desk.scan("bac-", site="S") == Ruling.VALID

    def test_unless_a_barcode_says_that_they_are_in_another_rack(self, desk):
        desk.scan("abc-", "M9")
        assert desk.all() == "RK1:doubt M9:abc- :v-"
        assert "'a' would stand both in S:A1 and in D:A1" in desk["S"].doubt
        assert desk.verdict.message == "", "the doubt says it all"
        desk.scan("abc-", "RK1")
        assert desk.scan("abc-", site="D") == Ruling.VALID, "they are both known to have such objects"

    def test_an_object_in_two_cells_casts_doubt_on_a_rack_that_the_arm_has_worked_in(self, nameless):
        nameless.scan("bv", site="V")
        assert nameless.all() == ":doubt :a--- :bv"

    @pytest.mark.parametrize(("labels", "earlier"), [("v---", None), ("axx-", None), ("a---", "cc")])
    def test_but_not_on_one_that_nothing_vouches_for_or_if_the_labels_are_kinds(self, desk, labels, earlier):
        earlier and desk.scan(earlier, site="V")
        desk.scan(labels, "M9")
        assert "doubt" not in desk.all()

    def test_nor_on_one_from_the_same_file_but_then_the_barcode_is_named(self, desk):
        desk.scan("abc-", "RK1")
        desk.scan("a---", "M9", date=desk["S"].date)
        assert desk.verdict.message == "'a' stands in S:A1 and D:A1"

    def test_a_rack_that_has_lost_an_object_is_not_said_to_have_it_too(self, desk):
        desk.scan("a---", "M9")
        assert (desk.shows("S"), desk.verdict.message) == ("RK1:doubt", "")


@pytest.mark.parametrize(
    ("labels", "barcode", "date", "ruling"),
    [
        ("v-", "", 7, Ruling.OLD),
        ("v-", "", 0, Ruling.VALID),
        ("v-", "", 8, Ruling.VALID),
        ("w-", "", 7, Ruling.VALID),
        ("v-", "R", 7, Ruling.VALID),
    ],
)
def test_a_scan_with_the_date_and_the_contents_of_the_last_is_that_scan(desk, labels, barcode, date, ruling):
    desk.record = desk.record.with_site(2, replace(desk["V"], date=date and 7))
    desk.move(8, 9, "v")
    assert desk.scan(labels, barcode, "V", date=date) == ruling


def test_but_not_if_it_is_of_another_rack(desk):
    desk.move()
    desk.scan("xy--", "R", "D")
    assert desk.scan("----", "M9", "D", date=desk["D"].date) == Ruling.DOUBTED


class TestBesideACamera:
    def test_a_scan_only_names_a_rack(self, desk):
        assert desk.scan("xy--", "R", "D", judge=scan_rule.named_only) == Ruling.SAME
        assert (desk["D"].barcode, desk["D"].view, desk["D"].is_declared) == ("R", None, True)
        desk.scan("xy--", "RK1", judge=scan_rule.named_only)
        assert desk.shows("S") == "RK1:abc-"

    @pytest.mark.parametrize(("barcode", "site"), [("R", None), ("", "D")])
    def test_and_is_otherwise_overruled(self, desk, barcode, site):
        assert desk.scan("xy--", barcode, site, judge=scan_rule.named_only) == Ruling.OVERRULED


@pytest.mark.parametrize(
    ("known", "now", "witnesses", "turned"),
    [
        ("ab--", "--ba", 2, True),
        ("ab--", "--ba", 3, False),
        ("abcd", "dbca", 1, False),
        ("-a-", "-a-", 1, False),
        ("aa--", "--aa", 1, False),
        ("aa--", "a-a-", 1, False),
        ("----", "----", 1, False),
        ("a-", "-?", 1, False),
    ],
)
def test_what_counts_as_turned(known, now, witnesses, turned):
    assert is_turned(view(known), view(now), witnesses) == turned


@pytest.mark.parametrize(
    ("now", "witnesses", "home"), [("abx-", 2, 7), ("abx-", 3, None), ("a---", 1, None), ("abxy", 1, None)]
)
def test_what_counts_as_another_racks_objects(now, witnesses, home):
    assert home_of(view(now), {7: view("abc-")}, witnesses) == home


@pytest.mark.parametrize(("known", "now", "other"), [("a-", "-b", True), ("a-", "?-", False), ("ab", "-b", False)])
def test_what_counts_as_another_rack(known, now, other):
    assert is_another_rack(view(known), view(now)) == other


@pytest.mark.parametrize(("labels", "told"), [("abc-a-----", "'a' stands in S:A1 and D:A1"), ("aabb--c---", "")])
def test_a_barcode_in_two_cells_is_named_unless_the_labels_are_kinds(labels, told):
    assert repeated_barcodes(Arrangement(DECK, view(labels).labels)) == told
