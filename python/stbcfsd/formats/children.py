"""Child processes with a time limit, for work that may crash or hang."""

from __future__ import annotations

import os
import pickle
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

Result = TypeVar("Result")
# The child takes this process's search path: its own would begin with the current folder.
_START = f"import sys; sys.path[:] = sys.argv[2:]; from {__name__} import serve; serve()"


class Child(NamedTuple):
    """How long a child may run, and the errors for one that runs longer or leaves no result."""

    seconds: float
    too_slow: str
    ended_early: str

    def run(self, command: list[str], result: Path, **options: Any) -> None:
        """Runs a command that writes the file `result`. `options` are those of `Popen`."""
        options = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL} | options
        with tempfile.TemporaryFile() as errors:
            child = subprocess.Popen(command, stderr=errors, start_new_session=True, **options)
            try:
                child.wait(min(self.seconds, 1e6))
            except subprocess.TimeoutExpired:
                raise ValueError(self.too_slow) from None
            finally:
                if child.poll() is None and sys.platform != "win32":
                    os.killpg(child.pid, signal.SIGKILL)  # MATLAB starts further processes
                child.kill()
                child.wait()
            errors.seek(max(errors.seek(0, os.SEEK_END) - 1000, 0))
            last_words = errors.read().decode(errors="replace").strip()
        if not result.exists():
            raise ValueError(f"{self.ended_early}: {last_words or 'it gave no reason'}")

    def call(self, task: Callable[[], Result], **options: Any) -> Result:
        """What `task` returns in a new process of this Python. Both must be fit to pickle."""
        if not sys.executable:
            raise ValueError("this embedded Python cannot start the process that reads the file")
        with tempfile.TemporaryDirectory(prefix="stbcfsd-") as temporary:
            folder = Path(temporary).resolve()
            (folder / "task").write_bytes(pickle.dumps(task))
            paths = map(os.path.abspath, [str(folder), *sys.path])
            self.run([sys.executable, "-B", "-c", _START, *paths], folder / "result", **options)
            with (folder / "result").open("rb") as file:
                result: Result = pickle.load(file)  # the child's own objects, never a user's file
        return result


def serve() -> None:
    """The child's side of `Child.call`."""
    folder = Path(sys.argv[1])
    result = pickle.loads((folder / "task").read_bytes())()
    with (folder / "draft").open("wb") as file:
        pickle.dump(result, file, protocol=5)
    (folder / "draft").rename(folder / "result")
