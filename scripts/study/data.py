"""The study's data: tables of rows, stored as CSV."""

import csv
import json
from pathlib import Path
from typing import Any

Row = dict[str, Any]
Tables = dict[str, list[Row]]


def save(tables: Tables, directory: Path) -> None:
    """Writes one file for each table, with reals to seven digits."""
    directory.mkdir(parents=True, exist_ok=True)
    for name, rows in tables.items():
        columns = dict.fromkeys(column for row in rows for column in row)
        with (directory / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, list(columns), lineterminator="\n")
            writer.writeheader()
            for row in rows:
                writer.writerow(
                    {k: f"{v:.7g}" if isinstance(v, float) else v for k, v in row.items()}
                )


def load(directory: Path) -> Tables:
    """Reads every table. Empty cells become None."""
    tables = {}
    for path in sorted(directory.glob("*.csv")):
        with path.open(newline="", encoding="utf-8") as file:
            rows = csv.DictReader(file)
            tables[path.stem] = [{k: _parse(v) for k, v in row.items()} for row in rows]
    return tables


def _parse(cell: str) -> Any:
    try:
        return json.loads(cell)
    except ValueError:
        return cell or None


def column(rows: list[Row], name: str) -> list[Any]:
    return [row[name] for row in rows]


def total(rows: list[Row], name: str) -> Any:
    return sum(column(rows, name))


def where(rows: list[Row], **values: Any) -> list[Row]:
    return [row for row in rows if all(row[name] == value for name, value in values.items())]


def grouped(rows: list[Row], name: str) -> dict[Any, list[Row]]:
    """The rows for each value of a column, in order of first appearance."""
    return {value: where(rows, **{name: value}) for value in column(rows, name)}
