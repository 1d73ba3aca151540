"""Slices outlines like the paper's, and the corpus's cantilever. Names pick cases."""

import json
import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from timing import measure, table

BRACKET = [[0, 0], [40, 0], [80, 40], [80, 80], [40, 80], [40, 40], [0, 40]]
SHAPES: dict[str, object] = {
    "bracket": {"outline_mm": BRACKET},
    "overhang": {"outline_mm": [[0, 0], [30, 0], [30, 50], [80, 50], [80, 80], [0, 80]]},
    "underhang": {"outline_mm": [[0, 0], [25, 0], [25, 55], [55, 55], [55, 25], [80, 25], [80, 80], [0, 80]]},
    "hole": {"outline_mm": [[0, 0], [80, 0], [80, 80], [0, 80]], "holes_mm": [[[25, 25], [25, 55], [55, 55], [55, 25]]]},
    "paper": {"outline_mm": [[2 * x, 2 * y] for x, y in BRACKET]},
}
CASES = [("bracket", 2), ("bracket", 3), ("bracket", 5), *((name, 4) for name in SHAPES), ("cantilever", 2)]


def rows(folder: Path) -> Iterator[str]:
    for name, parts in CASES:
        if sys.argv[2:] and name not in sys.argv[2:]:
            continue
        shape = folder / "shape.json"
        if name in SHAPES:
            shape.write_text(json.dumps(SHAPES[name]))
        else:
            shape = Path(os.environ["MELTPATH_CORPUS"], "stl/cantilever_part.stl")
        cost = measure([sys.argv[1], "slice", shape, "--parts", str(parts), "--out", folder / "out"])
        summary = json.loads((folder / "out/result.json").read_text())["summary"]
        own, flat, simple = (summary[key] for key in ("sliced", "flat", "simple_split"))
        cells = [f"{name}, {parts}"]
        cells += [f"{flat[k] / own[k]:.1f} ({flat[k] / simple[k]:.1f})" for k in ("objective_mm2", "built_objective_mm2")]
        cells += [f"{own[k]:.3g} ({flat[k]:.3g})" for k in ("max_displacement_mm", "layers")]
        cells += [f"{summary['part_collisions']}, {summary['plate_collisions']}", summary["found_by"]]
        yield " | ".join([*cells, f"{cost.seconds:.0f}", f"{cost.peak_mib:.0f}"])


with tempfile.TemporaryDirectory() as scratch:
    header = "Shape, parts | Objective | Built nodes | Displacement, mm | Layers | Collisions | Found by | Seconds | MiB"
    table(header, rows(Path(scratch)))
