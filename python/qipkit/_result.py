"""Runs of the solver, and what they found."""

from __future__ import annotations

import time
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from html import escape
from itertools import groupby
from typing import TYPE_CHECKING, Any

import numpy as np

from ._advice import Explanation, Policy
from ._certificate import Certificate
from ._expression import Expression, lift
from ._native import Answer, Game
from ._numbers import Exact, exact, fraction, show
from ._settings import Settings

if TYPE_CHECKING:
    from ._model import Model

_MOST_SHOWN = 20


class ModelWarning(UserWarning):
    """A file breaks its standard, or a model looks like a mistake."""


@dataclass(frozen=True)
class Progress:
    """The state of a run: the best value that is sure so far, and the best that there could still be."""

    seconds: float
    objective: Fraction | None
    bound: Fraction | None
    gap: float | None


@dataclass(frozen=True)
class Run:
    """A model as it was when it was solved, with the settings."""

    model: Model
    game: Game
    settings: Settings

    def expression(self, key: Any) -> Expression:
        return self.model[str(key)] if isinstance(key, str | int) else lift(self.model._draft, key)

    def moves(self, given: Mapping[Any, Any]) -> dict[int, str]:
        moves: dict[int, str] = {}
        for key, value in given.items():
            variables = self.expression(key)
            *pair, shape = variables._pair(value)
            if shape != variables.shape:
                raise ValueError(f"values of shape {shape} do not fit variables of shape {variables.shape}")
            for variable, number in self.game.assignments(*pair):  # type: ignore[arg-type]
                if moves.setdefault(variable, number) != number:
                    raise ValueError(f"{self.model._draft.variables()[variable][0]} is given two values")
        return moves

    def solve(
        self,
        earlier: dict[int, str],
        given: Mapping[Any, Any],
        progress: Callable[[Progress], object] | None = None,
        is_reply: bool = False,
    ) -> Result:
        started, assumed = time.monotonic(), earlier | self.moves(given)

        def report(objective: str | None, bound: str | None, gap: float | None) -> bool:
            state = Progress(time.monotonic() - started, fraction(objective), fraction(bound), gap)
            return progress is not None and progress(state) is True

        answer = self.game.solve(list(assumed.items()), self.settings.native(), report if progress else None)
        report(*answer.standing())
        if is_reply and answer.is_forfeit():
            raise ValueError(f"there is no reply, since {answer.warnings()[0]}; do the moves meet the rows?")
        for message in answer.warnings():
            warnings.warn(message, ModelWarning, stacklevel=3)
        return Result(self, answer, bool(assumed), time.monotonic() - started)


class Result:
    """What a run has proved.

    Attributes:
        status: "optimal", "infeasible" or "unbounded"; without an objective "true" or "false"; "unknown"
            if the run was stopped.
        objective: The best value that you are proven to reach, or None.
        bound: The best that the value could still be, or None.
        gap: The distance between the two, relative to the greater in size, or None.
        exact: False if the proof rests on floating point. Moves and values are exact either way.
        stopped_by: "time", "memory", "gap", "signal" for Ctrl-C or the callback, or None.
        seconds: Wall-clock time.
    """

    def __init__(self, run: Run, answer: Answer, has_opening: bool, seconds: float) -> None:
        self._run = run
        self._answer = answer
        self._has_opening = has_opening
        objective, bound, gap = answer.standing()
        self.status: str = answer.status()
        self.objective: Fraction | None = fraction(objective)
        self.bound: Fraction | None = fraction(bound)
        self.gap: float | None = gap
        self.exact: bool = answer.is_exact()
        self.stopped_by: str | None = answer.stopped_by()
        self.seconds: float = seconds

    def __getitem__(self, key: Any) -> Any:
        """The exact value of a variable, an expression or a name: an int, a Fraction, or an array of them.

        At an optimum every variable has its value in the worst case, where both sides play their best.
        Only the first move is a plan: for later ones, see `respond`.
        """
        array = self._run.expression(key)
        texts, is_whole = self._answer.values(array._draft, array._forms, array._picks)
        values: list[Exact] = [int(text) if is_whole else exact(text) for text in texts]
        if not array.shape:
            return values[0]
        fits = is_whole and all(-(2**63) <= value < 2**63 for value in values)
        return np.array(values, dtype=np.int64 if fits else object).reshape(array.shape)

    def floats(self, key: Any) -> Any:
        """Like `result[key]`, rounded to floats."""
        return np.asarray(self[key], dtype=float)[()]

    @property
    def values(self) -> dict[str, Exact]:
        """All variables that have a value, by name, in order of play."""
        return {name: exact(value) for name, _, value in self._answer.play()}

    def respond(self, moves: Mapping[Any, Any], *, time_limit: float | None = None) -> Result:
        """The best reply, once this result's move is made and the adversary has made `moves`.

        The reply can respond in turn. `moves` may also overrule your own earlier ones. The settings are
        those of this run.
        """
        run = self._run if time_limit is None else replace(self._run, settings=self._limited(time_limit))
        return run.solve(dict(self._answer.decided()), moves, is_reply=True)

    def _limited(self, time_limit: float | None) -> Settings:
        return replace(self._run.settings, time_limit=time_limit)

    def policy(self, situations: int = 100, *, time_limit: float | None = None) -> Policy:
        """The winner's best replies as a tree, worked out for at most about so many situations."""
        return Policy(*self._answer.policy(situations, self._limited(time_limit).native()))

    def explain(self, *, time_limit: float | None = None) -> Explanation:
        """Says why the model is infeasible or unbounded."""
        self._require_whole_game("an explanation")
        if self._run.model._built is not self._run.game:
            raise ValueError("the model has changed since this result; call explain() on the model")
        return self._run.model.explain(time_limit=time_limit)

    def certificate(self, *, time_limit: float | None = None) -> Certificate:
        """Evidence for the verdict, which `Model.check` and `qipcheck` verify. Making it solves anew."""
        self._require_whole_game("a certificate")
        return Certificate(self._run.game.certify(self._limited(time_limit).native()))

    def _require_whole_game(self, what: str) -> None:
        if self._has_opening:
            raise ValueError(f"{what} is for the whole game, and this result assumes some moves")

    def _facts(self) -> list[tuple[str, str]]:
        facts = [("status", self.status + (f", stopped by {self.stopped_by}" if self.stopped_by else ""))]
        if self.objective is not None:
            facts.append(("objective", show(self.objective)))
        if self.bound is not None and self.bound != self.objective:
            facts.append(("bound", show(self.bound)))
        if not self.exact:
            facts.append(("proof", "rests on floating point"))
        for is_forall, turn in groupby(self._answer.play(), key=lambda entry: entry[1]):
            values = [(name, value) for name, _, value in turn]
            kept = [f"{name}={value}" for name, value in values if value != "0" or len(values) <= 4]
            words = kept[:_MOST_SHOWN] + [f"… ({len(kept) - _MOST_SHOWN} more)"] * (len(kept) > _MOST_SHOWN)
            move = " ".join(words) + ", the rest 0" * (len(kept) < len(values)) if kept else "all 0"
            facts.append(("forall" if is_forall else "exists", move))
        return facts

    def __repr__(self) -> str:
        return "\n".join(f"{label:10} {text}" for label, text in self._facts())

    def _repr_html_(self) -> str:
        cell = 'style="text-align:left"'
        rows = (
            f"<tr><th {cell}>{label}</th><td {cell}>{escape(text)}</td></tr>" for label, text in self._facts()
        )
        return f"<table>{''.join(rows)}</table>"
