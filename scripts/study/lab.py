"""Running `headcount`. Finished work is kept on disk, so an interrupted study goes on."""

import csv
import hashlib
import json
import math
import subprocess
import sys
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from .data import Row

T = TypeVar("T")

SEED = 1
CAUSES = ("clock", "leaders", "majority", "weights", "too-few-weights")
QUICK_SHARE = 0.01
MIN_TRIALS = 2


@dataclass(frozen=True)
class Lab:
    """A binary, a directory for its files, and the size of the study."""

    binary: Path
    work: Path
    quick: bool
    scale: float
    threads: int
    # Whether to report the replicas that are stored, and run no more.
    stored_only: bool

    def pick(self, full: T, quick: T) -> T:
        """The value for this mode."""
        return quick if self.quick else full

    def repeats(self, usual: int) -> int:
        """The trials to run where the full study at scale 1 has `usual`."""
        return max(MIN_TRIALS, math.ceil(usual * self.scale * self.pick(1, QUICK_SHARE)))

    def sweep(
        self, protocol: str, trials: dict[int, int], *options: str, **params: Any
    ) -> list[Row]:
        """One row for each n in `trials`, with the exponents fitted over all of them."""
        files = [self.trial_file(protocol, n, k, *options, **params) for n, k in trials.items()]
        points = self.call("report", *map(str, files))
        return [{**params, **_flatten(point)} for point in points]

    def trial_file(self, protocol: str, n: int, trials: int, *options: str, **params: Any) -> Path:
        """The file of one point, run as far as needed."""
        args = ["trials", *point_arguments(protocol, n, params), f"--seed={SEED}", *options]
        path = self.path(args, ".jsonl")
        args.append(f"--trials={self.repeats(trials)}")
        self._once(args, f"--out={path}", f"--threads={self.threads}")
        return path

    def records(
        self, protocol: str, n: int, trials: int, *options: str, **params: Any
    ) -> list[Row]:
        """The record of each trial of one point."""
        with self.trial_file(protocol, n, trials, *options, **params).open() as lines:
            return [record for record in map(json.loads, lines) if "trial" in record]

    def histories(
        self, protocol: str, n: int, runs: int, *options: str, **params: Any
    ) -> list[list[Row]]:
        """The rows of each run's history, without the counts that are zero."""

        def history(seed: int) -> list[Row]:
            args = ["run", *point_arguments(protocol, n, params), f"--seed={seed}", *options]
            path = self.path(args, ".csv")
            self._once(args, f"--history={path}", "--force")
            with path.open(newline="") as file:
                rows = csv.DictReader(file)
                return [{k: float(v) for k, v in row.items() if v != "0"} for row in rows]

        return self.in_parallel(history, range(self.repeats(runs)))

    def survey(self, protocol: str, n: int) -> Row:
        """What `compile` sees in one whole run."""
        args = [
            "compile",
            *point_arguments(protocol, n, {}),
            "--max-states=1",
            "--seconds=86400",
            "--show=0",
        ]
        return self._once(args)[0]

    def in_parallel(self, work: Callable[[Any], T], items: Iterable[Any]) -> list[T]:
        """Maps over `items` with one single-threaded command on each thread."""
        with ThreadPoolExecutor(self.threads) as pool:
            return list(pool.map(work, items))

    def path(self, args: list[str], suffix: str) -> Path:
        """The file that belongs to this command."""
        digest = hashlib.sha256(" ".join(args).encode()).hexdigest()[:16]
        return self.work / f"{args[1]}-{digest}{suffix}"

    def _once(self, args: list[str], *outputs: str) -> list[Row]:
        done = self.path(args, ".done")
        if not done.exists():
            if args[0] != "run":
                self.announce(args)
            unfinished = done.with_suffix(".part")
            unfinished.write_text(json.dumps(self.call(*args, *outputs)))
            unfinished.replace(done)
        lines: list[Row] = json.loads(done.read_text())
        return lines

    def announce(self, args: list[str]) -> None:
        if not self.quick:
            print("  headcount", *args, file=sys.stderr, flush=True)

    def call(self, *args: str) -> list[Row]:
        """The lines of JSON that the command prints."""
        command = [str(self.binary), *args, "--json"]
        result = subprocess.run(command, capture_output=True, text=True, check=False)
        if result.returncode != 0:
            raise SystemExit(f"{' '.join(command)} failed:\n{result.stderr}")
        return [json.loads(line) for line in result.stdout.splitlines()]


def point_arguments(protocol: str, n: int, params: dict[str, Any]) -> list[str]:
    return [protocol, f"-n={n}", *(f"-p={name}={value}" for name, value in params.items())]


def _flatten(point: Row) -> Row:
    rate, time = point["failure_rate"], point["parallel_time"] or {}
    row = {name: point[name] for name in ("protocol", "n", "trials", "failures", "wrong")}
    row |= {name: point["params"][name] for name in ("c", "d", "log") if name in point["params"]}
    row |= {cause: point["causes"].get(cause, 0) for cause in CAUSES}
    row |= {"rate": rate["estimate"], "rate_low": rate["low"], "rate_high": rate["high"]}
    row |= {"time": time.get("mean"), "time_sd": time.get("sd")}
    return row | fitted(point, "eta") | fitted(point, "k")


def fitted(point: Row, name: str) -> Row:
    """The columns of one exponent."""
    fit = point["fits"][name] or {}
    parts = {f"{name}_{part}": fit.get(part) for part in ("low", "high", "p_value")}
    return {name: fit.get("estimate"), **parts}
