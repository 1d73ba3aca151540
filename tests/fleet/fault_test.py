"""200 jobs on two of every service, while processes and both stores fail."""

import hashlib
import http.client
import itertools
import os
import random
import signal
import time
import unittest
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import beam_cases
from fleet import FleetTest, Receiver, Refused, Rest
from harness import Service, boxes_stl, eventually
from servers import S3, Postgres, free_address, serving

JOBS = 200
KINDS = ("gateway", "planner", "trainer", "thermal")
SEED = int(os.environ.get("MELTPATH_FAULT_SEED", 1))
# The database itself notes every time that a job reaches or leaves a final state.
AUDIT = """
    CREATE TABLE endings (id TEXT);
    CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS
      'BEGIN INSERT INTO endings VALUES (NEW.id); RETURN NEW; END';
    CREATE TRIGGER audit AFTER UPDATE ON jobs FOR EACH ROW
      WHEN (OLD.end_ms IS DISTINCT FROM NEW.end_ms) EXECUTE FUNCTION note();
"""


class FaultTest(FleetTest):
    def setUp(self) -> None:
        super().setUp()
        self.postgres, self.s3 = self.enterContext(Postgres()), self.enterContext(S3())
        self.receiver = self.enterContext(serving(Receiver()))
        self.ports = {key: (free_address(), free_address()) for key in itertools.product(KINDS, (0, 1))}
        self.fleet: dict[tuple[str, int], Service] = {}
        self.write("webhooks.json", self.receiver.allowance())
        for key in self.ports:
            self.launch(*key)
        self.gateways = itertools.cycle([Rest(self.ports["gateway", i][1]) for i in (0, 1)])
        self.postgres.sql(AUDIT)

    def launch(self, kind: str, replica: int) -> None:
        def peers(name: str) -> str:
            return f"--{name}={self.ports[name, 0][0]},{self.ports[name, 1][0]}"

        store, database = f"--store={self.s3.url}", f"--database={self.postgres.url}"
        flags = {
            "gateway": [store, database, peers("planner"), peers("trainer"), "--lease-s=3", "--webhooks=webhooks.json"],
            "planner": [store, peers("thermal"), peers("trainer"), "--threads=1"],
            "trainer": [store, peers("thermal"), "--threads=1"],
            "thermal": ["--threads=1"],
        }[kind]
        listen, http = self.ports[kind, replica]
        self.fleet[kind, replica] = self.serve(f"meltpath-{kind}", *flags, listen=listen, http=http)

    def patiently(self, call: Callable[[Rest], Any]) -> Any:
        """As a client should: on any gateway, until one answers."""

        def attempt() -> Any:
            try:
                return [call(next(self.gateways))]
            except (OSError, http.client.HTTPException, Refused) as error:
                if isinstance(error, Refused) and error.status != 503:
                    raise

        return eventually(attempt, pause_s=0.1)[0]

    def specs(self) -> list[Any]:
        def upload(name: str, text: str) -> Any:
            return self.patiently(lambda api: api.upload(self.folder / self.write(name, text)))

        block = upload("block.stl", boxes_stl(((0, 0, 0), (12, 12, 4))))
        roof = upload("roof.stl", boxes_stl(((0, 0, 0), (5, 10, 2)), ((0, 0, 2), (15, 10, 3))))
        snake = upload("snake.csv", beam_cases.snake(3))
        return [
            {"plan": {"part": block, "formats": ["cli", "csv"]}},
            {"simulate": {"path": snake}},
            {"plan": {"part": roof, "order": "smartscan", "island_mm": 3}},
            {"tune": {"path": snake, "tuning": {"method": "line"}}},
            {"plan": {"part": roof, "pattern": "stripes", "material": "316l"}},
            {"train": {"case": "chessboard", "width_mm": 8, "height_mm": 6, "island_mm": 2, "episodes": 400}},
            {"plan": {"part": block, "order": "lhi", "last_layer": 3, "formats": ["obp"]}},
            {"plan": {"part": snake, "formats": ["cli", "ovf"]}},
            {"stress": {"path": snake, "plate_mm": 0.2, "box_mm": [-5, -5, 15, 5], "cell_mm": 0.5}},
            {"plan": {"part": upload("note.txt", "Not a mesh")}},
        ]

    def kill(self, kind: str, replica: int) -> None:
        service = self.fleet[kind, replica]
        gauge = "meltpath_tasks_running" if kind == "gateway" else "meltpath_rpc_calls_in_flight"
        self.feed_until_busy(service, gauge)
        service.kill()
        self.launch(kind, replica)

    def freeze(self) -> None:
        planner = self.fleet["planner", 0]
        self.feed_until_busy(planner, "meltpath_worker_tasks_running")
        planner.process.send_signal(signal.SIGSTOP)
        held = "SELECT id FROM tasks WHERE leased = 1 AND worker = ''"
        stuck = self.postgres.sql(held).split()
        try:
            # Its tasks have to be finished elsewhere while it is still frozen.
            eventually(lambda: not self.postgres.sql(f"SELECT 1 FROM tasks WHERE id IN ({','.join(stuck)})"), pause_s=0.3)
        finally:
            planner.process.send_signal(signal.SIGCONT)

    def restart(self, server: Postgres | S3) -> None:
        server.stop()
        self.feed(2)
        server.start()

    def submit(self, number: int) -> str:
        spec, webhook = self.mix[number % len(self.mix)], {"url": self.receiver.origin}
        return str(self.patiently(lambda api: api.submit(spec, f"job {number}", webhook=webhook)))

    def feed(self, count: int) -> None:
        for number in range(len(self.asked), min(len(self.asked) + count, JOBS)):
            self.asked.append(self.feeder.submit(self.submit, number))
        time.sleep(0.2)

    def feed_until_busy(self, service: Service, gauge: str) -> None:
        while len(self.asked) < JOBS and not service.metric(gauge):
            self.feed(1)

    def test_every_job_ends_once_with_the_bytes_of_an_undisturbed_run(self) -> None:
        def outcome(job: Any) -> Any:
            # Only a training's result.json and report hold clock times.
            files = [f for f in job["artifacts"] if "train" not in job["spec"] or f["name"] == "path.csv"]
            return job["state"], job.get("error"), files, job["warnings"]

        self.mix = self.specs()
        self.asked: list[Any] = []
        self.feeder = self.enterContext(ThreadPoolExecutor(4))
        calm = Rest(self.whole("--data", "calm").http)
        for name in ("block.stl", "roof.stl", "snake.csv", "note.txt"):
            calm.upload(self.folder / name)
        expected = [outcome(calm.wait(job)) for job in [calm.submit(spec) for spec in self.mix]]
        self.assertEqual([state for state, *_ in expected], ["JOB_STATE_SUCCEEDED"] * 9 + ["JOB_STATE_FAILED"])

        faults: list[Callable[[], None]] = [partial(self.kill, *key) for key in self.ports]
        faults += [self.freeze, partial(self.restart, self.postgres), partial(self.restart, self.s3)]
        dice = random.Random(SEED)
        dice.shuffle(faults)
        for fault in faults:
            self.feed(12)
            time.sleep(dice.uniform(0, 1))
            fault()
        self.feed(JOBS)
        ids = [future.result() for future in self.asked]
        eventually(lambda: self.postgres.sql("SELECT COUNT(*) FROM tasks") == "0", 200, 0.5)

        api = next(self.gateways)
        jobs = {job["id"]: job for job in api.jobs()}
        self.assertEqual((len(set(ids)), sorted(jobs)), (JOBS, sorted(ids)))
        self.assertEqual(sorted(self.postgres.sql("SELECT id FROM endings").split()), sorted(ids))
        for number, job in enumerate(ids):
            self.assertEqual(outcome(jobs[job]), expected[number % len(self.mix)], number)
            for file in jobs[job]["artifacts"]:
                stored = api.call("GET", f"jobs/{job}/artifacts/{file['name']}").body
                self.assertEqual(hashlib.sha256(stored).hexdigest(), file["sha256"])
        eventually(lambda: {event["job"]["id"] for event in self.receiver.events} == set(ids))
        for event in self.receiver.events:
            self.assertEqual(event["job"]["end_time"], jobs[event["job"]["id"]]["end_time"])
        logs = "".join(log.read_text() for log in self.folder.glob("*.log"))
        self.assertIn("task will be tried again", logs)


if __name__ == "__main__":
    unittest.main()
