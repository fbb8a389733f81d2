from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse

import qipkit as qk

VALUES = np.arange(24).reshape(2, 3, 4) - 7
MATRIX = np.array([[1, 0, -2], [0, 0, 0], [3, 5, 0], [0, 1, 1]])


@pytest.mark.parametrize(
    "operation",
    [
        lambda x: x[1, ::-1, [0, 2]],
        lambda x: x[VALUES > 3],
        lambda x: x.T.reshape(6, 4) - 2,
        lambda x: 3 - x.transpose(1, 0, 2).flatten(),
        lambda x: -x * np.arange(4) + x[0, :, :1],
        lambda x: np.arange(4) * x,
        lambda x: x.sum(),
        lambda x: np.sum(x, axis=(0, 2)),
        lambda x: x[:, :0].sum(axis=1),
        lambda x: x.cumsum(),
        lambda x: np.cumsum(x, axis=1),
        lambda x: MATRIX @ x[0],
        lambda x: x[0] @ MATRIX,
        lambda x: MATRIX @ x[0, :, 0],
        lambda x: x[0, 0] @ MATRIX,
        lambda x: [1, 2, 3] @ x[1],
        lambda x: x[1] @ [1, 2, 3, 4],
        lambda x: x[1, 1] @ [1, 2, 3, 4],
        lambda x: x[0] + [x[1, 2], x[0, 0], x[1, 1]],
        lambda x: x @ MATRIX,
        lambda x: MATRIX @ x,
        lambda x: [1, 2, 3] @ x,
        lambda x: scipy.sparse.csr_matrix(MATRIX) @ x[0],
        lambda x: x[0, 0] @ scipy.sparse.csc_array(MATRIX),
        lambda x: MATRIX.astype(object) @ x[0],
        lambda x: sum(entry for entry in x.flatten()) - x[0, 0, 0] + 1,
        lambda x: (x[0, 0, 1] + x[0, 0, 2]) + (x[0, 0, 1] + 5),
        lambda x: qk.sum(row for row in x),
        lambda x: x[0, 0, :2] + [x[1, 1, 1], 2],
    ],
)
def test_arrays_compute_as_numpy_does(operation):
    m = qk.Model()
    x = m.exists.integer("x", VALUES.shape, lb=VALUES, ub=VALUES)
    expression, expected = operation(x), operation(VALUES)
    assert expression.shape == np.shape(expected)
    assert np.array_equal(m.solve()[expression], expected)


@pytest.mark.parametrize(
    ("number", "meant"),
    [
        (0.1, Fraction(1, 10)),
        (1e23, 10**23),
        (np.float32(0.1), Fraction(1, 10)),
        (np.float64(2.5e-7), Fraction(1, 4000000)),
        (Decimal("1.25E+1"), Fraction(25, 2)),
        (Fraction(1, 3), Fraction(1, 3)),
        (10**30 + 1, 10**30 + 1),
        (np.uint64(2**64 - 1), 2**64 - 1),
        (True, 1),
    ],
)
def test_numbers_are_exact(number, meant):
    m = qk.Model()
    one = m.exists.integer("one", lb=1, ub=1)
    result = m.solve()
    assert result[number * one] == result[one * 0 + [number]][0] == meant
    assert result[one / number] == 1 / Fraction(meant)


def test_decimals_add_up_and_long_integers_survive_beside_floats():
    m = qk.Model()
    x = m.exists.integer("x", lb=1, ub=1)
    assert repr(0.1 * x + 0.2 * x - 0.3 * x) == "0"
    assert list(m.solve()[x * [2**60 + 1, 0.5]]) == [2**60 + 1, Fraction(1, 2)]


def test_adding_up_in_a_loop_keeps_earlier_sums():
    m = qk.Model()
    x = m.exists.binary("x", 20000)
    total = x[0] + x[1]
    first = total
    for entry in x[2:]:
        total += entry
    assert repr(total).endswith("(19980 more)")
    assert repr(first) == "x[0] + x[1]"


@pytest.mark.parametrize(
    ("mistake", "error", "words"),
    [
        (lambda m, b, x: b * float("nan"), ValueError, "finite"),
        (lambda m, b, x: x <= np.array([1, np.inf]), ValueError, "finite"),
        (lambda m, b, x: x + Decimal("NaN"), ValueError, "finite"),
        (lambda m, b, x: x + "3", TypeError, "expected a number"),
        (lambda m, b, x: x + None, TypeError, "expected a number"),
        (lambda m, b, x: x + qk.Model().exists.binary("y"), ValueError, "another model"),
        (lambda m, b, x: m.require(qk.Model().exists.binary("y") <= 1), ValueError, "another model"),
        (lambda m, b, x: m.forall.integer("b"), ValueError, "already has a variable called b"),
        (lambda m, b, x: m.exists.binary("b[1]"), ValueError, "already has"),
        (lambda m, b, x: m.exists.binary(""), ValueError, "needs a name"),
        (lambda m, b, x: m.exists.binary("y", -1), ValueError, "negative"),
        (lambda m, b, x: m.exists.integer("y", lb=0.2, ub=0.8), ValueError, "no value of y"),
        (lambda m, b, x: m.exists.continuous("y", ub=float("nan")), ValueError, "finite"),
        (lambda m, b, x: m.exists.continuous("y", ub=x), TypeError, "must be a number"),
        (lambda m, b, x: m.require(0 <= x <= 1), TypeError, "two constraints"),
        (lambda m, b, x: b[0] and b[1], TypeError, "neither true nor false"),
        (lambda m, b, x: x < 1, TypeError, "strict"),
        (lambda m, b, x: x != 1, TypeError, "no linear row"),
        (lambda m, b, x: x * x, ValueError, "one factor of a product must be binary"),
        (lambda m, b, x: x * b, ValueError, "give x a finite lb and ub"),
        (lambda m, b, x: 1 / x, ValueError, "not linear"),
        (lambda m, b, x: x / 0, ValueError, "by zero"),
        (lambda m, b, x: b | x, ValueError, "x is neither a binary"),
        (lambda m, b, x: b | (x <= 1), TypeError, "no expression"),
        (lambda m, b, x: m.require(x <= 1, b.sum()), ValueError, "neither a binary"),
        (lambda m, b, x: [1, 2, 3] @ b, ValueError, "do not fit"),
        (lambda m, b, x: m.minimize(b), ValueError, "sum"),
        (lambda m, b, x: m.add_clauses([[1], [4]]), ValueError, "no variable number 4"),
        (lambda m, b, x: m.add_clause([0]), ValueError, "no variable number 0"),
    ],
)
def test_mistakes_raise_and_leave_the_model_alone(mistake, error, words):
    m = qk.Model()
    b, x = m.exists.binary("b", 2), m.exists.continuous("x")
    before = repr(m)
    with pytest.raises(error, match=words):
        mistake(m, b, x)
    assert repr(m) == before


def test_text_stays_text_in_a_notebook():
    m = qk.Model()
    x = m.exists.binary("<b>&")
    m.forall.binary("<i>")
    m.require(x >= 2, name="<u>")
    lost = m.solve()
    won = qk.Model()
    won.minimize(-won.exists.binary("<b>&"))
    pages = [m._repr_html_(), lost.explain()._repr_html_(), won.solve()._repr_html_()]
    for page in [*pages, won.solve().policy()._repr_svg_()]:
        assert "&lt;b&gt;&amp;" in page
        assert "<b>" not in page
