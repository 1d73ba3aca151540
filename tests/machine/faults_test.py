"""Scan files that release 898c39f got wrong, with what a machine has to do for each."""

import itertools
import json
import math
import struct
import unittest
from collections import Counter
from typing import Any

import machine
import ovf
from harness import ROOT, ProgramTest
from judge import is_mark, place
from packages import archive, cli

FAULTS = ROOT / "tests" / "e2e" / "faults"


def jumps(acts: list[machine.Act]) -> int:
    return sum(a.end != b.start for a, b in itertools.pairwise(acts))


class FaultsTest(ProgramTest):
    def plan(self, name: str, *flags: object) -> Any:
        return self.job("plan", FAULTS / name, "--search-moves", 10, *flags)

    def ran(self, format: str, name: str) -> list[machine.Layer]:
        return machine.run(format, (self.folder / name).read_bytes())

    def given(self, name: str) -> list[machine.Layer]:
        return machine.run(name.rpartition(".")[2], (FAULTS / name).read_bytes())

    def facts(self, name: object) -> Any:
        return json.loads(self.meltpath("inspect", name, "--json").stdout)

    def lost(self, result: Any) -> set[tuple[str, str]]:
        for loss in result["summary"]["losses"]:
            self.assertIn(loss["message"], result["warnings"])
        return {(loss["format"], loss["what"]) for loss in result["summary"]["losses"]}

    def test_a_beam_that_was_off_stays_off(self) -> None:
        result = self.plan("zero-power.ovf", "--format", "cli,obp,cli-binary,ilt")
        powers = {place(act): act.power for act in self.given("zero-power.ovf")[0].acts}
        self.assertEqual(Counter(powers.values()), {280: 10, 0: 10})
        for format in ("cli", "ilt"):
            self.assertEqual({place(act): act.power for act in self.ran(format, f"out/plan.{format}")[0].acts}, powers)
        lit = {key for key, power in powers.items() if power}
        self.assertEqual({place(act) for act in self.ran("obp", "out/plan.obp")[0].acts}, lit)
        self.assertEqual({place(act) for act in self.ran("cli", "out/plan-binary.cli")[0].acts}, lit)
        self.assertIn(("cli-binary", "unpowered"), self.lost(result))

    def test_contours_at_no_power_are_not_hatched(self) -> None:
        square = "POLYLINE/1,1,5,{0},0,{0},4,9,4,9,0,{0},0"
        result = self.job("plan", self.write("a.cli", cli("LAYER/1", "POWER/99", square.format(5), "POWER/0", square.format(14))))
        self.assertEqual([act.power for act in self.ran("cli", "out/plan.cli")[0].acts], [99] * 4 + [0] * 4)
        self.assertIn("some are at 0 W", str(result["warnings"]))

    def test_a_focus_shift_does_not_reach_the_next_layer(self) -> None:
        self.plan("focus.ovf")
        for layer in self.ran("cli", "out/plan.cli"):
            self.assertEqual({(act.power, act.focus) for act in layer.acts}, {(280, 0), (400, 3)})

    def test_a_contour_of_hatches_has_no_jump(self) -> None:
        summary = self.plan("contour-as-hatches.cli", "--format", "cli,csv")["summary"]
        (layer,) = self.ran("cli", "out/plan.cli")
        self.assertEqual((len(layer.acts), jumps(layer.acts), summary["reordered"]["verified"]), (24, 0, True))
        self.assertEqual({row["kind"] for row in self.table("out/path.csv")}, {"contour"})

    def test_pauses_keep_their_laser_and_their_place(self) -> None:
        proof = self.plan("lasers.ovf", "--format", "ovf")["summary"]["reordered"]
        self.assertTrue(proof["verified"] and proof["moved_features"] > 9)
        for given, written in zip(self.given("lasers.ovf"), self.ran("ovf", "out/plan.ovf"), strict=True):
            outline = [[(act.kind, act.laser, act.seconds) for act in layer.acts] for layer in (given, written)]
            self.assertEqual((outline[0], given.rest), (outline[1], written.rest))
        self.assertEqual(ovf.read((self.folder / "out/plan.ovf").read_bytes())[1][1][0].repeats, 1)
        result = self.plan("lasers.ovf")
        self.assertLessEqual({("cli", "pauses"), ("cli", "records"), ("cli", "header")}, self.lost(result))
        self.assertFalse(result["summary"]["reordered"]["verified"])

    def test_a_repeated_area_is_scanned_and_then_scanned_again(self) -> None:
        self.plan("repeat.ovf", "--format", "ovf,cli")
        for format in ("ovf", "cli"):
            places = [place(act) for act in self.ran(format, f"out/plan.{format}")[0].acts]
            self.assertEqual((len(set(places)), places[:120]), (120, places[120:]))
        self.assertEqual(self.facts(FAULTS / "repeat.ovf")["hatches"], 120)

    def test_ids_can_be_kept_apart_and_the_header_is_kept(self) -> None:
        self.assertIn("keep_parts_apart", str(self.plan("ids.cli")["warnings"]))
        summary = self.plan("ids.cli", "--keep-parts-apart")["summary"]
        self.assertTrue(summary["reordered"]["verified"] and summary["reordered"]["moved_features"] > 0)
        self.assertEqual([act.part for act in self.ran("cli", "out/plan.cli")[0].acts], [1] * 360 + [2] * 360)
        text = (self.folder / "out/plan.cli").read_text()
        for line in ("$$DATE/010226", '$$LABEL/1,"cube/downskin"', '$$LABEL/2,"Würfel:core"', '$$USERDATA/"JobName",5,job42'):
            self.assertIn(line + "\n", text)

    def test_speeds_and_waits_are_kept_or_named(self) -> None:
        result = self.plan("speeds.cli", "--format", "cli,ovf")
        geometry = [path.read_text().partition("$$GEOMETRYSTART")[2] for path in (FAULTS / "speeds.cli", self.folder / "out/plan.cli")]
        self.assertEqual(*geometry)
        self.assertEqual([act.speed for act in self.ran("ovf", "out/plan.ovf")[0].acts], [1000, 1000, 250, 250])
        self.assertEqual((self.lost(result), result["summary"]["reordered"]["verified_formats"]), ({("ovf", "records")}, ["cli"]))
        self.refuses("cannot hold the command $$WAIT", "plan", FAULTS / "speeds.cli", "--format", "cli,ovf", "--strict")
        self.assertIn("$$WAIT", self.meltpath("convert", FAULTS / "speeds.cli", "no.ovf", "--strict", status=2).stderr)
        self.assertFalse((self.folder / "no.ovf").exists())

    def test_a_range_of_layers_starts_with_the_beam_that_held(self) -> None:
        given = self.write("a.cli", cli("LAYER/1", "POWER/70", "SPOT/1", "SPEED/30", "HATCHES/1,1,0,0,5,0", "LAYER/2", "HATCHES/1,1,0,0,5,0"))
        result = self.job("plan", given, "--layers", 2)
        self.assertEqual([(act.power, act.speed) for act in self.ran("cli", "out/plan.cli")[0].acts], [(70, 30)])
        self.assertEqual(self.lost(result), {("cli", "records")})

    def test_curves_and_sync_points_stay_in_place(self) -> None:
        self.assertTrue(self.plan("curves.obp", "--format", "obp", "--strict")["summary"]["reordered"]["verified"])
        written, given = ([(place(act), act.power, act.rest) for act in layers[0].acts] for layers in (self.ran("obp", "out/plan.obp"), self.given("curves.obp")))
        self.assertEqual((written, sum(rest is not None for _, _, rest in written)), (given, 3))
        self.meltpath("convert", FAULTS / "curves.obp", "a.csv")
        last = self.table("a.csv")[-32:]
        # It speeds up evenly from 100 to 500 mm/s, over 12 mm.
        self.assertAlmostEqual(sum(float(row["duration_s"]) for row in last), 12 / 300)

    def test_a_contour_with_several_powers_stays_closed(self) -> None:
        self.plan("powers.cli")
        self.assertIn("$$POWERS/0,100,2,60\n$$POLYLINE/1,1,5,0,0,12,0,12,12,0,12,0,0\n", (self.folder / "out/plan.cli").read_text())
        for given, written in zip(self.given("powers.cli"), self.ran("cli", "out/plan.cli"), strict=True):
            self.assertEqual(*(Counter((place(act), act.power, act.laser) for act in layer.acts) for layer in (given, written)))

    def test_what_tuning_and_edges_lose_is_named(self) -> None:
        flags: list[Any] = ["plan", self.block(2, 0.6, 0.05), "--contours", 0, "--format", "ovf,cli-binary,obp"]
        lost = self.lost(self.job(*flags, "--tune", "line"))
        self.assertLessEqual({("ovf", "spot_size"), ("cli-binary", "spot_size"), ("cli-binary", "beam")}, lost)
        self.assertIn(("cli-binary", "pauses"), self.lost(self.job(*flags, "--build-up", 2, "--jump-mm-s", 5000)))

    def test_an_ilt_keeps_its_roles_and_the_speed_of_its_points(self) -> None:
        members = {"vk": "HATCHES/0,3,0,0,4,0,4,0,0,4,0,4,0,0", "us": "HATCHES/0,1,1,1,1,1", "skin": "HATCHES/0,1,1,2,2,2"}
        table = "".join(f"[modelsection_001_k_{name}.cli]\nLaserSpeed = 825 mm/s\nLaserPower = 99 watt\n" for name in members)
        files: dict[str, str | bytes] = {f"modelsection_001_k_{name}.cli": cli("LAYER/1", record) for name, record in members.items()}
        self.write("a.ilt", archive(files | {"modelsection_param.txt": table}))
        self.meltpath("convert", "a.ilt", "a.ovf", "--strict")
        job, ((_, blocks),) = ovf.read((self.folder / "a.ovf").read_bytes())
        self.assertEqual([(b.role.area, b.role.skin, b.role.hull, job.markings[b.marking].speed) for b in blocks], [(1, 0, 1, 825), (0, 1, 1, 825), (0, 2, 1, 825)])
        warnings = self.meltpath("convert", "a.ilt", "a.cli").stderr
        self.assertEqual(["are contours" in warnings, "are downskin" in warnings], [False, True])
        self.meltpath("convert", "a.cli", "a.csv")
        self.assertEqual([row["kind"] for row in self.table("a.csv")], ["contour"] * 3 + ["hatch"] * 2)

    def test_a_simulators_path_ends_at_its_surface_and_waits_for_the_recoater(self) -> None:
        self.meltpath("convert", FAULTS / "focus.ovf", "a.txt", "--recoat-s", 8)
        self.assertEqual([(layer.z, layer.acts[0].at_s) for layer in self.ran("3dthesis", "a.txt")], [(-0.05, 0), (0, 8)])
        self.meltpath("convert", "a.txt", "b.txt")
        self.assertEqual((self.folder / "a.txt").read_text(), (self.folder / "b.txt").read_text())

    def test_a_layer_of_too_many_features_is_named(self) -> None:
        lines = ",".join(f"0,{i / 100},9,{i / 100}" for i in range(20_400))
        given = self.write("a.cli", cli("LAYER/1", f"HATCHES/1,20400,{lines}"))
        result = self.job("plan", given, "--features", "lines", "--order", "sequential", "--cell-mm", 20)
        self.assertIn("Up to 20400 features a layer were found", str(result["warnings"]))

    def test_times_follow_each_lasers_own_jumps_and_repetitions(self) -> None:
        times_s = {"ovf-jump-speed.ovf": 0.03, "ovf-point-repeats.ovf": 0.0008, "two-lasers.cli": 0.01, "two-lasers.ovf": 0.0202}
        for name, time_s in times_s.items():
            summary = self.job("simulate", FAULTS / name, "--depth-map", "--cell-mm", 0.1)["summary"]
            self.assertAlmostEqual(summary["end_s"], time_s, msg=name)
            self.assertEqual(summary["exposures"], len(self.given(name)[0].acts))

    def test_stress_and_tune_keep_each_lasers_own_clock(self) -> None:
        given = FAULTS / "two-lasers.cli"
        self.job("stress", given, "--plate-mm", 0.4, "--cell-mm", 2, "--box-mm=-3,-3,13,23")
        # Its two lines mirror each other, and so does the stress if they are scanned at once.
        stress = {(row["x_mm"], round(float(row["y_mm"]), 3)): float(row["von_mises_mpa"]) for row in self.table("out/stress.csv")}
        for (x, y), mpa in stress.items():
            self.assertAlmostEqual(mpa, stress[x, round(20 - y, 3)], delta=0.01)
        self.job("tune", given, "--method", "line")
        starts = {row["laser"]: row["start_s"] for row in reversed(self.table("out/path.csv"))}
        self.assertEqual(starts, {"1": "0", "2": "0"})

    def test_short_coordinates_and_useless_flags_are_read_as_meant(self) -> None:
        self.assertEqual(self.facts(FAULTS / "short-sign.cli")["bounds_mm"][::3], [0, 170])
        self.assertEqual(self.plan("all-dir0.cli")["layers"][0]["area_mm2"], 84)
        # Both run the same way.
        nested = cli("LAYER/1", "POLYLINE/1,0,5,0,0,10,0,10,10,0,10,0,0", "POLYLINE/1,0,5,3,3,7,3,7,7,3,7,3,3")
        self.assertEqual(self.job("plan", self.write("a.cli", nested))["layers"][0]["area_mm2"], 84)

    def test_a_binary_file_that_ends_between_two_records_is_named(self) -> None:
        head = b"$$HEADERSTART\n$$BINARY\n$$UNITS/1\n$$LAYERS/2\n$$HEADEREND"
        self.assertIn("declares 2 layers, and the file has 1", str(self.facts(self.write("a.cli", head + struct.pack("<Hf", 127, 1)))["warnings"]))

    def test_arcs_and_ramps_become_lines_of_the_same_length_and_energy(self) -> None:
        blocks = [ovf.Block(arcs={"angle": 90, "dx": 2, "centres": [5, 5]}), ovf.Block(ramp={"xy": [0, 0, 40, 3, 0, 160]})]
        self.write("a.ovf", ovf.write(ovf.Job(markings={0: ovf.Marking(power=70, speed=100)}), [(ovf.Plane(z=1), blocks)]))
        self.assertIn("arcs, which become short lines", self.meltpath("convert", "a.ovf", "a.cli").stderr)
        acts = list(filter(is_mark, self.ran("cli", "a.cli")[0].acts))
        arc = [act for act in acts if act.start[1] > 1]
        self.assertEqual((arc[0].start, arc[-1].end), ((7, 5), (5, 3)))
        self.assertAlmostEqual(sum(act.length for act in arc), math.pi, delta=0.002)
        self.assertAlmostEqual(sum((act.power or 0) * act.duration_s for act in acts[len(arc) :]), 100 * 0.03)


if __name__ == "__main__":
    unittest.main()
