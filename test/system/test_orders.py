"""Orders through the real nodes: the README's demo, and a bench with a terminal, a watcher and a real SIGKILL."""

import csv
import json
import os
import pty
import re
import shlex
import shutil
import signal
import subprocess
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest
from support.ros import MBLR, PATIENCE, Command, fake_workcell, fresh_namespace, isolate, mblr, until
from support.workcells import deck_file, three_racks

from mblr_ros import OrderQueue
from mblr_ros.nodes.workcell_link import WorkcellLink
from mblr_ros.simulation.bench import Chore

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]
RACKS = {"R0": ("a", "b", None, None), "R1": ("c", "d", None, None), "R2": ("e", "f", None, None)}
TUBES = int(os.environ.get("README_TUBES", 20))  # all 120 of the list take two minutes
ORDER = ["order", "run", "freezer.csv", "--goal", "pull.csv", "--into", "OUT"]


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_the_readmes_order_is_killed_half_way_and_ends_in_a_true_report(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (command,) = re.findall(r"^mblr (order demo (?:.*\\\n)*.*)$", (ROOT / "README.md").read_text(), re.MULTILINE)
    words, journal = shlex.split(command.replace("\\\n", "")), tmp_path / "demo" / "journal.jsonl"
    listed = tmp_path / "examples" / "request.csv"
    listed.write_text("".join(listed.read_text().splitlines(keepends=True)[: TUBES + 1]))
    with Command(tmp_path, *words, ROS_DOMAIN_ID="") as first:
        for stage in range(1, 4):
            first.await_output(f"stage {stage} of")
        grips = journal.read_text().count('"gripped"')
        until(lambda: journal.read_text().count('"gripped"') > grips + 1)
        nodes = first.children()
        first.process.kill()
        assert not psutil.wait_procs(nodes, PATIENCE)[1]
    done = {line.barcode: line for line in OrderQueue(journal).report().lines if line.status == "moved"}
    assert 0.1 * TUBES < len(done) < 0.9 * TUBES
    with Command(tmp_path, *words, ROS_DOMAIN_ID="") as second:
        second.await_output(f"queued with. {len(done)} of {TUBES} tubes are done")
        assert second.process.wait(4 * PATIENCE) == 0
    truth = json.loads(journal.with_suffix(".bench.json").read_text())["racks"]
    request, report = rows(tmp_path / "examples" / "request.csv"), rows(tmp_path / "report.csv")
    origins = {row["Barcode"]: (row["Rack"], row["Position"]) for row in rows(tmp_path / "examples" / "freezer.csv")}
    wells = [(rack, f"{row}{column}") for rack in ("OUT1", "OUT2") for row in "ABCDEFGH" for column in range(1, 13)]
    assert list(filter(None, truth["OUT1"] + truth.get("OUT2", []))) == [line["Barcode"] for line in request]
    for asked, line, well in zip(request, report, wells, strict=False):
        assert (line["barcode"], line["Study"], line["status"], line["confirmed"]) == (
            asked["Barcode"],
            asked["Study"],
            "moved",
            "yes",
        )
        assert ((line["from_rack"], line["from_position"]), (line["to_rack"], line["to_position"])) == (
            origins[asked["Barcode"]],
            well,
        )
        assert line["barcode"] not in done or line["time"] == done[line["barcode"]].time


@contextmanager
def on_a_terminal(folder, *words):
    """Yields the process, what types a line, and what waits until some text has been shown so often."""
    isolate()
    keyboard, terminal = pty.openpty()
    with (log := folder / f"terminal-{keyboard}-{os.urandom(2).hex()}.txt").open("w") as output:
        process = subprocess.Popen([*MBLR, *words], cwd=folder, stdin=terminal, stdout=output, stderr=output)

    def shown(text, times=1):
        until(lambda: log.read_text().count(text) >= times or process.poll() is not None, repr(text))
        assert log.read_text().count(text) >= times

    try:
        yield process, lambda line: os.write(keyboard, f"{line}\n".encode()), shown
    finally:
        process.kill()
        process.wait()
        os.close(keyboard)
        os.close(terminal)
        print(log.read_text())
    assert "Traceback" not in log.read_text()


def test_a_person_at_a_terminal_serves_an_order_whose_runner_is_killed(tmp_path):
    cells = ((rack, at, label) for rack, own in RACKS.items() for at, label in zip(("A1", "A2"), own, strict=False))
    (tmp_path / "freezer.csv").write_text("\n".join(["Rack,Position,Barcode", *map(",".join, cells), "R3,A1,g"]))
    (tmp_path / "pull.csv").write_text("Barcode\na\nc\ne\ng\n")
    scans, config = tmp_path / "scans", str(deck_file(tmp_path, three_racks((2, 2))))
    scans.mkdir()

    def with_a_scanner(processes):
        processes["fake_hardware"].parameters.update(camera=False, scanner=str(scans))

    with fake_workcell(tmp_path, config, start=[None] * 12, shape=(12,), edit=with_a_scanner) as workcell:
        where = "--namespace", workcell.namespace
        queue, bench = OrderQueue(tmp_path / "journal.jsonl"), WorkcellLink(workcell.namespace)

        def exchange():
            call = queue.call
            for change in call.changes:
                if change.take_off in call.scan:
                    bench.do_chore(Chore("scan", change.site))
                bench.do_chore(Chore("remove", change.site))
                if change.put_on:
                    bench.do_chore(Chore("exchange", change.site, change.put_on, RACKS.get(change.put_on, ())))
                    bench.do_chore(Chore("scan", change.site))

        assert mblr("order", "run", *where).stdout == "No order is queued.\n"
        with bench, Command(tmp_path, "publish", scans, "--watch", *where) as watcher:
            watcher.await_output("RACK3")
            with on_a_terminal(tmp_path, *ORDER, *where) as (process, press, shown):
                press("")
                shown("take off 'RACK1', and put on 'R0'")
                exchange()
                press("R0")
                shown("that is no answer")
                assert queue.status()[0].stages_done == 0
                assert "will do it" in mblr(*ORDER, *where, cwd=tmp_path).stdout
                press("")
                until(lambda: workcell.status().state == "running")
                process.send_signal(signal.SIGKILL)
            with on_a_terminal(tmp_path, "order", "run", "--report", "report.csv", *where) as (process, press, shown):
                shown("stage 2 of 2 moves 2 tubes")
                press("missing R3")
                shown("stage 2 of 2 moves 1 tube")
                exchange()
                assert mblr("order", "go", *where).returncode == 0
                shown("the last stage is done")
                exchange()
                press("")
                assert process.wait(PATIENCE) == 0
        assert [(line["status"], line["confirmed"], line["moves"]) for line in rows(tmp_path / "report.csv")] == [
            *[("moved", "yes", "1")] * 3,
            ("not done", "no", "0"),
        ]
        assert "has been done, as order 1" in mblr(*ORDER, *where, cwd=tmp_path).stdout
        assert list(workcell.truth().violations) == []


def test_with_a_camera_an_order_needs_no_scans_but_auto_execute_must_be_off(tmp_path):
    (tmp_path / "freezer.csv").write_text("Rack,Position,Barcode\nR0,A1,a\nR0,A2,b\n")
    (tmp_path / "pull.csv").write_text("Barcode\nb\n")
    config = str(deck_file(tmp_path, three_racks((2, 2))))
    with fake_workcell(tmp_path, config, start=[None] * 12, shape=(12,), auto_execute=True) as workcell:
        where = "--namespace", workcell.namespace
        assert "auto_execute could start the arm" in mblr(*ORDER, *where, cwd=tmp_path).stderr
        workcell.set("planner", auto_execute=False)
        with Command(tmp_path, *ORDER, *where) as runner:
            runner.await_output("say `mblr order go`")
            workcell.restock(["a", "b", *[None] * 10])
            assert mblr("order", "go", *where).returncode == 0
            runner.await_output("the last stage is done")
            assert list(workcell.truth().labels)[8] == "b"
            assert mblr("order", "go", *where).returncode == 0
            runner.await_output("Order 1 is done: 1 moved; 1 confirmed.")


def test_flags_for_an_order_need_its_records_and_the_store_needs_nodes_or_a_journal(tmp_path):
    assert "an order needs the freezer's records" in mblr("order", "run", "--direct").stderr
    for action in ("run", "demo"):
        assert "must end in" in mblr("order", action, "absent.csv", "--report", tmp_path / "report.txt").stderr
    (tmp_path / "other.jsonl").touch()
    flags = [ROOT / "examples" / "freezer.csv", "--consolidate", "--journal", tmp_path / "other.jsonl"]
    assert (
        "is not the journal of an order's demo"
        in mblr("order", "demo", *flags, "--namespace", fresh_namespace()).stderr
    )
