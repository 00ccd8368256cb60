"""What can go wrong, in a form that every entry can show to a planner."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from xlplan.words import Language, Text


@dataclass(frozen=True)
class Where:
    """A sheet by its name in the workbook, and a cell such as `C5`. Either may be unknown."""

    sheet: str | None = None
    cell: str | None = None


NOWHERE = Where()


@dataclass(frozen=True)
class Problem:
    """One error or warning for the planner, with the place that it is about."""

    severity: Literal["error", "warning"]
    text: Text
    where: Where = NOWHERE


def error(text: Text, where: Where = NOWHERE) -> Problem:
    """A problem that stops the command."""
    return Problem("error", text, where)


def warning(text: Text, where: Where = NOWHERE) -> Problem:
    """A problem that the planner should check, and that stops nothing."""
    return Problem("warning", text, where)


class Refusal(Exception):
    """The input or the command is wrong, and nothing was changed. Exit status 2."""

    def __init__(self, problems: Iterable[Problem], language: Language | None = None) -> None:
        self.problems = tuple(problems)
        self.language = language
        """The workbook's language, if reading got far enough to learn it."""
        super().__init__("\n".join(problem.text.say(language or "en") for problem in self.problems))


class Failure(Exception):
    """A foreseen failure for which the input is not to blame, such as a full disk. Exit status 1."""

    def __init__(self, text: Text) -> None:
        self.text = text
        super().__init__(text.say("en"))
