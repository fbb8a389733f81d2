"""The making of one player's variables."""

from __future__ import annotations

import operator
from itertools import product
from math import inf
from typing import TYPE_CHECKING, Any

import numpy as np

from ._expression import Expression
from ._native import Forms
from ._numbers import as_array, constants, counting

if TYPE_CHECKING:
    from ._model import Model

Shape = int | tuple[int, ...]


def entry_names(name: str, shape: tuple[int, ...]) -> list[str]:
    """`x` for a single entry, else `x[0,0]`, `x[0,1]` and so on."""
    if not isinstance(name, str):
        raise TypeError(f"expected a name, not {type(name).__name__}")
    if not shape:
        return [name]
    places = product(*([str(place) for place in range(length)] for length in shape))
    return [f"{name}[{','.join(place)}]" for place in places]


def _bounds(value: Any, infinity: float, shape: tuple[int, ...]) -> tuple[Forms, bytes]:
    """The finite bounds, and for each variable the index of its own, or -1."""
    if isinstance(value, Expression):
        raise TypeError("a bound must be a number; use require() for one that holds variables")
    array = as_array(infinity if value is None else value)
    is_open = np.asarray(array == infinity) | np.equal(array, np.array(None))
    index = np.where(is_open, -1, np.cumsum(~is_open, dtype=np.int64).reshape(array.shape) - 1)
    return constants(array[~is_open]), np.broadcast_to(index, shape).tobytes()


class Player:
    """`Model.exists`, who is you, or `Model.forall`, the adversary.

    Variables move in the order in which they are made, and each move sees all earlier ones. Bounds are
    numbers or arrays; `None` and infinity mean that there is none.
    """

    def __init__(self, model: Model, is_forall: bool) -> None:
        self._model = model
        self._is_forall = is_forall

    def binary(self, name: str, shape: Shape = ()) -> Expression:
        """Variables that are 0 or 1, and can stand in formulas."""
        return self._add(name, shape, True, 0, 1)

    def integer(self, name: str, shape: Shape = (), *, lb: Any = 0, ub: Any = None) -> Expression:
        """Whole numbers. A bound may be left out where the rows imply one."""
        return self._add(name, shape, True, lb, ub)

    def continuous(self, name: str, shape: Shape = (), *, lb: Any = 0, ub: Any = None) -> Expression:
        """Real numbers. No integer of yours may react to a continuous move of the adversary."""
        return self._add(name, shape, False, lb, ub)

    def __call__(self, *numbers: int) -> Expression:
        """Binary variables with these numbers as names, for `Model.add_clauses`: `m.forall(1, 2)`."""
        if not numbers or any(operator.index(number) < 1 for number in numbers):
            raise ValueError("expected one or more numbers of variables, which count from 1")
        return self._named([str(number) for number in numbers], (len(numbers),), True, 0, 1)

    def _add(self, name: str, shape: Shape, is_integer: bool, lower: Any, upper: Any) -> Expression:
        lengths = tuple(map(operator.index, shape if isinstance(shape, tuple | list) else (shape,)))
        if any(length < 0 for length in lengths):
            raise ValueError(f"the shape {shape} has a negative length")
        names = entry_names(name, lengths)
        if not name:
            raise ValueError("a variable needs a name")
        if name in self._model:
            raise ValueError(f"the model already has a variable called {name}")
        self._model._arrays[name] = array = self._named(names, lengths, is_integer, lower, upper)
        return array

    def _named(
        self, names: list[str], shape: tuple[int, ...], is_integer: bool, lower: Any, upper: Any
    ) -> Expression:
        bounds = _bounds(lower, -inf, shape), _bounds(upper, inf, shape)
        draft = self._model._changing()
        return Expression(
            draft, draft.add_variables(names, self._is_forall, is_integer, *bounds), counting(shape)
        )
