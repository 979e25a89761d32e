from collections.abc import Callable
from os import PathLike
from typing import Self, TypeAlias, final

_Named: TypeAlias = list[tuple[str, int]]
_Show: TypeAlias = Callable[[float, str], None]
_Output: TypeAlias = bool | int | str | None

__all__ = [
    "MAX_FILE_BYTES",
    "NAME_FIELD",
    "VERSION",
    "Model",
    "PairFailed",
    "Plan",
    "Run",
    "builtins",
    "check_probabilities",
    "close",
    "parse_count",
    "parse_time",
    "prove",
    "summarize",
    "survey_rules",
    "verify",
]

VERSION: str
MAX_FILE_BYTES: int
NAME_FIELD: str

class PairFailed(Exception): ...

@final
class Model:
    @staticmethod
    def builtin(name: str, n: int, params: list[tuple[str, str]]) -> Model: ...
    @staticmethod
    def rules(
        file_name: str,
        data: bytes,
        n: int | None,
        init: str | None,
        params: list[tuple[str, str]] = ...,
    ) -> Model: ...
    @staticmethod
    def function(
        initial: list[tuple[int, int]],
        rule: Callable[[int, int], list[tuple[float, int, int]]],
        describe: Callable[[int], list[tuple[str, str]]],
        listed: int | None,
        output: Callable[[list[tuple[int, int]]], _Output] | None,
        expected: _Output,
    ) -> Model: ...
    def initial_counts(self) -> _Named: ...
    def declared_states(self) -> list[str] | None: ...
    def listed_states(self, show: _Show) -> list[str]: ...
    def params_json(self) -> str: ...
    def warnings(self) -> list[str]: ...
    def why_endless(self) -> str | None: ...
    def is_network(self) -> bool: ...
    def axis_labels(self, continuous: bool) -> tuple[str, str]: ...
    def fields_of(self, name: str) -> list[tuple[str, str]]: ...

@final
class Run:
    def __new__(
        cls, model: Model, seed: int, engine: str, continuous: bool, show: _Show
    ) -> Self: ...
    def advance(self, request: dict[str, object], show: _Show) -> bool: ...
    def interactions(self) -> int: ...
    def time(self) -> float: ...
    def is_silent(self) -> bool: ...
    def counts(self) -> _Named: ...
    def history(self) -> tuple[list[str], list[tuple[float, list[tuple[int, int]]]]]: ...
    def trace(self) -> tuple[list[str], list[tuple[int, float, list[str]]]]: ...
    def record_json(self, show: _Show) -> str: ...

@final
class Plan:
    def __new__(
        cls,
        model: Model,
        name: str,
        seed: int,
        engine: str,
        continuous: bool,
        time: str | float | None,
        until: str | None,
        every: str | float | None,
        stop_at_anomaly: bool,
        threads: int | None,
        success: Callable[[_Named], object] | None,
    ) -> Self: ...
    def run(self, start: int, stop: int, show: _Show) -> str: ...
    def ensemble(
        self, count: int, by: str | None, show: _Show
    ) -> tuple[list[float], list[str], list[float]]: ...

def builtins() -> list[tuple[str, str]]: ...
def check_probabilities(probabilities: list[float]) -> None: ...
def survey_rules(
    names: list[str],
    initial: list[tuple[int, int]],
    rules: list[tuple[tuple[int, int], list[tuple[int, int]]]],
) -> list[str]: ...
def close() -> None: ...
def parse_count(text: str) -> int: ...
def parse_time(time: str | float) -> float: ...
def summarize(rows: list[tuple[object, ...]]) -> str: ...
def prove(
    subject: Model | tuple[str, list[tuple[str, str]]],
    stated: dict[str, str | None] | None,
    solver: str | PathLike[str] | None,
    limits: dict[str, float | None],
    show: _Show,
) -> str: ...
def verify(
    model: Model, exact: bool, max_configurations: int | None, max_memory: int | None, show: _Show
) -> str: ...
