"""A judge of days that are joined into one timetable. It knows only the reports and what was typed."""

from collections import Counter, defaultdict
from itertools import pairwise
from typing import NamedTuple


class Journey(NamedTuple):
    """One part that is sent, in minutes from the first day's start."""

    lots: int
    mine: str
    runs: tuple
    """Each a start, an end and a link."""
    splits: tuple
    """Each a start, an end and a yard."""
    arrive: int
    slots: tuple
    """Each a start, an end and the mine."""
    done: int
    """When it is unloaded or, with no port, loaded."""

    @property
    def work(self):
        return sorted(self.runs + self.splits + self.slots, key=lambda each: each[:2])


def journeys(report, slots, zero):
    """The journeys of each train that a report sends. `zero` is its Plan start."""
    trains = defaultdict(list)
    for part, own in zip(report["parts"], slots, strict=True):
        if part["mine"]:
            assert (len(own), own[0].start, max(slot.end for slot in own)) == (
                part["lots"],
                part["load_start"],
                part["load_end"],
            )
            times = [(part["route"][n], *pair) for n, pair in enumerate(part["times"])]
            runs = tuple((zero + a[2], zero + b[1], (a[0], b[0])) for a, b in pairwise(times))
            stops = zip(part["split_times"], part["split_at"], strict=True)
            splits = tuple((zero + start, zero + end, yard) for (start, end), yard in stops)
            loads = tuple((zero + start, zero + end, part["mine"]) for start, end in own)
            done = zero + (part["back"]["unload_end"] if part["back"] else part["load_end"])
            journey = Journey(part["lots"], part["mine"], runs, splits, zero + part["arrive"], loads, done)
            trains[part["train"]].append(journey)
    return dict(trains)


def begun(parts, now):
    """The runs, splits and loadings of one train that began before a minute. Shared ones come once a part."""
    return Counter(work for part in parts for work in part.work if work[0] < now)


def assert_can_be_run(parts, minutes, closures, *, reported):
    """One thing at a time, each for its minutes and in no closure. What was reported may take any minutes."""
    for part in parts:
        moves = sorted(part.runs + part.splits, key=lambda each: each[:2])
        assert all(first[1] <= second[0] for first, second in pairwise(moves))
        assert all(end <= part.arrive for _, end, _ in moves)
        assert all(part.arrive <= start for start, _, _ in part.slots)
        seen_coming_back = reported and part.done > part.slots[-1][1]
        assert seen_coming_back or all(end - start >= minutes[mine] for start, end, mine in part.slots)
        for start, end, place in () if reported else part.work:
            assert end - start == minutes[place]
            assert not any(at == place and start < ends and starts < end for at, starts, ends in closures)


def overbooked(trains, capacity, headway):
    """For each use that found its resource full: the resource, the minute, and the trains that were there."""
    uses = defaultdict(list)
    for name, parts in trains.items():
        for start, end, yard in {split for part in parts for split in part.splits}:
            uses["Tracks", yard].append((start, end, name))
        for start, _, link in {run for part in parts for run in part.runs}:
            uses["Headway", link].append((start, start + headway, name))
        for part in parts:
            uses["Loaders", part.mine] += [(start, end, name) for start, end, _ in part.slots]
            uses["Room", part.mine] += [(part.arrive, end, name) for _, end, _ in part.slots]
    for resource, spans in uses.items():
        for moment, _, _ in spans:
            there = [name for start, end, name in spans if start <= moment < end]
            if len(there) > (capacity(resource, moment) or len(there)):
                yield resource, moment, set(there)
