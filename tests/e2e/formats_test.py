import json
import math
import struct
import unittest
from typing import Any

from harness import ProgramTest, boxes_stl
from packages import archive, box_mesh, cli, model, three_mf

CUBE = f'<object id="1" name="cube">{box_mesh((-1, 0, 0), (0, 1, 1))}</object>'
PLACES = ("x0_mm", "y0_mm", "x1_mm", "y1_mm")
DIALECT = cli(
    "LAYER/0.05", "POWER/180", "SPEED/900", "FOCUS/-2", "PARAM/laser_index,int,2",
    "POLYLINE/7,1,4,0,0,4,0,0,3,0,0", "POWER/250.5", "HATCHES/7,2,0.5,0.5,3,0.5,2.5,1,0.5,1",
    "LAYER/0.1", "LAYER/0.15", "SPEED/1500", "POLYLINE/8,2,3,-5,0,-6,1,-6,2.125",
    header='$$LABEL/7,"bracket"\n$$LABEL/8,"bracket.support"\n$$DIMENSION/-6,0,0,4,3,0.15,\n',
)  # fmt: skip


class FormatsTest(ProgramTest):
    def facts(self, content: str | bytes) -> Any:
        # The name says nothing of the format.
        return json.loads(self.meltpath("inspect", self.write("file.dat", content), "--json").stdout)

    def unreadable(self, cause: str, content: str | bytes) -> None:
        with self.subTest(cause):
            message = self.meltpath("inspect", self.write("bad.dat", content), status=2).stderr
            self.assertIn("bad.dat: ", message)
            self.assertIn(cause, message)

    def rows(self, name: str) -> list[dict[str, str]]:
        self.meltpath("convert", name, "rows.csv")
        return self.table("rows.csv")

    def close(self, found: Any, expected: Any, tolerance: float = 1e-6) -> None:
        self.assertEqual(len(found), len(expected))
        for a, b in zip(found, expected):
            self.assertAlmostEqual(float(a), float(b), delta=tolerance * max(1, abs(float(b))))

    def test_3mf_units_apply_to_translations(self) -> None:
        moved = '<item objectid="1" transform="1 0 0 0 1 0 0 0 1 2 0 0"/>'
        for unit, mm in (("inch", 25.4), ("foot", 304.8), ("centimeter", 10)):
            self.close(self.facts(three_mf(model(CUBE, moved, unit)))["bounds_mm"], [mm, 0, 0, 2 * mm, mm, mm])

    def test_3mf_components_nest_mirror_and_come_from_other_parts(self) -> None:
        uses = '<component p:path="/3D/other.model" objectid="1" transform="-2 0 0 0 1 0 0 0 1 0 0 0"/>'
        main = model(
            f'<object id="5"><components>{uses}</components></object>',
            '<item objectid="5" transform="0 1 0 -1 0 0 0 0 1 10 0 0"/>',
        )
        facts = self.facts(three_mf(main, other=model(CUBE, "")))
        self.close([*facts["bounds_mm"], facts["volume_mm3"]], [9, 0, 0, 10, 2, 1, 2])
        self.assertEqual(facts["warnings"], [])

    def test_3mf_slices_are_planned_in_place_of_the_mesh(self) -> None:
        square = "".join(f'<s:vertex x="{x}" y="{y}"/>' for x, y in ((0, 0), (6, 0), (6, 4), (0, 4)))
        ring = "".join(f'<s:segment v2="{i}"/>' for i in (1, 2, 3, 0))
        outline = f'<s:vertices>{square}</s:vertices><s:polygon startv="0">{ring}</s:polygon>'
        stack = "".join(f'<s:slice ztop="{z}">{outline}</s:slice>' for z in (0.1, 0.2))
        sliced = CUBE.replace('name="cube"', 's:slicestackid="2"')
        file = self.write("a.3mf", three_mf(model(f'<s:slicestack id="2">{stack}</s:slicestack>{sliced}')))
        self.close([self.job("plan", file)["summary"]["volume_mm3"]], [4.8])

    def test_archives_past_a_limit_or_in_a_loop_are_refused(self) -> None:
        def holder(number: int, held: int, times: int) -> str:
            uses = times * f'<component objectid="{held}"/>'
            return f'<object id="{number}"><components>{uses}</components></object>'

        self.unreadable("hold themselves", three_mf(model(holder(1, 1, 1))))
        doubling = "".join(holder(n + 1, n, 4) for n in range(1, 20))
        self.unreadable("than the limit", three_mf(model(CUBE + doubling, '<item objectid="20"/>')))
        self.unreadable("there is no object 9", three_mf(model(CUBE, '<item objectid="9"/>')))
        self.unreadable("line 1", three_mf(model(CUBE.replace('v3="3"', 'v3="8"'))))
        self.unreadable("line 1", three_mf('<!DOCTYPE m [<!ENTITY a "b">]>' + model(CUBE)))
        self.unreadable("ZIP", three_mf(model(CUBE))[:-30])

    def test_ilt_members_with_unfamiliar_names_are_kept(self) -> None:
        table = "[Odd One.cli]\r\nLaserSpeed = 800 mm/s\r\nLaserPower = 120,5 watt\r\n"
        members: dict[str, str | bytes] = {
            "Odd One.cli": cli("LAYER/0.1", "HATCHES/1,1,0,0,8,0"),
            "modelsection_001_s1_vk.cli": cli("LAYER/0.05", "HATCHES/1,1,0,1,2,1", "LAYER/0.1"),
            "modelsection_param.txt": table,
        }
        self.assertIn("Odd One", str(self.facts(archive(members))["warnings"]))
        contour, hatch = self.rows("file.dat")
        self.assertEqual((contour["layer"], contour["kind"], hatch["layer"]), ("1", "contour", "2"))
        self.close([hatch["power_w"], hatch["duration_s"]], [120.5, 0.01])

    def test_short_cli_coordinates_have_a_sign_if_the_header_says_so(self) -> None:
        for corner, x in (("-5", -1), ("0", 654.36)):
            header = f"$$HEADERSTART\n$$BINARY\n$$UNITS/0.01\n$$DIMENSION/{corner},0,0,700,9,1,\n$$HEADEREND"
            records = struct.pack("<2H3H4h", 128, 5, 131, 1, 1, -100, 0, -100, 300)
            self.close(self.facts(header.encode() + records)["bounds_mm"], [x, 0, 0.05, x, 3, 0.05])

    def test_a_path_keeps_a_long_first_wait_and_a_powered_spot(self) -> None:
        path = "Mode X(m) Y(m) Z(m) Power(W) Param\n1 0.001 0 0 0 3600\n1 0.001 0 0 150 0.002\n0 0.003 0 0 200 0.5\n"
        self.write("path.txt", path)
        self.meltpath("convert", "path.txt", "again.txt", "--format", "3dthesis")
        for name in ("path.txt", "again.txt"):
            spot, line = self.rows(name)
            self.assertEqual(spot["kind"], "spot")
            self.close([spot[key] for key in ("x0_mm", "start_s", "duration_s", "power_w")], [1, 3600, 0.002, 150], 1e-9)
            self.close([line["start_s"], line["duration_s"], line["x1_mm"]], [3600.002, 0.004, 3], 1e-9)

    def test_round_trips_keep_geometry_and_what_each_format_holds(self) -> None:
        expected = self.rows(self.write("in.cli", DIALECT))
        beam = ("power_w", "duration_s")
        holds = {"cli": (*beam, "z_mm"), "cli-binary": ("z_mm",), "ovf": (*beam, "z_mm", "start_s")}
        holds |= dict.fromkeys(("3dthesis", "additivefoam"), (*beam, "start_s"))
        for name, columns in holds.items():
            with self.subTest(name):
                warnings = self.meltpath("convert", "in.cli", "out.x", "--format", name, "--recoat-s", 0).stderr
                self.assertEqual("powers and speeds" in warnings, name == "cli-binary")
                self.assertEqual("which laser" in warnings, name not in ("cli", "ovf"))
                found = self.rows("out.x")
                for column in (*PLACES, *columns):
                    self.close([row[column] for row in found], [row[column] for row in expected])
                if "z_mm" not in columns:
                    self.close([row["z_mm"] for row in found], [float(row["z_mm"]) - 0.15 for row in expected])
                else:
                    self.assertEqual([row["kind"] for row in found], [row["kind"] for row in expected])
                    facts = self.facts((self.folder / "out.x").read_bytes())
                    self.assertEqual((facts["layers"], facts["parts"]), (3, ["bracket", "bracket.support"]))
        self.assertIn("heights", self.meltpath("convert", "in.cli", "out.obp").stderr)
        found = self.rows("out-00001.obp") + self.rows("out-00003.obp")
        for column in (*PLACES, *beam, "start_s", "sigma_mm"):
            self.close([row[column] for row in found], [row[column] for row in expected])

    def test_convert_loses_nothing_when_it_fails(self) -> None:
        self.write("kept.ovf", "kept")
        self.assertIn("cut off", self.meltpath("convert", self.write("a.cli", DIALECT.removesuffix("$$GEOMETRYEND\n")), "kept.ovf", status=2).stderr)
        self.assertIn("it is the input", self.meltpath("convert", "a.cli", "./a.cli", status=2).stderr)
        self.assertIn("names no format", self.meltpath("convert", "a.cli", "a.sli", status=2).stderr)
        self.assertEqual({file.name for file in self.folder.iterdir()}, {"a.cli", "kept.ovf", "tmp"})
        self.assertEqual((self.folder / "kept.ovf").read_text(), "kept")

    def test_text_gives_the_same_however_it_was_saved(self) -> None:
        path = "Mode\tX(mm)\tY(mm)\tZ(mm)\tPmod\tVel\n1\t0.5\t0\t0\t0\t0.1\n0\t3.5\t0\t0\t1\t0.5\n"
        self.meltpath("convert", self.write("in.cli", DIALECT), "in.csv")
        bare = cli("LAYER/0.5", "POWER/250.5", "HATCHES/7,1,0.5,0.5,3,0.5")
        for text in (boxes_stl(((0, 0, 0), (7.5, 8, 9))), bare, path, (self.folder / "in.csv").read_text()):
            expected = self.facts(text)
            forms: dict[str, str | bytes] = {
                "mark": text.encode("utf-8-sig"),
                "UTF-16": text.replace("\n", "\r\n").encode("utf-16"),
                "big-endian": text.encode("utf-16-be"),
                "capitals": text.upper(),
                "small letters": text.lower(),
                "blank rows and a title": "Build of Monday\n" + text.replace("\n", "\r\n\r\n"),
                "decimal commas": text.replace(",", ";").replace("\t", ";").replace(".", ","),
            }
            for name, form in forms.items():
                with self.subTest(name, format=expected["format"]):
                    self.assertEqual(self.facts(form), expected)

    def test_a_long_utf16_file_is_decoded_across_its_pieces(self) -> None:
        text = cli("LAYER/1", *(f"HATCHES/1,1,0,{i / 100},1,{i / 100} // \U0001f525 //" for i in range(6000)))
        self.assertEqual(self.facts(text.replace("\n", "\r\n").encode("utf-16"))["mark_length_mm"], 6000)
        self.unreadable("line 6007", text.replace("$$GEOMETRYEND", "$$HATCHES/1,1,0").replace("\n", "\r\n").encode("utf-16"))

    def test_awkward_solids_get_their_right_areas(self) -> None:
        def facets(*triangles: Any) -> str:
            loops = ("".join("vertex {} {} {}\n".format(*p) for p in triangle) for triangle in triangles)
            return "solid\n" + "".join(f"facet normal 0 0 0\nouter loop\n{x}endloop\nendfacet\n" for x in loops) + "endsolid\n"

        def cone(ring: list[Any], tip: Any) -> list[Any]:
            return [(a, b, tip) for a, b in zip(ring, ring[1:] + ring[:1])]

        # The middle of layer 1 runs exactly through four vertices.
        waist = [(4, 0, 0.5), (0, 4, 0.5), (-4, 0, 0.5), (0, -4, 0.5)]
        low = [(0.5 * math.cos(i * math.pi / 32), 0.5 * math.sin(i * math.pi / 32), 0) for i in range(64)]
        high = [(x, y, 1) for x, y, _ in low]
        wall = [t for i in range(64) for t in ((low[i - 1], low[i], high[i]), (low[i - 1], high[i], high[i - 1]))]
        shapes = {
            "vertices in the plane": (facets(*cone(waist, (0, 0, 1)), *cone(waist[::-1], (0, 0, 0))), 32),
            "a shared edge": (boxes_stl(((0, 0, 0), (3, 3, 1)), ((3, 3, 0), (6, 6, 1))), 18),
            "a sliver": (boxes_stl(((0, 0, 0), (10, 0.08, 1))), 0.8),
            "a cylinder under an island": (facets(*wall, *cone(high, (0, 0, 1)), *cone(low[::-1], (0, 0, 0))), 0.7841),
        }
        for name, (stl, area) in shapes.items():
            with self.subTest(name):
                summary = self.job("plan", self.write("a.stl", stl), "--layer-mm", 1, "--island-mm", 3)["summary"]
                self.close([summary["volume_mm3"]], [area], 1e-3)
                self.assertAlmostEqual(0.1 * summary["mark_length_mm"] / area, 1, delta=0.26 if area < 1 else 0.03)
        self.unreadable("it has no triangles", "solid a\nendsolid a\n")

    def test_lines_alternate_and_cross_a_hole_in_their_direction(self) -> None:
        ring = cli("LAYER/1", "POLYLINE/1,1,5,0,0,9,0,9,9,0,9,0,0", "POLYLINE/1,0,5,3,3,3,6,6,6,6,3,3,3")
        flags = ["--pattern", "lines", "--order", "sequential", "--hatch-mm", 1, "--contours", 0, "--format", "csv"]
        self.job("plan", self.write("ring.cli", ring), *flags)
        expected = []
        for line in range(9):
            ends = [0, 3, 6, 9] if 3 <= line < 6 else [0, 9]
            ends = ends[:: -1 if line % 2 else 1]
            expected += [[a, line + 0.5, b, line + 0.5] for a, b in zip(ends[::2], ends[1::2])]
        self.assertEqual([[float(row[key]) for key in PLACES] for row in self.table("out/path.csv")], expected)

    def test_unknown_obp_fields_are_kept_or_named(self) -> None:
        def field(number: int, payload: bytes) -> bytes:
            return bytes([number << 3 | 2, len(payload)]) + payload

        def beam(extra: bytes) -> bytes:
            return field(1, struct.pack("<BfBf", 0x0D, 100, 0x15, 500) + extra)

        ends = struct.pack("<BdBdBdBd", 0x11, 0, 0x19, 0, 0x21, 1000, 0x29, 0) + b"\x30\xc0\x84\x3d"
        point = struct.pack("<BdBd", 0x09, 1000, 0x11, 0) + b"\x18\xe8\x07" + field(15, b"point")
        packets = [
            field(10, beam(field(15, b"beam")) + ends + field(15, b"line")),
            field(11, beam(b"") + field(2, point) + field(15, b"points")),
            field(10, beam(b"") + ends),
        ]
        given = b"".join(bytes([len(packet)]) + packet for packet in packets)
        self.write("in.obp", given)
        self.meltpath("convert", "in.obp", "out.obp")
        self.assertEqual((self.folder / "out.obp").read_bytes(), given)
        self.assertIn('cannot hold unknown fields of lines', self.meltpath("convert", "in.obp", "out.csv").stderr)


if __name__ == "__main__":
    unittest.main()
