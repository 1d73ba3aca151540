import collections
import json
import unittest
from typing import Any
from xml.etree import ElementTree

from harness import EXAMPLES, ProgramTest, boxes_stl

BOARD = ["--island-mm", 2.4, "--contours", 0, "--plate-mm", 0.38, "--format", "csv"]
COARSE = ["--plate-mm", 0.38, "--cell-mm", 0.8]


class StressTest(ProgramTest):
    def scores(self, *flags: object, out: str = "out") -> Any:
        return self.job("stress", *flags, out=out)["summary"]["orders"]

    def test_a_released_plate_is_in_balance_and_curls_towards_the_beam(self) -> None:
        self.job("plan", self.block(12, 9.6, 0.05), *BOARD, out="best")
        self.job("plan", "block.stl", *BOARD, "--order", "sequential", out="plain")
        flags = ["best/path.csv", "--compare", "plain/path.csv", *COARSE]
        own, plain, baseline = self.scores(*flags)
        self.assertEqual([own["name"], plain["name"], baseline["name"]], ["path.csv", "path.csv (2)", "sequential"])
        self.assertAlmostEqual(baseline["distortion_mm"] / plain["distortion_mm"], 1, delta=0.01)
        self.assertTrue(50 < own["mean_von_mises_mpa"] < own["max_von_mises_mpa"] <= 859.001)
        self.assertGreater(own["peak_k"], 1923)
        cells = self.table("out/stress.csv")
        for place, stress in (("x_mm", "sxx_mpa"), ("y_mm", "syy_mpa")):
            cuts = collections.defaultdict(list)
            for cell in cells:
                cuts[cell[place]].append(float(cell[stress]))
            for values in cuts.values():
                self.assertLess(abs(sum(values)), 0.02 * sum(abs(value) for value in values))
        self.assertGreater(float(cells[len(cells) // 2 + 9]["sxx_mpa"]), 0)
        arrays = ElementTree.parse(self.folder / "out/stress.vti").iter("DataArray")
        self.assertLessEqual({"von_mises_mpa", "height_mm"}, {array.get("Name") for array in arrays})
        self.assertIn("not calibrated", (self.folder / "out/report.html").read_text())
        self.scores(*flags, "--threads", 1, out="again")
        self.assertEqual(self.files("out"), self.files("again"))
        self.assertNotEqual(self.scores(*flags, "--fixture", "free")[0]["distortion_mm"], own["distortion_mm"])
        self.assertLess(self.scores("best/path.csv", *COARSE, "--material", "316l")[0]["max_von_mises_mpa"], 290.001)

    def test_the_stress_objective_distorts_a_plate_less_than_smartscan(self) -> None:
        self.job("plan", self.block(19.2, 19.2, 0.05), *BOARD, "--order", "smartscan", out="thermal")
        self.job("plan", "block.stl", *BOARD, "--objective", "stress", out="stress")
        own, other = self.scores("stress/path.csv", "--compare", "thermal/path.csv", "--baseline", "none", *COARSE)
        self.assertLess(own["distortion_mm"], 0.91 * other["distortion_mm"])

    def test_the_stress_objective_orders_every_layer_within_a_cap(self) -> None:
        part = self.write("a.stl", boxes_stl(((0, 0, 0), (9, 20, 0.2)), ((0, 0, 0.2), (20, 20, 0.4))))
        for layer in self.job("plan", part, "--objective", "stress", "--island-mm", 3)["layers"]:
            self.assertLess(layer["planned"]["deformation_um"], layer["sequential"]["deformation_um"])
        capped = self.job("plan", part, "--objective", "stress", "--island-mm", 3, "--max-added-percent", 1)
        self.assertTrue(0 < capped["summary"]["added_time_percent"] <= 1)
        self.refuses("objective is stress", "plan", part, "--objective", "stress", "--order", "lhi")

    def test_bad_input_is_refused_by_name(self) -> None:
        self.job("plan", self.block(5, 5, 0.05), *BOARD, out="in")
        stress = ["stress", "in/path.csv"]
        self.refuses('material "in625" has no mechanical data', *stress, "--material", "in625")
        self.refuses("has no mechanical data", *stress, "--material", EXAMPLES / "material.json")
        self.refuses("path.csv: the path leaves the plate at (", *stress, "--box-mm", "0,0,4,5")
        self.refuses("--cell-mm is 0.001", *stress, "--cell-mm", 0.001)
        self.refuses("layer 2 has no exposures", *stress, "--layer", 2)
        mechanics = {"temperatures_k": [300, 900], "modulus_gpa": [200, 150], "yield_mpa": [123, 100], "poisson": 0.3}
        material = json.loads((EXAMPLES / "material.json").read_text()) | {"mechanics": mechanics}
        self.refuses("expansion_per_k is missing", *stress, "--material", self.write("m.json", json.dumps(material)))
        mechanics["expansion_per_k"] = 1.5e-5
        own = self.scores(*stress[1:], *COARSE, "--fixture", "free", "--material", self.write("m.json", json.dumps(material)))[0]
        self.assertTrue(60 < own["max_von_mises_mpa"] <= 123.001)


if __name__ == "__main__":
    unittest.main()
