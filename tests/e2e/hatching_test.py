import itertools
import math
import unittest
from collections import defaultdict

from harness import EXAMPLES, ProgramTest, boxes_stl
from packages import cli

Row = dict[str, str]

POST, ROOF = ((0, 0, 0), (6, 12, 0.2)), ((0, 0, 0.2), (14, 12, 0.5))
SKINS = ["--downskin-power-w", 90, "--downskin-speed-mm-s", 1500, "--upskin-power-w", 230]
CONTOURS = ["--contour-power-w", 120, "--contour-speed-mm-s", 600]
SEAMS = ["--overlap-mm", 0.1, "--min-vector-mm", 0.3]


def ends(row: Row) -> list[float]:
    return [float(row[name]) for name in ("x0_mm", "y0_mm", "x1_mm", "y1_mm")]


def length(row: Row) -> float:
    return math.dist(ends(row)[:2], ends(row)[2:])


def beam(row: Row) -> tuple[float, int]:
    return float(row["power_w"]), round(length(row) / float(row["duration_s"]))


def layers_with(kind: str, rows: list[Row]) -> list[int]:
    return sorted({int(row["layer"]) for row in rows if row["kind"] == kind})


def sequence(rows: list[Row], layer: int) -> list[str]:
    kinds = (row["kind"] for row in rows if int(row["layer"]) == layer)
    return [kind for kind, _ in itertools.groupby(kinds)]


def starts(rows: list[Row]) -> set[tuple[float, ...]]:
    first: dict[str, tuple[float, ...]] = {}
    for row in rows:
        if row["kind"] == "contour":
            first.setdefault(row["layer"], tuple(ends(row)[:2]))
    return set(first.values())


class HatchingTest(ProgramTest):
    def setUp(self) -> None:
        super().setUp()
        self.roof = self.write("roof.stl", boxes_stl(POST, ROOF))

    def rows(self, *arguments: object) -> list[Row]:
        self.result = self.job("plan", *arguments, "--format", "csv")
        return self.table("out/path.csv")

    def test_each_kind_has_its_beam_and_its_place_in_the_layer(self) -> None:
        rows = self.rows(self.roof, *SKINS, *CONTOURS)
        self.assertEqual(
            {(row["kind"], *beam(row)) for row in rows},
            {("hatch", 200, 1200), ("downskin", 90, 1500)}
            | {("upskin", 230, 1200), ("contour", 120, 600)},
        )
        self.assertEqual(layers_with("downskin", rows), [5, 6])
        self.assertEqual(layers_with("upskin", rows), [9, 10])
        self.assertEqual(sequence(rows, 5), ["hatch", "downskin", "contour"])
        for kind in ("downskin", "upskin"):
            summary = self.result["summary"][kind]
            self.assertEqual(summary["layers"], 2)
            marked = sum(length(row) for row in rows if row["kind"] == kind)
            self.assertAlmostEqual(summary["mark_length_mm"], marked, 6)
        self.assertIn("Downskin: 90 W at 1500 mm/s", self.files("out")["report.html"].decode())

    def test_an_overhangs_contour_has_the_downskins_beam_or_its_own(self) -> None:
        cases: list[tuple[list[object], dict[bool, int]]] = [
            ([], {False: 200, True: 90}),
            ([*CONTOURS, "--downskin-contour-power-w", 70], {False: 120, True: 70}),
        ]
        for flags, powers in cases:
            rows = self.rows(self.roof, *SKINS, *flags, "--layers", 5)
            contour = [row for row in rows if row["kind"] == "contour"]
            for row, after in zip(contour, contour[1:] + contour[:1]):
                self.assertEqual(ends(row)[2:], ends(after)[:2])
                self.assertEqual(beam(row)[0], powers[sum(ends(row)[::2]) / 2 > 6])

    def test_a_part_bears_an_overhang_and_a_support_does_not(self) -> None:
        prop = self.write("prop.stl", boxes_stl(((6, 0, 0), (14, 12, 0.2))))
        rows = self.rows(self.roof, "--part", prop, *SKINS)
        self.assertEqual(layers_with("downskin", rows), [])
        self.assertEqual(layers_with("upskin", rows), [9, 10])
        rows = self.rows(self.roof, "--support", prop, *SKINS)
        self.assertEqual(layers_with("downskin", rows), [5, 6])
        self.assertEqual(sequence(rows, 4), ["hatch", "contour", "support"])

    def test_a_file_of_contours_gets_the_skins_of_its_mesh(self) -> None:
        lines = ["$$HEADERSTART", "$$ASCII", "$$UNITS/1", "$$HEADEREND", "$$GEOMETRYSTART"]
        for layer in range(1, 11):
            x = 6 if layer <= 4 else 14
            lines += [f"$$LAYER/{layer * 0.05:.2f}", f"$$POLYLINE/1,1,5,0,0,{x},0,{x},12,0,12,0,0"]
        file = self.write("roof.cli", "\n".join([*lines, "$$GEOMETRYEND", ""]))
        flags = [*SKINS, *SEAMS, "--order", "sequential"]
        self.assertEqual(self.rows(file, *flags), self.rows(self.roof, *flags))

    def test_a_part_with_thicker_slices_has_the_skins_of_its_own(self) -> None:
        commands = []
        for layer in range(1, 19):
            commands += [f"LAYER/{0.03 * layer:.2f}", "POLYLINE/1,1,5,0,0,2,0,2,2,0,2,0,0"]
            right = 12 if layer <= 6 else 15
            commands += [f"POLYLINE/2,1,5,10,0,{right},0,{right},2,10,2,10,0"] * (layer % 2 == 0)
        part = self.write("mixed.cli", cli(*commands))
        rows = self.rows(part, *SKINS)
        thin, thick = ([row for row in rows if (ends(row)[0] > 5) == side] for side in (False, True))
        self.assertEqual([layers_with(kind, thin) for kind in ("downskin", "upskin")], [[], [17, 18]])
        self.assertEqual([layers_with(kind, thick) for kind in ("downskin", "upskin")], [[8, 10], [16, 18]])
        self.assertEqual(self.rows(part, *SKINS, "--layers", 10), [row for row in rows if row["layer"] == "10"])

    def test_an_overhang_that_gets_no_gentler_beam_is_named(self) -> None:
        steps = self.write("steps.stl", boxes_stl(*(((0, 0, 0.05 * i), (3 + 0.08 * i, 3, 0.05 * i + 0.05)) for i in range(4))))
        self.rows(steps, "--downskin-power-w", 90, *CONTOURS)
        self.assertIn("Nothing got the downskin's beam", self.result["warnings"][-1])
        rows = self.rows(steps, "--downskin-power-w", 90, *CONTOURS, "--downskin-contour-power-w", 80)
        self.assertIn("80", {row["power_w"] for row in rows})
        self.assertNotIn("Nothing got", str(self.result["warnings"]))

    def test_the_bytes_depend_on_neither_threads_nor_the_range(self) -> None:
        flags = [EXAMPLES / "bracket.stl", "--spec", EXAMPLES / "shop.json"]
        whole = self.rows(*flags, "--layers", "136:160", "--threads", 2)
        some = self.rows(*flags, "--layers", "142:144", "--threads", 1)
        self.assertEqual(layers_with("downskin", some), [142, 143, 144])
        self.assertEqual(some, [row for row in whole if 142 <= int(row["layer"]) <= 144])

    def test_the_example_has_no_short_vector_and_no_warning(self) -> None:
        flags = ["--spec", EXAMPLES / "shop.json", "--order", "sequential"]
        rows = self.rows(EXAMPLES / "bracket.stl", *flags)
        self.assertEqual(self.result["warnings"], [])
        self.assertEqual(self.result["summary"]["short_vectors"], 0)
        self.assertGreaterEqual(min(length(r) for r in rows if r["kind"] != "contour"), 0.3)
        self.assertEqual(layers_with("upskin", rows), [59, 60, 279, 280, 319, 320])
        self.assertEqual(layers_with("downskin", rows), list(range(142, 223)))

    def test_every_pattern_and_order_moves_the_same_vectors_within_the_cap(self) -> None:
        for pattern in ("chessboard", "stripes", "lines"):
            flags = [*SKINS, *CONTOURS, *SEAMS, "--contours-first", "--pattern", pattern]
            flags += ["--layers", "4:6", "--upskin-layers", 5, "--max-added-percent", 1]
            marks = []
            for order in ("sequential", "lhi", "smartscan", "best"):
                rows = self.rows(self.roof, *flags, "--order", order)
                marks.append(sorted((r["layer"], r["kind"], ends(r), beam(r)) for r in rows))
                self.assertEqual(marks[-1], marks[0])
                self.assertEqual(sequence(rows, 6), ["contour", "downskin", "upskin"])
                for layer in self.result["layers"]:
                    most_s = 1.01 * layer["sequential"]["time_s"] + 1e-9
                    self.assertLessEqual(layer["planned"]["time_s"], most_s)

    def test_the_gas_rule_holds_across_a_skins_border(self) -> None:
        flags = ["--layers", 5, "--rotate-deg", 0, "--island-mm", 2, "--gas-flow-deg", 0]
        xs: dict[str, list[float]] = defaultdict(list)
        for row in self.rows(self.roof, *SKINS, *flags):
            if row["kind"] != "contour":
                xs[row["feature"]] += ends(row)[::2]
        centres = [(min(x) + max(x)) / 2 for x in xs.values()]
        for i, centre in enumerate(centres):
            self.assertLessEqual(max(centres[i:]), centre + 2 + 1e-5)

    def test_the_neighbour_rule_holds_across_a_skins_border(self) -> None:
        flags = ["--layers", 5, "--pattern", "lines", "--angle-deg", 90, "--rotate-deg", 0]
        flags += ["--order", "sequential", "--min-neighbour-s", 0.05]
        rows = self.rows(self.roof, *SKINS, *flags)
        lines = sorted((ends(r)[0], float(r["start_s"])) for r in rows if r["kind"] != "contour")
        for (_, one_s), (_, next_s) in itertools.pairwise(lines):
            self.assertGreaterEqual(abs(next_s - one_s), 0.05 - 1e-9)

    def test_contour_flags_move_the_start_unless_it_is_fixed(self) -> None:
        block = self.block(6, 4, 0.4)
        cases: list[tuple[int, list[object]]] = [
            (1, []),
            (8, ["--contour-start", "moving"]),
            (8, ["--contours-first"]),
            (8, ["--contour-power-w", 100]),
            (1, ["--contours-first", "--contour-start", "fixed"]),
        ]
        for count, flags in cases:
            self.assertEqual(len(starts(self.rows(block, *flags))), count, flags)

    def test_vectors_that_cannot_be_long_enough_are_named(self) -> None:
        rows = self.rows(self.block(0.4, 0.4, 0.1), "--min-vector-mm", 1)
        hatches = [row for row in rows if row["kind"] == "hatch"]
        self.assertEqual(self.result["summary"]["short_vectors"], len(hatches))
        self.assertRegex(str(self.result["warnings"]), "min_vector_mm remain on 2 layers")

    def test_tuning_leaves_the_skins_their_beam(self) -> None:
        post, roof = ((0, 0, 0), (2, 0.6, 0.05)), ((0, 0, 0.05), (4, 0.6, 0.15))
        part = self.write("small.stl", boxes_stl(post, roof))
        rows = self.rows(part, *SKINS, "--upskin-layers", 1, "--rotate-deg", 0, "--tune", "line")
        self.assertIn("tuning", self.result["layers"][1])
        self.assertEqual(
            {(row["kind"], *beam(row)) for row in rows if "skin" in row["kind"]},
            {("downskin", 90, 1500), ("upskin", 230, 1200)},
        )

    def test_edges_keep_the_shortest_vector_and_refuse_other_beams(self) -> None:
        edges = [self.roof, "--edges", "return-time"]
        rows = self.rows(*edges, *SEAMS, "--contour-start", "moving", "--layers", "2:3")
        self.assertGreaterEqual(min(length(r) for r in rows if r["kind"] == "hatch"), 0.3)
        self.assertEqual(len(starts(rows)), 2)
        self.refuses("cannot give a downskin or an upskin", "plan", *edges, *SKINS)
        self.refuses("scans the contours last", "plan", *edges, "--contours-first")
        self.refuses("extra passes are as short", "plan", self.roof, "--build-up", 2, *SEAMS)

    def test_options_that_cannot_work_are_refused_or_named(self) -> None:
        self.refuses("at most half of --island-mm", "plan", self.roof, "--overlap-mm", 3)
        self.refuses("needs a downskin or an upskin", "plan", self.roof, "--skin-angle-deg", 30)
        self.rows(self.roof, *SKINS, "--downskin-layers", 0, "--contours", 0, *CONTOURS)
        self.assertNotIn("downskin", self.result["summary"])
        self.assertIn("settings for contours have no effect", str(self.result["warnings"]))
        again = self.job("plan", "out/path.csv", *SKINS, out="again")
        self.assertIn("is only re-ordered", str(again["warnings"]))


if __name__ == "__main__":
    unittest.main()
