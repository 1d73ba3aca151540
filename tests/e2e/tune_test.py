import json
import math
import unittest

import beam_cases
from harness import ProgramTest


class TuneTest(ProgramTest):
    def setUp(self) -> None:
        super().setUp()
        self.flags = beam_cases.greedy_flags(self.folder)
        self.snake = self.write("snake.csv", beam_cases.snake(3))

    def test_the_simulator_confirms_a_tuned_path_on_any_number_of_threads(self) -> None:
        summary = self.job("tune", self.snake, *self.flags)["summary"]
        self.assertLess(summary["after"]["objective_m_k2"], summary["before"]["objective_m_k2"] / 40)
        self.assertEqual(len(self.table("out/path.csv")), 30)
        self.job("tune", self.snake, *self.flags, "--threads", 1, out="again")
        self.assertEqual(self.files("out"), self.files("again"))

        places = {(2.6, 0.3, 0.05): 1800, (2.6, 0.2, 0): 2800}
        end_s = summary["after"]["time_s"]
        rows = [f"{x},{y},{z},{end_s * i / 3000}" for x, y, z in places for i in range(3000)]
        probes = self.write("at.csv", "\n".join(["x_mm,y_mm,depth_mm,t_s", *rows]))
        self.job("simulate", "out/path.csv", *self.flags, "--probes", probes, out="sim")
        found = [float(row["temperature_k"]) for row in self.table("sim/probes.csv")]
        for i, wanted_k in enumerate(places.values()):
            self.assertAlmostEqual(max(found[3000 * i : 3000 * (i + 1)]), wanted_k, delta=40)

    def test_its_spec_repeats_the_job(self) -> None:
        first = self.job("tune", self.snake, *self.flags, "--method", "line", "--melt-k", 1850)
        spec = self.write("spec.json", json.dumps(first["spec"]))
        self.assertEqual(self.job("tune", self.snake, "--spec", spec, out="again"), first)

    def test_a_target_out_of_reach_gives_the_best_found_and_a_warning(self) -> None:
        bounds = ["--min-sigma-mm", 0.22, "--min-speed-mm-s", 700, "--method", "segment"]
        done = self.meltpath("tune", self.snake, *self.flags, *bounds)
        self.assertRegex(done.stderr, r"at \([\d.]+, [\d.]+\) mm, the peak is \d+ K too low")
        self.assertEqual({row["sigma_mm"] for row in self.table("out/path.csv")[2:8]}, {"0.22"})

    def test_plan_tunes_every_layer_and_says_what_a_format_loses(self) -> None:
        flags = ["--tune", "segment", "--pattern", "lines", "--order", "sequential"]
        flags += ["--hatch-mm", "0.2", "--rotate-deg", "0", "--format", "cli,csv", *self.flags]
        result = self.job("plan", self.block(3, 1, 0.1), "--power-w", 100, *flags)
        self.assertIn("The format cli cannot hold spot sizes", " ".join(result["warnings"]))
        slow = self.job("tune", "out/path.csv", *self.flags, "--max-speed-mm-s", 900, out="slow")
        self.assertIn("keep settings outside the bounds", " ".join(slow["warnings"]))
        for layer in result["layers"]:
            before, after = (layer["tuning"][k]["objective_m_k2"] for k in ("before", "after"))
            self.assertLess(after, before / 4)
        rows = self.table("out/path.csv")
        self.assertEqual({row["layer"] for row in rows}, {"1", "2"})
        self.assertEqual({row["sigma_mm"] for row in rows if row["kind"] == "contour"}, {"0.03"})
        lines = (self.folder / "out/plan.cli").read_text().split()
        speeds = [float(line.split("/")[1]) for line in lines if line.startswith("$$SPEED")]
        for row in rows:
            x0, y0, x1, y1 = (float(row[f"{k}_mm"]) for k in ("x0", "y0", "x1", "y1"))
            speed = math.hypot(x1 - x0, y1 - y0) / float(row["duration_s"])
            self.assertLess(min(abs(speed / s - 1) for s in speeds), 1e-3)

    def test_bad_input_is_refused_with_the_reason(self) -> None:
        tune = ["tune", self.snake, *self.flags]
        self.refuses("above --max-speed-mm-s", *tune, "--min-speed-mm-s", 9, "--max-speed-mm-s", 8)
        self.refuses("melts nothing", *tune, "--min-sigma-mm", 0.9, "--min-speed-mm-s", 2000)
        self.refuses("below --melt-k", *tune, "--surface-k", 1500)
        self.refuses("above --initial-k", *tune, "--melt-k", 900)
        self.refuses("needs the other bound", *tune, "--max-power-w", 200)
        self.refuses("--segment-mm", *tune, "--segment-mm", "nan")
        self.refuses("nothing to tune", *tune, "--end-mm", 3)
        self.refuses("snake.csv", *tune, "--layers", "4:5")


if __name__ == "__main__":
    unittest.main()
