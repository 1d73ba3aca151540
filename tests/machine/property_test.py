"""Takes random builds through `plan` and `convert`, and judges the files by the machine.

MELTPATH_CASES=FIRST:END runs other seeds than the usual few.
"""

import os
import unittest
from typing import Any

import builds
import machine
import ovf
from harness import ProgramTest
from judge import Judge

FILES = {"cli": "plan.cli", "cli-plain": "plan-plain.cli", "cli-binary": "plan-binary.cli", "cli-short": "plan-short.cli", "ilt": "plan.ilt"}
FILES |= {"csv": "path.csv", "ovf": "plan.ovf", "obp": "plan*.obp", "obf": "plan.obf", "3dthesis": "plan-3dthesis.txt", "additivefoam": "plan-additivefoam.txt"}
# `convert` has only its warnings.
PHRASES = {
    "powers and speeds": "beam", "lines at 0 W": "unpowered", "needs a power": "stand_in", "spot sizes. The melt": "spot_size",
    "focus shifts": "focus", "which laser": "lasers", "pause": "pauses", "scanner's delays": "delays", "jump speeds": "delays",
    "time of a spot": "dwell", "hold hatches without": "points", "layers' heights": "heights", "which part": "parts",
    "which lines are": "roles", "hold the command": "records", "which become": "records", "hold 3-D": "records",
    "hold sync": "records", "hold set-up": "records", "own jumps add": "jumps",
}  # fmt: skip


class PropertyTest(ProgramTest):
    def run_files(self, format: str, pattern: str) -> list[machine.Layer]:
        layers = []
        for file in sorted(self.folder.glob(pattern)):
            data = file.read_bytes()
            file.unlink()
            if format == "ovf":
                self.assertEqual([fault for fault in ovf.faults(data) if not fault.startswith("doubt")], [])
            layers += machine.run(format, data)
        return layers

    def check_plan(self, build: builds.Build, given: list[machine.Layer]) -> int:
        dice = build.dice
        flags: list[Any] = ["--order", dice.choice(("best", "lhi", "smartscan")), "--search-moves", 1, "--cell-mm", 1]
        flags += ["--features", dice.choice(("auto", "patches", "lines", "records"))]
        summary = self.job("plan", "in.dat", "--format", ",".join(FILES), *flags)["summary"]
        self.assertEqual(summary["reordered"]["verified"], not summary["losses"])
        for format, name in FILES.items():
            lost = {loss["what"] for loss in summary["losses"] if loss["format"] == format}
            judge = Judge(build.format, format, lost)
            with self.subTest(plan=format):
                self.assertEqual(format in summary["reordered"]["verified_formats"], not lost)
                self.assertFalse(judge.own and lost)
                judge.check_reordered(build, given, self.run_files(format, "out/" + name))
        return int(summary["reordered"]["moved_features"])

    def check_convert(self, build: builds.Build, given: list[machine.Layer], format: str) -> None:
        warnings = self.meltpath("convert", "in.dat", "to.dat", "--format", format).stderr.splitlines()
        lost = {what for phrase, what in PHRASES.items() for line in warnings if f"format {format} " in line and phrase in line}
        with self.subTest(convert=format):
            Judge(build.format, format, lost).check_converted(given, self.run_files(format, "to*.dat"))

    def test_random_builds_do_the_same_after_planning_and_converting(self) -> None:
        usual = "0:16" if "MELTPATH_FAST" in os.environ else "0:88"
        seeds = range(*map(int, os.environ.get("MELTPATH_CASES", usual).split(":")))
        moved = 0
        for seed in seeds:
            with self.subTest(seed=seed):
                build = builds.make(seed)
                data = builds.write(build)
                self.write("in.dat", data)
                given = machine.run(build.format, data)
                # 88 seeds have every pair of formats.
                self.check_convert(build, given, list(FILES)[seed % len(FILES)])
                moved += self.check_plan(build, given) > 0
        self.assertGreater(moved, len(seeds) // 2)


if __name__ == "__main__":
    unittest.main()
