"""A plan's pictures, drawn on another core while this one explains the plan and describes its tables."""

from contextlib import suppress
from typing import TYPE_CHECKING

from xlplan.workers import Worker, WorkerError, start_early

if TYPE_CHECKING:
    from xlplan.reporting.outcome import Outcome
    from xlplan.sheets.description import Picture, Sheet

_GALLERY = "xlplan.reporting.pictures.gallery"
"""Importing it loads matplotlib, which a run without pictures must not pay for."""


def get_ready_to_paint() -> None:
    """Has a worker load matplotlib meanwhile."""
    start_early(_GALLERY)


class Painter:
    """Draws the pictures of one plan: in a worker if it has been told to `begin`, and otherwise here."""

    _worker: Worker | None = None

    def begin(self, outcome: "Outcome") -> None:
        """Gives a worker the plan. It need not be explained yet, since no picture shows that."""
        with suppress(WorkerError):
            self._worker = Worker.of(_GALLERY)
            self._worker.send(outcome)

    def pictures(self, outcome: "Outcome") -> "tuple[Picture | None, tuple[Sheet, Sheet]]":
        """Summary's picture, and the sheets of pictures. A worker that fails costs only time."""
        if self._worker:
            with suppress(WorkerError):
                ((gantt, sheets),) = self._worker.replies()
                return gantt, sheets
        from xlplan.reporting.pictures.gallery import picture_sheets, summary_picture

        return summary_picture(outcome), picture_sheets(outcome)
