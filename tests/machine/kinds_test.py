"""Files like those of faults_test.py, in which the same thing is harder to see."""

import itertools
import json
import math
import unittest
import zipfile
from typing import Any

import machine
import ovf
from harness import ProgramTest
from judge import place
from packages import cli

Line = tuple[float, float, float, float]


def hatches(lines: list[Line], part: int = 1) -> str:
    return f"HATCHES/{part},{len(lines)}," + ",".join(f"{mm:.4f}" for line in lines for mm in line)


def island(x: float, y: float, count: int, pitch: float = 0.1) -> list[Line]:
    return [(x + 4 * (i % 2), y + pitch * i, x + 4 - 4 * (i % 2), y + pitch * i) for i in range(count)]


class KindsTest(ProgramTest):
    def planned(self, *commands: str, format: str = "cli") -> list[machine.Act]:
        self.given = machine.run("cli", cli("LAYER/0.03", "POWER/200", "SPEED/1000", *commands).encode())[0].acts
        given = self.write("in.cli", cli("LAYER/0.03", "POWER/200", "SPEED/1000", *commands))
        self.result: Any = self.job("plan", given, "--order", "lhi", "--format", format)
        return machine.run(format, (self.folder / f"out/plan.{format}").read_bytes())[0].acts

    def test_a_second_pass_comes_after_the_first(self) -> None:
        corners = list(itertools.product((0, 4, 8), (0, 4.2, 8.4)))
        first = [hatches(island(x, y, 30, 0.14)) for x, y in corners]
        passes: dict[str, list[list[Line]]] = {
            "between the lines": [island(x, y + 0.07, 29, 0.14) for x, y in corners],
            "three lines at the rim": [island(x, 0, 3, 0.14) for x in (0, 4, 8)],
            "one line along all of it": [[(0, 0, 12, 0)]],
        }
        for name, second in passes.items():
            with self.subTest(name):
                acts = self.planned(*first, *map(hatches, second))
                self.assertCountEqual(map(place, acts[:270]), map(place, self.given[:270]))
                self.assertGreater(self.result["summary"]["reordered"]["moved_features"], 1)

    def test_a_second_pass_is_known_though_a_part_of_it_is_pinned(self) -> None:
        # The pass's three free lines alone reach no farther into the last island than a seam does.
        first = [hatches([(x, 0.1 * i, x + 0.9, 0.1 * i) for i in range(4)]) for x in (9, 6, 3, 0)]
        across = [(0.05 + 0.1 * i, -0.05, 0.05 + 0.1 * i, 0.85) for i in range(9)]
        for order in ("lhi", "best", "smartscan"):
            with self.subTest(order):
                data = cli("LAYER/0.03", "POWER/200", "SPEED/1000", *first, hatches(across[:3]), hatches(across[3:]), "PURGE")
                self.job("plan", self.write("in.cli", data), "--order", order, "--features", "lines", "--format", "cli")
                acts = machine.run("cli", (self.folder / "out/plan.cli").read_bytes())[0].acts
                self.assertEqual([act.start[0] == act.end[0] for act in acts[:25]], [False] * 16 + [True] * 9)

    def test_a_contour_stays_whole_despite_rounding_and_changing_ids(self) -> None:
        points = [(10 * math.cos(math.tau * i / 24), 10 * math.sin(math.tau * i / 24)) for i in range(25)]
        for name, gap_mm, parts in (("rounded", 0.01, 1), ("ids", 0, 2)):
            with self.subTest(name):
                sides = [hatches([(a[0] + gap_mm, a[1], *b)], 1 + i % parts) for i, (a, b) in enumerate(itertools.pairwise(points))]
                acts = self.planned(*sides, hatches(island(0, 0, 9)))
                self.assertEqual(list(map(place, acts[:24])), list(map(place, self.given[:24])))

    def test_an_unknown_command_pins_the_next_record_in_a_later_layer(self) -> None:
        beam, records = ("POWER/200", "SPEED/1000"), [hatches(island(5 * i, 0, 9)) for i in range(4)]
        for name, commands in {
            "before the first layer": ("SPOTSIZE/70",),
            "at the end of a layer": ("LAYER/0.03", *beam, records[0], "SPOTSIZE/70"),
            "before an empty layer": ("LAYER/0.03", *beam, records[0], "POWERMAP/1,70", "LAYER/0.06"),
        }.items():
            with self.subTest(name):
                data = cli(*commands, "LAYER/0.09", *beam, *records)
                self.job("plan", self.write("in.cli", data), "--order", "lhi", "--features", "lines", "--format", "cli")
                given, written = (
                    [place(act) for act in machine.run("cli", (self.folder / file).read_bytes())[-1].acts] for file in ("in.cli", "out/plan.cli")
                )
                self.assertEqual(written[:9], given[:9])
                self.assertNotEqual(written[9:], given[9:])

    def test_a_second_header_is_refused(self) -> None:
        for command in ("HEADERSTART", "HEADEREND"):
            self.write("in.cli", cli("LAYER/0.03", "PURGE", command, hatches(island(0, 0, 9))))
            error = self.meltpath("convert", "in.cli", "out.cli", status=2).stderr
            self.assertRegex(error, rf"in.cli: line \d+: \$\${command}: the geometry holds a second header")

    def test_a_pause_that_hides_the_only_jump_is_kept_whole_and_named(self) -> None:
        rows = "Mode X(mm) Y(mm) Z(mm) Pmod Vel(m/s)/Time(s)\n1 0 0 0 0 0\n0 1 0 0 1 1\n1 11 0 0 0 {}\n0 12 0 0 1 1\n"
        for gap_s, named, start_s in ((0.5, True, 0.501 + 10 / machine.JUMP_SPEED), (0.004, False, 0.005)):
            self.write("in.txt", rows.format(gap_s))
            self.assertEqual("own jumps add" in self.meltpath("convert", "in.txt", "out.ovf").stderr, named)
            self.assertAlmostEqual(machine.run("ovf", (self.folder / "out.ovf").read_bytes())[0].acts[-1].at_s, start_s, 5)

    def test_lasers_that_take_turns_keep_a_setting_that_comes_late(self) -> None:
        records = [[f"PARAM/laser_index,int,{2 - i % 2}", hatches(island(5 * i, 0, 9))] for i in range(4)]
        for setting in ("FOCUS/2", "PARAM/bsid,int,2"):
            acts = self.planned(*records[0], setting, *itertools.chain(*records[1:]))
            self.assertCountEqual(*([(place(act), act.laser, act.focus, act.rest[2]) for act in own] for own in (acts, self.given)))

    def test_one_beam_melts_what_two_lasers_share_in_the_files_order(self) -> None:
        first, second = (f"PARAM/laser_index,int,{laser}" for laser in (1, 2))
        here, there = hatches(island(0, 0, 30)), hatches(island(20, 0, 30))
        acts = self.planned(first, there, second, here, first, "POWER/80", here, format="ilt")
        self.assertEqual([act.power for act in acts], [200] * 60 + [80] * 30)

    def test_what_hatching_contours_anew_drops_is_a_loss(self) -> None:
        job = ovf.Job(markings={4: ovf.Marking(power=90, speed=500, focus=2, sky=3, n_prev_us=100)})
        square = ovf.Block(marking=4, laser=1, repeats=1, line={"xy": [0, 0, 3, 0, 3, 3, 0, 3, 0, 0]})
        self.write("a.ovf", ovf.write(job, [(ovf.Plane(z=0.05), [ovf.Block(marking=4, pause={"us": 900}), square])]))
        losses = str(self.job("plan", "a.ovf", "--format", "ovf")["summary"]["losses"])
        for what in ("powers and speeds", "lasers", "repeats", "pauses", "skywriting", "focus shift"):
            self.assertIn(what, losses)
        written, [(_, blocks)] = ovf.read((self.folder / "out/plan.ovf").read_bytes())
        self.assertEqual((written.markings[4], {block.marking for block in blocks}), (job.markings[4], {5}))
        self.refuses("hatched anew", "plan", "a.ovf", "--format", "ovf", "--strict")

    def test_a_contour_that_only_its_flag_closes_is_named(self) -> None:
        self.write("a.cli", cli("LAYER/1", "POWER/200", "SPEED/1000", "POLYLINE/1,1,4,0,0,5,0,5,5,0,5"))
        self.assertIn("is to be closed", self.meltpath("convert", "a.cli", "a.ovf", "--strict", status=2).stderr)

    def test_a_freemelt_build_that_starts_high_spreads_one_layer(self) -> None:
        for heights, feed_mm in (((5.03, 5.06), 0.03), ((5.03,), 0.05), ((0.08,), 0.08)):
            self.write("a.cli", cli(*(command for z in heights for command in (f"LAYER/{z}", hatches(island(0, 0, 9))))))
            self.job("plan", "a.cli", "--format", "obf")
            self.meltpath("convert", "a.cli", "a.obf")
            for name in ("out/plan.obf", "a.obf"):
                with zipfile.ZipFile(self.folder / name) as archive:
                    feed = json.loads(archive.read("buildInfo.json"))["layerDefaults"]["layerFeed"]
                self.assertEqual(feed["buildPistonDistance"], -feed_mm)

    def test_no_turns_are_put_into_a_repeated_plane(self) -> None:
        block = ovf.Block(hatches={"xy": [mm for line in island(0, 0, 4) for mm in line]})
        self.write("a.ovf", ovf.write(ovf.Job(markings={0: ovf.Marking(power=90, speed=500)}), [(ovf.Plane(z=1, repeats=1), [block])]))
        self.refuses("layer 1: its plane is repeated", "plan", "a.ovf", "--turn-s", 0.001, "--format", "ovf")

    def test_a_table_keeps_the_skins_of_an_ovf(self) -> None:
        blocks = [ovf.Block(hatches={"xy": [0, skin, 3, skin]}, role={"skin": skin}) for skin in range(3)]
        self.write("a.ovf", ovf.write(ovf.Job(markings={0: ovf.Marking(power=90, speed=500)}), [(ovf.Plane(z=1), blocks)]))
        self.meltpath("convert", "a.ovf", "a.csv", "--strict")
        self.assertEqual([row["kind"] for row in self.table("a.csv")], ["hatch", "downskin", "upskin"])


if __name__ == "__main__":
    unittest.main()
