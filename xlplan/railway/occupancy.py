"""How much of one resource is in use, minute by minute."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from itertools import pairwise

LONG_AGO = -(10**9)


class Occupancy:
    """The units in use of a resource that has `capacity` of them. A span includes its start, not its end."""

    def __init__(self, capacity: int, taken: Iterable[tuple[int, int, int]] = ()) -> None:
        """`taken` has the start, the end and the units of each use that is already known."""
        self._capacity = capacity
        self._minutes = [LONG_AGO]
        self._used = [0]
        """From each of those minutes until the next."""
        for start, end, units in taken:
            self.add(start, end, units)

    def add(self, start: int, end: int, units: int = 1) -> None:
        """Enters a use, whether or not it fits. Negative units take one back."""
        if start >= end:
            return
        minutes, used = self._minutes, self._used
        first, last = bisect_left(minutes, start), bisect_left(minutes, end)
        if last == len(minutes) or minutes[last] > end:
            minutes.insert(last, end)
            used.insert(last, used[last - 1])
        if minutes[first] > start:
            minutes.insert(first, start)
            used.insert(first, used[first - 1])
            last += 1
        for step in range(first, last):
            used[step] += units
        # Equal steps are joined, so that a long queue is passed in one look.
        for step in (last, first):
            if used[step] == used[step - 1]:
                del minutes[step], used[step]

    def full(self, start: int, end: int, units: int = 1) -> tuple[int, int] | None:
        """The first span that overlaps this one and has fewer than so many units free. None if they fit."""
        minutes, most = self._minutes, self._capacity - units
        step = bisect_right(minutes, start) - 1
        while start < end and step + 1 < len(minutes) and minutes[step] < end:
            if self._used[step] > most:
                return minutes[step], minutes[step + 1]
            step += 1
        return None


def added_up(taken: Sequence[tuple[int, int, int]]) -> list[tuple[int, int, int]]:
    """Spans, each a start, an end and its units, in order and apart: where they overlap, their units add."""
    cuts = sorted({minute for start, end, _ in taken for minute in (start, end)})
    steps = ((a, b, sum(units for start, end, units in taken if start <= a < end)) for a, b in pairwise(cuts))
    return [step for step in steps if step[2]]
