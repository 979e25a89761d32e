"""A reaction network with its input, from text or from expressions."""

import numbers
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from ._numbers import Number, as_count, as_text
from ._protocol import Protocol, _quoted, _warn
from ._reactions import Reaction, Species

_NAME = "reactions"


class Network(Protocol):
    """A mass-action reaction network with its initial counts. It goes wherever a `Protocol` does.

    With a and b molecules in the volume v, the reactions of ∅, A, A + B and 2A fire at the rates
    k·v, k·a, k·a·b/v and k·a(a - 1)/(2v).

    Args:
        init: How many molecules of each species there are at first. With `n`, a count may be a
            share such as `"51%"`, or `"rest"`. `None` takes the `init` lines of the text.
        reactions: Expressions such as `[(a + b >> 2 * u).k(0.5), a + b | c]`, or the text of a
            rule file, such as `"A + B -> 2U rate 0.5"`.
        n: The initial number of molecules, if the counts depend on it.
        volume: By default the initial number of molecules, or 1 if there are none.
        params: Values for the text's `param` lines.
    """

    def __init__(
        self,
        init: Mapping[str, Number] | str | None,
        reactions: Iterable[Reaction] | Reaction | str,
        *,
        n: Number | None = None,
        volume: Number | None = None,
        **params: Number,
    ) -> None:
        if not isinstance(init, Mapping | str | None):
            raise TypeError("init must be a dict from species to counts, as in {'A': 60, 'B': 40}")
        # What to call each line that the user did not write.
        labels: dict[int, str] = {}
        if isinstance(reactions, str) and reactions:
            lines = re.split(r"\r\n?|\n", reactions)
        else:
            listed = _listed(reactions, params)
            lines = [reaction._text(_quoted, _number) for reaction in listed]
            labels = {line: f"`{reaction!r}`" for line, reaction in enumerate(listed, 1)}
        # A `Species` is meant even if nothing reacts with it, while a mere name may be a slip.
        keys = init if isinstance(init, Mapping) else ()
        added = [(f"states {_quoted(key)}", "init") for key in keys if isinstance(key, Species)]
        if volume is not None:
            added.append((f"volume {_number(volume)}", "volume"))
        for line, label in added:
            lines.append(line)
            labels[len(lines)] = label
        if isinstance(init, Mapping):
            init = ",".join(f"{_quoted(str(key))}={_number(count)}" for key, count in init.items())
        size = None if n is None else as_count(n, "n")
        typed = [(key, as_text(value)) for key, value in params.items()]
        relabelled = _relabelling(labels)
        try:
            self._build("rules", _NAME, "\n".join(lines).encode(), size, init, typed)
        except ValueError as error:
            raise ValueError(relabelled(str(error))) from None
        if not self._model.is_network():
            raise ValueError("the text has no rates; end each reaction with one, as in `rate 0.5`")
        _warn([relabelled(warning) for warning in self._model.warnings()])

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, self._source

    def __repr__(self) -> str:
        params = "".join(f", {key}={value!r}" for key, value in self._params.items())
        return f"<Network n={self.n}{params}>"


def _rebuild(*source: Any) -> Network:
    network = object.__new__(Network)
    network._build(*source)
    return network


def _listed(reactions: object, params: Mapping[str, Number]) -> list[Reaction]:
    listed = []
    for reaction in reactions if isinstance(reactions, Iterable) else [reactions]:
        if not isinstance(reaction, Reaction):
            raise TypeError(
                f"{reaction!r} is no reaction; give expressions such as a + b >> c, or one text "
                "with a reaction on each line"
            )
        listed.append(reaction)
    if not listed:
        raise ValueError("there are no reactions; give at least one, such as a + b >> c")
    if params:
        raise TypeError(
            f"{next(iter(params))}= sets a `param` line, which only text has; "
            "give an expression its rate with .k()"
        )
    return listed


def _number(value: object) -> str:
    """A number as a rule file spells it. Text may hold arithmetic, and nothing else."""
    is_arithmetic = isinstance(value, str) and re.fullmatch(r"[\w .+\-*/^()%']+", value)
    if not is_arithmetic and (not isinstance(value, numbers.Number) or isinstance(value, bool)):
        raise TypeError(f"{value!r} is no number")
    return str(value)


def _relabelling(labels: Mapping[int, str]) -> Callable[[str], str]:
    """Puts labels in place of the line numbers in a message."""

    def label(place: re.Match[str]) -> str:
        return labels.get(int(place["line"]), place[0])

    def relabelled(message: str) -> str:
        message = re.sub(rf"^{_NAME}:(?P<line>\d+):\d+", label, message)
        message = re.sub(r"is on line (\d+) too, (.*); .*", repeated, message)
        return re.sub(r"\bline (?P<line>\d+)", label, message)

    def repeated(match: re.Match[str]) -> str:
        is_ours = int(match[1]) in labels
        return f"is given twice, {match[2]}; add up its rates" if is_ours else match[0]

    return relabelled
