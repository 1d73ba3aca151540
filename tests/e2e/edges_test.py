import json
import math
import subprocess
import unittest
from pathlib import Path

import beam_cases
from harness import VENV_PYTHON, ProgramTest, slow

AS_JSON = """
import json, sys, obplib
from google.protobuf.json_format import MessageToDict
print(json.dumps([MessageToDict(x.get_pb()) for x in obplib.read_obp(sys.argv[1])]))
"""


class EdgesTest(ProgramTest):
    def test_build_up_finds_the_cuboids_lines_and_the_grid_confirms_them(self) -> None:
        flags = [*beam_cases.electron_flags(self.folder), "--method", "count"]
        result = self.job("build-up", *flags, "--lateral-mm-s", "20,70", "--cell-mm", 0.075)
        self.assertEqual(result["warnings"], [])
        lines = result["build_up_lines"]
        self.assertAlmostEqual(lines, 6, delta=1)
        self.assertEqual(result["offsets_mm"], [0] * lines + [0.1] * (10 - lines))
        self.assertLess(max(result["objective_ratio"], result["summary"]["grid"]["objective_ratio"]), 0.1)
        slow, fast = (one["build_up_lines"] for one in result["summary"]["sweep"])
        self.assertTrue(slow > lines > fast)
        kinds = [row["kind"] for row in self.table("out/path.csv")]
        self.assertEqual(kinds[: lines + 1], ["buildup"] * lines + ["hatch"])

    @slow
    def test_leading_edges_melt_as_deep_as_the_inside(self) -> None:
        flags = [*beam_cases.electron_flags(self.folder, 1192, 7950), "--contours", "0"]
        for name, stl in beam_cases.shapes().items():
            result = self.job("plan", self.write("shape.stl", stl), "--edges", "build-up", *flags)
            depths = result["layers"][0]["edges"]["depths"]
            shares = {d["strategy"]: d["edge_mm"] / d["inside_mm"] for d in depths}
            self.assertAlmostEqual(shares["build-up"], 1, delta=0.12, msg=name)
            self.assertLess(max(shares["cross-snake"], shares["return-time"]), 0.7, name)
            self.assertIn("The format cli cannot hold pauses", " ".join(result["warnings"]))

    def check_obp(self, path: Path, rows: list[dict[str, str]]) -> None:
        """Plays the file as obplib reads it, and expects every mark on time."""
        read = subprocess.run([VENV_PYTHON, "-c", AS_JSON, path], capture_output=True, text=True)
        self.assertEqual(read.stderr, "")
        clock_s, marks = 0.0, []
        for packet in json.loads(read.stdout):
            (item,) = packet.values()
            if "points" in item:
                self.assertNotIn("beamPower", item["params"])
                clock_s += sum(int(point["t"]) for point in item["points"]) / 1e9
                continue
            ends = [item.get(k, 0) / 1000 for k in ("x0", "y0", "x1", "y1")]
            if "beamPower" in item["params"]:
                sigma_mm = item["params"]["spotSize"] / 1000 / math.sqrt(8 * math.log(2))
                marks.append([*ends, clock_s, item["params"]["beamPower"], sigma_mm])
            clock_s += math.dist(ends[:2], ends[2:]) * 1000 / int(item["speed"])
        self.assertEqual(len(marks), len(rows))
        names = "x0_mm y0_mm x1_mm y1_mm start_s power_w sigma_mm".split()
        for mark, row in zip(marks, rows):
            for value, name in zip(mark, names):
                self.assertAlmostEqual(value, float(row[name]), 6, name)

    def test_obp_files_keep_every_mark_and_its_time(self) -> None:
        flags = [*beam_cases.electron_flags(self.folder), "--format", "obp,csv", "--build-up", "3"]
        ring = self.write("ring.stl", beam_cases.shapes()["round annulus"])
        result = self.job("plan", ring, *flags, "--layer-mm", 0.025, "--hatch-mm", 0.3)
        heights, contours, cramped = sorted(result["warnings"], key=lambda text: ("passes" in text, text))
        self.assertEqual(heights, "The format obp cannot hold the layers' heights.")
        self.assertEqual(contours, "The format obp cannot hold which lines are contours.")
        self.assertIn("got as many passes as fit", cramped)
        for layer in (1, 2):
            rows = [row for row in self.table("out/path.csv") if row["layer"] == str(layer)]
            self.assertEqual({row["kind"] for row in rows}, {"buildup", "hatch", "contour"})
            self.check_obp(self.folder / f"out/plan-{layer:05}.obp", rows)
        self.job("plan", self.block(8, 8, 0.05), "--format", "obp,csv", out="one")
        self.check_obp(self.folder / "one/plan.obp", self.table("one/path.csv"))

    def test_bad_input_is_refused_with_the_reason(self) -> None:
        plan = ["plan", self.block(5, 5, 0.05), "--edges"]
        self.refuses("melts nothing", "build-up", "--power-w", 1)
        self.refuses("melts nothing", *plan, "build-up", "--power-w", 1)
        self.refuses("--line-mm", "build-up", "--line-mm", 0)
        self.refuses("--lateral-mm-s", "build-up", "--lateral-mm-s", "10,-1")
        self.refuses("use the pattern lines", *plan, "return-time", "--pattern", "chessboard")
        self.refuses("needs the edges build-up", *plan, "none", "--build-up", 2)
        self.refuses("one or the other", *plan, "build-up", "--tune", "best")


if __name__ == "__main__":
    unittest.main()
