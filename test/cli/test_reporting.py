"""A report is written however the job ends, but only from the executor's own journal."""

from argparse import Namespace

import pytest
from support.direct import DirectWorkcell

from mblr_ros import MblrError
from mblr_ros.cli._reporting import reporting
from mblr_ros.execution.history import last_job
from mblr_ros.files.named_racks import NamedRacks
from mblr_ros.model.cell_map import CellMap


class DyingExecutor:
    """Answers once, as a client does whose executor is killed during the job."""

    def __init__(self, path, records):
        self.answers = [(str(path), records)]

    def _last_job(self):
        if not self.answers:
            raise MblrError("the executor does not answer")
        return self.answers.pop()


def reported(client, path):
    options = Namespace(report=[path], final_scan=[])
    return reporting(client, options, lambda cells: NamedRacks.of(CellMap.by_rack(cells.shape, None)))


@pytest.mark.parametrize("is_local", [True, False])
def test_ctrl_c_and_a_dead_executor_leave_a_report_if_its_journal_is_here(tmp_path, capsys, is_local):
    workcell, report = DirectWorkcell(tmp_path, list("213456")), tmp_path / "report.csv"
    client = DyingExecutor(workcell.path, last_job(workcell.path) if is_local else [{"event": "job"}])
    with pytest.raises(KeyboardInterrupt), reported(client, report):
        workcell.cancel_after(1)
        raise KeyboardInterrupt
    assert (report.exists(), "can write it later" in capsys.readouterr().err) == (is_local, not is_local)


def test_a_report_that_cannot_be_written_fails_the_command_and_says_that_the_job_is_done(tmp_path):
    workcell = DirectWorkcell(tmp_path, list("213456"))
    with (
        pytest.raises(MblrError, match=r"the job is done, but .*cannot be written.*`mblr report "),
        reported(DyingExecutor(workcell.path, []), tmp_path / "gone" / "report.csv"),
    ):
        workcell.rearrange()
