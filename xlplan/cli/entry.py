"""The command line: its grammar, and running it so that every failure is a message and an exit status."""

import argparse
import contextlib
import gc
import io
import locale
import math
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import NoReturn

from xlplan.cli.console import Console
from xlplan.crashlog import log_crash, policy_block
from xlplan.problems import Failure, Refusal, error
from xlplan.reporting.painter import get_ready_to_paint
from xlplan.version import __version__
from xlplan.words import LANGUAGES, Language, catalogue, say, text


def script() -> int:
    """Runs `main` as a whole process, where collecting garbage seldom, and not at exit, saves 0.3 s."""
    # The null device becomes each standard stream that is closed, so that no other file gets its number.
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    null = os.fdopen(descriptor, "w", closefd=False)
    sys.stdout, sys.stderr = sys.stdout or null, sys.stderr or null
    gc.set_threshold(500_000)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # numpy would start a busy thread on each core.
    for number in (signal.SIGINT, signal.SIGTERM):  # `main` puts these back, so its status is then final.
        signal.signal(number, signal.SIG_IGN)
    status = main()
    gc.freeze()
    return status


def main(argv: Sequence[str] | None = None) -> int:
    """Runs a command line, and returns 0 if it was done, 2 if it was refused, and 1 if it failed."""
    words = sys.argv[1:] if argv is None else argv
    # The language must be known before the rest can be parsed or refused.
    pieces = [piece for word in words for piece in word.split("=", 1)]
    asked = dict(pairwise(pieces)).get("--lang")
    console = Console(asked if asked in LANGUAGES else system_language(), json="--json" in words)
    return exit_status_of(lambda: _run(words, console), console)


def exit_status_of(work: Callable[[], int], console: Console) -> int:
    """Does the work, and returns its exit status. If it raises, the console says why."""
    try:
        with _terminate_as_interrupt():
            return work()
    except Refusal as refusal:
        from xlplan.reporting.json_report import invalid_report
        from xlplan.reporting.terminal import problems_text

        if console.json:
            console.show(invalid_report(refusal.problems, console.language))
        else:
            console.note(problems_text(refusal.problems, console.language))
        return 2
    except Failure as failure:
        console.note(failure.text)
        return 1  # If the file has changed meanwhile, another run has written it.
    except KeyboardInterrupt:
        console.note(text("cli.interrupted_late" if console.wrote else "cli.interrupted"))
    except Exception as fault:
        console.note(policy_block(fault) or text("cli.crashed", log=str(log_crash())))
    return 0 if console.wrote else 1


def _run(words: Sequence[str], console: Console) -> int:
    arguments = _parsed(words or ["--help"], console)
    if arguments.model == "paper" and (arguments.replan_from is not None or arguments.use_manual):
        raise Refusal([error(text("cli.paper_plans_only"))])
    if arguments.command == "run" and arguments.charts is not False:
        get_ready_to_paint()
    from xlplan.cli.actions import ACTIONS

    ACTIONS[arguments.command](arguments, console)
    only_prints = arguments.command in ("check", "doctor") or getattr(arguments, "dry_run", False)
    return 1 if only_prints and console.lost_output else 0


def _parsed(words: Sequence[str], console: Console) -> argparse.Namespace:
    """Parses the command line. argparse takes its messages from our catalogue, and prints on the console."""
    usage, gettext = catalogue(console.language, "usage"), vars(argparse)["_"]
    ours = {english: usage[key] for key, english in catalogue("en", "usage").items()}
    vars(argparse)["_"] = lambda message: ours.get(message, message)
    try:
        with contextlib.redirect_stdout(printed := io.StringIO()):
            return _grammar(console.language).parse_args(words)
    except SystemExit:
        console.show(printed.getvalue().removesuffix("\n"))
        raise SystemExit(int(console.lost_output)) from None
    finally:
        vars(argparse)["_"] = gettext


@contextlib.contextmanager
def _terminate_as_interrupt() -> Iterator[None]:
    """Makes being told to stop, or losing the terminal, clean up as Ctrl-C does."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    numbers = [signal.SIGINT, signal.SIGTERM]
    if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # `nohup` ignores it.
        numbers.append(signal.SIGHUP)
    before = {number: signal.signal(number, signal.default_int_handler) for number in numbers}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise Refusal([error(text("cli.bad_command", detail=message, command=self.prog))])


def system_language() -> Language:
    """Returns the language of this computer's locale, for what is said before any workbook is open."""
    names = (os.environ.get("LC_ALL"), os.environ.get("LANG"), locale.setlocale(locale.LC_CTYPE))
    return "pt" if next(filter(None, names), "").lower().startswith(("pt", "portuguese")) else "en"


def _grammar(language: Language) -> argparse.ArgumentParser:
    def about(name: str) -> str:
        return say(language, f"cli.help_{name}")

    def seconds(typed: str) -> float:
        try:
            value = float(typed.replace(",", "."))
        except ValueError:
            value = math.nan
        if not 0 < value < math.inf:
            raise argparse.ArgumentTypeError(say(language, "cli.bad_seconds", typed=typed))
        return value

    parser = _Parser(prog="xlplan", description=about("xlplan"), allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"xlplan {__version__}", help=about("version"))
    parser.set_defaults(json=False, time_limit=None, charts=None, model="default", solver=None, output=None)
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, *, book: bool = True) -> argparse.ArgumentParser:
        summary = about(name.replace("-", "_"))
        sub = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if book:
            sub.add_argument("book", type=Path, metavar="BOOK", help=about("book"))
        sub.add_argument("--lang", choices=LANGUAGES, help=about("lang"))
        return sub

    def output(sub: argparse._ActionsContainer, metavar: str, *, required: bool = False) -> None:
        key = "output" if metavar == "OUT" else "new_file"
        sub.add_argument("-o", "--output", type=Path, metavar=metavar, required=required, help=about(key))

    run, check, undo, redo, report = map(command, ("run", "check", "undo", "redo", "report"))
    where = run.add_mutually_exclusive_group()
    output(where, "OUT")
    where.add_argument("--in-excel", action="store_true", help=about("in_excel"))
    where.add_argument("--dry-run", action="store_true", help=about("dry_run"))
    run.add_argument("--model", choices=("default", "paper"), default="default", help=about("model"))
    compare, history = command("compare"), command("history", book=False)
    history.add_argument("books", type=Path, nargs="+", metavar="BOOK_OR_FOLDER", help=about("books"))
    history.add_argument("-o", "--output", type=Path, metavar="REPORT.xlsx", help=about("history_file"))
    for sub in (run, compare, history):
        sub.add_argument("--time-limit", type=seconds, metavar="S", help=about("time_limit"))
        sub.add_argument("--solver", choices=("auto", "cbc", "highs"), help=about("solver"))
    how = run.add_mutually_exclusive_group()
    how.add_argument("--replan-from", metavar="TIME", help=about("replan_from"))
    how.add_argument("--afresh", action="store_true", help=about("afresh"))
    run.add_argument("--use-manual", action="store_true", help=about("use_manual"))
    for sub in (run, check, undo, redo, compare, history):
        sub.add_argument("--json", action="store_true", help=about("json"))
    for sub in (run, undo, redo, report, compare, history):
        sub.add_argument("--no-charts", dest="charts", action="store_false", help=about("no_charts"))
        sub.set_defaults(charts=None)
    for sub in (undo, redo, compare):
        output(sub, "OUT")
    output(report, "PAGE.html")
    report.add_argument("--at", metavar="TIME", help=about("at"))
    output(command("next-day"), "NEW", required=True)
    filling = command("new").add_mutually_exclusive_group()
    filling.add_argument("--example", metavar="NAME", help=about("example"))
    filling.add_argument("--from", dest="old", type=Path, metavar="OLD", help=about("from"))
    command("setup", book=False)
    doctor = command("doctor", book=False)
    doctor.add_argument("book", type=Path, metavar="BOOK", nargs="?", help=about("book"))
    return parser
