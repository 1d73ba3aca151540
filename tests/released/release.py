"""What pinning a release and testing against it share."""

import json
import re
import subprocess
from typing import Any

import beam_cases
from fleet import FleetTest, Rest
from harness import BIN, Service, boxes_stl, eventually
from packages import cli
from servers import free_address

SERVICES = ("gateway", "planner", "trainer", "thermal")
ISLANDS = [f"HATCHES/1,2,{x},{y},{x + 3},{y},{x + 3},{y + 1},{x},{y + 1}" for x in range(0, 20, 4) for y in range(0, 20, 4)]
INPUTS = {
    "block.stl": boxes_stl(((0, 0, 0), (8, 6, 0.15))),
    "tower.stl": boxes_stl(((0, 0, 0), (16, 16, 8))),
    "sliced.cli": cli(*(command for i in range(1, 161) for command in (f"LAYER/{i / 20}", *ISLANDS))),
    "snake.csv": beam_cases.snake(3),
    "frame.obj": "v 0 0 0\nv 20 0 0\nv 10 17 0\nv 10 6 15\nl 1 2\nl 2 3\nl 3 1\nl 1 4\nl 2 4\nl 3 4\n",
    "arm.json": json.dumps({"outline_mm": [[0, 0], [6, 0], [6, 12], [18, 12], [18, 18], [0, 18]]}),
}
# One job of each kind, by its name. The later ones use what the earlier ones store.
JOBS = {
    "plan": "plan block.stl --island-mm 2 --format cli,csv,ovf",
    "reorder": "plan snake.csv --format csv",
    "simulate": "simulate snake.csv --cell-mm 0.1",
    "train": "train block.stl --island-mm 2 --episodes 64 --name kept",
    "policy": "plan block.stl --island-mm 2 --policy kept --format csv",
    "tune": "tune snake.csv --method line",
    "build-up": "build-up --method count --line-mm 3 --cell-mm 0",
    "route": "route frame.obj --process wireframe --method dqn --rings 2 --priors kept",
    "slice": "slice arm.json --parts 2 --trials 10 --iterations 0",
    "stress": "stress snake.csv --plate-mm 0.2 --box-mm=-5,-5,15,5 --cell-mm 1",
}
# These are stopped part of the way, once their scratch folder has such a file.
STOPPED = {
    "slice": ("slice arm.json --parts 2 --trials 100 --iterations 20 --layer-mm 1.5 --cell-mm 0.75", "checkpoint.bin"),
    "train": ("train --case chessboard --island-mm 6 --episodes 3000 --checkpoint-s 0 --name half", "checkpoint.bin"),
    # The second range, so that the first is on record as done.
    "plan": ("plan tower.stl --island-mm 4 --hatch-mm 1 --format cli", "[2-9]*-range.pb"),
    "reorder": ("plan sliced.cli --format cli,ovf", "[2-9]*-range.pb"),
}


def flags_in_help(*command: str) -> dict[str, bool]:
    """Each flag, and whether it takes a value."""
    words = [str(BIN / command[0]), *command[1:]]
    asked = [subprocess.run([*words, flag], capture_output=True, text=True) for flag in ("--help-all", "--help")]
    text = next(done.stdout for done in asked if done.returncode == 0)
    found = re.findall(r"^  (?:-\w,)?(--[a-z][\w-]*)( [A-Z][A-Z/]*\b(?! [a-z])| [a-z0-9-]+\|)?", text, re.MULTILINE)
    return {flag: bool(value) for flag, value in found if flag not in ("--help", "--version")}


class ReleaseTest(FleetTest):
    def write_inputs(self) -> None:
        for name, text in INPUTS.items():
            self.write(name, text)

    def fleet_on_data(self) -> dict[str, Service]:
        """The four programs, on the folder `data`."""
        at = {name: free_address() for name in SERVICES}
        peers = {"gateway": ("planner", "trainer"), "planner": ("thermal", "trainer"), "trainer": ("thermal",)}
        fleet = {}
        for name in reversed(SERVICES):
            flags = [f"--{peer}={at[peer]}" for peer in peers.get(name, ())]
            flags += ["--data=data"] if name in peers else []
            fleet[name] = self.serve(f"meltpath-{name}", *flags, listen=at[name])
        return fleet

    def jobs_once_ended(self, api: Rest) -> dict[str, Any]:
        """By the label `name`."""
        eventually(lambda: all("end_time" in job for job in api.jobs()), seconds=500, pause_s=0.3)
        return {job["labels"]["name"]: job for job in api.jobs()}

    def metrics(self, service: Service) -> dict[str, list[str]]:
        """The type of each metric, and then the names of its labels."""
        text = service.get("/metrics")
        found = {name: [kind] for name, kind in re.findall(r"^# TYPE (\S+) (\S+)", text, re.MULTILINE)}
        for name, kind in found.items():
            series = re.findall(rf"^{name}(?:_count)?{{(.*)}}", text, re.MULTILINE)
            kind += sorted({label for labels in series for label in re.findall(r'(\w+)="', labels)})
        return found
