"""Reactions as Python expressions, such as `(a + b >> 2 * u).k(0.5)`."""

import numbers
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Self, TypeAlias

from ._numbers import Number

_Side: TypeAlias = "Species | Expression | None"


class _Operators:
    """What a species and a sum of species have in common."""

    __slots__ = ()

    def __radd__(self, start: object) -> Any:
        """`sum` starts with 0."""
        return _as_expression(self) if isinstance(start, int) and start == 0 else NotImplemented

    def __rshift__(self, products: _Side) -> "Reaction":
        return Reaction(_as_expression(self), products)

    def __rrshift__(self, reactants: None) -> "Reaction":
        return Reaction(reactants, _as_expression(self))

    def __or__(self, products: _Side) -> "Reaction":
        return Reaction(_as_expression(self), products, reversible=True)

    def __ror__(self, reactants: None) -> "Reaction":
        return Reaction(reactants, _as_expression(self), reversible=True)


class Species(_Operators, str):
    """A kind of molecule. It equals its name, so either one is a key of counts and histories."""

    __slots__ = ()

    def __new__(cls, name: str) -> Self:
        if not isinstance(name, str):
            raise TypeError(f"the name of a species is a str, not {name!r}")
        if not name or not name.isprintable():
            raise ValueError(f"{name!r} cannot name a species; use printable characters")
        return super().__new__(cls, name)

    @property
    def name(self) -> str:
        """The name as a plain str."""
        return str(self)

    def __add__(self, other: Any) -> Any:
        # Libraries that are handed a species may go on treating it as text.
        is_text = isinstance(other, str) and not isinstance(other, Species)
        return self.name + other if is_text else _as_expression(self) + other

    def __mul__(self, molecules: Any) -> Any:
        return _as_expression(self) * molecules

    def __rmul__(self, molecules: Any) -> Any:
        return self * molecules

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        # An entry of a NumPy matrix of stoichiometries would otherwise repeat the name.
        if ufunc.__name__ == "multiply" and isinstance(inputs[0], numbers.Real):
            return self * inputs[0]
        plain = (str(value) if isinstance(value, Species) else value for value in inputs)
        return getattr(ufunc, method)(*plain, **options)


class Expression(_Operators):
    """One side of a reaction, such as `2 * a + b`. Without species it is nothing, like `None`."""

    __slots__ = ("_molecules",)

    def __init__(self, species: Iterable[Species] = ()) -> None:
        self._molecules: Mapping[Species, int] = Counter(map(Species, species))

    @classmethod
    def _of(cls, molecules: Mapping[Species, int]) -> Self:
        expression = cls()
        expression._molecules = {name: count for name, count in molecules.items() if count}
        return expression

    @property
    def species(self) -> list[Species]:
        """A species for each molecule."""
        return [name for name, count in self._molecules.items() for _ in range(count)]

    def __add__(self, other: "Species | Expression") -> "Expression":
        return self._of(Counter(self._molecules) + Counter(_as_expression(other)._molecules))

    def __mul__(self, molecules: int) -> "Expression":
        is_whole = isinstance(molecules, numbers.Real) and molecules % 1 == 0
        if not is_whole or molecules < 0:
            raise ValueError(f"{molecules!r} is no number of molecules; use a whole one from 0 up")
        return self._of({name: count * int(molecules) for name, count in self._molecules.items()})

    __rmul__ = __mul__

    def _text(self, spell: Callable[[str], str]) -> str:
        terms = (
            spell(name) if count == 1 else f"{count} {spell(name)}"
            for name, count in self._molecules.items()
        )
        return " + ".join(terms) or "∅"

    def __repr__(self) -> str:
        return self._text(str)


class Reaction:
    """A reaction with its rate constant: `a + b >> c`, or `a + b | c` for both directions.

    A rate is 1 until `k` or `r` sets it. It is a number, or text such as `"1/3"`.
    """

    def __init__(
        self,
        reactants: _Side,
        products: _Side,
        k: Number = 1,
        r: Number = 1,
        reversible: bool = False,
    ) -> None:
        self.reactants = _as_expression(reactants)
        self.products = _as_expression(products)
        self.rate_constant = k
        self.rate_constant_reverse = r
        self.reversible = reversible

    def k(self, rate: Number) -> Self:
        """Sets the forward rate, and returns this reaction."""
        self.rate_constant = rate
        return self

    f = k

    def r(self, rate: Number) -> Self:
        """Sets the reverse rate, and returns this reaction."""
        if not self.reversible:
            raise ValueError(f"{self} has no reverse rate; write it with | in place of >>")
        self.rate_constant_reverse = rate
        return self

    def _text(self, spell: Callable[[str], str], show: Callable[[Number], str]) -> str:
        """As a line of a rule file."""
        arrow, rates = "->", show(self.rate_constant)
        if self.reversible:
            arrow, rates = "<->", f"{rates}, {show(self.rate_constant_reverse)}"
        return f"{self.reactants._text(spell)} {arrow} {self.products._text(spell)} rate {rates}"

    def __repr__(self) -> str:
        return self._text(str, str)


def species(names: str | Iterable[str]) -> Any:
    """A tuple of species, as in `a, b = species("A B")`. One name gives that species alone."""
    listed = names.split() if isinstance(names, str) else list(names)
    if isinstance(names, str) and "," in re.sub(r"\(.*?\)|\[.*?\]", "", names):
        raise ValueError(f"{names!r} has commas between its names; use spaces alone")
    made = tuple(map(Species, listed))
    if not made or len(set(made)) < len(made):
        raise ValueError(f"the names are {listed!r}; give at least one, and none twice")
    return made[0] if len(made) == 1 else made


def _as_expression(side: object) -> Expression:
    if isinstance(side, Expression):
        return side
    if isinstance(side, Species):
        return Expression([side])
    if side is None:
        return Expression()
    raise TypeError(
        f"{side!r} is no side of a reaction; use species from species(), or None for nothing"
    )
