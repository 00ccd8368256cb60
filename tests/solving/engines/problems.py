"""Small models, and solvers that fail."""

import os
from contextlib import contextmanager
from random import Random

import pulp
import pytest

from xlplan import workers
from xlplan.solving.engines import cbc

BOTH = pytest.mark.parametrize("solver", ["cbc", "highs"])
EVERY_CHOICE = pytest.mark.parametrize("solver", ["auto", "cbc", "highs"])
POSIX = pytest.mark.skipif(
    os.name == "nt", reason="needs a shell script in CBC's place, signals or file modes"
)


def knapsacks(items, rows, seed=1, worth=500):
    """With 200 items and 30 rows, neither solver ends within minutes."""
    draw, problem = Random(seed), pulp.LpProblem("knapsacks")
    take = [problem.add_variable(f"x{number}", 0, 1, pulp.LpInteger) for number in range(items)]
    problem += pulp.lpSum(-draw.randint(worth, worth + 100) * item for item in take)
    for _ in range(rows):
        problem += pulp.lpSum(draw.randint(1, 1000) * item for item in take) <= 125 * items
    return problem


def cbc_script(monkeypatch, path, script):
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o700)
    monkeypatch.setattr(cbc, "program", lambda: path)


@contextmanager
def highspy_module(folder, source):
    """Meanwhile, HiGHS's process imports this in place of highspy."""
    (folder / "highspy.py").write_text(source)
    workers._idle.clear()
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        yield
    workers._idle.clear()
