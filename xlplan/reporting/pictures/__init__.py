"""The Gantt, the train graph, the network and the bar charts, drawn with matplotlib."""

import contextlib
import importlib
import logging
import os
import sys
import warnings


def _import_matplotlib() -> None:
    """Loads it quietly: it would report on its font cache and matplotlibrc, and stop at a bad MPLBACKEND."""
    log = logging.getLogger("matplotlib")
    level = log.level
    backend = None if "matplotlib" in sys.modules else os.environ.pop("MPLBACKEND", None)
    log.setLevel(logging.ERROR)
    try:
        with warnings.catch_warnings(action="ignore"):
            importlib.import_module("matplotlib.figure")
            importlib.import_module("matplotlib.backends.backend_agg")
    finally:
        log.setLevel(level)
        if backend is not None:
            os.environ["MPLBACKEND"] = backend
    if backend:
        # A notebook that plots after planning still gets the backend that it asked for.
        with contextlib.suppress(ValueError):
            sys.modules["matplotlib"].rcParams["backend"] = backend


_import_matplotlib()
