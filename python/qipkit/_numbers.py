"""Numbers on their way to the solver and back, without rounding."""

from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._native import Forms

Index = NDArray[np.int64]
Exact = int | Fraction

# From here on a double no longer holds every integer.
_DOUBLE_PRECISION = 2**53


def as_array(value: Any) -> NDArray[Any]:
    """Like `np.asarray`, but a list of long integers and floats keeps the integers whole."""
    array = np.asarray(value.toarray() if hasattr(value, "toarray") else value)
    if (
        array.dtype.kind == "f"
        and isinstance(value, list | tuple)
        and (abs(array) >= _DOUBLE_PRECISION).any()
    ):
        return np.asarray(value, dtype=object)
    return array


def spell(number: object) -> str:
    """The text of a number. That of a float is its shortest decimal."""
    if isinstance(number, Integral | np.bool_):
        return str(int(number))
    if isinstance(number, Rational):
        return f"{number.numerator}/{number.denominator}"
    if not isinstance(number, float | np.floating | Decimal):
        raise TypeError(f"expected a number or an expression, not {type(number).__name__}")
    if not Decimal(str(number)).is_finite():
        raise ValueError(f"expected a finite number, not {number}")
    return str(number)


def constants(array: NDArray[Any]) -> Forms:
    """One form for each entry, row by row."""
    if array.dtype.kind in "bi" or (array.dtype.kind == "u" and array.dtype.itemsize < 8):
        return Forms.of_integers(array.astype(np.int64).tobytes())
    if array.dtype == np.float64:
        return Forms.of_doubles(array.tobytes())
    return Forms.of_texts([spell(number) for number in array.flat])


def counting(shape: tuple[int, ...]) -> Index:
    """The indices of a buffer that holds an array of this shape row by row."""
    return np.arange(np.prod(shape, dtype=np.int64) if shape else 1, dtype=np.int64).reshape(shape)


def exact(value: str | int) -> Exact:
    """An int where the value is whole."""
    number = Fraction(value)
    return number.numerator if number.denominator == 1 else number


def fraction(text: str | None) -> Fraction | None:
    return None if text is None else Fraction(text)


def show(number: Exact) -> str:
    """A decimal where one is exact, else a fraction."""
    return Forms.of_texts([str(number)]).text(0)
