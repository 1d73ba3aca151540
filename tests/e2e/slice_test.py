import json
import math
import signal
import unittest
from typing import Any
from xml.etree import ElementTree

from harness import ProgramTest, boxes_stl, eventually, slow

ARM = [[0, 0], [9, 0], [9, 18], [27, 18], [27, 27], [0, 27]]
QUICK = ["--parts", 2, "--trials", 40, "--iterations", 8]


class SliceTest(ProgramTest):
    def outline(self, points: object, **more: object) -> str:
        return self.write("shape.json", json.dumps({"outline_mm": points, **more}))

    @slow
    def test_an_arm_is_built_sideways_on_any_number_of_threads(self) -> None:
        flags = [*QUICK, "--layer-mm", 2, "--cell-mm", 1]
        summary = self.job("slice", self.outline(ARM), *flags)["summary"]
        self.assertLess(summary["objective_ratio"], 0.1)
        self.assertLess(summary["sliced"]["max_displacement_mm"], summary["flat"]["max_displacement_mm"])
        cells = self.table("out/cells.csv")
        self.assertEqual(len({(row["x_mm"], row["y_mm"]) for row in cells}), 405)
        self.assertEqual({int(row["step"]) for row in cells}, set(range(1, summary["sliced"]["layers"] + 1)))
        piece = ElementTree.parse(self.folder / "out/layers.vtu").find(".//Piece")
        self.assertEqual(piece.get("NumberOfCells") if piece is not None else None, "405")
        self.job("slice", "shape.json", *flags, "--threads", 1, out="again")
        self.assertEqual(self.files("out"), self.files("again"))

    @slow
    def test_the_table_brings_each_layer_under_the_torch(self) -> None:
        solid = self.write("a.stl", boxes_stl(((5, 0, 2), (11, 9, 14)), ((5, 0, 8), (23, 9, 14))))
        summary = self.job("slice", solid, *QUICK, "--cell-mm", 1.5)["summary"]
        self.assertEqual(summary["model"], "solid")
        cells = self.table("out/cells.csv")
        step = beads = 0
        for line in (self.folder / "out/layers.gcode").read_text().splitlines():
            step += line.startswith("; Layer")
            if not line.startswith("G1"):
                continue
            x, y, z, tilt, turn = (float(word[1:]) for word in line.split()[1:6])
            a, c = -math.radians(tilt), -math.radians(turn)
            y, z = y * math.cos(a) - z * math.sin(a), y * math.sin(a) + z * math.cos(a)
            at = (14 + x * math.cos(c) - y * math.sin(c), 4.5 + x * math.sin(c) + y * math.cos(c), 2 + z)
            own = [[float(row[f"{axis}_mm"]) for axis in "xyz"] for row in cells if int(row["step"]) == step]
            self.assertLess(min(math.dist(at, cell) for cell in own), 5)
            beads += 1
        self.assertGreaterEqual(beads, summary["sliced"]["layers"])

    def test_a_thin_mesh_is_its_outline(self) -> None:
        wall = self.write("a.stl", boxes_stl(((4, 0, 0), (6, 9, 18)), ((4, 0, 18), (6, 27, 27))))
        self.job("slice", wall, *QUICK, out="mesh")
        self.job("slice", self.outline(ARM), *QUICK)
        self.assertEqual(self.table("mesh/cells.csv"), self.table("out/cells.csv"))

    def test_ctrl_c_leaves_the_best_so_far(self) -> None:
        long = ["slice", self.outline(ARM), "--iterations", "100000", "--trials", "10", "--data", "data"]
        process, log = self.spawn("meltpath", *long)
        eventually(lambda: list(self.folder.glob("data/**/checkpoint.bin")))
        process.send_signal(signal.SIGINT)
        self.assertEqual(process.wait(), 1)
        self.assertIn("best result so far", log.read_text())
        self.assertEqual(json.loads(self.files("out")["result.json"])["summary"]["ending"], "cancelled")
        job = json.loads(self.meltpath("jobs", "list", "--json", "--data", "data").stdout)[0]
        self.assertEqual(job["state"], "JOB_STATE_CANCELLED")
        self.meltpath("jobs", "fetch", job["id"], "--data", "data", "--out", "again", status=1)
        self.assertEqual(self.files("out"), self.files("again"))

    @slow
    def test_a_stopped_run_goes_on_from_its_checkpoint_to_the_same_result(self) -> None:
        flags: list[Any] = ["slice", self.outline(ARM), "--parts", "2", "--trials", "40", "--iterations", "100"]
        again = [*flags, "--data", "data", "--request-id", "once"]
        process, _ = self.spawn("meltpath", *again)
        eventually(lambda: list(self.folder.glob("data/**/checkpoint.bin")))
        process.terminate()
        self.assertEqual(process.wait(), 1)
        self.assertEqual(self.job(*again), self.job(*flags, out="whole"))

    def test_bad_input_says_what_would_work(self) -> None:
        self.refuses("the outline crosses itself", "slice", self.outline([[0, 0], [9, 9], [9, 0], [0, 9]]))
        self.refuses("hole 1 lies outside", "slice", self.outline(ARM, holes_mm=[[[20, 1], [22, 1], [22, 5]]]))
        self.refuses("use a --cell-mm of at most 1", "slice", self.outline(ARM), "--layer-mm", 1, "--cell-mm", 2)
        self.refuses("use a --cell-mm of 0.041 or more", "slice", "shape.json", "--cell-mm", 0.01)
        self.refuses("parts is 9", "slice", "shape.json", "--parts", 9)
        apart = self.write("a.stl", boxes_stl(((0, 0, 0), (9, 9, 9)), ((0, 0, 12), (9, 9, 20))))
        self.refuses("piece at (0.5, 0.5, 12.5) does not reach the plate", "slice", apart)


if __name__ == "__main__":
    unittest.main()
