"""Holds this commit to each release that pin.py has recorded in a folder here."""

import collections
import csv
import json
import subprocess
import tarfile
import unittest
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import chart
import yaml  # type: ignore[import]
from fleet import Rest
from harness import ROOT
from release import JOBS, STOPPED, ReleaseTest, flags_in_help


def names_in(value: Any, path: str = "") -> Iterator[str]:
    """The path of every value in some JSON, with the items of a list as one."""
    yield path
    for key, inner in value.items() if isinstance(value, dict) else ():
        yield from names_in(inner, f"{path}.{key}")
    for inner in value if isinstance(value, list) else ():
        yield from names_in(inner, path)


def vectors(table: bytes) -> Any:
    keys = ("layer", "z_mm", "kind", "x0_mm", "y0_mm", "x1_mm", "y1_mm", "duration_s", "power_w", "sigma_mm")
    return collections.Counter(tuple(row[key] for key in keys) for row in csv.DictReader(table.decode().splitlines()))


class Release898c39f(ReleaseTest):
    pinned = Path(__file__).parent / "898c39f"

    def setUp(self) -> None:
        super().setUp()
        self.names = json.loads((self.pinned / "names.json").read_text())
        with tarfile.open(self.pinned / "data.tar.xz") as archive:
            archive.extractall(self.folder)
        self.write_inputs()

    def test_the_protos_break_no_client(self) -> None:
        command = [ROOT / ".venv/bin/buf", "breaking", ROOT / "proto", "--against", self.pinned / "protos.binpb"]
        done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)

    def test_every_flag_is_still_taken(self) -> None:
        for command, flags in self.names["flags"].items():
            with self.subTest(command):
                self.assertLessEqual(flags.items(), flags_in_help(*command.split()).items())

    def test_every_chart_value_is_still_taken(self) -> None:
        values = yaml.safe_load((self.pinned / "values.yaml").read_text())
        today = yaml.safe_load((chart.CHART / "values.yaml").read_text())
        self.assertLessEqual(set(names_in(values)), set(names_in(today)))
        values["secrets"]["existing"] = "ours"
        self.assertEqual(len(chart.of_kind(chart.render(values), "Deployment")), 4)

    def test_ended_jobs_open_and_queued_ones_run(self) -> None:
        fleet = self.fleet_on_data()
        api = Rest(fleet["gateway"].http)
        jobs = self.jobs_once_ended(api)
        for name, service in fleet.items():
            today = self.metrics(service)
            for metric, described in self.names["metrics"][name].items():
                self.assertLessEqual(set(described), set(today.get(metric, ())), metric)
        for name, command in JOBS.items():
            with self.subTest(name):
                then, now = (api.files(jobs[f"{state}-{name}"]["id"]) for state in ("ended", "queued"))
                self.assertLessEqual(then.keys(), now.keys())
                old, new = (json.loads(files["result.json"]) for files in (then, now))
                self.assertLessEqual(set(names_in(old)), set(names_in(new)))
                self.assertEqual(new["warnings"], old["warnings"] + new["warnings"][len(old["warnings"]) :])
                if command.startswith("plan"):
                    self.assertEqual(vectors(now["path.csv"]), vectors(then["path.csv"]))
                if name == "policy":
                    # Its newest version is now the one that the queued training stored.
                    command = command.replace("kept", "kept@" + old["spec"]["policy_version"])
                # The same command means the same spec, and so finds the same job.
                where = ["--gateway", fleet["gateway"].grpc, "--request-id", f"ended-{name}", "--label", f"name=ended-{name}"]
                self.meltpath(*command.split(), *where, "--out", f"out-{name}")
                self.assertEqual(self.files(f"out-{name}"), then)

    def test_the_policy_and_the_priors_are_used(self) -> None:
        for folder in self.folder.glob("data/store/objects/p*"):
            (self.folder / "kept/objects").mkdir(parents=True, exist_ok=True)
            folder.rename(self.folder / "kept/objects" / folder.name)
        (self.folder / "data/store/FORMAT").rename(self.folder / "kept/FORMAT")
        plan = self.job(*JOBS["policy"].split(), "--store", "kept")
        self.assertLess(plan["summary"]["nonuniformity_ratio"], 1)
        route = self.job(*JOBS["route"].split(), "--store", "kept")
        self.assertEqual(route["warnings"], [])
        self.assertGreater(route["summary"]["effort"]["priors_loaded"], 0)

    def test_stopped_jobs_go_on_from_where_they_were(self) -> None:
        for kind in STOPPED:
            with self.subTest(kind):
                service = self.whole("--data", kind)
                api = Rest(service.http)
                (job,) = self.jobs_once_ended(api).values()
                result = json.loads(api.files(job["id"])["result.json"])
                if kind == "reorder":
                    self.assertIn("An earlier release read the input", result["warnings"].pop())
                    self.assertFalse(result["summary"]["reordered"]["verified"])
                    self.meltpath("convert", self.write("plan.ovf", api.files(job["id"])["plan.ovf"]), "now.csv")
                    self.meltpath("convert", "sliced.cli", "then.csv")
                    self.assertEqual(*(vectors((self.folder / name).read_bytes()) for name in ("now.csv", "then.csv")))
                else:
                    self.assertEqual(result["warnings"], [])
                log = {line["message"]: line for line in map(json.loads, service.log.read_text().splitlines())}
                if kind == "slice":
                    self.assertGreater(log["slicing resumed"]["rounds"], 0)
                elif kind == "train":
                    self.assertEqual(result["timing"]["resumes"], 1)
                else:
                    self.assertLess(service.metric("meltpath_planner_layers_total"), result["summary"]["layers"])


if __name__ == "__main__":
    unittest.main()
