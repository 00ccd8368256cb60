"""Solvers that are missing, broken or slow, and how one stands in for the other."""

import json
import shutil
import signal
import tempfile

import pulp
import pytest

from tests.solving.engines.problems import POSIX, cbc_script, highspy_module, knapsacks
from tests.support.paths import CASES
from xlplan.cli import main
from xlplan.solving.engines import cbc
from xlplan.solving.engines.engine import Ending, Engine, Search
from xlplan.words import LANGUAGES

CRASHES = "import os\ndef Highs(): os._exit(3)\n"


def told(engine):
    assert all(fault.text().say(language) for fault in engine.faults for language in LANGUAGES)
    return [(fault.solver, fault.kind) for fault in engine.faults]


def test_cbc_goes_first_and_highs_takes_over_what_it_leaves_open():
    engine = Engine()
    assert engine.run(knapsacks(8, 1), 600).complete
    assert engine.last == "cbc"
    ending = engine.run(knapsacks(30, 6), 600)
    assert (engine.last, ending.complete) == ("highs", True)
    assert ending.bound == pytest.approx(Engine("cbc").run(knapsacks(30, 6), 600).bound)


def test_without_highs_cbc_goes_on_to_the_end(tmp_path):
    engine = Engine()
    with highspy_module(tmp_path, "raise ImportError('DLL load failed')"):
        assert engine.run(knapsacks(30, 6), 600).complete
    assert (engine.last, told(engine)) == ("cbc", [("highs", "will_not_start")])
    assert "DLL load failed" in engine.faults[0].text().say("en")


@pytest.mark.parametrize(("content", "kind"), [(None, "missing"), (b"not a program", "will_not_start")])
@pytest.mark.parametrize("effort", ["brief", "full"])
def test_highs_does_everything_when_cbc_cannot_run(content, kind, effort, tmp_path, monkeypatch):
    if content:
        (tmp_path / "cbc").write_bytes(content)
    monkeypatch.setattr(cbc, "program", lambda: tmp_path / "cbc")
    engine = Engine()
    assert all(engine.run(knapsacks(8, 1), 600, Search(effort)).complete for _ in range(2))
    assert (engine.last, told(engine)) == ("highs", [("cbc", kind)])
    assert "pip install" in engine.faults[0].text().say("en")


def test_highs_needs_no_temporary_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "gone"))
    engine = Engine()
    assert engine.run(knapsacks(8, 1), 600).complete
    assert told(engine) == [("cbc", "no_scratch")]


def test_a_crash_of_highs_proves_nothing_and_harms_no_later_run(tmp_path):
    engine = Engine("highs")
    with highspy_module(tmp_path, CRASHES):
        assert engine.run(knapsacks(8, 1), 600) == Ending()
    assert (told(engine), engine.faults[0].cause) == ([("highs", "crashed")], "exit 3")
    assert engine.run(knapsacks(8, 1), 600).complete


def test_a_highs_that_overruns_is_killed(tmp_path):
    with highspy_module(tmp_path, "import time\ndef Highs(): time.sleep(600)\n"):
        assert Engine("highs").run(knapsacks(8, 1), 0.3) == Ending(timed_out=True)


@POSIX
def test_a_cbc_that_overruns_is_killed(tmp_path, monkeypatch):
    cbc_script(monkeypatch, tmp_path / "cbc", "exec sleep 600")
    assert Engine("cbc").run(knapsacks(8, 1), 0.3) == Ending(timed_out=True)


@POSIX
@pytest.mark.parametrize(
    "script",
    [
        "kill -KILL $$",
        "exit 0",
        "echo 'Infeasible - objective value 0' > answer.txt; exit 1",
        "printf 'Optimal - objective value -1' > answer.txt",
    ],
)
def test_a_cbc_that_does_not_get_to_its_end_is_not_believed(script, tmp_path, monkeypatch):
    cbc_script(monkeypatch, tmp_path / "cbc", script)
    engine = Engine("cbc")
    assert engine.run(knapsacks(8, 1), 600) == Ending()
    assert told(engine) == [("cbc", "crashed")]


@POSIX
def test_optimal_after_the_limit_is_not_believed(tmp_path, monkeypatch):
    log = "seconds was changed from 1e+100 to 5\nTotal time (CPU seconds): 5.1   (Wallclock seconds):  5.20"
    cbc_script(
        monkeypatch, tmp_path / "cbc", f"echo '{log}'; echo 'Optimal - objective value 1' > answer.txt"
    )
    assert Engine("cbc").run(knapsacks(8, 1), 600) == Ending(found=True, timed_out=True)


@POSIX
def test_a_cbc_that_may_not_be_executed_is_run_from_a_copy(tmp_path, monkeypatch):
    plain = shutil.copyfile(cbc.program(), tmp_path / "cbc")
    monkeypatch.setattr(cbc, "program", lambda: plain)
    assert Engine("cbc").run(knapsacks(8, 1), 600).complete


def test_windows_on_arm_gets_the_intel_build(monkeypatch):
    bundled = cbc.program().parents[2]
    monkeypatch.setattr(pulp.PULP_CBC_CMD, "pulp_cbc_path", str(bundled / "win" / "arm64" / "cbc.exe"))
    assert cbc.program() == bundled / "win" / "i64" / "cbc.exe"


@POSIX
@pytest.mark.parametrize(
    ("solver", "status", "prover"), [("auto", "optimal", "highs"), ("cbc", "feasible", None)]
)
def test_the_planner_gets_a_plan_and_is_told_of_the_crash(
    solver, status, prover, tmp_path, monkeypatch, capsys
):
    cbc_script(monkeypatch, tmp_path / "cbc", "kill -KILL $$")
    words = ["run", str(CASES / "efvm-short.xlsx"), "--dry-run", "--json", "--no-charts", "--solver", solver]
    assert main(words) == 0
    report = json.loads(capsys.readouterr().out)
    assert (report["status"], report["solver"], bool(report["parts"])) == (status, prover, True)
    assert sum("CBC crashed (SIGKILL)" in problem["message"] for problem in report["problems"]) == 1


@POSIX
def test_a_fault_is_stored_with_its_plan(tmp_path, monkeypatch):
    cbc_script(monkeypatch, tmp_path / "cbc", "kill -KILL $$")
    book, page = tmp_path / "day.xlsx", tmp_path / "day.html"
    assert (
        main(["run", str(CASES / "efvm-short.xlsx"), "-o", str(book), "--no-charts", "--solver", "cbc"]) == 0
    )
    assert main(["report", str(book), "--no-charts"]) == 0
    assert "CBC crashed (SIGKILL)" in page.read_text("utf-8")


@POSIX
def test_a_command_that_loses_its_terminal_stops_and_leaves_no_file(tmp_path, monkeypatch):
    cbc_script(monkeypatch, tmp_path / "cbc", "sleep 0.1; kill -HUP $PPID; exec sleep 600")
    before = signal.signal(signal.SIGHUP, lambda *_: pytest.fail("the command did not take the signal"))
    try:
        assert main(["run", str(CASES / "efvm-short.xlsx"), "-o", str(tmp_path / "day.xlsx")]) == 1
    finally:
        signal.signal(signal.SIGHUP, before)
    assert not (tmp_path / "day.xlsx").exists()
