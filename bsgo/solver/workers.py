"""Running tasks on threads or on the user's executor, without losing any."""

import concurrent.futures as futures
import os
import warnings
from collections.abc import Callable, Iterator
from typing import Any, Generic, Self, TypeVar

from bsgo.solver.options import Options

Job = TypeVar("Job")
Answer = TypeVar("Answer")

POLL_SECONDS = 0.02


def parallelism(options: Options) -> int:
    if options.executor is not None and options.workers == 1:
        return os.cpu_count() or 1
    return options.workers


class Workers(Generic[Job, Answer]):
    """If the executor loses a task, that task and all later ones run on threads here."""

    def __init__(self, options: Options, function: Callable[[Job], Answer]) -> None:
        self.function, self.count = function, parallelism(options)
        self.executor = options.executor
        self.threads = futures.ThreadPoolExecutor(
            min(self.count, 4 * (os.cpu_count() or 1)), "bsgo"
        )
        self.running: dict[futures.Future[Answer], tuple[int, Job, bool]] = {}

    @property
    def hungry(self) -> bool:
        """One task more than there are workers, so that none waits for the driver."""
        return len(self.running) <= self.count

    @property
    def jobs(self) -> list[Job]:
        return [job for _, job, _ in self.running.values()]

    def submit(self, ticket: int, job: Job) -> None:
        if self.executor is not None:
            try:
                self.running[self.executor.submit(self.function, job)] = ticket, job, True
                return
            except RuntimeError as error:
                self.abandon_executor(error)
        self.running[self.threads.submit(self.function, job)] = ticket, job, False

    def abandon_executor(self, error: BaseException) -> None:
        if self.executor is not None:
            self.executor = None
            message = f"the executor failed ({error!r}); bsgo finishes the work in this process"
            warnings.warn(message, RuntimeWarning, stacklevel=2)

    def finished(self) -> Iterator[tuple[int, Answer]]:
        done, _ = futures.wait(self.running, POLL_SECONDS, futures.FIRST_COMPLETED)
        for future in done:
            ticket, job, remote = self.running.pop(future)
            try:
                answer = future.result()
            except Exception as error:
                if not remote or isinstance(error, ValueError):
                    raise
                self.abandon_executor(error)
                self.submit(ticket, job)
            else:
                yield ticket, answer

    def drain(self) -> Iterator[tuple[int, Answer]]:
        """Cancel what has not begun, and collect what this process's threads have in hand."""
        for future, (_, _, remote) in list(self.running.items()):
            if future.cancel() or (remote and not future.done()):
                del self.running[future]
        while self.running:
            yield from self.finished()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: Any) -> None:
        for future in self.running:
            future.cancel()
        self.threads.shutdown()
