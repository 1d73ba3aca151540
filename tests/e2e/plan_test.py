import hashlib
import json
import math
import signal
import unittest
from collections import defaultdict

from harness import EXAMPLES, ProgramTest, boxes_stl, eventually

ENDS = ("x0_mm", "y0_mm", "x1_mm", "y1_mm")


class PlanTest(ProgramTest):
    def test_the_example_plans_and_its_record_is_true(self) -> None:
        part = EXAMPLES / "bracket.stl"
        result = self.job("plan", part, "--spec", EXAMPLES / "spec.json")
        files = self.files("out")
        self.assertCountEqual(
            files, ["plan.cli", "path.csv", "report.html", "result.json"]
        )
        files[part.name] = part.read_bytes()
        for file in [result["input"], *result["outputs"]]:
            digest = hashlib.sha256(files[file["name"]]).hexdigest()
            self.assertEqual(file["sha256"], digest)
        summary = result["summary"]
        self.assertEqual(files["plan.cli"].count(b"$$LAYER/"), summary["layers"])
        self.assertEqual(files["path.csv"].count(b"\n") - 1, summary["vectors"])
        self.assertLess(summary["nonuniformity_ratio"], 1)
        for layer in result["layers"]:
            self.assertLessEqual(
                layer["planned"]["time_s"], 1.01 * layer["sequential"]["time_s"]
            )
        self.assertEqual(list(self.scratch.iterdir()), [])

    def test_orders_permute_features_and_best_never_loses(self) -> None:
        post, roof = ((0, 0, 0), (8, 17, 0.5)), ((0, 0, 0.5), (21, 17, 0.7))
        part = self.write("roof.stl", boxes_stl(post, roof))
        vectors, scores = {}, {}
        for order in ("sequential", "lhi", "smartscan", "best"):
            result = self.job("plan", part, "--order", order, "--format", "csv")
            scores[order] = [x["planned"]["nonuniformity_k"] for x in result["layers"]]
            features = defaultdict(list)
            for row in self.table("out/path.csv"):
                features[row["layer"], row["feature"]].append([row[x] for x in ENDS])
            vectors[order] = features
        for order in scores:
            self.assertEqual(vectors[order], vectors["sequential"])
            for best, other in zip(scores["best"], scores[order], strict=True):
                self.assertLessEqual(best, other)
        self.assertNotEqual(list(vectors["best"]), list(vectors["sequential"]))
        self.assertGreater(scores["sequential"][10], 2 * scores["sequential"][9])

    def test_rows_keep_the_speeds_and_add_up_to_the_reported_time(self) -> None:
        flags = ["--speed-mm-s", 800, "--jump-mm-s", 2000, "--format", "csv"]
        result = self.job("plan", self.block(12, 12, 0.05), *flags)
        now_s, at = 0.0, None
        for row in self.table("out/path.csv"):
            x0, y0, x1, y1 = (float(row[name]) for name in ENDS)
            now_s += math.dist(at or (x0, y0), (x0, y0)) / 2000
            self.assertAlmostEqual(float(row["start_s"]), now_s, 9)
            now_s += math.dist((x0, y0), (x1, y1)) / 800
            at = (x1, y1)
        self.assertAlmostEqual(result["summary"]["planned"]["time_s"], now_s, 9)

    def test_no_jump_takes_less_than_a_turn(self) -> None:
        part = self.block(9, 7, 0.05)
        plain = self.job("plan", part, "--format", "csv", out="plain")["summary"]
        for source in (part, "plain/path.csv"):
            summary = self.job("plan", source, "--format", "csv", "--turn-s", 0.0005, "--max-added-percent", 3)["summary"]
            rows = [{name: float(cell) for name, cell in row.items() if name != "kind"} for row in self.table("out/path.csv")]
            for last, row in zip(rows, rows[1:]):
                mm = math.dist((last["x1_mm"], last["y1_mm"]), (row["x0_mm"], row["y0_mm"]))
                gap_s = row["start_s"] - last["start_s"] - last["duration_s"]
                self.assertAlmostEqual(gap_s, max(mm / 5000, 0.0005) if mm else 0, 9)
            self.assertAlmostEqual(summary["planned"]["time_s"], rows[-1]["start_s"] + rows[-1]["duration_s"], 9)
            self.assertLessEqual(summary["added_time_percent"], 3)
            # The heat model sees the turns too: the same heat comes more slowly.
            self.assertLess(summary["sequential"]["mean_k"], plain["sequential"]["mean_k"])
        self.refuses("--turn-s would break", "plan", part, "--turn-s", 0.001, "--edges", "return-time")

    def test_turns_are_kept_or_named_where_all_jumps_are_alike(self) -> None:
        meander = ["--pattern", "lines", "--contours", 0, "--order", "sequential", "--turn-s", 0.0005]
        result = self.job("plan", self.block(8, 6, 0.05), *meander, "--format", "cli,ovf")
        (warning,) = result["warnings"]
        self.assertIn("The format cli cannot hold the scanner's delays, skywriting or turns.", warning)
        facts = json.loads(self.meltpath("inspect", "out/plan.ovf", "--json").stdout)
        self.assertAlmostEqual(result["summary"]["planned"]["time_s"], 60 * 8 / 1200 + 59 * 0.0005, 5)
        # In OVF a turn is a delay, on top of the jump.
        self.assertAlmostEqual(facts["time_s"], 60 * 8 / 1200 + 59 * (0.0005 + 0.1 / 5000), 5)

    def test_bytes_depend_on_neither_threads_nor_the_range(self) -> None:
        part = self.block(22, 18, 3)
        for threads in (1, 5):
            self.job("plan", part, "--threads", threads, out=f"out{threads}")
        self.assertEqual(self.files("out1"), self.files("out5"))
        self.job("plan", part, "--layers", "31:32")
        piece = self.files("out")["plan.cli"].split(b"$$GEOMETRY")[1]
        self.assertIn(piece.removeprefix(b"START"), self.files("out1")["plan.cli"])

    def test_the_recorded_spec_repeats_the_plan_and_flags_override_it(self) -> None:
        part = self.block(12, 12, 0.2)
        first = self.job(
            "plan", part, "--material", EXAMPLES / "material.json", "--seed", 4000000000
        )
        spec = self.write("spec.json", json.dumps(first["spec"]))
        self.assertEqual(self.job("plan", part, "--spec", spec, out="again"), first)
        other = self.job("plan", part, "--spec", spec, "--material", "316L")
        self.assertEqual(other["spec"]["material_properties"]["name"], "316L")
        self.assertEqual(other["spec"]["seed"], 4000000000)
        thinner = self.job("plan", part, "--spec", spec, "--layer-mm", 0.025)
        self.assertEqual(thinner["summary"]["layers"], 8)

    def test_a_floating_body_gets_a_warning(self) -> None:
        slabs = boxes_stl(((0, 0, 0), (6, 6, 0.1)), ((0, 0, 0.2), (6, 6, 0.3)))
        (warning,) = self.job("plan", self.write("slabs.stl", slabs))["warnings"]
        self.assertIn("Layer 5 has nothing under it", warning)

    def test_bad_input_is_refused_with_its_cause(self) -> None:
        part = self.block(10, 10, 1)
        text = (self.folder / part).read_text()
        for cause, content in {
            "bad.stl: the file is empty": "",
            "cut off": text[: len(text) // 2],
            "not an STL mesh": "<html></html>",
            "line 4": text.replace("vertex 0", "vertex nan", 1),
            "the limit is 2000": boxes_stl(((0, 0, 0), (5000, 1, 1))),
        }.items():
            self.refuses(cause, "plan", self.write("bad.stl", content))
        self.refuses("missing.stl", "plan", "missing.stl")
        self.refuses("Is a directory", "plan", "tmp")
        for cause, flags in {
            "--layer-mm is -1": ["--layer-mm=-1"],
            "--power-w": ["--power-w", "nan"],
            "--order is": ["--order", "random"],
            "--layers": ["--layers", "5:2"],
            "the part has 20 layers": ["--layers", "30:40"],
            "or a JSON file": ["--material", "gold"],
            "--detach needs": ["--detach"],
            "--threads": ["--threads", "-2"],
            "--colour": ["--colour"],
            "the limit is": ["--hatch-mm", "0.005", "--island-mm", "0.005"],
            "a.json: line 1": ["--spec", self.write("a.json", '{"hatch": 1}')],
            "b.json: hatch_mm": ["--spec", self.write("b.json", '{"hatch_mm": 0}')],
            "c.json: density": ["--material", self.write("c.json", "{}")],
        }.items():
            self.refuses(cause, "plan", part, *flags)

    def test_a_failed_job_leaves_earlier_results_alone(self) -> None:
        part = self.block(10, 10, 0.1)
        self.job("plan", part, "--format", "cli,csv")
        before = self.files("out")
        self.meltpath("plan", self.write("bad.stl", "solid"), status=2)
        self.assertEqual(self.files("out"), before)
        self.assertIn("path.csv was already there", self.meltpath("plan", part).stderr)

    def test_a_tiny_part_warns_of_its_units(self) -> None:
        part = self.block(1, 1, 0.1)
        self.assertIn("--units inch", self.meltpath("plan", part).stderr)
        result = self.job("plan", part, "--units", "inch", "--layers", "1")
        self.assertAlmostEqual(result["layers"][0]["area_mm2"], 25.4**2, 2)
        self.assertEqual(result["warnings"], [])

    def test_ctrl_c_cancels_and_leaves_nothing(self) -> None:
        process, log = self.spawn("meltpath", "plan", self.block(100, 100, 200))
        eventually(lambda: " left" in log.read_text())
        process.send_signal(signal.SIGINT)
        self.assertEqual(process.wait(), 1)
        self.assertIn("cancelled", log.read_text())
        self.assertFalse((self.folder / "out").exists())
        self.assertEqual(list(self.scratch.iterdir()), [])

    def test_inspect_describes_a_mesh(self) -> None:
        facts = json.loads(self.meltpath("inspect", self.block(6, 5, 2), "--json").stdout)
        self.assertEqual(
            facts,
            {
                "format": "stl-ascii",
                "bounds_mm": [0, 0, 0, 6, 5, 2],
                "triangles": 12,
                "volume_mm3": 60,
                "watertight": True,
                "warnings": [],
                "parts": [],
            },
        )


if __name__ == "__main__":
    unittest.main()
