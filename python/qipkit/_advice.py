"""Policies and explanations."""

from __future__ import annotations

import json
from dataclasses import dataclass
from fractions import Fraction
from html import escape
from typing import Any

from ._numbers import Exact, exact, fraction

Move = dict[str, Exact]


def _move(values: dict[str, str | int]) -> Move:
    return {name: exact(value) for name, value in values.items()}


@dataclass(frozen=True)
class Step:
    """What to do in one situation, the worst objective from there on, and the cases that can follow.

    `complete` is False if the opponent also has moves that are in none of the cases.
    """

    action: Move
    worst: Fraction | None
    cases: list[Case]
    complete: bool


@dataclass(frozen=True)
class Case:
    """Moves of the opponent that get the same answer."""

    moves: list[Move]
    step: Step


def _step(node: dict[str, Any]) -> Step:
    cases = [Case([_move(seen) for seen in case["if"]], _step(case["then"])) for case in node["cases"]]
    return Step(_move(node["do"]), fraction(node["worst"]), cases, node["complete"])


class Policy:
    """If this happened, do that, at this worst cost. It prints as a table, and a notebook draws a tree.

    Attributes:
        start: The first `Step`.
        svg: The tree as a picture.
    """

    def __init__(self, text: str, tree: str, svg: str) -> None:
        self._text = text.rstrip()
        self.start: Step = _step(json.loads(tree))
        self.svg: str = svg

    def __repr__(self) -> str:
        return self._text

    def _repr_svg_(self) -> str:
        return self.svg


class Explanation:
    """Why a model is infeasible or unbounded. It prints as a few sentences.

    Attributes:
        cause: As `qipsolve --explain --json` calls it.
        rows: The name and the text of each row that takes part.
        plays: The adversary's plays that break those rows, or the direction that has no end.
    """

    def __init__(self, text: str, facts: str) -> None:
        self._text = text.rstrip()
        found = json.loads(facts)
        self.cause: str = found["cause"]
        self.rows: list[tuple[str, str]] = [(row["name"], row["text"]) for row in found["rows"]]
        self.plays: list[Move] = [_move(play) for play in found["plays"]]

    def __repr__(self) -> str:
        return self._text

    def _repr_html_(self) -> str:
        return f"<pre>{escape(self._text)}</pre>"
