"""STL, OBJ and PLY meshes, and formats that are not read."""

import gzip
import struct
import unittest

from packages import archive
from reading import FAULTS, Content, ReadingTest

# A prism of 2 mm on a U of 52 mm², whose caps no fan covers.
OUTLINE = [(0, 0), (10, 0), (10, 10), (8, 10), (8, 2), (2, 2), (2, 10), (0, 10)]
CORNERS = [(x, y, z) for z in (0, 2) for x, y in OUTLINE]
FACES = [[*range(7, -1, -1)], [*range(8, 16)], *([i, (i + 1) % 8, (i + 1) % 8 + 8, i + 8] for i in range(8))]


def obj(name: str, faces: list[list[int]] = FACES, x_mm: float = 0) -> str:
    vertices = "".join(f"v {x + x_mm} {y} {z} 0.5 0.5 0.5\n" for x, y, z in CORNERS)
    corners = (" ".join(f"{i - len(CORNERS)}//1" for i in face) for face in faces)
    return f"o {name}\n{vertices}vn 0 0 1\n" + "".join(f"f {face}\n" for face in corners)


def ply(order: str | None, line_end: str = "\n") -> bytes:
    """With faces before vertices, and much that is of no use. `order` is as for struct."""
    encoding = {None: "ascii", "<": "binary_little_endian", ">": "binary_big_endian"}[order]
    header = f"""ply
format {encoding} 1.0
comment a model
element face {len(FACES)}
property list uint8 int16 vertex_index
property list uchar float texcoord
element vertex {len(CORNERS)}
property uchar red
property double z
property short y
property float32 x
element material 1
property int shine
end_header
""".replace("\n", line_end)
    rows = [(f"B{len(face)}hB2f", [len(face), *face, 2, 0.5, 0.5]) for face in FACES]
    rows += [("Bdhf", [10, z, y - 5, x]) for x, y, z in CORNERS] + [("i", [1])]
    if order is None:
        return (header + "".join(" ".join(map(str, values)) + line_end for _, values in rows)).encode()
    return header.encode() + b"".join(struct.pack(order + form, *values) for form, values in rows)


class StlTest(ReadingTest):
    def test_odd_writers_are_read_with_a_warning(self) -> None:
        counted = (FAULTS / "count-zero.stl").read_bytes()
        text = (FAULTS / "end-loop.stl").read_text()
        cases: tuple[tuple[str, Content], ...] = (
            ('"end loop"', text),
            ('"end facet"', text.replace("end loop", "endloop").replace("endf", "end f").replace("ends", "end s")),
            ("declares 0 triangles", counted),
            ("declares 4294967295", counted[:80] + b"\xff" * 4 + counted[84:]),
            ("attribute bytes", FAULTS / "attribute-bytes.stl"),
            ('its unit as "in"', b"box UNITS=in".ljust(80) + b"\x0c\0\0\0" + counted[84:]),
        )
        for warning, content in cases:
            with self.subTest(warning):
                facts = self.facts(content)
                self.assertAlmostEqual(facts["volume_mm3"], 200)
                self.warns(warning, facts)
        self.unreadable("big-endian", counted[:80] + b"\0\0\0\x0c" + counted[84:])
        self.unreadable("more than three vertices", text.replace("end loop", "vertex 1 1 0 endloop"))


class ObjAndPlyTest(ReadingTest):
    def test_the_known_faults(self) -> None:
        for name, form in (("part.obj", "obj"), ("part.ply", "ply-binary")):
            facts = self.facts(FAULTS / name)
            self.assertEqual((facts["format"], facts["watertight"], facts["warnings"]), (form, True, []))
            self.assertAlmostEqual(facts["volume_mm3"], 200)

    def test_faces_need_not_be_convex(self) -> None:
        forms: list[Content] = [obj("u"), obj("u").encode("utf-16"), b"\xef\xbb\xbf" + ply(None, "\r")]
        for content in forms + [ply(order, end) for order in (None, "<", ">") for end in ("\n", "\r\n")]:
            facts = self.facts(content)
            self.assertEqual((facts["triangles"], facts["watertight"], facts["warnings"]), (28, True, []))
            self.assertAlmostEqual(facts["volume_mm3"], 104)
        self.assertEqual(facts["bounds_mm"], [0, -5, 0, 10, 5, 2])

    def test_objects_are_parts_if_each_is_a_solid(self) -> None:
        self.assertEqual(self.facts(obj("left") + obj("right one", x_mm=20))["parts"], ["left", "right one"])
        patches = self.facts(obj("caps", FACES[:2]) + obj("walls", FACES[2:]) + "l 1 2\n")
        self.assertEqual((round(patches["volume_mm3"], 9), patches["watertight"]), (104, True))
        self.warns("read as one part", patches)
        self.warns("Lines and curves", patches)
        self.warns('its unit as "centimeters"', self.facts("# This file uses centimeters as units\n" + obj("u")))

    def test_strips(self) -> None:
        header = "ply\nformat ascii 1.0\nelement vertex 4\n" + "".join(f"property float {axis}\n" for axis in "xyz")
        strips = "element tristrips 1\nproperty list int int vertex_indices\nend_header\n"
        facts = self.facts(f"{header}{strips}0 0 0\n6 0 0\n0 6 0\n0 0 6\n9 0 2 1 3 0 -1 0 3 2\n")
        self.assertEqual((facts["volume_mm3"], facts["watertight"], facts["warnings"]), (36, True, []))

    def test_bad_meshes_are_refused(self) -> None:
        text = ply(None).decode()
        self.unreadable("its lines are a graph", FAULTS / "curv.obj")
        self.unreadable("line 19: there is no vertex -17", obj("u").replace("f -9", "f -17", 1))
        self.unreadable("cut off", ply(">")[:-9])
        self.unreadable("cut off", text.replace("material 1", "material 2000000000"))
        self.unreadable("the limit is", text.replace("vertex 16", "vertex 2000000000"))
        self.unreadable("face 2: there is no vertex 15", text.replace("vertex 16", "vertex 15"))
        self.unreadable("more data follows", text.replace("material 1", "material 0"))
        self.unreadable("needs one property z", text.replace("double z", "double w"))
        self.unreadable("no faces", text.replace("element face", "element edge"))

    def test_every_command_takes_them(self) -> None:
        mesh, other = self.write("a.obj", obj("a")), self.write("b.ply", ply(">"))
        self.meltpath("convert", other, "b.stl")
        self.assertAlmostEqual(self.facts(self.folder / "b.stl")["volume_mm3"], 104)
        more = ["--part", self.write("c.obj", obj("c", x_mm=20)), "--support", self.write("d.obj", obj("d", x_mm=40))]
        self.job("plan", other, *more, "--layers", 1, "--order", "sequential")
        self.assertEqual(self.facts(self.folder / "out/plan.cli")["parts"], ["b.ply", "c", "d.support"])
        self.refuses("no order to learn", "train", mesh, "--island-mm", 50)
        for name in (mesh, other):
            routed = self.job("route", name, "--process", "metal", "--hatch-mm", 0.5)
            self.assertEqual(routed["summary"]["nodes"], 208)
            self.job("slice", name, "--layer-mm", 1, "--cell-mm", 1, "--parts", 1, "--iterations", 1)
            self.assertEqual(len(self.table("out/cells.csv")), 104)


class ForeignTest(ReadingTest):
    def test_a_format_that_is_not_read_is_named(self) -> None:
        noise = bytes(range(256))
        cases: dict[str, Content] = {
            "XML, like an America Makes (OASIS) scan file, which Meltpath does not read; export": FAULTS / "scan.xml",
            "an AMF mesh": '<?xml version="1.0"?>\n<amf unit="inch"><object/></amf>'.encode("utf-16"),
            "it is XML,": "<job><mode>x</mode></job>",
            "a STEP model": "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(('faceted solid'),'2;1');\n",
            "an IGES model": "A model".ljust(72) + "S      1\r\n",
            "an EOS SLI file": b"EOS 1993 SLI FILE".ljust(40) + noise,
            "G-code": "; absolute mode for x\nG21\nG1 X1 Y2\n",
            "(.obpj)": '{"OBP": [{"line": {"x0": 1}}]}',
            "a glTF model": '{"asset": {"version": "2.0"}, "meshes": [{"mode": 4, "x": 1}]}',
            "an OFF mesh": "OFF\n3 1 0\n0 0 0\n",
            "a PNG image": b"\x89PNG\r\n\x1a\n" + noise,
            "a PDF document": "%PDF-1.7\n",
            "an Excel spreadsheet": archive({"_rels/.rels": "<Relationships/>", "xl/workbook.xml": "<a/>"}),
            "a ZIP archive of XML files": archive({"1.xml": "<Layer/>", "2.xml": "<Layer/>"}),
            'holds "a.stl"': archive({"a.stl": "solid"}),
            "a 7-Zip archive": b"7z\xbc\xaf\x27\x1c" + noise,
            "gzipped": gzip.compress(b"solid a\n"),
        }
        for what, content in cases.items():
            self.unreadable(what, content)
        self.refuses("by its name, it is an SLM build file", "plan", self.write("job.SLM", noise))

    def test_it_is_named_wherever_it_is_given(self) -> None:
        step = self.write("a.dat", "ISO-10303-21;\nHEADER;\n")
        sheet = self.write("b.dat", archive({"xl/workbook.xml": "<a/>"}))
        nodes = self.write("nodes.txt", "0 0 0\n0 0 9\n")
        for what, name in (("a STEP model", step), ("an Excel spreadsheet", sheet)):
            for command in (
                ["plan", name],
                ["simulate", name],
                ["simulate", str(FAULTS / "path-mm-per-s.txt"), "--probes", name],
                ["slice", name],
                ["route", name, "--process", "fibre"],
                ["route", nodes, "--process", "fibre", "--edge-list", name],
            ):
                self.refuses(f"{name}: it is {what}", *command)


if __name__ == "__main__":
    unittest.main()
