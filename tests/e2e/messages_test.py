"""The command line spells options as flags, and results keep the fields."""

import json
import unittest

from harness import ProgramTest

TRACK = "layer,z_mm,kind,x0_mm,y0_mm,x1_mm,y1_mm,start_s,duration_s,power_w,sigma_mm\n1,0.05,hatch,0,0,1,0,0,0.001,200,0.03\n"


class MessagesTest(ProgramTest):
    def test_a_warning_has_the_flag_at_the_terminal_and_the_field_in_the_result(self) -> None:
        path = self.write("path.csv", TRACK)
        done = self.meltpath("simulate", path, "--power-w", 90, "--out", "out", "--data", "data")
        self.assertIn("warning: --power-w is 90, but has no effect", done.stderr)
        self.assertIn("power_w is 90", json.loads((self.folder / "out/result.json").read_text())["warnings"][0])
        (job,) = json.loads(self.meltpath("jobs", "list", "--json", "--data", "data").stdout)
        self.assertIn("--power-w is 90", self.meltpath("jobs", "watch", job["id"], "--data", "data").stderr)

    def test_errors_have_flags_but_keep_what_is_the_users_own(self) -> None:
        part = self.block(5, 5, 1)
        self.refuses("error: --island-mm is 0.01; use at least --hatch-mm,", "plan", part, "--island-mm", 0.01)
        self.refuses("the start of --layers is 30", "plan", part, "--layers", "30:40")
        self.refuses("error: --process is required", "route", part)
        self.refuses("my hatch_mm test: the file is empty", "plan", self.write("my hatch_mm test", ""))
        self.refuses('error: --order is "hatch_mm"', "plan", part, "--order", "hatch_mm")
        self.refuses("a.json: hatch_mm is 0", "plan", part, "--spec", self.write("a.json", '{"hatch_mm": 0}'))
        self.refuses("line 2: power_w", "simulate", self.write("a.csv", TRACK.replace("200", "-1")))
        self.refuses("lacks column power_w; it", "simulate", self.write("b.csv", TRACK.replace("power_w", "p")))


if __name__ == "__main__":
    unittest.main()
