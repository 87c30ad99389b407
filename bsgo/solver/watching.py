"""Ctrl-C and the progress display."""

import contextlib
import signal
import threading
from collections.abc import Iterator
from typing import Any

from bsgo.extras import import_extra


@contextlib.contextmanager
def interrupts_set(stop: threading.Event) -> Iterator[None]:
    """Turn Ctrl-C into a flag, so that it cannot land while boxes are between two places.

    A second Ctrl-C raises as usual. A handler of the user's own is left alone.
    """
    in_main = threading.current_thread() is threading.main_thread()
    if not in_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return

    def note(number: int, frame: object) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        stop.set()

    signal.signal(signal.SIGINT, note)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def progress_bar(wanted: bool, **settings: Any) -> Any:
    """A context that gives a tqdm bar, for a terminal or a notebook, or None."""
    if not wanted:
        return contextlib.nullcontext()
    return import_extra("tqdm.auto", "progress").tqdm(**settings)
