import json
import math
import os
import shutil
import signal
import struct
import unittest
from pathlib import Path
from typing import Any

from harness import EXAMPLES, ProgramTest, eventually, slow

SMALL = ("--case", "chessboard", "--width-mm", 8, "--height-mm", 6, "--island-mm", 2)
# Plans the part that `self.block(8, 6, ...)` makes as SMALL hatches it.
LIKE_SMALL = ("--island-mm", 2, "--contours", 0, "--rotate-deg", 0, "--jump-mm-s", 0)
# Exported by the first release that had policies.
RELEASED_POLICY = Path(__file__).parent / "policy-format-1"


def scores(result: Any, figure: str) -> dict[str, float]:
    return {score["order"]: score[figure] for score in result["summary"]["scores"]}


class TrainTest(ProgramTest):
    def policies(self, *arguments: object, status: int = 0) -> str:
        done = self.meltpath("policies", *arguments, status=status)
        return done.stderr if status else done.stdout

    def versions(self, *flags: str) -> list[str]:
        listed = json.loads(self.policies("list", "--json", *flags))
        return [f"{x['name']}@{x['version']}" for x in listed]

    def test_the_papers_cases_beat_the_other_orders(self) -> None:
        for case, features, limit in (("stripe", 100, 0.16), ("chessboard", 81, 0.42)):
            result = self.job("train", "--case", case, "--episodes", 600, "--seed", 7)
            returns = scores(result, "total_return")
            self.assertEqual(max(returns, key=lambda order: returns[order]), "policy")
            self.assertEqual(len(returns), 5)
            self.assertLess(scores(result, "nonuniformity_ratio")["policy"], limit)
            rows = self.table("out/path.csv")
            self.assertEqual({int(row["feature"]) for row in rows}, set(range(features)))
            report = (self.folder / "out/report.html").read_text()
            for label in ("Sequential", "LHI", "SmartScan", "Policy", "Epsilon"):
                self.assertIn(label, report)

    def test_a_two_level_policy_plans_its_layout_and_no_other(self) -> None:
        self.job("train", *SMALL, "--episodes", 100, "--name", "small", out="trained")
        plan = ("plan", self.block(8, 6, 0.05), "--order", "policy", "--policy", "small")
        self.job(*plan, *LIKE_SMALL, "--plate-mm", 0.05, "--format", "csv")
        self.assertEqual(self.table("out/path.csv"), self.table("trained/path.csv"))
        self.assertIn("not a heat sink", self.job(*plan, *LIKE_SMALL)["warnings"][0])
        self.refuses("--island-mm 2, not 5", *plan)
        self.refuses("ti6al4v, not 316l", *plan, *LIKE_SMALL, "--material", "316l")
        self.block(8, 8, 0.05)
        self.refuses("layer 1: policy small: it fits one layout of 12", *plan, *LIKE_SMALL)
        self.refuses("no policy other; the store has small", *plan[:-1], "other")
        self.refuses("must name a stored one", *plan[:-2])

    def test_two_levels_learn_a_ragged_layer_of_a_part(self) -> None:
        part = ("train", EXAMPLES / "bracket.stl", "--layers", 10, "--island-mm", 3)
        result = self.job(*part, "--method", "levels", "--episodes", 200)
        returns = scores(result, "total_return")
        self.assertGreater(returns["policy"], max(returns["random"], returns["sequential"]))
        self.assertEqual({row["layer"] for row in self.table("out/path.csv")}, {"10"})

    def gains_like_smartscan(self, policy: str) -> None:
        plan = ("plan", self.block(33, 27, 0.2), "--island-mm", 3, "--plate-mm", 1)
        greedy = self.job(*plan, "--order", "smartscan")["summary"]
        learned = self.job(*plan, "--policy", policy, "--threads", 1, out="one")["summary"]
        self.assertGreater(
            1 - learned["nonuniformity_ratio"], 0.9 * (1 - greedy["nonuniformity_ratio"])
        )
        self.job(*plan, "--policy", policy, "--memory-mib", 1, out="tight")
        self.assertEqual(self.files("tight"), self.files("one"))
        cap = learned["added_time_percent"] / 2
        capped = self.job(*plan, "--policy", policy, "--max-added-percent", cap)["summary"]
        self.assertLessEqual(capped["added_time_percent"], cap)
        self.assertLess(capped["nonuniformity_ratio"], 0.9)

    @slow
    def test_a_general_policy_plans_another_part(self) -> None:
        summary = self.job("train", EXAMPLES / "bracket.stl")["summary"]
        self.assertFalse(set(summary["judged_layers"]) & set(summary["training_layers"]))
        self.gains_like_smartscan("bracket")

    def test_a_released_policy_still_works(self) -> None:
        self.policies("import", RELEASED_POLICY, "--name", "old")
        self.gains_like_smartscan("old")

    def test_versions_are_kept_exported_imported_and_deleted(self) -> None:
        self.assertEqual(self.versions(), [])
        self.assertFalse((self.folder / "meltpath-data").exists())
        for seed in (1, 2):
            self.job("train", *SMALL, "--episodes", 20, "--name", "a", "--seed", seed)
        newer, older = self.versions()
        self.assertIn("seed 2", self.policies("show", "a"))
        self.assertEqual(json.loads(self.policies("show", older, "--json"))["manifest"]["seed"], 1)
        self.policies("export", older)
        self.assertIn(older, self.policies("import", "a-policy", "--data", "other"))
        self.assertEqual(self.versions("--data", "other"), [older])
        self.assertIn("has 2 versions", self.policies("delete", "a", status=2))
        self.policies("delete", newer)
        self.assertIn(older, self.policies("show", newer, status=2))
        self.policies("delete", "a", "--all")
        self.assertEqual(list(self.folder.glob("meltpath-data/store/objects/policies/*")), [])

    def test_a_damaged_policy_is_refused_by_name(self) -> None:
        weights = (RELEASED_POLICY / "weights.safetensors").read_bytes()
        shutil.copytree(RELEASED_POLICY, self.folder / "bad")
        for cause, content in {
            "it is cut off": weights[:-4],
            "it has been altered": weights[:-4] + struct.pack("<f", 1),
            'tensor "features.2.weight" holds NaN': weights[:-4] + struct.pack("<f", math.nan),
            'tensor "features.2.weight" has the shape': weights.replace(b"[1,32]", b"[32,1]"),
        }.items():
            self.write("bad/weights.safetensors", content)
            refusal = self.policies("import", "bad", status=2)
            self.assertIn(f"bad: weights.safetensors: {cause}", refusal)
        self.assertEqual(self.versions(), [])
        self.policies("import", RELEASED_POLICY, "--name", "p")
        (stored,) = self.folder.glob("meltpath-data/store/objects/policies/p/*/weights*")
        stored.write_bytes(weights[:-4])
        cause = f"policy {self.versions()[0]}: weights.safetensors: it is cut off"
        self.refuses(cause, "plan", self.block(9, 9, 0.1), "--policy", "p")
        self.refuses(cause, "policies", "export", "p")

    def test_training_that_cannot_work_publishes_nothing(self) -> None:
        done = self.meltpath("train", *SMALL, "--learning-rate", 1e6, status=1)
        self.assertIn("training diverged", done.stderr)
        self.assertFalse((self.folder / "out").exists())
        self.refuses("no order to learn", "train", self.block(3, 3, 1))
        self.refuses("either a part or a case", "train")
        self.assertEqual(self.versions(), [])

    @slow
    def test_training_outlasts_a_killed_trainer_and_a_killed_thermal_service(self) -> None:
        commands = [["meltpath-thermal"]]
        fleet = [self.serve(*commands[0])]
        commands.append(["meltpath-trainer", "--thermal", fleet[0].grpc])
        fleet.append(self.serve(*commands[1]))
        peers = ("--trainer", fleet[1].grpc)
        planner = self.serve("meltpath-planner", "--thermal", fleet[0].grpc, *peers)
        gateway = self.serve("meltpath-gateway", "--planner", planner.grpc, *peers)
        remote = ("--gateway", gateway.grpc)
        train = ("train", *SMALL, "--episodes", 6000)
        job = self.meltpath(*train, "--checkpoint-s", 0.1, *remote, "--detach").stdout.strip()

        for i in (0, 1):
            before = fleet[1].metric("meltpath_trainer_checkpoints_total")
            eventually(lambda: fleet[1].metric("meltpath_trainer_checkpoints_total") > before + 1)
            self.assertEqual(fleet[1].metric("meltpath_trainer_resumes_total"), i)
            self.assertGreater(fleet[1].metric("meltpath_trainer_epsilon"), 0)
            fleet[i].process.kill()
            fleet[i].process.wait()
            fleet[i] = self.serve(*commands[i], listen=fleet[i].grpc)
        resumed = self.job("jobs", "fetch", job, *remote, out="resumed")
        self.assertEqual(resumed["timing"]["resumes"], 2)
        self.assertLess(fleet[1].metric("meltpath_trainer_episodes_total"), 12000)
        figures = json.loads(self.meltpath("jobs", "get", job, *remote).stdout)["figures"]
        self.assertEqual([x["name"] for x in figures], ["episodes", "return", "loss", "epsilon"])
        self.assertEqual(figures[0]["value"], 12000)
        self.assertIn('figure="loss"', gateway.get("/metrics"))
        self.assertEqual(self.job(*train, "--data", "whole")["summary"], resumed["summary"])
        self.job("plan", self.block(8, 6, 0.1), *LIKE_SMALL, "--policy", "chessboard", *remote)
        self.assertEqual(fleet[1].metric("meltpath_trainer_layers_total"), 2)

    def test_the_command_starts_its_trainer_again_and_takes_it_along(self) -> None:
        flags = map(str, (*SMALL, "--episodes", 10**6, "--checkpoint-s", 0))
        client, _ = self.spawn("meltpath", "train", *flags)

        def trainers() -> list[int]:
            files = Path(f"/proc/{client.pid}/task").glob("*/children")
            try:
                return [int(pid) for file in files for pid in file.read_text().split()]
            except OSError:  # A thread has just ended.
                return []

        eventually(lambda: list(self.folder.glob("**/checkpoint.bin")))
        (first,) = eventually(trainers)
        os.kill(first, signal.SIGKILL)
        (second,) = eventually(lambda: [pid for pid in trainers() if pid != first])
        client.kill()
        orphan = Path(f"/proc/{second}/exe")
        eventually(lambda: not orphan.exists())
        self.assertEqual(self.versions(), [])


if __name__ == "__main__":
    unittest.main()
