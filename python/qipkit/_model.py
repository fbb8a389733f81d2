"""Models: building, reading and writing them."""

from __future__ import annotations

import operator
import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from html import escape
from typing import Any

from ._advice import Explanation
from ._certificate import Certificate, Path
from ._expression import Constraint, Expression, lift
from ._native import Draft, Game
from ._numbers import counting, spell
from ._player import Player, entry_names
from ._result import ModelWarning, Progress, Result, Run
from ._settings import Settings

_MOST_LISTED = 12


class Model:
    """A game between you, `exists`, and an adversary, `forall`.

    You win if everything that is required holds at the end, and want the best objective that you can be
    sure of. The adversary keeps to its bounds and to the uncertainty rows.
    """

    def __init__(self) -> None:
        self.exists = Player(self, False)
        self.forall = Player(self, True)
        self._draft = Draft()
        self._arrays: dict[str, Expression] = {}
        self._built: Game | None = None

    def _changing(self) -> Draft:
        self._built = None
        return self._draft

    def _game(self) -> Game:
        if self._built is None:
            self._built = self._draft.build(False)
        return self._built

    def __getitem__(self, name: str) -> Expression:
        """The array or the single variable of this name."""
        if name in self._arrays:
            return self._arrays[name]
        forms = self._draft.variable(str(name))
        if forms is None:
            raise KeyError(name)
        return Expression(self._draft, forms, counting(()))

    def __contains__(self, name: str) -> bool:
        return name in self._arrays or self._draft.variable(str(name)) is not None

    def __iter__(self) -> Iterator[str]:
        """The names of the variables, in order of play."""
        return iter(self.variables)

    @property
    def variables(self) -> dict[str, str]:
        """Each variable's name with its owner, "exists" or "forall", in order of play."""
        return {name: "forall" if is_forall else "exists" for name, is_forall in self._draft.variables()}

    def require(self, *constraints: Any, name: str | None = None) -> None:
        """Adds constraints or formulas that you must meet, or lists of them.

        `explain` calls the rows by `name`.
        """
        self._add(False, constraints, name)

    def uncertainty(self, *constraints: Any, name: str | None = None) -> None:
        """Adds constraints or formulas that the adversary must meet, or lists of them."""
        self._add(True, constraints, name)

    def _add(self, is_forall: bool, constraints: Iterable[Any], name: str | None) -> None:
        # All are looked at first, so that an error adds none.
        arrays = list(self._rows(constraints))
        for place, (array, sign) in enumerate(arrays):
            label = name if len(arrays) == 1 else f"{name}[{place}]"
            names = [] if name is None or label is None else entry_names(label, array.shape)
            self._changing().add_rows(is_forall, array._forms, array._picks, sign, names)

    def _rows(self, constraints: Iterable[Any]) -> Iterator[tuple[Expression, str | None]]:
        for constraint in constraints:
            if isinstance(constraint, Constraint):
                yield lift(self._draft, constraint._difference), constraint._sign
            elif isinstance(constraint, Iterable) and not isinstance(constraint, Expression | str):
                yield from self._rows(constraint)
            else:
                formula = lift(self._draft, constraint)
                self._draft.check_formulas(formula._forms, formula._picks)
                yield formula, None

    def add_clause(self, clause: Iterable[int]) -> None:
        """Requires one clause; see `add_clauses`."""
        self.add_clauses([clause])

    def add_clauses(self, clauses: Iterable[Iterable[int]]) -> None:
        """Requires clauses of signed numbers, as in DIMACS and PySAT.

        A number is a variable from `m.exists(1, 2)`, `m.forall(3)` or a QDIMACS file. In a model without
        such, it is the variable made at that place, from 1.
        """
        self._changing().add_clauses([[operator.index(literal) for literal in clause] for clause in clauses])

    def minimize(self, objective: Any) -> None:
        """Aims for the least value that you can be sure of."""
        self._aim(False, objective)

    def maximize(self, objective: Any) -> None:
        """Aims for the greatest value that you can be sure of."""
        self._aim(True, objective)

    def _aim(self, maximizes: bool, objective: Any) -> None:
        total = lift(self._draft, objective)
        if total.size != 1:
            raise ValueError(f"the objective has the shape {total.shape}; add it up with .sum()")
        self._changing().set_objective(maximizes, total._forms, int(total._index.flat[0]))

    def solve(
        self,
        *,
        assume: Mapping[Any, Any] | None = None,
        time_limit: float | None = None,
        memory_limit: float | None = None,
        gap: float | None = None,
        threads: int | None = None,
        seed: int = 0,
        exact: bool = False,
        presolve: bool = True,
        engine: str = "auto",
        oracle: str = "auto",
        progress: Callable[[Progress], object] | None = None,
    ) -> Result:
        """Finds the winner, the optimum and the first move.

        `assume` takes opening moves as made: its keys are variables, arrays of them or names. The limits
        are in seconds and in megabytes of the whole process, and `gap` is relative, such as 0.01. With one
        thread a run repeats exactly. `exact` forbids proofs that rest on floating point. `progress` is
        called with each better bound, and ends the run by returning True.

        A limit or Ctrl-C gives the status "unknown", with the best plan so far.
        """
        settings = Settings(time_limit, memory_limit, gap, threads, seed, exact, presolve, engine, oracle)
        return Run(self, self._game(), settings).solve({}, assume or {}, progress)

    def explain(self, *, time_limit: float | None = None) -> Explanation:
        """Says why the model is infeasible or unbounded."""
        return Explanation(*self._draft.build(True).explain(Settings(time_limit).native())[:2])

    def check(self, certificate: Certificate) -> str:
        """Returns the claim that the certificate proves of this model, or raises `CertificateError`."""
        self._game().check(certificate._native)
        return certificate.claim

    def write(
        self, path: Path, format: str | None = None, *, bound: Any = None, keep_names: bool = False
    ) -> list[str]:
        """Writes a file in the format that its ending tells, packed if that is .gz, .xz or .bz2.

        The formats are those of `qipconv --to`. One without objectives needs a `bound`, and then asks
        whether that value can be reached. Returns notes, such as on names that the format has changed.
        """
        return self._game().save(os.fspath(path), format, None if bound is None else spell(bound), keep_names)

    def to_text(self, format: str = "qlp", *, bound: Any = None, keep_names: bool = False) -> str:
        """What `write` would put into a file."""
        return self._game().text(format, None if bound is None else spell(bound), keep_names)

    def write_functions(self, certificate: Certificate, path: Path) -> None:
        """Checks a formula's certificate, and writes its Skolem or Herbrand functions as AIGER."""
        self._game().save_functions(certificate._native, os.fspath(path))

    def __repr__(self) -> str:
        lines = []
        for title, count, shown in self._draft.listing(_MOST_LISTED):
            rest = [f"… ({count - len(shown)} more)"] * (count > len(shown))
            lines += [title, *(f"  {line}" for line in shown + rest)] if count else []
        return "\n".join(lines) or "an empty model"

    def _repr_html_(self) -> str:
        return f"<pre>{escape(repr(self))}</pre>"


def _load(
    source: str | bytes, format: str | None, strict: bool, exact_numbers: bool, aux: str | bool
) -> Model:
    model = Model()
    model._draft, messages = Draft.read(source, format, strict, exact_numbers, aux)
    for message in messages:
        warnings.warn(message, ModelWarning, stacklevel=3)
    return model


def read(
    path: Path,
    format: str | None = None,
    *,
    strict: bool = False,
    exact_numbers: bool = False,
    aux: Path | bool = True,
) -> Model:
    """Reads QDIMACS, QCIR, QAIGER, QLP, LP or MPS, plain or packed. The content tells the format.

    `strict` makes errors of breaches of the standard, and `exact_numbers` takes numbers as written. `aux`
    is the file that makes an MPS file a bilevel program, or whether to look for one beside it.
    """
    companion = aux if isinstance(aux, bool) else os.fsdecode(aux)
    return _load(os.fsdecode(path), format, strict, exact_numbers, companion)


def parse(
    text: str | bytes, format: str | None = None, *, strict: bool = False, exact_numbers: bool = False
) -> Model:
    """Like `read`, from the content of a file."""
    return _load(text.encode() if isinstance(text, str) else text, format, strict, exact_numbers, False)
