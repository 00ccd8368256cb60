"""Uses the kit under Wine as a planner would, and prints a line for each step. `.ci/windows` runs this."""

import json
import re
import shutil
import sys
import time
import traceback
import zipfile
from pathlib import Path

import openpyxl

from tests.support.paths import CASES, INPUTS, ROOT
from tests.windows.wine import started
from tests.workbook.vba_host import Host
from workbook.kit.downloads import CACHE, FOR_WINDOWS, pip

TESTS = ["tests/backends/file/test_saving.py", "tests/solving", "tests/cli", "tests/test_api.py"]
STEPS = (
    *("unzip", "set_up", "move", "drop", "shift", "upgrade"),
    *("cycle", "formulas", "download", "doctor", "solvers", "history"),
    *("workers", "lock", "macro", "com", "pytest"),
)
TEST_TOOLS = ("pytest", "hypothesis", "colorama")
SET_UP, DROP_TARGET = "Set up - Instalar.cmd", "Plan - Planejar.cmd"
IN_BRAZIL = {"LANG": "pt_BR.UTF-8", "LC_ALL": "", "LC_CTYPE": "C.UTF-8"}
KILL_A_PARENT_OF_WORKERS = """
import subprocess, sys, psutil
work = '''
import functools, operator, os, time
from xlplan.workers import on_every_core
jobs = [os.getpid, *[functools.partial(time.sleep, 600)] * 2]
for _, pid in on_every_core(operator.call, jobs, lambda _: 0):
    print(pid, flush=True)
'''
parent = subprocess.Popen([sys.executable, "-c", work], stdout=subprocess.PIPE)
worker = int(parent.stdout.readline())
children = psutil.Process(parent.pid).children(recursive=True)
parent.kill()
left = psutil.wait_procs(children, 120)[1]
print(worker in [child.pid for child in children], len(left))
"""
HOLD_THE_LOCK_AND_DIE = """
import subprocess, sys, filelock
hold = "import filelock, time; lock = filelock.FileLock('click.lock'); lock.acquire(); print(flush=True); "
holder = subprocess.Popen([sys.executable, "-c", hold + "time.sleep(600)"], stdout=subprocess.PIPE)
holder.stdout.readline()
try:
    filelock.FileLock("click.lock").acquire(blocking=False)
except filelock.Timeout:
    print("refused")
holder.kill()
holder.wait()
filelock.FileLock("click.lock").acquire(timeout=10)
"""
AS_IF_DOWNLOADED = (
    "import sys, xlplan.cli, xlplan.backends.file.saving as saving; "
    "saving.download_mark = lambda _: b'ZoneId=3'; sys.exit(xlplan.cli.main(sys.argv[1:]))"
)
EXIT_HABIT = "import xlwings; xlwings._xlwindows.Apps.cleanup = lambda: print('kills')"
"""Prints, where xlwings would end the Excel processes that have no window."""


def passes(ran, status=0):
    assert ran[0] == status, f"status {ran[0]}\n{ran[1][-4000:]}"
    return ran[1]


def has_a_picture(book):
    with zipfile.ZipFile(book) as parts:
        assert any(part.endswith(".png") for part in parts.namelist()), "no picture was drawn"


class Trial:
    def __init__(self, wine, kit_zip, tests):
        self.wine, self.zip, self.tests = wine, kit_zip, tests
        self.kit = wine.home / "Downloads" / "xlplan"
        self.moved = wine.home / "Área de Trabalho" / "P&D (ação)" / "xlplan"
        self.book = wine.home / "Documents" / "Pátio d'Água & Cia" / "plano de terça.xlsm"

    def python(self, arguments, folder=None):
        return self.wine.run(f'"{self.wine.name_of(self.kit)}\\python\\python.exe" {arguments}', folder)

    def script(self, source):
        (script := self.wine.home / "script.py").write_text(source, encoding="utf-8")
        return passes(self.python(f'"{self.wine.name_of(script)}"'))

    def xlplan(self, command, book, options=""):
        return passes(self.python(f'-m xlplan {command} "{self.wine.name_of(book)}" {options}'))

    def report(self, command, book, options=""):
        said = self.xlplan(command, book, f"{options} --json")
        return json.JSONDecoder().raw_decode(said[said.index("{") :])[0]

    def fresh(self, name):
        """A path beside the workbook that no earlier try of the step has taken."""
        self.book.with_name(name).unlink(missing_ok=True)
        return self.book.with_name(name)

    def take_the_sources(self):
        """Puts the checkout's xlplan into the kit, where a source comes before its bytecode."""
        packages = self.kit / "python/Lib/site-packages"
        unwanted = shutil.ignore_patterns("__pycache__")
        shutil.copytree(ROOT / "xlplan", packages / "xlplan", ignore=unwanted, dirs_exist_ok=True)
        shutil.copytree(ROOT / "templates", packages / "xlplan/templates", dirs_exist_ok=True)

    def opened(self):
        """What Windows was asked to open, which it does in its own time."""
        log = self.wine.drive / "opened.txt"
        for _ in range(100):
            if log.exists() and (asked := log.read_text(encoding="cp437")):
                log.unlink()
                return asked
            time.sleep(0.1)
        raise AssertionError("no workbook was opened")

    def connected(self):
        settings = (self.wine.home / ".xlplan" / "xlplan.conf").read_text(encoding="cp1252")
        assert f'"{self.wine.name_of(self.kit)}\\python\\python.exe"' in settings, settings

    def unzip(self):
        self.book.parent.mkdir()
        with zipfile.ZipFile(self.zip) as archive:
            archive.extractall(self.kit.parent)
            sizes = [entry.file_size for entry in archive.infolist()]
        for page in (self.kit / "manual").glob("*.html"):
            linked = re.findall(r'(?:href|src)="([^"#:]+)["#]', page.read_text(encoding="utf-8"))
            assert not [name for name in linked if not (page.parent / name).exists()], (page.name, linked)
        assert "python/python.exe" in (self.kit / "SHA256SUMS.txt").read_text(encoding="utf-8")
        zipped = self.zip.stat().st_size
        return f"{self.zip.name} is {zipped / 1e6:.0f} MB; {sum(sizes) / 1e6:.0f} MB in {len(sizes)} files"

    def set_up(self):
        assert "A trial plan worked" in (said := passes(self.wine.double_click(self.kit / SET_UP))), said
        self.connected()
        assert "xlplan.xlsm" in self.opened()
        assert "Trains" in openpyxl.load_workbook(self.wine.home / "Documents/xlplan.xlsm").sheetnames
        return "connects the buttons and opens a template, beside another Python"

    def move(self):
        self.moved.parent.mkdir(parents=True)
        self.kit = self.kit.rename(self.moved)
        passes(self.wine.double_click(self.kit / SET_UP, **IN_BRAZIL))
        self.connected()
        assert "xlplan (2).xlsm" in self.opened()
        shutil.copy(self.wine.home / "Documents/xlplan (2).xlsm", self.book)
        assert "Trens" in openpyxl.load_workbook(self.book).sheetnames
        return f"set up again, in Portuguese, in {self.wine.name_of(self.moved.parent)}"

    def drop(self):
        passes(self.wine.double_click(self.kit / DROP_TARGET, self.book))
        has_a_picture(self.book)
        assert "plano de ter" in self.opened()
        passes(self.wine.double_click(self.kit / DROP_TARGET, self.book.with_name("absent.xlsm")), status=2)
        return f"plans {self.book.parent.name}\\{self.book.name}, with pictures, and opens it"

    def shift(self):
        page, tomorrow = self.book.with_suffix(".html"), self.fresh("amanhã.xlsm")
        self.xlplan("run", self.book, "--replan-from 10:00 --no-charts")
        nows = [
            self.report(command, self.book, "--no-charts")["replan"]["now"]
            for command in ("run", "undo", "redo")
        ]
        assert nows == [600] * 3, nows
        self.xlplan("report", self.book)
        assert "<img" in page.read_text(encoding="utf-8") or "<svg" in page.read_text(encoding="utf-8")
        self.xlplan("next-day", self.book, f'-o "{self.wine.name_of(tomorrow)}"')
        self.xlplan("check", tomorrow)
        return (
            "plans from 10:00 and keeps that time, undoes, redoes, and writes the handover and the next day"
        )

    def upgrade(self):
        old = Path(shutil.copy(ROOT / "tests/data/released/shift-format-1.xlsx", self.book.parent))
        self.fresh("shift-format-1.xlsm")
        passes(self.wine.double_click(self.kit / SET_UP, old))
        assert "shift-format-1.xlsm" in self.opened()
        self.xlplan("undo", old.with_suffix(".xlsm"), "--no-charts")
        return "an old workbook, dropped on the set-up file, moves into today's template with its plans"

    def cycle(self):
        self.xlplan("new", book := self.fresh("ciclo.xlsm"), "--example efvm-cycle")
        report = self.report("run", book, "--time-limit 20")
        assert report["cycle_minutes"], report
        has_a_picture(book)
        return f"plans the example with loaded trains: {report['status']}, {report['unmet_lots']} lots short"

    def formulas(self):
        script = openpyxl.load_workbook(INPUTS / "clean.xlsx")
        mines = script["Mines"]
        script.create_sheet("Orders").append([mines["A2"].value, mines["B2"].value])
        mines["B2"] = "=VLOOKUP(A2,Orders!A:B,2,FALSE)"
        script.save(book := self.fresh("script.xlsx"))
        report = self.report("run", book, "--no-charts")
        assert (report["unmet_lots"], report["finish_minutes"]) == (0, 4030), report
        return "works out a VLOOKUP that a script saved with no result"

    def download(self):
        book = Path(shutil.copy(INPUTS / "clean.xlsx", self.fresh("baixada.xlsx")))
        out = self.fresh("cópia.xlsx")
        source, target = self.wine.name_of(book), self.wine.name_of(out)
        passes(self.python(f'-c "{AS_IF_DOWNLOADED}" run "{source}" -o "{target}"'))
        # Wine keeps a stream as a file of its own, which stays behind when the draft is renamed.
        (mark,) = out.parent.glob(".xlplan-*.tmp:Zone.Identifier")
        assert (mark.read_bytes(), out.exists()) == (b"ZoneId=3", True)
        mark.unlink()
        return "marks the new file as downloaded before it gets its name"

    def doctor(self):
        command, book = map(self.wine.name_of, (self.kit / "xlplan.cmd", self.book))
        said = passes(self.wine.run(f'cmd /c ""{command}" doctor "{book}" --lang en"'))
        assert "connected to this Python" in said, said
        return f"{sum(line.startswith('ok') for line in said.splitlines())} checks pass"

    def solvers(self):
        book = Path(shutil.copy(CASES / "efvm-short.xlsx", self.book.parent))
        splits = json.loads((CASES / "expected.json").read_text(encoding="utf-8"))[book.name]["splits"]
        for solver in ("cbc", "highs"):
            report = self.report("run", book, f"--solver {solver} --no-charts --dry-run")
            found = [report[key] for key in ("status", "solver", "splits")]
            assert found == ["optimal", solver, splits], found
        return f"CBC and HiGHS each prove the best plan of {book.stem}"

    def history(self):
        days = self.book.with_name("março")
        days.mkdir(exist_ok=True)
        for name in ("paper-3.xlsx", "paper-4.xlsx"):
            shutil.copy(CASES / name, days)
        total = self.report("history", days, "--lang en")["total"]
        assert (total["manual_splits"], total["splits"]) == (15, 1), total
        has_a_picture(self.wine.home / "history.xlsx")
        return "reports on two days, with a picture"

    def workers(self):
        assert (said := self.script(KILL_A_PARENT_OF_WORKERS)).split()[-2:] == ["True", "0"], said
        return "jobs run in worker processes, which end when their parent is killed"

    def lock(self):
        assert "refused" in (said := self.script(HOLD_THE_LOCK_AND_DIE)), said
        return "a lock keeps a second process out, and is free once its holder is killed"

    def macro(self):
        released = self.book.with_name("versão antiga.xlsm")
        shutil.copy(ROOT / "tests/data/released/template-format-1.xlsm", released)
        log = self.wine.home / ".xlplan" / "xlplan.log"
        for book in (self.book, released):
            names = map(self.wine.name_of, (self.wine.home, book))
            host = Host(book, "win32", *names, drive=self.wine.drive)
            host.vba.run("XlplanPlan")
            (line,) = host.started
            log.unlink(missing_ok=True)
            passes(self.wine.run(line), status=1)
            # With no Excel behind the window's number, the click can get no further than asking for it.
            assert "get_xl_app_from_hwnd" in (crash := log.read_text(encoding="utf-8")), crash
            (shown,) = (self.wine.drive / "windows/temp").glob("xlwings-*.log")
            assert "xlplan could not work with Excel" in shown.read_text(encoding="cp1252")
            shown.unlink()
        return (
            "the command line of today's macro, and of the first release's, gets as far as asking for Excel"
        )

    def com(self):
        use = "d = win32com.client.Dispatch('Scripting.Dictionary'); d.Add('a', 1); assert d.Count == 1"
        passes(self.python(f'-c "import xlwings, win32com.client; {use}; assert not list(xlwings.apps)"'))
        assert "pandas" not in passes(self.python('-c "import sys, xlwings; print(*sys.modules)"')).split()
        looking = "import xlplan.cli; xlplan.cli.main(['run', 'day.xlsm', '--in-excel', '--lang', 'en'])"
        assert "kills" in passes(self.python(f'-c "{EXIT_HABIT}"'))
        said = passes(self.python(f'-c "{EXIT_HABIT}; {looking}"'))
        assert ("is not open in Excel" in said, "kills" in said) == (True, False), said
        return "pywin32 calls an object, and --in-excel looks for a running Excel and would end none"

    def pytest(self):
        tools, project = CACHE / "test-tools", self.wine.drive / "project"
        if not (tools / "pytest").is_dir():
            pip("install", *FOR_WINDOWS, "--upgrade", "--target", tools, *TEST_TOOLS)
        # Some tests read xlplan's sources, or set PYTHONPATH. So a copy of the kit allows both.
        shutil.rmtree(project, ignore_errors=True)
        self.kit = Path(shutil.copytree(self.kit, project / "kit"))
        shutil.copytree(tools, self.kit / "python/Lib/site-packages", dirs_exist_ok=True)
        self.take_the_sources()
        next((self.kit / "python").glob("*._pth")).unlink()
        self.wine.remove_other_python()
        for name in ("tests", "docs", "templates"):
            shutil.copytree(ROOT / name, project / name, ignore=shutil.ignore_patterns("__pycache__"))
        shutil.copy(ROOT / "pyproject.toml", project)
        said = passes(self.python(f"-m pytest -q -rf --tb=short {' '.join(self.tests)}", project))
        return f"{said.strip().splitlines()[-1]} ({', '.join(self.tests)})"


def main(kit_zip, *tests):
    """In place of the zip, `--again=STEP,STEP` repeats steps in the last Windows, with today's sources."""
    failed, again = [], kit_zip.startswith("--again=")
    with started(afresh=not again) as wine:
        print(wine.unix("wine", "--version")[1].strip().splitlines()[-1], flush=True)
        trial = Trial(wine, Path(kit_zip), tests or TESTS)
        if again:
            trial.kit = trial.moved
            trial.take_the_sources()
        for step in kit_zip.removeprefix("--again=").split(",") if again else STEPS:
            try:
                print(f"ok      {step:9}{getattr(trial, step)()}", flush=True)
            except Exception as fault:
                failed.append(step)
                line = traceback.extract_tb(fault.__traceback__)[1].line
                print(f"FAILED  {step:9}{line}\n{type(fault).__name__}: {fault}", flush=True)
                if step in ("unzip", "set_up", "move"):
                    break
    print(f"Failed: {', '.join(failed)}." if failed else "All passed under Wine. Nothing ran in Excel.")
    return bool(failed)


sys.exit(main(*sys.argv[1:]))
