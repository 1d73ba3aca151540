import json
import math
import unittest
from typing import Any

from harness import CORPUS, ProgramTest


def tower(sides: int, rings: int) -> tuple[list[tuple[float, ...]], list[tuple[int, int]]]:
    nodes: list[tuple[float, ...]] = []
    edges = []
    for ring in range(rings):
        for side in range(sides):
            angle = math.pi * (2 * side + ring) / sides
            node, beside = len(nodes), ring * sides + (side + 1) % sides
            nodes.append((round(15 * math.cos(angle) + 4 * ring, 3), round(15 * math.sin(angle), 3), 12.0 * ring))
            edges += [(node, beside), (node, node - sides), (node, beside - sides)][: 3 if ring else 1]
    return nodes, edges


class RouteTest(ProgramTest):
    def setUp(self) -> None:
        super().setUp()
        self.nodes, self.edges = tower(6, 4)
        self.write("nodes.txt", "".join("{} {} {}\n".format(*node) for node in self.nodes))
        self.write("edges.txt", "".join(f"{a} {b}\n{b} {a}\n" for a, b in self.edges))
        self.graph = ["route", "nodes.txt", "--edge-list", "edges.txt", "--process"]

    def test_a_wireframe_is_the_same_from_every_kind_of_file(self) -> None:
        summary = self.job(*self.graph, "wireframe")["summary"]
        self.assertEqual((summary["prints"], summary["wireframe"]["collisions"]), (60, 0))
        obj = [f"v {x} {y} {z}" for x, y, z in self.nodes] + [f"l {a + 1} {b + 1}" for a, b in self.edges]
        frame = {
            "node_list": [{"point": dict(zip("XYZ", p)), "is_grounded": p[2] == 0} for p in self.nodes],
            "element_list": [{"end_node_ids": edge} for edge in self.edges],
        }
        sheet = "Nodes of the tower\r\nZ;X;Y\r\n\r\n" + "".join(f"{z};{x};{y}\r\n" for x, y, z in self.nodes)
        for arguments in (
            [self.write("a.obj", "\n".join(obj))],
            [self.write("a.json", json.dumps(frame))],
            [self.write("a.csv", sheet.replace(".", ",").encode("utf-16")), "--edge-list", "edges.txt"],
        ):
            self.job("route", *arguments, "--process", "wireframe", out="other")
            self.assertEqual(self.table("other/route.csv"), self.table("out/route.csv"))

    def test_the_gcode_prints_the_rows_of_the_table_with_their_axes(self) -> None:
        self.job(*self.graph, "wireframe")
        prints = [row for row in self.table("out/route.csv") if row["kind"] == "print"]
        at: list[float] = []
        for line in (self.folder / "out/route.gcode").read_text().splitlines():
            if line[:2] not in ("G0", "G1"):
                continue
            words = [float(word[1:]) for word in line.split()[1:]]
            if line[1] == "1":
                row = prints.pop(0)
                wanted = [*self.nodes[int(row["to"])], *(float(row[n]) for n in ("nx", "ny", "nz"))]
                self.assertLess(math.dist(words[:6], wanted), 1e-3)
                self.assertLess(math.dist(at, [*self.nodes[int(row["from"])], *wanted[3:]]), 1e-3)
            at = words[:6]
        self.assertEqual(prints, [])

    def test_a_route_scores_as_it_did_and_a_broken_one_gives_no_files(self) -> None:
        for process in ("wireframe", "fibre"):
            found = self.job(*self.graph, process, out=process)["summary"]
            scored = self.job(*self.graph, process, "--score", f"{process}/route.csv")["summary"]
            self.assertEqual(scored["faults"], [])
            self.assertEqual(scored["print_mm"], found["print_mm"])
        path = self.write("path.txt", "Path: [0, 1, 2]")
        broken = self.job(*self.graph, "fibre", "--score", path, out="broken")
        self.assertIn("misses the edges", broken["summary"]["faults"][0])
        self.assertEqual(set(self.files("broken")), {"result.json", "report.html"})

    def test_dqn_keeps_its_priors_in_the_store_and_repeats_without_them(self) -> None:
        dqn = [*self.graph, "fibre", "--method", "dqn", "--rings", 2, "--data", "data"]
        loaded = [self.job(*dqn, out=out)["summary"]["effort"]["priors_loaded"] for out in "ab"]
        self.assertEqual(loaded, [0, 10])
        self.job(*dqn, "--priors", "none", out="c")
        self.assertEqual(self.table("c/route.csv"), self.table("a/route.csv"))
        (stored,) = self.folder.glob("data/**/priors/default/fibre-2.pb")
        stored.write_bytes(stored.read_bytes()[:999])
        self.assertIn("is damaged", self.meltpath(*dqn, status=1).stderr)

    def test_a_layer_of_a_part_gives_a_cooler_scan_file(self) -> None:
        result = self.job("route", self.block(5, 3, 1), "--process", "metal", "--layer", 3)
        route, zigzag, chessboard = (score["hot_area_mm2"] for score in result["summary"]["metal"])
        self.assertLess(route, min(zigzag, chessboard))
        self.assertLessEqual(result["summary"]["travels"], 15)
        for name in ("route.cli", "path.csv"):
            facts = json.loads(self.meltpath("inspect", f"out/{name}", "--json").stdout)
            self.assertAlmostEqual(facts["mark_length_mm"], 150)
            self.assertEqual(facts["bounds_mm"][2], 0.15)
        again = self.job("route", "out/nodes.txt", "--process", "metal", "--method", "brute-force", out="b")
        self.assertEqual(again["summary"]["nodes"], 1500)

    def test_bad_input_is_named(self) -> None:
        def refuses(cause: str, edges: str, process: str, *more: object) -> None:
            self.write("edges.txt", edges)
            self.refuses(cause, *self.graph, process, *more)

        refuses("edges.txt: line 2: there is no node 24", "0 1\n1 24\n", "fibre")
        refuses("edges.txt: line 1: node 3 is joined to itself", "3 3\n", "fibre")
        refuses("piece of 2 nodes that has node 8 is not joined", "0 1\n1 2\n8 9\n", "fibre")
        refuses("no ground: its lowest node, 8, is at z = 12", "8 9\n", "wireframe")
        refuses("has node 8 is not joined to the ground", "0 1\n8 9\n", "wireframe")
        refuses("--max-jumps has no use with the process fibre", "0 1\n", "fibre", "--max-jumps", 3)
        self.refuses("a node list needs its edges", "route", "nodes.txt", "--process", "fibre")
        self.refuses("process is required", "route", "nodes.txt")
        self.refuses("node 1 is off the level raster", "route", "nodes.txt", "--process", "metal")


@unittest.skipUnless(CORPUS, "MELTPATH_CORPUS is not set")
class PublishedTest(ProgramTest):
    def summaries(self, model: str, process: str) -> list[Any]:
        """Of the authors' path, and of ours."""
        assert CORPUS
        nodes, edges, path = (CORPUS / f"graph/{kind}{model}.txt" for kind in ("Node", "Edge", "Published"))
        job = ["route", nodes, "--process", process, *(["--edge-list", edges] if edges.exists() else [])]
        return [self.job(*job, *more)["summary"] for more in (("--score", path), ("--seed", 0))]

    def test_fibre(self) -> None:
        for model, figures, shortest_mm in (("Bearing", (8, 222, 250), 6871), ("Gear", (41, 328, 570), 16252)):
            theirs, ours = self.summaries(f"{model}_CCF", "fibre")
            counts = tuple(theirs["fibre"][key] for key in ("sharp_turns", "moderate_turns", "doubled_edges"))
            self.assertEqual(counts, figures)
            self.assertAlmostEqual(ours["fibre"]["shortest_walk_mm"], shortest_mm, delta=0.6)
            self.assertLessEqual(ours["fibre"]["sharp_turns"], figures[0] / 2)
            self.assertLess(ours["print_mm"], 1.12 * shortest_mm)

    def test_wireframe(self) -> None:
        theirs, ours = (summary["wireframe"] for summary in self.summaries("Femur_wireframe", "wireframe"))
        self.assertEqual((round(theirs["peak_sag_mm"], 5), theirs["peak_step"]), (0.002, 430))
        self.assertAlmostEqual(ours["final_sag_mm"], 0.0015, delta=5e-6)
        self.assertLess(ours["peak_sag_mm"], 0.95 * theirs["peak_sag_mm"])


if __name__ == "__main__":
    unittest.main()
