"""Which files `mblr publish` sends, heard through real topics."""

import os

import pytest
from mblr_ros.msg import Deck, LatticeArrangement, RackArrangement, Status
from support.files import options
from support.ros import isolate, until

from mblr_ros import BadInput, connect
from mblr_ros.cli._inputs import read_options
from mblr_ros.cli._terminal import tell
from mblr_ros.model.layout import Layout, Site
from mblr_ros.nodes.conversions import deck_message
from mblr_ros.ros.qos import LATCHED, with_room

DECK = Layout.deck([Site("S", 1, 2), Site("D", 1, 2)])


class Bench:
    """Says what an executor says of its cells, and hears what is published."""

    def __init__(self, workcell, folder):
        self.workcell, self.publisher, self.folder, self.heard = workcell, workcell._publisher(), folder, []
        self.publisher.await_listeners = lambda: None  # this stands in for both nodes
        for kind, topic in ((LatticeArrangement, "arrangement"), (RackArrangement, "rack_arrangement")):
            self.publisher._node.create_subscription(kind, topic, self.heard.append, with_room(LATCHED, 10))

    def serve(self, cells, names, flags=""):
        node = self.publisher._node
        node.create_publisher(Deck, "deck", LATCHED).publish(deck_message(cells))
        node.create_publisher(Status, "status", LATCHED).publish(Status(shape=list(cells.shape)))
        until(lambda: self.publisher.layout(0.0) == cells)
        self.feed = self.workcell.scan_feed([self.folder / name for name in names], read_options(options(flags)), tell)

    def write(self, name, content, second):
        (self.folder / name).write_text(content)
        os.utime(self.folder / name, (second, second))

    def poll(self, *expected):
        """A file must be seen twice unchanged."""
        self.feed.poll()
        assert not self.heard
        self.feed.poll()
        self.expect(*expected)

    def expect(self, *expected):
        until(lambda: len(self.heard) >= len(expected))
        told = [(getattr(one, "rack", ""), ",".join(one.labels), one.header.stamp.sec) for one in self.heard]
        assert sorted(told) == sorted(expected)
        self.heard.clear()


WITHDRAWN = ("", "", 0)


@pytest.fixture
def bench(tmp_path):
    isolate()
    with connect(f"/cell_{os.urandom(4).hex()}") as workcell:
        yield Bench(workcell, tmp_path)


def test_each_file_keeps_its_own_stamp_and_only_a_changed_one_is_sent_again(bench):
    bench.serve(DECK, ["a.csv", "b.csv"])
    bench.write("a.csv", "x,y", 100)
    bench.poll()
    bench.write("b.csv", "-,z", 200)
    bench.poll(("S", "x,y", 100), ("D", ",z", 200))
    bench.write("b.csv", "z,-", 300)
    bench.poll(("D", "z,", 300))
    bench.write("b.csv", "", 400)
    with pytest.raises(BadInput, match="the file is empty"):
        bench.poll()
    bench.expect(WITHDRAWN)
    bench.write("b.csv", "w,-", 500)
    bench.poll(("S", "x,y", 100), ("D", "w,", 500))


def test_a_folder_gives_each_rack_its_newest_scan(bench, capsys):
    bench.serve(DECK, ["."], "--place RK1=S")
    bench.write("broken.csv", "", 50)
    bench.write("old.csv", "Rack: RK1\nA1,old", 100)
    bench.write("D.txt", "-,z", 150)
    bench.write("new.json", '{"rackId": "RK1", "wells": {"A2": "x"}}', 200)
    for name in ("picture.png", "~$new.xlsx"):
        bench.write(name, "", 900)
    bench.poll(("S", ",x", 200), ("D", ",z", 150))
    bench.write("copied.csv", "Rack: RK1\nA1,older", 120)
    bench.poll()
    bench.write("failed.csv", "Rack: RK9\nA1,y", 300)
    bench.write("next.csv", "Rack: D\nA1,y", 400)
    bench.poll(WITHDRAWN, ("D", "y,", 400))
    assert "no rack 'RK9'" in capsys.readouterr().err


def test_a_lattice_takes_a_folders_newest_file(bench):
    bench.serve(Layout.lattice((2,)), ["."])
    with pytest.raises(BadInput, match="holds no scan"):
        bench.feed.publish_once()
    bench.write("z.csv", "a,b", 100)
    bench.write("y.csv", "b,a", 200)
    bench.feed.publish_once()
    bench.expect(("", "b,a", 200))
    bench.write("x.csv", "a,b\nc,d", 300)
    with pytest.raises(BadInput, match="is 2x2, but the workcell's lattice is 2"):
        bench.poll()


def test_a_lattices_layers_take_the_files_in_order_and_the_oldest_stamp(bench):
    bench.serve(Layout.lattice((2, 1, 2)), ["."])
    bench.write("rack10.csv", "c,d", 100)
    bench.write("rack9.csv", "a,b", 200)
    bench.poll(("", "a,b,c,d", 100))


def test_a_folder_cannot_keep_a_rack_empty(bench):
    bench.serve(DECK, ["."], "--empty-rack D")
    bench.write("S.csv", "a,b", 100)
    with pytest.raises(BadInput, match="does not go with a folder"):
        bench.feed.publish_once()
