"""`mblr serve` as its users meet it: before the real nodes, through a real browser, and as the demo."""

import csv
import os
import pty
import re
import signal
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import psutil
import pytest
from support.browser import chromium, requested_urls
from support.console import Client
from support.page import Page
from support.ros import MBLR, PATIENCE, Command, fake_workcell, until
from support.workcells import deck_file, three_racks

from mblr_ros.nodes.workcell_link import WorkcellLink
from mblr_ros.simulation.bench import Chore

pytest.importorskip("fastapi")
pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]
MARKUP = "<img src=x>"
RACKS = {"R0": (MARKUP, "b", None, None), "R1": ("c", "d", None, None), "R2": ("e", "f", None, None)}
RECORDS = "Rack,Position,Left,Right\n" + "".join(
    f"{rack},A{column + 1},{labels[column]},{rack}-{column}\n" for rack, labels in RACKS.items() for column in (0, 1)
)


class Person:
    """Does what the page shows, with the fake hardware's racks and scanner."""

    def __init__(self, page, bench, scans):
        self._page, self._bench, self._scans = page, bench, scans

    def tasks(self, kind):
        rows = """return [...document.querySelectorAll(`.tasks .${arguments[0]}`)].map((own) => [
          own.parentElement.firstChild.textContent,
          own.querySelector(".code").textContent,
          own.textContent.includes("Scan it")])"""
        return self._page.script(rows, kind)

    def scan(self, site):
        before = set(self._scans.iterdir())
        self._bench.do_chore(Chore("scan", site))
        (file,) = set(self._scans.iterdir()) - before
        self._page.script("document.querySelector('#toast').textContent = ''")
        self._page.choose("#panel", file)
        self._page.wait(lambda: self._page.text("#toast"))

    def put_on(self, site, rack):
        self._bench.do_chore(Chore("exchange", site, rack, RACKS.get(rack, ())))
        self.scan(site)

    def attend(self):
        while wanted := [site for site, _, needs_scan in self.tasks("stay") if needs_scan]:
            self.scan(wanted[0])
        for site, _, needs_scan in self.tasks("take_off"):
            if needs_scan:
                self.scan(site)
            self._bench.do_chore(Chore("remove", site))
        for site, rack, _ in self.tasks("put_on"):
            self.put_on(site, rack)
        self._page.see("The arm may start at once")

    def go(self):
        call = "return document.querySelector('.deeds .starter')?.dataset.key"
        before = self._page.script(call)
        self._page.press("Hands clear")
        self._page.wait(lambda: self._page.script(call) != before)


def test_an_order_from_the_upload_to_the_report_with_a_wrong_rack_a_dropped_tube_and_a_restart(tmp_path):
    scans, config = tmp_path / "scans", str(deck_file(tmp_path, three_racks((2, 2))))
    scans.mkdir()
    (tmp_path / "pull.csv").write_text(f"Barcode\n{MARKUP}\nc\ne\nabsent\n")
    (tmp_path / "freezer.csv").write_text(RECORDS)

    def with_a_scanner(processes):
        processes["fake_hardware"].parameters.update(camera=False, scanner=str(scans))

    with ExitStack() as stack:
        workcell = stack.enter_context(
            fake_workcell(tmp_path, config, start=[None] * 12, shape=(12,), edit=with_a_scanner)
        )
        serve = ["serve", "--namespace", workcell.namespace, "--state", tmp_path / "state", "--port"]
        first = stack.enter_context(Command(tmp_path, *serve, 0))
        browser = stack.enter_context(chromium(tmp_path / "net.json"))
        browser.execute_cdp_cmd("Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(tmp_path)})
        first.await_output("Ctrl-C ends")
        url, token = first.output.split()[1], (tmp_path / "state" / "operator.token").read_text().strip()
        page = Page(browser, url).sign_in("Ann", token)
        person = Person(page, bench := stack.enter_context(WorkcellLink(workcell.namespace)), scans)

        page.see("The robot is ready.")
        page.press("New order")
        page.type("OUT\n")
        page.choose("#list-zone", tmp_path / "pull.csv")
        page.choose("#records-zone", tmp_path / "freezer.csv")
        page.press("The records' barcodes are in the column Left")
        page.see("1 tube cannot be found")
        assert MARKUP in page.text("#draft table")
        for consent in ("This is read correctly", "Go on without it", "Queue the order"):
            page.press(consent)

        page.see("Please put on 3 racks.")
        page.type("R2\n")
        page.see("R2 is the wrong rack, and comes later.")
        person.put_on("S1", "R2")
        page.see("R2 is the wrong rack. Take it away.")
        page.press("I have taken it away")
        person.attend()
        assert workcell.truth().working_seconds == 0
        workcell.inject_fault("drop")
        person.go()

        page.see("A tube has been dropped.")
        assert page.script("return document.querySelectorAll('#deck .ring').length") == 1
        bench.do_chore(Chore("tidy", "S1"))
        person.attend()
        person.go()
        page.see("Please take off")
        assert page.marks()["#done"] == 2

        second_page = Page(browser, url)
        second_page.see("Please")
        page.wait(lambda: (second_page.text("main"), second_page.marks()) == (page.text("main"), page.marks()))
        person.attend()
        page.press("Pause")
        person.go()
        until(lambda: workcell.status().state == "paused" and workcell.status().completed == 0)
        page.see("The robot is paused.")
        second_page.close()
        helpers = first.children()
        first.process.kill()
        page.see("This page has lost the console's server.")
        assert page.marks() == {}
        assert not psutil.wait_procs(helpers, PATIENCE)[1]

        second = stack.enter_context(Command(tmp_path, *serve, url.rpartition(":")[2]))
        page.press("Resume")
        page.see("Please take off")
        person.attend()
        person.go()
        page.see("Order 1, “pull”, is finished.")
        page.press("CSV")
        until((tmp_path / "order-1.csv").exists)
        assert not page.script("return document.querySelector('img[src=x]')")
        bench.do_chore(Chore("exchange", "D", "OUT"))
        truth = workcell.truth()
        assert (list(truth.labels)[8:], list(truth.violations)) == ([MARKUP, "c", "e", ""], [])
        workcell.nodes.children["executor"].kill()
        page.see("The console has lost the robot.")
        assert token not in first.output + second.output
    lines = csv.DictReader((tmp_path / "order-1.csv").read_text("utf-8-sig").splitlines())
    assert [
        (own["requested"], own["status"], own["to_position"], own["confirmed"], own["operator"]) for own in lines
    ] == [
        (MARKUP, "moved", "A1", "yes", "Ann"),
        ("c", "moved", "A2", "yes", "Ann"),
        ("e", "moved", "B1", "yes", "Ann"),
        ("absent", "skipped", "", "no", "Ann"),
    ]
    assert {own.removeprefix("blob:").split("/")[2] for own in requested_urls(tmp_path / "net.json")} == {url[7:]}


def test_the_demo_prints_its_address_and_the_example_submits_a_list_and_fetches_the_report(tmp_path):
    config, (screen, terminal) = deck_file(tmp_path, three_racks((2, 2))), pty.openpty()
    command = [*MBLR, "serve", "--demo", "--port", "0", "--config", config, "--speed", "1000"]
    with subprocess.Popen(command, env=os.environ | {"XDG_CONFIG_HOME": str(tmp_path)}, stdout=terminal) as server:
        try:
            os.close(terminal)
            url, token = re.match(r"Open (\S+)/#token=(\S+)", os.read(screen, 1000).decode()).groups()
            client = Client(url, token)
            client.phase("ready")
            assert [own["name"] for own in client.get("/demo/files")] == ["request.csv", "freezer.csv"]
            client.refusal("/demo/play/attend")
            (tmp_path / "list.csv").write_text("Barcode\nx\n")
            (tmp_path / "own.csv").write_text("Rack,Position,Barcode\nMINE,A1,x\nMINE,A2,y\n")
            token_file = tmp_path / "mblr" / "console-demo" / "operator.token"
            example = [sys.executable, "-I", "-S", ROOT / "examples" / "submit_order.py", url, token_file]
            with subprocess.Popen(
                [*example, "list.csv", "own.csv", "OUT"], cwd=tmp_path, stdout=subprocess.PIPE
            ) as program:
                client.call()
                assert client.post("/demo/play/wrong_rack")["wrong_racks"] == ["FZ99"]
                client.post("/racks/taken-away", {"barcode": "FZ99"})
                client.post("/demo/play/drop")
                phases = []
                while (state := client.phase("ready", "exchange", "stopped"))["call"]:
                    phases.append(state["phase"])
                    client.go(client.post("/demo/play/attend"))
                report = program.communicate(timeout=PATIENCE)[0].decode("utf-8-sig")
        finally:
            server.send_signal(signal.SIGTERM)
            os.close(screen)
    assert server.returncode == 0
    assert phases == ["exchange", "stopped", "exchange"]
    assert report.splitlines()[1].startswith("x,moved,MINE,A1,OUT,A1,")


def test_the_3d_view_is_offered_for_running_nodes(tmp_path):
    pytest.importorskip("viser")
    with fake_workcell(tmp_path) as workcell, Command(tmp_path, "view", "--namespace", workcell.namespace) as viewer:
        viewer.await_output("Watch it at http://127.0.0.1:")
        assert build_opener(ProxyHandler({})).open(viewer.output.split()[-1]).status == 200
        joint_states = f"{workcell.namespace}/fake/joint_states"
        until(lambda: workcell._node.count_subscribers(joint_states) >= 2, "the view to follow the drivers' joints")
    assert viewer.process.returncode == 0
