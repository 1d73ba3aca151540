"""Says whether a written file does what its input did, but for the losses that were named."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import builds
from machine import JUMP_SPEED, SPEED, XY, Act, Layer

TRACKS = ("3dthesis", "additivefoam")
ONE_BEAM = ("obp", "obf", *TRACKS)


@lru_cache(maxsize=1 << 16)
def _rounded(point: XY) -> XY:
    return round(point[0], 4) + 0.0, round(point[1], 4) + 0.0


def place(act: Act) -> tuple[float, ...]:
    return _rounded(act.start) + _rounded(act.end)


def is_mark(act: Act) -> bool:
    return act.kind in ("line", "spot")


@dataclass
class Judge:
    source: str
    target: str
    # As in summary.losses.
    lost: set[str]

    @cached_property
    def own(self) -> bool:
        """Whether the target can say all that the source can."""
        return (self.source, self.target) == ("obp", "obf") or (self.target in (self.source, self.source.partition("-")[0]) and self.target in ("cli", "ilt", "ovf", "obp"))

    def shows(self, act: Act) -> bool:
        """Whether both files should have it as an act of its own."""
        if not is_mark(act):
            return self.own
        if act.power == 0 and (self.target in ONE_BEAM or "unpowered" in self.lost):
            return False
        if act.kind == "line" and act.length == 0 and self.target in ONE_BEAM:
            return False
        return act.start[1] > builds.CURVES_Y

    def seen(self, act: Act) -> Any:
        """All of it that has to be the same."""
        if not is_mark(act):
            return (act.kind, round(act.seconds, 7), act.laser, repr(act.rest))
        seen: dict[str, Any] = {"place": place(act)}
        if "beam" not in self.lost:
            # Where a machine would choose, a stand-in has to be named, unless no machine runs the file.
            stands_in = "stand_in" in self.lost or self.target in ("csv", *TRACKS)
            seen["power"] = round(act.power, 3) if act.power is not None else 200 if stands_in else None
            if act.length > 0 or (self.own and act.kind == "line"):
                seen["speed"] = round(act.speed, 1) if act.speed else SPEED if stands_in else None
        if "dwell" not in self.lost:
            seen["seconds"] = round(act.seconds, 8)
        if "focus" not in self.lost:
            seen["focus"] = round(act.focus, 4)
        if "lasers" not in self.lost:
            seen["laser"] = act.laser
        if "spot_size" not in self.lost:
            seen["sigma"] = round(act.sigma or 0.03, 6)
        if "roles" not in self.lost:
            seen["role"] = act.role - {"contour"}
        if self.own:
            seen["rest"] = repr((act.part, act.rest, sorted(act.role)))
        return tuple(seen.items())

    def lanes(self, acts: Sequence[Act]) -> dict[int, list[Act]]:
        lanes = defaultdict(list)
        for act in filter(self.shows, acts):
            lanes[0 if "lasers" in self.lost else act.laser].append(act)
        return lanes

    def pairs(self, given: list[Layer], written: list[Layer]) -> list[tuple[Layer, Layer]]:
        if self.target in ("csv", *TRACKS) or self.source in ("csv", *TRACKS):
            given, written = ([x for x in layers if any(is_mark(act) and self.shows(act) for act in x.acts)] for layers in (given, written))
        assert len(given) == len(written), "the number of layers"
        # A simulator has the top at 0, and a Freemelt build has only the steps.
        lower = given[0].z - written[0].z if given and self.target in ("obf", *TRACKS) else 0
        for a, b in zip(given, written):
            assert "heights" in self.lost or abs(a.z - lower - b.z) < 1e-5, "a height"
            assert self.target not in TRACKS or self.source in TRACKS or b.z <= 0, "a simulator's surface"
            assert not self.own or a.rest == b.rest, f"a layer's own fields: {a.rest} became {b.rest}"
        return list(zip(given, written))

    def check_marks(self, given: Layer, written: Layer) -> None:
        """What holds in any order."""
        marks = [[act for act in layer.acts if is_mark(act) and self.shows(act)] for layer in (given, written)]
        assert not (odd := Counter(map(self.seen, marks[0])) - Counter(map(self.seen, marks[1]))), f"missing or changed: {odd}"
        assert len(marks[0]) == len(marks[1]), "more marks"
        if self.own:
            return
        if "roles" not in self.lost:
            contours = [Counter(place(act) for act in own if "contour" in act.role) for own in marks]
            # A loop of hatches shows by itself.
            assert not (contours[0] - contours[1]) or self.target.startswith("cli"), "a contour"
        if "parts" not in self.lost and "ilt" != self.source:
            if marks[1] and marks[1][0].part is not None and marks[0][0].part is not None:
                assert Counter((place(act), act.part) for act in marks[0]) == Counter((place(act), act.part) for act in marks[1]), "a part"
            else:
                assert len({act.part for act in marks[0]}) <= 1, "parts were merged"
        # A curve without power is only a pause.
        if any(act.kind == "other" and "dark" not in act.role for act in given.acts):
            assert "records" in self.lost, "an unknown record vanished"
        if any(act.kind == "pause" and act.seconds > 1e-4 for act in given.acts) and self.target.startswith(("cli", "ilt")):
            assert "pauses" in self.lost, "a pause vanished"

    def check_converted(self, given: list[Layer], written: list[Layer]) -> None:
        for a, b in self.pairs(given, written):
            self.check_marks(a, b)
            if "lasers" in self.lost and self.source == "csv":
                continue
            lanes = self.lanes(b.acts)
            for laser, acts in self.lanes(a.acts).items():
                assert list(map(self.seen, acts)) == list(map(self.seen, lanes[laser])), "the order"
                if self.keeps_times(a):
                    self.check_times(acts, lanes[laser])

    def keeps_times(self, given: Layer) -> bool:
        if self.lost & {"pauses", "delays", "lasers", "dwell", "unpowered", "beam", "points"}:
            return False
        # The model does not time curves. An electron beam's jumps take no time, and a laser's do.
        return self.own or not (any(act.kind == "other" for act in given.acts) or (self.source == "obp" and self.target.startswith(("cli", "ilt", "ovf"))))

    def check_times(self, given: list[Act], written: list[Act]) -> None:
        # A simulator's layers wait for the recoater.
        wait_s = written[0].at_s - given[0].at_s if self.target in TRACKS or self.source in TRACKS else 0
        for last, a, b in zip([given[0], *given], given, written):
            if "jumps" in self.lost and b.at_s - a.at_s - wait_s > 3e-5:
                wait_s += math.dist(last.end, a.start) / JUMP_SPEED
            assert math.isclose(a.at_s + wait_s, b.at_s, abs_tol=3e-5, rel_tol=1e-5), f"the time of {a}: {b.at_s}"

    def check_reordered(self, build: builds.Build, given: list[Layer], written: list[Layer]) -> None:
        for a, b in self.pairs(given, written):
            self.check_marks(a, b)
            if "lasers" in self.lost:
                continue
            record_of = _finder(build.layers[max(0, round(a.z / 0.05) - 1)])
            lanes = self.lanes(b.acts)
            for laser in {act.laser for act in a.acts}:
                at = 0
                for free, acts in _groups([act for act in a.acts if act.laser == laser or act.kind == "other"], record_of):
                    meant = [self.seen(act) for act in acts if self.shows(act) and act.laser == laser]
                    found = list(map(self.seen, lanes[laser][at : at + len(meant)]))
                    assert (Counter(meant) == Counter(found)) if free else (meant == found), f"a group has changed: {meant} became {found}"
                    at += len(meant)
            self.check_joins(a, b, record_of)
            self.check_passes(a, b, build.layers[max(0, round(a.z / 0.05) - 1)])
            if self.own and self.target == "ovf":
                _check_waits(a, b)

    def check_passes(self, given: Layer, written: Layer, records: list[builds.Record]) -> None:
        """An island is finished before its area is scanned again."""

        def by_area(layer: Layer) -> dict[XY, list[tuple[float, ...]]]:
            lines = defaultdict(list)
            for act in layer.acts:
                if act.length > 0 and self.shows(act):
                    lines[place(act)[0] // 1, place(act)[1] // 1].append(place(act))
            return lines

        before, after = by_area(given), by_area(written)
        for area, first in builds.first_passes(records).items():
            # Repeats add to it, and then it stays in place.
            count = sum(start != end for start, end in first.lines())
            assert Counter(before[area][:count]) == Counter(after[area][:count]), f"the passes over {area}"

    def check_joins(self, given: Layer, written: Layer, record_of: Callable[[Act, bool], Any]) -> None:
        def joins(layer: Layer) -> list[tuple[Act, Act]]:
            lanes = self.lanes([act for act in layer.acts if act.length > 0]).values()
            return [(a, b) for acts in lanes for a, b in zip(acts, acts[1:]) if place(a)[2:] == place(b)[:2]]

        found = {(place(a), place(b)) for a, b in joins(written)}
        for a, b in joins(given):
            assert (place(a), place(b)) in found or record_of(a, False) is not record_of(b, False), f"joined lines were parted: {a}"


def _finder(records: list[builds.Record]) -> Callable[[Act, bool], Any]:
    """Gives the record of an act. With `take`, the same line then stands for its next pass."""
    by_place = defaultdict(list)
    for record in records:
        for start, end in record.lines():
            by_place[place(Act("line", start, end))].append(record)

    def record_of(act: Act, take: bool) -> Any:
        own = by_place[place(act)] if is_mark(act) else []
        return None if not own else own.pop(0) if take and len(own) > 1 else own[0]

    return record_of


def _groups(acts: list[Act], record_of: Callable[[Act, bool], Any]) -> list[tuple[bool, list[Act]]]:
    """One laser's acts, in runs that may be shuffled and runs that may not."""
    groups: list[tuple[bool, list[Act]]] = []
    last_key = last = None
    for act in acts:
        record = record_of(act, True)
        # A loop is a contour in any format, but the other roles count only where the file has them.
        free = record is not None and act.kind == "line" and act.power != 0 and not act.role & {"contour", "support"}
        free = free and not (record.joined and record.points[0] == record.points[-1] and len(record.points) > 3)
        key = (free, act._replace(start=(0, 0), end=(0, 0), part=None, rest=None, at_s=0, speed=round(act.speed or 0)) if act.length > 0 else None)
        paused = last is not None and act.at_s - last.at_s - last.duration_s > 0.2
        if not groups or paused or free != groups[-1][0] or (key[1] and last_key and key != last_key):
            groups.append((free, []))
            last_key = None
        groups[-1][1].append(act)
        last_key, last = key if key[1] else last_key, act
    return groups


def _check_waits(given: Layer, written: Layer) -> None:
    """What another laser has done when one resumes after a pause, it has still done."""

    def done(layer: Layer) -> list[Counter[Any]]:
        marks = list(filter(is_mark, layer.acts))
        pauses = [(i, act) for i, act in enumerate(layer.acts) if act.kind == "pause"]
        resumed = [next((own for own in layer.acts[i:] if is_mark(own) and own.laser == act.laser), None) for i, act in pauses]
        return [Counter(place(act) for act in marks if act.laser != own.laser and act.at_s < own.at_s - 1e-7) for own in resumed if own]

    if not any(act.kind == "other" for act in given.acts):
        assert done(given) == done(written), "lasers are out of step"
