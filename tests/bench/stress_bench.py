"""The Reinforced Scan paper's cases and two other outlines, under each order. Names pick tables."""

import json
import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from timing import Cost, measure, table

PROGRAM = sys.argv[1]
os.environ["MELTPATH_BIN"] = str(Path(PROGRAM).parent)
sys.path.append(str(Path(__file__).parents[1] / "e2e"))
from harness import boxes_stl  # noqa: E402

PLATE = ["--plate-mm", 0.38]
ISLANDS = ["--island-mm", 21.4 / 9]
# Rectangles, and how they are hatched.
OUTLINES: dict[str, tuple[list[tuple[float, float, float, float]], list[Any]]] = {
    "stripe": ([(0, 0, 10, 5)], ["--pattern", "lines", "--angle-deg", -90]),
    "chessboard": ([(0, 0, 21.4, 21.4)], ISLANDS),
    "L": ([(0, 0, 24, 9.5), (0, 9.5, 9.5, 24)], ISLANDS),
    "frame": ([(0, 0, 28, 6), (0, 6, 7, 14), (21, 6, 28, 14), (0, 14, 28, 20)], ISLANDS),
}


def job(folder: Path, out: str, *flags: object) -> tuple[Any, Cost]:
    cost = measure([PROGRAM, *map(str, flags), "--out", out], folder)
    return json.loads((folder / out / "result.json").read_text()), cost


def judge(folder: Path, outline: str, orders: list[str]) -> Iterator[str]:
    boxes, hatching = OUTLINES[outline]
    (folder / "a.stl").write_text(boxes_stl(*(((x, y, 0), (right, top, 0.05)) for x, y, right, top in boxes)))
    paths = []
    for order in orders:
        how = ["--objective" if order == "stress" else "--order", order, "--contours", 0, "--jump-mm-s", 0, "--format", "csv"]
        command: list[Any] = ["train", "--case", outline] if order == "policy" else ["plan", "a.stl", *hatching, *how]
        job(folder, order, *command, *PLATE)
        paths += ["--compare", f"{order}/path.csv"]
    flags = ["stress", *paths[1:], *PLATE, "--baseline", "none"]
    usual, cost = job(folder, "out", *flags)
    fine = job(folder, "out", *flags, "--cell-mm", usual["spec"]["cell_mm"] / 1.5, "--plies", 12)[0]
    free = job(folder, "out", *flags, "--fixture", "free")[0]
    for place, order in enumerate(orders):
        scores = (result["summary"]["orders"][place] for result in (usual, fine, free))
        cells = [f"{s['mean_von_mises_mpa']:.0f}, {s['max_von_mises_mpa']:.0f}, {s['distortion_mm']:.3f}" for s in scores]
        yield " | ".join([f"{outline}, {order}", *cells, f"{cost.cpu_seconds / len(orders):.1f}", f"{cost.peak_mib:.0f}"])


def speeds(folder: Path) -> Iterator[str]:
    for name in ("cantilever_part", "nist_test_artifact"):
        result, cost = job(folder, "out", "plan", Path(os.environ["MELTPATH_CORPUS"], f"stl/{name}.stl"), "--objective", "stress")
        own, plain = (result["summary"][key] for key in ("planned", "sequential"))
        yield f"{name} | {own['deformation_um'] / plain['deformation_um']:.2f} | {cost.seconds:.1f} | {plain['time_s'] / cost.seconds:.0f}"


with tempfile.TemporaryDirectory() as scratch:
    wanted = sys.argv[2:] or ["orders", "outlines", "speed"]
    cases = dict.fromkeys(("stripe", "chessboard") if "orders" in wanted else (), ["sequential", "lhi", "smartscan", "policy", "best", "stress"])
    cases |= dict.fromkeys(("L", "frame") if "outlines" in wanted else (), ["smartscan", "stress"])
    rows = (row for outline, orders in cases.items() for row in judge(Path(scratch), outline, orders))
    table("Mean and largest MPa, distortion in mm | Default mesh | Finer | Scanned free | Processor s | MiB", rows)
    if "speed" in wanted:
        table("Part | Deformation over sequential | Plan, s | Times the beam's speed", speeds(Path(scratch)))
