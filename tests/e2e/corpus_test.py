import json
import re
import unittest
from typing import Any

from harness import CORPUS, ProgramTest


@unittest.skipUnless(CORPUS, "MELTPATH_CORPUS is not set")
class CorpusTest(ProgramTest):
    def test_every_mesh_plans_at_its_bottom_middle_and_top(self) -> None:
        assert CORPUS
        meshes = sorted((CORPUS / "stl").glob("*.stl"))
        self.assertTrue(meshes)
        for mesh in meshes:
            box = json.loads(self.meltpath("inspect", mesh, "--json").stdout)["bounds_mm"]
            layers = round((box[5] - box[2]) / 0.05)
            for first in (1, layers // 2, max(1, layers - 3)):
                with self.subTest(mesh=mesh.name, first=first):
                    result = self.job("plan", mesh, "--layers", f"{first}:{first + 2}")
                    self.assertGreater(result["summary"]["mark_length_mm"], 0)
                    self.assertLessEqual(result["summary"]["nonuniformity_ratio"], 1)

    def test_every_file_matches_its_measurements(self) -> None:
        assert CORPUS
        rows = [line.split(" | ") for line in (CORPUS / "SOURCES.md").read_text().splitlines() if " | " in line]
        rows = [row for row in rows if len(row) == 8 and (CORPUS / row[0][2:]).is_file()]
        self.assertGreater(len(rows), 25)
        for name, measured in ((row[0][2:], row[6]) for row in rows):
            with self.subTest(name):
                if "toolpathlayer" in measured:
                    self.assertIn("3MF toolpaths", self.meltpath("inspect", CORPUS / name, status=2).stderr)
                else:
                    self.compare(json.loads(self.meltpath("inspect", CORPUS / name, "--json").stdout), measured)

    def compare(self, facts: Any, measured: str) -> None:
        def numbers(pattern: str) -> list[float]:
            return [float(text) for text in re.findall(pattern, measured)]

        mm = 25.4 if "unit inch" in measured else 1
        if "triangles" in measured:
            self.assertEqual(facts["triangles"], numbers(r"(\d+) triangles")[0])
            if measured.endswith("; watertight"):
                self.assertTrue(facts["watertight"])
                self.assertAlmostEqual(facts["volume_mm3"] / numbers(r"volume ([\d.]+)")[0], 1, delta=1e-4)
        elif "powered" in measured:
            self.assertEqual([facts["hatches"], facts["spots"]], numbers(r"(\d+) powered"))
            self.assertAlmostEqual(facts["mark_length_mm"], numbers(r"powered lines, ([\d.]+)")[0], delta=0.01)
        elif "packets" in measured:
            self.assertAlmostEqual(facts["mark_length_mm"], numbers(r"length ([\d.]+)")[0], delta=0.01)
            self.assertAlmostEqual(facts["time_s"], numbers(r"time ([\d.]+)")[0], delta=1e-4)
        else:
            self.assertEqual(facts["layers"], numbers(r"(\d+) (?:layers|work planes)")[0])
            self.assertEqual(facts["hatches"], sum(numbers(r"(\d+) hatches")))
            self.assertAlmostEqual(facts["mark_length_mm"], sum(numbers(r", ([\d.]+) mm")), delta=0.02)
        # The others' bounds count places where the beam is off.
        for axis, letter in enumerate("" if "powered" in measured or "packets" in measured else "xyz"):
            ends = [mm * float(end) for pair in re.findall(rf"\b{letter} (-?[\d.]+?)\.\.(-?[\d.]+)", measured) for end in pair]
            for found, end in zip(facts["bounds_mm"][axis::3], (min(ends), max(ends)) if ends else ()):
                self.assertAlmostEqual(found, end, delta=1e-3 * mm)

    def test_the_hatched_cli_is_reordered_with_the_same_vectors(self) -> None:
        assert CORPUS
        given = CORPUS / "cli/lgpl/frustum_hatches_ascii.cli"
        self.assertLess(self.job("plan", given, "--search-moves", 100)["summary"]["nonuniformity_ratio"], 0.8)
        found = []
        for file in (given, "out/plan.cli"):
            self.meltpath("convert", file, "rows.csv")
            keys = ("z_mm", "x0_mm", "y0_mm", "x1_mm", "y1_mm")
            found.append(sorted((row["kind"], *(float(row[key]) for key in keys)) for row in self.table("rows.csv")))
        self.assertTrue(found[0] == found[1])

    def test_every_path_melts(self) -> None:
        assert CORPUS
        for path in sorted((CORPUS / "path").iterdir()):
            with self.subTest(path.name):
                melt = self.job("simulate", path, "--cell-mm", 0.1)["summary"]["melt"]
                self.assertGreater(melt["max_depth_mm"], 0.03)


if __name__ == "__main__":
    unittest.main()
