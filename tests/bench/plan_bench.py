"""Times whole runs of `meltpath plan` and prints Markdown tables.

Every figure is a ratio to a baseline from the same run: the beam's own time,
one thread, a smaller part, or the mesh's volume.
"""

import argparse
import itertools
import json
import math
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from timing import measure, table

os.environ.setdefault("MELTPATH_BIN", "")
sys.path.append(str(Path(__file__).parents[1] / "e2e"))
from harness import boxes_stl  # noqa: E402

REAL_PARTS = ("nist_test_artifact.stl", "cantilever_part.stl", "peregrine_p5_part.stl")
ORDERS = ("smartscan", "best")
SKINS = ("--downskin-power-w", "100", "--downskin-layers", "3", "--upskin-layers", "3")
# The artefact's range has the top of its base, which is its largest skin.
SKIN_RANGES = {"nist_test_artifact.stl": "186:205", "peregrine_p5_part.stl": "1:300"}


@dataclass
class Run:
    seconds: float
    peak_mib: float
    cpu_seconds: float
    result: dict[str, Any]

    @property
    def summary(self) -> Any:
        return self.result["summary"]


@dataclass
class Bench:
    program: Path
    folder: Path
    repeats: int

    def once(self, part: Path, flags: Sequence[str]) -> Run:
        with tempfile.TemporaryDirectory(dir=self.folder) as out:
            cost = measure([self.program, "plan", part, "--out", out, *flags])
            result = json.loads(Path(out, "result.json").read_text())
        return Run(cost.seconds, cost.peak_mib, cost.cpu_seconds, result)

    def plan(self, part: Path, *flags: str, threads: int = 2) -> Run:
        """The fastest of several runs."""
        flags += ("--threads", str(threads))
        runs = [self.once(part, flags) for _ in range(self.repeats)]
        return min(runs, key=lambda run: run.seconds)

    def box(self, side_mm: float, height_mm: float) -> Path:
        """Writes a square box as a text STL."""
        path = self.folder / f"box-{side_mm}-{height_mm}.stl"
        path.write_text(boxes_stl(((0, 0, 0), (side_mm, side_mm, height_mm))))
        return path

    def discus(self) -> Path:
        """Writes two shallow cones, base to base: a part with a skin on every layer."""
        angles = [2 * math.pi * (i % 128) / 128 for i in range(129)]
        rings = [
            [f"vertex {r * math.cos(a)} {r * math.sin(a)} {z}\n" for a in angles]
            for r, z in ((1, 0), (5, 0), (15, 2), (5, 4), (1, 4), (1, 0))
        ]
        facets = (
            f"facet normal 0 0 0\nouter loop\n{corners}endloop\nendfacet\n"
            for low, high in itertools.pairwise(rings)
            for i in range(128)
            for corners in (low[i] + low[i + 1] + high[i + 1], low[i] + high[i + 1] + high[i])
        )
        path = self.folder / "discus.stl"
        path.write_text(f"solid discus\n{''.join(facets)}endsolid discus\n")
        return path


def real_parts(bench: Bench, parts: Sequence[Path]) -> Iterable[str]:
    for part, order in itertools.product(parts, ORDERS):
        run = bench.plan(part, "--order", order)
        beam_s = run.summary["sequential"]["time_s"]
        yield (
            f"{part.stem}, `{order}` | {run.summary['layers']} | {beam_s:.0f} | "
            f"{run.seconds:.2f} | {beam_s / run.seconds:.0f} | {run.peak_mib:.0f} | "
            f"{run.summary['nonuniformity_ratio']:.3f} | "
            f"{run.summary['added_time_percent']:.1f}%"
        )


def threads(bench: Bench, parts: Sequence[Path]) -> Iterable[str]:
    for part, order in itertools.product(parts, ORDERS):
        one, two = (bench.plan(part, "--order", order, threads=n) for n in (1, 2))
        yield (
            f"{part.stem}, `{order}` | {one.seconds:.2f} | {two.seconds:.2f} | "
            f"{one.seconds / two.seconds:.2f} | "
            f"{'yes' if one.result == two.result else 'NO'}"
        )


def skins(bench: Bench, parts: Sequence[Path]) -> Iterable[str]:
    seams = ("--contour-power-w", "150", "--overlap-mm", "0.08", "--min-vector-mm", "0.3")
    for part, order in itertools.product(parts, ("sequential", "best")):
        flags = ("--order", order, "--layers", SKIN_RANGES.get(part.name, "1:"))
        # In turns, so that the machine's drift falls on all three alike.
        rounds = [
            [bench.once(part, flags + more) for more in ((), SKINS, SKINS + seams)]
            for _ in range(bench.repeats)
        ]
        plain_s, skins_s, all_s = (min(r.cpu_seconds for r in runs) for runs in zip(*rounds))
        summary = rounds[0][1].summary
        layers = (summary[skin].get("layers", 0) for skin in ("downskin", "upskin"))
        yield (
            f"{part.stem}, `{order}` | {summary['layers']} | {', '.join(map(str, layers))} | "
            f"{plain_s:.2f} | {skins_s / plain_s:.2f} | {all_s / plain_s:.2f}"
        )


def areas(bench: Bench) -> Iterable[str]:
    for order in ORDERS:
        runs = [
            bench.plan(bench.box(round(10 ** (power / 2), 1), 2), "--order", order)
            for power in (2, 3, 4, 5)
        ]
        times = " | ".join(f"{run.seconds:.2f}" for run in runs)
        growth = ", ".join(
            f"{b.seconds / a.seconds:.1f}" for a, b in itertools.pairwise(runs)
        )
        yield f"`{order}` | {times} | {growth} | {runs[-1].peak_mib:.0f}"


def heights(bench: Bench) -> Iterable[str]:
    for height_mm in (2, 20, 200):
        run = bench.plan(bench.box(20, height_mm), "--order", "smartscan")
        yield f"{run.summary['layers']} | {run.seconds:.2f} | {run.peak_mib:.0f}"


def volumes(bench: Bench, parts: Sequence[Path]) -> Iterable[str]:
    for part in parts:
        # Coarse hatching saves time, and leaves the slices as they are.
        flags = ["--order", "sequential", "--hatch-mm", "0.5", "--island-mm", "20"]
        units = ["--units", "inch"] if "inch" in part.name else []
        inspect = [str(bench.program), "inspect", str(part), "--json"]
        mesh = json.loads(subprocess.check_output(inspect))
        mesh_mm3 = mesh["volume_mm3"] * (25.4**3 if units else 1)
        if mesh_mm3 < 100:
            # A speck that is a few layers high needs thinner ones.
            flags = ["--order", "sequential", "--layer-mm", "0.002"]
        sliced_mm3 = bench.once(part, flags + units).summary["volume_mm3"]
        yield (
            f"{part.stem} | {'yes' if mesh['watertight'] else 'no'} | {mesh_mm3:.6g} | "
            f"{sliced_mm3:.6g} | {100 * (sliced_mm3 / mesh_mm3 - 1):+.2f}%"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="the meltpath program")
    parser.add_argument("example", type=Path, help="a part to use without the corpus")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--skins-only", action="store_true", help="print only that table")
    args = parser.parse_args()

    corpus = os.environ.get("MELTPATH_CORPUS")
    meshes = sorted(Path(corpus, "stl").glob("*.stl")) if corpus else [args.example]
    real = [Path(corpus, "stl", name) for name in REAL_PARTS] if corpus else meshes
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(args.program, Path(folder), args.repeats)
        table(
            "part and order | layers | with downskin, upskin | plain, CPU s | with skins"
            " | with all shop options",
            skins(bench, [*dict.fromkeys([args.example, *real]), bench.discus()]),
        )
        if args.skins_only:
            return
        table(
            "part and order | layers | beam s | plan s | times faster than the beam"
            " | peak MiB | non-uniformity | added time",
            real_parts(bench, real),
        )
        table(
            "part and order | 1 thread, s | 2 threads, s | speed-up | same output",
            threads(bench, real),
        )
        table(
            "40 layers, s | 100 mm² | 1,000 mm² | 10,000 mm² | 100,000 mm²"
            " | growth per tenfold area | peak MiB",
            areas(bench),
        )
        table("layers of 400 mm² | plan s | peak MiB", heights(bench))
        table(
            "mesh | watertight | mesh mm³ | slices mm³ | difference",
            volumes(bench, meshes),
        )


if __name__ == "__main__":
    main()
