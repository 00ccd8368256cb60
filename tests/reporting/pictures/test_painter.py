"""Pictures are the same wherever they are drawn, and a worker that fails costs none."""

import multiprocessing
import shutil

import pytest

from tests.support.command import xlplan
from tests.support.paths import CASES
from xlplan import workers
from xlplan.backends.file.file_book import open_book
from xlplan.reporting.pictures import gallery
from xlplan.shift import commands
from xlplan.shift.planning import Options

WITH_CBC = Options(solver="cbc")
"""So that the only worker is the one that draws."""


def pngs(result):
    return [picture.png for sheet in result.update.sheets for picture in sheet.pictures]


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    """A day that is short, planned once, and its pictures as they are drawn here, after its explanation."""
    book = shutil.copyfile(CASES / "efvm-short.xlsx", tmp_path_factory.mktemp("painter") / "day.xlsx")
    assert xlplan("run", book, "--no-charts", "--solver", "cbc").status == 0
    drawn = pngs(commands.show_in_force(open_book(book)))
    assert len(drawn) >= 3
    return open_book(CASES / "efvm-short.xlsx"), drawn


def test_a_worker_draws_what_would_be_drawn_here(planned, monkeypatch):
    book, drawn = planned
    monkeypatch.setattr(gallery, "pictures", lambda _: pytest.fail("drawn here"))
    assert pngs(commands.plan(book, WITH_CBC)) == drawn


def test_a_worker_that_dies_costs_no_picture(planned, monkeypatch):
    book, drawn = planned
    send = workers.Worker.send
    monkeypatch.setattr(workers.Worker, "send", lambda worker, _: send(worker, None))  # None ends a worker.
    assert pngs(commands.plan(book, WITH_CBC)) == drawn


def test_a_process_that_may_start_no_worker_draws_them_itself(planned, monkeypatch):
    book, drawn = planned
    monkeypatch.setattr(workers, "_idle", {})
    monkeypatch.setitem(multiprocessing.current_process()._config, "daemon", True)
    assert pngs(commands.plan(book, WITH_CBC)) == drawn
