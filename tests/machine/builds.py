"""Makes random builds, and writes them as other programs would."""

import math
import random
import struct
from dataclasses import dataclass, field, replace
from typing import Any

import ovf
from machine import XY
from obplib import OBP_pb2  # type: ignore
from packages import archive

FORMATS = ("cli", "cli-binary", "cli-short", "ilt", "ovf", "obp", "csv", "3dthesis")
# Curves and ramps lie below this, and all else above.
CURVES_Y = -5


@dataclass(frozen=True)
class Beam:
    power: float
    speed: float
    focus: float
    laser: int
    # "", "contour", "support", "downskin" or "upskin".
    role: str
    # Chooses delays, or further settings.
    variant: int


@dataclass
class Record:
    # "hatches", "line", "points", or one without points: "pause", "unknown", "curve".
    kind: str
    points: list[XY]
    beam: Beam
    part: int = 1
    # Whether its lines have to stay together.
    joined: bool = False
    # The square millimetre that an island lies in.
    area: XY | None = None
    # Chooses something rare, such as repeats. 0 is nothing.
    oddity: int = 0

    def lines(self) -> list[tuple[XY, XY]]:
        if self.kind == "hatches":
            return list(zip(self.points[::2], self.points[1::2]))
        return list(zip(self.points, self.points if self.kind == "points" else self.points[1:] or self.points))


@dataclass
class Build:
    format: str
    dice: random.Random
    layers: list[list[Record]] = field(default_factory=list)


def _island(dice: random.Random, x: float, y: float, across: bool) -> list[XY]:
    points = []
    for i in range(dice.randint(4, 7)):
        ends = [(x + 0.05 + 0.1 * i, y + mm) if across else (x + mm, y + 0.05 + 0.1 * i) for mm in (0, 0.9)]
        points += ends[:: -1 if i % 2 else 1]
    return points


def _loop(dice: random.Random, x: float, y: float) -> list[XY]:
    sides = dice.randint(3, 9)
    points = [(x + 1 + math.cos(math.tau * i / sides), y + 1 + math.sin(math.tau * i / sides)) for i in range(sides)]
    return (points + points[:1])[:: dice.choice((1, -1))]


def _run(dice: random.Random, beam: Beam, x: float, y: float) -> list[Record]:
    """Records of one beam, in an area of their own."""
    if beam.role == "contour" or dice.random() < 0.15:
        loop = _loop(dice, x, y)
        if dice.random() < 0.4:
            return [Record("hatches", [p for line in zip(loop, loop[1:]) for p in line], beam, joined=True)]
        if dice.random() < 0.3:
            loop.insert(1, loop[1])
        return [Record("line", loop, beam, joined=True, oddity=dice.choice((0, 0, 1)))]
    if dice.random() < 0.1:
        return [Record("points", [(x + i, y) for i in range(dice.randint(1, 3))], beam)]
    cells = [(x + i % 3, y + i // 3) for i in range(dice.randint(1, 6))]
    records = []
    for again in range(dice.choice((1, 1, 1, 2))):
        turned = dice.random() < 0.5
        for i, cell in enumerate(cells):
            record = Record("hatches", _island(dice, *cell, (i + turned) % 2 == 1), beam, dice.choice((1, 1, 2)), area=cell)
            odd = dice.random()
            if odd < 0.1:
                record.kind, record.joined = "line", True
            elif odd < 0.2:
                at = 2 * dice.randint(0, len(record.points) // 2)
                record.points[at:at] = [(cell[0] + 0.01, cell[1] + 0.01 + 0.01 * again)] * 2
            elif odd < 0.27:
                record.oddity = dice.randint(1, 2)
            records.append(record)
        if dice.random() < 0.15:
            # One without lines, or of one point.
            records.append(Record(dice.choice(("hatches", "line")), [], beam) if dice.random() < 0.5 else Record("line", [(x - 0.5, y - 0.1 * again)], beam))
    return records


def make(seed: int) -> Build:
    dice = random.Random(seed)
    build = Build(FORMATS[seed % len(FORMATS)], dice)
    lasers = dice.choice((1, 1, 2, 3))
    left = dice.choice((1, -20))
    stops = dice.choice((0, 0.1, 0.3))
    for number in range(1 if build.format == "obp" else dice.randint(1, 3)):
        records = []
        for run in range(dice.randint(0 if number else 2, 5)):
            # The first is a plain one, so that the file has hatches.
            plain = number == run == 0
            role = "" if plain else dice.choice(("", "", "", "contour", "support", "downskin", "upskin"))
            power = 0 if not plain and dice.random() < 0.1 else 100 + 20 * run + dice.choice((0, 0.5))
            beam = Beam(power, dice.choice((400, 1000, 1234.5)), dice.choice((0, 0, 2.5)), dice.randrange(lasers), role, dice.randrange(4))
            own = _run(dice, beam, left + 5 * run, 1)
            if plain:
                own.append(Record("hatches", _island(dice, left, 4, False), beam))
            for record in own:
                record.points = [(round(x, 2), round(y, 2)) for x, y in record.points]
                record.part = 3 if role == "support" else record.part
                records.append(record)
                if dice.random() < stops:
                    records.append(Record(dice.choice(("pause", "pause", "unknown", "curve")), [], beam, oddity=dice.randrange(3)))
        build.layers.append(records)
    return build


def first_passes(records: list[Record]) -> dict[XY, Record]:
    """The first island in each area."""
    return {record.area: record for record in reversed(records) if record.area}


def _height(number: int) -> float:
    return round(0.05 * (number + 1), 2)


def _cli_record(record: Record, unit: float, encoding: str, part: int) -> bytes:
    values = [round(mm / unit, 6) for point in record.points for mm in point]
    counts = [part, len(record.points) // 2]
    if record.kind == "line":
        closed = len(record.points) > 3 and record.points[0] == record.points[-1]
        counts = [part, 1 if closed else 2, len(record.points)]
    if encoding == "cli":
        return f"$${'POLYLINE' if record.kind == 'line' else 'HATCHES'}/{','.join(f'{x:.10g}' for x in counts + values)}\n".encode()
    code = (130 if record.kind == "line" else 132) - (encoding == "cli-short")
    if encoding == "cli-short":
        return struct.pack(f"<H{len(counts)}H{len(values)}h", code, *counts, *(round(x) for x in values))
    return struct.pack(f"<H{len(counts)}i{len(values)}f", code, *counts, *values)


def _cli_settings(record: Record, stated: dict[str, Any], lasers: bool) -> str:
    beam = record.beam
    wanted = {"POWER/": beam.power, "SPEED/": beam.speed, "FOCUS/": beam.focus, "PARAM/bsid,int,": beam.variant}
    wanted |= {"PARAM/laser_index,int,": beam.laser + 1} if lasers else {}
    text = "".join(f"$${name}{value}\n" for name, value in wanted.items() if stated.get(name) != value)
    stated.update(wanted)
    if record.oddity == 1 and beam.power > 0:
        text += f"$$POWERS/0,{beam.power + 1},2,{beam.power + 2}\n"
    return text


def _cli(build: Build, layers: list[list[Record]], encoding: str, member: bool = False) -> bytes:
    dice = build.dice
    unit = 0.01 if encoding == "cli-short" else dice.choice((1, 0.001))
    beams = encoding == "cli" and not member and dice.random() < 0.8
    lasers = any(record.beam.laser for records in layers for record in records)
    head = f"$$HEADERSTART\n$${'ASCII' if encoding == 'cli' else 'BINARY'}\n$$UNITS/{unit}\n$$DIMENSION/-30,-30,0,40,40,1\n"
    head += "$$LABEL/1,part1\n" if member else '$$LABEL/1,"W\xfcrfel"\n$$LABEL/2,b\n$$LABEL/3,"b.support"\n'
    head += dice.choice(("", "$$DATE/010226\n", '$$USERDATA/"job",3,a,b\n'))
    data = (head + "$$HEADEREND" + ("\n$$GEOMETRYSTART\n" if encoding == "cli" else "")).encode("latin-1")
    stated: dict[str, Any] = {}
    for number, records in enumerate(layers):
        z = round(_height(number) / unit, 6)
        data += {"cli": f"$$LAYER/{z}\n".encode(), "cli-binary": struct.pack("<Hf", 127, z), "cli-short": struct.pack("<HH", 128, round(z))}[encoding]
        for record in records:
            if record.kind == "unknown" and encoding == "cli":
                data += (b"$$SPOTSIZE/70\n", b"$$WAIT/1,5000\n", b"$$PURGE\n")[record.oddity]
                stated.clear()
            elif record.kind in ("hatches", "line"):
                data += _cli_settings(record, stated, lasers).encode() if beams else b""
                data += _cli_record(record, unit, encoding, 0 if member else record.part)
    return data + (b"$$GEOMETRYEND\n" if encoding == "cli" else b"")


def _ilt(build: Build) -> bytes:
    members: dict[str, str | bytes] = {}
    table = "; Build Parameter File\r\n\r\n"
    for number, beam in enumerate(dict.fromkeys(record.beam for records in build.layers for record in records)):
        kind = {"": "s1_vs", "contour": "s1_vk", "support": "st_vs", "downskin": "k_us", "upskin": "s1_skin"}[beam.role]
        name = f"modelsection_{number + 1:03}_{kind}.cli"
        own = [[record for record in records if record.beam == beam] for records in build.layers]
        while not own[-1]:
            own.pop()
        members[name] = _cli(build, own, build.dice.choice(FORMATS[:3]), member=True)
        table += f"[{name}]\r\nLaserSpeed = {beam.speed} mm/s\r\nLaserPower = {beam.power} watt\r\nFocusShift = {beam.focus} mm\r\n"
        table += f"PointDistance = {50 * beam.variant} \xb5m\r\nExposureTime = 0 \xb5s\r\n\r\n"
    return archive({"modelsection_param.txt": table.encode("latin-1")} | dict(reversed(members.items())))


def _ovf_block(record: Record, key: int, roles: bool) -> Any:
    beam = record.beam
    block = ovf.Block(marking=key, laser=beam.laser, facts={"part": record.part, "contour": -1})
    if roles:
        block.role.SetInParent()
        block.role.area, block.role.structure = beam.role == "contour", beam.role == "support"
        block.role.skin = {"downskin": 1, "upskin": 2}.get(beam.role, 0)
    if record.kind == "pause":
        block.pause.us = (1, 2500, 700_000)[record.oddity]
    elif record.kind == "unknown":
        block.line_3d.xy.extend([0, -9, 0, 1, -9, 1])
    elif record.kind == "curve" and record.oddity:
        block.arcs.MergeFrom(type(block.arcs)(angle=180 * record.oddity, dx=1, centres=[0, -9]))
    elif record.kind == "curve":
        block.ramp.xy.extend([0, -9, 50, 2, -9, 150])
    else:
        getattr(block, record.kind).xy.extend(mm for point in record.points for mm in point)
        getattr(block, record.kind).SetInParent()
        block.repeats, block.vendor = (0, 1, 0)[record.oddity], (b"", b"", b"mask")[record.oddity]
    return block


def _ovf(build: Build) -> bytes:
    dice = build.dice
    job = ovf.Job(facts={"name": "job"}, parameters={"preheat_c": dice.choice((0, 200))})
    variants: list[Any] = [{}, {"jump_speed": 900, "jump_delay_us": 300, "mark_delay_us": 90, "polygon_delay_us": 20}]
    variants += [{"sky": 3, "n_prev_us": 200, "n_post_us": 150, "limit": 0.3, "repetitions": 2}, {"wobble_hz": 50}]
    keys: dict[Beam, int] = {}
    planes = []
    roles, facts = dice.random() < 0.7, dice.random() < 0.6
    for number, records in enumerate(build.layers):
        plane = ovf.Plane(z=_height(number), repeats=int(dice.random() < 0.1), machine=dice.choice(("", "", "M")))
        blocks = []
        for record in records:
            beam = replace(record.beam, laser=0)
            key = keys.setdefault(beam, 10 * len(keys))
            job.markings[key].CopyFrom(ovf.Marking(power=beam.power, speed=beam.speed, focus=beam.focus, dwell_us=80, **variants[beam.variant]))
            job.parts[record.part].name = f"part {record.part}"
            blocks.append(block := _ovf_block(record, key, roles))
            if facts:
                block.facts.patch, block.facts.colour, block.facts.scan_mm = len(blocks), 7, 1
                plane.facts.patches[len(blocks)].layer = number
            if facts and record.points and dice.random() < 0.4:
                block.facts.contour = len(plane.facts.contours)
                plane.facts.contours.add(blocks=[len(blocks) - 1], area=len(blocks))
        planes.append((plane, blocks))
    return ovf.write(job, planes)


def _obp(build: Build) -> bytes:
    packets: list[Any] = []
    for record in build.layers[0]:
        beam = record.beam
        params: Any = {"spot_size": 100 + 50 * beam.variant, "beam_power": beam.power}
        if record.kind == "pause":
            packets.append({"timed_points": {"params": {"spot_size": 999}, "points": [{"x": 5, "t": 10**7}]}})
        elif record.kind == "unknown":
            signals: list[Any] = [{"sync_point": {"endpoint": "a"}}, {"sync_point": {"endpoint": "a", "value": True}}, {"restore_defaults": {}}]
            packets.append(signals[record.oddity])
        elif record.kind == "curve" and record.oddity:
            packets.append({"curve": {"params": params, "speed": 10**6} | {f"p{i}": {"x": 1000 * i, "y": -9000 - 1000 * (i % 3)} for i in range(4)}})
        elif record.kind == "curve":
            packets.append({"accelerating_line": {"params": params, "y0": -9000, "x1": 3000, "y1": -9000, "si": 10**5, "sf": 10**6}})
        elif record.kind == "points":
            packets.append({"timed_points": {"params": params, "points": [{"x": 1e3 * x, "y": 1e3 * y, "t": 0 if i else 8000} for i, (x, y) in enumerate(record.points)]}})
        else:
            for (x0, y0), (x1, y1) in record.lines():
                packets.append({"line": {"params": params, "x0": 1e3 * x0, "y0": 1e3 * y0, "x1": 1e3 * x1, "y1": 1e3 * y1, "speed": int(1e3 * beam.speed)}})
    return b"".join(ovf.delimited(OBP_pb2.Packet(**packet)) for packet in packets)


def _table(build: Build) -> bytes:
    """path.csv, or a path for 3DThesis."""
    table = build.format == "csv"
    text = "layer,z_mm,feature,kind,x0_mm,y0_mm,x1_mm,y1_mm,start_s,duration_s,power_w,sigma_mm,laser\n"
    text = text if table else "Mode X(mm) Y(mm) Z(mm) Pmod Vel(m/s)/Time(s)\n"
    for number, records in enumerate(build.layers):
        rows, free_s, pause_s, z = [], [0.0] * 3, [0.0] * 3, _height(number)
        last: dict[int, XY] = {}
        for feature, record in enumerate(records):
            beam = record.beam
            laser = beam.laser if table else 0
            pause_s[laser] += 0.25 if record.kind == "pause" else 0
            for start, end in record.lines():
                gap_s = pause_s[laser] + math.dist(last.get(laser, start), start) / 5000
                seconds = 1e-4 if record.kind == "points" else math.dist(start, end) / beam.speed
                at_s, kind = free_s[laser] + gap_s, "spot" if record.kind == "points" else beam.role or "hatch"
                values = [number + 1, z, feature, kind, *start, *end, at_s, seconds, beam.power, 0.03 + 0.01 * (beam.variant == 3), laser + 1]
                mark = f"1 {end[0]} {end[1]} {z} {beam.power / 200} {seconds}" if start == end else f"0 {end[0]} {end[1]} {z} {beam.power / 200} {beam.speed / 1e3}"
                rows.append((at_s, ",".join(map(str, values)) if table else f"1 {start[0]} {start[1]} {z} 0 {gap_s}\n{mark}"))
                free_s[laser], pause_s[laser], last[laser] = at_s + seconds, 0, end
        text += "".join(row + "\n" for _, row in sorted(rows, key=lambda row: row[0]))
    return text.encode()


def write(build: Build) -> bytes:
    """It leaves out what the format has no place for."""
    if build.format.startswith("cli"):
        return _cli(build, build.layers, build.format)
    return {"ilt": _ilt, "ovf": _ovf, "obp": _obp}.get(build.format, _table)(build)
