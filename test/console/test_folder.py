"""The folder into which a database drops lists."""

import csv
import json
from types import SimpleNamespace

import pytest
from support.console import CONFIRM, bench_console, finish, records_text
from support.ros import until

from mblr_ros import BadInput
from mblr_ros.console.errors import Refusal
from mblr_ros.console.folder import OrderFolder
from mblr_ros.console.logbook import Logbook


def names(folder):
    return sorted(path.name for path in folder.iterdir() if path.is_file())


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    with bench_console(folder, orders=folder / "drop") as client:
        (folder / "drop" / "records" / "freezer.csv").write_text(records_text())
        yield client, folder / "drop"


def drop(root, name, text, settings=None):
    if settings is not None:
        (root / f"{name}.order.json").write_bytes(
            settings if isinstance(settings, bytes) else json.dumps(settings).encode()
        )
    (root / f"{name}.csv").write_text(text)
    until(lambda: not list(root.glob(f"{name}.*")))


def test_a_list_is_queued_a_person_starts_it_and_its_report_appears(served):
    client, root = served
    drop(root, "May.17", "Barcode\na\nc\n", {"into": ["OUT"], "operator": "Bo", "answers": [CONFIRM]})
    assert names(root / "queued") == ["May.17.order-1.csv"]
    assert client.call()["orders"][0]["operator"] == "Bo"
    assert (client.robot.world.grasp_events, names(root / "reports")) == (0, [])
    finish(client)
    until(lambda: not names(root / "queued"))
    lines = csv.DictReader((root / "reports" / "May.17.order-1.csv").read_text("utf-8-sig").splitlines())
    assert [(line["barcode"], line["to_rack"]) for line in lines] == [("a", "OUT"), ("c", "OUT")]
    assert names(root / "done") == ["May.17.order-1.csv", "May.17.order-1.order.json"]


@pytest.mark.parametrize(
    ("name", "text", "settings", "cause"),
    [
        ("new", "Tube;Day\nb;1\n", {"into": ["OUT"]}, "Nobody has confirmed"),
        ("nowhere", "Barcode\nb\n", None, "gives no destinations"),
        ("empty", "", None, "empty.csv: the file is empty."),
        ("broken", "Barcode\nb\n", b"{", "broken.order.json is no JSON object."),
        ("listed", "Barcode\nb\n", [], "listed.order.json is no JSON object."),
        ("misspelt", "Barcode\nb\n", {"in_to": ["OUT"]}, "misspelt.order.json: in_to: "),
    ],
)
def test_a_list_that_makes_no_order_is_kept_beside_the_reason(served, name, text, settings, cause):
    drop(root := served[1], name, text, settings)
    assert (root / "refused" / f"{name}.csv").read_text() == text
    assert (root / "refused" / f"{name}.order.json").exists() == (settings is not None)
    message = json.loads((root / "refused" / f"{name}.error.json").read_text())["message"]
    assert cause in message
    assert str(root) not in message


class Intake:
    def __init__(self):
        self.queued, self.keys, self.refusal = [], {}, None

    def order_of(self, key):
        return self.keys.get(key)

    def queue(self, settings, listed, records, key):
        if self.refusal:
            raise self.refusal
        self.queued.append((listed.read_text(), [path.name for path in records]))
        return SimpleNamespace(id=self.keys.setdefault(key, len(self.queued)))


@pytest.fixture
def polled(tmp_path):
    """A folder that is polled only when the test says so."""
    board = SimpleNamespace(state=SimpleNamespace(phase="ready"), orders=SimpleNamespace(status=list))
    folder = OrderFolder(root := tmp_path / "drop", board, intake := Intake(), Logbook(tmp_path / "actions"))
    (root / "records" / "freezer.csv").write_text("")
    return SimpleNamespace(root=root, poll=folder.poll, intake=intake, board=board)


def test_nothing_is_read_while_a_file_is_being_written_and_drafts_never(polled):
    for name in (".a.csv", "~$a.xlsx", "a.csv.part", "Thumbs.db", "records/b.tmp", "queued/notes.txt", "a.order.json"):
        (polled.root / name).write_text("{}")
    for path, text in (("a.csv", "a"), ("a.csv", "a\nb"), ("records/freezer.csv", "more")):
        (polled.root / path).write_text(text)
        polled.poll()
    assert polled.intake.queued == []
    polled.poll()
    assert polled.intake.queued == [("a\nb", ["freezer.csv"])]


def test_a_list_waits_while_the_robot_is_lost_and_makes_one_order_through_a_crash(polled):
    (listed := polled.root / "a.csv").write_text("a")
    for phase, refusal in (("lost", None), ("ready", Refusal("LINK_LOST", "", 503)), ("ready", None)):
        assert listed.exists()
        polled.board.state.phase, polled.intake.refusal = phase, refusal
        polled.poll()
        polled.poll()
    (polled.root / "queued" / "a.order-1.csv").replace(listed)
    polled.poll()
    polled.poll()
    assert (len(polled.intake.queued), names(polled.root / "queued")) == (1, ["a.order-1.csv"])


def test_records_are_needed_and_a_second_refusal_loses_no_list(polled):
    (polled.root / "records" / "freezer.csv").unlink()
    for text in ("first", "second"):
        (polled.root / "a.csv").write_text(text)
        polled.poll()
        polled.poll()
    assert "has no records" in (polled.root / "refused" / "a.error.json").read_text()
    assert sorted(path.read_text() for path in (polled.root / "refused").glob("*.csv")) == ["first", "second"]


def test_a_folder_that_cannot_be_made_is_refused(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(BadInput, match="cannot be used"):
        OrderFolder(tmp_path / "file", None, None, None)
