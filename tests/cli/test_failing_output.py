"""A stream that is closed or full changes neither what a command does nor its exit status."""

import contextlib
import errno
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.command import report_of
from tests.support.paths import CASES
from tests.support.workbooks import small_day, tables_of, write_workbook
from xlplan.cli import main

COMMAND = [sys.executable, "-m", "xlplan"]
needs_a_full_device = pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")


@pytest.fixture
def book(tmp_path):
    return write_workbook(tmp_path / "day.xlsx", small_day())


def redirected(redirection, *words):
    line = ["sh", "-c", f'"$@" {redirection}', "sh", *COMMAND, *words]
    return subprocess.run(line, capture_output=True, text=True)


@needs_a_full_device
@pytest.mark.parametrize(
    ("redirection", "says_so"), [(">/dev/full", True), (">/dev/full 2>&1", False), (">&- 2>&-", False)]
)
def test_a_run_that_wrote_the_book_succeeds(book, redirection, says_so):
    ran = redirected(redirection, "run", book, "--no-charts", "--lang", "en")
    assert (ran.returncode, "could not be printed" in ran.stderr) == (0, says_so)
    assert "Summary" in tables_of(book)


@pytest.mark.skipif(os.name == "nt", reason="needs a shell")
def test_closed_streams_keep_no_worker_from_starting():
    ran = redirected("2>&-", "run", CASES / "efvm-short.xlsx", "--dry-run", "--json", "--solver", "highs")
    assert (ran.returncode, json.loads(ran.stdout)["solver"]) == (0, "highs")


@needs_a_full_device
@pytest.mark.parametrize(
    ("redirection", "words"), [("2>/dev/full", []), ("2>&-", []), (">/dev/full", ["--json"])]
)
def test_a_refusal_stays_status_2(tmp_path, redirection, words):
    ran = redirected(redirection, "run", tmp_path / "absent.xlsx", *words)
    assert (ran.returncode, ran.stdout) == (2, "")


@needs_a_full_device
def test_a_command_that_only_prints_fails_if_it_cannot(book):
    before = book.read_bytes()
    for words in (["check", book], ["--version"]):
        ran = redirected(">/dev/full", *words)
        assert (ran.returncode, len(ran.stderr.splitlines())) == (1, 1)
    assert book.read_bytes() == before


def test_a_reader_that_has_gone_is_no_failure(book):
    reading, writing = os.pipe()
    os.close(reading)
    ran = subprocess.run([*COMMAND, "run", book, "--no-charts"], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert ran.returncode == 0
    assert b"xlplan" not in ran.stderr
    assert "Summary" in tables_of(book)


class Failing(io.StringIO):
    def __init__(self, fault):
        super().__init__()
        self.fault = fault

    def write(self, _):
        raise self.fault


@pytest.mark.parametrize(
    "line",
    [
        "run day.xlsx --dry-run --no-charts",
        "undo day.xlsx --no-charts",
        "report day.xlsx --no-charts",
        "next-day day.xlsx -o tomorrow.xlsx",
        "compare day.xlsx --no-charts",
        "history day.xlsx --no-charts",
        "new fresh.xlsx --from day.xlsx",
    ],
)
def test_with_both_streams_full_the_status_is_1_only_if_no_file_changed(book, line, monkeypatch):
    def files():
        return {path: path.read_bytes() for path in book.parent.iterdir()}

    monkeypatch.chdir(book.parent)
    report_of("run", book)
    report_of("run", book, "--replan-from", "07:00")
    before, full = files(), Failing(OSError(errno.ENOSPC, "No space left on device"))
    with contextlib.redirect_stdout(full), contextlib.redirect_stderr(full):
        status = main(line.split())
    assert (status, files() == before) == ((1, True) if "--dry-run" in line else (0, False))


@pytest.mark.parametrize(
    ("fault", "words"),
    [(OSError(errno.EINVAL, "A closed pipe on Windows"), "check"), (KeyboardInterrupt(), "run --no-charts")],
    ids=["the reader has gone", "stopped after saving"],
)
def test_what_ends_only_the_printing_is_no_failure(book, fault, words):
    with contextlib.redirect_stdout(Failing(fault)):
        assert main([*words.split(), str(book)]) == 0
