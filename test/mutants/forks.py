"""Runs functions in copies of this process, which spares each the imports and whatever has been memoised."""

import os
import pickle
import shutil
import signal
import sys
import tempfile
import traceback
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

Tell = Callable[[Any], None]


class Fork:
    """`work` gets a function through which to tell its state. The last state told outlives even a crash."""

    def __init__(self, work: Callable[[Tell], None]) -> None:
        self._folder = Path(tempfile.mkdtemp(prefix="mutant-"))
        sys.stdout.flush()
        self.pid = os.fork()
        if self.pid:
            return
        try:
            os.setpgid(0, 0)
            tempfile.tempdir = os.environ["TMPDIR"] = str(self._folder)
            work(self._tell)
        except KeyboardInterrupt:
            pass
        except BaseException:
            traceback.print_exc()
        finally:
            with suppress(OSError, ValueError):
                sys.stdout.flush()
            os._exit(0)

    def result(self) -> Any:
        """Wait for the end, and give the last state told, or None."""
        try:
            os.waitid(os.P_PID, self.pid, os.WEXITED | os.WNOWAIT)
        except KeyboardInterrupt:
            os.kill(self.pid, signal.SIGINT)  # it may have forks of its own to end
            os.waitid(os.P_PID, self.pid, os.WEXITED | os.WNOWAIT)
            self.close()
            raise
        state = self._folder / "state"
        told = pickle.loads(state.read_bytes()) if state.exists() else None
        self.close()
        return told

    def close(self) -> None:
        """End the fork and every process that it has started."""
        os.kill(self.pid, signal.SIGKILL)
        with suppress(ProcessLookupError):
            os.killpg(self.pid, signal.SIGKILL)
        os.waitpid(self.pid, 0)
        shutil.rmtree(self._folder, ignore_errors=True)

    def _tell(self, state: Any) -> None:
        draft = self._folder / "draft"
        draft.write_bytes(pickle.dumps(state))
        draft.replace(self._folder / "state")


def first_to_end(forks: list[Fork]) -> Fork:
    while True:
        ended = os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOWAIT)
        assert ended is not None
        for fork in forks:
            if fork.pid == ended.si_pid:
                return fork
        os.waitpid(ended.si_pid, 0)  # one that a test has left behind
