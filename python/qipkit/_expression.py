"""Arrays of linear expressions and formulas, and the constraints that they make.

An array is a buffer of exact forms in Rust, and a numpy array of indices into it. So indexing and
reshaping copy nothing, and follow numpy's rules.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from math import prod
from typing import Any, NoReturn

import numpy as np
from numpy.lib.stride_tricks import as_strided

from ._native import Draft, Forms
from ._numbers import Index, as_array, constants, counting

Axis = int | tuple[int, ...] | None

_MOST_SHOWN = 12


class Expression:
    """An array of linear expressions; a single one has the shape `()`.

    It adds, multiplies, indexes and broadcasts as numpy's arrays do. A product of variables needs one
    factor that is binary and one that is bounded. Binary variables also join by `&`, `|`, `^` and `~` into
    formulas, which count as 0 or 1. Comparing by `<=`, `>=` or `==` gives a `Constraint`.
    """

    __slots__ = ("_buffer", "_draft", "_index", "_summands")
    # Makes numpy leave `array + expression` to us.
    __array_ufunc__ = None
    __array_priority__ = 100.0
    __pandas_priority__ = 5000

    def __init__(self, draft: Draft, forms: Forms, index: Index) -> None:
        self._draft = draft
        self._buffer = forms
        self._index = index
        # A sum of two single expressions waits, so that adding up in a loop takes linear time.
        self._summands: tuple[Expression, Expression] | None = None

    @property
    def _forms(self) -> Forms:
        if self._summands is not None:
            parts, pending = [], [self]
            while pending:
                part = pending.pop()
                if part._summands is None:
                    parts.append((part._buffer, part._picks))
                else:
                    pending.extend(part._summands)
            total = Forms.gather(parts).sums(counting((len(parts),)).tobytes(), _lengths(len(parts), 1), None)
            self._buffer, self._index, self._summands = total, _FIRST, None
        return self._buffer

    @property
    def _picks(self) -> bytes:
        return self._index.tobytes()

    @property
    def shape(self) -> tuple[int, ...]:
        return self._index.shape

    @property
    def ndim(self) -> int:
        return self._index.ndim

    @property
    def size(self) -> int:
        return self._index.size

    @property
    def T(self) -> Expression:
        return self.transpose()

    def _view(self, index: Any) -> Expression:
        return Expression(self._draft, self._forms, np.asarray(index))

    def _new(self, forms: Forms, shape: tuple[int, ...]) -> Expression:
        return Expression(self._draft, forms, counting(shape) if shape else _FIRST)

    def __getitem__(self, key: Any) -> Expression:
        return self._view(self._index[key])

    def __len__(self) -> int:
        return len(self._index)

    def __iter__(self) -> Iterator[Expression]:
        return map(self._view, self._index)

    def reshape(self, *shape: Any) -> Expression:
        """The same entries in another shape."""
        return self._view(self._index.reshape(*shape))

    def transpose(self, *axes: Any) -> Expression:
        """The array with its axes reversed, or in the order given."""
        return self._view(self._index.transpose(*axes))

    def flatten(self) -> Expression:
        """The entries in one row."""
        return self._view(self._index.ravel())

    def _pair(self, other: Any) -> tuple[Forms, bytes, Forms, bytes, tuple[int, ...]]:
        """Both operands, broadcast to one shape."""
        other = lift(self._draft, other)
        first, second = self._index, other._index
        if first.shape != second.shape:
            first, second = np.broadcast_arrays(first, second)
        return self._forms, first.tobytes(), other._forms, second.tobytes(), first.shape

    def _plus(self, other: Any, subtracts: bool) -> Expression:
        forms, picks, others, other_picks, shape = self._pair(other)
        return self._new(forms.plus(picks, others, other_picks, subtracts), shape)

    def __add__(self, other: Any) -> Expression:
        other = lift(self._draft, other)
        if self.ndim or other.ndim:
            return self._plus(other, False)
        # Only one side waits, so that no part is visited twice.
        if self._summands is not None and other._summands is not None:
            other = other._view(_FIRST)
        total = Expression(self._draft, self._buffer, _FIRST)
        total._summands = (self, other)
        return total

    def __radd__(self, other: Any) -> Expression:
        return self.__add__(other)

    def __sub__(self, other: Any) -> Expression:
        other = lift(self._draft, other)
        return self._plus(other, True) if self._summands is None else self + -other

    def __rsub__(self, other: Any) -> Expression:
        return lift(self._draft, other)._plus(self, True)

    def __neg__(self) -> Expression:
        return self * -1

    def __pos__(self) -> Expression:
        return self

    def __mul__(self, other: Any) -> Expression:
        forms, picks, others, other_picks, shape = self._pair(other)
        return self._new(self._draft.multiply(forms, picks, others, other_picks), shape)

    def __rmul__(self, other: Any) -> Expression:
        return self.__mul__(other)

    def __truediv__(self, other: Any) -> Expression:
        divisor = lift(self._draft, other)
        return self * self._new(divisor._forms.reciprocals(divisor._picks), divisor.shape)

    def __rtruediv__(self, other: Any) -> Expression:
        return lift(self._draft, other) / self

    def __matmul__(self, other: Any) -> Expression:
        matrix = _plain_matrix(other) if self.ndim <= 2 else None
        return _matmul(self, lift(self._draft, other)) if matrix is None else self.T._times(matrix.T).T

    def __rmatmul__(self, other: Any) -> Expression:
        matrix = _plain_matrix(other) if self.ndim <= 2 else None
        return _matmul(lift(self._draft, other), self) if matrix is None else self._times(matrix)

    def _times(self, matrix: Any) -> Expression:
        """`matrix @ self`, with work only for the entries that are not 0."""
        _check_inner(matrix.shape, self.shape, self.shape[:1])
        if hasattr(matrix, "tocsr"):
            sparse = matrix.reshape(-1, len(self)).tocsr()
            lengths, columns, weights = np.diff(sparse.indptr), sparse.indices, sparse.data
        else:
            dense = matrix.reshape(prod(matrix.shape[:-1]), len(self))
            rows, columns = dense.nonzero()
            lengths, weights = np.bincount(rows, minlength=len(dense)), dense[rows, columns]
        count = prod(self.shape[1:])
        picks = self._index.reshape(len(self), count)[columns].T.tobytes()
        lengths, weights = np.tile(lengths.astype(np.int64), count), np.tile(weights, count)
        sums = self._forms.sums(picks, lengths.tobytes(), constants(weights))
        return self._new(sums, self.shape[1:] + matrix.shape[:-1]).T

    def _runs(self, axis: Axis) -> tuple[bytes, int, tuple[int, ...]]:
        """The entries with those along `axis` next to one another, how many those are, and the shape left."""
        if axis is None:
            return self._picks, self.size, ()
        axes = axis if isinstance(axis, tuple) else (axis,)
        moved = np.moveaxis(self._index, axes, range(-len(axes), 0))
        kept = moved.shape[: self.ndim - len(axes)]
        return moved.tobytes(), prod(moved.shape[len(kept) :]), kept

    def sum(self, axis: Axis = None, out: None = None) -> Expression:
        """The sum of all entries, or of those along an axis. `out` is for `np.sum`."""
        picks, length, shape = self._runs(axis)
        return self._new(self._forms.sums(picks, _lengths(length, prod(shape)), None), shape)

    def cumsum(self, axis: int | None = None, dtype: None = None, out: None = None) -> Expression:
        """The running sums, of the flattened array or along an axis. The rest is for `np.cumsum`."""
        array = self.flatten() if axis is None else self._view(self._index.swapaxes(axis, -1))
        length = array.shape[-1]
        picks = array._index[..., np.tril_indices(length)[1]].tobytes()
        lengths = np.broadcast_to(np.arange(1, length + 1, dtype=np.int64), array.shape).tobytes()
        sums = self._new(self._forms.sums(picks, lengths, None), array.shape)
        return sums._view(sums._index.swapaxes(-1 if axis is None else axis, -1))

    def _join(self, logic: str, axis: Axis) -> Expression:
        picks, _, shape = self._runs(axis)
        return self._new(self._draft.join(logic, self._forms, picks, prod(shape)), shape)

    def all(self, axis: Axis = None, out: None = None) -> Expression:
        """The formula that all entries hold, or all along an axis."""
        return self._join("and", axis)

    def any(self, axis: Axis = None, out: None = None) -> Expression:
        """The formula that some entry holds, or some along an axis."""
        return self._join("or", axis)

    def odd(self, axis: Axis = None) -> Expression:
        """The formula that an odd number of the entries hold, or of those along an axis."""
        return self._join("xor", axis)

    def _with(self, logic: str, other: Any) -> Expression:
        forms, picks, others, other_picks, shape = self._pair(other)
        return self._new(Forms.gather([(forms, picks), (others, other_picks)]), (2, *shape))._join(logic, 0)

    def __and__(self, other: Any) -> Expression:
        return self._with("and", other)

    def __or__(self, other: Any) -> Expression:
        return self._with("or", other)

    def __xor__(self, other: Any) -> Expression:
        return self._with("xor", other)

    def __rand__(self, other: Any) -> Expression:
        return self.__and__(other)

    def __ror__(self, other: Any) -> Expression:
        return self.__or__(other)

    def __rxor__(self, other: Any) -> Expression:
        return self.__xor__(other)

    def __invert__(self) -> Expression:
        return self._join("nor", ())

    def implies(self, other: Any) -> Expression:
        """The formula `~self | other`."""
        return (~self).__or__(other)

    def __le__(self, other: Any) -> Constraint:
        return Constraint(self._plus(other, True), "<=")

    def __ge__(self, other: Any) -> Constraint:
        return Constraint(self._plus(other, True), ">=")

    def __eq__(self, other: Any) -> Constraint:  # type: ignore[override]
        return Constraint(self._plus(other, True), "==")

    def __ne__(self, other: Any) -> NoReturn:
        raise TypeError("!= makes no linear row; for binary variables use ^")

    def __lt__(self, other: Any) -> NoReturn:
        raise TypeError("a strict < or > is not supported; over integers, x < 3 is x <= 2")

    def __gt__(self, other: Any) -> NoReturn:
        self.__lt__(other)

    def __array__(self, dtype: Any = None, copy: Any = None) -> Any:
        # As one opaque entry, which makes scipy.sparse leave `matrix @ expression` to us.
        box = np.empty((), dtype=object)
        box[()] = self
        return box

    def __bool__(self) -> NoReturn:
        raise TypeError("an expression is neither true nor false; write &, | and ~ for and, or and not")

    # An expression is a key of `assume` and `respond` by its identity.
    def __hash__(self) -> int:
        return id(self)

    def __copy__(self) -> Expression:
        return self

    def _spell(self, kind: str, sign: str | None) -> str:
        shown = [self._draft.spell(self._forms, int(pick), sign) for pick in self._index.flat[:_MOST_SHOWN]]
        if not self.shape:
            return shown[0]
        rest = [f"… ({self.size - len(shown)} more)"] * (self.size > len(shown))
        return "\n  ".join([f"{kind} of shape {self.shape}:", *shown, *rest])

    def __repr__(self) -> str:
        return self._spell("expressions", None)


class Constraint:
    """An array of rows, for `Model.require` or `Model.uncertainty`."""

    __slots__ = ("_difference", "_sign")

    def __init__(self, difference: Expression, sign: str) -> None:
        self._difference = difference
        self._sign = sign

    @property
    def shape(self) -> tuple[int, ...]:
        return self._difference.shape

    def __getitem__(self, key: Any) -> Constraint:
        return Constraint(self._difference[key], self._sign)

    def __bool__(self) -> NoReturn:
        raise TypeError(
            "a constraint is neither true nor false: pass it to require(), "
            "and write 0 <= x <= 1 as the two constraints 0 <= x and x <= 1"
        )

    def __repr__(self) -> str:
        return self._difference._spell("constraints", self._sign)


_FIRST: Index = as_strided(counting(()), writeable=False)


def _lengths(length: int, count: int) -> bytes:
    return np.full(count, length, dtype=np.int64).tobytes()


def _plain_matrix(value: Any) -> Any:
    """`value` as a vector or a matrix of machine numbers, dense or sparse; else None."""
    if isinstance(value, Expression):
        return None
    matrix: Any = value if hasattr(value, "tocsr") else as_array(value)
    return matrix if matrix.dtype.kind in "biuf" and matrix.ndim in (1, 2) else None


def _check_inner(left: tuple[int, ...], right: tuple[int, ...], inner: tuple[int, ...]) -> None:
    if not left or left[-1:] != inner:
        raise ValueError(f"the shapes {left} and {right} do not fit for @")


def _matmul(left: Expression, right: Expression) -> Expression:
    _check_inner(left.shape, right.shape, right.shape[-2:][:1])
    if right.ndim == 1:
        return (left * right).sum(axis=-1)
    return (left[..., None] * (right if left.ndim == 1 else right[..., None, :, :])).sum(axis=-2)


def lift(draft: Draft, value: Any) -> Expression:
    """Numbers, expressions or nested lists of both, as an array of the model `draft`."""
    if isinstance(value, Expression):
        if value._draft is not draft:
            raise ValueError("the expression belongs to another model")
        return value
    if isinstance(value, Constraint):
        raise TypeError("a constraint is no expression: it can only be passed to require() or uncertainty()")
    if isinstance(value, list | tuple) and value and all(isinstance(item, Expression) for item in value):
        return stack(lift(draft, item) for item in value)
    array = as_array(value)
    if array.dtype == object and any(isinstance(entry, Expression | Constraint) for entry in array.flat):
        return stack(lift(draft, entry) for entry in array.flat).reshape(array.shape)
    return Expression(draft, constants(array), counting(array.shape) if array.shape else _FIRST)


def stack(parts: Iterable[Any], axis: int = 0) -> Expression:
    """Joins expressions or numbers along a new axis, after broadcasting them to one shape."""
    items = list(parts)
    model = next((item for item in items if isinstance(item, Expression)), None)
    if model is None:
        raise ValueError("there is no expression to stack")
    arrays = [lift(model._draft, item) for item in items]
    shape = np.broadcast_shapes(*{array.shape for array in arrays})
    forms = Forms.gather([(array._forms, np.broadcast_to(array._index, shape).tobytes()) for array in arrays])
    return Expression(model._draft, forms, np.moveaxis(counting((len(arrays), *shape)), 0, axis))


def sum(parts: Iterable[Any]) -> Any:
    """Like Python's `sum`, but in one step, which is faster for many arrays."""
    items = list(parts)
    if any(isinstance(item, Expression) for item in items):
        return stack(items).sum(axis=0)
    return np.sum(np.array(items, dtype=object), axis=0)
