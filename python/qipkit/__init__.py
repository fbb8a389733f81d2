"""Model, solve and check robust optimisation problems and quantified Boolean formulas.

>>> import qipkit as qk
>>> m = qk.Model()
>>> early = m.exists.integer("early", ub=4)
>>> demand = m.forall.integer("demand", ub=7)
>>> late = m.exists.integer("late", ub=10)
>>> m.require(early + late >= demand)
>>> m.minimize(2 * early + 5 * late)
>>> result = m.solve()
>>> result.objective, result[early], result.respond({demand: 5})[late]
(Fraction(23, 1), 4, 1)
"""

import atexit
from importlib import import_module
from typing import TYPE_CHECKING

from . import _native
from ._native import CertificateError, LimitError, ReadError

if TYPE_CHECKING:
    from ._advice import Case, Explanation, Policy, Step
    from ._certificate import Certificate
    from ._expression import Constraint, Expression, stack, sum
    from ._model import Model, parse, read
    from ._player import Player
    from ._result import ModelWarning, Progress, Result

__version__: str = _native.version()
__all__ = [
    "Case",
    "Certificate",
    "CertificateError",
    "Constraint",
    "Explanation",
    "Expression",
    "LimitError",
    "Model",
    "ModelWarning",
    "Player",
    "Policy",
    "Progress",
    "ReadError",
    "Result",
    "Step",
    "parse",
    "read",
    "stack",
    "sum",
]

atexit.register(_native.wait_for_engines)

if not TYPE_CHECKING:
    # Names load on first use, so that the programs start without waiting for numpy.
    def __getattr__(name):
        if name in __all__:
            for part in ("_advice", "_certificate", "_expression", "_model", "_player", "_result"):
                module = import_module(f"{__name__}.{part}")
                if name in vars(module):
                    return globals().setdefault(name, vars(module)[name])
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__():
        return [*__all__, "__version__"]
