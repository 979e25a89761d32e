"""Building and timing the `headcount` command."""

import functools
import json
import os
import subprocess
from dataclasses import dataclass
from pathlib import Path

from study.data import Row
from study.page import size

from . import workloads

ROOT = Path(__file__).resolve().parents[2]
RELEASE = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "release"


@dataclass(frozen=True)
class Work:
    """A run of a built-in protocol or a workload, to silence unless `until` is given."""

    protocol: str
    n: int
    until: float | None = None
    q: int | None = None

    @property
    def name(self) -> str:
        return self.protocol if self.q is None else f"{self.protocol}, q = {self.q}"

    def arguments(self, threads: int | None = 1) -> list[str]:
        options = {"-n": self.n, "--until": self.until, "--param=q": self.q, "--threads": threads}
        is_file = self.protocol in ("average", "drip")
        source = str(workload_file(self.protocol)) if is_file else self.protocol
        return [source, *(f"{k}={v}" for k, v in options.items() if v is not None)]

    def __str__(self) -> str:
        return f"{self.name}, n = {size(self.n)}"


def rule_file(name: str, text: str) -> Path:
    """Writes a rule file into the build directory."""
    path = RELEASE.parent / "speed" / f"{name}.rules"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


@functools.cache
def workload_file(name: str) -> Path:
    return rule_file(name, workloads.rule_file(name))


def cargo(*arguments: str) -> bytes:
    command = ["cargo", *arguments, "--quiet"]
    return subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout


def headcount(*arguments: str, timeout: float | None = None, command: Path | None = None) -> Row:
    """The one JSON line that this build prints, or another `command`."""
    words = [str(command or RELEASE / "headcount"), *arguments, "--json"]
    result = subprocess.run(words, capture_output=True, check=True, timeout=timeout)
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
