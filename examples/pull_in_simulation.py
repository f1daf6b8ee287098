"""Pull a list of tubes from two racks into a new one, on a simulated robot, and write the report. Needs no ROS."""

from pathlib import Path

import mblr_ros as mblr

here = Path(__file__).parent
workcell = mblr.load_workcell("tube_picker")
scan = mblr.read_scans([here / "scans/a.csv", here / "scans/b.txt"])
goal = mblr.Pull(mblr.read_list(here / "pull_list.csv"), into="M9")

with mblr.simulate(workcell, scan) as robot:
    job = robot.submit(goal)
    for news in job.follow():
        print(news.remark or f"{news.state.value}: {news.completed} of {news.total} operations")
    job.wait().report.write("report.csv")
    print(f"Wrote report.csv: {job.report.counts['moved']} tubes were moved.")
