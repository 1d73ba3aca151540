"""Large meshes and scan files, and the gain of re-ordering. Names pick tables."""

import array
import json
import math
import os
import struct
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from timing import Cost, measure, table

PROGRAM = sys.argv[1]


def plan(folder: Path, *flags: object) -> tuple[Any, Cost]:
    cost = measure([PROGRAM, "plan", *map(str, flags), "--out", folder / "out"])
    return json.loads((folder / "out/result.json").read_text())["summary"], cost


def write_torus(path: Path, triangles: int) -> None:
    steps = round(math.sqrt(triangles / 2))
    turns = [(math.cos(math.tau * i / steps), math.sin(math.tau * i / steps)) for i in range(steps)]

    def ring(i: int) -> list[bytes]:
        x, y = turns[i % steps]
        return [array.array("f", [(15 + 5 * c) * x, (15 + 5 * c) * y, 5 + 5 * s]).tobytes() for c, s in turns]

    with open(path, "wb") as file:
        file.write(bytes(80) + struct.pack("<I", 2 * steps * steps))
        after = ring(0)
        for i in range(steps):
            a, after = after, ring(i + 1)
            gap = bytes(14)
            quads = (a[k - 1] + after[k - 1] + after[k] + gap + a[k - 1] + after[k] + a[k] for k in range(steps))
            file.write(bytes(12) + gap.join(quads) + bytes(2))


def write_tower(path: Path, folder: Path, size_bytes: float) -> None:
    """Ten layers of a plan of our own, over and over."""
    write_torus(folder / "small.stl", 20_000)
    plan(folder, folder / "small.stl", "--order", "sequential", "--layers", "96:105", "--hatch-mm", 0.02, "--island-mm", 2.5)
    head, *layers = (folder / "out/plan.cli").read_text().removesuffix("$$GEOMETRYEND\n").split("$$LAYER/")
    with open(path, "w") as file:
        file.write(head)
        number = 0
        while file.tell() < size_bytes:
            file.write(f"$$LAYER/{(number + 1) / 20}\n" + layers[number % 10].partition("\n")[2])
            number += 1
        file.write("$$GEOMETRYEND\n")


def sizes(folder: Path) -> Iterator[str]:
    for name in ("mesh", "scan"):
        if sys.argv[2:] and name not in sys.argv[2:]:
            continue
        costs = []
        for share in (0.1, 1):
            if name == "mesh":
                write_torus(folder / "in", int(5e6 * share))
            else:
                write_tower(folder / "in", folder, 2e9 * share)
            summary, cost = plan(folder, folder / "in", "--order", "smartscan")
            costs.append(cost)
            figures = f"{summary['layers']} | {summary['vectors']} | {cost.seconds:.1f} | {cost.cpu_seconds:.1f} | {cost.peak_mib:.0f}"
            yield f"{name} | {(folder / 'in').stat().st_size / 1e6:.0f} | {figures} | {cost.seconds / costs[0].seconds:.1f}"


def gains(folder: Path) -> Iterator[str]:
    meshes = Path(os.environ["MELTPATH_CORPUS"], "stl")
    for name, last, pattern in (("cantilever_part", 250, "chessboard"), ("cantilever_part", 250, "stripes"), ("nist_test_artifact", 12, "chessboard"), ("peregrine_p5_part", 60, "lines")):
        flags = [meshes / f"{name}.stl", "--layers", f"1:{last}", "--pattern", pattern]
        direct = plan(folder, *flags)[0]
        plan(folder, *flags, "--order", "sequential", "--format", "csv")
        with open(folder / "out/path.csv") as given, open(folder / "bare.csv", "w") as bare:
            bare.writelines(",".join(row[:2] + row[3:]) for row in (line.split(",") for line in given))
        again = plan(folder, folder / "bare.csv")[0]
        own, other = (1 - summary["nonuniformity_ratio"] for summary in (direct, again))
        yield f"{name}, {pattern} | {direct['features']} | {again['features']} | {own:.1%} | {other:.1%} | {other / own:.0%}"


with tempfile.TemporaryDirectory() as scratch:
    table("Input | MB | Layers | Vectors | Seconds | Processor s | MiB | Over the tenth", sizes(Path(scratch)))
    if not sys.argv[2:] or "gain" in sys.argv[2:]:
        table("Part | Features | Found | Gain from the mesh | Re-ordered | Share", gains(Path(scratch)))
