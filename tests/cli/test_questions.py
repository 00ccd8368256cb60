"""`compare` and `history`, on real files."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from datetime import time as clock_time

import loky
import openpyxl
import psutil
import pytest

from tests.support.command import report_of, text_of, type_in, xlplan
from tests.support.paths import CASES
from tests.support.workbooks import small_day, write_workbook
from xlplan.backends.file.file_book import open_book
from xlplan.sheets.marks import Role
from xlplan.workers import on_every_core

MANUAL = [
    ["Train", "Lots", "Mine", "Split at"],
    ["M01", 2, "Brucutu", "VCS"],
    ["M01", 1, "Alegria", "VCS"],
    ["M03", 1, "Alegria", "VDD"],
    ["M03", 1, "Conceição", "VDD"],
    ["M05", 1, "Conceição"],
]
on_several_cores = pytest.mark.skipif(loky.cpu_count() < 2, reason="one core needs no workers")


def a_day(path, start=None, manual=MANUAL):
    settings = {"Settings": [["Setting", "Value"], ["Plan start", start]]}
    return write_workbook(path, small_day() | settings | ({"Manual Plan": manual} if manual else {}))


def test_the_example_has_scenarios_that_tell_and_compare_changes_only_comparison(tmp_path):
    path = tmp_path / "dia.xlsm"
    xlplan("new", path, "--lang", "pt")
    planned, before = report_of("run", path), open_book(path)
    ran = xlplan("compare", path, "--json")
    as_it_is, loader, closed, early = json.loads(ran.out)["scenarios"]
    assert (as_it_is["name"], as_it_is["parts"]) == (None, planned["parts"])
    assert loader["name"].startswith("Segundo carregador")
    assert not [part for part in closed["parts"] if "VCS" in part["split_at"]]
    assert closed["unmet_lots"] > as_it_is["unmet_lots"]
    assert early["splits"] < as_it_is["splits"]
    after = open_book(path)
    assert [name for name in after.sheet_names() if after.grid(name) != before.grid(name)] == [
        "Comparação",
        "xlplan record",
    ]
    assert "O dia como está" in text_of(path, "Comparação")
    assert len(openpyxl.load_workbook(path)["Comparação"]._images) == 1


def test_a_faulty_scenario_changes_no_file_and_stops_no_run(tmp_path):
    scenarios = [["Scenario", "Change", "Of", "Value"], ["More", "Loaders", "Brucutu", "many"]]
    path = write_workbook(tmp_path / "day.xlsx", small_day() | {"Scenarios": scenarios})
    before = path.read_bytes()
    (problem,) = report_of("compare", path, status=2)["problems"]
    assert (problem["sheet"], problem["cell"], path.read_bytes()) == ("Scenarios", "D2", before)
    assert report_of("run", path)["problems"] == []
    type_in(path, "Scenarios", 2, 2, column=4)
    ran = xlplan("compare", path, "-o", tmp_path / "out.xlsx", "--no-charts")
    assert "More (Loaders of Brucutu: 2)" in ran.out
    assert (
        Role.COMPARISON in open_book(tmp_path / "out.xlsx").marked().keys() - open_book(path).marked().keys()
    )


def test_scenarios_move_into_a_new_template(tmp_path):
    scenarios = [["Scenario", "Change", "Of", "Value"], ["Later", "Ready", "M01", clock_time(2, 30)]]
    old = write_workbook(tmp_path / "old.xlsx", small_day() | {"Scenarios": scenarios})
    assert "Scenarios" not in xlplan("new", tmp_path / "new.xlsx", "--from", old).out
    _, later = report_of("compare", tmp_path / "new.xlsx")["scenarios"]
    assert (later["name"], later["parts"][0]["times"][0][0]) == ("Later", 150)


def test_the_papers_two_days_give_15_splits_against_1(tmp_path):
    report = tmp_path / "report.xlsx"
    ran = xlplan("history", CASES / "paper-3.xlsx", CASES / "paper-4.xlsx", "-o", report, "--json")
    total = json.loads(ran.out)["total"]
    assert (total["manual_splits"], total["splits"], total["unmet_lots"]) == (15, 1, 0)
    assert "2 of 2: paper-" in ran.err
    sheets = openpyxl.load_workbook(report)
    assert sheets.sheetnames == ["Totals", "Days", "Splits by Yard"]
    assert len(sheets["Totals"]._images) == 1
    *_, by_yard = sheets["Splits by Yard"].values
    assert (sum(by_yard[1::2]), sum(by_yard[2::2])) == (15, 1)


def test_a_folder_is_sorted_by_date_and_a_bad_workbook_stops_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    a_day(tmp_path / "a.xlsx", "2026-03-05 00:00")
    a_day(tmp_path / "b.xlsx", "2026-03-04 00:00")
    a_day(tmp_path / "day 10.xlsx", manual=None)
    for name in ("day 9.xlsx", "~$a.xlsx", "notes.txt"):
        (tmp_path / name).write_text("no workbook")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert "Em 2 dias" in xlplan("history", ".", "--lang", "pt", "--no-charts").out
    again = xlplan("history", ".", "a.xlsx", "-o", "histórico.xlsx", "--json", "--no-charts")
    found = json.loads(again.out)  # It has skipped its report, and replaced it.
    assert [(day["book"], day["status"]) for day in found["days"]] == [
        ("b.xlsx", "optimal"),
        ("a.xlsx", "optimal"),
        ("day 9.xlsx", "invalid"),
        ("day 10.xlsx", "optimal"),
    ]
    assert (found["total"]["manual_splits"], found["total"]["splits"]) == (4, 2)
    assert "day 9.xlsx" in text_of(tmp_path / "histórico.xlsx", "Problems")
    assert {path: path.read_bytes() for path in before} == before


@pytest.mark.parametrize("content", ["junk", "day"])
def test_a_report_of_one_workbook_with_nothing_to_compare(tmp_path, content):
    path = tmp_path / "day.xlsx"
    a_day(path, manual=None) if content == "day" else path.write_text(content)
    ran = xlplan("history", path, "-o", tmp_path / "report.xlsx")
    assert (ran.status, ran.out.split(" to ")[0]) == (0, "No day has a Manual Plan")


def test_history_replaces_nothing_but_an_untouched_report(tmp_path):
    day, report = a_day(tmp_path / "day.xlsx"), tmp_path / "report.xlsx"
    report_of("run", day)
    report_of("history", day, "-o", report)
    type_in(report, "My notes", 1, "for the board")
    for target in (day, report):
        before = target.read_bytes()
        (problem,) = report_of("history", day, "-o", target, status=2)["problems"]
        assert ("left alone" in problem["message"], target.read_bytes()) == (True, before)
    assert "must end in .xlsx" in xlplan("history", day, "-o", tmp_path / "report.xlsm").err
    assert "There is no workbook" in xlplan("history", tmp_path / "nowhere").err


@on_several_cores
def test_work_that_fails_loses_only_its_own_item():
    jobs = ["1", "1 / 0", "print('noise') or 3", "__import__('os').getpid()"]
    found = dict(on_every_core(eval, jobs, lambda _: "lost"))
    assert [found[job] for job in jobs[:3]] == [1, "lost", 3]
    assert found[jobs[3]] != os.getpid()


@on_several_cores
def test_a_worker_that_dies_leaves_no_item_unanswered():
    jobs = ["__import__('os')._exit(9)", "2"]
    found = dict(on_every_core(eval, jobs, lambda _: "lost"))
    assert (found[jobs[0]], len(found)) == ("lost", 2)


@on_several_cores
def test_workers_end_when_their_parent_is_killed():
    script = (
        "import os, time; from xlplan.workers import on_every_core\n"
        "for _ in on_every_core(time.sleep, [0, 600, 600], print): print('working', flush=True)"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as parent:
        parent.stdout.readline()
        family = psutil.Process(parent.pid).children(recursive=True)
        parent.kill()
    assert len(family) >= 2
    assert not still_running(family)


def still_running(processes):
    """Those that have not ended within half a minute."""
    for _ in range(300):
        running = []
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                running += [process] * (process.status() != psutil.STATUS_ZOMBIE)
        if not running:
            break
        time.sleep(0.1)
    return running


@on_several_cores
@pytest.mark.skipif(sys.platform == "win32", reason="it sends a signal")
def test_ctrl_c_leaves_no_report_and_no_worker(tmp_path):
    a_day(tmp_path / "0.xlsx")
    for number in (1, 2, 3):
        shutil.copy(CASES / "large-queues.xlsx", tmp_path / f"{number}.xlsx")
    # A test run that was started in the background would pass on an ignored SIGINT.
    start = "import runpy, signal; signal.signal(2, signal.default_int_handler); runpy.run_module('xlplan')"
    command = [sys.executable, "-c", start, "history", ".", "--lang", "en"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as history:
        assert history.stderr.readline().startswith("1 of 4")
        workers = psutil.Process(history.pid).children(recursive=True)
        history.send_signal(signal.SIGINT)
        assert (history.stderr.read(), history.wait()) == ("Stopped.\n", 1)
    assert len(workers) >= 2
    assert not still_running(workers)
    assert not (tmp_path / "history.xlsx").exists()
