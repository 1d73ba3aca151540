"""Node and edge lists, OBJ graphs, frames and published routes."""

import json
import unittest
from pathlib import Path
from typing import Any

from reading import FAULTS, ReadingTest

# Three struts from the ground to one joint.
TRIPOD_MM = 110.889
NODES = "0 0 0\n40 0 0\n20 30 0\n20 10 30\n"
VERTICES = "".join(f"v {line}\n" for line in NODES.splitlines())
EDGES = "0 3\n1 3\n2 3\n"


class GraphTest(ReadingTest):
    def arguments(self, graph: Path | str, edges: str | None = None) -> list[str]:
        listed = [] if edges is None else ["--edge-list", self.write("edges.txt", edges)]
        return ["route", self.file(graph), "--process", "wireframe", *listed]

    def tripod(self, graph: Path | str, edges: str | None = None) -> Any:
        """Checks that the graph is the tripod, and returns the result."""
        result = self.job(*self.arguments(graph, edges))
        self.assertAlmostEqual(result["summary"]["print_mm"], TRIPOD_MM, places=3)
        self.assertAlmostEqual(result["summary"]["wireframe"]["final_sag_mm"] / self.sag_mm, 1, places=3)
        return result

    def setUp(self) -> None:
        super().setUp()
        self.sag_mm = self.job(*self.arguments(NODES, EDGES))["summary"]["wireframe"]["final_sag_mm"]

    def test_lists_obey_their_headers(self) -> None:
        self.tripod(FAULTS / "nodes-first-row-note.txt", (FAULTS / "edges.txt").read_text())
        for nodes, edges in (
            ("Tripod of 2024-05-01 12:30\n4\n" + NODES, "3\n0 3 # first\n1 3\n2 3\n"),
            ("# z y x (cm)\n0 0 0\n0 0 4\n0 3 2\n3 1 2\n", "Edges from node to node\n" + EDGES),
            ("Coordinates in metres\n0 0 0\n.04 0 0\n.02 .03 0\n.02 .01 .03\n", "id,target,source\n9,3,0\n8,3,1\n7,3,2\n"),
            ("x_um,y_um,z_um,name\n0,0,0,left foot\n4e4,0,0,b\n2e4,3e4,0,\n2e4,1e4,3e4,top\n", EDGES),
        ):
            with self.subTest(nodes):
                self.assertEqual(self.tripod(nodes, edges)["warnings"], [])
        numbered = "id x y z\n7 20 10 30\n1 0 0 0\n2 40 0 0\n3 20 30 0\n"
        result = self.tripod(numbered, "from to radius\n1 7 2\n2 7 2\n3 7 2\n")
        self.warns("go by the nodes' ids", result)
        self.warns('edges.txt: The column "radius" is not read', result)
        self.warns('"z_world" is read as the z', self.tripod("z_world y_world x_world\n0 0 0\n0 0 40\n0 30 20\n30 10 20\n", EDGES))
        self.warns('"East" is read as the x', self.tripod("East North Up（cm）\n0 0 0\n4 0 0\n2 3 0\n2 1 3\n", EDGES))
        self.warns('such as "base"', self.tripod(NODES.replace("0 0 0", "0 0 0 base", 1), EDGES))

    def test_labels_that_might_number_the_nodes_are_named(self) -> None:
        labelled = "label x y z\n" + "".join(f"{i} {row}\n" for i, row in enumerate(NODES.splitlines()))
        self.warns('The column "label" is not read', self.tripod(labelled, EDGES))

    def test_a_doubtful_row_is_refused(self) -> None:
        self.refuses("put # before it", *self.arguments(NODES, "3D edges\n" + EDGES))
        for first in ("A 0 0 0", "0 0 O", "(0, 0, 0)", "0 0 0 m", "0 0", "0 0 0 1", "#REF!,0,0"):
            self.refuses("file.dat: line 1: ", *self.arguments(f"{first}\n{NODES}", EDGES))
        self.refuses("edges.txt: line 1: ", *self.arguments(NODES, "0-3\n1 3\n2 3\n"))
        self.refuses("lone number 5", *self.arguments("5\n" + NODES, EDGES))
        self.refuses("no column for the z", *self.arguments("id x y\n" + NODES, EDGES))
        self.refuses("two nodes have the id 1", *self.arguments("id x y z\n1 0 0 0\n1 0 0 9\n", EDGES))
        score = self.write("score.txt", "0 3\nPath: [1, 3, 2]")
        self.refuses("score.txt: line 1: numbers stand before", *self.arguments(NODES, EDGES), "--score", score)

    def test_obj_statements(self) -> None:
        for name in ("continuation", "curv"):
            self.assertEqual(self.tripod(FAULTS / f"{name}.obj")["warnings"], [])
        self.tripod("# C:\\work\\\nl 1 4\n" + VERTICES + "l -3/1 -1/1 \\\n\\\n 3/1\n")
        self.warns('"p" are not read', self.tripod(VERTICES + "l 1 4 2\nl 3 4\np 1\n"))
        curve = (FAULTS / "curv.obj").read_text()
        for cause, text in {
            "degree 3": curve.replace("deg 1", "deg 3"),
            "trimmed": curve.replace("curv 0 1", "curv 0 0.5"),
            "free-form": VERTICES + "surf 0 1 0 1 1 2 3 4\n",
            "calls another file": VERTICES + "call more.obj\n",
            "no keyword": VERTICES + "l 1 4\n2\n",
            "line 5: there is no vertex 9": VERTICES + "l 1 9\n",
        }.items():
            self.refuses(cause, *self.arguments(text))

    def test_nodes_in_one_place_are_one_joint(self) -> None:
        (warning,) = self.tripod(FAULTS / "unwelded.obj")["warnings"]
        self.assertIn("one joint", warning)
        self.tripod(NODES + "20.0002 10 30\n", "0 3\n1 4\n2 3\n")

    def test_frames(self) -> None:
        text = (FAULTS / "frame-grounded-1.0.json").read_text()
        self.assertEqual(self.tripod(text)["warnings"], [])
        self.tripod(text.replace('"is_grounded": 1.0', '"fixities": [1, 1, 1, 1, 1, 1]'))
        self.refuses("neither true nor false", *self.arguments(text.replace("1.0", '"yes"')))
        self.refuses('"X" is given twice', *self.arguments(text.replace('"X": 40', '"X": 40, "X": 4')))

        frame = json.loads(text)
        frame["node_list"].reverse()
        frame["node_list"][0]["fixities"] = [0, 0, 1, 0, 0, 0]
        for layer, strut in enumerate(frame["element_list"]):
            strut |= {"layer_id": layer, "radius": 2}
        frame |= {"node_num": 5, "base_frame_in_rob_base": {"Origin": {"X": 600, "Y": 0, "Z": 0}}}
        result = self.tripod(json.dumps(frame))
        for named in ("nodes' ids", "fixities", "layer_id", '"radius"', "node_num", "base_frame_in_rob_base"):
            self.warns(named, result)

    def test_an_outline_whose_holes_are_no_list_is_refused(self) -> None:
        outline = '{"outline_mm": [[0, 0], [9, 0], [9, 9]], "holes_mm": "[[[5, 1], [7, 1], [7, 3]]]"}'
        self.refuses("holes_mm must be a list", "slice", self.file(outline))


if __name__ == "__main__":
    unittest.main()
