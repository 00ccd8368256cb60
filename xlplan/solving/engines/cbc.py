"""The one place that runs CBC, the solver that PuLP bundles.

PuLP's own runner splits paths at spaces, cannot be interrupted, and reports "Optimal" after a time limit.
"""

import os
import re
import shutil
import signal
import subprocess
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import pulp

from xlplan.solving.engines.engine import NEAR, Ending, Search, SolverError, own_limit
from xlplan.solving.solution import SolverFault
from xlplan.workers import SLICE, exit_text

_NO_WINDOW = getattr(subprocess, "CREATE_NO_WINDOW", 0)
_MODEL, _ANSWER = "model.mps", "answer.txt"
_BOUNDS = re.compile(
    r"(?:Lower bound:|best possible|Continuous objective value is)\s+(-?[\d.]+(?:e[+-]?\d+)?)"
)


_TUNED = ("-preprocess", "off", "-heuristics", "off", "-passCuts", "5")
"""Both cost more than they save here, and the preprocessing of CBC 2.10 is known to lose answers.

Without it CBC may crash on a model that has no answer, so a tuned model should admit the best plan so far.
"""
_CHEAP_NODES = ("-strongBranching", "0", "-trustPseudoCosts", "0")
_DIVE = ("-nodeStrategy", "depth", "-cuts", "root")
_EFFORT = {
    "brief": ("-maxNodes", "80", *_CHEAP_NODES),
    "near": ("-ratioGap", str(NEAR), "-maxNodes", "400", *_DIVE, *_CHEAP_NODES),
    "flow": ("-maxNodes", "1000", "-cuts", "root", *_CHEAP_NODES),
    "full": (),
}


def run(problem: pulp.LpProblem, seconds: float, search: Search, nodes: int | None = None) -> Ending:
    """Minimises, and is back within `seconds`, or sooner if it has searched that many `nodes`.

    However it ends, by Ctrl-C too, it leaves no process and no file. Raises SolverError if CBC fails.
    """
    stop = time.monotonic() + seconds
    options = (*_options(search), *(() if nodes is None else ("-maxNodes", str(nodes))))
    try:
        with (
            _tidy_before_dying(),
            TemporaryDirectory(prefix="xlplan-", ignore_cleanup_errors=True) as name,
        ):
            folder = Path(name)
            variables, *_ = problem.writeMPS(str(folder / _MODEL), rename=True)
            status, log = _execute(folder, stop, options) if time.monotonic() < stop else (None, "")
            if status is None:
                return Ending(timed_out=True, bound=_bound(log))
            return _read(_answer(folder, status, log), log, variables)
    except OSError as fault:
        raise SolverError(SolverFault("cbc", "no_scratch", fault.strerror or str(fault))) from fault


def program() -> Path:
    """Where PuLP keeps CBC. For Windows on ARM it has none, but that system runs the Intel build."""
    path = Path(os.path.normpath(pulp.PULP_CBC_CMD.pulp_cbc_path))
    return path.parents[1] / "i64" / path.name if path.parts[-3:-1] == ("win", "arm64") else path


def _options(search: Search) -> tuple[str, ...]:
    """The words of CBC's command line."""
    cutoff = () if search.cutoff is None else ("-cutoff", str(search.cutoff), "-cuts", "root")
    return (*(_TUNED if search.tuned else ()), *cutoff, *_EFFORT[search.effort])


def _execute(folder: Path, stop: float, options: Sequence[str]) -> tuple[int | None, str]:
    """Its exit status, or None if it had to be killed, and its log."""
    limit = ("-timeMode", "elapsed", "-seconds", f"{own_limit(stop):.3f}")
    with _start(folder, (_MODEL, *limit, *options, "-solve", "-solution", _ANSWER)) as process:
        try:
            while (left := stop - time.monotonic()) > 0:
                with suppress(subprocess.TimeoutExpired):
                    log = process.communicate(timeout=min(left, SLICE))[0]
                    return process.returncode, log.decode("latin-1")
            process.kill()
            return None, process.communicate()[0].decode("latin-1")
        finally:
            process.kill()
            process.wait()


def _start(folder: Path, arguments: Sequence[str]) -> "subprocess.Popen[bytes]":
    """File names are relative to the folder, so CBC never sees the spaces or accents in its path."""
    try:
        return subprocess.Popen(
            (_runnable(folder), *arguments),
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            creationflags=_NO_WINDOW,
        )
    except OSError as fault:
        raise _will_not_start(fault.strerror or str(fault)) from fault


def _will_not_start(cause: str) -> SolverError:
    return SolverError(SolverFault("cbc", "will_not_start", cause, str(program())))


def _runnable(folder: Path) -> Path:
    """An installer may drop the permission to execute, in a folder that the planner cannot change."""
    if not program().is_file():
        raise SolverError(SolverFault("cbc", "missing", path=str(program())))
    if os.access(program(), os.X_OK):
        return program()
    copy = Path(shutil.copyfile(program(), folder / program().name))
    copy.chmod(0o700)
    return copy


def _answer(folder: Path, exit_status: int, log: str) -> list[str]:
    """The lines of its answer. What it wrote before a crash, or onto a full disk, is not believed."""
    path = folder / _ANSWER
    answer = path.read_text("latin-1") if path.exists() else ""
    # CBC does not say when a write fails. If one did, so does this, with the system's reason.
    (folder / "room").write_bytes(b"x")
    if exit_status == 0 and answer.endswith("\n"):
        return answer.splitlines()
    if exit_status >= 0 and not answer and log.strip() and "CBC MILP Solver" not in log:
        raise _will_not_start(log.strip()[-200:])
    raise SolverError(SolverFault("cbc", "crashed", exit_text(exit_status)))


def _read(answer: Sequence[str], log: str, variables: Sequence[pulp.LpVariable]) -> Ending:
    status, *rows = answer
    timed_out = status.startswith("Stopped on time") or _ran_out_of_time(log)
    complete = not timed_out and status.startswith(("Optimal", "Infeasible", "Integer infeasible"))
    found = status.startswith(("Optimal", "Stopped")) and "no integer solution" not in status
    if found:
        for variable in variables:
            variable.varValue = 0.0
        for row in rows:
            *_, name, value, _ = row.split()
            variables[int(name[1:])].varValue = float(value)
    bound = float(status.split()[-1]) if found and complete else _bound(log)
    return Ending(found, complete, timed_out, bound)


def _ran_out_of_time(log: str) -> bool:
    """When its clock stops a step other than the search, CBC may say "Optimal" or "Infeasible"."""
    limit = re.search(r"seconds was changed from \S+ to (\S+)", log)
    used = re.findall(r"\(Wallclock seconds\):\s+([\d.]+)", log)
    return "on maximum time" in log or bool(limit and used and float(used[-1]) + 0.01 >= float(limit[1]))


def _bound(log: str) -> float | None:
    """The log rounds its figures, so each is lowered by more than that."""
    bounds = [float(number) for number in _BOUNDS.findall(log)]
    return max((bound - abs(bound) * 1e-5 - 1e-3 for bound in bounds if abs(bound) < 1e30), default=None)


class _Signalled(BaseException):
    pass


@contextmanager
def _tidy_before_dying() -> Iterator[None]:
    """A SIGTERM or SIGHUP that would end the program at once does so only after the block has cleaned up."""
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    in_main_thread = threading.current_thread() is threading.main_thread()
    fatal = [number for number in numbers if in_main_thread and signal.getsignal(number) == signal.SIG_DFL]
    received: list[int] = []

    def unwind(number: int, _: object) -> None:
        received.append(number)
        if len(received) == 1:
            raise _Signalled

    try:
        for number in fatal:
            signal.signal(number, unwind)
        yield
    finally:
        for number in fatal:
            signal.signal(number, signal.SIG_DFL)
        if received:
            os.kill(os.getpid(), received[0])
