"""A child process that runs calls one at a time, and that may crash or hang without harm."""

import multiprocessing
import os
import re
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

THREAD_SETTINGS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
# A first call may have to compile.
WARM_UP_SECONDS = 600


class ChildFailure(Exception):
    """Its arguments are a status (`error`, `crashed` or `overran`) and a note."""


class Child:
    """Starts on first use and after a crash, and then runs `warm_up(*arguments)` untimed."""

    def __init__(self, warm_up=None, *arguments):
        self._warm_up = warm_up, arguments
        self._process = None

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()

    def call(self, seconds, function, *arguments):
        """The function's result. The child is killed if there is none within the time."""
        if self._process is None:
            self._start()
        try:
            self._pipe.send((function, arguments))
            if not self._pipe.poll(seconds):
                self.stop()
                raise ChildFailure("overran", f"killed after {seconds:g} s")
            result, error = self._pipe.recv()
        except (EOFError, OSError):
            raise ChildFailure("crashed", f"exit code {self.stop()}") from None
        if error:
            raise ChildFailure("error", error)
        return result

    def stop(self):
        """End the process, and return its exit code."""
        process, self._process = self._process, None
        if process is None:
            return None
        process.kill()
        process.join()
        self._pipe.close()
        self._folder.cleanup()
        return process.exitcode

    def _start(self):
        # The child inherits these, and reads them before any of its code can run.
        os.environ.update(dict.fromkeys(THREAD_SETTINGS, "1"))
        context = multiprocessing.get_context("spawn")
        self._folder = tempfile.TemporaryDirectory()
        self._pipe, far_end = context.Pipe()
        self._process = context.Process(
            target=_serve, args=(far_end, self._folder.name), daemon=True
        )
        self._process.start()
        far_end.close()
        function, arguments = self._warm_up
        if function is not None:
            self.call(WARM_UP_SECONDS, function, *arguments)


def _serve(pipe, folder):
    # Solvers print from C and leave log files where they run.
    sys.path[:] = map(os.path.abspath, sys.path)
    os.chdir(folder)
    silence = os.open(os.devnull, os.O_WRONLY)
    os.dup2(silence, 1)
    os.dup2(silence, 2)
    with suppress(EOFError):
        while True:
            function, arguments = pipe.recv()
            try:
                pipe.send((function(*arguments), ""))
            except Exception as error:
                pipe.send((None, f"{type(error).__name__}: {error}"))


def reset_peak_memory():
    """Where this is not possible, peaks cover the life of the process, and so err upwards."""
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")


def peak_megabytes():
    """Peak resident memory, or NaN where the system does not tell."""
    with suppress(OSError):
        if found := re.search(r"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_text()):
            return int(found[1]) * 1024 / 1e6
    return float("nan")
