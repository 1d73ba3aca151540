"""What a 3MF says about whether, and where, a thing is built."""

import itertools
import unittest
from pathlib import Path

from packages import CORE, RELATIONS, archive, box_mesh, model, three_mf
from reading import FAULTS, ReadingTest

PLATE = box_mesh((0, 0, 0), (10, 10, 2))
PEG = box_mesh((3, 3, -1), (7, 7, 3))
BOTH = '<object id="3"><components><component objectid="1"/><component objectid="2"/></components></object>'
ALTERNATIVES = "http://schemas.microsoft.com/3dmanufacturing/production/alternatives/2021/04"


def assembly(second: str = PEG, config: str = "<config/>") -> bytes:
    objects = f'<object id="1">{PLATE}</object><object id="2">{second}</object>{BOTH}'
    main = model(objects, '<item objectid="3"/>')
    return archive({"_rels/.rels": RELATIONS, "3D/main.model": main, "Metadata/model_settings.config": config})


def bambu(subtype: str, second: str = PEG) -> bytes:
    parts = f'<part id="1" subtype="normal_part"/><part id="2" subtype="{subtype}"><metadata key="name" value="b"/></part>'
    return assembly(second, f'<config><object id="3"><metadata key="name" value="lid"/>{parts}</object></config>')


def stack(number: int, tops: list[float], side: float = 5) -> str:
    square = "".join(f'<s:vertex x="{x}" y="{y}"/>' for x, y in ((0, 0), (side, 0), (side, side), (0, side)))
    ring = "".join(f'<s:segment v2="{i}"/>' for i in (1, 2, 3, 0))
    outline = f'<s:vertices>{square}</s:vertices><s:polygon startv="0">{ring}</s:polygon>'
    slices = "".join(f'<s:slice ztop="{top}">{outline}</s:slice>' for top in tops)
    return f'<s:slicestack id="{number}">{slices}</s:slicestack>'


class ThreeMfTest(ReadingTest):
    def areas(self, content: Path | bytes, *flags: object) -> list[tuple[float, float]]:
        layers = self.job("plan", self.file(content), "--order", "sequential", *flags)["layers"]
        return [(layer["z_mm"], round(layer["area_mm2"], 6)) for layer in layers]

    def cells(self, content: Path | bytes, *flags: object) -> int:
        self.job("slice", self.file(content), "--layer-mm", 1, "--cell-mm", 1, "--parts", 1, "--iterations", 1, *flags)
        return len(self.table("out/cells.csv"))

    def nodes(self, content: Path | bytes) -> int:
        return int(self.job("route", self.file(content), "--process", "metal", "--hatch-mm", 1)["summary"]["nodes"])

    def test_negative_volumes_are_cut_out(self) -> None:
        for content in ((FAULTS / "negative-volume.3mf").read_bytes(), bambu("negative_part")):
            facts = self.facts(content)
            self.assertAlmostEqual(facts["volume_mm3"], 168)
            self.assertEqual(facts["bounds_mm"], [0, 0, 0, 10, 10, 2])
            self.assertEqual(self.areas(content, "--layer-mm", 1), [(1, 84), (2, 84)])
            self.assertEqual((self.cells(content), self.nodes(content)), (168, 84))
        self.assertEqual(facts["parts"], ["lid"])
        self.assertIn("does not have those cuts", self.meltpath("convert", "file.dat", "a.stl").stderr)

    def test_a_part_stands_on_what_a_cut_leaves(self) -> None:
        trimmed = self.facts(bambu("negative_part", box_mesh((-1, -1, -1), (11, 11, 0.7))))
        self.assertEqual(trimmed["bounds_mm"], [0, 0, 0.7, 10, 10, 2])
        self.assertAlmostEqual(trimmed["volume_mm3"], 130, places=3)
        self.unreadable("leave nothing", bambu("negative_part", box_mesh((-1, -1, -1), (11, 11, 3))))

    def test_what_is_not_material_is_left_out(self) -> None:
        def cura(setting: str, value: str = "True") -> bytes:
            return assembly(f'<metadatagroup><metadata name="cura:{setting}">{value}</metadata></metadatagroup>{PEG}')

        two = f'<object id="1">{PLATE}</object><object id="2">{PEG}</object>'
        for content in (
            *map(bambu, ("modifier_part", "support_blocker", "support_enforcer")),
            *map(cura, ("anti_overhang_mesh", "cutting_mesh", "infill_mesh")),
            three_mf(model(two, '<item objectid="1" printable="1"/><item objectid="2" printable="0"/>')),
            three_mf(model(two.replace('id="2"', 'id="2" type="other"'), '<item objectid="1"/><item objectid="2"/>')),
        ):
            facts = self.facts(content)
            self.assertAlmostEqual(facts["volume_mm3"], 200)
            self.warns("left out", facts)
        self.assertAlmostEqual(self.facts(cura("infill_mesh", "False"))["volume_mm3"], 264)
        self.assertEqual(self.facts(cura("support_mesh"))["parts"], ["object 3", "object 3.support"])
        self.unreadable('unknown type "ghost"', bambu("ghost"))
        self.unreadable("not printable", three_mf(model(two, '<item objectid="1" printable="0"/>')))
        self.warns("2 plates", self.facts(assembly(config="<config><plate/><plate/></config>")))

    def test_extensions_are_obeyed_or_named(self) -> None:
        def extended(inside: str, attributes: str = "", space: str = "urn:maker") -> bytes:
            objects = f'<object id="2">{PEG}</object><object id="1" xmlns:e="{space}" {attributes}>{PLATE}{inside}</object>'
            return three_mf(model(objects))

        for cause, element in {
            "boolean operations": '<e:booleanshape objectid="2" operation="difference"/>',
            "displacement mesh": "<e:displacementmesh/>",
            "beam lattice": "<e:beamlattice/>",
            "level set": "<e:levelset/>",
        }.items():
            self.unreadable(cause, extended(element))
        self.warns('extension "urn:maker"', self.facts(extended("<e:hollow/>")))
        self.assertEqual(self.facts(extended("", 'e:type="support" partnumber="A-7"'))["parts"], ["A-7"])
        coarse = 'e:modelresolution="lowres"'
        self.unreadable("stand-in", extended("", coarse, ALTERNATIVES))
        better = extended('<e:alternatives><e:alternative objectid="2"/></e:alternatives>', coarse, ALTERNATIVES)
        self.assertAlmostEqual(self.facts(better)["volume_mm3"], 64)

    def test_an_old_namespace(self) -> None:
        bare = three_mf(model(f'<object id="1">{PLATE}</object>').replace(CORE, ""))
        for content in ((FAULTS / "old-namespace.3mf").read_bytes(), bare):
            facts = self.facts(content)
            self.assertAlmostEqual(facts["volume_mm3"], 200)
            self.warns("namespace", facts)

    def test_each_slice_is_melted_once(self) -> None:
        self.assertEqual(self.areas(FAULTS / "slices-offset.3mf"), [(z, 100) for z in (0.1, 0.2, 0.3, 0.4)])
        self.warns("moved by up to 0.03 mm", self.facts(FAULTS / "slices-offset.3mf"))
        for tops, lift in itertools.product(([0.1, 0.2, 0.3], [0.15, 0.3], [0.2, 0.4], [0.04, 0.08]), (0, 0.05, 0.07)):
            with self.subTest(tops=tops, lift=lift):
                objects = '<object id="1" s:slicestackid="5"/><object id="2" s:slicestackid="6"/>'
                items = f'<item objectid="1"/><item objectid="2" transform="1 0 0 0 1 0 0 0 1 9 0 {lift}"/>'
                facts = self.facts(three_mf(model(stack(5, [0.1, 0.2, 0.3]) + stack(6, tops) + objects, items)))
                self.assertEqual(facts["polylines"], 3 + len(tops))

    def test_slices_may_be_in_another_part_and_cover_components(self) -> None:
        holder = '<object id="1" s:slicestackid="5" s:slicepath="/3D/cuts.model"><components><component objectid="2"/></components></object>'
        main = model(f'{stack(5, [1], 2)}<object id="2">{PLATE}</object>{holder}')
        self.assertEqual(self.areas(three_mf(main, cuts=model(stack(5, [0.1], 0.3), "", "centimeter"))), [(1, 9)])

    def test_every_job_uses_the_slices_and_not_their_stand_in(self) -> None:
        content = FAULTS / "stand-in.3mf"
        self.assertEqual((self.cells(content), self.cells(content, "--model", "wall"), self.nodes(content)), (216, 36, 36))
        self.refuses("no order to learn", "train", content, "--island-mm", 10)


if __name__ == "__main__":
    unittest.main()
