"""Building and timing the `headcount` command."""

import json
import os
import subprocess
from dataclasses import dataclass
from pathlib import Path

from study.data import Row
from study.page import size

ROOT = Path(__file__).resolve().parents[2]
RELEASE = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "release"


@dataclass(frozen=True)
class Work:
    """A run of a built-in protocol, to silence unless `until` is given."""

    protocol: str
    n: int
    until: float | None = None
    q: int | None = None

    @property
    def name(self) -> str:
        return self.protocol if self.q is None else f"{self.protocol}, q = {self.q}"

    def arguments(self) -> list[str]:
        options = {"-n": self.n, "--until": self.until, "--param=q": self.q}
        return [self.protocol, *(f"{k}={v}" for k, v in options.items() if v is not None)]

    def __str__(self) -> str:
        return f"{self.name}, n = {size(self.n)}"


def cargo(*arguments: str) -> bytes:
    command = ["cargo", *arguments, "--quiet"]
    return subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout


def headcount(*arguments: str, timeout: float | None = None) -> Row:
    """The one JSON line that the command prints."""
    command = [str(RELEASE / "headcount"), *arguments, "--json"]
    result = subprocess.run(command, capture_output=True, check=True, timeout=timeout)
    record: Row = json.loads(result.stdout)
    return record


def headcount_with_memory(*arguments: str) -> tuple[Row, float]:
    """The same, with the peak resident memory in MB. It needs GNU time."""
    command = ["time", "--format=%M", str(RELEASE / "headcount"), *arguments, "--json"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    return json.loads(result.stdout), int(result.stderr.splitlines()[-1]) * 1024 / 1e6


def plain_array_rate() -> float:
    """Interactions per second of benches/plain_array.rs."""
    return float(cargo("bench", "--package=headcount-benches", "--bench=plain-array"))
