"""What an order makes of the journal's records, here written by hand, in cases that a simulation seldom comes to."""

from dataclasses import replace
from types import SimpleNamespace

import pytest
from support.freezer import freezer, labels_of, robot_with

from mblr_ros import Categorize, Code, Consolidate, Order, OrderOptions, OrderQueue, Pick, Pull, Sort
from mblr_ros.api.order_desk import Desk
from mblr_ros.execution import events
from mblr_ros.execution.job import Job
from mblr_ros.execution.journal import Journal
from mblr_ros.execution.records import record_of
from mblr_ros.model.layout import Layout, Site
from mblr_ros.orders.course import next_stage, plan_anew
from mblr_ros.orders.exchange import placing, unconfirmed_racks
from mblr_ros.orders.overruling import give_up, misfit
from mblr_ros.orders.planning.demand import Place
from mblr_ros.orders.tracking import note_absence
from mblr_ros.perception.deck_record import DeckRecord, SiteRecord, Work, state_of
from mblr_ros.perception.picture import Picture
from mblr_ros.perception.view import View

RECORDS = {"R0": "a b . .", "R1": "c d . .", "R2": "e f . ."}
PULL = Pull(list("ace"), into="OUT")
A_IN_R0, FIRST_OF_OUT = 0, 8


def view_of(text):
    labels = labels_of(text)
    return View(tuple(labels)).without(cell for cell, label in enumerate(labels) if label == "?")


class Paper:
    """A journal with a clock of its own, and one order beside it."""

    def __init__(self, folder):
        self.now, self.workcell = 1e9, robot_with().workcell
        self.journal, self.layout = Journal(folder / "cell.jsonl", lambda: self.now), self.workcell.layout.bare
        self.queue = OrderQueue(self.journal.path, _now=lambda: self.now)

    def order(self, goal=PULL, records=RECORDS, **options):
        return self.queue.add(Order(freezer(records), goal, self.workcell, OrderOptions(**options)))

    def write(self, *happenings):
        for event in happenings:
            self.journal.write(record_of(event, self.layout))

    def begin(self, cells="a b . . c d . . . . . .", racks=("R0", "R1", "OUT"), job="order-1-0"):
        layout = self.layout.with_racks(
            {site: rack for site, rack in zip(self.layout.site_names, racks, strict=True) if rack}
        )
        view = view_of(cells)
        self.write(events.PlanBegan(Job(job, Sort(), layout), view.labels, view.unread, {}, {}, (), ""))

    def grasp(self, cell, label, grips, ends=True, head="one"):
        self.write(events.GraspBegan(head, cell, label, grips))
        if ends is not None:
            self.write(events.GraspEnded(head, cell, label, grips, ends))

    def move(self, label="a", source=A_IN_R0, target=FIRST_OF_OUT):
        self.grasp(source, label, grips=True)
        self.grasp(target, label, grips=False)

    def scan(self, barcode, cells, site=None, shape="2x2", deck=("R0", "R1", "OUT"), worked=(), is_valid=True):
        record = DeckRecord(sites=tuple(map(SiteRecord, deck)), worked=dict(worked))
        self.write(
            events.RacksChanged("scanned", record, (events.Sighting(site, barcode, {shape: view_of(cells)}, is_valid),))
        )

    def line(self, number=0):
        return self.queue.report().lines[number]

    def record(self):
        return self.queue._store.load(1)

    def findings(self):
        return [finding.text for finding in self.queue.report().findings]


@pytest.fixture
def paper(tmp_path):
    yield (paper := Paper(tmp_path))
    paper.journal.close()


@pytest.mark.parametrize(
    ("grips", "then", "status", "place"),
    [
        (True, None, "unknown", None),
        (False, None, "unknown", None),
        (True, events.GraspEnded("one", A_IN_R0, "a", True, False), "not done", "R0"),
        (False, events.GraspEnded("one", FIRST_OF_OUT, "a", False, False), "held", None),
        (True, events.Declared("one", "a"), "held", None),
        (False, events.Declared("one", "a"), "held", None),
        (True, events.Declared("one", None), "unknown", None),
        (False, events.Declared("one", None), "unknown", None),
        (True, events.Lost("one", None, "there"), "lost", None),
        (False, events.Lost("one", "a", "there"), "lost", None),
    ],
)
def test_a_grip_or_release_that_was_cut_off(paper, grips, then, status, place):
    paper.order()
    paper.begin()
    if not grips:
        paper.grasp(A_IN_R0, "a", grips=True)
    paper.grasp(A_IN_R0 if grips else FIRST_OF_OUT, "a", grips, ends=None)
    paper.write(*filter(None, [then]))
    assert (paper.line().status, paper.line().to_rack) == (status, place)
    is_sure = status in ("held", "not done") or (grips and status == "lost")
    cell_is_unread = (A_IN_R0 if grips else FIRST_OF_OUT) in paper.queue.report().arrangement.unread
    assert cell_is_unread == (not is_sure or status == "lost")
    assert ("lost" in [event.event for event in paper.queue.locate("a").history]) == (
        status == "lost" or (not grips and then == events.Declared("one", None))
    )
    assert "gripped" not in [event.event for event in paper.queue.locate("a").history if event.place.startswith("OUT")]


def test_a_scan_settles_a_tube_whose_grip_was_in_doubt(paper):
    paper.order()
    paper.begin()
    paper.grasp(A_IN_R0, "a", grips=True, ends=None)
    paper.write(events.Declared("one", None))
    paper.scan("R0", "a b . .")
    paper.write(events.Declared("two", "x"))
    assert (paper.line().status, paper.line().to_position, paper.line().confirmed) == ("not done", "A1", True)
    assert paper.findings() == []
    assert not paper.queue.report().arrangement.unread


def test_a_tube_that_a_scan_shows_is_not_on_its_head(paper):
    paper.order()
    paper.begin()
    paper.grasp(A_IN_R0, "a", grips=True)
    paper.scan("R1", "c d a .")
    paper.write(events.Lost("one", "a", "somewhere"))
    assert (paper.line().status, paper.line().from_rack, paper.line().to_rack) == ("not done", "R0", "R1")


def test_the_camera_confirms_only_the_cells_that_it_shows(paper):
    paper.order()
    paper.begin()
    paper.move()
    paper.move("c", 4, 9)
    paper.write(events.PlanEnded(Code.CANCELLED, "", frozenset({9})))
    assert [paper.line(number).confirmed for number in (0, 1)] == [True, False]
    paper.write(events.PlanEnded(Code.SCENE_CHANGED, "", frozenset({8, 10}), contradicted=frozenset({8, 10})))
    assert (paper.line().status, paper.line().to_rack, paper.line().confirmed) == ("unknown", None, False)
    assert paper.line().reason == "it should be in OUT:A1, but the camera shows something else there"
    paper.write(events.PlanEnded(Code.SUCCESS, "", frozenset()))
    assert [paper.record().tube(number).is_confirmed for number in (0, 1)] == [False, True]


def test_a_plans_start_overrules_the_records_but_confirms_and_hides_nothing(paper):
    paper.order()
    paper.scan("R1", "c d . .")
    paper.begin(". . b a ? d . . . . . .")
    assert [(line.to_position, line.confirmed) for line in paper.queue.report().lines[:2]] == [
        ("B2", False),
        ("A1", True),
    ]
    assert not paper.queue.report().arrangement.unread


def test_a_no_read_leaves_a_moved_tube_where_the_arm_put_it(paper):
    paper.order()
    paper.begin()
    paper.move()
    paper.scan("OUT", "? . . .")
    assert (paper.line().status, paper.line().to_position, paper.line().confirmed) == ("moved", "A1", False)
    paper.scan("R1", "c d . .")
    paper.scan("R1", "? d . .")
    assert (paper.line(1).to_rack, paper.line(1).confirmed) == (None, False)


def test_racks_without_a_barcode_or_of_another_shape_say_nothing_of_the_orders(paper):
    paper.order()
    paper.scan("", "x y . .", site="S1")
    paper.scan("R0", "x y . . . .", shape="2x3", deck=())
    paper.begin("x y . . c d . . . . . .", racks=("", "R1", "OUT"), job="other")
    paper.move("x", 0, 2)
    paper.layout = Layout.deck([Site("S1", 3, 3), Site("S2", 2, 2), Site("D", 2, 2)])
    paper.begin(". . y . . . z . . c d . . . . . .", job="other")
    paper.move("y", 2, 5)
    paper.move("z", 6, 7)
    assert paper.record().racks["R0"].labels == ("a", "b", None, None)
    assert not paper.record().racks["R0"].unread
    assert paper.findings() == []
    assert [event.place for event in paper.queue.locate("x").history if event.event == "seen"] == ["R0:A1"]
    assert paper.queue.locate("x").places == ()


def test_a_scan_that_the_workcell_has_believed_counts_though_it_shows_an_earlier_state(paper):
    paper.order()
    paper.begin()
    paper.move()
    earlier = {"rack out": Work(0.0, (state_of(view_of(". . . .")),))}
    paper.scan("OUT", ". . . .", worked=earlier)
    paper.scan("OUT", ". . . .", site="D", is_valid=False)
    assert paper.line().status == "moved"
    paper.scan("OUT", ". . . .", site="D", worked=earlier)
    assert paper.line().status == "missing"


def test_the_history_begins_with_the_journals_last_plan(paper):
    paper.begin()
    paper.move()
    paper.begin(". b . . c d . . a . . .")
    paper.move("c", 4, 9)
    assert [[event.event for event in paper.queue.locate(label).history] for label in "ac"] == [
        ["seen"],
        ["seen", "gripped", "put"],
    ]


@pytest.mark.parametrize(
    ("records", "seen_before", "left_in_r1"),
    [
        ({"R1": "c d . ."}, False, "d"),
        ({"R1": "c d . ."}, True, "cd"),
        ({"R1": "c d . .", "R2": "c e f g"}, False, "cd"),
        ({"R1": "c d d .", "R2": "e e . ."}, False, "cdd"),
        ({"R0": "a . . .", "R1": "c . . .", "R2": ". . . ."}, False, ""),
    ],
)
def test_a_tube_that_turns_up_leaves_its_recorded_place_only_if_it_must_be_the_same(
    paper, records, seen_before, left_in_r1
):
    paper.order(Pull(["a", "c"], into="OUT"), RECORDS | records)
    if seen_before:
        paper.scan("R1", records["R1"])
    paper.scan("R0", "a b c .")
    assert "".join(filter(None, paper.record().racks["R1"].labels)) == left_in_r1
    assert paper.line(1).from_rack == ("R1" if "c" in left_in_r1 else "R0")


def test_a_tube_is_too_warm_once_any_of_its_racks_was(paper):
    paper.order(cold_time=100)
    paper.scan("R0", "a b . .", deck=("R0",))
    paper.now += 150
    assert [finding.time for finding in paper.queue.report().findings] == ["2001-09-09T01:48:20.000+00:00"]
    paper.begin()
    paper.move()
    paper.move("c", 4, 2)
    assert [line.cold_time_exceeded for line in paper.queue.report().lines] == [True, True, False]
    assert [line.cold_seconds for line in paper.queue.report().lines] == [150, 0, 0]


def sources_of(order, deck=()):
    plan_anew(order, dict(deck), 0.0)
    return [line.tube and line.tube.place for line in order.lines]


class TestAliquots:
    RECORDS = {"R0": "a b . .", "R1": "a . . .", "R2": "a c . .", "R3": "a . . ."}  # noqa: RUF012

    def test_one_that_is_unread_or_in_an_absent_rack_is_replaced(self, paper):
        paper.order(Pull(["a", "b"], into="OUT"), self.RECORDS)
        give_up(order := paper.record(), [Place("R0", 0), Place("R1", 0)])
        assert sources_of(order) == [("R2", 0), ("R0", 1)]
        note_absence(order, "R2", "", 0.0)
        assert sources_of(order) == [("R3", 0), ("R0", 1)]

    def test_the_choice_stays_while_its_tube_can_be_had(self, paper):
        paper.order(Pull(["a", "b"], into="OUT"), self.RECORDS)
        assert sources_of(paper.record(), {"S1": "R1"})[0] == ("R0", 0)

    @pytest.mark.parametrize("goal", [Pull(["a", "c"], into="R3", any_order=True), Pick({"a": "R3:A1", "c": "R3:A2"})])
    def test_one_that_is_where_it_is_wanted_is_taken_first(self, paper, goal):
        paper.order(goal, {"R3": "a . . .", "R2": "a c . ."})
        order = paper.record()
        order.change_line(0, tube=None)
        order.racks = dict(reversed(order.racks.items()))
        assert sources_of(order)[0] == ("R3", 0)


def test_the_plan_is_kept_until_something_happens_that_it_did_not_foresee(paper):
    paper.order(cold_time=200, load_seconds=50)
    paper.begin()
    paper.move()
    order, deck = paper.record(), {"S1": "R0", "S2": "R1", "D": "OUT"}
    outline = order.outline
    assert [move.label for move in next_stage(order, deck, paper.now + 180).moves] == ["c"]
    paper.move("c", 4, 9)
    order = replace(paper.record(), outline=outline)
    assert next_stage(order, deck, paper.now + 100).racks == {"S1": "R2", "D": "OUT"}
    assert order.outline is outline
    assert next_stage(order, deck, paper.now + 180).racks == {}


@pytest.mark.parametrize("hindrance", ["absent", "unread"])
def test_what_was_given_up_is_planned_for_again_as_soon_as_it_is_seen(paper, hindrance):
    paper.order()
    order = paper.record()
    note_absence(order, "R1", "", 0.0) if hindrance == "absent" else give_up(order, [Place("R1", 0)])
    assert "R1" not in plan_anew(order, {}, 0.0).racks_to_fetch
    paper.queue._store.save(order)
    paper.scan("R0", "a b . .")
    assert not paper.record().progress.is_stale
    paper.scan("R1", "c d . .")
    assert "R1" in next_stage(paper.record(), {"S2": "R1"}, paper.now).racks.values()


def test_a_sort_without_exceptions_leaves_the_tubes_of_no_category(paper):
    paper.order(Categorize({"a": "x", "z": "x", "y": ""}, racks={"x": "X"}))
    paper.scan("R0", "a b y z")
    assert sources_of(paper.record()) == [("R0", 0), ("R0", 3)]


def test_a_consolidation_leaves_reserved_tubes_and_counts_them_as_no_load(paper):
    paper.order(Consolidate(reserve="R0:A1"), {"R0": "x . . .", "R1": "a b c .", "R2": ". . . ."})
    assert paper.queue.status()[0].racks_to_fetch == ("R1", "R0")
    assert paper.order(Consolidate(into="R1", reserve="R0:A1"), {"R0": "x y . .", "R1": "a b c ."}) == 2
    assert [line.barcode for line in paper.queue.report(2).lines] == ["y"]


@pytest.mark.parametrize("site", [SiteRecord("R0"), SiteRecord("R0", view_of("x y . ."), doubt="it may be old")])
def test_a_look_takes_nothing_from_a_site_that_is_in_doubt_or_has_not_been_seen(paper, site):
    paper.order()
    deck = SimpleNamespace(_glance=lambda looks: Picture((site,), is_streamed=False))
    Desk(deck, ["S1"], None).look(order := paper.record(), 0.0)
    assert order == paper.record()


def test_a_tube_that_was_lost_as_it_was_released_may_be_in_its_cell_even_if_the_rack_has_no_known_site(paper):
    paper.order()
    paper.begin()
    paper.grasp(A_IN_R0, "a", grips=True)
    paper.grasp(FIRST_OF_OUT, "a", grips=False, ends=None)
    paper.scan("R2", "e f . .", deck=())
    paper.write(events.Lost("one", "a", "there"))
    assert paper.record().racks["OUT"].unread == {0}


def test_a_line_without_a_tube_in_a_cell_is_not_done_and_holds_no_place(paper):
    paper.order(Pull(["a", "c", "z"], into="OUT", any_order=True, skip_missing=True))
    paper.scan("R0", ". b . .")
    order = paper.record()
    assert not any(map(order.is_done, order.lines))
    assert order.line_at == {("R1", 0): 1}
    assert order.place(None) is None


def test_only_a_tube_that_is_astray_excuses_a_rack_that_seems_another(paper):
    paper.order()
    assert misfit(paper.record(), "OUT", view_of("a x y ."), is_named=False) == "is not empty"
    paper.order(Pull(["a"], into="OUT"), {"R0": "a b c d"})
    assert misfit(paper.queue._store.load(2), "OUT", view_of("a . . ."), is_named=False) == "is not empty"


def test_no_closing_scan_is_asked_for_a_tube_that_was_not_moved(paper):
    paper.order(Pick({"a": "R0:A1"}))
    assert unconfirmed_racks(paper.record(), ["R0"]) == []


def test_a_rack_goes_to_a_free_site_if_another_of_the_stage_stands_on_its_own(paper):
    paper.order()
    sites = {"S1": SiteRecord("OUT"), "S2": SiteRecord(), "D": SiteRecord()}
    order = paper.record()
    assert placing(order, order.stages_left[0], sites) == ({"S2": "R1", "D": "R0"}, ["S1"])


def test_a_call_after_a_stop_has_the_latest_problem_and_the_racks_in_doubt(paper):
    sites = SiteRecord("R0", doubt="old"), SiteRecord(doubt="unscanned")
    desk = Desk(SimpleNamespace(_glance=lambda looks: Picture(sites, is_streamed=False)), ["S1", "S2"], None)
    desk.problems = ["the latest"]
    call = desk.call_after_a_stop(None, "the first")
    assert (call.problems, call.scan) == (("the latest",), ("R0",))
