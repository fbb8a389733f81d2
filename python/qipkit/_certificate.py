"""Evidence for a verdict."""

from __future__ import annotations

import os

from . import _native

Path = str | os.PathLike[str]


class Certificate:
    """A strategy that proves a verdict, from `Result.certificate`. `str` gives its text."""

    def __init__(self, native: _native.Certificate) -> None:
        self._native = native

    @classmethod
    def read(cls, path: Path) -> Certificate:
        """Reads what `write` or `qipsolve --certificate` wrote."""
        return cls(_native.Certificate.read(os.fspath(path)))

    @classmethod
    def parse(cls, text: str) -> Certificate:
        """Like `read`, from the content of a file."""
        return cls(_native.Certificate(text, "<text>"))

    @property
    def claim(self) -> str:
        """What it sets out to prove, such as "true" or "optimal 23". `Model.check` verifies it."""
        return self._native.claim()

    def write(self, path: Path) -> None:
        """Writes it for `qipcheck`, packed if the name ends in .gz, .xz or .bz2."""
        self._native.save(os.fspath(path))

    def __str__(self) -> str:
        return self._native.text()

    def __repr__(self) -> str:
        return f"a certificate that claims: {self.claim}"
