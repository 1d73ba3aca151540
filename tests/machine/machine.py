"""A small model of a machine: it runs a scan file, and notes all that it does.

It is written from the formats' descriptions, and shares no code with Meltpath's readers.
"""

import csv
import io
import json
import math
import re
import struct
import zipfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import ovf
from obplib import OBP_pb2  # type: ignore

# Where a file gives none. A power or a speed that the machine chooses is None in an act.
SPEED, JUMP_SPEED = 1200.0, 5000.0

XY = tuple[float, float]

_PLAIN = ovf.Marking()


class Act(NamedTuple):
    # "line", "spot", "pause", "nothing", or "other" for what it passes on unread.
    kind: str
    start: XY = (0, 0)
    end: XY = (0, 0)
    power: float | None = None
    speed: float | None = None
    # Of a spot or a pause.
    seconds: float = 0
    focus: float = 0
    sigma: float | None = None
    laser: int = 0
    part: int | None = None
    # Some of "contour", "support", "downskin" and "upskin". A curve without power is "dark".
    role: frozenset[str] = frozenset()
    # All else that holds for it, which only its own format can say.
    rest: Any = None
    at_s: float = 0

    @property
    def length(self) -> float:
        return math.dist(self.start, self.end)

    @property
    def duration_s(self) -> float:
        return self.length / (self.speed or SPEED) if self.kind == "line" else self.seconds


@dataclass
class Layer:
    z: float
    acts: list[Act] = field(default_factory=list)
    rest: Any = None

    def __post_init__(self) -> None:
        self.free_s: dict[int, float] = defaultdict(float)
        self.last: dict[int, tuple[Act, Any]] = {}

    def do(self, act: Act, marking: Any = None) -> None:
        """Starts it as soon as its laser can. Lasers work at once."""
        marking = marking or _PLAIN
        if act.kind in ("line", "spot"):
            if act.laser in self.last:
                self.free_s[act.laser] += _gap_s(*self.last[act.laser], act, marking)
            self.last[act.laser] = (act, marking)
        self.acts.append(act._replace(at_s=self.free_s[act.laser]))
        self.free_s[act.laser] += act.duration_s


def _gap_s(a: Act, before: Any, b: Act, after: Any) -> float:
    sky_us = (before.n_post_us if before.sky else 0) + (after.n_prev_us if after.sky else 0)
    if a.end != b.start:
        delay_us = (0 if before.sky else before.mark_delay_us) + (0 if after.sky else after.jump_delay_us)
        return float(math.dist(a.end, b.start) / (after.jump_speed or JUMP_SPEED) + (sky_us + delay_us) / 1e6)
    if a.length == 0 or b.length == 0:
        return 0
    cosine = sum((a.end[i] - a.start[i]) * (b.end[i] - b.start[i]) for i in (0, 1)) / a.length / b.length
    if sky_us and cosine < (0 if not after.sky else after.limit if after.sky == 3 else 2):
        return float(sky_us / 1e6)
    return 0 if after.sky else float(after.polygon_delay_us / 1e6)


def _lines(values: Sequence[float], joined: bool) -> list[tuple[XY, XY]]:
    points = [(values[i], values[i + 1]) for i in range(0, len(values), 2)]
    if joined:
        return list(zip(points, points[1:] or points))
    return list(zip(points[::2], points[1::2]))


def _cli_commands(data: bytes) -> Iterator[tuple[str, Any]]:
    head, _, body = data.partition(b"$$HEADEREND")
    for command in head.decode("latin-1").split("$$")[1:]:
        name, _, text = command.strip().partition("/")
        yield "header " + name, text
    if b"$$BINARY" not in head:
        for command in body.decode("latin-1").split("$$")[1:]:
            name, _, text = command.strip().partition("/")
            yield name, [float(x) for x in text.split(",")] if name in ("LAYER", "POLYLINE", "HATCHES") else text
        return
    signed = re.search(rb"DIMENSION/(-|[^,]*,-)", head) is not None
    stream = io.BytesIO(body)

    def take(form: str) -> list[float]:
        return list(struct.unpack("<" + form, stream.read(struct.calcsize("<" + form))))

    while stream.tell() < len(body):
        code = take("H")[0]
        if code in (127, 128):
            yield "LAYER", take("f" if code == 127 else "H")
            continue
        polyline, wide = code in (129, 130), code in (130, 132)
        counts = take(("i" if wide else "H") * (3 if polyline else 2))
        places = take(("f" if wide else "h" if signed else "H") * int(counts[-1]) * (2 if polyline else 4))
        yield "POLYLINE" if polyline else "HATCHES", counts + places


def run_cli(data: bytes, pen: Act = Act("line")) -> list[Layer]:
    layers: list[Layer] = []
    unit, labels, header, params, powers = 1.0, {}, [], {}, {}
    # An unknown command may hold from there on, or for the next record, or count its layer's lines.
    unknown: list[str] = []
    fresh = counting = False
    for name, value in _cli_commands(data):
        if name == "header UNITS":
            unit = float(value)
        elif name == "header LABEL":
            labels[int(value.split(",")[0])] = value.partition(",")[2].strip('"')
        elif name.startswith("header"):
            header += [] if name[7:] in ("HEADERSTART", "ASCII", "BINARY", "VERSION", "DIMENSION", "LAYERS") else [(name, value)]
        elif name == "LAYER":
            layers.append(Layer(value[0] * unit, rest=sorted(header)))
            counting = False
        elif name in ("POWER", "SPEED", "FOCUS"):
            changes: Any = {name.lower(): float(value)}
            pen = pen._replace(**changes)
        elif name == "POWERS":
            numbers = [float(x) for x in value.split(",")]
            powers = dict(zip(numbers[::2], numbers[1::2]))
        elif name == "PARAM" and value.startswith("laser_index"):
            pen = pen._replace(laser=int(value.split(",")[2]) - 1)
        elif name == "PARAM":
            params[value.split(",")[0]] = value
        elif name in ("POLYLINE", "HATCHES"):
            joined = name == "POLYLINE"
            assert len(value) == (3 + 2 * value[2] if joined else 2 + 4 * value[1])
            role = pen.role | ({"contour"} if joined and value[1] != 2 else set())
            role |= {"support"} if labels.get(int(value[0]), "").endswith(".support") else set()
            act = pen._replace(part=int(value[0]), role=frozenset(role))
            for i, (start, end) in enumerate(_lines([x * unit for x in value[2 + joined :]], joined)):
                place = (i if fresh or joined else None, len(layers[-1].acts) if counting else None)
                rest = (pen.rest, [int(x) for x in value[1:3]] if joined else None, sorted(params.values()), list(unknown), place)
                act = act._replace(start=start, end=end, power=powers.get(i, act.power), rest=rest)
                layers[-1].do(act)
            powers, fresh = {}, False
        elif name not in ("GEOMETRYSTART", "GEOMETRYEND"):
            unknown.append(f"{name}/{value}")
            if layers:
                layers[-1].do(Act("other", rest=(name, value, unit, pen.power)))
            fresh, counting = True, counting or "," in value
    return layers


def run_ilt(data: bytes) -> list[Layer]:
    archive = zipfile.ZipFile(io.BytesIO(data))
    assert archive.testzip() is None
    table = archive.read("modelsection_param.txt").decode("latin-1")
    sections = re.findall(r"\[(.*)\]\r\n" + r"\w+ = (\S+) \S+\r\n" * 5, table)
    assert sorted(name for name, *_ in sections) == sorted(name for name in archive.namelist() if name.endswith(".cli"))
    layers: dict[float, Layer] = {}
    for name, speed, power, focus, *_ in sections:
        _, _, area, kind = name.removesuffix(".cli").split("_")
        roles = {"contour": "k" in kind and kind != "skin", "downskin": "u" in kind, "upskin": kind == "skin", "support": area == "st"}
        role = frozenset(key for key, has in roles.items() if has)
        for own in run_cli(archive.read(name), Act("line", power=float(power), speed=float(speed), focus=float(focus), role=role, rest=name)):
            layer = layers.setdefault(round(own.z, 5), Layer(own.z, rest=[table]))
            layer.rest.append((name, own.rest))
            for act in own.acts:
                layer.do(act)
    return [layers[z] for z in sorted(layers)]


def _ovf_acts(block: Any, marking: Any, in_contours: list[int]) -> Iterator[Act]:
    kind = block.WhichOneof("data")
    roles = {"contour": block.role.area > 0, "downskin": block.role.skin == 1, "upskin": block.role.skin == 2, "support": block.role.structure == 1}
    facts = (block.facts.patch, block.facts.colour, in_contours)
    rest = (kind, block.marking, marking.SerializeToString(), block.role.SerializeToString(), block.vendor, facts)
    role = frozenset(key for key, has in roles.items() if has)
    pen = Act("line", power=marking.power, speed=marking.speed, focus=marking.focus, laser=block.laser, part=block.facts.part, role=role, rest=rest)
    if kind == "pause":
        yield Act("pause", seconds=block.pause.us / 1e6, laser=block.laser)
    elif kind == "points":
        for point in zip(block.points.xy[::2], block.points.xy[1::2]):
            yield from [pen._replace(kind="spot", start=point, end=point, speed=None, seconds=marking.dwell_us / 1e6)] * max(1, int(marking.repetitions))
    elif kind in ("line", "hatches"):
        for i, (start, end) in enumerate(_lines(getattr(block, kind).xy, kind == "line")):
            yield pen._replace(start=start, end=end, rest=(rest, i if block.vendor or kind == "line" else None))
    elif kind is not None:
        yield pen._replace(kind="other", rest=(rest, getattr(block, kind).SerializeToString()))


def run_ovf(data: bytes) -> list[Layer]:
    job, planes = ovf.read(data)
    whole = (job.parameters.preheat_c, job.facts.name, {key: part.name for key, part in job.parts.items()})
    layers = []
    for plane, blocks in planes:
        layers.append(Layer(plane.z, rest=(whole, plane.x, plane.machine, [(c.area, c.parent) for c in plane.facts.contours])))
        for number, block in list(enumerate(blocks)) * (1 + plane.repeats):
            marking = job.markings[block.marking]
            in_contours = [i for i, contour in enumerate(plane.facts.contours) if number in contour.blocks]
            for act in list(_ovf_acts(block, marking, in_contours)) * (1 + block.repeats):
                layers[-1].do(act, marking)
    return layers


def _timed(acts: Sequence[Act], z: float = 0, now_s: float = 0) -> Layer:
    """One after another. What has no power only takes its time."""
    layer = Layer(z)
    for act in acts:
        layer.acts += [act._replace(at_s=now_s)] if act.power != 0 and (act.kind != "spot" or act.seconds > 0) else []
        now_s += act.duration_s
    return layer


def run_obp(data: bytes, z: float = 0) -> list[Layer]:
    acts, at = [], 0
    while at < len(data):
        raw, at = ovf.undelimited(data, at)
        packet = OBP_pb2.Packet.FromString(raw)
        kind = packet.WhichOneof("payload")
        if kind not in ("line", "timed_points"):
            dark = kind in ("curve", "accelerating_line") and getattr(packet, kind).params.beam_power == 0
            acts.append(Act("other", role=frozenset({"dark"} if dark else ()), rest=raw))
            continue
        shape = getattr(packet, kind)
        pen = Act("line", power=shape.params.beam_power, sigma=shape.params.spot_size / 1e3 / math.sqrt(8 * math.log(2)))
        if kind == "line" and (shape.x0, shape.y0) == (shape.x1, shape.y1):
            acts.append(Act("nothing", rest=raw))
        elif kind == "line":
            acts.append(pen._replace(start=(shape.x0 / 1e3, shape.y0 / 1e3), end=(shape.x1 / 1e3, shape.y1 / 1e3), speed=shape.speed / 1e3))
        for point in shape.points if kind == "timed_points" else []:
            place = (point.x / 1e3, point.y / 1e3)
            pen = pen._replace(kind="spot", start=place, end=place, seconds=point.t / 1e9 or pen.seconds)
            acts.append(pen)
    return [_timed(acts, z)]


def run_obf(data: bytes) -> list[Layer]:
    """Heights count from the bottom of the first layer."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    build = json.loads(archive.read("buildInfo.json"))
    layers, z = [], 0.0
    for layer in build["layers"]:
        z -= layer.get("layerFeed", build["layerDefaults"]["layerFeed"])["buildPistonDistance"]
        layers += run_obp(b"".join(archive.read(melt["file"]) * melt["repetitions"] for melt in layer["melt"]), z)
    return layers


def run_csv(data: bytes) -> list[Layer]:
    layers: dict[str, Layer] = {}
    for row in csv.DictReader(io.StringIO(data.decode())):
        x0, y0, x1, y1, at_s, seconds, power, sigma = (float(row[key]) for key in "x0_mm y0_mm x1_mm y1_mm start_s duration_s power_w sigma_mm".split())
        role = frozenset({row["kind"]} & {"contour", "support", "downskin", "upskin"})
        act = Act("line", (x0, y0), (x1, y1), power, sigma=sigma, laser=int(row.get("laser", 1)) - 1, role=role, at_s=at_s)
        acts = layers.setdefault(row["layer"], Layer(float(row["z_mm"]))).acts
        assert not acts or acts[-1].at_s <= at_s
        acts.append(act._replace(kind="spot", seconds=seconds) if act.length == 0 and seconds > 0 else act._replace(speed=act.length / seconds if seconds else None))
    return list(layers.values())


def run_track(data: bytes, mm_per_unit: float, w_per_unit: float) -> list[Layer]:
    """A layer's clock starts with its first row."""
    by_height: dict[float, list[Act]] = defaultdict(list)
    at: XY = (0, 0)
    for row in data.decode().splitlines()[1:]:
        mode, x, y, z, power, pace = map(float, row.split())
        to = (x * mm_per_unit, y * mm_per_unit)
        line = Act("line", at, to, power * w_per_unit, pace * 1e3)
        by_height[z * mm_per_unit].append(line if mode == 0 else Act("spot", to, to, line.power, seconds=pace))
        at = to
    return [_timed(acts, z) for z, acts in by_height.items()]


def run(format: str, data: bytes) -> list[Layer]:
    if format in ("3dthesis", "additivefoam"):
        return run_track(data, *((1, 200) if format == "3dthesis" else (1000, 1)))
    runners: dict[str, Any] = {"cli": run_cli, "ilt": run_ilt, "ovf": run_ovf, "obp": run_obp, "obf": run_obf, "csv": run_csv}
    return list(runners[format.partition("-")[0]](data))
