"""Plans of meshes, as a machine runs them in each format."""

import json
import random
import subprocess
import unittest
import zipfile
from typing import Any

import machine
import ovf
from harness import ROOT, ProgramTest, boxes_stl
from judge import Judge
from property_test import FILES

OPTIONS: list[list[Any]] = [
    ["--downskin-power-w", 90, "--downskin-contour-power-w", 70],
    ["--upskin-speed-mm-s", 700],
    ["--contour-power-w", 120],
    ["--contours-first"],
    ["--overlap-mm", 0.1, "--min-vector-mm", 0.4],
    ["--contours", 2],
]
SCANNERS: list[list[Any]] = [
    [],
    ["--jump-mm-s", 5000, "--jump-delay-s", 3e-4, "--mark-delay-s", 1e-4, "--polygon-delay-s", 5e-5],
    ["--skywriting-s", 6e-4],
    ["--min-neighbour-s", 0.004],
]

# Prints the calls that move the machine. The beam trips in the layer that TRIP names.
MOCK = """
local hot, layer = 20, 0
obf = {get_build_info = function() return BUILD end}
system = {print = function() end, sleep = function() hot = hot + 100 end}
machine = setmetatable({
  beam_is_on = function() return true end,
  get_hv_current = function() return 0 end,
  get_temperature = function() return hot end,
  start_exposure = function(file) print("heat " .. file) end,
  recoat_cycle = function(feed) print("recoat " .. feed.buildPistonDistance .. " at " .. hot) return true end,
  start_process_step_exposures = function(before, _, melt)
    layer = layer + 1
    print(before[1].repetitions .. " times " .. before[1].file .. ", then " .. melt[1].file)
    return layer == TRIP and 3 or 0
  end,
  clear_exposure_queue = function() return true end,
  beam_off = function() print("off") end,
  power_off = function() end,
}, {__index = function(_, name) error("no such call: " .. name) end})
"""


def lua(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ",".join(f"{key}={lua(item)}" for key, item in value.items()) + "}"
    return "{" + ",".join(map(lua, value)) + "}" if isinstance(value, list) else json.dumps(value)


class FreshTest(ProgramTest):
    def test_all_formats_of_a_plan_do_what_its_table_says(self) -> None:
        for seed in range(12):
            dice = random.Random(seed)
            wide = dice.uniform(3, 7)
            part = self.write("a.stl", boxes_stl(((-2, 0, 0), (1, 4, 0.1)), ((-2, 0, 0.1), (wide, 4, 0.2))))
            flags = [flag for option in OPTIONS if dice.random() < 0.5 for flag in option] + SCANNERS[seed % 4]
            flags += ["--part", self.write("b.stl", boxes_stl(((9, 0, 0), (11, 2, 0.15))))] * (seed % 3 == 0)
            flags += ["--island-mm", 2, "--hatch-mm", 0.2, "--search-moves", 1, "--format", ",".join(FILES)]
            summary = self.job("plan", part, *flags, out=f"{seed}")["summary"]
            table = machine.run("csv", (self.folder / f"{seed}/path.csv").read_bytes())
            for format, name in FILES.items():
                lost = {loss["what"] for loss in summary["losses"] if loss["format"] == format}
                # Rounding is the only thing that the short form adds.
                if "places" in lost:
                    continue
                with self.subTest(seed=seed, format=format):
                    self.assertTrue(format != "ovf" or not lost)
                    written = [layer for file in sorted(self.folder.glob(f"{seed}/{name}")) for layer in machine.run(format, file.read_bytes())]
                    judge = Judge("csv", format, lost)
                    if any(loss["format"] == format and "one beam after another" in loss["message"] for loss in summary["losses"]):
                        for pair in judge.pairs(table, written):
                            judge.check_marks(*pair)
                    else:
                        judge.check_converted(table, written)

    def test_an_ilt_has_a_member_for_each_beam_however_many_contours_overhang(self) -> None:
        posts = [box for x in range(0, 40, 4) for box in (((x, 0, 0), (x + 1, 2, 0.05)), ((x, 0, 0.05), (x + 3, 2, 0.1)))]
        self.job("plan", self.write("a.stl", boxes_stl(*posts)), "--downskin-power-w", 90, "--format", "ilt")
        with zipfile.ZipFile(self.folder / "out/plan.ilt") as archive:
            self.assertLessEqual(sum(name.endswith("_vk.cli") for name in archive.namelist()), 3)

    def test_an_ovf_has_the_metadata_that_its_checker_asks_for(self) -> None:
        walls = [((0, 0, 0), (9, 2, 1)), ((0, 7, 0), (9, 9, 1)), ((0, 2, 0), (2, 7, 1)), ((7, 2, 0), (9, 7, 1))]
        summary = self.job("plan", self.write("ring.stl", boxes_stl(*walls)), "--layers", 1, "--contours", 2, "--format", "ovf")["summary"]
        data = (self.folder / "out/plan.ovf").read_bytes()
        self.assertEqual(ovf.faults(data), [])
        job, ((plane, blocks),) = ovf.read(data)
        self.assertEqual((job.facts.bounds.x_max, plane.facts.max_power), (9, 200))
        for total_mm in (plane.facts.scan_mm, sum(block.facts.scan_mm for block in blocks)):
            self.assertAlmostEqual(total_mm, summary["mark_length_mm"])
        contours = list(plane.facts.contours)
        self.assertEqual([blocks[contour.blocks[0]].facts.contour for contour in contours], [0, 1, 2, 3])
        by_size = sorted(contours, key=lambda contour: -float(contour.area))
        self.assertEqual([(round(c.area**0.5, 3), c.winding) for c in by_size], [(8.9, 1), (8.7, 1), (5.3, -1), (5.1, -1)])
        self.assertEqual([contours[c.parent] for c in by_size], by_size[:1] + by_size[:3])

    def test_a_turn_becomes_a_delay_that_no_jump_falls_short_of(self) -> None:
        result = self.job("plan", self.block(9, 9, 0.05), "--turn-s", 5e-4, "--format", "ovf,cli")
        (layer,) = machine.run("ovf", (self.folder / "out/plan.ovf").read_bytes())
        self.assertEqual({act.kind for act in layer.acts}, {"line"})
        gaps_s = [b.at_s - a.at_s - a.duration_s for a, b in zip(layer.acts, layer.acts[1:]) if a.end != b.start]
        self.assertGreaterEqual(min(gaps_s), 5e-4)
        self.assertAlmostEqual(layer.free_s[0] / result["summary"]["planned"]["time_s"], 1, delta=0.01)
        self.assertEqual([(loss["format"], loss["what"]) for loss in result["summary"]["losses"]], [("cli", "delays")])
        self.refuses("takes the place of", "plan", "block.stl", "--skywriting-s", 1e-4, "--jump-delay-s", 1e-4)

    def test_short_cli_has_only_short_records_and_names_its_rounding(self) -> None:
        for left, unit in ((-3, "0.001"), (200, "0.01")):
            part = self.write("a.stl", boxes_stl(((left, 0, 0), (left + 6, 6, 0.1))))
            result = self.job("plan", part, "--format", "cli-short,cli-plain")
            self.assertIn(f"coordinates finer than {unit} mm", str(result["summary"]["losses"]))
            short, plain = ((self.folder / f"out/plan-{name}.cli").read_bytes() for name in ("short", "plain"))
            self.assertNotIn(b"$$POWER", plain)
            pairs = [(a, b) for own, other in zip(machine.run("cli", short), machine.run("cli", plain), strict=True) for a, b in zip(own.acts, other.acts, strict=True)]
            self.assertLess(max(abs(p - q) for a, b in pairs for p, q in zip(a.start + a.end, b.start + b.end)), 0.5001 * float(unit))
            self.assertLess(len(short), 300 + 9 * len(pairs))

    def test_a_freemelt_build_heats_recoats_and_melts(self) -> None:
        heating = ROOT / "tests" / "e2e" / "faults" / "curves.obp"
        self.job("plan", self.block(3, 3, 0.1), "--format", "obf", "--preheat", heating, "--preheat-repeats", 4, "--initial-k", 873.15)
        build = zipfile.ZipFile(self.folder / "out/plan.obf")
        self.assertEqual(build.read("obp/preheat.obp"), heating.read_bytes())
        self.assertEqual(json.loads(build.read("manifest.json"))["formatVersion"], "3.0")
        script = build.read(json.loads(build.read("buildProcessors.json"))["default"]["entryPoint"]).decode()

        def run(trip: int) -> tuple[int, list[str]]:
            start = f"TRIP = {trip}\nBUILD = {lua(json.loads(build.read('buildInfo.json')))}\n"
            done = subprocess.run(["lua5.4", "-"], input=start + MOCK + script, text=True, capture_output=True)
            return done.returncode, done.stdout.splitlines()

        layers = [step for n in (1, 2) for step in ("recoat -0.05 at 620", f"4 times obp/preheat.obp, then obp/layer-0000{n}.obp")]
        self.assertEqual(run(0), (0, ["heat obp/preheat.obp", *layers, "off"]))
        self.assertEqual(run(1), (1, ["heat obp/preheat.obp", *layers[:2], "off"]))
        self.assertIn("heats neither", str(self.job("plan", "block.stl", "--format", "obf")["warnings"]))
        self.refuses("has to be an Open Beam Path", "plan", "block.stl", "--format", "obf", "--preheat", "block.stl")


if __name__ == "__main__":
    unittest.main()
