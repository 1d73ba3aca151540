"""Routes the corpus's graphs with each method, and scores the authors' paths."""

import json
import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from timing import Cost, measure, table

PROGRAM = sys.argv[1]
GRAPHS = Path(os.environ["MELTPATH_CORPUS"], "graph")
PROCESSES = {"CCF": "fibre", "wireframe": "wireframe", "metal": "metal"}


def route(model: str, *flags: object) -> tuple[Any, Cost]:
    edges = GRAPHS / f"Edge{model}.txt"
    graph = GRAPHS / (model if model.endswith(".json") else f"Node{model}.txt")
    process = PROCESSES.get(model.rpartition("_")[2], "wireframe")
    with tempfile.TemporaryDirectory() as out:
        command = [PROGRAM, "route", graph, "--process", process, "--out", out, *flags]
        cost = measure([*map(str, command + (["--edge-list", edges] if edges.exists() else []))])
        return json.loads(Path(out, "result.json").read_text())["summary"], cost


def quality(summary: Any) -> str:
    if fibre := summary.get("fibre"):
        return f"{fibre['sharp_turns']} sharp, {summary['print_mm'] / 1000:.3f} m"
    if frame := summary.get("wireframe"):
        sag = f"{1000 * frame['peak_sag_mm']:.3g} µm ({1000 * frame['final_sag_mm']:.3g})"
        return f"{sag}, {frame['collisions']} collisions, {summary['travels']} travels"
    return ", ".join(f"{s['name']} {s['hot_area_mm2']:.3f} mm² ({s['jumps']})" for s in summary["metal"])


def searches() -> Iterator[str]:
    frames = [f"{name}_wireframe" for name in ("Femur", "Coral", "Bunny", "Lounge")]
    for model in ["Bearing_CCF", "Gear_CCF", *frames, "DJMM_bridge.json", "Hook_metal"]:
        path = GRAPHS / f"Published{model}.txt"
        theirs = quality(route(model, "--score", path)[0]) if path.exists() else ""
        summary, cost = route(model)
        yield f"{model} | {theirs} | {quality(summary)} | {cost.seconds:.2f} | {cost.peak_mib:.0f}"


def planners() -> Iterator[str]:
    for model in ("Bearing_CCF", "Femur_wireframe"):
        for flags in (["brute-force"], ["dqn"], ["dqn", "--prior-networks", "0"]):
            summary, cost = route(model, "--method", *flags)
            effort = summary["effort"]
            counts = " | ".join(f"{effort[k] / effort['decisions']:.1f}" for k in ("episodes", "episodes_to_best"))
            yield f"{model} | {' '.join(flags)} | {quality(summary)} | {counts} | {cost.seconds:.1f}"


table("Graph | Authors | search | Seconds | MiB", searches())
table("Graph | Method | Route | Episodes a move | To the best | Seconds", planners())
