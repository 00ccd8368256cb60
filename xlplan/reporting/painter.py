"""A plan's pictures, drawn on another core while this one explains the plan and describes its tables."""

from contextlib import suppress

from xlplan.reporting.outcome import Outcome
from xlplan.sheets.description import Picture, Sheet
from xlplan.workers import Worker, WorkerError

_GALLERY = "xlplan.reporting.pictures.gallery"
"""Importing it loads matplotlib, which a run without pictures must not pay for."""


class Painter:
    """Draws the pictures of one plan: in a worker once it has been given the plan, and otherwise here."""

    def __init__(self) -> None:
        self._worker: Worker | None = None

    def get_ready(self) -> None:
        """Starts the worker, which loads matplotlib meanwhile. `begin` must follow."""
        with suppress(WorkerError):
            self._worker = Worker.of(_GALLERY)

    def begin(self, outcome: Outcome) -> None:
        """Gives the worker a plan. Its explanation and its warnings are in no picture."""
        if self._worker:
            self._worker.send(outcome)

    def pictures(self, outcome: Outcome) -> tuple[Picture | None, tuple[Sheet, Sheet]]:
        """Summary's picture, and the sheets of pictures. A worker that fails costs only time."""
        if self._worker:
            with suppress(WorkerError):
                ((gantt, sheets),) = self._worker.replies()
                return gantt, sheets
        from xlplan.reporting.pictures.gallery import picture_sheets, summary_picture

        return summary_picture(outcome), picture_sheets(outcome)
