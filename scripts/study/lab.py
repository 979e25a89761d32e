"""Running `headcount`. Finished work is kept on disk, so an interrupted study goes on."""

import csv
import hashlib
import json
import math
import os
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
        points = self._call("report", *map(str, files))
        return [{**params, **_flatten(point)} for point in points]

    def trial_file(self, protocol: str, n: int, trials: int, *options: str, **params: Any) -> Path:
        """The file of one point, run as far as needed."""
        args = ["trials", *_point(protocol, n, params), f"--seed={SEED}", *options]
        args.append(f"--trials={self.repeats(trials)}")
        path = self._path(args, ".jsonl")
        self._once(args, f"--out={path}")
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
            args = ["run", *_point(protocol, n, params), f"--seed={seed}", *options]
            path = self._path(args, ".csv")
            self._once(args, f"--history={path}", "--force")
            with path.open(newline="") as file:
                rows = csv.DictReader(file)
                return [{k: float(v) for k, v in row.items() if v != "0"} for row in rows]

        return in_parallel(history, range(self.repeats(runs)))

    def survey(self, protocol: str, n: int) -> Row:
        """What `compile` sees in one whole run."""
        args = [
            "compile",
            *_point(protocol, n, {}),
            "--max-states=1",
            "--seconds=86400",
            "--show=0",
        ]
        return self._once(args)[0]

    def _path(self, args: list[str], suffix: str) -> Path:
        digest = hashlib.sha256(" ".join(args).encode()).hexdigest()[:16]
        return self.work / f"{args[1]}-{digest}{suffix}"

    def _once(self, args: list[str], *outputs: str) -> list[Row]:
        done = self._path(args, ".done")
        if not done.exists():
            if not self.quick and args[0] != "run":
                print("  headcount", *args, file=sys.stderr, flush=True)
            unfinished = done.with_suffix(".part")
            unfinished.write_text(json.dumps(self._call(*args, *outputs)))
            unfinished.replace(done)
        lines: list[Row] = json.loads(done.read_text())
        return lines

    def _call(self, *args: str) -> list[Row]:
        command = [str(self.binary), *args, "--json"]
        result = subprocess.run(command, capture_output=True, text=True, check=False)
        if result.returncode != 0:
            raise SystemExit(f"{' '.join(command)} failed:\n{result.stderr}")
        return [json.loads(line) for line in result.stdout.splitlines()]


def in_parallel(work: Callable[[Any], T], items: Iterable[Any]) -> list[T]:
    """Maps over `items` with one single-threaded command on each core."""
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(work, items))


def _point(protocol: str, n: int, params: dict[str, Any]) -> list[str]:
    return [protocol, f"-n={n}", *(f"-p={name}={value}" for name, value in params.items())]


def _flatten(point: Row) -> Row:
    rate, time = point["failure_rate"], point["parallel_time"] or {}
    row = {name: point[name] for name in ("protocol", "n", "trials", "failures", "wrong")}
    row |= {name: point["params"][name] for name in ("c", "d", "log") if name in point["params"]}
    row |= {cause: point["causes"].get(cause, 0) for cause in CAUSES}
    row |= {"rate": rate["estimate"], "rate_low": rate["low"], "rate_high": rate["high"]}
    row |= {"time": time.get("mean"), "time_sd": time.get("sd")}
    for name in ("eta", "k"):
        fit = point["fits"][name] or {}
        row[name] = fit.get("estimate")
        row |= {f"{name}_{part}": fit.get(part) for part in ("low", "high", "p_value")}
    return row
