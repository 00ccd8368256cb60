"""Work in other Python processes. They are loky's, which need no `__main__` guard in the caller's script."""

import gc
import importlib
import math
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import suppress
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

SLICE = 0.2
"""The longest single wait, in seconds. On Windows, Ctrl-C is seen only between waits."""
_ENVIRONMENT = {"PYTHONSAFEPATH": "1", "OPENBLAS_NUM_THREADS": "1"}
"""A worker imports nothing from the planner's folder, and NumPy starts sooner with one thread."""


class WorkerError(Exception):
    """A worker has failed. Its text is the system's own words for that."""

    def __init__(self, cause: str, started: bool) -> None:
        super().__init__(cause, started)
        self.cause, self.started = cause, started


class Worker:
    """A process that imports a module, and runs its `work(job, reply)` for one job after another."""

    def __init__(self, module: str) -> None:
        """Raises WorkerError."""
        from loky.backend import get_context

        context = get_context("loky")
        self._pipe, theirs = context.Pipe()
        self._module, arguments = module, (module, theirs, os.getpid())
        self._process = context.Process(target=_serve, args=arguments, env=_ENVIRONMENT, daemon=True)
        try:
            self._process.start()
        except Exception as fault:  # The system may refuse, and so does Python within a daemon.
            raise WorkerError(str(fault), started=False) from fault
        theirs.close()

    @classmethod
    def of(cls, module: str) -> "Worker":
        """One that has ended its last job, or else a new one. Raises WorkerError."""
        with suppress(KeyError):
            if (worker := _idle.pop(module))._process.is_alive():
                return worker
        return cls(module)

    def send(self, job: object) -> None:
        """Hands it a job. If it has died, `replies` says so."""
        with suppress(OSError):
            self._pipe.send(job)

    def replies(self, stop: float = math.inf) -> Iterator[Any]:
        """Its replies until `stop`, a time of `time.monotonic`. Raises WorkerError.

        It is kept for another job only if it gets to the end of this one.
        """
        ended = False
        try:
            while not ended and (left := stop - time.monotonic()) > 0:
                if not self._pipe.poll(min(left, SLICE)):
                    continue
                if isinstance(reply := self._pipe.recv(), WorkerError):
                    raise reply
                if not (ended := reply is None):
                    yield reply
        except (EOFError, OSError) as fault:
            self._process.join()
            raise WorkerError(exit_text(self._process.exitcode), started=True) from fault
        finally:
            if ended:
                _idle[self._module] = self
            else:
                self._process.terminate()
                self._process.join()


_idle: dict[str, Worker] = {}
"""By their modules. A worker ends once nothing refers to it, since that closes its pipe."""
if sys.platform != "win32":
    os.register_at_fork(after_in_child=_idle.clear)


def start_early(module: str) -> None:
    """Starts a worker that will soon be needed, unless one is idle. If that fails, so will `Worker.of`."""
    with suppress(WorkerError):
        _idle[module] = Worker.of(module)


def _serve(module: str, pipe: Any, parent: int) -> None:
    """Replies to each job, and then sends None, or a WorkerError if the work has raised."""
    _work_for(parent)
    with suppress(Exception):  # The first job meets the same fault, and reports it.
        importlib.import_module(module)
    while job := pipe.recv():
        try:
            importlib.import_module(module).work(job, pipe.send)
            pipe.send(None)
        except Exception as fault:
            pipe.send(WorkerError(repr(fault), started=not isinstance(fault, ImportError)))


def on_every_core(
    work: Callable[[Item], Result], items: Sequence[Item], lost: Callable[[Item], Result]
) -> Generator[tuple[Item, Result], None, None]:
    """Runs `work` on each item, and yields the item with its result as each ends.

    `work` must pickle. `lost` gives the result of an item whose work fails, or whose process dies.
    """
    import loky

    count = min(loky.cpu_count(), len(items))
    if count < 2:
        yield from ((item, work(item)) for item in items)
        return
    pool = loky.ProcessPoolExecutor(count, initializer=_work_for, initargs=(os.getpid(),), env=_ENVIRONMENT)
    try:
        running = {pool.submit(work, item): item for item in items}
        while running:
            for ended in loky.wait(running, SLICE, loky.FIRST_COMPLETED).done:
                item = running.pop(ended)
                yield item, lost(item) if ended.exception() else ended.result()
    finally:
        pool.shutdown(kill_workers=True)


def _work_for(parent: int) -> None:
    """Makes this process a silent worker that ends, with its solvers, when the process `parent` does."""
    import psutil

    def end_with_parent() -> None:
        with suppress(psutil.NoSuchProcess):
            psutil.Process(parent).wait()
        for child in psutil.Process().children(recursive=True):
            with suppress(psutil.NoSuchProcess):
                child.kill()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)  # Its parent may ignore it, and ends workers by it.
    nowhere = os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 1)
    os.dup2(nowhere, 2)
    gc.set_threshold(500_000)
    threading.Thread(target=end_with_parent, daemon=True).start()


def exit_text(status: int) -> str:
    """An exit status as the system names it, such as `SIGSEGV`."""
    with suppress(ValueError):
        return signal.Signals(-status).name
    return f"exit {status}" if status < 256 else f"exit {status:#x}"
