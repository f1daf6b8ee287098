"""Measure how soon a deck's scans can be used, and how a long journal bears on start-up and on a report."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import mblr_ros as mblr
from mblr_ros.api.fake_nodes import fake_nodes, read_rehearsal
from mblr_ros.bringup.loopback import private_domain
from mblr_ros.execution.inventory import InventoryTracker
from mblr_ros.execution.journal import Journal
from mblr_ros.files.report import last_report

ROUNDS, JOBS = 20, 25_000


def scan_text(layout, site, round_number):
    """A full rack that no earlier round has had."""
    lines = (f"R{round_number}-{site},{layout.position(cell)},T{round_number}-{cell}" for cell in layout.spans[site])
    return "\n".join(["Rack,Position,Barcode", *lines])


def seconds_until_usable(folder):
    """From the last of five files being written until the status has all five racks, with no doubt."""
    with fake_nodes(read_rehearsal("tube_picker"), scanner=folder) as fake:
        command = [sys.executable, "-m", "mblr_ros.cli", "publish", str(folder), "--watch"]
        watcher = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        layout = fake.workcell.layout
        try:
            while not all(site.barcode for site in fake._link.overview().racks):
                time.sleep(0.1)
            for number in range(ROUNDS):
                time.sleep(0.5 + 0.3 * number / ROUNDS)  # at every phase of the watcher's polling
                for site, name in enumerate(layout.site_names):
                    (folder / f"{name}.csv").write_text(scan_text(layout, site, number))
                began = time.perf_counter()
                while any(s.doubt or not s.barcode.startswith(f"R{number}-") for s in fake._link.overview().racks):
                    time.sleep(0.01)
                yield time.perf_counter() - began
        finally:
            watcher.terminate()
            watcher.wait()


def long_journal(path, jobs):
    """One simulated job of 8 tubes on `tube_picker`, repeated under as many ids."""
    workcell = mblr.load_workcell("tube_picker")
    start = mblr.Arrangement(workcell.layout, [f"T{cell}" if cell < 384 else None for cell in range(480)])
    with mblr.simulate(workcell, start, journal=path, time_limit=0.1) as robot:
        job = robot.submit(mblr.Pull([f"T{cell}" for cell in range(8)], into="D")).wait().id
    header, records = path.read_text().split("\n", 1)
    with path.open("w") as file:
        file.write(f"{header}\n")
        file.writelines(records.replace(job, f"{number:012}") for number in range(jobs))
    return workcell


def seconds_of(work):
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def time_journal(path, jobs):
    workcell = long_journal(path, jobs)

    def start_up():
        journal = Journal(path)
        InventoryTracker(journal, [head.name for head in workcell.tool.heads], workcell.layout)
        journal.close()

    start, report = (
        statistics.median(seconds_of(work) for _ in range(5)) for work in (start_up, lambda: last_report(path).lines)
    )
    size = path.stat().st_size / 1e6
    print(f"{jobs:,} jobs, {size:,.1f} MB: opened in {1000 * start:.0f} ms, last report in {1000 * report:.0f} ms")


def main():
    with tempfile.TemporaryDirectory() as folder, private_domain() as domain:
        for jobs in (1, JOBS):
            time_journal(Path(folder, f"{jobs}.jsonl"), jobs)
        os.environ["ROS_DOMAIN_ID"] = str(domain)
        seconds = list(seconds_until_usable(Path(folder, "scans")))
    print(
        f"Five racks of 96 are usable after {statistics.median(seconds):.2f} s (median), {max(seconds):.2f} s at most"
    )


if __name__ == "__main__":
    main()
