"""What a program finds, and whether two findings agree.

A program leaves three dicts. Its `tables` must have the same shape and labels under both packages,
its `facts` must be equal, and its `samples` must come from the same laws.

As a script, in ppsim's own venv, it runs one program and prints its CPU time and findings:
PROGRAM PACKAGE.
"""

import json
import math
import re
import statistics
import sys
import time
import types
from pathlib import Path
from typing import Any

Findings = dict[str, dict[str, Any]]

# Two fair samples pass these many standard errors once in 16,000 times.
MAX_ERRORS = 4.0


def run(program: Path, package: str) -> Findings:
    text = program.read_text(encoding="utf-8")
    if package == "ppsim":
        text = re.sub(r"(?m)^from headcount import ppsim$", "import ppsim", text)
        text = re.sub(r"(?m)^from headcount\.ppsim import", "from ppsim import", text)
    module = sys.modules[f"program_{program.stem}"] = types.ModuleType(f"program_{program.stem}")
    exec(compile(text, program, "exec"), vars(module))
    found = {
        "tables": {name: _labels(table) for name, table in module.tables.items()},
        "facts": module.facts,
        "samples": {name: _moments(values) for name, values in module.samples.items()},
    }
    plain: Findings = json.loads(json.dumps(found, default=lambda number: number.item()))
    return plain


def errors_apart(ours: Findings, theirs: Findings) -> dict[str, float]:
    """For each sample, the larger gap in mean or in variance, in standard errors."""

    def gap(a: list[float], b: list[float]) -> float:
        return abs(a[0] - b[0]) / math.hypot(a[1], b[1])

    return {
        name: max(gap(sample[moment], theirs["samples"][name][moment]) for moment in sample)
        for name, sample in ours["samples"].items()
    }


def differences(ours: Findings, theirs: Findings) -> list[str]:
    found = [
        f"{name}: {ours[kind].get(name)} against {theirs[kind].get(name)}"
        for kind in ("tables", "facts")
        for name in ours[kind] | theirs[kind]
        if ours[kind].get(name) != theirs[kind].get(name)
    ]
    return found + [
        f"{name}: {errors:.1f} standard errors apart"
        for name, errors in errors_apart(ours, theirs).items()
        if not errors <= MAX_ERRORS
    ]


def _labels(table: Any) -> dict[str, Any]:
    def axis(index: Any) -> dict[str, Any]:
        labels = [label if isinstance(label, int | float) else repr(label) for label in index]
        return {"names": list(index.names), "labels": labels}

    kinds = sorted({str(kind) for kind in table.dtypes})
    return {"rows": axis(table.index), "columns": axis(table.columns), "types": kinds}


def _moments(values: list[float]) -> dict[str, list[float]]:
    """The mean and the variance, each with its standard error."""

    def estimate(terms: list[float]) -> list[float]:
        return [statistics.fmean(terms), statistics.stdev(terms) / math.sqrt(len(terms))]

    sample = list(map(float, values))
    mean = statistics.fmean(sample)
    return {"mean": estimate(sample), "variance": estimate([(x - mean) ** 2 for x in sample])}


if __name__ == "__main__":
    start = time.process_time()
    result = run(Path(sys.argv[1]), sys.argv[2])
    print("\n" + json.dumps([time.process_time() - start, result]))
