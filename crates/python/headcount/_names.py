"""Names for Python's states that hold in every process, as a trial file needs them.

A name is the expression that spells the state, such as `Voter(opinion='A', firmness=2)`. A str
that is a plain word is its own name, as in a rule file. Names are parsed and never evaluated.
"""

import ast
import dataclasses
import enum
import keyword
import math
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from ._states import State, attribute_names


class Names:
    """Gives states their names, and reads them back with the classes that it has met."""

    def __init__(self) -> None:
        self._classes: dict[str, type] = {"Decimal": Decimal, "Fraction": Fraction}
        self._states: dict[str, State] = {}

    def learn(self, values: Iterable[object]) -> None:
        """Notes the classes among these values that states may be made of."""
        for value in values:
            if isinstance(value, type) and (
                dataclasses.is_dataclass(value) or issubclass(value, enum.Enum | tuple)
            ):
                self._classes.setdefault(value.__name__, value)

    def of(self, state: State) -> str:
        is_word = isinstance(state, str) and state.isidentifier() and not keyword.iskeyword(state)
        name = str(state) if is_word and not isinstance(state, enum.Enum) else self.spell(state)
        self._states[name] = state
        return name

    def state(self, name: str) -> State:
        """The state with this name, or the name itself if it has a class that was never met."""
        if name not in self._states:
            try:
                self._states[name] = self.read(name)
            except ValueError:
                return name
        return self._states[name]

    def spell(self, value: Any) -> str:
        """An expression for the value, whatever its address and the order of its sets."""
        kind = type(value)
        if isinstance(value, np.generic):
            return self.spell(value.item())
        if isinstance(value, enum.Enum):
            self._classes.setdefault(kind.__name__, kind)
            is_plain = value.name in kind.__members__ and value.name.isidentifier()
            member = f".{value.name}" if is_plain else f"({self.spell(value.value)})"
            return kind.__name__ + member
        if isinstance(value, str):
            return repr(str(value))
        if isinstance(value, float) and math.isinf(value):
            return "1e999" if value > 0 else "-1e999"
        if isinstance(value, frozenset | set):
            return f"frozenset([{', '.join(sorted(map(self.spell, value)))}])"
        if (fields := _fields(value)) is not None:
            self._classes.setdefault(kind.__name__, kind)
            return f"{kind.__name__}({', '.join(f'{k}={self.spell(v)}' for k, v in fields)})"
        if isinstance(value, tuple):
            return f"({', '.join(map(self.spell, value))}{',' * (len(value) == 1)})"
        if isinstance(value, list):
            return f"[{', '.join(map(self.spell, value))}]"
        return repr(value)

    def read(self, name: str) -> State:
        """The inverse of `of`. It raises `ValueError` for what it cannot read."""
        if name.isidentifier() and not keyword.iskeyword(name):
            return name
        try:
            state = self._value(ast.parse(name, mode="eval").body)
            hash(state)
        except Exception as error:  # A user's class may raise anything.
            raise ValueError(f"{name} spells no state") from error
        return state

    def _value(self, node: ast.expr) -> Any:
        match node:
            case ast.Tuple(elts=parts):
                return tuple(map(self._value, parts))
            case ast.List(elts=parts):
                return list(map(self._value, parts))
            case ast.Attribute(value=ast.Name(id=name), attr=member):
                members: Any = self._classes[name]
                return members.__members__[member]
            case ast.Call(func=ast.Name(id="frozenset"), args=[parts]):
                return frozenset(self._value(parts))
            case ast.Call(func=ast.Name(id=name), args=args, keywords=keywords):
                kind = self._classes[name]
                fields = {str(field.arg): self._value(field.value) for field in keywords}
                if args or issubclass(kind, tuple):
                    return kind(*map(self._value, args), **fields)
                state: object = object.__new__(kind)  # Its `__init__` may take other arguments.
                for field, value in fields.items():
                    object.__setattr__(state, field, value)
                return state
        return ast.literal_eval(node)


def _fields(value: Any) -> list[tuple[str, Any]] | None:
    """The named parts of a named tuple, a dataclass, or another object that is compared by them."""
    if isinstance(value, tuple):
        return list(zip(value._fields, value, strict=True)) if hasattr(value, "_fields") else None
    equality: object = type(value).__eq__
    has_parts = equality is not object.__eq__ and hasattr(value, "__dict__")
    if not isinstance(value, type) and (dataclasses.is_dataclass(value) or has_parts):
        return [(name, getattr(value, name)) for name in attribute_names(value)]
    return None
