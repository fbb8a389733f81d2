"""The five programs, which the wheel puts on the PATH."""

import signal
import sys

from . import _native


def _run(name: str) -> int:
    # Python's own handler would only take note, and the program would run on.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.run_program(name, sys.argv)


def qipbench() -> int:
    return _run("qipbench")


def qipcheck() -> int:
    return _run("qipcheck")


def qipconv() -> int:
    return _run("qipconv")


def qipgen() -> int:
    return _run("qipgen")


def qipsolve() -> int:
    return _run("qipsolve")
