import collections
import itertools
import json
import unittest
from typing import Any

from harness import ProgramTest, boxes_stl
from packages import box_mesh, cli, mesh, model, three_mf

Rows = list[dict[str, str]]
THIN = ["--plate-mm", 0.3, "--format", "csv,cli"]


def vectors(rows: Rows) -> Any:
    keys = ("layer", "z_mm", "kind", "x0_mm", "y0_mm", "x1_mm", "y1_mm", "duration_s", "power_w", "sigma_mm")
    return collections.Counter(tuple(row[key] for key in keys) for row in rows)


def features(rows: Rows) -> list[Rows]:
    return [list(own) for _, own in itertools.groupby(rows, lambda row: (row["layer"], row["feature"]))]


def records(text: str) -> list[tuple[str, str, dict[str, str], list[str]]]:
    """Each record of a CLI file, with its part and the settings that hold for it."""
    found = []
    settings: dict[str, str] = {}
    for line in text.splitlines():
        name, _, values = line.partition("/")
        if name in ("$$HATCHES", "$$POLYLINE"):
            found.append((name, values.split(",")[0], dict(settings), values.split(",")[2:]))
        elif name in ("$$LAYER", "$$POWER", "$$SPEED", "$$FOCUS", "$$PARAM"):
            settings[name] = values
    return found


class ReorderTest(ProgramTest):
    def test_a_plan_without_feature_numbers_gets_the_gain_of_the_mesh(self) -> None:
        part = self.write("l.stl", boxes_stl(((0, 0, 0), (24, 9, 0.15)), ((0, 9, 0), (9, 21, 0.15))))
        for pattern in ("chessboard", "stripes", "lines"):
            with self.subTest(pattern):
                flags = [*THIN, "--pattern", pattern, "--island-mm", 3, "--hatch-mm", 0.2, "--search-moves", 100]
                direct = self.job("plan", part, *flags, out="direct")["summary"]
                self.job("plan", part, *flags, "--order", "sequential", out="given")
                lines = (line.split(",") for line in (self.folder / "given/path.csv").read_text().splitlines())
                self.write("bare.csv", "\n".join(",".join(line[:2] + line[3:]) for line in lines))
                summary = self.job("plan", "bare.csv", *THIN, "--search-moves", 100)["summary"]
                self.assertEqual(vectors(self.table("out/path.csv")), vectors(self.table("given/path.csv")))
                self.assertEqual(summary["reordered"]["vectors"], direct["vectors"])
                self.assertTrue(summary["reordered"]["verified"])
                self.assertAlmostEqual(summary["features"] / direct["features"], 1, delta=0.05)
                self.assertGreater(1 - summary["nonuniformity_ratio"], 0.95 * (1 - direct["nonuniformity_ratio"]))

    def test_a_record_may_start_with_a_hatch_of_no_length(self) -> None:
        header = "$$HEADERSTART\n$$ASCII\n$$UNITS/1\n$$HEADEREND\n$$GEOMETRYSTART\n$$LAYER/0.05\n"
        hatches = "$$HATCHES/1,1,0,0,5,0\n$$HATCHES/2,2,10,0,10,0,10,0.1,15,0.1\n"
        summary = self.job("plan", self.write("a.cli", header + hatches + "$$GEOMETRYEND\n"))["summary"]
        self.assertEqual((summary["features"], summary["vectors"], summary["mark_length_mm"]), (2, 3, 10))
        self.assertTrue(summary["reordered"]["verified"])

    def test_parts_parameters_and_the_sequence_of_kinds_stay(self) -> None:
        def fill(part: int, x: int) -> str:
            lines = (f"{x + 12 * (i % 2)},{i / 4:g},{x + 12 * (1 - i % 2)},{i / 4:g}" for i in range(1, 40))
            return f"HATCHES/{part},39," + ",".join(lines)

        layer = ["POWER/150", "SPEED/700", "FOCUS/1", "POLYLINE/1,1,5,0,0,12,0,12,10,0,10,0,0"]
        layer += ["POWER/280", "SPEED/1300", "PARAM/laser_index,int,2", fill(1, 0), fill(2, 15)]
        layer += ["POWER/90", fill(2, 30), "POLYLINE/3,2,2,50,0,50,9", "PARAM/laser_index,int,1"]
        labels = '$$LABEL/1,"a"\n$$LABEL/2,"b"\n$$LABEL/3,"b.support"\n'
        given = cli("LAYER/0.03", *layer, "LAYER/0.06", "LAYER/0.09", *layer, header=labels)
        result = self.job("plan", self.write("in.cli", given), "--format", "cli,ovf")
        self.assertLess(result["summary"]["nonuniformity_ratio"], 0.95)
        self.assertEqual((result["spec"]["layer_mm"], result["summary"]["parts"]), (0.03, ["a", "b", "b.support"]))
        written = (self.folder / "out/plan.cli").read_text()
        self.assertIn(labels, written)

        def passes(text: str) -> Any:
            runs = itertools.groupby(records(text), lambda record: (record[0], record[2]))
            return [(key, sorted((r[1], r[3][i : i + 4]) for r in run for i in range(0, len(r[3]), 4))) for key, run in runs]

        self.assertEqual(passes(written), passes(given))
        self.assertEqual(json.loads(self.meltpath("inspect", "out/plan.ovf", "--json").stdout)["hatches"], 234)
        self.job("plan", "in.cli", "--format", "cli,ovf", "--threads", 1, out="again")
        self.assertEqual(self.files("out"), self.files("again"))
        self.refuses("only re-orders", "plan", "in.cli", "--tune", "best")
        self.refuses("planned alone", "plan", "in.cli", "--support", self.block(1, 1, 1))

    def test_the_material_below_comes_from_the_earlier_layers(self) -> None:
        def rise(wide: int) -> float:
            below = boxes_stl(((0, 0, 0), (wide, 8, 1)), ((0, 0, 1), (16, 8, 1.1)))
            self.job("plan", self.write("a.stl", below), "--order", "sequential", "--layer-mm", 0.1, "--contours", 0, out="in")
            result = self.job("plan", "in/plan.cli", "--layers", 11)
            self.assertAlmostEqual(result["layers"][0]["area_mm2"], 128, delta=4)
            return float(result["summary"]["sequential"]["mean_k"]) - 300

        self.assertGreater(rise(3), 2 * rise(16))

    def test_a_plate_has_labelled_parts_and_scans_supports_last(self) -> None:
        sheet = mesh([(0, 20, 0), (9, 20, 0), (9, 20, 1), (0, 20, 1)], [(0, 1, 2), (0, 2, 3)])
        objects = f'<object id="1" name="a">{box_mesh((0, 0, 0), (9, 9, 1))}</object>'
        objects += f'<object id="2" name="fin" type="support">{sheet}</object>'
        plate = self.write("a.3mf", three_mf(model(objects, '<item objectid="1"/><item objectid="2"/>')))
        other = self.write("b.stl", boxes_stl(((12, 0, 0), (21, 9, 1))))
        prop = self.write("prop.stl", boxes_stl(((18, 0, 0), (25, 9, 1))))
        flags = ["--part", other, "--support", prop, "--support-power-w", 90, "--layers", 3, "--format", "cli,csv"]
        summary = self.job("plan", plate, *flags)["summary"]
        self.assertEqual(summary["parts"], ["a", "fin.support", "b.stl", "prop.stl.support"])
        rows = self.table("out/path.csv")
        self.assertEqual([kind for kind, _ in itertools.groupby(row["kind"] for row in rows)], ["hatch", "contour", "support"])
        self.assertEqual({row["power_w"] for row in rows if row["kind"] == "support"}, {"90"})
        extents = {"1": (0, 9), "2": (0, 9), "3": (12, 21), "4": (21, 25)}
        written = records((self.folder / "out/plan.cli").read_text())
        self.assertEqual(written[-1][1], "2")
        for name, part, _, values in written:
            for x in values[name == "$$POLYLINE" :: 2]:
                self.assertTrue(extents[part][0] - 1e-3 <= float(x) <= extents[part][1] + 1e-3, (part, x))

    def test_scanning_advances_against_the_gas(self) -> None:
        flags = [*THIN, "--island-mm", 3, "--layers", 1, "--contours", 0]
        self.job("plan", self.block(24, 18, 1), *flags, "--order", "sequential", out="in")
        for source in ("block.stl", "in/plan.cli"):
            summary = self.job("plan", source, *flags, "--gas-flow-deg", 0, "--gas-window-mm", 6)["summary"]
            spans = [[float(row[key]) for row in own for key in ("x0_mm", "x1_mm")] for own in features(self.table("out/path.csv"))]
            centres = [(min(xs) + max(xs)) / 2 for xs in spans]
            self.assertEqual(len(centres), 48)
            for place, x in enumerate(centres):
                self.assertLessEqual(max(centres[place:]) - x, 6.001)
            self.assertLess(summary["nonuniformity_ratio"], 1)

    def test_times_between_neighbouring_tracks_keep_to_their_bounds(self) -> None:
        flags = [self.block(12, 10, 1), *THIN, "--pattern", "lines", "--layers", 1, "--contours", 0]

        def gaps(*more: object) -> tuple[float, float, Any]:
            result = self.job("plan", *flags, *more)
            starts = [float(row["start_s"]) for row in sorted(self.table("out/path.csv"), key=lambda row: float(row["y0_mm"]))]
            times = [abs(b - a) for a, b in zip(starts, starts[1:])]
            return min(times), max(times), result

        self.assertGreater(gaps()[1], 0.3)
        least, most, result = gaps("--min-neighbour-s", 0.03, "--max-neighbour-s", 0.15)
        self.assertTrue(0.03 - 1e-9 <= least and most <= 0.15, (least, most))
        self.assertLess(result["summary"]["nonuniformity_ratio"], 0.8)
        least, _, result = gaps("--min-neighbour-s", 5)
        self.assertGreaterEqual(least, 5 - 1e-9)
        remedy = "The melt depends on them, and these formats keep them: csv, ovf, obp, obf, 3dthesis, additivefoam."
        self.assertIn("The format cli cannot hold pauses. " + remedy, result["warnings"])
        self.refuses("--max-neighbour-s is 0.005, but", "plan", *flags, "--max-neighbour-s", 0.005)

    def test_shards_of_a_reordering_merge_to_the_same_files(self) -> None:
        self.job("plan", self.block(30, 30, 1.5), "--order", "sequential", "--hatch-mm", 0.5, out="in")
        flags: list[Any] = ["plan", "in/plan.cli", "--order", "smartscan", "--format", "cli,ovf"]
        self.job(*flags, out="whole")
        for shard in ("0/2", "1/2"):
            self.meltpath(*flags, "--store", "store", "--shard", shard)
        self.job(*flags, "--store", "store", "--merge")
        self.assertEqual(self.files("out"), self.files("whole"))


if __name__ == "__main__":
    unittest.main()
