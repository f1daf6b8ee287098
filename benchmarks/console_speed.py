"""Measures the console on the real nodes in real time, with 2,500 cells and 20 pages open.

    python benchmarks/console_speed.py [--windows 1] [--jobs 2] [--stops 10]

Of the pages, so many are `windows` of Chromium on this machine. The others stand for tablets: each reads and parses
its own stream of events, but draws nothing here.
"""

import argparse
import http.client
import io
import json
import math
import os
import random
import statistics
import sys
import tempfile
import threading
import time
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from datetime import datetime
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))

from action_msgs.msg import GoalStatus, GoalStatusArray
from support.browser import chromium
from support.console import CONFIRM, Client, upload
from support.page import Page
from support.ros import Command, fake_workcell, until
from support.workcells import deck_file

import mblr_ros as mblr
from mblr_ros.execution.journal import read_journal
from mblr_ros.nodes.workcell_link import WorkcellLink
from mblr_ros.simulation.bench import Chore

PAGES, SIDE, TUBES = 20, 10, 24
RESULTS = sys.stdout  # all else that is printed is the logs of the nodes
WELLS = [f"{row}{column + 1}" for row in "ABCDEFGHIJ" for column in range(SIDE)]
NOTE_DRAWING = """window.drawn = {};
new MutationObserver(() => {
  const held = [...document.querySelectorAll("#grippers .code")].map((own) => own.textContent);
  requestAnimationFrame(() => setTimeout(() => held.forEach((label) => (drawn[label] ??= Date.now() / 1000))));
}).observe(document.querySelector("#panel"), {childList: true, subtree: true});"""


def cell_file(folder):
    places = ([-0.4 - 0.12 * row, 0.28 - 0.12 * column, 0.0471] for row in range(5) for column in range(5))
    rack = {"labware": "sbs_96", "shape": [SIDE, SIDE], "rpy_degrees": [0, 0, -90]}
    racks = [rack | {"name": f"S{number + 1}", "origin": place} for number, place in enumerate(places)]
    return str(deck_file(folder, racks, arm={"model": "ur10e"}, camera=None))


def freezer(name, racks, tubes):
    """Full racks, and a list. Only the barcodes depend on the name, so that each such order has the same moves."""
    labels = {f"{name}{rack:03}": [f"{name}{rack:03}{well}" for well in WELLS] for rack in range(racks)}
    lines = (f"{rack},{well},{label}" for rack, own in labels.items() for well, label in zip(WELLS, own, strict=True))
    draw, full = random.Random(0), list(labels.values())
    wanted = (
        list(map(draw.choice, full)) if tubes == racks else draw.sample([one for own in full for one in own], tubes)
    )
    return labels, "\n".join(["Rack,Position,Barcode", *lines]), "\n".join(["Barcode", *wanted])


class Bench:
    def __init__(self, workcell, folder):
        self.robot, self.link = mblr.connect(workcell.namespace), WorkcellLink(workcell.namespace)
        self.folder, self.racks, self._orders = folder, {}, 0
        self.journal = Path(self.robot.status().journal)

    def queue(self, tubes=TUBES):
        self._orders += 1
        racks, records, listed = freezer(name := f"N{self._orders:02}R", 24, tubes)
        self.racks |= racks
        (self.folder / "records.csv").write_text(records)
        (self.folder / "list.csv").write_text(listed)
        files, goal = (self.folder / "records.csv", self.folder / "list.csv"), mblr.GoalOptions(into=f"{name}OUT")
        self.robot.orders.add(mblr.read_order(*files, self.robot.workcell, goal_options=goal))

    def attend(self, call):
        for change in call.changes:
            self.link.do_chore(Chore("remove", change.site))
            if change.put_on:
                self.link.do_chore(
                    Chore("exchange", change.site, change.put_on, tuple(self.racks.get(change.put_on, ())))
                )
                file = Path(self.link.do_chore(Chore("scan", change.site)).rpartition(" into ")[2])
                self.robot.scan_feed(file).publish_once()
        return mblr.Answer()

    def attend_next(self):
        queue = self.robot.orders
        until(lambda: queue.call)
        self.attend(call := queue.call)
        queue.go(call)

    def last_job(self):
        """Its seconds, and when each tube was gripped."""
        records = [
            own | {"time": datetime.fromisoformat(own["time"]).timestamp()} for own in read_journal(self.journal)
        ]
        records = records[max(line for line, own in enumerate(records) if own["event"] == "job") :]
        ended = next(own for own in records if own["event"] == "ended")
        assert ended["code"] == "SUCCESS", ended
        return ended["time"] - records[0]["time"], {
            own["label"]: own["time"] for own in records if own["event"] == "gripped"
        }


def read_stream(client, heard):
    connection = http.client.HTTPConnection("127.0.0.1", client.port)
    headers = {"Authorization": f"Bearer {client.token}", "Accept": "text/event-stream"}
    connection.request("GET", "/api/v1/events", headers=headers)
    with suppress(OSError, http.client.HTTPException):
        for line in connection.getresponse():
            for gripper in json.loads(line[6:])["grippers"] if line.startswith(b"data: ") else ():
                heard.setdefault(gripper["barcode"], time.time())


@contextmanager
def open_console(workcell, folder, windows):
    """Yields a client, and what gives for each page the time at which it first had each tube on a gripper."""
    with ExitStack() as stack:
        flags = ["--namespace", workcell.namespace, "--state", folder / "state", "--port", 0]
        (server := stack.enter_context(Command(folder, "serve", *flags))).await_output("Ctrl-C ends")
        client = Client(server.output.split()[1], (folder / "state" / "operator.token").read_text().strip())
        pages, streams = [], [{} for _ in range(PAGES - windows)]
        if windows:
            browser = stack.enter_context(chromium(folder / "net.json"))
            pages.append(Page(browser, client.url).sign_in("Ann", client.token))
            pages += [Page(browser, client.url) for _ in range(windows - 1)]
        for page in pages:
            page.see("S25")
            page.script(NOTE_DRAWING)
        for heard in streams:
            threading.Thread(target=read_stream, args=[client, heard], daemon=True).start()
        yield client, lambda: ([page.script("return drawn") for page in pages], streams)


def jobs(workcell, bench, count, windows):
    seconds, delays = {"without": [], "with": []}, {"drawn in Chromium": [], "parsed by the other pages": []}
    for _ in range(count):
        bench.queue()
        bench.robot.run_orders(bench.attend)
        seconds["without"].append(bench.last_job()[0])
        bench.queue()
        with open_console(workcell, bench.folder, windows) as (client, times_shown):
            bench.attend_next()
            bench.attend_next()
            client.phase("ready")
            taken, grips = bench.last_job()
            seconds["with"].append(taken)
            for own, pages in zip(delays.values(), times_shown(), strict=True):
                own += [page.get(label, math.inf) - at for page in pages for label, at in grips.items()]
    for name, own in delays.items():
        show(f"A grip in the journal, until it is {name}", own)
    for name, own in seconds.items():
        print(f"The job {name} the console: {', '.join(f'{one:.2f}' for one in own)} s", file=RESULTS)


def stops(workcell, bench, count, windows):
    """The executor announces that its goal is being cancelled only after it has told the job."""
    cancelled, delays, planning, stopped = [], [], threading.Event(), {""}

    def hear(goals):
        if any(goal.status == GoalStatus.STATUS_CANCELING for goal in goals.status_list):
            cancelled.append(time.monotonic())

    def plan_large_orders(client):
        _, records, listed = freezer("L", 400, 3840)
        order = {"list": upload("list.csv", listed), "records": [upload("records.csv", records)], "answers": [CONFIRM]}
        while planning.is_set():
            client.post("/drafts", order | {"into": [f"OUT{rack}" for rack in range(39)], "name": os.urandom(4).hex()})

    topic = "execute_plan/_action/status"
    workcell._node.create_subscription(GoalStatusArray, topic, hear, 100)
    bench.queue(100)
    with open_console(workcell, bench.folder, windows) as (client, _):
        planning.set()
        (planner := threading.Thread(target=plan_large_orders, args=[client])).start()
        for _ in range(count):
            bench.attend_next()
            until(lambda: (status := bench.robot.status()).state == "running" and status.job not in stopped)
            time.sleep(random.uniform(0.2, 1))
            cancelled.clear()
            stopped.add(bench.robot.status().job)
            began = time.monotonic()
            client.post("/robot/stop")
            until(lambda: cancelled)
            delays.append(cancelled[0] - began)
        planning.clear()
        planner.join()
    show("A stop, until the executor has it, while an order of 400 racks is planned", delays)


def show(what, seconds):
    if known := list(filter(math.isfinite, seconds)):
        median, most = (round(1000 * own(known)) for own in (statistics.median, max))
        count = f"of {len(seconds)}, and {len(seconds) - len(known)} never"
        print(f"{what}: median {median} ms, at the most {most} ms, {count}", file=RESULTS, flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in (("windows", 1), ("jobs", 2), ("stops", 10)):
        parser.add_argument(f"--{name}", type=int, default=default)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name, redirect_stdout(io.StringIO()):
        (scans := (folder := Path(name)) / "scans").mkdir()

        def with_a_scanner(processes):
            processes["fake_hardware"].parameters.update(camera=False, scanner=str(scans))

        # This planner has no chance in it, so each job makes the same moves.
        settings = {"start": [None] * 2500, "shape": (2500,), "speed": 1.0, "planning": {"planner": "cycle-switching"}}
        with fake_workcell(folder, cell_file(folder), edit=with_a_scanner, **settings) as workcell:
            bench = Bench(workcell, folder)
            with bench.robot, bench.link:
                if options.jobs:
                    jobs(workcell, bench, options.jobs, options.windows)
                if options.stops:
                    stops(workcell, bench, options.stops, options.windows)


if __name__ == "__main__":
    main()
